//! A spec together with the states of its game, which are known only once that is built.

use std::ops::{Deref, Range};

use nchatl_checker::{FamilyId, Game, Number, StateId, StateSet, StateSpace};

use crate::model::FamilyInfo;
use crate::wording::abridged;
use crate::{NameKind, Spec};

/// In a sentence, a list of states is cut after so many.
const STATES_SHOWN: usize = 5;

/// Runs of states, in the order in which the text names them.
pub(crate) type Runs = std::sync::Arc<[Range<usize>]>;

#[derive(Clone, Copy)]
pub(crate) struct Numbered<'a> {
    pub text: &'a Spec,
    pub game: Option<&'a Game>,
    pub space: &'a StateSpace,
    pub initial: &'a [Range<usize>],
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
        info.state_name(&|position| info.parameters[position].value_name(values[position]))
    }
}

impl<'a> Numbered<'a> {
    pub(crate) fn of(text: &'a Spec, game: &'a Game, initial: &'a [Range<usize>]) -> Numbered<'a> {
        Numbered { text, game: Some(game), space: game.space(), initial }
    }

    pub(crate) fn unbuilt(text: &'a Spec) -> Numbered<'a> {
        Numbered { text, game: None, space: &text.model.declared, initial: &[] }
    }

    pub(crate) fn family_of(&self, state: StateId) -> &'a FamilyInfo {
        &self.text.model.families[self.space.family_of(state).0]
    }

    pub(crate) fn state_set(&self, runs: &[Range<usize>]) -> StateSet {
        let mut states = StateSet::empty(self.space.len());
        runs.iter().for_each(|run| states.insert_all(run.clone()));
        states
    }

    pub(crate) fn state_name(&self, state: StateId) -> String {
        self.member_name(self.space.family_of(state), &self.space.parameters(state))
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

    /// The state that prints as `written`, such as `s[1,2]`.
    pub(crate) fn find_state(&self, written: &str) -> Result<StateId, String> {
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
            let first = family.and_then(|family| self.space.members(family).next());
            let example =
                first.map(|first| format!("; there is `{}`", self.state_name(StateId::new(first))));
            format!("there is no state `{written}`{}", example.unwrap_or_default())
        })
    }
}
