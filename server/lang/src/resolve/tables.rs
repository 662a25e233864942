//! Connects `load` to its table.

use std::ops::Range;
use std::sync::Arc;

use fpcl_core::{Cancel, Configuration, Port};
use ropey::Rope;

use super::{Program, ROOT};
use crate::base::Cancelled;
use crate::data::{Outcome, header_cells};
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::document::Document;
use crate::files::Files;
use crate::syntax::NodeKind;

impl Program {
    /// Reads a table of this file's ports. The errors' ranges lie in the table.
    pub fn table(&self, table: &Document) -> Result<Configuration, Vec<Diagnostic>> {
        match self.read_table(table, ROOT, &Cancel::new()) {
            Ok(Some(outcome)) => outcome.configuration.ok_or(outcome.diagnostics),
            _ => Err(vec![Diagnostic::depends_on_error(0..0)]),
        }
    }

    /// Where each cell of a table's header lies, and its port. `None` if the header has an error, or
    /// this file's ports are in doubt.
    pub fn table_header(&self, table: &Rope) -> Option<Vec<(Range<usize>, Option<Port>)>> {
        header_cells(table, &self.families).filter(|_| self.knows_all_ports())
    }

    /// The configuration that an entry loads, if it loads one without an error.
    pub(crate) fn load_table(
        &mut self,
        id: usize,
        files: &dyn Files,
        cancel: &Cancel,
    ) -> Result<Option<Configuration>, Cancelled> {
        let (file, tree) = (self.entries[id].file, &self.entries[id].tree);
        let Some(written) = tree.part(NodeKind::Load).map(|load| tree.head(load)) else {
            return Ok(None);
        };
        let range = tree.range_of(written);
        let (name, path) = self.files[file].follow(tree, written);
        self.files_read.push(path.clone());
        // One version of a table serves the whole program, or ranges could point into another.
        let opened = match self.tables.get(&path) {
            Some(table) => Ok(table.clone()),
            None => files.open_table(&path),
        };
        let table = match opened {
            Ok(table) => table,
            Err(error) => {
                let message = format!("cannot load `{name}`: {error}");
                self.report(id, Diagnostic::error(Code::LoadFailed, range, message));
                return Ok(None);
            }
        };
        let outcome = self.read_table(&table, file, cancel)?.unwrap_or_default();
        if let Some(first) = outcome.diagnostics.first() {
            let related = outcome.diagnostics.iter().map(|it| it.seen_in(&path));
            let diagnostic = Diagnostic {
                range,
                message: format!("in `{}`, {}", excerpt(&name), first.message),
                ..first.clone()
            };
            self.report(id, diagnostic.with_related(related));
        }
        self.tables.insert(path, table);
        Ok(outcome.configuration)
    }

    /// `None` while the ports that the file sees are in doubt.
    fn read_table(
        &self,
        table: &Document,
        file: usize,
        cancel: &Cancel,
    ) -> Result<Option<Outcome>, Cancelled> {
        let Some(visible) = &self.files[file].visible else {
            return Ok(None);
        };
        let ports = self.families.iter().filter(|family| visible.has(family));
        table
            .as_table(ports.map(Arc::clone).collect(), cancel)
            .map(Some)
    }
}
