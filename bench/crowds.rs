//! Games that remember counts or local states, at a billion agents; and sweeps.

use nchatl_analysis::{Code, Memory, Settings};
use nchatl_test_support::{analyse_with, linear};

use crate::measure::{compare, median, percentile, row, run_nchatl, seconds, time};
use crate::structure::grid_time;

const BILLION: i64 = 1_000_000_000;
const RANDOM_GAMES: u64 = 40;

/// A tenth of the default, so that the games that pass it do not take all day.
const STEPS: u64 = 200_000_000;

const OUTBREAK: &str = "tests/cases/crowds/outbreak.nchatl";
const BROADCAST: &str = "tests/cases/crowds/broadcast.nchatl";

/// The settings that scale a spec to so many agents.
fn scaled(path: &str, agents: i64) -> Vec<String> {
    let settings = match path {
        BROADCAST => vec![format!("t={}", (agents - 1) / 3), format!("f={}", (agents - 1) / 3)],
        _ => vec![format!("n={agents}")],
    };
    settings.into_iter().flat_map(|setting| ["--set".to_owned(), setting]).collect()
}

fn time_of(path: &str, agents: i64) -> f64 {
    let settings = scaled(path, agents);
    let arguments: Vec<_> =
        ["check", path].into_iter().chain(settings.iter().map(String::as_str)).collect();
    median(5, || run_nchatl(&arguments))
}

pub(crate) fn run() {
    let grid = grid_time();
    let games = [
        ("bench/town.nchatl", "at most 0.25×"),
        ("bench/poll.nchatl", "at most 0.25×"),
        ("bench/fund.nchatl", "at most 0.25×"),
        ("tests/cases/core/figure1.nchatl", "at most 0.25×"),
        (OUTBREAK, "at most 1×"),
        (BROADCAST, "at most 1×"),
    ];
    let mut worst = (0.0, String::new());
    for (path, target) in games {
        let times: Vec<_> = (2..=9).map(|power| time_of(path, 10_i64.pow(power))).collect();
        compare(&format!("`{path}`, 10^9 agents, against the grid"), [times[7], grid], "", target);
        for smaller in 0..times.len() {
            for larger in smaller + 1..times.len() {
                if times[smaller] / times[larger] > worst.0 {
                    worst = (
                        times[smaller] / times[larger],
                        format!("`{path}`, 10^{} against 10^{}", smaller + 2, larger + 2),
                    );
                }
            }
        }
    }
    row(
        "The same at each power of ten from 100: a size against a larger one, at worst",
        &worst.1,
        &format!("{:.1}×", worst.0),
        "at most 2×",
    );
    let sweeps = [
        ("--check unforgeable --set t=333333333 --over f=0..900000000", BROADCAST),
        ("--check unforgeable --over t=1..100000000 --over f=0..100000000", BROADCAST),
        ("--check distanced --set n=1000000000 --over careful=0..1000000000", OUTBREAK),
        ("--check adapt --over n=1..1000000000", "examples/tasks.nchatl"),
    ];
    for (options, path) in sweeps {
        let arguments: Vec<_> = ["sweep", path].into_iter().chain(options.split(' ')).collect();
        row(
            &format!("`sweep {path} {options}`"),
            &time(median(3, || run_nchatl(&arguments))),
            "",
            "a second or two",
        );
    }
}

pub(crate) fn random() {
    for (name, game) in [
        ("crowds", linear::crowd as fn(u64, i64) -> String),
        ("games with counters", linear::counters),
    ] {
        let settings = Settings { budget: STEPS, ..Settings::default() };
        let mut over_budget = 0;
        let mut times = Vec::new();
        for seed in 0..RANDOM_GAMES {
            let mut is_over = false;
            let taken = seconds(|| {
                is_over = analyse_with(&game(seed, BILLION), settings, &mut Memory::default())
                    .diagnostics()
                    .iter()
                    .any(|it| it.code == Code::Limit)
            });
            over_budget += usize::from(is_over);
            times.push(taken);
        }
        let [middle, worst] = [0.5, 1.0].map(|share| time(percentile(times.clone(), share)));
        let measured = format!(
            "median {middle}, worst {worst}; {over_budget} with a check over a tenth of the budget"
        );
        row(&format!("{RANDOM_GAMES} random linear {name}, 10^9 agents"), &measured, "", "");
    }
}
