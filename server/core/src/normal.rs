//! The canonical, irredundant normal form.
//!
//! Every step after [`Meaning::of`] depends only on which configurations satisfy the formula, and
//! orders things by their printed form. So equivalent formulas get the same form.

mod atoms;
mod count;
mod implicants;
mod models;
mod primes;
mod select;
mod shrink;

pub use atoms::{shorten, with_meanings};
pub use count::{count_configurations, count_interactions};
pub use implicants::{Implicants, implicants};
use models::Models;

use crate::meter::Meter;
use crate::{Budget, Form, Formula, Logic, Undecided};

/// Two formulas are equivalent in `logic` exactly when their forms are equal. No term, part,
/// monomial or literal can be deleted from a form, and it is an interaction formula if any
/// equivalent formula is.
pub fn normalize(formula: &Formula, logic: Logic, budget: &Budget) -> Result<Form, Undecided> {
    Meter::run(budget, |meter| {
        let mut models = Models::of(formula, logic, meter)?;
        let terms = models.select_terms()?;
        models.shrink(terms)
    })
    .map_err(|stop| stop.reason(budget))
}
