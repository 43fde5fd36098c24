//! The graph as Graphviz lays it out, and what its folded view marks.

use std::io::Write;
use std::process::{Command, Stdio};

use nchatl_analysis::Cancel;
use nchatl_analysis::why::{self, View};
use nchatl_test_support::analyse;
use serde_json::Value;

use crate::binary::nchatl;

type Point = [f64; 2];

/// A line of a label, with its lower left and upper right corners.
struct Label {
    text: String,
    low: Point,
    high: Point,
}

impl Label {
    fn meets(&self, low: Point, high: Point) -> bool {
        (0..2).all(|axis| self.low[axis] < high[axis] && low[axis] < self.high[axis])
    }
}

fn laid_out(dot: &str) -> Value {
    let mut command = Command::new("dot");
    let mut graphviz =
        command.arg("-Tjson").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    graphviz.stdin.take().unwrap().write_all(dot.as_bytes()).unwrap();
    serde_json::from_slice(&graphviz.wait_with_output().unwrap().stdout).unwrap()
}

/// The drawing operations of one kind in one layer of all edges.
fn operations<'a>(layout: &'a Value, layer: &str, kind: &str) -> Vec<&'a Value> {
    let edges = layout["edges"].as_array().unwrap().iter();
    edges
        .filter_map(|edge| edge[layer].as_array())
        .flatten()
        .filter(|it| it["op"] == kind)
        .collect()
}

fn point(value: &Value) -> Point {
    [0, 1].map(|axis| value[axis].as_f64().unwrap())
}

fn labels(layout: &Value) -> Vec<Label> {
    let label = |text: &Value| {
        let [x, baseline] = point(&text["pt"]);
        let width = text["width"].as_f64().unwrap();
        let left = if text["align"] == "c" { x - width / 2.0 } else { x };
        Label {
            text: text["text"].as_str().unwrap().to_owned(),
            low: [left, baseline - 2.0],
            high: [left + width, baseline + 7.0],
        }
    };
    operations(layout, "_ldraw_", "T").into_iter().map(label).collect()
}

/// Points along every edge, closer together than a letter is high.
fn ink(layout: &Value) -> Vec<Point> {
    let mut ink = Vec::new();
    for curve in operations(layout, "_draw_", "b") {
        let controls: Vec<_> = curve["points"].as_array().unwrap().iter().map(point).collect();
        for piece in controls.windows(4).step_by(3) {
            ink.extend((0..=500).map(|step| {
                let t = f64::from(step) / 500.0;
                let s = 1.0 - t;
                let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
                [0, 1].map(|axis| piece.iter().zip(weights).map(|(at, by)| at[axis] * by).sum())
            }));
        }
    }
    ink
}

fn assert_legible(dot: &str) {
    let layout = laid_out(dot);
    let labels = labels(&layout);
    let ink = ink(&layout);
    assert!(!labels.is_empty() && !ink.is_empty(), "{dot}");
    for (index, label) in labels.iter().enumerate() {
        let text = &label.text;
        assert!(!ink.iter().any(|&at| label.meets(at, at)), "an edge crosses {text} in {dot}");
        let other = labels[..index].iter().find(|other| label.meets(other.low, other.high));
        assert_eq!(other.map(|other| &other.text), None, "it overlaps {text} in {dot}");
    }
}

#[test]
fn labels_are_clear_of_edges_and_of_each_other() {
    let graph = |arguments: &[&str]| nchatl(&[&["graph"], arguments].concat(), "").out;
    for dot in [
        graph(&["examples/vaccination.nchatl"]),
        graph(&["examples/vaccination.nchatl", "--check", "schools"]),
        graph(&["examples/tasks.nchatl"]),
        graph(&["examples/quorum.nchatl"]),
        graph(&["bench/grid.nchatl"]),
    ] {
        assert_legible(&dot);
        // The panel turns a wide graph.
        assert_legible(&dot.replace("rankdir=LR", "rankdir=TB"));
    }
    assert_legible(&graph(&["examples/bridge.nchatl"]));
    assert_legible(&graph(&["examples/bridge.nchatl", "--set", "trains=100"]));
}

fn folded(text: &str) -> String {
    let place = (text.rfind("<<"), true);
    why::picture(&analyse(text), place, None, View::Folded, &Cancel::default()).unwrap().dot
}

#[test]
fn the_folded_view_marks_rules_that_the_norm_removes_in_every_member() {
    // The last case turns on one state, however many there are.
    for last in [5, 20_000] {
        let spec = |ban: &str, complying: &str| {
            format!(
                "agents 4 state over
                 state s[i: 0..{last}] {{
                   actions a, b
                   when #a + i > {last} + 2 -> over
                   when #a > 0 -> s[min(i + 1, {last})]
                   else -> s[i]
                 }}
                 norm calm {{ forbid a {ban} }}
                 check <{complying}> <<>> G !@over"
            )
        };
        let marks = |dot: &str| (dot.contains("class=removed"), dot.contains("✗ #a &gt; 0"));
        assert_eq!(marks(&folded(&spec("", "all"))), (true, true));
        assert_eq!(marks(&folded(&spec("", "1, 2"))), (true, false));
        assert_eq!(marks(&folded(&spec("", "1"))), (false, false));
        assert_eq!(marks(&folded(&spec("", ""))), (false, false));
        assert_eq!(marks(&folded(&spec("at s if i > 2", "all"))), (true, false));
        assert_eq!(marks(&folded(&spec(&format!("at s if i < {last}"), "all"))), (false, false));
    }
}

#[test]
fn a_guard_is_shown_as_it_is_written() {
    let guard = r"#a of (all \E) < 1 & #a > 0";
    let text = format!(
        "agents 2 coalition E = 1 state r
         state q {{ actions a, b when {guard} -> r else -> q }} check <<>> X true"
    );
    let labels = labels(&laid_out(&folded(&text)));
    assert!(labels.iter().any(|label| label.text == guard), "{}", folded(&text));
}
