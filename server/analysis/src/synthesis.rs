//! Proposes bans that make a check hold, and finds the bans that no assertion needs.
//!
//! Nothing is proposed that the ordinary checker has not confirmed on the mended text.

mod fitting;
mod impossible;
mod needed;
mod placement;
mod small_crowd;
mod trial;
mod writing;

use std::iter;

use nchatl_checker::{Mending, Stop, Unanswered};
pub use needed::{Needs, needs};
use placement::Placement;
use trial::Trials;
use writing::Written;

use crate::why::Line;
use crate::why::subject::Subject;
use crate::{Analysis, Cancel, Edit, Settings, Spec, with_stack};

/// A game with more states is not listed only to lift some bans: that would take far longer than finding them did.
const MOST_LISTED: usize = 300_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    Found,
    /// No ban is needed.
    Holds,
    /// It is proved that no bans will do.
    Impossible,
    Unknown,
}

#[non_exhaustive]
pub struct Proposal {
    pub outcome: Outcome,
    pub bans: Vec<String>,
    /// Whether it is proved that no one ban can be lifted for one agent in one state.
    pub is_minimal: bool,
    /// They mend the text that was asked about.
    pub edits: Vec<Edit>,
    /// The mended text, unless it is impossible or unknown.
    pub text: Option<String>,
    pub lines: Vec<Line>,
}

fn line(depth: usize, text: impl Into<String>) -> Line {
    Line { depth, text: text.into(), span: None }
}

impl Proposal {
    fn none(outcome: Outcome, lines: Vec<Line>) -> Proposal {
        Proposal {
            outcome,
            bans: Vec::new(),
            is_minimal: true,
            edits: Vec::new(),
            text: None,
            lines,
        }
    }
}

/// For the check at `offset`. `progress` is told the share of a search's budget that is spent.
pub fn synthesize(
    spec: &Spec,
    settings: Settings,
    offset: usize,
    cancel: &Cancel,
    progress: &dyn Fn(f64),
) -> Result<Proposal, String> {
    let check = spec.check_at_offset(offset).ok_or("there is no check here")?;
    let proposal = with_stack(|| {
        let mut trials = Trials::new(spec, settings, cancel)?;
        let placement = Placement::new(spec, check)?;
        let base = trials.analyse(&placement.edits(&[]));
        let subject = Subject::of_check(&base, check)?;
        match propose(&mut trials, &placement, &base, &subject, progress) {
            Ok(proposal) => Ok(proposal),
            Err(why) => Ok(Proposal::none(
                Outcome::Unknown,
                vec![line(
                    0,
                    format!("No norm was found, and none is ruled out: {}.", subject.gave_up(why)),
                )],
            )),
        }
    });
    if cancel.is_cancelled() { Err("the search was given up".to_owned()) } else { proposal }
}

fn propose(
    trials: &mut Trials<'_>,
    placement: &Placement<'_>,
    base: &Analysis,
    subject: &Subject<'_>,
    progress: &dyn Fn(f64),
) -> Result<Proposal, Unanswered> {
    let budget = trials.budget.clone();
    let spec = placement.spec;
    let claim = format!(
        "`{}`",
        base.spec
            .excerpt(base.spec.model.checks[placement.check].syntax(&base.spec.tree).formula.span)
    );
    if subject.holds(&budget)? {
        let holds_as_written = trials.holds_as_written(placement.check)?;
        let edits = if holds_as_written { Vec::new() } else { placement.edits(&[]) };
        let text = Some(Edit::apply(&edits, spec.text()));
        let remark = if holds_as_written {
            "holds as it is"
        } else {
            "holds with the norm as it is, once everyone complies"
        };
        return Ok(Proposal {
            edits,
            text,
            ..Proposal::none(
                Outcome::Holds,
                vec![line(0, format!("No ban is needed: {claim} {remark}."))],
            )
        });
    }
    let kept = trials.passing()?;
    let norm = *subject.norms.last().expect("the placement has seen to a norm");
    let mut brief =
        trial::brief(base, norm, [placement.check].into_iter().chain(kept.iter().copied()));
    // Bans on sets of states come first, as they are quicker to find and shorter.
    let mut best = None;
    let mut is_rejected = false;
    let mut unchecked = None;
    loop {
        let mending = match subject.checker.synthesize(&brief, &budget, progress) {
            Err(why) if why.stop != Stop::Cancelled && best.is_some() => break,
            mending => mending?,
        };
        let candidates: Box<dyn Iterator<Item = _>> = match &mending {
            Mending::Listed(bans, is_minimal) => {
                Box::new(iter::once(Ok((writing::of_states(subject, bans, &budget)?, *is_minimal))))
            }
            Mending::Symbolic(alternatives) => {
                Box::new(writing::of_sets(subject, alternatives, &budget))
            }
            Mending::Impossible => {
                let reasons =
                    impossible::reasons(subject, &claim, brief.demands.len() > 1, &budget)?;
                return Ok(Proposal::none(Outcome::Impossible, reasons));
            }
            Mending::TooManyActions(most) if best.is_none() => {
                let advice = format!(
                    "where an agent has more than {most} legal actions, the search leaves it only one or all of them; forbid some yourself, and ask again"
                );
                return Ok(unknown(&claim, &advice));
            }
            _ => Box::new(iter::empty()),
        };
        for candidate in candidates {
            let (written, is_minimal) = candidate?;
            if !is_minimal && best.is_some() {
                continue;
            }
            let edits = placement.edits(&written.bans);
            let is_confirmed = match trials.confirms(&edits, [placement.check].iter().chain(&kept))
            {
                // Other bans may make a spec that is easier to check.
                Err(why) if why.stop != Stop::Cancelled => {
                    unchecked = Some(why);
                    continue;
                }
                result => result?,
            };
            if is_confirmed {
                let lines = told(&written, is_minimal, &base.spec.model.norms[norm].name, &claim);
                let text = Some(Edit::apply(&edits, spec.text()));
                best = Some(Proposal {
                    outcome: Outcome::Found,
                    bans: written.bans,
                    is_minimal,
                    edits,
                    text,
                    lines,
                });
                break;
            }
            is_rejected = true;
        }
        let space = subject.spec.space;
        let is_dear = !spec.model.is_crowd() && (!space.is_numbered() || space.len() > MOST_LISTED);
        let is_good = best.as_ref().is_some_and(|it| it.is_minimal || is_dear);
        if is_good || !matches!(mending, Mending::Symbolic(_)) {
            break;
        }
        brief.is_second_try = true;
    }
    if let Some(best) = best {
        return Ok(best);
    }
    if let Some(why) = unchecked {
        return Err(why);
    }
    let advice = match subject.spec.space.is_numbered() {
        true => {
            "the search ran out of its budget; raise it with `--budget` or the setting `nchatl.budget`"
        }
        false if is_rejected => {
            "the bans that were found would break an assertion, and a search for others needs a game that can be listed; try it at a smaller size"
        }
        false => {
            "in a game too large to list, bans are found only for one operator, and only if a few short lines do it; try it at a smaller size"
        }
    };
    Ok(unknown(&claim, advice))
}

fn unknown(claim: &str, advice: &str) -> Proposal {
    let text = format!("No norm was found for {claim}, and none is ruled out: {advice}.");
    Proposal::none(Outcome::Unknown, vec![line(0, text)])
}

fn told(Written { bans, cost }: &Written, is_minimal: bool, norm: &str, claim: &str) -> Vec<Line> {
    let these = if bans.len() == 1 { "this ban" } else { "these bans" };
    let minimality = match is_minimal {
        true => "Nothing in it can be lifted for any one agent in any one state.",
        false => "It may bind more than it must in some states.",
    };
    let mut lines = vec![line(0, format!("With {these} in the norm `{norm}`, {claim} holds."))];
    lines.extend(bans.iter().map(|ban| line(1, format!("`{ban}`"))));
    lines.push(line(0, format!("That {cost}. {minimality}")));
    lines
}
