//! Analyses the files that a command is given, and the arguments that are read in their scope.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use fpcl_ide::{Configuration, Diagnostic, Host, Rule, Settings, Severity, Snapshot, Subject};
use fpcl_lang::{ReadError, files};
use itertools::Itertools;

use super::constants;
use super::paths::workspace_of;
use super::stream::{self, is_standard_input, shown};
use crate::failure::Failure;
use crate::output::Output;
use crate::source::{STANDARD_INPUT, Source};

impl Source {
    /// Loads a file to ask questions about. Its assertions are not checked, but any error in it is
    /// a failure.
    pub(crate) fn valid(path: &Path, settings: Settings) -> Result<Self, Failure> {
        let source = Loader::new(&[path.to_owned()], settings.clone()).load(path)?;
        let errors = source.errors();
        if errors.is_empty() {
            constants::check_known(&settings.constants, std::slice::from_ref(&source))?;
            Ok(source)
        } else {
            Err(source.failure(errors))
        }
    }

    /// Finds the errors that the file would have with this text.
    pub(crate) fn errors_in(path: &Path, text: &str, settings: Settings) -> Failure {
        let mut host = Host::new(settings);
        host.open(path.to_owned(), text);
        let loader = Loader {
            snapshot: host.snapshot(),
            streams: HashMap::new(),
        };
        let source = loader.load(path);
        source.map_or_else(|failure| failure, |source| source.failure(source.errors()))
    }

    pub(super) fn errors(&self) -> Vec<Diagnostic> {
        let mut errors = self.analysis.diagnostics();
        errors.retain(|diagnostic| diagnostic.severity == Severity::Error);
        errors
    }

    pub(crate) fn rule(&self, text: &str) -> Result<Rule, Failure> {
        let rule = self.analysis.rule(text);
        rule.map_err(|errors| self.argument("<formula>", text).failure(errors))
    }

    pub(crate) fn formula(&self, text: &str) -> Result<Subject, Failure> {
        let formula = self.analysis.formula(text);
        formula.map_err(|errors| self.argument("<formula>", text).failure(errors))
    }

    pub(crate) fn configuration(
        &self,
        text: &str,
        output: &Output,
    ) -> Result<Configuration, Failure> {
        if self.is_table(text) {
            return self.table(Path::new(text), output);
        }
        let configuration = self.analysis.configuration(text);
        configuration.map_err(|errors| self.argument("<configuration>", text).failure(errors))
    }

    pub(crate) fn failure(&self, errors: Vec<Diagnostic>) -> Failure {
        Failure::InSource(self.clone(), errors)
    }
}

pub(crate) struct Loader {
    pub(super) snapshot: Snapshot,
    /// A stream can be read only once, so its text is kept as an open document under this made-up
    /// path.
    streams: HashMap<PathBuf, Result<PathBuf, ReadError>>,
}

impl Loader {
    /// Reads the streams among the paths of a command line. A pipe that lies in one of its folders stays unread.
    pub(crate) fn new(paths: &[PathBuf], settings: Settings) -> Self {
        let (mut host, mut streams) = (Host::new(settings), HashMap::new());
        host.set_workspace(workspace_of(paths), paths.to_vec());
        for path in paths.iter().unique_by(|it| shown(it)) {
            let Some(stream) = stream::open(path) else {
                continue;
            };
            // The name has no folder, so that the stream's imports start at the working folder.
            let name = PathBuf::from(match is_standard_input(path) {
                true => STANDARD_INPUT.to_owned(),
                false => format!("<pipe {}>", streams.len() + 1),
            });
            let opened = stream
                .and_then(files::read_from)
                .map(|it| host.open(name.clone(), &it.text));
            streams.insert(path.clone(), opened.map(|()| name));
        }
        Self {
            snapshot: host.snapshot(),
            streams,
        }
    }

    pub(crate) fn load(&self, path: &Path) -> Result<Source, Failure> {
        let opened = self
            .streams
            .get(path)
            .cloned()
            .unwrap_or_else(|| Ok(path.to_owned()));
        let analysis = opened.and_then(|it| self.snapshot.analyze(&it));
        let analysis = analysis.map_err(|error| Failure::unreadable(shown(path), &error))?;
        Ok(Source::new(shown(path).display().to_string(), analysis))
    }
}
