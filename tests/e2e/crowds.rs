//! Agents with local states: their meaning, their errors, and how they are explained.

use expect_test::expect;
use nchatl_analysis::{Cancel, Code, Route, Severity, Verdict, why};
use nchatl_test_support::{analyse, exercise, linear, structured};
use serde_json::Value;

use crate::binary::{nchatl, read, seeds};
use crate::definitions::by_route;

const OUTBREAK: &str = "tests/cases/crowds/outbreak.nchatl";

#[test]
fn verdicts_agree_with_the_plain_definitions_at_every_state() {
    let mut telling = 0;
    for seed in seeds(60) {
        let spec = structured::spec(seed, true);
        let text = &spec.text;
        let expected = structured::Game::new(&spec).answers();
        for route in [Route::Fastest, Route::Accelerated] {
            let analysis = by_route(text, route);
            let diagnostics = analysis.diagnostics();
            let has_error = diagnostics.iter().any(|it| it.code.severity() == Severity::Error);
            assert_eq!(has_error, expected.is_none(), "seed {seed}: {diagnostics:?}\n{text}");
            for (place, (check, answer)) in
                analysis.checks().into_iter().zip(expected.iter().flatten()).enumerate()
            {
                let Verdict::Answered { states, .. } = check.verdict else {
                    panic!("seed {seed}: {}\n{text}", check.title)
                };
                for (state, holds) in &answer.states {
                    assert_eq!(
                        analysis.is_among(state, &states),
                        Ok(*holds),
                        "seed {seed}, check {place}, {state}:\n{text}"
                    );
                }
                assert_eq!(
                    analysis.holds_initially(place),
                    Some(answer.initially),
                    "seed {seed}, check {place}:\n{text}"
                );
                telling +=
                    usize::from(answer.states.iter().any(|state| state.1 != answer.states[0].1));
            }
        }
    }
    assert!(telling > 150, "only {telling} checks tell states apart");
}

/// With more agents than can each be a class, the same spec is put in terms that the list can check.
#[test]
fn counters_of_classes_agree_with_an_array_of_local_states() {
    for n in [5, 7] {
        let crowd = read(OUTBREAK).replace("n = 5", &format!("n = {n}"));
        let array = crowd
            .replace("local { healthy, ill, immune }", "")
            .replace("state day {", "state day[h[i in all]: 0..2] {\n let healthy = {i in all if h[i] = 0}\n let ill = {i in all if h[i] = 1}\n let immune = {i in all if h[i] = 2}")
            .replace("become immune for ill", "")
            .replace("become ill after mix for healthy if #mix of ill >= max(1, 1%)", "-> day[h[i in all]: h[i] > 0 ? 2 : #mix of i = 1 & #mix of ill >= 1 ? 1 : 0]")
            .replace("forbid mix if", "forbid mix at day if")
            .replace("forbid mix for ill", "forbid mix for ill at day");
        let [crowd, array] = [(crowd, Route::Fastest), (array, Route::Listed)]
            .map(|(text, route)| by_route(&text, route));
        for (own, listed) in crowd.checks().into_iter().zip(array.checks()) {
            let (Verdict::Answered { states, .. }, Verdict::Answered { states: expected, .. }) =
                (own.verdict, listed.verdict)
            else {
                panic!("{}", listed.title)
            };
            for code in 0..3usize.pow(n) {
                let locals: Vec<_> = (0..n).map(|agent| code / 3usize.pow(agent) % 3).collect();
                let named = (1..).zip(&locals).map(|(agent, &local)| {
                    format!("agent {agent} {}", ["healthy", "ill", "immune"][local])
                });
                let name = format!("day, with {}", named.collect::<Vec<_>>().join(", "));
                assert_eq!(
                    crowd.is_among(&name, &states),
                    array.is_among(&format!("day[{locals:?}]"), &expected),
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn the_answers_are_the_same_for_a_billion() {
    for (case, set) in [("outbreak", "n=1_000_000_000"), ("broadcast", "t=333_333_333")] {
        let report = nchatl(
            &["check", "--json", &format!("tests/cases/crowds/{case}.nchatl"), "--set", set],
            "",
        )
        .json();
        let expected: Value =
            serde_json::from_str(&read(format!("tests/cases/crowds/{case}.json"))).unwrap();
        for (check, expected) in
            report["checks"].as_array().unwrap().iter().zip(expected.as_array().unwrap())
        {
            assert_eq!(
                [&check["initially"], &check["passed"]],
                [&expected["initially"], &expected["passed"]],
                "{check}"
            );
            assert_eq!([check.get("states"), check.get("count")], [None; 2]);
        }
    }
}

#[test]
fn a_description_is_exactly_its_set() {
    let mut described = 0;
    for seed in seeds(15) {
        let text = linear::crowd(seed, 1000);
        let settings = nchatl_analysis::Settings { budget: 60_000_000, ..Default::default() };
        let analysis = nchatl_test_support::analyse_with(&text, settings, &mut Default::default());
        for check in analysis.checks() {
            let Verdict::Answered { states, .. } = &check.verdict else { continue };
            let Some(condition) = analysis.conditions(states, &Cancel::default()).remove(0).1
            else {
                continue;
            };
            let formula = text[check.span.range()].split_once(": ").unwrap().1;
            let game = text.split_once("check").unwrap().0;
            let same = analyse(&format!("{game}assert ({formula}) <-> {{{condition}}} at s"));
            assert!(
                same.checks().pop().unwrap().title.starts_with('✓'),
                "seed {seed}: {condition}\n{text}"
            );
            described += usize::from(condition.contains("size"));
        }
    }
    assert!(described > 15, "only {described} were described");
}

#[test]
fn every_feature_copes_with_crowds() {
    let random = seeds(3)
        .flat_map(|seed| [structured::spec(seed, true).text, linear::crowd(seed, 1_000_000)]);
    for text in random.chain([read(OUTBREAK)]) {
        exercise::parser(&text);
        exercise::formatter(&text);
        exercise::analysis_within(30_000_000, &text, (0..text.len()).step_by(23));
    }
}

#[test]
fn a_state_is_named_by_its_counts_and_found_by_its_name() {
    let run = |arguments: &[&str]| {
        let outcome = nchatl(&[arguments, &[OUTBREAK, "--set", "n=1_000_000_000"]].concat(), "");
        outcome.out + &outcome.err
    };
    let shown = [
        run(&["explain", "--check", "one_short"]),
        run(&["explain", "--check", "by_choice", "--at", "day, with 10,000,000 others ill"]),
        run(&["explain", "--check", "ends", "--at", "day, with 5 sick"]),
        run(&["explain", "--check", "ends", "--at", "day, with 600,000,001 of Careful ill"]),
        run(&["comply", "--check", "distanced"]),
    ];
    expect![[r#"
        `<Careful \ 1..ceil(1%) + 1> <<>> G !overwhelmed` fails at `day, with 600,000,000 of Careful healthy, 390,000,000 others healthy, 10,000,000 others ill`: with `Careful \ 1..ceil(1%) + 1` (agents 10_000_002..600_000_000, 589,999,999 of 1,000,000,000) complying with the norm `distance`, the empty coalition cannot ensure that `!overwhelmed` is always true.
          At `day, with 600,000,000 of Careful healthy, 390,000,000 others healthy, 10,000,000 others ill`, if agents 1..10_000_001, 600_000_001..1_000_000_000 play `mix` and agents 10_000_002..600_000_000 play `isolate`, play goes to `day, with 10,000,001 of Careful ill, 589,999,999 of Careful healthy, 390,000,000 others ill, 10,000,000 others immune`.
          `!overwhelmed` fails at `day, with 10,000,001 of Careful ill, 589,999,999 of Careful healthy, 390,000,000 others ill, 10,000,000 others immune`.
        `<<Careful>> G !overwhelmed` holds at `day, with 600,000,000 of Careful healthy, 10,000,000 others ill, 390,000,000 others healthy`: `Careful` (agents 1..600_000_000, 600,000,000 of 1,000,000,000) can ensure that `!overwhelmed` is always true.
          While `size(ill) <= 400_000_000`, agents 1..600_000_000 play `isolate`, as far as they may.
        error: tests/cases/crowds/outbreak.nchatl: `5 sick` must end in a local state: `healthy`, `ill` or `immune`
        error: tests/cases/crowds/outbreak.nchatl: `600,000,001 of Careful ill` names no agents that are left; write a number of them, as in `1 of Careful ill`
        Who in `Careful` (agents 1..600_000_000, 600,000,000 of 1,000,000,000) must comply with the norm `distance` for `<<>> G !overwhelmed` to hold at states such as `day, with 600,000,000 of Careful healthy, 400,000,000 others healthy`?
          Fewest who are enough: 590,000,000. For example, agents 1..590_000_000.
          Defectors it tolerates, whoever they are: 10,000,000. It fails with 10,000,001 defectors: agents 1..10_000_001.
    "#]].assert_eq(&shown.concat());
    let analysis = analyse(&read(OUTBREAK).replace("n = 5", "n = 1000"));
    let offset = analysis.checks()[0].span.start();
    let name = "day, with 3 of Careful ill, 590 of Careful healthy, 7 of Careful ill, 399 others immune, 1 other ill";
    assert_eq!(
        why::explain(&analysis, offset, Some(name), false, &Cancel::default()).unwrap().state,
        name
    );
}

#[test]
fn bad_input_gets_one_error() {
    let texts = [
        "become C after a }",
        "become sick }",
        "become ill after fly }",
        "become ill for 1..#a }",
        "become ill if 1 / size(ill) > 0 }",
        "} check <<ill>> X true",
        "} coalition D = ill",
        "} norm e { forbid a for ill forbid b if size(well) < 10 }",
        "when size(ill) > 3 -> s }",
        "become ill if size(ill) * size(well) > n }",
    ];
    let shown = texts.map(|text| {
        let analysis = analyse(&format!("const n = 1_000_000 agents n coalition C = 1..10 local {{ well, ill }} state s {{ actions a, b {text}"));
        let errors = analysis.diagnostics().into_iter().filter(|it| it.code.severity() == Severity::Error);
        format!("{text}\n{}", errors.map(|it| format!("  {}: {}\n", it.code.as_str(), it.message)).collect::<String>())
    });
    expect![[r#"
        become C after a }
          type: `C` is no local state; agents can become only what a line such as `local { healthy, ill }` declares
        become sick }
          unknown-name: there is no constant, agent or coalition called `sick`
        become ill after fly }
          unknown-name: the state `s` declares no action `fly`
        become ill for 1..#a }
          type: whom a `become` is for cannot depend on a count, but its `if` can
        become ill if 1 / size(ill) > 0 }
          limit: the states of this crowd are too many to list, and `1 / size(ill)` is not linear, as decision diagrams need; make it linear
        } check <<ill>> X true
          type: who is `ill` changes from state to state, so it can stand only in a state, in a ban, in braces, or in the `if` after states
        } coalition D = ill
          type: who is `ill` changes from state to state, so it can stand only in a state, in a ban, in braces, or in the `if` after states
        } norm e { forbid a for ill forbid b if size(well) < 10 }
          no-legal-action: with this ban, `e` leaves agents 2..1_000_000 no legal action at `s, with 1 of C well, 9 of C ill, 999,990 others ill`
        when size(ill) > 3 -> s }
          missing-transition: no rule says where `s, with 10 of C well, 999,987 others well, 3 others ill` goes; add one, or an `else`
        become ill if size(ill) * size(well) > n }
          limit: the states of this crowd are too many to list, and `size(ill) * size(well)` is not linear, as decision diagrams need; it can be checked with `n` = 10, or else make it linear
    "#]].assert_eq(&shown.concat());
}

#[test]
fn renumbering_gets_a_warning_only_where_it_can_matter() {
    let text = read("tests/faults/renumbered.nchatl");
    let warnings = |text: &str| {
        let diagnostics =
            analyse(text).diagnostics().into_iter().filter(|it| it.code == Code::Renumbered);
        diagnostics.map(|it| text[it.span.range()].to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(warnings(&text), ["1..s"]);
    assert_eq!(warnings(&text.replace("<1>", "<all>").replace("<2>", "<>")), [""; 0]);
    assert_eq!(warnings(&text.replace("s - #mix", "max(0, s - 1)")), [""; 0]);
}
