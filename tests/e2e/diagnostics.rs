//! Each kind of fault: its one error, its words, and which checks keep their answers.

use expect_test::{Expect, expect};
use nchatl_test_support::analyse;

const GAME: &str = "agents 4\nstate q { label p actions a, b }\n";

/// For each text, what its diagnostics point at and say, then its lenses.
fn check(start: &str, texts: &[&str], expected: Expect) {
    let shown = texts.iter().map(|added| {
        let text = format!("{start}{added}");
        let analysis = analyse(&text);
        let diagnostics = analysis.diagnostics().into_iter().map(|it| {
            format!("    {} [{}] {}\n", it.code.as_str(), &text[it.span.range()], it.message)
        });
        let lenses = analysis.checks().into_iter().map(|check| format!("    > {}\n", check.title));
        format!("{}\n{}", added.replace('\n', "⏎"), diagnostics.chain(lenses).collect::<String>())
    });
    expected.assert_eq(&shown.collect::<String>());
}

#[test]
fn names() {
    check(
        GAME,
        &[
            "check q",
            "coalition C = 1 check C",
            "state r { actions c when c > 1 -> q else -> q } initial r",
            "state r { -> nowhere } check p",
            "norm e { forbid c } check p under e",
            "state r norm e { forbid a at q, r } check <1> p",
            "state s[i: 0..j, j: 0..1]",
            "state s[i: 0..1] { actions a, b } norm e { forbid a at s, q if i = 0 } check <1> p",
            "const k = flor(1)",
            "coalition crew = 1 check <<crwe>> X p",
            "const k = 1 const k = 2 check <<k>> X p check p",
            "formula p = true check p check true",
            "const i = 1 state s[i: 0..1] check <<i>> X p",
            "check c: p check c: p",
            "agents 5 check p",
        ],
        expect![[r#"
            check q
                unknown-name [q] there is no proposition or formula called `q`; for the state, write `@q`
                > not checked: this check has an error
            coalition C = 1 check C
                unused [C] the coalition `C` is never used
                unknown-name [C] there is no proposition or formula called `C`; that is the name of a coalition
                > not checked: this check has an error
            state r { actions c when c > 1 -> q else -> q } initial r
                unknown-name [c] there is no constant, agent or coalition called `c`; for how many play the action, write `#c`
            state r { -> nowhere } check p
                unknown-name [nowhere] there is no state called `nowhere`
                > not checked: the game has an error
            norm e { forbid c } check p under e
                unknown-name [c] no state declares an action `c`; did you mean `a`?
                useless-under [under e] nobody complies in this formula, so the norm makes no difference; `<C>` makes C comply
                > not checked: the norm `e` has an error
            state r norm e { forbid a at q, r } check <1> p
                no-rules [q] `q` has actions but no rules, so it loops whatever is played
                unreachable-state [r] no play from an initial state reaches `r`
                unknown-name [a] the state `r` declares no action `a`
                > not checked: the norm `e` has an error
            state s[i: 0..j, j: 0..1]
                unknown-name [j] there is no constant, agent or coalition called `j`; a state's own name is known in that state, in braces in a formula, and after an `at` or `initial` whose states all have it
            state s[i: 0..1] { actions a, b } norm e { forbid a at s, q if i = 0 } check <1> p
                no-rules [q] `q` has actions but no rules, so it loops whatever is played
                no-rules [s] `s` has actions but no rules, so it loops whatever is played
                unreachable-state [s] no play from an initial state reaches `s`
                unknown-name [i] there is no constant, agent or coalition called `i`; a state's own name is known in that state, in braces in a formula, and after an `at` or `initial` whose states all have it
                > not checked: the norm `e` has an error
            const k = flor(1)
                unknown-name [flor] there is no function called `flor`; there are `min`, `max`, `abs`, `floor`, `ceil` and `size`
            coalition crew = 1 check <<crwe>> X p
                unknown-name [crwe] there is no constant, agent or coalition called `crwe`; did you mean `crew`?
                > not checked: this check has an error
            const k = 1 const k = 2 check <<k>> X p check p
                duplicate-name [k] `k` is already the name of a constant
                > not checked: it uses `k`, which has an error
                > holds at <q>
            formula p = true check p check true
                duplicate-name [p] `p` is already the name of a proposition
                > not checked: it uses `p`, which has an error
                > holds at <q>
            const i = 1 state s[i: 0..1] check <<i>> X p
                duplicate-name [i] `i` is already the name of a constant
                > not checked: the game has an error
            check c: p check c: p
                duplicate-name [c] `c` is already the name of a check
                > holds at <q>
                > not checked: this check has an error
            agents 5 check p
                duplicate-name [agents] the agents are already declared; a spec has one `agents` line
                > not checked: the game has an error
        "#]],
    );
}

#[test]
fn types_cycles_and_arithmetic() {
    check(
        GAME,
        &[
            "const k = all + 1",
            "const k = true | 1 | 2",
            "const k = abs(1, 2)",
            "state r { actions a label s if #a > 0 }",
            "state r { actions a when #a of (#a) = 1 -> r }",
            "const a = b + c const b = a const c = a check <<c>> X p check p",
            "formula f = g formula g = !f formula h = f check h check p",
            "const k = 1 / 0 check <<k>> X p",
            "const k = 1000000000000000000000 * 1000000000000000000000",
            "const k = false & 1 / 0 > 0 check <<(k ? 9 : 1)>> X p",
            "check <<0>> X p check <<5..4>> X p",
            "state s[i: 0..2, j: 0..i / 2]",
            "state s[i: 0..2] { label r if 1 / i > 0 }",
        ],
        expect![[r#"
            const k = all + 1
                type [all] a number is needed here, but this is a set of agents; `size(…)` counts its members
            const k = true | 1 | 2
                type [1] a truth value is needed here, but this is a number; compare it with something, as in `#a > 0`
            const k = abs(1, 2)
                type [abs(1, 2)] `abs` takes one argument, but has 2
            state r { actions a label s if #a > 0 }
                type [#a] a count can stand only in the guard or the target of a rule or the `if` of a `become`, and not after `of`
            state r { actions a when #a of (#a) = 1 -> r }
                type [#a] a count can stand only in the guard or the target of a rule or the `if` of a `become`, and not after `of`
            const a = b + c const b = a const c = a check <<c>> X p check p
                cycle [a] `a` is defined in terms of itself, through `b`
                > not checked: it uses `c`, which has an error
                > holds at <q>
            formula f = g formula g = !f formula h = f check h check p
                cycle [f] `f` is defined in terms of itself, through `g`
                > not checked: it uses `h`, which has an error
                > holds at <q>
            const k = 1 / 0 check <<k>> X p
                arithmetic [1 / 0] this divides by zero
                > not checked: it uses `k`, which has an error
            const k = 1000000000000000000000 * 1000000000000000000000
                arithmetic [1000000000000000000000 * 1000000000000000000000] this number is too large: the limit is 10^36 for each part of a fraction, and 10^18 for a parameter
            const k = false & 1 / 0 > 0 check <<(k ? 9 : 1)>> X p
                > holds at <q>
            check <<0>> X p check <<5..4>> X p
                no-such-agent [0] there is no agent 0: the agents are 1..4
                > not checked: this check has an error
                > holds at <q>
            state s[i: 0..2, j: 0..i / 2]
                not-whole [i / 2] a whole number is needed here, but this is 1/2 when i = 1; round it with `floor` or `ceil`
            state s[i: 0..2] { label r if 1 / i > 0 }
                arithmetic [1 / i] this divides by zero at `s[0]`
        "#]],
    );
}

#[test]
fn games() {
    check(
        "",
        &[
            "",
            "state q check true",
            "agents 2 check true",
            "agents 0 state q",
            "agents 50% state q check true",
            "const n = size(all) agents n state q",
            "agents 2 state s[i: 0..2] { -> s } check @s[3] check @s[1, 1]",
            "agents 2 state s[i: 0..2] { when i < 2 -> s[i + 1] } check true",
            "agents 2 state s[i: 0..2] { -> s[i + 1] } initial s[7]",
            "agents 2 state s[i: 0..2] { actions a, b -> s[#a / 2] }",
            "agents 2 state s[i: 0..2] { actions a, b when i > 0 & #a of i = 1 -> s[0] else -> s[1] } check <<1>> X @s[0]",
            "agents 2 state s[i: 0..2] { actions a for i }",
            "agents 1_000_000_000 state q { actions a, b when 1 / #a > 0 -> q else -> q }",
            "agents 1_000_000_000 state q { actions a, b when #a * #b > 7 -> q else -> q } check true",
        ],
        expect![[r#"

            state q check true
                no-such-agent [state] the game has no agents; declare them, as in `agents 10`
                > not checked: the game has an error
            agents 2 check true
                no-such-state [check] the game has no states; declare one, as in `state q0`
                > not checked: this check has an error
            agents 0 state q
                no-such-agent [0] a game needs at least one agent, but this is 0
            agents 50% state q check true
                cycle [50%] this depends on the number of agents, which is defined in terms of it
                > not checked: the game has an error
            const n = size(all) agents n state q
                cycle [all] this depends on the number of agents, which is defined in terms of it
            agents 2 state s[i: 0..2] { -> s } check @s[3] check @s[1, 1]
                no-such-state [s] `s` is a family; name one of its states, as in `s[i]`
                no-such-state [s[3]] there is no state `s[3]`: the range of `i` is 0..2
                no-such-state [s[1, 1]] `s[i]` has 1 parameter, but this gives 2
                > not checked: this check has an error
                > not checked: this check has an error
            agents 2 state s[i: 0..2] { when i < 2 -> s[i + 1] } check true
                missing-transition [s] no rule says where `s[2]` goes; add one, or an `else`
                > not checked: the game has an error
            agents 2 state s[i: 0..2] { -> s[i + 1] } initial s[7]
                no-such-state [s[i + 1]] there is no state `s[3]` for `s[2]` to go to: the range of `i` is 0..2
                no-such-state [s[7]] there is no state `s[7]`: the range of `i` is 0..2
            agents 2 state s[i: 0..2] { actions a, b -> s[#a / 2] }
                not-whole [#a / 2] a whole number is needed here, but this is 1/2 at `s[0]` when #a = 1; round it with `floor` or `ceil`
            agents 2 state s[i: 0..2] { actions a, b when i > 0 & #a of i = 1 -> s[0] else -> s[1] } check <<1>> X @s[0]
                > holds at <s[1]>
            agents 2 state s[i: 0..2] { actions a for i }
                no-such-agent [i] there is no agent 0 at `s[0]`: the agents are 1..2
            agents 1_000_000_000 state q { actions a, b when 1 / #a > 0 -> q else -> q }
                arithmetic [1 / #a] this divides by zero at `q` when #a = 0
            agents 1_000_000_000 state q { actions a, b when #a * #b > 7 -> q else -> q } check true
                limit [when #a * #b > 7 -> q] at `q`, the rule `when #a * #b > 7 -> q` is not linear in the counts, and trying every profile of 1000000000 agents is over the budget; make it linear, use fewer agents, or raise the budget with `--budget` or the setting `nchatl.budget`
                > not checked: at `q`, the rule `when #a * #b > 7 -> q` is not linear in the counts, and trying every profile of 1000000000 agents is over the budget; make it linear, use fewer agents, or raise the budget with `--budget` or the setting `nchatl.budget`
        "#]],
    );
}

#[test]
fn norms() {
    check(
        GAME,
        &[
            "norm e { forbid a } norm f { forbid b for 2..3 } check <1> p under e, f check <1> p under f check <2> p under f, e",
            "norm e { forbid a, b } check <1> p",
            "norm e { forbid a for 5 } norm f {} check <1> p under e check <1> p under f check p",
            "norm e {} norm f {} formula g = <1> p check g check p",
        ],
        expect![[r#"
            norm e { forbid a } norm f { forbid b for 2..3 } check <1> p under e, f check <1> p under f check <2> p under f, e
                no-legal-action [under e, f] together, `e` and `f` leave agents 2..3 no legal action at `q`
                > not checked: together, `e` and `f` leave agents 2..3 no legal action at `q`
                > holds at <q>
                > not checked: together, `e` and `f` leave agents 2..3 no legal action at `q`
            norm e { forbid a, b } check <1> p
                no-legal-action [forbid a, b] with this ban, `e` leaves agents 1..4 no legal action at `q`
                > not checked: the norm `e` has an error
            norm e { forbid a for 5 } norm f {} check <1> p under e check <1> p under f check p
                no-such-agent [5] there is no agent 5 at `q`: the agents are 1..4
                > not checked: the norm `e` has an error
                > holds at <q>
                > holds at <q>
            norm e {} norm f {} formula g = <1> p check g check p
                ambiguous-norm [g] this formula uses compliance, but with which norm: `e` or `f`? Say so with `under`
                > not checked: this check has an error
                > holds at <q>
        "#]],
    );
}

#[test]
fn what_a_syntax_error_may_hide_stays_silent_and_unanswered() {
    check(
        GAME,
        &[
            "State r { label s } check s check p",
            "let k = 1\ncheck <<k>> X p check p",
            "const int k = 1 check <<k>> X p check p",
            "label s\ncheck s check p",
            "norm e {}\nforbid a\ncheck <1> p",
            "norm e { forbid a when true } norm f {} check <1> p under f check <1> p under e",
            "§\ncheck p",
            "check p\n  p\ncheck p",
            "check p /* state r",
            "# note\ncheck p -- a note\ncheck p",
            "check p\n-- note",
            "state r\nstart r\nassert p",
            "state r\ninit: r\nassert p",
            "state r -- the end\nassert p; at r",
        ],
        expect![[r#"
            State r { label s } check s check p
                syntax [State] `State` is not a keyword; write `state`
                > not checked: the game has an error
                > not checked: the game has an error
            let k = 1⏎check <<k>> X p check p
                syntax [let] `let` is not a keyword here; write `const n = 10`, or inside a state `let x = …`
                > not checked: it depends on a statement that has an error
                > holds at <q>
            const int k = 1 check <<k>> X p check p
                syntax [int] constants have no declared type; remove `int`
                > not checked: it depends on a statement that has an error
                > holds at <q>
            label s⏎check s check p
                syntax [label] `label` belongs inside the braces of a state
                > not checked: the game has an error
                > not checked: the game has an error
            norm e {}⏎forbid a⏎check <1> p
                syntax [forbid] `forbid` belongs inside a norm, as in `norm rules { forbid a }`
                > not checked: the norm `e` has an error
            norm e { forbid a when true } norm f {} check <1> p under f check <1> p under e
                syntax [when] `when` cannot follow `a` here
                > holds at <q>
                > not checked: the norm `e` has an error
            §⏎check p
                syntax [§] `§` (U+00A7) is not part of the language
                > holds at <q>
            check p⏎  p⏎check p
                syntax [p] an operator or a comma is missing between `p` and `p`
                > not checked: this check has an error
                > holds at <q>
            check p /* state r
                syntax [/*] this comment is never closed: add `*/`
                > not checked: the game has an error
            # note⏎check p -- a note⏎check p
                syntax [#] `#` does not start a comment; write `//`
                syntax [--] `--` does not start a comment; write `//`
                > holds at <q>
                > holds at <q>
            check p⏎-- note
                syntax [--] `--` does not start a comment; write `//`
                > holds at <q>
            state r⏎start r⏎assert p
                syntax [start] `start` is not a keyword here; write `initial q0`
                > not checked: the game has an error
            state r⏎init: r⏎assert p
                syntax [init] `init` is not a keyword here; write `initial q0`
                > not checked: the game has an error
            state r -- the end⏎assert p; at r
                no-rules [q] `q` has actions but no rules, so it loops whatever is played
                unreachable-state [r] no play from an initial state reaches `r`
                syntax [--] `--` does not start a comment; write `//`
                syntax [at] the `;` before `at` ends the statement too early; remove it
                > not checked: this check has an error
        "#]],
    );
}

#[test]
fn warnings() {
    check(
        GAME,
        &[
            "const k = 1 coalition C = 1 formula f = p norm e {}",
            "state r { -> r } state s[i: 1..0]",
            "state r assert true at r",
            "state r { actions a, b when #a > 4 -> q else -> q -> r } initial r",
            "state s[i: 0..3] { when i = 3 -> q else -> s[i + 1] } initial s",
            "norm e { forbid a forbid a for 1 forbid b if false } check <1> p",
            "norm e {} check <> p under e",
            "state s[i: 1..0] assert false at s",
        ],
        expect![[r#"
            const k = 1 coalition C = 1 formula f = p norm e {}
                unused [k] the constant `k` is never used
                unused [C] the coalition `C` is never used
                unused [f] the formula `f` is never used
                unused [e] the norm `e` is never used; `<C>` in a check makes C comply with it
            state r { -> r } state s[i: 1..0]
                no-rules [q] `q` has actions but no rules, so it loops whatever is played
                unreachable-state [r] no play from an initial state reaches `r`
                unreachable-state [s] `s` has no states, as one of its ranges is empty
            state r assert true at r
                no-rules [q] `q` has actions but no rules, so it loops whatever is played
                > ✓ holds at <q,r>
            state r { actions a, b when #a > 4 -> q else -> q -> r } initial r
                no-rules [q] `q` has actions but no rules, so it loops whatever is played
                dead-rule [when #a > 4 -> q] this rule can never fire: no profile gets past the rules before it and meets its guard
                dead-rule [-> r] this rule can never fire: no profile gets past the rules before it and meets its guard
            state s[i: 0..3] { when i = 3 -> q else -> s[i + 1] } initial s
                no-rules [q] `q` has actions but no rules, so it loops whatever is played
            norm e { forbid a forbid a for 1 forbid b if false } check <1> p
                useless-ban [forbid a for 1] this ban has no effect: wherever it applies, those it binds lack the action or are already forbidden it
                useless-ban [forbid b if false] this ban has no effect: wherever it applies, those it binds lack the action or are already forbidden it
                > holds at <q>
            norm e {} check <> p under e
                useless-under [under e] nobody complies in this formula, so the norm makes no difference; `<C>` makes C comply
                > holds at <q>
            state s[i: 1..0] assert false at s
                unreachable-state [s] `s` has no states, as one of its ranges is empty
                no-start [s] `s` has no states, so an assertion here passes whatever it says
                > ✓ holds nowhere
        "#]],
    );
}

#[test]
fn a_failed_assertion_says_why() {
    check(
        "agents {even, odd}\nstate toss { actions heads, tails when #heads of even = #heads of odd -> same else -> apart }\n\
         state same { label match }\nstate apart { -> toss }\n",
        &[
            "assert <<even>> X match",
            "assert true & match at same, apart",
            "assert <<>> G !@apart",
            "assert [[all]] F match",
            "assert true <-> match",
            "assert true <-> match <-> true",
            "assert true -> @toss -> match",
            "norm e { forbid heads for even } assert <even> <<even>> X match",
        ],
        expect![[r#"
            assert <<even>> X match
                assertion-failed [assert <<even>> X match] the assertion fails at `toss`: agent even cannot ensure that `match` is true in the next state. At `toss`, the reply depends on the move: if, say, agent even plays `tails`, then agent odd plays `heads`, and play goes to `apart`
                > ✗ holds at <same>
            assert true & match at same, apart
                assertion-failed [assert true & match] the assertion fails at `apart`: `match` fails at `apart`
                > ✗ holds at <same>
            assert <<>> G !@apart
                assertion-failed [assert <<>> G !@apart] the assertion fails at `toss`: the empty coalition cannot ensure that `!@apart` is always true. At `toss`, if agent even plays `tails` and agent odd plays `heads`, play goes to `apart`
                > ✗ holds at <same>
            assert [[all]] F match
                assertion-failed [assert [[all]] F match] the assertion fails at `toss`: `all` (agents even, odd; 2 of 2) can ensure that `match` is always false: at `toss`, agent even plays `tails` and agent odd plays `heads`, which leads to `apart`
                > ✗ holds at <same>
            assert true <-> match
                assertion-failed [assert true <-> match] the assertion fails at `toss`: `true <-> match` fails at `toss`, as `true` holds but `match` fails
                > ✗ holds at <same>
            assert true <-> match <-> true
                assertion-failed [assert true <-> match <-> true] the assertion fails at `toss`: `true <-> match <-> true` fails at `toss`, as the number of its parts that fail, 1, is odd
                > ✗ holds at <same>
            assert true -> @toss -> match
                assertion-failed [assert true -> @toss -> match] the assertion fails at `toss`: `true -> @toss -> match` fails at `toss`
                > ✗ holds at <same,apart>
            norm e { forbid heads for even } assert <even> <<even>> X match
                assertion-failed [assert <even> <<even>> X match] the assertion fails at `toss`: with agent even complying, agent even cannot ensure that `match` is true in the next state. At `toss`, one reply beats every move: agent odd plays `heads`. If, say, agent even plays `tails`, play goes to `apart`
                > ✗ holds at <same>
        "#]],
    );
}
