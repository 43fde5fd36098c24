//! Makes the checker's expressions, leaving out the parts that constants have settled.

use nchatl_checker::{
    Arithmetic, Coalition, Expr, Operator, Relation, SetOperation, Site, Type, Value,
};
use nchatl_syntax::Span;

use crate::model::expanded::{number, truth};
use crate::model::{Cause, Lowering, SiteInfo};

impl Lowering<'_> {
    pub(in crate::model) fn site(&mut self, span: Span) -> Site {
        self.sites.push(SiteInfo { span, binders: self.scopes.worded.clone(), cause: None });
        Site(self.sites.len() - 1)
    }

    pub(in crate::model) fn apply(
        &mut self,
        operator: Operator,
        mut operands: Vec<Expr>,
        span: Span,
    ) -> Expr {
        if matches!(operator, Operator::And | Operator::Or) {
            let decisive = operator == Operator::Or;
            operands.retain(|operand| *operand != truth(!decisive));
            // What comes before it stays, as that may have a fault.
            let last = operands.iter().position(|operand| *operand == truth(decisive));
            operands.truncate(last.map_or(usize::MAX, |last| last + 1));
            if operands.len() < 2 {
                return operands.pop().unwrap_or(truth(!decisive));
            }
        }
        // Whether a range has a fault depends on the number of agents, so it is made to read that.
        if let Some(agents) = self
            .open_agents()
            .filter(|_| operator == Operator::Range && operands.iter().all(Expr::is_closed))
        {
            let nothing = Expr::Apply {
                operator: Operator::Arithmetic(vec![Arithmetic::Multiply]),
                operands: vec![number(0), agents],
                site: self.site(span),
            };
            let last = operands[operands.len() - 1].clone();
            operands = vec![operands.swap_remove(0), self.sum(vec![last, nothing], span)];
        }
        Expr::apply(operator, operands, self.site(span), self.model.agents.unwrap_or(0))
    }

    pub(in crate::model) fn both(&mut self, first: Expr, second: Expr, span: Span) -> Expr {
        self.apply(Operator::And, vec![first, second], span)
    }

    pub(in crate::model) fn compare(
        &mut self,
        left: Expr,
        relation: Relation,
        right: Expr,
        span: Span,
    ) -> Expr {
        self.apply(Operator::Compare(Type::Number, vec![relation]), vec![left, right], span)
    }

    pub(in crate::model) fn equals(&mut self, left: &Expr, value: i64, span: Span) -> Expr {
        self.compare(left.clone(), Relation::Equal, number(value), span)
    }

    pub(super) fn sum(&mut self, mut terms: Vec<Expr>, span: Span) -> Expr {
        terms.retain(|term| *term != number(0));
        match terms.len() {
            0 | 1 => terms.pop().unwrap_or(number(0)),
            count => {
                self.apply(Operator::Arithmetic(vec![Arithmetic::Add; count - 1]), terms, span)
            }
        }
    }

    pub(in crate::model) fn union(&mut self, mut sets: Vec<Expr>, span: Span) -> Expr {
        sets.retain(|set| *set != nobody());
        match sets.len() {
            0 | 1 => sets.pop().unwrap_or(nobody()),
            count => self.apply(Operator::Sets(vec![SetOperation::Union; count - 1]), sets, span),
        }
    }

    /// The value of the first arm whose condition holds. The last one's is not tested.
    pub(in crate::model) fn first_of(&mut self, arms: Vec<(Expr, Expr)>, span: Span) -> Expr {
        let last = arms.len() - 1;
        let mut operands = Vec::new();
        for (place, (condition, value)) in arms.into_iter().enumerate() {
            if place == last || condition == truth(true) {
                operands.push(value);
                break;
            }
            if condition != truth(false) {
                operands.extend([condition, value]);
            }
        }
        if operands.len() == 1 {
            operands.remove(0)
        } else {
            self.apply(Operator::Choice, operands, span)
        }
    }

    pub(in crate::model) fn either(
        &mut self,
        condition: Expr,
        [then, otherwise]: [Expr; 2],
        span: Span,
    ) -> Expr {
        self.first_of(vec![(condition, then), (truth(true), otherwise)], span)
    }

    /// The set where the condition holds, and nobody elsewhere.
    pub(in crate::model) fn set_if(&mut self, condition: Expr, set: Expr, span: Span) -> Expr {
        self.either(condition, [set, nobody()], span)
    }

    /// An expression that is an error for this cause if evaluation reaches it. It is a remainder by
    /// zero, which each of the checker's methods notices.
    pub(in crate::model) fn failure(&mut self, ty: Type, cause: Cause, span: Span) -> Expr {
        let failing = self.apply(
            Operator::Arithmetic(vec![Arithmetic::Modulo]),
            vec![number(1), number(0)],
            span,
        );
        self.sites.last_mut().expect("it was just added").cause = Some(cause.into());
        match ty {
            Type::Number => failing,
            Type::Truth => self.equals(&failing, 0, span),
            Type::Agents => self.apply(Operator::Range, vec![failing], span),
        }
    }

    /// Whether the agent is in the set, without the parts of the set that are about others.
    pub(super) fn is_member(&mut self, agent: i64, set: &Expr, span: Span) -> Expr {
        match set {
            Expr::Apply { operator: Operator::Sets(steps), operands, .. } => {
                let first = self.is_member(agent, &operands[0], span);
                if steps.iter().all(|&step| step == SetOperation::Union) {
                    let rest =
                        operands[1..].iter().map(|operand| self.is_member(agent, operand, span));
                    let parts = [first].into_iter().chain(rest).collect();
                    return self.apply(Operator::Or, parts, span);
                }
                if let [step] = steps[..] {
                    let second = self.is_member(agent, &operands[1], span);
                    let is_kept = if step == SetOperation::Difference {
                        self.apply(Operator::Not, vec![second], span)
                    } else {
                        second
                    };
                    return self.both(first, is_kept, span);
                }
            }
            Expr::Apply { operator: Operator::Choice, operands, .. } => {
                if let [condition, Expr::Constant(Value::Agents(then)), otherwise] = &operands[..]
                    && *otherwise == nobody()
                {
                    return if then.contains(agent) { condition.clone() } else { truth(false) };
                }
            }
            _ => {}
        }
        self.apply(Operator::Member, vec![number(agent), set.clone()], span)
    }
}

fn nobody() -> Expr {
    Expr::Constant(Value::Agents(Coalition::default()))
}
