//! From bans that are enough to some that are worth proposing.

use super::Mender;
use crate::arena::{Connective, Set};
use crate::fixpoint::Objective;
use crate::symbolic::Diagrams;
use crate::symbolic::menus::Draft;
use crate::{Coalition, SetBan, Stop};

/// With up to so many agents, bans are also tried agent by agent.
const FEW_AGENTS: i64 = 6;

/// Each way to minimal bans gets so many times the steps that the first bans took, in turn.
const EFFORTS: [u64; 2] = [12, 100];

/// The first bans count as having taken at least so many steps.
const LEAST_STEPS: u64 = 3_000_000;

/// Bans, and whether they are proved minimal.
pub(crate) type Alternative = (Vec<SetBan>, bool);

fn one_for_each_agent(draft: &Draft) -> impl Iterator<Item = Draft> {
    let agents = draft.agents.ranges().iter().flat_map(|&(low, high)| low..=high);
    agents.map(|agent| Draft { agents: Coalition::between(agent, agent), ..draft.clone() })
}

impl Mender<'_> {
    /// The best first. The `course` took so many `steps` to find.
    pub(super) fn alternatives(
        &self,
        course: &[Draft],
        steps: u64,
    ) -> Result<Vec<Alternative>, Stop> {
        let allowances = EFFORTS.map(|effort| effort.saturating_mul(steps.max(LEAST_STEPS)));
        let mut strict = self.on_helpers(course);
        let is_crowd = self.game.blueprint.locals > 0;
        let mut can_taper = !is_crowd && self.are_classes_alike()?;
        if !is_crowd && !can_taper && self.game.blueprint.agents <= FEW_AGENTS {
            // A ban for one agent need not stand for any other.
            strict = strict.iter().flat_map(one_for_each_agent).collect();
            can_taper = true;
        }
        let mut plain = strict.clone();
        self.drop_needless(&mut plain, allowances[0])?;
        if !can_taper {
            return self.lifted_alike(plain, &strict, allowances[1]);
        }
        // Binding few everywhere gives a last line of defence, rather than many held at the start.
        let is_lifted_first =
            matches!(self.objective, Objective::Stay { .. }) && self.setting.coalition.is_empty();
        if is_lifted_first {
            self.within(allowances[0], || self.lift(&mut plain))?;
        }
        // Fewer bans read better, but the strictest leave play the fewest states to reason about.
        let mut minimal =
            self.first_pared(vec![[&plain, &plain], [&strict, course]], allowances)?;
        if minimal.is_none() && !is_lifted_first {
            self.within(allowances[1], || self.lift(&mut plain))?;
            minimal = self.first_pared(vec![[&plain, &plain]], allowances)?;
        }
        let mut found = Vec::new();
        if let Some(minimal) = minimal {
            found.push((self.finished(&minimal, &strict)?, true));
        }
        found.push((self.finished(&plain, &strict)?, false));
        Ok(found)
    }

    /// Each way is bans and their course. Those that need more steps wait until all have been tried.
    fn first_pared(
        &self,
        mut ways: Vec<[&[Draft]; 2]>,
        allowances: [u64; 2],
    ) -> Result<Option<Vec<Draft>>, Stop> {
        for allowance in allowances {
            let mut unfinished = Vec::new();
            for [drafts, course] in ways {
                match self.within(allowance, || self.pared(drafts, course))? {
                    Some(Some(minimal)) => return Ok(Some(minimal)),
                    Some(None) => {}
                    None => unfinished.push([drafts, course]),
                }
            }
            ways = unfinished;
        }
        Ok(None)
    }

    /// Minimal bans among these, for the states that play comes to under the bans of the `course`.
    fn pared(&self, drafts: &[Draft], course: &[Draft]) -> Result<Option<Vec<Draft>>, Stop> {
        let mut drafts = drafts.to_vec();
        let is_alone = self.setting.coalition.is_empty();
        // Lifting a ban only helps the opponents, so a ban that is needed now stays needed.
        let mut is_confined = !is_alone && self.keep_only_in(&mut drafts, &self.starts)?;
        if !is_confined {
            let Some(reached) = self.reached(course)? else { return Ok(None) };
            drafts = self.only_in(&drafts, &reached)?;
            is_confined = is_alone || self.keep_unavoidable(&mut drafts)?;
        }
        let target = match &self.objective {
            Objective::Next(target) => Diagrams::clone(target),
            Objective::Stay { .. } => self.winning(&drafts)?,
            // Play need not get closer to the goal at once. It must only never come back.
            Objective::Reach { .. } => self.winning_around(&mut drafts)?,
        };
        let Some(mut drafts) = self.tapered(&drafts, &target)? else { return Ok(None) };
        // Two states may each have been let lead to the other.
        let is_reach = matches!(self.objective, Objective::Reach { .. });
        let is_enough = !is_reach || self.if_enough(&drafts)?.is_some();
        Ok((is_enough && (is_confined || self.keep_unavoidable(&mut drafts)?)).then_some(drafts))
    }

    /// Where agents cannot stand in for each other, each ban binds the same ones in all its states.
    fn lifted_alike(
        &self,
        mut drafts: Vec<Draft>,
        strict: &[Draft],
        allowance: u64,
    ) -> Result<Vec<Alternative>, Stop> {
        let is_minimal = |drafts: &mut Vec<Draft>, target: &Diagrams| {
            Ok::<_, Stop>(self.confine(drafts)? && self.are_all_needed(drafts, target)?)
        };
        let mut is_proved = false;
        if let Some(target) = self.within(allowance, || self.lift(&mut drafts))? {
            let prove = || {
                Ok(self.gains_by_confining(&drafts, strict, &target)?
                    && is_minimal(&mut drafts, &target)?)
            };
            is_proved = self.within(allowance, prove)? == Some(true);
        }
        let mut found = vec![(self.finished(&drafts, strict)?, is_proved)];
        if !is_proved && self.game.blueprint.agents <= FEW_AGENTS {
            let one_by_one = || {
                let mut singles = drafts.iter().flat_map(one_for_each_agent).collect();
                self.drop_needless(&mut singles, allowance)?;
                let target = self.lift(&mut singles)?;
                Ok(is_minimal(&mut singles, &target)?.then_some(singles))
            };
            if let Some(minimal) = self.within(u64::MAX, one_by_one)?.flatten() {
                found.push((self.finished(&minimal, strict)?, true));
            }
        }
        Ok(found)
    }

    /// Finding where play comes is dear in a crowd. It is in vain if the bans bind too many at a
    /// start already, and can be written with no condition.
    fn gains_by_confining(
        &self,
        drafts: &[Draft],
        strict: &[Draft],
        target: &Diagrams,
    ) -> Result<bool, Stop> {
        for draft in drafts {
            let [_, _, harmless] = self.extents(draft, drafts, strict)?;
            if self.some_state(&harmless.complement())?.is_some() {
                return Ok(true);
            }
        }
        let open = self.objective.open().unwrap_or(&self.starts);
        let starts = self.join(&self.starts, Connective::And, open)?;
        self.are_all_needed(&self.only_in(drafts, &starts)?, target)
    }
}
