//! Answers that outlive an edit. Formulas are exact keys, so no entry is ever out of date.

use std::any::{Any, TypeId};
use std::hash::Hash;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::lock;

/// An entry is dropped after it has gone unused for this many versions, or at most twice that.
const KEPT_VERSIONS: u64 = 16;
/// The most entries in one table.
const CAPACITY: usize = 200_000;

/// The answers of one document, shared by its versions and by all threads. Each type of key gets
/// a table of its own on first use.
#[derive(Default)]
pub struct Cache {
    version: AtomicU64,
    tables: Mutex<FxHashMap<TypeId, Box<dyn AnyTable>>>,
}

/// Each value with the version that last used it.
type Entries<K, V> = FxHashMap<K, (V, u64)>;

trait AnyTable: Any + Send {
    fn keep_since(&mut self, version: u64);
}

impl<K: Any + Send, V: Any + Send> AnyTable for Entries<K, V> {
    fn keep_since(&mut self, version: u64) {
        self.retain(|_, (_, last_used)| *last_used >= version);
    }
}

impl Cache {
    pub fn begin_version(&self) {
        let version = self.version.fetch_add(1, Ordering::Relaxed) + 1;
        if version.is_multiple_of(KEPT_VERSIONS) {
            for table in lock(&self.tables).values_mut() {
                table.keep_since(version - KEPT_VERSIONS);
            }
        }
    }

    pub fn get<K: Any + Eq + Hash, V: Any + Clone>(&self, key: &K) -> Option<V> {
        let mut tables = lock(&self.tables);
        let table: &mut dyn Any = &mut **tables.get_mut(&TypeId::of::<(K, V)>())?;
        let (value, last_used) = table.downcast_mut::<Entries<K, V>>()?.get_mut(key)?;
        *last_used = self.version.load(Ordering::Relaxed);
        Some(value.clone())
    }

    pub fn insert<K: Any + Send + Eq + Hash, V: Any + Send>(&self, key: K, value: V) {
        let mut tables = lock(&self.tables);
        let table = tables.entry(TypeId::of::<(K, V)>());
        let table: &mut dyn Any = &mut **table.or_insert_with(|| Box::<Entries<K, V>>::default());
        if let Some(entries) = table.downcast_mut::<Entries<K, V>>()
            && entries.len() < CAPACITY
        {
            entries.insert(key, (value, self.version.load(Ordering::Relaxed)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_answers_in_use_survive_many_versions() {
        let cache = Cache::default();
        cache.insert("used", 7);
        cache.insert("unused", 7);
        for _ in 0..2 * KEPT_VERSIONS {
            cache.begin_version();
            assert_eq!(cache.get(&"used"), Some(7));
        }
        assert_eq!(cache.get(&"unused"), None::<i32>);
    }
}
