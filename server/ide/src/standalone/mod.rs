//! Answers about formulas that are given as text, for the command line.

mod construction;
mod subject;

pub use construction::{Construction, Extras, FormComparison, Sets, Step};
pub use subject::{Comparison, Direction, NormalForm, Order, Subject, budget};
