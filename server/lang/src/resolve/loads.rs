//! Connects `load` to its files, and the names in its template to the fields of the records.

use std::sync::Arc;

use fpcl_core::{Cancel, Degree};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Entry, Opened, Program, ROOT, Resolution};
use crate::base::Cancelled;
use crate::data::Records;
use crate::diagnostic::{Code, Diagnostic};
use crate::document::Document;
use crate::elaborate::{Loaded, Symbols};
use crate::files::Files;
use crate::syntax::{FIELD, Load, NodeKind, StatementKind, allowed_codes};

impl Program {
    /// Opens what an entry loads. This goes for a broken statement too, since completion needs the
    /// fields while its template is being typed.
    pub(super) fn open_load(
        &mut self,
        id: usize,
        files: &dyn Files,
        cancel: &Cancel,
    ) -> Result<(), Cancelled> {
        let (file, tree) = (self.entries[id].file, &self.entries[id].tree);
        let may_load = matches!(tree.kind, StatementKind::Config | StatementKind::Set);
        let Some(load) = may_load.then(|| Load::in_statement(&tree.text)).flatten() else {
            return Ok(());
        };
        let tree = Arc::clone(tree);
        let name = tree.text[load.path.clone()].to_owned();
        let range = load.path.start - 1..load.path.end + 1;
        let mut opened = match self.open_files(file, &name, files, cancel)? {
            Ok(files) => Opened {
                name,
                range,
                files: files.into(),
                records: None,
                row_starts: Vec::new(),
            },
            Err(_) if tree.is_broken() => return Ok(()),
            Err(message) => {
                self.report(id, Diagnostic::error(Code::LoadFailed, range, message));
                return Ok(());
            }
        };
        if load.template.is_some() {
            let names = tree.globals.iter().filter_map(|it| it.strip_prefix(FIELD));
            let undeclared = names.filter(|it| self.resolution(it, file).declaration().is_none());
            let degrees = Vec::from_iter(tree.all(NodeKind::Degree).map(|it| tree.name(it)));
            let named = degrees.iter().filter(|it| it.parse::<Degree>().is_err());
            let wanted = Vec::from_iter(undeclared.chain(named.map(|it| &**it)));
            let reading = Document::as_records(&opened.documents(), &wanted, cancel)?;
            // A set can be empty, but a configuration cannot.
            let reading = reading.and_then(|records| match tree.kind {
                StatementKind::Config => records.check_any().map(|()| records),
                _ => Ok(records),
            });
            match reading {
                Ok(records) => opened.records = Some(records),
                Err(_) if tree.is_broken() => {}
                Err(flaw) => self.report(id, opened.invalid(flaw)),
            }
        }
        self.loads.insert(id, opened);
        Ok(())
    }

    /// Warns once of each gap in the same records: at the file's first `load` that it concerns, or else at the
    /// import that leads to one, since verdicts here rest on them too.
    pub(super) fn report_gaps(&mut self) {
        let own = self.files[ROOT].entries.clone();
        let imported = self.files[ROOT].imports.iter().flat_map(|&(import, file)| {
            let seen = self.files[file].sees.iter().positions(|&sees| sees);
            let entries = seen.flat_map(|it| self.files[it].entries.clone());
            entries.map(move |id| (id, Some(import)))
        });
        let (mut seen, mut warnings) = (FxHashSet::default(), Vec::new());
        for (id, import) in own.map(|id| (id, None)).chain(imported) {
            let Some(records) = self.records_of(id) else {
                continue;
            };
            let is_used = |name: &str| {
                let is_it = |it: &_| matches!(*it, Resolution::Field(field) if records.fields().get(field).is_some_and(|it| it == name));
                self.resolutions_of(id).iter().any(is_it)
            };
            let gaps = records.gaps.iter().filter(|it| it.concerns(is_used));
            let gaps = Vec::from_iter(gaps.filter(|&&it| seen.insert((Arc::as_ptr(records), it))));
            if (import.is_none() || !self.allows_gaps(id))
                && let Some(mut warning) = self.loads[&id].incomplete(&gaps)
            {
                if let Some(tree) = import.map(|it| &self.entries[it].tree) {
                    warning.range = tree.range_of(tree.parts()[0]);
                }
                warnings.push((import.unwrap_or(id), warning));
            }
        }
        for (id, warning) in warnings {
            self.report(id, warning);
        }
    }

    /// Whether `// allow(incomplete-data)` stands on a line of its own above an entry.
    fn allows_gaps(&self, id: usize) -> bool {
        let Some(Entry { tree, .. }) = self.previous(id) else {
            return false;
        };
        self.comments_above(id).any(|(start, text)| {
            let is_below =
                tree.range.is_empty() || tree.text[tree.range.end..start].contains(['\r', '\n']);
            let mut codes = allowed_codes(text).into_iter().flatten();
            is_below && codes.any(|it| &text[it] == Code::IncompleteData.as_str())
        })
    }

    /// What a name in a template leads to. A field hides a name of the file, and without records
    /// any name may be a field.
    pub(super) fn resolution_in_template(&self, name: &str, id: usize) -> Resolution {
        let Some(records) = self.records_of(id) else {
            return Resolution::Excused;
        };
        match records.named(name)[..] {
            [] => match self.resolution(name, self.entries[id].file) {
                // JSON such as `[]` does not say which fields it would have. None is ever looked up.
                Resolution::Unknown if records.fields().is_empty() && records.count() == 0 => {
                    Resolution::Field(0)
                }
                resolution => resolution,
            },
            [field] => Resolution::Field(field),
            _ => Resolution::Unknown,
        }
    }

    pub(crate) fn records_of(&self, id: usize) -> Option<&Arc<Records>> {
        self.loads.get(&id)?.records.as_ref()
    }

    /// What an entry loads, if it loads something without an error.
    pub(super) fn loaded(
        &mut self,
        id: usize,
        symbols: &mut Option<Arc<Symbols>>,
        cancel: &Cancel,
    ) -> Result<Option<Loaded>, Cancelled> {
        let Some(opened) = self.loads.get(&id).cloned() else {
            return Ok(None);
        };
        let entry = &self.entries[id];
        if entry.tree.template().is_none() {
            return Ok(self.load_table(id, &opened, cancel)?.map(Loaded::Table));
        }
        // A missing import may declare any symbol, and so give it another place in their order.
        let records = (opened.records).filter(|_| !self.files[entry.file].lacks_import);
        let gather = || Arc::new(self.names.symbols(|it| &self.declared(it).name));
        Ok(records.map(|it| Loaded::Records(it, Arc::clone(symbols.get_or_insert_with(gather)))))
    }
}
