//! The methods that keep long fixpoints and weighted votes quick. Work is counted in steps, so a
//! small budget shows that a method applies without timing it.

use nchatl_analysis::{Analysis, Cancel, Memory, Settings, why};
use nchatl_test_support::{analyse_with, answers};

use crate::binary::{read, seeds};

fn within(budget: u64, text: &str) -> Analysis {
    analyse_with(text, Settings { budget, ..Settings::default() }, &mut Memory::default())
}

fn count(budget: u64, text: &str) -> usize {
    let analysis = within(budget, text);
    answers(&analysis)[0]
        .as_ref()
        .unwrap_or_else(|| panic!("{}\n{text}", analysis.checks()[0].title))
        .len()
}

#[test]
fn a_fixpoint_of_many_rounds_takes_a_few_steps_for_each_state() {
    let n = 10_000;
    let fund = read("bench/fund.nchatl").replace("n = 20", &format!("n = {n}"));
    let mirrored = fund
        .replace("x = n", "x = 0")
        .replace("x < 50%", "x > 50%")
        .replace("+ #give - #raid", "- #give + #raid");
    let in_turns = |parameters: &str, indices: &str| {
        fund.replace("x: 0..n", parameters).replace(
            "max(0, min(n, x + #give - #raid))",
            &indices.replace('X', "max(0, min(n, x + #give - #raid))"),
        )
    };
    assert_eq!([&fund, &mirrored].map(|text| count(1500 * n, text)), [5001; 2]);
    for text in [
        in_turns("turn: 0..1, x: 0..n", "1 - turn, X"),
        in_turns("x: 0..n, turn: 0..1", "X, 1 - turn"),
    ] {
        assert_eq!(count(3000 * n, &text), 10_002);
    }
}

#[test]
fn brackets_do_not_decide_whether_states_share_a_step() {
    let text = read("tests/faults/slow_parentheses.nchatl").replace("K = 1000", "K = 100");
    let counts = [
        "#a + x - y > #b",
        "#a + (x - y) > #b",
        "x + #a > y + #b",
        "2 * (#a + x) - 2 * y > 2 * #b",
    ]
    .map(|guard| count(1_000_000, &text.replace("#a + x - y > #b", guard)));
    assert_eq!(counts, [counts[0]; 4]);
}

#[test]
fn fewer_agents_take_no_more_steps() {
    let text = read("tests/faults/slow_two_indices.nchatl").replace("K = 100", "K = 50");
    for n in [5, 30, 45, 100, 1_000_000] {
        assert_eq!(count(25_000_000, &text.replace("n = 10\n", &format!("n = {n}\n"))), 51 * 51);
    }
}

/// A counter that each agent moves up by one or not at all, and that drifts by `drift`.
struct Walk {
    top: i64,
    agents: i64,
    drift: i64,
}

impl Walk {
    /// Whether `ours` agents can keep play in `set`, by trying each of their totals.
    fn can_force(&self, from: i64, ours: i64, set: &[bool]) -> bool {
        let mut run = 0;
        (0..=self.agents).any(|total| {
            run = if set[(from + total + self.drift).clamp(0, self.top) as usize] {
                run + 1
            } else {
                0
            };
            run > self.agents - ours
        })
    }

    fn fixpoint(&self, ours: i64, marked: &[bool], is_always: bool) -> Vec<bool> {
        let mut set = marked.to_vec();
        loop {
            let before = set.clone();
            for from in (0..=self.top).chain((0..=self.top).rev()) {
                if set[from as usize] == is_always {
                    set[from as usize] = self.can_force(from, ours, &set);
                }
            }
            if set == before {
                return set;
            }
        }
    }
}

#[test]
fn long_windows_along_any_stride_agree_with_trying_each_total() {
    let mut telling = 0;
    for seed in seeds(24) {
        let mut random = fastrand::Rng::with_seed(seed);
        let agents = [40, 700][random.usize(..2)];
        let walk = Walk { top: 1500, agents, drift: -random.i64(0..=agents) };
        let ours = agents - random.i64(0..agents * 2 / 3);
        let cuts = [(); 4].map(|()| random.i64(0..=walk.top));
        let marked: Vec<_> = (0..=walk.top)
            .map(|x| cuts.iter().filter(|&&cut| x >= cut).count() % 2 == seed as usize % 2)
            .collect();
        let sum = cuts.map(|cut| format!("(x >= {cut} ? 1 : 0)")).join(" + ");
        let next = format!("max(0, min(1500, x + #up + {}))", walk.drift);
        let (parameters, indices) = match seed % 3 {
            0 => ("t: 0..2, x: 0..1500", format!("(t + 1) mod 3, {next}")),
            _ => ("x: 0..1500, t: 0..2", format!("{next}, (t + 1) mod 3")),
        };
        let text = format!(
            "agents {agents} state s[{parameters}] {{ label p if ({sum}) mod 2 = {} actions up, rest -> s[{indices}] }} \
             check <<1..{ours}>> G p check <<1..{ours}>> F p",
            seed % 2
        );
        for (answer, is_always) in answers(&within(u64::MAX, &text)).into_iter().zip([true, false])
        {
            let set = walk.fixpoint(ours, &marked, is_always);
            let name =
                |x, t| if seed % 3 == 0 { format!("s[{t},{x}]") } else { format!("s[{x},{t}]") };
            let mut expected: Vec<_> = (0..set.len())
                .filter(|&x| set[x])
                .flat_map(|x| (0..3).map(move |t| name(x, t)))
                .collect();
            let mut answer = answer.unwrap();
            answer.sort();
            expected.sort();
            assert!(answer == expected, "{text}");
            telling += usize::from(set != marked && set.contains(&true) && set.contains(&false));
        }
    }
    assert!(telling > 12, "{telling}");
}

/// The fewest of the weights that add up to at least `total`.
fn heaviest(weights: &[i64], total: i64) -> i64 {
    let mut sorted = weights.to_vec();
    sorted.sort_unstable_by(|a, b| b.cmp(a));
    (0..=sorted.len()).find(|&count| sorted[..count].iter().sum::<i64>() >= total).unwrap() as i64
}

#[test]
fn in_a_weighted_vote_the_heaviest_of_fifty_are_the_answer() {
    for seed in seeds(6) {
        let mut random = fastrand::Rng::with_seed(seed);
        let weights: Vec<_> = (0..50)
            .map(|_| random.i64([1..4, 10..60, 1..100_000][seed as usize % 3].clone()))
            .collect();
        let total: i64 = weights.iter().sum();
        let quota = total * random.i64(30..80) / 100;
        let votes: Vec<_> = (1..)
            .zip(&weights)
            .map(|(voter, weight)| format!("{weight} * #yes of {voter}"))
            .collect();
        let text = format!(
            "agents 50 state vote {{ actions yes, no when {} >= {quota} -> passed else -> failed }} \
             state passed state failed norm whip {{ forbid no }} check <all> <<>> X @passed",
            votes.join(" + ")
        );
        let report =
            why::comply(&within(20_000_000, &text), text.len(), &Cancel::default(), &|_| ())
                .unwrap();
        let figures = [report.smallest, report.tolerates].map(|bounds| bounds.unwrap().exact());
        assert_eq!(
            figures,
            [Some(heaviest(&weights, quota)), Some(heaviest(&weights, total - quota + 1) - 1)],
            "{text}"
        );
    }
}
