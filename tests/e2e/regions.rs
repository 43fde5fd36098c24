//! What the sentences of a strategy and of a play say is true, tuple by tuple.

use std::collections::HashMap;

use expect_test::expect;
use nchatl_analysis::Cancel;
use nchatl_analysis::why::{self, Part, Standing, TurnRequest};
use nchatl_test_support::analyse;
use nchatl_test_support::model::{Model, contains};
use nchatl_test_support::plain::Game;
use nchatl_test_support::random::{self, Flavour};

use crate::binary::{nchatl, seeds};
use crate::explanations::{Blame, Replay, action_of, leading_operator};
use crate::reading::members;

/// Reads "agents 1..2, 4 play `a0` and agent 3 has no choice".
fn parts(words: &str) -> Vec<Part> {
    let part = |words: &str| {
        let list = words
            .trim_start_matches('s')
            .split(" play")
            .next()
            .unwrap()
            .split(" ha")
            .next()
            .unwrap();
        let range = |range: &str| {
            let (low, high) = range.split_once("..").unwrap_or((range, range));
            (low.parse().unwrap(), high.parse().unwrap())
        };
        Part {
            agents: list.trim().split(", ").map(range).collect(),
            action: words.split('`').nth(1).map(str::to_owned),
        }
    };
    words.split("agent").skip(1).map(part).collect()
}

/// Reads "at `s0` and in `s1` while `i0 >= 2`".
fn states(place: &str, model: &Model) -> Vec<String> {
    let pieces: Vec<_> = place.split('`').collect();
    let mut family =
        format!("s{}", model.families.iter().position(|it| !it.ranges.is_empty()).unwrap_or(0));
    let mut states = Vec::new();
    for pair in pieces.chunks_exact(2) {
        match pair[0].to_lowercase().trim_end() {
            words if words.ends_with("anywhere in") => {
                states.extend(members(model, pair[1], "true"))
            }
            words if words.ends_with("while") => states.extend(members(model, &family, pair[1])),
            words if words.ends_with("in") => family = pair[1].to_owned(),
            _ => states.push(pair[1].to_owned()),
        }
    }
    states
}

#[test]
fn the_move_of_each_region_wins_in_all_its_states() {
    let mut described = 0;
    for seed in seeds(250) {
        let model = random::model(seed, Flavour { agents: (2, 3), stretch: 4, ..Flavour::TINY });
        let game = Game::new(&model).unwrap();
        let analysis = analyse(&model.to_string());
        for ((formula, norms), check) in model
            .checks
            .iter()
            .zip(analysis.checks())
            .filter(|((_, norms), _)| game.is_legal(norms))
        {
            let Some((operator, complying)) = leading_operator(&model.named, formula, vec![])
            else {
                continue;
            };
            let wins: Vec<_> = game
                .truth(formula, norms, &vec![])
                .into_iter()
                .map(|holds| holds != operator.dual)
                .collect();
            let replay = Replay::new(&game, operator, norms, complying);
            for start in
                (0..wins.len()).filter(|&state| wins[state] && replay.open[state]).step_by(5)
            {
                let start = game.states[start].to_string();
                let lines = why::explain(
                    &analysis,
                    check.span.start(),
                    Some(&start),
                    false,
                    &Cancel::default(),
                )
                .unwrap()
                .lines;
                // For each state, where any sentence about it can lead.
                let mut successors = HashMap::<usize, Vec<usize>>::new();
                for line in
                    lines.iter().filter(|line| line.depth == 1 && !line.text.contains("leads to"))
                {
                    let _blame = Blame(format!(
                        "seed {seed}, {:?} at {start}: {}\n{model}",
                        check.name, line.text
                    ));
                    let Some(at) = line.text.find(", agent") else { continue };
                    let play = parts(&line.text[at..]);
                    for state in
                        states(&line.text[..at], &model).iter().map(|name| replay.index(name))
                    {
                        assert!(wins[state]);
                        if replay.open[state] {
                            let outcomes = replay.outcomes(state, &[(&play, true)]);
                            assert!(outcomes.iter().all(|&next| wins[next]));
                            successors.entry(state).or_default().extend(outcomes);
                        }
                    }
                    described += usize::from(line.text.to_lowercase().contains("while `"));
                }
                while !replay.may_stall && !successors.is_empty() {
                    let last = successors
                        .iter()
                        .find(|(_, next)| next.iter().all(|it| !successors.contains_key(it)));
                    let last = *last
                        .unwrap_or_else(|| panic!("seed {seed}: the moves go round in a circle"))
                        .0;
                    successors.remove(&last);
                }
            }
        }
    }
    assert!(described > 20, "{described}");
}

#[test]
fn a_round_goes_where_its_moves_lead_and_marks_each_defector() {
    let (mut defections, mut worst_replies) = (0, 0);
    for seed in seeds(200) {
        let model = random::model(
            seed,
            Flavour { stretch: if seed % 8 == 0 { 4 } else { 1 }, ..Flavour::TINY },
        );
        let game = Game::new(&model).unwrap();
        let analysis = analyse(&model.to_string());
        let mut random = fastrand::Rng::with_seed(seed);
        for ((formula, norms), check) in model
            .checks
            .iter()
            .zip(analysis.checks())
            .filter(|((_, norms), _)| game.is_legal(norms))
        {
            let Some((operator, complying)) = leading_operator(&model.named, formula, vec![])
            else {
                continue;
            };
            let holds = game.truth(formula, norms, &vec![]);
            let state = random.usize(..game.states.len());
            let _blame =
                Blame(format!("seed {seed}, {:?} at {}:\n{model}", check.name, game.states[state]));
            let mut request = TurnRequest::default();
            request.state = Some(game.states[state].to_string());
            for _ in 0..3 {
                let turn =
                    why::play(&analysis, check.span.start(), &request, &Cancel::default()).unwrap();
                let wins = holds[state] != operator.dual;
                assert_eq!(matches!(turn.standing, Standing::Winning | Standing::Won), wins);
                let moves = turn.lines.iter().filter(|it| {
                    !it.text.starts_with(['⚠', 'A']) || it.text.starts_with("A reply")
                });
                let played: Vec<_> = moves
                    .filter_map(|line| line.text.split_once(": agent"))
                    .flat_map(|(_, it)| parts(&format!("agent{it}")))
                    .collect();
                let action = |agent| {
                    played.iter().find(|part| contains(&part.agents, agent)).and_then(action_of)
                };
                let tuple: Vec<_> = (1..=model.agents).map(action).collect();
                let (_, next) = game
                    .legal_moves(state, &[], &vec![])
                    .into_iter()
                    .find(|(it, _)| *it == tuple)
                    .unwrap();
                assert_eq!(turn.next, game.states[*next].to_string());
                let defects = |&agent: &i64| {
                    contains(&complying, agent)
                        && !model.legal(&game.states[state], agent, norms).contains(&action(agent))
                };
                assert_eq!(turn.defectors, (1..=model.agents).filter(defects).count() as i64);
                defections += usize::from(turn.defectors > 0);
                if request.counts.is_none()
                    && operator.path != 'X'
                    && matches!(turn.standing, Standing::Winning | Standing::Losing)
                {
                    assert_eq!((turn.defectors, holds[*next]), (0, holds[state]));
                    worst_replies += 1;
                }
                let share = |group: &why::Choosers| {
                    let mut counts = vec![0; group.actions.len()];
                    (0..group.size).for_each(|_| counts[random.usize(..group.actions.len())] += 1);
                    counts
                };
                request.counts = Some(turn.groups.iter().map(share).collect());
            }
        }
    }
    assert!(defections > 50 && worst_replies > 100, "{defections}, {worst_replies}");
}

#[test]
fn long_strategies_and_plays_are_told_in_a_few_lines() {
    let told = |spec: &str, check: &str, set: &str, input: &str| {
        nchatl(&["explain", spec, "--check", check, "--set", set], input).out
    };
    let relay = "const n = 1 agents 2 state s[i: 0..n] { label ok if i < n actions left, right \
                 when (i mod 3 = 0) = (#left = 2) & #left != 1 -> s[min(n, i + 1)] else -> s[i] } check c: <<>> G ok";
    let irregular = relay.replace("i mod 3 = 0", "i * i * i mod 101 < 50");
    let texts = [
        told("bench/grid.nchatl", "24", "side=10", ""),
        told("-", "c", "n=30000", relay),
        told("-", "c", "n=30000", &irregular),
    ];
    expect![[r#"
        `<<1 .. 60%>> (!ditch U home)` holds at `at_cell[1,1]`: `1 .. 60%` (agents 1..6, 6 of 10) can ensure that `home` becomes true, with `!ditch` true until then.
          While `x <= 9 & y = 1`, agents 1..6 play `east`.
          While `x = 10`, agents 1..6 play `north`.
        `<<>> G ok` fails at `s[0]`: the empty coalition cannot ensure that `ok` is always true.
          At `s[0]`, if agents 1..2 play `left`, play goes to `s[1]`.
          For 2 rounds from `s[1]`, if agents 1..2 play `right`, play comes to `s[3]`.
          The last 2 lines repeat for 29,997 more rounds, up to `s[30000]`.
          `ok` fails at `s[30000]`.
        `<<>> G ok` fails at `s[0]`: the empty coalition cannot ensure that `ok` is always true.
          For 4 rounds from `s[0]`, if agents 1..2 play `left`, play comes to `s[4]`.
          At `s[4]`, if agents 1..2 play `right`, play goes to `s[5]`.
          For 5 rounds from `s[5]`, if agents 1..2 play `left`, play comes to `s[10]`.
          At `s[10]`, if agents 1..2 play `right`, play goes to `s[11]`.
          For 2 rounds from `s[11]`, if agents 1..2 play `left`, play comes to `s[13]`.
          And so on, for 29,981 more rounds, up to `s[29994]`.
          For 3 rounds from `s[29994]`, if agents 1..2 play `right`, play comes to `s[29997]`.
          For 3 rounds from `s[29997]`, if agents 1..2 play `left`, play comes to `s[30000]`.
          `ok` fails at `s[30000]`.
    "#]].assert_eq(&texts.concat());
}
