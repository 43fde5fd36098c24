//! A short description that fits some examples.
//!
//! Clauses are found one at a time, each covering as many of the remaining members as it can and no
//! other example. A clause grows by the constraints that tell most about membership, a few
//! candidates side by side.

use fixedbitset::FixedBitSet;

use super::{Constraint, Description, Quantity, Vocabulary};
use crate::Stop;
use crate::budget::Meter;

const MAX_CLAUSES: usize = 4;
const MAX_CONSTRAINTS: usize = 7;
/// A clause is at most so many steps, each of which adds a constraint or a second end to one.
const MAX_STEPS: usize = 5;
const CANDIDATES: usize = 4;

pub(crate) struct Example {
    pub parameters: Vec<i64>,
    pub is_member: bool,
}

/// One quantity at each example.
struct Column<'a> {
    quantity: &'a Quantity,
    is_ordered: bool,
    values: Vec<i128>,
    /// The values in order, once each; and for each example, the place of its own among them.
    distinct: Vec<i128>,
    places: Vec<usize>,
}

/// The shortest that is found, of the members or of the others.
pub(crate) fn learn(
    vocabulary: &Vocabulary,
    examples: &[Example],
    meter: &Meter,
) -> Result<Option<Description>, Stop> {
    let mut members = FixedBitSet::with_capacity(examples.len());
    members.extend((0..examples.len()).filter(|&example| examples[example].is_member));
    let mut others = members.clone();
    others.toggle_range(..);
    if members.is_clear() || others.is_clear() {
        let clauses = if members.is_clear() { Vec::new() } else { vec![Vec::new()] };
        return Ok(Some(Description { is_negated: false, clauses, classes: Vec::new() }));
    }

    let mut columns = Vec::new();
    let mut best: Option<Description> = None;
    // Each tier adds less plain quantities, and is tried only if those before it give nothing short.
    for tier in 0..3 {
        let known = columns.len();
        for quantity in vocabulary.quantities.iter().filter(|quantity| tier_of(quantity) == tier) {
            meter.spend(8 * examples.len())?;
            let values: Vec<_> =
                examples.iter().map(|example| quantity.at(&example.parameters)).collect();
            let mut distinct = values.clone();
            distinct.sort_unstable();
            distinct.dedup();
            let places = values
                .iter()
                .map(|value| distinct.partition_point(|other| other < value))
                .collect();
            columns.push(Column {
                quantity,
                is_ordered: vocabulary.is_ordered(quantity),
                values,
                distinct,
                places,
            });
        }
        for is_negated in [false, true] {
            if columns.len() == known
                || best.as_ref().is_some_and(|best| length(best) <= 6 + 2 * tier)
            {
                break;
            }
            let (inside, outside) =
                if is_negated { (&others, &members) } else { (&members, &others) };
            let found = Learner { columns: &columns, outside, meter }.clauses(inside)?;
            let found =
                found.map(|clauses| Description { is_negated, clauses, classes: Vec::new() });
            best = best.into_iter().chain(found).min_by_key(length);
        }
    }
    Ok(best)
}

fn tier_of(quantity: &Quantity) -> usize {
    if quantity.modulus.is_some() { 2 } else { usize::from(quantity.words() > 1) }
}

/// About how long it is to read.
fn length(description: &Description) -> usize {
    2 * usize::from(description.is_negated)
        + description.clauses.iter().map(|clause| 1 + clause_length(clause)).sum::<usize>()
}

fn clause_length(clause: &[Constraint]) -> usize {
    let one = |it: &Constraint| {
        let has_two_ends = it.low.zip(it.high).is_some_and(|(low, high)| low < high);
        3 + it.quantity.words()
            + 2 * usize::from(it.quantity.modulus.is_some())
            + usize::from(has_two_ends || it.is_excluded)
    };
    clause.iter().map(one).sum()
}

/// A constraint on the quantity of one column.
#[derive(Clone, Copy)]
struct Cut {
    column: usize,
    low: Option<i128>,
    high: Option<i128>,
    is_excluded: bool,
}

/// A constraint with how much it tells, and the tally that it leaves.
type Scored = (f64, Cut, [usize; 2]);

/// A clause so far, and the examples that it lets through.
#[derive(Clone)]
struct Candidate {
    cuts: Vec<Cut>,
    admitted: FixedBitSet,
    /// How many of them are wanted, and how many are not.
    tally: [usize; 2],
}

struct Learner<'a> {
    columns: &'a [Column<'a>],
    outside: &'a FixedBitSet,
    meter: &'a Meter,
}

impl Learner<'_> {
    fn clauses(&self, inside: &FixedBitSet) -> Result<Option<Vec<Vec<Constraint>>>, Stop> {
        let mut clauses = Vec::new();
        let mut uncovered = inside.clone();
        while !uncovered.is_clear() {
            let found = if clauses.len() < MAX_CLAUSES { self.clause(&uncovered)? } else { None };
            let Some(cuts) = found else { return Ok(None) };
            uncovered.difference_with(&self.admitted(&cuts, inside));
            clauses.push(cuts);
        }
        // Later clauses may have covered all that an early one did.
        for place in (0..clauses.len()).rev() {
            let mut own = self.admitted(&clauses[place], inside);
            for other in (0..clauses.len()).filter(|&other| other != place) {
                own.difference_with(&self.admitted(&clauses[other], inside));
            }
            if own.is_clear() {
                clauses.remove(place);
            }
        }
        clauses.sort_by_key(|cuts| cuts.first().map(|cut| (cut.column, cut.low)));
        let clauses: Vec<_> = clauses.iter().map(|cuts| self.constraints(cuts)).collect();
        Ok((clauses.iter().map(Vec::len).sum::<usize>() <= MAX_CONSTRAINTS).then_some(clauses))
    }

    fn constraint(&self, Cut { column, low, high, is_excluded }: Cut) -> Constraint {
        Constraint { quantity: self.columns[column].quantity.clone(), low, high, is_excluded }
    }

    /// Two ends for one quantity become one constraint.
    fn constraints(&self, cuts: &[Cut]) -> Vec<Constraint> {
        let mut cuts = cuts.to_vec();
        cuts.sort_by_key(|cut| (cut.column, cut.is_excluded));
        cuts.dedup_by(|next, kept| {
            let joins = next.column == kept.column && !next.is_excluded;
            if joins {
                kept.low = kept.low.max(next.low);
                kept.high = kept.high.into_iter().chain(next.high).min();
            }
            joins
        });
        cuts.into_iter().map(|cut| self.constraint(cut)).collect()
    }

    fn admitted(&self, cuts: &[Cut], among: &FixedBitSet) -> FixedBitSet {
        let mut admitted = among.clone();
        for &cut in cuts {
            let constraint = self.constraint(cut);
            let values = &self.columns[cut.column].values;
            among
                .ones()
                .filter(|&example| !constraint.admits(values[example]))
                .for_each(|example| admitted.remove(example));
        }
        admitted
    }

    /// A clause that admits many of the `wanted` examples, and none of those outside.
    fn clause(&self, wanted: &FixedBitSet) -> Result<Option<Vec<Cut>>, Stop> {
        let tally = [wanted.count_ones(..), self.outside.count_ones(..)];
        let mut candidates =
            vec![Candidate { cuts: Vec::new(), admitted: wanted | self.outside, tally }];
        let before = purity(tally);
        let mut best: Option<(usize, Vec<Cut>)> = None;
        for _ in 0..MAX_STEPS {
            let mut promising = Vec::new();
            for candidate in &candidates {
                for (cut, after) in self.cuts(candidate)? {
                    if best.as_ref().is_some_and(|(covered, _)| *covered >= after[0]) {
                        continue;
                    }
                    match after {
                        [covered, 0] => {
                            best = Some((covered, [&candidate.cuts[..], &[cut]].concat()))
                        }
                        _ => promising.push((gain(before, after), candidate, cut, after)),
                    }
                }
            }
            promising
                .retain(|(.., after)| best.as_ref().is_none_or(|(covered, _)| *covered < after[0]));
            promising.sort_by(|a, b| b.0.total_cmp(&a.0));
            promising.dedup_by_key(|(.., after)| *after);
            let extend = |(_, candidate, cut, tally): (f64, &Candidate, Cut, _)| Candidate {
                cuts: [&candidate.cuts[..], &[cut]].concat(),
                admitted: self.admitted(&[cut], &candidate.admitted),
                tally,
            };
            candidates = promising.into_iter().take(CANDIDATES).map(extend).collect();
        }
        Ok(best.map(|(_, mut cuts)| {
            for place in (0..cuts.len()).rev() {
                let cut = cuts.remove(place);
                if !self.admitted(&cuts, self.outside).is_clear() {
                    cuts.insert(place, cut);
                }
            }
            cuts.sort_by_key(|cut| cut.column);
            cuts
        }))
    }

    /// For each quantity and each kind of constraint: the one that tells most, and the widest that
    /// admits nothing from outside. Each comes with the tally that it leaves.
    fn cuts(&self, candidate: &Candidate) -> Result<Vec<(Cut, [usize; 2])>, Stop> {
        let total = candidate.tally;
        let without = |part: [usize; 2]| [total[0] - part[0], total[1] - part[1]];
        let mut cuts = Vec::new();
        let admitted: Vec<_> = candidate
            .admitted
            .ones()
            .map(|example| (example, usize::from(self.outside.contains(example))))
            .collect();
        let mut tallies = Vec::new();
        let before = purity(total);
        for (place, column) in self.columns.iter().enumerate() {
            self.meter.spend(2 * column.values.len())?;
            let mut kinds: [[Option<Scored>; 2]; 4] = [[None; 2]; 4];
            let mut offer = |kind: usize, low, high, after: [usize; 2]| {
                if after[0] == 0 || after[1] == total[1] {
                    return;
                }
                let score = if after[1] == 0 { after[0] as f64 } else { gain(before, after) };
                let best = &mut kinds[kind][usize::from(after[1] == 0)];
                if best.is_none_or(|(known, ..)| score > known) {
                    *best = Some((
                        score,
                        Cut { column: place, low, high, is_excluded: kind == 3 },
                        after,
                    ));
                }
            };
            let mut below = [0, 0];
            tallies.clear();
            tallies.resize(column.distinct.len(), [0, 0]);
            for &(example, side) in &admitted {
                tallies[column.places[example]][side] += 1;
            }
            for (&value, &here) in column.distinct.iter().zip(&tallies) {
                let value = Some(value);
                let up_to = [below[0] + here[0], below[1] + here[1]];
                if here[0] > 0 {
                    offer(0, value, value, here);
                }
                if here[0] > 0 && column.is_ordered {
                    offer(1, value, None, without(below));
                    offer(2, None, value, up_to);
                }
                if here[1] > 0 {
                    offer(3, value, value, without(here));
                }
                below = up_to;
            }
            cuts.extend(kinds.into_iter().flatten().flatten().map(|(_, cut, after)| (cut, after)));
        }
        Ok(cuts)
    }
}

fn purity([wanted, unwanted]: [usize; 2]) -> f32 {
    (wanted as f32 / (wanted + unwanted) as f32).ln()
}

/// How much a constraint tells about the wanted examples that it keeps, given the purity before it.
fn gain(before: f32, after: [usize; 2]) -> f64 {
    after[0] as f64 * f64::from(purity(after) - before)
}
