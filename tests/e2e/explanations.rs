//! Replays strategies and refutations tuple by tuple, and compares `comply` with trying every
//! subset.

use std::collections::HashMap;

use nchatl_analysis::why::{self, Part, Refutation};
use nchatl_analysis::{Bounds, Cancel};
use nchatl_test_support::model::{Agents, Formula, Operator, contains};
use nchatl_test_support::plain::{Game, Tuple};
use nchatl_test_support::random::{self, Flavour};

use crate::binary::seeds;
use crate::definitions::{ROUTES, by_route};

/// The coalition operator under any leading `<B>` and names, with who complies there.
pub(crate) fn leading_operator<'a>(
    named: &'a [Formula],
    formula: &'a Formula,
    complying: Agents,
) -> Option<(&'a Operator, Agents)> {
    match formula {
        Formula::Enforce(operator) => Some((operator, complying)),
        Formula::Comply(agents, body) => leading_operator(named, body, agents.clone()),
        Formula::Named(name) => leading_operator(named, &named[*name], complying),
        _ => None,
    }
}

pub(crate) fn action_of(part: &Part) -> Option<usize> {
    part.action.as_ref().map(|name| name[1..].parse().unwrap())
}

/// One operator as a game: where its coalition has won already, and where it still has to play.
pub(crate) struct Replay<'a> {
    game: &'a Game<'a>,
    operator: &'a Operator,
    norms: &'a [usize],
    complying: Agents,
    won: Vec<bool>,
    pub open: Vec<bool>,
    /// Whether playing forever in the open states wins.
    pub may_stall: bool,
}

impl<'a> Replay<'a> {
    pub(crate) fn new(
        game: &'a Game<'a>,
        operator: &'a Operator,
        norms: &'a [usize],
        complying: Agents,
    ) -> Replay<'a> {
        let [goal, meanwhile] = [&operator.goal, &operator.meanwhile]
            .map(|formula| game.truth(formula, norms, &complying));
        let is_open = |at: usize| match operator.path {
            'X' => false,
            'G' => goal[at],
            path => !goal[at] && (path == 'F' || meanwhile[at]),
        };
        let open: Vec<_> = (0..goal.len()).map(is_open).collect();
        let won = (0..goal.len()).map(|at| !open[at] && goal[at] != operator.dual).collect();
        Replay {
            game,
            operator,
            norms,
            complying,
            won,
            open,
            may_stall: (operator.path == 'G') != operator.dual,
        }
    }

    pub(crate) fn index(&self, name: &str) -> usize {
        self.game.states.iter().position(|state| state.to_string() == name).unwrap()
    }

    /// The successors under the legal tuples that agree with each play. A play must cover its side
    /// exactly.
    pub(crate) fn outcomes(&self, state: usize, plays: &[(&[Part], bool)]) -> Vec<usize> {
        for (&(play, is_coalition), agent) in plays
            .iter()
            .flat_map(|play| (1..=self.game.model.agents).map(move |agent| (play, agent)))
        {
            let covering = play.iter().filter(|part| contains(&part.agents, agent)).count();
            assert_eq!(
                covering,
                usize::from(contains(&self.operator.coalition, agent) == is_coalition)
            );
        }
        let parts = || plays.iter().flat_map(|(play, _)| *play);
        let agrees = |tuple: &Tuple| {
            (1..).zip(tuple).all(|(agent, action)| {
                parts().all(|it| !contains(&it.agents, agent) || action_of(it) == *action)
            })
        };
        let moves = self.game.legal_moves(state, self.norms, &self.complying);
        let outcomes: Vec<_> =
            moves.into_iter().filter(|(tuple, _)| agrees(tuple)).map(|(_, next)| *next).collect();
        assert!(!outcomes.is_empty(), "the play is not legal");
        outcomes
    }

    /// Follows every play from `state`. `visits` is true for the states on the current one.
    fn strategy(
        &self,
        strategy: &HashMap<usize, &[Part]>,
        state: usize,
        visits: &mut HashMap<usize, bool>,
    ) {
        let is_first = self.operator.path == 'X' && visits.is_empty();
        if !(self.open[state] || is_first) {
            return assert!(self.won[state]);
        }
        if let Some(&is_on_path) = visits.get(&state) {
            return assert!(self.may_stall || !is_on_path, "the strategy goes round in a circle");
        }
        visits.insert(state, true);
        self.outcomes(state, &[(strategy[&state], true)])
            .into_iter()
            .for_each(|next| self.strategy(strategy, next, visits));
        visits.insert(state, false);
    }

    fn refutation(&self, refutation: &Refutation, start: usize, wins: &[bool]) {
        let is_next = self.operator.path == 'X';
        let mut path = vec![start];
        let good = if is_next { &self.won } else { wins };
        let others = (1..=self.game.model.agents)
            .filter(|&it| !contains(&self.operator.coalition, it))
            .map(|it| (it, it))
            .collect();
        for round in &refutation.rounds {
            let state = self.index(&round.state);
            let next = self.index(&round.next);
            assert!(path.last() == Some(&state) && (self.open[state] || is_next) && !good[next]);
            assert_eq!(
                self.outcomes(state, &[(&round.attempt, true), (&round.reply, false)]),
                [next]
            );
            let bad: Vec<_> = good.iter().map(|is_good| !is_good).collect();
            if round.beats_all {
                assert!(
                    self.outcomes(state, &[(&round.reply, false)])
                        .into_iter()
                        .all(|next| bad[next])
                );
            } else if !self.may_stall || is_next {
                assert!(
                    !self.game.can_force(state, &others, self.norms, &self.complying, &bad),
                    "one reply does beat every move"
                );
            }
            path.push(next);
        }
        let last = path.pop().unwrap();
        assert!(if refutation.loops {
            !self.may_stall && path.contains(&last)
        } else {
            !self.open[last] && !self.won[last]
        });
        assert!(!is_next || refutation.rounds.len() == 1);
    }
}

/// Names the spec when an assertion fails below it.
pub(crate) struct Blame(pub String);

impl Drop for Blame {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

#[test]
fn strategies_win_and_refutations_refute() {
    let mut strategies = 0;
    let mut dependent_replies = 0;
    for seed in seeds(250) {
        let flavour = if seed % 31 == 0 {
            Flavour { agents: (1, 3), stretch: 6, ..Flavour::TINY }
        } else {
            Flavour::TINY
        };
        let model = random::model(seed, flavour);
        let game = Game::new(&model).unwrap();
        let text = model.to_string();
        let analysis = by_route(&text, ROUTES[seed as usize % ROUTES.len()]);
        for ((formula, norms), check) in model
            .checks
            .iter()
            .zip(analysis.checks())
            .filter(|((_, norms), _)| game.is_legal(norms))
        {
            let Some((operator, complying)) = leading_operator(&model.named, formula, vec![])
            else {
                continue;
            };
            let wins: Vec<_> = game
                .truth(formula, norms, &vec![])
                .into_iter()
                .map(|holds| holds != operator.dual)
                .collect();
            let replay = Replay::new(&game, operator, norms, complying);
            for (start, state) in game.states.iter().enumerate() {
                let _blame = Blame(format!("seed {seed}, {:?} at {state}:\n{text}", check.name));
                let explanation = why::explain(
                    &analysis,
                    check.span.start(),
                    Some(&state.to_string()),
                    true,
                    &Cancel::default(),
                )
                .unwrap();
                assert_eq!(explanation.holds, wins[start] != operator.dual);
                if wins[start] {
                    let strategy: HashMap<_, _> = explanation
                        .strategy
                        .as_ref()
                        .unwrap()
                        .iter()
                        .map(|(at, play)| (replay.index(at), &play[..]))
                        .collect();
                    let mut visits = HashMap::new();
                    replay.strategy(&strategy, start, &mut visits);
                    assert_eq!(
                        visits.len(),
                        strategy.len(),
                        "the strategy has a move where none is needed"
                    );
                    strategies += usize::from(strategy.len() > 1);
                } else {
                    let refutation = explanation.refutation.unwrap();
                    replay.refutation(&refutation, start, &wins);
                    dependent_replies +=
                        refutation.rounds.iter().filter(|round| !round.beats_all).count();
                }
            }
        }
    }
    assert!(strategies > 100 && dependent_replies > 20, "{strategies}, {dependent_replies}");
}

#[test]
fn comply_agrees_with_trying_every_subset() {
    let mut needing_some = 0;
    let mut hurt_by_more = 0;
    for seed in seeds(1000) {
        let make = if seed % 2 == 0 { random::model } else { random::duel };
        let model = make(
            seed,
            Flavour { agents: (2, 5), rich: false, roles: seed % 4 < 2, ..Flavour::TINY },
        );
        let game = Game::new(&model).unwrap();
        let text = model.to_string();
        let analysis = by_route(&text, ROUTES[seed as usize % ROUTES.len()]);
        for ((formula, norms), check) in model
            .checks
            .iter()
            .zip(analysis.checks())
            .filter(|((_, norms), _)| game.is_legal(norms))
        {
            let (coalition, body) = match formula {
                Formula::Comply(coalition, body) => (coalition.clone(), &**body),
                Formula::Named(_) => continue,
                _ => (vec![(1, model.agents)], formula),
            };
            let members: Vec<_> =
                (1..=model.agents).filter(|&agent| contains(&coalition, agent)).collect();
            let is_enough = |agents: &Agents| game.truth(body, norms, agents)[0];
            let subset = |mask: usize| {
                members
                    .iter()
                    .enumerate()
                    .filter(|(bit, _)| mask >> bit & 1 == 1)
                    .map(|(_, &it)| (it, it))
                    .collect::<Agents>()
            };
            let (enough, lacking): (Vec<_>, Vec<_>) =
                (0..1 << members.len()).map(subset).partition(is_enough);
            let smallest = enough.iter().map(|agents| agents.len() as i64).min();
            let tolerates = lacking
                .iter()
                .map(|agents| (members.len() - agents.len()) as i64 - 1)
                .min()
                .unwrap_or(members.len() as i64);

            let _blame = Blame(format!("seed {seed}, {:?}:\n{text}", check.name));
            let report =
                why::comply(&analysis, check.span.start(), &Cancel::default(), &|_| ()).unwrap();
            let exactly = |figure| Bounds { low: figure, high: figure };
            assert_eq!(
                (report.smallest, report.tolerates),
                (smallest.map(exactly), (tolerates >= 0).then(|| exactly(tolerates)))
            );
            let example = report.example.map(|ranges| {
                ranges
                    .into_iter()
                    .flat_map(|(low, high)| low..=high)
                    .map(|it| (it, it))
                    .collect::<Agents>()
            });
            assert_eq!(
                example.as_ref().filter(|&it| enough.contains(it)).map(|it| it.len() as i64),
                smallest
            );
            needing_some += usize::from(smallest > Some(0));
            hurt_by_more += usize::from(smallest.is_some() && tolerates < 0);
        }
    }
    assert!(needing_some > 20 && hurt_by_more > 10, "{needing_some}, {hurt_by_more}");
}
