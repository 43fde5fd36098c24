//! The names that a draft's parts get in the spec.
//!
//! A name that several owners use gets each owner's in front, as `Train1_state`. One that is a word
//! of ours, or is still taken, gets `_` at its end.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::draft::{Draft, Origin, Owned};
use crate::share::Shared;

const RESERVED: &str = "const agents coalition state initial norm formula check assert label actions when else \
    forbid for at if under of in mod all true false and or not";

/// These are not reserved, but a declaration would hide what the spec needs them for.
const NEEDED_BESIDE_VALUES: &str = "min max floor forall bool let reachable";
const NEEDED_BESIDE_LABELS: &str = "X G F U min max floor forall let reachable";
const NEEDED_BESIDE_ACTIONS: &str = "let";

pub(crate) const FAMILY: &str = "game";

pub(crate) struct Names {
    pub constants: Vec<String>,
    pub agents: Vec<String>,
    pub coalitions: Vec<String>,
    pub tables: Vec<String>,
    pub values: Vec<String>,
    pub variables: Vec<String>,
    pub actions: Vec<String>,
    pub labels: Vec<String>,
    pub shared: Vec<String>,
    pub checks: Vec<Option<String>>,
    /// The binder over a coalition.
    pub member: String,
    /// The function that rounds toward zero.
    pub truncate: String,
}

struct Namespace {
    taken: FxHashSet<String>,
    /// How many have asked for each name that is numbered.
    counts: FxHashMap<String, usize>,
}

impl Namespace {
    fn new(needed: &str) -> Namespace {
        let taken = RESERVED.split(' ').chain(needed.split(' ')).map(str::to_owned).collect();
        Namespace { taken, counts: FxHashMap::default() }
    }

    fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            name.push('_');
        }
        name
    }

    fn claim_all<'a>(&mut self, wanted: impl IntoIterator<Item = &'a String>) -> Vec<String> {
        wanted.into_iter().map(|name| self.claim(name)).collect()
    }

    /// For names that we make up: the second to ask for `a` gets `a_2`.
    fn claim_numbered(&mut self, wanted: String) -> String {
        let count = self.counts.entry(wanted.clone()).or_default();
        *count += 1;
        let name = if *count == 1 { wanted } else { format!("{wanted}_{count}") };
        self.claim(&name)
    }

    fn claim_owned<'a>(&mut self, wanted: impl Iterator<Item = &'a Owned> + Clone) -> Vec<String> {
        let mut users = FxHashMap::<&str, usize>::default();
        for owned in wanted.clone() {
            *users.entry(&owned.name).or_default() += 1;
        }
        let claim = |Owned { owner, name }: &Owned| match owner {
            Some(owner) if users[&name[..]] > 1 => self.claim(&format!("{owner}_{name}")),
            _ => self.claim(name),
        };
        wanted.map(claim).collect()
    }
}

/// A name for a check, from that of its file.
fn check_name(file: &str) -> Option<String> {
    let base = file.rsplit(['/', '\\']).next()?;
    let stem = base.rsplit_once('.').map_or(base, |(stem, _)| stem);
    let name = stem.replace(|it: char| !it.is_ascii_alphanumeric(), "_");
    name.starts_with(|it: char| it.is_ascii_alphabetic()).then_some(name)
}

impl Names {
    pub(crate) fn new(draft: &Draft, shared: &[Shared]) -> Names {
        let mut space = Namespace::new(NEEDED_BESIDE_VALUES);
        let constants = space.claim_all(draft.constants.iter().map(|it| &it.name));
        let agents = space.claim_all(draft.agents.iter().map(|it| &it.name));
        let values = space.claim_all(&draft.values);
        let variables = space.claim_owned(draft.variables.iter().map(|it| &it.name));
        let coalitions = space.claim_all(draft.coalitions.iter().map(|it| &it.name));
        let tables = space.claim_owned(draft.tables.iter().map(|it| &it.name));
        let actions = Namespace::new(NEEDED_BESIDE_ACTIONS).claim_all(&draft.actions);
        let labels = Namespace::new(NEEDED_BESIDE_LABELS)
            .claim_owned(draft.labels.iter().map(|it| &it.name));
        let name_shared = |shared: &Shared| {
            space.claim_numbered(shared.wanted_name(match shared.origin {
                Origin::Label(label) => &labels[label],
                Origin::Action(action) => &actions[action],
                Origin::Variable(variable) => &variables[variable],
                Origin::Guard => "rule",
            }))
        };
        let shared = shared.iter().map(name_shared).collect();
        let mut checks = Namespace::new("X G F U");
        let checks = (draft.checks.iter())
            .map(|check| {
                check.name.as_deref().and_then(check_name).map(|name| checks.claim_numbered(name))
            })
            .collect();
        let member = space.claim("i");
        let truncate = space.claim("truncate");
        Names {
            constants,
            agents,
            coalitions,
            tables,
            values,
            variables,
            actions,
            labels,
            shared,
            checks,
            member,
            truncate,
        }
    }
}
