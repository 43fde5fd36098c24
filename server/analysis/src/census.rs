//! Who is in which local state, in words: "590,000,000 of Careful healthy, 410,000,000 others ill".
//!
//! The words name the state exactly, since the parts take the agents of each group in order.

use nchatl_checker::Coalition;

use crate::Spec;
use crate::wording::{amount, listed};

/// Up to so many agents are each named: with numbers, and with names of their own.
const FEW_AGENTS: [i64; 2] = [4, 8];

const OTHERS: &str = "others";

impl Spec {
    /// Disjoint named coalitions, each as "of C", and then the rest.
    fn census_groups(&self) -> Vec<(String, Coalition)> {
        let everyone = Coalition::between(1, self.model.agents.unwrap_or(0));
        let mut rest = everyone.clone();
        let mut groups = Vec::new();
        for (name, agents) in self.named_coalitions() {
            if !agents.is_empty() && *agents != everyone && agents.difference(&rest).is_empty() {
                rest = rest.difference(agents);
                groups.push((format!("of {name}"), agents.clone()));
            }
        }
        groups.push((if groups.is_empty() { "" } else { OTHERS }.to_owned(), rest));
        groups
    }

    pub(crate) fn census(&self, locals: &[Coalition]) -> String {
        let agents = self.model.agents.unwrap_or(0);
        let local_of = |agent| {
            &self.model.locals[locals.iter().position(|it| it.contains(agent)).unwrap_or(0)]
        };
        if agents <= FEW_AGENTS[usize::from(!self.model.agent_names.is_empty())] {
            let each = (1..=agents)
                .map(|agent| format!("{} {}", self.census_name(agent), local_of(agent)));
            return each.collect::<Vec<_>>().join(", ");
        }
        let mut parts = Vec::new();
        for (group, members) in self.census_groups() {
            let mut runs: Vec<_> = locals
                .iter()
                .flat_map(|local| local.intersection(&members).ranges().to_vec())
                .collect();
            runs.sort_unstable();
            for alike in runs.chunk_by(|a, b| local_of(a.0) == local_of(b.0)) {
                let count = amount(alike.iter().map(|(low, high)| high - low + 1).sum::<i64>());
                let group = if count == "1" && group == OTHERS { "other" } else { &group };
                parts.push(
                    [&count, group, local_of(alike[0].0)]
                        .into_iter()
                        .filter(|it| !it.is_empty())
                        .collect::<Vec<_>>()
                        .join(" "),
                );
            }
        }
        parts.join(", ")
    }

    fn census_name(&self, agent: i64) -> String {
        self.model
            .agent_names
            .get(agent as usize - 1)
            .cloned()
            .unwrap_or_else(|| format!("agent {agent}"))
    }

    /// Those whom it does not mention are in the first local state.
    pub(crate) fn read_census(&self, written: &str) -> Result<Vec<Coalition>, String> {
        let names = &self.model.locals;
        let mut groups = self.census_groups();
        let mut locals = vec![Coalition::default(); names.len()];
        for part in written.split(", ").map(str::trim).filter(|part| !part.is_empty()) {
            let (who, local) = part.rsplit_once(' ').unwrap_or(("", part));
            let local = names.iter().position(|name| name == local).ok_or_else(|| {
                format!(
                    "`{part}` must end in a local state: {}",
                    listed(names.iter().map(|name| format!("`{name}`")), "or")
                )
            })?;
            let taken = self.take(who, &mut groups).ok_or_else(|| {
                let example = format!("1 {}", groups[0].0);
                format!(
                    "`{part}` names no agents that are left; write a number of them, as in `{} {}`",
                    example.trim_end(),
                    names[local]
                )
            })?;
            locals[local] = locals[local].union(&taken);
        }
        locals[0] = groups.iter().fold(locals[0].clone(), |first, (_, left)| first.union(left));
        Ok(locals)
    }

    /// Takes the agents that the words name out of their group.
    fn take(&self, who: &str, groups: &mut [(String, Coalition)]) -> Option<Coalition> {
        let named = self
            .model
            .agent_names
            .iter()
            .position(|name| name == who)
            .map(|place| place as i64 + 1);
        if let Some(agent) = named.or_else(|| who.strip_prefix("agent ")?.parse().ok()) {
            let (_, left) = groups.iter_mut().find(|(_, left)| left.contains(agent))?;
            let taken = Coalition::between(agent, agent);
            *left = left.difference(&taken);
            return Some(taken);
        }
        let (count, group) = who.split_once(' ').unwrap_or((who, ""));
        let count: i64 = count.replace([',', '_'], "").parse().ok()?;
        let group = if group == "other" { OTHERS } else { group };
        // A bare number takes from the groups in turn.
        let mut taken = Coalition::default();
        for (_, left) in groups.iter_mut().filter(|(name, _)| name == group || group.is_empty()) {
            let more = left.first(count - taken.size());
            *left = left.difference(&more);
            taken = taken.union(&more);
        }
        (taken.size() == count).then_some(taken)
    }
}
