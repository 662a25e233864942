//! Finds the ways in which a rule cannot fail, though it reads as if it could.
//!
//! The walks follow an assertion through its definitions and leave every variable open. So they see
//! through names and abbreviations, and cost the size of the text, not that of the data.

mod membership;
mod mentions;
mod names;
mod not_all;
mod ranges;
mod search;
mod template;

use std::sync::Arc;

use fpcl_core::{Cancel, Degree};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Node, Statement};
use crate::diagnostic::{Code, Diagnostic, Related};
use crate::elaborate::{Claim, Client, Frame, Halt, Interpreter, Passing, Slope, TermId, Unit};
use crate::resolve::Program;
use crate::syntax::{Comparison, Id, NodeKind, StatementKind};
use mentions::Source;
use names::Atoms;
use template::{Given, template_of};

/// The steps for one statement, so that a hard one does not silence those after it.
const STATEMENT_STEPS: u64 = 1_000_000;

/// The warnings on a file's rules, and whether the steps were enough for all of them.
pub struct Loopholes {
    pub warnings: Vec<Diagnostic>,
    /// The texts of the statements that lead to a warning.
    pub causes: Vec<Box<str>>,
    pub is_complete: bool,
}

/// Which values of a part help its assertion to hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    High,
    Low,
    Neither,
}

impl Aim {
    fn flipped(self) -> Self {
        match self {
            Self::High => Self::Low,
            Self::Low => Self::High,
            Self::Neither => Self::Neither,
        }
    }

    /// The aim of an operand, where this is the aim of its operator.
    fn through(self, slope: Slope) -> Self {
        match slope {
            Slope::Rising => self,
            Slope::Falling => self.flipped(),
            Slope::Mixed => Self::Neither,
        }
    }

    /// The aim of a formula whose value an assertion compares with a degree.
    fn of(comparison: Comparison, degree: Degree) -> Self {
        let to_equal = match degree {
            Degree::ONE => Self::High,
            Degree::ZERO => Self::Low,
            _ => Self::Neither,
        };
        match comparison {
            Comparison::Greater | Comparison::GreaterEqual => Self::High,
            Comparison::Less | Comparison::LessEqual => Self::Low,
            Comparison::Equal => to_equal,
            Comparison::NotEqual => to_equal.flipped(),
        }
    }
}

struct Walk<'a> {
    interpreter: Interpreter<'a>,
    program: &'a Program,
    /// The entry of each unit, by its address.
    entries: FxHashMap<*const Unit, usize>,
    /// The calls that lead to the current frame.
    calls: Vec<Node<'a>>,
    /// What each open variable ranges over.
    sources: Vec<Source<'a>>,
    /// The template of the `load` that gives the assertion's configuration. It is empty if there is none.
    template: Vec<Given>,
    atoms: Atoms,
    found: Vec<Diagnostic>,
}

impl<'a> Client<'a> for Walk<'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.interpreter
    }
}

impl Program {
    /// The warnings on the assertions and sets whose text `is_wanted`, as far as `steps` reach.
    pub fn loopholes(
        &self,
        is_wanted: impl Fn(&str) -> bool,
        mut steps: u64,
        cancel: &Cancel,
    ) -> Loopholes {
        let units = self.order.iter();
        let units = units.filter_map(|&id| Some((Arc::as_ptr(&self.checked(id)?.unit), id)));
        let mut walk = Walk {
            interpreter: Interpreter::new(cancel),
            program: self,
            entries: units.collect(),
            calls: Vec::new(),
            sources: Vec::new(),
            template: Vec::new(),
            atoms: Atoms::default(),
            found: Vec::new(),
        };
        let (mut is_complete, mut causes) = (true, Vec::new());
        for statement in self.statements() {
            let Some(text) = statement
                .root()
                .map(|it| it.text())
                .filter(|it| is_wanted(it))
            else {
                continue;
            };
            let known = walk.found.len();
            (walk.interpreter, walk.sources) = (Interpreter::new(cancel), Vec::new());
            walk.interpreter.passing = Passing::ByName;
            walk.interpreter.stop_after(steps.min(STATEMENT_STEPS));
            let result = walk.statement(statement);
            causes.extend((walk.found.len() > known).then(|| text.into()));
            steps = steps.saturating_sub(walk.interpreter.steps);
            if result.is_err() && (steps == 0 || cancel.is_cancelled()) {
                is_complete = false;
                break;
            }
        }
        let is_known = |new: &Diagnostic| {
            let mut old = self.diagnostics().iter();
            old.any(|it| it.code == new.code && it.range == new.range)
        };
        let found = (walk.found.into_iter()).unique_by(|it| (it.code, it.range.clone()));
        Loopholes {
            warnings: found.filter(|it| !is_known(it)).collect(),
            causes,
            is_complete,
        }
    }
}

impl<'a> Walk<'a> {
    fn statement(&mut self, statement: Statement<'a>) -> Result<(), Halt> {
        let Some(checked) = statement.checked().filter(|it| it.is_well_formed) else {
            return Ok(());
        };
        // Statements with the same text share their unit.
        (self.entries).insert(Arc::as_ptr(&checked.unit), statement.id);
        let frame = Frame::of(&checked.unit);
        match (statement.kind(), statement.body()) {
            (StatementKind::Assert, _) => self.assertion(frame, statement),
            (StatementKind::Set | StatementKind::Const, Some(body)) => {
                let mut kinds = frame.tree().nodes.iter().map(|it| it.kind);
                match checked.meanings().is_some() && kinds.any(names::may_test) {
                    true => self.index(frame, body.id, true),
                    false => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }

    fn assertion(&mut self, frame: Frame, statement: Statement<'a>) -> Result<(), Halt> {
        let (Some(claim), &[left, right]) = (statement.claim(), &statement.sides()[..]) else {
            return Ok(());
        };
        self.template = template_of(right).unwrap_or_default();
        let term = |side: Node| frame.unit.terms().of(side.id);
        match claim {
            Claim::Relation { comparison, .. } => {
                let is_upper = [Comparison::GreaterEqual, Comparison::LessEqual];
                for (side, is_upper) in [left, right].into_iter().zip(is_upper) {
                    // A lower side is an assumption, and the solver tells whether anything satisfies it.
                    if comparison == is_upper {
                        self.not_all_in_proof(frame, term(side))?;
                        self.ranges(frame, term(side), Aim::High)?;
                    } else {
                        self.ranges(frame, term(side), Aim::Neither)?;
                    }
                }
                Ok(())
            }
            Claim::Value {
                comparison, degree, ..
            } => {
                let bounds = [
                    (Comparison::GreaterEqual, Degree::ZERO, "at least 0"),
                    (Comparison::LessEqual, Degree::ONE, "at most 1"),
                ];
                if let Some((.., bound)) = bounds
                    .iter()
                    .find(|it| (it.0, it.1) == (comparison, degree))
                    && let Some(range) = statement.degree_range()
                {
                    let message = format!("this cannot fail, since every value is {bound}");
                    (self.found).push(Diagnostic::warning(Code::CannotFail, range, message));
                }
                let aim = Aim::of(comparison, degree);
                self.not_all_on(frame, term(left), aim, right)?;
                self.ranges(frame, term(left), aim)
            }
            Claim::Eval { .. } => Ok(()),
        }
    }

    fn node(&self, frame: Frame, id: Id) -> Result<Node<'a>, Halt> {
        let entry = self.entries.get(&Arc::as_ptr(frame.unit));
        let statement = entry.and_then(|&it| self.program.statement(it));
        Ok(statement.ok_or(Halt::Broken)?.node(id))
    }

    fn source(&self, frame: Frame, term: TermId) -> Result<Node<'a>, Halt> {
        self.node(frame, frame.term(term).source)
    }

    /// Runs `visit` on the body of the definition that a node uses.
    fn inside<T>(&mut self, call: Node<'a>, visit: impl FnOnce(&mut Self) -> T) -> T {
        self.calls.push(call);
        let result = visit(self);
        self.calls.pop();
        result
    }

    /// Keeps a warning on a node. One in another file shows at the last call in this one, and loses its fixes.
    fn report(&mut self, node: Node<'a>, mut warning: Diagnostic) {
        if node.statement.is_imported() {
            let Some(call) = self.calls.iter().rfind(|it| !it.statement.is_imported()) else {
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

/// A node with all the parentheses around it.
fn with_parentheses(node: Node<'_>) -> Node<'_> {
    let is_group = |it: &Node| it.kind() == NodeKind::Parentheses;
    let around = std::iter::successors(Some(node), |it| it.parent().filter(is_group));
    around.last().unwrap_or(node)
}
