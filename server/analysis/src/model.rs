//! The tree as the checker wants it: names resolved, types checked, constants computed.
//!
//! Whatever has an error, or depends on one, is `None` here, and that is never reported again.

mod checks;
mod expand;
mod faults;
mod formulas;
mod lowering;
mod norms;
mod order;
mod references;
mod states;
mod terms;
mod typing;
mod unused;
mod values;

use std::sync::Arc;

use nchatl_checker::{
    Coalition, Family, FamilyId, FormulaId, Formulas, Selection, StateSpace, Value,
};
use nchatl_syntax::ast::{self, Statement, StatementKind};
use nchatl_syntax::{Span, Tree};
use rustc_hash::FxHashMap;

pub(crate) use faults::{describe_fault, describe_missing_state};

use crate::index::{DefinitionId, Index};
use crate::obstacle::Obstacle;
use crate::{Diagnostic, NameKind, Override};
use expand::{Counters, Scopes};
use lowering::{Lowering, every};

#[derive(Default)]
pub(crate) struct Model {
    pub agents: Option<i64>,
    pub agent_names: Vec<String>,
    pub actions: Vec<String>,
    pub constants: FxHashMap<DefinitionId, Value>,
    /// What each compound expression without parameters or counts comes to.
    pub values: FxHashMap<Span, Value>,

    /// Every state that the declarations make.
    pub declared: Arc<StateSpace>,
    pub families: Vec<FamilyInfo>,
    /// Parts with errors are left out, so that the rest can still be validated.
    pub definitions: Arc<Vec<Family>>,
    /// With none, the game starts in its first state.
    pub initial: Vec<Reference>,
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
    pub checks: Vec<CheckInfo>,
}

#[derive(Default)]
pub(crate) struct FamilyInfo {
    pub name: String,
    pub statement: usize,
    pub parameters: Vec<ParameterInfo>,
    /// Whether its states are known.
    pub is_numbered: bool,
    /// The span of each `Site` in its expressions.
    pub sites: Vec<Span>,
    /// Each counter as it is written.
    pub counters: Vec<String>,
}

pub(crate) struct ParameterInfo {
    /// As an expression reads it.
    pub name: String,
}

pub(crate) struct NormInfo {
    pub name: String,
    pub statement: usize,
    /// The bans without errors.
    pub bans: Vec<BanInfo>,
    pub is_sound: bool,
}

pub(crate) struct BanInfo {
    /// Its own `at` is empty until the game is built; the references are in `at` here.
    pub ban: nchatl_checker::Ban,
    pub at: Vec<Reference>,
    pub span: Span,
    /// The span of each `Site` in its expressions.
    pub sites: Vec<Span>,
}

pub(crate) struct Origin {
    pub span: Span,
    /// The members between an operator's brackets.
    pub members: Span,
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

/// Some states, as the text names them. Which ones they are is settled when the game is built.
#[derive(Clone)]
pub(crate) struct Reference {
    pub selection: Selection,
}

impl Model {
    pub(crate) fn new(
        tree: &Tree,
        index: &Index,
        overrides: &[Override],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Model {
        let spellings =
            |kind| index.of_kind(kind).map(|(_, it)| tree.spelling(it.name).into_owned()).collect();
        let model = Model {
            actions: spellings(NameKind::Action),
            agent_names: spellings(NameKind::Agent),
            ..Model::default()
        };
        let mut lowering = Lowering {
            tree,
            index,
            model,
            diagnostics,
            sites: Vec::new(),
            scopes: Scopes::default(),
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
        Model { formulas: Arc::new(lowering.formulas), ..lowering.model }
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

    /// The item, the guard and the target of each rule.
    pub(crate) fn rules<'a>(
        &self,
        tree: &'a Tree,
    ) -> impl Iterator<Item = (Span, Option<&'a ast::Expr>, Option<&'a ast::StateRef>)> + use<'a>
    {
        self.syntax(tree).items().iter().filter_map(|item| match &item.kind {
            ast::ItemKind::Rule { guard, target } => {
                Some((item.span, guard.as_ref(), target.as_ref()))
            }
            _ => None,
        })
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
