use std::path::PathBuf;

use clap::Args;
use fpcl_ide::{Cancel, Report, Settings};

use crate::failure::Failure;
use crate::input::paths::files_in;
use crate::input::source::{Loader, Source};
use crate::output::{Exit, Format, Output};
use crate::render::report::{summary, value_line};
use crate::render::{github, json, terminal};
use crate::{parallel, progress};

/// Check files: diagnostics, assertions and values
#[derive(Args)]
pub(crate) struct Check {
    /// Files, folders to search for .fpcl files, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Print for people, for programs, or as annotations in GitHub Actions
    // It takes the place of the shared option, with which it must agree in name and type.
    #[arg(long, default_value = "text", value_parser = ["text", "json", "github"])]
    format: String,
}

impl Check {
    /// A path that cannot be read does not keep the others from being checked.
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Exit {
        let (paths, mut failures) = files_in(&self.paths);
        let loader = Loader::new(&paths, settings);
        let mut sources = Vec::new();
        for loaded in parallel::map(&paths, |path| loader.load(path)) {
            match loaded {
                Ok(source) => sources.push(source),
                Err(failure) => failures.push(failure),
            }
        }
        let questions: Vec<_> = sources
            .iter()
            .flat_map(|source| source.analysis.questions())
            .collect();
        progress::map(&questions, |question| question.run(&Cancel::new()));
        let files = parallel::map(&sources, |source| {
            (source.clone(), source.analysis.report())
        });

        let outcomes = files.iter().map(|(_, report)| report.outcome().into());
        let exit = outcomes
            .chain(failures.iter().map(|failure| failure.exit))
            .max()
            .unwrap_or(Exit::Passed);
        match output.format {
            Format::Json => output.json(&json::report(
                &files,
                failures.iter().flat_map(|failure| &failure.problems),
            )),
            Format::Text if self.format == "github" => annotate(&files, &failures, exit, output),
            Format::Text => print(&files, &failures, exit, output),
        }
        exit
    }
}

fn print(files: &[(Source, Report)], failures: &[Failure], exit: Exit, output: &mut Output) {
    for (source, report) in files {
        for diagnostic in &report.diagnostics {
            output.line(&terminal::diagnostic(source, diagnostic));
        }
        // What has no value has a diagnostic instead.
        let values = report
            .evaluations
            .iter()
            .filter_map(|each| Some(value_line(source, each, *each.value.as_ref().ok()?)));
        let values: String = values.collect();
        if !values.is_empty() {
            output.line(&values);
        }
    }
    for failure in failures {
        failure.report(output);
    }
    if !files.is_empty() || failures.is_empty() {
        output.line(&summary(files, failures.len(), exit));
    }
}

fn annotate(files: &[(Source, Report)], failures: &[Failure], exit: Exit, output: &mut Output) {
    for (source, report) in files {
        for diagnostic in &report.diagnostics {
            output.line(&github::diagnostic(source, diagnostic));
        }
    }
    for problem in failures.iter().flat_map(|failure| &failure.problems) {
        output.line(&github::problem(problem));
    }
    output.line(&summary(files, failures.len(), exit));
}
