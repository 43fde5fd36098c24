//! The definitions, word for word: every agent by name, and every tuple of actions.

use std::collections::{BTreeSet, HashMap};

use crate::model::{Agents, Flaw, Formula, Model, State, contains};

/// An action for each agent, in order.
pub type Tuple = Vec<Option<usize>>;

pub struct Game<'a> {
    pub model: &'a Model,
    pub states: Vec<State>,
    /// For each state, each tuple with its successor.
    moves: Vec<Vec<(Tuple, usize)>>,
    /// The families and rules that fire under some tuple.
    pub live: BTreeSet<(usize, usize)>,
}

impl<'a> Game<'a> {
    /// The error is every flaw that some tuple runs into.
    pub fn new(model: &'a Model) -> Result<Game<'a>, BTreeSet<Flaw>> {
        let mut game =
            Game { model, states: model.states(), moves: Vec::new(), live: BTreeSet::new() };
        let mut flaws = BTreeSet::new();
        for (from, state) in game.states.iter().enumerate() {
            let tuples = (1..=model.agents).fold(vec![Tuple::new()], |tuples, agent| {
                let actions = model.legal(state, agent, &[]);
                tuples
                    .iter()
                    .flat_map(|tuple| {
                        actions.iter().map(|&action| [&tuple[..], &[action]].concat())
                    })
                    .collect()
            });
            let mut moves = Vec::new();
            for tuple in tuples {
                let count = |action, of: Option<&Agents>| {
                    (1..)
                        .zip(&tuple)
                        .filter(|&(agent, played)| {
                            *played == Some(action) && of.is_none_or(|of| contains(of, agent))
                        })
                        .count() as i64
                };
                match model.step(&game.states, from, &count) {
                    Ok((rule, next)) => {
                        game.live.insert((state.family, rule));
                        moves.push((tuple, next));
                    }
                    Err(flaw) => drop(flaws.insert(flaw)),
                }
            }
            game.moves.push(moves);
        }
        if flaws.is_empty() { Ok(game) } else { Err(flaws) }
    }

    /// Whether the union of `norms` leaves every agent an action in every state.
    pub fn is_legal(&self, norms: &[usize]) -> bool {
        self.states.iter().all(|state| {
            (1..=self.model.agents).all(|agent| !self.model.legal(state, agent, norms).is_empty())
        })
    }

    /// The tuples that can be played at a state while some comply, with their successors.
    pub fn legal_moves(
        &self,
        state: usize,
        norms: &[usize],
        complying: &Agents,
    ) -> Vec<&(Tuple, usize)> {
        let legal = |agent| {
            self.model.legal(
                &self.states[state],
                agent,
                if contains(complying, agent) { norms } else { &[] },
            )
        };
        let legal: Vec<_> = (1..=self.model.agents).map(legal).collect();
        self.moves[state]
            .iter()
            .filter(|(tuple, _)| {
                tuple.iter().zip(&legal).all(|(action, legal)| legal.contains(action))
            })
            .collect()
    }

    /// Whether `side` has a joint move such that every joint move of the others leads into
    /// `target`.
    pub fn can_force(
        &self,
        state: usize,
        side: &Agents,
        norms: &[usize],
        complying: &Agents,
        target: &[bool],
    ) -> bool {
        let mut is_safe = HashMap::<Tuple, bool>::new();
        for (tuple, next) in self.legal_moves(state, norms, complying) {
            let own = (1..)
                .zip(tuple)
                .filter(|&(agent, _)| contains(side, agent))
                .map(|(_, action)| *action)
                .collect();
            *is_safe.entry(own).or_insert(true) &= target[*next];
        }
        is_safe.into_values().any(|is_safe| is_safe)
    }

    pub fn truth(&self, formula: &Formula, norms: &[usize], complying: &Agents) -> Vec<bool> {
        self.model.truth(&self.states, formula, complying, &|state, side, complying, target| {
            self.can_force(state, side, norms, complying, target)
        })
    }
}

pub fn names(states: &[State], truth: &[bool]) -> Vec<String> {
    states
        .iter()
        .zip(truth)
        .filter(|(_, holds)| **holds)
        .map(|(state, _)| state.to_string())
        .collect()
}
