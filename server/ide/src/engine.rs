//! The only caller of core's solvers.

mod allowance;
mod breaches;
pub mod budgets;
mod changes;
mod clashes;
mod needed;
mod prefilter;
pub mod prover;
mod queries;
mod redundant;
mod solver;
mod vacuity;
mod values;

pub use allowance::Allowance;
pub use breaches::{Breach, Cause, FIRST_BREACHES, Found};
pub use changes::{AllowedLinks, Exceeds};
pub use clashes::{Case, Piece};
pub use needed::{Needed, Operands};
pub use prefilter::may_be_equivalent;
pub use queries::{
    Breaches, BreakingExample, Clashes, CountConfigurations, CountInteractions, Decide, Derive,
    Differ, Evaluate, Explain, Fingerprint, FormulaOn, Holds, IdleSummand, Improvements, Labels,
    ListImplicants, Normalize, PaperForm, ProveVacuous, Query, Shorten, Shortfall,
};
pub use redundant::Redundant;
pub use solver::{Effort, Solver, Uncached};
