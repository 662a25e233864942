use std::process::ExitCode;

use clap::Args;
use fpcl_ide::{Audience, Settings};

use crate::output::{Format, Output};

/// Run the language server on standard input and output
#[derive(Args)]
pub(crate) struct Lsp {
    /// Accepted because editors pass it; there is no other transport
    #[arg(long)]
    stdio: bool,
    /// End when the process with this id has ended
    #[arg(long = "clientProcessId", value_name = "ID")]
    editor: Option<u64>,
}

impl Lsp {
    pub(crate) fn run(self, settings: Settings) -> ExitCode {
        fpcl_lsp::serve_stdio_for(
            self.editor,
            Settings {
                audience: Audience::Editor,
                ..settings
            },
        )
        .unwrap_or_else(|error| {
            Output::new(Format::Text)
                .error_line(&format!("error: cannot start the server: {error}"));
            ExitCode::FAILURE
        })
    }
}
