//! The only caller of core's solvers.

mod allowance;
mod prefilter;
mod queries;
mod solver;

pub use allowance::{Allowance, Ration};
pub use prefilter::may_be_equivalent;
pub use queries::{
    Construct, Decide, Differ, Evaluate, Fingerprint, Holds, IdleOperand, Normalize, Shorten, Task,
};
pub use solver::{Effort, Inquiry};
