use expect_test::{Expect, expect};

use crate::ast::{ExprKind, FormulaKind, Node};
use crate::{MAX_NESTING, parse};

/// The text with braces around each compound expression and formula.
fn grouping(text: &str) -> String {
    let tree = parse(text);
    assert!(tree.errors.is_empty(), "{text}: {:?}", tree.errors);
    let compound = Node::Statement(&tree.statements[0]).descendants().filter(|node| match node {
        Node::Expr(expr) => {
            matches!(
                expr.kind,
                ExprKind::Chain(..)
                    | ExprKind::Prefix(..)
                    | ExprKind::Range(..)
                    | ExprKind::Choice(..)
            )
        }
        Node::Formula(formula) => {
            !matches!(formula.kind, FormulaKind::Name(_) | FormulaKind::Group(_))
        }
        _ => false,
    });
    let mut marks: Vec<_> =
        compound.flat_map(|node| [(node.span().start(), '{'), (node.span().end(), '}')]).collect();
    marks.sort_unstable();
    let mut marked = text.to_owned();
    for (at, mark) in marks.into_iter().rev() {
        marked.insert(at, mark);
    }
    marked
}

/// Each text has exactly one error; shows the text it points at and its message.
fn errors(texts: &[&str], expected: Expect) {
    let lines = texts.iter().map(|text| {
        let tree = parse(format!("{text}\ncheck next: p"));
        let [error] = &tree.errors[..] else { panic!("{text}: {:#?}", tree.errors) };
        assert!(error.span.end() <= text.len(), "{text}: the error is on the next line");
        assert!(!tree.statements.last().unwrap().broken, "{text}: breaks its neighbour");
        format!(
            "{}\n    [{}] {}\n",
            text.replace('\n', "⏎"),
            tree.source(error.span),
            error.message
        )
    });
    expected.assert_eq(&lines.collect::<String>());
}

#[test]
fn precedence() {
    let texts = [
        "const c = a | b & !x < 1 + 2 * -3 .. 4 \\ d ? 1 : e ? 2 : 3",
        "check a <-> b -> c | d & !e",
        "check <A> <<B>> X p & q",
        "check <<G>> safe U goal | q",
        "check <<G>> (a | b) U c",
        "check <<G>> (a | b U c & d)",
        "check [[]] (G <<1>> p U q)",
        "check <<A>> (<<B>> X p U q)",
    ];
    expect![[r#"
        const c = {{a | {b & {!{x < {{1 + {2 * {-3}}} .. 4}}}} \ d} ? 1 : e ? 2 : 3}
        check {a <-> {b -> {c | {d & {!e}}}}}
        check {{<A> {<<B>> X p}} & q}
        check {{<<G>> safe U goal} | q}
        check {<<G>> ({a | b}) U c}
        check {<<G>> ({a | b} U {c & d})}
        check {[[]] (G {<<1>> p U q})}
        check {<<A>> ({<<B>> X p} U q)}"#]]
    .assert_eq(&texts.map(grouping).join("\n"));
}

#[test]
fn free_layout_and_last_commas() {
    let text = "agents {a, b,}; state s[i: 0..1,] { label p; actions x for a, b -> s[min(i, 1,),] }; ; \
                norm e { forbid x; } assert G: <a,> <<{b,},>>○p under e at s[0], s;";
    let tree = parse(text);
    assert!(tree.errors.is_empty(), "{:?}", tree.errors);
    assert_eq!(tree.statements.len(), 4);
}

#[test]
fn a_broken_statement_costs_one_error() {
    errors(
        &[
            "check <<1 X p",
            "check <<1>> X (p &",
            "check <<1>> X (p",
            "check G p",
            "check p U q",
            "check <<A>> p",
            "check <<A>> (X p & q)",
            "check <<a = 1 ? 1 : 2>> X p",
            "check p at q",
            "check p q",
            "check p)",
            "check",
            "check state: p",
            "const = 3",
            "const n 3",
            "const state = 3",
            "const n = a ? 1",
            "agents {}",
            "formula F = p",
            "state q {\n label p\n -> q",
            "state q\n label p\n}",
            "state q { label G }",
            "state q { actions in, out }",
            "state q {\n when #a > -> q\n else -> q\n}",
            "state q {\n when #a > 1\n else -> q\n}",
            "state q {\n when #a > 1 ->\n else -> q\n}",
            "state q { actions a for {1 2} when #a = 1 -> q }",
            "state q { forbid a }",
            "state s[i 0..3] { label p }",
            "state s(i: 0..3) { label p }",
            "norm e",
            "norm e { allow a }",
            "norm e { forbid a at q for 1 }",
            "label p",
            "}",
            "§ what",
            "assert p; at q",
            "state end-state { label p }",
            "norm no-check { forbid a }",
            "check initial-state: p",
            "state q { when #check > 1 -> q }",
        ],
        expect![[r#"
            check <<1 X p
                [X] `<<` needs its `>>` before `X`
            check <<1>> X (p &
                [&] `&` must be followed by a formula
            check <<1>> X (p
                [(] this `(` is never closed: add `)`
            check G p
                [G] `G` needs a coalition before it, such as `<<A>> G p`
            check p U q
                [U] `U` needs a coalition before it, such as `<<A>> (p U q)`
            check <<A>> p
                [<<] a coalition needs a temporal operator after it: `<<A>> X p` (next), `<<A>> G p` (always), `<<A>> F p` (eventually) or `<<A>> (p U q)` (until)
            check <<A>> (X p & q)
                [&] `(` needs its `)` before `&`; a temporal operator takes one operand, so put that in parentheses, as in `X (p & q)`
            check <<a = 1 ? 1 : 2>> X p
                [=] `<<` needs its `>>` before `=`; inside a coalition, a comparison or `?:` needs parentheses
            check p at q
                [at] `at` does not belong here; the orders are `assert … under … at … if …` (a `check` takes no `at`), `actions … for … if …` and `forbid … for … at … if …`
            check p q
                [q] an operator or a comma is missing between `p` and `q`
            check p)
                [)] this `)` closes nothing
            check
                [check] `check` must be followed by a formula
            check state: p
                [state] `state` is a reserved word, so it cannot be a name
            const = 3
                [=] `const` must be followed by a name, but found `=`
            const n 3
                [3] `n` must be followed by `=`, but found `3`
            const state = 3
                [state] `state` is a reserved word, so it cannot be a name
            const n = a ? 1
                [1] `1` must be followed by `:` and the value for the other case
            agents {}
                [}] `{` must be followed by an agent's name, but found `}`
            formula F = p
                [F] `F` is an operator in formulas, so it cannot name a proposition or a formula
            state q {⏎ label p⏎ -> q
                [{] this `{` is never closed: add `}` after its last line
            state q⏎ label p⏎}
                [q] the lines after `q` need `{` before them
            state q { label G }
                [G] `G` is an operator in formulas, so it cannot name a proposition or a formula
            state q { actions in, out }
                [in] `in` is a reserved word, so it cannot be a name
            state q {⏎ when #a > -> q⏎ else -> q⏎}
                [->] `>` must be followed by a value, but found `->`
            state q {⏎ when #a > 1⏎ else -> q⏎}
                [1] `1` must be followed by `->` and the next state
            state q {⏎ when #a > 1 ->⏎ else -> q⏎}
                [->] `->` must be followed by a state
            state q { actions a for {1 2} when #a = 1 -> q }
                [2] `{` needs its `}` before `2`
            state q { forbid a }
                [forbid] `forbid` belongs inside a norm, as in `norm rules { forbid a }`
            state s[i 0..3] { label p }
                [0] `i` must be followed by `:` and a range, as in `i: 0..5`, but found `0`
            state s(i: 0..3) { label p }
                [(] `s` needs `{` after it, but found `(`
            norm e
                [e] `e` must be followed by its bans in braces, as in `{ forbid a }`
            norm e { allow a }
                [allow] `allow` cannot start a line of a norm, which holds bans such as `forbid a for C`
            norm e { forbid a at q for 1 }
                [for] `for` does not belong here; the orders are `assert … under … at … if …` (a `check` takes no `at`), `actions … for … if …` and `forbid … for … at … if …`
            label p
                [label] `label` belongs inside the braces of a state
            }
                [}] this `}` closes nothing
            § what
                [§] `§` (U+00A7) is not part of the language
            assert p; at q
                [at] the `;` before `at` ends the statement too early; remove it
            state end-state { label p }
                [-] a name cannot contain `-`; write `_`
            norm no-check { forbid a }
                [-] a name cannot contain `-`; write `_`
            check initial-state: p
                [-] a name cannot contain `-`; write `_`
            state q { when #check > 1 -> q }
                [check] `check` is a reserved word, so it cannot be a name
        "#]],
    );
}

#[test]
fn habits_from_elsewhere_say_what_to_write() {
    errors(
        &[
            r"check <<A>> \Box p",
            r"check p \land q",
            r"coalition C = A \cup B",
            r"state q { when #a \geq 3 -> q }",
            "check AG p",
            "check p & EF(q)",
            "check A [p U q]",
            "check <A> X p",
            "check <A> (p U q)",
            "check [A] X p",
            "check <<A>> [] p",
            "check <<A>> <> p",
            "check Pmax=? [F p]",
            "check \"goal\"",
            "check p => q",
            "check p <=> q",
            "check ~p",
            "check #a > 1",
            "-- check the state of things",
            "# agents first",
            "agents 3 # the crew",
            "check p -- why",
            "% from LaTeX",
            "const r = 10 % 3",
            "const r = n % 2",
            "const r = 1e9",
            "const r = 10^9",
            "const int n = 3",
            "const n := 3",
            "State q { label p }",
            "chek p",
            "state q { lable p }",
            "module m",
            "check <<A>> (p W q)",
            "check <<A>> (p𝒰q)",
        ],
        expect![[r#"
            check <<A>> \Box p
                [\Box] `\Box` is LaTeX; write `G`
            check p \land q
                [\land] `\land` is LaTeX; write `&`
            coalition C = A \cup B
                [\cup] `\cup` is LaTeX; write `|`
            state q { when #a \geq 3 -> q }
                [\geq] `\geq` is LaTeX; write `>=`
            check AG p
                [AG] `AG` is CTL; write `<<>> G` (on every path), or name a coalition inside `<<…>>`
            check p & EF(q)
                [EF] `EF` is CTL; write `<<all>> F` (on some path), or name a coalition inside `<<…>>`
            check A [p U q]
                [U] `[` needs its `]` before `U`
            check <A> X p
                [X] `X` needs a coalition before it, such as `<<A>> X p`: single brackets, `<A>`, say who complies with the norm, not who can enforce
            check <A> (p U q)
                [U] `U` needs a coalition before it, such as `<<A>> (p U q)`: single brackets, `<A>`, say who complies with the norm, not who can enforce
            check [A] X p
                [[] single `[` is no operator; write `[[A]] X p` for what A cannot avoid
            check <<A>> [] p
                [[]] `[]` is not an operator here; write `G`
            check <<A>> <> p
                [<>] `<>` says that nobody complies; for "eventually" write `F`
            check Pmax=? [F p]
                [Pmax] `Pmax` is PRISM; there are no probabilities here: write `<<A>> F p` for what A can enforce
            check "goal"
                ["] names are written without quotes
            check p => q
                [=>] `=>` is not an operator here; write `->`
            check p <=> q
                [<=>] `<=>` is not an operator here; write `<->`
            check ~p
                [~] `~` is not an operator here; write `!`
            check #a > 1
                [#] a formula cannot count actions; let a rule keep the count in a parameter, and write `{k > 0}`
            -- check the state of things
                [--] `--` does not start a comment; write `//`
            # agents first
                [#] `#` does not start a comment; write `//`
            agents 3 # the crew
                [#] `#` does not start a comment; write `//`
            check p -- why
                [--] `--` does not start a comment; write `//`
            % from LaTeX
                [%] `%` does not start a comment; write `//`
            const r = 10 % 3
                [%] `%` is a share of the agents, as in `80%`; for a remainder write `mod`, and for a comment `//`
            const r = n % 2
                [%] `%` is a share of the agents, as in `80%`; for a remainder write `mod`, and for a comment `//`
            const r = 1e9
                [e9] there are no powers; write the number out, as in `1_000_000`
            const r = 10^9
                [^] there are no powers; write the number out, as in `1_000_000`
            const int n = 3
                [int] constants have no declared type; remove `int`
            const n := 3
                [:=] `:=` is not an operator here; write `=`
            State q { label p }
                [State] `State` is not a keyword; write `state`
            chek p
                [chek] `chek` is not a keyword; write `check`
            state q { lable p }
                [lable] `lable` is not a keyword; write `label`
            module m
                [module] `module` is not a keyword here; describe the game state by state: `state q { actions a, b  when #a > 1 -> r  else -> q }`
            check <<A>> (p W q)
                [W] there is no weak until or release; `[[A]] (p U q)` is the dual of until, and `G` is always
            check <<A>> (p𝒰q)
                [p𝒰q] `𝒰` is a letter, so it needs a space on each side
        "#]],
    );
}

#[test]
fn a_replacement_mends_its_error() {
    for (text, mended) in [
        ("check <<1>> []p", "check <<1>> G p"),
        ("check [] p", "check <<>> G p"),
        ("check <<1>> <>p", "check <<1>> F p"),
        ("check <<1>> AG p", "check <<1>> G p"),
        ("check EF p", "check <<all>> F p"),
        ("check <<1>> (p𝒰q)", "check <<1>> (p 𝒰 q)"),
        (r"check <<1>>\Box p", "check <<1>>G p"),
        (r"const c = 1\in A", "const c = 1 in A"),
        ("const c = n%2", "const c = n mod 2"),
        ("const c = n % 2", "const c = n mod 2"),
        ("const c = n – 2", "const c = n - 2"),
        ("coalition C = 1–3", "coalition C = 1..3"),
        ("state end-state", "state end_state"),
    ] {
        let error = parse(text).errors.remove(0);
        let mut text = text.to_owned();
        text.replace_range(error.span.range(), &error.replacement.unwrap());
        assert_eq!(text, mended);
        assert!(parse(text).errors.is_empty());
    }
}

#[test]
fn each_broken_item_has_its_own_error() {
    let tree = parse("state q {\n label ,\n when ) -> q\n actions a\n}");
    assert_eq!(tree.errors.len(), 2, "{:?}", tree.errors);
}

#[test]
fn an_unclosed_comment_is_one_error() {
    let tree = parse("check p /* check the /* state of (things");
    let messages: Vec<_> = tree.errors.iter().map(|error| &error.message).collect();
    assert_eq!(messages, ["this comment is never closed: add `*/`"]);
}

#[test]
fn nesting_has_a_limit() {
    for (start, open, close) in [
        ("check ", "(", ")"),
        ("check ", "!", ""),
        ("check ", "<<A>> X (", ")"),
        ("check ", "<<A>> (p U ", ")"),
        ("check ", "<<A>> (", ") U q"),
        ("const c = ", "-(", ")"),
        ("const c = ", "{", "}"),
        ("const c = ", "a ? ", " : b"),
        ("const c = ", "max(1, ", ")"),
    ] {
        let nest = |depth| {
            parse(format!("{start}{}p{}\ncheck p", open.repeat(depth), close.repeat(depth)))
        };
        assert!(nest(MAX_NESTING).errors.is_empty(), "{open}");
        let deep = nest(50_000);
        assert!(matches!(&deep.errors[..], [error] if error.is_limit), "{open}");
        assert!(!deep.statements[1].broken, "{open}");
    }
}
