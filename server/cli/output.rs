//! Standard output, standard error and the exit status.

use std::io::{self, Write};
use std::process::ExitCode;

use fpcl_ide::Outcome;
use serde_json::Value;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Text,
    Json,
}

/// The variants are ordered so that the greatest of several is the status of the whole run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    Passed,
    Undecided,
    Failed,
    /// This also stands for a path that cannot be read, and for output that cannot be written.
    Usage,
}

impl Exit {
    pub(crate) fn decided(is_decided: bool) -> Self {
        match is_decided {
            true => Self::Passed,
            false => Self::Undecided,
        }
    }
}

impl From<Outcome> for Exit {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Passed => Self::Passed,
            Outcome::Undecided => Self::Undecided,
            Outcome::Failed => Self::Failed,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(match exit {
            Exit::Passed => 0,
            Exit::Failed => 1,
            Exit::Usage => 2,
            Exit::Undecided => 3,
        })
    }
}

/// Lines lose their colours unless they go to a terminal that shows them.
pub(crate) struct Output {
    pub(crate) format: Format,
    error: Option<io::Error>,
}

impl Output {
    pub(crate) fn new(format: Format) -> Self {
        Self {
            format,
            error: None,
        }
    }

    pub(crate) fn line(&mut self, text: &str) {
        self.write(anstream::stdout(), format!("{text}\n").as_bytes());
    }

    pub(crate) fn json(&mut self, value: &Value) {
        self.bytes(format!("{value:#}\n").as_bytes());
    }

    /// Writes the bytes exactly as they are given, escape sequences included.
    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        self.write(io::stdout(), bytes);
    }

    pub(crate) fn error_line(&self, text: &str) {
        let _ = writeln!(anstream::stderr(), "{text}");
    }

    fn write(&mut self, mut stream: impl Write, bytes: &[u8]) {
        if self.error.is_none() {
            self.error = stream.write_all(bytes).and_then(|()| stream.flush()).err();
        }
    }

    /// A pipe that its reader closed early, as `head` does, is no error.
    pub(crate) fn finish(self, exit: Exit) -> ExitCode {
        match &self.error {
            Some(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                self.error_line(&format!("error: cannot write the output: {error}"));
                Exit::Usage.into()
            }
            _ => exit.into(),
        }
    }
}
