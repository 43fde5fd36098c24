//! The game as a graph, marked for one formula.

mod dot;
mod graph;
mod profiles;

use nchatl_checker::{Budget, Checker, Context, Formula, StateId, StateSet, Step, Unanswered};
use nchatl_syntax::Span;
use rustc_hash::FxHashMap;

pub use profiles::{Point, ProfileSpace};

use super::subject::Subject;
use crate::check::describe_stop;
use crate::numbered::Numbered;
use crate::{Analysis, Cancel, with_stack};

/// A strategy is marked at no more states than this.
const MAX_STEPS: usize = 5000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    /// All states if they are few, and otherwise whichever of the others tells more.
    #[default]
    Fitting,
    /// One node for each declaration.
    Folded,
    /// The states near the chosen one.
    Neighbourhood,
}

pub struct Picture {
    /// Graphviz source. Each element has an `id`, and a `class` for each of its marks.
    pub dot: String,
    pub elements: Vec<Element>,
    /// The formula that it is marked for, on one line.
    pub formula: Option<String>,
    /// The state that the strategy starts from and the profiles belong to.
    pub state: String,
    /// Says what is left out, if anything is.
    pub note: Option<String>,
    /// The error says why there is no drawing.
    pub profiles: Result<ProfileSpace, String>,
}

/// A node or an edge, and its source.
pub struct Element {
    pub id: String,
    pub span: Span,
    /// For a node, the state that it stands for, or the first of them.
    pub state: Option<String>,
}

/// What is drawn, and what it is marked with.
struct Scene<'a> {
    spec: Numbered<'a>,
    checker: &'a Checker,
    budget: Budget,
    state: StateId,
    holds: Option<std::sync::Arc<StateSet>>,
    /// The compliance under any leading `<B>`.
    context: Context,
    strategy: FxHashMap<StateId, Step>,
}

/// Marks the formula at `offset`, if there is one; with `insists`, it is an error if there is none.
pub fn picture(
    analysis: &Analysis,
    (offset, insists): (Option<usize>, bool),
    state: Option<&str>,
    view: View,
    cancel: &Cancel,
) -> Result<Picture, String> {
    let (checker, _) = analysis.built()?.under(&[])?;
    let spec = analysis.numbered();
    let subject = offset
        .map(|offset| Subject::at(analysis, offset))
        .filter(|subject| insists || subject.is_ok())
        .transpose()?;

    let state = state.map(|state| spec.find_state(state)).transpose()?;
    let budget = analysis.budget(cancel);
    // As an explanation does, so that the two speak of one state.
    let telling = |subject: &Subject<'_>| {
        let holds = with_stack(|| checker.states(subject.formula, &subject.context, &budget));
        holds
            .ok()
            .and_then(|holds| subject.telling_start(&holds, &budget).ok())
            .unwrap_or_else(|| subject.first_start())
    };
    let state =
        state.unwrap_or_else(|| subject.as_ref().map_or_else(|| spec.first_start(), telling));
    let mut scene = Scene {
        spec,
        checker,
        budget,
        state,
        holds: None,
        context: Context::default(),
        strategy: FxHashMap::default(),
    };
    let formula = subject.as_ref().map(|subject| spec.excerpt(subject.span()));
    let drawn = with_stack(|| {
        subject.into_iter().try_for_each(|subject| scene.mark(subject))?;
        Ok((graph::of(&scene, view)?, profiles::of(&scene)?))
    });
    let (graph, profiles) =
        drawn.map_err(|why| describe_stop(spec, why, Span::default()).message)?;
    let (dot, elements) = dot::write(&graph, formula.as_deref());
    Ok(Picture {
        dot,
        elements,
        formula,
        state: spec.state_name(state),
        note: graph.note,
        profiles,
    })
}

impl Scene<'_> {
    fn mark(&mut self, subject: Subject<'_>) -> Result<(), Unanswered> {
        self.holds = Some(self.checker.states(subject.formula, &subject.context, &self.budget)?);
        let core = subject.core();
        if let Formula::Enforce { coalition, dual, path } = &self.spec.model.formulas[core.formula]
        {
            let mut contest =
                self.checker.contest(coalition, *dual, *path, &core.context, &self.budget)?;
            if contest.wins(self.state) {
                // The moves are those that the explanation tells of.
                contest.regions(self.state)?;
                self.strategy = contest
                    .strategy(self.state, MAX_STEPS)?
                    .into_iter()
                    .map(|step| (step.state, step))
                    .collect();
            }
        }
        self.context = core.context;
        Ok(())
    }
}
