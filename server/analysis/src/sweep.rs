//! For which values of some constants does a check hold?
//!
//! Where the constants enter linearly, they become parameters of one game, and `solve` answers for
//! all their values at once. Otherwise `tries` checks each. No answer is extended from samples.

mod choices;
mod outcomes;
mod solve;
mod translate;
mod tries;

use std::str::FromStr;

pub use choices::{Choice, Choices, choices};
use nchatl_checker::BigUint;
use outcomes::{Kind, Outcomes};

use crate::why::Line;
use crate::wording::{amount, counted, listed};
use crate::{Cancel, Code, Settings, Spec, with_stack};

/// So few values are tried sooner than they are solved for.
const FEW_VALUES: u128 = 4;
const MAX_CONSTANTS: usize = 8;
const LARGEST_VALUE: i64 = 10i64.pow(18);
const MAX_RANGES: usize = 1000;
const MAX_CELLS: usize = 256;

/// A constant, and the least and the greatest of its values: `n=1..1000`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Over {
    pub name: String,
    pub low: i64,
    pub high: i64,
}

#[derive(Default)]
#[non_exhaustive]
pub struct Request {
    pub over: Vec<Over>,
    /// For each of one or two constants, the most cells of a chart. With none, there is no chart.
    pub cells: Vec<usize>,
    /// Whether each value is checked on its own, however many they are.
    pub tries_each: bool,
}

/// At how many values the check holds, fails, the spec has an error, and the budget ran out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    pub holds: BigUint,
    pub fails: BigUint,
    pub invalid: BigUint,
    pub unknown: BigUint,
}

#[non_exhaustive]
pub struct Sweep {
    pub counts: Counts,
    /// True exactly at those of the values where the check holds, if a short expression is.
    pub condition: Option<String>,
    /// For one constant, the closed intervals where it holds, unless they are too many.
    pub ranges: Option<Vec<(i64, i64)>>,
    /// Whether all the values were answered at once.
    pub is_solved: bool,
    pub lines: Vec<Line>,
    /// For each constant, the least value of each of its cells, then one past the greatest.
    pub starts: Vec<Vec<i64>>,
    /// From the second constant's least value up.
    pub rows: Vec<Vec<Counts>>,
}

impl FromStr for Over {
    type Err = String;

    fn from_str(written: &str) -> Result<Over, String> {
        let usage = "write CONST=LOW..HIGH, as in n=1..1000";
        let (name, (low, high)) = written
            .split_once('=')
            .and_then(|(name, range)| Some((name, range.split_once("..")?)))
            .ok_or(usage)?;
        let whole = |written: &str| {
            let value = written
                .trim()
                .replace('_', "")
                .parse()
                .ok()
                .filter(|value| (-LARGEST_VALUE..=LARGEST_VALUE).contains(value));
            value.ok_or_else(|| {
                format!("`{}` is no whole number of at most 10^18; {usage}", written.trim())
            })
        };
        let over = Over { name: name.trim().to_owned(), low: whole(low)?, high: whole(high)? };
        if over.low > over.high {
            Err(format!("the range {low}..{high} is empty; put the lesser value first"))
        } else {
            Ok(over)
        }
    }
}

impl Over {
    /// Several, with commas or spaces between them.
    pub fn list(written: &str) -> Result<Vec<Over>, String> {
        let tight = [" =", "= ", " ..", ".. "]
            .iter()
            .fold(written.to_owned(), |text, loose| text.replace(loose, loose.trim()));
        tight.split([',', ' ']).filter(|part| !part.is_empty()).map(str::parse).collect()
    }

    fn values(&self) -> u128 {
        u128::from(self.high.abs_diff(self.low)) + 1
    }
}

/// What both methods are asked.
struct Task<'a> {
    spec: &'a Spec,
    settings: Settings,
    check: usize,
    /// The one that is declared last comes first, since `f <= t` reads better than `t >= f`.
    over: Vec<Over>,
    cancel: &'a Cancel,
}

impl Task<'_> {
    fn values(&self) -> u128 {
        self.over.iter().fold(1, |product, over| product.saturating_mul(over.values()))
    }
}

/// For the check at `offset`. `progress` is told how many values have been tried, and of how many.
pub fn sweep(
    spec: &Spec,
    settings: Settings,
    offset: usize,
    request: &Request,
    cancel: &Cancel,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Sweep, String> {
    let check =
        spec.check_at_offset(offset).ok_or("there is no check here; a sweep asks about one")?;
    // No value of a constant mends these.
    let is_lasting = |code| matches!(code, Code::Syntax | Code::UnknownName | Code::DuplicateName);
    if spec.diagnostics.iter().any(|it| is_lasting(it.code)) {
        return Err("the spec has errors; mend those first".to_owned());
    }
    let task = Task { spec, settings, check, over: in_order(spec, &request.over)?, cancel };
    with_stack(|| {
        let solved = (task.values() > FEW_VALUES && !request.tries_each)
            .then(|| solve::solve(&task))
            .flatten();
        let is_solved = solved.is_some();
        let outcomes = solved.or_else(|| tries::try_each(&task, progress));
        let answer = outcomes.and_then(|outcomes| report(&task, request, outcomes, is_solved));
        answer.filter(|_| !cancel.is_cancelled()).ok_or_else(|| "the sweep was given up".to_owned())
    })
}

fn in_order(spec: &Spec, given: &[Over]) -> Result<Vec<Over>, String> {
    if !(1..=MAX_CONSTANTS).contains(&given.len()) {
        return Err(format!("a sweep is over 1 to {MAX_CONSTANTS} constants"));
    }
    for (place, Over { name, .. }) in given.iter().enumerate() {
        if let Err(meant) = spec.has_constant(name) {
            let advice = meant.map(|meant| format!("; did you mean `{meant}`?"));
            return Err(format!(
                "there is no `const` called `{name}`{}",
                advice.unwrap_or_default()
            ));
        }
        if given[..place].iter().any(|earlier| earlier.name == *name) {
            return Err(format!("`{name}` is given twice"));
        }
    }
    let mut over = given.to_vec();
    over.sort_by_key(|over| std::cmp::Reverse(spec.constant(&over.name)));
    Ok(over)
}

fn report(
    task: &Task<'_>,
    request: &Request,
    mut outcomes: Outcomes,
    is_solved: bool,
) -> Option<Sweep> {
    let counts = outcomes.totals();
    let condition = outcomes.condition(task, Kind::Holds);
    let starts: Vec<Vec<_>> = (request
        .over
        .iter()
        .zip(&request.cells)
        .filter(|_| request.over.len() <= request.cells.len().min(2)))
    .map(|(over, &cells)| {
        let width = over.values().div_ceil(cells.clamp(1, MAX_CELLS) as u128);
        (over.low..=over.high).step_by(width as usize).chain([over.high + 1]).collect()
    })
    .collect();
    let blocks = |axis: usize| {
        starts.get(axis).map_or(vec![None], |starts: &Vec<i64>| {
            starts.windows(2).map(|pair| Some((pair[0], pair[1] - 1))).collect()
        })
    };
    let mut rows = Vec::new();
    for up in blocks(1).into_iter().filter(|_| !starts.is_empty()) {
        let cell = |across: Option<(i64, i64)>| {
            let mut block: Vec<_> = across.into_iter().chain(up).collect();
            if task.over[0] != request.over[0] {
                block.reverse();
            }
            outcomes.within(&block)
        };
        rows.push(blocks(0).into_iter().map(cell).collect::<Option<_>>()?);
    }
    let ranges =
        if task.over.len() == 1 { outcomes.ranges(&task.over[0], MAX_RANGES) } else { None };
    let lines = lines(task, request, &outcomes, &counts, condition.as_deref());
    Some(Sweep {
        counts,
        condition: condition.as_deref().map(without_separators),
        ranges,
        is_solved,
        lines,
        starts,
        rows,
    })
}

/// A program may want to read the numbers in a language that has no `10_000`.
fn without_separators(condition: &str) -> String {
    let word = |word: &str| {
        if word.trim_start_matches(['(', '-', '!', '¬']).starts_with(|c: char| c.is_ascii_digit())
        {
            word.replace('_', "")
        } else {
            word.to_owned()
        }
    };
    condition.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn lines(
    task: &Task<'_>,
    request: &Request,
    outcomes: &Outcomes,
    counts: &Counts,
    condition: Option<&str>,
) -> Vec<Line> {
    let spec = task.spec;
    let check = spec.model.checks[task.check].syntax(&spec.tree);
    let subject = spec.excerpt(check.name.map_or(check.formula.span, |name| name.span));
    let ranges = request
        .over
        .iter()
        .map(|over| format!("`{}` from {} to {}", over.name, amount(over.low), amount(over.high)));
    let ranges = listed(ranges, "and");
    let total = &counts.holds + &counts.fails + &counts.invalid + &counts.unknown;
    let all = counted(&total, if task.over.len() == 1 { "value" } else { "combination" });
    let conclusion = match condition {
        _ if counts.holds == total => format!("`{subject}` holds at all {all}, for {ranges}."),
        _ if counts.unknown == total => {
            format!("`{subject}` is decided at none of the {all}, for {ranges}.")
        }
        _ if counts.holds == BigUint::ZERO => {
            format!("`{subject}` holds at none of the {all}, for {ranges}.")
        }
        Some(condition) => format!(
            "`{subject}` holds where `{condition}`: at {} of {all}, for {ranges}.",
            amount(&counts.holds)
        ),
        None => format!("`{subject}` holds at {} of {all}, for {ranges}.", amount(&counts.holds)),
    };
    let mut lines = vec![Line { depth: 0, text: conclusion, span: Some(check.formula.span) }];
    let details = [
        (Kind::Holds, &counts.holds, "It holds"),
        (Kind::Fails, &counts.fails, "It fails"),
        (Kind::Invalid, &counts.invalid, "The spec has an error"),
        (Kind::Unknown, &counts.unknown, "It is not decided"),
    ];
    for (kind, count, claim) in details.into_iter().filter(|(_, count, _)| **count > BigUint::ZERO)
    {
        let Some(values) =
            outcomes.example(kind).filter(|_| kind != Kind::Holds || condition.is_none())
        else {
            continue;
        };
        let named = task
            .over
            .iter()
            .zip(&values)
            .rev()
            .map(|(over, &value)| format!("`{}` = {}", over.name, amount(value)));
        let reason = outcomes
            .reason(task, kind, &values)
            .map(|reason| format!(": {reason}"))
            .unwrap_or_default();
        let such_as = if *count == 1u8.into() {
            "one of them,".to_owned()
        } else {
            format!("{} of them, such as", amount(count))
        };
        lines.push(Line {
            depth: 1,
            text: format!("{claim} at {such_as} {}{reason}.", listed(named, "and")),
            span: None,
        });
    }
    lines
}
