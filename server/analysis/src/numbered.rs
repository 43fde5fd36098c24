//! A spec together with the states of its game, which are known only once that is built.

use std::ops::Deref;

use nchatl_checker::{FamilyId, Number, StateId, StateSpace};

use crate::model::FamilyInfo;
use crate::wording::abridged;
use crate::{NameKind, Spec};

use crate::wording::{amount, listed};
use nchatl_checker::{Board, Budget, Ranges, States, Vocabulary};
use std::sync::{Arc, LazyLock, OnceLock};

/// In a sentence, a list of states is cut after so many.
const STATES_SHOWN: usize = 5;

static NO_STATES: LazyLock<States> = LazyLock::new(States::default);

#[derive(Clone, Copy)]
pub(crate) struct Numbered<'a> {
    pub text: &'a Spec,
    pub board: Option<&'a Board>,
    pub space: &'a StateSpace,
    pub initial: &'a States,
    /// For each family, kept from one description to the next; empty until the game is built.
    pub vocabularies: &'a [OnceLock<Vocabulary>],
}

impl Deref for Numbered<'_> {
    type Target = Spec;

    fn deref(&self) -> &Spec {
        self.text
    }
}

impl Spec {
    /// The name of the family's member with these parameters.
    pub(crate) fn member_name(&self, family: FamilyId, values: &[i64]) -> String {
        let info = &self.model.families[family.0];
        info.state_name(&|position, name| {
            info.parameters[position].write_value(values[position], name)
        })
    }
}

impl<'a> Numbered<'a> {
    pub(crate) fn of(text: &'a Spec, board: &'a Board) -> Numbered<'a> {
        Numbered { board: Some(board), space: board.space(), ..Numbered::unbuilt(text) }
    }

    pub(crate) fn unbuilt(text: &'a Spec) -> Numbered<'a> {
        Numbered {
            text,
            board: None,
            space: &text.model.declared,
            initial: &NO_STATES,
            vocabularies: &[],
        }
    }

    pub(crate) fn family_of(&self, state: StateId) -> &'a FamilyInfo {
        &self.text.model.families[self.space.family_of(state).0]
    }

    pub(crate) fn families(&self) -> impl Iterator<Item = FamilyId> + use<> {
        (0..self.model.families.len()).map(FamilyId)
    }

    pub(crate) fn states_in(&self, family: FamilyId) -> States {
        self.board.map_or_else(
            || States::numbered(self.space.members(family)),
            |board| board.members(family),
        )
    }

    pub(crate) fn everything(&self) -> States {
        self.board.map_or_else(|| States::numbered(0..self.space.len()), Board::everything)
    }

    /// The first initial state or, if there is none, the first state.
    pub(crate) fn first_start(&self) -> StateId {
        self.initial.first().or_else(|| self.everything().first()).unwrap_or(StateId::new(0))
    }

    /// The first initial state of the family, or else its first.
    pub(crate) fn example_of(&self, family: FamilyId, budget: &Budget) -> Option<StateId> {
        let members = self.states_in(family);
        let initial = self
            .board
            .and_then(|board| members.inside(&Arc::new(board.set_of(self.initial)), budget).ok());
        initial.and_then(|it| it.first()).or_else(|| members.first())
    }

    pub(crate) fn state_name(&self, state: StateId) -> String {
        let name = self.member_name(self.space.family_of(state), &self.space.parameters(state));
        if self.model.is_crowd() {
            format!("{name}, with {}", self.census(&self.space.locals(state)))
        } else {
            name
        }
    }

    /// The states with these indices, in order.
    pub(crate) fn successors<'r>(
        &self,
        indices: &'r Ranges,
    ) -> Box<dyn Iterator<Item = StateId> + 'r> {
        if self.space.is_numbered() {
            return Box::new(states_of(indices));
        }
        let mut states: Vec<_> = states_of(indices).collect();
        states.sort_by_cached_key(|&state| {
            (self.space.family_of(state), self.space.parameters(state), self.space.locals(state))
        });
        Box::new(states.into_iter())
    }

    /// "`q0`, `q1` and 7 more"
    pub(crate) fn states_named(&self, states: &States) -> String {
        let names = || states.iter().map(|state| format!("`{}`", self.state_name(state)));
        match states.count() {
            None => format!("states such as {}", listed(names(), "and")),
            Some(count) => match usize::try_from(&count) {
                Ok(count) => abridged(names(), count, STATES_SHOWN, "and"),
                Err(_) => listed(
                    names()
                        .take(STATES_SHOWN)
                        .chain([format!("{} more", amount(count - STATES_SHOWN))]),
                    "and",
                ),
            },
        }
    }

    /// "`q0`, `q1` or `q2`"
    pub(crate) fn state_list(
        &self,
        states: impl Iterator<Item = StateId>,
        total: usize,
        conjunction: &str,
    ) -> String {
        abridged(
            states.map(|state| format!("`{}`", self.state_name(state))),
            total,
            STATES_SHOWN,
            conjunction,
        )
    }

    /// The state that prints as `written`, such as `s[1,2]` or `day, with 3 ill`.
    pub(crate) fn find_state(&self, written: &str) -> Result<StateId, String> {
        let (member, census) = written
            .split_once(", with ")
            .filter(|_| self.model.is_crowd())
            .unwrap_or((written, ""));
        let mut state = self.find_member(member)?;
        if self.model.is_crowd() {
            state = self.space.with_locals(state, self.read_census(census)?);
        }
        match self.everything().contains(state) {
            true => Ok(state),
            false => Err(format!("there is no state `{written}`, as no play reaches it")),
        }
    }

    fn find_member(&self, written: &str) -> Result<StateId, String> {
        let (name, indices) = written
            .trim()
            .strip_suffix(']')
            .and_then(|it| it.split_once('['))
            .unwrap_or((written, ""));
        let id = self.named(name.trim().trim_start_matches('@'), &[NameKind::State])?;
        let values: Vec<_> =
            indices.split([',', '[', ']']).map(str::trim).filter(|it| !it.is_empty()).collect();
        let family = self.model.family_at(self.index[id].statement);
        let locate = |family: FamilyId| {
            let parameters = &self.model.families[family.0].parameters;
            let number = |(info, written): (&crate::model::ParameterInfo, &&str)| match &info.names
            {
                Some(names) => {
                    names.iter().position(|name| name == written).map(|place| place as i64)
                }
                None => written.parse().ok(),
            };
            let indices: Vec<Number> = parameters
                .iter()
                .zip(&values)
                .map(|it| number(it).map(Number::from))
                .collect::<Option<_>>()?;
            (values.len() == parameters.len()).then(|| self.space.find(family, &indices))?
        };
        family.and_then(locate).ok_or_else(|| {
            let first = family.and_then(|family| self.states_in(family).first());
            let example = first.map(|first| format!("; there is `{}`", self.state_name(first)));
            format!("there is no state `{written}`{}", example.unwrap_or_default())
        })
    }
}

pub(crate) fn states_of(ranges: &Ranges) -> impl Iterator<Item = StateId> {
    ranges
        .ranges()
        .iter()
        .flat_map(|&(low, high)| low..=high)
        .map(|index| StateId::new(index as usize))
}
