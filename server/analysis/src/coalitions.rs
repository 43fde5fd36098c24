//! A set of agents as an expression that its author might have written.

use std::borrow::Cow;

use nchatl_checker::{Coalition, Value};
use nchatl_syntax::Kind;

use crate::wording::literal;
use crate::{NameKind, Spec};

/// Pairs are tried among so many of the named coalitions.
const MAX_PAIRED: usize = 24;

/// With fewer agents, a share is no plainer than a number.
const AGENTS_FOR_SHARES: i64 = 20;

impl Spec {
    /// The coalitions and the constants that are sets of agents, in the order of the text.
    pub(crate) fn named_coalitions(&self) -> impl Iterator<Item = (Cow<'_, str>, &Coalition)> {
        let named = self
            .index
            .definitions()
            .filter(|(_, it)| matches!(it.kind, NameKind::Coalition | NameKind::Constant));
        named.filter_map(|(id, it)| match self.model.constants.get(&id)? {
            Value::Agents(agents) => Some((self.tree.spelling(it.name), agents)),
            _ => None,
        })
    }

    /// The set by one or two of the spec's names, or as `all` without one.
    pub(crate) fn by_names(&self, agents: &Coalition) -> Option<String> {
        let everyone = Coalition::between(1, self.model.agents.unwrap_or(0));
        let named: Vec<_> =
            [(Cow::from("all"), &everyone)].into_iter().chain(self.named_coalitions()).collect();
        if let Some((name, _)) = named.iter().find(|(_, set)| *set == agents) {
            return Some(name.to_string());
        }
        let few = &named[..named.len().min(MAX_PAIRED)];
        let mut pairs = few.iter().flat_map(|first| few.iter().map(move |second| (first, second)));
        pairs.find_map(|((first, left), (second, right))| {
            let joined = [
                (Kind::Or, left.union(right)),
                (Kind::Backslash, left.difference(right)),
                (Kind::And, left.intersection(right)),
            ];
            let (kind, _) = joined.into_iter().find(|(_, set)| set == agents)?;
            Some(format!("{first} {} {second}", self.notation().spell(kind)))
        })
    }

    /// Its ranges, as a list. Their ends are shares of the agents where those are whole percentages.
    pub(crate) fn by_ranges(&self, agents: &Coalition) -> String {
        let all = self.model.agents.unwrap_or(0);
        let names = &self.model.agent_names;
        let is_share =
            |agent: i64| all >= AGENTS_FOR_SHARES && names.is_empty() && agent * 100 % all == 0;
        let one =
            |agent: i64| names.get(agent as usize - 1).cloned().unwrap_or_else(|| literal(agent));
        let range = |&(low, high): &(i64, i64)| match high - low {
            0 => one(low),
            1..4 if !names.is_empty() => (low..=high).map(one).collect::<Vec<_>>().join(", "),
            _ if is_share(low - 1) && is_share(high) => {
                let first =
                    if low == 1 { one(1) } else { format!("{}% + 1", (low - 1) * 100 / all) };
                format!("{first}..{}%", high * 100 / all)
            }
            _ => format!("{}..{}", one(low), one(high)),
        };
        agents.ranges().iter().map(range).collect::<Vec<_>>().join(", ")
    }

    /// `size(ill & Careful)`: how many of these agents are in the local state.
    pub(crate) fn counter(&self, local: usize, agents: &Coalition) -> String {
        format!("size({})", self.among(local, agents))
    }

    /// `ill & Careful`: those of the agents who are in the local state.
    pub(crate) fn among(&self, local: usize, agents: &Coalition) -> String {
        let local = &self.model.locals[local];
        let others = Coalition::between(1, self.model.agents.unwrap_or(0)).difference(agents);
        let [and, without] = [Kind::And, Kind::Backslash].map(|kind| self.notation().spell(kind));
        match (self.by_names(agents), self.by_names(&others)) {
            _ if others.is_empty() => local.clone(),
            (Some(name), _) if !name.contains(' ') => format!("{local} {and} {name}"),
            (_, Some(name)) if !name.contains(' ') => format!("{local} {without} {name}"),
            (Some(names), _) => format!("{local} {and} ({names})"),
            _ if others.ranges().len() < agents.ranges().len() => {
                format!("{local} {without} {{{}}}", self.by_ranges(&others))
            }
            _ => format!("{local} {and} {{{}}}", self.by_ranges(agents)),
        }
    }
}
