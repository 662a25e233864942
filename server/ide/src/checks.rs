//! What runs in the background: assertions, values, lints, equivalences and changes.

pub mod assertions;
mod changes;
mod checked_file;
mod claims;
mod equivalence;
mod jobs;
mod lints;
mod parametric;
mod pass;
mod premises;
mod report;
pub mod sizes;
mod vacuity;
mod verdicts;

pub use changes::{Baseline, Changed, Since};
pub use checked_file::CheckedFile;
pub use claims::{ClaimState, Status, decide_comparison};
pub use equivalence::{Equivalence, Equivalent};
pub use jobs::{Job, JobKind, jobs};
pub use lints::EarlierLints;
pub use pass::PassResults;
pub use premises::needs;
pub use report::{AssertionReport, EvaluationReport, Outcome, Report, report};
pub use verdicts::Verdicts;
