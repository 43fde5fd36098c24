//! Tells an explanation sentence by sentence, down through the connectives to the part that
//! decides.

use super::Line;
use crate::numbered::Numbered;
use crate::why::sentences::TARGETS_SOUGHT;
use crate::why::subject::Subject;
use crate::wording::{capitalised, counted};
use nchatl_checker::{
    Budget, Coalition, Contest, Context, Ending, Formula, FormulaId, Inquiry, Path, StateId,
    Unanswered,
};
use nchatl_syntax::Span;

const MAX_LINES: usize = 300;

const PARTS_SHOWN: usize = 8;
const STEPS_SHOWN: usize = 40;

/// Of a long play, so many rounds are told at its start and at its end.
const FIRST_ROUNDS: usize = 6;
const LAST_ROUNDS: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// No more work than the summary needs.
    Summary,
    Full,
}

/// The end of a sentence, and the parts that bear it out.
type Reason = (String, Vec<FormulaId>);

pub(super) struct Explainer<'a> {
    spec: Numbered<'a>,
    inquiry: Inquiry<'a>,
    detail: Detail,
    norm: String,
    /// Who complies on the way to the summary, as the start of a sentence.
    compliance: String,
    pub lines: Vec<Line>,
    pub summary: String,
}

impl<'a> Explainer<'a> {
    pub(super) fn new(subject: &Subject<'a>, budget: &Budget, detail: Detail) -> Explainer<'a> {
        Explainer {
            spec: subject.spec,
            inquiry: subject.checker.inquiry(budget),
            detail,
            norm: subject.spec.norm_names(&subject.norms),
            compliance: String::new(),
            lines: Vec::new(),
            summary: String::new(),
        }
    }

    fn say(&mut self, depth: usize, text: &str, span: Option<Span>) {
        let text = match self.lines.len() {
            ..MAX_LINES => format!("{}.", capitalised(text)),
            MAX_LINES => "The explanation is cut off here.".to_owned(),
            _ => return,
        };
        self.lines.push(Line { depth, text, span });
    }

    fn say_at(&mut self, depth: usize, text: &str, state: StateId) {
        self.say(depth, text, Some(self.spec.family_of(state).span(&self.spec.tree)));
    }

    fn conclude(&mut self, summary: String) {
        if self.summary.is_empty() {
            self.summary = summary;
        }
    }

    fn holds(
        &self,
        formula: FormulaId,
        context: &Context,
        state: StateId,
    ) -> Result<bool, Unanswered> {
        Ok(self.inquiry.states(formula, context)?.contains(state))
    }

    pub(super) fn explain(
        &mut self,
        id: FormulaId,
        context: &Context,
        state: StateId,
        depth: usize,
    ) -> Result<(), Unanswered> {
        if self.lines.len() > MAX_LINES
            || (self.detail == Detail::Summary && !self.summary.is_empty())
        {
            return Ok(());
        }
        let spec = self.spec;
        let holds = self.holds(id, context, state)?;
        let claim = format!(
            "{} {} at `{}`",
            spec.quoted(id),
            if holds { "holds" } else { "fails" },
            spec.state_name(state)
        );
        let span = Some(spec.model.origins[id.index()].span);
        let formula = &spec.model.formulas[id];
        let mut inner = context.clone();
        let (reason, parts) = match formula {
            Formula::Constant(_)
            | Formula::Proposition(_)
            | Formula::States(_)
            | Formula::Selected(_) => {
                self.conclude(claim.clone());
                (String::new(), Vec::new())
            }
            Formula::Named(body) => (", by its definition".to_owned(), vec![*body]),
            Formula::Not(part) => (
                format!(", as what it denies {}", if holds { "fails" } else { "holds" }),
                vec![*part],
            ),
            Formula::And(parts) if holds => (", as every part holds".to_owned(), parts.clone()),
            Formula::Or(parts) if !holds => (", as every part fails".to_owned(), parts.clone()),
            Formula::And(parts) | Formula::Or(parts) => {
                let deciding = parts.iter().find_map(|&part| {
                    self.holds(part, context, state)
                        .map(|it| (it == holds).then_some(part))
                        .transpose()
                });
                (", as this part does".to_owned(), deciding.transpose()?.into_iter().collect())
            }
            Formula::Implies(..) => self.implication(id, context, state, holds)?,
            Formula::Iff(..) => self.equivalence(id, context, state, &claim)?,
            Formula::Comply(agents, body) => {
                inner.complying = agents.clone();
                let who =
                    if agents.is_empty() { "nobody".to_owned() } else { spec.side(id, agents) };
                self.compliance = if agents.is_empty() {
                    String::new()
                } else {
                    format!("with {who} complying, ")
                };
                (format!(", with {who} complying with {}", self.norm), vec![*body])
            }
            Formula::Enforce { coalition, dual, path } => {
                let ability = if holds != *dual { "can" } else { "cannot" };
                let verdict = format!(
                    "{} {ability} ensure that {}",
                    spec.side(id, coalition),
                    spec.outcome(*path, *dual)
                );
                self.say(depth, &format!("{claim}: {verdict}"), span);
                let verdict = format!("{}{verdict}", self.compliance);
                return self.contest((coalition, *dual, *path), context, state, depth + 1, verdict);
            }
        };
        self.say(depth, &format!("{claim}{reason}"), span);
        parts
            .iter()
            .take(PARTS_SHOWN)
            .try_for_each(|&part| self.explain(part, &inner, state, depth + 1))?;
        if parts.len() > PARTS_SHOWN {
            self.say(
                depth + 1,
                &format!("likewise for {}", counted(parts.len() - PARTS_SHOWN, "more part")),
                None,
            );
        }
        Ok(())
    }

    /// A row of `->` is told at once: link by link, each would evaluate all the rest again.
    fn implication(
        &self,
        mut conclusion: FormulaId,
        context: &Context,
        state: StateId,
        holds: bool,
    ) -> Result<Reason, Unanswered> {
        let mut premises = Vec::new();
        while let Formula::Implies(premise, rest) = self.spec.model.formulas[conclusion] {
            if holds && !self.holds(premise, context, state)? {
                return Ok((", as this premise fails".to_owned(), vec![premise]));
            }
            premises.push(premise);
            conclusion = rest;
        }
        let premises_hold =
            if premises.len() == 1 { "its premise holds" } else { "its premises hold" };
        Ok(match holds {
            true => (", as its conclusion holds".to_owned(), vec![conclusion]),
            false => (
                format!(", as its conclusion fails while {premises_hold}"),
                [vec![conclusion], premises].concat(),
            ),
        })
    }

    /// No one side of `<->` decides, so the summary tells of them all.
    fn equivalence(
        &mut self,
        mut first: FormulaId,
        context: &Context,
        state: StateId,
        claim: &str,
    ) -> Result<Reason, Unanswered> {
        let mut parts = Vec::new();
        while let Formula::Iff(rest, last) = self.spec.model.formulas[first] {
            parts.push(last);
            first = rest;
        }
        parts.push(first);
        parts.reverse();
        let truths = parts
            .iter()
            .map(|&part| self.holds(part, context, state))
            .collect::<Result<Vec<_>, _>>()?;
        let reason = match (&parts[..], &truths[..]) {
            (_, [true, true]) => ", as both sides hold".to_owned(),
            (_, [false, false]) => ", as both sides fail".to_owned(),
            (&[holding, failing], [true, false]) | (&[failing, holding], [false, true]) => {
                format!(
                    ", as {} holds but {} fails",
                    self.spec.quoted(holding),
                    self.spec.quoted(failing)
                )
            }
            _ => {
                let failing = truths.iter().filter(|holds| !**holds).count();
                let parity = if failing % 2 == 0 { "even" } else { "odd" };
                format!(", as the number of its parts that fail, {failing}, is {parity}")
            }
        };
        self.conclude(format!("{}{claim}{reason}", self.compliance));
        Ok((reason, parts))
    }

    fn contest(
        &mut self,
        (coalition, dual, path): (&Coalition, bool, Path),
        context: &Context,
        state: StateId,
        depth: usize,
        verdict: String,
    ) -> Result<(), Unanswered> {
        let mut contest = self.inquiry.contest(coalition, dual, path, context)?;
        let wins = contest.wins(state);
        // The state at which the path is settled, if it is in the part of the play that is told.
        let settled_at = if !wins {
            self.tell_play(&mut contest, state, depth, &verdict)?
        } else if self.detail == Detail::Summary {
            let first = contest.first_step(state, TARGETS_SOUGHT)?;
            let sentence = first.map(|step| self.spec.first_step(&step, coalition));
            self.conclude(sentence.map_or(verdict.clone(), |first| format!("{verdict}: {first}")));
            None
        } else {
            let steps = contest.strategy(state, STEPS_SHOWN + 1)?;
            let sentences: Vec<_> = steps
                .iter()
                .take(STEPS_SHOWN)
                .map(|step| (self.spec.step(step, coalition), step.state))
                .collect();
            self.conclude(
                sentences
                    .first()
                    .map_or(verdict.clone(), |(first, _)| format!("{verdict}: {first}")),
            );
            sentences.iter().for_each(|(sentence, state)| self.say_at(depth, sentence, *state));
            if steps.len() > sentences.len() {
                self.say(
                    depth,
                    "and so on, at more states; `nchatl explain --json` lists them all",
                    None,
                );
            }
            steps.is_empty().then_some(state)
        };
        let deciding = match path {
            // Where the goal holds, it alone decides.
            Path::Until(Some(meanwhile), goal) if wins == dual => vec![meanwhile, goal],
            Path::Next(goal) | Path::Always(goal) | Path::Until(_, goal) => vec![goal],
        };
        settled_at.into_iter().try_for_each(|state| {
            deciding.iter().try_for_each(|&part| self.explain(part, context, state, depth))
        })
    }

    /// Gives the state at which the objective is lost, if the play ends so.
    fn tell_play(
        &mut self,
        contest: &mut Contest<'_>,
        start: StateId,
        depth: usize,
        verdict: &str,
    ) -> Result<Option<StateId>, Unanswered> {
        let spec = self.spec;
        let limit = if self.detail == Detail::Summary { FIRST_ROUNDS } else { usize::MAX };
        let mut rounds = Vec::new();
        let mut skipped = 0usize;
        let ending = contest.follow_play(start, limit, &mut |round| {
            if rounds.len() == FIRST_ROUNDS + LAST_ROUNDS {
                rounds.remove(FIRST_ROUNDS);
                skipped += 1;
            }
            rounds.push(round);
        })?;
        let mut trail = vec![format!("`{}`", spec.state_name(start))];
        for (position, round) in rounds.iter().enumerate() {
            if position == FIRST_ROUNDS && skipped > 0 {
                self.say(depth, &format!("and so on, for {}", counted(skipped, "more step")), None);
                trail.push("…".to_owned());
            }
            self.say_at(depth, &spec.round(round), round.state);
            trail.push(format!("`{}`", spec.state_name(round.next)));
        }
        let trail = trail.join(" → ");
        let closing = match ending {
            Ending::Loop => {
                Some(format!("the play {trail} is a loop, so it can go on like this forever"))
            }
            Ending::Unfinished => Some(format!("the play begins {trail}, and goes on")),
            Ending::Violation => {
                (rounds.len() > 1).then(|| format!("the play {trail} ends with that goal lost"))
            }
        };
        let sentences =
            rounds.first().map(|round| spec.round(round)).into_iter().chain(closing.clone());
        self.conclude(sentences.fold(verdict.to_owned(), |summary, sentence| {
            format!("{summary}. {}", capitalised(&sentence))
        }));
        if let Some(closing) = closing {
            self.say(depth, &closing, None);
        }
        Ok((ending == Ending::Violation).then(|| rounds.last().map_or(start, |round| round.next)))
    }
}
