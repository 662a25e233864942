use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;
use fpcl_ide::{Cancel, NoScript, Settings};
use serde_json::json;

use crate::failure::Failure;
use crate::output::{Exit, Format, Output};
use crate::source::Source;

/// Print an assertion as an SMT-LIB script, in which `unsat` proves it
#[derive(Args)]
pub(crate) struct Smt {
    /// A .fpcl file, or - for standard input
    file: PathBuf,
    /// A line of the assertion, or of one step of a chain
    #[arg(long, value_name = "N")]
    line: NonZero<usize>,
}

impl Smt {
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        let (source, line) = (Source::valid(&self.file, settings)?, self.line.get());
        let start = |line: usize| source.text.line_to_byte(line.min(source.text.len_lines()));
        let (exit, why) = match source
            .analysis
            .script(start(line - 1)..start(line), &Cancel::new())
        {
            Ok(script) => {
                match output.format {
                    Format::Json => output.json(&json!({ "script": script })),
                    Format::Text => output.line(script.trim_end()),
                }
                return Ok(Exit::Passed);
            }
            Err(NoScript::NoAssertion) => {
                let message = format!("there is no assertion on line {line} of `{}`", source.name);
                return Err(Failure::usage(&message));
            }
            Err(NoScript::Invalid(why)) => (Exit::Failed, why.to_owned()),
            Err(NoScript::Undecided(reason)) => (Exit::Undecided, reason.to_string()),
        };
        Err(Failure::no_answer(
            exit,
            format!("the assertion on line {line} has no script: {why}"),
        ))
    }
}
