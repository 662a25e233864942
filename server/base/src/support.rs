//! What every stage needs: cancellation, deep recursion, locks and lists.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fpcl_core::Cancel;

/// The caller raised its `Cancel` flag before the analysis ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the analysis was cancelled")]
pub struct Cancelled;

impl Cancelled {
    pub fn check(cancel: &Cancel) -> Result<(), Self> {
        (!cancel.is_cancelled()).then_some(()).ok_or(Self)
    }
}

thread_local! {
    static GROWN_STACK: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Runs one level of a recursion whose depth the input decides.
#[inline(always)]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 128 << 10;
    const SEGMENT: usize = 4 << 20;
    if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) {
        return level();
    }
    let before = GROWN_STACK.replace(grown_stack() + SEGMENT);
    let result = stacker::grow(SEGMENT, level);
    GROWN_STACK.set(before);
    result
}

/// The bytes that [`deeper`] has added to this thread's stack for the levels that are running.
pub fn grown_stack() -> usize {
    GROWN_STACK.get()
}

/// Every mutex here guards a cache of finished results, which a panic elsewhere leaves valid.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn separated(items: impl IntoIterator<Item: Into<String>>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(Into::into)).join(separator)
}

/// Measures the common prefix of two sequences, by adding up the `size` of its items.
pub fn shared<I: Iterator<Item: PartialEq>>(a: I, b: I, size: impl Fn(I::Item) -> usize) -> usize {
    let equal = a.zip(b).take_while(|(a, b)| a == b);
    equal.map(|(item, _)| size(item)).sum()
}

/// A field that takes no part in derived comparisons, such as a cache.
#[derive(Clone, Debug, Default)]
pub struct Ignored<T>(pub T);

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

/// A shared value that equals only itself, so that comparing and hashing it take no time.
pub struct Same<T>(pub Arc<T>);

impl<T> Clone for Same<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Same<T> {}

impl<T> Hash for Same<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

/// Whether a whole text fits a pattern, in which `*` stands for any text.
pub fn fits_pattern(text: &str, pattern: &str) -> bool {
    let mut pieces = pattern.split('*');
    let (Some(first), Some(last)) = (pieces.next(), pieces.next_back()) else {
        return text == pattern;
    };
    // The earliest place of each piece leaves the most room for the later ones.
    (text.strip_prefix(first))
        .and_then(|rest| rest.strip_suffix(last))
        .and_then(|inside| pieces.try_fold(inside, |rest, it| Some(rest.split_once(it)?.1)))
        .is_some()
}

/// Whether a character may stand in a name after the first. The names of fields follow this rule too.
pub fn continues_name(c: char) -> bool {
    unicode_ident::is_xid_continue(c) || matches!(c, '\'' | '₀'..='₉')
}

/// Adds primes to a name until it is not taken.
pub fn primed(name: &str, mut is_taken: impl FnMut(&str) -> bool) -> String {
    let mut name = name.to_owned();
    while is_taken(&name) {
        name.push('\'');
    }
    name
}
