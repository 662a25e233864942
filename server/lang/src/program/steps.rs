//! The steps of a chain such as `assert A == B <= C`.
//!
//! Each step is a view of the statement whose sides and claim are those of that step. So the code
//! that reads a claim need not know whether it is part of a chain.

use std::ops::Range;

use super::Statement;
use crate::syntax::Comparison;

impl<'a> Statement<'a> {
    /// The steps of a chain. Any other statement is its own only step.
    pub fn steps(self) -> impl Iterator<Item = Self> + use<'a> {
        (0..self.tree().signs().len().max(1)).map(move |step| Self { step, ..self })
    }

    /// Which step of a chain this is, counted from 1. `None` if the statement is no chain.
    pub fn step_number(self) -> Option<usize> {
        self.tree().is_chain().then_some(self.step + 1)
    }

    /// The comparison between the two [sides](Self::sides), or between a value and a degree.
    pub fn comparison(self) -> Option<Comparison> {
        self.tree().comparison(self.step)
    }

    /// Where the sign of that comparison stands.
    pub fn comparison_range(self) -> Option<Range<usize>> {
        Some(self.entry().absolute(self.tree().signs().get(self.step)?))
    }

    /// The text that a verdict is about. A step of a chain reaches from its sign to the end of its
    /// right side, and any other claim is its whole statement.
    pub fn claim_range(self) -> Range<usize> {
        let tree = self.tree();
        match tree.sides_of(self.step).filter(|_| tree.is_chain()) {
            Some([_, right]) => {
                let range = tree.signs()[self.step].start..tree[right].range.end;
                self.entry().absolute(&range)
            }
            None => self.range(),
        }
    }

    /// The last step that starts at or before an offset, or else the first.
    pub(super) fn step_at(self, offset: usize) -> Self {
        let signs = self.tree().signs();
        let started = signs.partition_point(|it| self.entry().absolute(it).start <= offset);
        let step = started.saturating_sub(1);
        Self { step, ..self }
    }
}
