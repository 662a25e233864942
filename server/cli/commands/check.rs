use std::path::PathBuf;

use clap::Args;
use fpcl_ide::{AssertionReport, Cancel, Report, Settings, Severity};
use itertools::Itertools;

use crate::failure::Failure;
use crate::input::constants;
use crate::input::paths::files_in;
use crate::input::source::Loader;
use crate::output::{Exit, Format, Output};
use crate::render::report::{Checked, needs_lines, summary, value_line};
use crate::render::{github, json, terminal};
use crate::source::Source;
use crate::{parallel, progress};

/// Check files: diagnostics, assertions and values
#[derive(Args)]
pub(crate) struct Check {
    /// Files, folders to search for .fpcl files, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Print for people, for programs, or as annotations in GitHub Actions
    // clap lets this override the global option only if it has the same name and type.
    #[arg(long, default_value = "text", value_parser = ["text", "json", "github"])]
    format: String,
    /// Fail on a warning too. A comment `// allow(CODE)` above a statement silences one there
    #[arg(long)]
    deny_warnings: bool,
    /// For each `A and B and … <= G` that holds, list the operands that it needs
    #[arg(long)]
    needs: bool,
}

impl Check {
    /// A path that cannot be read does not keep the others from being checked.
    pub(crate) fn run(self, settings: Settings, output: &mut Output) -> Result<Exit, Failure> {
        let (paths, mut failures) = files_in(&self.paths);
        let loader = Loader::new(&self.paths, settings.clone());
        let loaded = parallel::map(&paths, |path| loader.load(path));
        let (sources, unreadable): (Vec<_>, Vec<_>) = loaded.into_iter().partition_result();
        failures.extend(unreadable);
        constants::check_known(&settings.constants, &sources)?;
        let jobs: Vec<_> = sources
            .iter()
            .flat_map(|source| source.analysis.jobs())
            .collect();
        progress::map(&jobs, |job| job.run(&Cancel::new()));
        let reports = parallel::map(&sources, |source| source.analysis.report());
        let files = sources.into_iter().zip(reports);
        let files =
            Vec::from_iter(files.map(|(file, it)| checked(file, it, output.format, self.needs)));

        let outcomes = files.iter().map(|file| file.report.outcome().into());
        let exits = outcomes.chain(failures.iter().map(Failure::exit));
        let mut diagnostics = files.iter().flat_map(|file| &file.report.diagnostics);
        let is_denied =
            self.deny_warnings && diagnostics.any(|it| it.severity == Severity::Warning);
        let exits = exits.chain(is_denied.then_some(Exit::Failed));
        let exit = exits.max().unwrap_or(Exit::Passed);
        let mut summary = summary(&files, failures.len(), exit);
        summary.extend(is_denied.then_some(" (denied by --deny-warnings)"));
        match output.format {
            Format::Json => output.json(&json::report(&files, &failures)),
            Format::Text if self.format == "github" => {
                annotate(&files, &failures, &summary, output)
            }
            Format::Text => print(&files, &failures, &summary, output),
        }
        // The process ends next. Freeing a large file's formulas one by one would add a tenth to its time.
        std::mem::forget(files);
        Ok(exit)
    }
}

fn checked(source: Source, report: Report, format: Format, wants_needs: bool) -> Checked {
    let needs_of = |it: &AssertionReport| source.analysis.needs_at(it.range.start, &Cancel::new());
    let needs = match wants_needs {
        true => progress::map(&report.assertions, needs_of),
        false => vec![None; report.assertions.len()],
    };
    let shown = report.evaluations.iter().filter(|_| format == Format::Json);
    let explanations = shown.map(|evaluation| {
        evaluation.value.as_ref().ok()?;
        (source.analysis).explanation_at(evaluation.range.start, &Cancel::new())
    });
    Checked {
        explanations: explanations.collect(),
        needs,
        source,
        report,
    }
}

fn print(files: &[Checked], failures: &[Failure], summary: &str, output: &mut Output) {
    for file @ Checked { source, report, .. } in files {
        for diagnostic in &report.diagnostics {
            output.line(&terminal::diagnostic(source, diagnostic));
        }
        // An evaluation without a value is skipped here, because it was reported above as a
        // diagnostic.
        let values = report
            .evaluations
            .iter()
            .filter_map(|each| Some(value_line(source, each, *each.value.as_ref().ok()?)));
        let values: String = needs_lines(file).chain(values).collect();
        if !values.is_empty() {
            output.line(&values);
        }
    }
    for failure in failures {
        super::fail(failure, output);
    }
    if !files.is_empty() || failures.is_empty() {
        output.line(summary);
    }
}

fn annotate(files: &[Checked], failures: &[Failure], summary: &str, output: &mut Output) {
    let of_files = files.iter().flat_map(|Checked { source, report, .. }| {
        report
            .diagnostics
            .iter()
            .map(move |it| github::diagnostic(source, it))
    });
    let others = failures
        .iter()
        .flat_map(|it| it.render(github::diagnostic, github::notice));
    let remark = github::print(of_files.chain(others), output);
    output.line(&format!("{summary}{remark}"));
}
