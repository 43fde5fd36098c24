//! The parameters of a family. The checker knows only whole numbers: an array is a parameter for
//! each index, and a truth value or a named one is its place among the values.

use std::sync::Arc;

use nchatl_checker::{Domain, Expr, FamilyId, Operator, Parameter, Relation, Site, Type};
use nchatl_syntax::Span;
use nchatl_syntax::ast::{self, Values};

use super::expanded::{Expanded, number, truth};
use super::terms::{Domain as Over, Subscript, Ty};
use super::{Lowering, describe_fault};
use crate::wording::{amount, indexed};
use crate::{Code, Diagnostic};

/// The most parameters that arrays may give one family.
const MAX_PARAMETERS: usize = 10_000;

/// One of the checker's parameters.
pub(crate) struct ParameterInfo {
    /// As an expression reads it, such as `h[2]`.
    pub name: String,
    /// The same with numbers for agents, by which a target keeps its value.
    pub key: String,
    /// Of its declaration.
    pub span: Span,
    pub ty: Ty,
    /// Present unless its values are numbers.
    pub names: Option<Arc<[String]>>,
}

/// A parameter as it is declared, which may be an array.
pub(crate) struct Declared {
    pub ty: Ty,
    /// What reading it gives.
    pub value: Expanded,
}

impl ParameterInfo {
    pub(crate) fn value_name(&self, value: impl TryInto<usize> + ToString + Copy) -> String {
        let named = self
            .names
            .as_ref()
            .zip(value.try_into().ok())
            .and_then(|(names, place)| names.get(place));
        named.cloned().unwrap_or_else(|| value.to_string())
    }

    /// As [`Self::value_name`], without a string for each of a million states' values.
    pub(crate) fn write_value(&self, value: i64, out: &mut String) {
        let names = self.names.as_deref().unwrap_or_default();
        match usize::try_from(value).ok().and_then(|place| names.get(place)) {
            Some(name) => out.push_str(name),
            None => out.push_str(itoa::Buffer::new().format(value)),
        }
    }

    /// What reading it gives, at this position.
    pub(super) fn read(&self, position: usize) -> Expr {
        match self.ty {
            // This comparison has no fault to report, so it needs no site of its own.
            Ty::Truth => Expr::Apply {
                operator: Operator::Compare(Type::Number, vec![Relation::Equal]),
                operands: vec![Expr::Parameter(position), number(1)],
                site: Site(0),
            },
            _ => Expr::Parameter(position),
        }
    }
}

/// The position of the parameter that [`ParameterInfo::read`] gave this for.
pub(crate) fn position_of(read: &Expr) -> usize {
    match read {
        Expr::Apply { operands, .. } => position_of(&operands[0]),
        Expr::Parameter(position) => *position,
        _ => unreachable!("it reads a parameter"),
    }
}

/// Entries in order, each with its indices, as tables within tables.
fn nested(entries: &[(Vec<i64>, Expr)], level: usize, depth: usize) -> Expanded {
    if level == depth {
        return Expanded::One(entries[0].1.clone());
    }
    let rows = entries.chunk_by(|a, b| a.0[level] == b.0[level]);
    Expanded::Table(rows.map(|row| (row[0].0[level], nested(row, level + 1, depth))).collect())
}

impl Lowering<'_> {
    /// Fills in the parameters and the domain of the family at hand.
    pub(super) fn declare_parameters(
        &mut self,
        family: FamilyId,
        parameters: &[ast::Parameter],
    ) -> Option<()> {
        self.model.domains[family.0] = Domain::new(self.model.agents.unwrap_or(0));
        parameters.iter().try_for_each(|parameter| self.declare(family, parameter))
    }

    fn declare(&mut self, family: FamilyId, parameter: &ast::Parameter) -> Option<()> {
        let span = parameter.span;
        let (ty, names): (_, Option<Arc<[String]>>) = match &parameter.values {
            Values::Range => (Ty::Number, None),
            Values::Truth => (Ty::Truth, Some(["false", "true"].map(str::to_owned).into())),
            Values::Named(names) => (
                Ty::Named(
                    names.iter().map(|&name| self.index.meaning(name)).collect::<Option<_>>()?,
                ),
                Some(names.iter().map(|&name| self.tree.spelling(name).into_owned()).collect()),
            ),
        };
        let binders = self.subscripts(&parameter.binders)?;
        let range = names
            .is_none()
            .then(|| [&parameter.low, &parameter.high].map(|it| self.whole_term(it)));
        let mut entries = Vec::new();
        self.for_each_member(&binders, span, &mut |it, indices, guard| {
            let position = it.model.families[family.0].parameters.len();
            if guard != truth(true) {
                return it.report(Diagnostic::new(Code::Type, span, "the indices of an array cannot depend on a parameter"));
            }
            if position >= MAX_PARAMETERS && !indices.is_empty() {
                let limit = amount(MAX_PARAMETERS);
                return it.past_limit(span, format!("this takes the state past the limit of {limit} parameters; for a state of each of many agents, use `local`"));
            }
            let [low, high] = match &range {
                Some([low, high]) => [it.expand(low.as_ref()?)?, it.expand(high.as_ref()?)?],
                None => [number(0), number(names.as_ref()?.len() as i64 - 1)],
            };
            let bounds = Parameter { low, high, site: it.site(span) };
            if let Err(fault) = it.model.domains[family.0].push(bounds) {
                return it.report(describe_fault(it.tree, &it.sites, &fault, it.model.agents.unwrap_or(0), ""));
            }
            let spelling = it.tree.spelling(parameter.name);
            let index = |(binder, &index): (&Subscript, &i64)| match binder {
                Subscript::Binder(_, Over::Agents(_)) if !it.model.agent_names.is_empty() => it.model.agent_names[index as usize - 1].clone(),
                _ => index.to_string(),
            };
            let name = indexed(&spelling, &binders.iter().zip(indices).map(index).collect::<Vec<_>>());
            let info = ParameterInfo { name, key: indexed(&spelling, indices), span, ty: ty.clone(), names: names.clone() };
            entries.push((indices.to_vec(), info.read(position)));
            it.model.families[family.0].parameters.push(info);
            Some(())
        })?;
        let depth = parameter.binders.len();
        self.model.families[family.0]
            .declared
            .push(Declared { ty: ty.nested(depth), value: nested(&entries, 0, depth) });
        Some(())
    }

    /// The whole number that stands for a value of this type.
    pub(super) fn stored(&mut self, value: Expr, ty: &Ty, span: Span) -> Expr {
        match (ty.innermost(), value) {
            (Ty::Number, value) => self.apply(Operator::Whole, vec![value], span),
            (
                Ty::Truth,
                Expr::Apply {
                    site: Site(0),
                    mut operands,
                    operator: Operator::Compare(Type::Number, relations),
                },
            ) if relations == [Relation::Equal]
                && operands[1] == number(1)
                && self.is_truth_parameter(&operands[0]) =>
            {
                operands.swap_remove(0)
            }
            (Ty::Truth, value) => self.either(value, [number(1), number(0)], span),
            (_, value) => value,
        }
    }

    fn is_truth_parameter(&self, expr: &Expr) -> bool {
        let (Expr::Parameter(position), Some(family)) = (expr, self.family) else { return false };
        self.model.families[family.0].parameters.get(*position).is_some_and(|it| it.ty == Ty::Truth)
    }
}
