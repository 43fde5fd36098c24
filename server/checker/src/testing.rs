//! What the tests of a step share. Each agent's actions are a bit mask.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::{
    ActionId, Budget, Coalition, Counter, Expr, Family, Game, Offer, Route, StateSpace, Value,
};

fn agents_where(masks: &[u32], is_wanted: impl Fn(u32) -> bool) -> Coalition {
    (1..)
        .zip(masks)
        .filter(|(_, mask)| is_wanted(**mask))
        .map(|(agent, _)| (agent, agent))
        .collect()
}

/// One state in which each action is counted.
pub(crate) fn game(offered: &[u32], actions: usize) -> Game {
    let mut space = StateSpace::default();
    let agents = offered.len() as i64;
    space.add_family(&[], agents).unwrap();
    let offer = |action| {
        let members =
            Expr::Constant(Value::Agents(agents_where(offered, |mask| mask >> action & 1 == 1)));
        Offer { actions: vec![ActionId(action)], members: Some(members), condition: None }
    };
    let family = Family {
        offers: (0..actions).map(offer).collect(),
        counters: (0..actions)
            .map(|action| Counter { action: ActionId(action), of: None })
            .collect(),
        ..Family::default()
    };
    Game::build(Arc::new(space), &[family], agents, Route::Fastest, None, &Budget::default())
        .unwrap()
}

pub(crate) fn bans(legal: &[u32], actions: usize) -> Vec<(ActionId, Coalition)> {
    (0..actions)
        .map(|action| (ActionId(action), agents_where(legal, |mask| mask >> action & 1 == 0)))
        .collect()
}

/// Adds one action of one agent after another to every tuple so far.
pub(crate) fn profiles_of_tuples(legal: &[u32], actions: usize) -> BTreeSet<Vec<i64>> {
    legal.iter().fold(BTreeSet::from([vec![0; actions]]), |profiles, mask| {
        let extend = |profile: &Vec<i64>, action: usize| {
            (0..actions).map(|it| profile[it] + i64::from(it == action)).collect()
        };
        let choices = (0..actions).filter(|action| mask >> action & 1 == 1);
        choices
            .flat_map(|action| profiles.iter().map(move |profile| extend(profile, action)))
            .collect()
    })
}
