//! The two operators that take a coalition, and that are easy to mix up: compliance and ability.

use indexmap::IndexMap;
use nchatl_checker::{Coalition, Formula, Norm, StateId};
use nchatl_syntax::Kind;
use nchatl_syntax::ast::Brackets;

use super::{Hovered, meaning, place};
use crate::numbered::Numbered;
use crate::why::sentences::TARGETS_SOUGHT;
use crate::why::subject::Subject;
use crate::wording::{amount, capitalised};

const BANS_SHOWN: usize = 6;
/// At most so many states are tried for one at which there is a move to show.
const STARTS_TRIED: usize = 64;

impl Hovered<'_> {
    /// The coalition between two other brackets, in the file's notation.
    fn rebracketed(&self, brackets: &Brackets, open: Kind, close: Kind) -> String {
        let members = self.spec.excerpt(crate::Span::new(
            brackets.open.end(),
            brackets.close.start().max(brackets.open.end()),
        ));
        let notation = self.spec.notation();
        format!("`{}{members}{}`", notation.spell(open), notation.spell(close))
    }

    fn norm_in_force(&self) -> String {
        self.norms().map_or("the norm that `under` chooses".to_owned(), |norms| {
            self.spec.norm_names(&norms)
        })
    }
}

/// An operator's meaning, without the name that the title gives already.
fn in_general(operator: Kind) -> Option<String> {
    meaning(operator, true)?.split_once(". ").map(|(_, sentence)| sentence.to_owned())
}

pub(super) fn compliance(hovered: &Hovered<'_>, brackets: &Brackets) -> Vec<String> {
    let spec = hovered.spec;
    let written = spec.excerpt(brackets.span());
    let mut paragraphs = vec![format!("**Compliance** `{written}`")];
    let Some(agents) = spec.model.coalition_at.get(&brackets.open.start()) else {
        paragraphs.extend(in_general(Kind::Less));
        return paragraphs;
    };
    let norm = hovered.norm_in_force();
    let others = spec.others(agents).size();
    paragraphs.push(match (agents.is_empty(), others) {
        (true, _) => format!("Inside, nobody complies with {norm}: everyone may play any action."),
        (_, others) => {
            let rest = match others {
                0 => String::new(),
                1 => " The other one may play anything.".to_owned(),
                _ => format!(" The other {} may play anything.", amount(others)),
            };
            let members = if agents.size() == 1 { "it plays" } else { "its members play" };
            let they_are = if agents.size() == 1 { "it is" } else { "they are" };
            let who = format!("`{}` ({})", spec.excerpt(crate::Span::new(brackets.open.end(), brackets.close.start())), spec.share(agents));
            format!("Inside, {who} complies with {norm}: {members} only actions that the norm allows, whichever side {they_are} on.{rest}")
        }
    });
    let built = hovered.norms().and_then(|mut norms| {
        norms.sort_unstable();
        norms.dedup();
        Some((hovered.analysis.built().ok()?.under(&norms).ok()?.1?, norms))
    });
    paragraphs.extend(
        built
            .filter(|_| !agents.is_empty())
            .map(|(norm, parts)| forbidden(spec, (&norm, &parts), agents)),
    );
    if let Some(outer) = hovered.outer_compliance(brackets.open) {
        paragraphs.push(format!(
            "It **replaces** the outer `{}`: here only its own members comply.",
            spec.excerpt(outer.span())
        ));
    } else if hovered.is_in_named_formula() {
        paragraphs.push(
            "It **replaces** whatever compliance is in force where this formula is used."
                .to_owned(),
        );
    }
    let ability = hovered.rebracketed(brackets, Kind::OpenAbility, Kind::CloseAbility);
    paragraphs.push(match agents.is_empty() {
        true => format!("It is about who complies. What holds whatever anyone does is {ability}."),
        false => format!("It limits what they may do. What they can enforce is {ability}."),
    });
    paragraphs.push(place::holds(hovered, brackets.open));
    paragraphs
}

/// What a norm, which is the union of `parts`, forbids some agents, and where.
pub(super) fn forbidden(
    spec: Numbered<'_>,
    (norm, parts): (&Norm, &[usize]),
    agents: &Coalition,
) -> String {
    if spec.board.is_some_and(|board| board.is_symbolic()) {
        return by_lines(spec, parts, agents);
    }
    // For each action and those it is forbidden: the first few states, and how many there are.
    let mut places = IndexMap::<_, (Vec<StateId>, usize)>::new();
    let mut has_more = false;
    let states = spec.space.len();
    let mut start = 0;
    while start < states {
        let bans = norm.forbidden(StateId::new(start));
        let end = (start..states)
            .find(|&state| !std::ptr::eq(norm.forbidden(StateId::new(state)), bans))
            .unwrap_or(states);
        for key in bans
            .iter()
            .map(|(action, bound)| (*action, bound.intersection(agents)))
            .filter(|(_, bound)| !bound.is_empty())
        {
            if places.len() < BANS_SHOWN || places.contains_key(&key) {
                let (first, count) = places.entry(key).or_default();
                first.extend(
                    (start..end).take(8usize.saturating_sub(first.len())).map(StateId::new),
                );
                *count += end - start;
            } else {
                has_more = true;
            }
        }
        start = end;
    }
    let lines = places.iter().map(|((action, bound), (first, count))| {
        format!(
            "\n- `{}` for {} at {}",
            spec.action_name(*action),
            spec.agents(bound),
            spec.state_list(first.iter().copied(), *count, "and")
        )
    });
    match lines.collect::<String>() {
        lines if lines.is_empty() => "The norm forbids them nothing.".to_owned(),
        lines => format!("The norm forbids:{lines}{}", if has_more { "\n- and more" } else { "" }),
    }
}

/// The lines that can bind the agents, for a game whose states are not listed.
fn by_lines(spec: Numbered<'_>, norms: &[usize], agents: &Coalition) -> String {
    let binds = |info: &&crate::model::BanInfo| match &info.ban.members {
        Some(nchatl_checker::Expr::Constant(nchatl_checker::Value::Agents(members))) => {
            !members.intersection(agents).is_empty()
        }
        _ => true,
    };
    let bans = norms.iter().flat_map(|&norm| &spec.model.norms[norm].bans).filter(binds);
    let spans: indexmap::IndexSet<_> = bans.map(|info| info.span).collect();
    let lines: String = spans
        .iter()
        .take(BANS_SHOWN)
        .map(|&span| format!("\n- `{}`", spec.excerpt(span)))
        .collect();
    match spans.len() {
        0 => "The norm forbids them nothing.".to_owned(),
        count => format!(
            "The norm binds them by:{lines}{}",
            if count > BANS_SHOWN { "\n- and more" } else { "" }
        ),
    }
}

pub(super) fn ability(hovered: &Hovered<'_>, brackets: &Brackets, dual: bool) -> Vec<String> {
    let spec = hovered.spec;
    let title = if dual { "Cannot avoid" } else { "Ability" };
    let mut paragraphs = vec![format!("**{title}** `{}`", spec.excerpt(brackets.span()))];
    let operator =
        spec.model.formula_at.get(&brackets.open.start()).map(|&id| (id, &spec.model.formulas[id]));
    let Some((id, Formula::Enforce { coalition, path, .. })) = operator else {
        paragraphs.extend(in_general(if dual { Kind::OpenDual } else { Kind::OpenAbility }));
        return paragraphs;
    };
    let who = capitalised(&spec.side(id, coalition));
    let outcome = spec.outcome(*path, false);
    let others = spec.others(coalition);
    let (rest, act) = match others.size() {
        1 => (format!("the other one ({})", spec.agents(&others)), "does"),
        size => (format!("the other {} ({})", amount(size), spec.agents(&others)), "do"),
    };
    paragraphs.push(match (dual, others.is_empty()) {
        (false, _) if coalition.is_empty() => {
            format!("{who} has no choice to make, so this says that {outcome}, whatever anyone does.")
        }
        (false, false) => format!("{who} has a joint strategy to enforce that {outcome}, whatever {rest} {act}."),
        (false, true) => format!("{who} has a joint strategy to enforce that {outcome}. Nobody is on the other side."),
        (true, false) => {
            format!("{who} cannot avoid that {outcome}: whatever its strategy, {rest} can play so that it is so.")
        }
        (true, true) => format!("{who} cannot avoid that {outcome}, although nobody is on the other side."),
    });

    let outer = hovered.outer_compliance(brackets.open);
    let complying =
        outer.and_then(|outer| Some((outer, spec.model.coalition_at.get(&outer.open.start())?)));
    paragraphs.push(match complying.filter(|(_, agents)| !agents.is_empty()) {
        Some((outer, agents)) => {
            format!(
                "Complying here, by `{}`: {}, with {}.",
                spec.excerpt(outer.span()),
                spec.share(agents),
                hovered.norm_in_force()
            )
        }
        None if outer.is_none() && hovered.is_in_named_formula() => {
            "Complying here: whoever complies where this formula is used.".to_owned()
        }
        None => "Complying here: nobody.".to_owned(),
    });
    let compliance = hovered.rebracketed(brackets, Kind::Less, Kind::Greater);
    paragraphs.push(format!(
        "It is about what they can enforce, and makes nobody comply. That would be {compliance}."
    ));
    paragraphs.extend(
        hovered
            .subject(brackets.open)
            .ok()
            .filter(|_| !dual)
            .and_then(|subject| first_move(hovered, &subject)),
    );
    paragraphs.push(place::holds(hovered, brackets.open));
    paragraphs
}

fn first_move(hovered: &Hovered<'_>, subject: &Subject<'_>) -> Option<String> {
    let Formula::Enforce { coalition, path, .. } = &hovered.spec.model.formulas[subject.formula]
    else {
        return None;
    };
    let winning = subject
        .checker
        .states(subject.formula, &subject.context, &hovered.budget)
        .ok()
        .filter(|_| !coalition.is_empty())?;
    let [starts, others] = [subject.at, &subject.spec.everything()]
        .map(|it| it.inside(&winning, &hovered.budget).unwrap_or_default());
    let starts = starts.iter().take(STARTS_TRIED).chain(others.iter().take(STARTS_TRIED));
    let mut contest = subject
        .checker
        .inquiry(&hovered.budget)
        .listing_up_to(0)
        .contest(coalition, false, *path, &subject.context)
        .ok()?;
    let mut steps = starts.filter_map(|start| contest.first_step(start, TARGETS_SOUGHT).ok()?);
    let step = steps.find(|step| step.play.0.iter().any(|(action, _)| action.is_some()))?;
    // A named formula is shown on its own, and its move may be forbidden where it is used.
    let is_on_its_own = hovered.is_in_named_formula() && subject.context.complying.is_empty();
    let context = if is_on_its_own { ", with nobody complying" } else { "" };
    Some(format!("First move{context}: {}.", hovered.spec.first_step(&step, coalition)))
}
