//! Lifts what is not needed of bans that are enough.

use super::Mender;
use crate::arena::Connective;
use crate::fixpoint::Objective;
use crate::symbolic::Diagrams;
use crate::symbolic::menus::Draft;
use crate::synthesis::{most, most_trying_first};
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
    pub(super) fn if_enough(&self, drafts: &[Draft]) -> Result<Option<Diagrams>, Stop> {
        let winning = self.winning_unless(drafts, Some(&self.starts))?;
        let lost = self.some_state(&self.join(&self.starts, Connective::AndNot, &winning)?)?;
        Ok(lost.is_none().then_some(winning))
    }

    /// Lifts each ban that can go altogether, if so many steps show it.
    pub(super) fn drop_needless(&self, drafts: &mut Vec<Draft>, steps: u64) -> Result<(), Stop> {
        let mut place = 0;
        while place < drafts.len() {
            let fewer = changed(drafts, place, Coalition::default());
            let is_enough = self.within(steps, || self.if_enough(&fewer))?.flatten().is_some();
            if is_enough { *drafts = fewer } else { place += 1 }
        }
        Ok(())
    }

    /// The bans do their job at every point on the way. The result is the set that they keep play in.
    pub(super) fn lift(&self, drafts: &mut Vec<Draft>) -> Result<Diagrams, Stop> {
        let mut latest = None;
        let mut are_enough = |drafts: &[Draft]| {
            Ok::<_, Stop>(self.if_enough(drafts)?.map(|winning| latest = Some(winning)).is_some())
        };
        // The last agents go first, so that those who stay bound make few ranges.
        for place in (0..drafts.len()).rev() {
            let agents = drafts[place].agents.clone();
            let without_last = |count| changed(drafts, place, agents.first(agents.size() - count));
            let freed =
                self.most_freed(agents.size() - 1, |count| are_enough(&without_last(count)))?;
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

    /// The greatest count up to `size` that passes, or 0. Tests are dear, and the answer is mostly
    /// at or next to a whole percentage.
    pub(super) fn most_freed(
        &self,
        size: i64,
        mut test: impl FnMut(i64) -> Result<bool, Stop>,
    ) -> Result<i64, Stop> {
        let mut freed = 0;
        let mut passes = |count| {
            if count > freed && test(count)? {
                freed = count;
            }
            Ok(count <= freed)
        };
        if size > 0 && passes(1)? {
            let unit = (self.game.blueprint.agents / 100).max(1);
            let rough = unit * most(size / unit, None, &mut |units| passes(unit * units))?;
            let rest = (unit - 1).min(size - rough);
            let guesses = [1, rest, rest - 1, rest - 2, 2, 3].into_iter();
            most_trying_first(rest, guesses, &mut |more| passes(rough + more))?;
        }
        Ok(freed)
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
