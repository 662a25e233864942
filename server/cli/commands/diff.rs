use std::path::PathBuf;

use clap::Args;
use fpcl_ide::{Cancel, Settings};
use itertools::Itertools;

use crate::failure::Failure;
use crate::input::constants;
use crate::input::source::Loader;
use crate::input::versions::{self, Versions};
use crate::output::{Exit, Format, Output};
use crate::progress;
use crate::render::changes::{self, Compared};

/// Say what has changed in meaning between two files, or since a git revision
#[derive(Args)]
pub(crate) struct Diff {
    /// The old and the new file; with --since, any files and folders, by default the working folder
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Compare each file with itself at this git revision
    #[arg(long, value_name = "REVISION", allow_hyphen_values = true)]
    since: Option<String>,
    /// Print for people, for programs, or for a pull request
    // clap lets this override the global option only if it has the same name and type.
    #[arg(long, default_value = "text", value_parser = ["text", "json", "markdown"])]
    format: String,
}

impl Diff {
    /// A file with errors does not keep the others from being compared.
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        let paths = match self.paths.is_empty() && self.since.is_some() {
            true => vec![PathBuf::from(".")],
            false => self.paths,
        };
        let loader = || Loader::new(&paths, settings.clone());
        let (files, mut failures) = match (&self.since, &paths[..]) {
            (Some(revision), _) => versions::since(revision, &paths, &loader())?,
            (None, [old, new]) => (vec![versions::of_two(old, new, &loader())?], Vec::new()),
            (None, _) => {
                let message = "`diff` takes an old and a new file, or `--since` and a git revision";
                return Err(Failure::usage(message));
            }
        };
        let sources = Vec::from_iter(files.iter().flat_map(Versions::sources).cloned());
        constants::check_known(&settings.constants, &sources)?;
        let (valid, invalid): (Vec<_>, Vec<_>) =
            files.iter().partition(|it| it.errors().is_empty());
        failures.extend(invalid.iter().flat_map(|it| it.errors()));
        let compared = progress::map(&valid, |file| {
            let [old, new] = [&file.old, &file.new].map(|it| it.as_ref().map(|it| &it.analysis));
            Compared {
                name: &file.name,
                sources: [file.old.as_ref(), file.new.as_ref()],
                diff: fpcl_ide::Diff::between(old, new, &Cancel::new()),
            }
        });

        let outcomes = compared.iter().flat_map(|it| &it.diff.changes);
        let exits =
            (outcomes.map(|it| it.outcome().into())).chain(failures.iter().map(Failure::exit));
        let exit = exits.max().unwrap_or(Exit::Passed);
        if output.format == Format::Json {
            output.json(&changes::json(&compared, &failures));
            return Ok(exit);
        }
        let mut blocks = match self.format.as_str() {
            "markdown" => changes::markdown(&compared, &failures),
            _ => changes::text(&compared, self.since.is_some()),
        };
        blocks.extend((exit == Exit::Passed).then(|| "Nothing has changed in meaning.".to_owned()));
        if !blocks.is_empty() {
            output.line(&blocks.iter().join("\n\n"));
        }
        for failure in &failures {
            super::fail(failure, output);
        }
        Ok(exit)
    }
}
