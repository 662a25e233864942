//! Remembers the last few results that were worked out from one version of a text.

use std::sync::Mutex;

use fpcl_base::{Cancelled, lock};

/// Several statements or files may read one text in different ways.
const KEPT: usize = 4;

/// The result that was used last comes first.
pub(crate) struct Cache<K, V>(Mutex<Vec<(K, V)>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V: Clone> Cache<K, V> {
    pub(crate) fn get(
        &self,
        key: K,
        work: impl FnOnce(&K) -> Result<V, Cancelled>,
    ) -> Result<V, Cancelled> {
        // The lock is held during the work, so that a second caller waits instead of repeating it.
        let mut kept = lock(&self.0);
        let value = match kept.iter().position(|(other, _)| *other == key) {
            Some(place) => kept.remove(place).1,
            None => work(&key)?,
        };
        kept.truncate(KEPT - 1);
        kept.insert(0, (key, value.clone()));
        Ok(value)
    }
}
