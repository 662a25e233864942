use std::path::PathBuf;

use clap::{Args, ValueEnum};
use fpcl_ide::{Cancel, FormComparison, Ranking, Settings, Subject};
use itertools::Itertools;

use crate::arguments::{Algebras, FormatWithLatex};
use crate::failure::Failure;
use crate::output::{Exit, Format, Output};
use crate::progress;
use crate::render::comparison::{
    PaperComparison, block, chain_entry, entry, form_block, form_entry,
};
use crate::render::latex;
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
    /// Show why they are equal, as an assertion with a step for each law. It is for one algebra, by default the file's
    #[arg(long)]
    steps: bool,
    #[command(flatten)]
    format: FormatWithLatex,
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
        if self.steps && self.method == Method::Paper {
            let message = "`--steps` does not go with `--method paper`; \
                `fpcl normalize --steps` shows the paper's construction";
            return Err(Failure::usage(message));
        }
        if self.format.is_latex() && !self.steps {
            return Err(Failure::usage("`--format latex` needs `--steps`"));
        }
        let source = Source::valid(&self.file, settings)?;
        let (left, right) = (source.formula(&self.left)?, source.formula(&self.right)?);
        if self.steps {
            return self.show_steps(&source, [&left, &right], output);
        }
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
        Ok(rankings.iter().map(exit).max().unwrap_or(Exit::Passed))
    }

    /// Formulas that are not known to be equal get the answer that they have without `--steps`.
    fn show_steps(
        &self,
        source: &Source,
        [left, right]: [&Subject; 2],
        output: &mut Output,
    ) -> Result<Exit, Failure> {
        let (analysis, cancel) = (&source.analysis, &Cancel::new());
        let [algebra] = self.algebras.or(&[analysis.algebra()])[..] else {
            return Err(Failure::usage("`--steps` takes one `--algebra`"));
        };
        let with_both = |direction: fpcl_ide::Direction| Ranking {
            algebra,
            below: direction.clone(),
            above: direction,
        };
        let (ranking, chain) = match analysis.derivation(left, right, algebra, cancel) {
            Ok(Some(chain)) => (with_both(Ok(None)), Some(chain)),
            Ok(None) => (analysis.compare(left, right, algebra, cancel), None),
            Err(reason) => (with_both(Err(reason)), None),
        };
        match (output.format, self.format.is_latex(), &chain) {
            (Format::Json, ..) => output.json(&[chain_entry(&ranking, chain.as_ref())].into()),
            (_, true, Some(chain)) => output.line(&latex::chain(chain)),
            (_, true, None) => output.error_line(block(&ranking).trim_end()),
            (_, false, Some(chain)) => output.line(&chain.statement),
            (_, false, None) => output.line(block(&ranking).trim_end()),
        }
        Ok(exit(&ranking))
    }
}

fn exit(ranking: &Ranking) -> Exit {
    match ranking.differs() {
        true => Exit::Failed,
        false => Exit::decided(ranking.order().is_some()),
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
