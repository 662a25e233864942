//! Gives one statement its meaning.
//!
//! The result is a function of a [`Unit`] alone, so it is kept for as long as the unit stays equal. A
//! statement that has an error, or uses one that has, means nothing: it gets no formula and causes no
//! further error.

mod aggregates;
mod binders;
mod configuration;
mod cost;
mod expand;
mod index;
mod levels;
mod loading;
mod meaning;
mod pruning;
mod shapes;
mod statement;
mod subsets;
mod traps;
mod value;

pub(crate) use aggregates::Aggregation;
pub(crate) use cost::Total;
pub(crate) use expand::{Expander, Frame, joined, prefixed};
pub(crate) use loading::Unknown;
pub(crate) use meaning::{Family, Loaded, Meaning, Sort, Symbols, Template, Unit, Visible};
pub(crate) use pruning::Pruning;
pub(crate) use shapes::levels_fit;
pub use statement::Claim;
pub(crate) use statement::{Checked, Product, algebra_named, check};
pub(crate) use value::{Element, Set, Value};

use std::ops::Range;

use crate::data::Flaw;
use crate::diagnostic::Diagnostic;
use crate::syntax::Name;

/// A diagnostic whose ranges count from the start of its statement.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) diagnostic: Diagnostic,
    /// For a call that fails: the definition in which it does, and the place in that statement.
    pub(crate) origin: Option<(Name, Range<usize>)>,
    /// The places in a loaded file that cause it.
    pub(crate) flaws: Vec<Flaw>,
    /// What records name, and ports have no index for.
    pub(crate) unknown: Vec<Unknown>,
}

impl From<Diagnostic> for Problem {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic,
            origin: None,
            flaws: Vec::new(),
            unknown: Vec::new(),
        }
    }
}

/// Why an expansion ended early.
#[derive(Debug)]
pub(crate) enum Halt {
    Problem(Box<Problem>),
    /// Something that it uses has an error, which is reported there.
    Broken,
    OutOfSteps,
    Cancelled,
}

impl From<Diagnostic> for Halt {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Problem(Box::new(diagnostic.into()))
    }
}
