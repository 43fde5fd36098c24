//! Proposing a norm against checking the same formula, as whole processes.

use crate::measure::{compare, medians, run_nchatl};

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
