//! The walk that the lints on rules share. It follows a statement through its definitions and leaves every
//! variable open. So it sees through names and abbreviations, and costs the size of the text, not that of the data.

use std::sync::Arc;

use fpcl_core::{Cancel, Degree};
use rustc_hash::FxHashMap;

use super::Findings;
use crate::diagnostic::{Diagnostic, Related};
use crate::elaborate::{Claim, Client, Frame, Halt, Interpreter, Passing, Slope, TermId, Unit};
use crate::program::{Allowed, Node, Statement};
use crate::resolve::Program;
use crate::syntax::{Comparison, Id};

/// The steps for one statement, so that a hard one does not silence those after it.
const STATEMENT_STEPS: u64 = 1_000_000;

/// Which values of a formula help its assertion to hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    High,
    Low,
    Neither,
}

impl Aim {
    /// The aim of the formula before `at`. Any other claim has none.
    pub(super) fn of_claim(claim: &Claim) -> Self {
        let &Claim::Value {
            comparison, degree, ..
        } = claim
        else {
            return Self::Neither;
        };
        let to_equal = match degree {
            Degree::ONE => Self::High,
            Degree::ZERO => Self::Low,
            _ => Self::Neither,
        };
        match comparison {
            Comparison::Greater | Comparison::GreaterEqual => Self::High,
            Comparison::Less | Comparison::LessEqual => Self::Low,
            Comparison::Equal => to_equal,
            Comparison::NotEqual => to_equal.through(Slope::Falling),
        }
    }

    /// The aim of an operand, where this is the aim of its operator.
    pub(super) fn through(self, slope: Slope) -> Self {
        match (self, slope) {
            (_, Slope::Rising) => self,
            (Self::High, Slope::Falling) => Self::Low,
            (Self::Low, Slope::Falling) => Self::High,
            (Self::Neither, _) | (_, Slope::Mixed) => Self::Neither,
        }
    }
}

/// One lint's way through a file. `S` is what that lint keeps for itself.
pub(super) struct Walk<'a, S> {
    pub(super) interpreter: Interpreter<'a>,
    pub(super) program: &'a Program,
    cancel: &'a Cancel,
    /// The entry of each unit, by its address.
    entries: FxHashMap<*const Unit, usize>,
    allowed: Option<Allowed>,
    /// The calls that lead to the current frame.
    pub(super) calls: Vec<Node<'a>>,
    /// The warnings on the current statement.
    pub(super) found: Vec<Diagnostic>,
    pub(super) state: S,
}

impl<'a, S> Client<'a> for Walk<'a, S> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.interpreter
    }
}

impl<'a, S: Default> Walk<'a, S> {
    /// `reachable` must have all statements that the walk may come to.
    pub(super) fn new(
        program: &'a Program,
        reachable: impl Iterator<Item = Statement<'a>>,
        cancel: &'a Cancel,
    ) -> Self {
        let entries = reachable.filter_map(|it| Some((Arc::as_ptr(it.unit()?), it.id)));
        Self {
            interpreter: Interpreter::new(cancel),
            program,
            cancel,
            entries: entries.collect(),
            allowed: None,
            calls: Vec::new(),
            found: Vec::new(),
            state: S::default(),
        }
    }

    /// Runs `check` on each of the statements that is well formed, as far as `steps` reach.
    pub(super) fn run(
        mut self,
        statements: &[Statement<'a>],
        mut steps: u64,
        check: fn(&mut Self, Statement<'a>, Frame) -> Result<(), Halt>,
        findings: &mut Findings,
    ) {
        for &statement in statements {
            let Some(unit) = statement.unit() else {
                continue;
            };
            // Statements with the same text share their unit.
            self.entries.insert(Arc::as_ptr(unit), statement.id);
            self.interpreter = Interpreter::new(self.cancel);
            self.interpreter.passing = Passing::ByName;
            self.interpreter.stop_after(steps.min(STATEMENT_STEPS));
            self.interpreter
                .open_variables(unit.tree.parameters().len());
            let result = check(&mut self, statement, Frame::of(unit));
            findings.add(statement, std::mem::take(&mut self.found));
            steps = steps.saturating_sub(self.interpreter.meter.steps());
            if result.is_err() && (steps == 0 || self.cancel.is_cancelled()) {
                findings.is_cut_short = true;
                break;
            }
        }
    }
}

impl<'a, S> Walk<'a, S> {
    pub(super) fn node(&self, frame: Frame, id: Id) -> Result<Node<'a>, Halt> {
        let entry = self.entries.get(&Arc::as_ptr(frame.unit));
        let statement = entry.and_then(|&it| self.program.statement(it));
        Ok(statement.ok_or(Halt::Broken)?.node(id))
    }

    pub(super) fn source(&self, frame: Frame, term: TermId) -> Result<Node<'a>, Halt> {
        self.node(frame, frame.term(term).source)
    }

    /// Runs `visit` on what a node refers to, such as the body of the definition that it calls.
    pub(super) fn inside<T>(&mut self, call: Node<'a>, visit: impl FnOnce(&mut Self) -> T) -> T {
        self.calls.push(call);
        let result = visit(self);
        self.calls.pop();
        result
    }

    /// Keeps a warning on a node. One in another file shows at the last call in this one, and loses its fixes.
    pub(super) fn report(&mut self, node: Node<'a>, mut warning: Diagnostic) {
        // The node may lie in a definition or a set that other rules use too, so each rule can allow the warning.
        let allowed = self.allowed.get_or_insert_with(|| self.program.allowed());
        let mut own_calls = self.calls.iter().filter(|it| !it.statement.is_imported());
        if own_calls
            .clone()
            .any(|it| allowed.has(warning.code, it.range().start))
        {
            return;
        }
        if node.statement.is_imported() {
            let Some(call) = own_calls.next_back() else {
                return;
            };
            warning.related.push(Related {
                path: node.statement.path().to_owned(),
                range: std::mem::replace(&mut warning.range, call.range()),
                message: "it is written here".to_owned(),
            });
            warning.fixes.clear();
        }
        self.found.push(warning);
    }
}
