//! Who must comply for a formula to hold.

use nchatl_checker::{Bounds, Coalition, Compliance, Context, Formula};

use super::explain::Line;
use super::subject::Subject;
use crate::wording::{capitalised, counted};
use crate::{Analysis, Cancel, Spec, with_stack};

pub struct ComplianceReport {
    /// The formula, on one line.
    pub formula: String,
    /// The least size of a set that is enough; `None` if no set is. Without an example, there may be none.
    pub smallest: Option<Bounds>,
    /// A set of size `smallest.high` that is enough, as inclusive ranges.
    pub example: Option<Vec<(i64, i64)>>,
    /// How many may defect, whoever they are; `None` if the whole coalition is not enough.
    pub tolerates: Option<Bounds>,
    /// False if the budget ran out, so that the figures are only bounds.
    pub is_exact: bool,
    pub lines: Vec<Line>,
}

/// For the formula at `offset`. `progress` is told the share of the budget that is spent.
pub fn comply(
    analysis: &Analysis,
    offset: usize,
    cancel: &Cancel,
    progress: &dyn Fn(f64),
) -> Result<ComplianceReport, String> {
    let (spec, subject) = (&analysis.spec, Subject::at(analysis, offset)?);
    if subject.norms.is_empty() && spec.model.norms.len() > 1 {
        return Err("there are several norms; say with `under` which one is to be complied with".to_owned());
    }
    if subject.starts().next().is_none() {
        return Err("there is no state to ask about, as the family it starts from is empty".to_owned());
    }
    let mut leading = subject.formula;
    while let Formula::Named(body) = spec.model.formulas[leading] {
        leading = body;
    }
    let everyone = spec.others(&Coalition::default());
    let (body, coalition, who) = match &spec.model.formulas[leading] {
        Formula::Comply(agents, body) => (*body, agents.clone(), spec.side(leading, agents)),
        _ => (subject.formula, everyone.clone(), format!("`all` ({})", spec.share(&everyone))),
    };
    let (context, at) = (Context { complying: coalition, ..subject.context.clone() }, spec.model.state_set(subject.at));
    let found = with_stack(|| subject.checker.comply(body, &context, &at, &analysis.budget(cancel), progress));
    let found = found.map_err(|why| subject.gave_up(why))?;

    let places = spec.state_list(at.iter(), at.count(), "and");
    let question = format!(
        "who in {who} must comply with {} for {} to hold at {places}?",
        spec.norm_names(&subject.norms),
        spec.quoted(body)
    );
    let mut lines = vec![Line { depth: 0, text: capitalised(&question), span: Some(subject.span()) }];
    let caveat =
        found.stopped.map(|stop| format!("These figures are bounds, not the answer: {}.", subject.gave_up(stop)));
    let remark = match (subject.norms.is_empty(), &found.example, found.tolerates) {
        (true, ..) => Some("This file has no norm, so compliance changes nothing."),
        (_, Some(_), None) => Some("More compliance hurts here: the norm also takes moves from those who need them."),
        _ => None,
    };
    let remarks = remark.map(str::to_owned).into_iter().chain(caveat);
    let answers = [smallest(spec, &found), tolerates(spec, &found)].into_iter().chain(remarks);
    lines.extend(answers.map(|text| Line { depth: 1, text, span: None }));
    Ok(ComplianceReport {
        formula: spec.excerpt(subject.span()),
        smallest: found.smallest,
        example: found.example.map(|example| example.ranges().to_vec()),
        tolerates: found.tolerates,
        is_exact: found.stopped.is_none(),
        lines,
    })
}

fn smallest(spec: &Spec, found: &Compliance) -> String {
    match (found.smallest, &found.example) {
        (None, _) => "Fewest who are enough: none. No set of them is enough.".to_owned(),
        (Some(bounds), None) => format!("Fewest who are enough: at least {}, if any set is.", bounds.low),
        (Some(_), Some(example)) if example.is_empty() => {
            "Fewest who are enough: 0. It holds with nobody complying.".to_owned()
        }
        (Some(bounds), Some(example)) => {
            format!("Fewest who are enough: {}. For example, {}.", figure(bounds), spec.agents(example))
        }
    }
}

fn tolerates(spec: &Spec, found: &Compliance) -> String {
    let Some(bounds) = found.tolerates else {
        return "Defectors it tolerates: none to speak of. It fails even when they all comply.".to_owned();
    };
    let limit = match &found.defectors {
        Some(defectors) => {
            format!(" It fails with {}: {}.", counted(defectors.size(), "defector"), spec.agents(defectors))
        }
        None => String::new(),
    };
    format!("Defectors it tolerates, whoever they are: {}.{limit}", figure(bounds))
}

fn figure(bounds: Bounds) -> String {
    bounds.exact().map_or_else(|| format!("between {} and {}", bounds.low, bounds.high), |exact| exact.to_string())
}
