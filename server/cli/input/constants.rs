//! `--const`, which gives constants other values for one run.

use clap::Args;
use fpcl_ide::Settings;

use crate::failure::Failure;
use crate::source::Source;

// This wraps a command that reads files. A doc comment here would replace the command's own in the
// help.
#[derive(Args)]
pub(crate) struct WithConstants<C: Args> {
    #[command(flatten)]
    command: C,
    /// Give a constant another value for this run; repeat it for several
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = constant, display_order = 99)]
    constants: Vec<(String, i64)>,
}

impl<C: Args> WithConstants<C> {
    /// Runs the command with the constants in its settings.
    pub(crate) fn run<T>(self, settings: Settings, run: impl FnOnce(C, Settings) -> T) -> T {
        let constants = self.constants;
        run(
            self.command,
            Settings {
                constants,
                ..settings
            },
        )
    }
}

fn constant(text: &str) -> Result<(String, i64), &'static str> {
    let parsed = text.split_once('=').and_then(|(name, value)| {
        let value = value.trim().parse().ok().filter(|&it| it != i64::MIN)?;
        fpcl_lang::is_reference(name.trim()).then(|| (name.trim().to_owned(), value))
    });
    parsed.ok_or("expected a name and an integer, such as N=3")
}

/// A misspelt name would check the file's own size in silence, so some file must see each constant.
pub(crate) fn check_known(constants: &[(String, i64)], sources: &[Source]) -> Result<(), Failure> {
    let is_seen = |name| sources.iter().any(|it| it.analysis.has_constant(name));
    match constants.iter().find(|it| !is_seen(&it.0)) {
        Some((name, _)) if !sources.is_empty() => Err(Failure::usage(&format!(
            "`--const` names `{name}`, but no file that was given sees such a constant"
        ))),
        _ => Ok(()),
    }
}
