//! What can be wrong with a file: a flaw keeps it from loading, and a gap means that its records may be incomplete or unclear.

use std::ops::Range;

use fpcl_base::Cancelled;
use fpcl_base::diagnostic::counted;
use fpcl_core::Cancel;

/// How many errors a file reports.
pub const MOST_ERRORS: usize = 10;

/// What is wrong at a place in a file.
#[derive(Clone, Debug)]
pub struct Flaw {
    /// Which of the files that were read together has it.
    pub file: usize,
    pub range: Range<usize>,
    pub cause: String,
}

impl Flaw {
    /// A flaw in a file that is read by itself.
    pub(crate) fn at(range: Range<usize>, cause: impl Into<String>) -> Self {
        let (file, cause) = (0, cause.into());
        Self { file, range, cause }
    }

    pub fn in_file(self, file: usize) -> Self {
        Self { file, ..self }
    }
}

/// Why a reader ended early.
pub(crate) enum Stop {
    Flaw(Flaw),
    Cancelled,
}

impl Stop {
    pub(crate) fn at(range: Range<usize>, cause: impl Into<String>) -> Self {
        Self::Flaw(Flaw::at(range, cause))
    }

    /// Gives the file of a flaw the number that stands at its old one in `numbers`.
    pub(crate) fn renumbered(mut self, numbers: &[usize]) -> Self {
        if let Self::Flaw(flaw) = &mut self {
            flaw.file = numbers[flaw.file];
        }
        self
    }

    pub(crate) fn on(cancel: &Cancel) -> Result<(), Self> {
        Cancelled::check(cancel).map_err(|Cancelled| Self::Cancelled)
    }
}

/// A kind of gap, as the words that follow its count: for one, and for several.
pub(crate) type GapKind = [&'static str; 2];

/// All the places of one kind where a file shows something that gave no record, or a doubtful one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Gap {
    kind: GapKind,
    /// The gap matters only to a template that uses one of these fields. None stands for any template.
    fields: &'static [&'static str],
    pub count: usize,
    /// The first place is in this one of the files that were read together.
    pub file: usize,
    pub offset: usize,
}

impl Gap {
    /// Whether it matters to a template, given a test for the fields that this uses.
    pub fn concerns(&self, is_used: impl Fn(&str) -> bool) -> bool {
        self.fields.is_empty() || self.fields.iter().any(|it| is_used(it))
    }

    pub fn described(&self) -> String {
        counted(self.count, self.kind[0], self.kind[1])
    }
}

#[derive(Clone, Debug, Default)]
pub struct Gaps(Vec<Gap>);

impl Gaps {
    pub(crate) fn note(&mut self, kind: GapKind, file: usize, offset: usize) {
        self.note_in(&[], kind, file, offset);
    }

    /// Notes a gap that lies in the values of some fields.
    pub(crate) fn note_in(
        &mut self,
        fields: &'static [&'static str],
        kind: GapKind,
        file: usize,
        offset: usize,
    ) {
        self.add(Gap {
            kind,
            fields,
            count: 1,
            file,
            offset,
        });
    }

    pub(crate) fn forget(&mut self, kinds: &[GapKind]) {
        self.0.retain(|it| !kinds.contains(&it.kind));
    }

    /// Adds the gaps of several files, whose new numbers stand at their old ones in `numbers`.
    pub(crate) fn add_files(&mut self, other: &Self, numbers: &[usize]) {
        for &gap in &other.0 {
            let file = numbers[gap.file];
            self.add(Gap { file, ..gap });
        }
    }

    fn add(&mut self, gap: Gap) {
        match self.0.iter_mut().find(|it| it.kind == gap.kind) {
            Some(known) => {
                known.count += gap.count;
                (known.file, known.offset) = (known.file, known.offset).min((gap.file, gap.offset));
            }
            None => self.0.push(gap),
        }
        self.0.sort_by_key(|it| (it.file, it.offset, it.kind));
    }

    /// The gaps come in the order of their first places.
    pub fn iter(&self) -> impl Iterator<Item = &Gap> {
        self.0.iter()
    }
}
