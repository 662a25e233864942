use std::path::Path;

use clap::Args;
use fpcl_ide::{Settings, draft};
use fpcl_lang::files::file_type;

use crate::failure::Failure;
use crate::input::stream::is_standard_input;
use crate::output::{Exit, Format, Output};
use crate::render::terminal;

/// Print a first specification for an export of traces or of calls
#[derive(Args)]
pub(crate) struct Init {
    /// The export, or a pattern with `*` in quotes. Its path is written as it is given, so save the output in the working folder
    data: String,
    /// The field that names who calls [default: a guess from the fields' names]
    #[arg(long, value_name = "FIELD", requires = "callee")]
    caller: Option<String>,
    /// The field that names who is called
    #[arg(long, value_name = "FIELD", requires = "caller")]
    callee: Option<String>,
}

impl Init {
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        if output.format != Format::Text {
            return Err(Failure::usage("`init` prints only text"));
        }
        if is_fleeting(Path::new(&self.data)) {
            let message = "the specification will load the export, so it needs a path that lasts: \
                           save the export as a file first, which may be packed with gzip";
            return Err(Failure::usage(message));
        }
        let ends = self.caller.as_deref().zip(self.callee.as_deref());
        let draft = draft(&self.data, ends.map(Into::into), settings);
        let draft = draft.map_err(|it| Failure::without_source(*it))?;
        for warning in &draft.warnings {
            output.error_line(&terminal::warning_without_source(warning));
        }
        output.bytes(draft.text.as_bytes());
        Ok(Exit::Passed)
    }
}

/// Tells whether the path means something only to this process, as those of a shell's `<(…)` do.
fn is_fleeting(path: &Path) -> bool {
    is_standard_input(path)
        || ["/dev/fd", "/proc/self/fd"]
            .iter()
            .any(|it| path.starts_with(it))
        || file_type(path).is_some_and(|it| !it.is_file() && !it.is_dir())
}
