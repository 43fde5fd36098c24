use expect_test::{Expect, expect};

use crate::ast::StatementKind;
use crate::{Notation, format, latex, parse};

fn check(text: &str, notation: Option<Notation>, expected: Expect) {
    let formatted = format(&parse(text), notation).unwrap();
    expected.assert_eq(&formatted);
    assert_eq!(format(&parse(&*formatted), notation).unwrap(), formatted, "formatting twice");
}

#[test]
fn spaces_and_lines() {
    check(
        "const n=2*- -3;agents n\n\n\n\nstate s [ i : 0 .. n , ]\n{\n\nactions a,b for{1,2}when# a of(1|2)>=50 %->s[ min ( i+1,n ) ]\n\n}\
         state t{label p}norm e{\n}check c :<1..60%><<>>X(!p&not @ s[0])under e",
        None,
        expect![[r#"
            const n = 2 * - -3
            agents n

            state s[i: 0..n,] {
              actions a, b for {1, 2}
              when #a of (1 | 2) >= 50% -> s[min(i + 1, n)]
            }
            state t { label p }
            norm e {}
            check c: <1 .. 60%> <<>> X (!p & not @s[0]) under e
        "#]],
    );
}

#[test]
fn comments_stay_with_their_lines() {
    check(
        "// head\nstate q // name\n{ // brace\n      // above\nlabel p /* in */ , r   // after  \n// last\n}\n\
         /* lead */ check p &\n// why\n(r |\nr\n) // tail\n\n\n// end",
        None,
        expect![[r#"
            // head
            state q // name
            { // brace
              // above
              label p /* in */ , r // after
              // last
            }
            /* lead */ check p &
              // why
              (r |
                r
              ) // tail

            // end
        "#]],
    );
}

#[test]
fn converts_notation() {
    let text = "coalition G = {} | all \\ 1\nstate q { when #a <= 1 && 2 in 1..3 -> q }\ncheck <G & 1> <<G>> G (p <-> [[]] true U not p)";
    check(
        text,
        Some(Notation::Unicode),
        expect![[r#"
        coalition G = ∅ ∪ all ∖ 1
        state q { when #a ≤ 1 ∧ 2 ∈ 1..3 → q }
        check ⟨G ∩ 1⟩⟨⟨G⟩⟩□(p ↔ ⟦⟧ ⊤ 𝒰 ¬p)
    "#]],
    );
    check(
        &format(&parse(text), Some(Notation::Unicode)).unwrap(),
        Some(Notation::Ascii),
        expect![[r#"
        coalition G = {} | all \ 1
        state q { when #a <= 1 & 2 in 1..3 -> q }
        check <G & 1> <<G>> G (p <-> [[]] true U !p)
    "#]],
    );
}

#[test]
fn keeps_line_ends() {
    assert_eq!(
        format(&parse("agents  1\r\n\r\nstate q"), None).unwrap(),
        "agents 1\r\n\r\nstate q\r\n"
    );
    assert_eq!(format(&parse("agents  1\rstate q"), None).unwrap(), "agents 1\rstate q\r");
}

#[test]
fn leaves_broken_text_alone() {
    assert_eq!(format(&parse("check  (p"), None), None);
}

#[test]
fn writes_latex() {
    let tree = parse("check <B' | η₁> [[all \\ {1}]] G (p1 & !no_go -> <<1 .. 60%>> true U @q[0])");
    let StatementKind::Check(check) = &tree.statements[0].kind else { panic!("not a check") };
    expect![[r#"\langle B' \cup {\eta}_{1} \rangle [\![ \mathcal{A} \setminus \{ 1 \} ]\!] \Box ( p_{1} \land \neg \mathit{no\_go} \rightarrow \langle\!\langle 1 \ldots 60 \% \rangle\!\rangle \top \mathbin{\mathcal{U}} @ q [ 0 ] )"#]].assert_eq(&latex(&tree, &check.formula));
}
