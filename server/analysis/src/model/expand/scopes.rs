//! What the binders and arguments in scope stand for, and the limits on writing them out.

use std::sync::Arc;

use nchatl_checker::{Expr, FamilyId, Value};
use nchatl_syntax::Span;

use crate::index::DefinitionId;
use crate::model::Lowering;
use crate::model::expanded::Expanded;
use crate::model::terms::Ty;
use crate::wording::{amount, listed};
use crate::{Code, Diagnostic};

/// The most parts that the binders, functions and `let`s of one spec may expand to.
const MAX_PARTS: usize = 2_000_000;

/// The most values that one binder may have.
const MAX_VALUES: i128 = 100_000;

/// How deep binders and calls may nest, and the expressions that calls give.
const MAX_CALL_DEPTH: usize = 256;
const MAX_EXPRESSION_DEPTH: usize = 1000;

const USE_LOCAL: &str = "binders are for few agents. For many, count with `#a` and `size`, and give each agent a state of its own with `local`";

#[derive(Default)]
pub(in crate::model) struct Scopes {
    /// The innermost is last.
    bound: Vec<(DefinitionId, Expanded)>,
    /// Those that are constant, as in "`i` = 3".
    shown: Vec<String>,
    /// All of those, as in " for `i` = 3 and `j` = 1".
    pub worded: Option<Arc<str>>,
    depth: usize,
    parts: usize,
    /// A limit has been reported, and whatever else is past one is no news.
    is_past_limit: bool,
}

impl Scopes {
    /// Whether the term at hand is written out for a binder or a call.
    pub(in crate::model) fn is_expanding(&self) -> bool {
        self.depth > 0
    }
}

impl Lowering<'_> {
    /// Runs `work` with the names of the family in scope.
    pub(in crate::model) fn in_family<T>(
        &mut self,
        family: Option<FamilyId>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.family, family);
        let result = work(self);
        self.family = outer;
        result
    }

    pub(in crate::model) fn with_bound<T>(
        &mut self,
        values: Vec<(DefinitionId, Ty, Expanded)>,
        span: Span,
        work: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let outer_bound = self.scopes.bound.len();
        let outer_shown = self.scopes.shown.len();
        let outer_worded = self.scopes.worded.clone();
        for (name, ty, value) in values {
            if let Expanded::One(Expr::Constant(value)) = &value {
                let spelled = self.tree.spelling(self.index[name].name);
                self.scopes.shown.push(format!("`{spelled}` = {}", self.written(value, &ty)));
            }
            self.scopes.bound.push((name, value));
        }
        if self.scopes.shown.len() > outer_shown {
            let innermost = &self.scopes.shown[self.scopes.shown.len().saturating_sub(6)..];
            self.scopes.worded =
                Some(format!(" for {}", listed(innermost.iter().cloned(), "and")).into());
        }
        let result = self.deeper(span, work);
        self.scopes.bound.truncate(outer_bound);
        self.scopes.shown.truncate(outer_shown);
        self.scopes.worded = outer_worded;
        result
    }

    /// Runs `work` so that its messages name none of the binders around it.
    pub(in crate::model) fn out_of_sight<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let shown = std::mem::take(&mut self.scopes.shown);
        let worded = self.scopes.worded.take();
        let result = work(self);
        self.scopes.shown = shown;
        self.scopes.worded = worded;
        result
    }

    fn written(&self, value: &Value, ty: &Ty) -> String {
        self.model.written(self.tree, self.index, value, ty)
    }

    pub(super) fn bound(&mut self, name: DefinitionId, span: Span) -> Option<Expanded> {
        let Some((_, value)) = self.scopes.bound.iter().rfind(|(bound, _)| *bound == name) else {
            let message = format!(
                "`{}` has no value here; a binder serves the `for` and the `if` of the one name that has it, so give the others a line of their own",
                self.tree.source(span)
            );
            return self.report(Diagnostic::new(Code::UnknownName, span, message));
        };
        let value = value.clone();
        let size = if let Expanded::One(_) = value { value.size_and_depth().0 } else { 1 };
        self.spend(size, span).map(|()| value)
    }

    /// Whether the text reads no binder or argument from outside, and so always means the same.
    pub(in crate::model) fn is_self_contained(&self, span: Span) -> bool {
        !self.scopes.is_expanding() || self.index.outer_binder(span).is_none()
    }

    pub(in crate::model) fn deeper<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if self.scopes.depth == MAX_CALL_DEPTH {
            return self.past_limit(
                span,
                format!("binders, functions and `let`s nest more than {MAX_CALL_DEPTH} deep here"),
            );
        }
        self.scopes.depth += 1;
        let result = stacker::maybe_grow(crate::STACK_BYTES / 4, crate::STACK_BYTES, || work(self));
        self.scopes.depth -= 1;
        result
    }

    pub(in crate::model) fn within_depth(
        &mut self,
        result: Expanded,
        span: Span,
    ) -> Option<Expanded> {
        let (size, depth) = result.size_and_depth();
        if depth > MAX_EXPRESSION_DEPTH {
            return self.past_limit(
                span,
                format!("written out, this nests more than {MAX_EXPRESSION_DEPTH} deep"),
            );
        }
        // Measuring takes time too.
        self.spend(size / 16, span).map(|()| result)
    }

    pub(in crate::model) fn spend(&mut self, parts: usize, span: Span) -> Option<()> {
        self.scopes.parts = self.scopes.parts.saturating_add(parts);
        if self.scopes.parts <= MAX_PARTS {
            return Some(());
        }
        let limit = amount(MAX_PARTS);
        self.past_limit(span, format!("written out, the binders, functions and `let`s pass the limit of {limit} parts here; {USE_LOCAL}"))
    }

    pub(super) fn expect_few(&mut self, values: i128, span: Span) -> Option<()> {
        if values <= MAX_VALUES {
            return self.spend(values.max(0) as usize, span);
        }
        let message = format!(
            "this has {} values, and the limit is {}: {USE_LOCAL}",
            amount(values),
            amount(MAX_VALUES)
        );
        self.past_limit(span, message)
    }

    pub(in crate::model) fn past_limit<T>(&mut self, span: Span, message: String) -> Option<T> {
        let is_news = !std::mem::replace(&mut self.scopes.is_past_limit, true);
        self.diagnostics.extend(is_news.then(|| Diagnostic::new(Code::Limit, span, message)));
        None
    }
}
