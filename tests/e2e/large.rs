//! A billion agents, where no judge can follow: answers known by construction, and moves that can
//! be verified.

use nchatl_analysis::why::{self, Part};
use nchatl_analysis::{Analysis, Cancel, Memory, Settings};
use nchatl_test_support::model::{Agents, Formula, Model, Operator, State, contains};
use nchatl_test_support::random::{self, Flavour};
use nchatl_test_support::{analyse, analyse_with, answers};

use crate::binary::{nchatl, read, seeds};
use crate::explanations::{Blame, action_of};

/// Whether `coalition` can make `guard` hold, among `agents` who have the actions `a`, `b`, `c` and
/// `d`.
fn can_force(agents: i64, coalition: &str, guard: &str) -> bool {
    let text = format!(
        "agents {agents} state q {{ actions a, b, c, d when {guard} -> won else -> q }} state won check <<{coalition}>> X @won"
    );
    let analysis = analyse(&text);
    answers(&analysis)[0].as_ref().unwrap_or_else(|| panic!("{}", analysis.checks()[0].title)).len()
        == 2
}

#[test]
fn thresholds_are_exact_to_one_agent() {
    let n = 1_000_000_000;
    for (guard, least) in [
        ("#a > #b", n / 2 + 1),
        ("#a > #b + #c & #a >= #d", n / 2 + 1),
        ("2 * #a - #b > 0", n / 3 + 1),
        ("7 * #a >= 3 * #b + 5 * #c", 416_666_667),
    ] {
        assert!(can_force(n, &format!("1..{least}"), guard), "{guard}");
        assert!(!can_force(n, &format!("1..{}", least - 1), guard), "{guard}");
    }
}

#[test]
fn divisibility_is_exact() {
    let n = 999_999_999;
    assert!(can_force(n, "all", "#a = #b & #b = #c & #d = 0"));
    assert!(!can_force(n + 1, "all", "#a = #b & #b = #c & #d = 0"));
    assert!(!can_force(n, "all", "6 * #a + 10 * #b + 15 * #c = 29"));
    assert!(can_force(n, "all", "6 * #a + 10 * #b + 15 * #c = 30 * 10000000 + 29"));
    assert!(!can_force(n, "2..size(all)", "#a = #b"));
    assert!(can_force(n, "2..size(all)", "abs(#a - #b) <= 1"));
    assert!(!can_force(n, "2..size(all)", "#a mod 2 = 0"));
    assert!(can_force(n, "4..size(all)", "(#a + 2 * #b) mod 8 != 7"));
    assert!(!can_force(n, "5..size(all)", "(#a + 2 * #b) mod 8 != 7"));
    // The others can mirror any move, unless they are too few.
    assert!(!can_force(n + 1, "1..50%", "#a != #b"));
    assert!(can_force(n + 1, "1..50% + 1", "#a != #b"));
}

#[test]
fn a_plurality_needs_no_order_among_the_rivals() {
    let rivals = (1..10).map(|it| format!("#c{it}")).collect::<Vec<_>>().join(", ");
    let actions = rivals.replace('#', "");
    for guard in ["#c0 > max(R)", "2 * max(R) - 2 * #c0 < 0", "#c0 + min(-#c1, -max(R) / 1) >= 1"] {
        let text = format!(
            "agents 1_000_000_000 state q {{ actions c0, {actions} when {} -> won else -> q }} state won \
             check <<1..50% + 1>> X @won check <<1..50%>> X @won",
            guard.replace('R', &rivals)
        );
        assert_eq!(
            within_small_budget(&text).checks().iter().map(|it| &it.title).collect::<Vec<_>>(),
            ["holds at <q,won>", "holds at <won>"]
        );
    }
}

fn within_small_budget(text: &str) -> Analysis {
    analyse_with(
        text,
        Settings { budget: 5_000_000, ..Settings::default() },
        &mut Memory::default(),
    )
}

#[test]
fn comply_is_exact_where_classes_stand_in_for_each_other() {
    for (rules, bans) in [
        ("", "forbid b for 1..10%"),
        ("when #b > 50% -> q", "forbid b for 1..10% forbid d for 5%..30%"),
        ("when #b > #d -> q", "forbid b for 1..40% forbid d for 1..20%"),
    ] {
        let text = format!(
            "agents 1_000_000_000 state q {{ actions a, b, c, d when #c > 10% -> bad {rules} else -> q }} state bad \
             norm e {{ forbid c {bans} }} check <all> <<>> G !@bad"
        );
        let report =
            why::comply(&within_small_budget(&text), text.len(), &Cancel::default(), &|_| ())
                .unwrap();
        let figures = [report.smallest, report.tolerates].map(|bounds| bounds.unwrap().exact());
        assert_eq!(figures, [Some(900_000_000), Some(100_000_000)], "{text}");
    }
}

#[test]
fn the_answers_of_shares_do_not_depend_on_the_size() {
    for spec in ["tests/cases/core/tasks.nchatl", "bench/election.nchatl"] {
        let at = |agents: &str| {
            nchatl(&["check", "--json", spec, "--set", &format!("n={agents}")], "").json()["checks"]
                .take()
        };
        for agents in ["1_000_000", "999999980", "1_000_000_000_000"] {
            assert_eq!(at(agents), at("1000"), "{spec} at {agents}");
        }
    }
}

#[test]
fn a_gap_of_one_profile_is_found() {
    let text = read("tests/cases/errors/gap.nchatl").replace("agents 1000", "agents 1_000_000_000");
    assert!(analyse(&text).diagnostics()[0].message.contains("#yes = 500000000, #no = 500000000"));
}

#[test]
fn fifty_roles_are_not_two_to_the_fifty_subsets() {
    let each = |operator: &str, form: fn(i64) -> String| {
        (1..=50).map(form).collect::<Vec<_>>().join(operator)
    };
    assert!(can_force(50, "1..26", &(each(" + ", |it| format!("#a of {it}")) + " > 25")));
    assert!(!can_force(50, "1..25", &(each(" + ", |it| format!("#a of {it}")) + " > 25")));
    assert!(can_force(50, "all", &each(" & ", |it| format!("#a of {it} = {}", it % 2))));
    assert!(!can_force(50, "1..49", &each(" & ", |it| format!("#a of {it} = {}", it % 2))));
    assert!(can_force(50, "36..50", &(each(" + ", |it| format!("{it} * #a of {it}")) + " > 637")));
    assert!(!can_force(50, "37..50", &(each(" + ", |it| format!("{it} * #a of {it}")) + " > 637")));
}

/// Ranges of agents, each with its action.
type Joint = Vec<((i64, i64), Option<usize>)>;

/// A range of agents, with their legal actions.
type Class = ((i64, i64), Vec<Option<usize>>);

/// One `<B> <<C>> X p0` of an anonymous game, at one state.
struct Round<'a> {
    model: &'a Model,
    states: &'a [State],
    at: usize,
    complying: &'a Agents,
    coalition: &'a Agents,
}

impl Round<'_> {
    /// The agents of one side, cut so that those of a range have the same legal actions.
    fn classes(&self, is_coalition: bool) -> Vec<Class> {
        let sets = self.model.norms[0]
            .iter()
            .flat_map(|ban| &ban.members)
            .chain([self.complying, self.coalition]);
        let mut cuts: Vec<_> = sets
            .flatten()
            .flat_map(|&(low, high)| [low - 1, high])
            .chain([0, self.model.agents])
            .collect();
        cuts.sort_unstable();
        cuts.dedup();
        let legal = |agent| {
            self.model.legal(
                &self.states[self.at],
                agent,
                if contains(self.complying, agent) { &[0] } else { &[] },
            )
        };
        cuts.windows(2)
            .filter(|it| contains(self.coalition, it[1]) == is_coalition)
            .map(|it| ((it[0] + 1, it[1]), legal(it[1])))
            .collect()
    }

    fn verified(&self, parts: &[Part], is_coalition: bool) -> Joint {
        let joint: Joint = parts
            .iter()
            .flat_map(|part| part.agents.iter().map(|&range| (range, action_of(part))))
            .collect();
        for ((low, high), legal) in self.classes(is_coalition) {
            let overlaps = joint
                .iter()
                .filter(|(_, action)| legal.contains(action))
                .map(|((from, to), _)| (high.min(*to) - low.max(*from) + 1).max(0));
            assert_eq!(overlaps.sum::<i64>(), high - low + 1, "not everyone has a legal action");
        }
        joint
    }

    fn sampled(&self, is_coalition: bool, random: &mut fastrand::Rng) -> Joint {
        let split = |((low, high), legal): Class| {
            let cut = [low, high, random.i64(low..=high)][random.usize(..3)];
            [(low, cut), (cut + 1, high)].map(|range| (range, legal[random.usize(..legal.len())]))
        };
        self.classes(is_coalition).into_iter().flat_map(split).collect()
    }

    fn reaches_goal(&self, ours: &Joint, theirs: &Joint) -> bool {
        let count = |action, _: Option<&Agents>| {
            ours.iter()
                .chain(theirs)
                .filter(|it| it.1 == Some(action))
                .map(|((low, high), _)| high - low + 1)
                .sum()
        };
        self.model
            .is_labelled(&self.states[self.model.step(self.states, self.at, &count).unwrap().1], 0)
    }
}

#[test]
fn moves_and_replies_hold_up_against_samples() {
    let mut verified = [0, 0];
    for seed in seeds(150) {
        let make = if seed % 2 == 0 { random::model } else { random::duel };
        let mut model = make(seed, Flavour::HUGE);
        let mut random = fastrand::Rng::with_seed(seed);
        let sets = |formula: &Formula| {
            crate::explanations::leading_operator(&model.named, formula, vec![])
                .map(|(it, by)| (it.coalition.clone(), by))
        };
        let sides: Vec<_> = model.checks.iter().filter_map(|(formula, _)| sets(formula)).collect();
        let next = |coalition| Operator {
            coalition,
            dual: false,
            path: 'X',
            meanwhile: Formula::Truth(true),
            goal: Formula::Proposition(0),
        };
        let check = |(coalition, complying)| {
            (
                Formula::Comply(complying, Box::new(Formula::Enforce(Box::new(next(coalition))))),
                vec![0],
            )
        };
        model.checks = sides.iter().cloned().map(check).collect();
        let states = model.states();
        let analysis = analyse(&model.to_string());
        for (((coalition, complying), check), at) in sides.iter().zip(analysis.checks()).zip(
            (0..states.len()).filter(|&at| !model.families[at].rules.is_empty()).chain([0]).cycle(),
        ) {
            let _blame =
                Blame(format!("seed {seed}, {:?} at {}:\n{model}", check.name, states[at]));
            let round = Round { model: &model, states: &states, at, complying, coalition };
            let explanation = why::explain(
                &analysis,
                check.span.start(),
                Some(&states[at].to_string()),
                true,
                &Cancel::default(),
            )
            .unwrap();
            if let Some(strategy) = explanation.strategy {
                let ours = round.verified(&strategy[0].1, true);
                assert!(
                    (0..60).all(|_| round.reaches_goal(&ours, &round.sampled(false, &mut random)))
                );
            } else {
                let exchange = &explanation.refutation.unwrap().rounds[0];
                let theirs = round.verified(&exchange.reply, false);
                assert!(!round.reaches_goal(&round.verified(&exchange.attempt, true), &theirs));
                assert!(
                    !exchange.beats_all
                        || (0..60).all(
                            |_| !round.reaches_goal(&round.sampled(true, &mut random), &theirs)
                        )
                );
            }
            verified[usize::from(explanation.holds)] += 1;
        }
    }
    assert!(verified.iter().all(|&count| count > 100), "{verified:?}");
}
