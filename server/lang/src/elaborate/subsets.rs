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

/// The subsets of some sizes, in the order of the binary numbers that have their bits.
pub(super) struct Subsets {
    /// The runs that are not used up. Each stands at a subset that has not been given yet.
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

/// The subsets of a range of sizes, in the order of the binary numbers that have their bits.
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
        // Adds 1, or the lowest bit if there is no room for one more.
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
