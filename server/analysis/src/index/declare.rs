//! Enters each declared name in its space, and reports those declared twice.

use nchatl_syntax::Tree;
use nchatl_syntax::ast::{ItemKind, Name, Pattern, State, StatementKind, Values};
use rustc_hash::FxHashMap;

use super::{DefinitionId, Index, NameKind, Occurrence, Sort, Space};
use crate::wording::indices;
use crate::{Code, Diagnostic};

pub(super) fn declarations(tree: &Tree, diagnostics: &mut Vec<Diagnostic>) -> Index {
    use NameKind::*;
    let mut declarer = Declarer {
        tree,
        index: Index::default(),
        counts: FxHashMap::default(),
        statement: 0,
        diagnostics,
    };
    for (position, statement) in tree.statements.iter().enumerate() {
        declarer.statement = position;
        match &statement.kind {
            StatementKind::Const { name, .. } => declarer.all(name, Constant, Sort::Plain),
            StatementKind::Coalition { name, .. } => declarer.all(name, Coalition, Sort::Plain),
            StatementKind::NamedAgents(names) => declarer.all(names, Agent, Sort::Plain),
            StatementKind::Local(names) => declarer.all(names, Coalition, Sort::LocalState),
            StatementKind::Formula { name, .. } => declarer.all(name, Formula, Sort::Plain),
            StatementKind::Function(it) => declarer.function(it.name, Constant, it.arguments.len()),
            StatementKind::FormulaFunction(it) => {
                declarer.function(it.name, Formula, it.arguments.len())
            }
            StatementKind::Norm(norm) => declarer.all(&norm.name, Norm, Sort::Plain),
            StatementKind::Check(check) => declarer.all(&check.name, Check, Sort::Plain),
            StatementKind::State(state) => declarer.state(state),
            StatementKind::Agents(_)
            | StatementKind::Initial(_)
            | StatementKind::InitialIf(..)
            | StatementKind::Reachable
            | StatementKind::Junk => {}
        }
    }
    // After all else, since a parameter clashes with a constant wherever that is declared.
    for (position, statement) in tree.statements.iter().enumerate() {
        if let StatementKind::State(state) = &statement.kind {
            declarer.statement = position;
            declarer.names_of_state(state);
        }
    }
    declarer.index
}

struct Declarer<'a> {
    tree: &'a Tree,
    index: Index,
    counts: FxHashMap<(NameKind, bool), usize>,
    statement: usize,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Declarer<'_> {
    fn all<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>, kind: NameKind, sort: Sort) {
        for &name in names {
            self.global(name, (kind, sort), 0);
        }
    }

    fn function(&mut self, name: Option<Name>, kind: NameKind, arity: usize) {
        if let Some(name) = name {
            self.global(name, (kind, Sort::Function), arity);
        }
    }

    fn global(&mut self, name: Name, (kind, sort): (NameKind, Sort), arity: usize) -> DefinitionId {
        let known = self.index.global(kind.space(), name.symbol);
        let is_of_states = matches!(kind, NameKind::Proposition | NameKind::Action);
        let may_repeat = is_of_states || sort == Sort::NamedValue;
        let id = match known {
            Some(id)
                if may_repeat && (self.index[id].kind, self.index[id].sort) == (kind, sort) =>
            {
                id
            }
            _ => {
                let count = self.counts.entry((kind, sort == Sort::LocalState)).or_default();
                let ordinal = std::mem::replace(count, *count + 1);
                self.define(name, (kind, sort), [ordinal, arity], known)
            }
        };
        self.index.occurrences.push(Occurrence { span: name.span, definition: id, declares: true });
        // A proposition takes the place of a formula it clashes with, so that its other labels are
        // no news.
        if known.is_none() || may_repeat {
            self.index.globals.insert((kind.space(), name.symbol), id);
        }
        if is_of_states {
            self.index.offered.insert((self.statement, id));
        }
        id
    }

    fn state(&mut self, state: &State) {
        self.all(&state.name, NameKind::State, Sort::Plain);
        for parameter in &state.parameters {
            let Values::Named(names) = &parameter.values else { continue };
            self.all(names, NameKind::Constant, Sort::NamedValue);
            let mut seen = FxHashMap::default();
            for &name in names {
                if let Some(first) = seen.insert(name.symbol, name) {
                    self.report_twice(name, first, "a value of this parameter");
                }
            }
        }
        for item in state.items() {
            match &item.kind {
                ItemKind::Label { .. } => self.patterns(&item.patterns, NameKind::Proposition),
                ItemKind::Actions { .. } => self.patterns(&item.patterns, NameKind::Action),
                _ => {}
            }
        }
    }

    fn patterns(&mut self, patterns: &[Pattern], kind: NameKind) {
        for pattern in patterns {
            let id = self.global(pattern.name, (kind, Sort::Plain), pattern.subscripts.len());
            let first = &self.index[id];
            if first.arity != pattern.subscripts.len()
                && !self.tree.statements[self.statement].broken
            {
                let message = format!(
                    "`{}` has {} where it is first declared, but {} here",
                    self.tree.spelling(pattern.name),
                    indices(first.arity),
                    indices(pattern.subscripts.len())
                );
                let diagnostic = Diagnostic::new(Code::Type, pattern.span, message);
                self.diagnostics.push(diagnostic.related(first.name.span, "it is declared here"));
            }
        }
    }

    fn names_of_state(&mut self, state: &State) {
        for (ordinal, parameter) in state.parameters.iter().enumerate() {
            self.of_state(
                parameter.name,
                (NameKind::Parameter, Sort::Plain),
                [ordinal, parameter.binders.len()],
            );
        }
        for (ordinal, item) in state.items().iter().enumerate() {
            if let ItemKind::Let(function) = &item.kind
                && let Some(name) = function.name
            {
                self.of_state(
                    name,
                    (NameKind::Constant, Sort::Let),
                    [ordinal, function.arguments.len()],
                );
            }
        }
    }

    fn of_state(&mut self, name: Name, kind: (NameKind, Sort), numbers: [usize; 2]) {
        let known = self
            .index
            .parameter(self.statement, name.symbol)
            .or(self.index.global(Space::Value, name.symbol));
        let id = self.define(name, kind, numbers, known);
        self.index.occurrences.push(Occurrence { span: name.span, definition: id, declares: true });
        self.index.parameters.entry((self.statement, name.symbol)).or_insert(id);
    }

    fn define(
        &mut self,
        name: Name,
        kind: (NameKind, Sort),
        [ordinal, arity]: [usize; 2],
        clash: Option<DefinitionId>,
    ) -> DefinitionId {
        let id = self.index.add(name, kind, self.statement);
        let definition = &mut self.index.definitions[id.0];
        definition.ordinal = ordinal;
        definition.arity = arity;
        definition.is_ambiguous = clash.is_some();
        let belongs_to_state = definition.belongs_to_state();
        if let Some(first) = clash.map(|id| &mut self.index.definitions[id.0]) {
            // Outside its own state, a parameter casts no doubt on a constant.
            first.is_ambiguous |= !belongs_to_state || first.belongs_to_state();
            let described = first.described();
            let first = first.name;
            self.report_twice(name, first, described);
        }
        id
    }

    fn report_twice(&mut self, name: Name, first: Name, described: &str) {
        if !self.tree.statements[self.statement].broken {
            let message =
                format!("`{}` is already the name of {described}", self.tree.spelling(name));
            let diagnostic = Diagnostic::new(Code::DuplicateName, name.span, message);
            self.diagnostics.push(diagnostic.related(first.span, "it is declared here"));
        }
    }
}
