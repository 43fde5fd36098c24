//! Finds the declaration of each name that is used.

use nchatl_syntax::ast::{
    Ban, Expr, ExprKind, FormulaKind, Item, ItemKind, Name, Node, Pattern, StateRef, StatementKind,
};
use nchatl_syntax::{Kind, Span, Symbol, Tree};
use rustc_hash::FxHashMap;

use super::{DefinitionId, Index, NameKind, Occurrence, Sort, Space};

/// A use that means nothing where it stands.
pub(super) struct Unknown {
    pub name: Name,
    pub space: Space,
    pub statement: usize,
    /// The state whose parameters are in scope, or that lacks the action or the parameter.
    pub state: Option<usize>,
    /// It stands before the `:` of an entry, so only a parameter will do.
    pub is_entry: bool,
}

/// The states whose parameters, `let`s and labels a name can mean.
#[derive(Clone, Copy)]
enum Within<'a> {
    /// Each must have the name. There may be none.
    Each(&'a [usize]),
    /// One must have it.
    Any,
}

pub(super) fn uses(tree: &Tree, index: &mut Index) -> Vec<Unknown> {
    let mut of_states = FxHashMap::<_, Vec<_>>::default();
    for (id, definition) in index.definitions().filter(|(_, it)| it.belongs_to_state()) {
        of_states.entry(definition.name.symbol).or_default().push(id);
    }
    let mut resolver =
        Resolver { tree, index, unknown: Vec::new(), statement: 0, bound: Vec::new(), of_states };
    for (position, statement) in tree.statements.iter().enumerate() {
        resolver.statement = position;
        resolver.bound.clear();
        let whole = Node::Statement(statement);
        match &statement.kind {
            StatementKind::Norm(norm) => norm.bans().iter().for_each(|ban| resolver.ban(ban)),
            StatementKind::State(_) => resolver.walk(whole, &[position]),
            StatementKind::InitialIf(states, condition) => resolver.selected(states, [condition]),
            StatementKind::Check(check) => {
                resolver.walk(Node::Formula(&check.formula), &[]);
                for &norm in check.under.iter().flat_map(|under| &under.list) {
                    resolver.global(norm, Space::Norm, None);
                }
                resolver.selected(check.at.as_ref().map_or(&[], |at| &at.list), &check.condition);
            }
            _ => resolver.walk(whole, &[]),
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
    /// The binders and arguments so far, the innermost last.
    bound: Vec<DefinitionId>,
    /// The parameters and `let`s of all states, by name.
    of_states: FxHashMap<Symbol, Vec<DefinitionId>>,
}

impl Resolver<'_> {
    /// `states` are those whose names are in scope.
    fn walk(&mut self, root: Node<'_>, states: &[usize]) {
        // The bounds of a parameter see only the parameters before it.
        let mut hidden_from = usize::MAX;
        let mut braces = Span::default();
        // The arguments of an unknown formula may be anything.
        let mut moot = Span::default();
        for node in root.descendants() {
            let span = node.span();
            let known = self.unknown.len();
            let is_moot = moot.contains(span.start());
            let within =
                if braces.contains(span.start()) { Within::Any } else { Within::Each(states) };
            match node {
                Node::Statement(statement) => match &statement.kind {
                    StatementKind::Function(function) => self.arguments(&function.arguments, span),
                    StatementKind::FormulaFunction(function) => {
                        self.arguments(&function.arguments, span)
                    }
                    _ => {}
                },
                Node::Parameter(parameter) => {
                    hidden_from = span.start();
                    self.binders(&parameter.binders, span);
                }
                Node::Item(item) => {
                    hidden_from = usize::MAX;
                    self.item(item);
                }
                Node::StateRef(reference) => self.state_ref(reference, states.first().copied()),
                Node::Formula(formula) => match &formula.kind {
                    FormulaKind::Name(name)
                    | FormulaKind::Member(name, _)
                    | FormulaKind::Call(name, _) => {
                        self.global(*name, Space::Proposition, None);
                        moot = if self.unknown.len() > known { span } else { moot };
                    }
                    FormulaKind::Quantified { binders, .. } => self.binders(binders, span),
                    FormulaKind::Condition(_) => braces = span,
                    _ => {}
                },
                Node::Expr(expr) => self.expr(expr, within, hidden_from),
                Node::Ban(_) => {}
            }
            if is_moot {
                self.unknown.truncate(known);
            }
        }
    }

    fn item(&mut self, item: &Item) {
        self.patterns(&item.patterns, item.span);
        match &item.kind {
            ItemKind::Let(function) => self.arguments(&function.arguments, item.span),
            ItemKind::Become { local, .. } => {
                local.iter().for_each(|&local| self.global(local, Space::Value, None));
                item.patterns.iter().for_each(|it| self.action(it.name, Some(self.statement)));
            }
            _ => {}
        }
    }

    fn expr(&mut self, expr: &Expr, within: Within<'_>, hidden_from: usize) {
        match &expr.kind {
            ExprKind::Name(name) | ExprKind::Index(name, _) => {
                match self.value(*name, within, hidden_from) {
                    Ok(id) => self.found(*name, id),
                    Err(state) => self.missing(*name, Space::Value, state),
                }
            }
            // What is no declared function may be one of the language's own.
            ExprKind::Call { function, .. } => {
                let takes_arguments =
                    |it: &super::Definition| it.kind == NameKind::Constant && it.arity > 0;
                match self.value(*function, within, hidden_from) {
                    Ok(id) if takes_arguments(&self.index[id]) => self.found(*function, id),
                    _ => {}
                }
            }
            // Outside a state, the count itself is the error.
            ExprKind::Count { action: Some(action), .. }
            | ExprKind::IndexedCount { action, .. } => {
                if matches!(within, Within::Each(&[state]) if state == self.statement) {
                    self.action(*action, Some(self.statement));
                }
            }
            ExprKind::Fold { binders, .. } => self.binders(binders, expr.span),
            ExprKind::Filter(binder, _) => self.binders(std::slice::from_ref(binder), expr.span),
            ExprKind::Entry(pattern, _) => self.binders(&pattern.subscripts, expr.span),
            _ => {}
        }
    }

    /// The error is the state to blame, if there is one.
    fn value(
        &mut self,
        name: Name,
        within: Within<'_>,
        hidden_from: usize,
    ) -> Result<DefinitionId, Option<usize>> {
        let index = &*self.index;
        let is_meant = |&&id: &&DefinitionId| {
            index[id].name.symbol == name.symbol
                && index[id].scope.is_some_and(|it| it.contains(name.span.start()))
        };
        if let Some(&id) = self.bound.iter().rfind(is_meant) {
            return Ok(id);
        }
        let own = |&state: &usize| {
            index
                .parameter(state, name.symbol)
                .filter(|&id| index[id].name.span.start() < hidden_from)
        };
        let label = index
            .global(Space::Proposition, name.symbol)
            .filter(|&id| index[id].kind == NameKind::Proposition);
        let (of_states, label, blamed) = match within {
            Within::Any => (self.of_states.get(&name.symbol).cloned(), label, None),
            Within::Each([]) => (None, None, None),
            Within::Each(states) => {
                let has_label = |&state: &usize| label.is_some_and(|id| index.offers(state, id));
                let lacking = states.iter().find(|state| own(state).is_none() && !has_label(state));
                let label =
                    label.filter(|_| hidden_from == usize::MAX && states.iter().all(has_label));
                (states.iter().map(own).collect(), label, lacking.or(states.first()).copied())
            }
        };
        let Some(of_states) = of_states else {
            return index.global(Space::Value, name.symbol).or(label).ok_or(blamed);
        };
        self.share(&of_states);
        Ok(of_states[0])
    }

    fn share(&mut self, definitions: &[DefinitionId]) {
        for id in definitions.iter().filter(|_| definitions.len() > 1) {
            self.index.definitions[id.0].is_shared = true;
            self.index.definitions[id.0].is_used = true;
        }
    }

    fn bind(&mut self, name: Name, sort: Sort, scope: Span) {
        let id = self.index.add(name, (NameKind::Parameter, sort), self.statement);
        self.index.definitions[id.0].scope = Some(scope);
        self.index.occurrences.push(Occurrence { span: name.span, definition: id, declares: true });
        self.bound.push(id);
    }

    fn leave_scopes_before(&mut self, owner: Span) {
        let index = &*self.index;
        self.bound.retain(|&id| index[id].scope.is_some_and(|scope| scope.end() > owner.start()));
    }

    fn arguments(&mut self, names: &[Name], owner: Span) {
        self.leave_scopes_before(owner);
        names.iter().for_each(|&name| self.bind(name, Sort::Argument, owner));
    }

    /// Each binder among the subscripts is known from its end to that of the `owner`.
    fn binders(&mut self, subscripts: &[Expr], owner: Span) {
        self.leave_scopes_before(owner);
        for subscript in subscripts {
            let ExprKind::Binder(name, _) = subscript.kind else { continue };
            self.bind(
                name,
                Sort::Binder,
                Span::new(subscript.span.end(), owner.end().max(subscript.span.end())),
            );
        }
    }

    /// The patterns of one line share their binders, since the line's `for` and `if` serve them all.
    fn patterns(&mut self, patterns: &[Pattern], line: Span) {
        self.bound.clear();
        for subscript in patterns.iter().flat_map(|pattern| &pattern.subscripts) {
            let ExprKind::Binder(name, _) = subscript.kind else { continue };
            match self.bound.iter().find(|&&id| self.index[id].name.symbol == name.symbol) {
                Some(&definition) => self.index.occurrences.push(Occurrence {
                    span: name.span,
                    definition,
                    declares: true,
                }),
                None => self.binders(std::slice::from_ref(subscript), line),
            }
        }
    }

    fn declaration(&self, state: Name) -> Option<usize> {
        self.index.global(Space::State, state.symbol).map(|id| self.index[id].statement)
    }

    /// `from` is the state that it is a target of.
    fn state_ref(&mut self, reference: &StateRef, from: Option<usize>) {
        let Some(state) = self.declaration(reference.name) else {
            if !(from.is_some()
                && reference.indices.is_empty()
                && self.tree.source(reference.name.span) == "stay")
            {
                self.missing(reference.name, Space::State, None);
            }
            return;
        };
        self.global(reference.name, Space::State, None);
        let mut has_entries = false;
        for index in &reference.indices {
            let ExprKind::Entry(Pattern { name, .. }, _) = index.kind else { continue };
            has_entries = true;
            match self
                .index
                .parameter(state, name.symbol)
                .filter(|&id| self.index[id].sort == Sort::Plain)
            {
                Some(id) => self.found(name, id),
                None => self.unknown.push(Unknown {
                    name,
                    space: Space::Value,
                    statement: self.statement,
                    state: Some(state),
                    is_entry: true,
                }),
            }
        }
        // What a target does not name is kept by name.
        if let (Some(from), StatementKind::State(target)) =
            (from, &self.tree.statements[state].kind)
        {
            for parameter in target.parameters.iter().filter(|_| has_entries && from != state) {
                let both =
                    [from, state].map(|state| self.index.parameter(state, parameter.name.symbol));
                self.share(&both.into_iter().flatten().collect::<Vec<_>>());
            }
        }
    }

    /// References, and expressions that can read the names of all their states.
    fn selected<'e>(&mut self, references: &[StateRef], exprs: impl IntoIterator<Item = &'e Expr>) {
        references.iter().for_each(|reference| self.walk(Node::StateRef(reference), &[]));
        let known = self.unknown.len();
        let states = self.declarations(references);
        exprs.into_iter().for_each(|expr| self.walk(Node::Expr(expr), &states));
        // They may be the parameters of the state that is misspelt or broken.
        let is_doubtful = |it: &StateRef| {
            self.declaration(it.name).is_none_or(|state| self.tree.statements[state].broken)
        };
        if references.iter().any(is_doubtful) {
            self.unknown.truncate(known);
        }
    }

    fn declarations(&self, references: &[StateRef]) -> Vec<usize> {
        let mut states: Vec<_> =
            references.iter().filter_map(|it| self.declaration(it.name)).collect();
        states.sort_unstable();
        states.dedup();
        states
    }

    fn ban(&mut self, ban: &Ban) {
        self.patterns(&ban.patterns, ban.span);
        let states = self.declarations(&ban.at);
        for &action in &ban.actions {
            let id = self.index.global(Space::Action, action.symbol);
            let lacking =
                states.iter().find(|&&state| !id.is_some_and(|id| self.index.offers(state, id)));
            self.action(action, lacking.copied());
        }
        let subscripts = ban.patterns.iter().flat_map(|pattern| &pattern.subscripts);
        self.selected(
            &ban.at,
            subscripts.chain(ban.members.iter().flatten()).chain(&ban.condition),
        );
    }

    fn missing(&mut self, name: Name, space: Space, state: Option<usize>) {
        self.unknown.push(Unknown {
            name,
            space,
            statement: self.statement,
            state,
            is_entry: false,
        });
    }

    /// An action, which `state` must declare if one is given.
    fn action(&mut self, name: Name, state: Option<usize>) {
        let id = self.index.global(Space::Action, name.symbol);
        if let Some(id) = id {
            self.found(name, id);
        }
        if id.is_none_or(|id| state.is_some_and(|state| !self.index.offers(state, id))) {
            self.missing(name, Space::Action, state);
        }
    }

    fn global(&mut self, name: Name, space: Space, state: Option<usize>) {
        match self.index.global(space, name.symbol) {
            Some(id) => self.found(name, id),
            None => self.missing(name, space, state),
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
