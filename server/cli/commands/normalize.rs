use std::path::PathBuf;

use clap::{Args, ValueEnum};
use fpcl_ide::{
    Algebra, Cancel, Construction, Extras, FormKind, Settings, Spelling, Step, Undecided,
};
use serde_json::{Value, json};

use crate::arguments::Algebras;
use crate::output::{Exit, Format, Output};
use crate::problem::Failure;
use crate::source::Source;
use crate::terminal::{BOLD, UNSURE, indented, styled};
use crate::{derivation, progress};

/// Print normal forms
#[derive(Args)]
pub(crate) struct Normalize {
    /// A .fpcl file, or - for standard input
    file: PathBuf,
    /// A formula in the file's scope [default: every definition without parameters]
    formula: Option<String>,
    #[command(flatten)]
    algebras: Algebras,
    /// Which normal form [default: canonical, or paper with --steps]
    #[arg(long, value_enum)]
    form: Option<Form>,
    /// Show how the paper's form is derived, law by law
    #[arg(long)]
    steps: bool,
    /// Write the operators in Unicode
    #[arg(long)]
    unicode: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Form {
    /// The same for equivalent formulas, and with nothing to spare
    Canonical,
    /// In the file's own names, with binders multiplied out
    Named,
    /// With the binders, and equivalent whatever the sets become
    Compact,
    /// The result of the paper's Steps 1 and 2
    Paper,
    /// The paper's form as nested sets
    Sets,
}

struct Answer<'a> {
    name: &'a str,
    algebra: Algebra,
    form: Result<Construction, Undecided>,
}

impl Answer<'_> {
    fn is_decided(&self) -> bool {
        let is_derived = |found: &Construction| !matches!(found.steps, Some(Err(_)));
        self.form.as_ref().is_ok_and(is_derived)
    }
}

impl Normalize {
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        let form = match (self.form, self.steps) {
            (Some(Form::Canonical | Form::Named | Form::Compact), true) => {
                let message = "`--steps` needs `--form paper` or `--form sets`: \
                    the other forms are not derived by laws";
                return Err(Failure::usage(message.to_owned()));
            }
            (Some(form), _) => form,
            (None, true) => Form::Paper,
            (None, false) => Form::Canonical,
        };
        let extras = Extras {
            sets: matches!(form, Form::Sets),
            steps: self.steps,
        };
        let source = Source::valid(&self.file, settings)?;
        let kind = match form {
            Form::Canonical => FormKind::Canonical,
            Form::Named => FormKind::Named,
            Form::Compact => FormKind::Compact,
            Form::Paper | Form::Sets => FormKind::Paper,
        };
        let is_in_names = matches!(kind, FormKind::Named | FormKind::Compact);
        // Only the forms over ports need a formula to be expanded.
        let subjects: Vec<_> = match &self.formula {
            Some(text) if is_in_names && source.analysis.is_signature(text) => {
                vec![(text.clone(), None)]
            }
            Some(text) => vec![(text.clone(), Some(source.formula(text)?))],
            None => (source.analysis.definitions().into_iter())
                .map(|subject| (subject.name().to_owned(), Some(subject)))
                .collect(),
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
        let answers = progress::map(&questions, |&((name, subject), algebra)| {
            let (analysis, cancel) = (&source.analysis, &Cancel::new());
            let alone = |form| Construction {
                form,
                sets: None,
                steps: None,
            };
            let form = match (kind, subject) {
                (FormKind::Canonical, Some(it)) => analysis
                    .normal_form(it, algebra, spelling, cancel)
                    .map(alone),
                (FormKind::Paper, Some(it)) => {
                    analysis.paper_form(it, algebra, spelling, extras, cancel)
                }
                _ => analysis
                    .form_in_names(name, kind, algebra, spelling, cancel)
                    .map(alone),
            };
            Answer {
                name,
                algebra,
                form,
            }
        });

        match output.format {
            Format::Json => {
                output.json(&answers.iter().map(|answer| entry(answer, extras)).collect())
            }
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
        Ok(if answers.iter().all(Answer::is_decided) {
            Exit::Passed
        } else {
            Exit::Undecided
        })
    }
}

fn entry(answer: &Answer, extras: Extras) -> Value {
    let found = answer.form.as_ref();
    let mut entry = json!({
        "name": answer.name,
        "algebra": answer.algebra.name(),
        "form": found.ok().map(|found| &found.form.text),
    });
    if extras.sets {
        entry["sets"] = json!(found.ok().map(|found| &found.sets));
    }
    let steps = found.and_then(|found| found.steps.as_ref().map(Result::as_ref).transpose());
    if extras.steps {
        let each = steps.ok().flatten().map(|steps| steps.iter().map(step));
        entry["steps"] = each.map_or(Value::Null, Iterator::collect);
    }
    if let Err(reason) = steps {
        entry["reason"] = reason.to_string().into();
    }
    entry
}

fn step(step: &Step) -> Value {
    json!({
        "step": step.stage,
        "law": step.law.name,
        "statement": format!("{} == {}", step.law.left, step.law.right),
        "before": step.before,
        "after": step.after,
    })
}

fn described(found: &Construction) -> String {
    const MAX_LINE_CHARS: usize = 72;
    let form = match &found.sets {
        Some(sets) => derivation::sets(sets, MAX_LINE_CHARS),
        None if found.form.text.chars().count() <= MAX_LINE_CHARS => found.form.text.clone(),
        None => found.form.lines.join("\n"),
    };
    let steps = match &found.steps {
        None => return form,
        Some(Ok(steps)) => derivation::steps(steps),
        Some(Err(reason)) => format!("steps {}: {reason}", styled(UNSURE, "undecided")),
    };
    format!("{steps}\nform:\n{}", indented(&form, 2))
}

/// The forms of one subject. Algebras with the same form share it.
fn block(answers: &[Answer]) -> String {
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
    let heading = answers.first().map(|answer| styled(BOLD, answer.name));
    let forms = groups.iter().map(|(titles, answer)| {
        let form = match &answer.form {
            Ok(found) => described(found),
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
