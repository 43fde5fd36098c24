//! Time against the number of agents, within one process: from text to every answer.

use nchatl_analysis::{Analysis, Cancel, Memory, Settings, Spec, why};
use nchatl_test_support::model::{Ban, Family, Formula, Model, Operator, Term, Test};
use nchatl_test_support::random::{self, Flavour};
use nchatl_test_support::{analyse, answers, paper, plain};

use crate::measure::{compare, median, medians, percentile, row, seconds, time};

pub(crate) const TASKS: &str = "tests/cases/core/tasks.nchatl";
pub(crate) const ELECTION: &str = "bench/election.nchatl";

pub(crate) fn check_at(text: &str, agents: i64) -> Analysis {
    let analysis = Analysis::new(
        Spec::new(text, &[format!("n={agents}").parse().unwrap()]),
        Settings::default(),
    );
    analysis.run(&mut Memory::default(), &Cancel::default(), &|_| ());
    assert!(answers(&analysis).iter().all(Option::is_some));
    analysis
}

pub(crate) fn run() {
    for (spec, target) in [(TASKS, "at most 3×"), (ELECTION, "at most 10×")] {
        let text = std::fs::read_to_string(spec).unwrap();
        let sizes = [1_000_000_000, 1000];
        assert_eq!(answers(&check_at(&text, sizes[0])), answers(&check_at(&text, sizes[1])));
        compare(
            &format!("`{spec}`, 10^9 against 10^3 agents"),
            medians(101, |which| check_at(&text, sizes[which])),
            "",
            target,
        );
    }

    let (agents, baseline) = *baseline_curve().iter().rfind(|(_, time)| *time <= 10.0).unwrap();
    let text = choose(agents).to_string();
    let work = format!("The paper's corrected algorithms against ours, at {agents} agents");
    compare(&work, [baseline, median(101, || analyse(&text))], "", "at least 1000×");

    let analysis = check_at(&std::fs::read_to_string(TASKS).unwrap(), 1_000_000);
    let comply = |check: &nchatl_analysis::CheckReport| {
        let mut report = None;
        let time = seconds(|| {
            report = why::comply(&analysis, check.span.start(), &Cancel::default(), &|_| ()).ok()
        });
        // A check that names none of the example's norms has no such question.
        report.inspect(|report| assert!(report.is_exact)).map(|_| time)
    };
    let times: Vec<_> = analysis.checks().iter().filter_map(comply).collect();
    let measured =
        format!("{} for the slowest of {}", time(percentile(times.clone(), 1.0)), times.len());
    row(
        "`comply` on each check of the paper's example that has a norm, 10^6 agents",
        &measured,
        "",
        "about 1 s",
    );
}

/// The question `choose` of the paper's example, as a model that the baseline can run on.
fn choose(agents: i64) -> Model {
    let share = |percent: i64| agents * percent / 100;
    let within = |action, low, high| {
        Some(Test::Within(Term::Count(action, None), Term::Percent(low), Term::Percent(high)))
    };
    let rules = [(within(0, 80, 80), 3), (within(0, 80, 90), 1), (within(1, 20, 60), 2), (None, 4)];
    let start = Family {
        offers: vec![(vec![0, 1], None, None)],
        rules: rules.map(|(guard, to)| (guard, to, vec![])).into(),
        ..Family::default()
    };
    let end = |labels: &[usize]| Family {
        labels: labels.iter().map(|&label| (label, None)).collect(),
        ..Family::default()
    };
    let ban = |action, from, to| Ban {
        actions: vec![action],
        members: Some(vec![(share(from) + 1, share(to))]),
        at: Some(0),
        condition: None,
    };
    let can_make = |goal| {
        let coalition = vec![(1, share(60))];
        let meanwhile = Formula::Truth(true);
        Box::new(Formula::Enforce(Box::new(Operator {
            coalition,
            dual: false,
            path: 'X',
            meanwhile,
            goal: Formula::Proposition(goal),
        })))
    };
    let formula = Formula::Comply(
        vec![(share(60) + 1, share(90))],
        Box::new(Formula::Join(can_make(0), "&", can_make(1))),
    );
    let families = vec![start, end(&[0]), end(&[1]), end(&[0, 1]), end(&[])];
    Model {
        agents,
        families,
        norms: vec![vec![ban(1, 60, 80), ban(0, 80, 90)]],
        named: vec![],
        checks: vec![(formula, vec![0])],
    }
}

/// The baseline's time at sizes that grow by about half, until one takes more than 10 s.
pub(crate) fn baseline_curve() -> &'static [(i64, f64)] {
    static CURVE: std::sync::OnceLock<Vec<(i64, f64)>> = std::sync::OnceLock::new();
    CURVE.get_or_init(|| {
        let mut curve: Vec<(i64, f64)> = Vec::new();
        for agents in (1..9).flat_map(|power| [1, 2, 3, 5, 7].map(|digit| digit * 10i64.pow(power)))
        {
            let model = choose(agents);
            let mut truth = Vec::new();
            curve.push((
                agents,
                seconds(|| truth = paper::truth(&model, &model.states(), &model.checks[0].0, &[0])),
            ));
            assert_eq!(
                answers(&analyse(&model.to_string())),
                [Some(plain::names(&model.states(), &truth))]
            );
            if curve[curve.len() - 1].1 > 10.0 {
                break;
            }
        }
        curve
    })
}

pub(crate) fn random_games() {
    let flavours = [
        ("4 actions, factors up to 3", 6000, Flavour::HUGE, "100 ms"),
        ("4 actions, factors up to 10", 2000, Flavour { factor: 10, ..Flavour::HUGE }, "100 ms"),
        ("4 actions, factors up to 1000", 200, Flavour { factor: 1000, ..Flavour::HUGE }, ""),
        (
            "3 actions and up to a dozen roles",
            200,
            Flavour { actions: 3, roles: true, ..Flavour::HUGE },
            "",
        ),
        ("6 actions", 200, Flavour { actions: 6, ..Flavour::HUGE }, ""),
    ];
    for (name, games, flavour, target) in flavours {
        let mut unanswered = 0;
        let mut timed = |seed: u64| {
            let text = if seed.is_multiple_of(2) { random::model } else { random::duel }(
                seed / 2,
                flavour,
            )
            .to_string();
            seconds(|| {
                unanswered += usize::from(
                    analyse(&text)
                        .diagnostics()
                        .iter()
                        .any(|it| it.code == nchatl_analysis::Code::Limit),
                )
            })
        };
        let times: Vec<_> = (0..games).map(&mut timed).collect();
        let [middle, high, worst] =
            [0.5, 0.99, 1.0].map(|share| time(percentile(times.clone(), share)));
        let measured = format!(
            "median {middle}, 99th percentile {high}, worst {worst}; {unanswered} over the budget"
        );
        row(&format!("{games} random games, 10^6 to 10^9 agents, {name}"), &measured, "", target);
    }
}
