//! Standard input, and the pipes that a command line names.

use std::io::{self, Read};
use std::path::Path;

use fpcl_lang::{ReadError, files};

use crate::source::STANDARD_INPUT;

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-" || path.as_os_str() == "/dev/stdin"
}

/// Returns the name by which messages call a path of the command line.
pub(crate) fn shown(path: &Path) -> &Path {
    match is_standard_input(path) {
        true => Path::new(STANDARD_INPUT),
        false => path,
    }
}

/// Opens standard input or a pipe, which can be read only once. Any other path gives `None`.
pub(crate) fn open(path: &Path) -> Option<Result<Box<dyn Read>, ReadError>> {
    match is_standard_input(path) {
        true => Some(Ok(Box::new(io::stdin()))),
        false => Some(files::stream(path)?.map(|it| Box::new(it) as _)),
    }
}
