//! Lifts what is not needed of bans that are enough.

use super::Mender;
use crate::arena::Connective;
use crate::fixpoint::Objective;
use crate::symbolic::Diagrams;
use crate::symbolic::menus::Draft;
use crate::synthesis::most;
use crate::{Coalition, Stop};

/// With the ban in this place for these agents instead.
pub(super) fn changed(drafts: &[Draft], place: usize, agents: Coalition) -> Vec<Draft> {
    let mut drafts = drafts.to_vec();
    drafts[place].agents = agents;
    drafts.retain(|draft| !draft.agents.is_empty());
    drafts
}

impl Mender<'_> {
    /// Where the bans win, if that is at every start.
    fn if_enough(&self, drafts: &[Draft]) -> Result<Option<Diagrams>, Stop> {
        let winning = self.winning_unless(drafts, Some(&self.starts))?;
        let lost = self.some_state(&self.join(&self.starts, Connective::AndNot, &winning)?)?;
        Ok(lost.is_none().then_some(winning))
    }

    /// The bans do their job at every point on the way. The result is the set that they keep play in.
    pub(super) fn lift(&self, drafts: &mut Vec<Draft>) -> Result<Diagrams, Stop> {
        let mut latest = None;
        let mut are_enough = |drafts: &[Draft]| {
            Ok::<_, Stop>(self.if_enough(drafts)?.map(|winning| latest = Some(winning)).is_some())
        };
        let mut place = 0;
        while place < drafts.len() {
            let fewer = changed(drafts, place, Coalition::default());
            if are_enough(&fewer)? { *drafts = fewer } else { place += 1 }
        }
        for place in 0..drafts.len() {
            let agents = drafts[place].agents.clone();
            let without_last = |count| changed(drafts, place, agents.first(agents.size() - count));
            let mut freed = 0;
            let mut passes = |count| {
                if count > freed && are_enough(&without_last(count))? {
                    freed = count;
                }
                Ok(count <= freed)
            };
            if agents.size() == 1 || !passes(1)? {
                continue;
            }
            // Each test is a whole fixpoint, and the answer is mostly at or next to a whole percentage.
            let unit = (self.game.blueprint.agents / 100).max(1);
            let rough =
                unit * most((agents.size() - 1) / unit, None, &mut |units| passes(unit * units))?;
            most(unit.min(agents.size() - rough) - 1, Some(0), &mut |more| passes(rough + more))?;
            *drafts = without_last(freed);
        }
        let winning = latest.map_or_else(|| self.winning(drafts), Ok)?;
        let target = if let Objective::Next(target) = &self.objective { target } else { &winning };
        for place in 0..drafts.len() {
            let others = changed(drafts, place, Coalition::default());
            let bound = self.join(&drafts[place].states, Connective::And, &winning)?;
            let fine = if matches!(self.objective, Objective::Reach { .. }) {
                self.winning(&others)?
            } else {
                self.pre_among(&others, target, Some(&bound))?
            };
            let mut fewer = drafts.clone();
            fewer[place].states = self.join(&bound, Connective::AndNot, &fine)?;
            if !matches!(self.objective, Objective::Reach { .. })
                || self.if_enough(&fewer)?.is_some()
            {
                *drafts = fewer;
            }
        }
        Ok(target.clone())
    }

    /// Lifts the bans where play never comes. False if it is not known that play can come to all the rest.
    pub(super) fn confine(&self, drafts: &mut Vec<Draft>) -> Result<bool, Stop> {
        let reached = match self.objective.open() {
            Some(open) if self.setting.coalition.is_empty() => {
                self.game.reached_under(&self.with(drafts), [&self.starts, open], self.meter)?
            }
            Some(_) => None,
            None => Some(self.starts.clone()),
        };
        // A coalition may be able to steer around any state but a start.
        let confined = self.only_in(drafts, reached.as_ref().unwrap_or(&self.starts))?;
        let is_enough = reached.is_some() || self.if_enough(&confined)?.is_some();
        if is_enough {
            *drafts = confined;
        }
        Ok(is_enough)
    }

    pub(super) fn only_in(&self, drafts: &[Draft], states: &Diagrams) -> Result<Vec<Draft>, Stop> {
        let confined = |draft: &Draft| {
            let states = self.join(&draft.states, Connective::And, states)?;
            Ok(Draft { states, ..draft.clone() })
        };
        drafts.iter().map(confined).collect()
    }

    /// Whether one agent can stand for a class: no range with moving ends cuts through it.
    pub(super) fn are_classes_alike(&self) -> Result<bool, Stop> {
        let view = self.game.view_for(&self.setting, &self.game.base, self.meter)?;
        Ok(view.key.ranges.is_empty()
            && self.game.distinctions.iter().all(|it| it.ranges.is_empty()))
    }

    /// Whether it is proved that wherever a ban binds an agent, the target is missed without that.
    pub(super) fn are_all_needed(&self, drafts: &[Draft], target: &Diagrams) -> Result<bool, Stop> {
        let view = self.game.view_for(&self.with(drafts), &target.classes, self.meter)?;
        let are_alike = self.are_classes_alike()?;
        for (place, draft) in drafts.iter().enumerate() {
            let classes = view.key.classes.0.iter().map(|class| class.intersection(&draft.agents));
            for class in classes.filter(|class| !class.is_empty()) {
                if class.size() > 1 && !are_alike {
                    return Ok(false);
                }
                let one = Draft { agents: class.last(1), ..draft.clone() };
                let bound = self.join(&draft.states, Connective::And, &self.effect(&one)?.0)?;
                let fewer = changed(drafts, place, draft.agents.difference(&one.agents));
                let fine = self.pre_among(&fewer, target, Some(&bound))?;
                if self.some_state(&self.join(&bound, Connective::And, &fine)?)?.is_some() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
