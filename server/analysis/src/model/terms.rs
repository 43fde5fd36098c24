//! The typed form of an expression, between the tree and the checker's.
//!
//! In a term every name is resolved and every conversion is spelled out, so expanding it can meet
//! no error of name or type. What a parameter or a count comes to is still open.

use nchatl_checker::{Operator, Type, Value};
use nchatl_syntax::Span;

use crate::index::DefinitionId;

pub(super) struct Term {
    pub kind: TermKind,
    pub ty: Type,
    pub span: Span,
    /// Whether a hover shows what it comes to. A literal, a name or a conversion is not worth that.
    pub shows_value: bool,
}

pub(super) enum TermKind {
    Constant(Value),
    /// A name that the scope around the term gives a meaning.
    Local(DefinitionId),
    Count {
        action: DefinitionId,
        of: Option<Box<Term>>,
    },
    Group(Box<Term>),
    Apply(Operator, Vec<Term>),
}

impl Term {
    pub(super) fn new(kind: TermKind, ty: Type, span: Span) -> Term {
        Term { kind, ty, span, shows_value: false }
    }

    pub(super) fn constant(value: Value, span: Span) -> Term {
        Term::new(TermKind::Constant(value.clone()), value.ty(), span)
    }

    pub(super) fn apply(operator: Operator, operands: Vec<Term>, ty: Type, span: Span) -> Term {
        Term::new(TermKind::Apply(operator, operands), ty, span)
    }

    /// The same number, which must turn out whole.
    pub(super) fn whole(self) -> Term {
        let span = self.span;
        Term::apply(Operator::Whole, vec![self], Type::Number, span)
    }
}
