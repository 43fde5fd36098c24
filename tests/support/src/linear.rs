//! Random specs that scale with their constants `n` and `k`, and whose rules are linear.

use fastrand::Rng;

const SHARES: [&str; 6] = ["10%", "25%", "1 / 3 * n", "50%", "60%", "k"];
const COALITIONS: [&str; 6] = ["", "A", "all", "all \\ A", "1", "2..n"];

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn bound(random: &mut Rng, quantity: &str) -> String {
    format!("{quantity} {} {}", pick(random, &[">=", ">", "<=", "<"]), pick(random, &SHARES))
}

fn formula(random: &mut Rng, depth: usize) -> String {
    let inner = |random: &mut Rng| {
        if depth > 0 && random.u8(..4) == 0 {
            format!("({})", formula(random, depth - 1))
        } else {
            pick(random, &["p", "!p", "q", "!q", "(p | q)"]).to_owned()
        }
    };
    let path = match random.u8(..7) {
        0 => format!("X {}", inner(random)),
        1..=2 => format!("G {}", inner(random)),
        3..=5 => format!("F {}", inner(random)),
        _ => format!("({} U {})", inner(random), inner(random)),
    };
    format!("<{}> <<{}>> {path}", pick(random, &COALITIONS), pick(random, &COALITIONS))
}

fn spec(random: &mut Rng, n: i64, game: &str) -> String {
    let size = pick(random, &["floor(30%)", "ceil(50%)", "k", "floor(75%)"]);
    let checks: String =
        (0..3).map(|check| format!("check c{check}: {}\n", formula(random, 1))).collect();
    format!("const n = {n}\nconst k = {}\nagents n\ncoalition A = 1..{size}\n{game}{checks}", n / 4)
}

/// One or two counters that the counts move, so that many fixpoints take about n rounds.
pub fn counters(seed: u64, n: i64) -> String {
    let random = &mut Rng::with_seed(seed);
    let has_second = random.u8(..3) == 0;
    let moved = |random: &mut Rng, name: &str| {
        let change = pick(
            random,
            &[
                "#a - #b",
                "min(1, #a) - min(1, #b)",
                "min(2, #a of A) - 1",
                "1",
                "-1",
                "(#a > #b ? 1 : -2)",
                "min(#a, k) - #b of A",
            ],
        );
        format!("max(0, min(n, {name} + {change}))")
    };
    let target = |random: &mut Rng| match has_second {
        true => format!(
            "s[{}, {}]",
            moved(random, "x"),
            if random.bool() { moved(random, "y") } else { "y".to_owned() }
        ),
        false => format!("s[{}]", moved(random, "x")),
    };
    let game = format!(
        "state s[x: 0..n{}] {{\n  label p if {}\n  label q if {}\n  actions a, c\n  actions b if {}\n  when {} -> {}\n  else -> {}\n}}\n\
         norm e {{ forbid {} at s if {} }}\n",
        if has_second { ", y: 0..n" } else { "" },
        bound(random, "x"),
        if has_second {
            bound(random, "x + y")
        } else {
            pick(random, &["x = n", "x = 0", "x mod 3 = 1"]).to_owned()
        },
        bound(random, "x"),
        bound(random, "#a + x"),
        target(random),
        target(random),
        pick(random, &["a", "b", "b, c"]),
        bound(random, "x"),
    );
    spec(random, n, &game)
}

/// Two to four local states, between which agents move by what they and the others play.
pub fn crowd(seed: u64, n: i64) -> String {
    let random = &mut Rng::with_seed(seed);
    let locals = &["u", "v", "w", "z"][..random.usize(2..=4)];
    let size = |random: &mut Rng| {
        format!("size({}{})", pick(random, locals), pick(random, &["", "", "", " & A"]))
    };
    let condition = |random: &mut Rng| {
        let size = size(random);
        bound(random, &size)
    };
    let mut lines = format!(
        "  label p if {}\n  label q if {} = 0\n  actions a, b\n",
        condition(random),
        size(random)
    );
    for _ in 0..random.usize(1..=locals.len()) {
        let from = random.usize(..locals.len());
        let to = (from + random.usize(1..locals.len())) % locals.len();
        let count = format!(
            "#{}{}",
            pick(random, &["a", "b"]),
            if random.bool() { format!(" of {}", pick(random, locals)) } else { String::new() }
        );
        let guard = match random.u8(..3) {
            0 => String::new(),
            1 => format!(" if {}", bound(random, &count)),
            _ => format!(" if {}", condition(random)),
        };
        lines += &format!(
            "  become {}{} for {}{guard}\n",
            locals[to],
            pick(random, &["", " after a", " after a", " after b"]),
            locals[from]
        );
    }
    let ban = format!(
        "forbid {} {}",
        pick(random, &["a", "b"]),
        if random.bool() {
            format!("for {}", pick(random, locals))
        } else {
            format!("if {}", condition(random))
        }
    );
    let game = format!(
        "local {{ {} }}\nstate s {{\n{lines}}}\ninitial s if {}\nnorm e {{ {ban} }}\n",
        locals.join(", "),
        condition(random)
    );
    spec(random, n, &game)
}
