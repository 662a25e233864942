//! A rule and its parts as they are written, each with the values of the variables around it.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use fpcl_core::Formula;

use super::term::Term;
use super::{Callee, Frame, Held, Interpreter, Local, TermId, Unit, Value};
use crate::base::{Ignored, Same};
use crate::diagnostic::{TextEdit, composed};
use crate::syntax::{Binding, Id, Level};

/// The formula before `at`.
#[derive(Clone)]
pub struct Rule {
    pub whole: Part,
    /// Its expansion, unless it is large.
    pub formula: Option<Formula>,
}

/// A written formula, with values for the parameters and binders around it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Part {
    unit: Same<Unit>,
    term: TermId,
    locals: Box<[Local]>,
    held: Ignored<Held>,
}

impl Rule {
    /// Two rules that expand alike ask the same, wherever they are written.
    fn identity(&self) -> Result<&Formula, &Part> {
        self.formula.as_ref().ok_or(&self.whole)
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Rule {}

impl Hash for Rule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl std::fmt::Debug for Rule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.identity().map_err(Part::text).fmt(f)
    }
}

impl Part {
    /// The node must be a formula outside all parameters and binders.
    pub(crate) fn whole(unit: &Arc<Unit>, id: Id) -> Self {
        Self {
            unit: Same(Arc::clone(unit)),
            term: unit.terms().of(id),
            locals: Box::default(),
            held: Ignored::default(),
        }
    }

    pub(crate) fn at(interpreter: &Interpreter, frame: Frame, term: TermId) -> Self {
        let locals = &interpreter.locals[frame.base..];
        Self {
            unit: Same(Arc::clone(frame.unit)),
            term,
            locals: locals.into(),
            held: Ignored(
                interpreter
                    .meter
                    .held(size_of::<Self>() + size_of_val(locals)),
            ),
        }
    }

    /// Gives the interpreter the values of its locals, and tells where to start reading.
    pub(crate) fn enter(&self, interpreter: &mut Interpreter) -> (Frame<'_>, TermId) {
        interpreter.locals.clear();
        interpreter.locals.extend_from_slice(&self.locals);
        (Frame::of(&self.unit.0), self.term)
    }

    /// The node that it is written as, if that lies in this unit.
    pub(crate) fn source_in(&self, unit: &Arc<Unit>) -> Option<Id> {
        Arc::ptr_eq(&self.unit.0, unit).then(|| self.source())
    }

    fn source(&self) -> Id {
        self.unit.0.terms()[self.term].source
    }

    /// Whether it is written as an interaction formula.
    pub fn is_interaction(&self) -> bool {
        let never = fpcl_core::Cancel::new();
        let mut interpreter = Interpreter::new(&never);
        let (frame, term) = self.enter(&mut interpreter);
        interpreter.level(frame, term) == Level::Interaction
    }

    /// Whether it is the use of a definition.
    pub fn is_use(&self) -> bool {
        matches!(self.unit.0.terms()[self.term].term, Term::Apply(..))
    }

    /// Whether it is the negation that `=>` stands for. Its text is that of the premise.
    pub fn is_premise(&self) -> bool {
        self.unit.0.terms()[self.term].is_premise
    }

    /// The part's text on one line and in the root file's names, with each variable from outside replaced by its value.
    pub fn text(&self) -> String {
        let (tree, id) = (&self.unit.0.tree, self.source());
        let mut edits = Vec::new();
        for node in tree.descendants(id) {
            if let Binding::Local { slot, .. } = node.binding
                && let Some(local) = self.locals.get(slot as usize)
            {
                edits.push(TextEdit::new(node.range.clone(), local.to_string()));
                let head = node.parent.map(|it| tree.head(it));
                let head = head.filter(|&it| tree[it].range == node.range);
                if let (Local::Formula(Callee::Ports(_)), Some(name)) = (local, head) {
                    edits.extend(tree.as_indexed(name));
                }
            }
        }
        self.unit.0.shown.text(tree, id, edits)
    }

    /// The variables of the nearest big operator around the part, each with its value.
    pub fn bindings(&self) -> Vec<(String, String)> {
        let tree = &self.unit.0.tree;
        let owner = tree
            .ancestors(self.source())
            .find(|&it| tree[it].kind.has_binders());
        let names = owner.into_iter().flat_map(|it| tree.bound_by(it).rev());
        let binding = |(name, local): (Id, &Local)| {
            let value = match local {
                Local::Value(Value::Element(element)) => element.label(),
                _ => local.to_string(),
            };
            (composed(tree.source(name)).into_owned(), value)
        };
        let mut bindings: Vec<_> = names.zip(self.locals.iter().rev()).map(binding).collect();
        bindings.reverse();
        bindings
    }
}
