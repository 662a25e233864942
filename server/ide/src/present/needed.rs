//! The operands of an `and` that conflict, or that a proof needs.

use super::{counted, datum, inline_code, some_of};

/// Some operands of an `and` that are enough for what is said of it.
#[derive(Clone, Debug, PartialEq)]
pub struct NeededOperands {
    /// Each operand is given as it is written, on one line.
    pub operands: Vec<String>,
    /// The whole `and` has this many operands.
    pub out_of: usize,
    /// This is true if no operand can be dropped, and false if the budget ended before that was
    /// settled.
    pub is_least: bool,
}

impl NeededOperands {
    pub(crate) fn names(&self) -> String {
        some_of(self.operands.iter().map(|it| inline_code(&datum(it))))
    }

    /// Says in a clause which operands an assertion that holds has needed.
    pub fn as_proof(&self) -> String {
        let (names, all) = (self.names(), counted(self.out_of, "operand"));
        match (self.operands.len(), self.is_least) {
            (0, _) => format!("it needs none of the {all}, since the other side is always true"),
            (2, true) if self.out_of == 2 => "it needs both operands".to_owned(),
            (count, true) if count == self.out_of => format!("it needs all {all}"),
            (count, false) if count == self.out_of => {
                format!("the budget ran out before any of the {all} could be left out")
            }
            (_, true) => format!("of the {all}, it needs only {names}"),
            (_, false) => format!("of the {all}, it needs at most {names}; the budget ran out"),
        }
    }
}
