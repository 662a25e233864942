//! A text that diagnostics point into.

use std::path::Path;

use fpcl_ide::{Analysis, Rope};
use fpcl_lang::files::identity;

pub(crate) const STANDARD_INPUT: &str = "<stdin>";

/// An analysed file, or a formula or configuration from the command line in that file's scope.
#[derive(Clone)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: Rope,
    pub(crate) analysis: Analysis,
    is_argument: bool,
    /// The git revision from which the file and its imports were read.
    revision: Option<String>,
}

impl Source {
    pub(crate) fn new(name: String, analysis: Analysis) -> Self {
        Self {
            name,
            text: analysis.text().clone(),
            analysis,
            is_argument: false,
            revision: None,
        }
    }

    pub(crate) fn at_revision(revision: &str, name: &str, analysis: Analysis) -> Self {
        Self {
            revision: Some(revision.to_owned()),
            ..Self::new(format!("{revision}:{name}"), analysis)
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
        let name = match &self.revision {
            _ if path == self.analysis.path() && !self.is_argument => self.name.clone(),
            Some(revision) => {
                let here = identity(Path::new("."));
                let path = path.strip_prefix(here).unwrap_or(path);
                format!("{revision}:{}", path.display())
            }
            None => path.display().to_string(),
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
            is_argument: true,
            ..self.clone()
        }
    }
}
