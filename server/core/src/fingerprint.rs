//! A number that equivalent formulas share: a hash of their values on fixed configurations.

use std::hash::{BuildHasher, Hasher};

use rustc_hash::{FxBuildHasher, FxHasher};

use crate::meter::{Meter, Work};
use crate::sets::{Rows, Set, Threshold};
use crate::solver::Solver;
use crate::{Algebra, Budget, Degree, Formula, Interaction, Logic, Port, Undecided};

const INTERACTIONS: u64 = 64;
const CONFIGURATIONS: u64 = 96;

/// A number that is equal for formulas that are equivalent in `logic`. The converse is only likely.
pub fn fingerprint(formula: &Formula, logic: Logic, budget: &Budget) -> Result<u64, Undecided> {
    Meter::run(budget, |meter| probe(formula, logic, meter)).map_err(|stop| stop.reason(budget))
}

fn probe<'m>(formula: &Formula, logic: Logic, meter: &'m Meter<'m>) -> Work<u64> {
    let mut hasher = FxHasher::default();
    if logic.ports == 0 {
        // Without ports there may be no configuration at all.
        return Ok(hasher.finish());
    }
    let ports = formula.ports();
    meter.spend(ports.len() * INTERACTIONS as usize)?;
    let interactions: Vec<_> = (0..INTERACTIONS)
        .map(|row| interaction(row, &ports, logic))
        .collect();
    for threshold in [Degree::U, Degree::W] {
        let rows = Rows::new(&interactions, Threshold(threshold), meter)?;
        let mut solver = Solver::new(rows, Set::FULL);
        let prop = solver.prop(formula)?;
        for index in 0..CONFIGURATIONS {
            let size = 1 + (index % 8).pow(2) / 3;
            let rows = (0..size).map(|nth| (noise(index, !nth) % INTERACTIONS) as usize);
            let set = solver.sets.subset(rows)?;
            hasher.write_u8(solver.settle(prop, set)?.into());
        }
        if logic.algebra.class() == Algebra::Boolean {
            break;
        }
    }
    Ok(hasher.finish())
}

/// A port's degree depends on the row and the port alone, so every formula sees the same
/// interaction. One port of the file is always 1, so it is not idle.
fn interaction(row: u64, ports: &[Port], logic: Logic) -> Interaction {
    let degrees: &[Degree] = match logic.algebra.class() {
        Algebra::DeMorgan => &[Degree::ONE, Degree::U, Degree::W],
        Algebra::Kleene => &[Degree::ONE, Degree::U],
        _ => &[Degree::ONE],
    };
    let count = u64::from(logic.ports);
    let active = Port((noise(row, u64::MAX) % count) as u32);
    // Half of the rows are sparse, as the links of an architecture are.
    let odds = if row.is_multiple_of(2) {
        2
    } else {
        count.max(2)
    };
    let others = ports.iter().filter_map(|&port| {
        let draw = noise(row, port.0.into());
        let degree = degrees[(draw >> 20) as usize % degrees.len()];
        draw.is_multiple_of(odds).then_some((port, degree))
    });
    Interaction::new([(active, Degree::ONE)].into_iter().chain(others))
}

fn noise(a: u64, b: u64) -> u64 {
    let first = FxBuildHasher.hash_one((a, b));
    FxBuildHasher.hash_one(first ^ first >> 32) >> 8
}
