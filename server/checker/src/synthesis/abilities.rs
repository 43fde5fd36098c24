//! The coalition operators of a formula, and whom a norm for it can bind.

use super::Ability;
use crate::budget::Meter;
use crate::{Coalition, Formula, FormulaId, Formulas, Path, Stop};

impl Formulas {
    /// The parts that must all hold, if each is one ability over goals without operators, or has no operator.
    pub fn abilities(&self, formula: FormulaId) -> Option<Vec<Ability>> {
        let has_operator = |part| {
            self.below(part).into_iter().any(|it| matches!(self[it], Formula::Enforce { .. }))
        };
        let mut abilities = Vec::new();
        let mut pending = vec![(formula, Coalition::default(), true)];
        while let Some((id, complying, holds)) = pending.pop() {
            match &self[id] {
                _ if !has_operator(id) => {}
                Formula::Named(body) => pending.push((*body, complying, holds)),
                Formula::Not(body) => pending.push((*body, complying, !holds)),
                Formula::Comply(agents, body) => pending.push((*body, agents.clone(), holds)),
                Formula::And(parts) | Formula::Or(parts)
                    if matches!(self[id], Formula::And(_)) == holds
                        && abilities.len() + pending.len() < 64 =>
                {
                    pending
                        .extend(parts.iter().rev().map(|&part| (part, complying.clone(), holds)));
                }
                Formula::Enforce { coalition, dual, path }
                    if *dual != holds && !self[id].parts().into_iter().any(has_operator) =>
                {
                    abilities.push(Ability {
                        formula: id,
                        complying,
                        coalition: coalition.clone(),
                        dual: *dual,
                        path: *path,
                    });
                }
                _ => return None,
            }
        }
        Some(abilities)
    }

    /// Everyone who complies somewhere in the formula.
    pub fn compliers(&self, formula: FormulaId) -> Coalition {
        let sets = self.below(formula).into_iter().filter_map(|part| {
            if let Formula::Comply(agents, _) = &self[part] { Some(agents) } else { None }
        });
        sets.fold(Coalition::default(), |all, agents| all.union(agents))
    }

    /// Adds to `bounds` a formula that holds wherever this one could under some bans or, unless
    /// `hopeful`, only where it must: those who comply take whichever side that calls for.
    /// With a `horizon` it looks only so many rounds ahead, which is looser but takes no fixpoint.
    pub(super) fn bound(
        &self,
        id: FormulaId,
        complying: &Coalition,
        hopeful: bool,
        horizon: Option<usize>,
        bounds: &mut Formulas,
        meter: &Meter,
    ) -> Result<FormulaId, Stop> {
        meter.spend(2000)?;
        let mut part = |part, hopeful| {
            crate::with_stack(|| self.bound(part, complying, hopeful, horizon, bounds, meter))
        };
        let formula = match &self[id] {
            Formula::Named(body) => return part(*body, hopeful),
            Formula::Not(body) => Formula::Not(part(*body, !hopeful)?),
            Formula::And(parts) => {
                Formula::And(parts.iter().map(|&it| part(it, hopeful)).collect::<Result<_, _>>()?)
            }
            Formula::Or(parts) => {
                Formula::Or(parts.iter().map(|&it| part(it, hopeful)).collect::<Result<_, _>>()?)
            }
            Formula::Implies(left, right) => {
                Formula::Implies(part(*left, !hopeful)?, part(*right, hopeful)?)
            }
            &Formula::Iff(left, right) => {
                let ways = [
                    Formula::Implies(part(left, !hopeful)?, part(right, hopeful)?),
                    Formula::Implies(part(right, !hopeful)?, part(left, hopeful)?),
                ];
                Formula::And(ways.map(|way| bounds.add(way)).into())
            }
            Formula::Comply(agents, body) => Formula::Comply(
                agents.clone(),
                self.bound(*body, agents, hopeful, horizon, bounds, meter)?,
            ),
            Formula::Enforce { coalition, dual, path } => {
                let path = match *path {
                    Path::Next(goal) => Path::Next(part(goal, hopeful)?),
                    Path::Always(goal) => Path::Always(part(goal, hopeful)?),
                    Path::Until(meanwhile, goal) => Path::Until(
                        meanwhile.map(|it| part(it, hopeful)).transpose()?,
                        part(goal, hopeful)?,
                    ),
                };
                let coalition = if hopeful != *dual {
                    coalition.union(complying)
                } else {
                    coalition.difference(complying)
                };
                let ability =
                    |path| Formula::Enforce { coalition: coalition.clone(), dual: *dual, path };
                match horizon {
                    Some(rounds) => return Ok(bounds.unrolled(&ability, path, rounds, hopeful)),
                    None => ability(path),
                }
            }
            atom => atom.clone(),
        };
        Ok(bounds.add(formula))
    }

    /// The ability for so many rounds, after which it is taken to be `beyond`.
    fn unrolled(
        &mut self,
        ability: &dyn Fn(Path) -> Formula,
        path: Path,
        rounds: usize,
        beyond: bool,
    ) -> FormulaId {
        let mut later = self.add(Formula::Constant(beyond));
        for _ in 0..rounds {
            let next = self.add(ability(Path::Next(later)));
            later = match path {
                Path::Next(_) => return self.add(ability(path)),
                Path::Always(goal) => self.add(Formula::And(vec![goal, next])),
                Path::Until(meanwhile, goal) => {
                    let waits =
                        self.add(Formula::And(meanwhile.into_iter().chain([next]).collect()));
                    self.add(Formula::Or(vec![goal, waits]))
                }
            };
        }
        later
    }
}
