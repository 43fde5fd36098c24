//! Validates a shape over all its profiles: which rules fire, where they lead, what goes wrong.

use std::ops::{ControlFlow, Range};

use super::line::push_value;
use super::{Dynamics, FlawKind, Line, LinearRules, Profile};
use crate::budget::Meter;
use crate::linear::{Condition, Form, find};
use crate::route::solve_or_enumerate;
use crate::{Ranges, Route, Stop};

#[derive(Default)]
pub(crate) struct Survey {
    pub live: Vec<usize>,
    /// The successors that the counts decide, or more.
    pub counted_successors: Vec<Range<usize>>,
    pub line: Option<Line>,
    pub nonlinear_rule: Option<usize>,
    /// With a profile that shows it, if there is one.
    pub flaws: Vec<(FlawKind, Option<Profile>)>,
}

/// Fails only if cancelled: a shape that is too hard has that as its flaw.
pub(crate) fn survey(dynamics: Dynamics<'_>, route: Route, meter: &Meter) -> Result<Survey, Stop> {
    let mut nonlinear_rule = None;
    let survey = match attempt(dynamics, route, &mut nonlinear_rule, meter) {
        Err(Stop::Cancelled) => return Err(Stop::Cancelled),
        Err(stop) => Survey {
            flaws: vec![flaw_at_a_corner(dynamics).unwrap_or((FlawKind::Undecided(stop), None))],
            ..Survey::default()
        },
        Ok(survey) => survey,
    };
    Ok(Survey { nonlinear_rule, ..survey })
}

fn attempt(
    dynamics: Dynamics<'_>,
    route: Route,
    nonlinear_rule: &mut Option<usize>,
    meter: &Meter,
) -> Result<Survey, Stop> {
    // A rule whose numbers are too large for the solver is still linear, and is not called
    // otherwise.
    let rules = match LinearRules::new(dynamics, meter) {
        Ok(rules) => rules.inspect_err(|&rule| *nonlinear_rule = Some(rule)).ok().map(Ok),
        Err(Stop::Overflow) => Some(Err(Stop::Overflow)),
        Err(stop) => return Err(stop),
    };
    if let Some(Ok(rules)) =
        rules.as_ref().filter(|_| matches!(route, Route::Fastest | Route::Table))
        && let Some(line) = Line::of(rules, dynamics, meter)?
    {
        return Ok(along(line, dynamics));
    }
    let cost =
        dynamics.layout.everyone.profile_count(dynamics.layout) * dynamics.template.cost as f64;
    let solve = rules.map(|rules| move || by_solver(&mut rules?, dynamics, meter));
    solve_or_enumerate(route, cost..cost, meter, solve, || by_enumeration(dynamics, route, meter))
}

fn along(line: Line, dynamics: Dynamics<'_>) -> Survey {
    let mut live: Vec<_> = line.pieces.iter().map(|piece| piece.rule as usize).collect();
    live.sort_unstable();
    live.dedup();
    let counted = line
        .pieces
        .iter()
        .filter(|piece| dynamics.template.rules[piece.rule as usize].target.is_some());
    let counted_successors = counted.map(|piece| piece.states(piece.low, piece.high)).collect();
    Survey { live, counted_successors, line: Some(line), ..Survey::default() }
}

fn by_solver(
    rules: &mut LinearRules<'_>,
    dynamics: Dynamics<'_>,
    meter: &Meter,
) -> Result<Survey, Stop> {
    let layout = dynamics.layout;
    let profiles = layout.everyone.polytope(layout, meter)?.rows(layout, &layout.everyone);
    let example = |rules: &mut LinearRules<'_>, parts: [Condition; 2]| {
        let conditions = &mut rules.algebra.conditions;
        let goal = conditions.all(parts);
        Ok::<_, Stop>(
            find(conditions, &profiles, goal, meter)?
                .map(|point| layout.profile_at(&point, &layout.everyone)),
        )
    };
    let mut survey = Survey::default();
    let mut failing = Vec::new();
    let mut reached = Condition::TRUE;
    for rule in 0..rules.rules.len() {
        let holds = rules.rules[rule].holds;
        let fault = rules.rules[rule].fault;
        failing.extend(example(rules, [reached, fault])?);
        reached = rules.algebra.conditions.all([reached, !fault]);
        if example(rules, [reached, holds])?.is_some() {
            survey.live.push(rule);
            survey.counted_successors.push(rules.counted_successors(rule)?);
            let parts =
                [rules.algebra.conditions.all([reached, holds]), rules.misses(rule, meter)?];
            failing.extend(example(rules, parts)?);
        }
        reached = rules.algebra.conditions.all([reached, !holds]);
    }
    failing.extend(example(rules, [reached, Condition::TRUE])?);
    let flaw = |profile: Profile| {
        (dynamics.outcome(&profile).expect_err("the solver found it failing"), Some(profile))
    };
    Ok(Survey { flaws: failing.into_iter().map(flaw).collect(), ..survey })
}

fn by_enumeration(dynamics: Dynamics<'_>, route: Route, meter: &Meter) -> Result<Survey, Stop> {
    let layout = dynamics.layout;
    // With one variable, the outcomes in order are a line, whatever the guards are.
    let is_line = layout.variables() == 1 && matches!(route, Route::Fastest | Route::Table);
    let weights = is_line.then(|| Line::weights(dynamics, &Form::variable(0))).flatten();
    let mut pieces = Vec::new();
    let mut fired = vec![false; dynamics.template.rules.len()];
    let mut reached: Option<Range<usize>> = None;
    let mut flaws: Vec<(FlawKind, Option<Profile>)> = Vec::new();
    let _ = layout.everyone.polytope(layout, meter)?.for_each(layout, meter, &mut |profile| {
        meter.spend(dynamics.template.cost)?;
        match dynamics.outcome(profile) {
            Ok((rule, state)) => {
                fired[rule] = true;
                if let Some(at) = state.map(|state| state.index()) {
                    reached = Some(
                        reached
                            .take()
                            .map_or(at..at + 1, |run| run.start.min(at)..run.end.max(at + 1)),
                    );
                }
                if let Some(weights) = &weights {
                    let known = pieces.len();
                    push_value(
                        &mut pieces,
                        weights.iter().zip(profile).map(|(weight, count)| weight * count).sum(),
                        rule,
                        state,
                    );
                    // Charged for memory rather than time.
                    meter.spend(100 * (pieces.len() - known))?;
                }
            }
            Err(flaw) if flaws.iter().any(|(known, _)| known.has_cause_of(&flaw)) => {}
            Err(flaw) => flaws.push((flaw, Some(profile.to_vec()))),
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(match weights {
        Some(weights) if flaws.is_empty() => along(Line { weights, pieces }, dynamics),
        _ => {
            let live = (0..fired.len()).filter(|&rule| fired[rule]).collect();
            Survey {
                live,
                counted_successors: reached.into_iter().collect(),
                flaws,
                ..Survey::default()
            }
        }
    })
}

/// Faults such as a division by a count show when all take one option, however many they are.
fn flaw_at_a_corner(dynamics: Dynamics<'_>) -> Option<(FlawKind, Option<Profile>)> {
    let layout = dynamics.layout;
    let mut corners =
        (0..layout.options().min(64)).map(|option| layout.everyone.favouring(layout, option));
    corners.find_map(|profile| dynamics.outcome(&profile).err().map(|flaw| (flaw, Some(profile))))
}

/// A few runs that cover all of `runs`.
pub(super) fn cover(runs: Vec<Range<usize>>) -> smallvec::SmallVec<[Range<u32>; 2]> {
    let states: Ranges =
        runs.into_iter().map(|run| (run.start as i64, run.end as i64 - 1)).collect();
    let groups = states.ranges().chunks(states.ranges().len().div_ceil(4).max(1));
    groups.map(|group| group[0].0 as u32..group[group.len() - 1].1 as u32 + 1).collect()
}
