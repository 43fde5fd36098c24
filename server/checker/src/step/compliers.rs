//! Who keeps to the norm on one side: a known set, or a bound on many sets at once.

use crate::budget::Meter;
use crate::shape::{Class, Group, Layout};
use crate::{ActionId, Coalition, Stop};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Compliers {
    agents: Coalition,
    /// Up to `most` of these change sides: those in `agents` defect, or else those outside comply.
    undecided: Coalition,
    most: i64,
}

/// One side in one state, before any of its undecided agents changes.
pub(crate) struct Undecided {
    pub unchanged: Group,
    /// Classes of the undecided, each as it is and as it would be after changing.
    pub changes: Vec<(Class, Class)>,
    /// How many may change.
    pub most: i64,
}

impl Compliers {
    pub(crate) fn exactly(agents: Coalition) -> Compliers {
        Compliers { agents, ..Compliers::default() }
    }

    /// In each state, as far from `agents` as a change of `most` of the `undecided` can take it.
    /// They must be all inside `agents`, or all outside.
    pub(crate) fn changing(agents: Coalition, undecided: Coalition, most: i64) -> Compliers {
        match undecided.size() <= most {
            true => Compliers::exactly(toggled(&agents, &undecided)),
            false => Compliers { agents, undecided, most },
        }
    }

    pub(crate) fn among(&self, side: &Coalition) -> Compliers {
        Compliers::changing(
            self.agents.intersection(side),
            self.undecided.intersection(side),
            self.most,
        )
    }

    pub(crate) fn is_nobody(&self) -> bool {
        self.agents.is_empty() && self.undecided.is_empty()
    }

    /// With every undecided agent changed, which bounds what any fewer changes can do.
    pub(crate) fn at_extreme(&self) -> Coalition {
        toggled(&self.agents, &self.undecided)
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.undecided.is_empty()
    }

    pub(crate) fn undecided(
        &self,
        side: &Coalition,
        layout: &Layout,
        bans: &[(ActionId, Coalition)],
        meter: &Meter,
    ) -> Result<Undecided, Stop> {
        let free = Group::new(layout, &self.undecided, &[], &Coalition::default(), meter)?.classes;
        let bound = Group::new(layout, &self.undecided, bans, &self.undecided, meter)?.classes;
        meter.spend(free.len() * bound.len())?;
        let change = |bound: Class| {
            let agent = bound.agents.ranges()[0].0;
            let options = free.iter().find(|class| class.agents.contains(agent))?.options.clone();
            let free = Class { options, ..bound.clone() };
            Some(if self.agents.contains(agent) { (bound, free) } else { (free, bound) })
        };
        let unchanged = Group::new(layout, side, bans, &self.agents, meter)?;
        Ok(Undecided {
            unchanged,
            changes: bound.into_iter().filter_map(change).collect(),
            most: self.most,
        })
    }

    /// Of two agents with the same options, a change matters more in the one that the bans leave
    /// fewer. So a class changes only as far as the classes that outrank it leave changes over.
    pub(crate) fn in_state(
        &self,
        layout: &Layout,
        bans: &[(ActionId, Coalition)],
        meter: &Meter,
    ) -> Result<Coalition, Stop> {
        if self.undecided.is_empty() {
            return Ok(self.agents.clone());
        }
        let free = Group::new(layout, &self.undecided, &[], &Coalition::default(), meter)?.classes;
        let mut bound = Group::new(layout, &self.undecided, bans, &self.undecided, meter)?.classes;
        meter.spend(4 * bound.len() * bound.len())?;
        bound.sort_by_key(|class| class.options.len());
        let when_free: Vec<_> = (bound.iter().map(|class| class.agents.ranges()[0].0))
            .map(|agent| {
                free.iter().find(|class| class.agents.contains(agent)).map(|class| &class.options)
            })
            .collect();
        let changed = bound.iter().enumerate().flat_map(|(rank, class)| {
            let outranks = |&other: &usize| {
                when_free[other] == when_free[rank]
                    && bound[other].options.iter().all(|it| class.options.contains(it))
            };
            let ahead: i64 = (0..rank).filter(outranks).map(|other| bound[other].size).sum();
            class.agents.first((self.most - ahead).max(0)).ranges().to_vec()
        });
        Ok(toggled(&self.agents, &changed.collect()))
    }
}

fn toggled(agents: &Coalition, changed: &Coalition) -> Coalition {
    agents.difference(changed).union(&changed.difference(agents))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{bans, game, profiles_of_tuples};
    use crate::{Budget, StateId};

    #[test]
    fn no_change_of_so_many_agents_goes_further() {
        let mut random = fastrand::Rng::with_seed(6);
        let meter = Budget::default().meter();
        let set = |mask: u32| {
            (0..5).filter(|bit| mask >> bit & 1 == 1).map(|bit| (bit + 1, bit + 1)).collect()
        };
        for _ in 0..1000 {
            let offered = [(); 5].map(|()| if random.bool() { 0b111 } else { random.u32(1..8) });
            let legal = offered
                .map(|mask| Some(mask & random.u32(..8)).filter(|&it| it > 0).unwrap_or(mask));
            let profiles = |complying: &Coalition| {
                let menu = |at: usize| {
                    if complying.contains(at as i64 + 1) { legal[at] } else { offered[at] }
                };
                profiles_of_tuples(&[0, 1, 2, 3, 4].map(menu), 3)
            };
            let undecided = random.u32(..32) | random.u32(..32);
            let defect = random.bool();
            let most = random.u32(..4);
            let agents =
                if defect { random.u32(..32) | undecided } else { random.u32(..32) & !undecided };
            let game = game(&offered, 3);
            let bound = Compliers::changing(set(agents), set(undecided), most.into());
            let bound = profiles(
                &bound
                    .in_state(&game.shape(StateId::new(0)).layout, &bans(&legal, 3), &meter)
                    .unwrap(),
            );
            for change in
                (0..32u32).filter(|change| change & !undecided == 0 && change.count_ones() <= most)
            {
                let real = profiles(&set(agents ^ change));
                assert!(
                    if defect { real.is_subset(&bound) } else { bound.is_subset(&real) },
                    "{offered:?}, {legal:?}"
                );
            }
        }
    }
}
