//! Reads a table with a column per port, or says that a file needs a template.

use std::ops::Range;
use std::sync::Arc;

use fpcl_core::{Cancel, Configuration, Port};
use itertools::Itertools;
use ropey::Rope;

use super::{Opened, Program, ROOT, Resolution};
use crate::base::Cancelled;
use crate::data::table::{Outcome, header_cells, stacked};
use crate::data::{DataFormat, Notation, foreign};
use crate::diagnostic::{Code, Diagnostic, TextEdit, excerpt};
use crate::document::Document;
use crate::elaborate::Family;
use crate::limits::{self, InputLimit};
use crate::syntax::{StatementKind, split_name};

impl Program {
    /// Reads a table of this file's ports. The errors' ranges lie in the table.
    pub fn table(&self, table: &Document) -> Result<Configuration, Vec<Diagnostic>> {
        let Ok(Some(outcome)) = self.read_table(table, ROOT, &Cancel::new()) else {
            return Err(vec![Diagnostic::depends_on_error(0..0)]);
        };
        outcome.configuration.ok_or_else(|| {
            if let Some(flaw) = foreign(table.rope()) {
                return vec![Diagnostic::error(Code::InvalidData, flaw.range, flaw.cause)];
            }
            let Ok(Some((what, template))) =
                self.needed_template(&[table], ROOT, false, &Cancel::new())
            else {
                return outcome.diagnostics;
            };
            let message = format!(
                "this {what}; name it in the file: `config seen = load \"…\" as {template}`"
            );
            vec![Diagnostic::error(Code::MissingTemplate, 0..0, message)]
        })
    }

    /// The warnings on a table that [`Program::table`] reads without an error.
    pub fn table_warnings(&self, table: &Document) -> Vec<Diagnostic> {
        let outcome = self.read_table(table, ROOT, &Cancel::new()).ok().flatten();
        let outcome = outcome.filter(|it| it.configuration.is_some());
        outcome.unwrap_or_default().diagnostics
    }

    /// Where each cell of a table's header lies, and its port. `None` if the header has an error, or
    /// this file's ports are in doubt.
    pub fn table_header(&self, table: &Rope) -> Option<Vec<(Range<usize>, Option<Port>)>> {
        header_cells(table, &self.families_in(ROOT)).filter(|_| self.knows_all_ports())
    }

    /// The rows of all tables that an entry loads, unless there is an error.
    pub(super) fn load_table(
        &mut self,
        id: usize,
        opened: &Opened,
        cancel: &Cancel,
    ) -> Result<Option<Configuration>, Cancelled> {
        let (mut tables, mut rows, mut starts) = (Vec::new(), 0, Vec::new());
        for file in 0..opened.files.len() {
            let outcome = self.load_one_table(id, opened, file, cancel)?;
            let Some(table) = outcome.configuration else {
                return Ok(None);
            };
            starts.push(outcome.starts);
            rows += table.interactions().len();
            if rows > limits::TABLE_ROWS {
                self.report(id, InputLimit::TableSize.exceeded(opened.range.clone()));
                return Ok(None);
            }
            tables.push(table);
        }
        self.loads.entry(id).and_modify(|it| it.row_starts = starts);
        if tables.len() == 1 {
            return Ok(tables.pop());
        }
        let joined = stacked(&tables).inspect_err(|error| {
            let (name, range) = (excerpt(&opened.name), opened.range.clone());
            let message = format!("the tables of `{name}` do not go together: {error}");
            self.report(id, Diagnostic::error(Code::InvalidTable, range, message));
        });
        Ok(joined.ok())
    }

    fn load_one_table(
        &mut self,
        id: usize,
        opened: &Opened,
        file: usize,
        cancel: &Cancel,
    ) -> Result<Outcome, Cancelled> {
        let (table, entry) = (&opened.files[file].document, &self.entries[id]);
        let is_set = entry.tree.kind == StatementKind::Set;
        let outcome = match is_set {
            true => Outcome::default(),
            false => self
                .read_table(table, entry.file, cancel)?
                .unwrap_or_default(),
        };
        let is_no_table = is_set || outcome.diagnostics.iter().any(Diagnostic::is_error);
        if is_no_table && let Some(flaw) = foreign(table.rope()) {
            self.report(id, opened.invalid(flaw.in_file(file)));
            return Ok(Outcome::default());
        }
        if is_no_table
            && let Some((what, template)) =
                self.needed_template(&opened.documents()[file..], entry.file, is_set, cancel)?
        {
            let message = format!("`{}` {what}: `as {template}`", excerpt(&opened.name));
            let edit = TextEdit::insert(opened.range.end, format!(" as {template}"));
            let diagnostic =
                Diagnostic::error(Code::MissingTemplate, opened.range.clone(), message);
            let title = format!("Add `as {template}`");
            self.report(id, diagnostic.with_fix(title, vec![edit]));
            return Ok(Outcome::default());
        }
        let file = &opened.files[file];
        for alike in outcome.diagnostics.chunk_by(|a, b| a.code == b.code) {
            let diagnostic = Diagnostic {
                range: opened.range.clone(),
                message: format!("in `{}`, {}", file.shown(), alike[0].message),
                ..alike[0].clone()
            };
            let related = alike.iter().map(|it| it.seen_in(&file.path));
            self.report(id, diagnostic.with_related(related));
        }
        Ok(outcome)
    }

    /// For files that are no table of ports, says what they look like and proposes a template.
    fn needed_template(
        &self,
        files: &[&Document],
        loader: usize,
        is_set: bool,
        cancel: &Cancel,
    ) -> Result<Option<(String, String)>, Cancelled> {
        let records = Document::as_records(files, &[], cancel)?.ok();
        let notation = Notation::of(files[0].rope());
        let has_rows = notation == Notation::Rows;
        // The names of the families that have so many indices.
        // The root file is also told of the ports that it has yet to import.
        let families = match loader {
            ROOT => self.families.clone(),
            _ => self.families_in(loader),
        };
        let taking = |count| {
            let families = families.iter().filter(|it| it.domains.len() == count);
            let families = families.unique_by(|it| (&it.ports, split_name(&it.name).1));
            Vec::from_iter(families.map(|it| &*it.name))
        };
        let plain = taking(0);
        let is_port = |field: &String| plain.contains(&field.as_str());
        let ends = (records.as_ref())
            .filter(|it| !has_rows || is_set || !it.fields().iter().any(is_port))
            .and_then(|it| it.likely_ends());
        let what = match &records {
            Some(records) if !has_rows => format!("holds {}", records.format().described()),
            _ if notation == Notation::Json => "looks like JSON".to_owned(),
            _ if notation == Notation::Dot => format!("holds {}", DataFormat::Dot.described()),
            _ if ends.is_some() => "looks like a list of edges".to_owned(),
            _ if is_set => "is to give a set".to_owned(),
            _ => return Ok(None),
        };
        let fields = records.as_ref().map_or(&[][..], |it| it.fields());
        let field = |place: usize| fields.get(place).or(fields.first()).map(String::as_str);
        let [from, to] =
            ends.unwrap_or([field(0).unwrap_or("caller"), field(1).unwrap_or("callee")]);
        let mut sides = taking(1);
        // The caller's side goes first.
        sides.sort_by_key(|name| split_name(name).1.starts_with("in"));
        let template = match (&sides[..], &taking(2)[..]) {
            _ if is_set => format!("{{{from}, {to}}}"),
            ([] | [_], [edge, ..]) => format!("{{{edge}[{from}, {to}]}}"),
            ([out, inn, ..], _) => format!("{{{out}[{from}], {inn}[{to}]}}"),
            ([node], _) => format!("{{{node}[{from}], {node}[{to}]}}"),
            ([], []) => format!("{{out[{from}], inn[{to}]}}"),
        };
        let need = format!("{what}, so `load` needs a template");
        Ok(Some((need, template)))
    }

    /// Reads a table with the ports that a file sees. `None` while those are in doubt.
    fn read_table(
        &self,
        table: &Document,
        file: usize,
        cancel: &Cancel,
    ) -> Result<Option<Outcome>, Cancelled> {
        let Some(visible) = &self.files[file].visible else {
            return Ok(None);
        };
        let mut ports = self.families_in(file);
        ports.retain(|family| visible.has(family));
        let mut outcome = table.as_table(ports, cancel)?;
        if file == ROOT && self.has_qualifiers() {
            for error in outcome
                .diagnostics
                .iter_mut()
                .filter(|it| !it.message.ends_with('?'))
            {
                error
                    .message
                    .extend(self.advice_on_header(table, error.range.clone()));
            }
        }
        Ok(Some(outcome))
    }

    /// Says where the port is that a cell of a header names without the right qualifier.
    fn advice_on_header(&self, table: &Document, cell: Range<usize>) -> Option<String> {
        let cell = String::from(table.rope().get_byte_slice(cell)?);
        let name = cell.split('[').next()?.trim_matches([' ', '"']);
        let is_unknown = self.resolution(name, ROOT) == Resolution::Unknown;
        Some(self.elsewhere(name).filter(|_| is_unknown)?.0)
    }

    /// The families of ports, each once for every name that a file has for it.
    fn families_in(&self, file: usize) -> Vec<Arc<Family>> {
        if !self.has_qualifiers() {
            return self.families.clone();
        }
        let spelled = |family: &Arc<Family>| {
            let declaration = self.declaration_of_family(family).into_iter();
            let names = declaration.flat_map(|it| self.spellings(it, file));
            Vec::from_iter(names.map(|name| match name == family.name {
                true => Arc::clone(family),
                false => Arc::new(family.renamed(name)),
            }))
        };
        self.families.iter().flat_map(spelled).collect()
    }
}
