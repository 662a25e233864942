//! What a command reads: files, folders, standard input, and formulas and tables in arguments.

pub(crate) mod constants;
pub(crate) mod paths;
pub(crate) mod source;
pub(crate) mod stream;
mod table;
pub(crate) mod versions;
