//! Games with `reachable`, against the million-state grid, as whole processes.

use crate::measure::{compare, median, peak_memory, run_nchatl};

/// The time of the million-state grid, which other games are measured against.
pub(crate) fn grid_time() -> f64 {
    median(3, || {
        run_nchatl(&["check", "bench/grid.nchatl", "--set", "side=1000", "--set", "n=1000"])
    })
}

pub(crate) fn run() {
    let grid = grid_time();
    let games = [
        ("tests/cases/structured/noughts.nchatl", "", "at most 0.1×"),
        ("tests/cases/structured/gossip.nchatl", "n=5", "at most 0.1×"),
        ("tests/cases/structured/gossip.nchatl", "n=6", ""),
        ("tests/cases/structured/standoff.nchatl", "players=5", "at most 0.2×"),
        ("tests/cases/structured/standoff.nchatl", "players=6", ""),
        ("examples/robots.nchatl", "side=10", ""),
        ("examples/robots.nchatl", "side=25", ""),
    ];
    let bare = peak_memory(&["check", "examples/tunnel.nchatl"]);
    for (path, setting, target) in games {
        let mut arguments = vec!["check", path];
        arguments.extend(["--set", setting].into_iter().filter(|_| !setting.is_empty()));
        let time = median(5, || run_nchatl(&arguments));
        let peak = peak_memory(&arguments);
        let overrides: Vec<_> = setting.parse().into_iter().collect();
        let text = std::fs::read_to_string(path).unwrap() + "check true";
        let analysis = nchatl_analysis::Analysis::new(
            nchatl_analysis::Spec::new(text, &overrides),
            Default::default(),
        );
        analysis.run(&mut Default::default(), &Default::default(), &|_| ());
        let states = nchatl_test_support::answers(&analysis).pop().flatten().unwrap().len() as i64;
        let memory = format!(" ({states} states, {} bytes each)", (peak - bare) / states);
        let name = path.rsplit('/').next().unwrap().trim_end_matches(".nchatl");
        compare(
            &format!("`{}`, against the grid", [name, setting].join(" ").trim_end()),
            [time, grid],
            &memory,
            target,
        );
    }
}
