//! Lenses, `where` and maps say exactly where a formula holds.

use expect_test::expect;
use nchatl_analysis::why::{self, MapView};
use nchatl_analysis::{Analysis, Cancel, Verdict};
use nchatl_test_support::model::Model;
use nchatl_test_support::random::{self, Flavour};
use nchatl_test_support::{analyse, answers};
use serde_json::json;

use crate::binary::{nchatl, read, seeds};

fn lenses(analysis: &Analysis) -> Vec<String> {
    let checks = analysis.checks().into_iter().enumerate();
    checks.map(|(place, check)| analysis.reading(place).unwrap_or(check.title)).collect()
}

/// The members of a family at which a condition holds, found by making it a label.
pub(crate) fn members(model: &Model, family: &str, condition: &str) -> Vec<String> {
    let text = model.to_string();
    let header = text.lines().find(|line| line.starts_with(&format!("state {family}"))).unwrap();
    let text = format!("agents 1 {header} label w if {condition} }} check w");
    answers(&analyse(&text)).remove(0).unwrap_or_else(|| panic!("{text}"))
}

/// The states that a lens names, if it does.
fn named_by(lens: &str, model: &Model) -> Option<Vec<String>> {
    let (words, rest) = lens.split_once('<')?;
    let list = &rest[..rest.rfind("> (").unwrap()];
    let mut named = Vec::new();
    for part in list.split("; ") {
        match part.split_once(" if ") {
            Some((family, condition)) => named.extend(members(model, family, condition)),
            None => {
                for name in part.replace(",s", " s").split(' ') {
                    named.extend(if name.contains('[') {
                        vec![name.to_owned()]
                    } else {
                        members(model, name, "true")
                    });
                }
            }
        }
    }
    let all = model.states().into_iter().map(|state| state.to_string());
    Some(all.filter(|state| named.contains(state) != words.contains("except")).collect())
}

#[test]
fn each_description_is_exactly_its_set() {
    let (mut described, mut partial, mut read_back) = (0, 0, 0);
    for seed in seeds(160) {
        let stretch = if seed % 10 == 0 { 25 } else { 5 };
        let model = random::model(seed, Flavour { agents: (1, 3), stretch, ..Flavour::TINY });
        let analysis = analyse(&model.to_string());
        for (place, ((check, lens), states)) in
            analysis.checks().into_iter().zip(lenses(&analysis)).zip(answers(&analysis)).enumerate()
        {
            let (Verdict::Answered { states: set, .. }, Some(states)) = (check.verdict, states)
            else {
                continue;
            };
            assert_eq!(
                analysis.holds_initially(place).unwrap(),
                states.first() == Some(&model.states()[0].to_string())
            );
            for (family, condition) in analysis.conditions(&set, &Cancel::default()) {
                let is_trivial = matches!(condition.as_deref(), Some("true" | "false"));
                partial += usize::from(!is_trivial);
                let Some(condition) = condition else { continue };
                let own: Vec<_> =
                    states.iter().filter(|state| state.starts_with(&family)).cloned().collect();
                assert_eq!(members(&model, &family, &condition), own, "seed {seed}: {condition}");
                described += usize::from(!is_trivial);
            }
            if let Some(named) = (states.len() > 8).then(|| named_by(&lens, &model)).flatten() {
                assert_eq!(named, states, "seed {seed}: {lens}");
                read_back += 1;
            }
        }
    }
    assert!(
        described > 100 && 10 * described > 8 * partial && read_back > 100,
        "{described} of {partial}, {read_back}"
    );
}

#[test]
fn every_check_of_the_benchmark_families_has_a_description() {
    let mut shown = String::new();
    for spec in [
        "bench/town",
        "bench/poll",
        "bench/fund",
        "bench/fishery",
        "bench/grid",
        "tests/cases/core/figure1",
    ] {
        let path = format!("{spec}.nchatl");
        shown += &format!("{spec}\n  {}\n", lenses(&analyse(&read(&path))).join("\n  "));
        for check in nchatl(&["check", "--json", &path], "").json()["checks"].as_array().unwrap() {
            assert!(
                check["where"].as_object().unwrap().values().all(|it| it.is_string()),
                "{check}"
            );
        }
    }
    expect![[r#"
        bench/town
          true initially · holds at <town if k >= 25> (76 of 101 states)
          false initially · holds at <town if k >= 80> (21 of 101 states)
          true initially · holds at <town if k >= 25> (76 of 101 states)
        bench/poll
          false initially · holds except at <poll if -2 <= a - b <= 2> (180 of 231 states)
          false initially · holds at <poll if a >= b + 3> (90 of 231 states)
          false initially · holds except at <poll if -2 <= a - b <= 2> (180 of 231 states)
        bench/fund
          false initially · holds at <fund if x >= 10> (11 of 21 states)
        bench/fishery
          holds nowhere
          true initially · holds except at <sea[0]> (12 of 13 states)
          true initially · holds at <sea if stock >= 3> (10 of 13 states)
          true initially · holds at <sea if stock >= 3> (10 of 13 states)
          holds at <sea[12]>
          true initially · holds except at <sea[0]> (12 of 13 states)
        bench/grid
          holds at <at_cell[10,10]>
          true initially · holds at <at_cell if x != 2 & x != 6 | y mod 4 != 2> (94 of 100 states)
          true initially · holds everywhere (100 states)
          false initially · holds at <at_cell if x >= 7 | 7 <= y <= 9> (58 of 100 states)
        tests/cases/core/figure1
          holds at <q₀,q[8]>
          holds at <q₀,q[8]>
          holds at <q₀,q[4],q[5],q[6],q[7],q[8]>
          false initially · holds except at <q₀,q[8],q[9]> (9 of 12 states)
          holds at <q[8],q[9]>
          true initially · holds except at <q[0]> (11 of 12 states)
    "#]]
    .assert_eq(&shown);
}

#[test]
fn the_printed_line_stays_and_the_reading_goes_beneath() {
    let text = "agents 1 state q state s[i: 0..20_000] { label big if i > 12_000 label odd if i * i * i mod 101 < 50 } \
                initial s[0], s[20_000] check big check odd assert !@q";
    expect![[r#"
        -:1: holds at <s[12001],s[12002],s[12003],s[12004],s[12005],s[12006],s[12007],s[12008],…> (8000 of 20002 states)
          false at 1 of 2 initial states · holds at <s if i >= 12_001> (8000 of 20,002 states)
        -:1: holds at <s[0],s[1],s[2],s[3],s[5],s[6],s[7],s[8],…> (9903 of 20002 states)
          true initially · holds at 9903 of 20,002 states
        -:1: ✓ holds at <s[0],s[1],s[2],s[3],s[4],s[5],s[6],s[7],…> (20001 of 20002 states)
          ✓ true initially · holds at <s> (20,001 of 20,002 states)
    "#]].assert_eq(&nchatl(&["check", "-"], text).out);
    let checks = nchatl(&["check", "--json", "-"], text).json()["checks"].take();
    let fields = |check: usize| json!([checks[check]["initially"], checks[check]["where"]]);
    assert_eq!(fields(0), json!([false, { "q": "false", "s": "i >= 12_001" }]));
    assert_eq!(fields(1)[1], json!({ "q": "false", "s": null }));
    assert_eq!(fields(2), json!([true, { "q": "false", "s": "true" }]));
}

#[test]
fn a_map_counts_each_state_of_its_slice_once() {
    let text = "agents 2 state s[x: 1..9, k: 0..1, y: x..20] { label p if x + y > 12 actions a, b \
                when #a > 0 & k = 1 -> s[1, 0, 1] else -> s[x, k, y] } norm e { forbid a } check <all> <<>> G p";
    let analysis = analyse(text);
    let mut view = MapView::default();
    view.cells = vec![4, 7];
    for (k, gains) in [(0, false), (1, true)] {
        view.fixed = vec![(1, k)];
        let map = why::map(&analysis, text.len(), &view, &Cancel::default()).unwrap().unwrap();
        assert_eq!(map.axes, [(0, vec![1, 4, 7, 10]), (2, vec![1, 4, 7, 10, 13, 16, 19, 21])]);
        for (row, ys) in map.rows.iter().zip(map.axes[1].1.windows(2)) {
            for (cell, xs) in row.iter().zip(map.axes[0].1.windows(2)) {
                let block = (xs[0]..xs[1]).flat_map(|x| (ys[0].max(x)..ys[1]).map(move |y| x + y));
                let holds = block.clone().filter(|&sum| sum > 12).count();
                let counts =
                    cell.as_ref().map_or([0; 4], |it| [it.states, it.holds, it.gained, it.lost]);
                assert_eq!(counts, [block.count(), holds, if gains { holds } else { 0 }, 0]);
            }
        }
        assert_eq!(map.rows[0][0].as_ref().unwrap().is_initial, k == 0);
    }
}
