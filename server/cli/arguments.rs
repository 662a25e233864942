//! The command line's grammar, and the options that subcommands share.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Args, Parser, Subcommand};
use fpcl_ide::{Algebra, Audience, Settings};
use itertools::Itertools;

use crate::commands::{
    self, check, compare, completions, diff, draw, eval, example, fmt, init, lsp, normalize, smt,
};
use crate::failure::Failure;
use crate::input::constants::WithConstants;
use crate::output::{Exit, Format, Output};

const EXIT_STATUS: &str = "\
Exit status:
  0  all is well; warnings count only with --deny-warnings
  1  an error in a file, a failed assertion, formulas or versions that differ, or a file to format
  2  wrong usage, or a path that cannot be read
  3  nothing failed, but something is undecided within its budget";

/// Check and compare specifications in fuzzy propositional configuration logic
#[derive(Parser)]
#[command(name = "fpcl", version, after_help = EXIT_STATUS, args_override_self = true)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) options: Options,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    Init(init::Init),
    Check(WithConstants<check::Check>),
    Normalize(WithConstants<normalize::Normalize>),
    Compare(WithConstants<compare::Compare>),
    Diff(WithConstants<diff::Diff>),
    Eval(WithConstants<eval::Eval>),
    Example(WithConstants<example::Example>),
    Fmt(WithConstants<fmt::Fmt>),
    Draw(WithConstants<draw::Draw>),
    Smt(WithConstants<smt::Smt>),
    Lsp(lsp::Lsp),
    Completions(completions::Completions),
}

#[derive(Args)]
pub(crate) struct Options {
    /// Print for people or for programs
    #[arg(long, global = true, default_value = "text", value_parser = ["text", "json"], display_order = 100)]
    format: String,
    /// The time that each question may take
    #[arg(long, global = true, value_name = "SECONDS", default_value = "10", value_parser = seconds, allow_negative_numbers = true, display_order = 101)]
    timeout: Duration,
    /// The prover for claims about all sizes
    #[arg(
        long,
        global = true,
        value_name = "PATH",
        default_value = "z3",
        display_order = 102
    )]
    z3: PathBuf,
}

impl Options {
    pub(crate) fn format(&self) -> Format {
        match self.format.as_str() {
            "json" => Format::Json,
            _ => Format::Text,
        }
    }

    pub(crate) fn settings(&self) -> Settings {
        Settings {
            timeout: self.timeout,
            z3: self.z3.clone(),
            audience: Audience::CommandLine,
            ..Settings::default()
        }
    }
}

#[derive(Args)]
pub(crate) struct Algebras {
    /// An algebra to answer for; repeat it for several [default: demorgan kleene boolean]
    #[arg(
        long = "algebra",
        value_name = "NAME",
        ignore_case = true,
        value_parser = PossibleValuesParser::new(Algebra::ALL.map(Algebra::name))
            .try_map(|name| Algebra::from_name(&name).ok_or("no such algebra")),
    )]
    named: Vec<Algebra>,
}

impl Algebras {
    /// Lists the algebras in the order in which they were given, each once.
    pub(crate) fn distinct(&self) -> Vec<Algebra> {
        self.or(&Algebra::CLASSES)
    }

    /// Like [`Self::distinct`], with another default.
    pub(crate) fn or(&self, default: &[Algebra]) -> Vec<Algebra> {
        match self.named.is_empty() {
            true => default.to_vec(),
            false => self.named.iter().copied().unique().collect(),
        }
    }
}

#[derive(Args)]
pub(crate) struct FormatWithLatex {
    /// Print for people, for programs, or for a LaTeX document
    // clap lets this override the global option only if it has the same name and type.
    #[arg(long, default_value = "text", value_parser = ["text", "json", "latex"])]
    format: String,
}

impl FormatWithLatex {
    pub(crate) fn is_latex(&self) -> bool {
        self.format == "latex"
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let timeout = text.parse().ok().and_then(fpcl_lsp::timeout_from_seconds);
    timeout.ok_or("expected a positive number of seconds, such as 30 or 0.5")
}

/// Prints help, the version, or what is wrong with the arguments.
pub(crate) fn explain(error: &clap::Error) -> ExitCode {
    if let ErrorKind::DisplayHelp | ErrorKind::DisplayVersion = error.kind() {
        let _ = error.print();
        return ExitCode::SUCCESS;
    }
    if !asks_for_json() {
        let _ = error.print();
        return Exit::Usage.into();
    }
    let text = error.to_string();
    let cause = text
        .split("\n\n")
        .next()
        .unwrap_or_default()
        .trim_start_matches("error: ");
    let failure = Failure::usage(&cause.split_whitespace().join(" "));
    let mut output = Output::new(Format::Json);
    let exit = commands::fail(&failure, &mut output);
    output.finish(exit)
}

/// Reads the raw arguments, because clap returns none of them once it refuses one.
fn asks_for_json() -> bool {
    let words = std::env::args_os().take_while(|word| word != "--");
    let mut pairs = words.tuple_windows();
    pairs.any(|(last, word)| word == "--format=json" || last == "--format" && word == "json")
}
