//! Takes a rule apart as it is written, instance by instance, and tells the value of each part.

use std::hash::{Hash, Hasher};

use std::sync::Arc;

use fpcl_core::{Aggregate, Budget, Configuration, Degree, Formula, Undecided};

use super::aggregates::Aggregation;

use super::joins::{At, Blame, Evaluator, Solve};
use super::term::Term;
use super::{
    Callee, Client, Expand, Frame, Halt, Interpreter, Local, Quantifier, TermId, Unit, Value, View,
};
use crate::base::Same;
use crate::diagnostic::{TextEdit, composed};
use crate::limits;
use crate::syntax::{
    Aggregator, Binding, Id, Join, Level, NodeKind, Operator, Prefix, on_one_line,
};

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
}

/// What a part consists of.
pub enum Structure {
    /// The definition that it uses.
    Use(Part),
    Negation(Part),
    /// The operands of an `and`, or under a negation those of an `or`. All of them are needed.
    Chain(Vec<Part>),
    /// Like `Chain`, for the instances of a big operator.
    Instances(Vec<Part>),
    /// The operands of an `or`, or under a negation those of an `and`. One of them is enough.
    Choice(Vec<Part>),
    /// The fewest members that must hold, and the members.
    Count(usize, Vec<Part>),
    /// What `reaches` looks for or `acyclic` forbids, the names of the vertices, and the edges.
    Graph(Aggregate, Vec<String>, Vec<Part>),
    /// Like `Graph`, for a `reaches` between sets. Each set is one vertex, which has the edges that
    /// leave or enter it.
    Between(Aggregate, Vec<String>, Vec<Part>),
    Other,
}

/// Opens the parts of rules, with all their instances.
pub struct Parts<'a>(Interpreter<'a>);

/// Opens and evaluates the parts of rules on one configuration. It leaves out instances that change nothing there.
pub struct PartsOn<'a>(Evaluator<'a>);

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
        Self::new(unit, unit.terms().of(id), &[])
    }

    fn at(interpreter: &Interpreter, frame: Frame, term: TermId) -> Self {
        Self::new(frame.unit, term, &interpreter.locals[frame.base..])
    }

    fn new(unit: &Arc<Unit>, term: TermId, locals: &[Local]) -> Self {
        let (unit, locals) = (Same(Arc::clone(unit)), locals.into());
        Self { unit, term, locals }
    }

    /// Gives the interpreter the values of its locals.
    fn enter(&self, interpreter: &mut Interpreter) -> Frame<'_> {
        interpreter.locals.clear();
        interpreter.locals.extend_from_slice(&self.locals);
        Frame::of(&self.unit.0)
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
        let frame = self.enter(&mut interpreter);
        interpreter.level(frame, self.term) == Level::Interaction
    }

    /// Whether it is the use of a definition.
    pub fn is_use(&self) -> bool {
        matches!(self.unit.0.terms()[self.term].term, Term::Apply(..))
    }

    /// Whether it is the negation that `=>` stands for. Its text is that of the premise.
    pub fn is_premise(&self) -> bool {
        self.unit.0.terms()[self.term].is_premise
    }

    /// The part's text on one line, with each variable from outside replaced by its value.
    pub fn text(&self) -> String {
        let (tree, id) = (&self.unit.0.tree, self.source());
        let start = tree[id].range.start;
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
        for TextEdit { range, .. } in &mut edits {
            *range = range.start - start..range.end - start;
        }
        edits.sort_by_key(|edit| edit.range.start);
        on_one_line(&TextEdit::apply(tree.source(id), &edits))
    }

    /// For an instance, these are the variables of its own big operator, each with its value.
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

/// A formula, and each use of a definition in it with the formula that this gives.
pub type Labelled = (Formula, Vec<(Formula, String)>);

impl Interpreter<'_> {
    fn structure(&mut self, part: &Part, is_negated: bool) -> Result<Structure, Halt> {
        let frame = part.enter(self);
        let needs_all = |join| join == if is_negated { Join::Or } else { Join::And };
        // A plain `&` describes one interaction, and is best named as a whole.
        let is_one = frame.tree()[part.source()].kind == NodeKind::Chain(Operator::All);
        self.open(frame, part.term, |this, view| {
            let below = |this: &Self, term| Part::at(this, frame, term);
            Ok(match view {
                View::Call(_, inner, body) => Structure::Use(Part::at(this, inner, body)),
                View::Shared(inner) => Structure::Use(below(this, inner)),
                View::Prefix(Prefix::Not, operand) => Structure::Negation(below(this, operand)),
                View::Chain(join @ (Join::And | Join::Or), operands) if !is_one => {
                    let operands = operands.iter().map(|&it| below(this, it)).collect();
                    match needs_all(join) {
                        true => Structure::Chain(operands),
                        false => Structure::Choice(operands),
                    }
                }
                View::Big(Quantifier::Join(join), ..) if !needs_all(join) => Structure::Other,
                View::Big(Quantifier::Count(Aggregator::Together, _), ..) => Structure::Other,
                View::Big(quantifier, binders, operand) => {
                    let (mut aggregation, mut parts) =
                        (this.aggregation(frame, quantifier)?, Vec::new());
                    this.for_each_operand(frame, quantifier, binders, operand, &mut |this| {
                        aggregation.add(&this.locals);
                        parts.push(below(this, operand));
                        super::joins::check_room(parts.len())
                    })?;
                    let names = aggregation.vertex_names();
                    match (aggregation.graph(), &aggregation) {
                        (Some(graph), Aggregation::Graph { sets: Some(_), .. }) => {
                            Structure::Between(graph, names, parts)
                        }
                        (Some(graph), _) => Structure::Graph(graph, names, parts),
                        (_, &Aggregation::Count { fewest, .. }) => Structure::Count(fewest, parts),
                        _ => Structure::Instances(parts),
                    }
                }
                _ => Structure::Other,
            })
        })
    }

    fn expanded(&mut self, part: &Part) -> Result<Formula, Undecided> {
        let frame = part.enter(self);
        Ok(self.apart(limits::EXPANSION_STEPS, |it| it.formula(frame, part.term))?)
    }

    fn expanded_with_labels(&mut self, part: &Part, steps: u64) -> Result<Labelled, Undecided> {
        let frame = part.enter(self);
        let (formula, labels) = self.apart(steps, |it| it.labelled(frame, part.term, true));
        Ok((formula?, labels))
    }
}

impl<'a> Parts<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let mut interpreter = Interpreter::new(budget.cancel_flag());
        (interpreter.budget, interpreter.expansions.needs_all) = (Some(budget), true);
        interpreter.stop_after(u64::MAX);
        Self(interpreter)
    }

    pub fn open(&mut self, part: &Part, is_negated: bool) -> Result<Structure, Undecided> {
        Ok(self.0.structure(part, is_negated)?)
    }

    pub fn formula(&mut self, part: &Part) -> Result<Formula, Undecided> {
        self.0.expanded(part)
    }

    /// This fails for a large formula, since it expands every definition anew.
    pub fn labelled(mut self, part: &Part) -> Result<Labelled, Undecided> {
        self.0.expanded_with_labels(part, limits::EAGER_STEPS)
    }
}

impl<'a> PartsOn<'a> {
    /// `solve` gives the value on the configuration of a formula that joins cannot evaluate.
    pub fn new(configuration: &Configuration, budget: &'a Budget, solve: Solve<'a>) -> Self {
        Self(Evaluator::new(configuration, budget, solve))
    }

    pub fn open(&mut self, part: &Part, is_negated: bool) -> Result<Structure, Undecided> {
        Ok(self.0.interpreter.structure(part, is_negated)?)
    }

    /// The formula is right on this configuration and its parts, and may be wrong on others.
    pub fn formula(&mut self, part: &Part) -> Result<Formula, Undecided> {
        self.0.interpreter.expanded(part)
    }

    pub fn labelled(mut self, part: &Part) -> Result<Labelled, Undecided> {
        (self.0.interpreter).expanded_with_labels(part, limits::EXPANSION_STEPS)
    }

    pub fn value(&mut self, part: &Part) -> Result<Degree, Undecided> {
        let frame = part.enter(&mut self.0.interpreter);
        Ok(self.0.value(frame, part.term, At::Whole)?)
    }

    /// Whether a part says no more than that some interaction is of one kind.
    pub fn is_closure_of_interaction(&mut self, part: &Part) -> Result<bool, Undecided> {
        let (mut part, mut is_closed) = (part.clone(), false);
        while !part.is_interaction() {
            let frame = part.enter(&mut self.0.interpreter);
            let inner = self.0.interpreter.open(frame, part.term, |this, view| {
                Ok(match view {
                    View::Call(_, inner, body) => Some((Part::at(this, inner, body), false)),
                    View::Prefix(Prefix::Closure, inner) => {
                        Some((Part::at(this, frame, inner), true))
                    }
                    _ => None,
                })
            })?;
            let Some((inner, closes)) = inner else {
                return Ok(false);
            };
            (part, is_closed) = (inner, is_closed || closes);
        }
        Ok(is_closed)
    }

    /// The interactions that have no place in a part, and so keep it below the floor. `None` unless it is
    /// an interaction formula or a `+` of such.
    pub fn misfits(&mut self, part: &Part, floor: Degree) -> Result<Option<Vec<u32>>, Undecided> {
        let frame = part.enter(&mut self.0.interpreter);
        if !self.0.is_flat(frame, part.term)? {
            return Ok(None);
        }
        let mut blame = Blame::new(floor, usize::MAX);
        let _ = blame.rows(&mut self.0, frame, part.term, false)?;
        Ok(Some(blame.sorted()))
    }

    /// Up to `most` of the interactions that keep a part, or its negation, below the floor by being there.
    pub fn culprits(
        &mut self,
        part: &Part,
        is_negated: bool,
        floor: Degree,
        most: usize,
    ) -> Result<Vec<u32>, Undecided> {
        let frame = part.enter(&mut self.0.interpreter);
        let mut blame = Blame::new(floor, most);
        let _ = blame.term(&mut self.0, frame, part.term, is_negated, At::Whole)?;
        Ok(blame.sorted())
    }
}
