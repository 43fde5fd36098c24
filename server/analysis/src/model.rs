//! The tree as the checker wants it: names resolved, types checked, constants computed.
//!
//! Whatever has an error, or depends on one, is `None` here, and that is never reported again.

mod checks;
mod expand;
mod expanded;
mod faults;
mod formulas;
mod items;
mod lowering;
mod members;
mod norms;
mod open;
mod order;
mod parameters;
mod references;
mod renumbering;
mod states;
mod terms;
mod typing;
mod unused;
mod updates;
mod values;
mod written;

use std::collections::BTreeMap;
use std::sync::Arc;

use nchatl_checker::{
    ActionId, Coalition, Domain, Family, FamilyId, FormulaId, Formulas, Selection, StateSpace,
    Value,
};
use nchatl_syntax::ast::{self, Statement, StatementKind};
use nchatl_syntax::{Span, Tree};
use rustc_hash::FxHashMap;

pub(crate) use expanded::Expanded;
pub(crate) use faults::{
    Cause, SiteInfo, describe_fault, describe_missing_state, describe_range_fault,
};
pub(crate) use open::{FIRST_OPEN, Open};
pub(crate) use parameters::{Declared, ParameterInfo};
pub(crate) use references::Reference;
pub(crate) use terms::Ty;

use crate::index::{DefinitionId, Index, Sort};
use crate::obstacle::Obstacle;
use crate::{Diagnostic, NameKind, Override};
use expand::{Counters, Scopes};
use lowering::{Lowering, every};

#[derive(Default)]
pub(crate) struct Model {
    pub agents: Option<i64>,
    pub agent_names: Vec<String>,
    pub locals: Vec<String>,
    /// By their numbers. The members of families come after the declared names.
    pub actions: Vec<String>,
    pub propositions: Vec<String>,
    /// For each family of labels or actions, the number of each member, by its indices.
    members: FxHashMap<DefinitionId, BTreeMap<Vec<i64>, usize>>,
    /// Chance's actions, which pick a rule's first target, its second, and so on.
    pub picks: Vec<ActionId>,
    pub constants: FxHashMap<DefinitionId, Value>,
    /// The constants that are tables or named values.
    pub tables: FxHashMap<DefinitionId, (Ty, Expanded)>,
    /// What each `let`, call and fold is written out to, with the family that it reads.
    pub expansions: FxHashMap<Span, (Option<FamilyId>, Ty, Expanded)>,
    /// What each compound expression without parameters or counts comes to.
    pub values: FxHashMap<Span, Value>,

    /// For each family.
    pub domains: Vec<Domain>,
    /// Every state that the declarations make, if [`Model::numbers_declared_states`].
    pub declared: Arc<StateSpace>,
    pub is_reachable_only: bool,
    /// The family that takes the declared states past the limit on listing them.
    pub too_large: Option<FamilyId>,
    pub families: Vec<FamilyInfo>,
    /// Parts with errors are left out, so that the rest can still be validated.
    pub definitions: Arc<Vec<Family>>,
    /// For each family, its `become` lines.
    pub changes: Vec<Vec<nchatl_checker::Change>>,
    /// For each `initial` line. With none, the game starts in its first state.
    pub initial: Vec<Vec<Reference>>,
    /// Whether the text shows no error in the game.
    pub is_game_sound: bool,

    pub norms: Vec<NormInfo>,
    pub formulas: Arc<Formulas>,
    /// For each formula, by its index.
    pub origins: Vec<Origin>,
    /// Formulas by the offset of their operator, or of the name that uses them.
    pub formula_at: FxHashMap<usize, FormulaId>,
    /// The coalitions of operators, by the offset of the opening bracket.
    pub coalition_at: FxHashMap<usize, Coalition>,
    /// The formulas that are conditions on the state, and so may have a fault.
    pub conditions: Vec<(FormulaId, Reference)>,
    pub checks: Vec<CheckInfo>,
    /// Present in a model that stands for many values of some constants.
    pub open: Option<Open>,
}

#[derive(Default)]
pub(crate) struct FamilyInfo {
    pub name: String,
    pub statement: usize,
    pub parameters: Vec<ParameterInfo>,
    pub declared: Vec<Declared>,
    /// Whether its parameters are free of errors.
    pub is_declared: bool,
    /// Each `Site` in the bounds of its parameters, and in its other expressions.
    pub parameter_sites: Vec<SiteInfo>,
    pub sites: Vec<SiteInfo>,
    /// What its `actions` lines name, in order.
    pub actions: Vec<ActionId>,
    /// Each counter as it is written.
    pub counters: Vec<String>,
}

pub(crate) struct NormInfo {
    pub name: String,
    pub statement: usize,
    /// Those of the lines without errors. One line can make any number of them.
    pub bans: Vec<BanInfo>,
    /// For each such line, the states after its `at`.
    pub places: Vec<Vec<Reference>>,
    pub is_sound: bool,
}

pub(crate) struct BanInfo {
    /// Its own `at` is empty until the game is built; the references are in `at` here.
    pub ban: nchatl_checker::Ban,
    pub at: Vec<Selection>,
    pub span: Span,
    /// Each `Site` in its expressions.
    pub sites: Arc<[SiteInfo]>,
}

pub(crate) struct Origin {
    pub span: Span,
    /// The members between an operator's brackets.
    pub members: Span,
    /// The values of the binders and arguments that it reads, as in " for `i` = 3".
    pub binders: Option<Arc<str>>,
    /// Whether it uses `<C>`, and whether with a coalition that is not empty.
    pub uses_compliance: bool,
    pub has_compliers: bool,
}

pub(crate) struct CheckInfo {
    pub statement: usize,
    pub query: Result<Query, Obstacle>,
}

pub(crate) struct Query {
    pub formula: FormulaId,
    /// Indices of the norms whose union is in force.
    pub norms: Vec<usize>,
    /// With none, it is asked at the initial states.
    pub at: Vec<Reference>,
}

impl Model {
    pub(crate) fn new(
        tree: &Tree,
        index: &Index,
        (overrides, open): (&[Override], Option<Open>),
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Model {
        let spellings =
            |kind| index.of_kind(kind).map(|(_, it)| tree.spelling(it.name).into_owned()).collect();
        let model = Model {
            actions: spellings(NameKind::Action),
            propositions: spellings(NameKind::Proposition),
            locals: index
                .definitions()
                .filter(|(_, it)| it.sort == Sort::LocalState)
                .map(|(_, it)| tree.spelling(it.name).into_owned())
                .collect(),
            agent_names: spellings(NameKind::Agent),
            open,
            ..Model::default()
        };
        let mut lowering = Lowering {
            tree,
            index,
            model,
            diagnostics,
            sites: Vec::new(),
            scopes: Scopes::default(),
            family: None,
            definitions: Default::default(),
            is_in_override: false,
            instances: FxHashMap::default(),
            counting_in: None,
            counters: Counters::default(),
            agents_in_question: None,
            formulas: Formulas::default(),
            named: FxHashMap::default(),
        };
        lowering.values(overrides);
        lowering.game();
        lowering.norms();
        lowering.named_formulas();
        lowering.checks();
        lowering.unused();

        // A function or a line with binders shows the same fault for many values.
        let mut seen = rustc_hash::FxHashSet::default();
        lowering.diagnostics.retain(|it| {
            it.code == crate::Code::Syntax || seen.insert((it.span, it.code.as_str()))
        });
        let model = Model { formulas: Arc::new(lowering.formulas), ..lowering.model };
        diagnostics.extend(model.renumbering());
        model
    }

    /// After a family's own parameters come the sets of those in each local state.
    pub(crate) fn parameter_name<'a>(&'a self, info: &'a FamilyInfo, position: usize) -> &'a str {
        info.parameters
            .get(position)
            .map_or_else(|| &self.locals[position - info.parameters.len()], |it| &it.name)
    }

    /// Whether the constant has no error.
    fn has_value(&self, id: DefinitionId) -> bool {
        self.constants.contains_key(&id) || self.tables.contains_key(&id)
    }

    /// Whether every constant, norm and check has been lowered.
    pub(crate) fn is_whole(&self, index: &Index) -> bool {
        let is_named =
            |it: &crate::index::Definition| it.kind == NameKind::Formula && it.sort == Sort::Plain;
        index
            .definitions()
            .filter(|(_, it)| it.is_computed() && it.sort == Sort::Plain)
            .all(|(id, _)| self.has_value(id))
            && index
                .definitions()
                .filter(|(_, it)| is_named(it))
                .all(|(_, it)| self.formula_at.contains_key(&it.name.span.start()))
            && self.norms.iter().all(|norm| norm.is_sound)
            && self.checks.iter().all(|check| check.query.is_ok())
    }

    fn has_no_states(&self) -> bool {
        match self.numbers_declared_states() {
            true => self.declared.is_empty(),
            false => self.domains.iter().all(|domain| domain.combinations() == 0.0),
        }
    }

    /// Whether the states of the game are those in `declared`.
    pub(crate) fn numbers_declared_states(&self) -> bool {
        !self.is_reachable_only
            && self.too_large.is_none()
            && !self.is_crowd()
            && self.open.is_none()
    }

    pub(crate) fn is_crowd(&self) -> bool {
        !self.locals.is_empty()
    }

    pub(crate) fn starts(&self) -> Vec<Selection> {
        self.initial.iter().flatten().map(|it| it.selection.clone()).collect()
    }

    pub(crate) fn blueprint(&self) -> nchatl_checker::Blueprint {
        let mut blueprint = nchatl_checker::Blueprint::default();
        blueprint.agents = self.agents.unwrap_or(0);
        blueprint.domains.clone_from(&self.domains);
        blueprint.families = self.definitions.clone();
        blueprint.locals = self.locals.len();
        blueprint.changes.clone_from(&self.changes);
        blueprint.starts = self.is_reachable_only.then(|| self.starts());
        blueprint
    }

    pub(crate) fn family_at(&self, statement: usize) -> Option<FamilyId> {
        self.families.binary_search_by_key(&statement, |family| family.statement).ok().map(FamilyId)
    }

    pub(crate) fn norm_at(&self, statement: usize) -> Option<usize> {
        self.norms.binary_search_by_key(&statement, |norm| norm.statement).ok()
    }

    pub(crate) fn check_at(&self, statement: usize) -> Option<usize> {
        self.checks.binary_search_by_key(&statement, |check| check.statement).ok()
    }
}

impl FamilyInfo {
    pub(crate) fn syntax<'a>(&self, tree: &'a Tree) -> &'a ast::State {
        let StatementKind::State(state) = &tree.statements[self.statement].kind else {
            unreachable!("a family is a state")
        };
        state
    }

    /// The span of its name, or else of its keyword.
    pub(crate) fn span(&self, tree: &Tree) -> Span {
        self.syntax(tree)
            .name
            .map_or_else(|| keyword(tree, &tree.statements[self.statement]), |name| name.span)
    }

    /// The item, the guard and the target of each of the checker's rules: one for each target.
    pub(crate) fn rules<'a>(
        &self,
        tree: &'a Tree,
    ) -> impl Iterator<Item = (Span, Option<&'a ast::Expr>, Option<&'a ast::StateRef>)> + use<'a>
    {
        self.syntax(tree).items().iter().flat_map(|item| {
            let (guard, targets) = item.rule().unwrap_or_default();
            targets.iter().map(move |target| (item.span, guard, Some(target)))
        })
    }

    /// A state's name, given each parameter's value in words.
    pub(crate) fn state_name(&self, write_value: &dyn Fn(usize, &mut String)) -> String {
        let mut name = self.name.clone();
        for (place, declared) in self.declared.iter().enumerate() {
            name.push(if place == 0 { '[' } else { ',' });
            declared.value.write(",", &mut name, &|read, out| {
                write_value(parameters::position_of(read), out)
            });
        }
        name + if self.declared.is_empty() { "" } else { "]" }
    }
}

impl NormInfo {
    pub(crate) fn syntax<'a>(&self, tree: &'a Tree) -> &'a ast::Norm {
        let StatementKind::Norm(norm) = &tree.statements[self.statement].kind else {
            unreachable!("it was made from one")
        };
        norm
    }
}

impl CheckInfo {
    pub(crate) fn syntax<'a>(&self, tree: &'a Tree) -> &'a ast::Check {
        let StatementKind::Check(check) = &tree.statements[self.statement].kind else {
            unreachable!("it was made from one")
        };
        check
    }
}

pub(crate) fn keyword(tree: &Tree, statement: &Statement) -> Span {
    tree.tokens_in(statement.span).first().map_or(statement.span, |token| token.span)
}
