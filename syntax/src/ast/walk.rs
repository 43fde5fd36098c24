//! Walks over the tree, in the order of the text and without recursion.

use super::{Expr, ExprKind, Formula, FormulaKind, ItemKind, Node, Pattern, StatementKind};
use crate::Span;

impl<'a> Node<'a> {
    pub fn span(self) -> Span {
        match self {
            Node::Statement(statement) => statement.span,
            Node::Parameter(parameter) => parameter.span,
            Node::Item(item) => item.span,
            Node::Ban(ban) => ban.span,
            Node::StateRef(state) => state.span,
            Node::Expr(expr) => expr.span,
            Node::Formula(formula) => formula.span,
        }
    }

    /// This node and all below it, parents first.
    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            let first_child = pending.len();
            node.push_children(&mut pending);
            pending[first_child..].reverse();
            Some(node)
        })
    }

    /// The nodes from this one down to the smallest at `offset`.
    pub fn path_to(self, offset: usize) -> Vec<Node<'a>> {
        let step = |node: &Node<'a>| {
            let mut children = Vec::new();
            node.push_children(&mut children);
            let inside = children.iter().find(|child| child.span().contains(offset));
            inside.or_else(|| children.iter().find(|child| child.span().touches(offset))).copied()
        };
        std::iter::successors(Some(self), step).collect()
    }

    fn push_children(self, out: &mut Vec<Node<'a>>) {
        match self {
            Node::Statement(statement) => statement_children(&statement.kind, out),
            Node::Parameter(parameter) => {
                let bounds = [&parameter.low, &parameter.high];
                out.extend(parameter.binders.iter().chain(bounds).map(Node::Expr))
            }
            Node::Item(item) => {
                out.extend(subscripts(&item.patterns));
                item_children(&item.kind, out)
            }
            Node::Ban(ban) => {
                out.extend(subscripts(&ban.patterns));
                out.extend(ban.members.iter().flatten().map(Node::Expr));
                out.extend(
                    ban.at.iter().map(Node::StateRef).chain(ban.condition.iter().map(Node::Expr)),
                );
            }
            Node::StateRef(state) => out.extend(state.indices.iter().map(Node::Expr)),
            Node::Expr(expr) => expr_children(expr, out),
            Node::Formula(formula) => formula_children(formula, out),
        }
    }
}

fn subscripts(patterns: &[Pattern]) -> impl Iterator<Item = Node<'_>> {
    patterns.iter().flat_map(|pattern| &pattern.subscripts).map(Node::Expr)
}

fn item_children<'a>(item: &'a ItemKind, out: &mut Vec<Node<'a>>) {
    match item {
        ItemKind::Label { condition, .. } => out.extend(condition.iter().map(Node::Expr)),
        ItemKind::Actions { members, condition, .. }
        | ItemKind::Become { members, condition, .. } => {
            out.extend(members.iter().flatten().chain(condition).map(Node::Expr));
        }
        ItemKind::Rule { guard, target } => {
            out.extend(guard.iter().map(Node::Expr).chain(target.iter().map(Node::StateRef)));
        }
        ItemKind::Chance { guard, targets } => {
            out.extend(guard.iter().map(Node::Expr).chain(targets.iter().map(Node::StateRef)));
        }
        ItemKind::Let(function) => out.push(Node::Expr(&function.body)),
    }
}

fn statement_children<'a>(statement: &'a StatementKind, out: &mut Vec<Node<'a>>) {
    match statement {
        StatementKind::Const { value, .. } | StatementKind::Agents(value) => {
            out.push(Node::Expr(value))
        }
        StatementKind::Coalition { members, .. } => out.extend(members.iter().map(Node::Expr)),
        StatementKind::State(state) => {
            out.extend(
                state
                    .parameters
                    .iter()
                    .map(Node::Parameter)
                    .chain(state.items().iter().map(Node::Item)),
            );
        }
        StatementKind::Initial(states) => out.extend(states.iter().map(Node::StateRef)),
        StatementKind::Norm(norm) => out.extend(norm.bans().iter().map(Node::Ban)),
        StatementKind::Formula { body, .. } => out.push(Node::Formula(body)),
        StatementKind::Check(check) => {
            out.push(Node::Formula(&check.formula));
            out.extend(check.at.iter().flat_map(|at| &at.list).map(Node::StateRef));
            out.extend(check.condition.iter().map(Node::Expr));
        }
        StatementKind::Function(function) => out.push(Node::Expr(&function.body)),
        StatementKind::FormulaFunction(function) => out.push(Node::Formula(&function.body)),
        StatementKind::InitialIf(states, condition) => {
            out.extend(states.iter().map(Node::StateRef).chain([Node::Expr(condition)]))
        }
        StatementKind::NamedAgents(_)
        | StatementKind::Junk
        | StatementKind::Reachable
        | StatementKind::Local(_) => {}
    }
}

fn expr_children<'a>(expr: &'a Expr, out: &mut Vec<Node<'a>>) {
    let mut push = |child: &'a Expr| out.push(Node::Expr(child));
    match &expr.kind {
        ExprKind::Set(children)
        | ExprKind::Table(children)
        | ExprKind::Index(_, children)
        | ExprKind::Call { arguments: children, .. } => children.iter().for_each(push),
        ExprKind::Group(child)
        | ExprKind::Prefix(_, child)
        | ExprKind::Binder(_, child)
        | ExprKind::Count { of: Some(child), .. } => push(child),
        ExprKind::Chain(first, rest) => {
            push(first);
            for (_, operand) in rest {
                push(operand);
            }
        }
        ExprKind::IndexedCount { indices, of, .. } => {
            indices.iter().chain(of.as_deref()).for_each(push)
        }
        ExprKind::Fold { binders, body, .. } => binders.iter().chain([&**body]).for_each(push),
        ExprKind::Entry(pattern, value) => {
            pattern.subscripts.iter().chain([&**value]).for_each(push)
        }
        ExprKind::Filter(binder, condition) => {
            push(binder);
            push(condition);
        }
        ExprKind::Range(low, _, high) => {
            push(low);
            push(high);
        }
        ExprKind::Choice(arms, otherwise) => {
            for (condition, value) in arms {
                push(condition);
                push(value);
            }
            push(otherwise);
        }
        ExprKind::Missing
        | ExprKind::Number { .. }
        | ExprKind::Truth(_)
        | ExprKind::All
        | ExprKind::Name(_)
        | ExprKind::Count { of: None, .. } => {}
    }
}

fn formula_children<'a>(formula: &'a Formula, out: &mut Vec<Node<'a>>) {
    match &formula.kind {
        FormulaKind::At(state) => out.push(Node::StateRef(state)),
        FormulaKind::Group(child) | FormulaKind::Not(_, child) => out.push(Node::Formula(child)),
        FormulaKind::Chain(first, rest) => {
            out.push(Node::Formula(first));
            out.extend(rest.iter().map(|(_, operand)| Node::Formula(operand)));
        }
        FormulaKind::Comply(brackets, body) => {
            out.extend(brackets.members.iter().map(Node::Expr).chain([Node::Formula(body)]));
        }
        FormulaKind::Enforce { brackets, path, .. } => {
            out.extend(brackets.members.iter().map(Node::Expr));
            out.extend(path.meanwhile.iter().chain([&path.goal]).map(Node::Formula));
        }
        FormulaKind::Member(_, values) | FormulaKind::Call(_, values) => {
            out.extend(values.iter().map(Node::Expr))
        }
        FormulaKind::Quantified { binders, body, .. } => {
            out.extend(binders.iter().map(Node::Expr).chain([Node::Formula(body)]))
        }
        FormulaKind::Condition(condition) => out.push(Node::Expr(condition)),
        FormulaKind::Missing | FormulaKind::Truth(_) | FormulaKind::Name(_) => {}
    }
}
