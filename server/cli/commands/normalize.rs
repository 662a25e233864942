use std::path::PathBuf;

use clap::{Args, ValueEnum};
use fpcl_ide::{Cancel, Extras, FormKind, Settings, Spelling};
use itertools::Itertools;

use crate::arguments::{Algebras, FormatWithLatex};
use crate::failure::Failure;
use crate::output::{Exit, Format, Output};
use crate::progress;
use crate::render::forms::{FormOfSubject, block, entry};
use crate::render::latex;
use crate::source::Source;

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
    form: Option<FormOption>,
    /// Show how the paper's form is derived, law by law
    #[arg(long)]
    steps: bool,
    /// Write the operators in Unicode
    #[arg(long)]
    unicode: bool,
    #[command(flatten)]
    format: FormatWithLatex,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormOption {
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

impl Normalize {
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        let form = match (self.form, self.steps) {
            (Some(FormOption::Canonical | FormOption::Named | FormOption::Compact), true) => {
                let message = "`--steps` needs `--form paper` or `--form sets`: \
                    the other forms are not derived by laws";
                return Err(Failure::usage(message));
            }
            (Some(form), _) => form,
            (None, true) => FormOption::Paper,
            (None, false) => FormOption::Canonical,
        };
        let extras = Extras {
            sets: matches!(form, FormOption::Sets),
            steps: self.steps,
        };
        let source = Source::valid(&self.file, settings)?;
        let kind = match form {
            FormOption::Canonical => FormKind::Canonical,
            FormOption::Named => FormKind::Named,
            FormOption::Compact => FormKind::Compact,
            FormOption::Paper | FormOption::Sets => FormKind::Paper,
        };
        let is_in_names = matches!(kind, FormKind::Named | FormKind::Compact);
        // The named and the compact form need no expansion, so they also take a definition with
        // parameters.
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
        let pairs: Vec<_> = subjects.iter().cartesian_product(&algebras).collect();
        // The JSON always has ASCII forms, because the manual promises that to other programs.
        let spelling = match self.unicode && output.format == Format::Text {
            true => Spelling::Unicode,
            false => Spelling::Ascii,
        };
        let answers = progress::map(&pairs, |&((name, subject), &algebra)| {
            let (analysis, cancel) = (&source.analysis, &Cancel::new());
            let form = match (kind, subject) {
                (FormKind::Canonical, Some(it)) => {
                    analysis.normal_form(it, algebra, spelling, cancel)
                }
                (FormKind::Paper, Some(it)) => {
                    analysis.paper_form(it, algebra, spelling, extras, cancel)
                }
                _ => analysis.form_in_names(name, kind, algebra, spelling, cancel),
            };
            FormOfSubject {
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
            Format::Text if self.format.is_latex() => output.line(&latex::forms(&answers)),
            Format::Text => output.line(&answers.chunks(algebras.len()).map(block).join("\n\n")),
        }
        Ok(Exit::decided(answers.iter().all(FormOfSubject::is_decided)))
    }
}
