//! Where a name is declared and where it is used.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use fpcl_core::Cancel;
use fpcl_lang::{
    NameKind, Target,
    files::{identity, loaded_beside},
    outline,
};
use itertools::Itertools;
use ropey::Rope;
use rustc_hash::FxHashMap;

use super::TableHeader;
use crate::analysis::Analysis;
use crate::base::is_same_name;
use crate::features::{Mention, mentions};
use crate::workspace::{Project, Source, Sources};

/// The mentions of a name in one file, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mentions {
    pub path: PathBuf,
    pub text: Rope,
    pub mentions: Vec<Mention>,
}

/// The files and tables that can see a declaration.
#[derive(Default)]
pub struct References {
    /// Every file that sees the declaration, even if it has no mention of it.
    pub files: Vec<(Analysis, Vec<Mention>)>,
    /// The tables that those files load, if the declaration is of a port, a symbol or a qualifier.
    pub tables: Vec<TableHeader>,
    /// For a table's identity, a file that reads its header in another way, and which way that is.
    pub other_loaders: FxHashMap<PathBuf, (PathBuf, &'static str)>,
    /// A file with a mention that belongs to someone else, as a vendored one does.
    pub foreign: Option<PathBuf>,
    pub is_complete: bool,
}

impl Project {
    /// Every mention of the name at an offset, by file.
    pub fn references(&self, from: &Analysis, offset: usize, cancel: &Cancel) -> Vec<Mentions> {
        let occurrence = from.file().program.occurrence_at(offset);
        let target = occurrence.and_then(|it| it.target);
        target.map_or_else(Vec::new, |target| {
            self.search(from, &target, cancel).into_mentions(&target)
        })
    }

    pub(crate) fn search(&self, from: &Analysis, target: &Target, cancel: &Cancel) -> References {
        if target.is_local() {
            return References {
                files: vec![(from.clone(), from.highlights(target.range.start))],
                is_complete: true,
                ..References::default()
            };
        }
        if target.kind == NameKind::Qualifier {
            return self.search_qualifier(from, target, cancel);
        }
        // If the file is open under two paths, the buffer that asks is the one that counts.
        let mut project = self.clone();
        project.open.insert(0, from.path().to_owned());
        let sources = project.sources(cancel);
        let (name, home) = (target.name(), identity(target.statement.path()));
        let is_symbol = target.kind == NameKind::Symbol;
        let mut search = References {
            is_complete: sources.is_complete,
            ..References::default()
        };
        let (mut seen, mut tables) = (BTreeSet::new(), BTreeSet::new());
        // The library is no file of the project, so any file may see it.
        let mut pending = match target.statement.is_in_library() {
            true => sources.files.keys().cloned().collect(),
            false => vec![home.clone()],
        };
        while let Some(key) = pending.pop() {
            let Some(source) = sources.files.get(&key).filter(|_| seen.insert(key.clone())) else {
                continue;
            };
            let Some(Ok(analysis)) = self.snapshot.try_analyze(&source.path, cancel) else {
                search.is_complete = false;
                continue;
            };
            let direct = sources.importers.get(&key).into_iter().flatten();
            pending.extend(direct.cloned());
            // Two files that declare the same symbol mean one symbol once a third imports both, so the
            // search goes on from each of them.
            if is_symbol {
                let all = analysis.file().program.declarations_of(name);
                let symbols = all.iter().filter(|other| other.kind == NameKind::Symbol);
                pending.extend(symbols.map(|other| identity(other.statement.path())));
            }
            let mut is_home = FxHashMap::default();
            let found = mentions(analysis.file().program.statements(), |other| {
                let path = other.statement.path();
                other.kind == target.kind
                    && is_same_name(other.name(), name)
                    && (is_symbol
                        || *(is_home.entry(path.to_owned()))
                            .or_insert_with(|| identity(path) == home))
            });
            if is_symbol || target.kind == NameKind::Port {
                let new = loaded(source, &source.outline.tables)
                    .filter(|path| tables.insert(identity(path)));
                let read = |path| TableHeader::read(self, &analysis.file().program, path);
                search.tables.extend(new.filter_map(read));
            }
            if !found.is_empty() && sources.is_foreign(&key) {
                search.foreign.get_or_insert_with(|| source.path.clone());
            }
            search.files.push((analysis, found));
        }
        search.note_loaders(&sources, |it| seen.contains(it));
        search
    }

    /// A qualifier is known only in its own file, and in the headers of the tables that this loads.
    fn search_qualifier(&self, from: &Analysis, target: &Target, cancel: &Cancel) -> References {
        let program = &from.file().program;
        let written = outline(program.text()).tables.into_iter();
        let tables = written.flat_map(|range| loaded_beside(from.path(), &program.text()[range]));
        let tables = tables.unique_by(|it| identity(it));
        let mut search = References {
            files: vec![(from.clone(), from.highlights(target.range.start))],
            tables: Vec::from_iter(tables.filter_map(|it| TableHeader::read(self, program, it))),
            is_complete: true,
            ..References::default()
        };
        if !search.tables.is_empty() {
            let (sources, own) = (self.sources(cancel), identity(from.path()));
            search.is_complete = sources.is_complete;
            search.note_loaders(&sources, |it| it == own);
        }
        search
    }
}

/// The files that some of a source's paths load.
fn loaded<'a>(source: &'a Source, paths: &'a [Range<usize>]) -> impl Iterator<Item = PathBuf> + 'a {
    (paths.iter()).flat_map(|range| loaded_beside(&source.path, &source.text[range.clone()]))
}

impl References {
    /// A template takes a header's names for fields, which no rename follows. So it counts in any file.
    fn note_loaders(&mut self, sources: &Sources, sees_name: impl Fn(&Path) -> bool) {
        for (key, source) in sources.files.iter().filter(|_| !self.tables.is_empty()) {
            let tables = loaded(source, &source.outline.tables).filter(|_| !sees_name(key));
            let tables = tables.map(|it| (it, "with ports of its own"));
            let data = loaded(source, &source.outline.data).map(|it| (it, "with a template"));
            for (path, way) in tables.chain(data) {
                self.other_loaders
                    .insert(identity(&path), (source.path.clone(), way));
            }
        }
    }

    pub fn into_mentions(self, target: &Target) -> Vec<Mentions> {
        let files = self.files.into_iter().map(|(analysis, mentions)| Mentions {
            path: analysis.path().to_owned(),
            text: analysis.text().clone(),
            mentions,
        });
        let tables = self.tables.iter().map(|table| table.mentions(target));
        let mut all: Vec<_> = files.chain(tables).collect();
        all.retain(|file| !file.mentions.is_empty());
        all.sort_by(|left, right| left.path.cmp(&right.path));
        all
    }
}
