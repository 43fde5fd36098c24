//! The states that a declaration makes, without listing them.

use crate::budget::Meter;
use crate::expr::{Scope, parameter_values};
use crate::{Expr, Fault, FaultKind, Number, Parameter, Selection, SelectionError};

/// No parameter has a value beyond this.
pub(crate) const LARGEST_VALUE: i64 = 10i64.pow(18);

/// The ranges of a family's parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Domain {
    pub(crate) parameters: Vec<Parameter>,
    bounds: Vec<(i64, i64)>,
    agents: i64,
}

impl Domain {
    pub fn new(agents: i64) -> Domain {
        Domain { agents, ..Domain::default() }
    }

    /// Appends a parameter. The error is a fault in bounds that read no other parameter.
    pub fn push(&mut self, parameter: Parameter) -> Result<(), Fault> {
        let of = |bound: &Expr| {
            bound.bounds(&self.bounds, 0, self.agents).unwrap_or((-LARGEST_VALUE, LARGEST_VALUE))
        };
        let bounds = match parameter.low.is_closed() && parameter.high.is_closed() {
            true => range(&parameter, Scope::new(self.agents, &[]))?,
            false => {
                (of(&parameter.low).0.max(-LARGEST_VALUE), of(&parameter.high).1.min(LARGEST_VALUE))
            }
        };
        self.bounds.push((bounds.0, bounds.1.max(bounds.0 - 1)));
        self.parameters.push(parameter);
        Ok(())
    }

    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// For each parameter, a least and a greatest value between which all of its values lie.
    pub fn bounds(&self) -> &[(i64, i64)] {
        &self.bounds
    }

    /// Bounds on the value of an expression that reads these parameters, if some are found.
    pub fn bounds_of(&self, expr: &Expr) -> Option<(i64, i64)> {
        expr.bounds(&self.bounds, 0, self.agents)
    }

    /// Whether every combination of values within the bounds is a state.
    pub fn is_box(&self) -> bool {
        self.parameters.iter().all(|it| it.low.is_closed() && it.high.is_closed())
    }

    /// About how many combinations of values lie within the bounds.
    pub fn combinations(&self) -> f64 {
        self.bounds.iter().map(|&(low, high)| (high - low + 1) as f64).product()
    }

    /// The least and the greatest value of the parameter after those with these values.
    pub(crate) fn range_after(&self, earlier: &[i64]) -> Result<(i64, i64), Fault> {
        let parameter = &self.parameters[earlier.len()];
        if parameter.low.is_closed() && parameter.high.is_closed() {
            return Ok(self.bounds[earlier.len()]);
        }
        range(parameter, Scope::new(self.agents, &parameter_values(earlier)))
    }

    /// The first of `indices` that is out of range: its position, and its least and greatest value
    /// there. A range with a fault has no values.
    pub fn first_out_of_range(&self, indices: &[Number]) -> Option<(usize, i64, i64)> {
        let mut earlier = Vec::with_capacity(indices.len());
        for index in indices {
            let (low, high) = self.range_after(&earlier).unwrap_or((0, -1));
            match index.as_whole().filter(|index| (low.into()..=high.into()).contains(index)) {
                Some(index) => earlier.push(index as i64),
                None => return Some((earlier.len(), low, high)),
            }
        }
        None
    }

    /// For values within the bounds.
    pub(crate) fn contains(&self, values: &[i64]) -> bool {
        (0..values.len()).all(|position| {
            self.range_after(&values[..position])
                .is_ok_and(|(low, high)| (low..=high).contains(&values[position]))
        })
    }

    /// The values of its first state. `None` if it has none, or that is slow to find.
    pub(crate) fn first(&self, meter: &Meter) -> Option<Vec<i64>> {
        let mut first = None;
        let _ = self.for_each_selected(&Selection::of(crate::FamilyId(0)), meter, &mut |values| {
            first = Some(values.to_vec());
            Err(crate::Stop::OverBudget.into())
        });
        first
    }

    /// Visits the selected states. Whole ranges of values are ruled out at once where they can be.
    pub(crate) fn for_each_selected(
        &self,
        selection: &Selection,
        meter: &Meter,
        visit: &mut dyn FnMut(&[i64]) -> Result<(), SelectionError>,
    ) -> Result<(), SelectionError> {
        let whole = match &selection.values[..] {
            [] => self.bounds.clone(),
            values => values.iter().map(|&value| (value, value)).collect(),
        };
        let cost = 10 + whole.len() + 10 * selection.condition.as_ref().map_or(0, Expr::cost);
        // Boxes of values, each with whether the condition is known to hold throughout.
        let mut pending = vec![(whole, selection.condition.as_ref())];
        while let Some((mut part, condition)) = pending.pop() {
            meter.spend(if condition.is_some() { cost } else { 10 + part.len() })?;
            let mut fixed = Vec::new();
            while fixed.len() < part.len() {
                let (low, high) = self.range_after(&fixed).unwrap_or((0, -1));
                let next = &mut part[fixed.len()];
                *next = (next.0.max(low), next.1.min(high));
                if next.0 != next.1 {
                    break;
                }
                fixed.push(next.0);
            }
            if part.iter().any(|(low, high)| low > high) {
                continue;
            }
            let Some(&(low, high)) = part.get(fixed.len()) else {
                let holds = Scope::new(self.agents, &parameter_values(&fixed)).allows(condition);
                if holds.map_err(|fault| SelectionError::Fault(fault, fixed.clone()))? {
                    visit(&fixed)?;
                }
                continue;
            };
            let condition = match condition.and_then(|it| it.truth_within(&part, self.agents)) {
                Some(false) => continue,
                Some(true) => None,
                None => condition,
            };
            let middle = low + (high - low) / 2;
            for half in [(middle + 1, high), (low, middle)] {
                part[fixed.len()] = half;
                pending.push((part.clone(), condition));
            }
        }
        Ok(())
    }
}

fn range(parameter: &Parameter, scope: Scope<'_>) -> Result<(i64, i64), Fault> {
    let bound =
        |expr| scope.number(expr).map(|number| number.floor().parts().0).map_err(|fault| *fault);
    let low = bound(&parameter.low)?;
    let high = bound(&parameter.high)?.max(low - 1);
    // A range that only ends past the limit may still be short enough to list.
    if low.abs() > LARGEST_VALUE.into() || high > (2 * LARGEST_VALUE).into() {
        return Err(Fault { site: parameter.site, kind: FaultKind::Overflow });
    }
    Ok((low as i64, high as i64))
}
