//! Random LCGS models. Every template declares the same names, many of which are words of nchatl.

use fastrand::Rng;

use super::{Case, Formula, Graph, Quantifier, Values, combinations};

const GLOBAL: &str = "floor";
const VARIABLES: [&str; 2] = ["state", "i"];
const ACTIONS: [&str; 3] = ["stay", "when", "go"];
const CONSTANT: i64 = 2;

/// From loosest to tightest.
const LEVELS: [&[&str]; 8] = [
    &["->"],
    &["^"],
    &["||"],
    &["&&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["+", "-"],
    &["*", "/"],
];

#[derive(Clone, Copy)]
enum Owner {
    Own,
    /// By relabelling.
    Other,
    Player(usize),
}

enum Expr {
    Number(i64),
    Constant,
    /// The relabelled name `id`.
    Argument,
    Global,
    Variable(Owner, usize),
    Action(Owner, usize),
    Prefix(char, Box<Expr>),
    Infix(usize, &'static str, Box<[Expr; 2]>),
    Call(&'static str, Box<[Expr; 2]>),
    Choice(Box<[Expr; 3]>),
}

struct Variable {
    range: (i64, i64),
    start: i64,
    update: Expr,
    /// Whether the update is written so that it stays in range.
    is_clamped: bool,
}

struct Template {
    variables: Vec<Variable>,
    actions: Vec<Expr>,
    label: Expr,
}

struct Player {
    template: usize,
    other: usize,
    /// `None` relabels `id` to the global variable.
    id: Option<i64>,
}

struct Model {
    global: Variable,
    label: Expr,
    templates: Vec<Template>,
    players: Vec<Player>,
}

#[derive(Clone, Copy)]
struct Site {
    players: usize,
    is_in_template: bool,
    reads_actions: bool,
}

fn expr(random: &mut Rng, site: Site, depth: usize) -> Expr {
    let below = |random: &mut Rng| expr(random, site, depth - 1);
    if depth == 0 || random.u8(..8) == 0 {
        let owner = match random.u8(..4) {
            0 | 1 if site.is_in_template => Owner::Own,
            2 if site.is_in_template => Owner::Other,
            _ => Owner::Player(random.usize(..site.players)),
        };
        return match random.u8(..12) {
            0 | 1 => Expr::Number(random.i64(0..4)),
            2 => Expr::Constant,
            3 if site.is_in_template => Expr::Argument,
            4 => Expr::Global,
            5..9 if site.reads_actions => Expr::Action(owner, random.usize(..ACTIONS.len())),
            _ => Expr::Variable(owner, random.usize(..VARIABLES.len())),
        };
    }
    match random.u8(..12) {
        0 | 1 => Expr::Prefix(['!', '-'][random.usize(..2)], Box::new(below(random))),
        2 => {
            Expr::Call(["min", "max"][random.usize(..2)], Box::new([below(random), below(random)]))
        }
        3 => Expr::Choice(Box::new([below(random), below(random), below(random)])),
        _ => {
            let level = random.usize(..LEVELS.len() + 3).min(LEVELS.len() - 1 - random.usize(..2));
            let operator = LEVELS[level][random.usize(..LEVELS[level].len())];
            let divisor = if random.bool() {
                Expr::Constant
            } else {
                Expr::Prefix('-', Box::new(Expr::Number(2)))
            };
            Expr::Infix(
                level,
                operator,
                Box::new([below(random), if operator == "/" { divisor } else { below(random) }]),
            )
        }
    }
}

impl Expr {
    /// With brackets only where an operator looser than `least` needs them.
    fn text(&self, least: usize) -> String {
        let owned = |owner: &Owner, name: &str| match owner {
            Owner::Own => name.to_owned(),
            Owner::Other => format!("other.{name}"),
            Owner::Player(player) => format!("p{player}.{name}"),
        };
        match self {
            Expr::Number(number) => number.to_string(),
            Expr::Constant => "all".to_owned(),
            Expr::Argument => "id".to_owned(),
            Expr::Global => GLOBAL.to_owned(),
            Expr::Variable(owner, variable) => owned(owner, VARIABLES[*variable]),
            Expr::Action(owner, action) => owned(owner, ACTIONS[*action]),
            Expr::Prefix(operator, operand) => format!("{operator}({})", operand.text(0)),
            Expr::Call(name, operands) => {
                format!("({name}(({}), ({})))", operands[0].text(0), operands[1].text(0))
            }
            Expr::Choice(parts) => {
                format!("({} ? {} : {})", parts[0].text(0), parts[1].text(0), parts[2].text(0))
            }
            Expr::Infix(level, ..) if *level < least => format!("({})", self.text(0)),
            Expr::Infix(level, operator, sides) => {
                format!("{} {operator} {}", sides[0].text(*level), sides[1].text(level + 1))
            }
        }
    }

    fn value(&self, model: &Model, own: usize, state: &Values, actions: &[usize]) -> i64 {
        let value = |expr: &Expr| expr.value(model, own, state, actions);
        let player = |owner: &Owner| match owner {
            Owner::Own => own,
            Owner::Other => model.players[own].other,
            Owner::Player(player) => *player,
        };
        match self {
            Expr::Number(number) => *number,
            Expr::Constant => CONSTANT,
            Expr::Argument => model.players[own].id.unwrap_or(state[0]),
            Expr::Global => state[0],
            Expr::Variable(owner, variable) => {
                state[1 + VARIABLES.len() * player(owner) + variable]
            }
            Expr::Action(owner, action) => (actions[player(owner)] == *action).into(),
            Expr::Prefix('!', operand) => (value(operand) == 0).into(),
            Expr::Prefix(_, operand) => -value(operand),
            Expr::Call("min", operands) => value(&operands[0]).min(value(&operands[1])),
            Expr::Call(_, operands) => value(&operands[0]).max(value(&operands[1])),
            Expr::Choice(parts) => value(&parts[if value(&parts[0]) != 0 { 1 } else { 2 }]),
            Expr::Infix(_, operator, sides) => {
                let [left, right] = sides.each_ref().map(value);
                match *operator {
                    "+" => left + right,
                    "-" => left - right,
                    "*" => left * right,
                    "/" => left / right,
                    "->" => (left == 0 || right != 0).into(),
                    "^" => ((left != 0) != (right != 0)).into(),
                    "||" => (left != 0 || right != 0).into(),
                    "&&" => (left != 0 && right != 0).into(),
                    _ => super::compare(operator, left, right).into(),
                }
            }
        }
    }
}

impl Variable {
    fn random(random: &mut Rng, site: Site) -> Variable {
        let range = [(0, 1), (0, 1), (0, 2), (-1, 1)][random.usize(..4)];
        let update = expr(random, Site { reads_actions: true, ..site }, 3);
        let is_truth = matches!(update, Expr::Prefix('!', _) | Expr::Infix(..6, ..));
        Variable {
            range,
            start: random.i64(range.0..=range.1),
            update,
            is_clamped: !is_truth && random.u8(..20) > 0,
        }
    }

    fn text(&self, name: &str) -> String {
        let Variable { range: (low, high), start, .. } = self;
        let update = self.update.text(0);
        let update =
            if self.is_clamped { format!("min({high}, (max({low}, ({update}))))") } else { update };
        format!("{name} : [{low} .. {high}] init {start};\n{name}' = {update};\n")
    }

    fn next(&self, model: &Model, own: usize, state: &Values, actions: &[usize]) -> Option<i64> {
        let value = self.update.value(model, own, state, actions);
        let clamped = value.clamp(self.range.0, self.range.1);
        (self.is_clamped || clamped == value).then_some(clamped)
    }
}

impl Model {
    fn random(random: &mut Rng) -> Model {
        let players = random.usize(1..=3);
        let outside = Site { players, is_in_template: false, reads_actions: false };
        let inside = Site { is_in_template: true, ..outside };
        let template = |random: &mut Rng| Template {
            variables: VARIABLES.iter().map(|_| Variable::random(random, inside)).collect(),
            actions: (0..ACTIONS.len())
                .map(|action| {
                    if action == 0 && random.u8(..5) > 0 {
                        Expr::Number(1)
                    } else {
                        expr(random, inside, 2)
                    }
                })
                .collect(),
            label: expr(random, inside, 2),
        };
        let templates: Vec<_> = (0..random.usize(1..=2)).map(|_| template(random)).collect();
        let player = |random: &mut Rng| Player {
            template: random.usize(..templates.len()),
            other: random.usize(..players),
            id: (random.u8(..10) > 0).then(|| random.i64(-1..3)),
        };
        let players = (0..players).map(|_| player(random)).collect();
        Model {
            global: Variable::random(random, outside),
            label: expr(random, outside, 2),
            templates,
            players,
        }
    }

    fn text(&self) -> String {
        let mut text = format!(
            "const all = {CONSTANT};\n{}label check = {};\n",
            self.global.text(GLOBAL),
            self.label.text(0)
        );
        for (index, Player { template, other, id }) in self.players.iter().enumerate() {
            let id = id.map_or(GLOBAL.to_owned(), |id| id.to_string());
            text += &format!("player p{index} = t{template} [other = p{other}, id = {id}];\n");
        }
        for (index, template) in self.templates.iter().enumerate() {
            text += &format!("template t{index}\nlabel check = {};\n", template.label.text(0));
            text.extend(
                template
                    .variables
                    .iter()
                    .zip(VARIABLES)
                    .map(|(variable, name)| variable.text(name)),
            );
            text.extend(
                template
                    .actions
                    .iter()
                    .zip(ACTIONS)
                    .map(|(condition, name)| format!("[{name}] {};\n", condition.text(0))),
            );
            text += "endtemplate\n";
        }
        text
    }

    /// Each with its player.
    fn variables(&self) -> impl Iterator<Item = (usize, &Variable)> {
        let of_players = self.players.iter().enumerate().flat_map(|(own, it)| {
            self.templates[it.template].variables.iter().map(move |it| (own, it))
        });
        std::iter::once((0, &self.global)).chain(of_players)
    }

    fn graph(&self) -> Option<Graph> {
        Graph::explore(vec![self.variables().map(|(_, it)| it.start).collect()], |state| {
            let menus = self.players.iter().enumerate().map(|(own, player)| {
                let conditions = &self.templates[player.template].actions;
                (0..ACTIONS.len())
                    .filter(|&it| conditions[it].value(self, own, state, &[]) != 0)
                    .collect()
            });
            let step = |actions: Vec<usize>| {
                let next = self
                    .variables()
                    .map(|(own, it)| it.next(self, own, state, &actions))
                    .collect::<Option<_>>()?;
                Some((actions, vec![next]))
            };
            combinations(menus)
                .into_iter()
                .map(step)
                .collect::<Option<Vec<_>>>()
                .filter(|moves| !moves.is_empty())
        })
    }
}

fn formula_text(formula: &Formula) -> String {
    match formula {
        Formula::Label(0) => "check".to_owned(),
        Formula::Label(label) => format!("p{}.check", label - 1),
        Formula::Not(operand) => format!("!({})", formula_text(operand)),
        Formula::Join(is_and, sides) => format!(
            "({}) {} ({})",
            formula_text(&sides[0]),
            if *is_and { "&&" } else { "||" },
            formula_text(&sides[1])
        ),
        Formula::Path(quantifier, operator, operands) => {
            let listed = |agents: usize| {
                (0..3)
                    .filter(|it| agents >> it & 1 == 1)
                    .map(|it| format!("p{it}"))
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            let who = match *quantifier {
                Quantifier::Enforce(agents) => format!("<<{}>>", listed(agents)),
                Quantifier::Despite(agents) => format!("[[{}]]", listed(agents)),
                _ => unreachable!("LCGS has no CTL"),
            };
            let [before, goal] = operands.each_ref().map(formula_text);
            if *operator == 'U' {
                format!("{who} (({before}) U {goal})")
            } else {
                format!("{who} {operator} {goal}")
            }
        }
    }
}

pub fn case(seed: u64) -> Case {
    let random = &mut Rng::with_seed(seed);
    let model = Model::random(random);
    let players = model.players.len();
    let quantifier = |random: &mut Rng| {
        [Quantifier::Enforce, Quantifier::Despite][random.usize(..2)](random.usize(..1 << players))
    };
    let formulas: Vec<_> =
        (0..6).map(|_| Formula::random(random, 1 + players, 2, &quantifier)).collect();
    let label = |label: usize, state: &Values| match label.checked_sub(1) {
        None => model.label.value(&model, 0, state, &[]) != 0,
        Some(own) => {
            model.templates[model.players[own].template].label.value(&model, own, state, &[]) != 0
        }
    };
    let verdicts = model.graph().map(|graph| graph.verdicts(&formulas, &label));
    Case {
        model: model.text(),
        formulas: formulas.iter().map(formula_text).collect(),
        can_halt: verdicts.is_none(),
        verdicts,
    }
}
