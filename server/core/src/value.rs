//! The exact value of a formula on a configuration.
//!
//! Whether the value reaches a threshold is a classical question about bit sets, linear in the
//! number of interactions. Two thresholds give a value in `four`, and bisection gives a decimal.

use crate::degree::{UNIT, Value};
use crate::meter::{Meter, Work};
use crate::sets::{Rows, Set, Threshold};
use crate::solver::Solver;
use crate::{Budget, Configuration, Degree, Formula, Undecided};

pub fn evaluate(
    formula: &Formula,
    configuration: &Configuration,
    budget: &Budget,
) -> Result<Degree, Undecided> {
    value(formula, configuration, budget).map_err(|stop| stop.reason(budget))
}

pub(crate) fn value(
    formula: &Formula,
    configuration: &Configuration,
    budget: &Budget,
) -> Work<Degree> {
    let reaches = |threshold| {
        Meter::run(budget, |meter| {
            let rows = Rows::new(configuration.interactions(), Threshold(threshold), meter)?;
            let mut solver = Solver::new(rows, Set::FULL);
            let prop = solver.prop(formula)?;
            solver.settle(prop, Set::FULL)
        })
    };
    if configuration.has_symbols() {
        return Ok(match (reaches(Degree::U)?, reaches(Degree::W)?) {
            (false, false) => Degree::ZERO,
            (true, false) => Degree::U,
            (false, true) => Degree::W,
            (true, true) => Degree::ONE,
        });
    }
    let (mut low, mut high) = (0, UNIT);
    while low < high {
        let middle = low + (high - low).div_ceil(2);
        let (below, above) = Meter::run(budget, |meter| neighbours(configuration, middle, meter))?;
        if reaches(Degree::number(above))? {
            low = above;
        } else {
            high = below;
        }
    }
    Ok(Degree::number(low))
}

/// The value is 0, 1, a degree of the configuration or the complement of one. These are the
/// nearest of them below `middle`, and from `middle` on.
fn neighbours(configuration: &Configuration, middle: u128, meter: &Meter) -> Work<(u128, u128)> {
    let (mut below, mut above) = (0, UNIT);
    for interaction in configuration.interactions() {
        meter.spend(1 + interaction.degrees().len() / 8)?;
        for (_, degree) in interaction.degrees() {
            let Value::Number(units) = degree.value() else {
                continue;
            };
            for candidate in [units, UNIT - units] {
                let is_below = candidate < middle;
                below = below.max(if is_below { candidate } else { 0 });
                above = above.min(if is_below { UNIT } else { candidate });
            }
        }
    }
    Ok((below, above))
}
