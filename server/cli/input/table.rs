//! A configuration given as a table on the command line.

use std::io;
use std::path::Path;

use fpcl_ide::Configuration;
use fpcl_lang::Document;
use fpcl_lang::files::{file_type, read_table, read_table_from};

use crate::failure::Failure;
use crate::input::source::{STANDARD_INPUT, Source, is_standard_input};

impl Source {
    /// Text is a table's path if it looks like a path, or names a file and is no configuration.
    pub(crate) fn is_table(&self, text: &str) -> bool {
        let is_path = text == "-" || text.contains(['.', '/', '\\']) && !text.contains('{');
        is_path || file_type(text.as_ref()).is_some() && self.analysis.configuration(text).is_err()
    }

    pub(crate) fn table(&self, path: &Path) -> Result<Configuration, Failure> {
        let (path, decoded) = match is_standard_input(path) {
            true if self.name == STANDARD_INPUT => {
                let message = "standard input cannot be both the file and the table";
                return Err(Failure::usage(message));
            }
            true => (Path::new(STANDARD_INPUT), read_table_from(io::stdin())),
            false => (path, read_table(path)),
        };
        let decoded = decoded.map_err(|error| Failure::unreadable(path, &error))?;
        let configuration = self.analysis.load(&Document::new(&decoded.text));
        configuration.map_err(|errors| {
            let name = path.display().to_string();
            self.argument(&name, &decoded.text).failure(errors)
        })
    }
}
