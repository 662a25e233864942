//! A first specification for a file of calls, which holds on that file as it is.

use std::path::Path;

use fpcl_core::Cancel;
use fpcl_lang::{Code, DataFormat, Document, Records, Severity, Statement, format};
use itertools::Itertools;

use super::Host;
use crate::analysis::Analysis;
use crate::base::Settings;
use crate::checks::Status;
use crate::present::{Diagnostic, counted, cut, datum};

const CYCLE_CHARS: usize = 200;
const NO_CYCLE: &str =
    "/// Calls form no cycle.\nassert acyclic[(a, b) in Seen] calls(a, b) at seen\n";

/// A specification, and the warnings on its data, which have no range.
pub struct Draft {
    pub text: String,
    pub warnings: Vec<Diagnostic>,
}

/// Drafts a specification for the file `data`, whose path starts at the working folder. `ends` are
/// the fields of the caller and the callee, which are guessed if none are given. An error has no
/// range, since the user has seen no text yet.
pub fn draft(
    data: &str,
    ends: Option<[&str; 2]>,
    settings: Settings,
) -> Result<Draft, Box<Diagnostic>> {
    if data.contains(['"', '\r', '\n']) {
        return Err(usage(
            "a path in `load` cannot hold a quote or a line break; rename the file".to_owned(),
        ));
    }
    if let Some(field) = ends.iter().flatten().find(|it| !fpcl_lang::is_name(it)) {
        return Err(usage(format!(
            "`{field}` is not a field's name: write `_` for each run of characters that a name cannot have"
        )));
    }
    // All attempts share one host, so that the file is read only once.
    let (mut host, load) = (Host::new(settings), format!("load \"{data}\" as"));
    let template = ends.map(|it| it.join(", ")).unwrap_or_default();
    let probe = analyzed(&mut host, &format!("set Services = {load} {{{template}}}"))?;
    let records = first(&probe).and_then(Statement::records);
    if records.is_some_and(|it| it.count() == 0) {
        let message = format!("there is no record in `{data}`, so there is nothing to draft");
        return Err(Diagnostic::new(0..0, Severity::Error, Code::InvalidData, message).into());
    }
    let Some((records, [from, to])) = records.and_then(|it| Some((it, ends.or(it.ends())?))) else {
        return Err(usage(unclear_ends(data, records)));
    };
    let seen = format!("set Seen = {load} {{({from}, {to})}}");
    let calls = analyzed(&mut host, &seen)?;
    let calls = Vec::from_iter(
        first(&calls)
            .and_then(Statement::elements)
            .into_iter()
            .flatten(),
    );
    let health = match records.format() {
        DataFormat::Csv | DataFormat::Json | DataFormat::Dot | DataFormat::Mixed => String::new(),
        _ => format!(
            "/// The same, to the degree that they worked. Rules about reliability belong here.
             config health = {load} {{out[{from}], inn[{to}]: success}}\n"
        ),
    };
    let text = format!(
        "// Drafted by `fpcl init` from {}, with {}.
         algebra boolean

         /// Who may call whom. These were the calls in the data; take out those that should not be.
         set Allowed = {{\n{},\n}}

         /// Who calls whom in the data, as it is now.
         {seen}
         set Services = {{a for (a, b) in Allowed union Seen}} union {{b for (a, b) in Allowed union Seen}}

         port out[Services], inn[Services]

         /// An interaction in which a calls b.
         let call(a, b) = only(out[a], inn[b])
         /// There is such an interaction.
         let calls(a, b) = ~call(a, b)

         /// The calls that happened. Prohibitions belong here.
         config seen = {load} {{out[{from}], inn[{to}]}}
         {health}
         /// Every call is on the list.
         assert |[(a, b) in Allowed] call(a, b) at seen\n\n",
        records.format().described(),
        counted(calls.len(), "call"),
        calls.join(",\n"),
    );
    let whole = analyzed(&mut host, &format!("{text}{NO_CYCLE}"))?;
    let mut warnings = whole.diagnostics();
    warnings.retain(|it| it.code == Code::IncompleteData);
    let formatted = format(&Document::new(&(text + &last_rule(&whole))), &Cancel::new());
    let text = formatted.map_err(|it| usage(it.to_string()))?.text;
    Ok(Draft { text, warnings })
}

/// Says which fields the user can choose from or, if no choice would work, what to export instead.
fn unclear_ends(data: &str, records: Option<&Records>) -> String {
    const MOST_LISTED: usize = 100;
    let is_csv = records.map(Records::format) == Some(DataFormat::Csv);
    let fields = records.map(Records::possible_ends).unwrap_or_default();
    if fields.len() < 2 {
        let advice = match is_csv {
            true => {
                "if blanks separate its columns, as in `go mod graph`, write commas instead, below the header `caller,callee`"
            }
            false => {
                "save the list of its edges alone, as `jq .edges` does, or export DOT or CSV, as `madge --dot` does"
            }
        };
        return format!(
            "`{data}` does not have a record for each call, with a field for each end: {advice}"
        );
    }
    format!(
        "cannot tell which fields of `{data}` name the two ends of a call; give `--caller` and `--callee` out of {}{}",
        fields
            .iter()
            .take(MOST_LISTED)
            .map(|it| format!("`{}`", datum(it)))
            .join(", "),
        match is_csv {
            true => ". If that row is a call itself, put a header such as `caller,callee` above it",
            false => "",
        }
    )
}

/// Returns the rule against cycles if it holds, and else a comment on why it is left out.
fn last_rule(analysis: &Analysis) -> String {
    let Some(claim) = analysis.0.claims.last() else {
        return String::new();
    };
    let mut jobs = analysis.jobs().into_iter();
    (jobs.find(|job| job.range() == claim.range)).inspect(|job| job.run(&Cancel::new()));
    let cycle = (claim.violations()).and_then(|it| it.each(analysis.file()).next());
    match (claim.status(), cycle) {
        (Status::Holds, _) => NO_CYCLE.to_owned(),
        (_, None) => String::new(),
        (_, Some(cycle)) => {
            let path = cycle.path.iter().map(|it| datum(it)).join(" → ");
            format!(
                "// No rule forbids cycles, since the data has one: {}\n",
                cut(&path, CYCLE_CHARS)
            )
        }
    }
}

fn analyzed(host: &mut Host, text: &str) -> Result<Analysis, Box<Diagnostic>> {
    let path = Path::new("<draft>");
    host.open(path.to_owned(), text);
    let analysis = host
        .snapshot()
        .analyze(path)
        .map_err(|it| usage(it.to_string()))?;
    let mut diagnostics = analysis.diagnostics().into_iter();
    diagnostics
        .find(|it| it.severity == Severity::Error)
        .map_or(Ok(analysis), |it| Err(it.into()))
}

fn first(analysis: &Analysis) -> Option<Statement<'_>> {
    analysis.file().program.statements().next()
}

fn usage(message: String) -> Box<Diagnostic> {
    Diagnostic::new(0..0, Severity::Error, Code::Usage, message).into()
}
