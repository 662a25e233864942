//! What runs in the background: assertions, values, lints and equivalences.

pub mod assertions;
mod checked_file;
mod claims;
mod equivalence;
mod lints;
mod pass;
mod questions;
mod report;
mod verdicts;

pub use checked_file::CheckedFile;
pub use claims::{ClaimState, Status, decide_comparison};
pub use equivalence::{Equivalence, Equivalent};
pub use lints::EarlierLints;
pub use pass::PassResults;
pub use questions::{Question, QuestionKind, questions};
pub use report::{AssertionReport, EvaluationReport, Outcome, Report, report};
pub use verdicts::Verdicts;
