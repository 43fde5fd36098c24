//! Proposed norms, against trying every norm and lifting every ban.

use expect_test::expect;
use fastrand::Rng;
use nchatl_analysis::synthesis::{Outcome, Proposal, needs, synthesize};
use nchatl_analysis::{Cancel, Code, Route, Settings, Spec};
use nchatl_test_support::{analyse, linear};

use crate::binary::{nchatl, read, seeds};

fn proposal(text: &str, check: &str, route: Route) -> Proposal {
    proposal_with(text, check, Settings { budget: 200_000_000, route })
}

fn proposal_with(text: &str, check: &str, settings: Settings) -> Proposal {
    let spec = Spec::new(text, &[]);
    synthesize(&spec, settings, spec.find_check(check).unwrap(), &Cancel::default(), &|_| ())
        .unwrap()
}

/// A game with an empty norm `e`, a check `it`, and assertions.
struct Tiny {
    text: String,
    /// Each state, complier and action.
    bans: Vec<String>,
}

fn formula(random: &mut Rng, depth: usize) -> String {
    let coalition = |random: &mut Rng| ["", "", "1", "3", "1, 3", "2, 3", "all"][random.usize(..7)];
    let goal = |random: &mut Rng| ["p", "!p", "q", "!q"][random.usize(..4)].to_owned();
    match random.u8(..if depth == 0 { 5 } else { 10 }) {
        0..4 => format!(
            "<<{}>> {} {}",
            coalition(random),
            ["X", "G", "F", "F"][random.usize(..4)],
            goal(random)
        ),
        4 => format!(
            "[[{}]] {} {}",
            coalition(random),
            ["X", "G", "F"][random.usize(..3)],
            goal(random)
        ),
        5 => format!("!{}", formula(random, depth - 1)),
        6 => format!("<<{}>> X {}", coalition(random), formula(random, depth - 1)),
        _ => format!(
            "({} {} {})",
            formula(random, depth - 1),
            ["&", "&", "|", "<->"][random.usize(..4)],
            formula(random, depth - 1)
        ),
    }
}

fn tiny(seed: u64) -> Tiny {
    let random = &mut Rng::with_seed(seed);
    let (compliers, states, actions) =
        [(2, 2, "a, b"), (1, 4, "a, b"), (1, 2, "a, b, c")][random.usize(..3)];
    let mut text =
        "agents 3\nstate s0 { label p -> s0 }\nstate s1 { label q -> s1 }\ninitial s2\n".to_owned();
    for state in 2..2 + states {
        let [first, second, third] = [0; 3].map(|_| random.usize(..2 + states));
        let guards =
            ["#a >= 2", "#a of 1 = 1", "#b = 1", "#a of {1, 2} = 0", "#b of 1 = #a of 3", "#b = 3"];
        let [one, other] = [0; 2].map(|_| guards[random.usize(..guards.len())]);
        let label = ["", "", "label p", "label q"][random.usize(..4)];
        text += &format!(
            "state s{state} {{ {label} actions {actions} when {one} -> s{first} when {other} -> s{second} else -> s{third} }}\n"
        );
    }
    let depth = random.usize(..3);
    text += &format!("norm e {{}}\ncheck it: <1..{compliers}> {}\n", formula(random, depth));
    if random.u8(..3) == 0 {
        text += &format!("assert <all> {}\n", formula(random, 0));
    }
    let places = (2..2 + states).flat_map(|state| (1..=compliers).map(move |agent| (state, agent)));
    let bans = places.flat_map(|(state, agent)| {
        actions.split(", ").map(move |action| format!("forbid {action} for {agent} at s{state}"))
    });
    Tiny { text, bans: bans.collect() }
}

impl Tiny {
    /// Whether those of the bans leave everyone an action, make the check hold, and keep the assertion if it passes.
    fn is_mended_by(&self, chosen: u128, keeps_assertion: bool) -> bool {
        let bans = self
            .bans
            .iter()
            .enumerate()
            .filter(|(place, _)| chosen >> place & 1 == 1)
            .map(|(_, ban)| &ban[..]);
        let analysis =
            analyse(&self.text.replace(
                "norm e {}",
                &format!("norm e {{ {} }}", bans.collect::<Vec<_>>().join(" ")),
            ));
        analysis.holds_initially(0) == Some(true)
            && (!keeps_assertion || analysis.holds_initially(1) == Some(true))
    }

    /// The bans that a mended text has: those that would be useless as one more line.
    fn bans_in(&self, mended: &str) -> u128 {
        let is_there = |ban: &String| {
            let end = mended.find("\ncheck it").unwrap() - 1;
            let text = format!("{}\n{ban} {}", &mended[..end], &mended[end..]);
            analyse(&text)
                .diagnostics()
                .iter()
                .any(|it| it.code == Code::UselessBan && it.span.start() > end)
        };
        self.bans
            .iter()
            .enumerate()
            .filter(|(_, ban)| is_there(ban))
            .map(|(place, _)| 1 << place)
            .sum()
    }

    /// That the bans do it, and that none can go if they are said to be minimal.
    fn verify(&self, proposal: &Proposal, keeps_assertion: bool) {
        let mended = proposal.text.as_ref().unwrap();
        let chosen = self.bans_in(mended);
        assert!(self.is_mended_by(chosen, keeps_assertion), "{mended}");
        let is_claimed = |place: &usize| proposal.is_minimal && chosen >> place & 1 == 1;
        for place in (0..self.bans.len()).filter(is_claimed) {
            let can_go = self.is_mended_by(chosen ^ 1 << place, keeps_assertion);
            assert!(!can_go, "{}:\n{mended}", self.bans[place]);
        }
    }
}

#[test]
fn a_norm_is_found_exactly_when_there_is_one_and_no_ban_of_it_can_go() {
    let (mut found, mut impossible, mut symbolic) = (0, 0, 0);
    for seed in seeds(340) {
        let tiny = tiny(seed);
        let text = &tiny.text;
        let original = analyse(text);
        let keeps = original.checks().len() > 1 && original.holds_initially(1) == Some(true);
        for route in [Route::Fastest, [Route::Symbolic, Route::Accelerated][seed as usize % 2]] {
            let proposal = proposal(text, "it", route);
            match proposal.outcome {
                Outcome::Holds => {
                    assert_eq!(original.holds_initially(0), Some(true), "seed {seed}:\n{text}")
                }
                Outcome::Impossible if route != Route::Fastest => {
                    assert_eq!(
                        self::proposal(text, "it", Route::Fastest).outcome,
                        Outcome::Impossible,
                        "seed {seed}:\n{text}"
                    );
                }
                Outcome::Impossible => {
                    let mending =
                        (0..1 << tiny.bans.len()).find(|&chosen| tiny.is_mended_by(chosen, keeps));
                    assert_eq!(mending, None, "seed {seed}:\n{text}");
                    impossible += 1;
                }
                Outcome::Found => {
                    assert!(proposal.is_minimal || route != Route::Fastest, "seed {seed}:\n{text}");
                    tiny.verify(&proposal, keeps);
                    *if route == Route::Fastest { &mut found } else { &mut symbolic } += 1;
                }
                _ => assert_ne!(route, Route::Fastest, "seed {seed}:\n{text}"),
            }
        }
    }
    assert!(
        found > 30 && impossible > 30 && symbolic > 10,
        "{found} found, {symbolic} of them by diagrams, and {impossible} impossible"
    );
}

/// Five of 100 agents comply, and how many of them may play `a` depends on a counter.
fn stock(seed: u64) -> Tiny {
    let random = &mut Rng::with_seed(seed);
    let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let players = pick(&["1..5", "1..5", "1..6", "1..5 | {x + 1}"]);
    let guard = pick(&[
        "#a >= x",
        "2 * #a > x",
        "3 * #a > 2 * x + 1",
        "#a + x > 12",
        "#a > min(x, 11 - x)",
        "#a > x mod 3",
        "#a > 1 + #b - x",
        "#a > x | #b > x + 3",
        "#a + #a of {1, 2} > x",
        "#a of (1..x) > 2",
    ]);
    let change = pick(&["2 - #a", "-1", "1", "-2", "min(1, #b) - min(1, #a)"]);
    let start = pick(&["s[11]", "s[6]", "s if x mod 4 = 3"]);
    let goal = pick(&["<<>> G p", "<<>> G p", "<<>> G p", "<<>> X p", "<<6>> G p"]);
    let text = format!(
        "agents 100\nstate s[x: 0..11] {{ label p if x > 0 actions a, b for {players}\n\
         when {guard} -> s[0] else -> s[max(1, min(11, x + ({change})))] }}\n\
         initial {start}\nnorm e {{}}\ncheck it: <1..5> {goal}\n"
    );
    let places = (0..12).flat_map(|x| (1..=5).map(move |agent| format!("for {agent} at s[{x}]")));
    let bans = places.flat_map(|place| ["a", "b"].map(|action| format!("forbid {action} {place}")));
    Tiny { text, bans: bans.collect() }
}

#[test]
fn bans_on_sets_of_states_bind_only_as_many_as_each_state_needs() {
    let mut moving = 0;
    for seed in seeds(70) {
        let tiny = stock(seed);
        let route = [Route::Symbolic, Route::Accelerated][seed as usize % 2];
        let proposal = proposal(&tiny.text, "it", route);
        if proposal.outcome == Outcome::Found {
            tiny.verify(&proposal, false);
            let moves = |ban: &String| ban.split(" at ").next().unwrap().contains('x');
            moving += usize::from(proposal.is_minimal && proposal.bans.iter().any(moves));
        }
    }
    assert!(moving > 8, "{moving}");
}

/// Four of 100 agents comply, on a way through two families. The fifth may be the coalition.
fn journey(seed: u64) -> Tiny {
    let random = &mut Rng::with_seed(seed);
    let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let steps = [
        "#a - 3",
        "#a - #b",
        "#a >= 3 ? 1 : -1",
        "#a > x mod 3 ? 2 : 0",
        "#a of (1..4) >= 2 ? 1 + #a of 5 : -2",
        "2 * #a of 1 - #b of 5",
        "#a = 2 ? 3 : #a - 4",
        "2 * #a > x ? 1 : -x",
    ];
    let [first, second] = [0; 2].map(|_| pick(&steps));
    let turn =
        pick(&["x = 7", "x >= 5 & #a of 5 = 1", "x + #a > 9", "x = 3 & #b of 5 = 1 | x = 7"]);
    let fall = pick(&["false", "#b = 5", "#a < 2 & x = 1"]);
    let start = pick(&["s[0]", "s[2]", "s if x < 3"]);
    let coalition = pick(&["", "5"]);
    let goal = pick(&["F top", "F top", "G !pit", "(!pit U top)"]);
    let text = format!(
        "agents 100\nstate s[x: 0..7] {{ actions a, b for 1..5\n\
         when {turn} -> t[1] else -> s[max(0, min(7, x + ({first})))] }}\n\
         state t[x: 0..4] {{ label top if x = 4 label pit if x = 0 actions a, b for 1..5\n\
         when {fall} -> s[1] else -> t[max(0, min(4, x + ({second})))] }}\n\
         initial {start}\nnorm e {{}}\ncheck it: <1..4> <<{coalition}>> {goal}\n"
    );
    let states = (0..8).map(|x| format!("s[{x}]")).chain((0..5).map(|x| format!("t[{x}]")));
    let places = states.flat_map(|at| (1..=4).map(move |agent| format!("for {agent} at {at}")));
    let bans = places.flat_map(|place| ["a", "b"].map(|action| format!("forbid {action} {place}")));
    Tiny { text, bans: bans.collect() }
}

#[test]
fn bans_on_the_way_to_a_goal_or_beside_a_coalition_are_minimal_on_sets_of_states() {
    let (mut found, mut minimal) = (0, 0);
    for seed in seeds(90) {
        let tiny = journey(seed);
        let route = [Route::Symbolic, Route::Accelerated][seed as usize % 2];
        let proposal = proposal(&tiny.text, "it", route);
        let listed = self::proposal(&tiny.text, "it", Route::Listed);
        assert_eq!(proposal.outcome, listed.outcome, "seed {seed}:\n{}", tiny.text);
        if proposal.outcome == Outcome::Found {
            tiny.verify(&proposal, false);
            found += 1;
            minimal += usize::from(proposal.is_minimal);
        }
    }
    // Bans are lifted in all states at once, which fails if two may then lead to each other.
    assert!(found > 40 && 20 * minimal > 19 * found, "{minimal} of {found}");
}

#[test]
fn a_way_that_the_coalition_gives_up_keeps_no_ban() {
    // The second line adds a range that moves, which makes agents be tried one by one.
    for more in ["", "actions a for 3..x"] {
        let text = format!(
            "agents 6 state s[x: 0..6] {{ label top if x = 0 actions a, b {more}\n\
             when x = 0 | x = 6 -> s[x] when x = 5 -> s[2 + 2 * #a of 1]\n\
             when #b of 2 = 1 -> s[6] when x mod 2 = 1 -> s[0] else -> s[x - 1] }}\n\
             initial s[5]\nnorm e {{}}\ncheck it: <2> <<1>> F top\n"
        );
        let bans = (0..7).flat_map(|x| ["a", "b"].map(|it| format!("forbid {it} for 2 at s[{x}]")));
        let tiny = Tiny { text, bans: bans.collect() };
        let proposal = proposal(&tiny.text, "it", Route::Symbolic);
        assert!(proposal.is_minimal, "{:?}", proposal.bans);
        tiny.verify(&proposal, false);
    }
}

#[test]
fn a_climb_of_a_billion_rounds_gets_minimal_bans() {
    let text = "const n = 1_000_000_000 agents n
        state s[x: 0..n] { actions up, down -> s[max(0, min(n, x + (#up > x ? 1 : -1)))] }
        initial s[10%] check it: <all> <<1>> F {x = 90%}";
    let proposal = proposal_with(text, "it", Settings::default());
    // With agent 1, that makes x + 1 who go up.
    assert_eq!(proposal.bans, ["forbid down for 2..x + 1 at s if 100_000_000 <= x <= 899_999_999"]);
    assert!(proposal.is_minimal);
    let cost = &proposal.lines.last().unwrap().text;
    assert!(cost.starts_with("That binds 899,999,999 of"), "{cost}");
}

#[test]
fn one_operator_is_decided_in_families_and_in_crowds() {
    let (mut found, mut unknown) = (0, 0);
    for seed in seeds(70) {
        for (text, is_crowd) in
            [(linear::counters(seed, 16), false), (linear::crowd(seed, 12), true)]
        {
            let game = text.split_once("check").unwrap().0;
            let text = format!(
                "{game}check it: <all \\ {{1}}> <<{}>> {}",
                ["", "2"][seed as usize % 2],
                ["G p", "F q", "G !p", "F p", "X !q"][seed as usize % 5]
            );
            let outcome = proposal(&text, "it", Route::Fastest).outcome;
            assert!(is_crowd || outcome != Outcome::Unknown, "seed {seed}:\n{text}");
            found += usize::from(outcome == Outcome::Found);
            unknown += usize::from(outcome == Outcome::Unknown);
        }
    }
    assert!(found > 10 && 4 * unknown < found, "{found} found, {unknown} unknown");
}

#[test]
fn a_small_crowd_is_mended_as_the_same_game_with_an_array_is() {
    let (mut found, mut impossible) = (0, 0);
    for seed in seeds(120) {
        let random = &mut Rng::with_seed(seed);
        let guard =
            ["#a >= 2", "#a of here = 1", "size(there) = 1", "#b > size(here)"][random.usize(..4)];
        let [p, q] = [0; 2].map(|_| {
            ["size(there) = 1", "1 in there", "there = all", "2 in here & 3 in there"]
                [random.usize(..4)]
        });
        let shared = format!("label p if {p} label q if {q} actions a, b");
        let depth = random.usize(..2);
        let check = format!("check it: <1..2> {}", formula(random, depth));
        let crowd = format!(
            "agents 3 local {{here, there}}\nstate s {{ {shared} become there after a for here become here for there if {guard} }}\n{check}"
        );
        let array = format!(
            "agents 3\nstate s[t[i in all]: bool] {{ let there = {{i in all if t[i]}} let here = all \\ there {shared}\n\
             -> s[t[i in all]: t[i] ? !({guard}) : #a of i = 1] }}\n{check}"
        );
        let [own, listed] = [&crowd, &array].map(|text| proposal(text, "it", Route::Fastest));
        assert!(
            own.is_minimal && own.outcome == listed.outcome && own.outcome != Outcome::Unknown,
            "seed {seed}:\n{crowd}"
        );
        found += usize::from(own.outcome == Outcome::Found);
        impossible += usize::from(own.outcome == Outcome::Impossible);
    }
    assert!(found > 10 && impossible > 10, "{found} found, and {impossible} impossible");
}

#[test]
fn a_billion_agents_who_are_alike_can_be_told_different_things() {
    let text = "agents 1_000_000_000 local {rested, tired}\n\
        state day { actions work, rest become tired after work become rested after rest }\n\
        check it: <all> <<>> F {30% <= size(tired) <= 80%}";
    assert_eq!(proposal(text, "it", Route::Fastest).bans.len(), 2);
}

#[test]
fn a_search_that_skips_sets_of_actions_says_so() {
    let text =
        "agents 1 state s { actions a, b, c, d, e, f when #a = 1 -> t when #b = 1 -> u else -> v }
        state t state u state v check it: <all> (<<1>> X @t & <<1>> X @u & !<<1>> X @v)";
    let proposal = proposal(text, "it", Route::Fastest);
    assert_eq!(proposal.outcome, Outcome::Unknown);
    assert!(proposal.lines[0].text.contains("more than 5 legal"), "{}", proposal.lines[0].text);
}

#[test]
fn a_crowd_that_no_few_bans_can_mend_is_not_blamed_on_the_budget() {
    let text = "agents 1_000_000_000 local {out, inside}
        state s { actions enter, wait for out  become inside after enter }
        initial s if size(inside) <= 50%
        check it: <all> <<>> X {size(inside) = 50%}";
    let proposal = proposal_with(text, "it", Settings::default());
    assert_eq!(proposal.outcome, Outcome::Unknown);
    assert!(proposal.lines[0].text.contains("a few short lines"), "{}", proposal.lines[0].text);
}

#[test]
fn bans_are_minimal_where_play_creeps_in_both_directions() {
    let text = "const n = 1_000_000_000 agents n\n\
        state s[x: 0..100 * n] { actions a, b when #a > x -> s[0]\n\
        else -> s[max(1, min(100 * n, x + min(1, #b) - min(1, #a)))] }\n\
        initial s[50 * n] check it: <all> <<>> G {x > 0}";
    let proposal = proposal(text, "it", Route::Fastest);
    assert!(proposal.is_minimal);
    // One `b` there keeps `x` from falling, so play never comes to a lower state.
    assert_eq!(proposal.bans, ["forbid a for 1 at s if x = 999_999_999"]);
}

#[test]
fn one_round_from_one_start_is_mended_without_solving_the_other_states() {
    let text = "const n = 1_000_000_000 agents n coalition A = 1..75%
        state s[x: 0..n, y: 0..n] {
          actions a, c  actions b if x < 10%
          when #a + x < 10% -> s[max(0, x + (#a > #b ? 1 : -2)), max(0, min(n, y + min(#a, 25%) - #b of A))]
          else -> s[max(0, min(n, x + #a - #b)), max(0, min(n, y + min(2, #a of A) - 1))]
        }
        initial s[0, 0] check it: <all> <<>> X {x + y < 50%}";
    let proposal = proposal_with(text, "it", Settings::default());
    // With 499,999,998 playing `a`, two of them in A, the sum is one short of a half.
    assert_eq!(proposal.bans, ["forbid a for 1..500_000_002 at s if x + y = 0"]);
    assert!(proposal.is_minimal);
}

#[test]
fn an_early_defeat_rules_out_a_norm_even_if_the_fixpoint_is_too_hard() {
    let text = "const n = 1_000_000_000 agents n
        state s[x: 0..n, y: 0..n] {
          actions a, c  actions b if x > 25%
          when #a + x < 10% -> s[min(n, x + 1), max(0, min(n, y + min(1, #a) - min(1, #b)))]
          else -> s[max(0, x - 1), max(0, y - 1)]
        }
        norm e { forbid a at s if x >= 25% }
        initial s[0, 0] check it: <all> <<1>> G {x + y > 60%}";
    assert_eq!(proposal(text, "it", Route::Fastest).outcome, Outcome::Impossible);
}

#[test]
fn bans_at_the_start_alone_are_proved_minimal_for_a_coalition() {
    let text = "const n = 1_000_000_000 agents n
        state s[x: 0..n] { actions a, c when #a + x <= 50% -> s[max(0, x - 1)] else -> s[min(n, x + #a)] }
        initial s[0] check it: <all> <<1>> G {x = 0}";
    let proposal = proposal(text, "it", Route::Fastest);
    assert_eq!(proposal.bans, ["forbid a for 2..500_000_000 at s if x = 0"]);
    assert!(proposal.is_minimal);
}

#[test]
fn a_ban_is_written_although_the_states_that_need_it_are_far_from_those_that_it_would_harm() {
    let text = "const n = 1_000_000_000 agents n coalition A = 1..30% local { u, v, w, z }
        state s {
          actions a, b
          become w after a for z if size(z) < n / 3
          become v after a for u
          become w for v
          become v after b for u if size(z) < n / 3
        }
        initial s if size(w & A) < 25%
        norm e { forbid a if size(v) >= n / 3 }
        check it: <all> <<1>> F {size(u) <= n / 3}";
    assert_eq!(proposal_with(text, "it", Settings::default()).outcome, Outcome::Found);
}

/// Without its norms and checks.
fn game_of(path: &str) -> String {
    let text = read(path);
    let formulas = text.lines().filter(|line| line.starts_with("formula"));
    text[..text.find("\nnorm").unwrap() + 1].to_owned()
        + &formulas.map(|line| format!("{line}\n")).collect::<String>()
}

#[test]
fn bans_read_as_a_person_would_write_them() {
    let billion =
        |text: String, size: &str| text.replace(&format!("n = {size}\n"), "n = 1_000_000_000\n");
    let fishery = game_of("bench/fishery.nchatl") + "check it: <<>> G alive";
    let outbreak = read("tests/cases/crowds/outbreak.nchatl");
    let cases = [
        (
            billion(game_of("tests/cases/core/tasks.nchatl"), "100") + "check it: <B | B'> choice",
            "it",
        ),
        (game_of("tests/cases/core/tasks.nchatl") + "check it: <B> choice", "it"),
        (fishery.clone(), "it"),
        (
            fishery
                .replace("n = 6", "n = 100")
                .replace("= 12", "= 300")
                .replace("#fish >= stock", "2 * #fish >= stock"),
            "it",
        ),
        (billion(fishery.replace("= 12", "= 100 * n"), "6"), "it"),
        (outbreak.clone(), "unruled"),
        (billion(outbreak.clone(), "5"), "quarantined"),
        (outbreak, "distanced"),
        (billion(game_of("bench/town.nchatl"), "100") + "check it: <<>> G !rare", "it"),
        (read("examples/tunnel.nchatl"), "signalled"),
    ];
    let told = cases.map(|(text, check)| {
        proposal(&text, check, Route::Fastest)
            .lines
            .iter()
            .map(|line| format!("{}{}\n", "  ".repeat(line.depth), line.text))
            .collect::<String>()
    });
    expect![[r#"
        With these bans in the norm `proposed`, `<B | B'> choice` holds.
          `forbid work1 for B' at q0`
          `forbid work2 for B at q0`
        That binds 30% of the agents, in 1 of 5 states. Nothing in it can be lifted for any one agent in any one state.
        No further bans make `<B> choice` hold.
          Even the strictest norm, which tells agents 61..80 exactly what to play, cannot ensure from `q0` that `p1` is true in the next state.
            At `q0`, the reply depends on the move: if, say, agents 1..80 play `work1`, then agents 81..100 play `work1`, and play goes to `q4`.
            At `q4` the goal is lost.
          It could be ensured if 10 more complied, such as agents 81..90.
        With this ban in the norm `proposed`, `<all> <<>> G alive` holds.
          `forbid fish for 1..7 - stock at sea if 3 <= stock <= 6`
        That binds 4 of 6 agents, in 4 of 13 states. Nothing in it can be lifted for any one agent in any one state.
        With this ban in the norm `proposed`, `<all> <<>> G alive` holds.
          `forbid fish for 1..floor((2 * n - stock + 2) / 2) at sea if 70 <= stock <= 200`
        That binds 66% of the agents, in 131 of 301 states. Nothing in it can be lifted for any one agent in any one state.
        With this ban in the norm `proposed`, `<all> <<>> G alive` holds.
          `forbid fish for 1..n - stock + 1 at sea if 333_333_335 <= stock <= 1_000_000_000`
        That binds 666,666,666 of 1,000,000,000 agents. Nothing in it can be lifted for any one agent in any one state.
        With this ban in the norm `proposed`, `<all> <<>> G !overwhelmed` holds.
          `forbid mix for ill at day if size(healthy) = 4`
        That binds every agent, and only while they are in those local states. Nothing in it can be lifted for any one agent in any one state.
        With this ban in the norm `quarantine`, `<Careful> <<>> G !overwhelmed` holds.
          `forbid mix for healthy & {1..59%} at day`
        That binds 59% of the agents, and only while they are in those local states. It may bind more than it must in some states.
        No ban is needed: `<Careful> <<>> G !overwhelmed` holds as it is.
        With this ban in the norm `proposed`, `<all> <<>> G !rare` holds.
          `forbid drop for 1..25% at town if k >= 250_000_000`
        That binds 25% of the agents. Nothing in it can be lifted for any one agent in any one state.
        With these bans in the norm `red_lamp`, `<all> safe` holds.
          `forbid go for east at line[[waiting,waiting],false]`
          `forbid go for west at line[[inside,waiting],false]`
        That binds every agent, in 2 of 18 states. Nothing in it can be lifted for any one agent in any one state.
    "#]].assert_eq(&told.concat());
}

const GAME: &str =
    "agents 4\nstate q { label p actions a, b when #a > 2 -> r else -> q }\nstate r\n";

#[test]
fn the_edit_leaves_every_other_check_its_meaning() {
    let texts = [
        "// Safe.\ncheck it: <<>> G p & p\ncheck other: <1> <<>> G p\n",
        "norm proposed { forbid a for 4 }\nnorm f {}\nassert it: <<>> G p at q\n",
        "norm e { forbid a for 4 } // Old.\ncheck it: <all> <<>> G p\n",
        "norm e {\r\n  forbid a for 4 // Old.\r\n}\r\nnorm f { /* Empty. */ }\r\ncheck it: ⟨all⟩⟨⟨⟩⟩□p under f, e\r\n",
        "norm e { forbid a for 3..4 }\ncheck it: ⟨⟨⟩⟩□p\n",
        "norm e {}\ncheck it: <all> <<>> G p\nassert <1> <<all>> X @r & <2> <<all \\ 3>> X @r\n",
    ];
    let mended = texts.map(|text| {
        proposal(&format!("{GAME}{text}"), "it", Route::Fastest)
            .text
            .unwrap()
            .replace(GAME, "")
            .replace('\r', "")
    });
    expect![[r#"
        norm proposed { forbid a for 1..2 at q }
        norm no_norm {}
        // Safe.
        check it: <all> (<<>> G p & p) under proposed
        check other: <1> <<>> G p under no_norm

        norm proposed { forbid a for 4 }
        norm f {}
        norm proposed2 { forbid a for 1..2 at q }
        assert it: <all> <<>> G p under proposed2 at q

        norm e {
          forbid a for 4
          forbid a for 1 at q
        } // Old.
        check it: <all> <<>> G p

        norm e {
          forbid a for 4 // Old.
        }
        norm f { /* Empty. */
          forbid a for 1 at q
        }
        check it: ⟨all⟩⟨⟨⟩⟩□p under f, e

        norm e { forbid a for 3..4 }
        check it: ⟨all⟩ ⟨⟨⟩⟩□p

        norm e { forbid a for 1, 3 at q }
        check it: <all> <<>> G p
        assert <1> <<all>> X @r & <2> <<all \ 3>> X @r
    "#]]
    .assert_eq(&mended.join("\n"));
}

#[test]
fn the_command_gives_its_result_as_a_status_and_writes_only_on_request() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("spec.nchatl");
    let text = format!(
        "{GAME}check it: <<>> G p\ncheck few: <1> <<>> G p\ncheck both: <all> (<<1>> X p & <<2>> X @r)\n"
    );
    let utf16 = |text: &str| {
        "\u{feff}"
            .encode_utf16()
            .chain(text.replace('\n', "\r\n").encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    std::fs::write(&path, utf16(&text)).unwrap();
    let run = |more: &[&str]| {
        let outcome = nchatl(
            &[&["synthesize", path.to_str().unwrap(), "--json", "--check"], more].concat(),
            "",
        );
        (
            outcome.status,
            outcome.json()["result"].as_str().unwrap().to_owned(),
            outcome.json()["spec"].as_str().map(str::to_owned),
        )
    };
    assert_eq!(run(&["few", "--write"]), (1, "impossible".to_owned(), None));
    assert_eq!(run(&["both", "--write", "--budget", "5000"]), (2, "unknown".to_owned(), None));
    let (status, result, mended) = run(&["it"]);
    assert_eq!((status, &result[..], std::fs::read(&path).unwrap()), (0, "found", utf16(&text)));
    run(&["it", "--write"]);
    assert_eq!(std::fs::read(&path).unwrap(), utf16(&mended.clone().unwrap().replace('\r', "")));
    assert_eq!(run(&["it"]), (0, "holds".to_owned(), mended));
    let faulty =
        nchatl(&["synthesize", "-", "--check", "it"], format!("{GAME}check it: <<>> G missing"));
    assert!(faulty.status == 2 && faulty.err.contains("mend that first"), "{faulty:?}");
}

#[test]
fn needless_bans_are_named_and_the_weakest_version_is_offered() {
    let texts = [
        format!(
            "{GAME}norm e {{\n  forbid a for 1..3 // Most.\n  forbid b for 4\n}}\nassert safe: <all> <<>> G p"
        ),
        format!("{GAME}norm e {{ forbid a for 1 forbid a for 2 }}\nassert <all> <<>> G p"),
        format!("{GAME}norm e {{ forbid a }}\ncheck <all> <<>> G p"),
        game_of("bench/fishery.nchatl")
            + "norm e { forbid fish at sea if stock <= 8 }\nassert <all> <<>> G alive",
        read("examples/epidemic.nchatl")
            .replace("norm curfew", "norm e")
            .replace("for well if", "if"),
    ];
    let told = texts.map(|text| {
        let found = needs(
            &Spec::new(&text[..], &[]),
            Settings::default(),
            text.find("norm e").unwrap(),
            &Cancel::default(),
        )
        .unwrap();
        let needless: Vec<_> = found.needless.iter().map(|span| &text[span.range()]).collect();
        format!(
            "{needless:?}, {} edits\n{}",
            found.edits.len(),
            found.lines.iter().map(|line| format!("  {}\n", line.text)).collect::<String>()
        )
    });
    expect![[r#"
        ["forbid b for 4"], 2 edits
          1 of 2 lines of `e` is needed for the 1 passing assertion under it.
          `forbid a for 1..3`: needed for `safe`.
          `forbid b for 4`: no assertion depends on it.
          The weakest version that was found to keep them passing:
          `forbid a for 1..2`
        [], 0 edits
          2 of 2 lines of `e` are needed for the 1 passing assertion under it.
          `forbid a for 1`: needed for `<all> <<>> G p`.
          `forbid a for 2`: needed for `<all> <<>> G p`.
          No weaker version was found.
        ["forbid a"], 0 edits
          No passing assertion has anyone comply with `e`, so none depends on it.
          `forbid a`: no assertion depends on it.
        [], 1 edits
          1 of 1 line of `e` is needed for the 1 passing assertion under it.
          `forbid fish at sea if stock <= 8`: needed for `<all> <<>> G alive`.
          The weakest version that was found to keep them passing:
          `forbid fish for 1..9 - stock at sea if 5 <= stock <= 8`
        [], 1 edits
          1 of 1 line of `e` is needed for the 1 passing assertion under it.
          `forbid go_out if size(sick) > 0`: needed for `flattened`.
          The weakest version that was found to keep them passing:
          `forbid go_out for 1..75% if size(sick) > 0`
    "#]]
    .assert_eq(&told.concat());
}
