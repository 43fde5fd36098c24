//! Reads tables and arrays, and moves named values from one list to another.

use nchatl_checker::{Expr, Operator, Type, Value};
use nchatl_syntax::Span;

use crate::model::expanded::{Expanded, as_whole, number, truth};
use crate::model::terms::Ty;
use crate::model::{Cause, Lowering};
use crate::wording::abridged;
use crate::{Code, Diagnostic};

impl Lowering<'_> {
    /// The entry of type `ty` at the indices. The spans are those of the table's name and of the whole.
    pub(super) fn entry(
        &mut self,
        table: &Expanded,
        indices: &[Expr],
        ty: &Ty,
        spans: [Span; 2],
    ) -> Option<Expanded> {
        let Some((index, rest)) = indices.split_first() else { return Some(table.clone()) };
        let span = spans[1];
        let entries = table.entries();
        let mut arms = Vec::new();
        if let Expr::Constant(_) = index {
            if let Some(place) = as_whole(index)
                .and_then(|index| entries.binary_search_by_key(&index, |it| it.0).ok())
            {
                return self.entry(&entries[place].1, rest, ty, spans);
            }
        } else {
            self.spend(
                entries.len() * (3 + Expanded::One(index.clone()).size_and_depth().0),
                span,
            )?;
            for (key, entry) in entries {
                arms.push((self.equals(index, *key, span), self.entry(entry, rest, ty, spans)?));
            }
        }
        let missing = self.no_such_index(table, index, ty.plain(), spans);
        let missing = match (arms.first(), ty) {
            (Some((_, like)), _) => like.try_map(&mut |_| Some(missing.clone()))?,
            (None, Ty::Table(_)) => return self.evaluate(&missing).and(None),
            (None, _) => Expanded::One(missing),
        };
        arms.push((truth(true), missing));
        self.choose(arms, span)
    }

    pub(in crate::model) fn no_such_index(
        &mut self,
        table: &Expanded,
        index: &Expr,
        ty: Type,
        [name, span]: [Span; 2],
    ) -> Expr {
        let name = self.tree.source(name);
        let claim = match index {
            Expr::Constant(Value::Number(index)) => format!("`{name}` has no index {index}"),
            _ => format!("this index is outside `{name}`"),
        };
        let detail = match table.entries() {
            [] => ": it has no entries".to_owned(),
            entries @ [(first, _), .., (last, _)] if last - first + 1 == entries.len() as i64 => {
                format!(": its indices are {first}..{last}")
            }
            entries => format!(
                ": it has {}",
                abridged(entries.iter().map(|it| it.0.to_string()), entries.len(), 8, "and")
            ),
        };
        self.failure(ty, Cause { code: Code::NoSuchIndex, claim, detail }, span)
    }

    /// The value of the first arm whose condition holds, entry by entry. The last one's is not tested.
    pub(super) fn choose(
        &mut self,
        mut arms: Vec<(Expr, Expanded)>,
        span: Span,
    ) -> Option<Expanded> {
        if arms.len() == 1 || arms[0].0 == truth(true) {
            return Some(arms.swap_remove(0).1);
        }
        let Expanded::Table(first) = arms[0].1.clone() else {
            let arms =
                arms.into_iter().map(|(condition, value)| (condition, value.into_one())).collect();
            return Some(Expanded::One(self.first_of(arms, span)));
        };
        let indices =
            |entries: &[(i64, Expanded)]| entries.iter().map(|entry| entry.0).collect::<Vec<_>>();
        if arms.iter().any(|(_, table)| indices(table.entries()) != indices(&first)) {
            let message =
                "the tables that this chooses among differ in length; pick an entry of each";
            return self.report(Diagnostic::new(Code::Type, span, message));
        }
        let size: usize = arms
            .iter()
            .map(|(condition, _)| Expanded::One(condition.clone()).size_and_depth().0)
            .sum();
        self.spend(size * first.len(), span)?;
        let entry = |(place, (index, _)): (usize, &(i64, _))| {
            let arms = arms
                .iter()
                .map(|(condition, table)| (condition.clone(), table.entries()[place].1.clone()));
            Some((*index, self.choose(arms.collect(), span)?))
        };
        first.iter().enumerate().map(entry).collect::<Option<_>>().map(Expanded::Table)
    }

    /// From a place in one list of named values to the place of that value in another.
    pub(in crate::model) fn renamed(
        &mut self,
        place: &Expr,
        from: &Ty,
        to: &Ty,
        span: Span,
    ) -> Option<Expr> {
        let (Ty::Named(old), Ty::Named(new)) = (from.innermost(), to.innermost()) else {
            unreachable!("both are named")
        };
        if new.starts_with(old) {
            return Some(place.clone());
        }
        let moved =
            |it: &mut Self, place: usize| match new.iter().position(|name| *name == old[place]) {
                Some(place) => number(place as i64),
                None => {
                    let claim = format!("this is {}", it.values_of(&old[place..=place]));
                    let detail = format!(", but {} is needed here", it.values_of(new));
                    it.failure(Type::Number, Cause { code: Code::Type, claim, detail }, span)
                }
            };
        let arms = match (place, as_whole(place)) {
            (_, Some(place)) => return Some(moved(self, place as usize)),
            (Expr::Apply { operator: Operator::Choice, operands, .. }, _) => {
                let arm = |arm: &[Expr]| {
                    Some((arm[0].clone(), self.renamed(&arm[arm.len() - 1], from, to, span)?))
                };
                operands.chunks(2).map(arm).collect::<Option<_>>()?
            }
            _ => {
                self.spend(4 * old.len(), span)?;
                (0..old.len())
                    .map(|value| (self.equals(place, value as i64, span), moved(self, value)))
                    .collect()
            }
        };
        Some(self.first_of(arms, span))
    }
}
