//! The longer jobs that can be started at a place. They run only on request.

use crate::{Analysis, Span, sweep};

#[non_exhaustive]
pub struct Errand {
    pub title: &'static str,
    pub kind: ErrandKind,
    /// Of the constant, the check or the norm that it is about.
    pub offset: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrandKind {
    Sweep,
    Synthesize,
    NeededBans,
}

pub fn errands(analysis: &Analysis, range: Span) -> Vec<Errand> {
    let spec = &analysis.spec;
    let offset = range.start();
    let choices = sweep::choices(spec, offset);
    let is_constant = choices.constants.iter().any(|it| it.is_here) && !choices.checks.is_empty();
    let fails = |check: usize| match analysis.verdict(check) {
        crate::Verdict::Answered { passed, .. } => {
            passed.or(analysis.holds_initially(check)) == Some(false)
        }
        _ => false,
    };
    let offered = [
        (
            spec.check_at_offset(offset).is_some_and(fails),
            "Find a norm that makes this hold",
            ErrandKind::Synthesize,
        ),
        (spec.norm_at_offset(offset).is_some(), "Which bans are needed?", ErrandKind::NeededBans),
        (is_constant, "For which values?", ErrandKind::Sweep),
    ];
    offered
        .into_iter()
        .filter(|(is_offered, ..)| *is_offered)
        .map(|(_, title, kind)| Errand { title, kind, offset })
        .collect()
}
