use std::path::PathBuf;

use clap::{Args, ValueEnum};
use fpcl_ide::{Algebra, Cancel, NormalForm, Settings, Spelling, Subject, Undecided};
use serde_json::{Value, json};

use crate::arguments::Algebras;
use crate::output::{Exit, Format, Output};
use crate::parallel;
use crate::problem::Failure;
use crate::source::Source;
use crate::terminal::{BOLD, UNSURE, indented, styled};

/// Print normal forms
#[derive(Args)]
pub(crate) struct Normalize {
    /// A .fpcl file, or - for standard input
    file: PathBuf,
    /// A formula in the file's scope [default: every definition without parameters]
    formula: Option<String>,
    #[command(flatten)]
    algebras: Algebras,
    /// Which normal form
    #[arg(long, value_enum, default_value_t = Form::Canonical)]
    form: Form,
    /// Write the operators in Unicode
    #[arg(long)]
    unicode: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Form {
    /// The same for equivalent formulas, and with nothing to spare
    Canonical,
}

struct Answer<'a> {
    subject: &'a Subject,
    algebra: Algebra,
    form: Result<NormalForm, Undecided>,
}

impl Normalize {
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        let source = Source::valid(&self.file, settings)?;
        let subjects = match &self.formula {
            Some(formula) => vec![source.formula(formula)?],
            None => source.analysis.definitions(),
        };
        let algebras = self.algebras.distinct();
        let questions: Vec<_> = subjects
            .iter()
            .flat_map(|subject| algebras.iter().map(move |algebra| (subject, *algebra)))
            .collect();
        // The JSON's forms are ASCII by contract.
        let spelling = match self.unicode && output.format == Format::Text {
            true => Spelling::Unicode,
            false => Spelling::Ascii,
        };
        let answers = parallel::map(&questions, |&(subject, algebra)| {
            let form = match self.form {
                Form::Canonical => {
                    source
                        .analysis
                        .normal_form(subject, algebra, spelling, &Cancel::new())
                }
            };
            Answer {
                subject,
                algebra,
                form,
            }
        });

        match output.format {
            Format::Json => output.json(&answers.iter().map(entry).collect()),
            Format::Text if answers.is_empty() => {
                output.error_line(
                    "nothing to normalize: the file has no definition without parameters",
                );
            }
            Format::Text => {
                let blocks: Vec<_> = answers.chunks(algebras.len()).map(block).collect();
                output.line(&blocks.join("\n\n"));
            }
        }
        let is_decided = answers.iter().all(|answer| answer.form.is_ok());
        Ok(if is_decided {
            Exit::Passed
        } else {
            Exit::Undecided
        })
    }
}

fn entry(answer: &Answer) -> Value {
    let mut entry =
        json!({ "name": answer.subject.name(), "algebra": answer.algebra.name(), "form": null });
    match &answer.form {
        Ok(form) => entry["form"] = form.text.as_str().into(),
        Err(reason) => entry["reason"] = reason.to_string().into(),
    }
    entry
}

/// The forms of one subject. Algebras with the same form share it.
fn block(answers: &[Answer]) -> String {
    const MAX_LINE_CHARS: usize = 72;
    let mut groups: Vec<(Vec<&str>, &Answer)> = Vec::new();
    for answer in answers {
        match groups
            .iter_mut()
            .find(|(_, first)| first.form == answer.form)
        {
            Some((titles, _)) => titles.push(answer.algebra.title()),
            None => groups.push((vec![answer.algebra.title()], answer)),
        }
    }
    let heading = answers
        .first()
        .map(|answer| styled(BOLD, answer.subject.name()));
    let forms = groups.iter().map(|(titles, answer)| {
        let form = match &answer.form {
            Ok(form) if form.text.chars().count() <= MAX_LINE_CHARS => form.text.clone(),
            Ok(form) => form.lines.join("\n"),
            Err(reason) => format!("{}: {reason}", styled(UNSURE, "undecided")),
        };
        format!("  {}:\n{}", titles.join(", "), indented(&form, 4))
    });
    heading
        .into_iter()
        .chain(forms)
        .collect::<Vec<_>>()
        .join("\n")
}
