//! The lints of the last complete pass, which stand in until the next one ends.
//!
//! What a lint finds depends only on its definition's text, formula and logic, so a stand-in is never
//! wrong. It has no quick fixes, which also depend on the rest of the file.

use std::ops::Range;
use std::sync::Mutex;

use fpcl_core::{Formula, Logic};
use rustc_hash::FxHashMap;

use super::Definition;
use crate::base::lock;
use crate::present::Diagnostic;

struct Entry {
    logic: Logic,
    text: Box<str>,
    /// Where the text began, to move the lints by.
    start: usize,
    lints: Vec<Diagnostic>,
}

#[derive(Default)]
pub(super) struct Pass(FxHashMap<Formula, Vec<Entry>>);

#[derive(Default)]
pub struct EarlierLints(Mutex<Pass>);

impl Pass {
    pub(super) fn record(&mut self, definition: &Definition<'_>, lints: &[Diagnostic]) {
        if lints.is_empty() {
            return;
        }
        let without_fixes = |lint: &Diagnostic| Diagnostic {
            fixes: Vec::new(),
            ..lint.clone()
        };
        let entries = self.0.entry(definition.formula.clone()).or_default();
        // Sorted, because many definitions can share a formula and each must be found quickly.
        let place = entries.partition_point(|entry| *entry.text < *definition.text());
        let entry = Entry {
            logic: definition.logic,
            text: definition.text().into(),
            start: definition.statement.range().start,
            lints: lints.iter().map(without_fixes).collect(),
        };
        entries.insert(place, entry);
    }
}

impl EarlierLints {
    pub(super) fn replace(&self, pass: Pass) {
        *lock(&self.0) = pass;
    }

    pub(super) fn recall<'a>(
        &self,
        definitions: impl Iterator<Item = Definition<'a>>,
    ) -> Vec<Diagnostic> {
        let pass = lock(&self.0);
        let mut found = Vec::new();
        for definition in definitions {
            let Some(entries) = pass.0.get(definition.formula) else {
                continue;
            };
            let place = entries.binary_search_by(|entry| (*entry.text).cmp(definition.text()));
            let entry = place.ok().map(|place| &entries[place]);
            let Some(entry) = entry.filter(|entry| entry.logic == definition.logic) else {
                continue;
            };
            let start = definition.statement.range().start;
            let moved = |range: &Range<usize>| {
                range.start - entry.start + start..range.end - entry.start + start
            };
            found.extend(entry.lints.iter().map(|lint| Diagnostic {
                range: moved(&lint.range),
                ..lint.clone()
            }));
        }
        found
    }
}
