//! An explanation of a value or a counterexample, as plain data.

use fpcl_core::{Degree, Port};

/// Why a formula has its value on a configuration.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    /// A few sentences for people, the most telling first.
    pub lines: Vec<String>,
    /// Every value but 0 and 1 has a limit, and so has a 0 that one port causes.
    pub limit: Option<LimitingPort>,
    /// If several ports must improve together, the one of `lines` that names them.
    pub remedy: Option<String>,
    pub facts: Vec<Fact>,
    /// This is false if some facts were left out of `facts`.
    pub is_complete: bool,
    /// For a counterexample, this names the side that is explained: `left` or `right`.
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
    /// This tells whether the value is the complement of the degree.
    pub complemented: bool,
    /// This names the part of the formula that the interaction plays with this port.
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
    /// Only the first few interactions are listed, as indices into the configuration.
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
