//! The norm and the compliance in force at a place in a formula, and where that part holds.

use nchatl_checker::{Coalition, Formula, FormulaId};
use nchatl_syntax::ast::{Brackets, FormulaKind, Node, StatementKind};
use rustc_hash::FxHashSet;

use super::Hovered;
use crate::Span;
use crate::obstacle::Obstacle;
use crate::why::subject::Subject;
use crate::wording::capitalised;

/// Of a named formula's uses, at most so many are told, and so many formulas searched for them.
const USES_SHOWN: usize = 4;
const MAX_SEARCHED: usize = 50_000;

impl<'a> Hovered<'a> {
    fn statement(&self) -> Option<usize> {
        self.spec.tree.statement_before(self.token.span.start())
    }

    /// The innermost `<B>` whose body holds `head`.
    pub(super) fn outer_compliance(&self, head: Span) -> Option<&'a Brackets> {
        self.path.iter().rev().find_map(|node| match node {
            Node::Formula(formula) => match &formula.kind {
                FormulaKind::Comply(brackets, body) if body.span.contains(head.start()) => {
                    Some(brackets)
                }
                _ => None,
            },
            _ => None,
        })
    }

    pub(super) fn is_in_named_formula(&self) -> bool {
        matches!(self.path.first(), Some(Node::Statement(statement)) if matches!(statement.kind, StatementKind::Formula { .. } | StatementKind::FormulaFunction(_)))
    }

    /// The norms in force here; `None` if they are unknown, or up to the checks that use this
    /// formula.
    pub(super) fn norms(&self) -> Option<Vec<usize>> {
        let spec = self.spec;
        let model = &self.spec.model;
        let under = model
            .check_at(self.statement()?)
            .and_then(|check| model.checks[check].syntax(&spec.tree).under.as_ref());
        match under {
            Some(under) => under
                .list
                .iter()
                .map(|&name| model.norm_at(spec.index[spec.index.meaning(name)?].statement))
                .collect(),
            None => (model.norms.len() < 2).then(|| (0..model.norms.len()).collect()),
        }
    }

    /// Why the model lacks the part of a formula that is hovered.
    pub(super) fn why_unknown(&self) -> Obstacle {
        let is_unbound = |node: &Node<'_>| self.spec.index.outer_binder(node.span()).is_some();
        let is_unused = matches!(self.path.first(), Some(Node::Statement(it)) if matches!(it.kind, StatementKind::FormulaFunction(_)));
        if is_unused || self.path.iter().any(is_unbound) {
            Obstacle::Unbound
        } else {
            Obstacle::FaultyPart
        }
    }

    /// The part of a formula that starts at `head`, in its context.
    pub(super) fn subject(&self, head: Span) -> Result<Subject<'a>, Obstacle> {
        let model = &self.spec.model;
        let missing = self.why_unknown();
        let formula = *model.formula_at.get(&head.start()).ok_or(missing.clone())?;
        let outer = self
            .outer_compliance(head)
            .map(|outer| model.coalition_at.get(&outer.open.start()).ok_or(missing));
        let complying = outer.transpose()?.cloned().unwrap_or_default();
        let subject = match self.statement().and_then(|statement| model.check_at(statement)) {
            Some(check) => Subject::of_check(self.analysis, check)?,
            None if model.norms.len() > 1
                && !complying.is_empty()
                && model.formulas.reads_compliance(formula) =>
            {
                return Err(Obstacle::UnchosenNorm);
            }
            None => Subject::alone(self.analysis, formula)?,
        };
        Ok(subject.part(formula, complying))
    }

    fn verdict(&self, subject: &Subject<'_>) -> Result<String, Obstacle> {
        let is_hurried = self.budget.steps < self.analysis.budget(&self.budget.cancel).steps;
        let states = subject.checker.states(subject.formula, &subject.context, &self.budget);
        match states
            .and_then(|states| Ok(self.spec.described(subject.checker, &states, &self.budget)?))
        {
            Ok(reading) => Ok(reading),
            Err(_) if is_hurried => Err(Obstacle::TooLargeForHover),
            Err(why) => Err(Obstacle::Reported(subject.gave_up(why))),
        }
    }

    /// The contexts, other than `own`, in which checks evaluate `formula`; each with the first such
    /// check.
    fn uses(&self, formula: FormulaId, own: Option<&Subject<'_>>) -> Vec<(usize, Subject<'a>)> {
        let model = &self.spec.model;
        let uses_compliance = model.origins[formula.index()].uses_compliance;
        let key = |norms: &[usize], complying: &Coalition| {
            let complying = Some(complying.clone())
                .filter(|it| !it.is_empty() && model.formulas.reads_compliance(formula));
            ((complying.is_some() || uses_compliance).then(|| norms.to_vec()), complying)
        };
        let mut told: FxHashSet<_> =
            own.iter().map(|own| key(&own.norms, &own.context.complying)).collect();
        let mut uses = Vec::new();
        let mut seen = FxHashSet::default();
        let nobody = Coalition::default();
        for (check, query) in model
            .checks
            .iter()
            .enumerate()
            .filter_map(|(check, it)| Some((check, it.query.as_ref().ok()?)))
        {
            let mut pending = vec![(query.formula, &nobody)];
            while let Some((id, complying)) =
                pending.pop().filter(|_| uses.len() < USES_SHOWN && seen.len() < MAX_SEARCHED)
            {
                // Parts come before wholes, so nothing older than the formula contains it.
                if id.index() < formula.index() || !seen.insert((id, complying, &query.norms)) {
                    continue;
                }
                if id == formula && told.insert(key(&query.norms, complying)) {
                    let subject = Subject::of_check(self.analysis, check).ok();
                    uses.extend(
                        subject.map(|subject| (check, subject.part(formula, complying.clone()))),
                    );
                }
                let inner = if let Formula::Comply(agents, _) = &model.formulas[id] {
                    agents
                } else {
                    complying
                };
                pending.extend(model.formulas[id].parts().into_iter().map(|part| (part, inner)));
            }
        }
        uses
    }
}

/// The closing paragraph: where the part that starts at `head` holds. In a named formula, its other
/// uses come first.
pub(super) fn holds(hovered: &Hovered<'_>, head: Span) -> String {
    let spec = hovered.spec;
    let subject = hovered.subject(head);
    let own =
        match subject.as_ref().map_err(Clone::clone).and_then(|subject| hovered.verdict(subject)) {
            Ok(verdict) => format!("`{}`", capitalised(&verdict)),
            Err(reason) => format!("Not checked: {reason}."),
        };
    let formula =
        spec.model.formula_at.get(&head.start()).filter(|_| hovered.is_in_named_formula());
    let uses =
        formula.map(|&formula| hovered.uses(formula, subject.as_ref().ok())).unwrap_or_default();
    let lines = uses.iter().filter_map(|(check, subject)| {
        let info = &spec.model.checks[*check];
        let user = info
            .syntax(&spec.tree)
            .name
            .map_or(spec.tree.statements[info.statement].span, |name| name.span);
        let user = spec.excerpt(user);
        let who = spec.agents(&subject.context.complying);
        let norm = spec.norm_names(&subject.norms);
        Some(format!(
            "- In `{user}`, with {who} complying with {norm}, it `{}`\n",
            hovered.verdict(subject).ok()?
        ))
    });
    match lines.collect::<String>() {
        lines if lines.is_empty() => own,
        lines if subject.is_err() => lines.trim_end().to_owned(),
        lines => format!("{lines}\nOn its own: {own}"),
    }
}
