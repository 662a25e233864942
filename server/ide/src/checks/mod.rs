//! What runs in the background: assertions, values, lints and equivalences.

pub mod assertions;
pub mod claims;
mod equivalence;
mod jobs;
mod lints;
mod report;
mod verdicts;

pub use claims::{ClaimState, Status};
pub use equivalence::{Equivalence, Equivalent};
pub use jobs::{PassResults, Question, QuestionKind};
pub use lints::EarlierLints;
pub use report::{AssertionReport, EvaluationReport, Outcome, Report};
pub use verdicts::Verdicts;
