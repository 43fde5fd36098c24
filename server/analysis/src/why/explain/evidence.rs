//! Strategies and refutations as data, whole, so that a program can replay them.

use nchatl_checker::{Budget, Ending, Formula, Move, StateId, Unanswered};

use crate::Spec;
use crate::why::sentences::without_chance;
use crate::why::subject::Subject;

use crate::why::sentences::TARGETS_SOUGHT;
use nchatl_checker::{Path, Ranges, Step};

/// Diagrams follow a strategy for at least so many steps.
const STEPS_FOLLOWED: usize = 48;

/// Agents, as inclusive ranges, who play one action; `None` is the nameless one.
pub struct Part {
    pub agents: Vec<(i64, i64)>,
    pub action: Option<String>,
}

pub struct Refutation {
    pub rounds: Vec<Exchange>,
    /// Whether the last state came before. If not, the objective is lost there.
    pub loops: bool,
}

pub struct Exchange {
    pub state: String,
    /// One move of the coalition, as an example.
    pub attempt: Vec<Part>,
    pub reply: Vec<Part>,
    /// Whether the reply defeats every move, not only the example.
    pub beats_all: bool,
    pub next: String,
}

type Evidence = (Option<Vec<(String, Vec<Part>)>>, Option<Refutation>);

pub(super) fn of(
    subject: &Subject<'_>,
    state: StateId,
    budget: &Budget,
) -> Result<Evidence, Unanswered> {
    let Subject { spec, checker, formula, context, .. } = subject.clone().core();
    let Formula::Enforce { coalition, dual, path } = &spec.model.formulas[formula] else {
        return Ok((None, None));
    };
    let mut contest = checker
        .inquiry(budget)
        .listing_up_to(usize::MAX)
        .contest(coalition, *dual, *path, &context)?;
    if contest.wins(state) {
        // The moves are those that the sentences tell of.
        contest.regions(state)?;
        let steps = contest.strategy(state, usize::MAX)?;
        // Diagrams may give only a part of a strategy, which could not be replayed.
        let targets = |step: &Step| {
            step.transitions
                .iter()
                .flat_map(|it| it.targets.ranges())
                .copied()
                .collect::<Ranges>()
                .size() as usize
        };
        let is_whole = !spec.model.is_crowd()
            && steps.len() < STEPS_FOLLOWED
            && steps.iter().all(|step| targets(step) <= TARGETS_SOUGHT);
        if !(contest.is_exhaustive() || matches!(path, Path::Next(_)) || is_whole) {
            return Ok((None, None));
        }
        return Ok((
            Some(
                steps
                    .into_iter()
                    .map(|step| (spec.state_name(step.state), parts(&spec, &step.play)))
                    .collect(),
            ),
            None,
        ));
    }
    let play = contest.counterplay(state, usize::MAX)?;
    if play.ending == Ending::Unfinished {
        return Ok((None, None));
    }
    let rounds = play.rounds.iter().map(|round| Exchange {
        state: spec.state_name(round.state),
        attempt: parts(&spec, &round.attempt),
        reply: parts(&spec, &round.reply),
        beats_all: round.beats_all,
        next: spec.state_name(round.next),
    });
    Ok((None, Some(Refutation { rounds: rounds.collect(), loops: play.ending == Ending::Loop })))
}

fn parts(spec: &Spec, play: &Move) -> Vec<Part> {
    let part = |(action, agents): &(_, nchatl_checker::Coalition)| Part {
        agents: agents.ranges().to_vec(),
        action: Option::map(*action, |action| spec.action_name(action).to_owned()),
    };
    without_chance(play).0.iter().map(part).collect()
}
