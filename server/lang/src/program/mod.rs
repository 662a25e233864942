//! A file with its imports: which statement each name leads to, and what every statement came to.

mod analyze;
mod components;
mod fragment;
mod imports;
mod instance;
mod names;
mod node;
mod occurrences;
mod report;
mod scope;
mod statement;
mod tables;
mod unused;
mod written;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use fpcl_core::{Algebra, Formula, Logic, Port};
use ropey::Rope;
use rustc_hash::FxHashMap;

pub(crate) use analyze::Results;
pub use analyze::analyze;
pub use components::Component;
pub use instance::Instance;
pub use node::{Context, Node, Target};
pub use occurrences::{Obstacle, Occurrence, is_name};
use scope::{Resolution, Scope};
pub use statement::{Claim, Statement};
pub use written::{Multiplied, Written};

use crate::check::{Checked, Family, Visible};
use crate::diagnostic::composed;
use crate::syntax::{ParsedFile, Tree, is_blank, is_reserved};
use crate::{Diagnostic, Document, Printer, Related, Spelling};

/// One version of a file and its imports, with names resolved and formulas expanded.
pub struct Program {
    /// The file itself is first.
    files: Vec<File>,
    /// The pieces of all files, file by file.
    entries: Vec<Entry>,
    /// All entries as they would stand if each import were replaced by its file.
    order: Vec<usize>,
    files_read: Vec<PathBuf>,
    tables: FxHashMap<PathBuf, Document>,
    scope: Scope,
    /// What each entry's global names lead to, entry by entry.
    resolutions: Vec<Resolution>,
    families: Vec<Arc<Family>>,
    algebra: Option<Algebra>,
    diagnostics: Vec<Diagnostic>,
    labels: OnceLock<FxHashMap<Formula, String>>,
    needs_interaction: OnceLock<Vec<bool>>,
}

const ROOT: usize = 0;

struct File {
    path: PathBuf,
    rope: Rope,
    parsed: Arc<ParsedFile>,
    entries: Range<usize>,
    /// Each import that worked, as its entry and the file.
    imports: Vec<(usize, usize)>,
    /// The file itself and those that it imports, directly or not.
    sees: Vec<bool>,
    /// An import in it or in a file that it sees did not work, so any name may be declared.
    lacks_import: bool,
    /// `None` while a `port` or `import` statement that it sees has an error.
    visible: Option<Arc<Visible>>,
    /// Those found so far, with ranges in this file.
    diagnostics: Vec<Diagnostic>,
}

struct Entry {
    file: usize,
    start: usize,
    tree: Arc<Tree>,
    /// Where its names start in `Program::resolutions`.
    resolutions: usize,
    /// `None` after a syntax error, or past the limit for the file.
    checked: Option<Arc<Checked>>,
}

impl Entry {
    fn absolute(&self, range: &Range<usize>) -> Range<usize> {
        self.start + range.start..self.start + range.end
    }
}

impl Program {
    pub fn path(&self) -> &Path {
        &self.files[ROOT].path
    }

    pub fn text(&self) -> &str {
        &self.files[ROOT].parsed.text
    }

    /// The text of this file or of one that it imports.
    pub fn text_of(&self, path: &Path) -> Option<&str> {
        Some(
            &self
                .files
                .iter()
                .find(|file| file.path == path)?
                .parsed
                .text,
        )
    }

    /// The same, or the text of a table that one of them loads.
    pub fn rope_of(&self, path: &Path) -> Option<&Rope> {
        let file = self.files.iter().find(|file| file.path == path);
        file.map(|file| &file.rope)
            .or_else(|| self.tables.get(path).map(Document::rope))
    }

    /// Every import and table that was opened or tried: a change to any of them outdates this program.
    pub fn files_read(&self) -> &[PathBuf] {
        &self.files_read
    }

    /// This file's, in source order. An error in an imported file shows at the import.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The file's algebra, or `None` while its `algebra` statement has an error.
    pub fn algebra(&self) -> Option<Algebra> {
        self.algebra
    }

    /// `None` for an algebra whose verdicts depend on the list of ports, while that is in doubt.
    pub fn logic(&self, algebra: Algebra) -> Option<Logic> {
        let is_known = self.knows_all_ports()
            || !matches!(algebra, Algebra::Two | Algebra::Three | Algebra::Four);
        is_known.then(|| Logic {
            algebra,
            ports: self.port_count(),
        })
    }

    pub(crate) fn knows_all_ports(&self) -> bool {
        self.files[ROOT].visible.is_some()
    }

    pub fn port_count(&self) -> u32 {
        self.families.last().map_or(0, |family| family.ports.end)
    }

    /// Such as `p` or `wire[1, auth]`; `?` for a port of another program.
    pub fn port_name(&self, port: Port) -> &str {
        let family = self.family_of(port);
        family.and_then(|it| it.port_name(port)).unwrap_or("?")
    }

    fn family_of(&self, port: Port) -> Option<&Family> {
        let place = (self.families).partition_point(|family| family.ports.end <= port.0);
        self.families.get(place).map(Arc::as_ref)
    }

    /// The spelling of most operators in this file.
    pub fn spelling(&self) -> Spelling {
        let lead: isize = self
            .own_entries()
            .iter()
            .map(|entry| entry.tree.unicode_lead)
            .sum();
        if lead > 0 {
            Spelling::Unicode
        } else {
            Spelling::Ascii
        }
    }

    /// Whether a new declaration cannot take this name.
    pub fn is_declared(&self, name: &str) -> bool {
        is_reserved(name)
            || self
                .scope
                .resolve(&composed(name), &self.files[ROOT])
                .declaration()
                .is_some()
    }

    /// This file's comments, in order.
    pub fn comments(&self) -> impl Iterator<Item = Range<usize>> {
        self.own_entries().iter().flat_map(|entry| {
            entry
                .tree
                .comments
                .iter()
                .map(|range| entry.absolute(range))
        })
    }

    /// This file's statements in order, broken ones too.
    pub fn statements(&self) -> impl Iterator<Item = Statement<'_>> {
        self.files[ROOT]
            .entries
            .clone()
            .filter_map(|entry| self.statement(entry))
    }

    /// The statements of the imported files, in the order of their import.
    pub fn imported_statements(&self) -> impl Iterator<Item = Statement<'_>> {
        let imported = self
            .order
            .iter()
            .filter(|&&entry| self.entries[entry].file != ROOT);
        imported.filter_map(|&entry| self.statement(entry))
    }

    /// The statement around an offset, its end included.
    pub fn statement_at(&self, offset: usize) -> Option<Statement<'_>> {
        let entry = self
            .own_entries()
            .partition_point(|entry| entry.start <= offset)
            .checked_sub(1)?;
        self.statement(entry)
            .filter(|statement| offset <= statement.range().end)
    }

    /// The innermost node at an offset. A cursor just after a name is on it, unless it is on an operator.
    pub fn node_at(&self, offset: usize) -> Option<Node<'_>> {
        let root = self.statement_at(offset)?.root()?;
        let here = root.innermost(&(offset..offset + 1));
        let is_word =
            |c| unicode_ident::is_xid_continue(c) || c == '\'' || ('₀'..='₉').contains(&c);
        let is_on_token = here.children().next().is_none() || here.has_operator_at(offset);
        let before = self.text().get(..offset)?;
        let is_after =
            before.ends_with(is_word) || here == root && before.ends_with([')', ']', '}']);
        let node = if is_after && !is_on_token {
            root.innermost(&(offset - 1..offset))
        } else {
            here
        };
        (node != root).then_some(node)
    }

    /// The smallest formula that contains the range, but for blanks at its ends.
    pub fn formula_covering(&self, range: Range<usize>) -> Option<Node<'_>> {
        let text = self.text().get(range.clone())?;
        let start = range.end - text.trim_start_matches(is_blank).len();
        let end = range.start + text.trim_end_matches(is_blank).len();
        if start >= end {
            return self.node_at(range.start)?.enclosing_formula();
        }
        self.statement_at(start)?
            .root()?
            .innermost(&(start..end))
            .enclosing_formula()
    }

    pub fn printer(&self, spelling: Spelling) -> Printer<'_> {
        Printer::new(self, spelling)
    }

    pub(crate) fn parsed(&self) -> &ParsedFile {
        &self.files[ROOT].parsed
    }

    fn own_entries(&self) -> &[Entry] {
        &self.entries[self.files[ROOT].entries.clone()]
    }

    fn resolutions_of(&self, entry: usize) -> &[Resolution] {
        let entry = &self.entries[entry];
        &self.resolutions[entry.resolutions..][..entry.tree.globals.len()]
    }

    /// Adds a diagnostic whose ranges count from the entry's start.
    fn report(&mut self, entry: usize, diagnostic: Diagnostic) {
        let Entry { file, start, .. } = self.entries[entry];
        self.files[file]
            .diagnostics
            .push(diagnostic.moved(|offset| start + offset));
    }

    fn related(&self, entry: usize, range: &Range<usize>, message: impl Into<String>) -> Related {
        let entry = &self.entries[entry];
        Related {
            path: self.files[entry.file].path.clone(),
            range: entry.absolute(range),
            message: message.into(),
        }
    }
}
