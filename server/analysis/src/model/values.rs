//! The number of agents, and the value of each constant and coalition.

use nchatl_checker::{Expr, MAX_AGENTS, Value};
use nchatl_syntax::ast::{self, Statement, StatementKind};
use rustc_hash::FxHashMap;

use super::expanded::Expanded;
use super::order::{Order, used_by};
use super::terms::Ty;
use super::{Lowering, keyword};
use crate::index::{Definition, DefinitionId, Space};
use crate::{Code, Diagnostic, NameKind, Override};

type Overrides<'a> = FxHashMap<DefinitionId, &'a Override>;

impl<'a> Lowering<'a> {
    pub(super) fn values(&mut self, overrides: &'a [Override]) {
        let tree = self.tree;
        let index = self.index;
        let target = |it: &Override| {
            index
                .global(Space::Value, tree.symbol(&it.name)?)
                .filter(|&id| index[id].is_plain_constant())
        };
        let overrides: Overrides<'a> =
            overrides.iter().filter_map(|it| Some((target(it)?, it))).collect();
        let open = self.model.open.as_ref().map(|open| open.constants.clone()).unwrap_or_default();
        let uses = |id| {
            if overrides.contains_key(&id) || open.contains(&id) {
                Vec::new()
            } else {
                used_by(tree, index, index[id].statement, Definition::is_computed)
            }
        };
        let mut order = Order::default();

        for (id, agent) in index
            .of_kind(NameKind::Agent)
            .filter(|(_, agent)| !tree.statements[agent.statement].broken)
        {
            self.model.constants.insert(id, Value::Number((agent.ordinal as i64 + 1).into()));
        }
        // What the number of agents depends on comes first, as shares and sets depend on that.
        if let Some((position, statement)) = self.agents_statement() {
            self.agents_in_question = Some(statement.span);
            let needed =
                order.extend(self, used_by(tree, index, position, Definition::is_computed), uses);
            for id in needed {
                self.define(id, &overrides);
            }
            self.model.agents = self.agents_count(statement);
            self.agents_in_question = None;
        }
        let rest =
            index.definitions().filter(|(_, it)| it.is_computed()).map(|(id, _)| id).collect();
        for id in order.extend(self, rest, uses) {
            self.define(id, &overrides);
        }
    }

    /// The `agents` statement, if there is exactly one and it is whole.
    fn agents_statement(&mut self) -> Option<(usize, &'a Statement)> {
        let declares = |statement: &Statement| {
            matches!(statement.kind, StatementKind::Agents(_) | StatementKind::NamedAgents(_))
        };
        let all: Vec<_> = self.statements().filter(|(_, statement)| declares(statement)).collect();
        let whole: Vec<_> =
            all.iter().filter(|(_, it)| !it.broken).map(|(_, it)| keyword(self.tree, it)).collect();
        for &again in whole.iter().skip(1) {
            let diagnostic = Diagnostic::new(
                Code::DuplicateName,
                again,
                "the agents are already declared; a spec has one `agents` line",
            );
            self.diagnostics.push(diagnostic.related(whole[0], "they are declared here"));
        }
        (all.len() == 1 && whole.len() == 1).then(|| all[0])
    }

    fn agents_count(&mut self, statement: &Statement) -> Option<i64> {
        let count = match &statement.kind {
            StatementKind::Agents(count) => count,
            _ => return Some(self.model.agent_names.len() as i64),
        };
        let lowered = self.whole(count)?;
        if !lowered.is_closed() {
            return self.leave_agents_open(lowered);
        }
        let Value::Number(number) = self.evaluate(&lowered)? else { return None };
        match number.as_whole()? {
            ..1 => self.report(Diagnostic::new(
                Code::NoSuchAgent,
                count.span,
                format!("a game needs at least one agent, but this is {number}"),
            )),
            agents if agents > MAX_AGENTS.into() => self.report(Diagnostic::new(
                Code::Limit,
                count.span,
                format!("{number} agents are more than the limit of {MAX_AGENTS}"),
            )),
            agents => Some(agents as i64),
        }
    }

    fn define(&mut self, id: DefinitionId, overrides: &Overrides<'a>) {
        let statement = &self.tree.statements[self.index[id].statement];
        self.sites.clear();
        let value = match (&statement.kind, overrides.get(&id)) {
            _ if statement.broken => None,
            _ if self.open_constant(id).is_some() => {
                self.open_constant(id).map(|open| (Ty::Number, Expanded::One(open)))
            }
            (_, Some(given)) => self.overridden(id, given),
            (StatementKind::Const { value, .. }, None) => self.constant(value),
            (StatementKind::Coalition { members, .. }, None) => self
                .members(members)
                .and_then(|set| Some((Ty::Agents, self.evaluate_all(&Expanded::One(set))?))),
            (StatementKind::Function(_), None) => {
                let mut used = used_by(
                    self.tree,
                    self.index,
                    self.index[id].statement,
                    Definition::is_computed,
                )
                .into_iter();
                if used.all(|it| self.model.has_value(it) || self.definitions.usable.contains(&it))
                {
                    self.definitions.usable.insert(id);
                }
                None
            }
            _ => None,
        };
        match value {
            Some((ty, Expanded::One(Expr::Constant(value)))) if ty == Ty::of(&value) => {
                self.model.constants.extend([(id, value)])
            }
            value => self.model.tables.extend(value.map(|value| (id, value))),
        }
    }

    pub(super) fn constant(&mut self, value: &ast::Expr) -> Option<(Ty, Expanded)> {
        let term = self.term(value)?;
        let expanded = self.expanded(&term)?;
        Some((term.ty, self.evaluate_all(&expanded)?))
    }

    /// The value is in a text of its own, so its errors are moved to the constant.
    fn overridden(&mut self, id: DefinitionId, given: &'a Override) -> Option<(Ty, Expanded)> {
        let tree = std::mem::replace(&mut self.tree, &given.tree);
        let values = std::mem::take(&mut self.model.values);
        let known = self.diagnostics.len();
        self.is_in_override = true;
        let value = self.constant(given.value());
        self.is_in_override = false;
        (self.tree, self.model.values) = (tree, values);
        for diagnostic in &mut self.diagnostics[known..] {
            let message =
                format!("in the value that is set for `{}`: {}", given.name, diagnostic.message);
            *diagnostic = Diagnostic::new(diagnostic.code, self.index[id].name.span, message);
        }
        value
    }
}
