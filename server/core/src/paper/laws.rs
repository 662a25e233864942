//! The one table of laws, which derivations cite and single-step edits apply.
//!
//! `a` and `b` stand for interaction formulas, `F` and `G` for any formulas, and `..` for more
//! operands like the one before it. Binary operators are associative and commutative.

use super::Pattern;
use crate::Algebra::{self, Boolean, DeMorgan, Kleene};

/// An equivalence.
#[derive(Debug, PartialEq, Eq)]
pub struct Law {
    pub name: &'static str,
    pub left: &'static str,
    pub right: &'static str,
    /// The widest class in which it holds.
    pub class: Algebra,
    pub family: Family,
}

/// What a law does, read from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Duality,
    Involution,
    Distribution,
    Absorption,
    Idempotence,
    Closure,
    Constant,
    Coalescing,
    Complementation,
}

impl Law {
    /// The left and the right side. A test checks that every law has them.
    pub fn patterns(&self) -> Option<(Pattern, Pattern)> {
        Some((Pattern::parse(self.left)?, Pattern::parse(self.right)?))
    }
}

macro_rules! laws {
    ($($family:ident {
        $($id:ident $name:literal in $class:ident: $left:literal => $right:literal;)*
    })*) => {
        $($(pub(super) static $id: &Law = &Law {
            name: $name,
            left: $left,
            right: $right,
            class: $class,
            family: Family::$family,
        };)*)*

        /// Every law.
        pub static LAWS: &[&Law] = &[$($($id,)*)*];
    };
}

laws! {
    Duality {
        DE_MORGAN_ANY "de-morgan-any" in DeMorgan: "!(a | ..)" => "!a & ..";
        DE_MORGAN_ALL "de-morgan-all" in DeMorgan: "!(a & ..)" => "!a | ..";
        DE_MORGAN_OR "de-morgan-or" in DeMorgan: "not (F or ..)" => "not F and ..";
        DE_MORGAN_AND "de-morgan-and" in DeMorgan: "not (F and ..)" => "not F or ..";
    }
    Involution {
        DOUBLE_COMPLEMENT "double-complement" in DeMorgan: "!!a" => "a";
        DOUBLE_NEGATION "double-negation" in DeMorgan: "not not F" => "F";
    }
    Distribution {
        DISTRIBUTE_ALL_ANY "distribute-all-any" in DeMorgan: "a & (b | ..)" => "(a & b) | ..";
        DISTRIBUTE_AND_OR "distribute-and-or" in DeMorgan: "F and (G or ..)" => "(F and G) or ..";
        DISTRIBUTE_COALESCE_OR "distribute-coalesce-or" in DeMorgan: "F + (G or ..)" => "(F + G) or ..";
        DISTRIBUTE_AND_COALESCE "distribute-and-coalesce" in DeMorgan: "a and (F + ..)" => "(a and F) + ..";
    }
    Absorption {
        ABSORB_ANY "absorb-any" in DeMorgan: "a | (a & b)" => "a";
        ABSORB_ALL "absorb-all" in DeMorgan: "a & (a | b)" => "a";
        ABSORB_OR "absorb-or" in DeMorgan: "F or (F and G)" => "F";
        ABSORB_AND "absorb-and" in DeMorgan: "F and (F or G)" => "F";
    }
    Idempotence {
        IDEMPOTENT_ANY "idempotent-any" in DeMorgan: "a | a" => "a";
        IDEMPOTENT_ALL "idempotent-all" in DeMorgan: "a & a" => "a";
        IDEMPOTENT_OR "idempotent-or" in DeMorgan: "F or F" => "F";
        IDEMPOTENT_AND "idempotent-and" in DeMorgan: "F and F" => "F";
        IDEMPOTENT_COALESCE "idempotent-coalesce" in DeMorgan: "a + a" => "a";
    }
    Closure {
        CLOSURE "closure" in DeMorgan: "~F" => "F + true";
    }
    Constant {
        COMPLEMENT_TRUE "complement-true" in DeMorgan: "!true" => "false";
        COMPLEMENT_FALSE "complement-false" in DeMorgan: "!false" => "true";
        NOT_TRUE "not-true" in DeMorgan: "not true" => "false";
        NOT_FALSE "not-false" in DeMorgan: "not false" => "true";
        ANY_TRUE "any-true" in DeMorgan: "a | true" => "true";
        ANY_FALSE "any-false" in DeMorgan: "a | false" => "a";
        ALL_TRUE "all-true" in DeMorgan: "a & true" => "a";
        ALL_FALSE "all-false" in DeMorgan: "a & false" => "false";
        OR_TRUE "or-true" in DeMorgan: "F or true" => "true";
        OR_FALSE "or-false" in DeMorgan: "F or false" => "F";
        AND_TRUE "and-true" in DeMorgan: "F and true" => "F";
        AND_FALSE "and-false" in DeMorgan: "F and false" => "false";
        COALESCE_FALSE "coalesce-false" in DeMorgan: "F + false" => "false";
    }
    Coalescing {
        NEGATE_COALESCING "negate-coalescing" in DeMorgan: "not (a + ..)" => "(!a or ..) or ~(!a & ..)";
        CONJOIN_COALESCINGS "conjoin-coalescings" in DeMorgan:
            "(a + ..) and (b + ..)" => "~((a + ..) + (b + ..)) and ((a & b) | ..)";
    }
    Complementation {
        KLEENE "kleene" in Kleene: "a & !a" => "a & !a & (b | !b)";
        CONTRADICTION_ALL "contradiction-all" in Boolean: "a & !a" => "false";
        CONTRADICTION_AND "contradiction-and" in Boolean: "F and not F" => "false";
        EXCLUDED_MIDDLE_ANY "excluded-middle-any" in Boolean: "a | !a" => "true";
        EXCLUDED_MIDDLE_OR "excluded-middle-or" in Boolean: "F or not F" => "true";
        CONTRADICTION_CLOSURE "contradiction-closure" in Boolean: "~a and !a" => "false";
    }
    // The construction cites none of the rest. They stand last so that the others keep their places.
    Constant {
        CLOSURE_TRUE "closure-true" in DeMorgan: "~true" => "true";
        CLOSURE_FALSE "closure-false" in DeMorgan: "~false" => "false";
    }
    Distribution {
        DISTRIBUTE_ANY_ALL "distribute-any-all" in DeMorgan: "a | (b & ..)" => "(a | b) & ..";
    }
    Idempotence {
        IDEMPOTENT_CLOSURE "idempotent-closure" in DeMorgan: "~~F" => "~F";
    }
    Coalescing {
        COALESCE_CLOSURE "coalesce-closure" in DeMorgan: "F + ~G" => "~(F + G)";
        ALL_AS_AND "all-as-and" in DeMorgan: "a & b" => "a and b";
        ANY_AS_OR "any-as-or" in DeMorgan: "a | b" => "a or b or (a + b)";
        NEGATE_INTERACTION "negate-interaction" in DeMorgan: "not a" => "~!a";
        NEGATE_CLOSURE "negate-closure" in DeMorgan: "not ~a" => "!a";
        CONJOIN_CLOSURES "conjoin-closures" in DeMorgan: "~F and .." => "~(F + ..)";
        DISJOIN_CLOSURES "disjoin-closures" in DeMorgan: "~a or .." => "~(a | ..)";
        CLOSURE_OR "closure-or" in DeMorgan: "~(F or ..)" => "~F or ..";
        COALESCING_AS_CLOSURES "coalescing-as-closures" in DeMorgan: "a + .." => "(~a and ..) and (a | ..)";
    }
}
