//! Ranks that are written as words in quotes, and so are ordered by the alphabet.

use itertools::Itertools;

use super::NameWalk;
use super::column::Written;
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
    pub(super) fn check_order<'w>(
        &mut self,
        site: Node<'a>,
        compared: impl Iterator<Item = &'w Written<'a>>,
    ) where
        'a: 'w,
    {
        let is_in_table = |it: &Written| {
            it.node
                .parent()
                .is_some_and(|it| it.kind() == NodeKind::Tuple)
        };
        let labels = compared.filter(|it| it.is_bound && is_in_table(it));
        let (labels, ports) = (
            Vec::from_iter(labels.unique_by(|it| &it.element)),
            self.ports(),
        );
        let suspect =
            (labels.iter()).find(|it| is_plain_word(&it.element) && !ports.contains(&it.element));
        if let Some(&&Written { node, .. }) = suspect.filter(|_| labels.len() > 1) {
            let order = labels.iter().map(|it| &it.element).sorted().join(" < ");
            let message = format!(
                "symbols in quotes are ordered by the alphabet, so `{}`; write numbers, or declare the symbols in a `set` in their order",
                excerpt(&order)
            );
            let warning = Diagnostic::warning(Code::AlphabeticalOrder, node.range(), message);
            self.warn(node, site, warning, None);
        }
    }
}
