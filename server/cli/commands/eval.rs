use std::path::PathBuf;

use clap::Args;
use fpcl_ide::{Cancel, Settings};

use crate::failure::Failure;
use crate::input::source::Source;
use crate::output::{Exit, Format, Output};
use crate::progress;
use crate::render::json;
use crate::render::terminal::{self, UNSURE, styled};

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
        let formula = source.formula(&self.formula)?;
        let configuration = source.configuration(&self.config)?;
        let evaluate =
            |formula: &_| (source.analysis).evaluate(formula, &configuration, &Cancel::new());
        let value = progress::map(std::slice::from_ref(&formula), evaluate).remove(0);
        let value = value.map_err(|reason| reason.to_string());
        let explain = |degree| {
            let analysis = &source.analysis;
            analysis.explain(&formula, &configuration, degree, &Cancel::new())
        };
        match (output.format, &value) {
            (Format::Json, _) => output.json(&json::value(&value, explain)),
            (Format::Text, Ok(degree)) => {
                // Scripts read the value, so it has standard output to itself.
                output.line(&degree.to_string());
                output.error_line(&match explain(*degree) {
                    Some(explanation) => terminal::explanation(&explanation),
                    None => "  the budget for explaining this value ran out".to_owned(),
                });
            }
            (Format::Text, Err(reason)) => {
                output.line(&format!("{}: {reason}", styled(UNSURE, "undecided")))
            }
        }
        Ok(if value.is_ok() {
            Exit::Passed
        } else {
            Exit::Undecided
        })
    }
}
