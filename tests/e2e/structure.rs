//! Arrays, binders, functions, chance and `reachable`: their meaning, their errors, and their help.

use expect_test::{Expect, expect};
use nchatl_analysis::{Cancel, Memory, Settings, Severity, features, why};
use nchatl_test_support::{analyse, analyse_with, answers, exercise, structured};

use crate::binary::{read, seeds};
use crate::definitions::{ROUTES, by_route};

#[test]
fn verdicts_agree_with_the_plain_definitions() {
    let mut telling = 0;
    let mut faulty = 0;
    for seed in seeds(150) {
        let spec = structured::spec(seed, false);
        let text = &spec.text;
        let expected = structured::Game::new(&spec).answers();
        let holding = |answer: &structured::Answer| {
            Some(answer.states.iter().filter(|it| it.1).map(|it| it.0.clone()).collect::<Vec<_>>())
        };
        let names =
            expected.as_ref().map_or(vec![None; 5], |all| all.iter().map(holding).collect());
        for route in ROUTES {
            let analysis = by_route(text, route);
            let diagnostics = analysis.diagnostics();
            assert_eq!(
                answers(&analysis),
                names,
                "seed {seed}, {route:?}: {diagnostics:?}\n{text}"
            );
            let has_error = diagnostics.iter().any(|it| it.code.severity() == Severity::Error);
            assert_eq!(
                has_error,
                expected.is_none(),
                "seed {seed}, {route:?}: {diagnostics:?}\n{text}"
            );
        }
        faulty += usize::from(expected.is_none());
        let is_telling =
            |it: &&structured::Answer| it.states.iter().any(|state| state.1 != it.states[0].1);
        telling += expected.iter().flatten().filter(is_telling).count();
    }
    assert!(
        telling > 200 && faulty > 3,
        "{telling} checks tell states apart, and {faulty} specs have errors"
    );
}

#[test]
fn every_feature_copes_with_random_specs() {
    for seed in seeds(12) {
        let text = structured::spec(seed, false).text;
        exercise::parser(&text);
        exercise::formatter(&text);
        exercise::analysis(&text, (0..text.len()).step_by(7));
    }
}

const GAME: &str = "agents 3\nconst w = [4, 4, 2]\nstate s[x: 0..3, h[i in all]: 0..2, m: {on, off}] {\n  actions a, c[j in 1..2]\n  label p if x > w[3]\n  label q[i in all] if h[i] > 0\n";

/// For each text, its errors with their first fix, which must then leave no error of that kind.
fn errors(texts: &[&str], expected: Expect) {
    let shown = texts.iter().map(|added| {
        let text = match added.split_once(" ¦ ") {
            Some((items, rest)) => format!("{GAME}  {items}\n}}\n{rest}"),
            None => (*added).to_owned(),
        };
        let errors = analyse(&text)
            .diagnostics()
            .into_iter()
            .filter(|it| it.code.severity() == Severity::Error);
        let lines = errors.map(|it| {
            let fix = it.fixes.first().map(|fix| {
                let mut mended = text.clone();
                fix.edits
                    .iter()
                    .rev()
                    .for_each(|edit| mended.replace_range(edit.span.range(), &edit.text));
                let left = analyse(&mended).diagnostics();
                assert!(left.iter().all(|other| other.code != it.code), "{mended}\n{left:?}");
                format!(" ⇒ {}", fix.edits[0].text.trim_end())
            });
            format!(
                "    {} [{}] {}{}\n",
                it.code.as_str(),
                &text[it.span.range()],
                it.message,
                fix.unwrap_or_default()
            )
        });
        format!("{added}\n{}", lines.collect::<String>())
    });
    expected.assert_eq(&shown.collect::<String>());
}

#[test]
fn bad_input_gets_one_error() {
    errors(
        &[
            " ¦ const f(n) = n = 0 ? 1 : n * f(n - 1) check {x > f(2)}",
            "let u = v + 1 let v = u when u > 0 -> stay ¦ ",
            "label r if !r ¦ ",
            " ¦ formula f(i) = <<i>> X f(i) check f(1)",
            " ¦ const f(n) = n check {x > f(1, 2)}",
            " ¦ formula f(C) = <<C>> X p check f",
            " ¦ check q",
            " ¦ check q[4]",
            " ¦ check {h[1, 2] > 0}",
            " ¦ check {h > 0}",
            " ¦ const k = w[4] check {x > k}",
            "label r[i in all] if h[i + 1] > 0 ¦ ",
            "-> s[x: w[#a] mod 4] ¦ ",
            "-> s[h[x]: 0] ¦ ",
            " ¦ check forall(i in all: {1 / (w[i] - 2) > x})",
            " ¦ check forall(i in 1..4: <<i>> X p)",
            "-> s[x: m + 1] ¦ ",
            "-> s[m: 0] ¦ ",
            "when m = red -> stay ¦ state t[colour: {red, blue}]",
            "-> s[h: [0, 1]] ¦ ",
            "-> s[y: 0] ¦ ",
            "-> t[x: 0] ¦ state t[x: 0..1, y: 2..3]",
            "-> s[x: x + 1] | stay ¦ ",
            "let n = #a label r if n > 0 ¦ ",
            "actions d, e[i in all] for i ¦ ",
            " ¦ norm n { forbid c[1, 2] } check <1> p",
            " ¦ reachable assert p at s[x: 1]",
            "agents 1_000_000_000 state s[h[i in all]: 0..1] { label p[i in all] } check forall(i in all: p[i])",
            "agents 1000 state s check forall(i in all, j in all, k in all: {i + j > k})",
            "agents 1 state s[h[i in 1..40]: 0..9] { actions a -> s[h[1]: h[2] * h[3] * h[4] * h[5] * h[6] * h[7] * h[8] * h[9] mod 7] } check true",
        ],
        expect![[r#"
             ¦ const f(n) = n = 0 ? 1 : n * f(n - 1) check {x > f(2)}
                cycle [f] `f` is defined in terms of itself; there is no recursion, but `sum`, `forall` and the like repeat
            let u = v + 1 let v = u when u > 0 -> stay ¦ 
                cycle [u] `u` is defined in terms of itself, through `v`
            label r if !r ¦ 
                cycle [r] `r` is defined in terms of itself
             ¦ formula f(i) = <<i>> X f(i) check f(1)
                cycle [f] `f` is defined in terms of itself; there is no recursion, but `sum`, `forall` and the like repeat
             ¦ const f(n) = n check {x > f(1, 2)}
                type [f(1, 2)] `f` takes 1 argument, but has 2
             ¦ formula f(C) = <<C>> X p check f
                type [f] `f` takes 1 argument, but has none
             ¦ check q
                type [q] `q` takes 1 index, but has none
             ¦ check q[4]
                no-such-index [q[4]] no state has a label `q[4]`
             ¦ check {h[1, 2] > 0}
                type [h[1, 2]] `h` takes 1 index, but has 2
             ¦ check {h > 0}
                type [h] a number is needed here, but this is a table of numbers; pick an entry with an index, as in `h[1]`
             ¦ const k = w[4] check {x > k}
                no-such-index [w[4]] `w` has no index 4: its indices are 1..3
            label r[i in all] if h[i + 1] > 0 ¦ 
                no-such-index [h[i + 1]] `h` has no index 4 for `i` = 3 at `s[0,[0,0,0],on]`: its indices are 1..3
            -> s[x: w[#a] mod 4] ¦ 
                no-such-index [w[#a]] this index is outside `w` at `s[0,[0,0,0],on]` when #a = 0: its indices are 1..3
            -> s[h[x]: 0] ¦ 
                no-such-index [h[x]] this index is outside `h` at `s[0,[0,0,0],on]`: its indices are 1..3
             ¦ check forall(i in all: {1 / (w[i] - 2) > x})
                arithmetic [1 / (w[i] - 2)] this divides by zero for `i` = 3 at `s[0,[0,0,0],on]`
             ¦ check forall(i in 1..4: <<i>> X p)
                no-such-agent [i] there is no agent 4 for `i` = 4: the agents are 1..3
            -> s[x: m + 1] ¦ 
                type [m] a number is needed here, but this is a named value; such values can only be compared, with `=` and `!=`
            -> s[m: 0] ¦ 
                type [0] a named value is needed here, but this is a number
            when m = red -> stay ¦ state t[colour: {red, blue}]
                type [m = red] these are never equal: one is `on` or `off`, and the other `red`
            -> s[h: [0, 1]] ¦ 
                no-such-index [[0, 1]] this has 2 values, but the array has 3
            -> s[y: 0] ¦ 
                unknown-name [y] the state `s` has no parameter `y`; did you mean `x`? ⇒ x
            -> t[x: 0] ¦ state t[x: 0..1, y: 2..3]
                no-such-state [t[x: 0]] this gives no value for `y`, and `s` has no such parameter to keep it from; add one, as in `y: 2` ⇒ y: 2,
            -> s[x: x + 1] | stay ¦ 
                no-such-state [s[x: x + 1]] there is no state `s[4,[0,0,0],on]` for `s[3,[0,0,0],on]` to go to when chance picks target 1: the range of `x` is 0..3
            let n = #a label r if n > 0 ¦ 
                type [n] `n` reads counts, so it can stand only where a count can: in a rule, and not after `of`
            actions d, e[i in all] for i ¦ 
                unknown-name [i] `i` has no value here; a binder serves the `for` and the `if` of the one name that has it, so give the others a line of their own
             ¦ norm n { forbid c[1, 2] } check <1> p
                type [c[1, 2]] `c` takes 1 index, but has 2
             ¦ reachable assert p at s[x: 1]
                no-such-state [s[x: 1]] no play from an initial state reaches a state that is named here, so with `reachable` there is none
            agents 1_000_000_000 state s[h[i in all]: 0..1] { label p[i in all] } check forall(i in all: p[i])
                limit [all] this has 1,000,000,000 values, and the limit is 100,000: binders are for few agents. For many, count with `#a` and `size`, and give each agent a state of its own with `local`
            agents 1000 state s check forall(i in all, j in all, k in all: {i + j > k})
                limit [i + j] written out, the binders, functions and `let`s pass the limit of 2,000,000 parts here; binders are for few agents. For many, count with `#a` and `size`, and give each agent a state of its own with `local`
            agents 1 state s[h[i in 1..40]: 0..9] { actions a -> s[h[1]: h[2] * h[3] * h[4] * h[5] * h[6] * h[7] * h[8] * h[9] mod 7] } check true
                limit [s] the game has about 10^40 states, which is past the limit of 10,000,000 for a list, and its decision diagrams outgrow the budget; raise the budget with `--budget` or the setting `nchatl.budget`. With `reachable`, only the states that play can reach count ⇒ reachable
        "#]],
    );
}

#[test]
fn first_tries_are_told_what_to_write() {
    errors(
        &[
            " ¦ check <<1>> G (x > 0)",
            " ¦ check <<1>> F h[1] + 1 = 2 & p",
            " ¦ check p & 2 < x",
            " ¦ check forall i in all: q[i]",
            "when exists i in all: h[i] > 0 -> stay else -> stay ¦ ",
            "const k = 2 ¦ ",
            "x' = 3 - x ¦ ",
            "-> (x' = 3 - x) ¦ ",
            "-> s[x' = 3 - x] ¦ ",
            "label r if x ^ 2 > 3 ¦ ",
            "agents {ann, bo} state s[h[i in all]: 0..1] { label p if ann.h > 0 }",
            " ¦ check K(1, p)",
            " ¦ check K(1, <<1>> X p)",
            " ¦ check <<1>> F x",
            " ¦ require a",
        ],
        expect![[r#"
             ¦ check <<1>> G (x > 0)
                syntax [(x > 0)] in a formula, a condition on the state stands in braces; write `{x > 0}` ⇒ {x > 0}
             ¦ check <<1>> F h[1] + 1 = 2 & p
                syntax [h[1] + 1 = 2] in a formula, a condition on the state stands in braces; write `{h[1] + 1 = 2}` ⇒ {h[1] + 1 = 2}
             ¦ check p & 2 < x
                syntax [2 < x] in a formula, a condition on the state stands in braces; write `{2 < x}` ⇒ {2 < x}
             ¦ check forall i in all: q[i]
                syntax [forall i in all: q[i]] `forall` needs brackets around its binder and its body; write `forall(i in all: q[i])` ⇒ forall(i in all: q[i])
            when exists i in all: h[i] > 0 -> stay else -> stay ¦ 
                syntax [exists i in all: h[i] > 0] `exists` needs brackets around its binder and its body; write `exists(i in all: h[i] > 0)` ⇒ exists(i in all: h[i] > 0)
            const k = 2 ¦ 
                syntax [const] `const` belongs outside the states; inside one, write `let` ⇒ let
            x' = 3 - x ¦ 
                syntax [x' = 3 - x] a rule's target gives the next value of a parameter; write `-> s[x: 3 - x]` ⇒ -> s[x: 3 - x]
            -> (x' = 3 - x) ¦ 
                syntax [(x' = 3 - x)] a rule's target gives the next value of a parameter; write `s[x: 3 - x]` ⇒ s[x: 3 - x]
            -> s[x' = 3 - x] ¦ 
                unknown-name [x'] there is no constant, agent or coalition called `x'`; for the next value of `x`, write `x: …` ⇒ x:
            label r if x ^ 2 > 3 ¦ 
                syntax [x ^ 2] there are no powers; write `x * x` ⇒ x * x
            agents {ann, bo} state s[h[i in all]: 0..1] { label p if ann.h > 0 }
                syntax [ann.h] what each agent has is an array of the state, declared as `h[i in all]: …`; write `h[ann]` ⇒ h[ann]
             ¦ check K(1, p)
                unknown-name [K] there is no knowledge operator, since every agent sees the whole state; write the formula without `K`
             ¦ check K(1, <<1>> X p)
                syntax [K] there is no knowledge operator, since every agent sees the whole state; write the formula without `K`
             ¦ check <<1>> F x
                unknown-name [x] there is no proposition or formula called `x`; in a formula, a condition on the state stands in braces, as in `{x}` or `{x > 0}`
             ¦ require a
                syntax [require] `require` belongs inside a norm, as in `norm rules { require a }`
        "#]],
    );
}

#[test]
fn no_new_word_is_reserved() {
    let words = "let bool stay require reachable sum count forall exists local become after";
    for word in words.split(' ') {
        let text = "const W = 1 agents 2 state W[i: W..W + 1] { label W\nactions W, b\nwhen #W > W -> W[W]\nelse -> W[i] }\n\
            state t { label\nW -> t }\ninitial W\nnorm W { forbid W at W if i > W }\ncheck W: <W> <<W>> X W under W\nassert\nW at\nW\ncheck [[W]] F W";
        let [renamed, plain] = [word, "plain"].map(|name| analyse(&text.replace('W', name)));
        let titles = |analysis: &nchatl_analysis::Analysis| {
            analysis.checks().into_iter().map(|it| it.title).collect::<Vec<_>>().join(" ")
        };
        assert!(!titles(&plain).contains("not checked"), "{:?}", plain.diagnostics());
        assert_eq!(
            titles(&renamed),
            titles(&plain).replace("plain", word),
            "{:?}",
            renamed.diagnostics()
        );
    }
}

#[test]
fn an_edit_to_a_formula_does_not_explore_again() {
    let text = read("tests/cases/structured/gossip.nchatl");
    let mut memory = Memory::default();
    let explores = |text: &str, memory: &mut Memory| {
        let analysis = nchatl_analysis::Analysis::new(
            nchatl_analysis::Spec::new(text, &[]),
            Settings::default(),
        );
        let reached = std::sync::atomic::AtomicUsize::new(0);
        let note = |count| reached.store(count, std::sync::atomic::Ordering::Relaxed);
        assert!(analysis.run_reporting(memory, &Cancel::default(), &note, &|_| ()));
        reached.into_inner()
    };
    assert_eq!(explores(&text.replace("n = 4", "n = 5"), &mut memory), 467);
    assert_eq!(
        explores(&text.replace("n = 4", "n = 5").replace("<<1>> F", "<<2>> G"), &mut memory),
        0
    );
}

#[test]
fn a_billion_agents_lose_nothing_by_structure() {
    let text = "agents 1_000_000_000 const needed = [30%, 60%] const spare(k) = k - 10% reachable
        state s[phase: {calm, tense}, done: bool] {
          let support = #yes - #no
          actions yes, no, idle
          when support >= needed[phase = calm ? 1 : 2] -> s[done: true]
          when spare(#no) > 0 -> s[phase: tense] | stay
          else -> stay
        }
        check <<1 .. 65%>> X {done} check <<1 .. 65% - 1>> X {done} check <<1 .. 80%>> X {done}";
    let analysis = analyse_with(
        text,
        Settings { budget: 200_000, ..Settings::default() },
        &mut Memory::default(),
    );
    let counts: Vec<_> =
        answers(&analysis).into_iter().map(|states| states.map(|it| it.len())).collect();
    assert_eq!(counts, [Some(3), Some(2), Some(4)], "{:?}", analysis.diagnostics());
}

/// What `feature` gives at the start of the last occurrence of each needle.
fn at_each(
    path: &str,
    needles: &[&str],
    feature: impl Fn(&nchatl_analysis::Analysis, usize) -> String,
) -> String {
    let text = read(format!("tests/cases/structured/{path}.nchatl"));
    let analysis = analyse(&text);
    needles
        .iter()
        .map(|needle| format!("── {needle}\n{}\n", feature(&analysis, text.rfind(needle).unwrap())))
        .collect()
}

#[test]
fn hovers_show_what_things_come_to() {
    let hover = |analysis: &_, offset| {
        features::hover(analysis, offset, &Cancel::default())
            .unwrap()
            .plain_text()
            .replace("\n\n", "\n")
    };
    let standoff = at_each(
        "standoff",
        &["living \\", "sum(", "shoot[1]", "alive[2]", "survives(i))", "<<i>>", "require"],
        hover,
    );
    let tunnel = at_each("tunnel", &["| track", "away, away", "bool", "{lamp}"], hover);
    expect![[r#"
        ── living \
        let living = {i in all if h[i] > 0}
        `living` comes to `(h[1] > 0 ? {1} : {}) | (h[2] > 0 ? {2} : {}) | (h[3] > 0 ? {3} : {})`, which at `duel[[2,2,2]]` is `{1..3}`.
        ── sum(
        `sum(i in S: e)` adds up e for each i in a range or a set of agents.
        `sum(i in all: h[i])` comes to `h[1] + h[2] + h[3]`, which at `duel[[2,2,2]]` is `6`.
        ── shoot[1]
        actions shoot[j in all] for living \ j if alive[j]
        `shoot` is an action of `duel`. In a rule, `#shoot` is how many agents play it.
        It is a family, and its bare name means them all: `shoot[1]`, `shoot[2]` and `shoot[3]`.
        ── alive[2]
        label alive[i in all] if h[i] > 0
        `alive` is a family of propositions: `alive[1]`, `alive[2]` and `alive[3]`.
        `True initially · holds at <duel if h[2] >= 1> (18 of 27 states)`
        ── survives(i))
        formula survives(i) = <<i>> G alive[i]
        Not checked: its answer depends on a binder or an argument; ask about the check that gives the values.
        ── <<i>>
        Ability `<<i>>`
        These agents have a joint strategy for what follows, whatever the others do.
        ── require
        `require`: agents who comply, and are offered one of these actions, play no other.
        ── | track
        `|`: chance picks one of these targets, after everyone has moved. It works against every coalition.
        ── away, away
        train[t in all]: {away, waiting, inside}
        A named value. It can be compared, with `=` and `!=`.
        ── bool
        `bool`: a parameter that is `false` or `true`.
        ── {lamp}
        `{`: a condition on the state. It is false in states that lack a name that it reads.
        `True initially · holds at <track if lamp> (9 of 18 states)`
        ── weight[j]
        const weight = [4, 4, 4, 2, 2, 1]
        Weighted voting. The names here were all legal before they became keywords.
        `weight` = `[4, 4, 4, 2, 2, 1]`
        ── max(
        `max(i in S: e)` is the greatest value of e.
        `max(j in all: weight[j])` comes to 4.
        ── stay

        state stay
        - Actions: none
        - Successors: `stay`
        - 1 profile against 1 action tuple
        - Anonymous: only how many play each action matters
    "#]].assert_eq(
        &(standoff + &tunnel + &at_each("council", &["weight[j]", "max(", "stay\n"], hover)),
    );
}

#[test]
fn explanations_name_binders_and_chance() {
    let explain = |analysis: &_, offset| {
        let lines = why::explain(analysis, offset, None, false, &Cancel::default()).unwrap().lines;
        lines
            .iter()
            .map(|line| format!("{}{}", "  ".repeat(line.depth), line.text))
            .collect::<Vec<_>>()
            .join("\n")
    };
    expect![[r#"
        ── keep_lit
        `<<all>> G {lamp}` fails at `track[[away,away],true]`: `all` (agents east, west; 2 of 2) cannot ensure that `{lamp}` is always true.
          At `track[[away,away],true]`, one reply beats every move: chance picks `track[train[t in all]: next(t), lamp: false]`. If, say, agents east, west play `idle`, play goes to `track[[away,away],false]`.
          `{lamp}` fails at `track[[away,away],false]`.
        ── served
        `<all> <<east>> F {train[east] = inside}` holds at `track[[away,away],true]`: with `all` (agents east, west; 2 of 2) complying with the norm `priority`, agent east can ensure that `{train[east] = inside}` is eventually true.
          While `train[west] != inside`, agent east plays `go`.
        ── anyone
        `exists(i in all: survives(i))` fails at `duel[[2,2,2]]`: every part fails.
          `survives(i)` for `i` = 1 fails at `duel[[2,2,2]]`: `i` (agent 1, 1 of 3) cannot ensure that `alive[i]` for `i` = 1 is always true.
            At `duel[[2,2,2]]`, one reply beats every move: agents 2..3 play `shoot[1]`. If, say, agent 1 plays `wait`, play goes to `duel[[0,2,2]]`.
            `alive[i]` for `i` = 1 fails at `duel[[0,2,2]]`.
          `survives(i)` for `i` = 2 fails at `duel[[2,2,2]]`: `i` (agent 2, 1 of 3) cannot ensure that `alive[i]` for `i` = 2 is always true.
            At `duel[[2,2,2]]`, one reply beats every move: agents 1, 3 play `shoot[2]`. If, say, agent 2 plays `wait`, play goes to `duel[[2,0,2]]`.
            `alive[i]` for `i` = 2 fails at `duel[[2,0,2]]`.
          `survives(i)` for `i` = 3 fails at `duel[[2,2,2]]`: `i` (agent 3, 1 of 3) cannot ensure that `alive[i]` for `i` = 3 is always true.
            At `duel[[2,2,2]]`, one reply beats every move: agents 1..2 play `shoot[3]`. If, say, agent 3 plays `wait`, play goes to `duel[[2,2,0]]`.
            `alive[i]` for `i` = 3 fails at `duel[[2,2,0]]`.
    "#]].assert_eq(
        &(at_each("tunnel", &["keep_lit", "served"], explain)
            + &at_each("standoff", &["anyone"], explain)),
    );
}

#[test]
fn renaming_follows_scopes() {
    let renamed = |text: &str, name| {
        let mut plain = text.replace('$', "");
        let edits = features::rename(analyse(&plain).spec(), text.find('$').unwrap(), name)?;
        edits.iter().rev().for_each(|edit| plain.replace_range(edit.span.range(), &edit.text));
        Ok::<_, String>(plain)
    };
    let binders = "const k = sum($i in 1..2: i + sum(j in 1..i: j)) + sum(i in 1..2: i)";
    assert_eq!(
        renamed(binders, "n").unwrap(),
        "const k = sum(n in 1..2: n + sum(j in 1..n: j)) + sum(i in 1..2: i)"
    );
    assert_eq!(renamed(binders, "j").unwrap_err(), "`j` is already the name of a binder");
    let shared = "state s[$x: 0..1] state t[x: 0..1, y: 0..1] { -> s[x: 1 - x] } check {x > 0}";
    assert_eq!(renamed(shared, "z").unwrap(), shared.replace('$', "").replace('x', "z"));
    assert!(renamed(shared, "y").is_err());
    assert!(renamed("state $s { -> stay }", "stay").is_err());
}

#[test]
fn completion_knows_the_new_places() {
    let offered = |added: &str| {
        let text = format!("{GAME}  let k = 1\n  {added}");
        let items =
            features::completions(analyse(&text.replace('$', "")).spec(), text.find('$').unwrap())
                .items;
        format!(
            "{added}: {}\n",
            items.into_iter().take(12).map(|it| it.label).collect::<Vec<_>>().join(" ")
        )
    };
    let places = [
        "$ }",
        "-> $ }",
        "let v = sum(z in all: $) }",
        "} check {$}",
        "} check forall(z in all: $)",
        "} norm n { require $ }",
        "} initial s if $",
    ];
    expect![[r#"
        $ }: when else actions label let become
        -> $ }: s stay
        let v = sum(z in all: $) }: #a #c x h m z w on off k v p
        } check {$}: x h m w on off k p q min max abs
        } check forall(z in all: $): p q @s <C> ψ <<C>> X ψ <<C>> G ψ <<C>> F ψ <<C>> (φ U ψ) [[C]] X ψ [[C]] G ψ [[C]] F ψ [[C]] (φ U ψ)
        } norm n { require $ }: a c
        } initial s if $: x h m w on off k p q min max abs
    "#]].assert_eq(&places.map(offered).concat());
}
