//! The `fpcl` command.

mod arguments;
mod commands;
mod failure;
mod input;
mod output;
mod parallel;
mod progress;
mod render;
mod replace;
mod source;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::{Arguments, Command};
use crate::output::Output;

/// A check asks thousands of small questions, which spend a quarter of their time in the system's
/// allocator unless it is replaced.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Arguments { command, options } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => return arguments::explain(&error),
    };
    let mut output = Output::new(options.format());
    let settings = options.settings();
    let outcome = match command {
        Command::Init(command) => command.run(settings, &mut output),
        Command::Check(it) => it.run(settings, |it, settings| it.run(settings, &mut output)),
        Command::Normalize(it) => it.run(settings, |it, settings| it.run(settings, &mut output)),
        Command::Compare(it) => it.run(settings, |it, settings| it.run(settings, &mut output)),
        Command::Diff(it) => it.run(settings, |it, settings| it.run(settings, &mut output)),
        Command::Eval(it) => it.run(settings, |it, settings| it.run(settings, &mut output)),
        Command::Fmt(it) => it.run(settings, |it, settings| it.run(settings, &mut output)),
        Command::Example(it) => it.run(settings, |it, settings| it.run(settings, &mut output)),
        Command::Draw(it) => it.run(settings, |it, settings| it.run(settings, &mut output)),
        Command::Smt(it) => it.run(settings, |it, settings| it.run(settings, &mut output)),
        Command::Completions(command) => Ok(command.run(&mut output)),
        Command::Lsp(command) => return command.run(settings),
    };
    let exit = outcome.unwrap_or_else(|failure| commands::fail(&failure, &mut output));
    output.finish(exit)
}
