//! One sentence for each keyword, operator and function. Hover and completion both show them.

use nchatl_syntax::{Kind, Temporal};

pub(in crate::features) const FUNCTIONS: [(&str, &str); 6] = [
    ("min", "`min(a, b, …)` is the least of its arguments."),
    ("max", "`max(a, b, …)` is the greatest of its arguments."),
    ("abs", "`abs(x)` is x without its sign."),
    ("floor", "`floor(x)` rounds down to a whole number."),
    ("ceil", "`ceil(x)` rounds up to a whole number."),
    ("size", "`size(C)` is the number of agents in C."),
];

/// The functions that take binders.
pub(in crate::features) const FOLDS: [(&str, &str); 6] = [
    ("sum", "`sum(i in S: e)` adds up e for each i in a range or a set of agents."),
    ("count", "`count(i in S: c)` is for how many i the condition holds."),
    ("forall", "`forall(i in S: c)` is true if c is for every i."),
    ("exists", "`exists(i in S: c)` is true if c is for some i."),
    ("min", "`min(i in S: e)` is the least value of e."),
    ("max", "`max(i in S: e)` is the greatest value of e."),
];

/// The words that are keywords only where no name could stand.
const WORDS: [(&str, &str); 8] = [
    (
        "let",
        "names an expression within this state. One that reads counts can stand only where they can.",
    ),
    ("bool", "a parameter that is `false` or `true`."),
    ("stay", "the present state, as a target."),
    ("require", "agents who comply, and are offered one of these actions, play no other."),
    ("reachable", "the game is only the states that some play reaches from the initial ones."),
    (
        "local",
        "each agent is in one of these local states. Each name is the set of agents now in it.",
    ),
    ("become", "agents go to this local state, if this is the first such line that covers them."),
    ("after", "this line covers only the agents who played one of these actions."),
];

pub(in crate::features) fn word(text: &str) -> Option<&'static str> {
    WORDS.iter().find(|(known, _)| *known == text).map(|&(_, meaning)| meaning)
}

pub(in crate::features) fn fold(name: &str) -> Option<&'static str> {
    FOLDS.iter().find(|(known, _)| *known == name).map(|&(_, meaning)| meaning)
}

pub(super) fn function(name: &str) -> Option<&'static str> {
    FUNCTIONS.iter().find(|(known, _)| *known == name).map(|&(_, meaning)| meaning)
}

/// Some tokens mean one thing `in_formula` and another in an expression.
pub(in crate::features) fn meaning(kind: Kind, in_formula: bool) -> Option<&'static str> {
    Some(match (kind, in_formula) {
        (Kind::Less, true) => {
            "compliance. Inside, exactly these agents keep to the norm, whichever side they are on."
        }
        (Kind::OpenAbility, true) => {
            "ability. These agents have a joint strategy for what follows, whatever the others do."
        }
        (Kind::OpenDual, true) => "the dual of ability. These agents cannot avoid what follows.",
        (Kind::Temporal(Temporal::Next), _) => "next. What follows is true in the next state.",
        (Kind::Temporal(Temporal::Always), _) => {
            "always. What follows is true now and in every later state."
        }
        (Kind::Temporal(Temporal::Eventually), _) => {
            "eventually. What follows is true now or in some later state."
        }
        (Kind::Temporal(Temporal::Until), _) => {
            "until. The right side is true at some point, and the left side at each point before."
        }
        (Kind::AtSign, _) => "true at this state alone, or at all the states of this family.",
        (Kind::OpenBrace | Kind::CloseBrace, true) => {
            "a condition on the state. It is false in states that lack a name that it reads."
        }
        (Kind::Not, _) => "not. True where what follows is false.",
        (Kind::And, true) => "and. True where all its parts are.",
        (Kind::Or, true) => "or. True where at least one of its parts is.",
        (Kind::Arrow, true) => {
            "implies. True where the left side is false or the right side is true."
        }
        (Kind::Iff, _) => "if and only if. True where its sides agree.",
        (Kind::True, _) => "true everywhere.",
        (Kind::False, _) => "true nowhere.",
        (_, true) => return None,

        (Kind::And, _) => "and, from left to right; between sets of agents, their intersection.",
        (Kind::Or, _) => "or, from left to right; between sets of agents, their union.",
        (Kind::Backslash, _) => "the agents on the left that are not on the right.",
        (
            Kind::Equal
            | Kind::NotEqual
            | Kind::Less
            | Kind::LessOrEqual
            | Kind::Greater
            | Kind::GreaterOrEqual,
            _,
        ) => "an exact comparison. They chain, as in `20% <= #a <= 60%`.",
        (Kind::In, _) => {
            "whether a number lies in a range, both ends included, or an agent in a set."
        }
        (Kind::DotDot, _) => "a range with both ends included; empty if the first is the greater.",
        (Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash, _) => {
            "exact arithmetic on fractions; nothing is rounded."
        }
        (Kind::Mod, _) => "the remainder, with the sign of the divisor.",
        (Kind::Question, _) => "`c ? a : b` is a if c is true, and b if not.",
        (Kind::Hash, _) => "how many agents play this action.",
        (Kind::Of, _) => "counts only within this set of agents, which makes them a role.",
        (Kind::All, _) => "all the agents.",
        (Kind::EmptySet, _) => "no agents.",
        (Kind::Arrow, _) => "the next state, if this is the first rule whose guard holds.",

        (Kind::Const, _) => "names a value. `--set` overrides it on the command line.",
        (Kind::Agents, _) => "the agents: a number of them, or their names in braces.",
        (Kind::Coalition, _) => "names a set of agents.",
        (Kind::State, _) => {
            "a state, or with parameters a family of them. One without rules loops."
        }
        (Kind::Initial, _) => "the states where play starts; by default, the first.",
        (Kind::Norm, _) => "a set of bans. They bind only those who comply, as `<C>` says.",
        (Kind::Formula, _) => {
            "names a formula. It takes the compliance of the place where it is used."
        }
        (Kind::Check, _) => "reports where a formula holds.",
        (Kind::Assert, _) => {
            "reports where a formula holds, and fails unless it does at all its `at` states, or the initial ones."
        }
        (Kind::Label, _) => "propositions that are true in this state.",
        (Kind::Actions, _) => "what agents may play in this state. All choose at the same time.",
        (Kind::When, _) => "a rule. The first one whose guard holds gives the next state.",
        (Kind::Else, _) => "the rule for every profile that no earlier rule takes.",
        (Kind::Forbid, _) => "a ban: agents who comply do not play these actions.",
        (Kind::For, _) => "the agents that this line is about; without it, everyone.",
        (Kind::At, _) => "the states that this line is about.",
        (Kind::If, _) => "this line applies only where the condition holds.",
        (Kind::Under, _) => {
            "the norm that `<C>` complies with. Several forbid what any of them does."
        }
        _ => return None,
    })
}
