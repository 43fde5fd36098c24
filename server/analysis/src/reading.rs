//! Where a formula holds, in one line: a list of a few states, and otherwise a condition.

use std::sync::Arc;

use nchatl_checker::{Budget, Checker, FamilyId, StateId, StateSet, Unanswered};

use crate::conditions::Extent;
use crate::numbered::Numbered;
use crate::wording::{amount, counted};

/// Up to so many states are listed, and a description has no more parts.
const STATES_LISTED: usize = 8;

/// Of a family, up to so many states may be named instead of described.
const MEMBERS_NAMED: usize = 3;

/// A longer description would run off the edge of the window.
const LONGEST: usize = 90;

pub(crate) fn is_listed(states: &StateSet) -> bool {
    states.count() <= STATES_LISTED
}

/// Its length, with a negated bracket counting as much as the word "except".
fn effort(place: &str) -> usize {
    place.chars().count() + 7 * (place.matches("!(").count() + place.matches("¬(").count())
}

impl Numbered<'_> {
    /// `holds at <q0,q3>`, cut off after a few states.
    pub(crate) fn listing(&self, states: &StateSet) -> String {
        let names: Vec<_> =
            states.iter().take(STATES_LISTED).map(|state| self.state_name(state)).collect();
        match states.count() {
            0 => "holds nowhere".to_owned(),
            1..=STATES_LISTED => format!("holds at <{}>", names.join(",")),
            count => format!(
                "holds at <{},…> ({count} of {} states)",
                names.join(","),
                states.universe()
            ),
        }
    }

    pub(crate) fn holds_initially(&self, states: &StateSet) -> bool {
        self.initial.iter().all(|run| states.first_in(run.clone(), false).is_none())
    }

    /// The line for a lens or a hover. `place` is what [`Numbered::place`] gave, if it is there yet.
    pub(crate) fn reading(&self, states: &StateSet, place: Option<&str>) -> String {
        if is_listed(states) {
            return self.listing(states);
        }
        let initial = self.state_set(self.initial);
        let start = match (
            initial.count(),
            initial.iter().filter(|&state| !states.contains(state)).count(),
        ) {
            (0, _) => String::new(),
            (_, 0) => "true initially · ".to_owned(),
            (all, failing) if failing == all => "false initially · ".to_owned(),
            (all, failing) => {
                format!("false at {} of {} · ", amount(failing), counted(all, "initial state"))
            }
        };
        let all = counted(states.universe(), "state");
        match place {
            _ if states.count() == states.universe() => format!("{start}holds everywhere ({all})"),
            Some(place) => format!("{start}holds {place} ({} of {all})", amount(states.count())),
            None => format!("{start}holds at {} of {all}", amount(states.count())),
        }
    }

    /// The reading, with a description if the budget allows one.
    pub(crate) fn described(
        &self,
        checker: &Checker,
        states: &Arc<StateSet>,
        budget: &Budget,
    ) -> String {
        self.reading(states, self.place(checker, states, budget).ok().flatten().as_deref())
    }

    /// `at <town if k >= 25>` or `except at <…>`, whichever is shorter. `None` if neither is short.
    pub(crate) fn place(
        &self,
        checker: &Checker,
        states: &Arc<StateSet>,
        budget: &Budget,
    ) -> Result<Option<String>, Unanswered> {
        let families = || (0..self.model.families.len()).map(FamilyId);
        let touched = |member| {
            families().filter(move |&it| states.first_in(self.space.members(it), member).is_some())
        };
        let mut best: Option<String> = None;
        for (member, words) in [(true, "at"), (false, "except at")] {
            if is_listed(states) || touched(member).nth(STATES_LISTED).is_some() {
                continue;
            }
            let parts =
                touched(member).map(|family| self.part(checker, family, states, member, budget));
            let Some(parts) = parts.collect::<Result<Option<Vec<_>>, _>>()? else { continue };
            // In the language, an `if` after a list of states would belong to all of them.
            let separator = if parts.iter().any(|part| part.contains(' ')) { "; " } else { "," };
            best = best
                .into_iter()
                .chain([format!("{words} <{}>", parts.join(separator))])
                .min_by_key(|place| effort(place));
        }
        Ok(best.filter(|place| place.chars().count() <= LONGEST))
    }

    /// The states of one family whose membership is `member`.
    fn part(
        &self,
        checker: &Checker,
        family: FamilyId,
        states: &Arc<StateSet>,
        member: bool,
        budget: &Budget,
    ) -> Result<Option<String>, Unanswered> {
        let name = &self.model.families[family.0].name;
        let Extent::Part(description) = self.extent(checker, family, [states, states], budget)?
        else {
            return Ok(Some(name.clone()));
        };
        let described =
            description.map(|it| format!("{name} if {}", self.condition(family, &it, !member)));
        let members = self.space.members(family);
        let next = |from: usize| states.first_in(from..members.end, member);
        let few: Vec<_> = std::iter::successors(next(members.start), |&last| next(last + 1))
            .take(MEMBERS_NAMED + 1)
            .collect();
        let named = (few.len() <= MEMBERS_NAMED).then(|| {
            few.iter().map(|&it| self.state_name(StateId::new(it))).collect::<Vec<_>>().join(",")
        });
        Ok(described.into_iter().chain(named).min_by_key(|it| it.chars().count()))
    }

    /// For each state declaration, an expression that is true exactly at its members in the set.
    pub(crate) fn conditions(
        &self,
        checker: &Checker,
        states: &Arc<StateSet>,
        budget: &Budget,
    ) -> Vec<(String, Option<String>)> {
        let condition = |family| match self.extent(checker, family, [states, states], budget) {
            Ok(Extent::Nothing) => Some("false".to_owned()),
            Ok(Extent::Everything) => Some("true".to_owned()),
            Ok(Extent::Part(description)) => {
                description.map(|it| self.condition(family, &it, false))
            }
            Err(_) => None,
        };
        let families = self.model.families.iter().enumerate();
        families.map(|(family, info)| (info.name.clone(), condition(FamilyId(family)))).collect()
    }
}
