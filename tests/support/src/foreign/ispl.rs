//! Random ISPL models. Every agent declares the same names, many of which are words of nchatl.

use fastrand::Rng;

use super::{Case, Formula, Graph, Quantifier, Values, combinations, compare};

const AGENTS: [&str; 3] = ["Environment", "all", "Bo"];
/// A truth value, a number and a named value.
const VARIABLES: [&str; 3] = ["state", "at", "mode"];
const NAMED_VALUES: [&str; 3] = ["idle", "in", "go"];
const ACTIONS: [&str; 3] = ["go", "norm", "stay"];
const PROPOSITIONS: [&str; 2] = ["check", "mode"];

#[derive(Clone, Copy)]
enum Value {
    Constant(i64),
    /// An agent's variable of the kind that is needed.
    Read(usize),
    /// The same, for a number; then an operator and a constant.
    Changed(usize, char, i64),
}

enum Condition {
    /// An agent, its variable, a relation and a value.
    Compare(usize, usize, &'static str, Value),
    Plays(usize, usize),
    Not(Box<Condition>),
    Join(bool, Box<[Condition; 2]>),
}

struct Agent {
    /// Of its number.
    range: (i64, i64),
    red_states: Condition,
    /// `None` is `Other`.
    protocol: Vec<(Option<Condition>, Vec<usize>)>,
    evolution: Vec<(Vec<(usize, Value)>, Condition)>,
}

struct Model {
    is_single_assignment: bool,
    agents: Vec<Agent>,
    propositions: [Condition; 2],
    /// `None` for a variable that may start with any value.
    start: Vec<Option<i64>>,
}

struct Generator<'a> {
    random: &'a mut Rng,
    ranges: Vec<(i64, i64)>,
}

fn range_of(variable: usize, range: (i64, i64)) -> (i64, i64) {
    [(0, 1), range, (0, 2)][variable]
}

impl Generator<'_> {
    /// An agent sees its own variables and the environment's.
    fn visible(&mut self, own: Option<usize>) -> usize {
        own.map_or(self.random.usize(..self.ranges.len()), |own| {
            if self.random.u8(..3) == 0 { 0 } else { own }
        })
    }

    fn value(&mut self, agent: usize, variable: usize, own: Option<usize>) -> Value {
        let (low, high) = range_of(variable, self.ranges[agent]);
        match self.random.u8(..8) {
            0 => Value::Read(if variable == 1 { agent } else { self.visible(own) }),
            1 | 2 if variable == 1 => Value::Changed(
                self.visible(own),
                ['+', '-', '*', '/'][self.random.usize(..4)],
                self.random.i64(1..3),
            ),
            _ => Value::Constant(self.random.i64(low..=high)),
        }
    }

    fn condition(&mut self, own: Option<usize>, reads_actions: bool, depth: usize) -> Condition {
        match self.random.u8(..8) {
            0 if depth > 0 => {
                Condition::Not(Box::new(self.condition(own, reads_actions, depth - 1)))
            }
            1..5 if depth > 0 => Condition::Join(
                self.random.u8(..3) > 0,
                Box::new([(); 2].map(|()| self.condition(own, reads_actions, depth - 1))),
            ),
            _ if reads_actions && self.random.bool() => Condition::Plays(
                self.random.usize(..self.ranges.len()),
                self.random.usize(..ACTIONS.len()),
            ),
            _ => {
                let agent = self.visible(own);
                let variable = self.random.usize(..VARIABLES.len());
                let relation = ["=", "<>", "<", "<=", ">", ">="]
                    [self.random.usize(..if variable == 1 { 6 } else { 2 })];
                Condition::Compare(agent, variable, relation, self.value(agent, variable, own))
            }
        }
    }

    fn agent(&mut self, own: usize, is_single_assignment: bool) -> Agent {
        let conditions: Vec<_> = (0..self.random.usize(1..3))
            .map(|_| Some(self.condition(Some(own), false, 1)))
            .collect();
        let other = (self.random.u8(..6) > 0).then_some(None);
        let mut menu = |condition| {
            let mask = self.random.usize(1..8);
            (condition, (0..ACTIONS.len()).filter(|it| mask >> it & 1 == 1).collect())
        };
        let protocol = conditions.into_iter().chain(other).map(&mut menu).collect();
        let line = |it: &mut Self| {
            let mask = if is_single_assignment {
                1 << it.random.usize(..3)
            } else {
                it.random.usize(1..8)
            };
            let assignments = (0..3)
                .filter(|variable| mask >> variable & 1 == 1)
                .map(|variable| (variable, it.value(own, variable, Some(own))))
                .collect();
            (assignments, it.condition(Some(own), true, 2))
        };
        let evolution = (0..self.random.usize(1..6)).map(|_| line(self)).collect();
        Agent {
            range: self.ranges[own],
            red_states: self.condition(Some(own), false, 1),
            protocol,
            evolution,
        }
    }
}

fn name(agent: usize, name: &str, own: Option<usize>) -> String {
    if Some(agent) == own { name.to_owned() } else { format!("{}.{name}", AGENTS[agent]) }
}

impl Value {
    fn text(self, variable: usize, own: Option<usize>) -> String {
        match self {
            Value::Constant(value) => [
                (value == 1).to_string(),
                value.to_string(),
                NAMED_VALUES[value.max(0) as usize % 3].to_owned(),
            ][variable]
                .clone(),
            Value::Read(agent) => name(agent, VARIABLES[variable], own),
            Value::Changed(agent, operator, by) => {
                format!("{} {operator} {by}", name(agent, VARIABLES[variable], own))
            }
        }
    }

    /// Twice the value, since division is exact.
    fn doubled(self, variable: usize, state: &Values) -> i64 {
        match self {
            Value::Constant(value) => 2 * value,
            Value::Read(agent) => 2 * state[3 * agent + variable],
            Value::Changed(agent, operator, by) => {
                match (2 * state[3 * agent + variable], operator) {
                    (value, '+') => value + 2 * by,
                    (value, '-') => value - 2 * by,
                    (value, '*') => value * by,
                    (value, _) => value / by,
                }
            }
        }
    }
}

impl Condition {
    fn text(&self, own: Option<usize>) -> String {
        match self {
            Condition::Compare(agent, variable, relation, value) => format!(
                "{} {relation} {}",
                name(*agent, VARIABLES[*variable], own),
                value.text(*variable, own)
            ),
            Condition::Plays(agent, action) => {
                format!("{} = {}", name(*agent, "Action", own), ACTIONS[*action])
            }
            Condition::Not(operand) => format!("!({})", operand.text(own)),
            Condition::Join(true, sides) => {
                format!("{} and {}", sides[0].text(own), sides[1].text(own))
            }
            Condition::Join(false, sides) => {
                format!("({} or {})", sides[0].text(own), sides[1].text(own))
            }
        }
    }

    fn holds(&self, state: &Values, actions: &[usize]) -> bool {
        match self {
            Condition::Compare(agent, variable, relation, value) => {
                compare(relation, 2 * state[3 * agent + variable], value.doubled(*variable, state))
            }
            Condition::Plays(agent, action) => actions[*agent] == *action,
            Condition::Not(operand) => !operand.holds(state, actions),
            Condition::Join(true, sides) => sides.iter().all(|it| it.holds(state, actions)),
            Condition::Join(false, sides) => sides.iter().any(|it| it.holds(state, actions)),
        }
    }
}

impl Agent {
    fn text(&self, index: usize) -> String {
        let own = Some(index);
        let section = if index == 0 { "Obsvars" } else { "Vars" };
        let (low, high) = self.range;
        let mut text = format!("Agent {}\n{section}:\n", AGENTS[index]);
        text += &format!(
            "state: boolean;\nat: {low}..{high};\nmode: {{{}}};\nend {section}\n",
            NAMED_VALUES.join(", ")
        );
        text += &format!(
            "RedStates:\n{};\nend RedStates\nActions = {{{}}};\nProtocol:\n",
            self.red_states.text(own),
            ACTIONS.join(", ")
        );
        for (condition, actions) in &self.protocol {
            let actions: Vec<_> = actions.iter().map(|&it| ACTIONS[it]).collect();
            text += &format!(
                "{}: {{{}}};\n",
                condition.as_ref().map_or("Other".to_owned(), |it| it.text(own)),
                actions.join(", ")
            );
        }
        text += "end Protocol\nEvolution:\n";
        for (assignments, condition) in &self.evolution {
            let assignments: Vec<_> = assignments
                .iter()
                .map(|(it, value)| format!("{} = {}", VARIABLES[*it], value.text(*it, own)))
                .collect();
            text += &format!("{} if {};\n", assignments.join(" and "), condition.text(own));
        }
        text + "end Evolution\nend Agent\n"
    }

    fn menu(&self, state: &Values) -> Vec<usize> {
        let is_enabled = |condition: &Option<Condition>| {
            condition.as_ref().is_some_and(|it| it.holds(state, &[]))
        };
        let is_other = !self.protocol.iter().any(|(condition, _)| is_enabled(condition));
        let lines = self
            .protocol
            .iter()
            .filter(|(condition, _)| is_enabled(condition) || (is_other && condition.is_none()));
        (0..ACTIONS.len())
            .filter(|action| lines.clone().any(|(_, actions)| actions.contains(action)))
            .collect()
    }

    /// The values that these of its variables can have next, together.
    fn next(
        &self,
        own: usize,
        variables: &[usize],
        state: &Values,
        actions: &[usize],
    ) -> Vec<Values> {
        let lines = self.evolution.iter().filter(|(assignments, condition)| {
            variables.contains(&assignments[0].0) && condition.holds(state, actions)
        });
        let mut enabled: Vec<_> = lines.map(|(assignments, _)| &assignments[..]).collect();
        if enabled.is_empty() {
            enabled.push(&[]);
        }
        let value = |assignments: &[(usize, Value)], variable: usize| {
            let value =
                assignments.iter().find(|it| it.0 == variable).map_or(Value::Read(own), |it| it.1);
            let doubled = value.doubled(variable, state);
            let (low, high) = range_of(variable, self.range);
            (doubled % 2 == 0 && (low..=high).contains(&(doubled / 2))).then_some(doubled / 2)
        };
        enabled
            .into_iter()
            .filter_map(|line| variables.iter().map(|&it| value(line, it)).collect())
            .collect()
    }
}

impl Model {
    fn random(random: &mut Rng) -> Model {
        let ranges = (0..random.usize(2..=3))
            .map(|_| [(0, 1), (0, 2), (-1, 2), (1, 3)][random.usize(..4)])
            .collect();
        let mut it = Generator { random, ranges };
        let is_single_assignment = it.random.u8(..3) == 0;
        let agents: Vec<_> =
            (0..it.ranges.len()).map(|own| it.agent(own, is_single_assignment)).collect();
        let start = (0..3 * agents.len()).map(|place| {
            let (low, high) = range_of(place % 3, agents[place / 3].range);
            (place == 0 || it.random.u8(..12) > 0).then(|| it.random.i64(low..=high))
        });
        let start = start.collect();
        Model {
            is_single_assignment,
            start,
            propositions: [(); 2].map(|()| it.condition(None, false, 1)),
            agents,
        }
    }

    fn text(&self, formulas: &[Formula]) -> String {
        let mut text =
            if self.is_single_assignment { "Semantics = SingleAssignment;\n" } else { "" }
                .to_owned();
        text.extend(self.agents.iter().enumerate().map(|(index, agent)| agent.text(index)));
        text += "Evaluation\n";
        text.extend(
            self.propositions
                .iter()
                .zip(PROPOSITIONS)
                .map(|(it, name)| format!("{name} if {};\n", it.text(None))),
        );
        let fixed = self.start.iter().enumerate().filter_map(|(place, value)| {
            Some(
                Condition::Compare(place / 3, place % 3, "=", Value::Constant((*value)?))
                    .text(None),
            )
        });
        text += &format!(
            "end Evaluation\nInitStates\n{};\nend InitStates\nGroups\n",
            fixed.collect::<Vec<_>>().join(" and ")
        );
        for group in 1..1 << self.agents.len() {
            let members: Vec<_> = (0..self.agents.len())
                .filter(|it| group >> it & 1 == 1)
                .map(|it| AGENTS[it])
                .collect();
            text += &format!("g{group} = {{{}}};\n", members.join(", "));
        }
        text += "end Groups\nFormulae\n";
        text.extend(formulas.iter().map(|formula| formula_text(formula) + ";\n"));
        text + "end Formulae\n"
    }

    fn graph(&self) -> Graph {
        let starts = self.start.iter().enumerate().map(|(place, value)| {
            let (low, high) =
                value.map_or(range_of(place % 3, self.agents[place / 3].range), |it| (it, it));
            (low..=high).collect()
        });
        let together: &[&[usize]] =
            if self.is_single_assignment { &[&[0], &[1], &[2]] } else { &[&[0, 1, 2]] };
        let step = |state: &Values| {
            let step = |actions: Vec<usize>| {
                let agents = self.agents.iter().enumerate();
                let parts: Vec<_> = agents
                    .flat_map(|(own, agent)| {
                        together
                            .iter()
                            .map(|it| agent.next(own, it, state, &actions))
                            .collect::<Vec<_>>()
                    })
                    .collect();
                (actions, combinations(parts).into_iter().map(|parts| parts.concat()).collect())
            };
            Some(
                combinations(self.agents.iter().map(|agent| agent.menu(state)))
                    .into_iter()
                    .map(step)
                    .collect(),
            )
        };
        Graph::explore(combinations(starts), step).unwrap()
    }
}

fn formula_text(formula: &Formula) -> String {
    match formula {
        Formula::Label(label @ (0 | 1)) => PROPOSITIONS[*label].to_owned(),
        Formula::Label(2) => "all.RedStates".to_owned(),
        Formula::Label(_) => "Environment.GreenStates".to_owned(),
        Formula::Not(operand) => format!("!{}", formula_text(operand)),
        Formula::Join(is_and, sides) => format!(
            "({} {} {})",
            formula_text(&sides[0]),
            if *is_and { "and" } else { "or" },
            formula_text(&sides[1])
        ),
        Formula::Path(quantifier, operator, operands) => {
            let who = match quantifier {
                Quantifier::Enforce(group) => format!("<g{group}>"),
                Quantifier::AllPaths => "A".to_owned(),
                _ => "E".to_owned(),
            };
            let [before, goal] = operands.each_ref().map(formula_text);
            if *operator == 'U' {
                format!("{who}({before} U {goal})")
            } else {
                format!("{who}{operator} ({goal})")
            }
        }
    }
}

pub fn case(seed: u64) -> Case {
    let random = &mut Rng::with_seed(seed);
    let model = Model::random(random);
    let quantifier = |random: &mut Rng| match random.u8(..4) {
        0 => Quantifier::AllPaths,
        1 => Quantifier::SomePath,
        _ => Quantifier::Enforce(random.usize(1..1 << model.agents.len())),
    };
    let mut formulas: Vec<_> =
        (0..10).map(|_| Formula::random(random, 4, 2, &quantifier)).collect();
    // MCMAS 1.3.0 can crash on a group's `U`, and then gives no later verdict.
    formulas.sort_by_cached_key(|it| formula_text(it).contains(">("));
    let label = |label: usize, state: &Values| match label {
        0 | 1 => model.propositions[label].holds(state, &[]),
        2 => model.agents[1].red_states.holds(state, &[]),
        _ => !model.agents[0].red_states.holds(state, &[]),
    };
    let graph = model.graph();
    Case {
        model: model.text(&formulas),
        formulas: Vec::new(),
        verdicts: Some(graph.verdicts(&formulas, &label)),
        can_halt: graph.can_halt(),
    }
}
