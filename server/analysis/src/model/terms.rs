//! The typed form of an expression, between the tree and the checker's.
//!
//! In a term every name is resolved and every conversion is spelled out, so expanding it can meet
//! no error of name or type. What a binder, a parameter or a count comes to is still open.

use std::rc::Rc;
use std::sync::Arc;

use nchatl_checker::{Operator, Type, Value};
use nchatl_syntax::Span;

use super::expanded::Expanded;
use crate::index::DefinitionId;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ty {
    Number,
    Truth,
    Agents,
    /// One of these named values. It expands to its place in the list.
    Named(Arc<[DefinitionId]>),
    /// A table or an array of these.
    Table(Arc<Ty>),
}

impl Ty {
    pub(crate) fn of(value: &Value) -> Ty {
        match value {
            Value::Number(_) => Ty::Number,
            Value::Truth(_) => Ty::Truth,
            Value::Agents(_) => Ty::Agents,
        }
    }

    /// The type of its entries, or of theirs, down to what is no table.
    pub(crate) fn innermost(&self) -> &Ty {
        if let Ty::Table(entry) = self { entry.innermost() } else { self }
    }

    /// How many indices it takes.
    pub(crate) fn depth(&self) -> usize {
        if let Ty::Table(entry) = self { 1 + entry.depth() } else { 0 }
    }

    /// The same with so many indices more.
    pub(super) fn nested(self, depth: usize) -> Ty {
        (0..depth).fold(self, |entry, _| Ty::Table(Arc::new(entry)))
    }

    /// What the checker takes its innermost entries for.
    pub(super) fn plain(&self) -> Type {
        match self.innermost() {
            Ty::Truth => Type::Truth,
            Ty::Agents => Type::Agents,
            _ => Type::Number,
        }
    }
}

pub(super) struct Term {
    pub kind: TermKind,
    pub ty: Ty,
    pub span: Span,
    /// Whether a hover shows what it comes to. A literal, a name or a conversion is not worth that.
    pub shows_value: bool,
}

pub(super) enum TermKind {
    Constant(Value),
    /// A parameter, or a constant that is no plain value.
    Known(Expanded),
    /// A binder or an argument, which the scope around the term gives a meaning.
    Bound(DefinitionId),
    /// Without indices, a family of actions is counted whole.
    Count {
        action: DefinitionId,
        indices: Vec<Term>,
        of: Option<Box<Term>>,
    },
    Group(Box<Term>),
    Apply(Operator, Vec<Term>),
    Table(Vec<Term>),
    Index(Box<Term>, Vec<Term>),
    /// A named value, from the list of its own type to that of this term.
    Rename(Box<Term>),
    Fold(Fold, Vec<Subscript>, Box<Term>),
    /// A function or a `let`: each argument with its value, and the body.
    Call(Vec<(DefinitionId, Term)>, Rc<Term>),
    /// A label of the state at hand, by the lines that declare it.
    Label(Rc<[LabelLine]>, Vec<Term>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fold {
    Sum,
    Count,
    Forall,
    Exists,
    Min,
    Max,
    /// The agents for whom the body holds.
    Filter,
}

pub(super) enum Subscript {
    Binder(DefinitionId, Domain),
    Value(Term),
}

pub(super) enum Domain {
    Range(Term, Term),
    Agents(Term),
}

pub(super) struct LabelLine {
    pub subscripts: Vec<Subscript>,
    pub condition: Option<Term>,
}

impl Term {
    pub(super) fn new(kind: TermKind, ty: Ty, span: Span) -> Term {
        Term { kind, ty, span, shows_value: false }
    }

    pub(super) fn constant(value: Value, span: Span) -> Term {
        Term::new(TermKind::Constant(value.clone()), Ty::of(&value), span)
    }

    pub(super) fn known(value: nchatl_checker::Expr, ty: Ty, span: Span) -> Term {
        Term::new(TermKind::Known(Expanded::One(value)), ty, span)
    }

    pub(super) fn apply(operator: Operator, operands: Vec<Term>, ty: Ty, span: Span) -> Term {
        Term::new(TermKind::Apply(operator, operands), ty, span)
    }

    /// The same number, which must turn out whole.
    pub(super) fn whole(self) -> Term {
        let span = self.span;
        Term::apply(Operator::Whole, vec![self], Ty::Number, span)
    }
}

impl Domain {
    pub(super) fn span(&self) -> Span {
        match self {
            Domain::Range(low, high) => low.span.to(high.span),
            Domain::Agents(agents) => agents.span,
        }
    }
}
