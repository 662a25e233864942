//! Warns where a formula lacks its `~`. An `only` says that every interaction is this one, but under `not`,
//! `=>` or a count the writer nearly always means that it happens.

use super::walk::Walk;
use crate::base::deeper;
use crate::diagnostic::{Code, Diagnostic, TextEdit, most_reported};
use crate::elaborate::{Bind, Client, Frame, Halt, Local, TermId, View, parenthesized};
use crate::program::{Node, Statement};
use crate::syntax::{Id, Level, NodeKind, Operator, Prefix};

/// This lint keeps no state.
#[derive(Default)]
pub(super) struct Closures;

pub(super) fn check<'a>(
    walk: &mut Walk<'a, Closures>,
    _: Statement<'a>,
    frame: Frame,
) -> Result<(), Halt> {
    let tree = frame.tree();
    let result = (tree.formulas()).try_for_each(|it| walk.formula(frame, it, false).map(drop));
    walk.found.truncate(most_reported(tree.nodes.len()));
    result
}

impl Walk<'_, Closures> {
    /// Checks a formula. If an operator `asks` whether it happens, this also tells whether it lacks its `~`,
    /// since it is an `only`, itself or through definitions.
    fn formula(&mut self, frame: Frame, id: Id, asks: bool) -> Result<bool, Halt> {
        let node = self.node(frame, id)?.unwrapped();
        self.interpreter.spend(1)?;
        let binders = match node.kind() {
            NodeKind::Only => return Ok(asks),
            NodeKind::Reference | NodeKind::Call => return self.call(frame, node.id, asks),
            kind if kind.has_binders() => frame.tree().binders(node.id).0,
            _ => &[],
        };
        let (asks, mut has_only) = (asks_whether_it_happens(node.kind()), false);
        self.with_open_variables(frame, binders, |this| {
            for operand in node.children().filter(|it| it.is_formula()) {
                if deeper(|| this.formula(frame, operand.id, asks))?
                    && this.is_due(frame, operand.id)
                {
                    has_only = true;
                    this.report(operand, missing_closure(operand));
                }
            }
            Ok(())
        })?;
        if !has_only && self.is_due(frame, node.id) && self.implies_interactions(frame, node)? {
            self.report(node, for_each_interaction(node));
        }
        Ok(false)
    }

    fn call(&mut self, frame: Frame, id: Id, asks: bool) -> Result<bool, Halt> {
        let (call, term) = (self.node(frame, id)?, frame.unit.terms().of(id));
        if self.interpreter.is_opaque(frame, term) {
            return Ok(false);
        }
        let is_due = self.is_due(frame, id);
        self.open(frame, term, |this, view| {
            let View::Call(_, inner, body) = view else {
                return Ok(false);
            };
            let body = this.source(inner, body)?;
            let may_be_only = matches!(
                body.kind(),
                NodeKind::Only | NodeKind::Reference | NodeKind::Call
            );
            match asks && may_be_only || is_due && inner.tree().has_formula_parameters() {
                true => this.inside(call, |this| this.formula(inner, body.id, asks)),
                false => Ok(false),
            }
        })
    }

    /// Whether a node is this statement's to check. A definition is a statement of its own, so its caller
    /// answers only for the parts that use a formula which it passes.
    fn is_due(&self, frame: Frame, id: Id) -> bool {
        let mut locals = self.interpreter.free_locals(frame, id);
        self.calls.is_empty() || locals.any(|it| matches!(it, Local::Formula(_)))
    }
}

fn asks_whether_it_happens(kind: NodeKind) -> bool {
    match kind {
        NodeKind::Chain(operator) => !operator.is_associative(),
        NodeKind::Aggregate(_) => !kind.joins_interactions(),
        _ => kind == NodeKind::Prefix(Prefix::Not),
    }
}

fn missing_closure(operand: Node) -> Diagnostic {
    let text = operand.unwrapped().excerpt();
    let closure = Prefix::Closure.symbol(operand.statement.tree().spelling());
    let message = format!(
        "`{text}` says that this interaction is the only one; `{closure}{text}` says that it happens"
    );
    let edit = TextEdit::insert(operand.range().start, closure);
    let warning = Diagnostic::warning(Code::MissingClosure, operand.range(), message);
    warning.with_change(format!("Insert `{closure}`"), vec![edit])
}

/// The premises of a `=>`, and its conclusion or the alternatives of that.
fn parts(implication: Node<'_>) -> [Vec<Node<'_>>; 2] {
    let mut premises = Vec::from_iter(implication.children());
    let conclusions = match premises.pop() {
        Some(it) if it.unwrapped().kind() == NodeKind::Chain(Operator::Or) => {
            it.unwrapped().children().collect()
        }
        last => Vec::from_iter(last),
    };
    [premises, conclusions]
}

impl<S> Walk<'_, S> {
    /// Whether a node is a `=>` between interaction formulas, each of which has a port.
    pub(super) fn implies_interactions(&mut self, frame: Frame, node: Node) -> Result<bool, Halt> {
        if node.kind() != NodeKind::Chain(Operator::Implies) {
            return Ok(false);
        }
        for part in parts(node).concat() {
            let term = frame.unit.terms().of(part.id);
            if self.interpreter.level(frame, term) != Level::Interaction
                || !self.has_port(frame, term)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn has_port(&mut self, frame: Frame, term: TermId) -> Result<bool, Halt> {
        if self.interpreter.is_opaque(frame, term) {
            return Ok(false);
        }
        self.open(frame, term, |this, view| match view {
            View::Constant(_) | View::When(_) => Ok(false),
            View::Port(_) | View::Only(_) => Ok(true),
            View::Call(_, inner, body) => this.has_port(inner, body),
            View::Prefix(_, it) | View::Shared(it) => this.has_port(frame, it),
            View::Big(_, binders, it) => {
                this.with_open_variables(frame, binders, |this| this.has_port(frame, it))
            }
            View::Chain(_, all) => all
                .iter()
                .try_fold(false, |has, &it| Ok(has || this.has_port(frame, it)?)),
        })
    }
}

/// Builds the warning on such a `=>`. Its fix writes `!a | b`, which says of each single interaction that `a`
/// implies `b`.
fn for_each_interaction(implication: Node) -> Diagnostic {
    let (tree, [premises, conclusions]) = (implication.statement.tree(), parts(implication));
    let (any, mut edits) = (Operator::Any.symbol(tree.spelling()), Vec::new());
    for premise in &premises {
        edits.push(TextEdit::insert(premise.data().range.start, "!"));
        if let NodeKind::Chain(_) = premise.kind() {
            edits.extend(parenthesized(tree, premise.id));
        }
    }
    for conclusion in &conclusions {
        if conclusion.kind() == NodeKind::Chain(Operator::And) {
            edits.extend(parenthesized(tree, conclusion.id));
        }
    }
    let or = conclusions.get(1).and_then(|it| it.parent());
    let signs = [implication]
        .into_iter()
        .chain(or)
        .flat_map(|it| &it.data().operators);
    edits.extend(signs.map(|it| TextEdit::new(it.clone(), any)));
    let sign = implication.data().operators[0].clone();
    let (arrow, premise) = (&tree.text[sign.clone()], premises[0].excerpt());
    let message =
        format!("this `{arrow}` holds as soon as one interaction does not meet `{premise}`");
    let mut warning = Diagnostic::warning(Code::ImplicationOfInteractions, sign, message);
    // Another caller may pass a formula that `!` and `|` do not take.
    if premises
        .iter()
        .chain(&conclusions)
        .all(|it| it.level() == Some(Level::Interaction))
    {
        let label = format!("Say it of each interaction, with `!` and `{any}`");
        warning = warning.with_change(label, edits);
    }
    warning.shifted(implication.statement.entry().start)
}
