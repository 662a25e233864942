//! Which sizes a binder's condition allows a subset to have, however the condition is spelt.
//!
//! A test is *symmetric* if it cannot tell two subsets of one size apart. It is then enough to evaluate it
//! on one subset of each size.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::elaborate::interpreter::{Client, Frame, Interpreter, Local};
use crate::elaborate::{Halt, Relation, Set, Test, Value};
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
        let condition = frame.condition(condition);
        let subset = Subset {
            slot: frame.tree().slot(binder.names).ok_or(Halt::Broken)?,
            whole: Arc::clone(whole),
        };
        let mut symmetric = FxHashSet::default();
        for test in condition.tests() {
            // The subset needs a value even for this look at the text, since the variables of a set builder
            // in the condition take the slots after it.
            let is_symmetric = |this: &mut Self| this.is_symmetric_test(frame, test, &subset);
            if self.with_subset(whole.first(count), is_symmetric)? {
                symmetric.insert(test.source);
            }
        }
        sizes.runs.clear();
        for size in 1..=count {
            let answer = self.with_subset(whole.first(size), |this| {
                condition.decide(&mut |test| match symmetric.contains(&test.source) {
                    true => this.test(frame, test).map(Some),
                    false => this.spend(1).map(|()| None),
                })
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

    fn is_symmetric_test(
        &mut self,
        frame: Frame,
        test: Test,
        subset: &Subset,
    ) -> Result<bool, Halt> {
        self.spend(1)?;
        let [left, right] = test.sides;
        Ok(match test.relation {
            _ if !subset.is_in(frame, test.source) => true,
            Relation::In => {
                !subset.is_in(frame, right) && self.is_symmetric(frame, left, subset)?
            }
            Relation::Comparison(_) => {
                self.is_symmetric(frame, left, subset)?
                    && self.is_symmetric(frame, right, subset)?
            }
            Relation::Like => false,
        })
    }

    /// Whether an index or a set cannot tell the elements of the binder's set apart, except by whether they
    /// are in the subset.
    fn is_symmetric(&mut self, frame: Frame, id: Id, subset: &Subset) -> Result<bool, Halt> {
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
                this.is_symmetric(frame, operand, subset)
            }
            Index::Operation(operator, [left, right]) if operator != IndexOperator::Range => {
                Ok(this.is_symmetric(frame, left, subset)?
                    && this.is_symmetric(frame, right, subset)?)
            }
            _ => Ok(false),
        })
    }
}

impl Subset {
    fn is_in(&self, frame: Frame, id: Id) -> bool {
        frame.unit.terms().mentions(id, self.slot)
    }
}
