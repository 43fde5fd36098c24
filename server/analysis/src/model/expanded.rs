//! What a term expands to: one of the checker's expressions, or a table of such.

use std::sync::Arc;

use nchatl_checker::{Expr, Number, Value};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expanded {
    One(Expr),
    /// Each index with its entry, in order.
    Table(Arc<[(i64, Expanded)]>),
}

impl Expanded {
    /// Typing has made sure that it is no table.
    pub(crate) fn into_one(self) -> Expr {
        let Expanded::One(expr) = self else { unreachable!("its type is no table") };
        expr
    }

    pub(crate) fn entries(&self) -> &[(i64, Expanded)] {
        if let Expanded::Table(entries) = self { entries } else { &[] }
    }

    /// Its expressions, in order.
    pub(crate) fn leaves(&self) -> Vec<&Expr> {
        match self {
            Expanded::One(expr) => vec![expr],
            Expanded::Table(entries) => {
                entries.iter().flat_map(|(_, entry)| entry.leaves()).collect()
            }
        }
    }

    pub(crate) fn try_map(
        &self,
        change: &mut impl FnMut(&Expr) -> Option<Expr>,
    ) -> Option<Expanded> {
        Some(match self {
            Expanded::One(expr) => Expanded::One(change(expr)?),
            Expanded::Table(entries) => {
                let changed =
                    entries.iter().map(|(index, entry)| Some((*index, entry.try_map(change)?)));
                Expanded::Table(changed.collect::<Option<_>>()?)
            }
        })
    }

    /// As a table is written, as in `[[1,2],[3,4]]`.
    pub(crate) fn write(
        &self,
        separator: &str,
        out: &mut String,
        one: &impl Fn(&Expr, &mut String),
    ) {
        let entries = match self {
            Expanded::One(expr) => return one(expr, out),
            Expanded::Table(entries) => entries,
        };
        out.push('[');
        for (place, (_, entry)) in entries.iter().enumerate() {
            out.push_str(if place > 0 { separator } else { "" });
            entry.write(separator, out, one);
        }
        out.push(']');
    }

    /// How many parts it has, and how deep they nest.
    pub(super) fn size_and_depth(&self) -> (usize, usize) {
        fn of(expr: &Expr) -> (usize, usize) {
            let Expr::Apply { operands, .. } = expr else { return (1, 1) };
            operands
                .iter()
                .map(of)
                .fold((1, 1), |sum, part| (sum.0 + part.0, sum.1.max(part.1 + 1)))
        }
        match self {
            Expanded::One(expr) => of(expr),
            Expanded::Table(entries) => {
                let parts = entries.iter().map(|(_, entry)| entry.size_and_depth());
                parts.fold((1, 1), |sum, part| (sum.0 + part.0, sum.1.max(part.1 + 1)))
            }
        }
    }
}

pub(crate) fn number(number: impl Into<Number>) -> Expr {
    Expr::Constant(Value::Number(number.into()))
}

pub(crate) fn truth(truth: bool) -> Expr {
    Expr::Constant(Value::Truth(truth))
}

/// Its value, if it is a constant whole number that a parameter could have.
pub(crate) fn as_whole(expr: &Expr) -> Option<i64> {
    let Expr::Constant(Value::Number(number)) = expr else { return None };
    number.as_whole()?.try_into().ok()
}
