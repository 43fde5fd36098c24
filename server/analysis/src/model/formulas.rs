//! Formulas, named or not.

mod atoms;

use nchatl_checker::{Coalition, Formula, FormulaId, Path, Value};
use nchatl_syntax::ast::{self, Brackets, FormulaKind, StatementKind};
use nchatl_syntax::{Kind, Span, Temporal, Token};

use super::expanded::truth;
use super::order::{Order, used_by};
use super::{Lowering, Origin, every};
use crate::NameKind;
use crate::index::{DefinitionId, Sort};

use nchatl_checker::Expr;

/// A formula takes about as much memory as so many parts of an expression.
const PARTS_OF_A_FORMULA: usize = 8;

impl Lowering<'_> {
    pub(super) fn named_formulas(&mut self) {
        let tree = self.tree;
        let index = self.index;
        let roots = index.of_kind(NameKind::Formula).map(|(id, _)| id).collect();
        let uses =
            |id| used_by(tree, index, index[id].statement, |it| it.kind == NameKind::Formula);
        for id in Order::default().extend(self, roots, uses) {
            let statement = &tree.statements[index[id].statement];
            let name = index[id].name.span;
            let is_known = |used: &DefinitionId| {
                self.named.contains_key(used) || self.definitions.usable.contains(used)
            };
            if index[id].sort == Sort::Function
                && !statement.broken
                && uses(id).iter().all(is_known)
            {
                self.definitions.usable.insert(id);
            }
            if let StatementKind::Formula { body, .. } = &statement.kind
                && let Some(body) = self.statement_formula(body, statement.broken)
            {
                let named = self.add(Formula::Named(body), name, [name]);
                self.named.insert(id, named);
            }
        }
    }

    /// In a broken statement the parts that are whole still serve hovers, but nothing is reported.
    pub(super) fn statement_formula(
        &mut self,
        formula: &ast::Formula,
        is_broken: bool,
    ) -> Option<FormulaId> {
        let known = self.diagnostics.len();
        self.sites.clear();
        let id = self.formula(formula);
        if is_broken {
            self.diagnostics.truncate(known);
        }
        id.filter(|_| !is_broken)
    }

    fn formula(&mut self, formula: &ast::Formula) -> Option<FormulaId> {
        let span = formula.span;
        if self.scopes.is_expanding() {
            self.spend(PARTS_OF_A_FORMULA, span)?;
        }
        let mut members = None;
        let lowered = match &formula.kind {
            FormulaKind::Missing => return None,
            FormulaKind::Group(inner) => return self.formula(inner),
            FormulaKind::Chain(first, rest) => return self.chain(first, rest),
            FormulaKind::Truth(truth) => Formula::Constant(*truth),
            FormulaKind::At(reference) => {
                return self.states(reference, None).map(|it| self.selected(it, span));
            }
            FormulaKind::Condition(condition) => return self.braces(condition, span),
            FormulaKind::Member(name, indices) => {
                self.proposition(self.index.meaning(*name)?, indices, span)?
            }
            FormulaKind::Call(name, arguments) => {
                Formula::Named(self.instance(self.index.meaning(*name)?, arguments, span)?)
            }
            FormulaKind::Quantified { word, binders, body } => {
                let binders = self.subscripts(binders)?;
                let mut parts = Vec::new();
                self.for_each(&binders, &mut |it, _, guard| {
                    debug_assert!(*guard == truth(true), "no state is in scope");
                    it.formula(body).map(|part| parts.push(part))
                })?;
                if self.tree.source(word.span) == "forall" {
                    Formula::And(parts)
                } else {
                    Formula::Or(parts)
                }
            }
            FormulaKind::Not(_, body) => Formula::Not(self.formula(body)?),
            FormulaKind::Name(name) => {
                let id = self.index.meaning(*name)?;
                if self.index[id].kind == NameKind::Formula {
                    self.expect_arguments(id, 0, span)?;
                    let named = *self.named.get(&id)?;
                    self.model.formula_at.insert(span.start(), named);
                    return Some(named);
                }
                self.proposition(id, &[], span)?
            }
            FormulaKind::Comply(brackets, body) => {
                members = self.coalition(brackets);
                let body = self.formula(body);
                Formula::Comply(fixed(members.as_ref()?), body?)
            }
            FormulaKind::Enforce { dual, brackets, path } => {
                members = self.coalition(brackets);
                let path = self.path(path);
                Formula::Enforce { coalition: fixed(members.as_ref()?), dual: *dual, path: path? }
            }
        };
        let id = self.add(lowered, span, [span]);
        if let Some((open, members)) = self.model.open.as_mut().zip(members) {
            open.coalitions.insert(id, members);
        }
        if let FormulaKind::Comply(brackets, _) | FormulaKind::Enforce { brackets, .. } =
            &formula.kind
        {
            self.model.origins[id.index()].members =
                Span::new(brackets.open.end(), brackets.close.start());
        }
        Some(id)
    }

    fn path(&mut self, path: &ast::Path) -> Option<Path> {
        let meanwhile = path
            .meanwhile
            .as_ref()
            .map_or(Some(None), |meanwhile| self.formula(meanwhile).map(Some));
        let goal = self.formula(&path.goal).filter(|_| !path.operator_span.range().is_empty())?;
        Some(match path.operator {
            Temporal::Next => Path::Next(goal),
            Temporal::Always => Path::Always(goal),
            Temporal::Eventually | Temporal::Until => Path::Until(meanwhile?, goal),
        })
    }

    fn coalition(&mut self, brackets: &Brackets) -> Option<Expr> {
        let members =
            self.members(&brackets.members).filter(|_| !brackets.close.range().is_empty())?;
        let members = self.settled(&members)?;
        if self.is_self_contained(brackets.span()) {
            self.model.coalition_at.insert(brackets.open.start(), fixed(&members));
        }
        Some(members)
    }

    fn chain(&mut self, first: &ast::Formula, rest: &[(Token, ast::Formula)]) -> Option<FormulaId> {
        let operands: Vec<_> =
            [first].into_iter().chain(rest.iter().map(|(_, operand)| operand)).collect();
        let parts = every(operands.iter().map(|operand| self.formula(operand)))?;
        let last = rest.len();
        let operator = |position: usize| rest[position].0.span;
        let between = |from: usize, to: usize| operands[from].span.to(operands[to].span);
        Some(match rest[0].0.kind {
            Kind::And => self.add(Formula::And(parts), between(0, last), (0..last).map(operator)),
            Kind::Or => self.add(Formula::Or(parts), between(0, last), (0..last).map(operator)),
            Kind::Arrow => (0..last).rfold(parts[last], |right, at| {
                self.add(Formula::Implies(parts[at], right), between(at, last), [operator(at)])
            }),
            _ => (0..last).fold(parts[0], |left, at| {
                self.add(Formula::Iff(left, parts[at + 1]), between(0, at + 1), [operator(at)])
            }),
        })
    }

    /// `heads` start where a cursor means this formula.
    fn add(
        &mut self,
        formula: Formula,
        span: Span,
        heads: impl IntoIterator<Item = Span>,
    ) -> FormulaId {
        let parts = formula.parts();
        let is_self_contained = self.is_self_contained(span);
        let below = |flag: fn(&Origin) -> bool| {
            parts.iter().any(|part| flag(&self.model.origins[part.index()]))
        };
        let compliers =
            if let Formula::Comply(agents, _) = &formula { Some(agents.size()) } else { None };
        self.model.origins.push(Origin {
            span,
            members: Span::default(),
            binders: self.scopes.worded.clone().filter(|_| !is_self_contained),
            uses_compliance: compliers.is_some() || below(|it| it.uses_compliance),
            has_compliers: compliers.is_some_and(|size| size > 0) || below(|it| it.has_compliers),
        });
        let id = self.formulas.add(formula);
        self.model
            .formula_at
            .extend(heads.into_iter().filter(|_| is_self_contained).map(|head| (head.start(), id)));
        id
    }
}

/// A set that reads an open constant is settled later, and until then any will do.
fn fixed(members: &Expr) -> Coalition {
    if let Expr::Constant(Value::Agents(members)) = members {
        members.clone()
    } else {
        Coalition::default()
    }
}
