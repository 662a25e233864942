//! What an explanation consists of.

use crate::{Degree, Formula, Port};

/// Why a formula has its value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Explanation {
    /// There is one reason, or two where the value is the join or the meet of `u` and `w`.
    pub reasons: Vec<Reason>,
    /// Where the value comes from. There is one for every value but 0 and 1, and for a 0 that
    /// one port causes.
    pub limit: Option<Limit>,
}

/// A port of an interaction, as it counts in a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Limit {
    /// An index into the configuration.
    pub interaction: usize,
    pub port: Port,
    /// The port's own degree.
    pub degree: Degree,
    /// Whether the complement of the degree counts.
    pub complemented: bool,
    /// A part that the interaction plays to just that degree.
    pub role: Option<Formula>,
}

/// Facts that bound a value from one side.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    /// What holds is at least this. What fails is at most its complement, the ceiling.
    pub floor: Degree,
    pub facts: Vec<Fact>,
    /// Whether further facts were left out.
    pub is_cut: bool,
}

/// A statement about a part of the formula and some interactions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fact {
    pub kind: FactKind,
    pub part: Formula,
    /// The nearest formulas around the part, innermost first.
    pub within: Vec<Formula>,
    pub interactions: Selection,
}

/// What a [`Fact`] states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FactKind {
    /// The part holds on the interactions.
    Plays,
    /// The part holds on the interactions, and stands under a `not`.
    Forbidden,
    /// The part fails on the interactions.
    Fails,
    /// The part fails on every subset of the interactions.
    Unmet,
    /// The part fails on every set that has one of the interactions. For the first of them, a port
    /// that is enough to make it fail.
    Misfit(Option<Limit>),
    /// The part, a coalescing, fails on every subset of `among` that has all of the interactions.
    Conflict {
        among: Selection,
        /// An operand that also fails with all of the interactions, while the other operands fail with any one.
        contested: Option<Formula>,
    },
}

/// Some of a configuration's interactions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Selection(pub(super) Box<[u64]>);

impl Selection {
    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Indices into the configuration, in order.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        let words = self.0.iter().enumerate().filter(|&(_, &word)| word != 0);
        words.flat_map(|(at, &word)| {
            let bits = (0..64).filter(move |bit| word >> bit & 1 == 1);
            bits.map(move |bit| 64 * at + bit)
        })
    }
}

impl Limit {
    /// The degree that counts.
    pub fn value(&self) -> Degree {
        match self.complemented {
            true => self.degree.complement(),
            false => self.degree,
        }
    }
}
