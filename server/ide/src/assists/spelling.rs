//! Converts a file's operators between ASCII and Unicode.
//!
//! ```text
//! assert or[j in J] not r[j] <= p + q
//! ```
//! becomes
//! ```text
//! assert ⊕[j ∈ J] ¬r[j] ≤ p ⊎ q
//! ```

use std::ops::Range;

use fpcl_lang::{Comparison, Node, NodeKind, Prefix, Spelling, Statement, TextEdit};

use super::{ActionKind, CodeAction};
use crate::base::{FileContext, descendants};

pub fn source_actions(file: &FileContext) -> Vec<CodeAction> {
    let program = &file.program;
    let action = |(spelling, title): (Spelling, &str)| {
        let roots = program.statements().filter_map(Statement::root);
        let edits = roots.flat_map(|root| respelled(program.text(), root, spelling));
        let edits: Vec<_> = edits.collect();
        (!edits.is_empty()).then(|| CodeAction::new(title, ActionKind::Convert(spelling), edits))
    };
    let both = [
        (Spelling::Unicode, "Convert the file to Unicode"),
        (Spelling::Ascii, "Convert the file to ASCII"),
    ];
    both.into_iter().filter_map(action).collect()
}

/// Sorted edits of `text`, the node's file, that give all operators in the node one spelling.
pub fn respelled(text: &str, root: Node<'_>, spelling: Spelling) -> Vec<TextEdit> {
    let mut edits = Vec::new();
    for node in descendants(root) {
        for range in node.operator_ranges() {
            let old = &text[range.clone()];
            if old.is_ascii() != (spelling == Spelling::Ascii)
                && let Some(new) = symbol(node, old, spelling).filter(|new| *new != old)
            {
                edits.push(spaced(text, node.kind(), range, new));
            }
        }
    }
    edits.sort_by_key(|edit| edit.range.start);
    // Where two operators touch, each has brought a space, and one is enough.
    for place in 1..edits.len() {
        let before = &edits[place - 1];
        if before.range.end == edits[place].range.start && before.text.ends_with(' ') {
            edits[place].text = edits[place].text.trim_start().to_owned();
        }
    }
    edits
}

fn symbol(node: Node<'_>, old: &str, spelling: Spelling) -> Option<&'static str> {
    if node.kind() != NodeKind::Statement {
        return node.kind().symbol(spelling);
    }
    // In Unicode, `==` is written `≡` between two formulas. Before a degree it stays an equality.
    let is_equivalence = spelling == Spelling::Unicode && node.operands().len() >= 2;
    let notation = NodeKind::Comparison(Comparison::parse(old)?).notation()?;
    let of_formulas = notation.accepted.first().filter(|_| is_equivalence);
    Some(of_formulas.map_or(notation.symbol(spelling), |symbol| symbol))
}

/// A word needs spaces where a sign did not, and `¬` stands next to its operand.
fn spaced(text: &str, kind: NodeKind, mut range: Range<usize>, new: &str) -> TextEdit {
    let (before, after) = (&text[..range.start], &text[range.end..]);
    let is_big = matches!(kind, NodeKind::Big(_));
    let is_prefix = is_big || matches!(kind, NodeKind::Prefix(_) | NodeKind::NotCondition);
    let operand = after.trim_start_matches([' ', '\t']);
    let is_negation = matches!(kind, NodeKind::Prefix(Prefix::Not) | NodeKind::NotCondition);
    if is_negation && !new.is_ascii() && !operand.starts_with(['/', '\r', '\n']) {
        range.end += after.len() - operand.len();
    }
    let is_tight = |c: char| c.is_whitespace() || is_prefix && "(!~∼".contains(c);
    let pads_before = new.is_ascii() && !before.ends_with(is_tight);
    let is_closure = kind == NodeKind::Prefix(Prefix::Closure);
    let pads_after =
        new.is_ascii() && !is_big && !is_closure && !after.starts_with(char::is_whitespace);
    let space = |is_needed| if is_needed { " " } else { "" };
    let text = [space(pads_before), new, space(pads_after)].concat();
    TextEdit { range, text }
}
