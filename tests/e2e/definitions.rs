//! The checker against the plain definitions, on random specs, with each way of deciding a step
//! forced.

use std::collections::BTreeSet;

use nchatl_analysis::{Analysis, Code, Memory, Route, Settings, Severity};
use nchatl_test_support::random::{self, Flavour};
use nchatl_test_support::{analyse_with, answers, paper, plain};

use crate::binary::seeds;

pub(crate) const ROUTES: [Route; 7] = [
    Route::Fastest,
    Route::Solver,
    Route::Enumeration,
    Route::Extremes,
    Route::Table,
    Route::Symbolic,
    Route::Accelerated,
];

pub(crate) fn by_route(text: &str, route: Route) -> Analysis {
    analyse_with(text, Settings { route, ..Settings::default() }, &mut Memory::default())
}

fn agree_with_tuples(count: u64, flavour: Flavour) {
    let mut telling = 0;
    let mut checks = 0;
    for seed in seeds(count) {
        let model = random::model(seed, flavour);
        let game = plain::Game::new(&model).unwrap();
        let text = model.to_string();
        let expected = model.checks.iter().map(|(formula, norms)| {
            game.is_legal(norms)
                .then(|| plain::names(&game.states, &game.truth(formula, norms, &vec![])))
        });
        let expected: Vec<_> = expected.collect();
        let dead = model.families.iter().map(|family| family.rules.len()).sum::<usize>()
            - game
                .live
                .iter()
                .filter(|(family, _)| !model.families[*family].rules.is_empty())
                .count();
        for route in ROUTES {
            let analysis = by_route(&text, route);
            assert_eq!(answers(&analysis), expected, "seed {seed}, {route:?}:\n{text}");
            assert_eq!(
                analysis.diagnostics().iter().filter(|it| it.code == Code::DeadRule).count(),
                dead,
                "seed {seed}, {route:?}:\n{text}"
            );
        }
        telling += expected
            .iter()
            .flatten()
            .filter(|states| (1..game.states.len()).contains(&states.len()))
            .count();
        checks += expected.len();
    }
    assert!(
        3 * telling > checks,
        "only {telling} of {checks} checks hold at some states and not at others"
    );
}

#[test]
fn verdicts_with_roles_families_and_any_guard() {
    agree_with_tuples(400, Flavour::TINY);
}

#[test]
fn verdicts_with_four_actions_and_linear_guards() {
    agree_with_tuples(200, Flavour { actions: 4, rich: false, ..Flavour::TINY });
}

#[test]
fn verdicts_in_families_large_enough_to_compile_and_to_sweep() {
    agree_with_tuples(60, Flavour { agents: (1, 3), stretch: 7, ..Flavour::TINY });
}

#[test]
fn verdicts_with_numbers_near_the_limits() {
    agree_with_tuples(100, Flavour { extreme: true, ..Flavour::TINY });
}

#[test]
fn verdicts_at_sizes_that_only_profiles_reach() {
    let linear = Flavour { agents: (8, 16), actions: 4, factor: 5, ..Flavour::HUGE };
    let rich = Flavour { agents: (15, 45), actions: 2, rich: true, ..linear };
    for (seed, flavour) in seeds(40).flat_map(|seed| {
        [(seed, linear), (seed, rich), (seed, Flavour { agents: (8, 20), actions: 3, ..rich })]
    }) {
        let model = random::model(seed, flavour);
        let states = model.states();
        let text = model.to_string();
        let expected = model.checks.iter().map(|(formula, norms)| {
            Some(plain::names(&states, &paper::truth(&model, &states, formula, norms)))
        });
        let expected: Vec<_> = expected.collect();
        for route in ROUTES.into_iter().filter(|&route| route != Route::Enumeration) {
            assert_eq!(
                answers(&by_route(&text, route)),
                expected,
                "seed {seed}, {route:?}:\n{text}"
            );
        }
    }
}

#[test]
fn the_solver_agrees_with_enumeration_at_a_hundred_agents() {
    let anonymous = Flavour { agents: (60, 140), actions: 3, factor: 7, ..Flavour::HUGE };
    let flavours = [
        anonymous,
        Flavour { agents: (12, 30), actions: 4, ..anonymous },
        Flavour { agents: (8, 16), roles: true, ..anonymous },
    ];
    let mut compared = 0;
    let mut checks = 0;
    for (seed, model) in seeds(40)
        .flat_map(|seed| {
            flavours.map(|it| [(seed, random::model(seed, it)), (seed, random::duel(seed, it))])
        })
        .flatten()
    {
        let text = model.to_string();
        let [solved, enumerated] =
            [Route::Solver, Route::Enumeration].map(|route| answers(&by_route(&text, route)));
        checks += solved.len();
        // With a dozen roles, enumeration can be over the budget.
        for (solved, enumerated) in
            solved.iter().zip(&enumerated).filter(|(_, enumerated)| enumerated.is_some())
        {
            assert_eq!(solved, enumerated, "seed {seed}:\n{text}");
            compared += 1;
        }
    }
    assert!(10 * compared > 9 * checks, "only {compared} of {checks} checks were compared");
}

#[test]
fn a_game_has_errors_exactly_when_some_tuple_goes_wrong() {
    let mut seen = BTreeSet::new();
    for seed in seeds(500) {
        let model = random::model(seed, Flavour { flawed: true, ..Flavour::TINY });
        let flaws = plain::Game::new(&model).err().unwrap_or_default();
        let text = model.to_string();
        for route in ROUTES {
            let analysis = by_route(&text, route);
            let errors = analysis.diagnostics().into_iter().filter(|it| {
                it.code.severity() == Severity::Error && it.code != Code::NoLegalAction
            });
            let reported: BTreeSet<_> = errors.map(|error| error.code.as_str()).collect();
            // The solver shows one profile for each rule, so one flaw of a rule can hide another.
            assert!(
                reported.is_subset(&flaws) && reported.is_empty() == flaws.is_empty(),
                "seed {seed}, {route:?}: {reported:?}, {flaws:?}\n{text}"
            );
            assert_eq!(
                reported.contains("missing-transition"),
                flaws.contains("missing-transition"),
                "seed {seed}, {route:?}:\n{text}"
            );
            assert!(
                flaws.is_empty() || answers(&analysis).iter().all(Option::is_none),
                "seed {seed}"
            );
        }
        seen.extend(flaws);
    }
    assert_eq!(
        Vec::from_iter(seen),
        ["arithmetic", "missing-transition", "no-such-state", "not-whole"]
    );
}
