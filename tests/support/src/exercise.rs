//! What must be true of any text whatever. Tests and fuzzers both call these.

use nchatl_analysis::features::{self, ActionKind};
use nchatl_analysis::why::{self, View};
use nchatl_analysis::{
    Analysis, Cancel, Code, Memory, Notation, Settings, Severity, Span, Spec, sweep, synthesis,
};
use nchatl_import::{Language, Problem, Source, import};
use nchatl_syntax::ast::Node;
use nchatl_syntax::{Kind, Tree, parse};

/// Keeps hard inputs quick, and takes the way out through the budget often.
const SMALL_BUDGET: u64 = 300_000;

/// The tree's spans nest, and all of them can be sliced.
pub fn parser(text: &str) {
    let tree = parse(text);
    let slice = |span: Span| assert!(text.get(span.range()).is_some(), "{span:?} in {text:?}");
    tree.errors.iter().for_each(|error| slice(error.span));
    assert!(tree.statements.is_sorted_by(|a, b| a.span.end() <= b.span.start()), "{text:?}");
    for statement in &tree.statements {
        assert!(!statement.broken || !tree.errors.is_empty(), "{text:?}");
        for span in Node::Statement(statement).descendants().map(Node::span) {
            slice(span);
            assert_eq!(statement.span.to(span), statement.span, "{text:?}");
        }
    }
}

/// What the text says, whatever its layout and notation.
fn essence(tree: &Tree) -> (Vec<String>, Vec<&str>) {
    let word = |token: &nchatl_syntax::Token| match token.kind {
        Kind::Semicolon => vec![],
        Kind::EmptySet => vec!["OpenBrace".to_owned(), "CloseBrace".to_owned()],
        kind if kind.temporal().is_some() => vec![format!("{:?}", kind.temporal())],
        Kind::Name(_) | Kind::Number => vec![tree.source(token.span).to_owned()],
        kind => vec![format!("{kind:?}")],
    };
    (
        tree.tokens.iter().flat_map(word).collect(),
        tree.comments.iter().map(|&it| tree.source(it).trim_end()).collect(),
    )
}

/// Formatting keeps every token and comment, and a second time changes nothing.
pub fn formatter(text: &str) {
    for notation in [None, Some(Notation::Ascii), Some(Notation::Unicode)] {
        let Ok(tidy) = features::formatted(text, notation) else {
            return assert!(!parse(text).errors.is_empty());
        };
        assert_eq!(essence(&parse(&*tidy)), essence(&parse(text)), "{text:?}");
        assert_eq!(features::formatted(&tidy, notation).as_ref(), Ok(&tidy), "{text:?}");
    }
}

/// Runs every feature, the positional ones at each of `offsets`. All that they give can be sliced.
pub fn analysis(text: &str, offsets: impl Iterator<Item = usize>) {
    analysis_within(SMALL_BUDGET, text, offsets);
}

/// The same, with a budget that is enough for decision diagrams.
pub fn analysis_within(budget: u64, text: &str, offsets: impl Iterator<Item = usize>) {
    let analysis = crate::analyse_with(
        text,
        Settings { budget, ..Settings::default() },
        &mut Memory::default(),
    );
    compare_with_search(&analysis, text, budget);
    let spec = analysis.spec();
    let mut spans: Vec<_> = analysis.checks().iter().map(|check| check.span).collect();
    for diagnostic in analysis.diagnostics() {
        spans.extend(diagnostic.related.iter().map(|related| related.0).chain([diagnostic.span]));
        spans.extend(diagnostic.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.span));
    }
    spans.extend(features::outline(spec).iter().map(|symbol| symbol.name_span));
    spans.extend(features::folds(spec).iter().map(|fold| fold.span));
    spans.extend(
        features::inlay_hints(spec, Span::new(0, text.len())).iter().map(|hint| Span::at(hint.0)),
    );
    let highlights = features::highlights(spec);
    assert!(highlights.is_sorted_by(|a, b| a.0.end() <= b.0.start()), "{text:?}");
    spans.extend(highlights.iter().map(|highlight| highlight.0));
    analysis
        .checks()
        .iter()
        .rev()
        .take(3)
        .for_each(|check| spans.extend(questions(&analysis, check.span.start(), budget)));
    offsets
        .filter(|&offset| text.is_char_boundary(offset))
        .for_each(|offset| spans.extend(at_offset(&analysis, offset)));
    spans.iter().for_each(|span| assert!(text.get(span.range()).is_some(), "{span:?} in {text:?}"));
}

/// Where a search from the start and the whole game both give a verdict, it is the same.
fn compare_with_search(whole: &Analysis, text: &str, budget: u64) {
    let searched = Analysis::new(Spec::new(text, &[]), Settings { budget, ..Settings::default() });
    searched.search_from_start(&Cancel::default(), &|| ());
    for check in 0..whole.checks().len() {
        let verdicts = whole.holds_initially(check).zip(searched.holds_initially(check));
        assert!(verdicts.is_none_or(|(one, other)| one == other), "check {check} in {text:?}");
    }
}

fn questions(analysis: &Analysis, offset: usize, budget: u64) -> Vec<Span> {
    let cancel = Cancel::default();
    let explanation = why::explain(analysis, offset, None, true, &cancel).map(|it| it.lines);
    let compliance = why::comply(analysis, offset, &cancel, &|_| ()).map(|it| it.lines);
    let pictures = [View::Fitting, View::Folded]
        .map(|view| why::picture(analysis, (Some(offset), false), None, view, &cancel));
    let played =
        why::play(analysis, offset, &why::TurnRequest::default(), &cancel).map(|it| it.lines);
    if let Ok(Some(map)) = why::map(analysis, offset, &why::MapView::default(), &cancel) {
        assert!(map.rows.iter().all(|row| row.len() + 1 == map.axes[0].1.len()));
    }
    let mut request = sweep::Request::default();
    let constants = sweep::choices(analysis.spec(), offset).constants;
    request.over.extend(
        constants
            .first()
            .and_then(|it| format!("{}=1..5", it.text.split('=').next()?).parse().ok()),
    );
    request.cells = vec![3];
    let settings = Settings { budget, ..Settings::default() };
    let swept = sweep::sweep(analysis.spec(), settings, offset, &request, &cancel, &|_, _| ())
        .map(|it| it.lines);
    let proposed = synthesis::synthesize(analysis.spec(), settings, offset, &cancel, &|_| ())
        .map(|it| it.lines);
    let norm = analysis.spec().text().find("norm ").unwrap_or(0);
    let needed = synthesis::needs(analysis.spec(), settings, norm, &cancel).map(|it| it.lines);
    let lines = [explanation, compliance, played, swept, proposed, needed]
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|line| line.span);
    lines
        .chain(
            pictures
                .into_iter()
                .flatten()
                .flat_map(|picture| picture.elements)
                .map(|element| element.span),
        )
        .collect()
}

fn at_offset(analysis: &Analysis, offset: usize) -> Vec<Span> {
    let spec = analysis.spec();
    let mut spans = features::selection_ranges(spec, offset);
    features::hover_patience(spec, offset);
    features::latex(spec, offset);
    features::errands(analysis, Span::at(offset));
    spans.extend(features::hover(analysis, offset, &Cancel::default()).map(|hover| hover.span));
    spans.push(features::completions(spec, offset).span);
    spans.extend(features::references(spec, offset).iter().map(|reference| reference.span));
    spans.extend(
        features::rename(spec, offset, "renamed").into_iter().flatten().map(|edit| edit.span),
    );
    for action in features::code_actions(analysis, Span::at(offset)) {
        if let ActionKind::Fix(_, edits) | ActionKind::Rewrite(edits) = action.kind {
            spans.extend(edits.iter().map(|edit| edit.span));
        }
    }
    spans
}

/// An import is an error within its file, or a tidy spec whose only errors are those of its game.
/// In LCGS, what follows a NUL is a file of formulas.
pub fn importer(language: Language, text: &str) {
    let files = if language == Language::Lcgs { usize::MAX } else { 1 };
    let sources: Vec<_> =
        text.splitn(files, '\0').map(|text| Source { name: "a.atl", text }).collect();
    let slice =
        |it: &Problem| assert!(sources[it.file].text.get(it.span.range()).is_some(), "{text:?}");
    let imported = match import(language, sources[0], &sources[1..], &|_| Vec::new()) {
        Ok(imported) => imported,
        Err(problem) => {
            assert!(
                !problem.message.contains("a limit of specs") || problem.message.contains("nest"),
                "{problem:?} for {text:?}"
            );
            return slice(&problem);
        }
    };
    imported.warnings.iter().for_each(slice);
    let spec = imported.spec;
    assert_eq!(features::formatted(&spec, None).as_ref(), Ok(&spec), "{text:?}");
    let settings = Settings { budget: SMALL_BUDGET, ..Settings::default() };
    for diagnostic in crate::analyse_with(&spec, settings, &mut Memory::default()).diagnostics() {
        let is_of_game = matches!(
            diagnostic.code,
            Code::NoSuchState | Code::MissingTransition | Code::Arithmetic | Code::Limit
        );
        assert!(
            is_of_game || diagnostic.code.severity() != Severity::Error,
            "{} in\n{spec}\nfor {text:?}",
            diagnostic.message
        );
    }
}
