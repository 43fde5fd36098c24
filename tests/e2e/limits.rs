//! Far more than real use is answered, and past a limit there is one quick error.

use nchatl_analysis::{Code, MAX_BYTES, Memory, Settings};
use nchatl_test_support::{analyse, analyse_with, answers, exercise};

use crate::binary::nchatl;

const GAME: &str =
    "agents 1000\nstate q { label p actions a, b when #a > 500 -> r else -> q }\nstate r\n";

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// The one check holds at `q` alone, and the editor's features cope too.
fn holds_at_q(rest: &str) {
    let text = format!("{GAME}{rest}");
    assert_eq!(answers(&analyse(&text)), [Some(vec!["q".to_owned()])]);
    exercise::analysis(&text, [text.len() - 1].into_iter());
}

fn codes(text: &str) -> Vec<Code> {
    analyse(text).diagnostics().iter().map(|it| it.code).collect()
}

#[test]
fn long_rows() {
    holds_at_q(&format!("check p{}", " | p".repeat(200_000)));
    holds_at_q(&format!("check {}p", "true -> ".repeat(50_000)));
    holds_at_q(&format!("check p{}", " <-> true".repeat(50_000)));
    holds_at_q(&format!("const k = 1{} check <<k>> G p | p", " * 3 mod 2".repeat(50_000)));
    holds_at_q(&format!("const k = {}1 check <<k>> G p | p", "false ? 0 : ".repeat(50_000)));
}

#[test]
fn a_guard_of_many_disjuncts() {
    let guard = repeated(100_000, |it| format!(" | #a = {}", 2 * it));
    let text = format!(
        "agents 1000000 state q {{ actions a, b when false{guard} -> r else -> q }} state r check <<all>> X @r check <<2..1000000>> X @r"
    );
    assert_eq!(
        answers(&analyse(&text)),
        [Some(vec!["q".to_owned(), "r".to_owned()]), Some(vec!["r".to_owned()])]
    );
}

#[test]
fn long_chains_of_declarations() {
    holds_at_q(
        &(repeated(50_000, |it| format!("const c{it} = c{} + 1\n", it + 1))
            + "const c50000 = -49500 check <<c0>> G p | <<c0 .. 1000>> G p"),
    );
    holds_at_q(
        &(repeated(50_000, |it| format!("formula f{it} = !f{}\n", it + 1))
            + "formula f50000 = p check f0"),
    );
    assert_eq!(
        codes(&repeated(50_000, |it| format!("const c{it} = c{} + c0\n", (it + 1) % 50_000))),
        [Code::Cycle]
    );
}

#[test]
fn formulas_that_each_use_the_one_before_twice() {
    let formulas = repeated(60, |it| {
        format!("formula f{} = <{}> f{it} & (<<all>> X f{it} <-> f{it})\n", it + 1, it + 1)
    });
    holds_at_q(&format!("formula f0 = <<all>> G p\n{formulas}assert f60"));
}

#[test]
fn the_deepest_nesting() {
    holds_at_q(&format!("check {}p{}", "<<all>> G (".repeat(255), ")".repeat(255)));
    let guard =
        format!("{}#a{} > 0", "(true | 1 < 2 & !false ? 1 + 1 * ".repeat(120), " : 0)".repeat(120));
    holds_at_q(&format!("state s {{ actions a, b when {guard} -> r else -> r }} check p"));
}

#[test]
fn past_a_limit() {
    assert_eq!(codes(&format!("{GAME}check {}p", "(".repeat(100_000))), [Code::Limit]);
    assert_eq!(codes("agents 1_000_000_000_001 state q"), [Code::Limit]);
    for ranges in [
        "i: 0..10_000_000",
        "i: 1..1_000_000_000_000, j: 1..1_000_000_000_000",
        "i: 1..100_000, j: 1..i",
    ] {
        // Too many states to list are a limit only where a line is not linear.
        assert_eq!(codes(&format!("agents 1 state s[{ranges}] {{ label p if i + i > 7 }}")), []);
        assert_eq!(
            codes(&format!("agents 1 state s[{ranges}] {{ label p if i * i > 7 }}")),
            [Code::Limit]
        );
    }
    assert_eq!(codes(&format!("agents {} state q", "9".repeat(60))), [Code::Arithmetic]);
    let outcome = nchatl(&["check", "--json", "-"], vec![b' '; MAX_BYTES + 1]);
    assert_eq!((outcome.status, &outcome.json()["diagnostics"][0]["code"]), (2, &"limit".into()));
}

#[test]
fn diagnostics_are_capped_and_say_so() {
    let diagnostics = analyse(&format!(
        "{GAME}{}",
        repeated(5000, |it| format!("const unused{it} = 1 check missing{it}\n"))
    ))
    .diagnostics();
    let (notice, shown) = diagnostics.split_last().unwrap();
    assert!(shown.len() == 200 && shown.iter().all(|it| it.code == Code::UnknownName));
    assert_eq!(notice.message, "diagnostics are capped at 200 for a file; 9800 more are not shown");
}

#[test]
fn a_larger_budget_answers_what_a_smaller_one_cannot() {
    let text = "agents 300 state q { actions a, b, c when #a * #b = 77 -> r else -> q } state r check <<all>> X @r check <<1..150>> X !@r";
    let mut memory = Memory::default();
    let mut titles = |budget| {
        analyse_with(text, Settings { budget, ..Settings::default() }, &mut memory)
            .checks()
            .into_iter()
            .map(|it| it.title)
            .collect::<Vec<_>>()
    };
    assert!(
        titles(1000)
            .iter()
            .all(|it| it.contains("at `q`, the rule `when #a * #b = 77 -> r` is not linear")
                && it.contains("--budget"))
    );
    assert_eq!(titles(100_000_000), ["holds at <q,r>", "holds at <q>"]);
}
