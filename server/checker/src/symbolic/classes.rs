//! The classes of agents: those whom some sets do not tell apart.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::ranges::refine;
use crate::{Blueprint, CHANCE, Coalition, Expr, FamilyId, Operator, Site, Value};

/// All the agents, split, in order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Classes(pub Arc<[Coalition]>);

impl Classes {
    pub(crate) fn refined<'a>(&self, sets: impl IntoIterator<Item = &'a Coalition>) -> Classes {
        let mut blocks: Vec<_> = self.0.iter().map(|class| (class.clone(), ())).collect();
        sets.into_iter().for_each(|set| refine(&mut blocks, set, |()| ()));
        blocks.sort_unstable();
        Classes(blocks.into_iter().map(|(class, ())| class).collect())
    }
}

/// How some expressions tell agents apart.
#[derive(Clone, Default)]
pub(super) struct Distinctions {
    pub sets: IndexSet<Coalition>,
    /// The ranges whose ends vary, as those ends.
    pub ranges: IndexSet<[Expr; 2]>,
    /// Whether it can matter who exactly an agent is, other than by these.
    pub reads_identity: bool,
}

pub(super) fn without_sites(expr: &Expr) -> Expr {
    let Expr::Apply { operator, operands, .. } = expr else { return expr.clone() };
    Expr::Apply {
        operator: operator.clone(),
        operands: operands.iter().map(without_sites).collect(),
        site: Site(0),
    }
}

pub(super) fn ends(operands: &[Expr]) -> [Expr; 2] {
    [&operands[0], &operands[operands.len() - 1]].map(without_sites)
}

impl Distinctions {
    pub(super) fn of_family(blueprint: &Blueprint, id: FamilyId) -> Distinctions {
        let mut distinctions = Distinctions::default();
        expressions(blueprint, id).for_each(|expr| distinctions.add(expr));
        distinctions
    }

    pub(super) fn add(&mut self, expr: &Expr) {
        match expr {
            Expr::Constant(Value::Agents(set)) if !set.contains(CHANCE) => {
                self.sets.extend([set.clone()])
            }
            Expr::Apply { operator: Operator::Member, operands, .. } => match &operands[..] {
                [number, Expr::Constant(_)] => self.add(number),
                [Expr::Constant(Value::Number(agent)), set] => {
                    let agent = agent
                        .as_whole()
                        .and_then(|whole| i64::try_from(whole).ok())
                        .filter(|agent| (1..CHANCE).contains(agent));
                    self.sets.extend(agent.map(|agent| Coalition::between(agent, agent)));
                    self.add(set);
                }
                _ => {
                    self.reads_identity = true;
                    operands.iter().for_each(|operand| self.add(operand));
                }
            },
            Expr::Apply { operator, operands, .. } => {
                if *operator == Operator::Range && !expr.is_closed() {
                    self.reads_identity |= expr.reads_counts();
                    self.ranges.insert(ends(operands));
                }
                operands.iter().for_each(|operand| self.add(operand));
            }
            _ => {}
        }
    }

    pub(super) fn are_fixed(&self) -> bool {
        self.ranges.is_empty() && !self.reads_identity
    }
}

fn expressions(blueprint: &Blueprint, id: FamilyId) -> impl Iterator<Item = &Expr> {
    let family = &blueprint.families[id.0];
    let indices =
        family.rules.iter().flat_map(|rule| &rule.target).flat_map(|target| &target.indices);
    (family.labels.iter().flat_map(|label| &label.condition))
        .chain(family.offers.iter().flat_map(|offer| offer.members.iter().chain(&offer.condition)))
        .chain(family.counters.iter().flat_map(|counter| &counter.of))
        .chain(family.rules.iter().flat_map(|rule| &rule.guard))
        .chain(
            blueprint
                .changes_in(id)
                .iter()
                .flat_map(|change| change.members.iter().chain(&change.condition)),
        )
        .chain(indices)
}

/// What a label or a rule reads counts for more than whom a line is for.
pub(super) fn least_mentioned_local(blueprint: &Blueprint) -> usize {
    fn add(expr: &Expr, arity: usize, weight: usize, mentions: &mut [usize]) {
        match expr {
            Expr::Parameter(position) if *position >= arity => mentions[position - arity] += weight,
            Expr::Apply { operator, operands, .. } => {
                let weight = if *operator == Operator::Size { 4 } else { weight };
                operands.iter().for_each(|operand| add(operand, arity, weight, mentions));
            }
            _ => {}
        }
    }
    let mut mentions = vec![0; blueprint.locals];
    for (family, domain) in blueprint.domains.iter().enumerate().filter(|_| blueprint.locals > 0) {
        expressions(blueprint, FamilyId(family))
            .for_each(|expr| add(expr, domain.bounds().len(), 1, &mut mentions));
    }
    (0..mentions.len()).rev().min_by_key(|&local| mentions[local]).unwrap_or(0)
}
