//! Gives one statement its meaning.
//!
//! The result is a function of a [`Unit`] alone, so it is kept for as long as the unit stays equal. A
//! statement that has an error, or uses one that has, means nothing: it gets no formula and causes no
//! further error.

mod aggregates;
mod arguments;
mod binders;
mod condition;
mod configuration;
mod cost;
mod expand;
mod free;
mod index;
mod interpreter;
mod levels;
mod loading;
pub(crate) mod lookup;
mod meaning;
mod meter;
mod parts;
mod properties;
mod ranges;
mod sets;
mod shapes;
mod statement;
mod subsets;
mod symbol;
mod term;
mod value;

pub(crate) use aggregates::{Aggregation, count_offsets};
pub(crate) use arguments::Callee;
pub(crate) use binders::{Bind, Flow, GO_ON, pinned_element, stop_if};
pub(crate) use condition::{Condition, ConditionView, Relation, Test};
pub(crate) use cost::Total;
pub(crate) use expand::{Expand, OPERATOR_STEPS, SharedFormulas, joined};
pub(crate) use index::fits;
pub(crate) use interpreter::{Client, Frame, Interpreter, Local, Occurrence, Passing, View};
pub(crate) use levels::parenthesized;
pub(crate) use loading::Unknown;
pub(crate) use meaning::{
    AS_WRITTEN, Definition, Family, Loaded, Meaning, Override, Shown, Symbols, Unit, Visible,
};
pub(crate) use meter::Held;
pub use parts::{Part, Rule};
pub(crate) use properties::{Properties, Slope};
pub(crate) use sets::Set;
pub(crate) use shapes::levels_fit;
pub use statement::Claim;
pub(crate) use statement::{Checked, Product, algebra_named, check, expanded_in_full};
pub(crate) use subsets::over_any_subset;
pub(crate) use term::{Quantifier, TermId};
pub(crate) use value::{Element, Value};

use std::ops::Range;

use fpcl_core::Undecided;

use crate::data::Flaw;
use crate::diagnostic::Diagnostic;
use crate::syntax::Name;

/// A diagnostic whose ranges count from the start of its statement.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) diagnostic: Diagnostic,
    pub(crate) in_definition: Option<InDefinition>,
    /// The places in a loaded file that cause it.
    pub(crate) flaws: Vec<Flaw>,
    /// The elements that loaded records or an index name, but that the index sets of the ports lack.
    pub(crate) unknown: Vec<Unknown>,
}

/// The place in a definition at which a call fails.
#[derive(Clone, Debug)]
pub(crate) struct InDefinition {
    pub(crate) name: Name,
    /// The address of the definition's tree, since a file may hide a name of the library.
    pub(crate) tree: usize,
    pub(crate) range: Range<usize>,
}

impl From<Diagnostic> for Problem {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic,
            in_definition: None,
            flaws: Vec::new(),
            unknown: Vec::new(),
        }
    }
}

/// Why the interpreter ended early.
#[derive(Debug)]
pub(crate) enum Halt {
    Problem(Box<Problem>),
    /// Something that it uses has an error, which is reported there.
    Broken,
    /// A value is needed for a variable that is left open.
    Unknown,
    OutOfSteps,
    /// The budget of a question ran out.
    Undecided(Box<Undecided>),
    Cancelled,
}

impl Halt {
    /// Passes on only what ends all work, and gives `None` for a failure of this one attempt.
    pub(crate) fn tolerated<T>(result: Result<T, Self>) -> Result<Option<T>, Self> {
        match result {
            Err(Self::Problem(_) | Self::Broken) => Ok(None),
            result => Self::unless_unknown(result),
        }
    }

    pub(crate) fn unless_unknown<T>(result: Result<T, Self>) -> Result<Option<T>, Self> {
        match result {
            Err(Self::Unknown) => Ok(None),
            result => result.map(Some),
        }
    }
}

impl From<Undecided> for Halt {
    fn from(reason: Undecided) -> Self {
        Self::Undecided(Box::new(reason))
    }
}

/// A rule is checked before it is evaluated, so any problem that evaluation still meets must be a limit.
impl From<Halt> for Undecided {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Undecided(reason) => *reason,
            Halt::Cancelled => Self::Cancelled,
            Halt::Problem(_) | Halt::Broken | Halt::Unknown | Halt::OutOfSteps => Self::TooLarge,
        }
    }
}

impl From<Diagnostic> for Halt {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Problem(Box::new(diagnostic.into()))
    }
}
