use expect_test::{Expect, expect};

use super::{Patience, hover, hover_patience};
use crate::testing::{GAME, at_cursor};
use crate::{Analysis, Cancel, Settings, Spec};

fn check(marked: &str, expected: Expect) {
    let (analysis, offset) = at_cursor(marked);
    let hover = hover(&analysis, offset, &Cancel::default()).expect("a hover");
    expected.assert_eq(&format!("[{}]\n{}", analysis.spec.tree.source(hover.span), hover.markdown));
}

fn in_game(line: &str, expected: Expect) {
    check(&format!("{GAME}{line}"), expected);
}

#[test]
fn compliance() {
    in_game(
        "check <A> $0<B> <<A>> X p",
        expect![[r#"
        [<B>]
        **Compliance** `<B>`

        Inside, `B` (agents 7..10, 4 of 10) complies with the norm `eta`: its members play only actions that the norm allows, whichever side they are on. The other 6 may play anything.

        The norm forbids:
        - `stay` for agents 7..10 at `q0`

        It **replaces** the outer `<A>`: here only its own members comply.

        It limits what they may do. What they can enforce is `<<B>>`.

        `Holds at <q0,q1>`"#]],
    );
    in_game(
        "check <B> $0<> <<A>> X p",
        expect![[r#"
            [<>]
            **Compliance** `<>`

            Inside, nobody complies with the norm `eta`: everyone may play any action.

            It **replaces** the outer `<B>`: here only its own members comply.

            It is about who complies. What holds whatever anyone does is `<<>>`.

            `Holds at <q1>`"#]],
    );
}

#[test]
fn ability() {
    in_game(
        "check !<B> <<A>>$0 X p",
        expect![[r#"
            [<<A>>]
            **Ability** `<<A>>`

            `A` (agents 1..6, 6 of 10) has a joint strategy to enforce that `p` is true in the next state, whatever the other 4 (agents 7..10) do.

            Complying here, by `<B>`: agents 7..10, 4 of 10, with the norm `eta`.

            It is about what they can enforce, and makes nobody comply. That would be `<A>`.

            First move: at `q0`, agents 1..6 play `go`; whatever the others do, 10 play `go` in all, which leads to `q1`.

            `Holds at <q0,q1>`"#]],
    );
    in_game(
        "check $0⟦B⟧ (¬p 𝒰 p)",
        expect![[r#"
            [⟦B⟧]
            **Cannot avoid** `⟦B⟧`

            `B` (agents 7..10, 4 of 10) cannot avoid that `p` becomes true, with `¬p` true until then: whatever its strategy, the other 6 (agents 1..6) can play so that it is so.

            Complying here: nobody.

            It is about what they can enforce, and makes nobody comply. That would be `⟨B⟩`.

            `Holds at <q1>`"#]],
    );
}

#[test]
fn a_named_formula_is_shown_in_each_context() {
    in_game(
        "formula f = $0<<A>> F p\ncheck c: <B> f & f",
        expect![[r#"
        [<<A>>]
        **Ability** `<<A>>`

        `A` (agents 1..6, 6 of 10) has a joint strategy to enforce that `p` is eventually true, whatever the other 4 (agents 7..10) do.

        Complying here: whoever complies where this formula is used.

        It is about what they can enforce, and makes nobody comply. That would be `<A>`.

        - In `c`, with agents 7..10 complying with the norm `eta`, it `holds at <q0,q1>`

        On its own: `Holds at <q1>`"#]],
    );
    in_game(
        "formula f = <<A>> F p\ncheck <B> f$0",
        expect![[r#"
        [f]
        ```nchatl
        formula f = <<A>> F p
        ```

        `Holds at <q0,q1>`"#]],
    );
}

#[test]
fn other_operators() {
    in_game(
        "check p -> @q0 $0-> false",
        expect![[r#"
        [->]
        `->`: implies. True where the left side is false or the right side is true.

        `Holds at <q1>`"#]],
    );
    in_game(
        "check <<all>> $0G !p",
        expect![[r#"
        [G]
        `G`: always. What follows is true now and in every later state.

        `Holds at <q0>`"#]],
    );
    in_game(
        "const k = 2$05%",
        expect![[r#"
        [25%]
        A share of the 10 agents, as an exact number.

        `25%` comes to 5/2 (about 2.50)."#]],
    );
    in_game(
        "const k = A $0| 9",
        expect![[r#"
            [|]
            `|`: or, from left to right; between sets of agents, their union.

            `A | 9` comes to agents 1..6, 9; 7 of 10."#]],
    );
}

#[test]
fn names() {
    in_game(
        "check <<$0A>> X p",
        expect![[r#"
        [A]
        ```nchatl
        coalition A = 1 .. 60%
        ```

        The careful ones.

        `A` is agents 1..6, 6 of 10."#]],
    );
    in_game(
        "check $0p",
        expect![[r#"
        [p]
        ```nchatl
        label p
        ```

        `p` is a proposition.

        `Holds at <q1>`"#]],
    );
    in_game(
        "check <A> p under $0eta",
        expect![[r#"
        [eta]
        ```nchatl
        norm eta
        ```

        The norm forbids:
        - `stay` for agents 7..10 at `q0`

        A norm binds only those who comply, as `<C>` says."#]],
    );
    check(
        "// <b>bold</b> *and* [a](link)\nconst $0k = 2/3",
        expect![[r#"
        [k]
        ```nchatl
        const k = 2/3
        ```

        \<b\>bold\</b\> \*and\* \[a\](link)

        `k` = 2/3 (about 0.67)"#]],
    );
}

#[test]
fn states() {
    in_game(
        "check @$0q0",
        expect![[r#"
        [q0]
        ```nchatl
        state q0
        ```

        - Actions: `stay` and `go`
        - Successors: `q0` and `q1`
        - 11 profiles against 1024 action tuples (2^10)
        - Anonymous: only how many play each action matters"#]],
    );
    check(
        "agents 100 state s[i: 0..2] { actions a, b for 1..99 actions c for 100 -> s[min(#a, i)] } check @$0s[1]",
        expect![[r#"
            [s]
            ```nchatl
            state s[i: 0..2]
            ```

            A family of 3 states. At `s[1]`:

            - Actions: `a` and `b` for agents 1..99; `c` for agent 100
            - Successors: `s[0]` and `s[1]`
            - 100 profiles against about 10^30 action tuples
            - It has 2 roles: it matters who plays what"#]],
    );
}

#[test]
fn a_half_typed_operator_is_still_explained() {
    in_game(
        "check $0<<A",
        expect![[r#"
            [<<A]
            **Ability** `<<A`

            These agents have a joint strategy for what follows, whatever the others do."#]],
    );
}

#[test]
fn says_why_it_knows_no_more() {
    let text = "agents 1 state q norm e {} check <<>> G @q";
    let analysis = Analysis::new(Spec::new(text, &[]), Settings::default());
    let at =
        |word| hover(&analysis, text.find(word).unwrap(), &Cancel::default()).unwrap().markdown;
    assert!(at("q").ends_with("not known: the game is still being built."));
    analysis.abandon("cancelled");
    assert!(["q", "e {", "<<"].map(at).iter().all(|markdown| markdown.contains(": cancelled.")));
}

#[test]
fn a_move_in_a_named_formula_says_that_nobody_complies() {
    let (analysis, offset) = at_cursor(&format!("{GAME}formula f = $0<<all>> G !p\ncheck <B> f"));
    let markdown = hover(&analysis, offset, &Cancel::default()).unwrap().markdown;
    assert!(
        markdown.contains("First move, with nobody complying: at `q0`, agents 1..10 play `stay`"),
        "{markdown}"
    );
}

#[test]
fn names_do_not_wait_for_a_large_game() {
    let text = "agents 1 state s[i: 1..1000000] { label p } check <<>> G p";
    let analysis = Analysis::new(Spec::new(text, &[]), Settings::default());
    assert_eq!(hover_patience(&analysis.spec, text.len() - 1), Patience::None);
    assert_eq!(hover_patience(&analysis.spec, text.find("<<").unwrap()), Patience::Full);
    assert!(
        hover(&analysis, text.len() - 1, &Cancel::default())
            .unwrap()
            .markdown
            .contains("is a proposition")
    );
}
