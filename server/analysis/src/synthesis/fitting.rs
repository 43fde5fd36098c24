//! Ranges of agents whose ends follow a family's parameters, such as `1..n - stock + 1`.
//!
//! A line is drawn through a state and its neighbours. It is used only for the states that it fits.

use std::collections::BTreeMap;

use nchatl_checker::{Affine, Budget, Coalition, FamilyId, StateId, Stop};
use nchatl_syntax::ast::{ExprKind, StatementKind};

use crate::numbered::Numbered;
use crate::wording::literal;

/// Past so many lines the rest is not fitted, as that takes a pass over the states for each.
const MAX_FITTED: usize = 24;

/// By its parameters, each state with the ends of one of its ranges.
type Points = BTreeMap<Vec<i64>, (StateId, [i64; 2])>;

/// Through the point, with the slopes to its neighbours so far away along the `ordered` parameters.
fn through(
    points: &Points,
    values: &[i64],
    end: usize,
    (ordered, denominator): (&[bool], i64),
) -> Affine {
    let own = points[values].1[end];
    let neighbour = |position: usize, distance: i64| {
        let mut moved = values.to_vec();
        moved[position] += distance;
        points.get_key_value(&moved).filter(|_| ordered[position])
    };
    let factors = (0..values.len())
        .map(|position| {
            neighbour(position, denominator).map_or(0, |(_, (_, ends))| ends[end] - own)
        })
        .collect();
    let mut affine = Affine { factors, offset: 0, denominator };
    // The least offset with which no point on the way is rounded below its value.
    let near = (0..values.len()).flat_map(|position| {
        (0..denominator).filter_map(move |distance| neighbour(position, distance))
    });
    let offsets = near.map(|(values, (_, ends))| {
        i128::from(ends[end]) * i128::from(denominator) - affine.sum(values)
    });
    affine.offset = offsets.max().unwrap_or(own.into());
    affine
}

/// Each range as text, with the states where it is one of those bound. Together they give each state's set.
pub(super) fn ranges(
    spec: Numbered<'_>,
    family: FamilyId,
    bound: &[(StateId, &Coalition)],
    budget: &Budget,
) -> Result<Vec<(String, Vec<StateId>)>, Stop> {
    let ordered: Vec<_> =
        spec.model.families[family.0].parameters.iter().map(|it| it.names.is_none()).collect();
    let fixed = vec![false; ordered.len()];
    let mut found = Vec::new();
    for place in 0..bound.iter().map(|(_, agents)| agents.ranges().len()).max().unwrap_or(0) {
        let range = |&(state, agents): &(StateId, &Coalition)| {
            Some((spec.space.parameters(state), (state, (*agents.ranges().get(place)?).into())))
        };
        let mut points: Points = bound.iter().filter_map(range).collect();
        while let Some(first) = points.keys().next().filter(|_| found.len() < MAX_FITTED).cloned() {
            if budget.cancel.is_cancelled() {
                return Err(Stop::Cancelled);
            }
            let fits = |ends: &[Affine; 2], values: &[i64], own: &[i64; 2]| {
                (0..2).all(|end| ends[end].at(values) == own[end].into())
            };
            // Only a line that fits more states than a plainer one is worth its words.
            let mut best: Option<(usize, [Affine; 2])> = None;
            for way in [(&fixed[..], 1)]
                .into_iter()
                .chain((1..=Affine::MAX_DENOMINATOR).map(|denominator| (&ordered[..], denominator)))
            {
                let ends = [0, 1].map(|end| through(&points, &first, end, way));
                if best.as_ref().is_some_and(|(count, _)| *count == points.len())
                    || !fits(&ends, &first, &points[&first].1)
                {
                    continue;
                }
                let count =
                    points.iter().filter(|(values, (_, own))| fits(&ends, values, own)).count();
                if best.as_ref().is_none_or(|(known, _)| count > *known + 1) {
                    best = Some((count, ends));
                }
            }
            let (_, ends) = best.expect("a fixed range fits its own state");
            let mut states = Vec::new();
            points.retain(|values, (state, own)| {
                states.extend(fits(&ends, values, own).then_some(*state));
                states.last() != Some(state)
            });
            found.push((range_between(spec, family, &ends), states));
        }
        found.extend(points.into_values().map(|(state, [low, high])| {
            (spec.by_ranges(&Coalition::between(low, high)), vec![state])
        }));
    }
    Ok(found)
}

pub(super) fn range_between(spec: Numbered<'_>, family: FamilyId, ends: &[Affine; 2]) -> String {
    format!("{}..{}", written(spec, family, &ends[0]), written(spec, family, &ends[1]))
}

fn written(spec: Numbered<'_>, family: FamilyId, affine: &Affine) -> String {
    let divides = affine.factors.iter().all(|factor| factor % affine.denominator == 0);
    let scale = if divides { affine.denominator } else { 1 };
    let denominator = affine.denominator / scale;
    let offset = affine.offset.div_euclid(scale.into());
    let all = i128::from(spec.model.agents.unwrap_or(0));
    let mut terms = Vec::new();
    // An offset close to a share of the agents is most likely meant as one.
    let is_round = |share: i128, parts: i128| {
        all >= 20
            && offset > 2
            && share > 0
            && share * parts % all == 0
            && (parts == 1 || (all > 100 && share < all))
    };
    let share = [1, 100].into_iter().find_map(|parts| {
        [0, 1, -1, 2, -2].into_iter().find(|near| is_round(offset - near, parts))
    });
    terms.extend(share.map(|near| (1, share_of_agents(spec, (offset - near) * 100 / all))));
    for (parameter, factor) in spec.model.families[family.0]
        .parameters
        .iter()
        .zip(&affine.factors)
        .filter(|(_, factor)| **factor != 0)
    {
        let factor = factor / scale;
        terms.push((
            factor.signum(),
            if factor.abs() == 1 {
                parameter.name.clone()
            } else {
                format!("{} * {}", literal(factor.abs()), parameter.name)
            },
        ));
    }
    let rest = share.unwrap_or(offset);
    terms.extend(
        (rest != 0 || terms.is_empty())
            .then(|| (if rest < 0 { -1 } else { 1 }, literal(rest.abs()))),
    );
    if let Some(first) = terms.iter().position(|(sign, _)| *sign > 0) {
        terms[..=first].rotate_right(1);
    }
    let signed = terms.iter().enumerate().map(|(place, (sign, term))| match (place, sign) {
        (0, 1) => term.clone(),
        (0, _) => format!("-{term}"),
        _ => format!(" {} {term}", if *sign > 0 { '+' } else { '-' }),
    });
    let sum: String = signed.collect();
    match (denominator, terms.len()) {
        (1, _) => sum,
        (_, 1) => format!("floor({sum} / {denominator})"),
        _ => format!("floor(({sum}) / {denominator})"),
    }
}

/// All of them go by the name that `agents` gives their number, if it gives one.
fn share_of_agents(spec: Numbered<'_>, percent: i128) -> String {
    let name = spec.tree.statements.iter().find_map(|statement| match &statement.kind {
        StatementKind::Agents(count)
            if percent % 100 == 0 && matches!(count.kind, ExprKind::Name(_)) =>
        {
            Some(spec.tree.source(count.span))
        }
        _ => None,
    });
    match (name, percent / 100) {
        (None, _) => format!("{percent}%"),
        (Some(name), 1) => name.to_owned(),
        (Some(name), times) => format!("{times} * {name}"),
    }
}
