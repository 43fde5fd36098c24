//! Why a formula holds or fails at a state.

mod counterplay;
mod evidence;
mod explainer;
mod strategy;

use nchatl_checker::{Budget, StateId, Unanswered};
use nchatl_syntax::Span;

pub use evidence::{Exchange, Part, Refutation};

use super::subject::Subject;
use crate::wording::capitalised;
use crate::{Analysis, Cancel, with_stack};
use explainer::{Detail, Explainer};

const STATES_OFFERED: usize = 50;

pub struct Explanation {
    /// The formula, on one line.
    pub formula: String,
    pub state: String,
    pub holds: bool,
    pub lines: Vec<Line>,
    /// The deciding part in a sentence or two.
    pub summary: String,
    /// Other states worth asking about.
    pub states: Vec<String>,
    /// For a coalition operator under any leading `<B>`, where its coalition wins: its move at each
    /// state. For `[[C]]`, that is where the formula fails.
    pub strategy: Option<Vec<(String, Vec<Part>)>>,
    /// For such an operator, where its coalition loses.
    pub refutation: Option<Refutation>,
}

/// One sentence, with text from the spec in backticks. Its reasons follow it, one level deeper.
pub struct Line {
    pub depth: usize,
    pub text: String,
    pub span: Option<Span>,
}

/// A sentence, and the state whose declaration it leads to.
type Sentence = (String, Option<StateId>);

/// Explains the formula at `offset` at a state; by default at the first start where it fails.
/// Only `with_evidence` are the strategy and the refutation filled in, as they can be large.
pub fn explain(
    analysis: &Analysis,
    offset: usize,
    state: Option<&str>,
    with_evidence: bool,
    cancel: &Cancel,
) -> Result<Explanation, String> {
    let spec = analysis.numbered();
    let budget = analysis.budget(cancel);
    let subject = Subject::at(analysis, offset)?;
    let state = state.map(|state| spec.find_state(state)).transpose()?;
    let explained = with_stack(|| {
        let states = subject.checker.states(subject.formula, &subject.context, &budget)?;
        let state = state.map_or_else(|| subject.telling_start(&states, &budget), Ok)?;
        let mut explainer = Explainer::new(
            &subject,
            &budget,
            if with_evidence { Detail::Evidence } else { Detail::Full },
        );
        explainer.explain(subject.formula, &subject.context, state, 0)?;
        let everything = spec.everything();
        let mut offered: indexmap::IndexSet<_> =
            subject.at.iter().take(STATES_OFFERED).chain([state]).collect();
        offered.extend(everything.iter().take(STATES_OFFERED));
        if spec.space.is_numbered() {
            offered.sort_unstable();
        } else {
            offered.extend(everything.having(&states, !states.contains(state), &budget)?.first());
        }
        let (strategy, refutation) =
            if with_evidence { evidence::of(&subject, state, &budget)? } else { (None, None) };
        Ok::<_, Unanswered>(Explanation {
            formula: spec.excerpt(subject.span()),
            state: spec.state_name(state),
            holds: states.contains(state),
            summary: capitalised(&explainer.summary),
            lines: explainer.lines,
            states: offered.into_iter().map(|state| spec.state_name(state)).collect(),
            strategy,
            refutation,
        })
    });
    explained.map_err(|why| subject.gave_up(why))
}

/// The short form, for a failed assertion's diagnostic.
pub(crate) fn brief(
    subject: &Subject<'_>,
    state: StateId,
    budget: &Budget,
) -> Result<String, Unanswered> {
    let mut explainer = Explainer::new(subject, budget, Detail::Summary);
    explainer.explain(subject.formula, &subject.context, state, 0)?;
    Ok(explainer.summary)
}

/// The play that defeats the coalition of a contest that it loses at the state, in sentences.
pub(crate) fn defeat(
    spec: crate::numbered::Numbered<'_>,
    contest: &mut nchatl_checker::Contest<'_>,
    state: StateId,
) -> Result<Vec<String>, Unanswered> {
    let told = counterplay::tell(spec, contest, state, usize::MAX)?;
    let end = told.lost_at.map(|state| format!("at `{}` the goal is lost", spec.state_name(state)));
    Ok(told.sentences.into_iter().map(|(sentence, _)| sentence).chain(end).collect())
}
