//! Finds the declaration of each name that is used.

use nchatl_syntax::ast::{Ban, ExprKind, FormulaKind, Name, Node, StatementKind};
use nchatl_syntax::{Kind, Tree};

use super::{DefinitionId, Index, Occurrence, Space};

/// A use that means nothing where it stands.
pub(super) struct Unknown {
    pub name: Name,
    pub space: Space,
    pub statement: usize,
    /// The state whose parameters are in scope, or that lacks the action.
    pub state: Option<usize>,
}

pub(super) fn uses(tree: &Tree, index: &mut Index) -> Vec<Unknown> {
    let mut resolver = Resolver { tree, index, unknown: Vec::new(), statement: 0 };
    for (position, statement) in tree.statements.iter().enumerate() {
        resolver.statement = position;
        match &statement.kind {
            StatementKind::Norm(norm) => norm.bans().iter().for_each(|ban| resolver.ban(ban)),
            StatementKind::State(_) => resolver.walk(Node::Statement(statement), Some(position)),
            _ => resolver.walk(Node::Statement(statement), None),
        }
        if let StatementKind::Check(check) = &statement.kind {
            check
                .under
                .iter()
                .flat_map(|under| &under.list)
                .for_each(|&norm| resolver.global(norm, Space::Norm, None));
        }
    }
    resolver.skipped();
    resolver.unknown
}

struct Resolver<'a> {
    tree: &'a Tree,
    index: &'a mut Index,
    unknown: Vec<Unknown>,
    statement: usize,
}

impl Resolver<'_> {
    fn walk(&mut self, root: Node<'_>, state: Option<usize>) {
        // The bounds of a parameter see only the parameters before it.
        let mut hidden_from = usize::MAX;
        for node in root.descendants() {
            match node {
                Node::Parameter(parameter) => hidden_from = parameter.span.start(),
                Node::Item(_) => hidden_from = usize::MAX,
                Node::StateRef(reference) => self.global(reference.name, Space::State, None),
                Node::Formula(formula) => {
                    if let FormulaKind::Name(name) = formula.kind {
                        self.global(name, Space::Proposition, None);
                    }
                }
                Node::Expr(expr) => match expr.kind {
                    ExprKind::Name(name) => {
                        let parameter =
                            state.and_then(|state| self.index.parameter(state, name.symbol));
                        match parameter.filter(|&id| self.index[id].name.span.start() < hidden_from)
                        {
                            Some(id) => self.found(name, id),
                            None => self.global(name, Space::Value, state),
                        }
                    }
                    // Outside a state, the count itself is the error.
                    ExprKind::Count { action: Some(action), .. }
                        if state == Some(self.statement) =>
                    {
                        self.action(action, state)
                    }
                    _ => {}
                },
                Node::Statement(_) | Node::Ban(_) => {}
            }
        }
    }

    fn ban(&mut self, ban: &Ban) {
        ban.at.iter().for_each(|reference| self.walk(Node::StateRef(reference), None));
        let declaration = |name: Name| {
            self.index.global(Space::State, name.symbol).map(|id| self.index[id].statement)
        };
        let mut states: Vec<_> =
            ban.at.iter().map(|reference| declaration(reference.name)).collect();
        states.sort_unstable();
        states.dedup();
        for &action in &ban.actions {
            let id = self.index.global(Space::Action, action.symbol);
            let lacking = states
                .iter()
                .flatten()
                .find(|&&state| !id.is_some_and(|id| self.index.offers(state, id)));
            self.action(action, lacking.copied());
        }
        let known = self.unknown.len();
        let scope = if let [only] = states[..] { only } else { None };
        ban.members
            .iter()
            .flatten()
            .chain(&ban.condition)
            .for_each(|expr| self.walk(Node::Expr(expr), scope));
        // They may be the parameters of the state that is misspelt or broken.
        if states.iter().any(|state| state.is_none_or(|state| self.tree.statements[state].broken)) {
            self.unknown.truncate(known);
        }
    }

    /// An action, which `state` must declare if one is given.
    fn action(&mut self, name: Name, state: Option<usize>) {
        let id = self.index.global(Space::Action, name.symbol);
        if let Some(id) = id {
            self.found(name, id);
        }
        if id.is_none_or(|id| state.is_some_and(|state| !self.index.offers(state, id))) {
            self.unknown.push(Unknown {
                name,
                space: Space::Action,
                statement: self.statement,
                state,
            });
        }
    }

    fn global(&mut self, name: Name, space: Space, state: Option<usize>) {
        match self.index.global(space, name.symbol) {
            Some(id) => self.found(name, id),
            None => self.unknown.push(Unknown { name, space, statement: self.statement, state }),
        }
    }

    fn found(&mut self, name: Name, definition: DefinitionId) {
        self.index.definitions[definition.0].is_used = true;
        self.index.occurrences.push(Occurrence { span: name.span, definition, declares: false });
    }

    /// A name in text that recovery skipped is a use if only one thing has that name.
    fn skipped(&mut self) {
        for token in self.tree.skipped.iter().flat_map(|&span| self.tree.tokens_in(span)) {
            let Kind::Name(symbol) = token.kind else { continue };
            let parameter = self
                .tree
                .statement_before(token.span.start())
                .and_then(|state| self.index.parameter(state, symbol));
            let meanings: Vec<_> = Space::ALL
                .iter()
                .filter_map(|&space| self.index.global(space, symbol))
                .chain(parameter)
                .collect();
            match meanings[..] {
                [only] => self.found(Name { symbol, span: token.span }, only),
                _ => meanings.iter().for_each(|id| self.index.definitions[id.0].is_used = true),
            }
        }
    }
}
