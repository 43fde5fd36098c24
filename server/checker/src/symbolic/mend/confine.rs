//! Keeps bans to the states that play cannot avoid. A ban anywhere else could be lifted.

use super::Mender;
use crate::arena::{Connective, Direction, Set};
use crate::fixpoint::Objective;
use crate::symbolic::Diagrams;
use crate::symbolic::menus::{Draft, Setting};
use crate::{Coalition, Stop};

/// So many times, one of the coalition's ways is given up in the hope that only one is then left.
const CHOICES_OF_WAY: usize = 8;

impl Mender<'_> {
    /// False if it is not known that play can be forced to all the states that keep a ban.
    pub(super) fn confine(&self, drafts: &mut Vec<Draft>) -> Result<bool, Stop> {
        let can_steer = self.objective.open().is_some() && !self.setting.coalition.is_empty();
        if !can_steer && let Some(reached) = self.reached(drafts)? {
            *drafts = self.only_in(drafts, &reached)?;
            return Ok(true);
        }
        // A coalition may be able to steer around any state but a start.
        Ok(self.keep_only_in(drafts, &self.starts)?
            || (self.game.blueprint.locals == 0 && self.keep_unavoidable(drafts)?))
    }

    /// Lifts the bans at the states that the coalition can win without. False if some are left.
    pub(super) fn keep_unavoidable(&self, drafts: &mut Vec<Draft>) -> Result<bool, Stop> {
        let game = self.game;
        for _ in 0..CHOICES_OF_WAY {
            let lost =
                self.join(&self.starts, Connective::AndNot, &self.winning_around(drafts)?)?;
            let unavoidable =
                game.as_own_probe(&game.if_inhabited(&lost, self.meter)?, self.meter)?;
            if self.keep_only_in(drafts, &unavoidable)? {
                return Ok(true);
            }
            // It can do without each, but not without all: there are several ways, and one must go.
            let avoidable = self.join(&self.banned(drafts)?, Connective::AndNot, &unavoidable)?;
            let Some(state) = self.some_state(&avoidable)? else { break };
            let state = game.only(game.space.family_of(state), &game.space.parameters(state));
            *drafts = self.only_in(drafts, &state.complement())?;
        }
        Ok(false)
    }

    /// The states that have a ban.
    fn banned(&self, drafts: &[Draft]) -> Result<Diagrams, Stop> {
        let add = |all, draft: &Draft| self.join(&all, Connective::Or, &draft.states);
        drafts.iter().try_fold(self.game.nothing(), add)
    }

    /// Where play can come while the objective is open, whatever the coalition does within the drafts.
    pub(super) fn reached(&self, drafts: &[Draft]) -> Result<Option<Diagrams>, Stop> {
        let Some(open) = self.objective.open() else { return Ok(Some(self.starts.clone())) };
        let setting = Setting { coalition: Coalition::default(), ..self.with(drafts) };
        self.game.reached_under(&setting, [&self.starts, open], self.meter)
    }

    /// For each state with a ban as the probe: where the coalition wins without coming to it.
    /// First the bans are lifted where the objective is settled or lost, as they do nothing there.
    pub(super) fn winning_around(&self, drafts: &mut Vec<Draft>) -> Result<Diagrams, Stop> {
        let game = self.game;
        let winning = self.winning(drafts)?;
        let (won, open, direction) = match &self.objective {
            Objective::Next(_) => unreachable!("one round has no states on the way"),
            Objective::Reach { won, open } => (won, open, Direction::Growing),
            Objective::Stay { won, open } => (won, open, Direction::Shrinking),
        };
        let open = self.join(open, Connective::And, &winning)?;
        *drafts = self.only_in(drafts, &open)?;
        let probes = game.if_probe_in(&self.banned(drafts)?, self.meter)?;
        let open = self.join(&open, Connective::And, &probes)?;
        let open = self.join(&open, Connective::AndNot, &game.probe(self.meter)?)?;
        let start = match direction {
            Direction::Growing => Diagrams::clone(won),
            Direction::Shrinking => self.join(won, Connective::Or, &open)?,
        };
        Ok(game.saturate(&self.with(drafts), [&start, &open], direction, self.meter)?.0)
    }

    /// Lifts the bans elsewhere, if the rest are enough.
    pub(super) fn keep_only_in(
        &self,
        drafts: &mut Vec<Draft>,
        states: &Diagrams,
    ) -> Result<bool, Stop> {
        let confined = self.only_in(drafts, states)?;
        let is_enough = self.if_enough(&confined)?.is_some();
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
}
