//! The specs in `tests/faults`, each of which once got a misleading answer.

use std::sync::Mutex;

use nchatl_analysis::{Analysis, Cancel, Code, Memory, Settings, Spec, why};
use nchatl_test_support::{analyse, analyse_with, answers};

use crate::binary::{nchatl, read};
use crate::definitions::{ROUTES, by_route};

fn fault(name: &str) -> String {
    read(format!("tests/faults/{name}.nchatl"))
}

#[test]
fn numbers_past_the_limit_inside_a_guard_change_no_verdict() {
    for route in ROUTES {
        let analysis = by_route(&fault("overflow"), route);
        let titles: Vec<_> = analysis.checks().into_iter().map(|check| check.title).collect();
        assert_eq!(
            titles,
            ["holds at <s,good>", "holds nowhere", "holds at <s,good>"],
            "{route:?}"
        );
    }
    let explained = nchatl(&["explain", "-", "--check", "y"], fault("overflow"));
    assert!(explained.out.contains("play goes to `good`"), "{explained:?}");
}

#[test]
fn a_linear_rule_with_huge_factors_is_not_called_nonlinear() {
    let text = fault("overflow").replace("agents 2", "agents 1_000_000_000");
    let title = &analyse(&text).checks()[0].title;
    assert!(title.contains("need numbers past 128 bits"), "{title}");
}

#[test]
fn comply_says_when_an_inner_operator_overrides_it() {
    let lines = |check| nchatl(&["comply", "-", "--check", check], fault("comply_overridden")).out;
    assert!(
        lines("a").contains("write `<all> (<<>> G ok & ok)`") && !lines("a").contains("Fewest"),
        "{}",
        lines("a")
    );
    assert!(
        lines("b").contains("enough: 7.")
            && lines("b").contains("they are: 3.")
            && !lines("b").contains("inner")
    );
    let partly = fault("comply_overridden") + "check d: <<>> G ok & <1..7> <<>> G ok";
    let lines = nchatl(&["comply", "-", "--check", "d"], partly).out;
    assert!(
        lines.contains("enough: 7.") && lines.contains("the inner `<1..7>` fixes who complies"),
        "{lines}"
    );
}

#[test]
fn a_check_does_not_depend_on_the_one_before_it() {
    let text = fault("budget_history");
    let alone: Vec<_> = text.lines().filter(|line| !line.starts_with("check f0")).collect();
    let mut is_answered = Vec::new();
    for budget in (300..1500).step_by(50) {
        let [with, without] = [&text, &alone.join("\n")].map(|text| {
            answers(&analyse_with(
                text,
                Settings { budget, ..Settings::default() },
                &mut Memory::default(),
            ))
            .pop()
        });
        assert_eq!(with, without, "{budget}");
        is_answered.push(with.unwrap().is_some());
    }
    assert!(is_answered.contains(&true) && is_answered.contains(&false));
}

#[test]
fn a_long_play_ends_where_it_fails() {
    let explained =
        nchatl(&["explain", "-", "--check", "inv", "--set", "n=200000"], fault("long_play"));
    assert!(explained.out.contains("`ok` fails at `s[200000]`"), "{explained:?}");
}

#[test]
fn actions_without_rules_get_a_warning_whose_fix_keeps_the_meaning() {
    let mut text = fault("forgotten_rules");
    let before = analyse(&text);
    let [warning] = &before.diagnostics()[..] else { panic!("{:?}", before.diagnostics()) };
    assert_eq!((warning.code, &text[warning.span.range()]), (Code::NoRules, "b"));
    let edit = &warning.fixes[0].edits[0];
    text.replace_range(edit.span.range(), &edit.text);
    assert_eq!(
        (analyse(&text).diagnostics(), answers(&analyse(&text))),
        (Vec::new(), answers(&before))
    );
}

#[test]
fn a_verdict_is_published_before_its_reason() {
    let analysis = Analysis::new(Spec::new(fault("slow_assertion"), &[]), Settings::default());
    let first = Mutex::new(Vec::new());
    analysis.run(&mut Memory::default(), &Cancel::default(), &|_| {
        *first.lock().unwrap() = analysis.diagnostics()
    });
    assert_eq!(first.into_inner().unwrap()[0].message, "the assertion fails at `s`");
    assert!(analysis.diagnostics()[0].message.contains("one of many states, such as"));
}

#[test]
fn a_search_for_who_must_comply_tells_its_bounds_on_the_way() {
    let text = fault("slow_comply");
    let told = Mutex::new(Vec::new());
    let progress = |_, bounds: &dyn Fn() -> String| told.lock().unwrap().push(bounds());
    why::comply_reporting(&analyse(&text), text.len() - 1, &Cancel::default(), &progress).unwrap();
    let told = told.into_inner().unwrap();
    assert_eq!(told[0], "fewest who are enough: between 0 and 20");
    assert!(
        told[told.len() - 1].starts_with("fewest who are enough: 6; defectors tolerated: "),
        "{told:?}"
    );
}
