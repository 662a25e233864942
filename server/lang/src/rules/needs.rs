//! The one statement of what an operator needs of its operands. The guards and the evaluator both follow
//! it, so a guard cannot pass over an operand that the evaluator would have counted.

use crate::elaborate::{Halt, Quantifier, count_offsets};
use crate::syntax::{Id, Join};

/// What must be true of the operands for an operator to be true. With degrees, the operator has at least some
/// degree exactly when this is true of the operands that have at least that degree.
#[derive(Clone, Copy)]
pub(super) enum Needs {
    All,
    Any,
    /// At least `fewest` of them hold, and fewer than `too_many`.
    Count {
        fewest: Option<Bound>,
        too_many: Option<Bound>,
    },
    /// Those that hold form a path between these ends.
    Path([Id; 2]),
    /// Those that hold form no cycle.
    NoCycle,
}

/// The number that a count is written with, plus an offset.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub(super) number: Id,
    pub(super) offset: i64,
}

impl Needs {
    /// `is_on_row` tells whether the operator is evaluated on a single interaction.
    pub(super) fn of(quantifier: Quantifier, is_on_row: bool) -> Result<Self, Halt> {
        Ok(match quantifier {
            Quantifier::Join(join) if needs_all(join, is_on_row) => Self::All,
            Quantifier::Join(_) => Self::Any,
            Quantifier::Count(aggregator, number) => {
                let bound = |offset: Option<i64>| offset.map(|offset| Bound { number, offset });
                let [fewest, too_many] = count_offsets(aggregator)?.map(bound);
                Self::Count { fewest, too_many }
            }
            Quantifier::Path(ends) => Self::Path(ends),
            Quantifier::Acyclic => Self::NoCycle,
        })
    }
}

/// Whether a chain needs all its operands. Otherwise any one of them is enough.
///
/// A `+` needs each operand to hold on some part of the configuration. It also needs each interaction to
/// fit into some operand, and that is what is asked of it on a single interaction.
pub(super) fn needs_all(join: Join, is_on_row: bool) -> bool {
    let properties = join.properties();
    properties.absorbing == Some(false) && !(properties.takes_parts && is_on_row)
}

/// The two ways in which an operand can change the value of an operator.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Deviation {
    AboveZero,
    BelowOne,
}

impl Deviation {
    /// An operand differs from 1 if it is below 1, and from 0 if it is above 0.
    pub(super) fn away_from(value: bool) -> Self {
        match value {
            true => Self::BelowOne,
            false => Self::AboveZero,
        }
    }

    /// A negation is above 0 exactly where its operand is below 1, and the other way round.
    pub(super) fn flipped(self) -> Self {
        Self::away_from(self == Self::AboveZero)
    }
}
