//! Seeded random specs.

mod expressions;

use fastrand::Rng;

use crate::model::{Agents, Ban, Family, Formula, Model, Operator, Term};

#[derive(Clone, Copy)]
pub struct Flavour {
    pub agents: (i64, i64),
    /// The most actions in a state.
    pub actions: usize,
    /// The largest factor of a count.
    pub factor: i64,
    /// `for` and `of`
    pub roles: bool,
    /// Families, rounding, remainders, products and so on; otherwise guards compare linear forms.
    pub rich: bool,
    /// Whether a game or a norm may have errors.
    pub flawed: bool,
    /// Whether guards pass through numbers near the limits of 64 and 128 bits, and beyond.
    pub extreme: bool,
    /// How many times as many values a parameter has as in the smallest families.
    pub stretch: i64,
}

impl Flavour {
    /// Small enough for every tuple to be tried.
    pub const TINY: Flavour = Flavour {
        agents: (1, 5),
        actions: 3,
        factor: 3,
        roles: true,
        rich: true,
        flawed: false,
        extreme: false,
        stretch: 1,
    };
    pub const HUGE: Flavour = Flavour {
        agents: (1_000_000, 1_000_000_000),
        actions: 4,
        factor: 3,
        roles: false,
        rich: false,
        flawed: false,
        extreme: false,
        stretch: 1,
    };
}

/// One round with `s1` to win and `s2` to lose, and guards that each cut through the profiles. Its
/// steps are far harder than those of `model`, where most rules lead to states that do not differ.
pub fn duel(seed: u64, flavour: Flavour) -> Model {
    let mut maker = Maker::new(seed, flavour);
    let offers = vec![((0..flavour.actions).collect(), None, None)];
    let guards: Vec<_> =
        (0..maker.random.usize(2..7)).map(|_| Some(maker.sharp_test(2))).chain([None]).collect();
    let rules = guards
        .into_iter()
        .zip([1, 2].into_iter().cycle())
        .map(|(guard, to)| (guard, to, Vec::new()))
        .collect();
    let end = |label| Family { labels: vec![(label, None)], ..Family::default() };
    (maker.model.families, maker.actions) = (
        vec![Family { offers, rules, ..Family::default() }, end(0), end(1)],
        vec![flavour.actions],
    );
    maker.norms();
    for goal in [0, 1, 0, 1, 0, 1].map(Formula::Proposition) {
        let operator = Operator {
            coalition: maker.agents(),
            dual: false,
            path: 'X',
            meanwhile: Formula::Truth(true),
            goal,
        };
        let formula =
            Formula::Comply(maker.agents(), Box::new(Formula::Enforce(Box::new(operator))));
        maker.model.checks.push((formula, vec![0]));
    }
    maker.model
}

const PROPOSITIONS: usize = 2;

pub fn model(seed: u64, flavour: Flavour) -> Model {
    let mut maker = Maker::new(seed, flavour);
    maker.game();
    maker.norms();
    maker.formulas();
    maker.model
}

struct Maker {
    random: Rng,
    flavour: Flavour,
    model: Model,
    /// For each family, how many actions it declares.
    actions: Vec<usize>,
    /// How many parameters are in scope.
    parameters: usize,
}

fn binary(left: Term, operator: &'static str, right: Term) -> Term {
    Term::Binary(Box::new(left), operator, Box::new(right))
}

impl Maker {
    fn new(seed: u64, flavour: Flavour) -> Maker {
        let mut random = Rng::with_seed(seed);
        let agents = random.i64(flavour.agents.0..=flavour.agents.1);
        // Round numbers make shares whole, and so make `=` reachable.
        let agents = if agents > 1000 && random.bool() { agents / 1000 * 1000 } else { agents };
        Maker {
            random,
            flavour,
            model: Model { agents, ..Model::default() },
            actions: Vec::new(),
            parameters: 0,
        }
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    /// A number of agents: any, a round share, or next to either end.
    fn cut(&mut self) -> i64 {
        let agents = self.model.agents;
        let near_end = self.random.i64(0..=agents.min(3));
        let choices = [
            self.random.i64(0..=agents),
            agents * self.random.i64(0..=10) / 10,
            self.pick(&[near_end, agents - near_end]),
        ];
        self.pick(&choices)
    }

    /// All the agents, in ranges with up to so many cuts between.
    fn blocs(&mut self, most_cuts: usize) -> Agents {
        let mut cuts = vec![0, self.model.agents];
        cuts.extend((0..self.random.usize(1..=most_cuts)).map(|_| self.cut()));
        cuts.sort_unstable();
        cuts.dedup();
        cuts.windows(2).map(|pair| (pair[0] + 1, pair[1])).collect()
    }

    fn agents(&mut self) -> Agents {
        self.blocs(3).into_iter().skip(self.random.usize(..2)).step_by(2).collect()
    }

    fn role(&mut self) -> Option<Agents> {
        (self.flavour.roles && self.one_in(3)).then(|| self.agents())
    }

    fn game(&mut self) {
        for _ in 0..self.random.usize(2..=5) {
            let up_to = |high: i64| Term::Number(high * self.flavour.stretch);
            let ranges = match if self.flavour.rich { self.random.u32(..8) } else { 7 } {
                0 | 1 => vec![(Term::Number(-1), up_to(self.random.i64(0..4)))],
                2 => vec![(Term::Number(0), up_to(1)), (Term::Number(0), up_to(2))],
                3 => vec![
                    (Term::Number(0), up_to(2)),
                    (Term::Number(0), binary(up_to(2), "-", Term::Parameter(0))),
                ],
                _ => Vec::new(),
            };
            self.model.families.push(Family { ranges, ..Family::default() });
            self.actions.push(self.random.usize(2..=self.flavour.actions));
        }
        for family in 0..self.model.families.len() {
            self.parameters = self.model.families[family].ranges.len();
            let labels: Vec<_> =
                (0..PROPOSITIONS).filter(|&label| family == label || self.one_in(3)).collect();
            let labels = labels.into_iter().map(|label| (label, self.condition())).collect();
            let offers = match self.random.u32(..4) {
                0 => (0..self.actions[family])
                    .map(|action| (vec![action], self.role(), self.condition()))
                    .collect(),
                _ => vec![((0..self.actions[family]).collect(), None, None)],
            };
            let mut rules: Vec<_> = (0..self.random.usize(0..5))
                .map(|_| (Some(self.test(family, 2)), self.target(family)))
                .collect();
            if !(self.one_in(6) && (self.flavour.flawed || rules.is_empty())) {
                rules.push((None, self.target(family)));
            }
            let definition = &mut self.model.families[family];
            (definition.labels, definition.offers) = (labels, offers);
            definition.rules = rules
                .into_iter()
                .map(|(guard, (family, indices))| (guard, family, indices))
                .collect();
        }
    }

    /// Unless flaws are wanted, the first norm has blocs that do not overlap and keep an action
    /// each.
    fn norms(&mut self) {
        let mut blocs = Vec::new();
        for family in 0..self.actions.len() {
            let is_plain = self.model.families[family].offers.len() == 1;
            for bloc in self.blocs(5).into_iter().filter(|_| is_plain) {
                let kept = self.random.usize(..self.actions[family]);
                let actions: Vec<_> = (0..self.actions[family])
                    .filter(|&action| action != kept && !self.one_in(3))
                    .collect();
                self.parameters = self.model.families[family].ranges.len();
                let ban = Ban {
                    actions,
                    members: Some(vec![bloc]),
                    at: Some(family),
                    condition: self.condition(),
                };
                blocs.extend((!ban.actions.is_empty()).then_some(ban));
            }
        }
        self.model.norms.push(blocs);
        if self.flavour.roles {
            let bans = (0..self.random.usize(1..3)).map(|_| Ban {
                actions: vec![self.random.usize(..2)],
                members: self.role(),
                at: None,
                condition: None,
            });
            let bans = bans.collect();
            self.model.norms.push(bans);
        }
    }

    fn formulas(&mut self) {
        for _ in 0..2 {
            let body = self.formula(2);
            self.model.named.push(body);
        }
        for _ in 0..6 {
            let body = if self.one_in(4) { self.formula(3) } else { self.enforce(2) };
            let formula =
                if self.one_in(4) { body } else { Formula::Comply(self.agents(), Box::new(body)) };
            let norms = if self.model.norms.len() > 1 && self.one_in(3) {
                self.pick(&[&[1][..], &[0, 1]])
            } else {
                &[0]
            };
            self.model.checks.push((formula, norms.to_vec()));
        }
    }

    fn enforce(&mut self, depth: u32) -> Formula {
        let coalition = self.agents();
        let dual = self.one_in(4);
        let path = self.pick(&['X', 'X', 'G', 'F', 'U']);
        Formula::Enforce(Box::new(Operator {
            coalition,
            dual,
            path,
            meanwhile: self.formula(depth - 1),
            goal: self.formula(depth - 1),
        }))
    }

    fn formula(&mut self, depth: u32) -> Formula {
        match self.random.u32(..if depth == 0 { 5 } else { 13 }) {
            0 if self.one_in(4) => Formula::Truth(self.random.bool()),
            0 if !self.model.named.is_empty() => {
                Formula::Named(self.random.usize(..self.model.named.len()))
            }
            0..3 => Formula::Proposition(self.random.usize(..PROPOSITIONS)),
            3..5 => Formula::At(self.random.usize(..self.model.families.len())),
            5 | 6 => Formula::Not(Box::new(self.formula(depth - 1))),
            7..10 => Formula::Join(
                Box::new(self.formula(depth - 1)),
                self.pick(&["&", "|", "|", "->", "<->"]),
                Box::new(self.formula(depth - 1)),
            ),
            10 => Formula::Comply(self.agents(), Box::new(self.formula(depth - 1))),
            _ => self.enforce(depth),
        }
    }
}
