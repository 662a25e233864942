use std::path::PathBuf;

use clap::Args;
use fpcl_ide::{Cancel, Degree, EvaluationReport, Report, Settings, Severity, Status};

use crate::output::{Exit, Format, Output};
use crate::problem::Failure;
use crate::source::{self, Loader, Source};
use crate::terminal::{self, BAD, BOLD, GOOD, UNSURE, styled};
use crate::{github, json, parallel, progress};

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
        let (paths, mut failures) = source::files_in(&self.paths);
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

fn value_line(source: &Source, evaluation: &EvaluationReport, value: Degree) -> String {
    const MAX_CHARS: usize = 80;
    let statement = source.text.byte_slice(evaluation.range.clone()).to_string();
    let words: Vec<_> = statement
        .trim_start_matches("eval")
        .split_whitespace()
        .collect();
    let mut asked = words.join(" ");
    if let Some((cut, _)) = asked.char_indices().nth(MAX_CHARS) {
        asked.replace_range(cut.., "…");
    }
    let line = format!(
        "{}:{}: {asked}",
        source.name,
        source.line(evaluation.range.start)
    );
    format!(
        "{} = {}\n",
        terminal::printable(&line),
        styled(BOLD, &value.to_string())
    )
}

fn summary(files: &[(Source, Report)], unreadable: usize, exit: Exit) -> String {
    let reports = || files.iter().map(|(_, report)| report);
    let assertions = |status| {
        reports()
            .flat_map(|report| &report.assertions)
            .filter(|each| each.status == status)
            .count()
    };
    let diagnostics = |severity| {
        reports()
            .flat_map(|report| &report.diagnostics)
            .filter(|each| each.severity == severity)
            .count()
    };
    let valueless = reports()
        .flat_map(|report| &report.evaluations)
        .filter(|each| each.value.is_err())
        .count();
    let failed = assertions(Status::Fails);
    let undecided = reports()
        .flat_map(|report| &report.diagnostics)
        .filter(|each| each.code == "undecided")
        .count();
    // The others have an error, or use something that has one.
    let skipped = (assertions(Status::Unknown) + valueless).saturating_sub(undecided);
    let counted = |count: usize, one: &str, many: &str| {
        format!("{count} {}", if count == 1 { one } else { many })
    };

    let mut parts = vec![counted(files.len(), "file checked", "files checked")];
    for (count, one, many) in [
        (unreadable, "unreadable", "unreadable"),
        (
            assertions(Status::Holds),
            "assertion holds",
            "assertions hold",
        ),
        (failed, "assertion fails", "assertions fail"),
        (undecided, "undecided", "undecided"),
        (skipped, "not checked", "not checked"),
        // Each failed assertion has an error, which is counted above.
        (
            diagnostics(Severity::Error).saturating_sub(failed),
            "error",
            "errors",
        ),
        (diagnostics(Severity::Warning), "warning", "warnings"),
    ] {
        if count > 0 {
            parts.push(counted(count, one, many));
        }
    }
    let verdict = match exit {
        Exit::Passed => styled(GOOD, "ok"),
        Exit::Undecided => styled(UNSURE, "undecided"),
        Exit::Failed | Exit::Usage => styled(BAD, "failed"),
    };
    format!("{verdict}: {}", parts.join(", "))
}
