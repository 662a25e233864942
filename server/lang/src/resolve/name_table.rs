//! The one table of all declared names. A file may use those of the files that it includes, and with a
//! qualifier those of a file that it imports with `as`.

use rustc_hash::FxHashMap;

use super::{Entry, File, ROOT};
use crate::elaborate::Symbols;
use crate::syntax::{Name, NameKind, QUOTE, split_name};

#[derive(Clone)]
pub(crate) struct Declaration {
    pub(crate) entry: usize,
    /// Its place in the tree's `declared`.
    pub(crate) place: usize,
    pub(crate) kind: NameKind,
    pub(crate) file: usize,
    /// Whether its statement has a syntax error. It then only keeps the name from being reported as
    /// unknown.
    is_tentative: bool,
    /// The next declaration of the same name.
    next: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Resolution {
    Declared(usize),
    /// The name is declared twice, or in a broken statement.
    Doubtful(usize),
    /// The name is not found, but may be declared in a file that could not be imported.
    Excused,
    Unknown,
    /// A quoted symbol that nothing declares.
    Literal,
    /// The name stands in a template, and means the field of the records at this place.
    Field(usize),
}

impl Resolution {
    pub(crate) fn declaration(self) -> Option<usize> {
        match self {
            Self::Declared(declaration) | Self::Doubtful(declaration) => Some(declaration),
            Self::Excused | Self::Unknown | Self::Literal | Self::Field(_) => None,
        }
    }
}

type Numbered<'a> = (usize, &'a Declaration);

/// For each file, the root and the files outside it that include it. Two names clash only if one of these includes both.
fn scopes(files: &[File]) -> Vec<Vec<&File>> {
    let outermost = (0..files.len()).filter(|&it| it == ROOT || !files[ROOT].includes[it]);
    let outermost = Vec::from_iter(outermost.map(|it| &files[it]));
    let around =
        |file: usize| Vec::from_iter(outermost.iter().copied().filter(|it| it.includes[file]));
    (0..files.len()).map(around).collect()
}

#[derive(Default)]
pub(crate) struct NameTable {
    pub(crate) declarations: Vec<Declaration>,
    /// The first and the last declaration of each name.
    by_name: FxHashMap<Name, (usize, usize)>,
    /// The library's declarations. They stand apart, since any other hides them and none clashes with them.
    library: FxHashMap<Name, usize>,
    /// Each declaration whose name was taken, with the one that took it.
    pub(crate) clashes: Vec<[usize; 2]>,
    /// The place of the first symbol in `declarations`. Symbols follow all other declarations.
    first_symbol: usize,
}

impl NameTable {
    pub(crate) fn new(files: &[File], entries: &[Entry], order: &[usize]) -> Self {
        let mut table = Self::default();
        table.by_name.reserve(entries.len());
        let scopes = scopes(files);
        // A bare name in a set is a symbol only if nothing else declares it, above or below.
        for wants_symbols in [false, true] {
            table.first_symbol = table.declarations.len();
            for &entry in order {
                let Entry { file, tree, .. } = &entries[entry];
                for (place, declared) in tree.declared.iter().enumerate() {
                    if (declared.kind == NameKind::Symbol) == wants_symbols {
                        let declaration = Declaration {
                            entry,
                            place,
                            kind: declared.kind,
                            file: *file,
                            is_tentative: tree.is_broken()
                                || wants_symbols && files[*file].lacks_import,
                            next: None,
                        };
                        table.add(&declared.name, declaration, &files[*file], &scopes[*file]);
                    }
                }
            }
        }
        table
    }

    fn add(&mut self, name: &Name, declaration: Declaration, file: &File, scopes: &[&File]) {
        let id = self.declarations.len();
        if file.is_library {
            self.library.insert(name.clone(), id);
            return self.declarations.push(declaration);
        }
        let is_symbol = |declaration: &Declaration| declaration.kind == NameKind::Symbol;
        let blocks = |other: &Declaration| {
            file.includes[other.file]
                && !(other.is_tentative && is_symbol(other) && !declaration.is_tentative)
        };
        if is_symbol(&declaration) && self.named(name).any(|(_, other)| blocks(other)) {
            return;
        }
        // Two files may each declare a symbol: it is the same one.
        let clashes = |other: &Declaration| {
            !(other.is_tentative || is_symbol(other) && is_symbol(&declaration))
                && scopes.iter().any(|it| it.includes[other.file])
        };
        let alike = || {
            self.named(name)
                .filter(|(_, it)| it.is_tentative == declaration.is_tentative)
        };
        let taken = alike().find(|(_, other)| clashes(other)).map(|it| it.0);
        let in_this_file = alike().filter(|it| it.1.file == declaration.file).count();
        self.clashes.extend(taken.map(|taken| [id, taken]));
        self.declarations.push(declaration);
        // Two declarations in a file already make the name doubtful; more would only slow look-ups.
        if in_this_file < 2 {
            let (_, last) = self.by_name.entry(name.clone()).or_insert((id, id));
            if *last != id {
                self.declarations[*last].next = Some(id);
                *last = id;
            }
        }
    }

    /// The declarations of a name outside the library, each with its number.
    pub(crate) fn named(&self, name: &str) -> impl Iterator<Item = Numbered<'_>> + use<'_> {
        let first = self.by_name.get(name).map(|&(first, _)| first);
        std::iter::successors(first, |&id| self.declarations[id].next)
            .map(|id| (id, &self.declarations[id]))
    }

    /// Like [`Self::named`], followed by the library's declaration of the name.
    pub(crate) fn with_library(&self, name: &str) -> impl Iterator<Item = Numbered<'_>> + use<'_> {
        let library = self.library.get(name).copied();
        (self.named(name)).chain(library.map(|id| (id, &self.declarations[id])))
    }

    /// The first declaration of a name, in any file or in the library.
    pub(crate) fn first(&self, name: &str) -> Option<usize> {
        self.with_library(name).next().map(|(id, _)| id)
    }

    /// The declarations on either side of a clash.
    pub(crate) fn clashing(&self) -> impl Iterator<Item = usize> {
        self.clashes.iter().flatten().copied()
    }

    /// Whether each name is declared once, so that it can lead nowhere else.
    pub(crate) fn has_distinct_names(&self) -> bool {
        self.by_name.len() == self.declarations.len()
    }

    pub(crate) fn resolve(&self, name: &str, file: usize, files: &[File]) -> Resolution {
        let from = &files[file];
        if let Some(text) = name.strip_prefix(QUOTE) {
            return self.resolve_quoted(text, from);
        }
        let is_symbol = |it: &Declaration| it.kind == NameKind::Symbol;
        let missing = match from.lacks_import {
            true => Resolution::Excused,
            false => Resolution::Unknown,
        };
        let (Some(qualifier), name) = split_name(name) else {
            // A symbol belongs to no file, so it needs no qualifier. It hides no other name, though.
            return (self.choose(self.named(name).filter(|it| from.includes[it.1.file])))
                .or_else(|| from.lacks_import.then_some(Resolution::Excused))
                .or_else(|| {
                    self.choose(
                        self.with_library(name)
                            .filter(|it| from.includes[it.1.file]),
                    )
                })
                .or_else(|| {
                    self.choose(
                        self.named(name)
                            .filter(|it| from.sees[it.1.file] && is_symbol(it.1)),
                    )
                })
                .unwrap_or(missing);
        };
        match from.qualifiers.get(qualifier).map(|it| it.file) {
            Some(Some(file)) => {
                let own = self
                    .with_library(name)
                    .filter(|it| it.1.file == file && !is_symbol(it.1));
                self.choose(own).unwrap_or(Resolution::Unknown)
            }
            Some(None) => Resolution::Excused,
            None => missing,
        }
    }

    /// What a name leads to if it may mean any of these declarations.
    fn choose<'a>(&self, candidates: impl Iterator<Item = Numbered<'a>>) -> Option<Resolution> {
        let is_symbol = |id: usize| self.declarations[id].kind == NameKind::Symbol;
        let mut found = None;
        for (id, declaration) in candidates {
            found = match found {
                None if declaration.is_tentative => Some(Resolution::Doubtful(id)),
                _ if declaration.is_tentative => found,
                Some(Resolution::Declared(first)) if is_symbol(first) && is_symbol(id) => found,
                Some(Resolution::Declared(first)) => return Some(Resolution::Doubtful(first)),
                _ => Some(Resolution::Declared(id)),
            };
        }
        found
    }

    /// A quoted symbol equals the declared symbol of that name, whichever file declares it.
    fn resolve_quoted(&self, text: &str, from: &File) -> Resolution {
        let symbols = self.named(text).filter(|it| it.1.kind == NameKind::Symbol);
        match symbols.min_by_key(|it| it.1.is_tentative) {
            Some((id, declaration)) if declaration.is_tentative => Resolution::Doubtful(id),
            Some((id, _)) => Resolution::Declared(id),
            None if from.lacks_import => Resolution::Excused,
            None => Resolution::Literal,
        }
    }

    /// All declared symbols with their ranks, for turning the texts in records into elements.
    pub(crate) fn symbols<'a>(&self, name_of: impl Fn(&Declaration) -> &'a Name) -> Symbols {
        let mut symbols = Symbols::default();
        for declaration in &self.declarations[self.first_symbol..] {
            let name = name_of(declaration);
            let rank = symbols.entry(name.clone()).or_default();
            *rank = rank.or((!declaration.is_tentative).then(|| self.symbol_rank(name)));
        }
        symbols
    }

    /// A symbol's place among all symbols, which is the same in every file and ignores other names.
    pub(crate) fn symbol_rank(&self, name: &str) -> usize {
        let first = self.named(name).find(|(_, it)| it.kind == NameKind::Symbol);
        first.map_or(0, |(id, _)| id - self.first_symbol)
    }
}
