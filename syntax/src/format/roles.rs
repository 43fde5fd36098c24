//! What the tree knows about a token that its kind does not tell.

use rustc_hash::FxHashMap;

use crate::ast::{Block, Expr, ExprKind, FormulaKind, ItemKind, Node, StatementKind};
use crate::{Kind, Span, Token, Tree};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Statement,
    /// The first token of an item in a block that takes several lines.
    Item,
    OpenBlock,
    CloseBlock {
        own_line: bool,
    },
    /// `<` or `>` of the compliance operator.
    Compliance,
    Temporal,
    Negative,
    /// `&` or `|` between sets.
    SetOperator,
    /// The dots of `1..n`, as opposed to those of `60% + 1 .. 80%`.
    TightRange,
    /// The colon after the name of a check or a parameter, or after binders.
    NameColon,
    /// The `|` between the targets of a rule.
    Alternative,
    /// The `[` of a table, as opposed to that of an index.
    OpenTable,
    /// The `forall`, `exists` or `sum` before binders.
    Fold,
}

/// Roles by the offset at which their token starts.
pub(super) struct Roles(FxHashMap<usize, Role>);

impl Roles {
    pub(super) fn below<'a>(tree: &Tree, roots: impl IntoIterator<Item = Node<'a>>) -> Roles {
        let mut roles = Roles(FxHashMap::default());
        for node in roots.into_iter().flat_map(Node::descendants) {
            roles.visit(tree, node);
        }
        roles
    }

    pub(super) fn of(&self, token: Token) -> Option<Role> {
        self.0.get(&token.span.start()).copied()
    }

    fn set(&mut self, span: Span, role: Role) {
        self.0.insert(span.start(), role);
    }

    fn visit(&mut self, tree: &Tree, node: Node<'_>) {
        match node {
            Node::Statement(statement) => {
                self.set(statement.span, Role::Statement);
                match &statement.kind {
                    StatementKind::State(state) => {
                        self.block(tree, state.body.as_ref(), |item| item.span)
                    }
                    StatementKind::Norm(norm) => {
                        self.block(tree, norm.body.as_ref(), |ban| ban.span)
                    }
                    StatementKind::Coalition { members, .. } => self.sets(members),
                    StatementKind::Check(check) if check.name.is_some() => {
                        self.colon(tree, statement.span)
                    }
                    _ => {}
                }
            }
            Node::Parameter(parameter) => {
                self.colon_after(
                    tree,
                    parameter.binders.last().map_or(parameter.name.span, |it| it.span),
                    parameter.span,
                );
                let between = Span::new(parameter.low.span.end(), parameter.high.span.start());
                for dots in tree.tokens_in(between) {
                    self.range(&parameter.low, dots.span, &parameter.high);
                }
            }
            Node::Item(item) => {
                if let ItemKind::Actions { members, .. } | ItemKind::Become { members, .. } =
                    &item.kind
                {
                    self.sets(members.iter().flatten());
                }
                for pair in item.rule().iter().flat_map(|(_, targets)| targets.windows(2)) {
                    for bar in tree.tokens_in(Span::new(pair[0].span.end(), pair[1].span.start())) {
                        self.set(bar.span, Role::Alternative);
                    }
                }
            }
            Node::Ban(ban) => self.sets(ban.members.iter().flatten()),
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Prefix(sign, _) if sign.kind == Kind::Minus => {
                    self.set(sign.span, Role::Negative)
                }
                ExprKind::Range(low, dots, high) => self.range(low, *dots, high),
                ExprKind::Set(members) => self.sets(members),
                ExprKind::Count { of: Some(set), .. }
                | ExprKind::IndexedCount { of: Some(set), .. }
                | ExprKind::Binder(_, set) => self.sets([&**set]),
                ExprKind::Table(_) => self.set(expr.span, Role::OpenTable),
                ExprKind::Entry(pattern, _) => self.colon_after(tree, pattern.span, expr.span),
                ExprKind::Fold { binders, .. } => self.fold(tree, binders, expr.span),
                ExprKind::Call { function, arguments } if tree.source(function.span) == "size" => {
                    self.sets(arguments)
                }
                _ => {}
            },
            Node::Formula(formula) => match &formula.kind {
                FormulaKind::Comply(brackets, _) => {
                    self.set(brackets.open, Role::Compliance);
                    self.set(brackets.close, Role::Compliance);
                    self.sets(&brackets.members);
                }
                FormulaKind::Quantified { binders, .. } => self.fold(tree, binders, formula.span),
                FormulaKind::Enforce { brackets, path, .. } => {
                    self.set(path.operator_span, Role::Temporal);
                    self.sets(&brackets.members);
                }
                _ => {}
            },
            Node::StateRef(_) => {}
        }
    }

    fn block<T>(&mut self, tree: &Tree, block: Option<&Block<T>>, span_of: fn(&T) -> Span) {
        let Some(block) = block else { return };
        let source = tree.source(block.span);
        let is_empty = block.items.is_empty() && !source.contains('/');
        let own_line = block.items.len() > 1 || (!is_empty && source.contains(['\n', '\r']));
        self.set(block.span, Role::OpenBlock);
        self.set(Span::at(block.span.end() - 1), Role::CloseBlock { own_line });
        if own_line {
            for item in &block.items {
                self.set(span_of(item), Role::Item);
            }
        }
    }

    fn colon(&mut self, tree: &Tree, within: Span) {
        if let Some(colon) = tree.tokens_in(within).iter().find(|token| token.kind == Kind::Colon) {
            self.set(colon.span, Role::NameColon);
        }
    }

    fn colon_after(&mut self, tree: &Tree, part: Span, whole: Span) {
        self.colon(tree, Span::new(part.end(), whole.end().max(part.end())));
    }

    fn fold(&mut self, tree: &Tree, binders: &[Expr], whole: Span) {
        self.set(whole, Role::Fold);
        self.colon_after(tree, binders.last().map_or(whole, |last| last.span), whole);
    }

    fn range(&mut self, low: &Expr, dots: Span, high: &Expr) {
        fn is_plain(bound: &Expr) -> bool {
            match &bound.kind {
                ExprKind::Prefix(_, operand) => is_plain(operand),
                kind => matches!(kind, ExprKind::Name(_) | ExprKind::Number { percent: false, .. }),
            }
        }
        if is_plain(low) && is_plain(high) {
            self.set(dots, Role::TightRange);
        }
    }

    fn sets<'a>(&mut self, sets: impl IntoIterator<Item = &'a Expr>) {
        for set in sets {
            if let ExprKind::Chain(first, rest) = &set.without_parentheses().kind {
                let operators = rest
                    .iter()
                    .filter(|(operator, _)| matches!(operator.kind, Kind::And | Kind::Or));
                for (operator, _) in operators {
                    self.set(operator.span, Role::SetOperator);
                }
                let operands: Vec<_> =
                    [&**first].into_iter().chain(rest.iter().map(|(_, operand)| operand)).collect();
                self.sets(operands);
            }
        }
    }
}
