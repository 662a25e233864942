//! The only caller of core's solvers.

mod allowance;
mod prefilter;
mod queries;
mod solver;

pub use allowance::{Allowance, Quota};
pub use prefilter::may_be_equivalent;
pub use queries::{
    Decide, Differ, Evaluate, Fingerprint, Holds, IdleOperand, Normalize, PaperForm, Query, Shorten,
};
pub use solver::{Effort, Solver};
