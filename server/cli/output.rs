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

/// Ordered so that the greatest of several is the status of the whole run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    Passed,
    Undecided,
    Failed,
    /// Also a path that cannot be read, or output that cannot be written.
    Usage,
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

/// Colours are dropped on the way out unless a terminal wants them.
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
        self.write(anstream::stdout(), text);
    }

    pub(crate) fn json(&mut self, value: &Value) {
        self.write(io::stdout(), &format!("{value:#}"));
    }

    /// A file's content, which no filter for terminals may touch.
    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        if self.error.is_none() {
            let mut stream = io::stdout();
            self.error = stream.write_all(bytes).and_then(|()| stream.flush()).err();
        }
    }

    pub(crate) fn error_line(&self, text: &str) {
        let _ = writeln!(anstream::stderr(), "{text}");
    }

    fn write(&mut self, mut stream: impl Write, text: &str) {
        if self.error.is_none() {
            self.error = writeln!(stream, "{text}")
                .and_then(|()| stream.flush())
                .err();
        }
    }

    /// A reader that has seen enough, such as `head`, does not change the status.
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
