//! Gathers a file and all that it imports.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fpcl_core::Cancel;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Entry, File, Program, Qualifier};
use crate::base::{Cancelled, deeper, separated};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::Document;
use crate::elaborate::AS_WRITTEN;
use crate::files::Files;
use crate::library;
use crate::limits::{self, InputLimit};
use crate::syntax::{NodeKind, Piece, StatementKind};

struct Loader<'a> {
    program: Program,
    files: &'a dyn Files,
    cancel: &'a Cancel,
    /// The files so far by their identity on disk, so that one that is reached by two routes is
    /// read once.
    known: FxHashMap<PathBuf, usize>,
    /// The files whose imports are being loaded, outermost first.
    trail: Vec<usize>,
}

pub(crate) fn load(
    path: &Path,
    document: &Document,
    files: &dyn Files,
    cancel: &Cancel,
) -> Result<Program, Cancelled> {
    let mut loader = Loader {
        program: Program::default(),
        files,
        cancel,
        known: FxHashMap::default(),
        trail: Vec::new(),
    };
    loader.add(path.to_owned(), document)?;
    let mut program = loader.program;

    let count = program.files.len();
    for file in &mut program.files {
        file.sees.resize(count, false);
        file.includes.resize(count, false);
    }
    program.choose_aliases();
    Ok(program)
}

impl Loader<'_> {
    fn add(&mut self, path: PathBuf, document: &Document) -> Result<usize, Cancelled> {
        let parsed = document.parse(self.cancel)?;
        let program = &mut self.program;
        let file = program.files.len();
        let entries = program.entries.len()..program.entries.len() + parsed.pieces.len();
        let entry = |piece: &Piece| Entry {
            file,
            start: piece.start,
            tree: Arc::clone(&piece.tree),
            resolutions: 0,
            rank: 0,
            shown: Arc::clone(&AS_WRITTEN),
        };
        Arc::make_mut(&mut program.entries).extend(parsed.pieces.iter().map(entry));
        self.known.insert(self.files.tree().identity(&path), file);
        let itself = Vec::from_iter((0..=file).map(|other| other == file));
        program.files.push(File {
            is_library: path == Path::new(library::PATH),
            path,
            parsed,
            entries: entries.clone(),
            imports: Vec::new(),
            sees: itself.clone(),
            includes: itself,
            qualifiers: BTreeMap::new(),
            alias: "".into(),
            lacks_import: false,
            visible: None,
            diagnostics: Vec::new(),
        });
        self.trail.push(file);
        for entry in entries {
            let program = &mut self.program;
            Arc::make_mut(&mut program.entries)[entry].rank = program.order.len();
            program.order.push(entry);
            if program.entries[entry].tree.resembles == StatementKind::Port {
                Arc::make_mut(&mut program.port_entries).push(entry);
            }
            if self.program.entries[entry].tree.resembles == StatementKind::Import {
                let imported = deeper(|| self.import(entry))?;
                self.declare_qualifier(entry, imported);
                match imported {
                    Some(imported) => self.connect(entry, file, imported),
                    None => self.program.files[file].lacks_import = true,
                }
            }
        }
        self.trail.pop();
        Ok(file)
    }

    fn import(&mut self, entry: usize) -> Result<Option<usize>, Cancelled> {
        let Entry { file, ref tree, .. } = self.program.entries[entry];
        let tree = Arc::clone(tree);
        if tree.part(NodeKind::Library).is_some() {
            return match self.program.files.iter().position(|it| it.is_library) {
                None => self.add(library::PATH.into(), &library::DOCUMENT).map(Some),
                known => Ok(known),
            };
        }
        let Some(written) = tree.part(NodeKind::Path) else {
            return Ok(None);
        };
        let range = tree.range_of(written);
        let name = tree.source(written).trim_matches('"');
        let path = self.program.locate(file, name, self.files.tree());
        let diagnostic = match self.known.get(&self.files.tree().identity(&path)) {
            Some(known) if self.trail.contains(known) => {
                let cycle = self.trail.iter().skip_while(|&file| file != known);
                let names = cycle
                    .chain([known])
                    .map(|&it| self.program.files[it].name());
                let message = format!("the imports form a cycle: {}", separated(names, " → "));
                Diagnostic::error(Code::CyclicImport, range, message)
            }
            Some(&known) => return Ok(Some(known)),
            None if self.program.files.len() > limits::IMPORTS => {
                InputLimit::Imports.exceeded(range)
            }
            None => match self.files.open(&path) {
                Ok(document) => return self.add(path, &document).map(Some),
                Err(error) => {
                    let mut message = format!("cannot import `{name}`: {error}");
                    if matches!(name, "styles" | "styles.fpcl") {
                        message += &format!("; for the library, write `{}`", library::IMPORT);
                    }
                    Diagnostic::error(Code::ImportFailed, range, message)
                }
            },
        };
        self.program.report(entry, diagnostic);
        Ok(None)
    }

    fn connect(&mut self, entry: usize, file: usize, imported: usize) {
        let Ok([file, other]) = self.program.files.get_disjoint_mut([file, imported]) else {
            return;
        };
        file.imports.push((entry, imported));
        file.lacks_import |= other.lacks_import;
        let either = |own: &[bool], other: &[bool]| {
            let both = own.iter().zip_longest(other);
            Vec::from_iter(both.map(|it| *it.reduce(Ord::max)))
        };
        file.sees = either(&file.sees, &other.sees);
        if self.program.entries[entry].tree.qualifier().is_none() {
            file.includes = either(&file.includes, &other.includes);
        }
    }

    fn declare_qualifier(&mut self, entry: usize, imported: Option<usize>) {
        let Entry { file, ref tree, .. } = self.program.entries[entry];
        let Some(node) = tree.qualifier() else {
            return;
        };
        let new = Qualifier {
            entry,
            file: imported,
        };
        let qualifiers = &mut self.program.files[file].qualifiers;
        let first = qualifiers.entry(tree.name(node).into()).or_insert(new);
        if first.file == imported {
            return;
        }
        first.file = None;
        let first = first.entry;
        let message = format!(
            "`{}` is already the name of another import",
            tree.excerpt(node)
        );
        let earlier = &self.program.entries[first].tree.range;
        let related = self.program.related(first, earlier, "the other import");
        let error = tree.error(Code::DuplicateName, node, message);
        self.program.report(entry, error.with_related([related]));
    }
}
