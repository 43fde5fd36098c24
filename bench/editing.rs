//! Typing, through the real server.

use std::time::{Duration, Instant};

use nchatl_analysis::{Cancel, Memory, Settings, Spec};
use nchatl_test_support::analyse_with;
use nchatl_test_support::client::{Client, position_of};
use serde_json::json;

use crate::agents::TASKS;
use crate::measure::{BINARY, compare, percentile, row, seconds, time};

const KEYSTROKES: usize = 200;

/// The edited text at each step.
type Edit = fn(usize) -> String;

fn opened(text: &str) -> Client {
    let mut client = Client::start(BINARY, json!({ "capabilities": {} }));
    client.open(text);
    client
}

/// The 95th percentile from an edit to its diagnostics and lenses. Each step's text takes the
/// place of the one before.
fn keystroke(mut text: String, edit: Edit) -> f64 {
    let mut client = opened(&text);
    client.lenses();
    let times = (0..KEYSTROKES).map(|step| {
        seconds(|| {
            client.replace(&mut text, &edit(step), &edit(step + 1));
            assert!(client.lenses().iter().all(|lens| lens.contains("holds")));
            client.diagnostics()
        })
    });
    percentile(times.collect(), 0.95)
}

/// A ring of states, each with its own thresholds, and a check for every fifth.
fn generated(lines: usize) -> String {
    let states = lines * 10 / 72;
    let state = |at: usize| {
        let next = (at + 1) % states;
        let skip = (at + 7) % states;
        let quorum = 30 + at % 41;
        let check = format!(
            "check c{at}: <B> <<A>> {} (p{} | @s{skip})\n",
            ["X", "F", "G"][at % 3],
            at % 10
        );
        format!(
            "state s{at} {{\n  label p{}\n  actions go, skip, stay\n  when #go > {quorum}% -> s{next}\n  when #skip > #go + {at} -> s{skip}\n  else -> s{at}\n}}\n{}",
            at % 10,
            if at.is_multiple_of(5) { &check } else { "" },
        )
    };
    format!(
        "agents 1_000_000\ncoalition A = 1 .. 45%\ncoalition B = all \\ A\nnorm eta {{ forbid stay }}\n{}",
        (0..states).map(state).collect::<String>()
    )
}

pub(crate) fn run() {
    let tasks = keystroke(std::fs::read_to_string(TASKS).unwrap(), |step| {
        format!("const n = {}", 100 + 10 * step)
    });
    row("Keystroke in the paper's example, 95th percentile", &time(tasks), "", "20 ms");
    let kinds: [(&str, Edit); 2] = [
        ("a formula", |step| format!("c0: <B> <<A>> X (p{}", step % 10)),
        ("a guard", |step| format!("#go > {}% -> s1", 30 + step % 60)),
    ];
    for (kind, edit) in kinds {
        let times = [10_000, 1000].map(|lines| keystroke(generated(lines), edit));
        compare(
            &format!("Keystroke in {kind}, 10,000 lines against 1,000, 95th percentile"),
            times,
            "",
            "100 ms, at most 12×",
        );
    }
    let grid = std::fs::read_to_string("bench/grid.nchatl")
        .unwrap()
        .replace("side = 10", "side = 1000")
        .replace("n = 10\n", "n = 1000\n");
    remembered(&grid);
    while_checking(&grid);
    cancelled(&grid);
}

fn remembered(grid: &str) {
    let mut memory = Memory::default();
    let first = seconds(|| analyse_with(grid, Settings::default(), &mut memory));
    for (what, old, new) in
        [("a comment", "A crowd", "A big crowd"), ("one formula", "G !ditch", "X !ditch")]
    {
        let before = memory.computed();
        let again =
            seconds(|| analyse_with(&grid.replace(old, new), Settings::default(), &mut memory));
        let work = format!("The million-state grid, from scratch against after editing {what}");
        compare(
            &work,
            [first, again],
            "",
            &format!("operators computed again: {}", memory.computed() - before),
        );
    }
}

fn while_checking(grid: &str) {
    for (method, place) in [("hover", "Crew>> F"), ("completion", "home\n")] {
        let mut client = opened(grid);
        let params = json!({ "position": position_of(grid, place) });
        let lenses = client.send(
            "textDocument/codeLens",
            json!({ "textDocument": { "uri": nchatl_test_support::client::URI } }),
        );
        let probe = |client: &mut Client| {
            std::thread::sleep(Duration::from_millis(3));
            seconds(|| client.ask(&format!("textDocument/{method}"), params.clone()))
        };
        let mut busy = Vec::new();
        while !client.inbox.iter().any(|message| message["id"] == lenses) {
            busy.push(probe(&mut client));
        }
        let times = [busy, (0..200).map(|_| probe(&mut client)).collect()]
            .map(|times| percentile(times, 0.95));
        compare(
            &format!("A {method} while the grid is checked against idle, 95th percentile"),
            times,
            "",
            "at most 3×, or 10 ms",
        );
    }
}

fn cancelled(grid: &str) {
    let lag = |tenths: u64| {
        let analysis = nchatl_analysis::Analysis::new(Spec::new(grid, &[]), Settings::default());
        let cancel = Cancel::default();
        std::thread::scope(|scope| {
            let run = scope.spawn(|| analysis.run(&mut Memory::default(), &cancel, &|_| ()));
            std::thread::sleep(Duration::from_millis(50 * tenths));
            let start = Instant::now();
            cancel.cancel();
            (!run.join().unwrap()).then(|| start.elapsed().as_secs_f64())
        })
    };
    let lags: Vec<_> = (1..).map_while(lag).collect();
    row(
        "Cancelling the grid, at every 50 ms of its run",
        &format!("{} at worst", time(percentile(lags, 1.0))),
        "",
        "50 ms",
    );
}
