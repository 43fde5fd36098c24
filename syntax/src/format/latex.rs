//! A formula as LaTeX, for math mode with `amssymb`.

use super::notation::spellings;
use super::roles::Roles;
use crate::ast::{Formula, Node};
use crate::names::spelling;
use crate::{Kind, Tree};

const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi",
    "", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "varphi", "chi", "psi", "omega",
];

pub fn latex(tree: &Tree, formula: &Formula) -> String {
    let roles = Roles::below(tree, [Node::Formula(formula)]);
    let words = tree.tokens_in(formula.span).iter().map(|&token| {
        let text = tree.source(token.span);
        if let Some(spellings) = spellings(token.kind, roles.of(token)) {
            return spellings.latex.to_owned();
        }
        match token.kind {
            Kind::Name(_) => name(&spelling(text)),
            Kind::Number => text.replace('_', r"\,"),
            Kind::All => r"\mathcal{A}".to_owned(),
            Kind::Mod => r"\bmod".to_owned(),
            Kind::Star => r"\cdot".to_owned(),
            Kind::DotDot => r"\ldots".to_owned(),
            Kind::OpenBrace | Kind::CloseBrace | Kind::Percent | Kind::Hash => format!("\\{text}"),
            _ => text.to_owned(),
        }
    });
    words.collect::<Vec<_>>().join(" ")
}

/// Digits at the end become a subscript, as the paper writes `p₁`.
fn name(written: &str) -> String {
    let unprimed = written.trim_end_matches(['\'', '′', '″']);
    let primes = written[unprimed.len()..].replace('′', "'").replace('″', "''");
    let digit =
        |c: char| if ('₀'..='₉').contains(&c) { char::from(b'0' + (c as u32 - '₀' as u32) as u8) } else { c };
    let plain: String = unprimed.chars().map(digit).collect();
    let stem = plain.trim_end_matches(|c: char| c.is_ascii_digit());
    let subscript = if stem.len() < plain.len() { format!("_{{{}}}", &plain[stem.len()..]) } else { String::new() };
    let stem = stem.strip_suffix('_').filter(|bare| !(bare.is_empty() || subscript.is_empty())).unwrap_or(stem);
    let letters: String = stem.chars().map(letter).collect();
    let stem = if stem.chars().count() > 1 { format!("\\mathit{{{letters}}}") } else { letters };
    format!("{stem}{subscript}{primes}")
}

fn letter(c: char) -> String {
    let greek = (c as usize).checked_sub('α' as usize).and_then(|index| GREEK.get(index));
    match (c, greek) {
        ('_', _) => r"\_".to_owned(),
        ('ο', _) => "o".to_owned(),
        (_, Some(name)) => format!("{{\\{name}}}"),
        ('𝒜'..='𝒵', _) => format!("\\mathcal{{{}}}", char::from(b'A' + (c as u32 - '𝒜' as u32) as u8)),
        _ if c.is_ascii() => c.to_string(),
        _ => format!("\\textit{{{c}}}"),
    }
}
