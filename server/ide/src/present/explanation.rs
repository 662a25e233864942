//! An explanation of a value or a counterexample, as plain data.

use fpcl_core::{Degree, Port};

/// Why a formula has its value on a configuration.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    /// A few sentences for people, the most telling first.
    pub lines: Vec<String>,
    /// There is one for every value but 0 and 1, and for a 0 that one port causes.
    pub limit: Option<LimitingPort>,
    pub facts: Vec<Fact>,
    /// Whether no fact was left out of `facts`.
    pub is_complete: bool,
    /// Of a counterexample, the side that is explained: `left` or `right`.
    pub side: Option<&'static str>,
}

/// The port of an interaction that a value comes from.
#[derive(Clone, Debug, PartialEq)]
pub struct LimitingPort {
    /// An index into the configuration.
    pub interaction: usize,
    pub label: Option<String>,
    pub port: Port,
    pub port_name: String,
    /// The port's own degree.
    pub degree: Degree,
    /// Whether the value is the complement of the degree.
    pub complemented: bool,
    /// The part that the interaction plays with it.
    pub role: Option<String>,
}

/// A statement about a part of the formula and some interactions.
#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    /// The spelling in JSON; `docs/reference/json.md` says what each kind states.
    pub kind: &'static str,
    pub part: String,
    /// The nearest definition around the part, other than the whole formula.
    pub within: Option<String>,
    pub bound: Bound,
    /// The first of them, as indices into the configuration.
    pub interactions: Vec<usize>,
    pub count: usize,
    pub text: String,
}

/// What a [`Fact`] says of its part's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    AtLeast(Degree),
    AtMost(Degree),
}
