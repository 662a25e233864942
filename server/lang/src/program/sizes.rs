//! The sizes of an assertion with `for`, one after another, and the program at each.

use std::fmt;
use std::sync::Arc;

use fpcl_core::Cancel;

use super::{Node, Statement};
use crate::base::{Cancelled, separated};
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::elaborate::{Element, Frame, Halt, Interpreter, Meaning, Product, Set, Value};
use crate::limits::InputLimit;
use crate::resolve::Program;
use crate::syntax::{Binder, Id, Name, NodeKind, StatementKind};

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

    fn truncate(&mut self, count: usize) {
        self.names.truncate(count);
        self.values.truncate(count);
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let each = self.iter().map(|(name, it)| format!("{name} = {it}"));
        f.write_str(&separated(each, ", "))
    }
}

/// A cursor into the sizes of one assertion, since there can be too many of them to list.
#[derive(Clone, Default)]
pub struct Sizes {
    is_started: bool,
    /// The binders after `for` that have been entered, outermost first.
    binders: Vec<Entered>,
    size: Size,
}

#[derive(Clone)]
struct Entered {
    set: Arc<Set>,
    next: usize,
    /// How many constants the earlier binders give values to.
    outer: usize,
}

/// What one step through the bindings has come to.
pub enum Next {
    Size(Size),
    /// This step has found no size yet. Steps are short so that the caller can watch the time.
    Later,
    End,
    Error(Diagnostic),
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

impl Sizes {
    /// Takes one step toward the next size. `assertion` must be the statement that gave this
    /// cursor.
    pub fn step(&mut self, assertion: Statement<'_>, cancel: &Cancel) -> Result<Next, Cancelled> {
        match self.try_step(assertion, cancel) {
            Ok(next) => Ok(next),
            Err(Halt::Problem(problem)) => Ok(Next::Error(problem.diagnostic)),
            Err(_) => Err(Cancelled),
        }
    }

    /// Whether no binder has an element left.
    pub fn is_at_end(&self) -> bool {
        self.is_started && self.binders.iter().all(|it| it.next == it.set.len())
    }

    fn try_step(&mut self, assertion: Statement<'_>, cancel: &Cancel) -> Result<Next, Halt> {
        let (tree, depth) = (assertion.tree(), self.binders.len());
        if std::mem::replace(&mut self.is_started, true) {
            let Some(entered) = self.binders.last_mut() else {
                return Ok(Next::End);
            };
            if entered.next == entered.set.len() {
                self.binders.pop();
                return Ok(Next::Later);
            }
            let element = entered.set.get(entered.next);
            entered.next += 1;
            self.size.truncate(entered.outer);
            let binder = tree.binder(tree.sizes()[depth - 1]);
            self.bind(assertion, binder, element)?;
            if let Some(id) = binder.condition
                && !self.evaluate(assertion, id, cancel, |it, frame| it.condition(frame, id))?
            {
                return Ok(Next::Later);
            }
        }
        let Some(id) = tree.sizes().get(depth).map(|&it| tree.binder(it).set) else {
            return Ok(Next::Size(self.size.clone()));
        };
        self.binders.push(Entered {
            set: self.evaluate(assertion, id, cancel, |it, frame| it.set(frame, id))?,
            next: 0,
            outer: self.size.values.len(),
        });
        Ok(Next::Later)
    }

    fn bind(&mut self, assertion: Statement, binder: Binder, element: Element) -> Result<(), Halt> {
        let parts = element.parts();
        let integers = Vec::from_iter(parts.iter().filter_map(|part| match part {
            Element::Integer(integer) => Some(*integer),
            _ => None,
        }));
        let count = binder.variables.len();
        if parts.len() != count || integers.len() != count {
            let wanted = match count {
                1 => "integers".to_owned(),
                _ => format!("tuples of {count} integers"),
            };
            let found = excerpt(&element.literal());
            let message = format!("this takes {wanted}, but its set has `{found}`");
            let range = assertion.node(binder.names).range();
            return Err(Diagnostic::error(Code::WrongKind, range, message).into());
        }
        for (&name, value) in binder.variables.iter().zip(integers) {
            if let Some(constant) = assertion.node(name).target() {
                self.size.push(constant.statement, value);
            }
        }
        Ok(())
    }

    /// Evaluates a set or a condition of the clause, with the values so far in the place of their constants.
    fn evaluate<T>(
        &self,
        assertion: Statement<'_>,
        id: Id,
        cancel: &Cancel,
        work: impl FnOnce(&mut Interpreter, Frame) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let nodes = [id];
        let resized =
            (assertion.program).resized_for(assertion.id, &nodes, &self.size.values, cancel);
        let (program, unit) = resized.map_err(|_| Halt::Cancelled)?;
        let cause = match work(&mut Interpreter::new(cancel), Frame::of(&Arc::new(unit))) {
            Ok(value) => return Ok(value),
            Err(Halt::Cancelled) => return Err(Halt::Cancelled),
            Err(Halt::Problem(problem)) => {
                let start = assertion.entry().start;
                Some((assertion.id, problem.diagnostic.shifted(start)))
            }
            Err(Halt::Broken) => program.cause(program.named_in(assertion.id, &nodes).collect()),
            Err(_) => {
                let error = InputLimit::ExpansionSteps.exceeded(assertion.node(id).range());
                Some((assertion.id, error))
            }
        };
        Err(assertion.error_at(&self.size, cause).into())
    }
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

    /// A cursor before the assertion's first size. `None` without `for`, or if it or something that
    /// it uses has an error.
    pub fn sizes(self) -> Option<Sizes> {
        let is_open = matches!(self.checked()?.product, Product::OverSizes) && !self.is_imported();
        self.program.logic(self.algebra()?)?;
        is_open.then(Sizes::default)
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
