//! The shape of a normal form: `or` of `+` of `|` of `&` of literals.

use crate::{Formula, Port};

/// A port or its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub port: Port,
    pub negated: bool,
}

/// An `&` of literals, in order; `true` if there are none.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial {
    pub literals: Vec<Literal>,
}

/// An `|` of monomials.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part {
    pub monomials: Vec<Monomial>,
}

/// A `+` of parts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    pub parts: Vec<Part>,
}

/// An `or` of terms; `false` if there are none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Form {
    pub terms: Vec<Term>,
}

impl Literal {
    fn to_formula(self) -> Formula {
        let port = Formula::port(self.port);
        if self.negated {
            Formula::complement(port)
        } else {
            port
        }
    }
}

impl Monomial {
    pub(crate) fn to_formula(&self) -> Formula {
        Formula::and(self.literals.iter().map(|l| l.to_formula()).collect())
    }
}

impl Part {
    pub(crate) fn literal_count(&self) -> usize {
        self.monomials.iter().map(|m| m.literals.len()).sum()
    }

    fn to_formula(&self) -> Formula {
        Formula::any(self.monomials.iter().map(Monomial::to_formula).collect())
    }
}

impl Term {
    pub(crate) fn literal_count(&self) -> usize {
        self.parts.iter().map(Part::literal_count).sum()
    }

    fn to_formula(&self) -> Formula {
        Formula::coalesce(self.parts.iter().map(Part::to_formula).collect())
    }
}

impl Form {
    /// Its value, if it is `true` or `false`.
    pub fn as_constant(&self) -> Option<bool> {
        (self.literal_count() == 0).then_some(!self.terms.is_empty())
    }

    /// Whether it has neither `or` nor `+`.
    pub fn is_interaction(&self) -> bool {
        self.terms.len() <= 1 && self.terms.iter().all(|term| term.parts.len() == 1)
    }

    pub fn literal_count(&self) -> usize {
        self.terms.iter().map(Term::literal_count).sum()
    }

    pub fn to_formula(&self) -> Formula {
        Formula::or(self.terms.iter().map(Term::to_formula).collect())
    }
}
