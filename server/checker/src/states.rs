//! Some states of a board, such as those that a reference names, in any representation.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigUint;

use crate::arena::Connective;
use crate::budget::Meter;
use crate::symbolic::Diagrams;
use crate::{Budget, Ranges, StateId, StateSet, Stop};

/// Unlike a [`StateSet`], a few states take little memory however large the game is.
#[derive(Clone)]
pub struct States(Kind);

#[derive(Clone)]
enum Kind {
    /// Disjoint runs, in the order in which they were named. With a filter, only those of their
    /// states whose membership in its set is as given.
    Numbered { runs: Arc<[Range<usize>]>, filter: Option<(Arc<StateSet>, bool)> },
    /// An exact set, with one of its members.
    Symbolic { set: Arc<Diagrams>, first: Option<StateId> },
}

impl Default for States {
    fn default() -> States {
        States::numbered(0..0)
    }
}

impl States {
    /// The states with these indices.
    pub fn numbered(run: Range<usize>) -> States {
        States::of_runs(vec![run])
    }

    pub(crate) fn of_runs(mut runs: Vec<Range<usize>>) -> States {
        runs.retain(|run| !run.is_empty());
        let ends = |run: &Range<usize>| (run.start as i64, run.end as i64 - 1);
        if !runs.is_sorted_by(|a, b| a.end <= b.start) {
            let all: Ranges = runs.iter().map(ends).collect();
            if all.size() as usize != runs.iter().map(Range::len).sum::<usize>() {
                let rest = all.difference(&Ranges::from_iter([ends(&runs[0])]));
                runs.truncate(1);
                runs.extend(
                    rest.ranges().iter().map(|&(low, high)| low as usize..high as usize + 1),
                );
            }
        }
        States(Kind::Numbered { runs: runs.into(), filter: None })
    }

    /// For a game whose states are not numbered.
    pub(crate) fn of_diagrams(set: &Diagrams, meter: &Meter) -> Result<States, Stop> {
        let set = set.exact(meter)?;
        Ok(States(Kind::Symbolic { first: set.first(meter)?, set: Arc::new(set) }))
    }

    pub(crate) fn diagrams(&self) -> Option<&Diagrams> {
        if let Kind::Symbolic { set, .. } = &self.0 { Some(set) } else { None }
    }

    /// The runs of states that have numbers.
    pub(crate) fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        let (runs, filter) = match &self.0 {
            Kind::Numbered { runs, filter } => (&runs[..], filter.as_ref()),
            Kind::Symbolic { .. } => (&[][..], None),
        };
        runs.iter().cloned().flat_map(move |mut left| {
            std::iter::from_fn(move || {
                let Some((set, member)) = filter else {
                    return Some(std::mem::take(&mut left)).filter(|run| !run.is_empty());
                };
                let start = set.first_in(left.clone(), *member)?;
                left.start = set.first_in(start..left.end, !member).unwrap_or(left.end);
                Some(start..left.start)
            })
        })
    }

    pub fn first(&self) -> Option<StateId> {
        match &self.0 {
            Kind::Numbered { .. } => self.runs().next().map(|run| StateId::new(run.start)),
            Kind::Symbolic { first, .. } => *first,
        }
    }

    /// The one to show a person. It is the first, except in a crowd.
    pub fn plainest(&self, budget: &Budget) -> Option<StateId> {
        const MOST_STEPS: u64 = 10_000_000;
        let of_crowd = self
            .diagrams()
            .and_then(|set| set.plainest(&budget.at_most(MOST_STEPS).meter()).ok()?);
        of_crowd.or_else(|| self.first())
    }

    pub fn is_empty(&self) -> bool {
        self.first().is_none()
    }

    /// Of a crowd's states it gives only one.
    pub fn iter(&self) -> impl Iterator<Item = StateId> {
        let symbolic = self
            .diagrams()
            .into_iter()
            .flat_map(|set| self.first().into_iter().chain(set.members().skip(1)));
        self.runs().flatten().map(StateId::new).chain(symbolic)
    }

    /// `None` for a crowd's states.
    pub fn count(&self) -> Option<BigUint> {
        match &self.0 {
            Kind::Numbered { runs, filter } => {
                let count = |run: &Range<usize>| match filter {
                    None => run.len(),
                    Some((set, true)) => set.count_in(run.clone()),
                    Some((set, false)) => run.len() - set.count_in(run.clone()),
                };
                Some(runs.iter().map(count).sum::<usize>().into())
            }
            Kind::Symbolic { set, .. } => set.count(),
        }
    }

    /// Whether they are known to be no more than so many.
    pub fn are_at_most(&self, most: usize) -> bool {
        self.is_empty() || self.count().is_some_and(|count| count <= most.into())
    }

    pub fn contains(&self, state: StateId) -> bool {
        match &self.0 {
            Kind::Numbered { runs, filter } => {
                runs.iter().any(|run| run.contains(&state.index()))
                    && filter.as_ref().is_none_or(|(set, member)| set.contains(state) == *member)
            }
            Kind::Symbolic { set, .. } => set.contains(state),
        }
    }

    /// Those that are in the set, which is of the same game.
    pub fn inside(&self, set: &Arc<StateSet>, budget: &Budget) -> Result<States, Stop> {
        self.having(set, true, budget)
    }

    /// Those that are not in the set, which is of the same game.
    pub fn outside(&self, set: &Arc<StateSet>, budget: &Budget) -> Result<States, Stop> {
        self.having(set, false, budget)
    }

    /// Those whose membership in the set is `member`.
    pub fn having(
        &self,
        set: &Arc<StateSet>,
        member: bool,
        budget: &Budget,
    ) -> Result<States, Stop> {
        match &self.0 {
            Kind::Numbered { runs, filter } => {
                let runs = if filter.is_some() { self.runs().collect() } else { runs.clone() };
                Ok(States(Kind::Numbered { runs, filter: Some((set.clone(), member)) }))
            }
            Kind::Symbolic { set: own, .. } => {
                let meter = budget.meter();
                let other = set.diagrams().expect("it is of the same game");
                let connective = if member { Connective::And } else { Connective::AndNot };
                States::of_diagrams(&own.join(connective, other, &meter)?, &meter)
            }
        }
    }
}
