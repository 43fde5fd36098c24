use fastrand::Rng;

use super::Machine;
use crate::{
    Arithmetic, Coalition, Expr, Number, Operator, Relation, SetOperation, Site, Type, Value,
};

const AGENTS: i64 = 5;
const BOUNDS: [(i64, i64); 3] = [(-3, 6), (0, 1), (-(1 << 40), 1 << 40)];

fn expression(ty: Type, depth: u32, random: &mut Rng) -> Expr {
    use Type::{Agents, Number as Numeric, Truth};
    if depth == 0 {
        return match ty {
            Numeric if random.bool() => Expr::Parameter(random.usize(..BOUNDS.len())),
            Numeric => Expr::Constant(Value::Number(
                Number::fraction(random.i128(-4..9), [1, 1, 1, 2, 3][random.usize(..5)]).unwrap(),
            )),
            Truth => Expr::Constant(Value::Truth(random.bool())),
            Agents => Expr::Constant(Value::Agents(Coalition::from_bits(random.u64(..32)))),
        };
    }
    let steps = [
        Arithmetic::Add,
        Arithmetic::Subtract,
        Arithmetic::Multiply,
        Arithmetic::Divide,
        Arithmetic::Modulo,
    ];
    let relations = [
        Relation::Equal,
        Relation::NotEqual,
        Relation::Less,
        Relation::AtMost,
        Relation::Greater,
        Relation::AtLeast,
        Relation::From,
    ];
    let sets = [SetOperation::Union, SetOperation::Intersection, SetOperation::Difference];
    let mut choices = match ty {
        Numeric => vec![
            (Operator::Arithmetic(vec![steps[random.usize(..5)]]), vec![ty; 2]),
            (
                Operator::Arithmetic(vec![steps[random.usize(..5)], steps[random.usize(..5)]]),
                vec![ty; 3],
            ),
            (
                [Operator::Negate, Operator::Abs, Operator::Whole][random.usize(..3)].clone(),
                vec![ty],
            ),
            (if random.bool() { Operator::Floor } else { Operator::Ceil }, vec![ty]),
            (if random.bool() { Operator::Min } else { Operator::Max }, vec![ty; 2]),
            (Operator::Size, vec![Agents]),
        ],
        Truth => vec![
            (
                Operator::Compare(
                    Numeric,
                    vec![relations[random.usize(..7)], relations[random.usize(..6)]],
                ),
                vec![Numeric; 3],
            ),
            (Operator::Compare(Numeric, vec![relations[random.usize(..6)]]), vec![Numeric; 2]),
            (Operator::Compare(Agents, vec![relations[random.usize(..2)]]), vec![Agents; 2]),
            (Operator::Member, vec![Numeric, Agents]),
            (Operator::Not, vec![ty]),
            (if random.bool() { Operator::And } else { Operator::Or }, vec![ty; 3]),
        ],
        Agents => vec![
            (Operator::Range, vec![Numeric; random.usize(1..3)]),
            (Operator::Sets(vec![sets[random.usize(..3)]]), vec![ty; 2]),
        ],
    };
    choices.push((Operator::Choice, vec![Truth, ty, ty]));
    let (operator, types) = choices.swap_remove(random.usize(..choices.len()));
    let operands =
        types.into_iter().map(|ty| expression(ty, random.u32(..depth), random)).collect();
    Expr::Apply { operator, operands, site: Site(0) }
}

#[test]
fn compiled_code_has_the_value_or_the_fault_of_plain_evaluation() {
    let mut random = Rng::with_seed(8);
    let mut seen = [0, 0];
    for round in 0..20_000 {
        let expr = expression([Type::Number, Type::Truth, Type::Agents][round % 3], 4, &mut random);
        let mut machine = Machine::new(&BOUNDS, 0, AGENTS, true);
        let prepared = machine.prepare(&expr);
        for _ in 0..prepared.compiled.map_or(0, |_| 6) {
            let values =
                BOUNDS.map(|(low, high)| [low, high, random.i64(low..=high), 0][random.usize(..4)]);
            machine.enter(|parameters| parameters.copy_from_slice(&values));
            let plain = machine.scope().value(&expr);
            assert_eq!(
                (machine.sound(&prepared).is_some(), &machine.value(&prepared)),
                (plain.is_ok(), &plain),
                "{expr:?} at {values:?}"
            );
            seen[usize::from(plain.is_ok())] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 10_000), "{seen:?}");
}
