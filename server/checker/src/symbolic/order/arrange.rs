//! The order of small parameters and counts. Diagrams stay small when what is read together stands together.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use crate::{Blueprint, Expr, Family, Value};

/// The order by agents is taken only if its spans are so many times shorter.
const CLEARLY_SHORTER: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Named {
    Parameter(usize),
    Count(usize),
}

impl Named {
    fn is_count(&self) -> bool {
        matches!(self, Named::Count(_))
    }
}

pub(super) fn arranged(blueprint: &Blueprint, arity: usize) -> Vec<Named> {
    let plain: Vec<_> = by_first_use(blueprint, arity).into_iter().collect();
    let updates = updates(blueprint, arity);
    let owners = owners(blueprint, &updates);
    let mut groups = IndexMap::<_, Vec<Named>>::new();
    for &named in &plain {
        // What is nobody's own is a group by itself.
        groups.entry(owners.get(&named).ok_or(named)).or_default().push(named);
    }
    // An agent's counts are read together, as it takes just one action.
    let moves = groups.values().map(|own| own.iter().copied().filter(Named::is_count).collect());
    let ties: Vec<_> = updates.into_iter().chain(moves).collect();
    // What the agents share comes first, as it tends to decide what each of them can do.
    groups.sort_by_key(|owner, _| owner.is_ok());
    let by_agents: Vec<_> = groups.into_values().flatten().collect();
    let is_better = CLEARLY_SHORTER * spans(&by_agents, &ties) < spans(&plain, &ties);
    if is_better { by_agents } else { plain }
}

/// For each parameter: itself, and all that its next value reads.
fn updates(blueprint: &Blueprint, arity: usize) -> Vec<IndexSet<Named>> {
    fn add(expr: &Expr, read: &mut IndexSet<Named>) {
        match expr {
            Expr::Parameter(position) => read.extend([Named::Parameter(*position)]),
            Expr::Count(count) => read.extend([Named::Count(*count)]),
            Expr::Apply { operands, .. } => operands.iter().for_each(|operand| add(operand, read)),
            Expr::Constant(_) => {}
        }
    }
    let mut updates: Vec<_> = (0..arity).map(|it| IndexSet::from([Named::Parameter(it)])).collect();
    let rules = blueprint.families.iter().flat_map(|family| &family.rules);
    for target in rules.flat_map(|rule| &rule.target) {
        target.indices.iter().zip(&mut updates).for_each(|(index, read)| add(index, read));
    }
    updates
}

/// An agent owns the counts of its own actions, and a parameter whose next value reads no others.
fn owners(blueprint: &Blueprint, updates: &[IndexSet<Named>]) -> FxHashMap<Named, i64> {
    let mut owners = FxHashMap::default();
    for (count, counter) in blueprint.families.iter().flat_map(|it| it.counters.iter().enumerate())
    {
        if let Some(Expr::Constant(Value::Agents(agents))) = &counter.of
            && agents.size() == 1
        {
            owners.entry(Named::Count(count)).or_insert(agents.ranges()[0].0);
        }
    }
    // The second pass is for parameters that read only other parameters.
    for (position, read) in
        [updates.iter().enumerate(), updates.iter().enumerate()].into_iter().flatten()
    {
        let has_counts = read.iter().any(Named::is_count);
        let deciding = read.iter().filter(|named| named.is_count() == has_counts);
        let agents: IndexSet<_> = deciding.filter_map(|named| owners.get(named).copied()).collect();
        if agents.len() == 1 {
            owners.insert(Named::Parameter(position), agents[0]);
        }
    }
    owners
}

/// How far it is from the first to the last of each tie, in all.
fn spans(order: &[Named], ties: &[IndexSet<Named>]) -> usize {
    let places: FxHashMap<_, _> = order.iter().zip(0..).collect();
    let span = |tie: &IndexSet<Named>| {
        let places = tie.iter().filter_map(|named| places.get(named));
        places.clone().max().zip(places.min()).map_or(0, |(last, first)| last - first)
    };
    ties.iter().map(span).sum()
}

/// The parameters and counts, each parameter after what its next value reads.
fn by_first_use(blueprint: &Blueprint, arity: usize) -> IndexSet<Named> {
    fn add(expr: &Expr, family: &Family, arity: usize, order: &mut IndexSet<Named>) {
        match expr {
            Expr::Parameter(position) if *position < arity => {
                order.extend([Named::Parameter(*position)])
            }
            Expr::Count(count) if !order.contains(&Named::Count(*count)) => {
                // Below the state that decides which actions an agent has, few of them are in play at once.
                let agents = &family.counters[*count].of;
                let offers = family
                    .offers
                    .iter()
                    .filter(|offer| agents.is_some() && offer.members == *agents);
                let mut conditions = offers.flat_map(|offer| &offer.condition).peekable();
                let has_conditions = conditions.peek().is_some();
                conditions.for_each(|condition| add(condition, family, arity, order));
                let is_beside = |&other: &usize| {
                    other == *count || (has_conditions && family.counters[other].of == *agents)
                };
                order.extend((0..family.counters.len()).filter(is_beside).map(Named::Count));
            }
            Expr::Apply { operands, .. } => {
                operands.iter().for_each(|operand| add(operand, family, arity, order))
            }
            _ => {}
        }
    }
    let mut order = IndexSet::new();
    let rules = || {
        blueprint
            .families
            .iter()
            .flat_map(|family| family.rules.iter().map(move |rule| (family, rule)))
    };
    for position in 0..arity {
        for (family, rule) in rules() {
            let index = rule.target.as_ref().and_then(|target| target.indices.get(position));
            index.into_iter().for_each(|index| add(index, family, arity, &mut order));
        }
        order.insert(Named::Parameter(position));
    }
    for (family, rule) in rules() {
        rule.guard.iter().for_each(|guard| add(guard, family, arity, &mut order));
    }
    order
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::{ActionId, Coalition, Counter, FamilyId, Operator, Rule, Site, Target};

    /// Parameter 0 reads a count of each agent. Each agent then has two arrays' worth of parameters.
    fn arrays_of(agents: usize) -> Blueprint {
        let counter = |agent: usize| Counter {
            action: ActionId(0),
            of: Some(Expr::Constant(Value::Agents(Coalition::between(agent as i64, agent as i64)))),
        };
        let counts = || (0..agents).map(Expr::Count);
        let all =
            Expr::Apply { operator: Operator::Max, operands: counts().collect(), site: Site(0) };
        let indices = [all].into_iter().chain(counts()).chain((1..=agents).map(Expr::Parameter));
        let target = Target { family: FamilyId(0), indices: indices.collect() };
        let family = Family {
            counters: (1..=agents).map(counter).collect(),
            rules: vec![Rule { guard: None, target: Some(target) }],
            ..Family::default()
        };
        Blueprint { families: Arc::new(vec![family]), ..Blueprint::default() }
    }

    #[test]
    fn what_each_agent_owns_stands_together_below_what_is_shared() {
        let own = |it| [Named::Count(it), Named::Parameter(1 + it), Named::Parameter(9 + it)];
        let expected = [Named::Parameter(0)].into_iter().chain((0..8).flat_map(own));
        assert_eq!(arranged(&arrays_of(8), 17), expected.collect::<Vec<_>>());
    }
}
