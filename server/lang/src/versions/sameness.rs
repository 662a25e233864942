//! Recognises a formula that a change has not touched, from its words and the meanings of its names.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ports::Ports;
use super::{NEW, OLD};
use crate::base::deeper;
use crate::elaborate::{Element, Meaning, Set, Unit, Value};
use crate::program::Node;
use crate::syntax::{Comparison, Id, NodeKind, tokens};

/// What has been found of pairs of an old and a new definition or set, by their addresses.
#[derive(Default)]
pub(super) struct Sameness(FxHashMap<[usize; 2], Option<Order>>);

/// The order of elements is all that may differ between two things that are alike. It matters only
/// where a condition compares symbols by it.
#[derive(Clone, Copy, Default)]
struct Order {
    may_differ: bool,
    may_matter: bool,
}

impl Sameness {
    pub(super) fn holds(&mut self, ports: &Ports, [old, new]: [Node<'_>; 2]) -> bool {
        let units = old.statement.unit().zip(new.statement.unit());
        let order = units.and_then(|it| self.nodes(ports, [it.0, it.1], [old.id, new.id]));
        order.is_some_and(|it| !(it.may_differ && it.may_matter))
    }

    /// `None` unless the two are alike.
    fn nodes(&mut self, ports: &Ports, units: [&Unit; 2], ids: [Id; 2]) -> Option<Order> {
        let [old, new] = [OLD, NEW].map(|it| units[it].tree.source(ids[it]));
        let words = |text| tokens(text).map(|(_, word)| word);
        let has_same_words = old == new || words(old).eq(words(new));
        let has_same_scope = || ports.scope(OLD, units[OLD]) == ports.scope(NEW, units[NEW]);
        if !has_same_words || units[OLD].tree.uses_only && !has_same_scope() {
            return None;
        }
        let orders = |kind| {
            let is_equation = |it| matches!(it, Comparison::Equal | Comparison::NotEqual);
            matches!(kind, NodeKind::Comparison(it) if !is_equation(it))
        };
        let mut order = Order {
            may_differ: false,
            may_matter: (units[OLD].tree.descendants(ids[OLD])).any(|it| orders(it.kind)),
        };
        let [old, new] = [OLD, NEW].map(|it| units[it].tree.subtree(ids[it]));
        for (old, new) in old.zip(new) {
            let inner = match (units[OLD].meaning(old), units[NEW].meaning(new)) {
                (None, None) => continue,
                (old, new) => self.meanings(ports, old?, new?)?,
            };
            order.may_differ |= inner.may_differ;
            order.may_matter |= inner.may_matter;
        }
        Some(order)
    }

    fn meanings(&mut self, ports: &Ports, old: &Meaning, new: &Meaning) -> Option<Order> {
        match (old, new) {
            (Meaning::Ports(old), Meaning::Ports(new)) => {
                ports.are_namesakes(old, new).then(Order::default)
            }
            (Meaning::Value(Value::Element(old)), Meaning::Value(Value::Element(new))) => {
                alike(old == new, || old.literal() == new.literal())
            }
            (Meaning::Value(Value::Set(old)), Meaning::Value(Value::Set(new))) => {
                let texts =
                    |set: &Set| FxHashSet::from_iter(set.iter().map(|it| Element::literal(&it)));
                self.once([old, new], |_| {
                    alike(old == new, || texts(old) == texts(new))
                })
            }
            (Meaning::Definition(old), Meaning::Definition(new)) => self.once([old, new], |this| {
                // The whole statements are compared, since the order of the parameters counts too.
                let units = [&*old.unit, &*new.unit];
                let roots = units.map(|it| it.tree.nodes.len() - 1);
                deeper(|| this.nodes(ports, units, roots))
            }),
            _ => None,
        }
    }

    fn once<T>(
        &mut self,
        things: [&Arc<T>; 2],
        compare: impl FnOnce(&mut Self) -> Option<Order>,
    ) -> Option<Order> {
        let key = things.map(|it| Arc::as_ptr(it).addr());
        if let Some(&known) = self.0.get(&key) {
            return known;
        }
        let order = compare(self);
        self.0.insert(key, order);
        order
    }
}

fn alike(is_equal: bool, has_same_texts: impl FnOnce() -> bool) -> Option<Order> {
    (is_equal || has_same_texts()).then_some(Order {
        may_differ: !is_equal,
        may_matter: false,
    })
}
