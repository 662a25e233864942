//! Binders over subsets, without writing out more of the subsets than needed.

use std::ops::RangeInclusive;

use fpcl_core::Formula;

use super::binders::{Bind, GO_ON};
use super::expand::{Expand, OPERATOR_STEPS};
use super::interpreter::{Client, Frame, Interpreter, Local, View};
use super::term::{Quantifier, TermId};
use super::{Element, Halt, Value};
use crate::limits;
use crate::syntax::{Binding, Comparison, Id, Index, Join, NodeKind, Tree};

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

impl Interpreter<'_> {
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
        let mut condition = tree.binder(binder).condition?;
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

    /// Expands a big `or` that ends in `S subset X] +[x in S] F`, where `F` does not mention `S`, without
    /// visiting the subsets of a large `X`. `None` for any other term.
    pub(super) fn over_any_subset(
        &mut self,
        frame: Frame,
        view: &View,
    ) -> Result<Option<Formula>, Halt> {
        let View::Big(Quantifier::Join(Join::Or), [outer @ .., last], sum) = *view else {
            return Ok(None);
        };
        let (subset, mut operands) = (frame.tree().binder(*last), Vec::new());
        if !subset.is_subsets
            || subset.condition.is_some()
            || subset.variables.len() > 1
            || !self.sums_last_variable(frame, outer, *last, sum)?
        {
            return Ok(None);
        }
        let _ = self.for_each_binding(frame, outer, &mut |this| {
            let set = this.set(frame, subset.set)?;
            let is_small = set.len() <= WRITTEN_OUT;
            let mut visit = |this: &mut Self| {
                let sum = this.formula(frame, sum)?;
                operands.push(if is_small {
                    sum
                } else {
                    this.some_of(sum.operands().to_vec())?
                });
                GO_ON
            };
            match is_small {
                true => this.for_each_binding(frame, &[*last], &mut visit),
                false => this.replay(vec![[Local::Value(Value::Set(set))].into()], &mut visit),
            }
        })?;
        self.spend(OPERATOR_STEPS)?;
        Ok(Some(Formula::or(operands)))
    }

    fn sums_last_variable(
        &mut self,
        frame: Frame,
        outer: &[Id],
        last: Id,
        sum: TermId,
    ) -> Result<bool, Halt> {
        let binders = [outer, &[last]].concat();
        self.by_name(|this| {
            this.with_variables(
                frame,
                &binders,
                |_, _| Ok(()),
                |_, _, ()| Ok(()),
                |this| this.is_sum_over(frame, sum, this.locals.len() - 1),
            )
        })
    }

    /// Whether a term is `+[x in S] F`, itself or through definitions, and nothing else in it mentions the
    /// variable `S`, which is the local at this place.
    fn is_sum_over(&mut self, frame: Frame, term: TermId, set: usize) -> Result<bool, Halt> {
        let (tree, slot) = (frame.tree(), (set - frame.base) as u32);
        let is_set = |it: &&crate::syntax::NodeData| matches!(it.binding, Binding::Local { slot: used, .. } if used == slot);
        if tree
            .descendants(frame.term(term).source)
            .filter(is_set)
            .count()
            != 1
        {
            return Ok(false);
        }
        self.open(frame, term, |this, view| match view {
            View::Call(_, inner, body) => match (inner.base..this.locals.len())
                .find(|&it| this.locals[it] == this.locals[set])
            {
                Some(parameter) => this.is_sum_over(inner, body, parameter),
                None => Ok(false),
            },
            View::Big(Quantifier::Join(Join::Coalesce), &[element], _) => {
                let element = tree.binder(element);
                let is_plain = !element.is_subsets && element.condition.is_none();
                Ok(is_plain && matches!(tree.index(element.set), Index::Local(it) if it == slot))
            }
            _ => Ok(false),
        })
    }

    /// The `or` of the `+` of every non-empty choice among some formulas.
    fn some_of(&mut self, parts: Vec<Formula>) -> Result<Formula, Halt> {
        if parts.iter().all(Formula::is_interaction) {
            return Ok(Formula::any(parts));
        }
        self.spend(2 * OPERATOR_STEPS * parts.len())?;
        let with_one_more = |earlier: Formula, next: Formula| {
            let both = Formula::coalesce(vec![earlier.clone(), next.clone()]);
            Formula::or(vec![earlier, next, both])
        };
        Ok(Formula::or(Vec::from_iter(
            parts.into_iter().reduce(with_one_more),
        )))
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
