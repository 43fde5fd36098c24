//! From a model with open constants to the checker's game for all their values.
//!
//! The constants become the first parameters of every family. Sets of agents become sets of
//! *virtual* agents: one for each combination of the ranges that the spec mentions.

mod agents;

use std::sync::Arc;

use agents::Agents;
use indexmap::IndexSet;
use nchatl_checker::{
    Ban, Blueprint, Change, Domain, Expr, Family, FamilyId, Formula, FormulaId, Formulas,
    MAX_AGENTS, Operator, Parameter, Place, Relation, Selection, Site, Sweep, Type, Value,
};

use super::Over;
use crate::model::{FIRST_OPEN, Model, Open, Reference};

pub(super) struct Translation {
    pub blueprint: Blueprint,
    /// Each norm, and each union that a check uses.
    pub norms: Vec<Vec<Ban>>,
    /// The states that the spec names anywhere.
    pub conditions: Vec<Vec<Selection>>,
    /// Each of these lists must name a state.
    pub needed: Vec<Vec<Selection>>,
    /// The first state, if the game starts there.
    pub first: Option<Selection>,
    pub formulas: Arc<Formulas>,
    /// The check, with its norm and its states.
    pub formula: FormulaId,
    pub norm: Option<usize>,
    pub at: Vec<Selection>,
    /// Comparisons between the ends of the ranges.
    pub hints: Vec<Expr>,
}

fn number(value: i64) -> Expr {
    Expr::Constant(Value::Number(value.into()))
}

fn apply(operator: Operator, operands: Vec<Expr>) -> Expr {
    Expr::Apply { operator, operands, site: Site(0) }
}

/// `a <= b <= …`
fn ascending(numbers: Vec<Expr>) -> Expr {
    apply(Operator::Compare(Type::Number, vec![Relation::AtMost; numbers.len() - 1]), numbers)
}

/// With `parameter` in place of each parameter. The sites are dropped, as no fault is reported.
fn substituted(expr: &Expr, parameter: &impl Fn(usize) -> Option<Expr>) -> Option<Expr> {
    Some(match expr {
        Expr::Parameter(position) => parameter(*position)?,
        Expr::Apply { operator, operands, .. } => apply(
            operator.clone(),
            operands.iter().map(|it| substituted(it, parameter)).collect::<Option<_>>()?,
        ),
        _ => expr.clone(),
    })
}

struct Translator<'a> {
    model: &'a Model,
    open: &'a Open,
    constants: usize,
    agents: Agents,
}

impl Translation {
    /// `None` if the model is not of a kind that can be solved for all the values at once.
    pub(super) fn new(model: &Model, check: usize, over: &[Over]) -> Option<Translation> {
        let open = model.open.as_ref()?;
        let mut translator =
            Translator { model, open, constants: over.len(), agents: Agents::default() };
        let count = open
            .agents
            .as_ref()
            .map_or(Some(number(model.agents?)), |count| translator.shifted(count))?;
        translator.agents = Agents::new(count, over.len());
        // The first pass finds all the ranges, on which the numbers of the virtual agents depend.
        translator.game(check, over)?;
        translator.agents.close()?;
        translator.game(check, over)
    }
}

impl Translator<'_> {
    fn shifted(&self, expr: &Expr) -> Option<Expr> {
        substituted(expr, &|position| {
            Some(Expr::Parameter(
                position.checked_sub(FIRST_OPEN).unwrap_or(position + self.constants),
            ))
        })
    }

    fn expr(&mut self, expr: &Expr) -> Option<Expr> {
        self.agents.virtualised(&self.shifted(expr)?)
    }

    fn in_place<'e>(&mut self, exprs: impl IntoIterator<Item = &'e mut Expr>) -> Option<()> {
        exprs.into_iter().try_for_each(|expr| self.expr(expr).map(|translated| *expr = translated))
    }

    fn selection(&mut self, selection: &Selection) -> Option<Selection> {
        let mut selection = selection.clone();
        self.in_place(&mut selection.condition).map(|()| selection)
    }

    fn selections<'r>(
        &mut self,
        references: impl IntoIterator<Item = &'r Reference>,
    ) -> Option<Vec<Selection>> {
        references.into_iter().map(|it| self.selection(&it.selection)).collect()
    }

    fn game(&mut self, check: usize, over: &[Over]) -> Option<Translation> {
        let model = self.model;
        let query = model.checks[check].query.as_ref().ok()?;
        let queries = || model.checks.iter().flat_map(|check| &check.query);
        let first = if model.initial.is_empty() { Some(self.first_state()?) } else { None };
        let starts =
            [self.selections(model.initial.iter().flatten())?, Vec::from_iter(first.clone())]
                .concat();
        let lists = model
            .initial
            .iter()
            .chain(queries().map(|query| &query.at))
            .chain(model.norms.iter().flat_map(|norm| &norm.places));
        let lists: Vec<_> = lists
            .filter(|list| !list.is_empty())
            .map(|list| self.selections(list))
            .collect::<Option<_>>()?;
        let in_formulas =
            self.selections(model.conditions.iter().map(|(_, reference)| reference))?;
        let unions: IndexSet<_> = (0..model.norms.len())
            .map(|norm| vec![norm])
            .chain(queries().map(|query| query.norms.clone()))
            .filter(|it| !it.is_empty())
            .collect();
        let mut blueprint = self.blueprint(over)?;
        blueprint.starts = model.is_reachable_only.then(|| starts.clone());
        let mut translation = Translation {
            norms: unions.iter().map(|parts| self.bans(parts)).collect::<Option<_>>()?,
            needed: if model.is_reachable_only { lists.clone() } else { Vec::new() },
            conditions: [lists, vec![in_formulas]].concat(),
            first,
            formulas: Arc::new(self.formulas(query.formula)?),
            formula: query.formula,
            norm: unions.get_index_of(&query.norms),
            at: if query.at.is_empty() { starts } else { self.selections(&query.at)? },
            hints: self.agents.comparisons(),
            blueprint,
        };
        let mut sweep = Sweep::default();
        sweep.requirements = self.requirements()?;
        sweep.ranges = self.agents.ranges();
        sweep.most_agents =
            translation.blueprint.domains.last()?.bounds_of(self.agents.count())?.1.max(1);
        (sweep.most_agents <= MAX_AGENTS).then_some(())?;
        translation.blueprint.sweep = Some(sweep);
        Some(translation)
    }

    fn blueprint(&mut self, over: &[Over]) -> Option<Blueprint> {
        let mut blueprint = self.model.blueprint();
        let mut constants = Domain::new(1);
        for over in over {
            constants
                .push(Parameter { low: number(over.low), high: number(over.high), site: Site(0) })
                .ok()?;
        }
        for domain in &mut blueprint.domains {
            for Parameter { low, high, site } in
                std::mem::replace(domain, constants.clone()).parameters()
            {
                let [low, high] = [low, high]
                    .map(|end| self.shifted(end).filter(|end| !agents::mentions_agents(end)));
                domain.push(Parameter { low: low?, high: high?, site: *site }).ok()?;
            }
        }
        blueprint.domains.push(constants);
        let mut families = Vec::clone(&blueprint.families);
        for Family { labels, offers, counters, rules } in &mut families {
            self.in_place(labels.iter_mut().flat_map(|label| &mut label.condition))?;
            self.in_place(
                offers
                    .iter_mut()
                    .flat_map(|offer| offer.members.iter_mut().chain(&mut offer.condition)),
            )?;
            self.in_place(counters.iter_mut().flat_map(|counter| &mut counter.of))?;
            for rule in rules {
                self.in_place(
                    rule.guard
                        .iter_mut()
                        .chain(rule.target.iter_mut().flat_map(|target| &mut target.indices)),
                )?;
                rule.target.iter_mut().for_each(|target| {
                    drop(target.indices.splice(..0, (0..self.constants).map(Expr::Parameter)))
                });
            }
        }
        families.push(Family::default());
        blueprint.families = Arc::new(families);
        self.in_place(
            blueprint
                .changes
                .iter_mut()
                .flatten()
                .flat_map(|it: &mut Change| it.members.iter_mut().chain(&mut it.condition)),
        )?;
        blueprint.agents = self.agents.virtual_agents();
        Some(blueprint)
    }

    fn bans(&mut self, norms: &[usize]) -> Option<Vec<Ban>> {
        let model = self.model;
        let ban = |info: &crate::model::BanInfo| {
            let mut ban = Ban {
                at: info.at.iter().map(|it| Place::Family(it.family)).collect(),
                ..info.ban.clone()
            };
            self.in_place(ban.members.iter_mut().chain(&mut ban.condition)).map(|()| ban)
        };
        norms.iter().flat_map(|&norm| &model.norms[norm].bans).map(ban).collect()
    }

    /// Each formula keeps its number. Those that the check does not use become constants.
    fn formulas(&mut self, root: FormulaId) -> Option<Formulas> {
        let (model, open) = (self.model, self.open);
        let mut used = model.formulas.below(root);
        used.sort_unstable_by_key(|id| id.index());
        let mut formulas = Formulas::default();
        let mut next = 0;
        for id in used {
            for _ in std::mem::replace(&mut next, id.index() + 1)..id.index() {
                formulas.add(Formula::Constant(false));
            }
            let mut formula = model.formulas[id].clone();
            match &mut formula {
                Formula::Selected(selection) => *selection = self.selection(selection)?,
                Formula::Comply(coalition, _) | Formula::Enforce { coalition, .. } => {
                    *coalition = self.agents.fixed(&self.shifted(open.coalitions.get(&id)?)?)?;
                }
                _ => {}
            }
            formulas.add(formula);
        }
        Some(formulas)
    }

    /// The member of the first family with each parameter at its least, and everyone in the first local state.
    fn first_state(&mut self) -> Option<Selection> {
        let parameters = self.model.domains.first()?.parameters();
        let equal = |ty, sides: [Expr; 2]| {
            apply(Operator::Compare(ty, vec![Relation::Equal]), sides.into())
        };
        let nobody = Expr::Constant(Value::Agents(Default::default()));
        let at_least = parameters
            .iter()
            .enumerate()
            .map(|(position, it)| equal(Type::Number, [Expr::Parameter(position), it.low.clone()]));
        let others = (1..self.model.locals.len()).map(|local| {
            equal(Type::Agents, [Expr::Parameter(parameters.len() + local), nobody.clone()])
        });
        let mut selection = Selection::of(FamilyId(0));
        selection.condition = Some(apply(Operator::And, at_least.chain(others).collect()));
        self.selection(&selection)
    }

    /// What must hold of the constants, without a fault, for the text to have no error.
    fn requirements(&self) -> Option<Vec<Expr>> {
        let mut all = IndexSet::from([ascending(vec![number(1), self.agents.count().clone()])]);
        for expr in &self.open.evaluated {
            all.insert(self.agents.is_faultless(&self.shifted(expr)?)?);
        }
        for (family, given) in &self.open.references {
            let value_of = |position: usize| {
                if position < FIRST_OPEN {
                    given.get(position)?.clone()
                } else {
                    Some(Expr::Parameter(position))
                }
            };
            for (value, range) in given.iter().zip(self.model.domains[family.0].parameters()) {
                let Some(value) = value else { continue };
                // A value given by name is only compared with the widest range that its parameter has.
                let is_whole = given.iter().all(Option::is_some);
                let [low, high] = [&range.low, &range.high].map(|end| {
                    substituted(end, &|it| value_of(it).filter(|_| is_whole || it >= FIRST_OPEN))
                });
                all.insert(
                    self.shifted(&ascending(vec![low?, value.clone(), high?]))
                        .filter(|it| !agents::mentions_agents(it))?,
                );
            }
        }
        Some(all.into_iter().collect())
    }
}
