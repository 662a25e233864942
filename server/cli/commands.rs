//! Each subcommand has a file here, with its options and the work that finds its answers.

pub(crate) mod check;
pub(crate) mod compare;
pub(crate) mod completions;
pub(crate) mod diff;
pub(crate) mod draw;
pub(crate) mod eval;
pub(crate) mod example;
pub(crate) mod fmt;
pub(crate) mod init;
pub(crate) mod lsp;
pub(crate) mod normalize;
pub(crate) mod smt;

use crate::failure::Failure;
use crate::output::{Exit, Format, Output};
use crate::render::{json, terminal};

/// The JSON has the shape of `fpcl check`'s, whatever the command.
pub(crate) fn fail(failure: &Failure, output: &mut Output) -> Exit {
    match output.format {
        Format::Json => output.json(&json::report(&[], std::slice::from_ref(failure))),
        Format::Text => {
            let lines = failure.render(terminal::diagnostic, terminal::notice);
            lines.iter().for_each(|line| output.error_line(line));
        }
    }
    failure.exit()
}
