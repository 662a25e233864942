//! The lints of the last complete pass, which stand in until the next one ends.
//!
//! What a lint finds depends only on its definition's text, formula and logic, and on whether its sets
//! vary, so a stand-in is wrong only if an importer has changed. It has no quick fixes and no related places, which also
//! depend on the rest of the file.

use std::ops::Range;
use std::sync::Mutex;

use fpcl_core::{Algebra, Formula, Logic};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Definition;
use crate::base::lock;
use crate::present::Diagnostic;

struct Entry {
    formula: Formula,
    logic: Logic,
    varies: bool,
    /// The offset at which the definition started, so that its lints can be shifted if it has moved.
    start: usize,
    lints: Vec<Diagnostic>,
}

#[derive(Default)]
pub(super) struct Pass {
    /// The key is the text of the definition.
    entries: FxHashMap<Box<str>, Entry>,
    /// The algebra that importers asked for and whether they check it, by the name of the definition.
    widened: FxHashMap<Box<str>, (Algebra, bool)>,
    /// The texts of the assertions with a rule that cannot fail.
    pub(super) vacuous: FxHashSet<Box<str>>,
    /// The texts of the statements that led to a warning on a rule.
    pub(super) warned_rules: FxHashSet<Box<str>>,
}

#[derive(Default)]
pub struct EarlierLints(Mutex<Pass>);

impl Pass {
    pub(super) fn record(&mut self, definition: &Definition<'_>, lints: &[Diagnostic]) {
        if lints.is_empty() {
            return;
        }
        let without_fixes = |lint: &Diagnostic| Diagnostic {
            fixes: Vec::new(),
            related: Vec::new(),
            ..lint.clone()
        };
        let entry = Entry {
            formula: definition.formula.clone(),
            logic: definition.logic,
            varies: definition.varies,
            start: definition.statement.range().start,
            lints: lints.iter().map(without_fixes).collect(),
        };
        self.entries.insert(definition.text.into(), entry);
    }

    pub(super) fn widen(&mut self, definition: &Definition<'_>) {
        let name = definition.statement.name();
        let uses = (definition.logic.algebra, definition.is_checked);
        self.widened.extend(name.map(|it| (it.into(), uses)));
    }
}

impl EarlierLints {
    pub(super) fn replace(&self, pass: Pass) {
        *lock(&self.0) = pass;
    }

    pub(super) fn warned_rules(&self) -> FxHashSet<Box<str>> {
        lock(&self.0).warned_rules.clone()
    }

    pub(super) fn vacuous(&self) -> FxHashSet<Box<str>> {
        lock(&self.0).vacuous.clone()
    }

    /// What stands in for the importers' uses, so that a lint does not come and go with each keystroke.
    pub(super) fn widened(&self, definition: &Definition<'_>) -> Option<(Algebra, bool)> {
        let name = definition.statement.name()?;
        lock(&self.0).widened.get(name).copied()
    }

    pub(super) fn recall<'a>(
        &self,
        definitions: impl Iterator<Item = Definition<'a>>,
    ) -> Vec<Diagnostic> {
        let pass = lock(&self.0);
        let mut found = Vec::new();
        for definition in definitions {
            let means_the_same = |it: &&Entry| {
                it.formula == *definition.formula
                    && it.logic == definition.logic
                    && it.varies == definition.varies
            };
            let Some(entry) = pass.entries.get(definition.text).filter(means_the_same) else {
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
