//! Warnings on formulas that are valid, and seldom say what they seem to.

use super::levels::parenthesized;
use super::{Meaning, Unit};
use crate::diagnostic::{Code, Diagnostic, TextEdit};
use crate::syntax::{Id, Level, NodeKind, Operator, Prefix, Tree};

/// Whether a formula is an `only`, itself or through definitions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exactness {
    Exact,
    Inexact,
    /// The formula is an `only` if the argument of the formula parameter in this slot is.
    Like(usize),
}

pub(super) fn exactness(unit: &Unit, id: Id) -> Exactness {
    let (tree, id) = (&unit.tree, unit.tree.unwrapped(id));
    match (tree[id].kind, exactness_of_name(unit, tree.head(id))) {
        (NodeKind::Only, _) => Exactness::Exact,
        (NodeKind::Call, Exactness::Like(slot)) if tree.global(tree.head(id)).is_some() => {
            let argument = tree.arguments(id).get(slot);
            argument.map_or(Exactness::Inexact, |&it| exactness_of_name(unit, it))
        }
        (NodeKind::Reference | NodeKind::Call, of_head) => of_head,
        _ => Exactness::Inexact,
    }
}

pub(super) fn exactness_of_name(unit: &Unit, name: Id) -> Exactness {
    match (unit.tree.formula_parameter(name), unit.meaning(name)) {
        (Some(parameter), _) => Exactness::Like(parameter.slot),
        (_, Some(Meaning::Definition(it))) => it.exactness,
        _ => Exactness::Inexact,
    }
}

/// Whether an operator of this kind asks of an operand whether it happens.
pub(super) fn needs_closure(kind: NodeKind) -> bool {
    match kind {
        NodeKind::Chain(operator) => !operator.is_associative(),
        NodeKind::Aggregate(_) => !kind.joins_interactions(),
        _ => kind == NodeKind::Prefix(Prefix::Not),
    }
}

pub(super) fn missing_closure(tree: &Tree, operand: Id) -> Diagnostic {
    let text = tree.excerpt(tree.unwrapped(operand));
    let closure = Prefix::Closure.symbol(tree.spelling());
    let message = format!(
        "`{text}` says that this interaction is the only one; `{closure}{text}` says that it happens"
    );
    let edit = TextEdit::insert(tree[operand].range.start, closure);
    let title = format!("Insert `{closure}` (changes the meaning)");
    (tree.warning(Code::MissingClosure, operand, message)).with_fix(title, vec![edit])
}

/// Whether a node is a `=>` between interaction formulas that no other warning covers.
pub(super) fn implies_interactions(unit: &Unit, id: Id, levels: &[Option<Level>]) -> bool {
    let tree = &unit.tree;
    let is_open = |it| {
        let kind = tree[tree.unwrapped(it)].kind;
        levels[it] == Some(Level::Interaction)
            && !matches!(kind, NodeKind::Constant(_) | NodeKind::When)
            && exactness(unit, it) != Exactness::Exact
    };
    tree[id].kind == NodeKind::Chain(Operator::Implies) && tree.children(id).all(is_open)
}

pub(super) fn implication_of_interactions(tree: &Tree, id: Id) -> Diagnostic {
    let node = &tree[id];
    let any = Operator::Any.symbol(tree.spelling());
    let mut edits = Vec::new();
    for (place, operand) in tree.children(id).enumerate() {
        let sign = node.operators.get(place);
        edits.extend(sign.map(|_| TextEdit::insert(tree[operand].range.start, "!")));
        if let NodeKind::Chain(operator) = tree[operand].kind
            && (sign.is_some() || operator == Operator::And)
        {
            edits.extend(parenthesized(tree, operand));
        }
        edits.extend(sign.map(|sign| TextEdit::new(sign.clone(), any)));
    }
    let sign = node.operators[0].clone();
    let premise = tree.excerpt(tree.head(id));
    let arrow = &tree.text[sign.clone()];
    let message =
        format!("this `{arrow}` holds as soon as one interaction does not meet `{premise}`");
    let title = format!("Say it of each interaction, with `!` and `{any}` (changes the meaning)");
    Diagnostic::warning(Code::ImplicationOfInteractions, sign, message).with_fix(title, edits)
}
