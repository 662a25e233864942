//! Which warnings the file's `allow` comments silence, and what is wrong with those comments.

use std::ops::Range;

use itertools::Itertools;

use super::Statement;
use crate::diagnostic::{Code, Diagnostic, excerpt, nearest};
use crate::resolve::{Entry, MOST_SUGGESTIONS, Program};
use crate::syntax::{allowed_codes, is_space};

/// What a file's `allow` comments say.
#[derive(Default)]
pub struct Allowed {
    /// Each statement that has `allow` comments, in source order: the range from its first such
    /// comment to its end, and the codes.
    statements: Vec<(Range<usize>, Vec<Code>)>,
    /// The warnings on comments that silence less than they seem to.
    pub warnings: Vec<Diagnostic>,
}

impl Allowed {
    /// Whether the statement at an offset allows a code.
    pub fn has(&self, code: Code, offset: usize) -> bool {
        let next = self.statements.partition_point(|it| it.0.start <= offset);
        let last = self.statements[..next].last();
        // Released files know a misplaced closure as `cannot-fail`.
        let is_meant =
            |&it: &Code| it == code || (it, code) == (Code::CannotFail, Code::MisplacedClosure);
        last.is_some_and(|(range, codes)| range.contains(&offset) && codes.iter().any(is_meant))
    }

    fn warn(&mut self, range: Range<usize>, message: &str) {
        let warning = Diagnostic::warning(Code::InvalidAllow, range, message);
        self.warnings.push(warning);
    }

    /// Looks up a code by its name, and warns if there is none.
    fn code(&mut self, name: &str, range: Range<usize>) -> Option<Code> {
        if let Some(&known) = Code::ALL.iter().find(|it| it.as_str() == name) {
            return Some(known);
        }
        let message = format!("no warning has the code `{}`", excerpt(name));
        let mut warning = Diagnostic::warning(Code::InvalidAllow, range, message);
        if self.warnings.len() < MOST_SUGGESTIONS
            && let Some(meant) = meant_code(name)
        {
            warning.message += &format!("; did you mean `{meant}`?");
            warning = warning.with_replacement(meant);
        }
        self.warnings.push(warning);
        None
    }
}

/// The code that a name misspells, or else the only one that it is a part of.
fn meant_code(name: &str) -> Option<&'static str> {
    let codes = || Code::ALL.iter().map(|it| it.as_str());
    nearest(name, codes()).or_else(|| codes().filter(|it| it.contains(name)).exactly_one().ok())
}

impl Program {
    pub fn allowed(&self) -> Allowed {
        let (mut allowed, entries) = (Allowed::default(), self.own_entries());
        // The comments above a statement are at the end of the entry before it.
        for (id, entry) in entries.iter().enumerate() {
            let next = entries.get(id + 1);
            let (mut first, mut codes) = (None, Vec::new());
            for comment in &entry.tree.comments {
                let text = entry.tree.text[comment.clone()].trim_end();
                let Some(places) = allowed_codes(text) else {
                    continue;
                };
                let start = entry.start + comment.start;
                let whole = start..start + text.len();
                if next.is_none() || !is_below_statement(entry, comment) {
                    let message =
                        "this silences nothing: `allow` needs a line of its own above a statement";
                    allowed.warn(whole, message);
                } else if places.is_empty() {
                    let message = "this silences nothing: `allow` needs the code of a warning";
                    allowed.warn(whole, message);
                } else {
                    first.get_or_insert(start);
                    codes.extend(places.into_iter().filter_map(|it| {
                        allowed.code(&text[it.clone()], start + it.start..start + it.end)
                    }));
                }
            }
            if let Some((first, next)) = first.zip(next) {
                let end = next.start + next.tree.range.end;
                allowed.statements.push((first..end, codes));
            }
        }
        allowed
    }
}

impl<'a> Statement<'a> {
    /// The `allow` comments that apply to it.
    pub fn allow_comments(self) -> impl Iterator<Item = &'a str> {
        let previous = self.program.previous(self.id).into_iter();
        let below = previous.flat_map(|entry| {
            let comments = entry.tree.comments.iter();
            let comments = comments.filter(|it| is_below_statement(entry, it));
            comments.map(|it| entry.tree.text[it.clone()].trim_end())
        });
        below.filter(|it| allowed_codes(it).is_some())
    }
}

/// A comment on a statement's own line is about that statement, and must not silence the next one.
fn is_below_statement(Entry { tree, .. }: &Entry, comment: &Range<usize>) -> bool {
    let before = tree.text[..comment.start].trim_end_matches(is_space);
    tree.range.is_empty() || comment.start >= tree.range.end && before.ends_with(['\r', '\n'])
}
