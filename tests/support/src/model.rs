//! A spec as plain data, and the meaning of its expressions.

use num_rational::Ratio;

pub type Fraction = Ratio<i128>;
/// Inclusive ranges of agents.
pub type Agents = Vec<(i64, i64)>;

pub fn contains(agents: &Agents, agent: i64) -> bool {
    agents.iter().any(|&(low, high)| (low..=high).contains(&agent))
}

#[derive(Clone)]
pub enum Term {
    Number(i64),
    Percent(i64),
    Parameter(usize),
    Count(usize, Option<Agents>),
    Binary(Box<Term>, &'static str, Box<Term>),
    Call(&'static str, Vec<Term>),
    Choice(Box<Test>, Box<Term>, Box<Term>),
}

#[derive(Clone)]
pub enum Test {
    Compare(Term, &'static str, Term),
    /// The same comparison, printed with its difference scaled by this text, such as `* 10`.
    Scaled(Term, &'static str, Term, String),
    Within(Term, Term, Term),
    Member(Term, Agents),
    Not(Box<Test>),
    /// `&`, `|` or `=`
    Join(Box<Test>, &'static str, Box<Test>),
}

#[derive(Clone, Default)]
pub struct Family {
    pub ranges: Vec<(Term, Term)>,
    pub labels: Vec<(usize, Option<Test>)>,
    pub offers: Vec<(Vec<usize>, Option<Agents>, Option<Test>)>,
    /// A guard, a family and its indices.
    pub rules: Vec<(Option<Test>, usize, Vec<Term>)>,
}

#[derive(Clone)]
pub struct Ban {
    pub actions: Vec<usize>,
    pub members: Option<Agents>,
    pub at: Option<usize>,
    pub condition: Option<Test>,
}

#[derive(Clone)]
pub enum Formula {
    Truth(bool),
    Proposition(usize),
    At(usize),
    Named(usize),
    Not(Box<Formula>),
    /// `&`, `|`, `->` or `<->`
    Join(Box<Formula>, &'static str, Box<Formula>),
    Comply(Agents, Box<Formula>),
    Enforce(Box<Operator>),
}

#[derive(Clone)]
pub struct Operator {
    pub coalition: Agents,
    pub dual: bool,
    /// `X`, `G`, `F` or `U`
    pub path: char,
    /// Read only for `U`.
    pub meanwhile: Formula,
    pub goal: Formula,
}

/// It prints as a spec with states `s0`…, actions `a0`…, propositions `p0`…, and so on.
#[derive(Clone, Default)]
pub struct Model {
    pub agents: i64,
    pub families: Vec<Family>,
    pub norms: Vec<Vec<Ban>>,
    pub named: Vec<Formula>,
    /// Each with the norms after its `under`.
    pub checks: Vec<(Formula, Vec<usize>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub family: usize,
    pub parameters: Vec<i64>,
}

/// The code of the error that something must get.
pub type Flaw = &'static str;
/// How many of some agents, or of all, play an action.
pub type Counter<'a> = &'a dyn Fn(usize, Option<&Agents>) -> i64;

struct Scope<'a> {
    agents: i64,
    parameters: &'a [i64],
    count: Counter<'a>,
}

impl Scope<'_> {
    fn number(&self, term: &Term) -> Result<Fraction, Flaw> {
        let whole = |number: i64| Fraction::from(i128::from(number));
        Ok(match term {
            Term::Number(number) => whole(*number),
            Term::Percent(share) => whole(*share) * whole(self.agents) / 100,
            Term::Parameter(position) => whole(self.parameters[*position]),
            Term::Count(action, of) => whole((self.count)(*action, of.as_ref())),
            Term::Binary(left, operator, right) => {
                match (self.number(left)?, *operator, self.number(right)?) {
                    (a, "+", b) => a + b,
                    (a, "-", b) => a - b,
                    (a, "*", b) => a * b,
                    (_, _, b) if b == whole(0) => return Err("arithmetic"),
                    (a, "/", b) => a / b,
                    (a, _, b) => a - b * (a / b).floor(),
                }
            }
            Term::Call(function, arguments) => {
                let values = arguments
                    .iter()
                    .map(|argument| self.number(argument))
                    .collect::<Result<Vec<_>, _>>()?;
                match *function {
                    "min" => *values.iter().min().unwrap(),
                    "max" => *values.iter().max().unwrap(),
                    "abs" => values[0].max(-values[0]),
                    "floor" => values[0].floor(),
                    _ => values[0].ceil(),
                }
            }
            Term::Choice(test, then, otherwise) => {
                self.number(if self.holds(test)? { then } else { otherwise })?
            }
        })
    }

    fn holds(&self, test: &Test) -> Result<bool, Flaw> {
        Ok(match test {
            Test::Compare(left, relation, right) | Test::Scaled(left, relation, right, _) => {
                match (self.number(left)?, *relation, self.number(right)?) {
                    (a, "=", b) => a == b,
                    (a, "!=", b) => a != b,
                    (a, "<", b) => a < b,
                    (a, "<=", b) => a <= b,
                    (a, ">", b) => a > b,
                    (a, _, b) => a >= b,
                }
            }
            Test::Within(value, low, high) => {
                let value = self.number(value)?;
                self.number(low)? <= value && value <= self.number(high)?
            }
            Test::Member(value, agents) => self
                .number(value)
                .map(|it| it.is_integer() && contains(agents, it.to_integer() as i64))?,
            Test::Not(test) => !self.holds(test)?,
            Test::Join(left, "&", right) => self.holds(left)? && self.holds(right)?,
            Test::Join(left, "|", right) => self.holds(left)? || self.holds(right)?,
            Test::Join(left, _, right) => self.holds(left)? == self.holds(right)?,
        })
    }

    fn whole(&self, term: &Term) -> Result<i64, Flaw> {
        self.number(term).and_then(|number| {
            if number.is_integer() { Ok(number.to_integer() as i64) } else { Err("not-whole") }
        })
    }
}

impl Model {
    fn scope<'a>(&self, parameters: &'a [i64]) -> Scope<'a> {
        Scope {
            agents: self.agents,
            parameters,
            count: &|_, _| unreachable!("only rules have counts"),
        }
    }

    /// Conditions outside rules are made so that they cannot fail.
    fn allows(&self, state: &State, condition: &Option<Test>) -> bool {
        condition
            .as_ref()
            .is_none_or(|condition| self.scope(&state.parameters).holds(condition).unwrap())
    }

    pub fn states(&self) -> Vec<State> {
        let members = |(family, definition): (usize, &Family)| {
            let tuples = definition.ranges.iter().fold(
                vec![vec![]],
                |tuples: Vec<Vec<i64>>, (low, high)| {
                    let values = |earlier: &[i64]| {
                        self.scope(earlier).whole(low).unwrap()
                            ..=self.scope(earlier).whole(high).unwrap()
                    };
                    tuples
                        .iter()
                        .flat_map(|earlier| {
                            values(earlier).map(|value| [&earlier[..], &[value]].concat())
                        })
                        .collect()
                },
            );
            tuples.into_iter().map(move |parameters| State { family, parameters })
        };
        self.families.iter().enumerate().flat_map(members).collect()
    }

    pub fn is_labelled(&self, state: &State, proposition: usize) -> bool {
        self.families[state.family]
            .labels
            .iter()
            .any(|(label, condition)| *label == proposition && self.allows(state, condition))
    }

    /// What an agent may play while it keeps to `norms`; `None` is the nameless action.
    pub fn legal(&self, state: &State, agent: i64, norms: &[usize]) -> Vec<Option<usize>> {
        let covers = |members: &Option<Agents>| {
            members.as_ref().is_none_or(|members| contains(members, agent))
        };
        let offers = self.families[state.family]
            .offers
            .iter()
            .filter(|(_, members, condition)| covers(members) && self.allows(state, condition));
        let mut actions: Vec<_> =
            offers.flat_map(|(actions, ..)| actions.iter().copied().map(Some)).collect();
        if actions.is_empty() {
            return vec![None];
        }
        actions.sort_unstable();
        actions.dedup();
        let applies = |ban: &&Ban| {
            ban.at.is_none_or(|at| at == state.family)
                && covers(&ban.members)
                && self.allows(state, &ban.condition)
        };
        for ban in norms.iter().flat_map(|&norm| &self.norms[norm]).filter(applies) {
            actions.retain(|action| !ban.actions.contains(&action.unwrap()));
        }
        actions
    }

    /// The rule that fires, and the index of the successor among `states`.
    pub fn step(
        &self,
        states: &[State],
        from: usize,
        count: Counter<'_>,
    ) -> Result<(usize, usize), Flaw> {
        let rules = &self.families[states[from].family].rules;
        let scope = Scope { count, ..self.scope(&states[from].parameters) };
        for (rule, (guard, family, indices)) in rules.iter().enumerate() {
            if guard.as_ref().map_or(Ok(true), |guard| scope.holds(guard))? {
                let next = State {
                    family: *family,
                    parameters: indices
                        .iter()
                        .map(|index| scope.whole(index))
                        .collect::<Result<_, _>>()?,
                };
                return Ok((
                    rule,
                    states.iter().position(|state| *state == next).ok_or("no-such-state")?,
                ));
            }
        }
        if rules.is_empty() { Ok((0, from)) } else { Err("missing-transition") }
    }

    /// The states where a formula holds, straight from the table in the language's definition.
    /// `pre` says whether, at a state, a coalition can force the next one into a set while some
    /// comply.
    pub fn truth(
        &self,
        states: &[State],
        formula: &Formula,
        complying: &Agents,
        pre: &Pre<'_>,
    ) -> Vec<bool> {
        let of = |formula: &Formula| self.truth(states, formula, complying, pre);
        let each = |holds: &dyn Fn(usize) -> bool| (0..states.len()).map(holds).collect::<Vec<_>>();
        match formula {
            Formula::Truth(truth) => each(&|_| *truth),
            Formula::Proposition(proposition) => {
                each(&|at| self.is_labelled(&states[at], *proposition))
            }
            Formula::At(family) => each(&|at| states[at].family == *family),
            Formula::Named(name) => of(&self.named[*name]),
            Formula::Not(body) => of(body).iter().map(|holds| !holds).collect(),
            Formula::Comply(agents, body) => self.truth(states, body, agents, pre),
            Formula::Join(left, connective, right) => {
                let a = of(left);
                let b = of(right);
                each(&|at| match *connective {
                    "&" => a[at] && b[at],
                    "|" => a[at] || b[at],
                    "->" => !a[at] || b[at],
                    _ => a[at] == b[at],
                })
            }
            Formula::Enforce(operator) => {
                let Operator { coalition, dual, path, .. } = &**operator;
                let goal = of(&operator.goal);
                let meanwhile =
                    if *path == 'U' { of(&operator.meanwhile) } else { each(&|_| true) };
                let step = |at, set: &[bool]| {
                    pre(
                        at,
                        coalition,
                        complying,
                        &set.iter().map(|holds| holds != dual).collect::<Vec<_>>(),
                    ) != *dual
                };
                if *path == 'X' {
                    return each(&|at| step(at, &goal));
                }
                let mut set = each(&|_| *path == 'G');
                loop {
                    let next = each(&|at| {
                        if *path == 'G' {
                            goal[at] && step(at, &set)
                        } else {
                            goal[at] || (meanwhile[at] && step(at, &set))
                        }
                    });
                    if std::mem::replace(&mut set, next) == set {
                        return set;
                    }
                }
            }
        }
    }
}

pub type Pre<'a> = dyn Fn(usize, &Agents, &Agents, &[bool]) -> bool + 'a;
