//! The only caller of core's solvers.

mod allowance;
pub mod budgets;
mod prefilter;
mod queries;
mod solver;

pub use allowance::Allowance;
pub use prefilter::may_be_equivalent;
pub use queries::{
    Decide, Derive, Differ, Evaluate, Explain, Fingerprint, Holds, IdleOperand, Normalize,
    PaperForm, Query, Shorten, Shortfall,
};
pub use solver::{Effort, Solver, Uncached};
