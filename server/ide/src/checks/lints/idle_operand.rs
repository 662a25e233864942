//! An operand that changes nothing, and the other operands that make it so.
//!
//! ```text
//! let a = p | p & q
//! ```
//! becomes
//! ```text
//! let a = p
//! ```

use fpcl_core::{Formula, Op};
use fpcl_lang::{Caveat, Code, Join, Node, NodeKind, Operator, Severity, Symbolic};

use super::{Definition, is_rule_set};
use crate::base::edit;
use crate::engine::{Allowance, IdleSummand, Redundant};
use crate::forms::{caveat, compact};
use crate::present::{Diagnostic, excerpt, inline_code, phrase, related_rule, some_of};

/// Each operand of a `+` costs a question about the whole sum.
const LONGEST_SUM: usize = 64;

/// Reports the idle operands of a definition. Those of one chain can all be removed together. A large
/// set of rules spends the steps of `rules`, and any other chain those of `small`.
pub(super) fn check<'a>(
    definition: &Definition<'_>,
    small: &mut Allowance<'a>,
    rules: &mut Allowance<'a>,
) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    let mut pending = vec![(definition.body, definition.formula)];
    while let Some((node, formula)) = pending.pop() {
        let allowance = match is_rule_set(formula) {
            true => &mut *rules,
            false => &mut *small,
        };
        if allowance.is_exhausted() {
            continue;
        }
        let node = node.unwrapped();
        let operands = paired_operands(node, formula);
        let mut idle = Vec::new();
        if let NodeKind::Chain(operator) = node.kind()
            && operator.is_associative()
            && operands.len() >= 2
        {
            let chain = Chain {
                definition,
                operator,
                operands: node.operands(),
            };
            for (place, reasons) in idle_operands(definition, formula, allowance) {
                if is_safeguard(definition, formula, place) {
                    continue;
                }
                found.push(chain.lint(place, &reasons, allowance));
                idle.push(place);
            }
        }
        let kept = operands.into_iter().enumerate().rev();
        pending.extend(kept.filter(|it| !idle.contains(&it.0)).map(|it| it.1));
    }
    found
}

/// Whether an operand is one of several rules that are checked on a configuration. Such a rule may follow
/// from the others today, and is there for the day when someone loosens them. A mere copy is not.
fn is_safeguard(definition: &Definition<'_>, chain: &Formula, place: usize) -> bool {
    let operands = chain.operands();
    let is_copy = operands.iter().filter(|&it| *it == operands[place]).count() > 1;
    definition.is_checked && chain.op() == Op::And && !chain.is_interaction() && !is_copy
}

/// The place of each idle operand of a chain, with the places of the operands that make it idle.
fn idle_operands(
    definition: &Definition<'_>,
    chain: &Formula,
    allowance: &mut Allowance<'_>,
) -> Vec<(usize, Vec<usize>)> {
    let (logic, count) = (definition.logic, chain.operands().len());
    if chain.op() != Op::Coalesce {
        let all = allowance.ask(chain, Redundant(chain.clone(), logic));
        let each = all.iter().flat_map(|all| &all.found);
        return each
            .map(|(place, it)| (*place, it.places.clone()))
            .collect();
    }
    let idle =
        (count <= LONGEST_SUM).then(|| allowance.ask(chain, IdleSummand(chain.clone(), logic)));
    let with_others = |place| (place, (0..count).filter(|&it| it != place).collect());
    Vec::from_iter(idle.and_then(Result::ok).flatten().map(with_others))
}

/// The operands as written, each with its expansion, where the two correspond one to one.
fn paired_operands<'a>(node: Node<'a>, formula: &'a Formula) -> Vec<(Node<'a>, &'a Formula)> {
    let written = match node.kind() {
        NodeKind::Chain(operator) if !operator.forms_chains() => return Vec::new(),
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

struct Chain<'a> {
    definition: &'a Definition<'a>,
    operator: Operator,
    operands: Vec<Node<'a>>,
}

impl Chain<'_> {
    fn lint(&self, place: usize, reasons: &[usize], allowance: &Allowance<'_>) -> Diagnostic {
        let (operand, definition) = (self.operands[place], self.definition);
        let quoted = |node: Node| inline_code(&excerpt(node.text()));
        let caveat = match self.is_idle_for_all_sets(place, reasons, allowance) {
            true => Caveat::NONE,
            false => caveat::of_all_in(definition.body, definition.logic.algebra),
        };
        let (text, algebra) = (quoted(operand), phrase(definition.logic.algebra));
        let reasons = reasons.iter().map(|&it| self.operands[it]);
        let names = some_of(reasons.clone().map(quoted));
        let is_conjunction = matches!(self.operator, Operator::And | Operator::All);
        let cause = match (is_conjunction, names.is_empty()) {
            _ if self.operator == Operator::Coalesce => None,
            (true, true) => Some("is always true".to_owned()),
            (false, true) => Some("is always false".to_owned()),
            (true, false) => Some(format!("follows from {names}")),
            (false, false) => Some(format!("is covered by {names}")),
        };
        let message = match &cause {
            Some(cause) => {
                format!("{text} {cause}, so it changes nothing here in {algebra}{caveat}")
            }
            None => format!("{text} changes nothing here in {algebra}{caveat}"),
        };
        // A reason that is written out stands in the same chain, where the user sees it.
        let named = reasons.filter(|it| cause.is_some() && it.kind() == NodeKind::Reference);
        let related =
            named.map(|it| related_rule(it, format!("{text} is not needed beside {}", quoted(it))));
        let (label, range) = (format!("Remove {text}"), operand.range());
        let removed = edit::with_operator(&self.operands, place);
        Diagnostic {
            unnecessary: true,
            related: related.collect(),
            fixes: vec![edit::fix(definition.file, label, removed, "").with_caveat(caveat)],
            ..Diagnostic::new(range, Severity::Warning, Code::RedundantOperand, message)
        }
    }

    /// Comparing only the operands that matter keeps this question small in a chain of any length.
    fn is_idle_for_all_sets(&self, place: usize, reasons: &[usize], allowance: &Allowance) -> bool {
        let joined = |places: &[usize]| {
            let each = places
                .iter()
                .map(|&it| self.definition.opened(self.operands[it]));
            Some(Symbolic::chain(
                Join::of(self.operator),
                each.collect::<Option<Vec<_>>>()?,
            ))
        };
        let with_operand = joined(&[reasons, &[place]].concat());
        with_operand.zip(joined(reasons)).is_some_and(|(old, new)| {
            compact::always_equivalent(
                [&old, &new],
                self.definition.logic.algebra,
                allowance.solver,
            )
        })
    }
}
