//! Warns where a formula lacks its `~`. An `only` says that every interaction is this one, but under `not`,
//! `=>` or a count the writer nearly always means that it happens.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::{Same, deeper};
use crate::diagnostic::{Code, Diagnostic, TextEdit};
use crate::elaborate::{Checked, Definition, Meaning, Unit, parenthesized};
use crate::syntax::{FormulaParameter, Id, Level, NodeKind, Operator, Prefix, Slots, Tree};

/// Whether a formula is an `only`, itself or through definitions.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exactness {
    Exact,
    Inexact,
    /// The formula is an `only` if the argument of the formula parameter in this slot is.
    Like(usize),
}

/// What has been found out about the definitions that statements use.
#[derive(Default)]
pub(super) struct Definitions {
    exactness: FxHashMap<Same<Definition>, Exactness>,
    /// For each definition, the formula parameters that it uses under `not`, `=>` or a count. An `only` that
    /// is passed for one of them lacks its `~`.
    asked: FxHashMap<Same<Definition>, Slots>,
}

impl Definitions {
    fn exactness(&mut self, unit: &Unit, id: Id) -> Exactness {
        let (tree, id) = (&unit.tree, unit.tree.unwrapped(id));
        match (tree[id].kind, self.exactness_of_name(unit, tree.head(id))) {
            (NodeKind::Only, _) => Exactness::Exact,
            (NodeKind::Call, Exactness::Like(slot)) if tree.global(tree.head(id)).is_some() => {
                let argument = tree.arguments(id).get(slot);
                argument.map_or(Exactness::Inexact, |&it| self.exactness_of_name(unit, it))
            }
            (NodeKind::Reference | NodeKind::Call, of_head) => of_head,
            _ => Exactness::Inexact,
        }
    }

    fn exactness_of_name(&mut self, unit: &Unit, name: Id) -> Exactness {
        let definition = match (unit.tree.formula_parameter(name), unit.meaning(name)) {
            (Some(parameter), _) => return Exactness::Like(parameter.slot),
            (_, Some(Meaning::Definition(it))) => it,
            _ => return Exactness::Inexact,
        };
        let (key, unit) = (Same(Arc::clone(definition)), &definition.unit);
        if let Some(&known) = self.exactness.get(&key) {
            return known;
        }
        let exactness = deeper(|| self.exactness(unit, unit.terms()[definition.body].source));
        *self.exactness.entry(key).or_insert(exactness)
    }

    /// The children of a node that need a `~` if they are an `only`, each with whether it is one. These are
    /// the operands of `not`, `=>` or a count, and the arguments that a definition puts there. An argument
    /// comes with its formula parameter.
    fn asked_in(&mut self, unit: &Unit, id: Id) -> Vec<(Id, Exactness, Option<FormulaParameter>)> {
        let tree = &unit.tree;
        if asks_whether_it_happens(tree[id].kind) {
            let operands = tree.children(id).filter(|&it| tree[it].kind.is_formula());
            return operands
                .map(|it| (it, self.exactness(unit, it), None))
                .collect();
        }
        let Some(callee) = callee(unit, id).filter(|it| it.unit.tree.has_formula_parameters())
        else {
            return Vec::new();
        };
        let asked = self.asked_by(callee);
        let parameters = callee
            .unit
            .tree
            .formula_parameters()
            .filter(|it| asked & it.bit() != 0);
        let passed = parameters.map(|parameter| {
            let argument = tree.arguments(id)[parameter.slot];
            (
                argument,
                self.exactness_of_name(unit, argument),
                Some(parameter),
            )
        });
        passed.collect()
    }

    fn asked_by(&mut self, definition: &Arc<Definition>) -> Slots {
        let (key, unit) = (Same(Arc::clone(definition)), &definition.unit);
        if let Some(&known) = self.asked.get(&key) {
            return known;
        }
        let all = (0..unit.tree.nodes.len()).flat_map(|id| deeper(|| self.asked_in(unit, id)));
        let asked = all.fold(0, |slots, (_, exactness, _)| match exactness {
            Exactness::Like(slot) => slots | 1 << slot,
            Exactness::Exact | Exactness::Inexact => slots,
        });
        *self.asked.entry(key).or_insert(asked)
    }
}

/// The definition that a node calls, if it has an argument for each parameter.
fn callee(unit: &Unit, id: Id) -> Option<&Arc<Definition>> {
    let tree = &unit.tree;
    match (tree[id].kind, unit.meaning(tree.head(id))) {
        (NodeKind::Call, Some(Meaning::Definition(it)))
            if it.arity() == tree.arguments(id).len() =>
        {
            Some(it)
        }
        _ => None,
    }
}

fn asks_whether_it_happens(kind: NodeKind) -> bool {
    match kind {
        NodeKind::Chain(operator) => !operator.is_associative(),
        NodeKind::Aggregate(_) => !kind.joins_interactions(),
        _ => kind == NodeKind::Prefix(Prefix::Not),
    }
}

/// Warns of each child of a node that is an `only` and lacks its `~`.
pub(super) fn missing_closures(
    checked: &Checked,
    id: Id,
    definitions: &mut Definitions,
) -> Vec<Diagnostic> {
    let (unit, tree) = (&checked.unit, &checked.unit.tree);
    let asked = definitions.asked_in(unit, id).into_iter();
    let exact = asked.filter(|(_, exactness, _)| *exactness == Exactness::Exact);
    let warning = |(child, _, parameter): (Id, _, Option<FormulaParameter>)| {
        let Some(parameter) = parameter else {
            return Some(missing_closure(tree, child));
        };
        let callee = callee(unit, id).filter(|_| checked.is_well_formed)?;
        let (argument, parameter) = (tree.excerpt(child), callee.unit.tree.excerpt(parameter.id));
        let message = format!(
            "`{argument}` says that this interaction is the only one, and `{}` uses `{parameter}` without `~`, which would say that it happens",
            callee.name
        );
        Some(tree.warning(Code::MissingClosure, child, message))
    };
    exact.filter_map(warning).collect()
}

fn missing_closure(tree: &Tree, operand: Id) -> Diagnostic {
    let text = tree.excerpt(tree.unwrapped(operand));
    let closure = Prefix::Closure.symbol(tree.spelling());
    let message = format!(
        "`{text}` says that this interaction is the only one; `{closure}{text}` says that it happens"
    );
    let edit = TextEdit::insert(tree[operand].range.start, closure);
    let label = format!("Insert `{closure}`");
    (tree.warning(Code::MissingClosure, operand, message)).with_change(label, vec![edit])
}

/// Warns of a `=>` between interaction formulas. It is silent if one of them is an `only`, since that gets
/// `missing-closure` instead.
pub(super) fn implication_of_interactions(
    checked: &Checked,
    id: Id,
    definitions: &mut Definitions,
) -> Option<Diagnostic> {
    let (unit, tree) = (&checked.unit, &checked.unit.tree);
    let is_suspect = |it: Id| {
        let kind = tree[tree.unwrapped(it)].kind;
        checked.levels[it] == Some(Level::Interaction)
            && !matches!(kind, NodeKind::Constant(_) | NodeKind::When)
            && definitions.exactness(unit, it) != Exactness::Exact
    };
    let is_implication = tree[id].kind == NodeKind::Chain(Operator::Implies);
    (is_implication && tree.children(id).all(is_suspect)).then(|| for_each_interaction(tree, id))
}

/// Builds the warning on such a `=>`. Its fix writes `!a | b`, which says of each single interaction that `a`
/// implies `b`.
fn for_each_interaction(tree: &Tree, id: Id) -> Diagnostic {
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
    let label = format!("Say it of each interaction, with `!` and `{any}`");
    Diagnostic::warning(Code::ImplicationOfInteractions, sign, message).with_change(label, edits)
}
