//! Which bans of a norm the assertions depend on, and the weakest version that keeps them all passing.

use nchatl_checker::{Coalition, Expr, Unanswered, Value};

use super::trial::{self, Trials};
use super::{line, placement, writing};
use crate::why::Line;
use crate::why::subject::Subject;
use crate::wording::{counted, listed};
use crate::{Cancel, Edit, Settings, Span, Spec, with_stack};

#[non_exhaustive]
pub struct Needs {
    /// The lines of which each could go without failing an assertion.
    pub needless: Vec<Span>,
    /// They make the norm as weak as was found. There are none if it is that already.
    pub edits: Vec<Edit>,
    pub lines: Vec<Line>,
}

impl Spec {
    pub(crate) fn norm_at_offset(&self, offset: usize) -> Option<usize> {
        let statement = self
            .tree
            .statement_before(offset)
            .filter(|&it| offset <= self.tree.statements[it].span.end())?;
        self.model.norm_at(statement)
    }
}

/// For the norm at `offset`.
pub fn needs(
    spec: &Spec,
    settings: Settings,
    offset: usize,
    cancel: &Cancel,
) -> Result<Needs, String> {
    let norm = spec.norm_at_offset(offset).ok_or("there is no norm here")?;
    with_stack(|| {
        let mut trials = Trials::new(spec, settings, cancel)?;
        let found = trials.passing().and_then(|mut kept| {
            kept.retain(|&check| {
                spec.model.checks[check]
                    .query
                    .as_ref()
                    .is_ok_and(|query| query.norms.contains(&norm))
            });
            Weakener { spec, norm, kept, trials: &mut trials }.needs()
        });
        found.map_err(|why| {
            crate::check::describe_stop(trials.original.numbered(), why, Span::default()).message
        })
    })
}

struct Weakener<'a, 't> {
    spec: &'a Spec,
    norm: usize,
    /// The passing assertions that are under the norm.
    kept: Vec<usize>,
    trials: &'a mut Trials<'t>,
}

impl Weakener<'_, '_> {
    fn removal(&self, ban: Span) -> Edit {
        Edit::remove(self.spec.text(), ban)
    }

    fn needs(&mut self) -> Result<Needs, Unanswered> {
        let spec = self.spec;
        let info = &spec.model.norms[self.norm];
        let bans = info.syntax(&spec.tree).bans();
        let mut lines = Vec::new();
        let mut needless = Vec::new();
        for ban in bans {
            let mut failing = Vec::new();
            for check in self.kept.clone() {
                if !self.trials.confirms(&[self.removal(ban.span)], [&check])? {
                    let syntax = spec.model.checks[check].syntax(&spec.tree);
                    failing.push(format!(
                        "`{}`",
                        spec.excerpt(syntax.name.map_or(syntax.formula.span, |name| name.span))
                    ));
                }
            }
            needless.extend(failing.is_empty().then_some(ban.span));
            let verdict = if failing.is_empty() {
                "no assertion depends on it".to_owned()
            } else {
                format!("needed for {}", listed(failing, "and"))
            };
            lines.push(Line {
                span: Some(ban.span),
                ..line(1, format!("`{}`: {verdict}.", spec.excerpt(ban.span)))
            });
        }
        let count = bans.len() - needless.len();
        let conclusion = match self.kept.len() {
            0 => format!(
                "No passing assertion has anyone comply with `{}`, so none depends on it.",
                info.name
            ),
            kept => format!(
                "{count} of {} of `{}` {} needed for the {} under it.",
                counted(bans.len(), "line"),
                info.name,
                if count == 1 { "is" } else { "are" },
                counted(kept, "passing assertion")
            ),
        };
        lines.insert(0, line(0, conclusion));
        let edits = if self.kept.is_empty() { Vec::new() } else { self.weakest(&needless)? };
        if !edits.is_empty() {
            let weaker = self.trials.analyse(&edits);
            let left = weaker.spec.model.norms[self.norm].syntax(&weaker.spec.tree).bans();
            lines.push(line(
                0,
                if left.is_empty() {
                    "They all pass with no ban at all."
                } else {
                    "The weakest version that was found to keep them passing:"
                },
            ));
            lines.extend(
                left.iter()
                    .map(|ban| line(1, format!("`{}`", weaker.spec.tree.one_line(ban.span)))),
            );
        } else if !self.kept.is_empty() {
            lines.push(line(0, "No weaker version was found."));
        }
        Ok(Needs { needless, edits, lines })
    }

    /// The author's own lines are kept as far as they can be: first lines go, and then agents.
    fn weakest(&mut self, needless: &[Span]) -> Result<Vec<Edit>, Unanswered> {
        let spec = self.spec;
        let bans = spec.model.norms[self.norm].syntax(&spec.tree).bans();
        let mut gone = Vec::new();
        let mut narrowed = Vec::new();
        for &span in needless.iter().rev() {
            gone.push(span);
            if !self.trials.confirms(&self.removals(&gone), &self.kept)? {
                gone.pop();
            }
        }
        for ban in bans.iter().filter(|ban| !gone.contains(&ban.span)) {
            let Some(agents) = self.fixed_members(ban) else { continue };
            let edit = |count: i64| {
                let members = writing::members(
                    crate::numbered::Numbered::unbuilt(spec),
                    &agents.first(count),
                );
                match ban.members.as_deref() {
                    Some([first, .., last]) | Some([first @ last]) => {
                        Edit::replace(first.span.to(last.span), members)
                    }
                    _ => Edit::insert(
                        ban.patterns[ban.patterns.len() - 1].span.end(),
                        format!(" for {members}"),
                    ),
                }
            };
            let (mut too_few, mut enough) = (0, agents.size());
            let mut probe = enough - 1;
            while too_few + 1 < enough {
                let edits = [self.removals(&gone), narrowed.clone(), vec![edit(probe)]].concat();
                if self.trials.confirms(&edits, &self.kept)? {
                    enough = probe
                } else {
                    too_few = probe
                }
                probe = too_few.midpoint(enough);
            }
            narrowed.extend((enough < agents.size()).then(|| edit(enough)));
        }
        let edits = [self.removals(&gone), narrowed].concat();
        Ok(self.state_by_state(&edits)?.unwrap_or(edits))
    }

    /// Lines that share one line of text would have removals that overlap.
    fn removals(&self, bans: &[Span]) -> Vec<Edit> {
        let mut edits: Vec<_> = bans.iter().map(|&ban| self.removal(ban)).collect();
        edits.sort_by_key(|edit| edit.span);
        edits.dedup_by(|next, kept| {
            let overlaps = next.span.start() < kept.span.end();
            kept.span = if overlaps { kept.span.to(next.span) } else { kept.span };
            overlaps
        });
        edits
    }

    /// Whom a `forbid` line binds, if that is the same in every state.
    fn fixed_members(&self, ban: &nchatl_syntax::ast::Ban) -> Option<Coalition> {
        let model = &self.spec.model;
        let mut sets = model.norms[self.norm]
            .bans
            .iter()
            .filter(|it| it.span == ban.span)
            .map(|it| &it.ban.members);
        match sets
            .next()
            .filter(|first| !ban.is_requirement && sets.all(|other| other == *first))?
        {
            None => Some(Coalition::between(1, model.agents?)),
            Some(Expr::Constant(Value::Agents(agents))) => Some(agents.clone()),
            Some(_) => None,
        }
    }

    /// All new lines, if the edited norm can still be lifted for some agent in some state.
    fn state_by_state(&mut self, edits: &[Edit]) -> Result<Option<Vec<Edit>>, Unanswered> {
        let spec = self.spec;
        let info = &spec.model.norms[self.norm];
        let spans: Vec<_> = info.syntax(&spec.tree).bans().iter().map(|ban| ban.span).collect();
        let [weaker, without] =
            [edits.to_vec(), self.removals(&spans)].map(|edits| self.trials.analyse(&edits));
        let norm = weaker.built().ok().and_then(|world| world.under(&[self.norm]).ok()?.1);
        let (Some(norm), Ok(subject)) = (norm, Subject::of_check(&without, self.kept[0])) else {
            return Ok(None);
        };
        let budget = self.trials.budget.clone();
        let Some(bans) = subject.checker.weakest(
            &norm,
            &trial::brief(&without, self.norm, self.kept.iter().copied()),
            &budget,
        )?
        else {
            return Ok(None);
        };
        let written = writing::of_states(&subject, &bans, &budget)?.bans;
        // The norm is rewritten as a whole, with the comments that it has.
        let [old, new] = [spec, &without.spec]
            .map(|spec| spec.tree.statements[spec.model.norms[self.norm].statement].span);
        let mended = Edit::apply(
            placement::added(&without.spec, self.norm, &written).as_slice(),
            without.spec.text(),
        );
        let text = &mended[new.start()..mended.len() - (without.spec.text().len() - new.end())];
        let edits = vec![Edit::replace(old, text)];
        Ok(self.trials.confirms(&edits, &self.kept)?.then_some(edits))
    }
}
