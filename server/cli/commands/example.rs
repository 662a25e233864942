use std::path::PathBuf;

use clap::Args;
use clap::builder::RangedU64ValueParser;
use fpcl_ide::{Cancel, Settings};
use serde_json::json;

use crate::failure::Failure;
use crate::output::{Exit, Format, Output};
use crate::progress;
use crate::render::{json, terminal};
use crate::source::Source;

/// Print small configurations that satisfy a formula, as `config` statements
#[derive(Args)]
pub(crate) struct Example {
    /// A .fpcl file, or - for standard input
    file: PathBuf,
    /// A formula in the file's scope
    formula: String,
    /// How many to print. They all differ
    #[arg(long, default_value_t = 1, value_parser = RangedU64ValueParser::<usize>::new().range(1..=100))]
    count: usize,
}

impl Example {
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        let source = Source::valid(&self.file, settings)?;
        let formula = source.formula(&self.formula)?;
        let find = |formula: &_| {
            source
                .analysis
                .examples(formula, self.count, &Cancel::new())
        };
        let examples = progress::map(std::slice::from_ref(&formula), find).remove(0);
        match output.format {
            Format::Json => {
                let each = examples.found.iter().map(|it| {
                    json!({ "configuration": json::configuration(&it.grid), "interactions": it.interactions, "statement": it.statement })
                });
                let mut all =
                    json!({ "examples": Vec::from_iter(each), "more": examples.more.ok() });
                if let Err(reason) = examples.more {
                    all["reason"] = reason.to_string().into();
                }
                output.json(&all);
            }
            Format::Text => {
                for example in &examples.found {
                    let names = terminal::printable(&example.interactions.join(", "));
                    output.line(&format!("// {names}\n{}", example.statement));
                }
                // The statements can be appended to the file, so they have standard output to themselves.
                output.error_line(&examples.ending());
            }
        }
        Ok(match examples.more {
            Ok(_) if examples.found.is_empty() => Exit::Failed,
            more => Exit::decided(more.is_ok() || examples.found.len() == self.count),
        })
    }
}
