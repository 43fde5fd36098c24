//! The commands, as a script sees them.

use std::io::Write;
use std::process::{Command, Stdio};

use expect_test::expect;
use serde_json::json;

use crate::binary::{BINARY, nchatl, root};

const TASKS: &str = "examples/tasks.nchatl";

#[test]
fn errors_look_like_those_of_rustc_and_have_no_colour_in_a_pipe() {
    let outcome = nchatl(&["check", "-"], "agents 2\nstate q\nstate q\ncheck ⟨1⟩ true");
    expect![[r#"
        error[duplicate-name]: `q` is already the name of a state
         --> -:3:7
          |
        3 | state q
          |       ^
          |
         ::: -:2:7
          |
        2 | state q
          |       - it is declared here

        -:4: not checked: the game has an error
    "#]]
    .assert_eq(&(outcome.err + &outcome.out));
}

#[test]
fn json_has_a_line_for_each_file_and_counts_characters() {
    let outcome = nchatl(
        &["check", "--json", "-", "missing.nchatl"],
        "agents 2 state 𝒜 assert a: @𝒜\ncheck @𝒜 & nope",
    );
    assert_eq!(outcome.status, 2);
    expect![[r#"
        {"path":"-","diagnostics":[{"severity":"error","code":"unknown-name","message":"there is no proposition or formula called `nope`","line":2,"column":12}],"checks":[{"name":"a","kind":"assert","line":1,"count":1,"states":["𝒜"],"passed":true,"initially":true,"where":{"𝒜":"true"}},{"name":null,"kind":"check","line":2,"count":null,"states":null,"reason":"this check has an error"}]}
        {"path":"missing.nchatl","diagnostics":[{"severity":"error","code":"io","message":"no such file","line":1,"column":1}],"checks":[]}
    "#]].assert_eq(&outcome.out);
}

#[test]
fn misuse_is_named() {
    let misuses: [&[&str]; 11] = [
        &["check", "missing.nchatl"],
        &["check", "examples"],
        &["check", TASKS, "--set", "m=3"],
        &["check", TASKS, "--set", "n"],
        &["check", TASKS, "--set", "n=ten"],
        &["check", TASKS, "--set", "n=1/0"],
        &["explain", TASKS, "--check", "adept"],
        &["explain", TASKS, "--check", "2"],
        &["explain", TASKS, "--check", "adapt", "--at", "q0[1]"],
        &["comply", TASKS, "--check", "everyone"],
        &["graph", "tests/cases/errors/gap.nchatl"],
    ];
    let first_lines = misuses.map(|arguments| {
        let outcome = nchatl(arguments, "");
        assert_eq!(outcome.status, 2, "{arguments:?}");
        outcome.err.lines().next().unwrap().to_owned()
    });
    expect![[r#"
        error: missing.nchatl: no such file
        error: examples: this is a directory (a folder); name the .nchatl files in it
        error: --set m: there is no `const` called `m`; did you mean `n`?
        error: invalid value 'n' for '--set <NAME=VALUE>': write NAME=VALUE, as in n=1000
        error: invalid value 'n=ten' for '--set <NAME=VALUE>': the value must be one expression without names, such as 1000, 2/3 or true
        error[arithmetic]: in the value that is set for `n`: this divides by zero
        error: examples/tasks.nchatl: there is no check called `adept`; did you mean `adapt`?
        error: examples/tasks.nchatl: there is no check on line 2
        error: examples/tasks.nchatl: there is no state `q0[1]`; there is `q0`
        error: examples/tasks.nchatl: there are several norms; say with `under` which one is to be complied with
        error[missing-transition]: no rule says where `vote` goes when #yes = 500, #no = 500; add one, or an `else`"#]].assert_eq(&first_lines.join("\n"));
}

#[test]
fn an_override_needs_only_one_of_the_files_to_have_it() {
    let outcome = nchatl(
        &["check", "-", TASKS, "--set", "n=10", "--set", "on = 2/3 < 1"],
        "const on = false agents 1 state q { label p if on } check p",
    );
    assert_eq!((outcome.status, outcome.out.lines().next()), (0, Some("-:1: holds at <q>")));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let arguments = ["check", "--json", "tests/cases/core/figure1.nchatl", "--set", "n=100000"];
    let mut child = Command::new(BINARY)
        .args(arguments)
        .current_dir(root())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn help_version_and_completions() {
    assert!(nchatl(&["--help"], "").out.contains("Exit status"));
    assert_eq!(nchatl(&["--version"], "").out, format!("nchatl {}\n", env!("CARGO_PKG_VERSION")));
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| nchatl(&["completions", shell], "").out.contains("comply"))
    );
}

#[test]
fn explain_gives_a_strategy_for_real_agents() {
    let explain = |check, more: &[&str]| {
        nchatl(&[&["explain", TASKS, "--json", "--check", check], more].concat(), "").json()
    };
    let everyone = explain("everyone", &["--set", "n=1_000_000_000"]);
    let moves = json!([{ "agents": [[1, 800_000_000]], "action": "work1" }, { "agents": [[800_000_001, 1_000_000_000]], "action": "work2" }]);
    assert_eq!(
        [&everyone["state"], &everyone["holds"], &everyone["strategy"]],
        [&json!("q0"), &json!(true), &json!({ "q0": moves })]
    );
    assert_eq!(
        explain("36", &["--at", "q3"])["strategy"],
        json!({ "q3": [{ "agents": [[1, 100]], "action": null }] })
    );
    assert_eq!(
        nchatl(&["explain", "-", "--json", "--check", "1"], "agents 1 state q check <<>> G true")
            .json()["strategy"],
        json!({ "q": [] })
    );
}

#[test]
fn explain_in_words() {
    let questions = [
        (TASKS, "choose"),
        (TASKS, "adapt"),
        ("tests/cases/roles/pennies.nchatl", "12"),
        ("examples/quorum.nchatl", "one_too_many"),
        ("examples/vaccination.nchatl", "laissez_faire"),
        ("examples/bridge.nchatl", "served"),
    ];
    expect![[r#"
        `<B | B'> choice` holds at `q0`: with `B | B'` (agents 61..90, 30 of 100) complying with the norm `eta'`, in `<<A>> X p1 & <<A>> X p2`, every part holds.
          `<<A>> X p1` holds at `q0`: `A` (agents 1..60, 60 of 100) can ensure that `p1` is true in the next state.
            At `q0`, agents 1..60 play `work1`; whatever the others do, 80 to 90 play `work1` and 10 to 20 play `work2` in all, which leads to `q1` or `q3`.
          `<<A>> X p2` holds at `q0`: `A` (agents 1..60, 60 of 100) can ensure that `p2` is true in the next state.
            At `q0`, agents 1..50 play `work1` and agents 51..60 play `work2`; whatever the others do, 70 to 80 play `work1` and 20 to 30 play `work2` in all, which leads to `q2` or `q3`.

        `<B> [[all \ A]] X both` holds at `q0`: with `B` (agents 61..80, 20 of 100) complying with the norm `eta`, `all \ A` (agents 61..100, 40 of 100) cannot ensure that `both` is false in the next state.
          At `q0`, the reply depends on the move: if, say, agents 61..100 play `work1`, then agents 1..40 play `work1` and agents 41..60 play `work2`, and play goes to `q3`.
          `both` holds at `q3`: in `p1 & p2`, every part holds.

        `<<even>> X @same` fails at `toss`: agent even cannot ensure that `@same` is true in the next state.
          At `toss`, the reply depends on the move: if, say, agent even plays `tails`, then agent odd plays `heads`, and play goes to `different`.
          `@same` fails at `different`.

        `<Honest \ {n}> <<>> G !fork` fails at `vote`: with `Honest \ {n}` (agents 4..9, 6 of 10) complying with the norm `protocol`, the empty coalition cannot ensure that `!fork` is always true.
          At `vote`, if agents 1..3, 10 play `sign_both`, agents 4..6 play `sign_a` and agents 7..9 play `sign_b`, play goes to `forked`.
          `!fork` fails at `forked`.

        `<<>> G !overwhelmed` fails at `season[2]`: the empty coalition cannot ensure that `!overwhelmed` is always true.
          For 3 rounds from `season[2]`, if agents 1..1_000_000 play `skip`, play comes to `season[5]`.
          `!overwhelmed` fails at `season[5]`.

        `⟨Trains⟩⟨⟨Controller, 2⟩⟩◇crossing` holds at `red`: with `Trains` (agents 1..4, 4 of 5) complying with the norm `signals`, `Controller, 2` (agents 2, 5; 2 of 5) can ensure that `crossing` is eventually true.
          At `red`, agent 2 plays `wait` and agent 5 plays `open`; whatever the others do, 1 plays `open` and 4 play `wait` in all, which leads to `green[1]`.
          At `green[1]`, agent 2 plays `wait` and agent 5 has no choice; whatever the others do, 3 to 4 play `wait` and 0 to 1 play `enter` in all, which leads to `green[2]` or `busy`.
          At `green[2]`, agent 2 plays `enter` and agent 5 has no choice; whatever the others do, 3 play `wait` and 1 plays `enter` in all, which leads to `busy`.
    "#]].assert_eq(&questions.map(|(file, check)| nchatl(&["explain", file, "--check", check], "").out).join("\n"));
}

#[test]
fn a_line_must_mean_one_check() {
    let text = "agents 1 state q check\ntrue check false\ncheck true check false";
    let explain = |line| nchatl(&["explain", "-", "--check", line], text);
    assert_eq!(explain("2").out, "`false` fails at `q`.\n");
    assert!(explain("3").err.contains("line 3 has 2 checks"));
}

#[test]
fn comply_gives_figures_or_else_bounds() {
    let report = nchatl(&["comply", TASKS, "--check", "adapt", "--json"], "").json();
    assert_eq!(
        [&report["smallest"], &report["example"], &report["tolerates"]],
        [&json!(20), &json!([[61, 80]]), &json!(0)]
    );

    // Two roles trade off one for one, so the search has to rule out each split between them.
    let text = "agents 1000000 state q { actions a, b, c when floor(#a / 2) >= 15% & #a of (1..50%) >= 1 -> r else -> q } \
                state r norm e { forbid b, c } check c: <<>> X @r";
    let outcome = nchatl(&["comply", "-", "--check", "c", "--json", "--budget", "1e6"], text);
    let report = outcome.json();
    let bounds = outcome.json()["bounds"]["smallest"].clone();
    assert_eq!(
        (outcome.status, report.get("smallest"), &report["exact"]),
        (2, None, &json!(false))
    );
    assert!(bounds[0].as_i64() < Some(300_000) && bounds[1] == 300_000, "{bounds}");
    assert!(outcome.out.contains("These figures are bounds"));
}

#[test]
fn graph_is_dot_that_graphviz_reads() {
    expect![[r##"
        digraph game {
          graph [rankdir=LR, splines=polyline, fontname=Helvetica, fontsize=11, label="<B> <<A>> X both"];
          node [shape=box, style=rounded, fontname=Helvetica, fontsize=12];
          edge [fontname=Helvetica, fontsize=10];
          "q0" [id=state0, label="q0", peripheries=2];
          "q1" [id=state1, label="q1\np1"];
          "q2" [id=state2, label="q2\np2"];
          "q3" [id=state3, label="✓ q3\np1, p2", class=holds, style="rounded,filled", fillcolor="#bfe3c6"];
          "q4" [id=state4, label="q4"];
          "q0" -> "q3" [id=rule0, label=<<table border="0" cellpadding="5"><tr><td>#work1 = 80%</td></tr></table>>];
          "q0" -> "q1" [id=rule1, label=<<table border="0" cellpadding="5"><tr><td>#work1 in 80% .. 90%</td></tr></table>>];
          "q0" -> "q2" [id=rule2, label=<<table border="0" cellpadding="5"><tr><td>#work2 in 20% .. 60%</td></tr></table>>];
          "q0" -> "q4" [id=rule3, label=<<table border="0" cellpadding="5"><tr><td>else</td></tr></table>>];
          "q1" -> "q1" [id=rule4, label=""];
          "q2" -> "q2" [id=rule5, label=""];
          "q3" -> "q3" [id=rule6, label=""];
          "q4" -> "q4" [id=rule7, label=""];
        }
    "##]]
    .assert_eq(&nchatl(&["graph", TASKS, "--check", "no_blind_plan"], "").out);
    let large = [
        ["bench/grid.nchatl", "side=100", "neighbourhood of at_cell[1,1]"],
        ["examples/bridge.nchatl", "trains=100", "Families are folded"],
    ];
    for [file, set, note] in large {
        let dot = nchatl(&["graph", file, "--set", set], "").out;
        let mut graphviz = Command::new("dot")
            .arg("-Tsvg")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("tests/install has run");
        graphviz.stdin.take().unwrap().write_all(dot.as_bytes()).unwrap();
        assert!(
            String::from_utf8(graphviz.wait_with_output().unwrap().stdout).unwrap().contains(note),
            "{dot}"
        );
    }
}
