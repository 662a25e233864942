//! Connects `load` to its file, and the names in its template to the fields of the records.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use fpcl_core::Cancel;

use super::{Program, Resolution};
use crate::base::Cancelled;
use crate::data::{Flaw, Records, place};
use crate::diagnostic::{Code, Diagnostic, Related, composed, excerpt};
use crate::document::Document;
use crate::elaborate::{Loaded, Symbols};
use crate::files::Files;
use crate::syntax::{FIELD, Load, NodeKind, StatementKind};

/// The file that a statement loads.
#[derive(Clone)]
pub(crate) struct Opened {
    /// The path as it is written, and its place in the statement with its quotes.
    pub(super) name: String,
    pub(super) range: Range<usize>,
    pub(super) path: PathBuf,
    pub(super) document: Document,
    /// `None` without a template, or after an error.
    pub(crate) records: Option<Arc<Records>>,
}

impl Program {
    /// Also for a broken statement, whose template may be in the middle of being typed.
    pub(super) fn open_load(
        &mut self,
        id: usize,
        files: &dyn Files,
        cancel: &Cancel,
    ) -> Result<(), Cancelled> {
        let (file, tree) = (self.entries[id].file, &self.entries[id].tree);
        if !matches!(tree.kind, StatementKind::Config | StatementKind::Set) {
            return Ok(());
        }
        let tree = Arc::clone(tree);
        let Some(load) = Load::in_statement(&tree.text) else {
            return Ok(());
        };
        let name = tree.text[load.path.clone()].to_owned();
        let range = load.path.start - 1..load.path.end + 1;
        let path = self.locate(file, &name);
        // One version of a file serves the whole program, or ranges could point into another.
        let known = self.tables.get(&path).cloned();
        let document = match known.map_or_else(|| files.open_table(&path), Ok) {
            Ok(document) => document,
            Err(_) if tree.is_broken() => return Ok(()),
            Err(error) => {
                let message = format!("cannot load `{name}`: {error}");
                self.report(id, Diagnostic::error(Code::LoadFailed, range, message));
                return Ok(());
            }
        };
        self.tables.insert(path.clone(), document.clone());
        let mut opened = Opened {
            name,
            range,
            path,
            document,
            records: None,
        };
        if load.template.is_some() {
            let names = tree.globals.iter().filter_map(|it| it.strip_prefix(FIELD));
            let undeclared = names.filter(|it| self.resolution(it, file).declaration().is_none());
            let degrees = tree.nodes.iter().filter(|it| it.kind == NodeKind::Degree);
            let degrees = Vec::from_iter(degrees.map(|it| composed(&tree.text[it.range.clone()])));
            let named = degrees
                .iter()
                .filter(|it| it.parse::<fpcl_core::Degree>().is_err());
            let wanted = Vec::from_iter(undeclared.chain(named.map(|it| &**it)));
            match opened.document.as_records(&wanted, cancel)? {
                Ok(records) => opened.records = Some(records),
                Err(_) if tree.is_broken() => {}
                Err(flaw) => {
                    let error =
                        Diagnostic::error(Code::InvalidData, opened.range.clone(), &flaw.cause);
                    self.report(id, opened.placed(error, &[flaw]));
                }
            }
        }
        self.loads.insert(id, opened);
        Ok(())
    }

    /// A field hides a name of the file. Without records, any name may be one.
    pub(super) fn resolution_in_template(&self, name: &str, id: usize) -> Resolution {
        match self.records_of(id).map(|it| it.named(name)).as_deref() {
            None => Resolution::Excused,
            Some([]) => self.resolution(name, self.entries[id].file),
            Some(&[field]) => Resolution::Field(field),
            Some(_) => Resolution::Unknown,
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
        let gather = || Arc::new(self.scope.symbols(|it| &self.declared(it).name));
        Ok(records.map(|it| Loaded::Records(it, Arc::clone(symbols.get_or_insert_with(gather)))))
    }
}

impl Opened {
    /// The diagnostic, led by the file and the place of the first flaw, and pointing to all.
    pub(super) fn placed(&self, mut diagnostic: Diagnostic, flaws: &[Flaw]) -> Diagnostic {
        if let Some(first) = flaws.first() {
            let place = place(self.document.rope(), first.range.start);
            let lead = format!("in `{}`, {place}: ", excerpt(&self.name));
            diagnostic.message.insert_str(0, &lead);
        }
        diagnostic.with_related(flaws.iter().map(|flaw| Related {
            path: self.path.clone(),
            range: flaw.range.clone(),
            message: flaw.cause.clone(),
        }))
    }
}
