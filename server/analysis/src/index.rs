//! Every name: where it is declared and where it is used. Broken statements are indexed too.

mod declare;
mod resolve;
mod unknown;

use std::ops::Range;

use nchatl_syntax::ast::Name;
use nchatl_syntax::{Span, Symbol, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameKind {
    Constant,
    Agent,
    Coalition,
    Parameter,
    Proposition,
    Formula,
    State,
    Action,
    Norm,
    Check,
}

/// Names in different spaces never clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    Value,
    Proposition,
    State,
    Action,
    Norm,
    Check,
}

impl Space {
    pub(crate) const ALL: [Space; 6] =
        [Space::Value, Space::Proposition, Space::State, Space::Action, Space::Norm, Space::Check];
}

impl NameKind {
    pub(crate) fn space(self) -> Space {
        match self {
            NameKind::Constant | NameKind::Agent | NameKind::Coalition | NameKind::Parameter => {
                Space::Value
            }
            NameKind::Proposition | NameKind::Formula => Space::Proposition,
            NameKind::State => Space::State,
            NameKind::Action => Space::Action,
            NameKind::Norm => Space::Norm,
            NameKind::Check => Space::Check,
        }
    }

    /// With its article, as in "an action".
    pub(crate) fn described(self) -> &'static str {
        match self {
            NameKind::Constant => "a constant",
            NameKind::Agent => "an agent",
            NameKind::Coalition => "a coalition",
            NameKind::Parameter => "a parameter",
            NameKind::Proposition => "a proposition",
            NameKind::Formula => "a formula",
            NameKind::State => "a state",
            NameKind::Action => "an action",
            NameKind::Norm => "a norm",
            NameKind::Check => "a check",
        }
    }

    pub(crate) fn noun(self) -> &'static str {
        self.described().split_once(' ').map_or("", |(_, noun)| noun)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DefinitionId(usize);

/// What sets a name apart from the others of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Plain,
    /// A constant or a formula with arguments.
    Function,
    /// A constant that belongs to one state.
    Let,
    /// A constant that is one of a parameter's values.
    NamedValue,
    /// A coalition of whoever is in one local state.
    LocalState,
    /// Like the next, a parameter of a part of the text, and not of a state.
    Binder,
    Argument,
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub kind: NameKind,
    pub sort: Sort,
    /// How many indices or arguments it takes.
    pub arity: usize,
    /// For a binder or an argument, where it is known.
    pub scope: Option<Span>,
    /// It belongs to one state, and some use means whatever has its name in another state too.
    pub is_shared: bool,
    /// The first declaration. Propositions and actions may have more.
    pub name: Name,
    pub statement: usize,
    /// Its place among the parameters or the items of its state, or else among the names of its kind.
    pub ordinal: usize,
    /// Something else has the same name, so a use could mean either.
    pub is_ambiguous: bool,
    pub is_used: bool,
}

impl Definition {
    /// Whether it is a parameter of a state, or a `let`.
    pub(crate) fn belongs_to_state(&self) -> bool {
        self.sort == Sort::Let || (self.kind, self.sort) == (NameKind::Parameter, Sort::Plain)
    }

    /// Whether it has a statement to itself that gives its value.
    pub(crate) fn is_computed(&self) -> bool {
        matches!(self.kind, NameKind::Constant | NameKind::Coalition)
            && matches!(self.sort, Sort::Plain | Sort::Function)
    }

    /// Whether `--set` can give it a value.
    pub(crate) fn is_plain_constant(&self) -> bool {
        (self.kind, self.sort) == (NameKind::Constant, Sort::Plain)
    }

    /// With its article, as in "a function".
    pub(crate) fn described(&self) -> &'static str {
        match (self.sort, self.kind) {
            (Sort::Function, NameKind::Constant) => "a function",
            (Sort::Let, _) => "a `let`",
            (Sort::NamedValue, _) => "a named value",
            (Sort::LocalState, _) => "a local state",
            (Sort::Binder, _) => "a binder",
            (Sort::Argument, _) => "an argument",
            (_, kind) => kind.described(),
        }
    }

    pub(crate) fn noun(&self) -> &'static str {
        self.described().split_once(' ').map_or("", |(_, noun)| noun)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrence {
    pub span: Span,
    pub definition: DefinitionId,
    pub declares: bool,
}

#[derive(Default)]
pub(crate) struct Index {
    definitions: Vec<Definition>,
    /// In the order of the text.
    pub occurrences: Vec<Occurrence>,
    globals: FxHashMap<(Space, Symbol), DefinitionId>,
    /// Parameters and `let`s, by the statement of their state.
    parameters: FxHashMap<(usize, Symbol), DefinitionId>,
    /// Each action and each label with each statement that declares it.
    offered: FxHashSet<(usize, DefinitionId)>,
}

impl std::ops::Index<DefinitionId> for Index {
    type Output = Definition;

    fn index(&self, id: DefinitionId) -> &Definition {
        &self.definitions[id.0]
    }
}

impl Index {
    pub(crate) fn new(tree: &Tree, diagnostics: &mut Vec<Diagnostic>) -> Index {
        let mut index = declare::declarations(tree, diagnostics);
        let unknown = resolve::uses(tree, &mut index);
        index.occurrences.sort_unstable_by_key(|occurrence| occurrence.span);
        unknown::report(tree, &index, &unknown, diagnostics);
        index
    }

    fn add(
        &mut self,
        name: Name,
        (kind, sort): (NameKind, Sort),
        statement: usize,
    ) -> DefinitionId {
        self.definitions.push(Definition {
            kind,
            sort,
            arity: 0,
            scope: None,
            is_shared: false,
            name,
            statement,
            ordinal: 0,
            is_ambiguous: false,
            is_used: false,
        });
        DefinitionId(self.definitions.len() - 1)
    }

    /// What a name that belongs to states, or a label, means in one of them.
    pub(crate) fn in_state(&self, state: usize, id: DefinitionId) -> Option<DefinitionId> {
        match self[id].kind {
            NameKind::Proposition => self.offers(state, id).then_some(id),
            _ => self.parameter(state, self[id].name.symbol),
        }
    }

    pub(crate) fn definitions(&self) -> impl Iterator<Item = (DefinitionId, &Definition)> {
        self.definitions.iter().enumerate().map(|(id, definition)| (DefinitionId(id), definition))
    }

    pub(crate) fn of_kind(
        &self,
        kind: NameKind,
    ) -> impl Iterator<Item = (DefinitionId, &Definition)> {
        self.definitions().filter(move |(_, definition)| definition.kind == kind)
    }

    pub(crate) fn global(&self, space: Space, symbol: Symbol) -> Option<DefinitionId> {
        self.globals.get(&(space, symbol)).copied()
    }

    pub(crate) fn parameter(&self, state: usize, symbol: Symbol) -> Option<DefinitionId> {
        self.parameters.get(&(state, symbol)).copied()
    }

    pub(crate) fn offers(&self, state: usize, action: DefinitionId) -> bool {
        self.offered.contains(&(state, action))
    }

    /// The name under a cursor, or else the one that ends there.
    pub(crate) fn at(&self, offset: usize) -> Option<Occurrence> {
        let after = self.occurrences.partition_point(|it| it.span.start() <= offset);
        self.occurrences[..after].last().filter(|it| it.span.touches(offset)).copied()
    }

    /// What a name in the tree stands for, if that is beyond doubt.
    pub(crate) fn meaning(&self, name: Name) -> Option<DefinitionId> {
        let found = self.at(name.span.start()).filter(|it| it.span == name.span)?;
        Some(found.definition).filter(|&id| !self[id].is_ambiguous)
    }

    pub(crate) fn within(&self, span: Span) -> &[Occurrence] {
        &self.occurrences[self.positions(span)]
    }

    /// A binder or an argument that the text uses but does not declare.
    pub(crate) fn outer_binder(&self, span: Span) -> Option<&Definition> {
        let mut used = self.within(span).iter().map(|it| &self[it.definition]);
        used.find(|it| it.scope.is_some() && !span.contains(it.name.span.start()))
    }

    pub(crate) fn positions(&self, span: Span) -> Range<usize> {
        let from = |offset| self.occurrences.partition_point(|it| it.span.start() < offset);
        from(span.start())..from(span.end())
    }

    pub(crate) fn occurrences_of(&self, id: DefinitionId) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(move |it| self.are_one(it.definition, id))
    }

    /// Whether they must keep the same name.
    pub(crate) fn are_one(&self, first: DefinitionId, second: DefinitionId) -> bool {
        let [a, b] = [&self[first], &self[second]];
        first == second || (a.is_shared && b.is_shared && a.name.symbol == b.name.symbol)
    }
}
