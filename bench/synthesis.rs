//! Proposing a norm against checking the same formula.

use nchatl_analysis::synthesis::{Outcome, synthesize};
use nchatl_analysis::{Cancel, Settings, Spec};
use nchatl_test_support::{analyse, linear};

use crate::measure::{compare, medians, percentile, row, run_nchatl, seconds, time};

const RANDOM_GAMES: u64 = 40;

/// The file's game and norms, with an empty norm and one check.
fn with_check(path: &str, formula: &str) -> String {
    let text = std::fs::read_to_string(path).unwrap();
    let lines =
        text.lines().filter(|line| !line.starts_with("check") && !line.starts_with("assert"));
    lines.map(|line| format!("{line}\n")).collect::<String>()
        + &format!("norm none {{}}\ncheck it: {formula}\n")
}

pub(crate) fn run() {
    const TASKS: &str = "examples/tasks.nchatl";
    const OUTBREAK: &str = "tests/cases/crowds/outbreak.nchatl";
    let questions: [(&str, &str, &[&str], &str); 6] = [
        (TASKS, "<all> <<>> X both under eta", &["n=1000000000"], "at most 20×"),
        (
            "bench/grid.nchatl",
            "<all> <<>> G !ditch under none",
            &["side=316", "n=1000"],
            "at most 20×",
        ),
        (
            "bench/fishery.nchatl",
            "<all> <<>> G alive under fleet_ban",
            &["capacity=100000", "n=1000"],
            "at most 20×",
        ),
        (
            OUTBREAK,
            "<Careful> <<>> G !overwhelmed under quarantine",
            &["n=1000000000"],
            "at most 20×",
        ),
        (
            "tests/cases/crowds/broadcast.nchatl",
            "<Correct> <<>> G !some under diligence",
            &["t=300000000", "f=600000000"],
            "at most 20×",
        ),
        (TASKS, "<B | B'> choice under eta", &["n=1000000000"], "about 1 s"),
    ];
    let file = tempfile::NamedTempFile::new().unwrap();
    for (path, formula, settings, target) in questions {
        std::fs::write(&file, with_check(path, formula)).unwrap();
        let rest: Vec<_> = settings
            .iter()
            .flat_map(|setting| ["--set", setting])
            .chain(file.path().to_str())
            .collect();
        let commands = [&["synthesize", "--check", "it"][..], &["check"]]
            .map(|command| [command, &rest].concat());
        let work = format!(
            "`synthesize` against `check`: `{}` in `{path}`, {}",
            formula.replace('|', "\\|"),
            settings.join(", ")
        );
        compare(&work, medians(3, |which| run_nchatl(&commands[which])), "", target);
    }
}

/// One operator at a time, on the random linear games. Those that have no start get one.
fn random_questions(game: fn(u64, i64) -> String) -> Vec<String> {
    let mut questions = Vec::new();
    for seed in 0..RANDOM_GAMES {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
        let mut text = game(seed, 1_000_000_000).split_once("check").unwrap().0.to_owned();
        if !text.contains("initial") {
            let value = pick(&["0", "k", "50%", "n"]);
            let values = vec![value; 1 + usize::from(text.contains("y:"))];
            text += &format!("initial s[{}]\n", values.join(", "));
        }
        for path in ["X", "G", "F"] {
            let compliers = pick(&["all", "A"]);
            let coalition = pick(&["", "", "1"]);
            let goal = pick(&["p", "!p", "q", "!q"]);
            questions.push(format!("{text}check it: <{compliers}> <<{coalition}>> {path} {goal}"));
        }
    }
    questions
}

pub(crate) fn random() {
    for (name, game) in [
        ("games with counters", linear::counters as fn(u64, i64) -> String),
        ("crowds", linear::crowd),
    ] {
        let (mut proposals, mut times, mut ratios) = (Vec::new(), Vec::new(), Vec::new());
        for text in random_questions(game) {
            let mut verdict = None;
            let checking = seconds(|| verdict = analyse(&text).holds_initially(0));
            if verdict == Some(false) {
                let taken = seconds(|| {
                    let spec = Spec::new(text.as_str(), &[]);
                    let check = spec.find_check("it").unwrap();
                    let cancel = Cancel::default();
                    let proposal = synthesize(&spec, Settings::default(), check, &cancel, &|_| ());
                    proposals.push(proposal.unwrap());
                });
                times.push(taken);
                ratios.push(taken / checking);
            }
        }
        let [found, impossible, unknown] = [Outcome::Found, Outcome::Impossible, Outcome::Unknown]
            .map(|outcome| proposals.iter().filter(|it| it.outcome == outcome).count());
        let unproved = proposals.iter().filter(|it| !it.is_minimal).count();
        let slow = ratios.iter().filter(|&&ratio| ratio > 20.0).count();
        row(
            &format!("{} failing checks in random linear {name}, 10^9 agents", proposals.len()),
            &format!(
                "{found} found ({unproved} not proved minimal), {impossible} impossible, {unknown} unknown; worst {}",
                time(percentile(times, 1.0))
            ),
            &format!("median {:.1}×, {slow} over 20×", percentile(ratios, 0.5)),
            "all minimal, none unknown, at most 20×",
        );
    }
}
