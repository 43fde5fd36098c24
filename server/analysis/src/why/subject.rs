//! The formula that a question is about, with the norm and the compliance around it.

use nchatl_checker::{
    Checker, Coalition, Context, Formula, FormulaId, StateId, StateSet, Unanswered,
};
use nchatl_syntax::ast::StatementKind;
use nchatl_syntax::{Span, Symbol};

use crate::check::describe_stop;
use crate::index::{DefinitionId, Space};
use crate::numbered::Numbered;
use crate::obstacle::Obstacle;
use crate::spelling::closest;
use crate::wording::listed;
use crate::{Analysis, NameKind, Spec};

use nchatl_checker::{Budget, Stop};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Subject<'a> {
    pub spec: Numbered<'a>,
    pub checker: &'a Checker,
    pub formula: FormulaId,
    pub context: Context,
    /// The parts of the norm in the context.
    pub norms: Vec<usize>,
    /// The states that it is asked about.
    pub at: &'a nchatl_checker::States,
}

impl<'a> Subject<'a> {
    /// The formula of the check or the named formula at `offset`.
    pub(crate) fn at(analysis: &'a Analysis, offset: usize) -> Result<Subject<'a>, Obstacle> {
        let spec = &analysis.spec;
        let position = spec.tree.statement_before(offset).ok_or(Obstacle::NoFormulaHere)?;
        let statement = &spec.tree.statements[position];
        if spec
            .tree
            .text
            .get(statement.span.end()..offset)
            .is_some_and(|gap| gap.contains(['\n', '\r']))
        {
            return Err(Obstacle::NoFormulaHere);
        }
        if let Some(check) = spec.model.check_at(position) {
            return Subject::of_check(analysis, check);
        }
        let StatementKind::Formula { name, .. } = &statement.kind else {
            let has_arguments = matches!(statement.kind, StatementKind::FormulaFunction(_));
            return Err(if has_arguments { Obstacle::Unbound } else { Obstacle::NoFormulaHere });
        };
        let formula = name
            .and_then(|name| spec.model.formula_at.get(&name.span.start()))
            .ok_or(Obstacle::FaultyFormula)?;
        Subject::alone(analysis, *formula)
    }

    pub(crate) fn of_check(analysis: &'a Analysis, check: usize) -> Result<Subject<'a>, Obstacle> {
        let query = analysis.spec.model.checks[check].query.as_ref().map_err(Clone::clone)?;
        let subject = Subject::under(analysis, query.formula, query.norms.clone())?;
        let at = analysis.built()?.at[check].as_ref().ok_or(Obstacle::FaultyCheck)?;
        Ok(Subject { at, ..subject })
    }

    fn under(
        analysis: &'a Analysis,
        formula: FormulaId,
        norms: Vec<usize>,
    ) -> Result<Subject<'a>, Obstacle> {
        let world = analysis.built()?;
        let (checker, norm) = world.under(&norms)?;
        if world.is_faulty(&analysis.spec, formula) {
            return Err(Obstacle::FaultyFormula);
        }
        let spec = world.numbered(&analysis.spec);
        Ok(Subject {
            spec,
            checker,
            formula,
            context: Context { norm, ..Context::default() },
            norms,
            at: spec.initial,
        })
    }

    /// A formula outside any check, so under the file's only norm.
    pub(crate) fn alone(
        analysis: &'a Analysis,
        formula: FormulaId,
    ) -> Result<Subject<'a>, Obstacle> {
        let model = &analysis.spec.model;
        let norms = match (model.norms.len(), model.origins[formula.index()].uses_compliance) {
            (1, _) => vec![0],
            (2.., true) => return Err(Obstacle::UnchosenNorm),
            _ => Vec::new(),
        };
        Subject::under(analysis, formula, norms)
    }

    /// One of its parts, with those who comply there.
    pub(crate) fn part(self, formula: FormulaId, complying: Coalition) -> Subject<'a> {
        Subject { formula, context: Context { complying, ..self.context }, ..self }
    }

    /// What is left inside any leading names and `<B>`, under the compliance of the last of those.
    pub(crate) fn core(mut self) -> Subject<'a> {
        loop {
            match &self.spec.text.model.formulas[self.formula] {
                Formula::Named(body) => self.formula = *body,
                Formula::Comply(agents, body) => self = self.part(*body, agents.clone()),
                _ => return self,
            }
        }
    }

    pub(crate) fn span(&self) -> Span {
        self.spec.model.origins[self.formula.index()].span
    }

    pub(crate) fn first_start(&self) -> StateId {
        self.at.first().unwrap_or_else(|| self.spec.first_start())
    }

    /// The first start that is not among the states where the formula holds, or else the first.
    pub(crate) fn telling_start(
        &self,
        holds: &Arc<StateSet>,
        budget: &Budget,
    ) -> Result<StateId, Stop> {
        Ok(self
            .at
            .outside(holds, budget)?
            .plainest(budget)
            .or_else(|| self.at.plainest(budget))
            .unwrap_or_else(|| self.first_start()))
    }

    /// Whether it holds at all the states that it is asked about.
    pub(crate) fn holds(&self, budget: &Budget) -> Result<bool, Unanswered> {
        let states = self.checker.states(self.formula, &self.context, budget)?;
        Ok(self.at.outside(&states, budget)?.is_empty())
    }

    pub(crate) fn gave_up(&self, why: impl Into<Unanswered>) -> String {
        describe_stop(self.spec, why.into(), self.span()).message
    }
}

impl Spec {
    /// "the norm `eta`", "the norms `a` and `b`"
    pub(crate) fn norm_names(&self, norms: &[usize]) -> String {
        let names =
            listed(norms.iter().map(|&norm| format!("`{}`", self.model.norms[norm].name)), "and");
        match norms.len() {
            0 => "the empty norm".to_owned(),
            1 => format!("the norm {names}"),
            _ => format!("the norms {names}"),
        }
    }

    pub(crate) fn named(&self, name: &str, kinds: &[NameKind]) -> Result<DefinitionId, String> {
        let in_space = |space: Space, symbol: Symbol| {
            self.index.global(space, symbol).filter(|&id| kinds.contains(&self.index[id].kind))
        };
        let found = self
            .tree
            .symbol(name)
            .and_then(|symbol| kinds.iter().find_map(|kind| in_space(kind.space(), symbol)));
        found.ok_or_else(|| {
            let candidates =
                self.index.of_kind(kinds[0]).map(|(_, it)| self.tree.spelling(it.name));
            let advice = closest(name, candidates)
                .map(|meant| format!("; did you mean `{meant}`?"))
                .unwrap_or_default();
            format!("there is no {} called `{name}`{advice}", kinds[0].noun())
        })
    }

    /// The offset of the check, or else the formula, with this name.
    pub fn find_check(&self, name: &str) -> Result<usize, String> {
        self.named(name, &[NameKind::Check, NameKind::Formula])
            .map(|id| self.index[id].name.span.start())
    }
}
