//! Splits a range into aligned runs. Many ranges share these, so each costs a logarithm of its length.

use std::ops::Range;

/// The `2^level` places from `index * 2^level` on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Run {
    pub(super) level: usize,
    pub(super) index: usize,
}

/// The fewest runs that make up the range, in order.
pub(super) fn runs(Range { mut start, end }: Range<usize>) -> impl Iterator<Item = Run> {
    std::iter::from_fn(move || {
        let level = start.trailing_zeros().min((end - start).checked_ilog2()?) as usize;
        let index = start >> level;
        start += 1 << level;
        Some(Run { level, index })
    })
}
