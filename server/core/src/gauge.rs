//! Many questions about one configuration and one threshold.

use crate::meter::{Meter, Work};
use crate::sets::{Rows, Set, Threshold};
use crate::solver::Solver;
use crate::{Budget, Configuration, Degree, Formula, Undecided};

/// Tells which formulas reach a floor, and shares the work on their common parts.
pub struct Gauge<'m> {
    solver: Solver<'m, Rows<'m>>,
    meter: &'m Meter<'m>,
    budget: &'m Budget,
}

/// Runs `work` with a gauge for a floor. The floor must not be 0, and where the configuration has `u`
/// or `w`, it must be one of them.
pub fn with_gauge<T>(
    configuration: &Configuration,
    floor: Degree,
    budget: &Budget,
    work: impl FnOnce(&mut Gauge) -> Result<T, Undecided>,
) -> Result<T, Undecided> {
    let outcome = Meter::run(budget, |meter| {
        let rows = Rows::new(configuration.interactions(), Threshold(floor), meter)?;
        let solver = Solver::new(rows, Set::FULL);
        Ok(work(&mut Gauge {
            solver,
            meter,
            budget,
        }))
    });
    outcome.map_err(|stop| stop.reason(budget))?
}

impl Gauge<'_> {
    pub fn reaches(&mut self, formula: &Formula) -> Result<bool, Undecided> {
        let prop = self.solver.prop(formula);
        let holds = prop.and_then(|prop| self.solver.settle(prop, Set::FULL));
        self.answer(holds)
    }

    /// The interactions that suit no operand of the formula, so that each alone keeps it below the floor.
    pub fn misfits(&mut self, formula: &Formula) -> Result<Vec<u32>, Undecided> {
        let hull = self.solver.written_hull(formula, false);
        self.answer(hull.and_then(|hull| self.solver.sets.members(!hull)))
    }

    /// Counts the caller's own work and memory against the budget.
    pub fn charge(&self, steps: usize, bytes: usize) -> Result<(), Undecided> {
        self.answer(self.meter.spend(steps).and(self.meter.reserve(bytes)))
    }

    fn answer<T>(&self, work: Work<T>) -> Result<T, Undecided> {
        work.map_err(|stop| stop.reason(self.budget))
    }
}
