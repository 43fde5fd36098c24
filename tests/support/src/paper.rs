//! The paper's `comp` and `enforce`, corrected, for anonymous games. They are polynomial in the
//! number of agents, so they judge sizes that tuples cannot, and are the benchmark's baseline.

use std::collections::BTreeSet;

use crate::model::{Agents, Formula, Model, State, contains};

/// Every way to share `agents` among `actions`.
fn compositions(agents: i64, actions: usize) -> Vec<Vec<i64>> {
    if actions == 1 {
        return vec![vec![agents]];
    }
    (0..=agents)
        .flat_map(|last| {
            compositions(agents - last, actions - 1)
                .into_iter()
                .map(move |rest| [rest, vec![last]].concat())
        })
        .collect()
}

fn sum(a: &[i64], b: &[i64]) -> Vec<i64> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// The profiles of `members`: those of its free agents plus those of its complying ones that pass
/// Lemma 1.
fn comp(
    model: &Model,
    state: &State,
    members: &[i64],
    norms: &[usize],
    complying: &Agents,
) -> BTreeSet<Vec<i64>> {
    let actions = model.legal(state, 1, &[]);
    let (bound, free): (Vec<i64>, Vec<i64>) =
        members.iter().partition(|&&agent| contains(complying, agent));
    let legal: Vec<_> = bound.iter().map(|&agent| model.legal(state, agent, norms)).collect();
    let passes = |profile: &Vec<i64>| {
        (0..1usize << actions.len()).all(|subset| {
            let places = (0..actions.len()).filter(|place| subset >> place & 1 == 1);
            let able = legal
                .iter()
                .filter(|legal| places.clone().any(|place| legal.contains(&actions[place])))
                .count();
            places.map(|place| profile[place]).sum::<i64>() <= able as i64
        })
    };
    let bound: Vec<_> =
        compositions(bound.len() as i64, actions.len()).into_iter().filter(passes).collect();
    compositions(free.len() as i64, actions.len())
        .iter()
        .flat_map(|free| bound.iter().map(|bound| sum(free, bound)))
        .collect()
}

pub fn truth(model: &Model, states: &[State], formula: &Formula, norms: &[usize]) -> Vec<bool> {
    let enforce = |at: usize, coalition: &Agents, complying: &Agents, target: &[bool]| {
        let (ours, theirs): (Vec<_>, Vec<_>) =
            (1..=model.agents).partition(|&agent| contains(coalition, agent));
        let [ours, theirs] =
            [ours, theirs].map(|members| comp(model, &states[at], &members, norms, complying));
        let actions = model.legal(&states[at], 1, &[]);
        let leads_in = |ours: &[i64], theirs: &[i64]| {
            let count = |action, _: Option<&Agents>| {
                actions
                    .iter()
                    .position(|&it| it == Some(action))
                    .map_or(0, |place| ours[place] + theirs[place])
            };
            target[model.step(states, at, &count).unwrap().1]
        };
        ours.iter().any(|ours| theirs.iter().all(|theirs| leads_in(ours, theirs)))
    };
    model.truth(states, formula, &Vec::new(), &enforce)
}
