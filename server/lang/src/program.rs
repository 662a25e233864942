//! Reads a [`Program`]: its statements, their nodes, and what each name and formula came to.

mod allowed;
mod components;

mod fragment;
mod inlining;
mod instance;
mod labels;
mod loads;
mod node;
mod occurrences;
mod patterns;
mod reliance;
mod sizes;
mod statement;
mod steps;
mod written;
mod written_ports;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fpcl_core::{Algebra, Logic, Port};
use ropey::Rope;

pub use allowed::Allowed;
pub use components::Component;
pub use instance::Instance;
pub(crate) use node::NodeKey;
pub use node::{Context, Node, Target};
pub use occurrences::{Obstacle, Occurrence};
pub use sizes::{Next, Resized, Size, Sizes};
pub use statement::Statement;
pub use written::{Multiplied, Multiplying, Written};

use crate::diagnostic::Diagnostic;
use crate::document::Document;
use crate::elaborate::Family;
use crate::resolve::{Program, ROOT, counts_ports};
use crate::syntax::{Spelling, continues_name, is_blank, is_reserved};

impl Program {
    pub fn path(&self) -> &Path {
        &self.files[ROOT].path
    }

    /// The text of this file or of one that it imports.
    pub fn text_of(&self, path: &Path) -> Option<&str> {
        let file = self.files.iter().find(|file| file.path == path)?;
        Some(file.parsed.text())
    }

    /// The text of this file, of one that it imports, or of a data file that one of them loads.
    pub fn rope_of(&self, path: &Path) -> Option<&Rope> {
        let file = self.files.iter().find(|file| file.path == path);
        file.map(|file| &file.parsed.rope)
            .or_else(|| self.tables.get(path).map(Document::rope))
    }

    /// Every import and table that was opened or tried: a change to any of them outdates this program.
    pub fn files_read(&self) -> &[PathBuf] {
        &self.files_read
    }

    /// This file's diagnostics, in source order. An error in an imported file shows at the import.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.files[ROOT].diagnostics
    }

    /// The file's algebra, or `None` while its `algebra` statement has an error.
    pub fn algebra(&self) -> Option<Algebra> {
        self.algebra
    }

    /// The logic in which to decide claims. `None` if the algebra's verdicts depend on the list of
    /// ports, and that is in doubt.
    pub fn logic(&self, algebra: Algebra) -> Option<Logic> {
        let ports = self.port_count();
        (self.knows_all_ports() || !counts_ports(algebra)).then_some(Logic { algebra, ports })
    }

    /// The name of a port, such as `p` or `orders.wire[1, auth]`. A port of another program gets `?`.
    pub fn port_name(&self, port: Port) -> &str {
        let family = self.family_of(port);
        family.and_then(|it| it.port_name(port)).unwrap_or("?")
    }

    /// The declaration of a port, or of its family.
    pub fn port_declaration(&self, port: Port) -> Option<Target<'_>> {
        self.target(self.declaration_of_family(self.family_of(port)?)?)
    }

    fn family_of(&self, port: Port) -> Option<&Family> {
        let place = (self.families).partition_point(|family| family.ports.end <= port.0);
        self.families.get(place).map(Arc::as_ref)
    }

    /// Whether this file is the library, which no edit may change.
    pub fn is_library(&self) -> bool {
        self.files[ROOT].is_library
    }

    /// The spelling of most operators in this file.
    pub fn spelling(&self) -> Spelling {
        let leads = self.own_entries().iter().map(|it| it.tree.unicode_lead);
        Spelling::of_lead(leads.sum())
    }

    /// Whether a new declaration cannot take this name.
    pub fn is_declared(&self, name: &str) -> bool {
        is_reserved(name) || self.declaration(name).is_some()
    }

    /// This file's comments, in order.
    pub fn comments(&self) -> impl Iterator<Item = Range<usize>> {
        let entries = self.own_entries().iter();
        entries.flat_map(|entry| entry.tree.comments.iter().map(|it| entry.absolute(it)))
    }

    /// This file's statements in order, broken ones too.
    pub fn statements(&self) -> impl Iterator<Item = Statement<'_>> {
        (0..self.own_entries().len()).filter_map(|entry| self.statement(entry))
    }

    /// The statements of the imported files, in the order of their import.
    pub fn imported_statements(&self) -> impl Iterator<Item = Statement<'_>> {
        self.all_statements().filter(|it| it.is_imported())
    }

    fn all_statements(&self) -> impl Iterator<Item = Statement<'_>> {
        self.order.iter().filter_map(|&entry| self.statement(entry))
    }

    /// Where a part of one of its formulas is written, in this file or in one that it imports.
    pub fn node_of(&self, part: &crate::Part) -> Option<Node<'_>> {
        let mut all = self.all_statements();
        all.find_map(|it| Some(it.node(part.source_in(it.unit()?)?)))
    }

    /// The statement around an offset, its end included. In a chain, it is the step there.
    pub fn statement_at(&self, offset: usize) -> Option<Statement<'_>> {
        let after = self.own_entries().partition_point(|it| it.start <= offset);
        let statement = self.statement(after.checked_sub(1)?)?;
        (offset <= statement.range().end).then(|| statement.step_at(offset))
    }

    /// The innermost node at an offset. A cursor just after a name is on it, unless it is on an operator.
    pub fn node_at(&self, offset: usize) -> Option<Node<'_>> {
        let root = self.statement_at(offset)?.root()?;
        let here = root.innermost(&(offset..offset + 1));

        let inside = offset - root.statement.entry().start;
        let is_on_operator = here.data().operators.iter().any(|it| it.contains(&inside));
        let is_on_token = here.children().next().is_none() || is_on_operator;
        let before = root.statement.tree().text.get(..inside)?;
        let is_after =
            before.ends_with(continues_name) || here == root && before.ends_with([')', ']', '}']);
        let node = if is_after && !is_on_token {
            root.innermost(&(offset - 1..offset))
        } else {
            here
        };
        (node != root).then_some(node)
    }

    /// The smallest formula that contains the range, but for blanks at its ends.
    pub fn formula_covering(&self, range: Range<usize>) -> Option<Node<'_>> {
        let text = self.text().get(range.clone())?;
        let start = range.end - text.trim_start_matches(is_blank).len();
        let end = range.start + text.trim_end_matches(is_blank).len();
        if start >= end {
            return self.node_at(range.start)?.enclosing_formula();
        }
        let root = self.statement_at(start)?.root()?;
        root.innermost(&(start..end)).enclosing_formula()
    }
}
