use std::path::Path;

use clap::Args;
use fpcl_ide::{Settings, draft};

use crate::failure::Failure;
use crate::input::stream::is_standard_input;
use crate::output::{Exit, Format, Output};

/// Print a first specification for an export of traces or of calls
#[derive(Args)]
pub(crate) struct Init {
    /// The export. Its path is written as it is given, so save the output in the working folder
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
        if is_standard_input(Path::new(&self.data)) {
            let message = "the specification will load the export, so save that as a file first";
            return Err(Failure::usage(message));
        }
        let ends = self.caller.as_deref().zip(self.callee.as_deref());
        let text = draft(&self.data, ends.map(Into::into), settings);
        output.bytes(text.map_err(|it| Failure::without_source(*it))?.as_bytes());
        Ok(Exit::Passed)
    }
}
