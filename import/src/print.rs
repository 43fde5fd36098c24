//! A draft as text. Only the line breaks are chosen here; the formatter does the rest.

mod formulas;
mod phrase;
mod terms;

use std::cell::Cell;

use nchatl_syntax::Span;

use crate::draft::{Assignment, Domain, Draft, Party, Rule, Target};
use crate::names::{FAMILY, Names};
use crate::problem::{Problem, Result, too_large};
use crate::share::{Shared, share};
use crate::term::{Agent, Kind, MAX_PARTS, Term};
use phrase::Phrase;

struct Printer<'a> {
    draft: &'a Draft,
    names: Names,
    uses_truncate: Cell<bool>,
}

pub(crate) fn spec(draft: Draft) -> Result<String> {
    let tree = nchatl_syntax::parse(unformatted(draft)?);
    nchatl_syntax::format(&tree, None).ok_or_else(|| {
        Problem::new(
            Span::at(0),
            format!("the model is past a limit of specs: {}", tree.errors[0].message),
        )
    })
}

/// Enough for a spec that only the prover reads.
pub(crate) fn unformatted(mut draft: Draft) -> Result<String> {
    let mut parts = 0_usize;
    draft.for_each_term(|_, term| parts = parts.saturating_add(term.size));
    if parts > MAX_PARTS {
        return Err(too_large(Span::at(0)));
    }
    let shared = share(&mut draft);
    let printer = Printer {
        draft: &draft,
        names: Names::new(&draft, &shared),
        uses_truncate: Cell::new(false),
    };
    let mut sections = vec![comment(&draft.header), printer.values(), printer.family(&shared)];
    sections.push(printer.sinks_and_start());
    sections.push(printer.checks());
    if printer.uses_truncate.get() {
        let argument = &printer.names.member;
        let name = &printer.names.truncate;
        let body = format!("{argument} < 0 ? -floor(-{argument}) : floor({argument})");
        sections.insert(
            2,
            format!("// Division rounds toward zero.\nconst {name}({argument}) = {body}\n"),
        );
    }
    sections.retain(|section| !section.is_empty());
    Ok(sections.join("\n"))
}

fn comment(lines: &[String]) -> String {
    lines.iter().map(|line| format!("// {line}\n")).collect()
}

fn line(head: &str, phrase: &Phrase) -> String {
    format!("{head}{}\n", phrase.lay_out(head.len()))
}

impl Printer<'_> {
    fn agents(&self, agents: impl IntoIterator<Item = usize>) -> Vec<Phrase> {
        agents.into_iter().map(|agent| Phrase::text(&self.names.agents[agent])).collect()
    }

    fn values(&self) -> String {
        let Printer { draft, names, .. } = self;
        let mut text = String::new();
        for (constant, name) in draft.constants.iter().zip(&names.constants) {
            text += &comment(&constant.comment);
            text += &line(&format!("const {name} = "), &self.term(&constant.term));
        }
        text += &line("agents ", &Phrase::list("{", self.agents(0..draft.agents.len()), "}"));
        for (coalition, name) in draft.coalitions.iter().zip(&names.coalitions) {
            let members = match coalition.members.len() == draft.agents.len() {
                true => Phrase::text("all"),
                false => Phrase::list("{", self.agents(coalition.members.iter().copied()), "}"),
            };
            text += &line(&format!("coalition {name} = "), &members);
        }
        for (table, name) in draft.tables.iter().zip(&names.tables) {
            let entries = table.entries.iter().map(|(entry, _)| self.term(entry)).collect();
            text += &line(&format!("const {name} = "), &Phrase::list("[", entries, "]"));
        }
        text + "reachable\n"
    }

    /// `name`, or for a family `name[i in C]`.
    fn pattern(&self, name: &str, each: Option<usize>) -> String {
        match each {
            Some(coalition) => format!("{name}[{}]", self.binder(coalition)),
            None => name.to_owned(),
        }
    }

    fn binder(&self, coalition: usize) -> String {
        format!("{} in {}", self.names.member, self.names.coalitions[coalition])
    }

    fn parameters(&self) -> String {
        let mut text = String::new();
        for (variable, name) in self.draft.variables.iter().zip(&self.names.variables) {
            let domain = match &variable.domain {
                Domain::Truth => Phrase::text("bool"),
                Domain::Range(low, high) => self.range(low, high),
                Domain::Values(values) => Phrase::list(
                    "{",
                    values.iter().map(|&it| Phrase::text(&self.names.values[it])).collect(),
                    "}",
                ),
            };
            text += &comment(&variable.comment);
            text += &line(
                &format!("{}: ", self.pattern(name, variable.each)),
                &domain.followed_by(","),
            );
        }
        if text.is_empty() { text } else { format!("[\n{text}]") }
    }

    /// A line that ends in `if condition`, unless that is always true.
    fn conditional(&self, head: &str, condition: &Term) -> String {
        if condition.is(true) {
            format!("{head}\n")
        } else {
            line(&format!("{head} if "), &self.term(condition))
        }
    }

    fn family(&self, shared: &[Shared]) -> String {
        let Printer { draft, names, .. } = self;
        let lets = shared.iter().zip(&names.shared).map(|(shared, name)| {
            let argument =
                if shared.has_argument { format!("({})", names.member) } else { String::new() };
            line(&format!("let {name}{argument} = "), &self.term(&shared.term))
        });
        let labels = draft.labels.iter().zip(&names.labels).map(|(label, name)| {
            comment(&label.comment)
                + &self.conditional(
                    &format!("label {}", self.pattern(name, label.each)),
                    &label.condition,
                )
        });
        let rules = draft.rules.iter().enumerate().map(|(place, rule)| self.rule(rule, place > 0));
        let mut parts: Vec<String> =
            vec![lets.collect(), labels.collect(), self.offers(), rules.collect()];
        parts.retain(|part| !part.is_empty());
        format!("state {FAMILY}{} {{\n{}}}\n", self.parameters(), parts.join("\n"))
    }

    fn offers(&self) -> String {
        let names = &self.names;
        let mut text = String::new();
        for offer in &self.draft.offers {
            let actions: indexmap::IndexSet<_> =
                offer.actions.iter().map(|&it| &names.actions[it][..]).collect();
            let head = format!("actions {} for", Vec::from_iter(actions).join(", "));
            text += &match offer.to {
                Party::One(agent) => {
                    self.conditional(&format!("{head} {}", names.agents[agent]), &offer.condition)
                }
                Party::Each(coalition) if offer.condition.is(true) => {
                    format!("{head} {}\n", names.coalitions[coalition])
                }
                Party::Each(coalition) => line(
                    &format!("{head} {{{} if ", self.binder(coalition)),
                    &self.term(&offer.condition).followed_by("}"),
                ),
            };
        }
        text
    }

    fn reference(&self, assignments: &[Assignment]) -> Phrase {
        let entries = assignments.iter().map(|(variable, value)| {
            let pattern = self
                .pattern(&self.names.variables[*variable], self.draft.variables[*variable].each);
            self.term(value).preceded_by(&format!("{pattern}: "))
        });
        Phrase::block(&format!("{FAMILY}["), entries.collect(), "]")
    }

    fn rule(&self, rule: &Rule, follows_another: bool) -> String {
        let is_change = |(variable, value): &&Assignment| !matches!(value.kind, Kind::Variable(same, None | Some(Agent::Own)) if same == *variable);
        let alternative = |updates: &Vec<Assignment>| {
            let changes: Vec<_> = updates.iter().filter(is_change).cloned().collect();
            if changes.is_empty() {
                "stay".to_owned()
            } else {
                self.reference(&changes).lay_out("else -> ".len())
            }
        };
        let target = match &rule.target {
            Target::Sink(sink) => self.draft.sinks[*sink].name.to_owned(),
            Target::Updates(alternatives) => {
                alternatives.iter().map(alternative).collect::<Vec<_>>().join(" | ")
            }
        };
        let guard = match rule.guard.is(true) {
            true if follows_another => "else ".to_owned(),
            true => String::new(),
            false => format!("when {} ", self.term(&rule.guard).lay_out("when -> deadlock".len())),
        };
        format!("{}{guard}-> {target}\n", comment(&rule.comment))
    }

    fn sinks_and_start(&self) -> String {
        let Draft { sinks, start, start_condition, .. } = self.draft;
        let sinks: String = sinks
            .iter()
            .map(|it| format!("{}state {}\n\n", comment(&it.comment), it.name))
            .collect();
        let reference = if start.is_empty() {
            FAMILY.to_owned()
        } else {
            self.reference(start).lay_out("initial ".len())
        };
        let (before, last) = reference
            .rsplit_once('\n')
            .map_or((String::new(), &reference[..]), |(before, last)| {
                (format!("{before}\n"), last)
            });
        let condition = start_condition.clone().unwrap_or_else(|| Term::truth(true));
        format!("{sinks}initial {before}{}", self.conditional(last, &condition))
    }

    fn checks(&self) -> String {
        let mut text = String::new();
        let mut follows_comment = false;
        for (check, name) in self.draft.checks.iter().zip(&self.names.checks) {
            // A comment that stands for a formula must not read as that of the next check.
            if follows_comment || (check.formula.is_none() && !text.is_empty()) {
                text.push('\n');
            }
            follows_comment = check.formula.is_none();
            text += &comment(&check.comment);
            if let Some(formula) = &check.formula {
                let name = name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
                text += &line(&format!("check {name}"), &self.formula(formula));
            }
        }
        text
    }
}
