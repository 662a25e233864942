//! What has become of one definition or assertion.

use fpcl_core::Undecided;
use fpcl_lang::{Statement, StatementKind};
use itertools::Itertools;

use crate::base::code_chars;
use crate::checks::{Outcome, Status};
use crate::difference::{Difference, Evidence};
use crate::present::{inline_code, listed};

#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    /// An assertion's name is the first paragraph of its doc comment, or else its text.
    pub name: String,
    pub is_assertion: bool,
    /// Where it starts in the new version, or in the old one if it was removed.
    pub offset: usize,
    pub presence: Presence,
    /// How its new formula stands to the old one. An assertion has such a formula only before `at`.
    pub difference: Difference,
    /// All links that are newly allowed, and all that are newly forbidden.
    pub links: Result<[Vec<String>; 2], Undecided>,
    /// The innermost definitions through which the change came, each with what it does now.
    pub origins: Vec<(String, &'static str)>,
    /// The old and the new text from `at` on, if they ask for something else.
    pub conditions: Option<[String; 2]>,
    /// An assertion's old and new verdict. There are none if both versions plainly ask the same.
    pub verdicts: [Option<Verdict>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Added,
    Removed,
    Kept,
}

/// Whether an assertion holds, or why that is not known.
pub type Verdict = Result<Status, String>;

impl Change {
    /// An entry in which nothing else has changed.
    pub(super) fn of(statement: Statement<'_>, presence: Presence) -> Self {
        let name = statement
            .name()
            .map(str::to_owned)
            .or_else(|| title(statement));
        let text = || code_chars(statement.root().map_or("", |it| it.text())).collect();
        Self {
            name: name.unwrap_or_else(text),
            is_assertion: statement.kind() == StatementKind::Assert,
            offset: statement.range().start,
            presence,
            difference: Difference::NONE,
            links: Ok(Default::default()),
            origins: Vec::new(),
            conditions: None,
            verdicts: [None, None],
        }
    }

    /// It is `Failed` if something is known to have changed, and `Passed` if nothing has.
    pub fn outcome(&self) -> Outcome {
        let has_changed = self.presence != Presence::Kept
            || self.difference.examples().next().is_some()
            || self.conditions.is_some()
            || matches!(&self.verdicts, [Some(Ok(old)), Some(Ok(new))] if old != new);
        let has_open_verdict = self.verdicts.iter().flatten().any(Result::is_err);
        match has_changed {
            true => Outcome::Failed,
            false if has_open_verdict || self.difference.undecided().is_some() => {
                Outcome::Undecided
            }
            false => Outcome::Passed,
        }
    }

    /// What has happened to it, as words that can follow its name.
    pub fn headline(&self) -> String {
        let formula = match self.presence {
            Presence::Added => Some("was added"),
            Presence::Removed => Some("was removed"),
            Presence::Kept => {
                (self.difference != Difference::NONE).then(|| self.difference.wording())
            }
        };
        let condition = self.conditions.as_ref().map(|_| "asks for something else");
        let verdict = match &self.verdicts {
            [Some(Ok(old)), Some(Ok(new))] if old == new => None,
            [Some(Ok(_)), Some(Ok(Status::Holds))] => Some("now holds"),
            [Some(Ok(_)), Some(Ok(_))] => Some("now fails"),
            [_, Some(Ok(Status::Holds))] => Some("holds"),
            [_, Some(Ok(_))] => Some("fails"),
            [_, Some(Err(_))] => Some("has no verdict"),
            [_, None] => None,
        };
        let clauses = Vec::from_iter([formula, condition, verdict].into_iter().flatten());
        let has_comma = clauses.iter().any(|it| it.contains(','));
        clauses.join(if has_comma { "; it " } else { ", and " })
    }

    /// What else there is to say besides the links. Users' text stands in code spans.
    pub fn remarks(&self) -> Vec<String> {
        let links = self.links.iter().flatten().flatten();
        let is_listed =
            |it: &Evidence| matches!(&it.interactions[..], [only] if links.clone().contains(only));
        let examples = self.difference.examples().filter(|it| !is_listed(it));
        let mut remarks = Vec::from_iter(examples.map(Evidence::wording));
        remarks.extend(self.through());
        if let Some([old, new]) = self
            .conditions
            .as_ref()
            .map(|it| it.each_ref().map(|it| inline_code(it)))
        {
            remarks.push(format!("it had {old}, and now has {new}"));
        }
        let open_links = self.links.as_ref().err();
        remarks.extend(match (self.difference.undecided(), open_links) {
            (Some(reason), None) => Some(format!("the rest is undecided: {reason}")),
            (Some(reason), Some(_)) => Some(format!("that and its links are undecided: {reason}")),
            (None, Some(reason)) => {
                Some(format!("which links have changed is undecided: {reason}"))
            }
            (None, None) => None,
        });
        for (version, verdict) in ["old", "new"].iter().zip(&self.verdicts) {
            if let Some(Err(reason)) = verdict {
                // The reason may quote the file.
                remarks.push(format!(
                    "the {version} verdict is undecided: {}",
                    inline_code(reason)
                ));
            }
        }
        remarks
    }

    /// Names the origins, and says what one does only if that is not what the whole formula does.
    fn through(&self) -> Option<String> {
        let is_alike = |it: &&(String, &str)| it.1 == self.difference.wording();
        let alike = Vec::from_iter(
            self.origins
                .iter()
                .filter(is_alike)
                .map(|it| inline_code(&it.0)),
        );
        let others = self.origins.iter().filter(|it| !is_alike(it));
        let others = others.map(|(name, does)| format!("{}, which {does}", inline_code(name)));
        let mut all = (!alike.is_empty())
            .then(|| listed(&alike))
            .into_iter()
            .chain(others);
        (!self.origins.is_empty()).then(|| format!("through {}", all.join(", and ")))
    }
}

/// The first paragraph of a statement's doc comment, on one line.
pub(super) fn title(statement: Statement<'_>) -> Option<String> {
    let doc = statement.doc()?;
    let lines = doc.trim().lines().map(str::trim);
    Some(lines.take_while(|it| !it.is_empty()).join(" ")).filter(|it| !it.is_empty())
}
