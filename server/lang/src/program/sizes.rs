//! The sizes of an assertion with `for`, and the program at each.

mod order;

use std::fmt;

use fpcl_core::Cancel;

pub use self::order::{Next, Sizes};
use super::{Node, Statement};
use crate::base::{Cancelled, separated};
use crate::diagnostic::Diagnostic;
use crate::elaborate::{Element, Meaning, Product, Value};
use crate::resolve::Program;
use crate::syntax::{Name, NodeKind, StatementKind};

/// Values for some constants. It is shown as `M = 2, N = 3`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Size {
    names: Vec<Name>,
    /// For each name, this has the entry of its `const` and its value.
    values: Vec<(usize, i64)>,
}

impl Size {
    /// Adds a value for a `const`.
    pub fn push(&mut self, constant: Statement<'_>, value: i64) {
        self.names.push(constant.name().unwrap_or_default().into());
        self.values.push((constant.id, value));
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, i64)> {
        (self.names.iter().zip(&self.values)).map(|(name, it)| (&**name, it.1))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let each = self.iter().map(|(name, it)| format!("{name} = {it}"));
        f.write_str(&separated(each, ", "))
    }
}

/// An assertion's program at one size.
pub enum Resized {
    /// The assertion expands without an error at this size.
    Program(Box<Program>),
    /// The error names the size, and lies in the assertion.
    Error(Diagnostic),
    /// The caller wants a quick answer, and the assertion takes too long to expand.
    Postponed,
}

impl Program {
    /// This file's assertions with `for` and all that they use, in this file or in another.
    pub fn read_at_sizes(&self) -> impl Iterator<Item = Statement<'_>> {
        let sized = self.statements().filter(|it| it.size_clause().is_some());
        let read = sized.flat_map(|it| self.basis(it.id).into_iter().chain([it.id]));
        read.filter_map(|id| self.statement(id))
    }
}

impl<'a> Statement<'a> {
    /// An assertion's `for` with its binders.
    pub fn size_clause(self) -> Option<Node<'a>> {
        Some(self.node(self.tree().part(NodeKind::Sizes)?))
    }

    /// Whether a range after its `for` has no upper end, so that only a proof covers all its sizes.
    pub fn has_open_range(self) -> bool {
        let tree = self.tree();
        (tree.sizes().iter()).any(|&it| tree.lower_end(tree.binder(it)).is_some())
    }

    /// A cursor before the assertion's first size. `None` without `for`, or if it or something that
    /// it uses has an error.
    pub fn sizes(self) -> Option<Sizes> {
        let is_valid = matches!(self.checked()?.product, Product::OverSizes) && !self.is_imported();
        self.program.logic(self.algebra()?)?;
        is_valid.then(Sizes::default)
    }

    /// The program in which this assertion between formulas speaks of one size.
    pub fn at_size(
        self,
        size: &Size,
        may_postpone: bool,
        cancel: &Cancel,
    ) -> Result<Resized, Cancelled> {
        let program = (self.program).resized(self.id, &size.values, may_postpone, cancel)?;
        let claim = program.statement(self.id).and_then(Statement::claim);
        Ok(if claim.is_some() {
            Resized::Program(program.into())
        } else if program.is_partial() {
            Resized::Postponed
        } else {
            Resized::Error(self.error_at(size, program.cause(vec![self.id])))
        })
    }

    /// The `const` statements that the verdict of an assertion between formulas depends on, each with its value.
    pub fn constants(self) -> Vec<(Statement<'a>, i64)> {
        let program = self.program;
        let basis = program.in_order(program.basis(self.id));
        let used = basis.into_iter().filter_map(|id| program.statement(id));
        let with_value = |it: Statement<'a>| match (it.kind(), program.meanings(it.id)?) {
            (StatementKind::Const, [Meaning::Value(Value::Element(Element::Integer(value)))]) => {
                Some((it, *value))
            }
            _ => None,
        };
        used.filter_map(with_value).collect()
    }

    /// Words an error at one size. It is reported in this assertion wherever its cause lies, since
    /// the file's own constants may not have it.
    fn error_at(self, size: &Size, cause: Option<(usize, Diagnostic)>) -> Diagnostic {
        let clause = self.size_clause().map_or(self.range(), Node::range);
        let mut error = match cause {
            Some((entry, error)) if entry == self.id => error,
            Some((entry, error)) => {
                let file = &self.program.files[self.program.entries[entry].file];
                let related = [error.seen_in(&file.path)].into_iter().chain(error.related);
                Diagnostic::error(error.code, clause, error.message).with_related(related)
            }
            None => Diagnostic::depends_on_error(clause),
        };
        if !size.values.is_empty() {
            error.message = format!("with {size}, {}", error.message);
        }
        // A fix for one size could break the others.
        error.fixes.clear();
        error
    }
}
