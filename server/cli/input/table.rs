//! A configuration given as a table on the command line.

use std::path::Path;

use fpcl_ide::Configuration;
use fpcl_lang::Document;
use fpcl_lang::files::{file_type, read_table, read_table_from};

use crate::failure::Failure;
use crate::input::stream::{self, is_standard_input, shown};
use crate::output::Output;
use crate::render::terminal;
use crate::source::{STANDARD_INPUT, Source};

impl Source {
    /// An argument names a table if it looks like a path, or if it names a file and no
    /// configuration.
    pub(crate) fn is_table(&self, text: &str) -> bool {
        let is_path = text == "-" || text.contains(['.', '/', '\\']) && !text.contains('{');
        is_path || file_type(text.as_ref()).is_some() && self.analysis.configuration(text).is_err()
    }

    /// Reads the table at `path`, and prints its warnings to standard error.
    pub(crate) fn table(&self, path: &Path, output: &Output) -> Result<Configuration, Failure> {
        if is_standard_input(path) && self.name == STANDARD_INPUT {
            let message = "standard input cannot be both the file and the table";
            return Err(Failure::usage(message));
        }
        let decoded = match stream::open(path) {
            Some(stream) => stream.and_then(read_table_from),
            None => read_table(path),
        };
        let decoded = decoded.map_err(|error| Failure::unreadable(shown(path), &error))?;
        let table = Document::new(&decoded.text);
        let source = || self.argument(&shown(path).display().to_string(), &decoded.text);
        let configuration = self
            .analysis
            .load(&table)
            .map_err(|errors| source().failure(errors))?;
        for warning in self.analysis.table_warnings(&table) {
            output.error_line(&terminal::diagnostic(&source(), &warning));
        }
        Ok(configuration)
    }
}
