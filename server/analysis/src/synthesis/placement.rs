//! Where new bans go in the text, and what else must change so that no other check changes its meaning.

use nchatl_syntax::Kind;
use nchatl_syntax::ast::FormulaKind;

use crate::diagnostic::line_end;
use crate::index::Space;
use crate::model::CheckInfo;
use crate::{Edit, Span, Spec};

const INDENT: &str = "  ";

pub(super) struct Placement<'a> {
    pub spec: &'a Spec,
    pub check: usize,
    /// The norm in use, or the last of a union.
    norm: Option<usize>,
    needs_compliers: bool,
}

impl<'a> Placement<'a> {
    pub(super) fn new(spec: &'a Spec, check: usize) -> Result<Placement<'a>, String> {
        let query = spec.model.checks[check].query.as_ref().map_err(ToString::to_string)?;
        let needs_compliers = !spec.model.origins[query.formula.index()].uses_compliance;
        Ok(Placement { spec, check, norm: query.norms.last().copied(), needs_compliers })
    }

    pub(super) fn edits(&self, bans: &[String]) -> Vec<Edit> {
        let spec = self.spec;
        let info = &spec.model.checks[self.check];
        let formula = &info.syntax(&spec.tree).formula;
        let mut edits = Vec::new();
        if self.needs_compliers {
            let [open, close] = [Kind::Less, Kind::Greater].map(|kind| spec.notation().spell(kind));
            let (before, after) =
                if matches!(formula.kind, FormulaKind::Chain(..)) { ("(", ")") } else { ("", "") };
            edits.push(Edit::replace(
                formula.span,
                format!("{open}all{close} {before}{}{after}", spec.tree.source(formula.span)),
            ));
        }
        match self.norm {
            Some(norm) => edits.extend(added(spec, norm, bans)),
            None => edits.extend(self.declared(info, bans)),
        }
        edits
    }

    /// A new norm before the check. A file that had none keeps an empty one for the checks that need it.
    fn declared(&self, info: &CheckInfo, bans: &[String]) -> Vec<Edit> {
        let Spec { tree, model, .. } = self.spec;
        let end = line_end(&tree.text);
        let name = self.fresh("proposed");
        let under = |check: &CheckInfo, norm: &str| {
            Edit::insert(check.syntax(tree).formula.span.end(), format!(" under {norm}"))
        };
        let has_compliers = |check: &&CheckInfo| {
            check
                .query
                .as_ref()
                .is_ok_and(|query| model.origins[query.formula.index()].uses_compliance)
        };
        let others = model
            .checks
            .iter()
            .filter(|other| model.norms.is_empty() && other.statement != info.statement)
            .filter(has_compliers);
        let empty = self.fresh("no_norm");
        let mut edits: Vec<_> = others.map(|other| under(other, &empty)).collect();
        let mut text = format!("norm {name} {}{end}", block(bans.iter().map(String::as_str), end));
        if !edits.is_empty() {
            text += &format!("norm {empty} {{}}{end}");
        }
        if !edits.is_empty() || !model.norms.is_empty() {
            edits.push(under(info, &name));
        }
        edits.insert(
            0,
            Edit::insert(
                tree.start_of_documentation(tree.statements[info.statement].span.start()),
                text,
            ),
        );
        edits
    }

    fn fresh(&self, stem: &str) -> String {
        let is_free = |name: &String| {
            self.spec
                .tree
                .symbol(name)
                .is_none_or(|symbol| self.spec.index.global(Space::Norm, symbol).is_none())
        };
        [stem.to_owned()]
            .into_iter()
            .chain((2..).map(|number| format!("{stem}{number}")))
            .find(is_free)
            .expect("there are endless names")
    }
}

fn block<'t>(bans: impl Iterator<Item = &'t str>, end: &str) -> String {
    match bans.collect::<Vec<_>>()[..] {
        [] => "{}".to_owned(),
        [only] if only.len() <= 60 => format!("{{ {only} }}"),
        ref bans => format!(
            "{{{end}{}}}",
            bans.iter().map(|ban| format!("{INDENT}{ban}{end}")).collect::<String>()
        ),
    }
}

/// Puts the bans at the end of the norm, and keeps all its comments.
pub(super) fn added(spec: &Spec, norm: usize, bans: &[String]) -> Option<Edit> {
    let tree = &spec.tree;
    let body = spec.model.norms[norm].syntax(tree).body.as_ref().filter(|_| !bans.is_empty())?;
    let end = line_end(&tree.text);
    let source = tree.source(body.span);
    if !source.contains(['\n', '\r', '/']) {
        let old = body.items.iter().map(|ban| tree.source(ban.span));
        return Some(Edit::replace(
            body.span,
            block(old.chain(bans.iter().map(String::as_str)), end),
        ));
    }
    let last = body.span.start() + source[..source.len() - 1].trim_end().len();
    let is_closed_below = tree.text[last..body.span.end()].contains(['\n', '\r']);
    let (span, closing) = if is_closed_below {
        (Span::at(last), "")
    } else {
        (Span::new(last, body.span.end() - 1), end)
    };
    Some(Edit::replace(
        span,
        bans.iter().map(|ban| format!("{end}{INDENT}{ban}")).collect::<String>() + closing,
    ))
}
