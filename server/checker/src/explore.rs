//! The states that some play reaches, found breadth first on two threads.
//!
//! A rule that goes wrong leads nowhere here. Building the game from these states reports it.

mod clock;
mod groundwork;
mod journal;
mod lister;
mod scout;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::state_space::Sparse;
use crate::{
    Blueprint, Budget, Domain, FamilyId, MAX_STATES, Route, Selection, SelectionError, StateSpace,
    Stop, with_stack,
};
pub(crate) use groundwork::{Groundwork, Listing, Plan};
pub(crate) use journal::Entries;
pub(crate) use lister::{Lister, MANY_PROFILES};
use scout::Scout;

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

/// A search for the states that play reaches, which can be taken up again once its steps are spent.
pub(crate) struct Exploration<'a> {
    domains: &'a [Domain],
    initial: &'a [Selection],
    budget: &'a Budget,
    scouts: Vec<Scout<'a>>,
    /// For each family: its members so far, and how many of those have had their successors found.
    reached: Vec<Sparse>,
    visited: Vec<usize>,
    /// The families with members still to visit.
    pending: Vec<usize>,
    total: usize,
    spent: u64,
    /// Without the batches that were broken off.
    spent_on_visited: u64,
}

pub(crate) fn plans(blueprint: &Blueprint, route: Route) -> Vec<Plan<'_>> {
    (blueprint.families.iter().zip(&blueprint.domains).enumerate())
        .map(|(family, (definition, domain))| {
            Plan::new(FamilyId(family), definition, domain, blueprint.agents, route.for_listing())
        })
        .collect()
}

impl<'a> Exploration<'a> {
    /// With no `initial` states, it starts from the first state.
    pub(crate) fn new(
        domains: &'a [Domain],
        plans: &'a [Plan<'a>],
        initial: &'a [Selection],
        budget: &'a Budget,
    ) -> Exploration<'a> {
        Exploration {
            domains,
            initial,
            budget,
            scouts: (0..SCOUTS).map(|_| Scout::new(plans, budget)).collect(),
            reached: Vec::new(),
            visited: vec![0; domains.len()],
            pending: Vec::new(),
            total: 0,
            spent: 0,
            spent_on_visited: 0,
        }
    }

    fn begin(&mut self, steps: u64) -> Result<(), Unexplored> {
        let mut reached: Vec<_> =
            self.domains.iter().map(|domain| Sparse::new(domain.bounds())).collect();
        add_starts(self.domains, self.initial, &mut reached, &self.budget.at_most(steps))?;
        self.pending = (0..reached.len()).filter(|&family| reached[family].len() > 0).collect();
        self.total = reached.iter().map(Sparse::len).sum();
        self.reached = reached;
        Ok(())
    }

    /// Goes on until it is done, or has taken `steps` in all. `progress` is told how many states
    /// have been found so far.
    pub(crate) fn run(
        &mut self,
        steps: u64,
        progress: &(dyn Fn(usize) + Sync),
    ) -> Result<StateSpace, Unexplored> {
        let steps = steps.min(self.budget.steps);
        if self.reached.is_empty() {
            self.begin(steps)?;
        }
        while let Some(&family) = self.pending.last().filter(|_| self.total <= MAX_STATES) {
            let batch = self.visited[family]
                ..self.reached[family].len().min(self.visited[family] + LARGEST_BATCH);
            let before = self.spent;
            self.visit(FamilyId(family), batch.clone(), steps)
                .map_err(|stop| Unexplored::Stopped(stop, self.total))?;
            self.spent_on_visited += self.spent - before;
            self.visited[family] = batch.end;
            if batch.end == self.reached[family].len() {
                self.pending.pop();
            }
            self.add_found();
            progress(self.total);
        }
        if self.total > MAX_STATES {
            return Err(Unexplored::TooManyStates);
        }
        let mut space = StateSpace::default();
        self.reached.iter().for_each(|members| space.add_sparse(members.sorted()));
        Ok(space)
    }

    /// For each family. It is for building the game from the states that were found.
    pub(crate) fn into_groundwork(self) -> Vec<Option<Groundwork<'a>>> {
        let mut all: Vec<Option<Groundwork<'a>>> = self.domains.iter().map(|_| None).collect();
        for (family, own) in self.scouts.into_iter().flat_map(Scout::into_groundwork) {
            match &mut all[family.0] {
                Some(known) => {
                    known.listings.extend(own.listings);
                    known.journals.extend(own.journals);
                }
                place => *place = Some(own),
            }
        }
        all
    }

    /// Whether few states are still to be visited, which is how a search looks near its end.
    pub(crate) fn is_petering_out(&self) -> bool {
        const VISITED_FOR_ONE_LEFT: usize = 8;
        let visited: usize = self.visited.iter().sum();
        visited > VISITED_FOR_ONE_LEFT * (self.total - visited)
    }

    /// About the steps that finding one state's successors takes.
    pub(crate) fn cost_of_a_state(&self) -> u64 {
        let visited = self.visited.iter().sum::<usize>() as u64;
        // A batch that was broken off shows a least cost, which may be the greater.
        let unfinished = self.pending.last().map_or(1, |&family| {
            (self.reached[family].len() - self.visited[family]).min(LARGEST_BATCH)
        });
        (self.spent_on_visited / visited.max(1))
            .max((self.spent - self.spent_on_visited) / unfinished as u64)
    }

    /// The most profiles of a state that has been begun.
    pub(crate) fn most_profiles_met(&self) -> u64 {
        self.scouts.iter().map(Scout::most_profiles_met).fold(0.0, f64::max) as u64
    }

    fn visit(&mut self, family: FamilyId, batch: Range<usize>, steps: u64) -> Result<(), Stop> {
        let allowance = steps.saturating_sub(self.spent);
        let spent = AtomicU64::new(self.spent);
        let visit = |scout: &mut Scout<'_>, places| {
            let (result, steps) =
                with_stack(|| scout.visit(family, places, &self.reached, allowance));
            spent.fetch_add(steps, Ordering::Relaxed);
            result
        };
        let [first, second] = &mut self.scouts[..] else { unreachable!("there are two") };
        let middle = batch.start.midpoint(batch.end);
        let result = match batch.len() < SMALLEST_SPLIT {
            true => visit(first, batch),
            false => side_by_side(
                || visit(first, batch.start..middle),
                || visit(second, middle..batch.end),
            ),
        };
        self.spent = spent.into_inner();
        result.and((self.spent <= steps).then_some(()).ok_or(Stop::OverBudget))
    }

    fn add_found(&mut self) {
        for (FamilyId(family), found) in self.scouts.iter_mut().flat_map(Scout::take_found) {
            let reached = &mut self.reached[family];
            let known = reached.len();
            let is_box = self.domains[family].is_box();
            let mut values = vec![0; found.parameters()];
            for place in 0..found.len() {
                if !is_box {
                    found.write(place, &mut values);
                }
                if is_box || self.domains[family].contains(&values) {
                    reached.insert(found.member(place));
                }
            }
            self.total += reached.len() - known;
            if self.visited[family] == known && known < reached.len() {
                self.pending.push(family);
            }
        }
    }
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
