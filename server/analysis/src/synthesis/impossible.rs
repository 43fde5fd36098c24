//! Why no norm will do: the play that defeats the strictest one, and how many more would have to comply.

use std::sync::Arc;

use nchatl_checker::{Ability, Budget, Coalition, Context, Formula, Stop, Unanswered};

use super::line;
use crate::why::subject::Subject;
use crate::why::{Line, defeat};
use crate::wording::{amount, capitalised};

pub(super) fn reasons(
    subject: &Subject<'_>,
    claim: &str,
    keeps_assertions: bool,
    budget: &Budget,
) -> Result<Vec<Line>, Unanswered> {
    let mut lines = vec![line(0, format!("No further bans make {claim} hold."))];
    match with_a_play(subject, budget) {
        Ok(Some(reasons)) => lines.extend(reasons),
        Err(why) if why.stop == Stop::Cancelled => return Err(why),
        _ => {
            let compliers =
                subject.spec.agents(&subject.spec.model.formulas.compliers(subject.formula));
            let or_breaks =
                if keeps_assertions { ", or else breaks an assertion that passes" } else { "" };
            lines.push(line(1, format!("Every way to restrict those who comply ({compliers}) leaves it false{or_breaks}.")));
        }
    }
    Ok(lines)
}

/// `None` unless the formula needs some ability that the compliers cannot give even by joining in.
fn with_a_play(subject: &Subject<'_>, budget: &Budget) -> Result<Option<Vec<Line>>, Unanswered> {
    let spec = subject.spec;
    for ability in spec.model.formulas.abilities(subject.formula).unwrap_or_default() {
        let Some(start) = losing_start(subject, &ability, &ability.complying, budget)? else {
            continue;
        };
        let context = Context { complying: ability.complying.clone(), ..subject.context.clone() };
        let mut contest = subject.checker.contest(
            &ability.coalition.union(&ability.complying),
            ability.dual,
            ability.path,
            &context,
            budget,
        )?;
        let strictest = format!(
            "Even the strictest norm, which tells {} exactly what to play, cannot ensure from `{}` that {}.",
            spec.agents(&ability.complying),
            spec.state_name(start),
            spec.outcome(ability.path, ability.dual)
        );
        let play = defeat(spec, &mut contest, start)?
            .into_iter()
            .map(|sentence| line(2, format!("{}.", capitalised(&sentence))));
        return Ok(Some(
            [line(1, strictest)]
                .into_iter()
                .chain(play)
                .chain([line(1, more_compliers(subject, &ability, budget)?)])
                .collect(),
        ));
    }
    Ok(None)
}

/// A start at which the coalition loses even with these complying and on its side.
fn losing_start(
    subject: &Subject<'_>,
    ability: &Ability,
    complying: &Coalition,
    budget: &Budget,
) -> Result<Option<nchatl_checker::StateId>, Unanswered> {
    let together = Formula::Enforce {
        coalition: ability.coalition.union(complying),
        dual: ability.dual,
        path: ability.path,
    };
    let (checker, formula) = subject.checker.with_formula(together);
    let states: Arc<_> = checker.states(
        formula,
        &Context { complying: complying.clone(), ..subject.context.clone() },
        budget,
    )?;
    Ok(subject.at.having(&states, ability.dual, budget)?.first())
}

/// An opponent who complies and joins in can only help, so the number is found by halving.
fn more_compliers(
    subject: &Subject<'_>,
    ability: &Ability,
    budget: &Budget,
) -> Result<String, Unanswered> {
    let spec = subject.spec;
    let outsiders = spec.others(&ability.coalition.union(&ability.complying));
    let is_enough = |more: &Coalition| {
        losing_start(subject, ability, &ability.complying.union(more), budget)
            .map(|start| start.is_none())
    };
    if outsiders.is_empty() || !is_enough(&outsiders)? {
        return Ok(
            "No more compliance would help: it would fail even if everyone complied.".to_owned()
        );
    }
    let mut fewest = outsiders.clone();
    let percent = (spec.model.agents.unwrap_or(1) / 100).max(1);
    // Where roles differ, the last agents may count for more than the first.
    for take in [Coalition::first, Coalition::last] {
        let count = least(fewest.size(), percent, |count| is_enough(&take(&outsiders, count)))?;
        if count < fewest.size() {
            fewest = take(&outsiders, count);
        }
    }
    Ok(format!(
        "It could be ensured if {} more complied, such as {}.",
        amount(fewest.size()),
        spec.agents(&fewest)
    ))
}

/// The least number that is enough, given that 0 is not and `enough` is. Each test is a whole
/// fixpoint, so the likely answers come first: an end, or at or next to a multiple of `unit`.
fn least<E>(
    mut enough: i64,
    unit: i64,
    mut is_enough: impl FnMut(i64) -> Result<bool, E>,
) -> Result<i64, E> {
    let mut too_few = 0;
    for stride in [unit, 1] {
        let mut ends = [enough - 1, too_few + 1].into_iter();
        loop {
            let open = too_few + 1..enough;
            let middle = (too_few / stride + 1).midpoint((enough - 1) / stride) * stride;
            let Some(probe) = ends.by_ref().chain([middle]).find(|it| open.contains(it)) else {
                break;
            };
            if is_enough(probe)? { enough = probe } else { too_few = probe }
        }
    }
    Ok(enough)
}

#[cfg(test)]
mod tests {
    use super::least;

    /// With how many numbers were tested.
    fn search(answer: i64, enough: i64, unit: i64) -> (i64, usize) {
        let mut tests = 0;
        let found = least(enough, unit, |count| {
            tests += 1;
            Ok::<_, ()>(count >= answer)
        });
        (found.unwrap(), tests)
    }

    #[test]
    fn the_least_number_is_found_and_a_round_one_soon() {
        for (enough, unit) in (1..40).flat_map(|enough| (1..12).map(move |unit| (enough, unit))) {
            (1..=enough).for_each(|answer| assert_eq!(search(answer, enough, unit).0, answer));
        }
        for (answer, most_tests) in
            [(1, 2), (250_000_000, 11), (250_000_001, 11), (333_333_334, 35)]
        {
            let (found, tests) = search(answer, 750_000_000, 10_000_000);
            assert!(found == answer && tests <= most_tests, "{found} after {tests} tests");
        }
    }
}
