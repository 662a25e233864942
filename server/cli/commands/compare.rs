use std::path::PathBuf;

use clap::{Args, ValueEnum};
use fpcl_ide::{
    Algebra, Cancel, Comparison, Counterexample, Direction, FormComparison, Order, Settings,
    Undecided,
};
use serde_json::{Value, json};

use crate::arguments::Algebras;
use crate::output::{Exit, Format, Output};
use crate::problem::Failure;
use crate::source::Source;
use crate::terminal::{self, BAD, GOOD, UNSURE, indented, styled};
use crate::{derivation, json, progress};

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

type FormAnswer = (Algebra, Result<FormComparison, Undecided>);

impl Compare {
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        let source = Source::valid(&self.file, settings)?;
        let (left, right) = (source.formula(&self.left)?, source.formula(&self.right)?);
        if self.method == Method::Paper {
            let answers = progress::map(&self.algebras.distinct(), |&algebra| {
                let (analysis, cancel) = (&source.analysis, &Cancel::new());
                (
                    algebra,
                    analysis.compare_paper_forms(&left, &right, algebra, cancel),
                )
            });
            return Ok(report_forms(&answers, output));
        }
        let comparisons = progress::map(&self.algebras.distinct(), |algebra| {
            source
                .analysis
                .compare(&left, &right, *algebra, &Cancel::new())
        });
        match output.format {
            Format::Json => output.json(&comparisons.iter().map(entry).collect()),
            Format::Text => {
                let blocks: Vec<_> = comparisons.iter().map(block).collect();
                output.line(blocks.join("\n").trim_end());
            }
        }
        let exits = comparisons
            .iter()
            .map(|comparison| match comparison.order() {
                _ if comparison.differs() => Exit::Failed,
                Some(_) => Exit::Passed,
                None => Exit::Undecided,
            });
        Ok(exits.max().unwrap_or(Exit::Passed))
    }
}

fn counterexamples(
    comparison: &Comparison,
) -> impl Iterator<Item = (&'static str, &Counterexample)> {
    let directions = [("<=", &comparison.below), (">=", &comparison.above)];
    directions
        .into_iter()
        .filter_map(|(operator, direction)| match direction {
            Direction::Fails(witness) => Some((operator, witness)),
            _ => None,
        })
}

fn undecided(comparison: &Comparison) -> Option<&Undecided> {
    [&comparison.below, &comparison.above]
        .into_iter()
        .find_map(|direction| match direction {
            Direction::Undecided(reason) => Some(reason),
            _ => None,
        })
}

fn entry(comparison: &Comparison) -> Value {
    let witnesses = counterexamples(comparison).map(|(operator, witness)| {
        let mut witness = json::witness(witness);
        witness["refutes"] = operator.into();
        witness
    });
    let mut entry = json!({
        "algebra": comparison.algebra.name(),
        "relation": comparison.order().map_or("unknown", |order| order.name()),
        "witnesses": witnesses.collect::<Vec<_>>(),
    });
    if let Some(reason) = undecided(comparison) {
        entry["reason"] = reason.to_string().into();
    }
    entry
}

fn block(comparison: &Comparison) -> String {
    let verdict = match (comparison.order(), undecided(comparison)) {
        (Some(Order::Equal), _) => styled(GOOD, "equal"),
        (Some(Order::Below), _) => styled(BAD, "below") + " (left <= right holds)",
        (Some(Order::Above), _) => styled(BAD, "above") + " (left >= right holds)",
        (Some(Order::Incomparable), _) => styled(BAD, "incomparable"),
        (None, reason) => {
            let known = if comparison.differs() {
                "different, but the order is "
            } else {
                ""
            };
            let reason = reason.map(Undecided::to_string).unwrap_or_default();
            format!("{known}{} ({reason})", styled(UNSURE, "undecided"))
        }
    };
    let mut block = format!("{}: {verdict}", comparison.algebra.title());
    for (operator, witness) in counterexamples(comparison) {
        let refutation = format!(
            "left {operator} right fails: {}",
            terminal::counterexample(witness)
        );
        block = format!("{}\n{}\n", block.trim_end(), indented(&refutation, 2));
    }
    block
}

/// Different forms leave equivalence open, so they count as undecided and never as a failure.
fn report_forms(answers: &[FormAnswer], output: &mut Output) -> Exit {
    match output.format {
        Format::Json => output.json(&answers.iter().map(form_entry).collect()),
        Format::Text => {
            answers
                .iter()
                .for_each(|answer| output.line(&form_block(answer)));
            let differs =
                |answer: &FormAnswer| matches!(answer.1, Ok(FormComparison::Different { .. }));
            if answers.iter().any(differs) {
                output.line(
                    "\nDifferent forms prove nothing; `--method exact` compares the meanings.",
                );
            }
        }
    }
    match answers
        .iter()
        .all(|answer| answer.1 == Ok(FormComparison::Same))
    {
        true => Exit::Passed,
        false => Exit::Undecided,
    }
}

fn form_entry((algebra, answer): &FormAnswer) -> Value {
    let algebra = algebra.name();
    match answer {
        Ok(FormComparison::Same) => json!({ "algebra": algebra, "relation": "same form" }),
        Ok(FormComparison::Different {
            left_only,
            right_only,
        }) => json!({
            "algebra": algebra,
            "relation": "different forms",
            "left_only": left_only,
            "right_only": right_only,
        }),
        Err(reason) => {
            json!({ "algebra": algebra, "relation": "unknown", "reason": reason.to_string() })
        }
    }
}

fn form_block((algebra, answer): &FormAnswer) -> String {
    let verdict = match answer {
        Ok(FormComparison::Same) => styled(GOOD, "same form"),
        Ok(FormComparison::Different {
            left_only,
            right_only,
        }) => {
            let mut text = styled(UNSURE, "different forms");
            for (side, term) in [("left", left_only), ("right", right_only)] {
                if let Some(term) = term {
                    text += &format!(
                        "\n  a term only on the {side}: {}",
                        derivation::shortened(term)
                    );
                }
            }
            text
        }
        Err(reason) => format!("{} ({reason})", styled(UNSURE, "undecided")),
    };
    format!("{}: {verdict}", algebra.title())
}
