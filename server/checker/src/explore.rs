//! The states that some play reaches, found breadth first on two threads.
//!
//! A rule that goes wrong leads nowhere here. Building the game from these states reports it.

mod scout;

use std::sync::atomic::{AtomicU64, Ordering};

use crate::state_space::Sparse;
use crate::{
    Budget, Domain, Family, FamilyId, MAX_STATES, Route, Selection, SelectionError, StateSpace,
    Stop, with_stack,
};
use scout::{Plan, Scout};

/// The work is split the same way on every machine, so that it costs the same steps.
const SCOUTS: usize = 2;

/// States are taken in batches of at most so many, and a smaller batch than the second is not split.
const LARGEST_BATCH: usize = 1 << 14;
const SMALLEST_SPLIT: usize = 128;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Unexplored {
    /// In the initial states with this index.
    Start(usize, SelectionError),
    TooManyStates,
    /// With how many states had been reached.
    Stopped(Stop, usize),
}

/// The game's states that can be reached from the `initial` ones; with none, from the first state.
/// `progress` is told how many have been found so far.
pub(crate) fn explore(
    (domains, families): (&[Domain], &[Family]),
    initial: &[Selection],
    agents: i64,
    route: Route,
    budget: &Budget,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<StateSpace, Unexplored> {
    let route = route.for_listing();
    let empty = || domains.iter().map(|domain| Sparse::new(domain.bounds())).collect::<Vec<_>>();
    let mut reached = empty();
    add_starts(domains, initial, &mut reached, budget)?;
    let plans: Vec<_> = (families.iter().zip(domains).enumerate())
        .map(|(family, (definition, domain))| {
            Plan::new(FamilyId(family), definition, domain, agents, route)
        })
        .collect();
    let mut scouts: Vec<_> = (0..SCOUTS).map(|_| Scout::new(&plans, budget)).collect();
    let mut visited = vec![0; domains.len()];
    let mut pending: Vec<_> =
        (0..domains.len()).filter(|&family| reached[family].len() > 0).collect();
    let mut total: usize = reached.iter().map(Sparse::len).sum();
    let spent = AtomicU64::new(0);
    while let Some(&family) = pending.last() {
        let batch = visited[family]..reached[family].len().min(visited[family] + LARGEST_BATCH);
        visited[family] = batch.end;
        if batch.end == reached[family].len() {
            pending.pop();
        }
        let allowance = budget.steps.saturating_sub(spent.load(Ordering::Relaxed));
        let visit = |scout: &mut Scout<'_>, places| {
            let (result, steps) =
                with_stack(|| scout.visit(FamilyId(family), places, &reached, allowance));
            spent.fetch_add(steps, Ordering::Relaxed);
            result
        };
        let [first, second] = &mut scouts[..] else { unreachable!("there are two") };
        let middle = batch.start.midpoint(batch.end);
        let result = match batch.len() < SMALLEST_SPLIT {
            true => visit(first, batch),
            false => side_by_side(
                || visit(first, batch.start..middle),
                || visit(second, middle..batch.end),
            ),
        };
        let is_within = spent.load(Ordering::Relaxed) <= budget.steps;
        result
            .and(is_within.then_some(()).ok_or(Stop::OverBudget))
            .map_err(|stop| Unexplored::Stopped(stop, total))?;
        for (family, found) in scouts.iter_mut().flat_map(Scout::take_found) {
            let known = reached[family.0].len();
            let is_box = domains[family.0].is_box();
            let mut values = vec![0; found.parameters()];
            for place in 0..found.len() {
                if !is_box {
                    found.write(place, &mut values);
                }
                if is_box || domains[family.0].contains(&values) {
                    reached[family.0].insert(found.member(place));
                }
            }
            total += reached[family.0].len() - known;
            if visited[family.0] == known && known < reached[family.0].len() {
                pending.push(family.0);
            }
        }
        if total > MAX_STATES {
            return Err(Unexplored::TooManyStates);
        }
        progress(total);
    }
    let mut space = StateSpace::default();
    reached.iter().for_each(|members| space.add_sparse(members));
    Ok(space)
}

fn side_by_side(
    first: impl FnOnce() -> Result<(), Stop>,
    mut second: impl FnMut() -> Result<(), Stop> + Send,
) -> Result<(), Stop> {
    let results = std::thread::scope(|scope| {
        let other = std::thread::Builder::new().spawn_scoped(scope, &mut second).ok();
        (
            first(),
            other
                .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        )
    });
    // If no thread could be had, this one does both halves.
    results.0.and(results.1.unwrap_or_else(second))
}

fn add_starts(
    domains: &[Domain],
    initial: &[Selection],
    reached: &mut [Sparse],
    budget: &Budget,
) -> Result<(), Unexplored> {
    let meter = budget.meter();
    let whole: Vec<_> = (0..domains.len()).map(FamilyId).map(Selection::of).collect();
    let most = if initial.is_empty() { 0 } else { MAX_STATES };
    let mut count = 0;
    for (index, selection) in if initial.is_empty() { &whole } else { initial }.iter().enumerate() {
        let members = &mut reached[selection.family.0];
        let visited =
            domains[selection.family.0].for_each_selected(selection, &meter, &mut |values| {
                let known = members.len();
                members.insert(
                    &members.pack(values.iter().copied().map(Some)).expect("it is in the domain"),
                );
                count += members.len() - known;
                if count > most { Err(Stop::OverBudget.into()) } else { Ok(()) }
            });
        match visited {
            _ if count > most && initial.is_empty() => break,
            _ if count > most => return Err(Unexplored::TooManyStates),
            Err(SelectionError::Stopped(stop)) => return Err(Unexplored::Stopped(stop, count)),
            visited => visited.map_err(|error| Unexplored::Start(index, error))?,
        }
    }
    Ok(())
}
