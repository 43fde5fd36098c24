//! One round of a play in which the user chooses for the other side.

use nchatl_checker::{
    ActionId, Coalition, Contest, Context, Formula, Menu, Move, Path, StateId, Unanswered,
};

use super::deciding;
use super::explain::Line;
use super::sentences::has_choice;
use super::subject::Subject;
use crate::numbered::Numbered;
use crate::wording::{amount, capitalised, counted};
use crate::{Analysis, Cancel, with_stack};

#[derive(Default)]
#[non_exhaustive]
pub struct TurnRequest {
    /// Where the play began. It decides which operator is played.
    pub start: Option<String>,
    pub state: Option<String>,
    /// How many rounds have been played.
    pub round: usize,
    /// For each group, how many take each action. With none, the checker chooses the worst.
    pub counts: Option<Vec<Vec<i64>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// The coalition can still meet its objective whatever the others do.
    Winning,
    Losing,
    Won,
    Lost,
    /// The formula has no coalition operator.
    Free,
}

#[non_exhaustive]
pub struct Turn {
    pub start: String,
    pub state: String,
    pub standing: Standing,
    /// The standing as a sentence.
    pub status: String,
    /// Those of the other side who have a choice.
    pub groups: Vec<Choosers>,
    /// How many play what the norm forbids them.
    pub defectors: i64,
    pub lines: Vec<Line>,
    pub next: String,
}

#[non_exhaustive]
pub struct Choosers {
    pub agents: String,
    pub size: i64,
    /// Each action, whether they may play it, and how many do.
    pub actions: Vec<(String, bool, i64)>,
}

/// The operator that is played, solved.
struct Match<'a> {
    contest: Contest<'a>,
    coalition: Coalition,
    /// "`A` (agents 1..6, 6 of 10)"
    side: String,
    /// "`p` is always true"
    objective: String,
    is_one_round: bool,
}

impl Match<'_> {
    fn standing(&self, state: StateId, round: usize) -> Standing {
        match self.contest.outcome(state) {
            _ if self.is_one_round && round > 1 => Standing::Free,
            Some(is_met) if !self.is_one_round || round == 1 => {
                if is_met {
                    Standing::Won
                } else {
                    Standing::Lost
                }
            }
            _ if self.contest.wins(state) => Standing::Winning,
            _ => Standing::Losing,
        }
    }
}

fn status(played: Option<&Match<'_>>, state: &str, standing: Standing) -> String {
    let Some(Match { side, objective, .. }) = played else {
        return format!(
            "At `{state}` you choose for everyone, as no coalition operator decides the formula."
        );
    };
    match standing {
        Standing::Winning => format!("At `{state}`, {side} can ensure that {objective}."),
        Standing::Losing => format!("At `{state}`, {side} cannot ensure that {objective}."),
        Standing::Won => {
            format!("At `{state}` the coalition has won: it was to ensure that {objective}.")
        }
        Standing::Lost => {
            format!("At `{state}` the coalition has lost: it was to ensure that {objective}.")
        }
        Standing::Free => {
            format!("At `{state}` play goes on, but the formula spoke only of the first round.")
        }
    }
}

/// For the formula at `offset`.
pub fn play(
    analysis: &Analysis,
    offset: usize,
    request: &TurnRequest,
    cancel: &Cancel,
) -> Result<Turn, String> {
    with_stack(|| {
        let subject = Subject::at(analysis, offset)?;
        let spec = subject.spec;
        let find = |state: &Option<String>| {
            state.as_deref().map(|state| spec.find_state(state)).transpose()
        };
        let gave_up = |why: Unanswered| subject.gave_up(why);
        let budget = analysis.budget(cancel);
        let inquiry = subject.checker.inquiry(&budget);
        let holds = inquiry.states(subject.formula, &subject.context).map_err(gave_up)?;
        let asked = find(&request.state)?;
        let start = find(&request.start)?
            .or(asked)
            .map_or_else(|| subject.telling_start(&holds, &budget), Ok)
            .map_err(|stop| subject.gave_up(stop))?;
        let state = asked.unwrap_or(start);

        let formulas = &spec.model.formulas;
        let core = deciding::operator(&inquiry, formulas, subject.formula, &subject.context, start)
            .map_err(gave_up)?;
        let context = core
            .as_ref()
            .map_or_else(|| subject.clone().core().context, |core| core.context.clone());
        let mut played = None;
        if let Some((id, Formula::Enforce { coalition, dual, path })) =
            core.map(|core| (core.formula, &formulas[core.formula]))
        {
            let mut contest =
                inquiry.contest(coalition, *dual, *path, &context).map_err(gave_up)?;
            if contest.wins(start) {
                // The moves are those that the explanation tells of.
                contest.regions(start).map_err(gave_up)?;
            }
            played = Some(Match {
                contest,
                coalition: coalition.clone(),
                side: spec.side(id, coalition),
                objective: spec.outcome(*path, *dual),
                is_one_round: matches!(path, Path::Next(_)),
            });
        }
        turn(&subject, played, &context, [start, state], request)
    })
}

fn turn(
    subject: &Subject<'_>,
    mut played: Option<Match<'_>>,
    context: &Context,
    [start, state]: [StateId; 2],
    request: &TurnRequest,
) -> Result<Turn, String> {
    let spec = subject.spec;
    let board = subject.checker.board();
    let coalition = played.as_ref().map(|it| it.coalition.clone()).unwrap_or_default();
    let menus = board
        .menus_of(&spec.others(&coalition).union(&Coalition::chance()), state, context)
        .map_err(|stop| subject.gave_up(stop))?;
    let moves = played
        .as_mut()
        .map(|it| it.contest.turn(state))
        .transpose()
        .map_err(|why| subject.gave_up(why))?;
    let [answer, worst] = moves.unwrap_or_else(|| [Move::default(), first_legal(&menus)]);
    let reply = request.counts.as_ref().map_or(Ok(worst), |counts| chosen(spec, &menus, counts))?;
    let (rule, next) = board
        .after(state, &Move([&answer.0[..], &reply.0].concat()))
        .map_err(|stop| subject.gave_up(stop))?;

    let standing =
        |state, round| played.as_ref().map_or(Standing::Free, |it| it.standing(state, round));
    let now = standing(state, request.round);
    let mut sentences = Vec::new();
    if has_choice(&answer) {
        let lead = if now == Standing::Winning {
            "the strategy's answer"
        } else {
            "the coalition's move, as an example"
        };
        sentences.push((format!("{lead}: {}.", spec.plays(&answer)), None));
    }
    let replied = spec.reply(state, &answer, &reply);
    if !replied.is_empty() {
        let lead = match (&request.counts, now) {
            (Some(_), _) => "your choice",
            (None, Standing::Winning | Standing::Losing) => "the worst reply",
            (None, _) => "a reply, as an example",
        };
        sentences.push((format!("{lead}: {replied}."), None));
    }
    let breach = breach(&menus, &reply);
    let defectors: i64 = breach.0.iter().map(|(_, agents)| agents.size()).sum();
    if defectors > 0 {
        let norm = spec.norm_names(&subject.norms);
        sentences.push((
            format!(
                "⚠ This breaks {norm}, with {}: {}.",
                counted(defectors, "defector"),
                spec.plays(&breach)
            ),
            None,
        ));
    }
    let next_name = spec.state_name(next);
    sentences.push(match spec.family_of(state).rules(&spec.tree).nth(rule) {
        Some((span, ..)) => (
            format!("the rule `{}` fires, and play goes to `{next_name}`.", spec.excerpt(span)),
            Some(span),
        ),
        None => (format!("the state has no rules, so play stays at `{next_name}`."), None),
    });
    if played.is_some() {
        let status =
            status(played.as_ref(), &next_name, standing(next, request.round.saturating_add(1)));
        sentences.push((status, Some(spec.family_of(next).span(&spec.tree))));
    }
    let locals = spec.space.locals(state);
    let local_of = |menu: &Menu| {
        let local = locals.iter().position(|local| menu.agents.difference(local).is_empty());
        local.map(|local| format!(" ({})", spec.model.locals[local])).unwrap_or_default()
    };
    let group = |menu: &Menu| Choosers {
        agents: spec.agents(&menu.agents) + &local_of(menu),
        size: menu.agents.size(),
        actions: menu
            .actions
            .iter()
            .map(|&(action, is_legal)| {
                (
                    spec.action_name(action).to_owned(),
                    is_legal,
                    playing(&reply, menu, action).size(),
                )
            })
            .collect(),
    };
    Ok(Turn {
        start: spec.state_name(start),
        state: spec.state_name(state),
        standing: now,
        status: status(played.as_ref(), &spec.state_name(state), now),
        groups: menus.iter().filter(|menu| !menu.actions.is_empty()).map(group).collect(),
        defectors,
        lines: sentences
            .into_iter()
            .map(|(text, span)| Line { depth: 0, text: capitalised(&text), span })
            .collect(),
        next: next_name,
    })
}

/// Those of a menu's agents who play the action.
fn playing(play: &Move, menu: &Menu, action: ActionId) -> Coalition {
    let parts = play.0.iter().filter(|(played, _)| *played == Some(action));
    parts.fold(Coalition::default(), |sum, (_, agents)| {
        sum.union(&agents.intersection(&menu.agents))
    })
}

/// One part for each action.
fn gathered(parts: impl IntoIterator<Item = (Option<ActionId>, Coalition)>) -> Move {
    let mut gathered = indexmap::IndexMap::<_, Coalition>::new();
    for (action, agents) in parts.into_iter().filter(|(_, agents)| !agents.is_empty()) {
        let known = gathered.entry(action).or_default();
        *known = known.union(&agents);
    }
    Move(gathered.into_iter().collect())
}

fn first_legal(menus: &[Menu]) -> Move {
    let first = |menu: &Menu| {
        menu.actions.iter().find(|(_, is_legal)| *is_legal).map(|&(action, _)| action)
    };
    gathered(menus.iter().map(|menu| (first(menu), menu.agents.clone())))
}

/// The part of a move that the norm forbids.
fn breach(menus: &[Menu], play: &Move) -> Move {
    gathered(menus.iter().flat_map(|menu| {
        let forbidden = menu.actions.iter().filter(|(_, is_legal)| !is_legal);
        forbidden.map(move |&(action, _)| (Some(action), playing(play, menu, action)))
    }))
}

/// The move in which so many of each group, from its first agent on, take each action.
fn chosen(spec: Numbered<'_>, menus: &[Menu], counts: &[Vec<i64>]) -> Result<Move, String> {
    let (choosing, idle): (Vec<_>, Vec<_>) =
        menus.iter().partition(|menu| !menu.actions.is_empty());
    if counts.len() != choosing.len() {
        return Err(format!(
            "the other side has {} here, but there are counts for {}",
            counted(choosing.len(), "group"),
            counts.len()
        ));
    }
    let mut parts: Vec<_> = idle.iter().map(|menu| (None, menu.agents.clone())).collect();
    for (menu, counts) in choosing.into_iter().zip(counts) {
        let who = spec.agents(&menu.agents);
        let total: i128 = counts.iter().map(|&count| i128::from(count)).sum();
        if counts.len() != menu.actions.len() || counts.iter().any(|&count| count < 0) {
            return Err(format!(
                "give {} of 0 or more for {who}, one for each action",
                counted(menu.actions.len(), "count")
            ));
        }
        if total != menu.agents.size().into() {
            return Err(format!(
                "the counts for {who} add up to {}, but must add up to {}",
                amount(total),
                amount(menu.agents.size())
            ));
        }
        let mut left = menu.agents.clone();
        for (&(action, _), &count) in menu.actions.iter().zip(counts) {
            let taken = left.first(count);
            left = left.difference(&taken);
            parts.push((Some(action), taken));
        }
    }
    Ok(gathered(parts))
}
