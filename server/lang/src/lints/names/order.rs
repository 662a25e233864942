//! Ranks that are written as words in quotes, and so are ordered by the alphabet.

use itertools::Itertools;

use super::NameWalk;
use super::origins::Origin;
use super::population::Population;
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::elaborate::Element;
use crate::program::Node;
use crate::syntax::NodeKind;

/// Whether a symbol has no declaration to order it, and was not chosen for how it sorts, as `"L2"` or `"b"` was.
fn is_plain_word(element: &Element) -> bool {
    matches!(element, Element::Symbol(it) if !it.is_declared()
        && it.name.chars().count() > 1
        && !it.name.contains(char::is_numeric))
}

impl<'a> NameWalk<'a> {
    /// Warns where `<` or a similar test orders words by the alphabet. `a < b` often only serves to visit
    /// each pair once, and any order does that. So the warning is only for labels such as the layer in `(web,
    /// "ui")`: words that stand in written tuples and index no port.
    pub(super) fn check_order(&mut self, site: Node<'a>, sides: [&[Origin<'a>]; 2]) {
        let bound = sides.into_iter().flatten().filter(|it| it.is_bound);
        let in_table =
            |(node, _): &(Node, _)| node.parent().is_some_and(|it| it.kind() == NodeKind::Tuple);
        let labels = bound.filter_map(Origin::written).filter(in_table);
        let labels = Vec::from_iter(labels.unique_by(|(_, label)| *label));
        let ports = self.with_ports(Population::default());
        let is_suspect =
            |(_, label): &&(Node, &Element)| is_plain_word(label) && !ports.contains(label);
        if let Some(&(node, _)) = labels.iter().find(is_suspect).filter(|_| labels.len() > 1) {
            let order = labels.iter().map(|(_, label)| label).sorted().join(" < ");
            let message = format!(
                "symbols in quotes are ordered by the alphabet, so `{}`; write numbers, or declare the symbols in a `set` in their order",
                excerpt(&order)
            );
            let warning = Diagnostic::warning(Code::AlphabeticalOrder, node.range(), message);
            self.warn(node, site, warning, None);
        }
    }
}
