//! From typed terms to the checker's expressions: scopes give names their meaning, constants are
//! folded, and counts are numbered.

use indexmap::IndexMap;
use nchatl_checker::{ActionId, Counter, Expr, FamilyId, Site, Type, Value};
use nchatl_syntax::{Span, ast};

use super::terms::{Term, TermKind};
use super::{Lowering, describe_fault};
use crate::index::DefinitionId;

/// The names that are in scope, with what each stands for. The innermost is last.
#[derive(Default)]
pub(super) struct Scopes(Vec<(DefinitionId, Expr)>);

impl Scopes {
    fn meaning(&self, name: DefinitionId) -> Option<&Expr> {
        self.0.iter().rfind(|(bound, _)| *bound == name).map(|(_, meaning)| meaning)
    }
}

/// The counts of one state. Two are the same counter if they count the same, however they are
/// written.
#[derive(Default)]
pub(super) struct Counters(IndexMap<Counter, (String, Counter)>);

impl Counters {
    /// Each counter as it is first written, and its meaning.
    pub(super) fn finish(self) -> (Vec<String>, Vec<Counter>) {
        self.0.into_values().unzip()
    }
}

fn without_sites(expr: &Expr) -> Expr {
    let Expr::Apply { operator, operands, .. } = expr else { return expr.clone() };
    Expr::Apply {
        operator: operator.clone(),
        operands: operands.iter().map(without_sites).collect(),
        site: Site(0),
    }
}

impl Lowering<'_> {
    /// Runs `work` with the parameters of the family in scope.
    pub(super) fn in_family<T>(
        &mut self,
        family: Option<FamilyId>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let parameters = family
            .map_or(&[][..], |family| &self.model.families[family.0].syntax(self.tree).parameters);
        let outer = self.scopes.0.len();
        for (position, parameter) in parameters.iter().enumerate() {
            self.scopes.0.extend(
                self.index.meaning(parameter.name).map(|id| (id, Expr::Parameter(position))),
            );
        }
        let result = work(self);
        self.scopes.0.truncate(outer);
        result
    }

    pub(super) fn expand(&mut self, term: &Term) -> Option<Expr> {
        let expr = match &term.kind {
            TermKind::Constant(value) => Expr::Constant(value.clone()),
            TermKind::Local(name) => self.scopes.meaning(*name)?.clone(),
            TermKind::Group(inner) => self.expand(inner)?,
            TermKind::Count { action, of } => {
                let of = of.as_ref().map_or(Some(None), |of| self.expand(of).map(Some))?;
                self.counter(
                    Counter { action: ActionId(self.index[*action].ordinal), of },
                    term.span,
                )
            }
            TermKind::Apply(operator, operands) => {
                let operands =
                    operands.iter().map(|operand| self.expand(operand)).collect::<Option<_>>()?;
                Expr::apply(
                    operator.clone(),
                    operands,
                    self.site(term.span),
                    self.model.agents.unwrap_or(0),
                )
            }
        };
        if let (Expr::Constant(value), true) = (&expr, term.shows_value) {
            self.model.values.insert(term.span, value.clone());
        }
        Some(expr)
    }

    fn counter(&mut self, counter: Counter, span: Span) -> Expr {
        let entry = self
            .counters
            .0
            .entry(Counter { action: counter.action, of: counter.of.as_ref().map(without_sites) });
        let index = entry.index();
        entry.or_insert_with(|| (self.tree.one_line(span), counter));
        Expr::Count(index)
    }

    pub(super) fn site(&mut self, span: Span) -> Site {
        self.sites.push(span);
        Site(self.sites.len() - 1)
    }

    /// A number that must turn out whole.
    pub(super) fn whole(&mut self, expr: &ast::Expr) -> Option<Expr> {
        self.whole_term(expr).and_then(|term| self.expand(&term))
    }

    /// The union of sets, ranges and single agents.
    pub(super) fn members(&mut self, members: &[ast::Expr]) -> Option<Expr> {
        self.members_term(members).and_then(|term| self.expand(&term))
    }

    /// The outer `None` is an error, the inner one no list.
    pub(super) fn optional_members(
        &mut self,
        members: &Option<Vec<ast::Expr>>,
    ) -> Option<Option<Expr>> {
        members.as_ref().map_or(Some(None), |members| self.members(members).map(Some))
    }

    /// The outer `None` is an error, the inner one no condition.
    pub(super) fn condition(&mut self, condition: &Option<ast::Expr>) -> Option<Option<Expr>> {
        let Some(condition) = condition else { return Some(None) };
        self.typed(condition, Type::Truth).and_then(|term| self.expand(&term)).map(Some)
    }

    /// The value of an expression without parameters or counts.
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Option<Value> {
        let agents = self.model.agents.unwrap_or(0);
        expr.evaluate(agents).map_or_else(
            |fault| self.report(describe_fault(self.tree, &self.sites, &fault, agents, "")),
            Some,
        )
    }
}
