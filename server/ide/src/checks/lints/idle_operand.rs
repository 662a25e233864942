//! An operand that changes nothing.
//!
//! ```text
//! let a = p | p & q
//! ```
//! becomes
//! ```text
//! let a = p
//! ```

use fpcl_core::Formula;
use fpcl_lang::{Code, Join, Node, NodeKind, Operator, Severity, Symbolic};

use super::Definition;
use crate::base::{edit, unwrapped};
use crate::engine::{Allowance, IdleOperand};
use crate::present::{Diagnostic, excerpt, phrase};

/// Each operand costs a question about the whole chain.
const LONGEST_CHAIN: usize = 64;

/// At most one per chain: of two operands that repeat each other, only one can go.
pub(super) fn check(definition: &Definition<'_>, allowance: &mut Allowance<'_>) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    let mut pending = vec![(definition.body, definition.formula)];
    while let Some((node, formula)) = pending.pop().filter(|_| !allowance.is_exhausted()) {
        let node = unwrapped(node);
        let mut operands = paired_operands(node, formula);
        if let NodeKind::Chain(operator) = node.kind()
            && operator.is_associative()
            && (2..=LONGEST_CHAIN).contains(&operands.len())
            && let Ok(Some(index)) =
                allowance.ask(formula, IdleOperand(formula.clone(), definition.logic))
        {
            operands.remove(index);
            let rest = operands.iter().map(|&(node, _)| definition.opened(node));
            let rest = rest.collect::<Option<Vec<_>>>();
            let rest = rest.map(|rest| Symbolic::chain(Join::of(operator), rest));
            let caveat = definition.caveat(node, rest, allowance.solver);
            found.push(lint(definition, &node.operands(), index, caveat));
        }
        pending.extend(operands.into_iter().rev());
    }
    found
}

/// The operands as written, each with its expansion, where the two correspond one to one.
fn paired_operands<'a>(node: Node<'a>, formula: &'a Formula) -> Vec<(Node<'a>, &'a Formula)> {
    let written = match node.kind() {
        NodeKind::Chain(Operator::Iff) => return Vec::new(),
        NodeKind::Prefix(_) | NodeKind::Chain(_) => node.operands(),
        _ => return Vec::new(),
    };
    let expanded = formula.operands();
    if written.len() != expanded.len() {
        return Vec::new();
    }
    // `a => b => c` is `not a or not b or c`.
    let premises = match node.kind() {
        NodeKind::Chain(Operator::Implies) => written.len() - 1,
        _ => 0,
    };
    let expanded = expanded
        .iter()
        .enumerate()
        .map(|(index, operand)| match operand.operands() {
            [negated] if index < premises => negated,
            _ => operand,
        });
    written.into_iter().zip(expanded).collect()
}

fn lint(definition: &Definition, operands: &[Node], index: usize, caveat: &str) -> Diagnostic {
    let (range, text) = (operands[index].range(), excerpt(operands[index].text()));
    let algebra = phrase(definition.logic.algebra);
    let message = format!("`{text}` changes nothing here in {algebra}{caveat}");
    let title = format!("Remove `{text}`{caveat}");
    let removed = edit::with_operator(operands, index);
    Diagnostic {
        unnecessary: true,
        fixes: vec![edit::fix(definition.file, title, removed, "")],
        ..Diagnostic::new(range, Severity::Warning, Code::RedundantOperand, message)
    }
}
