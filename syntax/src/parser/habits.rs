//! Habits from LaTeX, CTL, MCMAS, PRISM and programming, and what to write here instead.

use super::first_tries;
use super::recovery::Expected;
use super::source::Source;
use super::wording::{mendable, needs_coalition, quoted};
use crate::{Kind, Span, SyntaxError, Temporal};

/// LaTeX commands of the same meaning, with what to write here instead.
const LATEX: [(&[&str], &str); 22] = [
    (&["Box", "square", "always"], "G"),
    (&["Diamond", "diamond", "lozenge", "Diamondblack"], "F"),
    (&["bigcirc", "circ", "Circle", "next"], "X"),
    (&["mathcal", "until"], "U"),
    (&["land", "wedge", "cap"], "&"),
    (&["lor", "vee", "cup"], "|"),
    (&["neg", "lnot"], "!"),
    (&["to", "rightarrow", "Rightarrow", "implies"], "->"),
    (&["leftrightarrow", "Leftrightarrow", "iff"], "<->"),
    (&["top"], "true"),
    (&["bot"], "false"),
    (&["le", "leq"], "<="),
    (&["ge", "geq"], ">="),
    (&["ne", "neq"], "!="),
    (&["in"], "in"),
    (&["setminus"], "\\"),
    (&["emptyset", "varnothing"], "{}"),
    (&["langle"], "<"),
    (&["rangle"], ">"),
    (&["llangle", "catld"], "<<"),
    (&["rrangle"], ">>"),
    (&["cdot", "times"], "*"),
];

/// Symbols of other languages, longest first, with what to write here instead.
const SYMBOLS: [(&str, &str); 22] = [
    ("<=>", "<->"),
    ("-->", "->"),
    ("==>", "->"),
    ("...", ".."),
    ("=>", "->"),
    ("/\\", "&"),
    ("\\/", "|"),
    (":=", "="),
    ("=<", "<="),
    ("[]", "G"),
    ("~", "!"),
    ("⇒", "->"),
    ("⟹", "->"),
    ("⇔", "<->"),
    ("…", ".."),
    ("×", "*"),
    ("∗", "*"),
    ("–", "-"),
    ("«", "<<"),
    ("»", ">>"),
    ("≪", "<<"),
    ("≫", ">>"),
];

/// Words that start a declaration elsewhere, with what to write here.
const DECLARATIONS: [(&[&str], &str); 7] = [
    (
        &["module", "endmodule", "Evolution", "Protocol", "Vars", "template"],
        "describe the game state by state: `state q { actions a, b  when #a > 1 -> r  else -> q }`",
    ),
    (&["Agent", "player"], "declare all agents at once: `agents 10` or `agents {alice, bob}`"),
    (&["Formulae", "SPEC", "CTLSPEC", "LTLSPEC", "property"], "write `check` before each formula"),
    (&["Evaluation"], "write `label p` inside each state where `p` holds"),
    (&["Groups", "group"], "write `coalition C = 1..3`"),
    (&["InitStates", "init", "start"], "write `initial q0`"),
    (&["let", "var", "define", "global"], "write `const n = 10`, or inside a state `let x = …`"),
];

pub(super) fn foreign_comment(source: Source<'_>, comment: Span) -> SyntaxError {
    let mark = if source.text[comment.range()].starts_with('-') { 2 } else { 1 };
    comment_mark(source, Span::new(comment.start(), comment.start() + mark))
}

fn comment_mark(source: Source<'_>, mark: Span) -> SyntaxError {
    mendable(
        mark,
        format!("`{}` does not start a comment; write `//`", &source.text[mark.range()]),
        Some("//"),
    )
}

/// A `-` inside a name, at or just after token `at`.
pub(super) fn hyphen(source: Source<'_>, at: usize, expected: Expected) -> Option<SyntaxError> {
    let index = if matches!(expected, Expected::Unreserved) { at + 1 } else { at };
    let message = || "a name cannot contain `-`; write `_`".to_owned();
    source.is_hyphen(index).then(|| mendable(source.span(index..index + 1), message(), Some("_")))
}

/// The habit that explains a problem at token `at`. If that token `is_next_line`, it is not to
/// blame.
pub(super) fn recognise(
    source: Source<'_>,
    at: usize,
    expected: Expected,
    is_next_line: bool,
) -> Option<SyntaxError> {
    let opens_line = matches!(
        expected,
        Expected::Statement | Expected::Item | Expected::Ban | Expected::Keyword(_)
    );
    let earliest = if opens_line { at } else { at.saturating_sub(2) };
    let latest = if is_next_line && !opens_line { at } else { at + 1 };
    let nearby = (earliest..latest.min(source.tokens.len())).rev();
    let spelled =
        nearby.into_iter().find_map(|index| latex(source, index).or_else(|| symbol(source, index)));
    let spelled = spelled
        .or_else(|| first_tries::recognise(source, at).filter(|_| opens_line || !is_next_line));
    if opens_line {
        spelled.or_else(|| declaration(source, at)).or_else(|| character(source, at))
    } else {
        spelled
            .or_else(|| quantifier(source, at, expected))
            .or_else(|| arithmetic(source, at))
            .or_else(|| first_tries::bare_condition(source, at))
            .or_else(|| character(source, at))
    }
}

fn latex(source: Source<'_>, at: usize) -> Option<SyntaxError> {
    if source.text(at) != "\\" || !source.is_joined(at + 1) {
        return None;
    }
    let command = source.text(at + 1);
    let (_, ours) = LATEX.iter().find(|(commands, _)| commands.contains(&command))?;
    let takes_argument = matches!(command, "mathcal" | "catld");
    let message = format!("`\\{command}` is LaTeX; write `{ours}`");
    Some(mendable(source.span(at..at + 2), message, Some(*ours).filter(|_| !takes_argument)))
}

fn symbol(source: Source<'_>, at: usize) -> Option<SyntaxError> {
    // Of `<=>`, the parser stops at the `>`; start from the first of the joined symbols.
    let joined = |index: &usize| {
        source.is_joined(index + 1) && !source.kind(*index).is_some_and(Kind::ends_value)
    };
    let starts = at.checked_sub(1).filter(joined).into_iter().chain([at]);
    starts.into_iter().find_map(|index| {
        let start = source.tokens[index].span.start();
        let rest = &source.text[start..];
        let follows_name = matches!(source.kind(index.wrapping_sub(1)), Some(Kind::Name(_)))
            && source.is_joined(index);
        if let Some((theirs, ours)) = SYMBOLS.iter().find(|(theirs, _)| rest.starts_with(theirs)) {
            let has_coalition = matches!(
                source.kind(index.wrapping_sub(1)),
                Some(Kind::CloseAbility | Kind::CloseDual)
            );
            let ours = match *theirs {
                "[]" if !has_coalition => "<<>> G",
                "–" if source.is_joined(index) && source.is_joined(index + 1) => "..",
                _ => ours,
            };
            let message = format!("`{theirs}` is not an operator here; write `{ours}`");
            return (*theirs != "[]" || !follows_name)
                .then(|| mendable(Span::new(start, start + theirs.len()), message, Some(ours)));
        }
        rest.starts_with("--").then(|| comment_mark(source, Span::new(start, start + 2)))
    })
}

fn declaration(source: Source<'_>, at: usize) -> Option<SyntaxError> {
    let word = source.text(at);
    let (_, advice) = DECLARATIONS.iter().find(|(words, _)| words.contains(&word))?;
    Some(mendable(
        source.span(at..at + 1),
        format!("`{word}` is not a keyword here; {advice}"),
        None,
    ))
}

fn quantifier(source: Source<'_>, at: usize, expected: Expected) -> Option<SyntaxError> {
    let before = at.checked_sub(1)?;
    let word = source.text(before);
    let kind = source.kind(at);
    let blame = |index: usize, message: String, replacement: Option<&str>| {
        Some(mendable(source.span(index..index + 1), message, replacement))
    };
    let ours = |path: char| {
        if path == 'A' { ("<<>>", "on every path") } else { ("<<all>>", "on some path") }
    };
    let opens_path = matches!(kind, Some(Kind::OpenBracket | Kind::OpenParen))
        || kind.and_then(Kind::temporal).is_some();
    let ends_formula = matches!(expected, Expected::End | Expected::Path(_))
        || matches!(expected, Expected::Closer(open) if source.kind(open) == Some(Kind::OpenParen));
    match *word.as_bytes() {
        [b'A' | b'E', b'X' | b'G' | b'F'] if matches!(expected, Expected::Path(_)) => {
            let operator = &word[1..];
            return blame(
                before,
                format!("`{word}` is CTL; after a coalition, write `{operator}`"),
                Some(operator),
            );
        }
        [path @ (b'A' | b'E'), operator @ (b'X' | b'G' | b'F')] if ends_formula => {
            let (coalition, meaning) = ours(path.into());
            let replacement = format!("{coalition} {}", char::from(operator));
            let message = format!(
                "`{word}` is CTL; write `{replacement}` ({meaning}), or name a coalition inside `<<…>>`"
            );
            return blame(before, message, Some(&replacement));
        }
        [path @ (b'A' | b'E')] if ends_formula && opens_path => {
            let (coalition, meaning) = ours(path.into());
            return blame(
                before,
                format!(
                    "`{word}` is CTL; write `{coalition}` ({meaning}), as in `{coalition} G p` or `{coalition} (p U q)`"
                ),
                None,
            );
        }
        _ => {}
    }
    if matches!(word, "P" | "Pmax" | "Pmin") && kind.is_some_and(Kind::is_comparison) {
        return blame(
            before,
            format!(
                "`{word}` is PRISM; there are no probabilities here: write `<<A>> F p` for what A can enforce"
            ),
            None,
        );
    }
    if matches!(word, "int" | "double" | "bool")
        && source.kind(before.wrapping_sub(1)) == Some(Kind::Const)
    {
        return blame(before, format!("constants have no declared type; remove `{word}`"), None);
    }
    let glued =
        [before, at.saturating_sub(2)].into_iter().find(|&index| source.text(index).contains('𝒰'));
    let glued = glued.filter(|&index| source.text(index) != "𝒰");
    if let (Expected::Path(_), Some(glued)) = (expected, glued) {
        let spaced = source.text(glued).replace('𝒰', " 𝒰 ");
        return blame(
            glued,
            "`𝒰` is a letter, so it needs a space on each side".to_owned(),
            Some(spaced.trim()),
        );
    }
    match expected {
        _ if ends_formula
            && matches!(source.text(at), "W" | "R")
            && source.kind(before).is_some_and(Kind::ends_value) =>
        {
            let message = "there is no weak until or release; `[[A]] (p U q)` is the dual of until, and `G` is always";
            blame(at, message.to_owned(), None)
        }
        Expected::Thing("a formula") if kind == Some(Kind::OpenBracket) => blame(
            at,
            "single `[` is no operator; write `[[A]] X p` for what A cannot avoid".to_owned(),
            None,
        ),
        Expected::Thing("a formula") if kind == Some(Kind::Hash) => blame(
            at,
            "a formula cannot count actions; let a rule keep the count in a parameter, and write `{k > 0}`".to_owned(),
            None,
        ),
        Expected::Path(_)
            if source.text(at.wrapping_sub(3)) == "<" && source.text(at.wrapping_sub(2)) == ">" =>
        {
            let message = "`<>` says that nobody complies; for \"eventually\" write `F`".to_owned();
            Some(mendable(source.span(at - 3..at - 1), message, Some("F")))
        }
        Expected::End | Expected::Closer(_)
            if ends_formula && kind.and_then(Kind::temporal) == Some(Temporal::Until) =>
        {
            blame(at, needs_coalition(source, at), None)
        }
        _ => None,
    }
}

fn arithmetic(source: Source<'_>, at: usize) -> Option<SyntaxError> {
    let before = at.checked_sub(1)?;
    let operand_at =
        |index| !source.starts_line(index) && source.kind(index).is_some_and(Kind::starts_value);
    let is_percent = |index| source.kind(index) == Some(Kind::Percent);
    if let Some(sign) =
        [at, before].into_iter().find(|&index| is_percent(index) && operand_at(index + 1))
    {
        let message = "`%` is a share of the agents, as in `80%`; for a remainder write `mod`, and for a comment `//`";
        return Some(mendable(source.span(sign..sign + 1), message.to_owned(), Some("mod")));
    }
    let found = source.text(at);
    let is_exponent = source.kind(before) == Some(Kind::Number)
        && source.is_joined(at)
        && found.starts_with(['e', 'E']);
    let message = if is_percent(at) {
        "`%` goes after a number only; for another share of the agents write `x / 100 * size(all)`"
    } else if is_exponent || found == "^" || (found == "*" && source.text(before) == "*") {
        "there are no powers; write the number out, as in `1_000_000`"
    } else {
        return None;
    };
    Some(mendable(source.span(at..at + 1), message.to_owned(), None))
}

fn character(source: Source<'_>, at: usize) -> Option<SyntaxError> {
    let found = source.text(at);
    let message = match (source.kind(at)?, found.chars().next()?) {
        (Kind::UnclosedComment, _) => "this comment is never closed: add `*/`".to_owned(),
        (Kind::Unknown, '"' | '“' | '”' | '\'' | '`') => "names are written without quotes".to_owned(),
        (Kind::Unknown, '$') => "`$` is LaTeX; write the formula without it".to_owned(),
        (Kind::Unknown, '.') => "a lone `.` means nothing; write `0.5` for a fraction or `1..5` for a range".to_owned(),
        (Kind::Unknown, '\u{fffd}') => {
            "a character was lost here when the file was read in the wrong encoding; save it as UTF-8".to_owned()
        }
        (Kind::Unknown, c) if c.is_control() => {
            format!("the control character U+{:04X} is not part of the language", u32::from(c))
        }
        (Kind::Unknown, c) => format!("{} (U+{:04X}) is not part of the language", quoted(found), u32::from(c)),
        _ => return None,
    };
    Some(mendable(source.span(at..at + 1), message, None))
}
