//! Formulas whose operators bind otherwise than a reader expects.

use std::ops::Range;

use itertools::Itertools;

use crate::diagnostic::{Code, Diagnostic, TextEdit};
use crate::elaborate::parenthesized;
use crate::syntax::{Id, NodeKind, Operator, Tree, indentation};

pub(super) fn and_beside_plus(tree: &Tree, plus: Id) -> Option<Diagnostic> {
    if tree[plus].kind != NodeKind::Chain(Operator::Coalesce) {
        return None;
    }
    let is_and = |&child: &Id| tree[child].kind == NodeKind::Chain(Operator::And);
    let conjunctions = Vec::from_iter(tree.children(plus).filter(is_and));
    let and = tree[*conjunctions.first()?].operators[0].clone();
    let message = format!(
        "`{}` binds tighter than `{}`, which is easy to misread without parentheses",
        &tree.text[and.clone()],
        &tree.text[tree[plus].operators[0].clone()]
    );
    let edits = Vec::from_iter(conjunctions.iter().flat_map(|&id| parenthesized(tree, id)));
    Some(Diagnostic::warning(Code::AndBesidePlus, and, message).with_fix("Add parentheses", edits))
}

/// An operator in a formula without brackets.
struct Sign {
    operator: Operator,
    range: Range<usize>,
    /// The two operands that stand next to it in the text, however the operators group them.
    between: [Id; 2],
    /// If a line ends beside it, the indentation of the next line.
    depth: Option<usize>,
}

/// The operators of a chain and of the chains that are its operands, in the order of the text.
fn signs(tree: &Tree, chain: Id) -> Vec<Sign> {
    let (mut pending, mut operators, mut operands) = (vec![chain], Vec::new(), Vec::new());
    while let Some(id) = pending.pop() {
        if let NodeKind::Chain(operator) = tree[id].kind {
            operators.extend(tree[id].operators.iter().map(|it| (operator, it.clone())));
            pending.extend(tree.children(id).rev());
        } else {
            operands.push(id);
        }
    }
    operators.sort_unstable_by_key(|(_, range)| range.start);
    let sign = |((operator, range), pair): ((Operator, Range<usize>), &[Id])| {
        let starts = [range.start, tree[pair[1]].range.start];
        let depth = starts
            .into_iter()
            .find_map(|it| indentation(&tree.text[..it]));
        Sign {
            operator,
            range,
            between: [pair[0], pair[1]],
            depth: depth.map(|it| it.chars().count()),
        }
    };
    operators
        .into_iter()
        .zip(operands.windows(2))
        .map(sign)
        .collect()
}

/// The warning on a formula that is laid out as a list with `and`, where an item has an operator that
/// binds more loosely. That operator takes the other items as its operands.
pub(super) fn misleading_layout(tree: &Tree, id: Id) -> Option<Diagnostic> {
    let is_chain = |kind| matches!(kind, NodeKind::Chain(_));
    if !is_chain(tree[id].kind) || tree.parent_kind(id).is_some_and(is_chain) {
        return None;
    }
    let signs = signs(tree, id);
    let is_conjunction = |it: &&Sign| matches!(it.operator, Operator::And | Operator::All);
    let margin = signs
        .iter()
        .filter(is_conjunction)
        .filter_map(|it| it.depth)
        .min()?;
    let separators = (0..signs.len()).filter(|&it| signs[it].depth.is_some_and(|it| it <= margin));
    let bounds = itertools::chain!([None], separators.map(Some), [None]);
    let (mut first, mut edits) = (None, Vec::new());
    for (before, after) in bounds.tuple_windows() {
        let item = &signs[before.map_or(0, |it| it + 1)..after.unwrap_or(signs.len())];
        let around = [before, after].into_iter().flatten().map(|it| &signs[it]);
        let around = Vec::from_iter(around.filter(is_conjunction));
        let escapes = |it: &&Sign| around.iter().any(|and| swallows(tree, it, and));
        if let (Some(sign), Some(last)) = (item.iter().find(escapes), item.last()) {
            first.get_or_insert((sign, around[0]));
            edits.push(TextEdit::insert(tree[item[0].between[0]].range.start, "("));
            edits.push(TextEdit::insert(tree[last.between[1]].range.end, ")"));
        }
    }
    let (sign, and) = first?;
    let [inner, outer] = [sign, and].map(|it| &tree.text[it.range.clone()]);
    let message = format!(
        "the lines look like a list of rules, but `{inner}` binds more loosely than `{outer}`, so it takes the other lines as its operands"
    );
    let warning = Diagnostic::warning(Code::MisleadingLayout, sign.range.clone(), message);
    Some(warning.with_change("Add parentheses as the lines suggest", edits))
}

/// Whether an operator inside an item reaches across an `and` between items, against the look of the text.
fn swallows(tree: &Tree, sign: &Sign, and: &Sign) -> bool {
    // A line that is indented past the operator plainly goes on with its right operand.
    let hangs = || {
        let line = tree.text[..sign.range.start].chars().rev();
        let column = line
            .take_while(|it| !matches!(it, '\r' | '\n'))
            .take(and.depth.unwrap_or(0));
        and.range.start > sign.range.start && and.depth > Some(column.count())
    };
    // `and` beside `+` has a warning of its own.
    sign.operator != Operator::Coalesce
        && sign.operator.precedence() < and.operator.precedence()
        && !hangs()
}
