//! What the cases of a property have covered, so that a test can fail when they miss something.

use std::collections::{BTreeMap, BTreeSet};

use crate::coverage::Mark;
use crate::formula::subformulas;
use crate::{Aggregate, Formula, Op};

/// Every kind of node that a formula can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Operator {
    Constant,
    Port,
    Only,
    Complement,
    Any,
    /// An `&`, which is an `and` of interaction formulas.
    All,
    Not,
    Closure,
    And,
    Or,
    Coalesce,
    Count,
    Path,
    Cycle,
}

use Operator::*;

impl Operator {
    pub(super) const ALL: [Self; 14] = [
        Constant, Port, Only, Complement, Any, All, Not, Closure, And, Or, Coalesce, Count, Path,
        Cycle,
    ];

    pub(super) fn of(formula: &Formula) -> Self {
        match (formula.op(), formula.as_aggregate().map(|it| &**it)) {
            (_, Some(Aggregate::AtLeast(_))) => Count,
            (_, Some(Aggregate::Path(..))) => Path,
            (Op::Aggregate, _) => Cycle,
            (Op::True | Op::False, _) => Constant,
            (Op::Port(_), _) => Port,
            (Op::Complement, _) => Complement,
            (Op::Any, _) => Any,
            (Op::And, _) if formula.as_only().is_some() => Only,
            (Op::And, _) if formula.is_interaction() => All,
            (Op::And, _) => And,
            (Op::Not, _) => Not,
            (Op::Closure, _) => Closure,
            (Op::Or, _) => Or,
            (Op::Coalesce, _) => Coalesce,
        }
    }

    /// The operators that its operands may have.
    pub(super) fn below(self) -> &'static [Self] {
        match self {
            Constant | Port | Only => &[],
            Complement | Any | All => &Self::ALL[..=All as usize],
            _ => &Self::ALL,
        }
    }
}

/// The pairs of an operator and that of one of its operands.
#[derive(Default)]
pub(super) struct Pairs(BTreeSet<[Operator; 2]>);

impl Pairs {
    pub(super) fn add(&mut self, formulas: &[&Formula]) {
        for outer in subformulas(formulas) {
            let inner = outer.constituents().iter();
            (self.0).extend(inner.map(|inner| [outer, inner].map(Operator::of)));
        }
    }

    #[track_caller]
    pub(super) fn assert_complete(&self) {
        let pairs = |outer: Operator| outer.below().iter().map(move |&inner| [outer, inner]);
        let all = Operator::ALL.into_iter().flat_map(pairs);
        let missing = Vec::from_iter(all.filter(|it| !self.0.contains(it)));
        assert!(missing.is_empty(), "never drawn: {missing:?}");
    }
}

/// For each mark, the numbers of cases that reached it and in which the relation failed or held.
#[derive(Debug, Default)]
pub(super) struct Reached(BTreeMap<Mark, [usize; 2]>);

impl Reached {
    /// Counts the marks since the last call for one case, and tells which they were.
    pub(super) fn count(&mut self, holds: bool) -> BTreeSet<Mark> {
        let marks = Mark::take();
        for &mark in &marks {
            self.0.entry(mark).or_default()[usize::from(holds)] += 1;
        }
        marks
    }

    /// Each mark must have been reached by so many relations that fail, and by as many that hold.
    #[track_caller]
    pub(super) fn assert_each(&self, marks: &[Mark], fewest: usize) {
        for mark in marks {
            let counts = self.0.get(mark).copied().unwrap_or_default();
            assert!(
                counts.iter().all(|&it| it >= fewest),
                "{mark:?} in {self:?}"
            );
        }
    }
}
