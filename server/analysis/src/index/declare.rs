//! Enters each declared name in its space, and reports those declared twice.

use nchatl_syntax::Tree;
use nchatl_syntax::ast::{ItemKind, Name, State, StatementKind};
use rustc_hash::FxHashMap;

use super::{Definition, DefinitionId, Index, NameKind, Occurrence, Space};
use crate::{Code, Diagnostic};

pub(super) fn declarations(tree: &Tree, diagnostics: &mut Vec<Diagnostic>) -> Index {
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
            StatementKind::Const { name, .. } => declarer.all(name, NameKind::Constant),
            StatementKind::Coalition { name, .. } => declarer.all(name, NameKind::Coalition),
            StatementKind::NamedAgents(names) => declarer.all(names, NameKind::Agent),
            StatementKind::Formula { name, .. } => declarer.all(name, NameKind::Formula),
            StatementKind::Norm(norm) => declarer.all(&norm.name, NameKind::Norm),
            StatementKind::Check(check) => declarer.all(&check.name, NameKind::Check),
            StatementKind::State(state) => declarer.state(state),
            StatementKind::Agents(_) | StatementKind::Initial(_) | StatementKind::Junk => {}
        }
    }
    // After all else, since a parameter clashes with a constant wherever that is declared.
    for (position, statement) in tree.statements.iter().enumerate() {
        if let StatementKind::State(state) = &statement.kind {
            declarer.statement = position;
            state
                .parameters
                .iter()
                .enumerate()
                .for_each(|(ordinal, parameter)| declarer.parameter(parameter.name, ordinal));
        }
    }
    declarer.index
}

struct Declarer<'a> {
    tree: &'a Tree,
    index: Index,
    counts: FxHashMap<NameKind, usize>,
    statement: usize,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Declarer<'_> {
    fn all<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>, kind: NameKind) {
        for &name in names {
            let known = self.index.global(kind.space(), name.symbol);
            let may_repeat = matches!(kind, NameKind::Proposition | NameKind::Action);
            let id = match known {
                Some(id) if may_repeat && self.index[id].kind == kind => id,
                _ => {
                    let count = self.counts.entry(kind).or_default();
                    let ordinal = std::mem::replace(count, *count + 1);
                    self.define(name, kind, ordinal, known)
                }
            };
            self.index.occurrences.push(Occurrence {
                span: name.span,
                definition: id,
                declares: true,
            });
            // A proposition takes the place of a formula it clashes with, so that its other labels
            // are no news.
            if known.is_none() || may_repeat {
                self.index.globals.insert((kind.space(), name.symbol), id);
            }
            if kind == NameKind::Action {
                self.index.offered.insert((self.statement, id));
            }
        }
    }

    fn state(&mut self, state: &State) {
        self.all(&state.name, NameKind::State);
        for item in state.items() {
            match &item.kind {
                ItemKind::Label { names, .. } => self.all(names, NameKind::Proposition),
                ItemKind::Actions { names, .. } => self.all(names, NameKind::Action),
                ItemKind::Rule { .. } => {}
            }
        }
    }

    fn parameter(&mut self, name: Name, ordinal: usize) {
        let known = self
            .index
            .parameter(self.statement, name.symbol)
            .or(self.index.global(Space::Value, name.symbol));
        let id = self.define(name, NameKind::Parameter, ordinal, known);
        self.index.occurrences.push(Occurrence { span: name.span, definition: id, declares: true });
        self.index.parameters.entry((self.statement, name.symbol)).or_insert(id);
    }

    fn define(
        &mut self,
        name: Name,
        kind: NameKind,
        ordinal: usize,
        clash: Option<DefinitionId>,
    ) -> DefinitionId {
        if let Some(first) = clash.map(|id| &mut self.index.definitions[id.0]) {
            // Outside its own state, a parameter casts no doubt on a constant.
            first.is_ambiguous |= kind != NameKind::Parameter || first.kind == kind;
            if !self.tree.statements[self.statement].broken {
                let message = format!(
                    "`{}` is already the name of {}",
                    self.tree.spelling(name),
                    first.kind.described()
                );
                let diagnostic = Diagnostic::new(Code::DuplicateName, name.span, message);
                self.diagnostics.push(diagnostic.related(first.name.span, "it is declared here"));
            }
        }
        let is_ambiguous = clash.is_some();
        self.index.definitions.push(Definition {
            kind,
            name,
            statement: self.statement,
            ordinal,
            is_ambiguous,
            is_used: false,
        });
        DefinitionId(self.index.definitions.len() - 1)
    }
}
