//! Explanations as JSON, the same on the command line and over the protocol.

use nchatl_analysis::why::{Choosers, ComplianceReport, Explanation, Line, Part, Standing, Turn};
use nchatl_analysis::{Bounds, Span};
use serde_json::{Map, Value, json};

use nchatl_analysis::sweep::Sweep;
use nchatl_analysis::synthesis::{Outcome, Proposal};
use serde_json::value::RawValue;

fn parts(parts: &[Part]) -> Value {
    parts.iter().map(|part| json!({ "agents": part.agents, "action": part.action })).collect()
}

/// `locate` gives the field that says where a line's source is.
pub(crate) fn lines(lines: &[Line], locate: impl Fn(Span) -> (&'static str, Value)) -> Value {
    let line = |line: &Line| {
        let fields = [("depth", json!(line.depth)), ("text", json!(line.text))]
            .into_iter()
            .chain(line.span.map(&locate));
        Value::from_iter(fields)
    };
    lines.iter().map(line).collect()
}

pub(crate) fn explanation(
    explanation: &Explanation,
    locate: impl Fn(Span) -> (&'static str, Value),
) -> Value {
    let mut value = json!({ "state": explanation.state, "holds": explanation.holds });
    if let Some(strategy) = &explanation.strategy {
        let moves: Map<_, _> =
            strategy.iter().map(|(state, play)| (state.clone(), parts(play))).collect();
        value[if explanation.holds { "strategy" } else { "escape" }] = moves.into();
    }
    if let Some(refutation) = &explanation.refutation {
        let rounds = refutation.rounds.iter().map(|round| {
            json!({ "state": round.state, "move": parts(&round.attempt), "reply": parts(&round.reply), "beats_all": round.beats_all, "next": round.next })
        });
        value["play"] = json!({ "rounds": rounds.collect::<Value>(), "loops": refutation.loops });
    }
    value["formula"] = json!(explanation.formula);
    value["summary"] = json!(explanation.summary);
    value["lines"] = lines(&explanation.lines, locate);
    value
}

/// A figure that is only bounded is left out, since null would say that there is none.
pub(crate) fn compliance(
    report: &ComplianceReport,
    locate: impl Fn(Span) -> (&'static str, Value),
) -> Value {
    let mut value = Map::new();
    let mut bounds = Map::new();
    let mut figure = |name: &str, figure: Option<Bounds>, is_proved: bool| match figure {
        Some(figure) if figure.exact().is_none() || !is_proved => {
            bounds.insert(name.to_owned(), json!([figure.low, figure.high]))
        }
        _ => value.insert(name.to_owned(), json!(figure.and_then(Bounds::exact))),
    };
    figure("smallest", report.smallest, report.example.is_some());
    figure("tolerates", report.tolerates, true);
    value.shift_insert(value.len().min(1), "example".to_owned(), json!(report.example));
    let mut value = Value::Object(value);
    value["exact"] = json!(report.is_exact);
    if !report.is_exact {
        value["bounds"] = bounds.into();
    }
    value["formula"] = json!(report.formula);
    value["lines"] = lines(&report.lines, locate);
    value
}

/// `round` is given back as it was asked.
pub(crate) fn turn(
    turn: &Turn,
    round: usize,
    locate: impl Fn(Span) -> (&'static str, Value),
) -> Value {
    let action = |(action, is_legal, count): &(String, bool, i64)| json!({ "action": action, "legal": is_legal, "count": count });
    let group = |group: &Choosers| {
        let actions: Value = group.actions.iter().map(action).collect();
        json!({ "agents": group.agents, "size": group.size, "actions": actions })
    };
    let standing = match turn.standing {
        Standing::Winning => "winning",
        Standing::Losing => "losing",
        Standing::Won => "won",
        Standing::Lost => "lost",
        _ => "free",
    };
    json!({
        "start": turn.start,
        "state": turn.state,
        "round": round,
        "standing": standing,
        "status": turn.status,
        "groups": turn.groups.iter().map(group).collect::<Value>(),
        "defectors": turn.defectors,
        "lines": lines(&turn.lines, locate),
        "next": turn.next,
    })
}

/// A whole number of any size, exactly.
pub(crate) fn number(number: impl ToString) -> Box<RawValue> {
    RawValue::from_string(number.to_string()).expect("it is a number")
}

/// Its counts are exact at any size, which those of a `Value` are not.
#[derive(serde::Serialize)]
pub(crate) struct SweepJson<'a> {
    holds: Box<RawValue>,
    fails: Box<RawValue>,
    invalid: Box<RawValue>,
    unknown: Box<RawValue>,
    #[serde(rename = "where")]
    condition: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ranges: Option<&'a [(i64, i64)]>,
    lines: Value,
}

pub(crate) fn sweep(
    sweep: &Sweep,
    locate: impl Fn(Span) -> (&'static str, Value),
) -> SweepJson<'_> {
    SweepJson {
        holds: number(&sweep.counts.holds),
        fails: number(&sweep.counts.fails),
        invalid: number(&sweep.counts.invalid),
        unknown: number(&sweep.counts.unknown),
        condition: sweep.condition.as_deref(),
        ranges: sweep.ranges.as_deref(),
        lines: lines(&sweep.lines, locate),
    }
}

pub(crate) fn proposal(
    proposal: &Proposal,
    locate: impl Fn(Span) -> (&'static str, Value),
) -> Value {
    let result = match proposal.outcome {
        Outcome::Found => "found",
        Outcome::Holds => "holds",
        Outcome::Impossible => "impossible",
        _ => "unknown",
    };
    let mut value = json!({ "result": result, "bans": proposal.bans, "spec": proposal.text });
    if proposal.outcome == Outcome::Found {
        value["minimal"] = json!(proposal.is_minimal);
    }
    value["lines"] = lines(&proposal.lines, locate);
    value
}
