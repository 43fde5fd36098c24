//! Conditions for some states of a small crowd, by who is in which local state: `ann in ill & bo in well`.

use std::collections::{BTreeMap, BTreeSet};

use nchatl_checker::{Coalition, FamilyId, StateId};
use nchatl_syntax::Kind;

use crate::numbered::Numbered;

/// For each agent, a bit for each local state that it may be in.
type Pattern = Vec<u64>;

/// Joins patterns that differ for one agent only, until none do.
fn merged(mut patterns: BTreeSet<Pattern>) -> BTreeSet<Pattern> {
    loop {
        let count = patterns.len();
        for agent in (0..patterns.first().map_or(0, Vec::len)).rev() {
            let mut by_others = BTreeMap::<Pattern, u64>::new();
            for mut pattern in patterns {
                let own = std::mem::take(&mut pattern[agent]);
                *by_others.entry(pattern).or_default() |= own;
            }
            let with_own = |(mut pattern, own): (Pattern, u64)| {
                pattern[agent] = own;
                pattern
            };
            patterns = by_others.into_iter().map(with_own).collect();
        }
        if patterns.len() == count {
            return patterns;
        }
    }
}

/// `None` if it says nothing.
fn condition(spec: Numbered<'_>, pattern: &Pattern) -> Option<String> {
    let locals = &spec.model.locals;
    let [and, or, within] =
        [Kind::And, Kind::Or, Kind::In].map(|kind| format!(" {} ", spec.notation().spell(kind)));
    let parts = (1..)
        .zip(pattern)
        .filter(|(_, bits)| (bits.count_ones() as usize) < locals.len())
        .map(|(agent, bits)| {
            let names: Vec<_> = (0..locals.len())
                .filter(|local| bits >> local & 1 == 1)
                .map(|local| &locals[local][..])
                .collect();
            let set = if let [only] = names[..] {
                only.to_owned()
            } else {
                format!("({})", names.join(&or))
            };
            format!("{}{within}{set}", spec.by_ranges(&Coalition::between(agent, agent)))
        });
    parts.reduce(|left, right| left + &and + &right)
}

/// Declared states, each with a condition if it needs one, that together are exactly these states.
pub(super) fn places(
    spec: Numbered<'_>,
    family: FamilyId,
    states: &[StateId],
) -> Vec<(String, Option<String>)> {
    let mut by_member = BTreeMap::<_, BTreeSet<Pattern>>::new();
    for &state in states {
        let locals = spec.space.locals(state);
        let bit = |agent| 1 << locals.iter().position(|it| it.contains(agent)).unwrap_or(0);
        by_member
            .entry(spec.space.parameters(state))
            .or_default()
            .insert((1..=spec.model.agents.unwrap_or(0)).map(bit).collect());
    }
    let mut by_pattern = BTreeMap::<Pattern, Vec<String>>::new();
    for (values, patterns) in by_member {
        for pattern in merged(patterns) {
            by_pattern.entry(pattern).or_default().push(spec.member_name(family, &values));
        }
    }
    by_pattern
        .into_iter()
        .map(|(pattern, members)| (members.join(", "), condition(spec, &pattern)))
        .collect()
}
