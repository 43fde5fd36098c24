//! A play that defeats the coalition, in sentences. What repeats is told once, and the end always.

use nchatl_checker::{Contest, Ending, Round, StateId, Unanswered};

use super::Sentence;
use crate::numbered::Numbered;
use crate::wording::{amount, counted};

/// Of a play with many different stretches, so many are told at its start and at its end.
const FIRST_TOLD: usize = 5;
const LAST_TOLD: usize = 2;

/// Up to so many stretches in a row can be seen to repeat.
const LONGEST_PERIOD: usize = 4;

/// A play of up to so many rounds is also given as its states.
const TRAIL_SHOWN: usize = 4;

pub(super) struct Told {
    pub sentences: Vec<Sentence>,
    /// Its first round and how it ends.
    pub summary: Vec<String>,
    /// The state at which the objective is lost, if it ends so.
    pub lost_at: Option<StateId>,
}

struct Stretch {
    kind: Kind,
    rounds: usize,
    end: StateId,
}

enum Kind {
    /// Every round has the moves of this one, which is the first.
    Same(Round),
    /// The stretches just before it, so many of them, come again and again.
    Repeat(usize),
    /// Rounds that are not told.
    Skipped,
}

impl Stretch {
    fn has_moves_of(&self, round: &Round) -> bool {
        matches!(&self.kind, Kind::Same(own) if own.attempt == round.attempt && own.reply == round.reply && own.beats_all == round.beats_all)
    }

    fn is_like(&self, other: &Stretch) -> bool {
        matches!(&other.kind, Kind::Same(round) if self.has_moves_of(round))
            && self.rounds == other.rounds
    }
}

/// A play so far, in bounded memory.
#[derive(Default)]
struct Folded(Vec<Stretch>);

impl Folded {
    fn push(&mut self, round: Round) {
        if let Some(last) = self.0.last_mut().filter(|last| last.has_moves_of(&round)) {
            last.rounds += 1;
            last.end = round.next;
            return;
        }
        self.fold_repeat();
        self.skip_down_to(2 * LONGEST_PERIOD + 1);
        self.0.push(Stretch { rounds: 1, end: round.next, kind: Kind::Same(round) });
    }

    /// Folds the last few stretches, if they repeat those before them.
    fn fold_repeat(&mut self) {
        for period in 2..=LONGEST_PERIOD.min(self.0.len() / 2) {
            let (before, last) = self.0.split_at(self.0.len() - period);
            let is_extension =
                matches!(before[before.len() - 1].kind, Kind::Repeat(known) if known == period);
            let pattern = &before[..before.len() - usize::from(is_extension)];
            if pattern.len() < period
                || !pattern[pattern.len() - period..].iter().zip(last).all(|(a, b)| a.is_like(b))
            {
                continue;
            }
            let start = pattern.len();
            self.merge(start..self.0.len(), Kind::Repeat(period));
            return;
        }
    }

    /// Leaves the first stretches and so many at the end.
    fn skip_down_to(&mut self, last: usize) {
        let mut end = self.0.len().saturating_sub(last);
        if end <= FIRST_TOLD + 1 {
            return;
        }
        // A repeat makes no sense without what it repeats.
        if let Some(cut) = (end..self.0.len()).rfind(
            |&place| matches!(self.0[place].kind, Kind::Repeat(period) if place - period < end),
        ) {
            end = cut + 1;
        }
        self.merge(FIRST_TOLD..end, Kind::Skipped);
    }

    fn merge(&mut self, places: std::ops::Range<usize>, kind: Kind) {
        let rounds = self.0[places.clone()].iter().map(|stretch| stretch.rounds).sum();
        let end = self.0[places.end - 1].end;
        self.0.splice(places, [Stretch { kind, rounds, end }]);
    }
}

/// Follows the play from `start` for up to `limit` rounds.
pub(super) fn tell(
    spec: Numbered<'_>,
    contest: &mut Contest<'_>,
    start: StateId,
    limit: usize,
) -> Result<Told, Unanswered> {
    let quoted = |state| format!("`{}`", spec.state_name(state));
    let mut folded = Folded::default();
    let mut trail = vec![start];
    let mut first = None;
    let ending = contest.follow_play(start, limit, &mut |round| {
        trail.extend((trail.len() <= TRAIL_SHOWN).then_some(round.next));
        first.get_or_insert_with(|| spec.round(&round));
        folded.push(round);
    })?;
    folded.fold_repeat();
    folded.skip_down_to(LAST_TOLD);

    let sentence = |Stretch { kind, rounds, end }: &Stretch| match kind {
        Kind::Same(round) if *rounds == 1 => (spec.round(round), Some(round.state)),
        Kind::Same(round) => {
            let exchange = spec.exchange(round, &format!("play comes to {}", quoted(*end)));
            (
                format!(
                    "for {} from {}, {exchange}",
                    counted(*rounds, "round"),
                    quoted(round.state)
                ),
                Some(round.state),
            )
        }
        Kind::Repeat(period) => (
            format!(
                "the last {period} lines repeat for {}, up to {}",
                counted(*rounds, "more round"),
                quoted(*end)
            ),
            None,
        ),
        Kind::Skipped => (
            format!("and so on, for {}, up to {}", counted(*rounds, "more round"), quoted(*end)),
            None,
        ),
    };
    let mut sentences: Vec<_> = folded.0.iter().map(sentence).collect();
    let rounds: usize = folded.0.iter().map(|stretch| stretch.rounds).sum();
    let end = folded.0.last().map_or(start, |last| last.end);
    let states = trail.into_iter().map(quoted).collect::<Vec<_>>().join(" → ");
    let closing = match (ending, rounds <= TRAIL_SHOWN) {
        (Ending::Loop, true) => {
            Some(format!("the play {states} is a loop, so it can go on like this forever"))
        }
        (Ending::Loop, false) => Some(format!(
            "after {} rounds play is back at {}, so it can go on like this forever",
            amount(rounds),
            quoted(end)
        )),
        (Ending::Unfinished, _) => Some(format!(
            "the play begins {states}, and goes on for over {}",
            counted(rounds, "round")
        )),
        (Ending::Violation, true) => {
            (rounds > 1).then(|| format!("the play {states} ends with that goal lost"))
        }
        (Ending::Violation, false) => {
            Some(format!("after {} rounds that goal is lost, at {}", amount(rounds), quoted(end)))
        }
    };
    // After a violation, the reasons that follow say where and what.
    sentences.extend(
        closing.clone().filter(|_| ending != Ending::Violation).map(|closing| (closing, None)),
    );
    Ok(Told {
        sentences,
        summary: first.into_iter().chain(closing).collect(),
        lost_at: (ending == Ending::Violation).then_some(end),
    })
}
