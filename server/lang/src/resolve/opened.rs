//! Opens the files that the path of a `load` stands for, and words places in them.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use fpcl_core::Cancel;

use super::Program;
use crate::base::{Cancelled, separated};
use crate::data::{Flaw, Gap, Records, line_and_column, place};
use crate::diagnostic::{Code, Diagnostic, Related};
use crate::document::Document;
use crate::encoding::ReadError;
use crate::files::{Files, Matches};
use crate::limits;

/// What a statement loads.
#[derive(Clone)]
pub(crate) struct Opened {
    /// The path as it is written, and its place in the statement with its quotes.
    pub(super) name: String,
    pub(super) range: Range<usize>,
    /// The one or more files that the path matches. A record, a flaw or a gap gives its file as a
    /// place in this list.
    pub(super) files: Arc<[OpenedFile]>,
    /// The records of all the files, if there is a template and no error.
    pub(crate) records: Option<Arc<Records>>,
    /// For each file that is a table of ports, the offsets of its rows.
    pub(super) row_starts: Vec<Arc<[u32]>>,
}

/// The place in a loaded file that an interaction comes from.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    /// The file as the `load` names it, with what each `*` stands for.
    pub name: String,
    pub path: PathBuf,
    pub range: Range<usize>,
    /// The line and the column count from 1, and the column counts characters.
    pub line_and_column: [usize; 2],
    /// For a call in traces, the first trace that has it.
    pub trace: Option<String>,
    /// The place in words, such as "row 3", with the trace if there is one.
    pub place: String,
}

pub(super) struct OpenedFile {
    /// The written path, with what each `*` stands for.
    name: String,
    pub(super) path: PathBuf,
    pub(super) document: Document,
}

impl Program {
    /// Opens what `written` means in one of the program's files, or gives the message of an error.
    pub(super) fn open_files(
        &mut self,
        file: usize,
        written: &str,
        files: &dyn Files,
        cancel: &Cancel,
    ) -> Result<Result<Vec<OpenedFile>, String>, Cancelled> {
        let failure = |name: &str, error| Ok(Err(format!("cannot load `{name}`: {error}")));
        let mut found = vec![(written.to_owned(), self.locate(file, written, files.tree()))];
        if let Some(mut matches) = Matches::beside(files.tree(), &self.files[file].path, written) {
            let outcome = matches.find(written);
            self.files_read.extend(matches.searched);
            found = match outcome {
                Ok(found) => found,
                Err(error) => return failure(written, error),
            };
            self.files_read.extend(found.iter().map(|it| it.1.clone()));
        }
        let (mut opened, mut bytes) = (Vec::new(), 0);
        for (name, path) in found {
            Cancelled::check(cancel)?;
            // One version of a file serves the whole program, or ranges could point into another.
            let known = self.tables.get(&path).cloned();
            let document = match known.map_or_else(|| files.open_table(&path), Ok) {
                Ok(document) => document,
                Err(error) => return failure(&name, error),
            };
            bytes += document.rope().len_bytes();
            if bytes > limits::LOADED_BYTES {
                return failure(written, ReadError::TooManyMatches);
            }
            self.tables.insert(path.clone(), document.clone());
            opened.push(OpenedFile {
                name,
                path,
                document,
            });
        }
        Ok(Ok(opened))
    }
}

impl OpenedFile {
    /// The name for a message. Of a long path it keeps the end, since that tells the files apart.
    pub(super) fn shown(&self) -> String {
        const LONGEST: usize = 80;
        match self.name.char_indices().nth_back(LONGEST) {
            Some((start, _)) => format!("…{}", &self.name[start..]),
            None => self.name.clone(),
        }
    }
}

impl Opened {
    pub(super) fn documents(&self) -> Vec<&Document> {
        self.files.iter().map(|it| &it.document).collect()
    }

    /// Where an interaction comes from. If there is a template, `origins` has the record of each
    /// interaction.
    pub(crate) fn source(&self, mut interaction: usize, origins: &[u32]) -> Option<Source> {
        let (file, range, trace) = match &self.records {
            Some(records) => {
                let record = *origins.get(interaction)? as usize;
                let (file, range) = (records.file_of(record), records.source(record));
                (file, range, records.trace(record))
            }
            None => {
                let mut files = self.row_starts.iter().enumerate();
                files.find_map(|(file, starts)| {
                    let start = starts.get(interaction).map(|&it| it as usize);
                    interaction = interaction.saturating_sub(starts.len());
                    start.map(|it| (file, it..it, None))
                })?
            }
        };
        let (file, rope) = (&self.files[file], self.files[file].document.rope());
        let of_trace = trace.as_ref().map(|it| format!(", trace {it}"));
        Some(Source {
            name: file.name.clone(),
            path: file.path.clone(),
            line_and_column: line_and_column(rope, range.start),
            place: place(rope, range.start) + &of_trace.unwrap_or_default(),
            range,
            trace,
        })
    }

    /// Words a place, such as "in `calls.csv`, row 3".
    fn place(&self, file: usize, offset: usize) -> String {
        let file = &self.files[file];
        let place = place(file.document.rope(), offset);
        format!("in `{}`, {place}", file.shown())
    }

    fn related(&self, flaw: &Flaw) -> Related {
        Related {
            path: self.files[flaw.file].path.clone(),
            range: flaw.range.clone(),
            message: flaw.cause.clone(),
        }
    }

    /// Puts the place of the first flaw before a diagnostic's message, and adds a note for each
    /// flaw.
    pub(super) fn placed(&self, mut diagnostic: Diagnostic, flaws: &[Flaw]) -> Diagnostic {
        if let Some(first) = flaws.first() {
            let place = self.place(first.file, first.range.start);
            diagnostic.message = format!("{place}: {}", diagnostic.message);
        }
        diagnostic.with_related(flaws.iter().map(|flaw| self.related(flaw)))
    }

    pub(super) fn invalid(&self, flaw: Flaw) -> Diagnostic {
        let error = Diagnostic::error(Code::InvalidData, self.range.clone(), &flaw.cause);
        self.placed(error, &[flaw])
    }

    /// The warning that gives each of these gaps in the records, with its count and its first place.
    pub(super) fn incomplete(&self, gaps: &[&Gap]) -> Option<Diagnostic> {
        let kinds = gaps.iter().map(|gap| {
            let first = if gap.count > 1 { "first " } else { "" };
            let place = self.place(gap.file, gap.offset);
            format!("{} ({first}{place})", gap.described())
        });
        let message = format!("the records may be incomplete: {}", separated(kinds, "; "));
        let related = gaps.iter().map(|gap| Related {
            path: self.files[gap.file].path.clone(),
            range: gap.offset..gap.offset,
            message: gap.described(),
        });
        let warning = Diagnostic::warning(Code::IncompleteData, self.range.clone(), message);
        (!gaps.is_empty()).then(|| warning.with_related(related))
    }
}
