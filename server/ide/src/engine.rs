//! The only caller of core's solvers.

mod allowance;
mod breaches;
pub mod budgets;
mod prefilter;
mod queries;
mod redundant;
mod solver;
mod values;

pub use allowance::Allowance;
pub use breaches::{Breach, Cause, FIRST_BREACHES, Found};
pub use prefilter::may_be_equivalent;
pub use queries::{
    Breaches, Decide, Derive, Differ, Evaluate, Explain, Fingerprint, FormulaOn, Holds,
    IdleSummand, Labels, Normalize, PaperForm, Query, Shorten, Shortfall,
};
pub use redundant::Redundant;
pub use solver::{Effort, Solver, Uncached};
