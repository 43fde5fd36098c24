//! The `Formulae` section as checks, or as comments where NCHATL cannot say them.

use nchatl_syntax::Span;

use super::parser::{section, skip_formula};
use super::{Halt, Translation, never};
use crate::draft::{Check, Draft};
use crate::expression::{Path, path};
use crate::formula::{Ability, Formula, Temporal, Who};
use crate::problem::{Problem, Result};
use crate::tokens::Cursor;

/// Why a formula is no check.
enum Unsaid {
    Wrong(Problem),
    /// The rest of the sentence "This formula …".
    Beyond(&'static str),
}

impl From<Problem> for Unsaid {
    fn from(problem: Problem) -> Unsaid {
        Unsaid::Wrong(problem)
    }
}

type Said = std::result::Result<Formula, Unsaid>;

#[derive(Clone, Copy)]
enum Quantifier {
    AllPaths,
    SomePath,
    Group(usize),
}

const UNDER_FAIRNESS: &str = "is about fair paths only, and NCHATL has no fairness constraints";

const AT_FAIR_STARTS: &str =
    "MCMAS leaves out any initial state that has no fair path, and this check does not.";

/// The logics and operators that NCHATL lacks.
fn lacking(word: &str, next: &str) -> Option<&'static str> {
    match (word, next) {
        ("K" | "GK" | "GCK" | "DK", "(") => {
            Some("is about knowledge, and in NCHATL every agent sees the whole state")
        }
        ("O", "(") => Some("uses the deontic operator `O`, which NCHATL lacks"),
        ("LTL", _) => Some("is in LTL, which NCHATL does not include"),
        ("LDL" | "CDL", _) => Some("is in a dynamic logic, which NCHATL does not include"),
        ("CTL", "*") => Some("is in CTL*, which NCHATL does not include"),
        _ => None,
    }
}

impl<'a> Translation<'a> {
    pub(super) fn formulas(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        self.draft.checks = section(cursor, "Formulae", |cursor| self.check(cursor))?;
        for (number, check) in (1..).zip(&mut self.draft.checks) {
            check.name = Some(format!("formula_{number}"));
        }
        if cursor.is_done() { Ok(()) } else { Err(cursor.expected("the end of the file")) }
    }

    fn check(&mut self, cursor: &mut Cursor<'a>) -> Result<Check> {
        let mut comment = cursor.comment();
        let first = cursor.peek().span;
        let start = cursor.place();
        let why = match self.implication(cursor) {
            Ok(formula) if self.model.has_fairness && formula.is_temporal() => UNDER_FAIRNESS,
            Ok(formula) => {
                comment.extend(self.model.has_fairness.then(|| AT_FAIR_STARTS.to_owned()));
                return Ok(Check { comment, name: None, formula: Some(formula) });
            }
            Err(Unsaid::Beyond(why)) => why,
            Err(Unsaid::Wrong(problem)) => return Err(problem),
        };
        cursor.go_back_to(start);
        skip_formula(cursor)?;
        let span: Span = first.to(cursor.previous().span);
        comment.push(format!("Not imported: this formula {why}."));
        comment.extend(
            crate::tokens::printable_lines(&cursor.text[span.range()])
                .map(|line| format!("  {line}")),
        );
        self.warnings
            .push(Problem::new(span, format!("this formula {why}; it is kept as a comment")));
        Ok(Check { comment, name: None, formula: None })
    }

    fn implication(&mut self, cursor: &mut Cursor<'a>) -> Said {
        let conjunction = |cursor: &mut Cursor<'a>| {
            cursor.separated("and", |it| self.unary(it)).map(|it| Formula::row(Formula::And, it))
        };
        let premise = Formula::row(Formula::Or, cursor.separated("or", conjunction)?);
        if !cursor.eat("->") {
            return Ok(premise);
        }
        Ok(Formula::Implies(Box::new([premise, cursor.nested(|it| self.implication(it))?])))
    }

    fn unary(&mut self, cursor: &mut Cursor<'a>) -> Said {
        let word = cursor.peek().text;
        if let Some(why) = lacking(word, cursor.ahead(1).text) {
            return Err(Unsaid::Beyond(why));
        }
        let quantifier =
            if word.starts_with('A') { Quantifier::AllPaths } else { Quantifier::SomePath };
        match word {
            "!" | "(" | "<" | "true" | "false" | "A" | "E" | "AX" | "AF" | "AG" | "EX" | "EF"
            | "EG" => cursor.next(),
            _ => return Ok(self.proposition(path(cursor, "a formula")?)?),
        };
        cursor.nested(|cursor| match word {
            "!" => Ok(Formula::Not(Box::new(self.unary(cursor)?))),
            "(" => {
                let inner = self.implication(cursor)?;
                cursor.expect(")")?;
                Ok(inner)
            }
            "true" | "false" => Ok(Formula::Truth(word == "true")),
            "<" => {
                let name = cursor.name("the name of a group")?;
                let unknown = || Problem::unknown("group", name, self.groups.keys().copied());
                let group = *self.groups.get(name.text).ok_or_else(unknown)?;
                cursor.expect(">")?;
                let temporal = Temporal::unary(cursor.peek().text);
                if temporal.is_some() {
                    cursor.next();
                }
                self.path_formula(Quantifier::Group(group), temporal, cursor)
            }
            _ => self.path_formula(quantifier, Temporal::unary(&word[1..]), cursor),
        })
    }

    /// Without a unary operator, it is `(… U …)`.
    fn path_formula(
        &mut self,
        quantifier: Quantifier,
        unary: Option<Temporal>,
        cursor: &mut Cursor<'a>,
    ) -> Said {
        let mut operands = Vec::new();
        let goal = match unary {
            Some(_) => self.unary(cursor)?,
            None => {
                cursor.expect("(")?;
                operands.push(self.implication(cursor)?);
                cursor.expect("U")?;
                let goal = self.implication(cursor)?;
                cursor.expect(")")?;
                goal
            }
        };
        let is_reaching = matches!(
            (quantifier, unary),
            (Quantifier::Group(_), None | Some(Temporal::Eventually))
        );
        if is_reaching && self.halts.contains(&Halt::Blocked) && self.is_never_met(&goal)? {
            return Ok(Formula::Truth(false));
        }
        // A path that ends is no path to MCMAS: it refutes nothing, and witnesses nothing.
        operands.push(self.halts.iter().enumerate().fold(goal, |goal, (sink, halt)| {
            let counts_as_met = match quantifier {
                Quantifier::AllPaths => true,
                Quantifier::SomePath => false,
                Quantifier::Group(_) => *halt == Halt::Blocked,
            };
            goal.with_verdict_at(sink, counts_as_met)
        }));
        let ability = match quantifier {
            Quantifier::Group(group) => Ability { who: Who::Coalition(group), is_dual: false },
            _ => Ability {
                who: Who::Agents(Vec::new()),
                is_dual: matches!(quantifier, Quantifier::SomePath),
            },
        };
        Ok(Formula::Ability(ability, unary.unwrap_or(Temporal::Until), operands))
    }

    /// MCMAS lets a group reach a goal by blocking play, but not a goal that holds nowhere.
    fn is_never_met(&mut self, goal: &Formula) -> Result<bool> {
        let Some(left) = self.proofs_left.checked_sub(1) else { return Ok(false) };
        self.proofs_left = left;
        let goal = (0..self.halts.len())
            .fold(goal.clone(), |goal, sink| goal.with_verdict_at(sink, false));
        let trial = Draft { checks: vec![never(goal)], ..self.draft.clone() };
        Ok((self.prover)(&crate::print::unformatted(trial)?) == [true])
    }

    fn proposition(&mut self, Path { owner, name }: Path<'_>) -> Result<Formula> {
        let label = match owner {
            Some(owner) if matches!(name.text, "RedStates" | "GreenStates") => {
                self.colour(self.agent(owner)?, name.text)?
            }
            Some(owner) => {
                return Err(Problem::new(
                    owner.span.to(name.span),
                    "a formula cannot read a variable; declare a proposition in `Evaluation`",
                ));
            }
            None => *self.labels.get(name.text).ok_or_else(|| {
                Problem::unknown("proposition", name, self.labels.keys().copied())
            })?,
        };
        Ok(Formula::Label(label, None))
    }
}
