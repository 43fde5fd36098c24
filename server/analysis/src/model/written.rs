//! Values and expanded expressions, written in the spec's own language.

use nchatl_checker::{Arithmetic, Expr, FamilyId, Operator, Relation, SetOperation, Type, Value};
use nchatl_syntax::Tree;

use super::expanded::as_whole;
use super::{Expanded, Model, Ty};
use crate::Spec;
use crate::index::Index;

const RANGES_SHOWN: usize = 8;

/// An expression is cut off after about so many bytes.
const LONGEST: usize = 240;

impl Model {
    pub(super) fn written(&self, tree: &Tree, index: &Index, value: &Value, ty: &Ty) -> String {
        let agent = |agent: i64| {
            self.agent_names.get(agent as usize - 1).cloned().unwrap_or_else(|| agent.to_string())
        };
        match (value, ty.innermost()) {
            (Value::Number(place), Ty::Named(names)) => tree
                .spelling(index[names[place.as_whole().unwrap_or(0) as usize]].name)
                .into_owned(),
            (Value::Number(number), _) => number.to_string(),
            (Value::Truth(truth), _) => truth.to_string(),
            (Value::Agents(agents), _) => {
                let range = |&(low, high): &(i64, i64)| {
                    if low == high {
                        agent(low)
                    } else {
                        format!("{}..{}", agent(low), agent(high))
                    }
                };
                let rest = (agents.ranges().len() > RANGES_SHOWN).then(|| "…".to_owned());
                let ranges: Vec<_> =
                    agents.ranges().iter().take(RANGES_SHOWN).map(range).chain(rest).collect();
                format!("{{{}}}", ranges.join(", "))
            }
        }
    }
}

impl Spec {
    /// It may read the parameters and counts of the family.
    pub(crate) fn written(&self, expanded: &Expanded, ty: &Ty, family: Option<FamilyId>) -> String {
        let mut text = String::new();
        expanded.write(", ", &mut text, &|expr, out| {
            Writer { spec: self, family, out }.write(expr, ty, 0)
        });
        match text.char_indices().nth(LONGEST) {
            Some((cut, _)) => format!("{}…", &text[..cut]),
            None => text,
        }
    }
}

struct Writer<'a> {
    spec: &'a Spec,
    family: Option<FamilyId>,
    out: &'a mut String,
}

/// From the loosest operator up.
fn tightness(operator: &Operator) -> u8 {
    match operator {
        Operator::Choice => 1,
        Operator::Or | Operator::Sets(_) => 2,
        Operator::And => 3,
        Operator::Not => 4,
        Operator::Compare(..) | Operator::Member => 5,
        Operator::Range => 6,
        Operator::Arithmetic(steps)
            if matches!(steps[0], Arithmetic::Add | Arithmetic::Subtract) =>
        {
            7
        }
        Operator::Arithmetic(_) => 8,
        _ => 9,
    }
}

impl Writer<'_> {
    /// The type of the parameter that the expression is, if it is one.
    fn parameter_type(&self, expr: &Expr) -> Option<Ty> {
        let Expr::Parameter(position) = expr else { return None };
        Some(self.spec.model.families[self.family?.0].parameters.get(*position)?.ty.clone())
    }

    /// Operators looser than `around` get brackets.
    fn write(&mut self, expr: &Expr, ty: &Ty, around: u8) {
        let Spec { tree, index, model, .. } = self.spec;
        let info = self.family.map(|family| &model.families[family.0]);
        match (expr, info) {
            _ if self.out.len() > 4 * LONGEST => {}
            (Expr::Constant(value), _) => *self.out += &model.written(tree, index, value, ty),
            (Expr::Parameter(position), Some(info)) => {
                *self.out += model.parameter_name(info, *position)
            }
            (Expr::Count(counter), Some(info)) => *self.out += &info.counters[*counter],
            (Expr::Apply { operator: Operator::Whole, operands, .. }, _) => {
                self.write(&operands[0], ty, around)
            }
            (Expr::Apply { operands, .. }, _)
                if self.parameter_type(&operands[0]) == Some(Ty::Truth) =>
            {
                self.write(&operands[0], ty, around)
            }
            (Expr::Apply { operator, operands, .. }, _) => {
                let is_loose = tightness(operator) <= around && tightness(operator) < 9;
                *self.out += if is_loose { "(" } else { "" };
                self.operation(operator, operands, ty);
                *self.out += if is_loose { ")" } else { "" };
            }
            (_, None) => unreachable!("it reads a state"),
        }
    }

    fn operation(&mut self, operator: &Operator, operands: &[Expr], ty: &Ty) {
        let (open, close) = match operator {
            Operator::Negate => ("-", ""),
            Operator::Not => ("!", ""),
            Operator::Abs => ("abs(", ")"),
            Operator::Floor => ("floor(", ")"),
            Operator::Ceil => ("ceil(", ")"),
            Operator::Min => ("min(", ")"),
            Operator::Max => ("max(", ")"),
            Operator::Size => ("size(", ")"),
            _ => ("", ""),
        };
        let compared = operands
            .iter()
            .find_map(|it| self.parameter_type(it))
            .filter(|_| matches!(operator, Operator::Compare(Type::Number, _)));
        *self.out += open;
        for (place, operand) in operands.iter().enumerate() {
            *self.out += if place > 0 { separator(operator, place - 1) } else { "" };
            let is_value =
                *operator == Operator::Choice && (place % 2 == 1 || place + 1 == operands.len());
            let ty = match (&compared, as_whole(operand)) {
                (Some(ty @ Ty::Named(names)), Some(value))
                    if (0..names.len() as i64).contains(&value) =>
                {
                    ty
                }
                _ if is_value => ty,
                _ => &Ty::Number,
            };
            self.write(operand, ty, if close.is_empty() { tightness(operator).min(8) } else { 0 });
        }
        *self.out += close;
    }
}

/// What stands after the operand at this place.
fn separator(operator: &Operator, place: usize) -> &'static str {
    match operator {
        Operator::Arithmetic(steps) => match steps[place] {
            Arithmetic::Add => " + ",
            Arithmetic::Subtract => " - ",
            Arithmetic::Multiply => " * ",
            Arithmetic::Divide => " / ",
            Arithmetic::Modulo => " mod ",
        },
        Operator::Compare(_, relations) => match relations[place] {
            _ if place > 0 && relations[place - 1] == Relation::From => "..",
            Relation::From => " in ",
            Relation::Equal => " = ",
            Relation::NotEqual => " != ",
            Relation::Less => " < ",
            Relation::AtMost => " <= ",
            Relation::Greater => " > ",
            Relation::AtLeast => " >= ",
        },
        Operator::Sets(steps) => match steps[place] {
            SetOperation::Union => " | ",
            SetOperation::Intersection => " & ",
            SetOperation::Difference => " \\ ",
        },
        Operator::Choice if place.is_multiple_of(2) => " ? ",
        Operator::Choice => " : ",
        Operator::Member => " in ",
        Operator::And => " & ",
        Operator::Or => " | ",
        Operator::Range => "..",
        _ => ", ",
    }
}
