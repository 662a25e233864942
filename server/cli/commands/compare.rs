use std::path::PathBuf;

use clap::{Args, ValueEnum};
use fpcl_ide::{Cancel, FormComparison, Settings};
use itertools::Itertools;

use crate::arguments::Algebras;
use crate::failure::Failure;
use crate::output::{Exit, Format, Output};
use crate::progress;
use crate::render::comparison::{PaperComparison, block, entry, form_block, form_entry};
use crate::source::Source;

/// Say whether a formula is equal to, below, above or incomparable with another
#[derive(Args)]
pub(crate) struct Compare {
    /// A .fpcl file, or - for standard input
    file: PathBuf,
    /// A formula in the file's scope
    left: String,
    /// The formula to compare it with
    right: String,
    #[command(flatten)]
    algebras: Algebras,
    /// How to compare
    #[arg(long, value_enum, default_value_t = Method::Exact)]
    method: Method,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// By meaning, with counterexamples
    Exact,
    /// By the paper's forms, as its Algorithm 1 does; different forms prove nothing
    Paper,
}

impl Compare {
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        let source = Source::valid(&self.file, settings)?;
        let (left, right) = (source.formula(&self.left)?, source.formula(&self.right)?);
        let (analysis, cancel) = (&source.analysis, &Cancel::new());
        let algebras = self.algebras.distinct();
        if self.method == Method::Paper {
            let answers = progress::map(&algebras, |&algebra| {
                let answer = analysis.compare_paper_forms(&left, &right, algebra, cancel);
                (algebra, answer)
            });
            return Ok(report_forms(&answers, output));
        }
        let compare = |algebra: &_| analysis.compare(&left, &right, *algebra, cancel);
        let rankings = progress::map(&algebras, compare);
        match output.format {
            Format::Json => output.json(&rankings.iter().map(entry).collect()),
            Format::Text => output.line(rankings.iter().map(block).join("\n").trim_end()),
        }
        let exits = rankings.iter().map(|it| match it.differs() {
            true => Exit::Failed,
            false => Exit::decided(it.order().is_some()),
        });
        Ok(exits.max().unwrap_or(Exit::Passed))
    }
}

/// Different forms leave equivalence open, so they count as undecided and never as a failure.
fn report_forms(answers: &[PaperComparison], output: &mut Output) -> Exit {
    match output.format {
        Format::Json => output.json(&answers.iter().map(form_entry).collect()),
        Format::Text => {
            answers
                .iter()
                .for_each(|answer| output.line(&form_block(answer)));
            let differs =
                |answer: &PaperComparison| matches!(answer.1, Ok(FormComparison::Different { .. }));
            if answers.iter().any(differs) {
                output.line(
                    "\nDifferent forms prove nothing; `--method exact` compares the meanings.",
                );
            }
        }
    }
    Exit::decided(answers.iter().all(|it| it.1 == Ok(FormComparison::Same)))
}
