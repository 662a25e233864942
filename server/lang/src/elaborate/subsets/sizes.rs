//! Which sizes a binder's condition allows a subset to have, however the condition is spelt.
//!
//! A comparison is *blind* if it cannot tell two subsets of one size apart. It is then enough to evaluate
//! it on one subset of each size.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::elaborate::interpreter::{Client, Frame, Interpreter, Local};
use crate::elaborate::{Halt, Set, Value};
use crate::syntax::{Binder, Id, Index, IndexOperator};

pub(super) struct AllowedSizes {
    /// The number of elements to choose from.
    pub(super) count: usize,
    /// The sizes that may meet the condition, in order. It is false of every subset of another
    /// size.
    pub(super) runs: Vec<RangeInclusive<usize>>,
    /// Whether the condition is true of every subset that has one of those sizes.
    pub(super) is_exact: bool,
}

impl AllowedSizes {
    /// Whether more than `limit` subsets have one of the sizes.
    pub(super) fn exceed(&self, limit: u64) -> bool {
        let of_size = |size: usize| {
            let mut factors = 0..size.min(self.count - size) as u64;
            factors.try_fold(1, |total: u64, it| {
                let total = total.checked_mul(self.count as u64 - it)? / (it + 1);
                (total <= limit).then_some(total)
            })
        };
        let mut each = self.runs.iter().cloned().flatten().map(of_size);
        let add = |total: u64, more: Option<u64>| Some(total + more?).filter(|&it| it <= limit);
        each.try_fold(0, add).is_none()
    }
}

/// The subset that a condition speaks of.
struct Subset {
    slot: usize,
    whole: Arc<Set>,
    /// The comparisons in the condition that are blind, in order.
    blind: Vec<Id>,
}

impl Interpreter<'_> {
    pub(super) fn sizes(
        &mut self,
        frame: Frame,
        binder: Binder,
        whole: &Arc<Set>,
    ) -> Result<AllowedSizes, Halt> {
        let count = whole.len();
        let mut sizes = AllowedSizes {
            count,
            runs: Vec::from_iter((count > 0).then_some(1..=count)),
            is_exact: true,
        };
        let Some(condition) = binder.condition else {
            return Ok(sizes);
        };
        let mut subset = Subset {
            slot: frame.tree().slot(binder.pattern).ok_or(Halt::Broken)?,
            whole: Arc::clone(whole),
            blind: Vec::new(),
        };
        // A set builder in the condition expects its variables after the subset.
        self.with_subset(whole.first(count), |this| {
            this.find_blind(frame, condition, &mut subset)
        })?;
        subset.blind.sort_unstable();
        sizes.runs.clear();
        for size in 1..=count {
            let answer = self.with_subset(whole.first(size), |this| {
                this.by_size(frame, condition, &subset.blind)
            });
            // If the condition has an error, the visit to a subset of this size reports it.
            let answer = Halt::tolerated(answer)?.flatten();
            sizes.is_exact &= answer.is_some();
            match sizes.runs.last_mut() {
                _ if answer == Some(false) => {}
                Some(run) if run.end() + 1 == size => *run = *run.start()..=size,
                _ => sizes.runs.push(size..=size),
            }
        }
        Ok(sizes)
    }

    /// Runs `work` with a subset as the value of the binder.
    fn with_subset<T>(&mut self, subset: Set, work: impl FnOnce(&mut Self) -> T) -> T {
        let base = self.locals.len();
        self.locals.push(Local::Value(Value::set(subset)));
        let result = work(self);
        self.locals.truncate(base);
        result
    }

    /// The value of a condition on all subsets of the size in hand, if its blind comparisons settle that.
    fn by_size(&mut self, frame: Frame, id: Id, blind: &[Id]) -> Result<Option<bool>, Halt> {
        self.nested(frame, id, |this| {
            let ([left, right], settling) = match frame.tree().index(id) {
                Index::Unless(inner) => {
                    return Ok(this.by_size(frame, inner, blind)?.map(|it| !it));
                }
                Index::Both(operands) => (operands, Some(false)),
                Index::Either(operands) => (operands, Some(true)),
                _ if blind.binary_search(&id).is_ok() => {
                    return this.condition(frame, id).map(Some);
                }
                _ => return Ok(None),
            };
            let left = this.by_size(frame, left, blind)?;
            if left == settling {
                return Ok(left);
            }
            let right = this.by_size(frame, right, blind)?;
            Ok(right.filter(|_| right == settling || left.is_some()))
        })
    }

    fn find_blind(&mut self, frame: Frame, id: Id, subset: &mut Subset) -> Result<(), Halt> {
        self.nested(frame, id, |this| {
            let is_blind = match frame.tree().index(id) {
                Index::Unless(inner) => return this.find_blind(frame, inner, subset),
                Index::Both(operands) | Index::Either(operands) => {
                    let mut operands = operands.into_iter();
                    return operands.try_for_each(|it| this.find_blind(frame, it, subset));
                }
                _ if !subset.is_in(frame, id) => true,
                Index::Membership([element, set]) => {
                    !subset.is_in(frame, set) && this.is_blind(frame, element, subset)?
                }
                Index::Comparison(_, [left, right]) => {
                    this.is_blind(frame, left, subset)? && this.is_blind(frame, right, subset)?
                }
                _ => false,
            };
            subset.blind.extend(is_blind.then_some(id));
            Ok(())
        })
    }

    /// Whether an index or a set treats all elements of the whole alike, apart from being in the subset.
    fn is_blind(&mut self, frame: Frame, id: Id, subset: &Subset) -> Result<bool, Halt> {
        if !subset.is_in(frame, id) {
            let Some(Value::Set(set)) = Halt::tolerated(self.value(frame, id))? else {
                return Ok(true);
            };
            self.spend(subset.whole.len())?;
            let shared = subset.whole.iter().filter(|it| set.contains(it)).count();
            return Ok(shared == 0 || shared == subset.whole.len());
        }
        self.nested(frame, id, |this| match frame.tree().index(id) {
            Index::Local(_) => Ok(true),
            Index::Negative(operand) | Index::Size(operand) => {
                this.is_blind(frame, operand, subset)
            }
            Index::Operation(operator, [left, right]) if operator != IndexOperator::Range => {
                Ok(this.is_blind(frame, left, subset)? && this.is_blind(frame, right, subset)?)
            }
            _ => Ok(false),
        })
    }
}

impl Subset {
    fn is_in(&self, frame: Frame, id: Id) -> bool {
        frame.unit.terms().free(id) >> self.slot.min(63) & 1 == 1
    }
}
