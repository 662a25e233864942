//! The algebras that a statement can be made in.

use std::fmt;

/// A class of De Morgan algebras, or a single one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Algebra {
    /// Every De Morgan algebra.
    DeMorgan,
    /// Every Kleene algebra.
    Kleene,
    /// Every Boolean algebra.
    Boolean,
    /// The unit interval with max, min and 1 − x.
    Fuzzy,
    /// {0, u, w, 1}.
    Four,
    /// {0, u, 1}.
    Three,
    /// {0, 1}.
    Two,
}

impl Algebra {
    pub const ALL: [Self; 7] = [
        Self::DeMorgan,
        Self::Kleene,
        Self::Boolean,
        Self::Fuzzy,
        Self::Four,
        Self::Three,
        Self::Two,
    ];

    /// What holds in one class holds in those after it.
    pub const CLASSES: [Self; 3] = [Self::DeMorgan, Self::Kleene, Self::Boolean];

    /// The spelling in files, flags and JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::DeMorgan => "demorgan",
            Self::Kleene => "kleene",
            Self::Boolean => "boolean",
            Self::Fuzzy => "fuzzy",
            Self::Four => "four",
            Self::Three => "three",
            Self::Two => "two",
        }
    }

    /// The spelling in headings.
    pub fn title(self) -> &'static str {
        match self {
            Self::DeMorgan => "De Morgan",
            Self::Kleene => "Kleene",
            Self::Boolean => "Boolean",
            Self::Fuzzy => "Fuzzy",
            Self::Four => "Four",
            Self::Three => "Three",
            Self::Two => "Two",
        }
    }

    /// Reads a name in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|algebra| algebra.name().eq_ignore_ascii_case(name))
    }

    /// The smallest class that the algebra belongs to.
    pub fn class(self) -> Self {
        match self {
            Self::DeMorgan | Self::Four => Self::DeMorgan,
            Self::Kleene | Self::Fuzzy | Self::Three => Self::Kleene,
            Self::Boolean | Self::Two => Self::Boolean,
        }
    }

    /// Whether an interaction can stand in for one whose ports are all 0.
    pub(crate) fn admits_idle(self) -> bool {
        !matches!(self, Self::Four | Self::Three | Self::Two)
    }
}

impl fmt::Display for Algebra {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// An algebra and a number of ports: together they fix which configurations exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Logic {
    pub algebra: Algebra,
    /// The ports are `Port(0)` to `Port(ports - 1)`.
    pub ports: u32,
}
