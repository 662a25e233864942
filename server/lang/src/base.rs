//! What every stage needs: cancellation, deep recursion, locks and lists.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// The caller raised its `Cancel` flag before the analysis ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the analysis was cancelled")]
pub struct Cancelled;

/// Runs one level of a recursion whose depth the input decides.
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level)
}

/// Every mutex here guards a cache of finished results, which a panic elsewhere leaves valid.
pub(crate) fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}

pub(crate) fn separated(items: impl IntoIterator<Item: Into<String>>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(Into::into)).join(separator)
}

/// The size of what two sequences start with.
pub(crate) fn shared<I: Iterator<Item: PartialEq>>(
    a: I,
    b: I,
    size: impl Fn(I::Item) -> usize,
) -> usize {
    let equal = a.zip(b).take_while(|(a, b)| a == b);
    equal.map(|(item, _)| size(item)).sum()
}

/// A field that takes no part in derived comparisons, such as a cache.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ignored<T>(pub(crate) T);

impl<T> PartialEq for Ignored<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Ignored<T> {}

impl<T> PartialOrd for Ignored<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Ignored<T> {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl<T> Hash for Ignored<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
