//! Numbers the counts of a state.

use indexmap::IndexMap;
use nchatl_checker::{ActionId, Counter, Expr, Operator, Site};
use nchatl_syntax::Span;

use crate::index::DefinitionId;
use crate::model::Lowering;
use crate::model::expanded::{as_whole, number, truth};
use crate::model::terms::Term;
use crate::{Code, Diagnostic};

/// The counts of one state. Two are the same counter if they count the same, however they are
/// written.
#[derive(Default)]
pub(in crate::model) struct Counters(IndexMap<Counter, (String, Counter)>);

impl Counters {
    pub(in crate::model) fn len(&self) -> usize {
        self.0.len()
    }

    pub(in crate::model) fn add(
        &mut self,
        counter: Counter,
        written: impl FnOnce() -> String,
    ) -> Expr {
        let entry = self
            .0
            .entry(Counter { action: counter.action, of: counter.of.as_ref().map(without_sites) });
        let index = entry.index();
        entry.or_insert_with(|| (written(), counter));
        Expr::Count(index)
    }

    /// Each counter as it is first written, and its meaning.
    pub(in crate::model) fn finish(self) -> (Vec<String>, Vec<Counter>) {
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
    pub(super) fn count_of(
        &mut self,
        action: DefinitionId,
        indices: &[Term],
        of: Option<&Term>,
        span: Span,
    ) -> Option<Expr> {
        let wanted = self.expand_all(indices)?;
        let members = self.expand_optional(of)?;
        if members.as_ref().is_some_and(Expr::reads_counts) {
            return self.report(Diagnostic::new(
                Code::Type,
                span,
                "the set after `of` cannot depend on a count",
            ));
        }
        let mut arms = Vec::new();
        let fixed: Option<Vec<_>> = wanted.iter().map(as_whole).collect();
        let offered = &self.model.families[self.family?.0].actions;
        let candidates = match fixed.filter(|it| it.len() == self.index[action].arity) {
            Some(indices) => {
                Vec::from_iter(self.find_member(action, &indices).map(|id| (indices, id)))
            }
            None => self.model.members_of(self.index, action),
        };
        let candidates: Vec<_> = candidates
            .into_iter()
            .filter(|(_, id)| offered.binary_search(&ActionId(*id)).is_ok())
            .collect();
        self.spend(candidates.len().saturating_sub(1), span)?;
        for (indices, id) in candidates {
            let same = wanted
                .iter()
                .zip(indices)
                .map(|(wanted, index)| self.equals(wanted, index, span))
                .collect();
            let is_meant = self.apply(Operator::And, same, span);
            if is_meant != truth(false) {
                arms.push((is_meant, self.counter(ActionId(id), of.zip(members.clone()))));
            }
        }
        Some(if indices.is_empty() {
            self.sum(arms.into_iter().map(|(_, count)| count).collect(), span)
        } else {
            arms.push((truth(true), number(0)));
            self.first_of(arms, span)
        })
    }

    fn counter(&mut self, action: ActionId, of: Option<(&Term, Expr)>) -> Expr {
        let Lowering { tree, index, model, counters, .. } = self;
        let within = || {
            of.as_ref().map(|(term, set)| match set {
                Expr::Constant(value) if index.outer_binder(term.span).is_some() => {
                    format!(" of {}", model.written(tree, index, value, &term.ty))
                }
                _ => format!(" of {}", tree.one_line(term.span)),
            })
        };
        let counter = Counter { action, of: of.as_ref().map(|(_, set)| set.clone()) };
        counters.add(counter, || {
            format!("#{}{}", model.actions[action.0], within().unwrap_or_default())
        })
    }
}
