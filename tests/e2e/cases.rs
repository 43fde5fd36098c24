//! Specs with their answers beside them, and the examples.

use std::path::Path;

use expect_test::expect;
use serde_json::{Value, json};

use crate::binary::{files, nchatl, read};

/// The checks that are answered, in the form of the answer files.
pub(crate) fn answered(report: &Value) -> Value {
    let checks =
        report["checks"].as_array().unwrap().iter().filter(|check| !check["states"].is_null());
    let fields = |check: &Value| {
        ["name", "states", "passed"]
            .into_iter()
            .filter_map(|key| Some((key, check.get(key)?.clone())))
            .collect::<Value>()
    };
    checks.map(fields).collect()
}

/// Each check, with only the fields that its answer lists.
fn with_fields_of(answers: &Value, checks: &Value) -> Value {
    let pick = |(place, check): (usize, &Value)| {
        let fields = answers[place].as_object().unwrap().keys();
        fields.map(|field| (field, check[field].clone())).collect::<Value>()
    };
    checks.as_array().unwrap().iter().enumerate().map(pick).collect()
}

#[test]
fn every_case_gives_its_answers_and_its_errors() {
    for path in [files("tests/cases", "nchatl"), files("bench", "nchatl")].concat() {
        let outcome = nchatl(&["check", "--json", path.to_str().unwrap()], "");
        let report = outcome.json();
        let expected = serde_json::from_str::<Value>(&read(path.with_extension("json"))).unwrap();
        match expected[0].get("initially") {
            Some(_) => {
                assert_eq!(with_fields_of(&expected, &report["checks"]), expected, "{path:?}")
            }
            None => assert_eq!(answered(&report), expected, "{path:?}"),
        }

        let text = read(&path);
        let marked: Vec<_> = (1..)
            .zip(text.lines())
            .filter_map(|(line, text)| Some(json!([line, text.split_once("//~ ")?.1])))
            .collect();
        let errors = report["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["code"] != "assertion-failed");
        assert_eq!(
            errors.map(|it| json!([it["line"], it["code"]])).collect::<Vec<_>>(),
            marked,
            "{path:?}"
        );
        let has_failure = expected.as_array().unwrap().iter().any(|check| check["passed"] == false);
        assert_eq!(
            outcome.status,
            if marked.is_empty() { has_failure.into() } else { 2 },
            "{path:?}"
        );
    }
}

#[test]
fn the_examples_are_clean_and_say_what_their_comments_do() {
    let paths: Vec<_> = files("examples", "nchatl")
        .iter()
        .map(|path| Path::new("examples").join(path.file_name().unwrap()))
        .collect();
    let paths: Vec<_> = paths.iter().map(|path| path.to_str().unwrap()).collect();
    let outcome = nchatl(&[&["check"], &paths[..]].concat(), "");
    assert_eq!((outcome.status, &*outcome.err), (0, ""));
    expect![[r#"
        examples/bridge.nchatl:39: unaided: holds nowhere
        examples/bridge.nchatl:40: obeyed: ✓ holds at <red,green[1],green[2],green[3],green[4],busy>
        examples/bridge.nchatl:43: rogue: holds nowhere
        examples/bridge.nchatl:46: stuck: holds at <red,green[3],green[4],crash>
        examples/bridge.nchatl:47: served: ✓ holds at <red,green[1],green[2],green[3],green[4],busy>
        examples/commit.nchatl:25: agreement: ✓ true initially · holds at some states
        examples/commit.nchatl:26: progress: ✓ true initially · holds at some states
        examples/commit.nchatl:27: lawless: false initially · holds nowhere
        examples/epidemic.nchatl:20: unruled: false at some initial states · holds at <week if size(well) <= 250_000_000 & size(sick) <= 250_000_000 | size(sick) <= 999_999>
        examples/epidemic.nchatl:21: burns_out: ✓ true initially · holds everywhere
        examples/epidemic.nchatl:24: flattened: ✓ true initially · holds at <week if size(sick) <= 250_000_000>
        examples/quorum.nchatl:26: safe: ✓ holds at <vote,certified>
        examples/quorum.nchatl:29: live: ✓ holds at <vote,certified>
        examples/quorum.nchatl:32: one_too_many: holds at <certified>
        examples/quorum.nchatl:33: stalled: holds at <certified>
        examples/quorum.nchatl:37: tolerance: holds at <vote,certified>
        examples/robots.nchatl:30: lawless: holds nowhere
        examples/robots.nchatl:31: safe: ✓ holds at <floor[[1,1],[1,2]],floor[[1,1],[1,3]],floor[[1,1],[2,1]],floor[[1,1],[2,3]],floor[[1,1],[3,1]],floor[[1,1],[3,2]],floor[[1,2],[1,1]],floor[[1,2],[1,2]],…> (72 of 81 states)
          ✓ true initially · holds at <floor if x[1] != x[2] | y[1] != y[2]> (72 of 81 states)
        examples/robots.nchatl:32: both_arrive: ✓ holds at <floor[[1,1],[1,2]],floor[[1,1],[1,3]],floor[[1,1],[2,1]],floor[[1,1],[2,3]],floor[[1,1],[3,1]],floor[[1,1],[3,2]],floor[[1,2],[1,1]],floor[[1,2],[1,2]],…> (72 of 81 states)
          ✓ true initially · holds at <floor if x[1] != x[2] | y[1] != y[2]> (72 of 81 states)
        examples/robots.nchatl:35: alone: holds at <floor[[1,1],[1,1]],floor[[1,1],[2,1]],floor[[1,1],[2,2]],floor[[1,1],[3,1]],floor[[1,1],[3,2]],floor[[1,1],[3,3]],floor[[1,2],[2,1]],floor[[1,2],[3,1]],…> (50 of 81 states)
          false initially · holds at 50 of 81 states
        examples/standoff.nchatl:24: anyone: holds at <street[[0,0,1]],street[[0,0,2]],street[[0,1,0]],street[[0,1,2]],street[[0,2,0]],street[[0,2,1]],street[[1,0,0]],street[[1,0,2]],…> (12 of 27 states)
          false initially · holds at 12 of 27 states
        examples/standoff.nchatl:25: pair: holds at <street[[0,1,0]],street[[0,2,0]],street[[0,2,1]],street[[1,0,0]],street[[1,1,0]],street[[1,1,1]],street[[1,1,2]],street[[1,2,0]],…> (18 of 27 states)
          true initially · holds at 18 of 27 states
        examples/standoff.nchatl:28: merciful: holds at <street[[1,0,0]],street[[1,0,1]],street[[1,0,2]],street[[1,1,0]],street[[1,1,1]],street[[1,1,2]],street[[1,2,0]],street[[1,2,1]],…> (14 of 27 states)
          false initially · holds at <street if left[1] = 1 | left[1] = left[2] + 2 | left[1] >= left[3] + 2> (14 of 27 states)
        examples/standoff.nchatl:29: at_peace: ✓ holds at <street[[1,1,1]],street[[1,1,2]],street[[1,2,1]],street[[1,2,2]],street[[2,1,1]],street[[2,1,2]],street[[2,2,1]],street[[2,2,2]]>
        examples/tasks.nchatl:36: everyone: holds at <q0,q3>
        examples/tasks.nchatl:37: all_but_one: holds at <q0,q1,q2,q4>
        examples/tasks.nchatl:38: outsiders_spoil: holds at <q0,q2,q4>
        examples/tasks.nchatl:39: adapt_alone: holds at <q3>
        examples/tasks.nchatl:40: adapt: holds at <q0,q3>
        examples/tasks.nchatl:41: no_blind_plan: holds at <q3>
        examples/tasks.nchatl:42: choose: holds at <q0,q3>
        examples/tasks.nchatl:43: choose_without_B': holds at <q3>
        examples/tasks.nchatl:44: choose_anonymous: holds at <q0,q3>
        examples/tasks.nchatl:45: ✓ holds at <q0,q3>
        examples/tunnel.nchatl:29: ruled: ✓ holds at <line[[away,away],false],line[[away,away],true],line[[away,waiting],false],line[[away,waiting],true],line[[away,inside],false],line[[away,inside],true],line[[waiting,away],false],line[[waiting,away],true],…> (16 of 18 states)
          ✓ true initially · holds at <line if train[east] != inside | train[west] != inside> (16 of 18 states)
        examples/tunnel.nchatl:30: served: ✓ holds at <line[[away,away],false],line[[away,away],true],line[[away,waiting],false],line[[away,waiting],true],line[[away,inside],false],line[[away,inside],true],line[[waiting,away],false],line[[waiting,away],true],…> (18 of 18 states)
          ✓ true initially · holds everywhere (18 states)
        examples/tunnel.nchatl:33: signalled: holds nowhere
        examples/vaccination.nchatl:33: laissez_faire: holds nowhere
        examples/vaccination.nchatl:36: holds_the_line: ✓ holds at <season[0],season[1],season[2],season[3],season[4]>
        examples/vaccination.nchatl:37: eradicates: holds at <season[0]>
        examples/vaccination.nchatl:40: schools: ✓ holds at <season[0],season[1],season[2],season[3],season[4]>
        examples/vaccination.nchatl:43: light_touch: ✓ holds at <season[0],season[1],season[2],season[3],season[4]>
    "#]]
    .assert_eq(&outcome.out);
    assert_eq!(nchatl(&[&["fmt", "--check"], &paths[..]].concat(), "").out, "");

    let comply = |file: &str, check: &str, set: &str| {
        let report = nchatl(
            &[
                "comply",
                &format!("examples/{file}.nchatl"),
                "--check",
                check,
                "--set",
                set,
                "--json",
            ],
            "",
        )
        .json();
        json!([report["smallest"], report["tolerates"]])
    };
    assert_eq!(comply("quorum", "tolerance", "faults=3"), json!([7, 3]));
    assert_eq!(comply("quorum", "tolerance", "faults=1_000_000"), json!([2_000_001, 1_000_000]));
    assert_eq!(comply("vaccination", "light_touch", "n=1_000_000"), json!([700_000, 250_000]));
    assert_eq!(comply("tasks", "adapt", "n=1_000_000"), json!([200_000, 0]));
}
