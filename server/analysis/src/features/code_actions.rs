//! Quick fixes for diagnostics, and what else can be done at a place.

use nchatl_checker::{FamilyId, StateSet};
use nchatl_syntax::ast::{FormulaKind, StatementKind};

use super::formatting;
use crate::numbered::Numbered;
use crate::{Analysis, Diagnostic, Edit, Notation, Span, Verdict};

use crate::check::QUICK_STEPS;

/// An assertion names no more states than this; past it, it speaks of the initial ones.
const MAX_REFERENCES: usize = 24;

pub struct Action {
    pub title: String,
    pub kind: ActionKind,
}

pub enum ActionKind {
    Fix(Diagnostic, Vec<Edit>),
    Rewrite(Vec<Edit>),
    /// Something to ask of the formula at this offset.
    Ask(Request, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    Explain,
    Comply,
    Latex,
}

pub fn code_actions(analysis: &Analysis, range: Span) -> Vec<Action> {
    let spec = &analysis.spec;
    let mut actions = Vec::new();
    for diagnostic in analysis.diagnostics().into_iter().filter(|it| it.span.overlaps(range)) {
        let fixes = diagnostic.fixes.iter().filter(|fix| !fix.edits.is_empty());
        actions.extend(fixes.map(|fix| Action {
            title: fix.title.clone(),
            kind: ActionKind::Fix(diagnostic.clone(), fix.edits.clone()),
        }));
    }
    let has_formula = |&statement: &usize| {
        let statement = &spec.tree.statements[statement];
        statement.span.overlaps(range)
            && matches!(statement.kind, StatementKind::Check(_) | StatementKind::Formula { .. })
    };
    let Some(statement) = [range.start(), range.end()]
        .into_iter()
        .filter_map(|it| spec.tree.statement_before(it))
        .find(has_formula)
    else {
        return actions;
    };
    actions.extend(spec.model.check_at(statement).and_then(|check| assertion(analysis, check)));
    let (notation, name) = match spec.notation() {
        Notation::Ascii => (Notation::Unicode, "the paper's notation"),
        Notation::Unicode => (Notation::Ascii, "ASCII notation"),
    };
    if let Some(edits) = formatting(spec, Some(notation)).filter(|edits| !edits.is_empty()) {
        actions.push(Action {
            title: format!("Convert the file to {name}, and format it"),
            kind: ActionKind::Rewrite(edits),
        });
    }
    let requests = [
        (Request::Explain, "Explain this formula"),
        (Request::Comply, "Who must comply?"),
        (Request::Latex, "Copy as LaTeX"),
    ];
    let statement = &spec.tree.statements[statement];
    let ask = |(request, title): (Request, &str)| Action {
        title: title.to_owned(),
        kind: ActionKind::Ask(request, statement.span.start()),
    };
    actions.extend(requests.into_iter().filter(|_| !statement.broken).map(ask));
    actions
}

/// Asserts the formula where it holds today or, if that is nowhere, its negation everywhere.
fn assertion(analysis: &Analysis, check: usize) -> Option<Action> {
    let spec = analysis.numbered();
    let info = &analysis.spec.model.checks[check];
    let Verdict::Answered { states, passed: None } = analysis.verdict(check) else { return None };
    let syntax = info.syntax(&spec.tree);
    let end = spec.tree.statements[info.statement].span.end();
    let budget = analysis.budget(&crate::Cancel::default()).at_most(QUICK_STEPS);
    let nowhere = spec.everything().inside(&states, &budget).ok()?.is_empty();
    let (is_negated, at) = match references(spec, &states, !nowhere, &budget) {
        Some(references) => (nowhere, format!(" at {}", references.join(", "))),
        None => {
            let is_uniform = |holds: bool| {
                spec.initial.having(&states, !holds, &budget).is_ok_and(|it| it.is_empty())
            };
            ([false, true].into_iter().find(|&is_negated| is_uniform(!is_negated))?, String::new())
        }
    };
    let formula = spec.tree.source(syntax.formula.span);
    let not = spec.notation().spell(nchatl_syntax::Kind::Not);
    let formula = match (is_negated, &syntax.formula.kind) {
        (false, _) => formula.to_owned(),
        (true, FormulaKind::Chain(..)) => format!("{not}({formula})"),
        (true, _) => format!("{not}{formula}"),
    };
    let rest = &spec.tree.text[syntax.formula.span.end()..end];
    let scope = if at.is_empty() { " at the initial states" } else { "" };
    let edits = vec![
        Edit::replace(syntax.keyword, "assert"),
        Edit::replace(Span::new(syntax.formula.span.start(), end), format!("{formula}{rest}{at}")),
    ];
    Some(Action {
        title: format!("Turn into an `assert` of today's answer{scope}"),
        kind: ActionKind::Rewrite(edits),
    })
}

/// References to the states whose membership is `member`, if they are few.
fn references(
    spec: Numbered<'_>,
    states: &std::sync::Arc<StateSet>,
    member: bool,
    budget: &crate::Budget,
) -> Option<Vec<String>> {
    let mut references = Vec::new();
    for (family, info) in spec.model.families.iter().enumerate() {
        let members = spec.states_in(FamilyId(family));
        if !members.is_empty() && members.having(states, !member, budget).ok()?.is_empty() {
            references.push(info.name.clone());
        } else {
            let chosen = members
                .having(states, member, budget)
                .ok()
                .filter(|it| it.are_at_most(MAX_REFERENCES))?;
            references.extend(chosen.iter().map(|state| spec.state_name(state)));
        }
        if references.len() > MAX_REFERENCES {
            return None;
        }
    }
    Some(references)
}

#[cfg(test)]
mod tests {
    use super::{ActionKind, code_actions};
    use crate::testing::{GAME, analyse, apply, at_cursor};
    use crate::{Severity, Span};

    /// The text after the action whose title starts with `title`. It must leave no error.
    fn after(title: &str, marked: &str) -> String {
        let (analysis, offset) = at_cursor(marked);
        let actions = code_actions(&analysis, Span::at(offset));
        let titles: Vec<_> = actions.iter().map(|action| &action.title).collect();
        let action = actions
            .iter()
            .find(|action| action.title.starts_with(title))
            .unwrap_or_else(|| panic!("{titles:?}"));
        let (ActionKind::Fix(_, edits) | ActionKind::Rewrite(edits)) = &action.kind else {
            panic!("no edit")
        };
        let text = apply(analysis.spec.text(), edits);
        let errors: Vec<_> = analyse(&text)
            .diagnostics()
            .into_iter()
            .filter(|it| it.code.severity() == Severity::Error)
            .collect();
        assert_eq!(errors, [], "{text}");
        text
    }

    fn last_line_after(title: &str, line: &str) -> String {
        after(title, &format!("{GAME}{line}")).lines().last().unwrap().to_owned()
    }

    #[test]
    fn mends_names() {
        assert_eq!(last_line_after("Change", "check <B> <<a$0>> X p"), "check <B> <<A>> X p");
        assert_eq!(last_line_after("Change", "check q$01"), "check @q1");
        assert_eq!(last_line_after("Write", "Check$0 p"), "check p");
        assert_eq!(last_line_after("Write", "const k = 1 -- peo$0ple"), "const k = 1 // people");
    }

    #[test]
    fn adds_what_is_missing() {
        assert_eq!(
            after(
                "Add an `else`",
                "agents 2\nstate s$0[i: 0..1] {\n    actions a, b\n    when #a = 1 -> s[0] // one\n}"
            ),
            "agents 2\nstate s[i: 0..1] {\n    actions a, b\n    when #a = 1 -> s[0] // one\n    else -> stay\n}",
        );
        assert_eq!(
            after("Declare the state", "agents 2\nstate q { -> end$0[2] } // first\ncheck true"),
            "agents 2\nstate q { -> end[2] } // first\nstate end[index1: 0..2]\ncheck true",
        );
        assert_eq!(
            after("Declare the state", "agents 2 state s[i: 3..9] { -> t$0[i] }"),
            "agents 2 state s[i: 3..9] { -> t[i] }\nstate t[i: 3..9]",
        );
        assert_eq!(
            after("Add an `else`", "agents 2 state q$0 { actions a, b when #a = 1 → q }"),
            "agents 2 state q { actions a, b when #a = 1 → q else → q }",
        );
        assert_eq!(
            last_line_after("Add `under none`", "norm none {}\nassert <A>$0 p at q1"),
            "assert <A> p under none at q1"
        );
        assert_eq!(
            last_line_after("Wrap in `ceil`", "check <<1 .. n$0 / 3>> X p"),
            "check <<1 .. ceil(n / 3)>> X p"
        );
    }

    #[test]
    fn removes_what_is_unused() {
        assert_eq!(after("Remove", "agents 1\n  const k$0 = 1;\nstate q"), "agents 1\nstate q");
        assert_eq!(
            after("Remove", "agents 1 state q { -> q $0-> q }"),
            "agents 1 state q { -> q }"
        );
        let (analysis, offset) = at_cursor("agents 1 state q state r$0 { label p } check p");
        assert!(code_actions(&analysis, Span::at(offset)).is_empty(), "the check needs the label");
    }

    #[test]
    fn asserts_the_answer_of_today() {
        assert_eq!(
            last_line_after("Turn", "check$0 c: <B> <<A>> X p under eta"),
            "assert c: <B> <<A>> X p under eta at q0, q1"
        );
        assert_eq!(last_line_after("Turn", "check$0 p & !p"), "assert !(p & !p) at q0, q1");
        assert_eq!(
            after(
                "Turn into an `assert` of today's answer at the initial states",
                "agents 1 state s[i: 0..99] { label odd if i mod 2 = 1 } check$0 odd"
            ),
            "agents 1 state s[i: 0..99] { label odd if i mod 2 = 1 } assert !odd",
        );
    }

    #[test]
    fn converts_the_notation() {
        assert_eq!(last_line_after("Convert", "check$0 <B> <<A>> X !p"), "check ⟨B⟩⟨⟨A⟩⟩○¬p");
        assert_eq!(last_line_after("Convert", "check$0 ⟨B⟩⟪A⟫◯¬p"), "check <B> <<A>> X !p");
    }
}
