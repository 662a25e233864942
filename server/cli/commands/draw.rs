use std::path::PathBuf;

use clap::Args;
use clap::builder::RangedU64ValueParser;
use fpcl_ide::{Cancel, Diagnostic, Picture, PictureFormat, Settings};

use crate::failure::Failure;
use crate::output::{Exit, Output};
use crate::source::Source;

/// Draw a configuration, or the first few architectures that a formula allows
#[derive(Args)]
pub(crate) struct Draw {
    /// A .fpcl file, or - for standard input
    file: PathBuf,
    /// A configuration (a name, a literal or a table), or a formula in the file's scope
    name: String,
    /// Mark what limits this formula [default: what the file asserts or evaluates there]
    #[arg(long)]
    formula: Option<String>,
    /// How many architectures of a formula to draw
    #[arg(long, default_value_t = Picture::ARCHITECTURES, value_parser = RangedU64ValueParser::<usize>::new().range(1..=100))]
    count: usize,
    /// The picture's format
    // clap lets this override the global option only if it has the same name and type.
    #[arg(long, default_value = "svg", value_parser = PictureFormat::ALL.map(PictureFormat::name))]
    format: String,
}

impl Draw {
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        let format = PictureFormat::from_name(&self.format)
            .ok_or_else(|| Failure::usage("a picture's format is svg, dot or mermaid"))?;
        let source = Source::valid(&self.file, settings)?;
        let picture = self.picture(&source, output)?;
        output.bytes(picture.render(format).as_bytes());
        // The picture has these notes too, but it usually goes to a file unseen.
        if picture.undecided.is_some() || picture.configurations().next().is_none() {
            let notes = picture.notes.join(" ");
            output.error_line(&format!("{}: {notes}", picture.title));
        }
        Ok(Exit::decided(picture.undecided.is_none()))
    }

    fn picture(&self, source: &Source, output: &Output) -> Result<Picture, Failure> {
        let (name, analysis, cancel) = (&self.name, &source.analysis, &Cancel::new());
        if self.means_configuration(source) {
            let configuration = source.configuration(name, output)?;
            let formula = self.formula.as_deref().map(|text| source.rule(text));
            let formula = formula.transpose()?;
            let rule = self.formula.as_deref().zip(formula.as_ref());
            return Ok(analysis.draw_configuration(name, &configuration, rule, cancel));
        }
        let formula = source.formula(name)?;
        if self.formula.is_some() {
            let message = format!("`--formula` needs a configuration, but `{name}` is a formula");
            return Err(Failure::usage(&message));
        }
        Ok(analysis.draw_formula(&formula, self.count, cancel))
    }

    /// A misspelled configuration counts as one, so that its error suggests the right name.
    fn means_configuration(&self, source: &Source) -> bool {
        let (name, analysis) = (&self.name, &source.analysis);
        let has_fix = |errors: &[Diagnostic]| errors.iter().any(|error| !error.fixes.is_empty());
        match (analysis.formula(name), analysis.configuration(name)) {
            (Ok(_), _) => false,
            (_, Ok(_)) => true,
            (Err(as_formula), Err(as_configuration)) => {
                source.is_table(name)
                    || name.trim_start().starts_with('{')
                    || fpcl_lang::is_reference(name)
                        && has_fix(&as_configuration)
                        && !has_fix(&as_formula)
            }
        }
    }
}
