//! The values that a reference gives the parameters of a family, in order or by name.

use nchatl_checker::{Expr, FamilyId, Operator, Type};
use nchatl_syntax::Span;
use nchatl_syntax::ast::{self, ExprKind, Pattern, StateRef};

use super::expanded::{Expanded, as_whole, number, truth};
use super::parameters::position_of;
use super::terms::Ty;
use super::{Lowering, every};
use crate::wording::counted;
use crate::{Code, Diagnostic};

/// For each of the checker's parameters, its value, if it has one.
pub(super) type Assigned = Vec<Option<Expr>>;

/// One entry, for one value of its binders.
struct Assignment<'e> {
    indices: &'e [Expr],
    value: &'e Expanded,
    ty: &'e Ty,
    pattern: &'e Pattern,
    span: Span,
}

pub(super) fn has_entries(reference: &StateRef) -> bool {
    reference.indices.first().is_some_and(|index| matches!(index.kind, ExprKind::Entry(..)))
}

impl Lowering<'_> {
    /// The reference has one index for each declared parameter.
    pub(super) fn in_order(&mut self, family: FamilyId, reference: &StateRef) -> Option<Vec<Expr>> {
        let mut assigned = vec![None; self.model.families[family.0].parameters.len()];
        let indices = reference.indices.iter().enumerate().map(|(place, index)| {
            let declared = &self.model.families[family.0].declared[place];
            let (ty, slots) = (declared.ty.clone(), declared.value.clone());
            let value = self.typed(index, ty.clone()).and_then(|term| self.expanded(&term))?;
            self.store(&slots, (&value, &ty), &truth(true), index.span, &mut assigned)
        });
        every(indices)?;
        assigned.into_iter().collect()
    }

    /// Applies the entries in turn to the values so far.
    pub(super) fn by_name(
        &mut self,
        family: FamilyId,
        reference: &StateRef,
        mut assigned: Assigned,
    ) -> Option<Assigned> {
        let entries = reference.indices.iter().map(|index| match &index.kind {
            ExprKind::Entry(pattern, value) => {
                self.apply_entry(family, pattern, value, &mut assigned)
            }
            _ => self.report(Diagnostic::new(
                Code::Type,
                index.span,
                "the indices before this one go by name, so it needs one too, as in `x: 0`",
            )),
        });
        every(entries).map(|_| assigned)
    }

    fn apply_entry(
        &mut self,
        family: FamilyId,
        pattern: &Pattern,
        value: &ast::Expr,
        assigned: &mut Assigned,
    ) -> Option<()> {
        let name = self.index.meaning(pattern.name)?;
        let declared = &self.model.families[family.0].declared[self.index[name].ordinal];
        let slots = declared.value.clone();
        let depth = declared.ty.depth();
        let given = pattern.subscripts.len();
        let ty = declared.ty.innermost().clone().nested(depth.saturating_sub(given));
        self.expect_indices(name, depth, depth.max(given), pattern.span)?;
        let subscripts = self.subscripts(&pattern.subscripts);
        let term = self.typed(value, ty.clone())?;
        self.for_each(&subscripts?, &mut |it, indices, guard| {
            let expanded = it.expanded(&term)?;
            let assignment =
                Assignment { indices, value: &expanded, ty: &ty, pattern, span: value.span };
            it.assign(&slots, &assignment, guard, assigned)
        })
    }

    fn assign(
        &mut self,
        slots: &Expanded,
        assignment: &Assignment<'_>,
        guard: &Expr,
        assigned: &mut Assigned,
    ) -> Option<()> {
        let Assignment { indices, value, ty, pattern, span } = *assignment;
        let Some((index, rest)) = indices.split_first() else {
            return self.store(slots, (value, ty), guard, span, assigned);
        };
        let entries = match as_whole(index) {
            Some(index) => slots
                .entries()
                .binary_search_by_key(&index, |it| it.0)
                .map_or(&[][..], |place| &slots.entries()[place..=place]),
            None => slots.entries(),
        };
        let mut is_inside = Vec::new();
        for (key, entry) in entries {
            let is_meant = self.equals(index, *key, pattern.span);
            is_inside.push(is_meant.clone());
            let guard = self.both(guard.clone(), is_meant, span);
            self.assign(entry, &Assignment { indices: rest, ..*assignment }, &guard, assigned)?;
        }
        let is_inside = self.apply(Operator::Or, is_inside, span);
        if is_inside == truth(true) {
            return Some(());
        }
        // An index outside the array makes the first value fail.
        let missing =
            self.no_such_index(slots, index, Type::Number, [pattern.name.span, pattern.span]);
        let is_outside = self.apply(Operator::Not, vec![is_inside], span);
        let fails = self.both(guard.clone(), is_outside, span);
        match assigned.iter_mut().flatten().next().filter(|_| self.counting_in.is_some()) {
            Some(first) => {
                *first = self.either(fails, [missing, std::mem::replace(first, number(0))], span)
            }
            None => drop(self.evaluate(&missing)?),
        }
        Some(())
    }

    /// Gives the parameters in `slots` their values, where the guard holds.
    fn store(
        &mut self,
        slots: &Expanded,
        (value, ty): (&Expanded, &Ty),
        guard: &Expr,
        span: Span,
        assigned: &mut Assigned,
    ) -> Option<()> {
        if let (Expanded::One(slot), Expanded::One(value)) = (slots, value) {
            let value = self.stored(value.clone(), ty, span);
            let slot = &mut assigned[position_of(slot)];
            if *guard == truth(true) {
                *slot = Some(value);
            } else if let Some(earlier) = slot.take() {
                let both = Expanded::One(self.either(guard.clone(), [value, earlier], span));
                self.spend(both.size_and_depth().0, span)?;
                *slot = Some(self.within_depth(both, span)?.into_one());
            }
            return Some(());
        }
        if slots.entries().len() != value.entries().len() {
            let message = format!(
                "this has {}, but the array has {}",
                counted(value.entries().len(), "value"),
                slots.entries().len()
            );
            return self.report(Diagnostic::new(Code::NoSuchIndex, span, message));
        }
        let mut pairs = slots.entries().iter().zip(value.entries());
        pairs.try_for_each(|(slot, entry)| {
            self.store(&slot.1, (&entry.1, ty), guard, span, assigned)
        })
    }

    /// For each parameter of `family`, the value of the one with its name in the state at hand.
    pub(super) fn kept(&mut self, family: FamilyId, span: Span) -> Option<Assigned> {
        let own = self.family?;
        let count = self.model.families[family.0].parameters.len();
        if own == family {
            return Some((0..count).map(|position| Some(Expr::Parameter(position))).collect());
        }
        let parameters = &self.model.families[own.0].parameters;
        let positions: rustc_hash::FxHashMap<_, _> =
            parameters.iter().map(|it| it.key.clone()).zip(0..).collect();
        let keep = |position: usize| {
            let wanted = &self.model.families[family.0].parameters[position];
            let &source = positions.get(&wanted.key)?;
            match (self.model.families[own.0].parameters[source].ty.clone(), wanted.ty.clone()) {
                (from @ Ty::Named(_), to @ Ty::Named(_)) => {
                    self.renamed(&Expr::Parameter(source), &from, &to, span)
                }
                (from, to) => (from == to).then_some(Expr::Parameter(source)),
            }
        };
        Some((0..count).map(keep).collect())
    }
}
