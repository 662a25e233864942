//! The warning on a port that nothing mentions.

use std::ops::Range;

use super::{Entry, Program, ROOT};
use crate::diagnostic::{Code, Diagnostic, TextEdit, excerpt};
use crate::syntax::{NameKind, NodeKind, StatementKind, is_blank};

impl Program {
    pub(crate) fn unused_ports(&self) -> Vec<Diagnostic> {
        use StatementKind::{Assert, Config, Eval, Let};
        let trees = || self.own_entries().iter().map(|entry| &entry.tree);
        // A file of ports alone is written to be imported; `only` and a table speak of every port.
        if !trees().any(|tree| matches!(tree.kind, Let | Config | Assert | Eval))
            || trees().any(|tree| tree.uses_only || tree.part(NodeKind::Load).is_some())
        {
            return Vec::new();
        }
        let mut is_used = vec![false; self.scope.declarations.len()];
        let mentioned = self
            .resolutions
            .iter()
            .filter_map(|resolution| resolution.declaration());
        for declaration in mentioned.chain(
            self.scope
                .clashes
                .iter()
                .flat_map(|&(later, earlier)| [later, earlier]),
        ) {
            is_used[declaration] = true;
        }
        let unused =
            self.scope
                .declarations
                .iter()
                .zip(is_used)
                .filter(|(declaration, is_used)| {
                    !is_used
                        && declaration.kind == NameKind::Port
                        && declaration.file == ROOT
                        && !self.entries[declaration.entry].tree.is_broken()
                });
        let warning = |(declaration, _): (&super::scope::Declaration, bool)| {
            let entry = &self.entries[declaration.entry];
            let declared = &entry.tree.declared[declaration.place];
            let name = excerpt(&declared.name);
            let mut warning = Diagnostic::warning(
                Code::UnusedPort,
                entry.absolute(&declared.range),
                format!("nothing mentions the port `{name}`"),
            );
            warning.unnecessary = true;
            warning.with_fix(
                format!("Remove `{name}`"),
                self.removal(declaration.entry, declaration.place),
            )
        };
        unused.map(warning).collect()
    }

    /// Removes a port with one comma, or its whole statement, and keeps the other comments.
    fn removal(&self, id: usize, place: usize) -> Vec<TextEdit> {
        let entry = &self.entries[id];
        let (tree, ports) = (&entry.tree, entry.tree.parts());
        let range_at = |place: usize| entry.absolute(&tree[ports[place]].range);
        let range = if place + 1 < ports.len() {
            range_at(place).start..range_at(place + 1).start
        } else if place > 0 {
            range_at(place - 1).end..range_at(place).end
        } else {
            // Its doc comment would pass to the next statement.
            let doc = self.doc_comments(id).first().cloned();
            let range = entry.absolute(&tree.range);
            self.with_line(doc.map_or(range.start, |doc| doc.start)..range.end)
        };
        self.around_comments(entry, range)
            .into_iter()
            .map(|range| TextEdit::new(range, ""))
            .collect()
    }

    /// The range with its line, if it has that to itself.
    fn with_line(&self, range: Range<usize>) -> Range<usize> {
        let is_space = |c| is_blank(c) && !matches!(c, '\r' | '\n' | '\u{FEFF}');
        let text = self.text();
        let (before, after) = (
            text[..range.start].trim_end_matches(is_space),
            text[range.end..].trim_start_matches(is_space),
        );
        let next_line = after
            .strip_prefix("\r\n")
            .or(after.strip_prefix(['\r', '\n']));
        match next_line.filter(|_| before.is_empty() || before.ends_with(['\r', '\n', '\u{FEFF}']))
        {
            Some(rest) => before.len()..text.len() - rest.len(),
            None => range,
        }
    }

    /// The parts of the range that hold neither a comment nor the line break that ends one.
    fn around_comments(&self, entry: &Entry, range: Range<usize>) -> Vec<Range<usize>> {
        let comments = &entry.tree.comments;
        let first = comments.partition_point(|comment| entry.start + comment.start < range.start);
        let (mut parts, mut start) = (Vec::new(), range.start);
        for comment in comments[first..]
            .iter()
            .map(|comment| entry.absolute(comment))
            .take_while(|comment| comment.end <= range.end)
        {
            parts.push(
                start
                    ..self.text()[..comment.start]
                        .trim_end_matches([' ', '\t'])
                        .len()
                        .max(start),
            );
            start = range.end
                - self.text()[comment.end..range.end]
                    .trim_start_matches(is_blank)
                    .len();
        }
        parts.push(start..range.end);
        parts.retain(|part| !part.is_empty());
        parts
    }
}
