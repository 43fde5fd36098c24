//! A crowd of a few agents as a listed game, with a parameter for each agent's local state.
//!
//! Bans can then tell every agent and every state apart, which those on sets of states cannot.

use std::sync::Arc;

use super::{BansByState, Brief, Demand, Mending};
use crate::state_space::{Concrete, Sparse};
use crate::symbolic::Symbolic;
use crate::{
    Arithmetic, Blueprint, Budget, Change, Checker, Coalition, Counter, Expr, Family, FamilyId,
    Formula, Formulas, Game, Norm, Operator, Relation, Route, Rule, Selection, SelectionError,
    SetOperation, Site, StateId, StateSpace, States, Stop, Target, Type, Unanswered, Value,
};

/// A crowd with more states is not spelled out.
const MOST_STATES: usize = 20_000;

fn apply(operator: Operator, operands: Vec<Expr>) -> Expr {
    Expr::Apply { operator, operands, site: Site(0) }
}

fn number(number: impl Into<i64>) -> Expr {
    Expr::Constant(Value::Number(number.into().into()))
}

fn equals(left: Expr, right: i64) -> Expr {
    apply(Operator::Compare(Type::Number, vec![Relation::Equal]), vec![left, number(right)])
}

fn all(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    apply(
        Operator::And,
        [Expr::Constant(Value::Truth(true))].into_iter().chain(conditions).collect(),
    )
}

fn alone(agent: i64) -> Expr {
    Expr::Constant(Value::Agents(Coalition::between(agent, agent)))
}

/// Rewrites the expressions of one family.
struct Speller<'a> {
    blueprint: &'a Blueprint,
    family: FamilyId,
}

impl Speller<'_> {
    fn arity(&self) -> usize {
        self.blueprint.domains[self.family.0].bounds().len()
    }

    fn local_of(&self, agent: i64) -> Expr {
        Expr::Parameter(self.arity() + agent as usize - 1)
    }

    fn expr(&self, expr: &Expr) -> Expr {
        match expr {
            Expr::Parameter(position) if *position >= self.arity() => {
                let nobody = Expr::Constant(Value::Agents(Coalition::default()));
                let each = (1..=self.blueprint.agents).map(|agent| {
                    let is_there = equals(self.local_of(agent), (position - self.arity()) as i64);
                    apply(Operator::Choice, vec![is_there, alone(agent), nobody.clone()])
                });
                let unions = vec![SetOperation::Union; self.blueprint.agents as usize];
                apply(Operator::Sets(unions), [nobody.clone()].into_iter().chain(each).collect())
            }
            Expr::Apply { operator, operands, site } => crate::with_stack(|| Expr::Apply {
                operator: operator.clone(),
                operands: operands.iter().map(|it| self.expr(it)).collect(),
                site: *site,
            }),
            _ => expr.clone(),
        }
    }

    /// The condition under which the line covers the agent. It adds the counters that it reads.
    fn covers(&self, change: &Change, agent: i64, counters: &mut Vec<Counter>) -> Expr {
        let is_member = change
            .members
            .iter()
            .map(|members| apply(Operator::Member, vec![number(agent), self.expr(members)]));
        let has_played = change.actions.as_ref().map(|actions| {
            let counts = actions.iter().map(|&action| {
                counters.push(Counter { action, of: Some(alone(agent)) });
                Expr::Count(counters.len() - 1)
            });
            let operands = [number(0)].into_iter().chain(counts).collect();
            equals(apply(Operator::Arithmetic(vec![Arithmetic::Add; actions.len()]), operands), 1)
        });
        all(change.condition.iter().map(|it| self.expr(it)).chain(is_member).chain(has_played))
    }

    fn family(&self) -> Family {
        let mut family = self.blueprint.families[self.family.0].clone();
        if family.rules.is_empty() {
            family.rules.push(Rule::default());
        }
        let indices = family.rules.iter_mut().flat_map(|rule| {
            rule.guard.iter_mut().chain(rule.target.iter_mut().flat_map(|it| &mut it.indices))
        });
        (family.labels.iter_mut().flat_map(|label| &mut label.condition))
            .chain(
                family
                    .offers
                    .iter_mut()
                    .flat_map(|offer| offer.members.iter_mut().chain(&mut offer.condition)),
            )
            .chain(family.counters.iter_mut().flat_map(|counter| &mut counter.of))
            .chain(indices)
            .for_each(|expr| *expr = self.expr(expr));
        let mut next_locals = Vec::new();
        for agent in 1..=self.blueprint.agents {
            let changes = self.blueprint.changes_in(self.family).iter();
            let mut arms: Vec<_> = changes
                .flat_map(|change| {
                    [self.covers(change, agent, &mut family.counters), number(change.local as i64)]
                })
                .collect();
            arms.push(self.local_of(agent));
            next_locals.push(if arms.len() == 1 {
                arms.remove(0)
            } else {
                apply(Operator::Choice, arms)
            });
        }
        for rule in &mut family.rules {
            let stay = || Target {
                family: self.family,
                indices: (0..self.arity()).map(Expr::Parameter).collect(),
            };
            rule.target.get_or_insert_with(stay).indices.extend(next_locals.iter().cloned());
        }
        family
    }

    fn selection(&self, Selection { values, condition, .. }: &Selection) -> Selection {
        let fixed = values
            .iter()
            .enumerate()
            .map(|(position, &value)| equals(Expr::Parameter(position), value));
        Selection {
            condition: Some(all(fixed.chain(condition.iter().map(|it| self.expr(it))))),
            ..Selection::of(self.family)
        }
    }
}

/// `values` are the family's parameters, then each agent's local state.
fn concrete(blueprint: &Blueprint, family: FamilyId, values: &[i64]) -> Concrete {
    let (own, locals) = values.split_at(values.len() - blueprint.agents as usize);
    let members = |local| {
        (1..).zip(locals).filter(|&(_, &it)| it == local).map(|(agent, _)| (agent, agent)).collect()
    };
    Concrete {
        family,
        values: own.to_vec(),
        locals: (0..blueprint.locals as i64).map(members).collect(),
    }
}

impl Checker {
    /// `None` if the crowd has too many states. The bans are by the states of its own board.
    pub(super) fn synthesize_for_small_crowd(
        &self,
        crowd: &Symbolic,
        brief: &Brief,
        budget: &Budget,
        progress: &dyn Fn(f64),
    ) -> Result<Option<Mending>, Unanswered> {
        let blueprint = &crowd.blueprint;
        let Some(space) = self.spelled_out_states(crowd, budget)? else { return Ok(None) };
        let speller = |family| Speller { blueprint, family };
        let families: Vec<_> = (0..blueprint.families.len())
            .map(|family| speller(FamilyId(family)).family())
            .collect();
        let game = Game::build(
            Arc::new(space),
            &families,
            blueprint.agents,
            Route::Fastest,
            None,
            budget,
        )?;
        if !game.flaws().is_empty() {
            return Ok(None);
        }
        let states: Vec<_> = (0..game.space.len())
            .map(StateId::new)
            .map(|state| {
                concrete(blueprint, game.space.family_of(state), &game.space.parameters(state))
            })
            .collect();
        let originals: Vec<_> =
            states.iter().map(|state| crowd.space.state(state.clone())).collect();
        let listed_norm = |norm: &Arc<Norm>| {
            let forbidden = |state| {
                crowd
                    .forbidden_at(&norm.bans, state)
                    .into_iter()
                    .filter(|it| !it.1.is_empty())
                    .collect()
            };
            Arc::new(Norm::extended(
                None,
                &(0..).map(StateId::new).zip(states.iter().map(forbidden)).collect(),
            ))
        };
        let listed_demand = |Demand { formula, norm, at }: &Demand| {
            let runs = (0..states.len())
                .filter(|&state| at.contains(originals[state]))
                .map(|state| state..state + 1);
            Demand::new(*formula, norm.as_ref().map(listed_norm), States::of_runs(runs.collect()))
        };
        let brief = Brief {
            demands: brief.demands.iter().map(listed_demand).collect(),
            norms: brief.norms.iter().map(listed_norm).collect(),
            ..Brief::default()
        };
        let mut formulas = Formulas::default();
        for formula in self.formulas.iter() {
            formulas.add(match formula {
                Formula::Selected(selection) => {
                    Formula::Selected(speller(selection.family).selection(selection))
                }
                other => other.clone(),
            });
        }
        let listed = Checker::new(Arc::new(game), Arc::new(formulas), Arc::default());
        let original = |why: Unanswered| why.stop;
        Ok(Some(match listed.synthesize(&brief, budget, progress).map_err(original)? {
            Mending::Listed(bans, is_minimal) => {
                let bans: BansByState = bans
                    .into_iter()
                    .map(|(state, forbidden)| (originals[state.index()], forbidden))
                    .collect();
                Mending::Listed(bans, is_minimal)
            }
            other => other,
        }))
    }

    fn spelled_out_states(
        &self,
        crowd: &Symbolic,
        budget: &Budget,
    ) -> Result<Option<StateSpace>, Stop> {
        let blueprint = &crowd.blueprint;
        let assignments = u32::try_from(blueprint.agents)
            .ok()
            .and_then(|agents| blueprint.locals.checked_pow(agents));
        let Some(assignments) =
            assignments.filter(|&count| count.max(blueprint.agents as usize * 100) <= MOST_STATES)
        else {
            return Ok(None);
        };
        let everything = self.board.everything();
        let mut space = StateSpace::default();
        let mut tried = 0;
        for (family, domain) in
            blueprint.domains.iter().enumerate().map(|(family, it)| (FamilyId(family), it))
        {
            let locals =
                std::iter::repeat_n((0, blueprint.locals as i64 - 1), blueprint.agents as usize);
            let mut members =
                Sparse::new(&domain.bounds().iter().copied().chain(locals).collect::<Vec<_>>());
            let visited =
                domain.for_each_selected(&Selection::of(family), &budget.meter(), &mut |own| {
                    tried += assignments;
                    if tried > MOST_STATES {
                        return Err(Stop::OverBudget.into());
                    }
                    for assignment in 0..assignments {
                        let digits = (0..blueprint.agents as u32).map(|agent| {
                            (assignment / blueprint.locals.pow(agent) % blueprint.locals) as i64
                        });
                        let values: Vec<_> = own.iter().copied().chain(digits).collect();
                        if everything
                            .contains(crowd.space.state(concrete(blueprint, family, &values)))
                        {
                            members.insert(
                                &members
                                    .pack(values.into_iter().map(Some))
                                    .expect("it is in the domain"),
                            );
                        }
                    }
                    Ok(())
                });
            match visited {
                Err(SelectionError::Stopped(Stop::Cancelled)) => return Err(Stop::Cancelled),
                Err(_) => return Ok(None),
                Ok(()) => space.add_sparse(members.sorted()),
            }
        }
        Ok(Some(space))
    }
}
