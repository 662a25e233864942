//! A program with other values for some constants, and the constants that an assertion depends on.

use std::sync::Arc;

use fpcl_core::Cancel;
use rustc_hash::FxHashSet;

use super::analyze::{EARLY_STEPS, Earlier, Pass};
use super::{File, Program, ROOT, counts_ports};
use crate::base::Cancelled;
use crate::diagnostic::{Code, Diagnostic, composed};
use crate::elaborate::{Meaning, Override, Product, Unit, algebra_named};
use crate::syntax::{Id, NameKind, NodeKind, StatementKind};

/// The entry of a `const`, and a value for it.
pub(crate) type Replacement = (usize, i64);

impl Program {
    /// Replaces the constants of these names, where the file sees one.
    pub(super) fn give_constants(&mut self, constants: &[(String, i64)]) {
        for (name, value) in constants {
            let found = self.resolution(&composed(name), ROOT).declaration();
            let found = found.map(|it| &self.names.declarations[it]);
            if let Some(constant) = found.filter(|it| it.kind == NameKind::Const) {
                self.overrides
                    .insert(constant.entry, Override::Constant(*value));
            }
        }
    }

    /// The program at one size of an assertion. Only the ports, the assertion and what they use have meanings
    /// in it. If `may_postpone` is set, an assertion that takes long to expand is postponed.
    pub(crate) fn resized(
        &self,
        assertion: usize,
        size: &[Replacement],
        may_postpone: bool,
        cancel: &Cancel,
    ) -> Result<Self, Cancelled> {
        let mut program = self.unchecked(size);
        program.overrides.insert(assertion, Override::Size);
        let allowance = may_postpone.then_some(EARLY_STEPS);
        let mut pass = Pass::new(&mut program, Earlier::Program(self), allowance, cancel);
        pass.check_ports()?;
        pass.visit(assertion)?;
        program.order = self.in_order(program.checked.keys().copied());
        Ok(program)
    }

    /// Like [`Self::resized`], for evaluating some nodes of the assertion's `for`. Only the names
    /// in those nodes have meanings.
    pub(crate) fn resized_for(
        &self,
        assertion: usize,
        nodes: &[Id],
        size: &[Replacement],
        cancel: &Cancel,
    ) -> Result<(Self, Unit), Cancelled> {
        let mut program = self.unchecked(size);
        let mut pass = Pass::new(&mut program, Earlier::Program(self), None, cancel);
        (self.named_in(assertion, nodes)).try_for_each(|entry| pass.visit(entry))?;
        program.order = self.in_order(program.checked.keys().copied());
        let tree = &self.entries[assertion].tree;
        let unit = program.unit(tree, ROOT, self.resolutions_of(assertion));
        Ok((program, unit))
    }

    /// A copy in which nothing is checked yet.
    fn unchecked(&self, size: &[Replacement]) -> Self {
        let file = |it: &File| File {
            path: it.path.clone(),
            parsed: Arc::clone(&it.parsed),
            entries: it.entries.clone(),
            imports: it.imports.clone(),
            sees: it.sees.clone(),
            includes: it.includes.clone(),
            qualifiers: it.qualifiers.clone(),
            alias: it.alias.clone(),
            visible: it.visible.clone(),
            diagnostics: Vec::new(),
            ..*it
        };
        let mut overrides = self.overrides.clone();
        overrides.extend(
            size.iter()
                .map(|&(entry, it)| (entry, Override::Constant(it))),
        );
        Self {
            files: self.files.iter().map(file).collect(),
            entries: Arc::clone(&self.entries),
            port_entries: Arc::clone(&self.port_entries),
            tables: self.tables.clone(),
            loads: self.loads.clone(),
            overrides,
            names: Arc::clone(&self.names),
            resolutions: Arc::clone(&self.resolutions),
            algebra: self.algebra,
            rests_on_data: Arc::clone(&self.rests_on_data),
            ..Self::default()
        }
    }

    /// Some entries in the program's order.
    pub(crate) fn in_order(&self, entries: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut entries = Vec::from_iter(entries);
        entries.sort_unstable_by_key(|&id| self.entries[id].rank);
        entries
    }

    /// The error that leaves these entries of a resized program without a meaning, and the entry that has it.
    pub(crate) fn cause(&self, entries: Vec<usize>) -> Option<(usize, Diagnostic)> {
        let error_of = |id: usize| {
            let entry = &self.entries[id];
            let mut problems = self.checked(id)?.problems.iter();
            let error = self.located(problems.find(|it| it.diagnostic.is_error())?);
            Some((id, error.shifted(entry.start)))
        };
        let (mut pending, mut seen) = (entries, FxHashSet::default());
        while let Some(id) = pending.pop() {
            if let Some(found) = error_of(id) {
                return Some(found);
            }
            let checked = self.checked(id).into_iter();
            let meanings = checked.flat_map(|it| &it.unit.meanings);
            let broken = (self.resolutions_of(id).iter().zip(meanings))
                .filter(|it| *it.1 == Meaning::Broken)
                .filter_map(|it| Some(self.names.declarations[it.0.declaration()?].entry));
            pending.extend(broken.filter(|&it| seen.insert(it)));
        }
        // No name leads to the error if it is in the ports of an `only`, or if the file has passed its limit.
        let of_file = |file: &File| {
            let error = file.diagnostics.iter().find(|it| it.is_error())?;
            Some((file.entries.start, error.clone()))
        };
        let of_entry = self.order.iter().find_map(|&id| error_of(id));
        of_entry.or_else(|| self.files.iter().find_map(of_file))
    }

    /// The entries of the names at or below some nodes of an entry.
    pub(crate) fn named_in(&self, entry: usize, nodes: &[Id]) -> impl Iterator<Item = usize> {
        let (tree, resolutions) = (&self.entries[entry].tree, self.resolutions_of(entry));
        let below = nodes.iter().flat_map(|&it| tree.subtree(it));
        below.filter_map(move |it| self.entry_named(resolutions[tree.global(it)?]))
    }

    /// The entries that the verdict of an assertion between formulas depends on, directly or not. A constant
    /// that it gives values to leads no further.
    pub(crate) fn basis(&self, assertion: usize) -> FxHashSet<usize> {
        let tree = &self.entries[assertion].tree;
        let named = tree.part(NodeKind::AlgebraName);
        let algebra = named.map_or(self.algebra, |it| algebra_named(tree, it).ok());

        let sides = Vec::from_iter(tree.formulas());
        let mut first = Vec::from_iter(self.named_in(assertion, &sides));
        if algebra.is_some_and(counts_ports) || tree.uses_only {
            first.extend(self.ports_seen_from(ROOT));
        }
        self.reached(first, &self.sized_by(assertion, tree.sizes()))
    }

    /// The entries of the constants that some binders of an assertion give values to.
    pub(crate) fn sized_by(&self, assertion: usize, binders: &[Id]) -> Vec<usize> {
        let tree = &self.entries[assertion].tree;
        let patterns = Vec::from_iter(binders.iter().map(|&it| tree.binder(it).names));
        self.named_in(assertion, &patterns).collect()
    }

    /// The `port` statements whose ports an `only` in a file speaks of.
    pub(crate) fn ports_seen_from(&self, file: usize) -> impl Iterator<Item = usize> {
        self.port_entries.iter().copied().filter(move |&id| {
            let entry = &self.entries[id];
            entry.tree.kind == StatementKind::Port && self.files[file].sees[entry.file]
        })
    }

    fn reached(&self, mut pending: Vec<usize>, ends: &[usize]) -> FxHashSet<usize> {
        let (mut reached, mut has_ports) = (FxHashSet::default(), vec![false; self.files.len()]);
        while let Some(id) = pending.pop() {
            if !reached.insert(id) || ends.contains(&id) {
                continue;
            }
            let entry = &self.entries[id];
            pending.extend(self.named_by(id));
            // An `only` speaks of every port that its file sees.
            if entry.tree.uses_only && !std::mem::replace(&mut has_ports[entry.file], true) {
                pending.extend(self.ports_seen_from(entry.file));
            }
        }
        reached
    }

    /// Warns of each constant after a `for` whose values all ask the same question.
    pub(super) fn report_unused_sizes(&mut self) {
        for id in self.files[ROOT].entries.clone() {
            let (tree, checked) = (&self.entries[id].tree, self.checked(id));
            if !checked.is_some_and(|it| matches!(it.product, Product::OverSizes)) {
                continue;
            }
            let (tree, mut used) = (Arc::clone(tree), self.basis(id));
            for (place, &binder) in tree.sizes().iter().enumerate().rev() {
                for &name in tree.binder(binder).variables {
                    if self.named_in(id, &[name]).all(|it| !used.contains(&it)) {
                        let constant = tree.excerpt(name);
                        let message = format!(
                            "the assertion does not depend on `{constant}`, so all its values ask the same"
                        );
                        self.report(id, tree.warning(Code::UnusedSize, name, message));
                    }
                }
                // An earlier constant also counts if it decides the values of this one.
                let named = self.named_in(id, tree.arguments(binder)).collect();
                used.extend(self.reached(named, &self.sized_by(id, &tree.sizes()[..place])));
            }
        }
    }
}
