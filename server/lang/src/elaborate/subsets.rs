//! Binders over subsets, without writing out more of the subsets than needed.

use std::ops::{ControlFlow, RangeInclusive};

use fpcl_core::Formula;

use super::{Element, Expander, Frame, Halt, Meaning, Unit, Value};
use crate::limits;
use crate::syntax::{Binding, Comparison, Id, NodeKind, Operator, Tree};

/// Up to this many elements, every subset is written out. The paper's construction and explanations
/// then show the terms that the user wrote.
const WRITTEN_OUT: usize = 4;

/// The subsets of some sizes, in the order of the binary numbers that have their bits.
pub(super) struct Subsets {
    count: usize,
    sizes: RangeInclusive<usize>,
    /// The places of the last subset's elements, highest first.
    places: Vec<usize>,
}

impl Subsets {
    pub(super) fn next(&mut self) -> Option<&[usize]> {
        let (fewest, most) = (*self.sizes.start(), *self.sizes.end());
        if fewest > most.min(self.count) {
            return None;
        }
        // Adds 1, or the lowest bit if there is no room for one more.
        let is_full = self.places.len() == most;
        let mut carry = self.places.last().copied().filter(|_| is_full).unwrap_or(0);
        while self.places.pop_if(|place| *place == carry).is_some() {
            carry += 1;
        }
        self.places.push(carry);
        if let Some(missing) = fewest.checked_sub(self.places.len()) {
            let mut unused = (0..)
                .filter(|place| *place != carry)
                .take(missing)
                .collect::<Vec<_>>();
            self.places.append(&mut unused);
            self.places.sort_unstable_by(|a, b| b.cmp(a));
        }
        (self.places[0] < self.count).then_some(&self.places)
    }
}

impl Expander<'_> {
    /// The subsets that a binder has to visit in a set of `count` elements.
    pub(super) fn subsets(
        &mut self,
        frame: Frame,
        binder: Id,
        count: usize,
    ) -> Result<Subsets, Halt> {
        let sizes = self.allowed_sizes(frame, binder).unwrap_or(1..=count);
        if is_too_many(count, &sizes) {
            let mut diagnostic =
                limits::InputLimit::ExpansionSteps.exceeded(frame.tree().range_of(binder));
            diagnostic.message += &format!(": a set of {count} elements has 2^{count} − 1 subsets");
            return Err(diagnostic.into());
        }
        let places = Vec::new();
        Ok(Subsets {
            count,
            sizes,
            places,
        })
    }

    /// The sizes that a condition allows which starts by comparing the subset's size with a number.
    fn allowed_sizes(&mut self, frame: Frame, binder: Id) -> Option<RangeInclusive<usize>> {
        let tree = frame.tree();
        let mut condition = *tree[binder].children.get(2)?;
        while matches!(tree[condition].kind, NodeKind::Group | NodeKind::Both) {
            condition = tree.head(condition);
        }
        let (NodeKind::Comparison(comparison), &[size, bound]) =
            (tree[condition].kind, &tree[condition].children[..])
        else {
            return None;
        };
        let subset = tree[tree.head(binder)].binding;
        if tree[size].kind != NodeKind::Size
            || tree[tree.head(size)].binding != subset
            || mentions(tree, bound, subset)
        {
            return None;
        }
        // If the bound has an error, the condition reports it.
        let Ok(Value::Element(Element::Integer(bound))) = self.value(frame, bound) else {
            return None;
        };
        let bound = usize::try_from(bound).unwrap_or(0);
        match comparison {
            Comparison::Equal => Some(bound.max(1)..=bound),
            Comparison::LessEqual => Some(1..=bound),
            Comparison::Less => Some(1..=bound.saturating_sub(1)),
            Comparison::NotEqual | Comparison::GreaterEqual | Comparison::Greater => None,
        }
    }

    /// The operands of a big `or` that ends in `S subset X] +[x in S] F`, where `F` does not mention `S`
    /// and `X` is large: one for each choice of the binders before that. `None` for any other formula.
    pub(super) fn over_any_subset(
        &mut self,
        frame: Frame,
        id: Id,
    ) -> Result<Option<Vec<Formula>>, Halt> {
        let tree = frame.tree();
        let (binders, sum) = tree.binders(id);
        let Some((&subset, outer)) = binders.split_last() else {
            return Ok(None);
        };
        let (NodeKind::Big(Operator::Or), NodeKind::Binder { subsets: true }, &[name, set]) =
            (tree[id].kind, tree[subset].kind, &tree[subset].children[..])
        else {
            return Ok(None);
        };
        if !is_sum_over(frame.unit, sum, name) {
            return Ok(None);
        }
        let mut operands = Vec::new();
        let _ = self.for_each_binding(frame, outer, &mut |this| {
            let set = this.set(frame, set)?;
            if set.len() <= WRITTEN_OUT {
                return this.for_each_binding(frame, &[subset], &mut |this| {
                    operands.push(this.formula(frame, sum)?);
                    Ok(ControlFlow::Continue(()))
                });
            }
            this.locals.push(Value::Set(set));
            let of_all = this.formula(frame, sum);
            this.locals.pop();
            operands.push(this.some_of(of_all?.operands().to_vec())?);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(Some(operands))
    }

    /// The `or` of the `+` of every non-empty choice among some formulas.
    fn some_of(&mut self, parts: Vec<Formula>) -> Result<Formula, Halt> {
        if parts.iter().all(Formula::is_interaction) {
            return Ok(Formula::any(parts));
        }
        self.spend(2 * super::expand::OPERATOR_STEPS * parts.len())?;
        let with_one_more = |earlier: Formula, next: Formula| {
            let both = Formula::coalesce(vec![earlier.clone(), next.clone()]);
            Formula::or(vec![earlier, next, both])
        };
        Ok(Formula::or(Vec::from_iter(
            parts.into_iter().reduce(with_one_more),
        )))
    }
}

/// Whether a formula is `+[x in S] F`, itself or through definitions, and nothing else in it mentions the
/// variable `S` that `name` declares.
fn is_sum_over(mut unit: &Unit, mut id: Id, mut name: Id) -> bool {
    loop {
        let tree = &*unit.tree;
        let (sum, set) = (tree.unwrapped(id), tree[name].binding);
        if tree.descendants(sum).filter(|it| it.binding == set).count() != 1 {
            return false;
        }
        let (NodeKind::Call, Some(Meaning::Template(template))) =
            (tree[sum].kind, unit.meaning(tree.head(sum)))
        else {
            return tree[sum].kind == NodeKind::Big(Operator::Coalesce)
                && matches!(*tree.binders(sum).0, [element]
                    if tree[element].kind == NodeKind::Binder { subsets: false }
                        && matches!(tree[element].children[..], [_, it] if tree[it].binding == set));
        };
        let place = (tree.arguments(sum).iter()).position(|&it| tree[it].binding == set);
        unit = &template.unit;
        let Some((place, body)) = place.zip(unit.tree.body()) else {
            return false;
        };
        (id, name) = (body, unit.tree.parameters()[place]);
    }
}

/// Whether a set has more subsets of these sizes than there are steps to visit them.
fn is_too_many(count: usize, sizes: &RangeInclusive<usize>) -> bool {
    let limit = limits::EXPANSION_STEPS;
    let of_size = |size: usize| {
        let mut factors =
            (0..size.min(count - size)).map(|it| ((count - it) as u64, it as u64 + 1));
        factors.try_fold(1, |total, (up, down)| {
            Some(total * up / down).filter(|&it| it <= limit)
        })
    };
    let mut each = (*sizes.start()..=count.min(*sizes.end())).map(of_size);
    each.try_fold(0, |total, more| {
        Some(total + more?).filter(|&it| it <= limit)
    })
    .is_none()
}

fn mentions(tree: &Tree, id: Id, local: Binding) -> bool {
    tree.descendants(id).any(|node| node.binding == local)
}
