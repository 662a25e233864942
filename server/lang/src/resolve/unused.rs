//! The warning on a port that nothing mentions.

use std::ops::Range;

use super::{Declaration, Entry, Program, ROOT};
use crate::diagnostic::{Code, Diagnostic, TextEdit, excerpt};
use crate::syntax::{
    NameKind, NodeKind, StatementKind, Tree, indentation, is_blank, is_space, line_endings,
};

impl Program {
    pub(crate) fn unused_ports(&self) -> Vec<Diagnostic> {
        use StatementKind::{Assert, Config, Eval, Let};
        let trees = || self.own_entries().iter().map(|entry| &entry.tree);
        let loads_table = |it: &Tree| it.part(NodeKind::Load).is_some() && it.template().is_none();
        // A file of ports alone is written to be imported; `only` and a table speak of every port.
        if !trees().any(|tree| matches!(tree.kind, Let | Config | Assert | Eval))
            || trees().any(|tree| tree.uses_only || loads_table(tree))
        {
            return Vec::new();
        }
        let mut is_used = vec![false; self.names.declarations.len()];
        let mentioned = self.resolutions.iter().filter_map(|it| it.declaration());
        for declaration in mentioned.chain(self.names.clashing()) {
            is_used[declaration] = true;
        }
        let all = self.names.declarations.iter().zip(is_used);
        let unused =
            all.filter(|(it, is_used)| !is_used && it.kind == NameKind::Port && it.file == ROOT);
        unused.filter_map(|(it, _)| self.unused_port(it)).collect()
    }

    /// Takes back the warning on each port that, according to `is_used`, another file uses.
    pub fn excuse_ports(&mut self, is_used: impl Fn(&str) -> bool) {
        let file = &mut self.files[ROOT];
        let is_excused = |it: &Diagnostic| {
            it.code == Code::UnusedPort && is_used(&file.parsed.text()[it.range.clone()])
        };
        file.diagnostics.retain(|it| !is_excused(it));
    }

    fn unused_port(&self, port: &Declaration) -> Option<Diagnostic> {
        let entry = Some(&self.entries[port.entry]).filter(|it| !it.tree.is_broken())?;
        let declared = self.declared(port);
        let (name, range) = (excerpt(&declared.name), entry.absolute(&declared.range));
        let range_start = range.start;
        let message = format!("nothing mentions the port `{name}`");
        let mut warning = Diagnostic::warning(Code::UnusedPort, range, message);
        warning.unnecessary = true;
        let edits = removal(entry, self.extent(port), range_start);
        Some(warning.with_fix(format!("Remove `{name}`"), edits))
    }

    /// The range to remove for a port: the port with one comma, or its whole statement if it is
    /// alone there.
    fn extent(&self, port: &Declaration) -> Range<usize> {
        let (entry, place) = (&self.entries[port.entry], port.place);
        let (tree, ports) = (&entry.tree, entry.tree.parts());
        let range_at = |place: usize| entry.absolute(&tree[ports[place]].range);
        if place + 1 < ports.len() {
            return range_at(place).start..range_at(place + 1).start;
        } else if place > 0 {
            return range_at(place - 1).end..range_at(place).end;
        }
        // The doc comment goes too, or it would pass to the next statement.
        let (start, before) = self.lead(port.entry);

        let after = tree.text[tree.range.end..].trim_start_matches(is_space);

        // If the statement has a line to itself, that line goes too.
        match (indentation(before), line_endings(after).next()) {
            (Some(indentation), Some(ending)) if after.starts_with(ending) => {
                let end = entry.start + tree.text.len() - after.len() + ending.len();
                start - indentation.len()..end
            }
            _ => start..entry.start + tree.range.end,
        }
    }
}

/// Removes the parts of the range that hold neither a comment nor the line break that ends one. The port
/// to remove starts at `port`.
fn removal(entry: &Entry, range: Range<usize>, port: usize) -> Vec<TextEdit> {
    let (text, comments) = (&entry.tree.text, &entry.tree.comments);
    let first = comments.partition_point(|it| entry.start + it.start < range.start);
    let (mut edits, mut start, end) = (Vec::new(), range.start, range.end - entry.start);
    for comment in comments[first..].iter().take_while(|it| it.end <= end) {
        let before = text[..comment.start].trim_end_matches([' ', '\t']);
        edits.push(TextEdit::new(start..entry.start + before.len(), ""));
        start = range.end - text[comment.end..end].trim_start_matches(is_blank).len();
    }
    // If the port has a line and a comment of its own, that comment must not move up behind another port.
    let after = text[end..].trim_start_matches(is_space);
    let before = &text[start.min(port).saturating_sub(entry.start)..port - entry.start];
    match before
        .find(['\r', '\n'])
        .filter(|_| after.starts_with("//"))
    {
        Some(line_end) => edits.extend([
            TextEdit::new(start..start + line_end, ""),
            TextEdit::new(port..entry.start + text.len() - after.len(), ""),
        ]),
        None => edits.push(TextEdit::new(start..range.end, "")),
    }
    edits.retain(|edit| !edit.range.is_empty());
    edits
}
