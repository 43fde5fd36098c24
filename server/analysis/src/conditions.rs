//! Sets of states as conditions on their parameters, in the spec's own language and notation.

use std::sync::Arc;

use nchatl_checker::{
    Budget, Checker, Constraint, Description, FamilyId, StateSet, Unanswered, Vocabulary,
};
use nchatl_syntax::Kind;

use crate::model::{FamilyInfo, Ty};
use crate::numbered::Numbered;
use crate::wording::literal;

use nchatl_checker::Coalition;

/// How much of a family a set takes.
pub(crate) enum Extent {
    Nothing,
    Everything,
    /// With a description, if one is short.
    Part(Option<Description>),
}

impl Numbered<'_> {
    /// The extent of some set that has all of `least`, and nothing outside `most`.
    pub(crate) fn extent(
        &self,
        checker: &Checker,
        family: FamilyId,
        [least, most]: [&Arc<StateSet>; 2],
        budget: &Budget,
    ) -> Result<Extent, Unanswered> {
        let members = self.states_in(family);
        if members.inside(least, budget)?.is_empty() {
            return Ok(Extent::Nothing);
        }
        if members.outside(most, budget)?.is_empty() {
            return Ok(Extent::Everything);
        }
        let vocabulary = match self.vocabularies.get(family.0) {
            Some(kept) => kept.get_or_init(|| self.vocabulary(family)).clone(),
            None => self.vocabulary(family),
        };
        checker.describe(family, vocabulary, [least, most], budget).map(Extent::Part)
    }

    fn vocabulary(&self, family: FamilyId) -> Vocabulary {
        let definition = &self.model.definitions[family.0];
        let bans = self.model.norms.iter().flat_map(|norm| &norm.bans);
        let bans = bans.filter(|ban| ban.at.first().is_some_and(|at| at.family == family));
        let written = (definition.labels.iter().flat_map(|label| &label.condition))
            .chain(bans.flat_map(|info| &info.ban.condition))
            .chain(definition.offers.iter().flat_map(|offer| &offer.condition))
            .chain(definition.rules.iter().flat_map(|rule| &rule.guard));
        let parameters = self.model.families[family.0].parameters.iter().enumerate();
        let unordered =
            parameters.filter(|(_, it)| it.names.is_some()).map(|(position, _)| position);
        Vocabulary::new(self.space, family, unordered.collect(), written)
    }

    /// An expression that is true where the description holds or, for the `opposite`, where it does not.
    pub(crate) fn condition(
        &self,
        family: FamilyId,
        description: &Description,
        opposite: bool,
    ) -> String {
        let info = &self.model.families[family.0];
        let spell = |kind| self.notation().spell(kind);
        let is_negated = description.is_negated != opposite;
        let [inner, outer] = [Kind::And, Kind::Or].map(|kind| format!(" {} ", spell(kind)));
        let clause = |clause: &Vec<Constraint>| {
            clause
                .iter()
                .map(|it| self.constraint(info, &description.classes, it, false))
                .collect::<Vec<_>>()
                .join(&inner)
        };
        match &description.clauses[..] {
            [] => spell(if is_negated { Kind::True } else { Kind::False }).to_owned(),
            [only] if only.is_empty() => {
                spell(if is_negated { Kind::False } else { Kind::True }).to_owned()
            }
            [only] if only.len() == 1 => {
                self.constraint(info, &description.classes, &only[0], is_negated)
            }
            // `a > 1 | b > 2` is plainer than `!(a <= 1 & b <= 2)`.
            [only]
                if is_negated
                    && only
                        .iter()
                        .all(|it| it.low.zip(it.high).is_none_or(|(low, high)| low == high)) =>
            {
                let mut plainest: Vec<_> = only.iter().collect();
                plainest.sort_by_key(|it| {
                    it.quantity.terms.iter().map(|term| term.1.unsigned_abs()).max()
                });
                plainest
                    .iter()
                    .map(|it| self.constraint(info, &description.classes, it, true))
                    .collect::<Vec<_>>()
                    .join(&outer)
            }
            clauses => {
                let any = clauses.iter().map(clause).collect::<Vec<_>>().join(&outer);
                if is_negated { format!("{}({any})", spell(Kind::Not)) } else { any }
            }
        }
    }

    /// Each factor with what it multiplies. In a crowd, counters that add up are named together.
    fn terms(
        &self,
        info: &FamilyInfo,
        classes: &[Coalition],
        terms: &[(usize, i32)],
    ) -> Vec<(i32, String)> {
        let locals = self.model.locals.len();
        let mut named = Vec::new();
        let mut counted = indexmap::IndexMap::<_, Coalition>::new();
        for &(position, factor) in terms {
            match position.checked_sub(info.parameters.len()) {
                None => named.push((factor, info.parameters[position].name.clone())),
                Some(counter) => {
                    let agents = counted.entry((factor, counter % locals)).or_default();
                    *agents = agents.union(&classes[counter / locals]);
                }
            }
        }
        named.extend(
            counted.iter().map(|(&(factor, local), agents)| (factor, self.counter(local, agents))),
        );
        named
    }

    fn constraint(
        &self,
        info: &FamilyInfo,
        classes: &[Coalition],
        constraint: &Constraint,
        opposite: bool,
    ) -> String {
        let spell = |kind| self.notation().spell(kind);
        let Constraint { quantity, low, high, is_excluded, .. } = constraint;
        let first = info.parameters.get(quantity.terms[0].0).filter(|first| first.names.is_some());
        if let Some((first, value)) = first.zip(*low) {
            let is_equal = *is_excluded == opposite;
            return match first.ty {
                Ty::Truth if is_equal == (value == 1) => first.name.clone(),
                Ty::Truth => format!("{}{}", spell(Kind::Not), first.name),
                _ => format!(
                    "{} {} {}",
                    first.name,
                    spell(if is_equal { Kind::Equal } else { Kind::NotEqual }),
                    first.value_name(value)
                ),
            };
        }
        let terms = self.terms(info, classes, &quantity.terms);
        let side = |sign: i32| {
            let term = |(factor, name): &(i32, String)| match factor.unsigned_abs() {
                1 => name.clone(),
                factor => format!("{} * {name}", literal(factor)),
            };
            terms.iter().filter(|(factor, _)| factor.signum() == sign).map(term).collect::<Vec<_>>()
        };
        let added = side(1).join(" + ");
        let taken = side(-1);
        let sum = [added.clone()].into_iter().chain(taken.clone()).collect::<Vec<_>>().join(" - ");
        let whole = match quantity.modulus {
            Some(modulus) if quantity.terms.len() > 1 => {
                format!("({sum}) mod {}", literal(modulus))
            }
            Some(modulus) => format!("{sum} mod {}", literal(modulus)),
            None => sum,
        };
        let (relation, value) = match (*low, *high, *is_excluded != opposite) {
            (Some(low), Some(high), false) if low == high => (Kind::Equal, low),
            (Some(low), Some(high), true) if low == high => (Kind::NotEqual, low),
            (Some(low), Some(high), is_outside) => {
                let between = format!(
                    "{} {at_most} {whole} {at_most} {}",
                    literal(low),
                    literal(high),
                    at_most = spell(Kind::LessOrEqual)
                );
                return if is_outside {
                    format!("{}({between})", spell(Kind::Not))
                } else {
                    between
                };
            }
            (Some(low), None, false) => (Kind::GreaterOrEqual, low),
            (Some(low), None, true) => (Kind::LessOrEqual, low - 1),
            (None, high, false) => (Kind::LessOrEqual, high.unwrap_or_default()),
            (None, high, true) => (Kind::GreaterOrEqual, high.unwrap_or_default() + 1),
        };
        if taken.is_empty() || quantity.modulus.is_some() {
            return format!("{whole} {} {}", spell(relation), literal(value));
        }
        // `a - b >= 1` reads better as `a > b`.
        let (relation, offset) = match (relation, value) {
            (Kind::GreaterOrEqual, 1) => (">", String::new()),
            (Kind::LessOrEqual, -1) => ("<", String::new()),
            (_, 0) => (spell(relation), String::new()),
            _ => (
                spell(relation),
                format!(" {} {}", if value < 0 { '-' } else { '+' }, literal(value.abs())),
            ),
        };
        format!("{added} {relation} {}{offset}", taken.join(" + "))
    }
}
