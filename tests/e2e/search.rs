//! The search from the initial states: against the plain definitions, and where it stands in.

use nchatl_analysis::{Analysis, Cancel, Code, Memory, Settings, Spec, features};
use nchatl_test_support::random::{self, Flavour};
use nchatl_test_support::{analyse, analyse_with, plain, structured};
use serde_json::json;

use crate::binary::{nchatl, seeds};

/// Each check's verdict at the start, by the search alone.
pub(crate) fn searched(text: &str) -> Vec<Option<bool>> {
    let analysis = Analysis::new(Spec::new(text, &[]), Settings::default());
    analysis.search_from_start(&Cancel::default(), &|| ());
    (0..analysis.checks().len()).map(|check| analysis.holds_initially(check)).collect()
}

#[test]
fn it_agrees_with_the_plain_definitions_from_every_state() {
    let mut verdicts = [0, 0];
    for seed in seeds(250) {
        let model = random::model(seed, Flavour::TINY);
        let game = plain::Game::new(&model).unwrap();
        let truths = model.checks.iter().map(|(formula, norms)| {
            game.is_legal(norms).then(|| game.truth(formula, norms, &vec![]))
        });
        let truths: Vec<_> = truths.collect();
        let names = plain::names(&game.states, &vec![true; game.states.len()]);
        for (state, name) in names.iter().enumerate() {
            let text = format!("{model}\ninitial {name}\n");
            for (found, truth) in searched(&text).into_iter().zip(&truths) {
                let Some(truth) = truth else { continue };
                assert_eq!(found, Some(truth[state]), "seed {seed}:\n{text}");
                verdicts[usize::from(truth[state])] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}

#[test]
fn it_agrees_with_the_plain_definitions_on_games_with_structure() {
    let mut compared = 0;
    for seed in seeds(300) {
        let spec = structured::spec(seed, false);
        let found = searched(&spec.text);
        let Some(answers) = structured::Game::new(&spec).answers() else { continue };
        let has_start = analyse(&spec.text).diagnostics().iter().all(|it| it.code != Code::NoStart);
        let expected: Vec<_> = answers.iter().map(|it| has_start.then_some(it.initially)).collect();
        assert_eq!(found, expected, "seed {seed}:\n{}", spec.text);
        compared += found.iter().flatten().count();
    }
    assert!(compared > 500, "{compared}");
}

/// With many starts, later searches build on what earlier ones have left unfinished.
#[test]
fn from_all_states_at_once_it_counts_those_where_a_check_fails() {
    let mut mixed = 0;
    for seed in seeds(400) {
        let model = random::model(seed, Flavour::TINY);
        let game = plain::Game::new(&model).unwrap();
        let mut names = plain::names(&game.states, &vec![true; game.states.len()]);
        fastrand::Rng::with_seed(seed).shuffle(&mut names);
        let text = format!("{model}\ninitial {}\n", names.join(", "));
        let analysis = Analysis::new(Spec::new(&*text, &[]), Settings::default());
        analysis.search_from_start(&Cancel::default(), &|| ());
        for (check, (formula, norms)) in model.checks.iter().enumerate() {
            if !game.is_legal(norms) {
                continue;
            }
            let failing = game.truth(formula, norms, &vec![]).iter().filter(|it| !**it).count();
            let expected = match failing {
                0 => "true initially".to_owned(),
                _ if failing == names.len() => "false initially".to_owned(),
                _ => format!("false at {failing} of {} initial states", names.len()),
            };
            mixed += usize::from(expected.ends_with("states"));
            let expected = expected + " · not checked elsewhere: still working…";
            assert_eq!(analysis.reading(check), Some(expected), "seed {seed}:\n{text}");
        }
    }
    assert!(mixed > 300, "{mixed}");
}

/// Too many states to list, and a product keeps them from diagrams.
pub(crate) const VAST: &str = "agents 2
state s[x: 0..999_999, y: 0..999_999] {
  actions right, up
  label home if x = 40 & y = 60
  -> s[min(999_999, x + #right), x * y > 5000 ? 0 : min(999_999, y + #up)]
}
norm flat { forbid up }
check together: <<all>> F home
assert flat_start: <all> <<>> X {y = 0}
";

#[test]
fn past_a_limit_the_verdict_at_the_start_is_added_to_the_refusal() {
    let outcome = nchatl(&["check", "-"], VAST);
    let lines: Vec<_> = outcome.out.lines().collect();
    assert!(lines[0].starts_with("-:8: together: not checked: the game has"), "{outcome:?}");
    assert_eq!(lines[1], "  true initially · not checked elsewhere: the game is too large");
    assert_eq!(lines[3], "  ✓ true initially · not checked elsewhere: the game is too large");
    assert_eq!(outcome.status, 2);

    let mut check = nchatl(&["check", "-", "--json"], VAST).json()["checks"][1].take();
    assert!(check["reason"].take().is_string());
    let expected = json!({ "name": "flat_start", "kind": "assert", "line": 9, "count": null,
        "states": null, "passed": true, "reason": null, "initially": true });
    assert_eq!(check, expected);
}

#[test]
fn asked_about_the_start_alone_a_vast_game_is_no_error() {
    let outcome = nchatl(&["check", "-", "--initially"], VAST);
    let expected = "-:8: together: true initially\n-:9: flat_start: ✓ true initially\n";
    assert_eq!((outcome.status, &*outcome.out, &*outcome.err), (0, expected, ""));

    let failing = VAST.to_owned() + "assert <1> <<>> X {y = 0}\n";
    let outcome = nchatl(&["check", "-", "--initially", "--json"], &failing);
    let expected = json!({ "name": null, "kind": "assert", "line": 10, "passed": false,
        "initially": false });
    assert_eq!((outcome.status, &outcome.json()["checks"][2]), (1, &expected));
    assert_eq!(outcome.json()["diagnostics"][0]["message"], "the assertion fails at `s[0,0]`");
}

#[test]
fn what_the_search_cannot_settle_is_left_to_the_whole_game() {
    let many_profiles =
        "agents 1_000_000\nstate q { actions a, b, c when #a > 2 * #b -> r else -> q }
        state r { label p }\ncheck <<all>> X p\nassert p at r\nassert p at q";
    let outcome = nchatl(&["check", "-", "--initially"], many_profiles);
    let expected = "-:4: true initially\n-:5: ✓ holds at <r>\n-:6: ✗ holds at <r>\n";
    assert_eq!((outcome.status, &*outcome.out), (1, expected));

    let elsewhere = VAST.to_owned() + "assert home at s[40, 60]\n";
    let outcome = nchatl(&["check", "-", "--initially", "--json"], elsewhere);
    let checks = &outcome.json()["checks"];
    assert_eq!((outcome.status, &checks[0]["initially"]), (2, &json!(true)));
    assert!(checks[2]["reason"].is_string(), "{checks}");
    assert_eq!([checks[2].get("passed"), checks[2].get("initially")], [None, None]);
}

#[test]
fn an_error_on_its_way_is_never_taken_for_a_verdict() {
    let game =
        "agents 2\nstate s[x: 0..3] { actions a, b label p if x = 3 -> s[min(3, x + #a)] }\n";
    let check = "check <1> <<>> G {x <= 3}";
    assert_eq!(searched(&format!("{game}norm n {{ forbid a }}\n{check}")), [Some(true)]);
    let faulty = [
        game.replace("min(3, x + #a)", "x + #a") + "norm n { forbid a }\n",
        game.replace("-> s", "when x < 2 -> s") + "norm n { forbid a }\n",
        game.replace("a, b", "a, b if 1 / (2 - x) < 5") + "norm n { forbid a }\n",
        game.to_owned() + "norm n { forbid a, b for 2 at s[2] }\n",
        game.to_owned() + "norm n { forbid a at s if 1 / (2 - x) > 0 }\n",
    ];
    for text in faulty.map(|text| text + check) {
        assert_eq!(searched(&text), [None], "{text}");
        let outcome = nchatl(&["check", "-", "--initially"], &text);
        assert!(outcome.status == 2 && outcome.out.contains("not checked"), "{outcome:?}");
    }
}

#[test]
fn an_error_found_later_withdraws_its_verdict() {
    let text = "agents 1\nstate s[x: 0..3] { label p if x = 1 -> s[x + 1] }\ncheck <<>> X p";
    let analysis = Analysis::new(Spec::new(text, &[]), Settings::default());
    analysis.search_from_start(&Cancel::default(), &|| ());
    assert_eq!(analysis.holds_initially(0), Some(true));
    assert!(analysis.run(&mut Memory::default(), &Cancel::default(), &|_| ()));
    assert_eq!((analysis.holds_initially(0), analysis.reading(0)), (None, None));
}

#[test]
fn it_keeps_to_its_share_of_the_budget() {
    let endless = VAST.to_owned() + "check <<>> G {x + y >= 0}\n";
    let settings = Settings { budget: 500_000_000, ..Settings::default() };
    let analysis = analyse_with(&endless, settings, &mut Memory::default());
    assert_eq!([0, 2].map(|check| analysis.holds_initially(check)), [Some(true), None]);
    let hover = features::hover(&analysis, VAST.find("together").unwrap(), &Cancel::default());
    assert!(hover.unwrap().markdown.contains("`True initially · not checked elsewhere"));
}

#[test]
fn formulas_that_double_at_each_level_stay_quick() {
    let level = |it: usize| format!("formula f{} = <<1>> X f{it} <-> <<2>> F f{it}\n", it + 1);
    let game =
        "agents 2\nstate s[x: 0..3] { actions a, b label p if x = 3 -> s[(x + #a) mod 4] }\n";
    let text = format!("{game}formula f0 = p\n{}check f60", (0..60).map(level).collect::<String>());
    assert_eq!(searched(&text), [Some(analyse(&text).holds_initially(0).unwrap())]);
}

#[test]
fn an_error_in_a_small_game_is_reported_though_the_search_needs_no_step() {
    let faulty = [
        "state a { label p actions l, r when #l = 1 -> a }\nassert p",
        "state a { label p actions l }\nnorm n { forbid l }\nassert <all> p",
        "state s[x: 0..3] { label p if x = 0 }\nassert p | {1 / x > 0}",
    ];
    for text in faulty.map(|text| format!("agents 1\n{text}")) {
        assert_eq!(searched(&text), [Some(true)], "{text}");
        assert_eq!(nchatl(&["check", "-", "--initially"], &text).status, 2, "{text}");
    }
}

#[test]
fn the_search_and_the_whole_game_name_the_same_failing_start() {
    let by_game =
        "agents 1_000_000\nstate s[x: 0..3] { actions a, b when #a > 5 -> s[3] else -> stay }";
    let by_search = "agents 1\nstate s[x: 0..999_999_999] { -> s[x * x > 4 ? 0 : x] }";
    for game in [by_game, by_search] {
        let text = format!("{game}\ninitial s[1], s[0]\nassert <<>> X false");
        let mut found = nchatl(&["check", "-", "--initially", "--json"], text).json();
        assert_eq!(found["diagnostics"][0]["message"].take(), "the assertion fails at `s[0]`");
    }
}

/// The game is built at once, and its fixpoint would go on for as long as the budget lets it.
#[test]
fn the_search_goes_on_while_the_whole_game_is_being_checked() {
    let text = "agents 2
        state s[x: 0..999_999, y: 0..999_999] {
          actions a, b
          when x < 20_000 & y = 0 -> s[x + 1, 0]
          when y = 0 -> s[1, 1]
          else -> s[(x + y + #a) mod 1_000_000, (x + #b) mod 1_000_000]
        }
        check <<all>> F {x = 1 & y = 1}";
    let outcome = nchatl(&["check", "-", "--initially"], text);
    assert_eq!((outcome.status, &*outcome.out), (0, "-:8: true initially\n"));
}
