//! A formula's value on every configuration that exists over a few ports: a complete oracle.

use super::definition::{self, on_interaction};
use super::{cases, random};
use crate::{Algebra, Degree, Formula, Interaction, Logic, Op, Port};

/// Per subset of the interactions: bit 0 if the value is at least u, bit 1 if at least w.
pub(crate) type Table = Vec<u8>;

fn bits(degree: Degree) -> u8 {
    u8::from(degree >= Degree::U) | u8::from(degree >= Degree::W) << 1
}

/// A class is decided by its small algebra with the idle interaction allowed.
pub(crate) fn all_interactions(logic: Logic) -> Vec<Interaction> {
    let degrees = random::finite_degrees(logic.algebra);
    let interaction = |code: usize| {
        let degree = |port| degrees[code / degrees.len().pow(port) % degrees.len()];
        Interaction::new((0..logic.ports).map(|port| (Port(port), degree(port))))
    };
    let first = usize::from(!logic.algebra.admits_idle());
    (first..degrees.len().pow(logic.ports))
        .map(interaction)
        .collect()
}

pub(crate) fn table(formula: &Formula, interactions: &[Interaction]) -> Table {
    if let Some(aggregate) = formula.as_aggregate() {
        return table(
            &definition::written_out(aggregate, formula.operands()),
            interactions,
        );
    }
    let size = 1usize << interactions.len();
    let mut values = vec![3; size];
    if formula.is_interaction() {
        let each: Vec<_> = interactions
            .iter()
            .map(|i| bits(on_interaction(formula, i)))
            .collect();
        for mask in 1..size {
            values[mask] = values[mask & (mask - 1)] & each[mask.trailing_zeros() as usize];
        }
    } else {
        let zip = |op: fn(u8, u8) -> u8| {
            move |a: Table, b: Table| a.into_iter().zip(b).map(|(a, b)| op(a, b)).collect()
        };
        let mut operands = formula.operands().iter().map(|o| table(o, interactions));
        let first = operands.next().unwrap();
        values = match formula.op() {
            Op::Not => first
                .into_iter()
                .map(|v| [3, 1, 2, 0][v as usize])
                .collect(),
            Op::Closure => coalesce(first, values),
            Op::Coalesce => operands.fold(first, coalesce),
            Op::Or => operands.fold(first, zip(|a, b| a | b)),
            _ => operands.fold(first, zip(|a, b| a & b)),
        };
    }
    values[0] = 0;
    values
}

/// Counts covers by inclusion and exclusion, since trying each would take too long.
fn coalesce(a: Table, b: Table) -> Table {
    let sum_subsets = |counts: &mut [i32], sign: i32| {
        for bit in 0..counts.len().trailing_zeros() {
            for block in counts.chunks_mut(2 << bit) {
                let (without, with) = block.split_at_mut(1 << bit);
                for (with, without) in with.iter_mut().zip(without) {
                    *with = with.wrapping_add(without.wrapping_mul(sign));
                }
            }
        }
    };
    let mut values = vec![0; a.len()];
    for bit in 0..2 {
        let [mut a, b] = [&a, &b].map(|side| {
            let mut counts: Vec<_> = side.iter().map(|v| i32::from(v >> bit & 1)).collect();
            counts[0] = 0;
            sum_subsets(&mut counts, 1);
            counts
        });
        a.iter_mut()
            .zip(b)
            .for_each(|(a, b)| *a = a.wrapping_mul(b));
        sum_subsets(&mut a, -1);
        for (value, covers) in values.iter_mut().zip(a) {
            *value |= u8::from(covers != 0) << bit;
        }
    }
    values
}

/// The most ports for which a table stays small.
pub(crate) fn max_ports(algebra: Algebra) -> u32 {
    if algebra.class() == Algebra::Boolean {
        3
    } else {
        2
    }
}

#[test]
fn tables_agree_with_the_definition() {
    for (seed, mut rng) in cases(200) {
        let formula = random::formula(&mut rng, 3, 3);
        let interactions = random::interactions(&mut rng, Algebra::Four, 3, 4);
        let plain = definition::on_subsets(&formula, &interactions);
        let plain: Vec<_> = plain.into_iter().map(bits).collect();
        assert_eq!(
            table(&formula, &interactions)[1..],
            plain[1..],
            "seed {seed}"
        );
    }
}
