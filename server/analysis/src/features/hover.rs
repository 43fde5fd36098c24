//! What a name or an operator means right here, in Markdown.

mod coalitions;
mod expansions;
mod glossary;
mod names;
mod place;
mod states;
#[cfg(test)]
mod tests;

use nchatl_checker::Budget;
use nchatl_syntax::ast::{ExprKind, Formula, FormulaKind, Node};
use nchatl_syntax::{Kind, Token};

pub(super) use glossary::{FOLDS, FUNCTIONS, fold, meaning, word};

use crate::check::QUICK_STEPS;
use crate::index::Occurrence;
use crate::numbered::Numbered;
use crate::{Analysis, Cancel, NameKind, Span, Spec, with_stack};

/// A game of up to this many states is built before anyone notices.
const SMALL_GAME: usize = 20_000;

/// Diagrams answer in about as many steps at any size, but seldom in very few.
const QUICK_DIAGRAM_STEPS: u64 = 10 * QUICK_STEPS;

const MARKUP: &str = r"\`*_[]<>#|~&!$";

pub struct Hover {
    pub span: Span,
    pub markdown: String,
}

impl Hover {
    /// For a client that shows no Markdown. Code stays in backticks.
    pub fn plain_text(&self) -> String {
        let unescape =
            |text: String, mark: char| text.replace(&format!("\\{mark}"), &mark.to_string());
        let bare = self.markdown.replace("```nchatl\n", "").replace("\n```", "").replace("**", "");
        MARKUP.chars().rfold(bare, unescape)
    }
}

/// Whether a hover is worth waiting for the game to be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Patience {
    /// It has enough to say without the game.
    None,
    /// It says more with the game, which should not take long.
    Brief,
    /// Where the formula holds is the point of it.
    Full,
}

pub fn hover_patience(spec: &Spec, offset: usize) -> Patience {
    let Some(token) = spec.tree.token_at(offset) else { return Patience::None };
    let in_formula = || matches!(path_to(spec, token).last(), Some(Node::Formula(_)));
    match name_of(spec, token).map(|name| spec.index[name.definition].kind) {
        Some(NameKind::Proposition | NameKind::Formula | NameKind::State | NameKind::Norm)
            if is_small(spec) =>
        {
            Patience::Brief
        }
        None if in_formula() => Patience::Full,
        _ => Patience::None,
    }
}

fn name_of(spec: &Spec, token: Token) -> Option<Occurrence> {
    spec.index.at(token.span.start()).filter(|name| name.span == token.span)
}

fn path_to(spec: &Spec, token: Token) -> Vec<Node<'_>> {
    spec.tree
        .path_to(token.span.start())
        .into_iter()
        .take_while(|node| node.span().contains(token.span.start()))
        .collect()
}

fn is_small(spec: &Spec) -> bool {
    let declared: f64 = spec.model.domains.iter().map(|domain| domain.combinations()).sum();
    match spec.model.numbers_declared_states() {
        true => spec.model.declared.len() <= SMALL_GAME,
        false => declared <= SMALL_GAME as f64,
    }
}

/// Says what it can with as much of the analysis as is there.
pub fn hover(analysis: &Analysis, offset: usize, cancel: &Cancel) -> Option<Hover> {
    let spec = &analysis.spec;
    let token = spec.tree.token_at(offset)?;
    let mut hovered = Hovered {
        analysis,
        spec: analysis.numbered(),
        token,
        path: path_to(spec, token),
        budget: analysis.budget(cancel),
    };
    let (span, paragraphs) = with_stack(|| match name_of(spec, token) {
        Some(name) => {
            if !is_small(spec) {
                hovered.budget.steps =
                    hovered.budget.steps.min(if hovered.spec.space.is_numbered() {
                        QUICK_STEPS
                    } else {
                        QUICK_DIAGRAM_STEPS
                    });
            }
            Some((name.span, names::describe(&hovered, name)))
        }
        None => hovered.operator(),
    })?;
    Some(Hover {
        span,
        markdown: paragraphs
            .into_iter()
            .filter(|it| !it.is_empty())
            .collect::<Vec<_>>()
            .join("\n\n"),
    })
}

struct Hovered<'a> {
    analysis: &'a Analysis,
    spec: Numbered<'a>,
    token: Token,
    /// From the statement in to the token.
    path: Vec<Node<'a>>,
    budget: Budget,
}

impl Hovered<'_> {
    fn operator(&self) -> Option<(Span, Vec<String>)> {
        let Token { kind, span, .. } = self.token;
        let explained = |kind, in_formula| {
            meaning(kind, in_formula)
                .map(|meaning| format!("`{}`: {meaning}", self.spec.tree.source(span)))
        };
        let text = self.spec.tree.source(span);
        match self.path.last()? {
            Node::Formula(formula) => self.formula_operator(
                formula,
                explained(kind.temporal().map_or(kind, Kind::Temporal), true)
                    .or(fold(text).map(str::to_owned)),
            ),
            Node::Expr(expr) => {
                let comes_to = expansions::comes_to(self, expr.span);
                let (span, general) = match &expr.kind {
                    ExprKind::Number { percent: true, .. } => (
                        expr.span,
                        Some(format!(
                            "A share of the {} agents, as an exact number.",
                            self.spec.model.agents?
                        )),
                    ),
                    ExprKind::Call { function, .. } => (
                        span,
                        glossary::function(self.spec.tree.source(function.span)).map(str::to_owned),
                    ),
                    ExprKind::Fold { function, .. } if function.span == span => (span, fold(text).map(str::to_owned)),
                    ExprKind::Binder(..) => (span, Some("A binder: its name takes each value of a range, or each agent of a set.".to_owned())),
                    _ => (span, explained(kind, false)),
                };
                Some((span, general.into_iter().chain(comes_to).collect::<Vec<_>>()))
                    .filter(|(_, paragraphs)| !paragraphs.is_empty())
            }
            // The `=` of a declaration and the dots of a parameter compare and build nothing.
            _ if matches!(kind, Kind::Equal | Kind::DotDot) => None,
            Node::Item(_) if kind == Kind::Or => Some((
                span,
                vec![format!(
                    "`{text}`: chance picks one of these targets, after everyone has moved. It works against every coalition."
                )],
            )),
            _ => Some((
                span,
                vec![
                    explained(kind, false)
                        .or_else(|| Some(format!("`{text}`: {}", word(text)?)))?,
                ],
            )),
        }
    }

    fn formula_operator(
        &self,
        formula: &Formula,
        explained: Option<String>,
    ) -> Option<(Span, Vec<String>)> {
        let span = self.token.span;
        match &formula.kind {
            FormulaKind::Comply(brackets, _) => {
                Some((brackets.span(), coalitions::compliance(self, brackets)))
            }
            FormulaKind::Enforce { brackets, dual, .. }
                if brackets.span().contains(span.start()) =>
            {
                Some((brackets.span(), coalitions::ability(self, brackets, *dual)))
            }
            FormulaKind::Enforce { brackets, .. } => {
                Some((span, vec![explained?, place::holds(self, brackets.open)]))
            }
            _ => Some((span, vec![explained?, place::holds(self, span)])),
        }
    }
}

/// Prose from a comment, so that none of it is read as markup.
fn escaped(text: &str) -> String {
    text.chars().flat_map(|c| MARKUP.contains(c).then_some('\\').into_iter().chain([c])).collect()
}
