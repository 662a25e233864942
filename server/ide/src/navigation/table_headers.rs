//! The names of ports, symbols and qualifiers in the header of a table that a file loads.

use std::ops::Range;
use std::path::PathBuf;

use fpcl_lang::files::{identity, is_packed};
use fpcl_lang::{NameKind, Program, Target, limits, split_name, tokens, words};
use itertools::Itertools;
use ropey::Rope;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::Mentions;
use crate::base::is_same_name;
use crate::features::{Mention, file_name};
use crate::workspace::Project;

pub struct TableHeader {
    pub path: PathBuf,
    text: Rope,
    /// Each cell with its port. `None` if the header, or the list of ports, has an error.
    cells: Option<Vec<(Range<usize>, Option<NamedPort>)>>,
}

struct NamedPort {
    /// The name with its indices, and without a qualifier.
    name: String,
    /// The file that declares it.
    home: PathBuf,
}

/// A name in lower case and without spaces, since a header may differ from a name in those ways.
fn folded(name: &str) -> String {
    let letters = name.nfc().filter(|c| !c.is_whitespace());
    letters.flat_map(char::to_lowercase).collect()
}

/// The ranges of the names in a cell. Words with only spaces between them count as one name.
fn names(cell: &str) -> Vec<Range<usize>> {
    let joined =
        words(cell).coalesce(
            |last, word| match cell[last.end..word.start].trim_matches(' ') {
                "" => Ok(last.start..word.end),
                _ => Err((last, word)),
            },
        );
    joined.collect()
}

impl TableHeader {
    pub fn read(project: &Project, program: &Program, path: PathBuf) -> Option<Self> {
        let on_disk = || Some(Rope::from_str(&fpcl_lang::read_table(&path).ok()?.text));
        let known = (project.snapshot.text(&path)).or_else(|| program.rope_of(&path).cloned());
        let text = known.or_else(on_disk)?;
        let name = |port| {
            let declaration = program.port_declaration(port)?;
            let shown = program.port_name(port);
            let family = shown.split('[').next().unwrap_or_default();
            Some(NamedPort {
                name: format!("{}{}", split_name(family).1, &shown[family.len()..]),
                home: declaration.statement.path().to_owned(),
            })
        };
        let cells = program.table_header(&text).map(|cells| {
            let cells = cells.into_iter();
            cells
                .map(|(range, port)| (range, port.and_then(name)))
                .collect()
        });
        Some(Self { path, text, cells })
    }

    /// In a port's name, the first word after the qualifier is the port, and the others are symbols.
    pub fn mentions(&self, target: &Target) -> Mentions {
        let (mut mentions, home) = (Vec::new(), identity(target.statement.path()));
        let mut is_home = FxHashMap::default();
        for (cell, port) in self.cells.iter().flatten() {
            let Some(NamedPort {
                name: port,
                home: path,
            }) = port
            else {
                continue;
            };
            let written = self.source(cell);
            let mut ranges = names(&written);
            let is_qualified = written.split('[').next().is_some_and(|it| it.contains('.'));
            let qualifier = (is_qualified && !ranges.is_empty()).then(|| ranges.remove(0));
            let is_target = |place: usize, word: &Range<usize>| {
                let last = tokens(&port[..word.end]).last();
                !last.is_some_and(|it| it.1.starts_with('"'))
                    && (place == 0) == (target.kind == NameKind::Port)
                    && is_same_name(&port[word.clone()], target.name())
            };
            let found = match target.kind {
                NameKind::Qualifier => Vec::from_iter(
                    qualifier.filter(|it| folded(&written[it.clone()]) == folded(target.name())),
                ),
                NameKind::Port
                    if !*is_home
                        .entry(path)
                        .or_insert_with(|| identity(path) == home) =>
                {
                    continue;
                }
                _ => {
                    let pairs = ranges.into_iter().zip(names(port)).enumerate();
                    Vec::from_iter(
                        pairs
                            .filter(|(place, it)| is_target(*place, &it.1))
                            .map(|(_, it)| it.0),
                    )
                }
            };
            mentions.extend(found.into_iter().map(|range| Mention {
                range: cell.start + range.start..cell.start + range.end,
                is_declaration: false,
            }));
        }
        Mentions {
            path: self.path.clone(),
            text: self.text.clone(),
            mentions,
        }
    }

    /// Refuses a rename after which the table could be read differently.
    pub fn check_rename(&self, target: &Target, new: &str) -> Result<(), String> {
        let file = file_name(&self.path);
        let old = target.name();
        let Some(cells) = &self.cells else {
            let lines = self.text.len_lines().min(limits::TABLE_HEADER_LINES);
            let head = folded(&self.source(&(0..self.text.line_to_byte(lines))));
            return match head.contains(&folded(old)) {
                true => Err(format!(
                    "an error keeps the header of `{file}` from being read, so `{old}` cannot be renamed safely there; mend it first"
                )),
                false => Ok(()),
            };
        };
        if !self.mentions(target).mentions.is_empty() && is_packed(&self.path) {
            return Err(format!(
                "the header of `{file}` would have to change, but it is packed with gzip"
            ));
        }
        for (cell, port) in cells {
            let written = self.source(cell);
            let is_exact = |word: &str| {
                port.iter()
                    .any(|port| words(&port.name).any(|it| port.name[it] == *word))
            };
            let mut all = names(&written).into_iter().map(|range| &written[range]);
            if folded(old) != folded(new)
                && let Some(word) = all.find(|word| folded(word) == folded(new) && !is_exact(word))
            {
                return Err(format!(
                    "`{word}` in the header of `{file}` would come to mean `{new}`"
                ));
            }
        }
        Ok(())
    }

    fn source(&self, range: &Range<usize>) -> String {
        self.text
            .get_byte_slice(range.clone())
            .map(String::from)
            .unwrap_or_default()
    }
}
