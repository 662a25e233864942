//! Analyses the files that a command is given, and the arguments that are read in their scope.

use std::path::{Path, PathBuf};

use fpcl_ide::{
    Analysis, Configuration, Diagnostic, Host, Rope, Settings, Severity, Snapshot, Subject,
};
use fpcl_lang::{ReadError, files};

use crate::failure::Failure;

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
    /// A file to ask questions about. Its own assertions are not checked, but an error in it fails.
    pub(crate) fn valid(path: &Path, settings: Settings) -> Result<Self, Failure> {
        let source = Loader::new(&[path.to_owned()], settings).load(path)?;
        let errors = source.errors();
        if errors.is_empty() {
            Ok(source)
        } else {
            Err(source.failure(errors))
        }
    }

    /// The errors that a file would have with this text.
    pub(crate) fn errors_in(path: &Path, text: &str, settings: Settings) -> Failure {
        let mut host = Host::new(settings);
        host.open(path.to_owned(), text);
        let loader = Loader {
            snapshot: host.snapshot(),
            standard_input_error: None,
        };
        let source = loader.load(path);
        source.map_or_else(|failure| failure, |source| source.failure(source.errors()))
    }

    fn errors(&self) -> Vec<Diagnostic> {
        let mut errors = self.analysis.diagnostics();
        errors.retain(|diagnostic| diagnostic.severity == Severity::Error);
        errors
    }

    pub(crate) fn formula(&self, text: &str) -> Result<Subject, Failure> {
        let formula = self.analysis.formula(text);
        formula.map_err(|errors| self.argument("<formula>", text).failure(errors))
    }

    pub(crate) fn configuration(&self, text: &str) -> Result<Configuration, Failure> {
        if self.is_table(text) {
            return self.table(Path::new(text));
        }
        let configuration = self.analysis.configuration(text);
        configuration.map_err(|errors| self.argument("<configuration>", text).failure(errors))
    }

    /// Both count from 1, and the column counts characters.
    pub(crate) fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let index = self.text.byte_to_char(offset.min(self.text.len_bytes()));
        let line = self.text.char_to_line(index);
        (line + 1, index - self.text.line_to_char(line) + 1)
    }

    pub(crate) fn line(&self, offset: usize) -> usize {
        self.line_and_column(offset).0
    }

    /// The analysed file, or one that it imports.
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

    pub(crate) fn failure(&self, errors: Vec<Diagnostic>) -> Failure {
        Failure::InSource(self.clone(), errors)
    }
}

pub(crate) struct Loader {
    snapshot: Snapshot,
    standard_input_error: Option<ReadError>,
}

impl Loader {
    /// Reads standard input if it is among `paths`.
    pub(crate) fn new(paths: &[PathBuf], settings: Settings) -> Self {
        let mut host = Host::new(settings);
        let text = paths
            .iter()
            .any(|path| is_standard_input(path))
            .then(|| files::read_from(std::io::stdin()));
        let opened = text.map(|text| text.map(|read| host.open(STANDARD_INPUT.into(), &read.text)));
        Self {
            snapshot: host.snapshot(),
            standard_input_error: opened.and_then(Result::err),
        }
    }

    pub(crate) fn load(&self, path: &Path) -> Result<Source, Failure> {
        let (path, error) = match is_standard_input(path) {
            true => (Path::new(STANDARD_INPUT), self.standard_input_error.clone()),
            false => (path, None),
        };
        let analysis = error.map_or_else(|| self.snapshot.analyze(path), Err);
        let analysis = analysis.map_err(|error| Failure::unreadable(path, &error))?;
        Ok(Source {
            name: path.display().to_string(),
            text: analysis.text().clone(),
            analysis,
            is_argument: false,
        })
    }
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}
