//! "For which values?", solved at once, against checking each value.

use expect_test::expect;
use nchatl_analysis::sweep::{Request, Sweep, sweep};
use nchatl_analysis::{Cancel, Settings, Spec};
use nchatl_test_support::linear;
use serde_json::{Value, json};

use crate::binary::{nchatl, seeds};

fn swept(text: &str, check: &str, over: &[&str], tries_each: bool) -> Sweep {
    let spec = Spec::new(text, &[]);
    let mut request = Request::default();
    request.over = over.iter().map(|over| over.parse().unwrap()).collect();
    request.cells = vec![256; 2];
    request.tries_each = tries_each;
    let settings = Settings { budget: 200_000_000, ..Settings::default() };
    sweep(
        &spec,
        settings,
        spec.find_check(check).unwrap(),
        &request,
        &Cancel::default(),
        &|_, _| (),
    )
    .unwrap()
}

/// Whether it was solved, and whether it holds at some values and not at others.
fn agrees(text: &str, check: &str, over: &[&str]) -> (bool, bool) {
    let [solved, tried] = [false, true].map(|tries_each| swept(text, check, over, tries_each));
    assert_eq!(
        (&solved.rows, &solved.ranges),
        (&tried.rows, &tried.ranges),
        "{check} over {over:?}:\n{text}"
    );
    (solved.is_solved, tried.counts.holds.bits() > 0 && tried.counts.fails.bits() > 0)
}

#[test]
fn solving_agrees_with_single_checks_on_random_specs() {
    let (mut solved, mut telling, mut all) = (0, 0, 0);
    for seed in seeds(12) {
        let over = [&["n=0..14"][..], &["k=-2..11"], &["n=1..5", "k=0..4"]][seed as usize % 3];
        for text in [linear::counters(seed, 8), linear::crowd(seed, 8)] {
            let (is_solved, is_telling) = agrees(&text, "c0", over);
            solved += usize::from(is_solved);
            telling += usize::from(is_solved && is_telling);
            all += 1;
        }
    }
    assert!(
        4 * solved > 3 * all && telling > 2,
        "{solved} of {all} were solved, and {telling} tell values apart"
    );
}

#[test]
fn each_kind_of_error_makes_a_value_invalid() {
    let additions = [
        "const d = 12 / (c - 3) check {x < d}",
        "coalition C = 2..c check <<C>> X p",
        "coalition C = 1..c / 2 check <<C>> X p",
        "check <<7>> X p",
        "assert p at s[c - 2]",
        "assert p at s[x: 2 * c]",
        "check @s[9 - c]",
        "check {1 / (x - c + 3) > 0}",
        "norm e { forbid a, b for 1 at s if x > c }",
        "norm e { forbid a at s if x > 4 } norm f { forbid b at s if x < c } check <1> p under e, f",
        "state t[y: 0..5] { -> t[c] }",
        "state t { actions a for 1..c actions b when #a < 3 -> t }",
        "state t { actions a for 1..(c > 6 ? 1 : 2 * c) }",
        "reachable assert p at s[8]",
        "const w = [1, 2, 3] check {x < w[c]}",
    ];
    let mut solved = 0;
    for addition in additions {
        let text = format!(
            "const c = 1 agents c + 2 state s[x: 0..8] {{ label p if x < 6 actions a, b -> s[min(8, #a)] }} check it: <<1..2>> G p {addition}"
        );
        solved += usize::from(agrees(&text, "it", &["c=-3..10"]).0);
    }
    assert!(solved >= additions.len() - 1, "only {solved} were solved");
}

#[test]
fn what_is_not_linear_is_tried() {
    let text = "const c = 2 agents c state s[h[i in all]: bool] { label p if count(i in all: !h[i]) mod 3 != 1 } check it: p";
    let answer = swept(text, "it", &["c=0..7"], false);
    assert_eq!((answer.is_solved, answer.ranges), (false, Some(vec![(2, 3), (5, 6)])));
    let refused =
        nchatl(&["sweep", "-", "--check", "it", "--over", "c=1..1_000_000_000", "--json"], text);
    assert_eq!((refused.status, &refused.json()["unknown"]), (2, &json!(1_000_000_000)));
}

fn fields(path: &str, arguments: &[&str]) -> Value {
    let mut answer = nchatl(&[&["sweep", path, "--json"], arguments].concat(), "").json();
    answer.as_object_mut().unwrap().shift_remove("lines");
    answer
}

#[test]
fn a_billion_values_are_answered_at_once() {
    let [broadcast, outbreak] =
        ["broadcast", "outbreak"].map(|case| format!("tests/cases/crowds/{case}.nchatl"));
    let answers = [
        fields(&broadcast, &["--check", "unforgeable", "--set", "t=333", "--over", "f=0..1000"]),
        fields(
            &broadcast,
            &["--check", "unforgeable", "--set", "t=333_333_333", "--over", "f=0..900_000_000"],
        ),
        fields(
            &broadcast,
            &["--check", "unforgeable", "--over", "t=0..100_000_000", "--over", "f=0..100_000_000"],
        ),
        fields(
            &outbreak,
            &[
                "--check",
                "distanced",
                "--set",
                "n=1_000_000_000",
                "--over",
                "careful=0..1_000_000_000",
            ],
        ),
        fields(
            "tests/cases/core/tasks.nchatl",
            &["--check", "choose", "--over", "n=1..1_000_000_000"],
        ),
    ];
    expect![[r#"
        {"holds":335,"fails":666,"invalid":0,"unknown":0,"where":"!(334 <= f <= 999)","ranges":[[0,333],[1000,1000]]}
        {"holds":333333334,"fails":566666667,"invalid":0,"unknown":0,"where":"f <= 333333333","ranges":[[0,333333333]]}
        {"holds":6666666866666668,"fails":3333333333333333,"invalid":0,"unknown":0,"where":"f <= t | f > 3 * t"}
        {"holds":410000001,"fails":590000000,"invalid":0,"unknown":0,"where":"careful >= 590000000","ranges":[[590000000,1000000000]]}
        {"holds":100000000,"fails":0,"invalid":900000000,"unknown":0,"where":"n mod 10 = 0"}
    "#]].assert_eq(&answers.map(|answer| format!("{answer}\n")).concat());
}

#[test]
fn the_answer_reads_as_sentences_and_bad_requests_say_why() {
    let path = "tests/cases/core/tasks.nchatl";
    let overs: [&[&str]; 5] =
        [&["n=1..100"], &["m=1..2"], &["n=3..1"], &["n=1..x"], &["n=1..2", "--over", "n=1..2"]];
    let shown = overs.map(|over| {
        let outcome = nchatl(&[&["sweep", path, "--check", "choose", "--over"], over].concat(), "");
        format!(
            "{} {}{}\n",
            outcome.status,
            outcome.out,
            outcome.err.lines().next().unwrap_or_default()
        )
    });
    expect![[r#"
        0 `choose` holds where `n mod 10 = 0`: at 10 of 100 values, for `n` from 1 to 100.
          The spec has an error at 90 of them, such as `n` = 1: a whole number is needed here, but this is 3/5; round it with `floor` or `ceil`.

        2 error: tests/cases/core/tasks.nchatl: there is no `const` called `m`; did you mean `n`?
        2 error: invalid value 'n=3..1' for '--over <CONST=LOW..HIGH>': the range 3..1 is empty; put the lesser value first
        2 error: invalid value 'n=1..x' for '--over <CONST=LOW..HIGH>': `x` is no whole number of at most 10^18; write CONST=LOW..HIGH, as in n=1..1000
        2 error: tests/cases/core/tasks.nchatl: `n` is given twice
    "#]].assert_eq(&shown.concat());
}
