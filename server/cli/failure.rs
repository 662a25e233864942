//! Why a command cannot do what it was asked.

use std::path::Path;

use fpcl_ide::Diagnostic;
use fpcl_lang::ReadError;

use crate::input::source::Source;
use crate::output::{Exit, Format, Output};
use crate::render::{json, terminal};

pub(crate) enum Problem {
    InSource(Source, Box<Diagnostic>),
    /// There is no text to point into.
    Outside {
        file: Option<String>,
        code: &'static str,
        message: String,
    },
}

pub(crate) struct Failure {
    pub(crate) exit: Exit,
    pub(crate) problems: Vec<Problem>,
}

impl Failure {
    pub(crate) fn usage(message: String) -> Self {
        Self {
            exit: Exit::Usage,
            problems: vec![Problem::Outside {
                file: None,
                code: "usage",
                message,
            }],
        }
    }

    pub(crate) fn unreadable(path: &Path, error: &ReadError) -> Self {
        let exit = match error {
            // The path could be read: the fault lies in the file.
            ReadError::TooLarge
            | ReadError::TableTooLarge
            | ReadError::NotText
            | ReadError::Nul { .. }
            | ReadError::MixedEncodings { .. } => Exit::Failed,
            _ => Exit::Usage,
        };
        let file = path.display().to_string();
        let message = format!("cannot read `{file}`: {error}");
        Self {
            exit,
            problems: vec![Problem::Outside {
                file: Some(file),
                code: "unreadable-file",
                message,
            }],
        }
    }

    /// The JSON has the shape of `fpcl check`'s, whatever the command.
    pub(crate) fn report(&self, output: &mut Output) -> Exit {
        match output.format {
            Format::Json => output.json(&json::report(&[], self.problems.iter())),
            Format::Text => self
                .problems
                .iter()
                .for_each(|problem| output.error_line(&terminal::problem(problem))),
        }
        self.exit
    }
}
