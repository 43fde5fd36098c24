//! Random states, norms and formulas.

use std::fmt::Write;

use super::{
    Action, COLOURS, Family, Formula, LOCALS, Line, Maker, Part, Spec, State, members, part,
};

/// The second family lists the colours the other way round.
const PARAMETERS: [[&str; 4]; 2] = [
    ["x: 0..2", "b: bool", "m: {red, green, blue}", "h[i in all]: 0..1"],
    ["x: 0..2", "b: bool", "m: {blue, green, red}", "h[i in all]: 0..1"],
];

fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Maker {
    pub(super) fn spec(mut self) -> Spec {
        let mut text =
            format!("agents {}\nconst w = [{}]\n", self.agents, joined(&self.table, ", "));
        let (name, function) = self.binding(|it| it.number(1));
        writeln!(text, "const f({name}) = {function}").unwrap();
        self.function = Some(function);
        let is_reachable_only = self.one_in(3);
        text += if is_reachable_only { "reachable\n" } else { "" };
        if self.locals > 0 {
            writeln!(text, "local {{{}}}", joined(&LOCALS[..self.locals], ", ")).unwrap();
        }
        let rarity = if self.locals > 0 { 4 } else { 2 };
        let mut shapes: Vec<_> =
            (0..self.random.usize(1..=2)).map(|_| [(); 4].map(|()| self.one_in(rarity))).collect();
        shapes[0][0] = true;
        let mut families = Vec::new();
        let mut bans = Vec::new();
        let mut norm = String::new();
        for family in 0..shapes.len() {
            text += &self.state(family, &shapes);
            for _ in 0..self.random.usize(1..3) {
                let is_requirement = self.one_in(3);
                let line = self.line(&format!(" at s{family}"), !is_requirement);
                writeln!(norm, "  {} {line}", if is_requirement { "require" } else { "forbid" })
                    .unwrap();
                bans.push((family, is_requirement, line));
            }
            families.extend(self.family.take());
        }
        self.family = Some(families[0].clone());
        let test = self.test(0);
        let value = self.random.i64(0..3);
        let lone = if self.locals > 0 {
            format!("size(well) = {}", self.agents)
        } else {
            "false".to_owned()
        };
        let initial = part(format!("s0[x: {value}] if {test} | {lone}"), move |it| {
            let is_lone =
                !it.state.locals.is_empty() && it.state.locals.iter().all(|&local| local == 0);
            it.state.family == 0 && it.state.values[0] == value && (test.of(it) || is_lone)
        });
        self.family = None;
        let (name, (body, function)) = self.binding(|it| it.formula(&families, 2, false));
        writeln!(text, "initial {initial}\nnorm rules {{\n{norm}}}\nformula wins({name}) = {body}")
            .unwrap();
        let mut checks = Vec::new();
        for place in 0..5 {
            let complying = self.set(1);
            let (body, formula) = self.enforce(&families, 2, true);
            writeln!(text, "check c{place}: <{complying}> {body}").unwrap();
            checks.push(Formula::Comply(complying, Box::new(formula)));
        }
        Spec {
            text,
            agents: self.agents,
            locals: self.locals,
            is_reachable_only,
            families,
            initial,
            bans,
            function,
            checks,
        }
    }

    /// Leaves the family in scope.
    fn state(&mut self, family: usize, shapes: &[[bool; 4]]) -> String {
        let has = shapes[family];
        let parameters =
            joined((0..4).filter(|&it| has[it]).map(|it| PARAMETERS[family][it]), ", ");
        let parameters = if parameters.is_empty() { parameters } else { format!("[{parameters}]") };
        let mut made = Family { has, ..Family::default() };
        let mut items = Vec::new();
        self.family = Some(made.clone());
        let plain = self.number(1);
        items.push(format!("let k = {plain}"));
        made.plain_let = Some(plain);
        self.family = Some(made.clone());
        let (name, labels) = self.binding(|it| it.test(0));
        items.push(format!("label q[{name} in all] if {labels}"));
        made.labels = Some(labels);
        self.family = Some(made.clone());
        let label = self.test(1);
        items.push(format!("label p if {label}"));
        made.label = Some(label);
        self.family = Some(made.clone());

        let everyone = (2 << self.agents) - 2;
        made.offers.push(part("a, e", move |_| vec![(('a', 0), everyone), (('e', 0), everyone)]));
        made.offers.push(self.indexed_line(""));
        items.extend(made.offers.iter().map(|offer| format!("actions {offer}")));
        self.may_count = true;
        let (name, counting) = self.binding(|it| it.number(1));
        items.push(format!("let g({name}) = {counting}"));
        made.counting_let = Some(counting);
        self.family = Some(made.clone());
        for _ in 0..self.locals {
            let local = self.random.usize(..self.locals);
            let line = self.line("", false);
            items.push(format!("become {} after {line}", LOCALS[local]));
            made.changes.push((local, line));
        }
        for later in (0..self.random.usize(1..=3)).rev() {
            let guard = if later == 0 { part("true", |_| true) } else { self.test(1) };
            let count = if self.one_in(4) { self.random.usize(2..=3) } else { 1 };
            let targets: Vec<_> = (0..count).map(|_| self.target(has, shapes)).collect();
            items.push(format!("when {guard} -> {}", joined(&targets, " | ")));
            made.rules.push((guard, targets));
        }
        self.may_count = false;
        self.family = Some(made);
        // A `let` or a label may come after its use.
        let turn = self.random.usize(..4);
        items.rotate_left(turn);
        format!("state s{family}{parameters} {{\n  {}\n}}\n", items.join("\n  "))
    }

    /// `c[i in …] for … if …`
    fn indexed_line(&mut self, at: &str) -> Line {
        let domain = self.set(0);
        let (name, (agents, test)) = self.binding(|it| (it.set(1), it.test(0)));
        part(format!("c[{name} in {domain} & 1..2] for {agents}{at} if {test}"), move |it| {
            let indices = members(domain.of(it) & 0b110).filter(|&index| test.of(&it.with(index)));
            indices.map(|index| (('c', index), agents.of(&it.with(index)))).collect()
        })
    }

    /// If it `spares` an action, it never names `e`.
    fn line(&mut self, at: &str, spares: bool) -> Line {
        let (text, actions): (_, &[Action]) = match self.random.u32(..6) {
            0 => return self.indexed_line(at),
            1 => ("a, c", &[('a', 0), ('c', 1), ('c', 2)]),
            2 if !spares => ("e", &[('e', 0)]),
            _ => ("a", &[('a', 0)]),
        };
        let agents = self.set(1);
        let test = if self.random.bool() { self.test(0) } else { part("true", |_| true) };
        part(format!("{text} for {agents}{at} if {test}"), move |it| {
            actions.iter().filter(|_| test.of(it)).map(|&action| (action, agents.of(it))).collect()
        })
    }

    fn target(&mut self, own: [bool; 4], shapes: &[[bool; 4]]) -> Part<State> {
        if self.one_in(6) {
            return part("stay", |it| it.state.clone());
        }
        let family = self.random.usize(..shapes.len());
        let has = shapes[family];
        let is_positional = self.one_in(4);
        let mut texts = Vec::new();
        let mut updates: Vec<Part<Vec<(usize, i64)>>> = Vec::new();
        for parameter in (0..4).filter(|&it| has[it]) {
            if !is_positional && own[parameter] && !texts.is_empty() && self.one_in(3) {
                continue;
            }
            let name = if is_positional { "" } else { ["x: ", "b: ", "m: ", "h: "][parameter] };
            let (text, update) = match parameter {
                0 => {
                    let value = self.number(2);
                    (
                        format!("{name}{value} mod 3"),
                        part("", move |it| vec![(0, value.of(it).rem_euclid(3))]),
                    )
                }
                1 => {
                    let value = self.test(1);
                    (format!("{name}{value}"), part("", move |it| vec![(1, value.of(it).into())]))
                }
                2 => {
                    let value = self.colour(1);
                    (format!("{name}{value}"), part("", move |it| vec![(2, value.of(it))]))
                }
                _ => self.array(name, own[3] && !is_positional),
            };
            texts.push(text);
            updates.push(update);
        }
        let indices =
            if texts.is_empty() { String::new() } else { format!("[{}]", texts.join(", ")) };
        part(format!("s{family}{indices}"), move |it| {
            let mut values = it.state.values.clone();
            updates
                .iter()
                .flat_map(|update| update.of(it))
                .for_each(|(place, value)| values[place] = value);
            (0..values.len())
                .filter(|&place| !has[place.min(3)])
                .for_each(|place| values[place] = 0);
            State { family, values, ..it.state.clone() }
        })
    }

    /// Values for `h`: a table, or entries for some indices if the rest `can_be_kept`.
    fn array(&mut self, name: &str, can_be_kept: bool) -> (String, Part<Vec<(usize, i64)>>) {
        if !can_be_kept {
            let values: Vec<_> = (0..self.agents).map(|_| self.number(0)).collect();
            let text = format!(
                "{name}[{}]",
                joined(values.iter().map(|value| format!("{value} mod 2")), ", ")
            );
            return (
                text,
                part("", move |it| {
                    (3..)
                        .zip(&values)
                        .map(|(place, value)| (place, value.of(it).rem_euclid(2)))
                        .collect()
                }),
            );
        }
        let domain = self.set(0);
        let (binder, value) = self.binding(|it| it.number(1));
        let last = self.agent();
        let text = format!("h[{binder} in {domain}]: {value} mod 2, h[{last}]: 1 - h[{last}]");
        let update = part("", move |it| {
            let each = members(domain.of(it))
                .map(|agent| (2 + agent as usize, value.of(&it.with(agent)).rem_euclid(2)));
            let place = 2 + last.of(it) as usize;
            each.chain([(place, 1 - it.state.values[place])]).collect()
        });
        (text, update)
    }

    fn enforce(&mut self, families: &[Family], depth: u32, may_call: bool) -> (String, Formula) {
        let coalition = self.set(1);
        let is_dual = self.one_in(4);
        let path = ['X', 'G', 'F'][self.random.usize(..3)];
        let (body, goal) = self.formula(families, depth - 1, may_call);
        let (open, close) = if is_dual { ("[[", "]]") } else { ("<<", ">>") };
        (
            format!("{open}{coalition}{close} {path} {body}"),
            Formula::Enforce(coalition, is_dual, path, Box::new(goal)),
        )
    }

    fn formula(&mut self, families: &[Family], depth: u32, may_call: bool) -> (String, Formula) {
        let all = families.to_vec();
        let atom = |atom: Part<bool>| (atom.text.clone(), Formula::Atom(atom));
        match self.random.u32(..if depth == 0 { 5 } else { 10 }) {
            0 => atom(part("p", move |it| {
                all[it.state.family].label.as_ref().unwrap().of(&super::Scope::at(it.state))
            })),
            1 => {
                let agent = self.agent();
                atom(part(format!("q[{agent}]"), move |it| {
                    all[it.state.family]
                        .labels
                        .as_ref()
                        .unwrap()
                        .of(&super::Scope::at(it.state).with(agent.of(it)))
                }))
            }
            2 => {
                let value = self.random.i64(0..3);
                atom(part(format!("@s0[x: {value}]"), move |it| {
                    it.state.family == 0 && it.state.values[0] == value
                }))
            }
            3 if all[0].has[2] => {
                let colour = self.random.usize(..3);
                let text = format!("{{m != {}}}", COLOURS[colour]);
                atom(part(text, move |it| {
                    all[it.state.family].has[2] && it.state.values[2] != colour as i64
                }))
            }
            3 | 4 => {
                self.family =
                    Some(Family { has: [true, false, false, false], ..Family::default() });
                let number = self.number(1);
                self.family = None;
                atom(part(format!("{{x >= {number}}}"), move |it| {
                    all[it.state.family].has[0] && it.state.values[0] >= number.of(it)
                }))
            }
            5 if may_call => {
                let agent = self.agent();
                (format!("wins({agent})"), Formula::Call(agent))
            }
            5 | 6 => {
                let (left, first) = self.formula(families, depth - 1, may_call);
                let (right, second) = self.formula(families, depth - 1, may_call);
                let is_all = self.random.bool();
                let text = format!("({left} {} !{right})", if is_all { '&' } else { '|' });
                (text, Formula::Join(is_all, vec![first, Formula::Not(Box::new(second))]))
            }
            7 => {
                let (name, (body, formula)) =
                    self.binding(|it| it.enforce(families, depth, may_call));
                let is_all = self.random.bool();
                let word = if is_all { "forall" } else { "exists" };
                (
                    format!("{word}({name} in all: {body})"),
                    Formula::Quantified(is_all, Box::new(formula)),
                )
            }
            _ => self.enforce(families, depth, may_call),
        }
    }
}
