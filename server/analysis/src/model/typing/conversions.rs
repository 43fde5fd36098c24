//! Makes a term into one of another type, or says why it cannot be.

use indexmap::IndexSet;
use nchatl_checker::Operator;
use nchatl_syntax::Span;

use crate::index::DefinitionId;
use crate::model::Lowering;
use crate::model::terms::{Term, TermKind, Ty};
use crate::wording::abridged;
use crate::{Code, Diagnostic};

fn described(ty: &Ty) -> String {
    let plural = |ty: &Ty| match ty {
        Ty::Number => "numbers",
        Ty::Truth => "truth values",
        Ty::Agents => "sets of agents",
        Ty::Named(_) => "named values",
        Ty::Table(_) => "tables",
    };
    match ty {
        Ty::Number => "a number".to_owned(),
        Ty::Truth => "a truth value".to_owned(),
        Ty::Agents => "a set of agents".to_owned(),
        Ty::Named(_) => "a named value".to_owned(),
        Ty::Table(entry) => format!("a table of {}", plural(entry)),
    }
}

/// The type for values of which any may be chosen.
pub(super) fn common_type(types: &[Ty]) -> Ty {
    let lists = types
        .iter()
        .filter_map(|ty| if let Ty::Named(names) = ty.innermost() { Some(names) } else { None });
    match (types[0].innermost(), lists.clone().max_by_key(|names| names.len())) {
        (Ty::Number, _) if types[0] == Ty::Number && types.contains(&Ty::Agents) => Ty::Agents,
        // The longest list keeps its order, so that a parameter is seldom renamed.
        (Ty::Named(_), Some(longest)) => {
            let names: IndexSet<_> =
                longest.iter().chain(lists.flat_map(|names| names.iter())).copied().collect();
            Ty::Named(names.into_iter().collect()).nested(types[0].depth())
        }
        _ => types[0].clone(),
    }
}

impl Lowering<'_> {
    pub(in crate::model) fn convert(&mut self, term: Term, wanted: Ty) -> Option<Term> {
        let span = term.span;
        let found = &term.ty;
        if let (Ty::Named(from), Ty::Named(to)) = (found.innermost(), wanted.innermost())
            && found.depth() == wanted.depth()
            && from != to
        {
            if !from.iter().any(|name| to.contains(name)) {
                let message = format!(
                    "{} is needed here, but this is {}",
                    self.values_of(to),
                    self.values_of(from)
                );
                return self.report(Diagnostic::new(Code::Type, span, message));
            }
            return Some(Term::new(TermKind::Rename(Box::new(term)), wanted, span));
        }
        let hint = match (found, &wanted) {
            _ if *found == wanted => return Some(term),
            (Ty::Number, Ty::Agents) => {
                self.agents_for(span)?;
                return Some(Term::apply(Operator::Range, vec![term.whole()], Ty::Agents, span));
            }
            (Ty::Table(_), _) if found.depth() > wanted.depth() => {
                "; pick an entry with an index, as in `h[1]`"
            }
            (_, Ty::Table(_)) => {
                "; write one in square brackets, or name each entry, as in `h[i in all]: 0`"
            }
            (Ty::Named(_), _) => "; such values can only be compared, with `=` and `!=`",
            (_, Ty::Named(_)) | (Ty::Table(_), _) => "",
            (Ty::Number, _) => "; compare it with something, as in `#a > 0`",
            (Ty::Agents, Ty::Number) => "; `size(…)` counts its members",
            (Ty::Agents, _) => "; `x in C` tests for a member, and `all \\ C` is everyone else",
            (Ty::Truth, Ty::Number) => "; `c ? 1 : 0` turns it into one",
            (Ty::Truth, _) => "",
        };
        let message = format!(
            "{} is needed here, but this is {}{hint}",
            described(&wanted),
            described(found)
        );
        self.report(Diagnostic::new(Code::Type, span, message))
    }

    /// "`away`, `waiting` or `inside`"
    pub(in crate::model) fn values_of(&self, names: &[DefinitionId]) -> String {
        let spelled =
            names.iter().map(|&id| format!("`{}`", self.tree.spelling(self.index[id].name)));
        abridged(spelled, names.len(), 6, "or")
    }

    /// A parameter that is compared with a value from another list is a slip.
    pub(super) fn expect_common_values(&mut self, compared: &[Ty], span: Span) -> Option<()> {
        for pair in compared.windows(2) {
            // Two single values meet when one is a function's argument.
            if let [Ty::Named(left), Ty::Named(right)] = pair
                && left.len() + right.len() > 2
                && !left.iter().any(|name| right.contains(name))
            {
                let message = format!(
                    "these are never equal: one is {}, and the other {}",
                    self.values_of(left),
                    self.values_of(right)
                );
                return self.report(Diagnostic::new(Code::Type, span, message));
            }
        }
        Some(())
    }
}
