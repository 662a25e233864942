//! The parameters and variables from outside a node that it mentions. Its meaning depends on no others, so
//! they are all that a cache must compare and that a search must copy, however deep the node lies.

use itertools::Either;
use smallvec::SmallVec;

/// A longer list is not kept, since lists could then take memory by the square of the nesting.
const MOST_LISTED: usize = 64;

/// The slots of the locals from outside a node that it mentions.
#[derive(Clone)]
pub(super) enum Free {
    /// The slots, in rising order.
    Listed(SmallVec<[u32; 4]>),
    /// All slots below this one. Some of them may not be mentioned.
    Below(u32),
}

impl Free {
    /// Unites the slot that a node itself mentions with those of its children. It has `scope` slots around it.
    pub(super) fn of<'f>(
        own: Option<u32>,
        children: impl Iterator<Item = &'f Self>,
        scope: u32,
    ) -> Self {
        let mut slots = SmallVec::from_iter(own.filter(|&it| it < scope));
        for child in children {
            let Self::Listed(inner) = child else {
                return Self::Below(scope);
            };
            for &slot in inner.iter().take_while(|&&it| it < scope) {
                if let Err(place) = slots.binary_search(&slot) {
                    slots.insert(place, slot);
                }
            }
            if slots.len() > MOST_LISTED {
                return Self::Below(scope);
            }
        }
        Self::Listed(slots)
    }

    pub(super) fn slots(&self) -> impl ExactSizeIterator<Item = usize> {
        let slots = match self {
            Self::Listed(slots) => Either::Left(slots.iter().copied()),
            Self::Below(end) => Either::Right(0..*end),
        };
        slots.map(|it| it as usize)
    }
}
