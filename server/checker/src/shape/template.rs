//! Splits a family into what depends on its parameters and what depends on the profile.
//!
//! Each largest part of a guard that reads parameters but no count becomes a *hole*. States whose
//! holes have equal values pose the same step, whichever declaration they come from.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::expr::Evaluated;
use crate::{Counter, Expr, Family, FamilyId, Offer, Rule, Target, Value};

/// What fills the holes of a template in one state.
pub(crate) type HoleValues = std::sync::Arc<[Evaluated<Value>]>;

/// What fills the holes of a [`LayoutTemplate`]. A family can have hundreds of `actions` lines and a
/// layout for each state, so a condition takes one bit.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct LayoutKey {
    truths: SmallVec<[u64; 2]>,
    /// The other values, each with its place.
    others: Vec<(usize, Evaluated<Value>)>,
}

impl LayoutKey {
    #[inline]
    pub(crate) fn refill(&mut self, holes: &[Evaluated<Value>]) {
        self.truths.clear();
        self.truths.resize(holes.len().div_ceil(64), 0);
        self.others.clear();
        for (place, hole) in holes.iter().enumerate() {
            match hole {
                Ok(Value::Truth(truth)) => {
                    self.truths[place / 64] |= u64::from(*truth) << (place % 64)
                }
                other => self.others.push((place, other.clone())),
            }
        }
    }
}

/// A family with holes for its parameters, and only the targets that read counts.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Template {
    pub layout_template: LayoutTemplate,
    pub rules: Vec<Rule>,
    /// The budget's price for following one profile through the rules.
    pub cost: usize,
}

/// The part of a template that decides its layout.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LayoutTemplate {
    pub offers: Vec<Offer>,
    pub counters: Vec<Counter>,
    /// How many holes these read. They are the first holes of the template.
    pub holes: usize,
}

/// The template, and the expression that fills each hole.
pub(crate) fn split(family: &Family) -> (Template, Vec<Expr>) {
    let mut holes = Holes(IndexSet::default());
    let offers = family.offers.iter().map(|offer| Offer {
        actions: offer.actions.clone(),
        members: holes.cut_optional(&offer.members),
        condition: holes.cut_optional(&offer.condition),
    });
    let offers = offers.collect();
    let counters: Vec<_> = family
        .counters
        .iter()
        .map(|it| Counter { action: it.action, of: holes.cut_optional(&it.of) })
        .collect();
    let layout_template = LayoutTemplate { offers, counters, holes: holes.0.len() };

    let rules = family.rules.iter().map(|rule| Rule {
        guard: holes.cut_optional(&rule.guard),
        target: rule.target.as_ref().filter(|target| target.reads_counts()).map(|target| Target {
            family: target.family,
            indices: target.indices.iter().map(|index| holes.cut(index)).collect(),
        }),
    });
    let mut rules: Vec<_> = rules.collect();
    if rules.is_empty() {
        rules.push(Rule::default());
    }
    (Template::new(layout_template, rules), holes.0.into_iter().cloned().collect())
}

impl Template {
    fn new(layout_template: LayoutTemplate, rules: Vec<Rule>) -> Template {
        let indices = rules.iter().flat_map(|rule| &rule.target).flat_map(|target| &target.indices);
        let expressions = rules.iter().flat_map(|rule| &rule.guard).chain(indices);
        let cost = 4 + layout_template.counters.len() + expressions.map(Expr::cost).sum::<usize>();
        Template { layout_template, rules, cost }
    }

    /// The rules as they are written, with the parameters for holes and a target for every loop.
    pub(crate) fn whole(&self, family: &Family, id: FamilyId, parameters: usize) -> Template {
        let itself = Target { family: id, indices: (0..parameters).map(Expr::Parameter).collect() };
        let mut rules = family.rules.clone();
        rules.resize_with(rules.len().max(1), Rule::default);
        for rule in &mut rules {
            rule.target.get_or_insert_with(|| itself.clone());
        }
        Template::new(self.layout_template.clone(), rules)
    }
}

struct Holes<'a>(IndexSet<&'a Expr, FxBuildHasher>);

impl<'a> Holes<'a> {
    fn cut_optional(&mut self, expr: &'a Option<Expr>) -> Option<Expr> {
        expr.as_ref().map(|expr| self.cut(expr))
    }

    fn cut(&mut self, expr: &'a Expr) -> Expr {
        match expr {
            Expr::Constant(_) | Expr::Count(_) => expr.clone(),
            Expr::Apply { operator, operands, site } if expr.reads_counts() => {
                let operands = operands.iter().map(|operand| self.cut(operand)).collect();
                Expr::Apply { operator: operator.clone(), operands, site: *site }
            }
            _ => Expr::Parameter(self.0.insert_full(expr).0),
        }
    }
}
