//! The profiles of a state with two or three actions, each with its successor.

use indexmap::IndexSet;
use nchatl_checker::{ActionId, Context, Unanswered};

use super::Scene;

/// Up to so many agents, every profile is drawn: for two actions, and for three.
const EXACT_UP_TO: [i64; 2] = [120, 30];

pub struct ProfileSpace {
    pub actions: Vec<String>,
    /// How many agents have a choice; each point's counts add up to this.
    pub agents: i64,
    /// The points lie on a grid with this many steps, except for one more for each rule.
    pub steps: i64,
    /// The names of the successors.
    pub outcomes: Vec<String>,
    pub points: Vec<Point>,
    /// The corners of the region that compliance leaves, in order; empty if it leaves all.
    pub region: Vec<Vec<i64>>,
}

pub struct Point {
    pub counts: Vec<i64>,
    /// An index into the outcomes.
    pub outcome: usize,
    pub is_legal: bool,
}

/// For each action, the fewest and the most who can play it. With at most three actions these
/// are all the conditions of Lemma 1.
type Totals = [(ActionId, i64, i64)];

pub(super) fn of(scene: &Scene<'_>) -> Result<Result<ProfileSpace, String>, Unanswered> {
    let spec = scene.spec;
    let board = scene.checker.board();
    let state = scene.state;
    let free = board.totals(state, &Context::default(), &scene.budget)?;
    let name = spec.state_name(state);
    if !(2..=3).contains(&free.len()) {
        return Ok(Err(format!(
            "Profiles are drawn for two or three actions, and {name} has {}.",
            free.len()
        )));
    }
    let actions: Vec<_> = free.iter().map(|&(action, ..)| action).collect();
    let legal = board.totals(state, &scene.context, &scene.budget)?;
    let legal: Vec<_> = actions
        .iter()
        .map(|&action| legal.iter().copied().find(|it| it.0 == action).unwrap_or((action, 0, 0)))
        .collect();
    let agents: i64 = board
        .roles(state)?
        .iter()
        .filter(|(_, menu)| !menu.is_empty())
        .map(|(agents, _)| agents.size())
        .sum();
    let steps = agents.min(EXACT_UP_TO[actions.len() - 2]);

    let mut profiles = grid(agents, steps, actions.len());
    // A rule that fires on a thin slice would fall between the points of the grid.
    for example in board.examples(state, &scene.budget)? {
        let players = |action| {
            example.0.iter().filter(|part| part.0 == Some(action)).map(|part| part.1.size()).sum()
        };
        profiles.insert(actions.iter().copied().map(players).collect());
    }
    let mut outcomes = IndexSet::new();
    let mut points = Vec::new();
    for counts in profiles.into_iter().filter(|counts| is_within(counts, &free)) {
        let totals: Vec<_> = actions.iter().copied().zip(counts.iter().copied()).collect();
        let Some(successor) = board.successor(state, &totals) else {
            return Ok(Err(format!(
                "At {name} it matters who plays an action, so totals alone do not give the successor."
            )));
        };
        points.push(Point {
            outcome: outcomes.insert_full(successor).0,
            is_legal: is_within(&counts, &legal),
            counts,
        });
    }
    Ok(Ok(ProfileSpace {
        actions: actions.iter().map(|&action| spec.action_name(action).to_owned()).collect(),
        agents,
        steps,
        outcomes: outcomes.into_iter().map(|successor| spec.state_name(successor)).collect(),
        points,
        region: if legal == free { Vec::new() } else { corners(agents, &legal) },
    }))
}

fn grid(agents: i64, steps: i64, actions: usize) -> IndexSet<Vec<i64>> {
    let at = |step: i64| agents * step / steps;
    match actions {
        2 => (0..=steps).map(|a| vec![at(a), agents - at(a)]).collect(),
        _ => (0..=steps)
            .flat_map(|a| (a..=steps).map(move |b| vec![at(a), at(b) - at(a), agents - at(b)]))
            .collect(),
    }
}

fn is_within(counts: &[i64], totals: &Totals) -> bool {
    counts.iter().zip(totals).all(|(count, (_, least, most))| (least..=most).contains(&count))
}

/// At a corner, one action has its most and another its fewest.
fn corners(agents: i64, totals: &Totals) -> Vec<Vec<i64>> {
    let pairs: &[(usize, usize)] = if totals.len() == 2 {
        &[(1, 0), (0, 1)]
    } else {
        &[(0, 1), (0, 2), (1, 2), (1, 0), (2, 0), (2, 1)]
    };
    let corner = |&(high, low): &(usize, usize)| {
        let mut counts = vec![agents - totals[high].2 - totals[low].1; totals.len()];
        (counts[high], counts[low]) = (totals[high].2, totals[low].1);
        counts
    };
    pairs.iter().map(corner).collect::<IndexSet<_>>().into_iter().collect()
}
