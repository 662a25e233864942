//! One version of one file, and what every feature needs to know about it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use fpcl_core::Algebra;
use fpcl_lang::{Printer, Program, Spelling, Statement};
use ropey::Rope;

use super::{Cache, Importers, Settings, algebras};

pub struct FileContext {
    pub program: Program,
    pub rope: Rope,
    pub settings: Arc<Settings>,
    /// All versions of the file share this cache, so that answers outlive an edit.
    pub cache: Arc<Cache>,
    pub importers: Importers,
    /// Whether the program is that of one size of an assertion.
    pub is_resized: bool,
    comments: Arc<OnceLock<Vec<Range<usize>>>>,
    spelling: Arc<OnceLock<Spelling>>,
}

impl FileContext {
    pub fn new(
        program: Program,
        rope: Rope,
        settings: Arc<Settings>,
        cache: Arc<Cache>,
        importers: Importers,
    ) -> Self {
        cache.begin_version();
        Self {
            program,
            rope,
            settings,
            cache,
            importers,
            is_resized: false,
            comments: Arc::default(),
            spelling: Arc::default(),
        }
    }

    /// The same version of the file with the program of one size.
    pub fn with_program(&self, program: Program) -> Self {
        Self {
            program,
            rope: self.rope.clone(),
            settings: self.settings.clone(),
            cache: self.cache.clone(),
            importers: Importers::default(),
            is_resized: true,
            comments: self.comments.clone(),
            spelling: self.spelling.clone(),
        }
    }

    /// The file's algebra, or the default while its `algebra` statement is broken.
    pub fn algebra(&self) -> Algebra {
        self.program.algebra().unwrap_or(Algebra::Kleene)
    }

    /// The algebras in which a statement must keep its meaning: the file's, and those of the claims that use it.
    pub fn algebras_of(&self, statement: Statement<'_>) -> impl Iterator<Item = Algebra> {
        let used = statement.read_in().iter().copied();
        let all = self.program.algebra().into_iter().chain(used);
        all.map(|it| self.for_any_data(it))
    }

    /// The algebra in which a proof holds for any loaded data. What holds in `two`, `three` or `four`
    /// depends on the ports, so if those come from data, this is the algebra's class.
    pub fn for_any_data(&self, algebra: Algebra) -> Algebra {
        let is_single = algebra != algebra.class() && algebra != Algebra::Fuzzy;
        match is_single && self.program.has_loaded_ports() {
            true => algebra.class(),
            false => algebra,
        }
    }

    pub fn printer(&self) -> Printer<'_> {
        self.program.printer(self.spelling())
    }

    /// The spelling that new text is written in.
    pub fn spelling(&self) -> Spelling {
        let of_file = || *self.spelling.get_or_init(|| self.program.spelling());
        self.settings.spelling.unwrap_or_else(of_file)
    }

    pub fn shown_algebras(&self) -> Vec<Algebra> {
        algebras::shown(&self.settings.algebras, self.program.algebra())
    }

    /// The start of the character at an offset, or the end of the text.
    pub fn clamp(&self, offset: usize) -> usize {
        let index = self.rope.byte_to_char(offset.min(self.rope.len_bytes()));
        self.rope.char_to_byte(index)
    }

    /// A part of the text. Unlike `Program::text`, this never copies the whole file.
    pub fn source(&self, range: &Range<usize>) -> Cow<'_, str> {
        self.rope.byte_slice(range.clone()).into()
    }

    /// The comments that overlap a range.
    pub fn comments_in(&self, range: &Range<usize>) -> &[Range<usize>] {
        let comments = &self.comments;
        let comments = comments.get_or_init(|| self.program.comments().collect());
        let first = comments.partition_point(|comment| comment.end <= range.start);
        let count = comments[first..].partition_point(|comment| comment.start < range.end);
        &comments[first..first + count]
    }

    pub fn clamp_range(&self, range: Range<usize>) -> Range<usize> {
        let start = self.clamp(range.start);
        start..self.clamp(range.end).max(start)
    }
}
