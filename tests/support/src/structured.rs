//! Random specs with arrays, binders, functions, chance, `reachable` and local states, and what they
//! mean by the plain definitions: every agent by name, and every tuple of actions.
//!
//! Each part is made together with its meaning, as a function of a state, a tuple and the binders.

mod expressions;
mod game;
mod lines;

use std::rc::Rc;

use fastrand::Rng;

pub use game::{Answer, Game};

/// One bit for each agent, from bit 1.
type Agents = u32;

/// An action and its index, which is 0 if it has none.
type Action = (char, i64);

/// A state. The parameters that its family lacks are 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct State {
    family: usize,
    /// `x`, `b`, `m`, then `h` for each agent.
    values: Vec<i64>,
    /// For each agent.
    locals: Vec<usize>,
}

#[derive(Clone)]
struct Scope<'a> {
    state: &'a State,
    /// For each agent.
    tuple: &'a [Option<Action>],
    /// The binders and arguments, the innermost last.
    bound: Vec<i64>,
}

impl<'a> Scope<'a> {
    fn at(state: &'a State) -> Scope<'a> {
        Scope { state, tuple: &[], bound: Vec::new() }
    }

    fn with(&self, value: i64) -> Scope<'a> {
        Scope { bound: [&self.bound[..], &[value]].concat(), ..self.clone() }
    }
}

/// Some text, and its meaning.
struct Part<T> {
    text: String,
    meaning: Rc<dyn Fn(&Scope<'_>) -> T>,
}

impl<T> Clone for Part<T> {
    fn clone(&self) -> Part<T> {
        Part { text: self.text.clone(), meaning: self.meaning.clone() }
    }
}

impl<T> std::fmt::Display for Part<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

impl<T> Part<T> {
    fn of(&self, scope: &Scope<'_>) -> T {
        (self.meaning)(scope)
    }
}

fn part<T>(text: impl Into<String>, meaning: impl Fn(&Scope<'_>) -> T + 'static) -> Part<T> {
    Part { text: text.into(), meaning: Rc::new(meaning) }
}

fn members(agents: Agents) -> impl Iterator<Item = i64> {
    (1..32).filter(move |agent| agents >> agent & 1 == 1)
}

const COLOURS: [&str; 3] = ["red", "green", "blue"];
const LOCALS: [&str; 3] = ["well", "ill", "safe"];

/// Each action with the agents that a line names for it.
type Line = Part<Vec<(Action, Agents)>>;

#[derive(Clone, Default)]
struct Family {
    /// Which of `x`, `b`, `m` and `h` it has.
    has: [bool; 4],
    /// `let k` and `let g(v)`, of which the second reads counts.
    plain_let: Option<Part<i64>>,
    counting_let: Option<Part<i64>>,
    /// `p`, and `q[i in all]`.
    label: Option<Part<bool>>,
    labels: Option<Part<bool>>,
    offers: Vec<Line>,
    rules: Vec<(Part<bool>, Vec<Part<State>>)>,
    /// A local state, the actions after which, who and when.
    changes: Vec<(usize, Line)>,
}

#[derive(Clone)]
enum Formula {
    Atom(Part<bool>),
    Not(Box<Formula>),
    /// All parts, or any.
    Join(bool, Vec<Formula>),
    /// `forall` or `exists`, over all agents.
    Quantified(bool, Box<Formula>),
    /// The formula with an argument.
    Call(Part<i64>),
    Comply(Part<Agents>, Box<Formula>),
    /// The coalition, whether it is the dual, and `X`, `G` or `F`.
    Enforce(Part<Agents>, bool, char, Box<Formula>),
}

pub struct Spec {
    pub text: String,
    agents: i64,
    locals: usize,
    is_reachable_only: bool,
    families: Vec<Family>,
    initial: Part<bool>,
    /// Each line of the norm, with its family and whether it is a `require`.
    bans: Vec<(usize, bool, Line)>,
    function: Formula,
    checks: Vec<Formula>,
}

struct Maker {
    random: Rng,
    agents: i64,
    locals: usize,
    table: Vec<i64>,
    function: Option<Part<i64>>,
    /// The family whose names are in scope, as far as it is made.
    family: Option<Family>,
    may_count: bool,
    /// How many binders and arguments are in scope. Each is an agent.
    bound: usize,
}

/// With `locals`, its agents have local states.
pub fn spec(seed: u64, has_locals: bool) -> Spec {
    let mut random = Rng::with_seed(seed);
    let agents = random.i64(2..=3);
    let locals = if has_locals { random.usize(2..=3) } else { 0 };
    let table = (0..agents).map(|_| random.i64(0..3)).collect();
    Maker {
        random,
        agents,
        locals,
        table,
        function: None,
        family: None,
        may_count: false,
        bound: 0,
    }
    .spec()
}
