//! Writes binders out, value by value.
//!
//! Where its values vary with the state, a binder takes all that it could have, each with a guard
//! that says when it has it.

use nchatl_checker::{Coalition, Expr, Operator, Relation, SetOperation, Type, Value};
use nchatl_syntax::Span;

use crate::model::expanded::{Expanded, as_whole, number, truth};
use crate::model::terms::{Domain, Fold, LabelLine, Subscript, Term, Ty};
use crate::model::{Cause, Lowering};
use crate::{Code, Diagnostic};

/// It is given the value of each subscript, and the guard.
type Visit<'v, 'a> = dyn FnMut(&mut Lowering<'a>, &[Expr], &Expr) -> Option<()> + 'v;

/// It is given a member's indices, and the guard.
type VisitMember<'v, 'a> = dyn FnMut(&mut Lowering<'a>, &[i64], Expr) -> Option<()> + 'v;

impl<'a> Lowering<'a> {
    /// Visits each combination of the binders' values, with those in scope.
    pub(in crate::model) fn for_each(
        &mut self,
        subscripts: &[Subscript],
        visit: &mut Visit<'_, 'a>,
    ) -> Option<()> {
        self.bind_rest(subscripts, &mut Vec::new(), &truth(true), visit)
    }

    fn bind_rest(
        &mut self,
        subscripts: &[Subscript],
        chosen: &mut Vec<Expr>,
        guard: &Expr,
        visit: &mut Visit<'_, 'a>,
    ) -> Option<()> {
        let before = chosen.len();
        while let Some(Subscript::Value(term)) = subscripts.get(chosen.len()) {
            chosen.push(self.expand(term)?);
        }
        if let Some(Subscript::Binder(name, domain)) = subscripts.get(chosen.len()) {
            for (value, has_it) in self.values_in(domain)? {
                let guard = self.both(guard.clone(), has_it, domain.span());
                let bound = vec![(*name, Ty::Number, Expanded::One(number(value)))];
                chosen.push(number(value));
                self.with_bound(bound, domain.span(), |it| {
                    it.bind_rest(subscripts, chosen, &guard, visit)
                })?;
                chosen.pop();
            }
        } else {
            visit(self, chosen, guard)?;
        }
        chosen.truncate(before);
        Some(())
    }

    /// Like [`Self::for_each`], but an index that varies is written out too.
    pub(in crate::model) fn for_each_member(
        &mut self,
        subscripts: &[Subscript],
        span: Span,
        visit: &mut VisitMember<'_, 'a>,
    ) -> Option<()> {
        self.for_each(subscripts, &mut |it, indices, guard| {
            let mut members = vec![(Vec::new(), guard.clone())];
            for index in indices {
                let (low, high) = it.extent(index, span)?;
                it.expect_few(
                    (i128::from(high) - i128::from(low) + 1) * members.len() as i128,
                    span,
                )?;
                let mut longer = Vec::new();
                for (earlier, guard) in &members {
                    for value in low..=high {
                        let has_it = it.equals(index, value, span);
                        longer.push((
                            [&earlier[..], &[value]].concat(),
                            it.both(guard.clone(), has_it, span),
                        ));
                    }
                }
                members = longer;
            }
            members.into_iter().try_for_each(|(indices, guard)| visit(it, &indices, guard))
        })
    }

    /// The least and the greatest value that a whole number can have.
    fn extent(&mut self, expr: &Expr, span: Span) -> Option<(i64, i64)> {
        let bounds = match expr.is_closed() {
            true => as_whole(&Expr::Constant(self.evaluate(expr)?)).map(|value| (value, value)),
            false if expr.is_beyond(self.model.domains[self.family?.0].bounds().len()) => None,
            false => expr.bounds(
                self.model.domains[self.family?.0].bounds(),
                self.counters.len(),
                self.model.agents?,
            ),
        };
        bounds.or_else(|| {
            let message =
                "this must be written out value by value, but its values have no small bounds";
            self.report(Diagnostic::new(Code::Limit, span, message))
        })
    }

    fn values_in(&mut self, domain: &Domain) -> Option<Vec<(i64, Expr)>> {
        let span = domain.span();
        match domain {
            Domain::Range(low, high) => {
                let low = self.expand(low)?;
                let high = self.expand(high)?;
                let least = self.extent(&low, span)?.0;
                let greatest = self.extent(&high, span)?.1;
                self.expect_few(i128::from(greatest) - i128::from(least) + 1, span)?;
                let guarded = (least..=greatest).map(|value| {
                    let from = self.compare(low.clone(), Relation::AtMost, number(value), span);
                    let to = self.compare(high.clone(), Relation::AtLeast, number(value), span);
                    (value, self.both(from, to, span))
                });
                Some(guarded.collect())
            }
            Domain::Agents(set) => {
                let set = self.expand(set)?;
                let set = if set.is_closed() { Expr::Constant(self.evaluate(&set)?) } else { set };
                let agents = at_most(&set, self.model.agents?);
                self.expect_few(agents.size().into(), span)?;
                let agents = agents.ranges().iter().flat_map(|&(low, high)| low..=high);
                if set.is_closed() {
                    return Some(agents.map(|agent| (agent, truth(true))).collect());
                }
                let size = Expanded::One(set.clone()).size_and_depth().0;
                agents
                    .map(|agent| {
                        self.spend(size / 4, span)
                            .map(|()| (agent, self.is_member(agent, &set, span)))
                    })
                    .collect()
            }
        }
    }

    pub(super) fn folded(
        &mut self,
        fold: Fold,
        binders: &[Subscript],
        body: &Term,
        span: Span,
    ) -> Option<Expr> {
        let mut parts = Vec::new();
        self.for_each(binders, &mut |it, values, guard| {
            let guard = guard.clone();
            let body = it.expand(body)?;
            let part = match fold {
                Fold::Sum => it.either(guard.clone(), [body, number(0)], span),
                Fold::Min | Fold::Max => body,
                Fold::Forall => it.either(guard.clone(), [body, truth(true)], span),
                Fold::Exists => it.both(guard.clone(), body, span),
                Fold::Count => {
                    let counts = it.both(guard.clone(), body, span);
                    it.either(counts, [number(1), number(0)], span)
                }
                Fold::Filter => {
                    let is_kept = it.both(guard.clone(), body, span);
                    let agent = it.apply(Operator::Range, values.to_vec(), span);
                    it.set_if(is_kept, agent, span)
                }
            };
            parts.push((guard, part));
            Some(())
        })?;
        let values = |parts: Vec<(Expr, Expr)>| parts.into_iter().map(|(_, part)| part).collect();
        Some(match fold {
            Fold::Sum | Fold::Count => self.sum(values(parts), span),
            Fold::Forall => self.apply(Operator::And, values(parts), span),
            Fold::Exists => self.apply(Operator::Or, values(parts), span),
            Fold::Filter => self.union(values(parts), span),
            Fold::Min => self.extreme(Operator::Min, parts, span)?,
            Fold::Max => self.extreme(Operator::Max, parts, span)?,
        })
    }

    /// A part whose guard fails gives way to the first whose guard holds.
    fn extreme(
        &mut self,
        operator: Operator,
        parts: Vec<(Expr, Expr)>,
        span: Span,
    ) -> Option<Expr> {
        let cause = Cause {
            code: Code::Arithmetic,
            claim: "this has no values to choose from".to_owned(),
            detail: String::new(),
        };
        let none = self.failure(Type::Number, cause, span);
        let first = self.first_of([parts.clone(), vec![(truth(true), none)]].concat(), span);
        let size = Expanded::One(first.clone()).size_and_depth().0;
        let mut operands = Vec::new();
        for (guard, part) in parts {
            let is_certain = guard == truth(true);
            self.spend(if is_certain { 0 } else { size }, span)?;
            operands.push(if is_certain {
                part
            } else {
                self.either(guard, [part, first.clone()], span)
            });
        }
        Some(if operands.is_empty() { first } else { self.apply(operator, operands, span) })
    }

    /// Whether one of the lines gives the label with these indices.
    pub(super) fn labelled(
        &mut self,
        lines: &[LabelLine],
        indices: &[Term],
        span: Span,
    ) -> Option<Expr> {
        let wanted = self.expand_all(indices)?;
        let mut ways = Vec::new();
        let mut is_declared = Vec::new();
        for line in lines {
            self.deeper(span, |it| {
                it.for_each_member(&line.subscripts, span, &mut |it, indices, guard| {
                    let same = wanted
                        .iter()
                        .zip(indices)
                        .map(|(wanted, &index)| it.equals(wanted, index, span))
                        .collect();
                    let is_meant = it.apply(Operator::And, same, span);
                    if is_meant != truth(false) {
                        let condition =
                            it.expand_optional(line.condition.as_ref())?.unwrap_or(truth(true));
                        ways.push(it.apply(
                            Operator::And,
                            vec![is_meant.clone(), guard, condition],
                            span,
                        ));
                        is_declared.push(is_meant);
                    }
                    Some(())
                })
            })?;
        }
        let name = self.tree.token_at(span.start()).map_or("", |name| self.tree.source(name.span));
        let cause = Cause {
            code: Code::NoSuchIndex,
            claim: format!("the state has no label `{name}` with this index"),
            detail: String::new(),
        };
        let is_declared = self.apply(Operator::Or, is_declared, span);
        let outcomes =
            [self.apply(Operator::Or, ways, span), self.failure(Type::Truth, cause, span)];
        Some(self.either(is_declared, outcomes, span))
    }
}

/// All the agents that the set can have.
fn at_most(set: &Expr, agents: i64) -> Coalition {
    match set {
        Expr::Constant(Value::Agents(members)) => members.clone(),
        Expr::Apply { operator: Operator::Sets(steps), operands, .. } => steps
            .iter()
            .zip(&operands[1..])
            .fold(at_most(&operands[0], agents), |left, (step, right)| match (step, right) {
                (SetOperation::Union, _) => left.union(&at_most(right, agents)),
                (SetOperation::Intersection, _) => left.intersection(&at_most(right, agents)),
                (SetOperation::Difference, Expr::Constant(Value::Agents(right))) => {
                    left.difference(right)
                }
                (SetOperation::Difference, _) => left,
            }),
        Expr::Apply { operator: Operator::Choice, operands, .. } => {
            let values = operands.chunks(2).map(|arm| at_most(&arm[arm.len() - 1], agents));
            values.fold(Coalition::default(), |all, value| all.union(&value))
        }
        _ => Coalition::between(1, agents),
    }
}
