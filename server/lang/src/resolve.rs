//! Builds a [`Program`]: gathers a file's imports, finds the statement that each name leads to, and
//! elaborates every statement after those that it uses.

mod additions;
mod analyze;
mod clashes;
mod declarations;
mod imports;
mod loads;
mod name_table;
mod names;
mod opened;
mod qualifiers;
mod report;
mod sizes;
mod tables;
mod unused;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use fpcl_core::{Algebra, Formula};
use rustc_hash::FxHashMap;

pub use analyze::library_alone;
pub(crate) use analyze::{EARLY_STEPS, resolve};
pub(crate) use name_table::Resolution;
use name_table::{Declaration, NameTable};
pub(crate) use names::MOST_SUGGESTIONS;
use opened::Opened;
pub use opened::Source;
use qualifiers::Qualifier;

use crate::diagnostic::{Diagnostic, Related};
use crate::document::Document;
use crate::elaborate::{Checked, Family, Meaning, Override, Shown, Visible};
use crate::files::{FileTree, normalize_path};
use crate::syntax::{
    Declared, Name, NameKind, ParsedFile, Tree, allowed_codes, line_endings, split_name,
};

/// One version of a file and its imports, with names resolved and formulas expanded.
///
/// The program at one size of an assertion shares all that is behind an `Arc`, so that it takes no more time
/// and room in a long file than in a short one.
#[derive(Default)]
pub struct Program {
    /// The file itself, and then all that it imports.
    pub(crate) files: Vec<File>,
    /// The pieces of all files, file by file.
    pub(crate) entries: Arc<Vec<Entry>>,
    /// The result of elaborating each entry. There is none after a syntax error, or past the limit for the
    /// file.
    checked: FxHashMap<usize, Arc<Checked>>,
    /// All entries as they would stand if each import were replaced by its file. At one size of an
    /// assertion, only those with a result are listed.
    pub(crate) order: Vec<usize>,
    /// The entries that are `port` statements or broken ones, in that order.
    port_entries: Arc<Vec<usize>>,
    pub(crate) files_read: Vec<PathBuf>,
    /// The text of every data file that is loaded.
    pub(crate) tables: FxHashMap<PathBuf, Document>,
    /// What each entry with a `load` has opened.
    pub(crate) loads: FxHashMap<usize, Opened>,
    /// The entries whose constants have other values than they write, and the assertion that these
    /// are a size of.
    overrides: FxHashMap<usize, Override>,
    pub(crate) names: Arc<NameTable>,
    /// What each entry's global names lead to, entry by entry.
    pub(crate) resolutions: Arc<Vec<Resolution>>,
    pub(crate) families: Vec<Arc<Family>>,
    pub(crate) algebra: Option<Algebra>,
    pub(crate) labels: OnceLock<FxHashMap<Formula, String>>,
    pub(crate) needs_interaction: OnceLock<Vec<bool>>,
    pub(crate) rests_on_data: Arc<OnceLock<Vec<bool>>>,
    pub(crate) read_in: OnceLock<Vec<Vec<Algebra>>>,
}

pub(crate) const ROOT: usize = 0;

/// Whether the verdicts in an algebra depend on the whole list of ports.
pub(crate) fn counts_ports(algebra: Algebra) -> bool {
    matches!(algebra, Algebra::Two | Algebra::Three | Algebra::Four)
}

pub(crate) struct File {
    pub(crate) path: PathBuf,
    pub(crate) is_library: bool,
    pub(crate) parsed: Arc<ParsedFile>,
    pub(crate) entries: Range<usize>,
    /// Each import that worked, as the entry of its statement and the file that it leads to.
    pub(crate) imports: Vec<(usize, usize)>,
    /// For each file of the program, whether it is this one or one that this imports, directly or
    /// not.
    pub(crate) sees: Vec<bool>,
    /// Like `sees`, but only through imports without `as`. This file has the names of those without a qualifier.
    pub(crate) includes: Vec<bool>,
    pub(crate) qualifiers: BTreeMap<Name, Qualifier>,
    /// The qualifier under which the root file's reader is shown this file's names, where they need one.
    pub(crate) alias: Name,
    /// Whether an import failed in this file or in one that it sees. Any unknown name may then be
    /// declared there.
    pub(crate) lacks_import: bool,
    /// The ports that the file sees, unless a `port` or `import` statement that it sees has an
    /// error.
    pub(crate) visible: Option<Arc<Visible>>,
    /// The diagnostics found so far, with ranges in this file.
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// A statement with the comments after it, at its place in a file.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) file: usize,
    pub(crate) start: usize,
    pub(crate) tree: Arc<Tree>,
    /// Where its names start in `Program::resolutions`.
    pub(crate) resolutions: usize,
    /// Its place in the whole program's order.
    pub(crate) rank: usize,
    pub(crate) shown: Arc<Shown>,
}

fn is_doc(comment: &str) -> bool {
    comment.starts_with("///") && !comment.starts_with("////")
}

impl File {
    pub(crate) fn name(&self) -> std::borrow::Cow<'_, str> {
        self.path.file_name().unwrap_or_default().to_string_lossy()
    }
}

impl Entry {
    pub(crate) fn absolute(&self, range: &Range<usize>) -> Range<usize> {
        self.start + range.start..self.start + range.end
    }
}

impl Program {
    /// The file's text. The first call for a version of the file copies its rope.
    pub fn text(&self) -> &str {
        self.files[ROOT].parsed.text()
    }

    /// Whether [`crate::analyze_early`] has left out the formulas of some claims, and their errors.
    pub fn is_partial(&self) -> bool {
        self.checked.values().any(|it| it.is_postponed)
    }

    pub(crate) fn checked(&self, entry: usize) -> Option<&Arc<Checked>> {
        self.checked.get(&entry)
    }

    /// The meanings of the names that an entry declares.
    pub(crate) fn meanings(&self, entry: usize) -> Option<&[Meaning]> {
        self.checked(entry)?.meanings()
    }

    pub(crate) fn knows_all_ports(&self) -> bool {
        self.files[ROOT].visible.is_some()
    }

    pub fn port_count(&self) -> u32 {
        self.families.last().map_or(0, |family| family.ports.end)
    }

    pub(crate) fn own_entries(&self) -> &[Entry] {
        &self.entries[self.files[ROOT].entries.clone()]
    }

    /// What a message calls a file: its name, after that of its folder if another file has the same.
    fn file_name(&self, file: usize) -> String {
        let (own, name) = (&self.files[file], self.files[file].name());
        let is_shared = self.files.iter().filter(|it| it.name() == name).count() > 1;
        match own.path.parent().and_then(|it| it.file_name()) {
            Some(folder) if is_shared => format!("{}/{name}", folder.to_string_lossy()),
            _ => name.into_owned(),
        }
    }

    /// The line ending that a new line of this file gets.
    fn line_ending(&self) -> &str {
        let entries = self.own_entries().iter();
        let mut endings = entries.flat_map(|it| line_endings(&it.tree.text));
        endings.next().unwrap_or("\n")
    }

    pub(crate) fn resolutions_of(&self, entry: usize) -> &[Resolution] {
        let entry = &self.entries[entry];
        &self.resolutions[entry.resolutions..][..entry.tree.globals.len()]
    }

    /// The entry of the set, constant, definition or configuration that a name leads to. A port or a symbol
    /// stands for itself, whatever else the statement that declares it holds.
    pub(crate) fn entry_named(&self, resolution: Resolution) -> Option<usize> {
        let declaration = &self.names.declarations[resolution.declaration()?];
        (!matches!(declaration.kind, NameKind::Port | NameKind::Symbol))
            .then_some(declaration.entry)
    }

    /// The entries of all sets, constants, definitions and configurations that an entry names.
    pub(crate) fn named_by(&self, entry: usize) -> impl Iterator<Item = usize> {
        (self.resolutions_of(entry).iter()).filter_map(|&it| self.entry_named(it))
    }

    pub(crate) fn declared(&self, declaration: &Declaration) -> &Declared {
        &self.entries[declaration.entry].tree.declared[declaration.place]
    }

    /// The entry that holds a declaration.
    pub(crate) fn declaring(&self, declaration: usize) -> &Entry {
        &self.entries[self.names.declarations[declaration].entry]
    }

    /// The entry that declares a name, and whose tree has this address.
    fn entry_with(&self, name: &str, tree: usize) -> Option<usize> {
        let mut entries = self
            .names
            .with_library(split_name(name).1)
            .map(|it| it.1.entry);
        entries.find(|&it| Arc::as_ptr(&self.entries[it].tree).addr() == tree)
    }

    /// What a name leads to in a file.
    pub(crate) fn resolution(&self, name: &str, file: usize) -> Resolution {
        self.names.resolve(name, file, &self.files)
    }

    /// The file that a path written in another one means, which the program depends on from now on.
    fn locate(&mut self, file: usize, written: &str, tree: &dyn FileTree) -> PathBuf {
        let route = tree.route(&self.files[file].path, written);
        let path = tree.followed(&route);
        // The path as written is watched too, since a link in it may later point to another file.
        let is_linked = normalize_path(&route) != path;
        self.files_read.push(path.clone());
        self.files_read.extend(is_linked.then_some(route));
        path
    }

    /// The entry before one in its file. Its text ends with the comments and blanks between them.
    pub(crate) fn previous(&self, id: usize) -> Option<&Entry> {
        let previous = self.entries[..id].last();
        previous.filter(|it| it.file == self.entries[id].file)
    }

    /// The comments between a statement and the one before it, each with its start in the text of
    /// the previous entry.
    fn comments_above(&self, id: usize) -> impl Iterator<Item = (usize, &str)> {
        let trees = self.previous(id).into_iter().map(|it| &it.tree);
        trees.flat_map(|tree| {
            let after = tree.comments.iter().filter(|it| it.start >= tree.range.end);
            after.map(|it| (it.start, &tree.text[it.clone()]))
        })
    }

    /// The `///` comments above a statement, with their marks.
    pub(crate) fn doc_comments(&self, id: usize) -> impl Iterator<Item = &str> {
        let comments = self.comments_above(id).map(|(_, text)| text);
        comments.filter(|it| is_doc(it))
    }

    /// Where a statement starts with its doc and `allow` comments, and the previous entry's text up to there.
    fn lead(&self, id: usize) -> (usize, &str) {
        let Some(Entry { start, tree, .. }) = self.previous(id) else {
            return (0, "");
        };
        let mut comments = self.comments_above(id);
        let first = comments.find(|(_, text)| is_doc(text) || allowed_codes(text).is_some());
        let end = first.map_or(tree.text.len(), |it| it.0);
        (start + end, &tree.text[..end])
    }

    /// Adds a diagnostic whose ranges count from the entry's start.
    fn report(&mut self, entry: usize, diagnostic: Diagnostic) {
        let Entry { file, start, .. } = self.entries[entry];
        self.files[file].diagnostics.push(diagnostic.shifted(start));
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
