//! The answers of `fpcl diff`.

use fpcl_ide::{Change, Diff, Evidence, Outcome, Presence, Ranking, Verdict, inline_code};
use itertools::Itertools;
use serde_json::{Value, json};

use super::terminal::{BAD, BOLD, GOOD, printable, styled};
use super::{comparison, json};
use crate::failure::{Failure, Notice};
use crate::source::Source;

/// A file with its old and its new version, of which one may be missing.
pub(crate) struct Compared<'a> {
    pub(crate) name: &'a str,
    pub(crate) sources: [Option<&'a Source>; 2],
    pub(crate) diff: Diff,
}

impl Compared<'_> {
    fn listed(&self) -> impl Iterator<Item = &Change> {
        (self.diff.changes.iter()).filter(|it| it.outcome() != Outcome::Passed)
    }

    fn has_news(&self) -> bool {
        self.diff.algebras.is_some() || self.listed().next().is_some()
    }

    /// What follows the file's name in its heading.
    fn fate(&self) -> &'static str {
        match self.sources {
            [None, _] => " (new)",
            [_, None] => " (deleted)",
            _ => "",
        }
    }

    fn algebra_remark(&self) -> Option<String> {
        let [old, new] = self.diff.algebras?;
        Some(format!(
            "The algebra was `{old}`. Formulas are compared in the new one, `{new}`."
        ))
    }
}

/// Each newly allowed or forbidden link, with its sign.
fn signed_links(change: &Change) -> impl Iterator<Item = (char, String)> {
    let lists = ['+', '-'].into_iter().zip(change.links.iter().flatten());
    lists.flat_map(|(sign, links)| links.iter().map(move |it| (sign, one_line(it))))
}

/// A line break in a name would end the code span or the block that keeps the name from being markup.
fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\u{FFFD}")
}

/// Gives paragraphs.
pub(crate) fn text(files: &[Compared], has_headings: bool) -> Vec<String> {
    let entry = |change: &Change| {
        let name = match change.is_assertion {
            true => format!("`{}`", change.name),
            false => change.name.clone(),
        };
        let headline = format!("{} {}", styled(BOLD, &name), change.headline());
        let link = |(sign, link)| {
            styled(
                if sign == '+' { GOOD } else { BAD },
                &format!("{sign} {link}"),
            )
        };
        let remarks = change.remarks().into_iter().map(|it| one_line(&it));
        [headline]
            .into_iter()
            .chain(signed_links(change).map(link))
            .chain(remarks)
            .join("\n  ")
    };
    let paragraph = |file: &Compared| {
        let heading = has_headings.then(|| format!("{}{}:", one_line(file.name), file.fate()));
        let lines = heading.into_iter().chain(file.algebra_remark());
        lines.chain(file.listed().map(entry)).join("\n")
    };
    files
        .iter()
        .filter(|it| it.has_news())
        .map(paragraph)
        .collect()
}

/// Gives blocks of Markdown, in which all of the users' text is code.
pub(crate) fn markdown(files: &[Compared], failures: &[Failure]) -> Vec<String> {
    let code = |text: &str| inline_code(&one_line(text));
    let mut blocks = Vec::new();
    for file in files.iter().filter(|it| it.has_news()) {
        blocks.push(format!("### {}{}", code(file.name), file.fate()));
        blocks.extend(file.algebra_remark());
        for change in file.listed() {
            blocks.push(format!("{} **{}**", code(&change.name), change.headline()));
            let links = signed_links(change)
                .map(|(sign, link)| format!("{sign} {link}"))
                .join("\n");
            blocks.extend((!links.is_empty()).then(|| format!("```diff\n{links}\n```")));
            let remarks = change
                .remarks()
                .iter()
                .map(|it| format!("- {}", one_line(it)))
                .join("\n");
            blocks.extend((!remarks.is_empty()).then_some(remarks));
        }
    }
    if !failures.is_empty() {
        let diagnostic = |source: &Source, it: &fpcl_ide::Diagnostic| {
            format!(
                "{}:{}: {}",
                source.name,
                source.line(it.range.start),
                it.message
            )
        };
        let errors = failures
            .iter()
            .flat_map(|it| it.render(diagnostic, |it: &Notice| it.message.clone()));
        blocks.push("### Not compared, because of errors".to_owned());
        blocks.push(errors.map(|it| format!("- {}", code(&it))).join("\n"));
    }
    blocks
}

pub(crate) fn json(files: &[Compared], failures: &[Failure]) -> Value {
    let changes = files
        .iter()
        .flat_map(|file| file.diff.changes.iter().filter_map(|it| entry(file, it)));
    let algebras = files.iter().filter_map(|file| {
        let [old, new] = file.diff.algebras?.map(|it| it.name());
        Some(json!({ "file": file.name, "old": old, "new": new }))
    });
    json!({
        "changes": Value::from_iter(changes),
        "algebras": Value::from_iter(algebras),
        "diagnostics": json::report(&[], failures)["diagnostics"],
    })
}

fn entry(file: &Compared, change: &Change) -> Option<Value> {
    let source = file.sources[usize::from(change.presence != Presence::Removed)]?;
    let witness = |it: Option<Evidence>| it.map(|it| it.witness);
    let ranking = comparison::entry(&Ranking {
        algebra: source.analysis.algebra(),
        below: change.difference.more.clone().map(witness),
        above: change.difference.less.clone().map(witness),
    });
    let links = |place: usize| change.links.as_ref().ok().map(|it| it[place].clone());
    let mut entry = json!({
        "name": change.name,
        "kind": if change.is_assertion { "assertion" } else { "definition" },
        "file": file.name,
        "line": source.line(change.offset),
        "relation": match change.presence {
            Presence::Added => "added".into(),
            Presence::Removed => "removed".into(),
            Presence::Kept => ranking["relation"].clone(),
        },
        "changed": match change.outcome() {
            Outcome::Passed => Some(false),
            Outcome::Undecided => None,
            Outcome::Failed => Some(true),
        },
        "newly_allowed": links(0),
        "newly_forbidden": links(1),
        "witnesses": ranking["witnesses"],
        "through": Value::from_iter(change.origins.iter().map(|it| it.0.as_str())),
    });
    if let Some([old, new]) = &change.conditions {
        entry["condition"] = json!({ "old": old, "new": new });
    }
    if change.verdicts[1].is_some() {
        let status = |it: &Verdict| it.as_ref().map_or("unknown", |it| it.name());
        let [old, new] = change.verdicts.each_ref().map(|it| it.as_ref().map(status));
        entry["status"] = json!({ "old": old, "new": new });
    }
    let of_formula = change.difference.undecided().or(change.links.clone().err());
    let of_verdict = || {
        change
            .verdicts
            .iter()
            .flatten()
            .find_map(|it| it.clone().err())
    };
    if let Some(reason) = of_formula.map(|it| it.to_string()).or_else(of_verdict) {
        entry["reason"] = reason.into();
    }
    Some(entry)
}
