//! Errors on standard error, as rustc prints them.

use std::io::{IsTerminal, Write, stderr};

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use nchatl_analysis::{Diagnostic, Severity, Span};

use super::input::{Input, Unreadable};

fn print(group: Group<'_>, trailer: &str) {
    let is_plain = std::env::var_os("NO_COLOR").is_some_and(|it| !it.is_empty())
        || std::env::var_os("TERM").is_some_and(|it| it == "dumb");
    let renderer =
        if stderr().is_terminal() && !is_plain { Renderer::styled() } else { Renderer::plain() };
    // With standard error gone there is nobody left to tell.
    drop(stderr().write_all(format!("{}{trailer}", renderer.render(&[group])).as_bytes()));
}

pub(super) fn error(message: &str) {
    print(Group::with_title(Level::ERROR.primary_title(message)), "\n");
}

pub(super) fn warning(message: &str) {
    print(Group::with_title(Level::WARNING.primary_title(message)), "\n");
}

pub(super) fn unreadable(Unreadable { name, message, place, .. }: &Unreadable) {
    let place = place.map(|(line, column)| format!(":{line}:{column}")).unwrap_or_default();
    error(&format!("{name}{place}: {message}"));
}

fn level(severity: Severity) -> Level<'static> {
    if severity == Severity::Error { Level::ERROR } else { Level::WARNING }
}

/// A message about a place in a file that is no spec.
pub(super) fn at(input: &Input, severity: Severity, span: Span, message: &str) {
    let title = Group::with_title(level(severity).primary_title(message));
    print(title.element(snippet(input, span, AnnotationKind::Primary, None)), "\n\n");
}

pub(super) fn diagnostics<'a>(
    input: &Input,
    diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
) {
    for diagnostic in diagnostics {
        let level = level(diagnostic.code.severity());
        let title = level.primary_title(&diagnostic.message).id(diagnostic.code.as_str());
        let related = diagnostic
            .related
            .iter()
            .map(|(span, message)| snippet(input, *span, AnnotationKind::Context, Some(message)));
        print(
            Group::with_title(title)
                .element(snippet(input, diagnostic.span, AnnotationKind::Primary, None))
                .elements(related),
            "\n\n",
        );
    }
}

/// The first line of `span`, marked.
fn snippet<'a>(
    input: &'a Input,
    span: Span,
    kind: AnnotationKind,
    label: Option<&'a str>,
) -> Snippet<'a, Annotation<'a>> {
    let (number, _) = input.place(span.start());
    let line = input.line(number).unwrap_or(span);
    let [start, end] =
        [span.start(), span.end()].map(|offset| offset.min(line.end()) - line.start());
    Snippet::source(&input.text[line.range()])
        .line_start(number)
        .path(&input.name)
        .annotation(kind.span(start..end).label(label))
}
