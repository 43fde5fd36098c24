//! The game of a spec, state by state and tuple by tuple.

use std::collections::{BTreeMap, BTreeSet};

use super::{Action, Agents, COLOURS, Formula, LOCALS, Line, Scope, Spec, State};

type Tuple = Vec<Option<Action>>;

pub struct Game<'a> {
    spec: &'a Spec,
    states: Vec<State>,
    /// For each state, each tuple with each successor that chance can pick.
    moves: Vec<Vec<(Tuple, usize)>>,
}

pub struct Answer {
    /// Each state's name, with whether the check holds there.
    pub states: Vec<(String, bool)>,
    pub initially: bool,
}

fn product<T: Clone>(choices: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    choices.fold(vec![Vec::new()], |lists, next| {
        lists
            .iter()
            .flat_map(|list| {
                next.iter().map(|item| [&list[..], std::slice::from_ref(item)].concat())
            })
            .collect()
    })
}

fn named_for(line: &Line, scope: &Scope<'_>, agent: i64) -> BTreeSet<Action> {
    line.of(scope)
        .into_iter()
        .filter(|(_, agents)| agents >> agent & 1 == 1)
        .map(|(action, _)| action)
        .collect()
}

impl Spec {
    fn declared_states(&self) -> Vec<State> {
        let mut states = Vec::new();
        for (family, definition) in self.families.iter().enumerate() {
            let values = |place: usize| match place.min(3) {
                parameter if !definition.has[parameter] => vec![0],
                2 if family == 1 => vec![2, 1, 0],
                0 | 2 => vec![0, 1, 2],
                _ => vec![0, 1],
            };
            let agents = if self.locals > 0 { self.agents } else { 0 };
            for values in product((0..3 + self.agents as usize).map(values)) {
                let all = product((0..agents).map(|_| (0..self.locals).collect()));
                states.extend(all.into_iter().map(|locals| State {
                    family,
                    values: values.clone(),
                    locals,
                }));
            }
        }
        states
    }

    fn offered(&self, state: &State, agent: i64) -> BTreeSet<Action> {
        self.families[state.family]
            .offers
            .iter()
            .flat_map(|line| named_for(line, &Scope::at(state), agent))
            .collect()
    }

    fn legal(&self, state: &State, agent: i64) -> BTreeSet<Action> {
        let offered = self.offered(state, agent);
        let mut legal = offered.clone();
        for (_, is_requirement, line) in self.bans.iter().filter(|ban| ban.0 == state.family) {
            let named = &named_for(line, &Scope::at(state), agent) & &offered;
            legal.retain(|action| {
                if *is_requirement {
                    named.is_empty() || named.contains(action)
                } else {
                    !named.contains(action)
                }
            });
        }
        legal
    }

    fn moves(&self, state: &State) -> Vec<(Tuple, State)> {
        let family = &self.families[state.family];
        let mut moves = Vec::new();
        for tuple in product(
            (1..=self.agents)
                .map(|agent| self.offered(state, agent).into_iter().map(Some).collect()),
        ) {
            let scope = Scope { tuple: &tuple, ..Scope::at(state) };
            let next_local = |(agent, &local): (i64, &usize)| {
                let played = tuple[agent as usize - 1].unwrap();
                family
                    .changes
                    .iter()
                    .find(|(_, line)| named_for(line, &scope, agent).contains(&played))
                    .map_or(local, |it| it.0)
            };
            let locals: Vec<_> = (1..).zip(&state.locals).map(next_local).collect();
            let (_, targets) = family.rules.iter().find(|(guard, _)| guard.of(&scope)).unwrap();
            moves.extend(targets.iter().map(|target| {
                (tuple.clone(), State { locals: locals.clone(), ..target.of(&scope) })
            }));
        }
        moves
    }

    fn name(&self, state: &State) -> String {
        let values = &state.values;
        let array = values[3..].iter().map(i64::to_string).collect::<Vec<_>>().join(",");
        let all = [
            values[0].to_string(),
            (values[1] == 1).to_string(),
            COLOURS[values[2] as usize].to_owned(),
            format!("[{array}]"),
        ];
        let shown: Vec<_> = all
            .into_iter()
            .zip(self.families[state.family].has)
            .filter(|it| it.1)
            .map(|it| it.0)
            .collect();
        let indices =
            if shown.is_empty() { String::new() } else { format!("[{}]", shown.join(",")) };
        let locals: Vec<_> = (1..)
            .zip(&state.locals)
            .map(|(agent, &local)| format!("agent {agent} {}", LOCALS[local]))
            .collect();
        let locals =
            if locals.is_empty() { String::new() } else { format!(", with {}", locals.join(", ")) };
        format!("s{}{indices}{locals}", state.family)
    }
}

impl<'a> Game<'a> {
    pub fn new(spec: &'a Spec) -> Game<'a> {
        let mut states = spec.declared_states();
        if spec.is_reachable_only {
            let mut reached: BTreeSet<_> =
                states.iter().filter(|state| spec.initial.of(&Scope::at(state))).cloned().collect();
            let mut pending: Vec<_> = reached.iter().cloned().collect();
            while let Some(state) = pending.pop() {
                pending.extend(
                    spec.moves(&state)
                        .into_iter()
                        .map(|(_, next)| next)
                        .filter(|next| reached.insert(next.clone())),
                );
            }
            states.retain(|state| reached.contains(state));
        }
        let places: BTreeMap<_, _> = states.iter().zip(0..).collect();
        let numbered = |state| {
            spec.moves(state).into_iter().map(|(tuple, next)| (tuple, places[&next])).collect()
        };
        Game { spec, moves: states.iter().map(numbered).collect(), states: states.clone() }
    }

    /// `None` if the spec has an error: a norm that leaves someone no action, or, with
    /// `reachable`, a state after `initial` or `at` that there is not.
    pub fn answers(&self) -> Option<Vec<Answer>> {
        let spec = self.spec;
        let is_legal = self
            .states
            .iter()
            .all(|state| (1..=spec.agents).all(|agent| !spec.legal(state, agent).is_empty()));
        let has_places =
            spec.bans.iter().all(|ban| self.states.iter().any(|state| state.family == ban.0));
        let answer = |check| {
            let truth = self.truth(check, 0, &[]);
            let each = || self.states.iter().zip(&truth);
            Answer {
                states: each().map(|(state, &holds)| (spec.name(state), holds)).collect(),
                initially: each()
                    .all(|(state, &holds)| holds || !spec.initial.of(&Scope::at(state))),
            }
        };
        (is_legal && has_places).then(|| spec.checks.iter().map(answer).collect())
    }

    /// For each legal move of the side, the states that can come of it.
    fn outcomes(&self, state: usize, side: Agents, complying: Agents) -> Vec<Vec<usize>> {
        let legal: Vec<_> = (1..=self.spec.agents)
            .map(|agent| self.spec.legal(&self.states[state], agent))
            .collect();
        let mut outcomes = BTreeMap::<Tuple, Vec<usize>>::new();
        for (tuple, next) in &self.moves[state] {
            let each = || (1..).zip(tuple);
            if each().all(|(agent, action)| {
                complying >> agent & 1 == 0 || legal[agent - 1].contains(&action.unwrap())
            }) {
                let own =
                    each().filter(|(agent, _)| side >> agent & 1 == 1).map(|(_, action)| *action);
                outcomes.entry(own.collect()).or_default().push(*next);
            }
        }
        outcomes.into_values().collect()
    }

    fn truth(&self, formula: &Formula, complying: Agents, bound: &[i64]) -> Vec<bool> {
        let nowhere = State::default();
        let outside = Scope { bound: bound.to_vec(), ..Scope::at(&nowhere) };
        let each =
            |holds: &dyn Fn(usize) -> bool| (0..self.states.len()).map(holds).collect::<Vec<_>>();
        let joined = |is_all: bool, parts: Vec<Vec<bool>>| {
            each(&|at| parts.iter().any(|part| part[at] != is_all) != is_all)
        };
        match formula {
            Formula::Atom(atom) => {
                each(&|at| atom.of(&Scope { state: &self.states[at], ..outside.clone() }))
            }
            Formula::Not(body) => {
                self.truth(body, complying, bound).iter().map(|holds| !holds).collect()
            }
            Formula::Join(is_all, parts) => joined(
                *is_all,
                parts.iter().map(|part| self.truth(part, complying, bound)).collect(),
            ),
            Formula::Quantified(is_all, body) => joined(
                *is_all,
                (1..=self.spec.agents)
                    .map(|agent| self.truth(body, complying, &outside.with(agent).bound))
                    .collect(),
            ),
            Formula::Call(argument) => {
                self.truth(&self.spec.function, complying, &[argument.of(&outside)])
            }
            Formula::Comply(agents, body) => self.truth(body, agents.of(&outside), bound),
            Formula::Enforce(side, is_dual, path, goal) => {
                let goal = self.truth(goal, complying, bound);
                let outcomes: Vec<_> = (0..goal.len())
                    .map(|at| self.outcomes(at, side.of(&outside), complying))
                    .collect();
                let step = |at: usize, set: &[bool]| {
                    outcomes[at].iter().any(|all| all.iter().all(|&next| set[next] != *is_dual))
                        != *is_dual
                };
                let mut set = goal.clone();
                loop {
                    let next = each(&|at| match path {
                        'X' => step(at, &goal),
                        'G' => goal[at] && step(at, &set),
                        _ => goal[at] || step(at, &set),
                    });
                    if std::mem::replace(&mut set, next) == set {
                        return set;
                    }
                }
            }
        }
    }
}
