//! Random models in CGAAL's and MCMAS's languages, with the verdicts that those tools define.

pub mod ispl;
pub mod lcgs;

use std::collections::BTreeMap;

use fastrand::Rng;

pub struct Case {
    pub model: String,
    /// The texts of the `.atl` files. An ISPL model has its formulas within.
    pub formulas: Vec<String>,
    /// `None` if play can come to where the tool defines nothing.
    pub verdicts: Option<Vec<bool>>,
    /// Whether some path ends.
    pub can_halt: bool,
}

type Values = Vec<i64>;

/// For each joint action that the protocols allow, the states that it can lead to.
type Moves<State> = Vec<(Vec<usize>, Vec<State>)>;

/// The reachable states; the initial ones come first.
struct Graph {
    states: Vec<Values>,
    moves: Vec<Moves<usize>>,
    starts: usize,
}

enum Formula {
    Label(usize),
    Not(Box<Formula>),
    /// A conjunction if true, and else a disjunction.
    Join(bool, Box<[Formula; 2]>),
    /// The operator is `X`, `F`, `G` or `U`, and only `U` reads the first operand.
    Path(Quantifier, char, Box<[Formula; 2]>),
}

/// A set of agents is a bit for each.
#[derive(Clone, Copy)]
enum Quantifier {
    Enforce(usize),
    Despite(usize),
    AllPaths,
    SomePath,
}

/// Every way to take one item from each list.
fn combinations<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |so_far, list| {
        let longer = |start: &Vec<T>| {
            list.iter()
                .map(|item| [&start[..], std::slice::from_ref(item)].concat())
                .collect::<Vec<_>>()
        };
        so_far.iter().flat_map(longer).collect()
    })
}

impl Formula {
    fn random(
        random: &mut Rng,
        labels: usize,
        depth: usize,
        quantifier: &dyn Fn(&mut Rng) -> Quantifier,
    ) -> Formula {
        let below = |random: &mut Rng| Formula::random(random, labels, depth - 1, quantifier);
        match random.u8(..8) {
            _ if depth == 0 => Formula::Label(random.usize(..labels)),
            0 => Formula::Label(random.usize(..labels)),
            1 => Formula::Not(Box::new(below(random))),
            2 => Formula::Join(random.bool(), Box::new([below(random), below(random)])),
            _ => Formula::Path(
                quantifier(random),
                ['X', 'F', 'G', 'U'][random.usize(..4)],
                Box::new([below(random), below(random)]),
            ),
        }
    }
}

impl Graph {
    fn explore(
        starts: Vec<Values>,
        step: impl Fn(&Values) -> Option<Moves<Values>>,
    ) -> Option<Graph> {
        let mut places: BTreeMap<_, _> = starts.iter().cloned().zip(0..).collect();
        let mut graph = Graph { starts: starts.len(), states: starts, moves: Vec::new() };
        while let Some(state) = graph.states.get(graph.moves.len()) {
            let moves = step(state)?;
            let mut place = |next: Values| {
                *places.entry(next.clone()).or_insert_with(|| {
                    graph.states.push(next);
                    graph.states.len() - 1
                })
            };
            let numbered = moves
                .into_iter()
                .map(|(actions, next)| (actions, next.into_iter().map(&mut place).collect()))
                .collect();
            graph.moves.push(numbered);
        }
        Some(graph)
    }

    fn can_halt(&self) -> bool {
        self.moves
            .iter()
            .any(|moves| moves.is_empty() || moves.iter().any(|(_, next)| next.is_empty()))
    }

    fn pre(&self, quantifier: Quantifier, state: usize, target: &dyn Fn(usize) -> bool) -> bool {
        let moves = &self.moves[state];
        let mut successors = moves.iter().flat_map(|(_, next)| next.iter().copied());
        match quantifier {
            Quantifier::AllPaths => successors.all(target),
            Quantifier::SomePath => successors.any(target),
            Quantifier::Despite(agents) => {
                !self.pre(Quantifier::Enforce(agents), state, &|it| !target(it))
            }
            Quantifier::Enforce(agents) => moves.iter().any(|(ours, _)| {
                let agrees = |other: &Vec<usize>| {
                    (0..ours.len()).all(|it| agents >> it & 1 == 0 || ours[it] == other[it])
                };
                moves
                    .iter()
                    .filter(|(other, _)| agrees(other))
                    .flat_map(|(_, next)| next)
                    .all(|&next| target(next))
            }),
        }
    }

    fn states_where(&self, formula: &Formula, label: &dyn Fn(usize, &Values) -> bool) -> Vec<bool> {
        let all = 0..self.states.len();
        let both =
            |operands: &[Formula; 2]| operands.each_ref().map(|it| self.states_where(it, label));
        match formula {
            Formula::Label(index) => self.states.iter().map(|state| label(*index, state)).collect(),
            Formula::Not(operand) => {
                self.states_where(operand, label).into_iter().map(|it| !it).collect()
            }
            Formula::Join(is_and, operands) => {
                let [left, right] = both(operands);
                all.map(|it| if *is_and { left[it] && right[it] } else { left[it] || right[it] })
                    .collect()
            }
            Formula::Path(quantifier, operator, operands) => {
                let [before, goal] = both(operands);
                // MCMAS stops before the first round if the goal holds nowhere.
                if matches!((quantifier, operator), (Quantifier::Enforce(_), 'F' | 'U'))
                    && !goal.contains(&true)
                {
                    return goal;
                }
                let mut set = goal.clone();
                loop {
                    let step = |state: usize| {
                        let leads_there = self.pre(*quantifier, state, &|next| set[next]);
                        match operator {
                            'X' => leads_there,
                            'G' => goal[state] && leads_there,
                            'F' => goal[state] || leads_there,
                            _ => goal[state] || (before[state] && leads_there),
                        }
                    };
                    let next: Vec<_> = all.clone().map(step).collect();
                    if *operator == 'X' || next == set {
                        return next;
                    }
                    set = next;
                }
            }
        }
    }

    fn verdicts(&self, formulas: &[Formula], label: &dyn Fn(usize, &Values) -> bool) -> Vec<bool> {
        formulas
            .iter()
            .map(|it| !self.states_where(it, label)[..self.starts].contains(&false))
            .collect()
    }
}

fn compare(relation: &str, left: i64, right: i64) -> bool {
    match relation {
        "=" | "==" => left == right,
        "<>" | "!=" => left != right,
        "<" => left < right,
        "<=" => left <= right,
        ">" => left > right,
        _ => left >= right,
    }
}
