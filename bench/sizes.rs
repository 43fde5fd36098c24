//! Ten times the states, or ten times the text, as whole processes.

use crate::measure::{compare, medians, peak_memory, run_nchatl};

fn scale(work: &str, arguments: [Vec<String>; 2], target: &str) {
    let arguments =
        arguments.each_ref().map(|all| all.iter().map(String::as_str).collect::<Vec<_>>());
    let times = medians(5, |which| run_nchatl(&arguments[which]));
    let peak = peak_memory(&arguments[0]) / 1_000_000;
    compare(work, times, &format!(" ({peak} MB)"), target);
}

fn with_settings(spec: &str, name: &str, values: [i64; 2], fixed: &str) {
    let arguments = values.map(|value| {
        ["check", spec, "--set", fixed, "--set", &format!("{name}={value}")]
            .map(String::from)
            .into()
    });
    scale(
        &format!("`{spec}`, {name} {} against {}", values[0], values[1]),
        arguments,
        "at most 12×",
    );
}

fn with_text(what: &str, size: usize, lines: fn(usize) -> String) {
    let folder = tempfile::tempdir().unwrap();
    let arguments = [size, size / 10].map(|size| {
        let path = folder.path().join(format!("{size}.nchatl"));
        std::fs::write(&path, format!("agents 1000000\nstate q {{ label p }}\n{}", lines(size)))
            .unwrap();
        vec!["check".to_owned(), path.display().to_string()]
    });
    scale(&format!("{size} {what} against {}", size / 10), arguments, "about 10×");
}

pub(crate) fn run() {
    with_settings("bench/grid.nchatl", "side", [1000, 316], "n=1000");
    with_settings("bench/fishery.nchatl", "capacity", [100_000, 10_000], "n=1000");
    with_settings("tests/cases/core/figure1.nchatl", "n", [1_000_000, 100_000], "n=10");
    with_text("disjuncts in a formula", 200_000, |size| format!("check p{}", " | p".repeat(size)));
    with_text("disjuncts in a guard", 200_000, |size| {
        format!(
            "state r {{ actions a, b when false{} -> q else -> r }} check <<1>> F p",
            (0..size).map(|it| format!(" | #a = {}", 2 * it)).collect::<String>()
        )
    });
    with_text("constants in a chain", 50_000, |size| {
        (0..size).map(|it| format!("const c{it} = c{} + 1\n", it + 1)).collect::<String>()
            + &format!("const c{size} = 0")
    });
}
