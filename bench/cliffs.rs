//! Small changes to a spec that must not change its time by much.

use nchatl_analysis::{Cancel, Memory, Route, Settings, why};
use nchatl_test_support::{analyse, analyse_with};

use crate::measure::{compare, median, medians, row, time};

fn spec(name: &str) -> String {
    std::fs::read_to_string(format!("tests/faults/slow_{name}.nchatl")).unwrap()
}

fn pair(work: &str, texts: [&str; 2], target: &str) {
    assert_ne!(texts[0], texts[1]);
    compare(work, medians(5, |which| analyse(texts[which])), "", target);
}

pub(crate) fn run() {
    let plain = spec("parentheses");
    pair(
        "`slow_parentheses`, `#a + x - y` against `#a + (x - y)`",
        [&plain, &plain.replace("#a + x - y", "#a + (x - y)")],
        "at most 1.5×",
    );
    let fund = std::fs::read_to_string("bench/fund.nchatl").unwrap();
    let sized = |n: &str| fund.replace("n = 20", &format!("n = {n}"));
    let [first, last] = [("x: 0..n, t: 0..1", "X, 1 - t"), ("t: 0..1, x: 0..n", "1 - t, X")].map(
        |(parameters, indices)| {
            let next = "max(0, min(n, x + #give - #raid))";
            sized("20_000")
                .replace("x: 0..n", parameters)
                .replace(next, &indices.replace('X', next))
        },
    );
    pair(
        "`fund` in turns, with its counter as the first parameter against the last",
        [&first, &last],
        "at most 1.5×",
    );
    let asserted = spec("assertion");
    pair(
        "`slow_assertion`, `assert` against `check`",
        [&asserted, &asserted.replace("assert [[", "check [[")],
        "at most 1.5×",
    );

    let walk = |n: i64| spec("two_indices").replace("n = 10\n", &format!("n = {n}\n"));
    let sizes = [5, 10, 30, 40, 45, 100, 200, 300, 1000, 1_000_000];
    let times = sizes.map(|n| median(5, || analyse(&walk(n))));
    let (n, slowest) =
        sizes.iter().zip(times).take(sizes.len() - 1).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    let work = format!(
        "`slow_two_indices`, the slowest of nine sizes from 5 agents up ({n}) against 10^6"
    );
    compare(&work, [slowest, times[sizes.len() - 1]], "", "about 1×");

    for (name, count) in [("gossip", "#left"), ("castles", "#hit1"), ("few_agents", "#a")] {
        let linear = spec(name);
        let at = linear.find("  -> ").unwrap();
        let rule = linear[at..].split_inclusive("]\n").next().unwrap();
        let nonlinear =
            format!("{}  when {count} * {count} < 0 {rule}{}", &linear[..at], &linear[at..]);
        let routes =
            [Route::Solver, Route::Fastest].map(|route| Settings { route, ..Settings::default() });
        let times =
            medians(1, |which| analyse_with(&linear, routes[which], &mut Memory::default()));
        compare(
            &format!("`slow_{name}`, by the solver against its tables"),
            times,
            "",
            "at least 20×",
        );
        pair(
            &format!("`slow_{name}` against the same game made nonlinear"),
            [&linear, &nonlinear],
            "about 1×",
        );
    }

    pair(
        "`bench/fund.nchatl`, n 100000 against 10000",
        [&sized("100_000"), &sized("10_000")],
        "at most 15×",
    );
    let votes: Vec<_> =
        (1..=50).map(|voter| format!("{} * #yes of {voter}", 10 + voter * 37 % 53)).collect();
    let vote = format!(
        "agents 50 state vote {{ actions yes, no when {} >= 900 -> passed else -> failed }} \
         state passed state failed norm whip {{ forbid no }} check <all> <<>> X @passed",
        votes.join(" + ")
    );
    let search = || {
        assert!(
            why::comply(&analyse(&vote), vote.len(), &Cancel::default(), &|_| ()).unwrap().is_exact
        )
    };
    row("`comply` on a weighted vote of 50", &time(median(5, search)), "", "1 s");
}
