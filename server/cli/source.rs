//! A text that diagnostics point into.

use std::path::Path;

use fpcl_ide::{Analysis, Rope};

pub(crate) const STANDARD_INPUT: &str = "<stdin>";

/// An analysed file, or a formula or configuration from the command line in that file's scope.
#[derive(Clone)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: Rope,
    pub(crate) analysis: Analysis,
    is_argument: bool,
}

impl Source {
    pub(crate) fn new(name: String, analysis: Analysis) -> Self {
        Self {
            name,
            text: analysis.text().clone(),
            analysis,
            is_argument: false,
        }
    }

    /// The line and the column count from 1, and the column counts characters.
    pub(crate) fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let index = self.text.byte_to_char(offset.min(self.text.len_bytes()));
        let line = self.text.char_to_line(index);
        (line + 1, index - self.text.line_to_char(line) + 1)
    }

    pub(crate) fn line(&self, offset: usize) -> usize {
        self.line_and_column(offset).0
    }

    /// Returns the source at `path`, which is the analysed file or one that it imports.
    pub(crate) fn file(&self, path: &Path) -> Option<Self> {
        let name = match path == self.analysis.path() && !self.is_argument {
            true => self.name.clone(),
            false => path.display().to_string(),
        };
        Some(Self {
            name,
            text: self.analysis.text_of(path)?,
            ..self.clone()
        })
    }

    pub(crate) fn argument(&self, name: &str, text: &str) -> Self {
        Self {
            name: name.into(),
            text: text.into(),
            analysis: self.analysis.clone(),
            is_argument: true,
        }
    }
}
