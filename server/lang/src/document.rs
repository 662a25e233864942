//! A file's text, and the work that its next version can reuse.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use fpcl_core::Cancel;
use ropey::Rope;
use rustc_hash::FxHashMap;

use crate::base::{Cancelled, lock};
use crate::data::table::{self, Outcome};
use crate::data::{self, Reading};
use crate::elaborate::{Checked, Family};
use crate::syntax::{ParsedFile, is_reserved};

/// One version of a file. Its clones and later versions share a cache, which never changes a result.
#[derive(Clone)]
pub struct Document {
    rope: Rope,
    cache: Arc<Cache>,
    /// What was read from this text as data. An edit discards it, unlike the cache.
    readings: Arc<Readings>,
}

#[derive(Default)]
struct Readings {
    table: table::Readings<Arc<Family>>,
    records: data::Readings,
}

#[derive(Default)]
struct Cache {
    parsed: Mutex<Arc<ParsedFile>>,
    results: Mutex<Arc<Results>>,
}

/// What an analysis leaves for the next, by the address of each statement's tree, which it keeps alive.
pub(crate) type Results = FxHashMap<usize, Arc<Checked>>;

impl Document {
    /// Nothing is parsed until the document is analysed.
    pub fn new(text: &str) -> Self {
        Self {
            rope: Rope::from_str(text),
            cache: Arc::default(),
            readings: Arc::default(),
        }
    }

    /// Another version of the file, with a cache of its own. That starts as this one's, so the two
    /// versions keep only one copy of the statements that they have in common.
    pub fn fork(&self, rope: Rope) -> Self {
        let cache = Cache {
            parsed: Mutex::new(Arc::clone(&lock(&self.cache.parsed))),
            results: Mutex::new(self.results()),
        };
        Self {
            rope,
            cache: Arc::new(cache),
            readings: Arc::default(),
        }
    }

    pub fn rope(&self) -> &Rope {
        &self.rope
    }

    /// Replaces a range of bytes. An offset past the end or inside a character moves back.
    pub fn edit(&mut self, range: Range<usize>, text: &str) {
        let char_at = |offset: usize| self.rope.byte_to_char(offset.min(self.rope.len_bytes()));
        let (start, end) = (char_at(range.start), char_at(range.end));
        self.rope.remove(start..end.max(start));
        self.rope.insert(start, text);
        self.readings = Arc::default();
    }

    /// Replaces the whole text. Statements that stay the same are not parsed again.
    pub fn set_text(&mut self, text: &str) {
        self.rope = Rope::from_str(text);
        self.readings = Arc::default();
    }

    pub(crate) fn as_table(
        &self,
        ports: Vec<Arc<Family>>,
        cancel: &Cancel,
    ) -> Result<Outcome, Cancelled> {
        self.readings.table.read(&self.rope, ports, cancel)
    }

    /// Reads these documents as the files of one `load`.
    pub(crate) fn as_records(
        documents: &[&Self],
        wanted: &[&str],
        cancel: &Cancel,
    ) -> Result<Reading, Cancelled> {
        let files = documents.iter().map(|it| (&it.rope, &it.readings.records));
        data::read(&Vec::from_iter(files), wanted, is_reserved, cancel)
    }

    pub(crate) fn parse(&self, cancel: &Cancel) -> Result<Arc<ParsedFile>, Cancelled> {
        let previous = Arc::clone(&lock(&self.cache.parsed));
        let parsed = ParsedFile::new(&self.rope, &previous, cancel)?;
        *lock(&self.cache.parsed) = Arc::clone(&parsed);
        Ok(parsed)
    }

    pub(crate) fn results(&self) -> Arc<Results> {
        Arc::clone(&lock(&self.cache.results))
    }

    pub(crate) fn keep_results(&self, results: Results) {
        // The old results are dropped after the lock is released.
        let _old = std::mem::replace(&mut *lock(&self.cache.results), Arc::new(results));
    }
}
