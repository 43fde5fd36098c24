//! A family as a strip or a plane of cells, marked for one formula.

use std::convert::Infallible;
use std::sync::Arc;

use nchatl_checker::{Budget, Context, FamilyId, Formula, Region, StateId, StateSet, Unanswered};

use super::deciding;
use super::sentences::has_choice;
use super::subject::Subject;
use crate::numbered::{Numbered, states_of};
use crate::{Analysis, Cancel, with_stack};

mod blocks;
use crate::Span;
use crate::check::describe_stop;
use blocks::Layers;
use nchatl_checker::{Coalition, Stop};

const DEFAULT_CELLS: usize = 64;
const MAX_CELLS: usize = 256;

/// A move's direction is read from so many of its states, and so many successors of each.
const SOURCES_COMPARED: usize = 9;
const TARGETS_COMPARED: usize = 64;

/// Which part of which family is drawn. Whatever is left empty or does not fit gets a default.
#[derive(Default)]
#[non_exhaustive]
pub struct MapView {
    /// It chooses the family, the strategy's start and the values of the other parameters.
    pub state: Option<String>,
    /// The positions of the parameters that run across and up.
    pub axes: Vec<usize>,
    /// Positions of other parameters, with their values.
    pub fixed: Vec<(usize, i64)>,
    /// For each axis, the most cells.
    pub cells: Vec<usize>,
    /// For each axis, the least and the greatest value.
    pub window: Vec<(i64, i64)>,
}

#[non_exhaustive]
pub struct Map {
    pub family: String,
    /// Each family with parameters, and one of its states.
    pub families: Vec<(String, String)>,
    pub formula: Option<String>,
    pub state: String,
    pub parameters: Vec<MapParameter>,
    /// Each axis's parameter, and the least value of each of its cells, then one past the greatest.
    pub axes: Vec<(usize, Vec<i64>)>,
    pub rows: Vec<Vec<Option<Cell>>>,
    /// The strategy's moves, each with the sign of where it tends to lead along each axis.
    pub moves: Vec<(String, Vec<i64>)>,
    /// Whether anyone complies, so that cells can have gained or lost.
    pub compares_norm: bool,
}

#[non_exhaustive]
pub struct MapParameter {
    pub name: String,
    pub low: i64,
    pub high: i64,
    pub value: i64,
    /// Present if its values have names.
    pub names: Option<Vec<String>>,
}

/// One state, or a block of them.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Cell {
    /// The one to explain.
    pub state: String,
    pub states: usize,
    pub holds: usize,
    /// Where it holds only thanks to compliance, and where it would hold without.
    pub gained: usize,
    pub lost: usize,
    pub is_initial: bool,
    pub is_chosen: bool,
    /// An index into the moves.
    pub play: Option<usize>,
}

/// What a formula adds to a map.
#[derive(Default)]
struct Marks {
    holds: Option<Arc<StateSet>>,
    /// Where it holds with nobody complying.
    lawless: Option<Arc<StateSet>>,
    /// Each with some of its steps, as a state and a successor.
    regions: Vec<(Region, Vec<[StateId; 2]>)>,
}

/// For the formula at `offset`, if there is one. `None` if no state has parameters.
pub fn map(
    analysis: &Analysis,
    offset: usize,
    view: &MapView,
    cancel: &Cancel,
) -> Result<Option<Map>, String> {
    analysis.checker()?;
    let spec = analysis.numbered();
    let subject = Subject::at(analysis, offset).ok();
    let asked = view.state.as_deref().map(|state| spec.find_state(state)).transpose()?;
    let has_map = |family: &FamilyId| {
        (!spec.model.families[family.0].parameters.is_empty() || spec.model.locals.len() > 1)
            && !spec.states_in(*family).is_empty()
    };
    let families: Vec<_> = (0..spec.model.families.len()).map(FamilyId).filter(has_map).collect();
    let Some(&largest) =
        families.iter().rev().max_by_key(|&&family| spec.states_in(family).count())
    else {
        return Ok(None);
    };
    let budget = analysis.budget(cancel);
    let (state, marks) = match &subject {
        Some(subject) => {
            with_stack(|| marks(subject, asked, &budget)).map_err(|why| subject.gave_up(why))?
        }
        None => (asked.unwrap_or_else(|| spec.first_start()), Marks::default()),
    };
    let family = Some(spec.space.family_of(state)).filter(has_map).unwrap_or(largest);
    let first_of = |family| spec.states_in(family).first().expect("it has states");
    let gave_up = |stop: Stop| describe_stop(spec, stop.into(), Span::default()).message;
    let layers = (!spec.space.is_numbered())
        .then(|| with_stack(|| Layers::new(spec, family, &marks, &budget)))
        .transpose()
        .map_err(gave_up)?;
    let classes = layers.as_ref().map_or(&[][..], |layers| &layers.classes);
    let parameters = parameters(
        spec,
        classes,
        if spec.space.family_of(state) == family { state } else { first_of(family) },
        view,
    );
    let axes = axes(&parameters, view);
    let direction = |(region, steps): &(Region, Vec<[StateId; 2]>)| {
        let is_here =
            |step: &&[StateId; 2]| step.iter().all(|&it| spec.space.family_of(it) == family);
        let steps: Vec<_> = steps
            .iter()
            .filter(is_here)
            .map(|step| step.map(|it| coordinates(spec, classes, it)))
            .collect();
        let drift = |&(axis, _): &(usize, _)| {
            steps.iter().map(|[from, to]| (to[axis] - from[axis]).signum()).sum::<i64>()
        };
        let drifts: Vec<_> = axes.iter().map(drift).collect();
        // What only the edges of the family add is no direction.
        let strongest = drifts.iter().map(|drift| drift.abs()).max().unwrap_or(0);
        let sign = |drift: &i64| if 2 * drift.abs() > strongest { drift.signum() } else { 0 };
        (spec.plays_in_region(&region.play), drifts.iter().map(sign).collect())
    };
    Ok(Some(Map {
        family: spec.model.families[family.0].name.clone(),
        families: families
            .iter()
            .map(|&it| (spec.model.families[it.0].name.clone(), spec.state_name(first_of(it))))
            .collect(),
        formula: subject.map(|subject| spec.excerpt(subject.span())),
        state: spec.state_name(state),
        rows: match &layers {
            Some(layers) => with_stack(|| layers.rows(spec, (&parameters, &axes), state, &budget))
                .map_err(gave_up)?,
            None => rows(spec, family, (&parameters, &axes), &marks, state),
        },
        moves: marks.regions.iter().map(direction).collect(),
        compares_norm: marks.lawless.is_some(),
        parameters,
        axes,
    }))
}

/// The state that the strategy starts from, and the marks.
fn marks(
    subject: &Subject<'_>,
    asked: Option<StateId>,
    budget: &Budget,
) -> Result<(StateId, Marks), Unanswered> {
    let model = &subject.spec.model;
    let inquiry = subject.checker.inquiry(budget);
    let holds = inquiry.states(subject.formula, &subject.context)?;
    let state = asked.map_or_else(|| subject.telling_start(&holds, budget), Ok)?;
    let compares =
        subject.context.norm.is_some() && model.origins[subject.formula.index()].has_compliers;
    let lawless =
        compares.then(|| inquiry.states(subject.formula, &Context::default())).transpose()?;
    let mut marks = Marks { holds: Some(holds), lawless, regions: Vec::new() };
    if let Some(core) =
        deciding::operator(&inquiry, &model.formulas, subject.formula, &subject.context, state)?
        && let Formula::Enforce { coalition, dual, path } = &model.formulas[core.formula]
    {
        let mut contest = inquiry.contest(coalition, *dual, *path, &core.context)?;
        let regions = if contest.wins(state) { contest.regions(state)? } else { None };
        for region in regions.into_iter().flatten().filter(|region| has_choice(&region.play)) {
            let stride = region.states.count().div_ceil(SOURCES_COMPARED).max(1);
            let mut steps = Vec::new();
            let sources: Vec<_> = if subject.spec.space.is_numbered() {
                region.states.iter().step_by(stride).collect()
            } else {
                vec![region.first]
            };
            for source in sources {
                for transition in contest
                    .first_step(source, TARGETS_COMPARED)?
                    .iter()
                    .flat_map(|step| &step.transitions)
                {
                    let stride = transition.targets.size() as usize / TARGETS_COMPARED + 1;
                    steps.extend(
                        states_of(&transition.targets)
                            .step_by(stride)
                            .map(|target| [source, target]),
                    );
                }
            }
            marks.regions.push((region, steps));
        }
    }
    Ok((state, marks))
}

/// Each class of a crowd with each local state but the last, which has those who are left over.
fn counters<'a>(
    spec: Numbered<'_>,
    classes: &'a [Coalition],
) -> impl Iterator<Item = (&'a Coalition, usize)> + use<'a> {
    let locals = spec.model.locals.len();
    classes.iter().flat_map(move |class| (1..locals).map(move |local| (class, local - 1)))
}

/// The state's parameters, and then its counters.
fn coordinates(spec: Numbered<'_>, classes: &[Coalition], state: StateId) -> Vec<i64> {
    let locals = spec.space.locals(state);
    let counts =
        counters(spec, classes).map(|(class, local)| locals[local].intersection(class).size());
    spec.space.parameters(state).into_iter().chain(counts).collect()
}

fn parameters(
    spec: Numbered<'_>,
    classes: &[Coalition],
    state: StateId,
    view: &MapView,
) -> Vec<MapParameter> {
    let declared = spec
        .family_of(state)
        .parameters
        .iter()
        .map(|it| (it.name.clone(), it.names.as_deref().map(<[_]>::to_vec)));
    let declared = declared.zip(spec.space.bounds(spec.space.family_of(state)));
    let counted = counters(spec, classes)
        .map(|(class, local)| ((spec.counter(local, class), None), (0, class.size())));
    let values = coordinates(spec, classes, state);
    let parameter = |(position, ((name, names), (low, high))): (usize, (_, (i64, i64)))| {
        let fixed = view.fixed.iter().rfind(|(fixed, _)| *fixed == position);
        let value = fixed.map_or(values[position], |&(_, value)| value.clamp(low, high));
        MapParameter { name, low, high, value, names }
    };
    declared.chain(counted).enumerate().map(parameter).collect()
}

fn axes(parameters: &[MapParameter], view: &MapView) -> Vec<(usize, Vec<i64>)> {
    let mut positions: Vec<_> =
        view.axes.iter().copied().filter(|&position| position < parameters.len()).collect();
    positions.dedup();
    if positions.is_empty() {
        // The two with the most values, in the order of their declaration.
        positions = (0..parameters.len()).collect();
        positions.sort_by_key(|&position| {
            std::cmp::Reverse(parameters[position].high.abs_diff(parameters[position].low))
        });
        positions.truncate(2);
        positions.sort_unstable();
    }
    let axis = |(place, position): (usize, usize)| {
        let MapParameter { low, high, .. } = parameters[position];
        let window = view.window.get(place).map(|&(from, to)| (from.max(low), to.min(high)));
        let (low, high) = window.filter(|(from, to)| from <= to).unwrap_or((low, high));
        let cells = view.cells.get(place).map_or(DEFAULT_CELLS, |&cells| cells.clamp(1, MAX_CELLS));
        let width = (high.abs_diff(low) + 1).div_ceil(cells as u64);
        (position, (low..=high).step_by(width as usize).chain([high + 1]).collect())
    };
    positions.into_iter().take(2).enumerate().map(axis).collect()
}

fn rows(
    spec: Numbered<'_>,
    family: FamilyId,
    (parameters, axes): (&[MapParameter], &[(usize, Vec<i64>)]),
    marks: &Marks,
    chosen: StateId,
) -> Vec<Vec<Option<Cell>>> {
    let cells = |axis: usize| axes.get(axis).map_or(1, |(_, starts)| starts.len() - 1);
    // Each cell with the state that stands for it, and how well it does.
    let mut rows = vec![vec![None::<(Cell, StateId, u8)>; cells(0)]; cells(1)];
    let fixed: Vec<_> = (0..parameters.len())
        .filter(|position| axes.iter().all(|(axis, _)| axis != position))
        .collect();
    let initial = spec.board.map_or_else(|| StateSet::empty(0), |board| board.set_of(spec.initial));
    let Ok(()) = spec.space.try_for_each_member(family, &mut |state, values| {
        let place = |axis: usize| match axes.get(axis) {
            Some((position, starts)) => (starts[0]..starts[starts.len() - 1])
                .contains(&values[*position])
                .then(|| ((values[*position] - starts[0]) / (starts[1] - starts[0])) as usize),
            None => Some(0),
        };
        if fixed.iter().all(|&position| values[position] == parameters[position].value)
            && let Some((column, row)) = place(0).zip(place(1))
        {
            let (cell, example, interest) =
                rows[row][column].get_or_insert_with(|| (Cell::default(), state, 0));
            let holds = marks.holds.as_ref().is_some_and(|holds| holds.contains(state));
            let held = marks.lawless.as_ref().map_or(holds, |lawless| lawless.contains(state));
            let play = marks.regions.iter().position(|(region, _)| region.states.contains(state));
            cell.states += 1;
            cell.holds += usize::from(holds);
            cell.gained += usize::from(holds && !held);
            cell.lost += usize::from(held && !holds);
            cell.is_initial |= initial.contains(state);
            cell.is_chosen |= state == chosen;
            cell.play = cell.play.or(play);
            let own = 4 * u8::from(state == chosen)
                + 2 * u8::from(initial.contains(state))
                + u8::from(play.is_some());
            if own > *interest {
                *example = state;
                *interest = own;
            }
        }
        Ok::<_, Infallible>(())
    });
    let named =
        |(cell, example, _): (Cell, StateId, u8)| Cell { state: spec.state_name(example), ..cell };
    rows.into_iter().map(|row| row.into_iter().map(|cell| cell.map(named)).collect()).collect()
}
