//! Tells an explanation sentence by sentence, down through the connectives to the part that
//! decides.

use nchatl_checker::{
    Budget, Checker, Coalition, Context, Formula, FormulaId, Formulas, Inquiry, Path, StateId,
    Unanswered,
};
use nchatl_syntax::Span;

use super::{Line, counterplay, strategy};
use crate::numbered::Numbered;
use crate::why::deciding;
use crate::why::sentences::TARGETS_SOUGHT;
use crate::why::subject::Subject;
use crate::wording::{capitalised, counted};

const MAX_LINES: usize = 300;

const PARTS_SHOWN: usize = 8;

/// For a summary a play is followed this far, or in a large game for a small share of the time
/// that its verdict took.
const SUMMARY_ROUNDS: usize = 64;

/// With decision diagrams, each round takes about as long as one of the fixpoint.
const SYMBOLIC_SUMMARY_ROUNDS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// No more work than the summary needs.
    Summary,
    Full,
    /// The moves must be those of the evidence, which lists the states wherever it can.
    Evidence,
}

/// Why a connective holds or fails, and the parts that bear it out.
type Reason = (String, Vec<FormulaId>);

pub(super) struct Explainer<'a> {
    spec: Numbered<'a>,
    checker: &'a Checker,
    budget: Budget,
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
            checker: subject.checker,
            budget: budget.clone(),
            inquiry: match detail {
                Detail::Summary => subject.checker.inquiry(budget).listing_up_to(0),
                Detail::Full => subject.checker.inquiry(budget),
                Detail::Evidence => subject.checker.inquiry(budget).listing_up_to(usize::MAX),
            },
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
        let formulas = &spec.text.model.formulas;
        let core = deciding::core(&self.inquiry, formulas, id, context, state)?;
        let mut claim = self.claim(id, context, state)?;
        if let Some((part, holds)) = core.part {
            claim += &format!(", as {} {}", spec.quoted(part), verb(holds));
        }
        let mut complying = String::new();
        if let Some((operator, Formula::Comply(agents, _))) =
            core.compliance.map(|it| (it, &formulas[it]))
        {
            let who =
                if agents.is_empty() { "nobody".to_owned() } else { spec.side(operator, agents) };
            self.compliance =
                if agents.is_empty() { String::new() } else { format!("with {who} complying, ") };
            complying = format!("with {who} complying with {}, ", self.norm);
        }
        let span = Some(spec.model.origins[id.index()].span);
        let context = &core.context;
        let holds = self.holds(core.formula, context, state)?;
        let own_claim = self.claim(core.formula, context, state)?;
        let (reason, mut parts) = match &formulas[core.formula] {
            Formula::Enforce { coalition, dual, path } => {
                let ability = if holds != *dual { "can" } else { "cannot" };
                let verdict = format!(
                    "{} {ability} ensure that {}",
                    spec.side(core.formula, coalition),
                    spec.outcome(*path, *dual)
                );
                self.say(depth, &format!("{claim}: {complying}{verdict}"), span);
                let verdict = format!("{}{verdict}", self.compliance);
                return self.contest((coalition, *dual, *path), context, state, depth + 1, verdict);
            }
            Formula::And(parts) | Formula::Or(parts) => {
                (format!("every part {}", verb(holds)), parts.clone())
            }
            Formula::Implies(..) => self.implication(core.formula, context, state, holds)?,
            Formula::Iff(..) => self.equivalence(core.formula, context, state, &own_claim)?,
            _ => Reason::default(),
        };
        // That a proposition holds needs no line of its own.
        parts.retain(|&part| !is_plain(formulas, part));
        if parts.is_empty() {
            self.conclude(own_claim);
        }
        let is_same = core.formula == core.part.map_or(id, |(part, _)| part);
        let subject =
            if is_same { String::new() } else { format!("in {}, ", spec.quoted(core.formula)) };
        let sentence = if reason.is_empty() {
            claim
        } else {
            format!("{claim}: {complying}{subject}{reason}")
        };
        self.say(depth, &sentence, span);
        parts
            .iter()
            .take(PARTS_SHOWN)
            .try_for_each(|&part| self.explain(part, context, state, depth + 1))?;
        if parts.len() > PARTS_SHOWN {
            self.say(
                depth + 1,
                &format!("likewise for {}", counted(parts.len() - PARTS_SHOWN, "more part")),
                None,
            );
        }
        Ok(())
    }

    fn claim(
        &self,
        id: FormulaId,
        context: &Context,
        state: StateId,
    ) -> Result<String, Unanswered> {
        let holds = verb(self.holds(id, context, state)?);
        Ok(format!("{} {holds} at `{}`", self.spec.quoted(id), self.spec.state_name(state)))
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
                return Ok((
                    format!("the premise {} fails", self.spec.quoted(premise)),
                    vec![premise],
                ));
            }
            premises.push(premise);
            conclusion = rest;
        }
        let premises_hold =
            if premises.len() == 1 { "the premise holds" } else { "the premises hold" };
        let quoted = self.spec.quoted(conclusion);
        Ok(match holds {
            true => (format!("the conclusion {quoted} holds"), vec![conclusion]),
            false => (
                format!("{premises_hold}, but the conclusion {quoted} fails"),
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
            (_, [true, true]) => "both sides hold".to_owned(),
            (_, [false, false]) => "both sides fail".to_owned(),
            (&[holding, failing], [true, false]) | (&[failing, holding], [false, true]) => {
                format!(
                    "{} holds but {} fails",
                    self.spec.quoted(holding),
                    self.spec.quoted(failing)
                )
            }
            _ => {
                let failing = truths.iter().filter(|holds| !**holds).count();
                let parity = if failing % 2 == 0 { "even" } else { "odd" };
                format!("the number of its parts that fail, {failing}, is {parity}")
            }
        };
        self.conclude(format!("{}{claim}, as {reason}", self.compliance));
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
        let is_full = self.detail != Detail::Summary;
        let (sentences, settled_at) = if wins {
            let sentences = match is_full {
                true => strategy::tell(
                    self.spec,
                    self.checker,
                    &mut contest,
                    coalition,
                    state,
                    &self.budget,
                )?,
                false => Vec::new(),
            };
            let first = contest
                .first_step(state, TARGETS_SOUGHT)?
                .map(|step| self.spec.first_step(&step, coalition));
            let settled_at = first.is_none().then_some(state);
            self.conclude(first.map_or(verdict.clone(), |first| format!("{verdict}: {first}")));
            (sentences, settled_at)
        } else {
            let limit = match contest.is_exhaustive() {
                _ if is_full => usize::MAX,
                true => SUMMARY_ROUNDS.max(self.spec.space.len() / 16),
                false => SYMBOLIC_SUMMARY_ROUNDS,
            };
            let told = counterplay::tell(self.spec, &mut contest, state, limit)?;
            self.conclude(
                told.summary
                    .iter()
                    .fold(verdict, |summary, it| format!("{summary}. {}", capitalised(it))),
            );
            (told.sentences, told.lost_at)
        };
        for (sentence, state) in sentences {
            self.say(
                depth,
                &sentence,
                state.map(|state| self.spec.family_of(state).span(&self.spec.tree)),
            );
        }
        let deciding = match path {
            // Where the goal holds, it alone decides.
            Path::Until(Some(meanwhile), goal) if wins == dual => vec![meanwhile, goal],
            Path::Next(goal) | Path::Always(goal) | Path::Until(_, goal) => vec![goal],
        };
        settled_at.into_iter().try_for_each(|state| {
            deciding.iter().try_for_each(|&part| self.explain(part, context, state, depth))
        })
    }
}

fn verb(holds: bool) -> &'static str {
    if holds { "holds" } else { "fails" }
}

/// Whether it is a formula without parts, or the negation of one.
fn is_plain(formulas: &Formulas, formula: FormulaId) -> bool {
    let inner = if let Formula::Not(inner) = formulas[formula] { inner } else { formula };
    formulas[inner].parts().is_empty()
}
