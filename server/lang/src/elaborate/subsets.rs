//! Binders over subsets, without writing out more of the subsets than needed.

mod sizes;
mod sums;

use std::ops::RangeInclusive;
use std::sync::Arc;

pub(crate) use self::sums::over_any_subset;
use super::interpreter::{Frame, Interpreter};
use super::{Halt, Set};
use crate::limits::{self, InputLimit};
use crate::syntax::Id;

/// Lists the subsets of some sizes. A subset is read as a binary number with a bit for each of its elements,
/// and they come in the order of those numbers.
pub(super) struct Subsets {
    /// There is a run for each range of sizes that still has subsets, and it holds the next of them.
    runs: Vec<Run>,
}

impl Subsets {
    /// The places of the next subset's elements, highest first.
    pub(super) fn next(&mut self) -> Option<Vec<usize>> {
        let first = (0..self.runs.len()).min_by_key(|&it| &self.runs[it].places)?;
        let places = self.runs[first].places.clone();
        if !self.runs[first].advance() {
            self.runs.remove(first);
        }
        Some(places)
    }
}

/// Lists the subsets whose sizes lie in one range, in the same order as [`Subsets`].
struct Run {
    count: usize,
    sizes: RangeInclusive<usize>,
    /// The places of the last subset's elements, highest first.
    places: Vec<usize>,
}

impl Run {
    /// Moves on to the next subset, and tells whether there is one.
    fn advance(&mut self) -> bool {
        let (fewest, most) = (*self.sizes.start(), *self.sizes.end());
        // This adds 1 to the binary number. If the subset has the largest size, that could only give larger
        // ones, so its lowest bit is added instead.
        let is_full = self.places.len() == most;
        let mut carry = self.places.last().copied().filter(|_| is_full).unwrap_or(0);
        while self.places.pop_if(|place| *place == carry).is_some() {
            carry += 1;
        }
        self.places.push(carry);
        if let Some(missing) = fewest.checked_sub(self.places.len()) {
            let unused = (0..).filter(|place| *place != carry);
            self.places.extend(unused.take(missing));
            self.places.sort_unstable_by(|a, b| b.cmp(a));
        }
        self.places[0] < self.count
    }
}

impl Interpreter<'_> {
    /// The subsets of a set that a binder has to visit.
    pub(super) fn subsets(
        &mut self,
        frame: Frame,
        binder: Id,
        set: &Arc<Set>,
    ) -> Result<Subsets, Halt> {
        let count = set.len();
        let sizes = self.sizes(frame, frame.tree().binder(binder), set)?;
        if sizes.exceed(limits::EXPANSION_STEPS) {
            let mut diagnostic = InputLimit::ExpansionSteps.exceeded(frame.tree().range_of(binder));
            diagnostic.message += &format!(": a set of {count} elements has 2^{count} − 1 subsets");
            return Err(diagnostic.into());
        }
        let run = |sizes| Run {
            count,
            sizes,
            places: Vec::new(),
        };
        let mut runs = Vec::from_iter(sizes.runs.into_iter().map(run));
        runs.retain_mut(Run::advance);
        Ok(Subsets { runs })
    }
}
