//! Why a command cannot do what it was asked.

use std::path::Path;

use fpcl_ide::Diagnostic;
use fpcl_lang::{Code, ReadError};

use crate::output::Exit;
use crate::source::Source;

pub(crate) enum Failure {
    InSource(Source, Vec<Diagnostic>),
    Outside(Notice),
}

/// An error that has no text to point into.
pub(crate) struct Notice {
    exit: Exit,
    pub(crate) file: Option<String>,
    pub(crate) code: Code,
    pub(crate) message: String,
}

impl Failure {
    pub(crate) fn usage(message: &str) -> Self {
        Self::Outside(Notice {
            exit: Exit::Usage,
            file: None,
            code: Code::Usage,
            message: message.to_owned(),
        })
    }

    /// The request is well formed, but has no answer.
    pub(crate) fn no_answer(exit: Exit, message: String) -> Self {
        Self::Outside(Notice {
            exit,
            file: None,
            code: if exit == Exit::Undecided {
                Code::Undecided
            } else {
                Code::Usage
            },
            message,
        })
    }

    /// Reports an error without quoting its text, for a text that fpcl made and the user has not
    /// seen.
    pub(crate) fn without_source(error: Diagnostic) -> Self {
        Self::Outside(Notice {
            exit: match error.code {
                Code::Usage | Code::LoadFailed | Code::UnknownField => Exit::Usage,
                _ => Exit::Failed,
            },
            file: None,
            code: error.code,
            message: error.message,
        })
    }

    pub(crate) fn unreadable(path: &Path, error: &ReadError) -> Self {
        let exit = match error {
            // In these cases the path could be read, so the fault lies in the file and not in the
            // usage.
            ReadError::TooLarge
            | ReadError::TableTooLarge
            | ReadError::UnpacksTooLarge
            | ReadError::Binary(_)
            | ReadError::NotText
            | ReadError::Nul { .. }
            | ReadError::MixedEncodings { .. } => Exit::Failed,
            _ => Exit::Usage,
        };
        Self::Outside(Notice {
            exit,
            file: Some(path.display().to_string()),
            code: Code::UnreadableFile,
            message: format!("cannot read `{}`: {error}", path.display()),
        })
    }

    pub(crate) fn unwritable(path: &Path, exit: Exit, cause: &str) -> Self {
        Self::Outside(Notice {
            exit,
            file: Some(path.display().to_string()),
            code: Code::UnwritableFile,
            message: format!("cannot write `{}`: {cause}", path.display()),
        })
    }

    /// Renders each error with the function of the output format that suits it.
    pub(crate) fn render<T>(
        &self,
        diagnostic: fn(&Source, &Diagnostic) -> T,
        notice: fn(&Notice) -> T,
    ) -> Vec<T> {
        match self {
            Self::InSource(source, errors) => {
                errors.iter().map(|it| diagnostic(source, it)).collect()
            }
            Self::Outside(it) => vec![notice(it)],
        }
    }

    pub(crate) fn exit(&self) -> Exit {
        match self {
            Self::InSource(..) => Exit::Failed,
            Self::Outside(notice) => notice.exit,
        }
    }
}
