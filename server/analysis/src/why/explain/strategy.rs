//! A strategy in sentences: one for each move, with the states where it is played.

use std::sync::Arc;

use nchatl_checker::{
    Budget, Checker, Coalition, Contest, Region, StateId, StateSet, Stop, Unanswered,
};

use super::Sentence;
use crate::conditions::Extent;
use crate::numbered::Numbered;
use crate::why::sentences::{TARGETS_SOUGHT, has_choice};
use crate::wording::{abridged, counted};

/// Of a strategy with too many moves for regions, so many steps are told.
const STEPS_SHOWN: usize = 6;
const REGIONS_SHOWN: usize = 8;

/// A region of up to so many states is named, not described.
const STATES_NAMED: usize = 3;
const FAMILIES_SHOWN: usize = 5;

const SEE_JSON: &str = "; `nchatl explain --json` lists them all";

pub(super) fn tell(
    spec: Numbered<'_>,
    checker: &Checker,
    contest: &mut Contest<'_>,
    coalition: &Coalition,
    start: StateId,
    budget: &Budget,
) -> Result<Vec<Sentence>, Unanswered> {
    let is_exhaustive = contest.is_exhaustive();
    let see_json = if is_exhaustive { SEE_JSON } else { "" };
    let Some(regions) = contest.regions(start)? else {
        let steps = contest.strategy(start, STEPS_SHOWN + 1)?;
        let sentence = |step| {
            if is_exhaustive {
                spec.step(step, coalition)
            } else {
                spec.first_step(step, coalition)
            }
        };
        let told = steps.iter().take(STEPS_SHOWN).map(|step| (sentence(step), Some(step.state)));
        let rest = (steps.len() > STEPS_SHOWN)
            .then(|| (format!("and so on, at more states{see_json}"), None));
        return Ok(told.chain(rest).collect());
    };
    let mut sentences = Vec::new();
    for region in regions.iter().take(REGIONS_SHOWN) {
        let size = region.states.count();
        let chooses = has_choice(&region.play);
        // Where there is no move to tell of, what the others are left with is the reason.
        if size == 1 || !chooses {
            let step = contest.first_step(region.first, TARGETS_SOUGHT)?;
            sentences
                .extend(step.map(|step| (spec.first_step(&step, coalition), Some(region.first))));
        }
        if size > 1 {
            let served = if chooses && size > STATES_NAMED {
                contest.served_by(&region.play)?
            } else {
                None
            };
            let most = served.map_or(region.states.clone(), |served| {
                Arc::new(without_others(served, region, &regions))
            });
            let place = place(spec, checker, [&region.states, &most], budget)?;
            let sentence = match chooses {
                true => format!("{place}, {}", spec.plays_in_region(&region.play)),
                false => format!("it goes the same way {place}"),
            };
            sentences.push((sentence, Some(region.first)));
        }
    }
    if regions.len() > REGIONS_SHOWN {
        sentences.push((
            format!(
                "and so on, with {}{see_json}",
                counted(regions.len() - REGIONS_SHOWN, "more move")
            ),
            None,
        ));
    }
    Ok(sentences)
}

/// A sentence may speak of more states than play reaches, but not of those of another sentence.
fn without_others(mut served: StateSet, own: &Region, regions: &[Region]) -> StateSet {
    for other in regions.iter().filter(|other| other.first != own.first) {
        other.states.iter().for_each(|state| served.set(state, false));
    }
    served
}

/// "while `y <= 8`", "at `q0` and anywhere in `s`"
fn place(
    spec: Numbered<'_>,
    checker: &Checker,
    [least, most]: [&Arc<StateSet>; 2],
    budget: &Budget,
) -> Result<String, Unanswered> {
    if least.count() <= STATES_NAMED {
        return Ok(format!("at {}", spec.state_list(least.iter(), least.count(), "and")));
    }
    let each =
        spec.families().map(|family| Ok((family, spec.states_in(family).inside(least, budget)?)));
    let touched = each
        .collect::<Result<Vec<_>, Stop>>()?
        .into_iter()
        .filter(|(_, members)| !members.is_empty());
    let varies =
        |info: &crate::model::FamilyInfo| !info.parameters.is_empty() || spec.model.is_crowd();
    let (parameterised, single): (Vec<_>, Vec<_>) =
        touched.partition(|(family, _)| varies(&spec.model.families[family.0]));
    let is_only_family = spec.model.families.iter().filter(|info| varies(info)).count() == 1;
    let mut parts = Vec::new();
    if !single.is_empty() {
        let states = single.iter().filter_map(|(_, only)| only.first());
        parts.push(format!("at {}", spec.state_list(states, single.len(), "and")));
    }
    for &(family, ref members) in parameterised.iter().take(FAMILIES_SHOWN + 1) {
        let name = &spec.model.families[family.0].name;
        let extent = match spec.extent(checker, family, [least, most], budget) {
            Err(why) if why.stop != Stop::Cancelled => Extent::Part(None),
            extent => extent?,
        };
        parts.push(match extent {
            Extent::Part(Some(description)) => {
                let condition = spec.condition(family, &description, false);
                if is_only_family {
                    format!("while `{condition}`")
                } else {
                    format!("in `{name}` while `{condition}`")
                }
            }
            Extent::Part(None) => format!("at {}", spec.states_named(members)),
            _ => format!("anywhere in `{name}`"),
        });
    }
    let total = parameterised.len() + usize::from(!single.is_empty());
    Ok(abridged(parts.into_iter(), total, FAMILIES_SHOWN, "and"))
}
