//! Random numbers, conditions and sets. None of them can fail.

use super::{Agents, COLOURS, LOCALS, Maker, Part, Scope, members, part};

impl Maker {
    pub(super) fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn has(&self, parameter: usize) -> bool {
        self.family.as_ref().is_some_and(|family| family.has[parameter])
    }

    /// The name of a new binder, and what `make` gives with it in scope.
    pub(super) fn binding<T>(&mut self, make: impl FnOnce(&mut Maker) -> T) -> (String, T) {
        self.bound += 1;
        let made = make(self);
        self.bound -= 1;
        (format!("i{}", self.bound), made)
    }

    pub(super) fn agent(&mut self) -> Part<i64> {
        let agents = self.agents;
        if self.has(0) && self.one_in(5) {
            return part(format!("(x mod {agents} + 1)"), move |it| {
                it.state.values[0] % agents + 1
            });
        }
        if self.bound > 0 && !self.one_in(4) {
            let place = self.random.usize(..self.bound);
            return part(format!("i{place}"), move |it| it.bound[place]);
        }
        let agent = self.random.i64(1..=agents);
        part(agent.to_string(), move |_| agent)
    }

    pub(super) fn set(&mut self, depth: u32) -> Part<Agents> {
        let may_count = std::mem::take(&mut self.may_count);
        let all = (2 << self.agents) - 2;
        let set = match self.random.u32(..if depth == 0 { 6 } else { 10 }) {
            0..3 if self.locals > 0 && self.family.is_some() => {
                let local = self.random.usize(..self.locals);
                let is_in =
                    move |it: &Scope<'_>, agent: i64| it.state.locals[agent as usize - 1] == local;
                part(LOCALS[local], move |it| {
                    members(all).filter(|&agent| is_in(it, agent)).map(|agent| 1 << agent).sum()
                })
            }
            0 | 3 => part("all", move |_| all),
            1 | 4 => {
                let agent = self.agent();
                part(format!("{{{agent}}}"), move |it| 1 << agent.of(it))
            }
            2 | 5 => {
                let last = self.agent();
                part(format!("(1..{last})"), move |it| (2 << last.of(it)) - 2)
            }
            6 => {
                let domain = self.set(depth - 1);
                let (name, test) = self.binding(|it| it.test(depth - 1));
                part(format!("{{{name} in {domain} if {test}}}"), move |it| {
                    members(domain.of(it))
                        .filter(|&agent| test.of(&it.with(agent)))
                        .map(|agent| 1 << agent)
                        .sum()
                })
            }
            operator => {
                let left = self.set(depth - 1);
                let right = self.set(depth - 1);
                let operator = ["|", "&", "\\"][operator as usize - 7];
                part(format!("({left} {operator} {right})"), move |it| match operator {
                    "|" => left.of(it) | right.of(it),
                    "&" => left.of(it) & right.of(it),
                    _ => left.of(it) & !right.of(it),
                })
            }
        };
        self.may_count = may_count;
        set
    }

    fn count(&mut self) -> Part<i64> {
        let of = self.set(0);
        let index = self.agent();
        let (text, name, is_indexed) = match self.random.u32(..5) {
            0 => (format!("c[{index}]"), 'c', true),
            1 => ("c".to_owned(), 'c', false),
            2 => ("e".to_owned(), 'e', false),
            _ => ("a".to_owned(), 'a', false),
        };
        part(format!("#{text} of {of}"), move |it| {
            let is_counted = |&agent: &i64| {
                it.tuple[agent as usize - 1].is_some_and(|played| {
                    played.0 == name && (!is_indexed || played.1 == index.of(it))
                })
            };
            members(of.of(it)).filter(is_counted).count() as i64
        })
    }

    /// A use of a function or a `let` with one argument.
    fn call(&mut self, name: &str, body: Part<i64>) -> Part<i64> {
        let argument = self.agent();
        part(format!("{name}({argument})"), move |it| {
            body.of(&Scope { bound: vec![argument.of(it)], ..it.clone() })
        })
    }

    pub(super) fn number(&mut self, depth: u32) -> Part<i64> {
        let family = self.family.clone().unwrap_or_default();
        match self.random.u32(..if depth == 0 { 10 } else { 17 }) {
            0..3 if self.may_count => self.count(),
            0 | 3 if self.has(0) => part("x", |it| it.state.values[0]),
            1 | 4 if self.has(3) => {
                let agent = self.agent();
                part(format!("h[{agent}]"), move |it| it.state.values[2 + agent.of(it) as usize])
            }
            2 | 5 => {
                let set = self.set(depth.min(1));
                part(format!("size({set})"), move |it| set.of(it).count_ones().into())
            }
            6 => {
                let agent = self.agent();
                let table = self.table.clone();
                part(format!("w[{agent}]"), move |it| table[agent.of(it) as usize - 1])
            }
            7 if self.function.is_some() => self.call("f", self.function.clone().unwrap()),
            8 if self.may_count && family.counting_let.is_some() => {
                self.call("g", family.counting_let.unwrap())
            }
            8 | 9 if family.plain_let.is_some() => {
                let body = family.plain_let.unwrap();
                part("k", move |it| body.of(&Scope::at(it.state)))
            }
            10..13 => {
                let left = self.number(depth - 1);
                let right = self.number(depth - 1);
                let operator = ["+", "+", "-", "-", "*"][self.random.usize(..5)];
                part(format!("({left} {operator} {right})"), move |it| match operator {
                    "+" => left.of(it) + right.of(it),
                    "-" => left.of(it) - right.of(it),
                    _ => left.of(it) * right.of(it),
                })
            }
            13 => {
                let test = self.test(depth - 1);
                let [then, otherwise] = [(); 2].map(|()| self.number(depth - 1));
                part(format!("({test} ? {then} : {otherwise})"), move |it| {
                    if test.of(it) { then.of(it) } else { otherwise.of(it) }
                })
            }
            14.. => {
                let domain = self.set(0);
                let (name, (body, test)) = self.binding(|it| (it.number(depth - 1), it.test(0)));
                let function = ["sum", "sum", "count", "min", "max"][self.random.usize(..5)];
                let (text, least) = match function {
                    "count" => (format!("count({name} in {domain}: {test})"), 0),
                    "sum" => (format!("sum({name} in {domain}: {body})"), 0),
                    _ => (format!("{function}({name} in {domain} | 1: {body})"), 2),
                };
                part(text, move |it| {
                    let scopes = members(domain.of(it) | least).map(|agent| it.with(agent));
                    match function {
                        "count" => scopes.filter(|it| test.of(it)).count() as i64,
                        "sum" => scopes.map(|it| body.of(&it)).sum(),
                        "min" => scopes.map(|it| body.of(&it)).min().unwrap(),
                        _ => scopes.map(|it| body.of(&it)).max().unwrap(),
                    }
                })
            }
            _ => {
                let number = self.random.i64(0..3);
                part(number.to_string(), move |_| number)
            }
        }
    }

    /// As its place in `COLOURS`.
    pub(super) fn colour(&mut self, depth: u32) -> Part<i64> {
        match self.random.u32(..3 + depth) {
            0 | 1 if self.has(2) => part("m", |it| it.state.values[2]),
            3.. => {
                let test = self.test(depth - 1);
                let [then, otherwise] = [(); 2].map(|()| self.colour(depth - 1));
                part(format!("({test} ? {then} : {otherwise})"), move |it| {
                    if test.of(it) { then.of(it) } else { otherwise.of(it) }
                })
            }
            _ => {
                let colour = self.random.usize(..3);
                part(COLOURS[colour], move |_| colour as i64)
            }
        }
    }

    pub(super) fn test(&mut self, depth: u32) -> Part<bool> {
        let family = self.family.clone().unwrap_or_default();
        match self.random.u32(..if depth == 0 { 9 } else { 13 }) {
            0 if self.has(1) => part("b", |it| it.state.values[1] == 1),
            1 if self.has(2) => {
                let colour = self.colour(depth);
                part(format!("(m != {colour})"), move |it| it.state.values[2] != colour.of(it))
            }
            2 if family.label.is_some() => {
                let body = family.label.unwrap();
                part("p", move |it| body.of(&Scope::at(it.state)))
            }
            3 if family.labels.is_some() => {
                let body = family.labels.unwrap();
                let agent = self.agent();
                part(format!("q[{agent}]"), move |it| {
                    body.of(&Scope::at(it.state).with(agent.of(it)))
                })
            }
            4 => {
                let agent = self.agent();
                let set = self.set(0);
                part(format!("({agent} in {set})"), move |it| set.of(it) >> agent.of(it) & 1 == 1)
            }
            9 | 10 => {
                let [left, right] = [(); 2].map(|()| self.test(depth - 1));
                match self.random.bool() {
                    true => {
                        part(format!("({left} & !{right})"), move |it| left.of(it) && !right.of(it))
                    }
                    false => {
                        part(format!("({left} | {right})"), move |it| left.of(it) || right.of(it))
                    }
                }
            }
            11.. => {
                let domain = self.set(0);
                let (name, body) = self.binding(|it| it.test(depth - 1));
                let is_all = self.random.bool();
                part(
                    format!(
                        "{}({name} in {domain}: {body})",
                        if is_all { "forall" } else { "exists" }
                    ),
                    move |it| {
                        members(domain.of(it)).any(|agent| body.of(&it.with(agent)) != is_all)
                            != is_all
                    },
                )
            }
            _ => {
                let left = self.number(depth);
                let right = self.number(0);
                match self.random.bool() {
                    true => {
                        part(format!("({left} > {right})"), move |it| left.of(it) > right.of(it))
                    }
                    false => {
                        part(format!("({left} = {right})"), move |it| left.of(it) == right.of(it))
                    }
                }
            }
        }
    }
}
