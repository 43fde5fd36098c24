//! Type-checks binders, and the expressions that have them.

use nchatl_syntax::Span;
use nchatl_syntax::ast::{self, ExprKind, Name};

use crate::model::terms::{Domain, Fold, Subscript, Term, TermKind, Ty};
use crate::model::{Lowering, every};
use crate::{Code, Diagnostic};

impl Lowering<'_> {
    pub(in crate::model) fn subscripts(
        &mut self,
        subscripts: &[ast::Expr],
    ) -> Option<Vec<Subscript>> {
        every(subscripts.iter().map(|subscript| match &subscript.kind {
            ExprKind::Binder(name, domain) => {
                let domain = self.domain(domain)?;
                Some(Subscript::Binder(self.index.meaning(*name)?, domain))
            }
            _ => self.whole_term(subscript).map(Subscript::Value),
        }))
    }

    fn domain(&mut self, domain: &ast::Expr) -> Option<Domain> {
        let ExprKind::Range(low, _, high) = &domain.without_parentheses().kind else {
            return self.typed(domain, Ty::Agents).map(Domain::Agents);
        };
        let low = self.whole_term(low);
        let high = self.whole_term(high);
        Some(Domain::Range(low?, high?))
    }

    pub(super) fn fold(
        &mut self,
        function: Name,
        binders: &[ast::Expr],
        body: &ast::Expr,
        span: Span,
    ) -> Option<Term> {
        let (fold, of_body, ty) = match self.tree.source(function.span) {
            "sum" => (Fold::Sum, Ty::Number, Ty::Number),
            "count" => (Fold::Count, Ty::Truth, Ty::Number),
            "forall" => (Fold::Forall, Ty::Truth, Ty::Truth),
            "exists" => (Fold::Exists, Ty::Truth, Ty::Truth),
            "min" => (Fold::Min, Ty::Number, Ty::Number),
            "max" => (Fold::Max, Ty::Number, Ty::Number),
            name => {
                let message = format!(
                    "`{name}` takes no binder; `sum`, `count`, `forall`, `exists`, `min` and `max` do"
                );
                return self.report(Diagnostic::new(Code::UnknownName, function.span, message));
            }
        };
        let binders = self.subscripts(binders);
        let body = self.typed(body, of_body);
        Some(Term::new(TermKind::Fold(fold, binders?, Box::new(body?)), ty, span))
    }

    pub(super) fn filter(
        &mut self,
        binder: &ast::Expr,
        condition: &ast::Expr,
        span: Span,
    ) -> Option<Term> {
        self.agents_for(span)?;
        let binders = self.subscripts(std::slice::from_ref(binder));
        let condition = self.typed(condition, Ty::Truth);
        Some(Term::new(
            TermKind::Fold(Fold::Filter, binders?, Box::new(condition?)),
            Ty::Agents,
            span,
        ))
    }
}
