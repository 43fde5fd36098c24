//! Formulas in the spec's notation.

use super::Printer;
use super::phrase::Phrase;
use crate::formula::{Ability, Formula, Temporal, Who};

impl Printer<'_> {
    pub(super) fn formula(&self, formula: &Formula) -> Phrase {
        let names = &self.names;
        let operands = || formula.operands().iter().map(|operand| self.unary(operand));
        match formula {
            Formula::Truth(truth) => Phrase::text(&truth.to_string()),
            Formula::Label(label, None) => Phrase::text(&names.labels[*label]),
            Formula::Label(label, Some(agent)) => {
                Phrase::text(&format!("{}[{}]", names.labels[*label], names.agents[*agent]))
            }
            Formula::At(sink) => Phrase::text(&format!("@{}", self.draft.sinks[*sink].name)),
            Formula::Not(operand) => self.unary(operand).preceded_by("!"),
            Formula::And(_) => Phrase::joined("&", operands()),
            Formula::Or(_) => Phrase::joined("|", operands()),
            Formula::Implies(_) => Phrase::joined("->", operands()),
            Formula::Ability(ability, temporal, _) => {
                let path = Phrase::joined("U", operands());
                let path = match temporal {
                    Temporal::Next => path.preceded_by("X "),
                    Temporal::Eventually => path.preceded_by("F "),
                    Temporal::Always => path.preceded_by("G "),
                    Temporal::Until => path.bracketed_if(true),
                };
                path.preceded_by(&self.ability(ability))
            }
        }
    }

    fn unary(&self, formula: &Formula) -> Phrase {
        let is_row = matches!(formula, Formula::And(_) | Formula::Or(_) | Formula::Implies(_));
        self.formula(formula).bracketed_if(is_row)
    }

    fn ability(&self, Ability { who, is_dual }: &Ability) -> String {
        let who = match who {
            Who::Coalition(coalition) => self.names.coalitions[*coalition].clone(),
            Who::Agents(agents) => {
                agents.iter().map(|&it| &self.names.agents[it][..]).collect::<Vec<_>>().join(", ")
            }
        };
        if *is_dual { format!("[[{who}]] ") } else { format!("<<{who}>> ") }
    }
}
