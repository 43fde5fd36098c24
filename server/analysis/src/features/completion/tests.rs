use expect_test::expect;

use crate::testing::{GAME, at_cursor};

fn labels(marked: &str) -> String {
    let (analysis, offset) = at_cursor(marked);
    let labels: Vec<_> = super::completions(&analysis.spec, offset)
        .items
        .into_iter()
        .map(|item| item.label)
        .collect();
    if labels.is_empty() { "(nothing)".into() } else { labels.join(", ") }
}

#[test]
fn knows_its_place() {
    let lines = [
        "$0",
        "che$0",
        "check <<$0",
        "check <<A | $0>> X p",
        "check <A$0",
        "check <A> <<B>> $0",
        "check <<A>> X $0",
        "check <<A>> X p $0",
        "check <<A>> p $0",
        "check <<A>> (p & p $0",
        "check <<A>> ($0",
        "check p <$0",
        "check [$0",
        "const b = true check <<$0",
        "state s[i: 0..3, j: $0",
        "state s { when true -> s $0",
        "check @$0",
        "check <A> p under $0",
        "assert p at q0, $0",
        "formula f = p\nformula g = !($0",
        "const $0",
        "const k = 1 + $0",
        "state s[i: 0..$0",
        "state s[i: 0..3] { actions up, down when #$0",
        "state s[i: 0..3] { actions up, down when i < $0",
        "state s[i: 0..3] { actions up, down when #up of $0",
        "state s[i: 0..3] { when true -> $0",
        "state s[i: 0..3] { when true -> s[$0",
        "state s {\n  label r\n  $0\n}",
        "state s { label $0",
        "state s { actions a for {1} }\n$0",
        "norm e { $0",
        "norm e { forbid $0",
        "norm e { forbid go $0",
        "state s[i: 0..3] norm e { forbid go at s if $0",
        "check p // $0",
    ];
    let shown = lines.map(|line| {
        format!("{}\n    {}\n", line.replace('\n', "⏎"), labels(&format!("{GAME}{line}")))
    });
    expect![[r#"
        $0
            check, assert, state, state, norm, formula, coalition, const, agents, initial, reachable, local
        che$0
            check, assert, state, state, norm, formula, coalition, const, agents, initial, reachable, local
        check <<$0
            A, B, n, all
        check <<A | $0>> X p
            A, B, n, all
        check <A$0
            A, B, n, all
        check <A> <<B>> $0
            p, @q0, @q1, X, G, F, (φ U ψ)
        check <<A>> X $0
            p, @q0, @q1, <C> ψ, <<C>> X ψ, <<C>> G ψ, <<C>> F ψ, <<C>> (φ U ψ), [[C]] X ψ, [[C]] G ψ, [[C]] F ψ, [[C]] (φ U ψ), forall, exists, !, true, false
        check <<A>> X p $0
            &, |, ->, <->, under
        check <<A>> p $0
            &, |, ->, <->, U, under
        check <<A>> (p & p $0
            &, |, ->, <->, U
        check <<A>> ($0
            p, @q0, @q1, X, G, F, <C> ψ, <<C>> X ψ, <<C>> G ψ, <<C>> F ψ, <<C>> (φ U ψ), [[C]] X ψ, [[C]] G ψ, [[C]] F ψ, [[C]] (φ U ψ), forall, exists, !, true, false
        check p <$0
            (nothing)
        check [$0
            (nothing)
        const b = true check <<$0
            A, B, n, all
        state s[i: 0..3, j: $0
            i, n, A, B, min, max, abs, floor, ceil, size, sum, count, forall, exists, bool, all, true, false
        state s { when true -> s $0
            when, else, actions, label, let, become
        check @$0
            q0, q1
        check <A> p under $0
            eta
        assert p at q0, $0
            q0, q1
        formula f = p⏎formula g = !($0
            p, f, @q0, @q1, <C> ψ, <<C>> X ψ, <<C>> G ψ, <<C>> F ψ, <<C>> (φ U ψ), [[C]] X ψ, [[C]] G ψ, [[C]] F ψ, [[C]] (φ U ψ), forall, exists, !, true, false
        const $0
            (nothing)
        const k = 1 + $0
            n, A, B, min, max, abs, floor, ceil, size, sum, count, forall, exists, all, true, false
        state s[i: 0..$0
            n, A, B, min, max, abs, floor, ceil, size, sum, count, forall, exists, bool, all, true, false
        state s[i: 0..3] { actions up, down when #$0
            up, down
        state s[i: 0..3] { actions up, down when i < $0
            #up, #down, i, n, A, B, min, max, abs, floor, ceil, size, sum, count, forall, exists, all, true, false
        state s[i: 0..3] { actions up, down when #up of $0
            A, B, i, n, all
        state s[i: 0..3] { when true -> $0
            q0, q1, s, stay
        state s[i: 0..3] { when true -> s[$0
            i, n, A, B, min, max, abs, floor, ceil, size, sum, count, forall, exists, all, true, false
        state s {⏎  label r⏎  $0⏎}
            when, else, actions, label, let, become, if
        state s { label $0
            p
        state s { actions a for {1} }⏎$0
            check, assert, state, state, norm, formula, coalition, const, agents, initial, reachable, local
        norm e { $0
            forbid, require
        norm e { forbid $0
            stay, go
        norm e { forbid go $0
            for, at, if
        state s[i: 0..3] norm e { forbid go at s if $0
            i, n, A, B, min, max, abs, floor, ceil, size, sum, count, forall, exists, all, true, false
        check p // $0
            (nothing)
    "#]].assert_eq(&shown.concat());
}

#[test]
fn follows_the_notation_of_the_file() {
    expect!["p, @q, ⟨C⟩ψ, ⟨⟨C⟩⟩○ψ, ⟨⟨C⟩⟩□ψ, ⟨⟨C⟩⟩◇ψ, ⟨⟨C⟩⟩(φ 𝒰 ψ), ⟦C⟧○ψ, ⟦C⟧□ψ, ⟦C⟧◇ψ, ⟦C⟧(φ 𝒰 ψ), forall, exists, ¬, ⊤, ⊥"]
        .assert_eq(&labels("state q { label p }\ncheck ⟨⟨⟩⟩○p\ncheck $0"));
}

#[test]
fn replaces_the_word_being_typed() {
    let (analysis, offset) = at_cursor("state s[i: 0..1, j: 0..1] { -> s$0");
    let completions = super::completions(&analysis.spec, offset);
    assert_eq!(analysis.spec.tree.source(completions.span), "s");
    assert_eq!(completions.items[0].snippet.as_deref(), Some("s[${1:i}, ${2:j}]"));
}
