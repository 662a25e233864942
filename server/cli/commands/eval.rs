use std::path::PathBuf;

use clap::Args;
use fpcl_ide::{Cancel, Settings};
use serde_json::json;

use crate::failure::Failure;
use crate::output::{Exit, Format, Output};
use crate::progress;
use crate::render::json;
use crate::render::terminal::{self, undecided};
use crate::source::Source;

/// Print the value of a formula on a configuration, and explain it
#[derive(Args)]
pub(crate) struct Eval {
    /// A .fpcl file, or - for standard input
    file: PathBuf,
    /// A formula in the file's scope
    formula: String,
    /// A configuration's name, a CSV file (- for standard input), or a literal such as '{ {p: 0.9, q}, {q: 0.2} }'
    config: String,
}

impl Eval {
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        let source = Source::valid(&self.file, settings)?;
        let formula = source.rule(&self.formula)?;
        let configuration = source.configuration(&self.config, output)?;
        let (analysis, cancel) = (&source.analysis, &Cancel::new());
        let evaluate = |formula: &_| analysis.evaluate(formula, &configuration, cancel);
        let value = progress::map(std::slice::from_ref(&formula), evaluate).remove(0);
        let value = value.map_err(|reason| reason.to_string());
        let explain = || analysis.explain(&formula, &configuration, *value.as_ref().ok()?, cancel);
        match (output.format, &value) {
            (Format::Json, _) => {
                output.json(&json::with_value(json!({}), &value, explain().as_ref()))
            }
            (Format::Text, Ok(degree)) => {
                // Scripts read the value, so it has standard output to itself.
                output.line(&degree.to_string());
                output.error_line(&match explain() {
                    Some(explanation) => terminal::explanation(&explanation),
                    None => "  the budget for explaining this value ran out".to_owned(),
                });
            }
            (Format::Text, Err(reason)) => output.line(&format!("{}: {reason}", undecided())),
        }
        Ok(Exit::decided(value.is_ok()))
    }
}
