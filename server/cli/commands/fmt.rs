use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use fpcl_ide::{Cancel, Settings};
use fpcl_lang::{Decoded, Document, files, limits};

use crate::failure::Failure;
use crate::input::paths::files_in;
use crate::input::stream;
use crate::output::{Exit, Format, Output};
use crate::render::terminal;
use crate::source::Source;
use crate::{parallel, replace};

/// Format files in place
#[derive(Args)]
pub(crate) struct Fmt {
    /// Files, folders to search for .fpcl files, or - to format standard input to standard output
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Change nothing, and list the files that are not formatted
    #[arg(long)]
    check: bool,
}

struct FormattedFile {
    name: String,
    is_changed: bool,
    /// These bytes go to standard output, for an input that is not a file to write back.
    bytes: Option<Vec<u8>>,
    syntax_errors: Option<Failure>,
}

impl Fmt {
    /// A file that fails does not keep the others from being formatted.
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        if output.format != Format::Text {
            return Err(Failure::usage("`fmt` prints only text"));
        }
        let (paths, mut failures) = files_in(&self.paths);
        let mut exit = Exit::Passed;
        for file in parallel::map(&paths, |path| self.format(path, &settings)) {
            match file {
                Ok(file) => {
                    if self.check && file.is_changed {
                        let line = format!("{} is not formatted", file.name);
                        output.line(&terminal::printable(&line));
                        exit = Exit::Failed;
                    }
                    if let Some(bytes) = file.bytes {
                        output.bytes(&bytes);
                    }
                    failures.extend(file.syntax_errors);
                }
                Err(failure) => failures.push(failure),
            }
        }
        let exits = failures.iter().map(|failure| super::fail(failure, output));
        Ok(exits.fold(exit, Exit::max))
    }

    fn format(&self, path: &Path, settings: &Settings) -> Result<FormattedFile, Failure> {
        // Only a path that the user named is read as a stream. A pipe that merely lies in one of
        // the folders would block.
        let stream = self
            .paths
            .iter()
            .find(|it| *it == path)
            .and_then(|it| stream::open(it));
        let is_piped = stream.is_some();
        let read = stream.map_or_else(|| files::read(path), |it| files::read_from(it?));
        let path = stream::shown(path);
        let Decoded { text, encoding } = read.map_err(|error| Failure::unreadable(path, &error))?;
        let failed = |cause: &str| Failure::unwritable(path, Exit::Failed, cause);
        let formatted = fpcl_lang::format(&Document::new(&text), &Cancel::new())
            .map_err(|cancelled| failed(&cancelled.to_string()))?;
        let bytes = encoding
            .encode(&formatted.text)
            .ok_or_else(|| failed("its encoding lacks one of its characters"))?;
        let is_changed = formatted.text != text;
        if is_changed && bytes.len().max(formatted.text.len()) > limits::FILE_BYTES {
            let mebibytes = limits::FILE_BYTES >> 20;
            let cause = format!("it would be over the size limit of {mebibytes} MiB");
            return Err(failed(&cause));
        }
        let is_written = is_changed && !self.check && !is_piped;
        if is_written {
            let denied =
                |error: io::Error| Failure::unwritable(path, Exit::Usage, &error.to_string());
            replace::file(path, &bytes).map_err(denied)?;
        }
        // Errors must point into the text that the file has afterwards, since the user will open
        // that.
        let text = if is_written { &formatted.text } else { &text };
        let errors = || Source::errors_in(path, text, settings.clone());
        Ok(FormattedFile {
            name: path.display().to_string(),
            is_changed,
            bytes: (is_piped && !self.check).then_some(bytes),
            syntax_errors: formatted.has_errors.then(errors),
        })
    }
}
