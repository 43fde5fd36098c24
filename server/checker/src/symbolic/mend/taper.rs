//! Makes a ban bind only as many agents as each state needs, by ranges whose ends move.
//!
//! A line is guessed from what a few states need. It is then used exactly where Pre shows that it
//! is enough and one agent fewer is not, so a bad guess costs only time.

use std::collections::HashMap;

use super::Mender;
use super::lift::changed;
use crate::arena::Connective;
use crate::state_space::Concrete;
use crate::symbolic::Diagrams;
use crate::symbolic::form::{Form, Test};
use crate::symbolic::menus::{Draft, Taper};
use crate::synthesis::most;
use crate::{Affine, Coalition, FamilyId, Stop};

/// One ban is split into at most so many.
const MAX_PIECES: usize = 6;

/// A slope is measured over the first of these distances that stays among the states at hand.
const DISTANCES: [i64; 8] = [60, -60, 12, -12, 2, -2, 1, -1];

/// One ban among others that stay as they are.
struct Tapering<'a> {
    mender: &'a Mender<'a>,
    ban: &'a Draft,
    others: Vec<Draft>,
    target: &'a Diagrams,
    /// Where the ban applies and the objective is open.
    at_stake: Diagrams,
    /// By how many of its last agents are free of the ban: where the target is still met.
    enough: HashMap<i64, Diagrams>,
}

impl Mender<'_> {
    /// Bans of which each agent is needed in each state, to keep play in `target`; `None` if no few do.
    /// The agents of a class must be alike.
    pub(super) fn tapered(
        &self,
        drafts: &[Draft],
        target: &Diagrams,
    ) -> Result<Option<Vec<Draft>>, Stop> {
        // Among ranges with one start, the last agent of a ban has the most actions left. Freeing
        // any other would add at least the same outcomes, so the last can stand for all.
        let drafts = self.nested(drafts);
        let mut tapered = Vec::new();
        for (place, ban) in drafts.iter().enumerate() {
            let others = [&tapered[..], &drafts[place + 1..]].concat();
            let open = self.objective.open().unwrap_or(&self.starts);
            let at_stake = self.join(&ban.states, Connective::And, open)?;
            let mut tapering =
                Tapering { mender: self, ban, others, target, at_stake, enough: HashMap::new() };
            let Some(pieces) = tapering.pieces()? else { return Ok(None) };
            tapered.extend(pieces);
        }
        tapered.sort_by_key(|draft| draft.agents.ranges()[0].0);
        Ok(Some(tapered))
    }

    /// The same bans, each for one range of agents, such that ranges are equal or apart. Later
    /// agents come first, so that those who stay bound make few ranges.
    fn nested(&self, drafts: &[Draft]) -> Vec<Draft> {
        let classes = self.game.base.refined(drafts.iter().map(|draft| &draft.agents));
        let mut ranges: Vec<_> = classes.0.iter().flat_map(Coalition::ranges).collect();
        ranges.sort_unstable();
        let mut nested = Vec::new();
        for &&(first, last) in ranges.iter().rev() {
            let agents = Coalition::between(first, last);
            let binding = drafts.iter().filter(|draft| draft.agents.contains(first));
            nested.extend(binding.map(|draft| Draft { agents: agents.clone(), ..draft.clone() }));
        }
        nested
    }
}

impl Tapering<'_> {
    fn pieces(&mut self) -> Result<Option<Vec<Draft>>, Stop> {
        let mender = self.mender;
        let needless = self.enough(self.ban.agents.size())?.clone();
        let pending = mender.join(&self.at_stake, Connective::AndNot, &needless)?;
        let mut pending = pending.exact(mender.meter)?;
        let mut pieces = Vec::new();
        while let Some(state) = pending.first(mender.meter)? {
            if pieces.len() == MAX_PIECES {
                return Ok(None);
            }
            let space = &mender.game.space;
            let piece = self.piece(space.family_of(state), &space.parameters(state), &pending)?;
            pending = mender.join(&pending, Connective::AndNot, &piece.states)?;
            pieces.push(Draft { agents: self.ever_bound(&piece)?, ..piece });
        }
        Ok(Some(pieces))
    }

    /// The ban that suits the most of the pending states, among those that are tried through this one.
    fn piece(
        &mut self,
        family: FamilyId,
        values: &[i64],
        pending: &Diagrams,
    ) -> Result<Draft, Stop> {
        let mender = self.mender;
        let freed = self.freed(family, values, None)?;
        let agents = self.ban.agents.first(self.ban.agents.size() - freed);
        let [enough, with_fewer] = [self.enough(freed)?.clone(), self.enough(freed + 1)?.clone()];
        let states = self.just_enough(pending, [&enough, &with_fewer])?;
        let mut best = Draft { agents, states, ..self.ban.clone() };
        let Some(mut last) = self.slopes(family, values, freed, pending)? else {
            return Ok(best);
        };
        let mut own = mender.game.nothing();
        own.parts[family.0] = pending.parts[family.0].clone();
        let denominator = i128::from(last.denominator);
        let least = i128::from(best.agents.ranges()[0].1) * denominator - last.sum(values);
        for offset in least..least + denominator {
            let mut tapered = |offset| {
                last.offset = offset;
                let range = last.range_from(self.ban.agents.ranges()[0].0)?;
                let taper = Some(Taper { family, last: last.clone(), range });
                Some(Draft { taper, states: own.clone(), ..self.ban.clone() })
            };
            let (Some(ban), Some(fewer)) = (tapered(offset), tapered(offset - denominator)) else {
                break;
            };
            let states = self.just_enough(&own, [&self.pre(&ban)?, &self.pre(&fewer)?])?;
            // Only a line that suits more states than a fixed range is worth its words.
            if states.count() > best.states.count().map(|count| count + 1u8) {
                best = Draft { states, ..ban };
            }
            if best.states == own {
                break;
            }
        }
        Ok(best)
    }

    /// Those of its agents whom the ban binds in some state.
    fn ever_bound(&self, ban: &Draft) -> Result<Coalition, Stop> {
        let Some(Taper { family, last, .. }) = &ban.taper else { return Ok(ban.agents.clone()) };
        let Mender { game, meter, .. } = self.mender;
        let mut sum = Form::constant(last.offset);
        for (parameter, &factor) in game.bare_view(*family).parameters.iter().zip(&last.factors) {
            sum = sum.plus(parameter, factor.into())?;
        }
        let first = ban.agents.ranges()[0].0;
        let count = most(ban.agents.size(), None, &mut |count| {
            let beyond =
                sum.plus(&Form::constant(first + count - 1), (-last.denominator).into())?;
            let reaches = beyond.diagram(Test::AtLeastZero, &game.order, meter)?;
            Ok(!reaches.and(&ban.states.parts[family.0], meter)?.is_false())
        })?;
        Ok(ban.agents.first(count))
    }

    /// How the last agent that must be bound moves with each parameter; `None` if it stays, or moves oddly.
    fn slopes(
        &mut self,
        family: FamilyId,
        values: &[i64],
        freed: i64,
        pending: &Diagrams,
    ) -> Result<Option<Affine>, Stop> {
        let mut rises = Vec::new();
        let bounds = self.mender.game.blueprint.domains[family.0].bounds();
        for (position, &(low, high)) in bounds.iter().enumerate() {
            let mut rise = (0, 1);
            // A parameter with two values may be a truth value, which is no number.
            for distance in DISTANCES.into_iter().filter(|_| high > low + 1) {
                let mut moved = values.to_vec();
                moved[position] = moved[position].saturating_add(distance);
                if (low..=high).contains(&moved[position]) && self.has(pending, family, &moved)? {
                    rise = (freed - self.freed(family, &moved, Some(freed))?, distance);
                    break;
                }
            }
            rises.push(rise);
        }
        let denominator = (1..=Affine::MAX_DENOMINATOR)
            .find(|denominator| rises.iter().all(|(rise, run)| rise * denominator % run == 0))
            .filter(|_| rises.iter().any(|&(rise, _)| rise != 0));
        Ok(denominator.map(|denominator| Affine {
            factors: rises.iter().map(|(rise, run)| rise * denominator / run).collect(),
            offset: 0,
            denominator,
        }))
    }

    /// How many of its last agents can be free of the ban at a pending state. It is likely near the guess.
    fn freed(&self, family: FamilyId, values: &[i64], guess: Option<i64>) -> Result<i64, Stop> {
        let size = self.ban.agents.size();
        let state = Concrete { family, values: values.to_vec(), locals: Vec::new() };
        let passes = |count| self.mender.forces(&state, &self.without_last(count), self.target);
        let Some(guess) = guess else { return self.mender.most_freed(size - 1, passes) };
        let (mut passing, mut failing, mut stride) = (guess, guess + 1, 1);
        while passing > 0 && !passes(passing)? {
            (passing, failing, stride) = ((passing - stride).max(0), passing, 4 * stride);
        }
        while failing < size && passes(failing)? {
            (passing, failing, stride) = (failing, (failing + stride).min(size), 4 * stride);
        }
        Ok(passing + most(failing - passing - 1, None, &mut |more| passes(passing + more))?)
    }

    /// All the bans, with so many agents free of this one.
    fn without_last(&self, freed: i64) -> Vec<Draft> {
        let agents = self.ban.agents.first(self.ban.agents.size() - freed);
        changed(&[std::slice::from_ref(self.ban), &self.others].concat(), 0, agents)
    }

    fn enough(&mut self, freed: i64) -> Result<&Diagrams, Stop> {
        if !self.enough.contains_key(&freed) {
            let drafts = self.without_last(freed);
            let enough = self.mender.pre_among(&drafts, self.target, Some(&self.at_stake))?;
            self.enough.insert(freed, enough);
        }
        Ok(&self.enough[&freed])
    }

    fn pre(&self, ban: &Draft) -> Result<Diagrams, Stop> {
        let drafts = [std::slice::from_ref(ban), &self.others].concat();
        self.mender.pre_among(&drafts, self.target, Some(&ban.states))
    }

    fn just_enough(
        &self,
        among: &Diagrams,
        [enough, with_fewer]: [&Diagrams; 2],
    ) -> Result<Diagrams, Stop> {
        let met = self.mender.join(among, Connective::And, enough)?;
        self.mender.join(&met, Connective::AndNot, with_fewer)
    }

    fn has(&self, states: &Diagrams, family: FamilyId, values: &[i64]) -> Result<bool, Stop> {
        let member = self.mender.game.member(family, values);
        Ok(!member.and(&states.parts[family.0], self.mender.meter)?.is_false())
    }
}
