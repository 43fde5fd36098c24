//! What is reported about a spec, and how much of it.

use nchatl_syntax::{Span, SyntaxError};

/// More than this many in one file help nobody, and slow the editor down.
pub(crate) const MAX_DIAGNOSTICS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Code {
    Syntax,
    UnknownName,
    DuplicateName,
    Type,
    Cycle,
    NotWhole,
    Arithmetic,
    NoSuchAgent,
    NoSuchState,
    MissingTransition,
    NoLegalAction,
    AmbiguousNorm,
    Limit,
    AssertionFailed,
    Unused,
    DeadRule,
    UnreachableState,
    UselessBan,
    UselessUnder,
    NoStart,
    Capped,
    NoRules,
    NoSuchIndex,
    Renumbered,
}

impl Code {
    pub fn as_str(self) -> &'static str {
        match self {
            Code::Syntax => "syntax",
            Code::UnknownName => "unknown-name",
            Code::DuplicateName => "duplicate-name",
            Code::Type => "type",
            Code::Cycle => "cycle",
            Code::NotWhole => "not-whole",
            Code::Arithmetic => "arithmetic",
            Code::NoSuchAgent => "no-such-agent",
            Code::NoSuchState => "no-such-state",
            Code::MissingTransition => "missing-transition",
            Code::NoLegalAction => "no-legal-action",
            Code::AmbiguousNorm => "ambiguous-norm",
            Code::Limit => "limit",
            Code::AssertionFailed => "assertion-failed",
            Code::Unused => "unused",
            Code::DeadRule => "dead-rule",
            Code::UnreachableState => "unreachable-state",
            Code::UselessBan => "useless-ban",
            Code::UselessUnder => "useless-under",
            Code::NoStart => "no-start",
            Code::Capped => "capped",
            Code::NoRules => "no-rules",
            Code::NoSuchIndex => "no-such-index",
            Code::Renumbered => "renumbered",
        }
    }

    pub fn severity(self) -> Severity {
        use Code::*;
        match self {
            Unused | DeadRule | UnreachableState | UselessBan | UselessUnder | NoStart
            | NoRules | Capped | Renumbered => Severity::Warning,
            _ => Severity::Error,
        }
    }

    /// Whether the text it marks could go without changing any answer.
    pub fn marks_needless_text(self) -> bool {
        matches!(self, Code::Unused | Code::DeadRule | Code::UselessBan | Code::UselessUnder)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub span: Span,
    pub message: String,
    pub related: Vec<(Span, String)>,
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Edit {
    pub(crate) fn replace(span: Span, text: impl Into<String>) -> Edit {
        Edit { span, text: text.into() }
    }

    pub(crate) fn insert(offset: usize, text: impl Into<String>) -> Edit {
        Edit::replace(Span::at(offset), text)
    }

    /// The text after edits that do not overlap. Those at one place apply in their order.
    pub(crate) fn apply(edits: &[Edit], text: &str) -> String {
        let mut edits: Vec<_> = edits.iter().collect();
        edits.sort_by_key(|edit| edit.span);
        let mut edited = text.to_owned();
        edits.iter().rev().for_each(|edit| edited.replace_range(edit.span.range(), &edit.text));
        edited
    }

    /// Removes `span` and a `;` after it, and its lines if nothing else is on them.
    pub(crate) fn remove(text: &str, span: Span) -> Edit {
        let before = text[..span.start()].trim_end_matches([' ', '\t']);
        let after = text[span.end()..].trim_start_matches([' ', '\t', ';']);
        let starts_line = before.is_empty() || before.ends_with(['\n', '\r']);
        let next_line = ["\r\n", "\n", "\r"].into_iter().find_map(|end| after.strip_prefix(end));
        let (start, end) = match next_line {
            Some(next_line) if starts_line => (before.len(), text.len() - next_line.len()),
            None if starts_line => (span.start(), text.len() - after.len()),
            _ => (before.len(), span.end()),
        };
        Edit::replace(Span::new(start, end), "")
    }
}

impl Diagnostic {
    pub(crate) fn new(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { code, span, message: message.into(), related: Vec::new(), fixes: Vec::new() }
    }

    pub(crate) fn related(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.related.push((span, message.into()));
        self
    }

    pub(crate) fn fix(
        mut self,
        title: impl Into<String>,
        edits: impl IntoIterator<Item = Edit>,
    ) -> Diagnostic {
        self.fixes.push(Fix { title: title.into(), edits: edits.into_iter().collect() });
        self
    }

    pub(crate) fn of_syntax(error: &SyntaxError) -> Diagnostic {
        let diagnostic = Diagnostic::new(
            if error.is_limit { Code::Limit } else { Code::Syntax },
            error.span,
            &error.message,
        );
        match &error.replacement {
            Some(text) => diagnostic
                .fix(format!("Write `{}`", text.trim()), [Edit::replace(error.span, text)]),
            None => diagnostic,
        }
    }
}

/// In the order of the text. Of too many, errors are kept first, and a last one says so.
pub(crate) fn capped<'a>(diagnostics: impl Iterator<Item = &'a Diagnostic>) -> Vec<Diagnostic> {
    let mut all: Vec<_> = diagnostics.collect();
    all.sort_by_key(|it| (it.code.severity(), it.code == Code::AssertionFailed, it.span));
    let hidden = all.split_off(all.len().min(MAX_DIAGNOSTICS));
    all.sort_by_key(|it| it.span);
    let notice = hidden.first().map(|first| {
        let message = format!(
            "diagnostics are capped at {MAX_DIAGNOSTICS} for a file; {} more are not shown",
            hidden.len()
        );
        Diagnostic::new(Code::Capped, first.span, message)
    });
    all.into_iter().cloned().chain(notice).collect()
}

/// The line end that the text uses, for edits that add lines.
pub(crate) fn line_end(text: &str) -> &'static str {
    let first = text.find(['\n', '\r']).map_or("", |at| &text[at..]);
    ["\r\n", "\r"].into_iter().find(|end| first.starts_with(end)).unwrap_or("\n")
}
