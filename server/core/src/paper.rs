//! The paper's construction of a normal form, and the laws that it rests on.
//!
//! It follows the paper's induction and takes no short cut that would change the result. So unlike
//! the canonical form, equivalent formulas may get different forms.

mod configurations;
mod count;
mod interactions;
mod laws;
mod pattern;
mod trace;

pub use count::multiplied_out;
pub use laws::{Family, LAWS, Law};
pub use pattern::{Connective, Pattern};
pub use trace::{Stage, Step};

use configurations::Construction;
use trace::Trace;

use crate::meter::Meter;
use crate::{Budget, Form, Formula, Logic, Undecided};

/// The form that Steps 1 and 2 give for the class of `logic`'s algebra.
///
/// Each level is sorted and has no repetition, so `==` on two forms is the comparison of nested
/// sets in Algorithm 1. Equal forms prove equivalence; different forms prove nothing.
pub fn normalize(formula: &Formula, logic: Logic, budget: &Budget) -> Result<Form, Undecided> {
    Meter::run(budget, |meter| {
        Construction::new(logic, meter, &Trace::silent(meter)).form(&formula.unrolled(meter)?)
    })
    .map_err(|stop| stop.reason(budget))
}

/// The steps that lead to [`normalize`]'s form, innermost formulas first. A subformula that occurs
/// twice is derived once, and operands are reordered and regrouped without a step.
pub fn derive(formula: &Formula, logic: Logic, budget: &Budget) -> Result<Vec<Step>, Undecided> {
    Meter::run(budget, |meter| {
        let trace = Trace::recording(meter);
        Construction::new(logic, meter, &trace).sum(&formula.unrolled(meter)?)?;
        Ok(trace.into_steps())
    })
    .map_err(|stop| stop.reason(budget))
}
