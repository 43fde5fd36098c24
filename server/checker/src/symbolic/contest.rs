//! Moves and plays that show why a coalition operator holds or fails, in a game that is not listed.

use std::rc::Rc;
use std::sync::Arc;

use super::Symbolic;
use super::menus::Setting;
use super::point::Point;
use super::sets::Diagrams;
use crate::arena::{Set, Sides};
use crate::budget::Meter;
use crate::fixpoint::{Objective, Solution};
use crate::shape::Group;
use crate::state_space::Concrete;
use crate::{Ending, Move, Round, StateId, Step, Stop};

/// Each round takes a while, so no play is followed further than this.
const MAX_ROUNDS: usize = 48;

pub(crate) struct SymbolicContest<'a> {
    pub(super) game: &'a Arc<Symbolic>,
    pub(super) setting: Setting,
    pub objective: Objective<Diagrams>,
    pub solution: Arc<Solution<Arc<Symbolic>>>,
    pub meter: Rc<Meter>,
    /// The moves that have been told by regions, each with its states.
    pub(super) regions: Vec<(Arc<Move>, Diagrams)>,
}

impl<'a> SymbolicContest<'a> {
    pub(crate) fn new(
        game: &'a Arc<Symbolic>,
        sides: &Sides,
        objective: Objective<Diagrams>,
        solution: Arc<Solution<Arc<Symbolic>>>,
        meter: Meter,
    ) -> Self {
        SymbolicContest {
            game,
            setting: Setting::of(sides),
            objective,
            solution,
            meter: Rc::new(meter),
            regions: Vec::new(),
        }
    }

    pub(crate) fn is_open(&self, state: StateId) -> bool {
        self.objective.open().is_none_or(|open| open.contains(state))
    }

    /// The set that the coalition aims for in the last round of the fixpoint.
    pub(super) fn final_target(&self) -> &Diagrams {
        if let Objective::Next(target) = &self.objective { target } else { &self.solution.winning }
    }

    pub(super) fn point(&self, state: &Concrete) -> Result<Point<'_>, Stop> {
        let classes = self.solution.history.classes().unwrap_or(&self.final_target().classes);
        let parts = self.regions.iter().flat_map(|(play, _)| &play.0).map(|(_, agents)| agents);
        Point::new(self.game, state, &self.setting, &classes.refined(parts), &[], &self.meter)
    }

    /// The strategy's move at an open state where the coalition wins.
    pub(super) fn winning_move(&self, point: &Point<'_>, state: StateId) -> Result<Move, Stop> {
        if let Some((play, _)) = self.regions.iter().find(|(_, states)| states.contains(state)) {
            let action_of = |agents: &crate::Coalition| {
                play.0.iter().find(|part| !part.1.intersection(agents).is_empty())?.0
            };
            return Ok(point.alike(true, action_of));
        }
        let into = match self.objective {
            Objective::Reach { .. } => point.leading_into(&self.solution.history.before(
                self.game,
                &self.game.space.concrete(state),
                &self.meter,
            )?)?,
            _ => point.leading_into(self.final_target())?,
        };
        Ok(point.move_into(&into)?.expect("the state is winning"))
    }

    pub(crate) fn step(&self, state: StateId) -> Result<Option<Step>, Stop> {
        if !self.is_open(state) {
            return Ok(None);
        }
        let concrete = self.game.space.concrete(state);
        let point = self.point(&concrete)?;
        let play = self.winning_move(&point, state)?;
        let layout = self.game.layout_at(&concrete, &self.meter)?.map_err(|_| Stop::Overflow)?;
        let Setting { coalition, complying, bans, .. } = &self.setting;
        let opponents = coalition.opponents(self.game.blueprint.agents);
        let others = Group::new(
            &layout,
            &opponents,
            &self.game.forbidden_at(bans, &concrete),
            complying,
            &self.meter,
        )?;
        let totals = play.committed(&layout).joined(&others).totals().into();
        Ok(Some(Step {
            state,
            transitions: point.transitions(&play)?,
            play: Arc::new(play),
            totals,
        }))
    }

    /// The first steps on the way from the start. Each may leave out successors.
    pub(crate) fn strategy(&self, start: StateId, limit: usize) -> Result<Vec<Step>, Stop> {
        let mut states = indexmap::IndexSet::from([start]);
        let mut steps = Vec::new();
        let mut visited = 0;
        let limit = if matches!(self.objective, Objective::Next(_)) {
            limit.min(1)
        } else {
            limit.min(MAX_ROUNDS)
        };
        while let Some(&state) = states.get_index(visited).filter(|_| steps.len() < limit) {
            visited += 1;
            let Some(step) = self.step(state)? else { continue };
            let targets = step
                .transitions
                .iter()
                .flat_map(|it| it.targets.ranges())
                .flat_map(|&(low, high)| low..=high);
            states.extend(targets.map(|next| StateId::new(next as usize)));
            steps.push(step);
        }
        Ok(steps)
    }

    /// How the others keep play out of `target`. Where they can, they go back to one of the `earlier` states.
    fn round_avoiding(
        &self,
        state: &Concrete,
        target: &Diagrams,
        earlier: &[Concrete],
    ) -> Result<(Round, Concrete), Stop> {
        let point = self.point(state)?;
        let into = point.leading_into(target)?;
        // The most telling attempt is one that would succeed if the others helped.
        let attempt = point
            .some_move(true, &point.for_some(false, &into)?)?
            .unwrap_or_else(|| point.alike(true, |_| None));
        let mut ways = earlier
            .iter()
            .rev()
            .take(2)
            .map(|it| point.leading_to(it, point.classes()))
            .collect::<Result<Vec<_>, _>>()?;
        ways.push(into.not());
        let mut found = None;
        for beats_all in [true, false] {
            for way in &ways {
                if found.is_none() {
                    let replies = if beats_all {
                        point.for_some(true, &way.not())?.not()
                    } else {
                        point.after(true, &attempt, way)
                    };
                    found = point.some_move(false, &replies)?.map(|reply| (reply, beats_all));
                }
            }
        }
        let (reply, beats_all) = found.expect("the state is losing");
        let (_, next) = point.outcome([&attempt, &reply])?;
        let [state, successor] = [state, &next].map(|it| self.game.space.state(it.clone()));
        Ok((Round { state, attempt, reply, beats_all, next: successor }, next))
    }

    pub(crate) fn follow_play(
        &self,
        start: StateId,
        limit: usize,
        visit: &mut dyn FnMut(Round),
    ) -> Result<Ending, Stop> {
        let mut earlier = Vec::new();
        let mut state = self.game.space.concrete(start);
        let mut id = start;
        while self.is_open(id)
            && (earlier.is_empty() || !matches!(self.objective, Objective::Next(_)))
        {
            if earlier.contains(&state) {
                return Ok(Ending::Loop);
            }
            if earlier.len() == limit.min(MAX_ROUNDS) {
                return Ok(Ending::Unfinished);
            }
            earlier.push(state.clone());
            let (round, next) = match self.objective {
                Objective::Stay { .. } => self.round_avoiding(
                    &state,
                    &self.solution.history.before(self.game, &state, &self.meter)?.complement(),
                    &[],
                )?,
                Objective::Reach { .. } => {
                    self.round_avoiding(&state, self.final_target(), &earlier)?
                }
                Objective::Next(_) => self.round_avoiding(&state, self.final_target(), &[])?,
            };
            state = next;
            id = round.next;
            visit(round);
        }
        Ok(Ending::Violation)
    }

    /// The coalition's move, and a reply that is as bad for it as any that is found.
    pub(crate) fn turn(&self, state: StateId) -> Result<[Move; 2], Stop> {
        let concrete = self.game.space.concrete(state);
        if !self.is_open(state) {
            return self
                .round_avoiding(&concrete, &self.game.nothing(), &[])
                .map(|(round, _)| [round.attempt, round.reply]);
        }
        if !self.solution.winning.contains(state) {
            let mut first = None;
            self.follow_play(state, 1, &mut |round| first = Some(round))?;
            return Ok(first.map(|round| [round.attempt, round.reply]).expect("the state is open"));
        }
        let point = self.point(&concrete)?;
        let play = self.winning_move(&point, state)?;
        // One that leaves the objective open, and changes something.
        let mut replies = self.game.order.constant(true);
        let mut reply = point.alike(false, |_| None);
        let open = self.objective.open().map(|open| point.leading_into(open)).transpose()?;
        for wish in open.into_iter().chain([point.leading_to(&concrete, point.classes())?.not()]) {
            let narrower = replies.and(&point.after(true, &play, &wish), &self.meter)?;
            if let Some(found) = point.some_move(false, &narrower)? {
                reply = found;
                replies = narrower;
            }
        }
        Ok([play, reply])
    }
}
