//! Who must comply for a formula to hold.

use nchatl_checker::{Bounds, Coalition, Compliance, Context, Formula, FormulaId, SearchProgress};

use super::explain::Line;
use super::subject::Subject;
use crate::numbered::Numbered;
use crate::wording::{amount, capitalised, counted};
use crate::{Analysis, Cancel, Span, with_stack};

pub struct ComplianceReport {
    /// The formula, on one line.
    pub formula: String,
    /// The least size of a set that is enough; `None` if no set is. Without an example, there may
    /// be none.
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
    comply_reporting(analysis, offset, cancel, &|spent, _| progress(spent))
}

/// The same, but `progress` can also ask what has been proved so far, in a few words.
pub fn comply_reporting(
    analysis: &Analysis,
    offset: usize,
    cancel: &Cancel,
    progress: &dyn Fn(f64, &dyn Fn() -> String),
) -> Result<ComplianceReport, String> {
    let subject = Subject::at(analysis, offset)?;
    let spec = subject.spec;
    if subject.norms.is_empty() && spec.model.norms.len() > 1 {
        return Err(
            "there are several norms; say with `under` which one is to be complied with".to_owned()
        );
    }
    if subject.at.is_empty() {
        return Err(
            "there is no state to ask about, as the family it starts from is empty".to_owned()
        );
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
    let context = Context { complying: coalition, ..subject.context.clone() };
    let at = subject.checker.board().set_of(subject.at);
    let report = |so_far: SearchProgress| progress(so_far.spent, &|| bounds_so_far(so_far));
    let found = with_stack(|| {
        subject.checker.comply_reporting(body, &context, &at, &analysis.budget(cancel), &report)
    });
    let found = found.map_err(|why| subject.gave_up(why))?;

    let places = match spec.space.is_numbered() {
        true => spec.state_list(at.iter(), at.count(), "and"),
        false => spec.states_named(subject.at),
    };
    let question = format!(
        "who in {who} must comply with {} for {} to hold at {places}?",
        spec.norm_names(&subject.norms),
        spec.quoted(body)
    );
    let mut lines =
        vec![Line { depth: 0, text: capitalised(&question), span: Some(subject.span()) }];
    let caveat = found.stopped.map(|stop| {
        format!("These figures are bounds, not the answer: {}.", subject.gave_up(stop))
    });
    let remark = match (subject.norms.is_empty(), &found.example, found.tolerates) {
        (true, ..) => Some("This file has no norm, so compliance changes nothing."),
        (_, Some(_), None) => {
            Some("More compliance hurts here: the norm also takes moves from those who need them.")
        }
        _ => None,
    };
    let overridden = overridden(spec, body);
    // Figures about a set that the formula never reads would only mislead.
    let is_moot = overridden.is_some() && !spec.model.formulas.reads_compliance(body);
    let figures =
        [smallest(spec, &found), tolerates(spec, &found)].into_iter().filter(|_| !is_moot);
    let answers = figures.chain(overridden).chain(remark.map(str::to_owned)).chain(caveat);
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

/// Says so if a `<…>` inside `body` replaces the set that is being varied.
fn overridden(spec: Numbered<'_>, body: FormulaId) -> Option<String> {
    let model = &spec.model;
    let mut inner = body;
    let covered = loop {
        match &model.formulas[inner] {
            Formula::Comply(_, covered) => break *covered,
            formula => {
                inner = formula
                    .parts()
                    .into_iter()
                    .find(|part| model.origins[part.index()].uses_compliance)?
            }
        }
    };
    let whole = model.origins[body.index()].span;
    let part = model.origins[inner.index()].span;
    let close = spec.tree.token_at(model.origins[inner.index()].members.end())?.span;
    let operator = spec.excerpt(Span::new(part.start(), close.end()));
    let covered = spec.quoted(covered);
    let consequence = match model.formulas.reads_compliance(body) {
        true => format!("These figures say nothing about {covered}"),
        false => "There is no figure to give, as who complies makes no difference here".to_owned(),
    };
    let advice = match part.start() == whole.start() && part != whole {
        true => {
            let rest = spec.excerpt(Span::new(close.end(), whole.end()));
            format!(
                "It covers no more than that; to vary it for all of the formula, write `{operator} ({rest})`."
            )
        }
        false => {
            "Only a `<…>` in front of all of the formula, with the rest in parentheses, is varied."
                .to_owned()
        }
    };
    Some(format!(
        "{consequence}: the inner `{operator}` fixes who complies in {covered}, whichever set is tried. {advice}"
    ))
}

fn bounds_so_far(so_far: SearchProgress) -> String {
    let tolerates =
        so_far.tolerates.map(|bounds| format!("; defectors tolerated: {}", figure(bounds)));
    format!("fewest who are enough: {}{}", figure(so_far.smallest), tolerates.unwrap_or_default())
}

fn smallest(spec: Numbered<'_>, found: &Compliance) -> String {
    match (found.smallest, &found.example) {
        (None, _) => "Fewest who are enough: none. No set of them is enough.".to_owned(),
        (Some(bounds), None) => {
            format!("Fewest who are enough: at least {}, if any set is.", amount(bounds.low))
        }
        (Some(_), Some(example)) if example.is_empty() => {
            "Fewest who are enough: 0. It holds with nobody complying.".to_owned()
        }
        (Some(bounds), Some(example)) => {
            format!(
                "Fewest who are enough: {}. For example, {}.",
                figure(bounds),
                spec.agents(example)
            )
        }
    }
}

fn tolerates(spec: Numbered<'_>, found: &Compliance) -> String {
    let Some(bounds) = found.tolerates else {
        return "Defectors it tolerates: none to speak of. It fails even when they all comply."
            .to_owned();
    };
    let limit = match &found.defectors {
        Some(defectors) => {
            format!(
                " It fails with {}: {}.",
                counted(defectors.size(), "defector"),
                spec.agents(defectors)
            )
        }
        None => String::new(),
    };
    format!("Defectors it tolerates, whoever they are: {}.{limit}", figure(bounds))
}

fn figure(bounds: Bounds) -> String {
    bounds.exact().map_or_else(
        || format!("between {} and {}", amount(bounds.low), amount(bounds.high)),
        amount,
    )
}
