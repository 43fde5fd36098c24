//! Decision diagrams against lists of states, and on games that no list could hold.

use expect_test::expect;
use nchatl_analysis::why::{self, MapView, TurnRequest};
use nchatl_analysis::{Analysis, Cancel, Code, Route, Severity};
use nchatl_test_support::random::{self, Flavour};
use nchatl_test_support::{analyse, answers, exercise, linear, pieces};
use serde_json::Value;

use crate::binary::{nchatl, read, seeds};
use crate::definitions::by_route;

fn codes(analysis: &Analysis) -> Vec<&'static str> {
    analysis.diagnostics().iter().map(|it| it.code.as_str()).collect()
}

#[test]
fn accelerated_fixpoints_agree_with_plain_iteration() {
    let (mut compared, mut checks) = (0, 0);
    for seed in seeds(40) {
        let text = linear::counters(seed, 28);
        let listed = by_route(&text, Route::Listed);
        assert!(
            listed.diagnostics().iter().all(|it| it.code.severity() == Severity::Warning),
            "seed {seed}:\n{text}"
        );
        for route in [Route::Symbolic, Route::Accelerated] {
            let symbolic = by_route(&text, route);
            for (found, expected) in answers(&symbolic).into_iter().zip(answers(&listed)) {
                assert!(found.is_none() || found == expected, "seed {seed}, {route:?}:\n{text}");
                compared += usize::from(found.is_some());
                checks += 1;
            }
        }
    }
    assert!(20 * compared > 19 * checks, "only {compared} of {checks} checks were answered");
}

#[test]
fn diagrams_agree_with_lists_at_middling_sizes() {
    for seed in seeds(30) {
        let text = random::model(
            seed,
            Flavour { agents: (40, 300), actions: 3, factor: 4, stretch: 12, ..Flavour::HUGE },
        )
        .to_string();
        let [listed, symbolic] =
            [Route::Listed, Route::Symbolic].map(|route| by_route(&text, route));
        assert_eq!(answers(&symbolic), answers(&listed), "seed {seed}:\n{text}");
        assert_eq!(codes(&symbolic), codes(&listed), "seed {seed}:\n{text}");
    }
}

#[test]
fn clocks_and_shared_next_values_agree_with_enumeration() {
    let (mut telling, mut faulty) = (0, 0);
    for seed in seeds(40) {
        let text = pieces::spec(seed);
        let plain = by_route(&text, Route::Enumeration);
        let expected = answers(&plain);
        for route in [Route::Table, Route::Fastest, Route::Symbolic, Route::Accelerated] {
            let analysis = by_route(&text, route);
            assert_eq!(answers(&analysis), expected, "seed {seed}, {route:?}:\n{text}");
        }
        faulty += usize::from(expected[0].is_none());
        let sizes: Vec<_> = expected.iter().flatten().map(Vec::len).collect();
        telling += usize::from(sizes.iter().any(|&size| size > 0 && size != sizes[0]));
    }
    assert!(telling > 20 && faulty > 1, "{telling} specs tell states apart, {faulty} have errors");
}

#[test]
fn maps_and_compliance_are_the_same_either_way() {
    for seed in seeds(12) {
        let text = linear::counters(seed, 9);
        let [listed, symbolic] = [Route::Listed, Route::Symbolic].map(|route| {
            let analysis = by_route(&text, route);
            let mut view = MapView::default();
            view.cells = vec![4, 3];
            let answer = |check: nchatl_analysis::CheckReport| {
                let offset = check.span.start();
                let map = why::map(&analysis, offset, &view, &Cancel::default()).unwrap().unwrap();
                let cells = map
                    .rows
                    .concat()
                    .into_iter()
                    .flatten()
                    .map(|it| (it.states, it.holds, it.gained, it.lost, it.is_initial));
                let report = why::comply(&analysis, offset, &Cancel::default(), &|_| ()).unwrap();
                (cells.collect::<Vec<_>>(), report.smallest, report.tolerates)
            };
            analysis.checks().into_iter().map(answer).collect::<Vec<_>>()
        });
        assert_eq!(symbolic, listed, "seed {seed}:\n{text}");
    }
}

/// Plays the strategy against the checker's worst replies, and judges each state by the list.
#[test]
fn a_strategy_of_diagrams_never_leaves_the_winning_states() {
    let mut rounds = 0;
    let with_counters = seeds(25).map(|seed| (seed, linear::counters(seed, 30)));
    let with_pieces = seeds(15).map(|seed| (seed, pieces::spec(seed)));
    let is_sound = |(_, text): &(u64, String)| analyse(text).holds_initially(0).is_some();
    for (seed, text) in with_counters.chain(with_pieces.filter(is_sound)) {
        let [listed, symbolic] =
            [Route::Listed, Route::Symbolic].map(|route| by_route(&text, route));
        for (check, winning) in symbolic.checks().into_iter().zip(answers(&listed)) {
            let winning = winning.unwrap();
            let mut request = TurnRequest::default();
            request.start = winning.get(winning.len() / 2).cloned();
            for round in (0..4)
                .take_while(|_| !winning.is_empty() && !text[check.span.range()].contains(" X "))
            {
                request.round = round;
                let turn =
                    why::play(&symbolic, check.span.start(), &request, &Cancel::default()).unwrap();
                if turn.standing != why::Standing::Winning {
                    break;
                }
                assert!(
                    winning.contains(&turn.next) && turn.defectors == 0,
                    "seed {seed}: {} to {}\n{text}",
                    turn.state,
                    turn.next
                );
                request.state = Some(turn.next);
                rounds += 1;
            }
        }
    }
    assert!(rounds > 40, "only {rounds} rounds were played");
}

#[test]
fn a_billion_agents_give_the_counts_that_small_sizes_predict() {
    let expected: Value = serde_json::from_str(&read("bench/billion.json")).unwrap();
    for (path, counts) in expected.as_object().unwrap() {
        let outcome = nchatl(&["check", "--json", path, "--set", "n=1_000_000_000"], "");
        let checks = outcome.json()["checks"].as_array().unwrap().clone();
        assert_eq!(
            &checks.iter().map(|check| check["count"].clone()).collect::<Value>(),
            counts,
            "{path}"
        );
        for check in &checks {
            assert_eq!(
                check.get("states").is_some(),
                check["count"].as_u64().unwrap() <= 10_000_000,
                "{path}"
            );
            assert!(check["where"].as_object().unwrap().values().all(Value::is_string), "{check}");
        }
    }
}

#[test]
fn a_fixpoint_is_accelerated_past_states_that_never_join_it() {
    let text = "const n = 1_000_000_000 agents n\n\
        state s[x: 0..100 * n] { actions a, b when #a > x -> s[0] else -> s[max(1, x - 1)] }\n\
        norm e { forbid a at s if x <= 5 } check <all> <<>> G {x > 0}";
    assert_eq!(nchatl(&["check", "--json", "-"], text).json()["checks"][0]["count"], 5);
}

#[test]
fn a_count_past_64_bits_is_exact() {
    let text = "agents 1 state s[a: 1..10_000_000_000, b: 1..10_000_000_000, c: 0..2] { label p if c > 0 } check p";
    assert!(
        nchatl(&["check", "--json", "-"], text).out.contains(r#""count":200000000000000000000,"#)
    );
}

#[test]
fn every_feature_copes_with_a_billion_states() {
    for path in ["bench/town.nchatl", "bench/fund.nchatl"] {
        let text = read(path).replace("n = 100", "n = 20").replace("n = 20", "n = 1_000_000_000");
        exercise::analysis_within(30_000_000, &text, (0..text.len()).step_by(11));
    }
}

#[test]
fn a_divisor_with_two_values_stays_linear_when_it_is_also_a_next_value() {
    let text = "agents 2 state s[f[i in 1..5]: bool, d: 1..1000, y: 0..1_000_000_000] {
          actions a, b  let m = #a > 0 ? 4 : 2  -> s[f: f, d: m, y: y mod m]
        } check <<all>> X {y < 10}";
    assert_eq!(analyse(text).holds_initially(0), Some(true));
}

#[test]
fn too_many_moving_ranges_are_not_called_nonlinear() {
    let offers: String = (0..7).map(|it| format!("actions a{it} for 1..k + {it}\n")).collect();
    let text = format!("agents 1_000_000_000 state s[k: 0..100_000_000] {{ {offers} }} check true");
    let diagnostics = analyse(&text).diagnostics();
    let is_told = |it: &nchatl_analysis::Diagnostic| it.message.contains("more than 6 ranges");
    assert!(diagnostics.iter().any(is_told), "{diagnostics:?}");
}

#[test]
fn errors_name_a_concrete_state() {
    let texts = [
        "actions a, b when #a > k -> s[k + 1] when #a < k -> s[k - 1] }",
        "actions a, b -> s[k + #a] }",
        "label p if n / (k - 123_456_789) > 0 }",
        "actions a, b -> s[#a] } norm e { forbid a at s if k > 70% forbid b for 1..10% at s if k < 80% }",
        "actions a, b when #a > n -> s[0] else -> s[#a] } state t",
        "actions a, b -> s[#a * k mod n] } check <<1>> F @s[0]",
        "actions a, b -> s[(3 * k + #a of 1) mod 999_999_937] } check <<>> F @s[0]",
    ];
    let shown = texts.map(|text| {
        let text = format!("const n = 1_000_000_000 agents n state s[k: 0..n] {{ {text}");
        let settings = nchatl_analysis::Settings { budget: 100_000_000, ..Default::default() };
        let mut diagnostics =
            nchatl_test_support::analyse_with(&text, settings, &mut Default::default())
                .diagnostics();
        diagnostics.retain(|it| it.code != Code::Unused);
        diagnostics
            .iter()
            .map(|it| format!("{}: {}\n", it.code.as_str(), it.message))
            .collect::<String>()
    });
    expect![[r#"
        missing-transition: no rule says where `s[0]` goes when #a = 0; add one, or an `else`
        no-such-state: there is no state `s[1000000001]` for `s[1]` to go to when #a = 1000000000: the range of `k` is 0..1000000000
        limit: the game has 1,000,000,001 states, which is past the limit of 10,000,000 for a list, and `n / (k - 123_456_789)` is not linear, as decision diagrams need; it can be checked with `n` = 1_000_000, or else make it linear. With `reachable`, only the states that play can reach count
        no-legal-action: with this ban, `e` leaves agents 1..100_000_000 no legal action at `s[700000001]`
        dead-rule: this rule can never fire: no profile gets past the rules before it and meets its guard
        unreachable-state: no play from an initial state reaches `t`
        limit: the game has 1,000,000,001 states, which is past the limit of 10,000,000 for a list, and the rule `-> s[#a * k mod n]` is not linear, as decision diagrams need; it can be checked with `n` = 10_000, or else make it linear. With `reachable`, only the states that play can reach count
    "#]].assert_eq(&shown.concat());
}

#[test]
fn strategies_and_plays_are_told_at_any_size() {
    let told = [("bench/town.nchatl", 0), ("bench/town.nchatl", 1), ("bench/fund.nchatl", 0)].map(
        |(path, check)| {
            let text =
                read(path).replace("n = 100", "n = 20").replace("n = 20", "n = 1_000_000_000");
            let analysis = analyse(&text);
            let state = path.contains("fund").then_some("fund[600000000]");
            let explanation = why::explain(
                &analysis,
                analysis.checks()[check].span.start(),
                state,
                false,
                &Cancel::default(),
            )
            .unwrap();
            explanation
                .lines
                .iter()
                .map(|line| format!("{}{}\n", "  ".repeat(line.depth), line.text))
                .collect::<String>()
        },
    );
    expect![[r#"
        `<Club> <<>> G !rare` holds at `town[500000000]`: with `Club` (agents 1..300_000_000, 300,000,000 of 1,000,000,000) complying with the norm `keep`, the empty coalition can ensure that `!rare` is always true.
          At `town[500000000]`, whatever anyone does, 300,000,000 to 1,000,000,000 play `adopt` and 0 to 700,000,000 play `drop`, which leads to one of many states, such as `town[300000000]`, `town[300000001]` or `town[300000002]`.
          It goes the same way while `k >= 250_000_000`.
        `<<1 .. 95%>> X won` fails at `town[500000000]`: `1 .. 95%` (agents 1..950_000_000, 950,000,000 of 1,000,000,000) cannot ensure that `won` is true in the next state.
          At `town[500000000]`, one reply beats every move: agents 950_000_001..1_000_000_000 play `adopt`. If, say, agents 1..950_000_000 play `drop`, play goes to `town[50000000]`.
          `won` fails at `town[50000000]`.
        `<<1>> F full` holds at `fund[600000000]`: agent 1 can ensure that `full` is eventually true.
          While `500_000_000 <= x <= 999_999_999`, agent 1 plays `give`.
    "#]].assert_eq(&told.concat());
}
