//! A game in which a *seeker* tries to reach a goal and an *avoider* tries to prevent that, solved
//! from one start with as few states as may be. It is Liu and Smolka's local algorithm.
//!
//! Where the seeker chooses, every choice is followed, the most promising first. Where the avoider
//! chooses, just one is, until the seeker is shown to win after it. So once nothing is left to
//! follow, the avoider's present choices are a strategy that wins wherever the seeker has not.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::territory::{State, Step};
use crate::Stop;
use crate::budget::Meter;

/// The budget's prices, which stand for memory as well as time.
const POSITION_COST: usize = 100;
const CHOICE_COST: usize = 6;

/// An index into the positions.
type Link = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Unvisited,
    Queued,
    Visited,
    /// By the seeker.
    Won,
}

#[derive(Clone, Copy)]
enum Turn {
    /// The coalition is to move in this state.
    First(State),
    /// It has moved at this position, and the others are to reply.
    Second(Link),
}

struct Position {
    turn: Turn,
    stage: Stage,
    /// A guess at how far the goal is.
    distance: u32,
    /// The choices that have not been followed.
    untried: Vec<Link>,
    /// The positions that have followed a choice to this one.
    followers: SmallVec<[Link; 4]>,
}

pub(super) struct Pursuit {
    seeker_is_first: bool,
    positions: Vec<Position>,
    of_state: FxHashMap<State, Link>,
    /// The nearest to the goal first, and of those the latest.
    queue: BinaryHeap<(Reverse<u32>, Link)>,
    start: Link,
}

impl Pursuit {
    pub(super) fn new(seeker_is_first: bool) -> Pursuit {
        Pursuit {
            seeker_is_first,
            positions: Vec::new(),
            of_state: FxHashMap::default(),
            queue: BinaryHeap::new(),
            start: 0,
        }
    }

    /// All that was found from earlier starts is kept.
    pub(super) fn start_from(&mut self, state: State) {
        let known = self.of_state.get(&state).copied();
        self.start = known.unwrap_or_else(|| self.add(Turn::First(state), 0, Vec::new()));
        self.enqueue(self.start);
    }

    pub(super) fn is_won_from_start(&self) -> bool {
        self.at(self.start).stage == Stage::Won
    }

    /// The state that must be looked at next; `None` once the start is decided. The avoider wins
    /// there unless [`Self::note_goal`] or [`Self::note_step`] is then called for it.
    pub(super) fn next_state(&mut self, meter: &Meter) -> Result<Option<State>, Stop> {
        while !self.is_won_from_start()
            && let Some((_, link)) = self.queue.pop()
        {
            meter.spend(CHOICE_COST * (4 + self.at(link).followers.len()))?;
            let matters = link == self.start
                || self.at(link).followers.iter().any(|&follower| self.is_undecided(follower));
            self.at_mut(link).stage = if matters { Stage::Visited } else { Stage::Unvisited };
            match self.at(link).turn {
                _ if !matters => self.at_mut(link).followers.clear(),
                Turn::First(state) => return Ok(Some(state)),
                Turn::Second(_) => self.open(link),
            }
        }
        Ok(None)
    }

    pub(super) fn note_goal(&mut self, state: State) {
        self.win(self.of_state[&state]);
    }

    pub(super) fn note_step(
        &mut self,
        state: State,
        step: &Step,
        mut distance: impl FnMut(State) -> Result<u32, Stop>,
        meter: &Meter,
    ) -> Result<(), Stop> {
        let link = self.of_state[&state];
        let known = self.positions.len();
        let mut by_class = Vec::with_capacity(step.successors.len());
        for &successor in &step.successors {
            by_class.push(match self.of_state.get(&successor) {
                Some(&link) => link,
                None => self.add(Turn::First(successor), distance(successor)?, Vec::new()),
            });
        }
        let mut choices = Vec::with_capacity(step.moves.len());
        for classes in step.moves.iter() {
            meter.spend(CHOICE_COST * (1 + classes.len()))?;
            choices.push(match classes[..] {
                [only] => by_class[only as usize],
                _ => self.add_reply(link, classes.iter().map(|&it| by_class[it as usize])),
            });
        }
        meter.spend(POSITION_COST * (self.positions.len() - known))?;
        self.at_mut(link).untried = choices;
        self.open(link);
        Ok(())
    }

    fn at(&self, link: Link) -> &Position {
        &self.positions[link as usize]
    }

    fn at_mut(&mut self, link: Link) -> &mut Position {
        &mut self.positions[link as usize]
    }

    fn add(&mut self, turn: Turn, distance: u32, untried: Vec<Link>) -> Link {
        let link = self.positions.len() as Link;
        let followers = SmallVec::new();
        self.positions.push(Position {
            turn,
            stage: Stage::Unvisited,
            distance,
            untried,
            followers,
        });
        if let Turn::First(state) = turn {
            self.of_state.insert(state, link);
        }
        link
    }

    /// The position after a move at `before`. It is as far from the goal as the best reply.
    fn add_reply(&mut self, before: Link, replies: impl Iterator<Item = Link>) -> Link {
        let replies: Vec<_> = replies.collect();
        let distances = replies.iter().map(|&reply| self.at(reply).distance);
        let best = if self.seeker_is_first { distances.max() } else { distances.min() };
        self.add(Turn::Second(before), best.unwrap_or_default(), replies)
    }

    fn is_seekers(&self, link: Link) -> bool {
        matches!(self.at(link).turn, Turn::First(_)) == self.seeker_is_first
    }

    /// A reply matters only for as long as the position before it does.
    fn is_undecided(&self, link: Link) -> bool {
        match self.at(link) {
            Position { stage: Stage::Won, .. } => false,
            Position { turn: Turn::Second(before), .. } => self.is_undecided(*before),
            _ => true,
        }
    }

    fn enqueue(&mut self, link: Link) {
        let position = self.at_mut(link);
        if position.stage == Stage::Unvisited {
            position.stage = Stage::Queued;
            let distance = position.distance;
            self.queue.push((Reverse(distance), link));
        }
    }

    fn follow(&mut self, from: Link, choice: Link) {
        self.at_mut(choice).followers.push(from);
        self.enqueue(choice);
    }

    /// Follows the choices at a position that is visited for the first time.
    fn open(&mut self, link: Link) {
        let mut choices = std::mem::take(&mut self.at_mut(link).untried);
        choices.sort_unstable();
        choices.dedup();
        let is_won = if self.is_seekers(link) {
            let has_won = choices.iter().any(|&choice| self.at(choice).stage == Stage::Won);
            for choice in choices.into_iter().filter(|_| !has_won) {
                self.follow(link, choice);
            }
            has_won
        } else {
            // A way to a position that is followed already adds nothing to search.
            choices
                .sort_by_key(|&it| (self.at(it).stage != Stage::Unvisited, self.at(it).distance));
            self.at_mut(link).untried = choices;
            !self.evade(link)
        };
        if is_won {
            self.win(link);
        }
    }

    /// Follows the avoider's next choice that the seeker has not won. False if none is left.
    fn evade(&mut self, link: Link) -> bool {
        while let Some(choice) = self.at_mut(link).untried.pop() {
            if self.at(choice).stage != Stage::Won {
                self.follow(link, choice);
                return true;
            }
        }
        false
    }

    fn win(&mut self, link: Link) {
        self.at_mut(link).stage = Stage::Won;
        let mut won = vec![link];
        while let Some(link) = won.pop() {
            for follower in std::mem::take(&mut self.at_mut(link).followers) {
                if self.is_undecided(follower)
                    && (self.is_seekers(follower) || !self.evade(follower))
                {
                    self.at_mut(follower).stage = Stage::Won;
                    won.push(follower);
                }
            }
        }
    }
}
