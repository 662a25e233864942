//! Random formulas and configurations.

use fastrand::Rng;

use crate::{Aggregate, Algebra, Degree, Formula, Interaction, Op, Port};

pub(crate) fn finite_degrees(algebra: Algebra) -> &'static [Degree] {
    let all = &[Degree::ZERO, Degree::ONE, Degree::U, Degree::W];
    match algebra.class() {
        Algebra::DeMorgan => all,
        Algebra::Kleene => &all[..3],
        _ => &all[..2],
    }
}

/// Up to `most` interactions, idle only where the algebra allows it.
pub(crate) fn interactions(
    rng: &mut Rng,
    algebra: Algebra,
    ports: u32,
    most: usize,
) -> Vec<Interaction> {
    let count = rng.usize(1..=most);
    let mut degree = || match algebra {
        Algebra::Fuzzy => format!("{}", f64::from(rng.u8(..=20)) / 20.0)
            .parse()
            .unwrap(),
        _ => *rng.choice(finite_degrees(algebra)).unwrap(),
    };
    std::iter::repeat_with(|| Interaction::new((0..ports).map(|port| (Port(port), degree()))))
        .filter(|interaction| algebra.admits_idle() || !interaction.is_idle())
        .take(count)
        .collect()
}

fn several(rng: &mut Rng, mut operand: impl FnMut(&mut Rng) -> Formula) -> Vec<Formula> {
    let count = if rng.u8(..4) == 0 { 3 } else { 2 };
    (0..count).map(|_| operand(rng)).collect()
}

pub(crate) fn interaction_formula(rng: &mut Rng, ports: u32, depth: u32) -> Formula {
    let deeper = |rng: &mut Rng| interaction_formula(rng, ports, depth - 1);
    match rng.u8(..if depth == 0 { 16 } else { 40 }) {
        0 => Formula::constant(rng.bool()),
        1..=8 => Formula::port(Port(rng.u32(..ports))),
        9..=15 => Formula::complement(Formula::port(Port(rng.u32(..ports)))),
        16..=26 => Formula::and(several(rng, deeper)),
        27..=36 => Formula::any(several(rng, deeper)),
        _ => Formula::complement(deeper(rng)),
    }
}

pub(crate) fn formula(rng: &mut Rng, ports: u32, depth: u32) -> Formula {
    let deeper = |rng: &mut Rng| formula(rng, ports, depth - 1);
    match rng.u8(..if depth == 0 { 2 } else { 16 }) {
        0 => interaction_formula(rng, ports, 1),
        1 => interaction_formula(rng, ports, 2),
        2..=4 => Formula::negation(deeper(rng)),
        5 => Formula::closure(deeper(rng)),
        6..=9 => Formula::coalesce(several(rng, deeper)),
        10..=13 => Formula::or(several(rng, deeper)),
        _ => Formula::and(several(rng, deeper)),
    }
}

pub(crate) fn aggregate(rng: &mut Rng, operands: Vec<Formula>) -> Formula {
    let vertices = rng.u32(2..5);
    let mut edge = || [(); 2].map(|()| rng.u32(..vertices));
    let (edges, ends) = (operands.iter().map(|_| edge()).collect(), edge());
    let aggregate = match rng.u8(..3) {
        0 => Aggregate::AtLeast(rng.usize(..=operands.len() + 1)),
        1 => Aggregate::Path(edges, ends),
        _ => Aggregate::Cycle(edges),
    };
    Formula::aggregate(aggregate, operands)
}

/// The formula with one small change, so that pairs are often equivalent, or nearly.
pub(crate) fn neighbour(rng: &mut Rng, formula: &Formula, ports: u32) -> Formula {
    let mut operands = formula.operands().to_vec();
    if operands.is_empty() || rng.u8(..6) == 0 {
        return match formula.is_interaction() {
            true => interaction_formula(rng, ports, 1),
            false => self::formula(rng, ports, 1),
        };
    }
    let at = rng.usize(..operands.len());
    operands[at] = neighbour(rng, &operands[at], ports);
    rng.shuffle(&mut operands);
    match formula.op() {
        Op::Complement => Formula::complement(operands.remove(0)),
        Op::Not => Formula::negation(operands.remove(0)),
        Op::Closure => Formula::closure(operands.remove(0)),
        Op::Any => Formula::any(operands),
        Op::Coalesce => Formula::coalesce(operands),
        Op::Or => Formula::or(operands),
        Op::Aggregate => Formula::aggregate((**formula.as_aggregate().unwrap()).clone(), operands),
        _ => Formula::and(operands),
    }
}

pub(crate) fn pair(rng: &mut Rng, ports: u32) -> (Formula, Formula) {
    let depth = rng.u32(1..=3);
    let left = formula(rng, ports, depth);
    let right = match rng.u8(..5) {
        0 => formula(rng, ports, 2),
        _ => neighbour(rng, &left, ports),
    };
    (left, right)
}
