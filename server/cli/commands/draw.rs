use std::path::PathBuf;

use clap::Args;
use clap::builder::RangedU64ValueParser;
use fpcl_ide::{Cancel, Diagnostic, Picture, PictureFormat, Settings};

use crate::failure::Failure;
use crate::input::source::Source;
use crate::output::{Exit, Output};

/// Draw a configuration, or the first few architectures that a formula allows
#[derive(Args)]
pub(crate) struct Draw {
    /// A .fpcl file, or - for standard input
    file: PathBuf,
    /// A configuration (a name, a literal or a table), or a formula in the file's scope
    name: String,
    /// Mark the port that limits this formula [default: one that the file evaluates there]
    #[arg(long)]
    formula: Option<String>,
    /// How many architectures of a formula to draw
    #[arg(long, default_value_t = Picture::ARCHITECTURES, value_parser = RangedU64ValueParser::<usize>::new().range(1..=100))]
    count: usize,
    /// The picture's format
    // It takes the place of the shared option, with which it must agree in name and type.
    #[arg(long, default_value = "svg", value_parser = PictureFormat::ALL.map(PictureFormat::name))]
    format: String,
}

impl Draw {
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        let format = PictureFormat::from_name(&self.format).ok_or_else(|| {
            Failure::usage("a picture's format is svg, dot or mermaid".to_owned())
        })?;
        let source = Source::valid(&self.file, settings)?;
        let picture = self.picture(&source)?;
        output.bytes(picture.render(format).as_bytes());
        // The picture says so too, but nobody may be looking at it yet.
        if picture.undecided().is_some() || picture.configurations().next().is_none() {
            output.error_line(&format!(
                "{}: {}",
                picture.title(),
                picture.notes().join(" ")
            ));
        }
        Ok(picture
            .undecided()
            .map_or(Exit::Passed, |_| Exit::Undecided))
    }

    fn picture(&self, source: &Source) -> Result<Picture, Failure> {
        let (analysis, cancel) = (&source.analysis, &Cancel::new());
        if self.means_configuration(source) {
            let configuration = source.configuration(&self.name)?;
            let formula = self.formula.as_deref().map(|text| source.formula(text));
            let formula = formula.transpose()?;
            return Ok(analysis.draw_configuration(
                &self.name,
                &configuration,
                formula.as_ref(),
                cancel,
            ));
        }
        let formula = source.formula(&self.name)?;
        if self.formula.is_some() {
            let message = format!(
                "`--formula` needs a configuration, but `{}` is a formula",
                self.name
            );
            return Err(Failure::usage(message));
        }
        Ok(analysis.draw_formula(&formula, self.count, cancel))
    }

    /// Also where it is neither, but is nearer to one, so that the error offers the right name.
    fn means_configuration(&self, source: &Source) -> bool {
        let (name, analysis) = (&self.name, &source.analysis);
        let has_fix = |errors: &[Diagnostic]| errors.iter().any(|error| !error.fixes.is_empty());
        match (analysis.formula(name), analysis.configuration(name)) {
            (Ok(_), _) => false,
            (_, Ok(_)) => true,
            (Err(as_formula), Err(as_configuration)) => {
                source.is_table(name)
                    || name.trim_start().starts_with('{')
                    || fpcl_lang::is_name(name)
                        && has_fix(&as_configuration)
                        && !has_fix(&as_formula)
            }
        }
    }
}
