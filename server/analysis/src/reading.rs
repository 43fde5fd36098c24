//! Where a formula holds, in one line: a list of a few states, and otherwise a condition.

use std::sync::Arc;

use nchatl_checker::{Budget, Checker, FamilyId, StateSet, Unanswered};

use crate::conditions::Extent;
use crate::numbered::Numbered;
use crate::wording::{amount, counted};

use nchatl_checker::{BigUint, States, Stop};

/// Up to so many states are listed, and a description has no more parts.
const STATES_LISTED: usize = 8;

/// Of a family, up to so many states may be named instead of described.
const MEMBERS_NAMED: usize = 3;

/// A longer description would run off the edge of the window.
const LONGEST: usize = 90;

const TRUE_INITIALLY: &str = "true initially";
const FALSE_INITIALLY: &str = "false initially";

/// The verdict of a formula that fails at so many of all the initial states.
pub(crate) fn at_start(failing: &BigUint, all: &BigUint) -> String {
    match failing {
        _ if *failing == BigUint::ZERO => TRUE_INITIALLY.to_owned(),
        _ if failing == all => FALSE_INITIALLY.to_owned(),
        _ => format!("false at {} of {}", amount(failing), counted(all, "initial state")),
    }
}

/// Its length, with a negated bracket counting as much as the word "except".
fn effort(place: &str) -> usize {
    place.chars().count() + 7 * (place.matches("!(").count() + place.matches("¬(").count())
}

/// How much of the game a set of states takes. Finding out can take a while, so it is done once.
#[derive(Clone)]
pub(crate) struct Tally {
    pub holds_initially: bool,
    /// "true initially"; empty if no state is initial.
    start: String,
    /// The line that `check` prints; `None` for a crowd.
    listing: Option<String>,
    is_empty: bool,
    is_everything: bool,
    /// How many states it has, and the game; `None` for a crowd.
    counts: Option<[BigUint; 2]>,
}

impl Tally {
    /// `holds at <q0,q3>`, cut off after a few states. A crowd has its reading instead.
    pub(crate) fn title(&self, place: Option<&str>) -> String {
        self.listing.clone().unwrap_or_else(|| self.reading(place))
    }

    pub(crate) fn start(&self) -> Option<&str> {
        Some(&*self.start).filter(|start| !start.is_empty())
    }

    /// Whether the reading says more than the title.
    pub(crate) fn is_abridged(&self) -> bool {
        self.counts.as_ref().is_some_and(|[count, _]| *count > STATES_LISTED.into())
    }

    /// The line for a lens or a hover. `place` is what [`Numbered::place`] gave, if it is there yet.
    pub(crate) fn reading(&self, place: Option<&str>) -> String {
        let extent = match (&self.counts, place) {
            (Some(_), _) if !self.is_abridged() => return self.title(None),
            _ if self.is_empty => "holds nowhere".to_owned(),
            (None, _) if self.is_everything => "holds everywhere".to_owned(),
            (None, Some(place)) => format!("holds {place}"),
            (None, None) => "holds at some states".to_owned(),
            (Some([_, all]), _) if self.is_everything => {
                format!("holds everywhere ({})", counted(all, "state"))
            }
            (Some([count, all]), Some(place)) => {
                format!("holds {place} ({} of {})", amount(count), counted(all, "state"))
            }
            (Some([count, all]), None) => {
                format!("holds at {} of {}", amount(count), counted(all, "state"))
            }
        };
        if self.start.is_empty() { extent } else { format!("{} · {extent}", self.start) }
    }
}

impl Numbered<'_> {
    pub(crate) fn tally(&self, states: &Arc<StateSet>, budget: &Budget) -> Result<Tally, Stop> {
        let everything = self.everything();
        let members = everything.inside(states, budget)?;
        let failing = self.initial.outside(states, budget)?;
        let start = match failing.count().zip(self.initial.count()) {
            _ if self.initial.is_empty() => String::new(),
            Some((failing, all)) => at_start(&failing, &all),
            None if failing.is_empty() => TRUE_INITIALLY.to_owned(),
            None if self.initial.inside(states, budget)?.is_empty() => FALSE_INITIALLY.to_owned(),
            None => "false at some initial states".to_owned(),
        };
        let counts = members.count().zip(everything.count());
        let listing = counts.as_ref().map(|(count, all)| {
            let names: Vec<_> =
                members.iter().take(STATES_LISTED).map(|state| self.state_name(state)).collect();
            match names.join(",") {
                _ if names.is_empty() => "holds nowhere".to_owned(),
                names if *count <= STATES_LISTED.into() => format!("holds at <{names}>"),
                names => format!("holds at <{names},…> ({count} of {all} states)"),
            }
        });
        Ok(Tally {
            holds_initially: failing.is_empty(),
            start,
            listing,
            is_empty: members.is_empty(),
            is_everything: everything.outside(states, budget)?.is_empty(),
            counts: counts.map(Into::into),
        })
    }

    /// The reading, with a description if the budget allows one.
    pub(crate) fn described(
        &self,
        checker: &Checker,
        states: &Arc<StateSet>,
        budget: &Budget,
    ) -> Result<String, Stop> {
        Ok(self
            .tally(states, budget)?
            .reading(self.place(checker, states, budget).ok().flatten().as_deref()))
    }

    /// `at <town if k >= 25>` or `except at <…>`, whichever is shorter. `None` if neither is short.
    pub(crate) fn place(
        &self,
        checker: &Checker,
        states: &Arc<StateSet>,
        budget: &Budget,
    ) -> Result<Option<String>, Unanswered> {
        let mut best: Option<String> = None;
        for (member, words) in [(true, "at"), (false, "except at")]
            .into_iter()
            .filter(|_| states.count() > STATES_LISTED)
        {
            let each = self
                .families()
                .map(|family| Ok((family, self.states_in(family).having(states, member, budget)?)));
            let touched =
                each.filter(|it| !it.as_ref().is_ok_and(|(_, members)| members.is_empty()));
            let touched = touched.take(STATES_LISTED + 1).collect::<Result<Vec<_>, Stop>>()?;
            if touched.len() > STATES_LISTED {
                continue;
            }
            let parts = touched.iter().map(|(family, members)| {
                self.part(checker, (*family, members), states, member, budget)
            });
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

    /// The `members` of one family, which are those whose membership is `member`.
    fn part(
        &self,
        checker: &Checker,
        (family, members): (FamilyId, &States),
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
        let named = members
            .are_at_most(MEMBERS_NAMED)
            .then(|| members.iter().map(|it| self.state_name(it)).collect::<Vec<_>>().join(","));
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
