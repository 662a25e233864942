//! The state of one argument as it goes down a formula.

use rustc_hash::FxHashSet;

use super::{Fact, FactKind, Reason, Selection};
use crate::meter::{Meter, Stop, Work};
use crate::sets::{Rows, Set, SetAlgebra};
use crate::solver::{Prop, Solver};
use crate::{Configuration, Degree, Formula, Op};

const MAX_FACTS: usize = 256;
const MAX_WITHIN: usize = 16;
/// One search may take so many steps, after which a coarser fact stands in for its result.
const SEARCH_STEPS: u64 = 1 << 23;
/// Nested coalescings are taken as one up to this depth, and this many operands.
const MAX_NESTING: usize = 8;
const MAX_OPERANDS: usize = 1 << 12;

/// From below, a formula is shown to reach the floor. From above, it is shown to stay at or below the ceiling.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Estimate {
    FromBelow,
    FromAbove,
}

/// What is to be shown of a formula and a set.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    Holds,
    HoldsOnSomePart,
    Fails,
    FailsOnEveryPart,
}

/// An operand of a coalescing, with the coalescings between the two, outermost first.
pub(super) struct Operand {
    pub(super) formula: Formula,
    between: Vec<Formula>,
}

pub(super) struct Walk<'c, 'm> {
    pub(super) configuration: &'c Configuration,
    pub(super) meter: &'m Meter<'m>,
    pub(super) solver: Solver<'m, Rows<'m>>,
    /// A solver for the same interactions in which the limiting literal is false.
    weaker: Option<Solver<'m, Rows<'m>>>,
    pub(super) limited_role: Option<Formula>,
    pub(super) is_cut: bool,
    /// The formulas that lead from the whole one to the one in hand.
    path: Vec<Formula>,
    visited: FxHashSet<(Goal, Formula, Set)>,
    facts: Vec<Fact>,
}

impl<'c, 'm> Walk<'c, 'm> {
    pub(super) fn new(
        configuration: &'c Configuration,
        rows: Rows<'m>,
        weaker: Option<Rows<'m>>,
    ) -> Self {
        Self {
            configuration,
            meter: rows.meter(),
            solver: Solver::new(rows, Set::FULL),
            weaker: weaker.map(|rows| Solver::new(rows, Set::FULL)),
            limited_role: None,
            is_cut: false,
            path: Vec::new(),
            visited: FxHashSet::default(),
            facts: Vec::new(),
        }
    }

    pub(super) fn reason(
        &mut self,
        estimate: Estimate,
        formula: &Formula,
        floor: Degree,
    ) -> Work<Reason> {
        let goal = match estimate {
            Estimate::FromBelow => Goal::Holds,
            Estimate::FromAbove => Goal::Fails,
        };
        self.show(goal, formula, Set::FULL)?;
        // A part that is `true` gives no fact, so a formula of only such parts needs one for the whole.
        if self.facts.is_empty() && estimate == Estimate::FromBelow {
            self.state(FactKind::Plays, formula, Set::FULL)?;
        }
        Ok(Reason {
            floor,
            facts: std::mem::take(&mut self.facts),
            is_cut: self.is_cut,
        })
    }

    /// Adds the facts behind a goal, which must be true.
    pub(super) fn show(&mut self, goal: Goal, formula: &Formula, set: Set) -> Work<()> {
        if self.is_full() || !self.visited.insert((goal, formula.clone(), set)) {
            return Ok(());
        }
        let meter = self.meter;
        meter.spend(1 + formula.operands().len())?;
        meter.reserve(48)?;
        self.path.push(formula.clone());
        meter.descend(|| match goal {
            Goal::Holds => self.holds(formula, set),
            Goal::HoldsOnSomePart => self.holds_on_some_part(formula, set),
            Goal::Fails => self.fails(formula, set),
            Goal::FailsOnEveryPart => self.fails_on_every_part(formula, set),
        })?;
        self.path.pop();
        Ok(())
    }

    pub(super) fn show_operand(&mut self, goal: Goal, operand: &Operand, set: Set) -> Work<()> {
        let depth = self.path.len();
        self.path.extend_from_slice(&operand.between);
        self.show(goal, &operand.formula, set)?;
        self.path.truncate(depth);
        Ok(())
    }

    fn is_full(&mut self) -> bool {
        let is_full = self.facts.len() >= MAX_FACTS;
        self.is_cut |= is_full;
        is_full
    }

    /// Whether the formula in hand is the whole one.
    pub(super) fn is_at_top(&self) -> bool {
        self.path.len() == 1
    }

    /// Adds a fact about the formula in hand, or about one of its operands.
    pub(super) fn state(&mut self, kind: FactKind, part: &Formula, set: Set) -> Work<()> {
        if self.is_full() {
            return Ok(());
        }
        let interactions = self.selection(set);
        self.meter.reserve(2 * size_of_val(&*interactions.0))?;
        let is_same = |fact: &Fact| {
            fact.part == *part && fact.kind == kind && fact.interactions == interactions
        };
        if !self.facts.iter().any(is_same) {
            let around = self.path.iter().rev().filter(|&outer| outer != part);
            self.facts.push(Fact {
                kind,
                part: part.clone(),
                within: around.take(MAX_WITHIN).cloned().collect(),
                interactions,
            });
        }
        Ok(())
    }

    pub(super) fn selection(&self, set: Set) -> Selection {
        Selection(self.solver.sets.bits(set))
    }

    /// The proposition that the formula reaches the floor, or from above that it exceeds the ceiling.
    pub(super) fn prop(&mut self, estimate: Estimate, formula: &Formula) -> Work<Prop> {
        self.solver.lower(formula, estimate == Estimate::FromAbove)
    }

    pub(super) fn props(&mut self, estimate: Estimate, operands: &[Operand]) -> Work<Vec<Prop>> {
        let props = operands
            .iter()
            .map(|operand| self.prop(estimate, &operand.formula));
        props.collect()
    }

    /// The interactions of which [`Self::prop`] is true, for an interaction formula.
    pub(super) fn points(&mut self, estimate: Estimate, formula: &Formula) -> Work<Set> {
        self.solver
            .interaction(formula, estimate == Estimate::FromAbove)
    }

    /// Whether the formula holds on the set, or from above whether it fails.
    pub(super) fn is(&mut self, estimate: Estimate, formula: &Formula, set: Set) -> Work<bool> {
        let prop = self.prop(estimate, formula)?;
        Ok(self.solver.settle(prop, set)? == (estimate == Estimate::FromBelow))
    }

    /// Whether the formula's closure holds on the set, or from above whether it fails.
    pub(super) fn is_closure(
        &mut self,
        estimate: Estimate,
        formula: &Formula,
        set: Set,
    ) -> Work<bool> {
        self.is(estimate, &Formula::closure(formula.clone()), set)
    }

    /// Whether a formula that holds on the set needs the limiting literal for that.
    pub(super) fn is_limited(&mut self, formula: &Formula, set: Set) -> Work<bool> {
        let Some(weaker) = &mut self.weaker else {
            return Ok(false);
        };
        let set = weaker.sets.import(&self.solver.sets, set)?;
        let prop = weaker.prop(formula)?;
        Ok(!weaker.settle(prop, set)?)
    }

    /// Runs a search that may be far harder than the value was, and gives `None` if it takes too long.
    pub(super) fn search<T>(
        &mut self,
        work: impl FnOnce(&mut Solver<'m, Rows<'m>>) -> Work<Option<T>>,
    ) -> Work<Option<T>> {
        match self.meter.turn(SEARCH_STEPS, || work(&mut self.solver)) {
            Err(Stop::Turn | Stop::TooLarge) => Ok(None),
            result => result,
        }
    }
}

/// The operands of a coalescing. Those that are coalescings are taken apart, as the solver does.
pub(super) fn flat_operands(coalescing: &Formula) -> Vec<Operand> {
    fn collect(coalescing: &Formula, between: &mut Vec<Formula>, operands: &mut Vec<Operand>) {
        for operand in coalescing.operands() {
            let has_room = between.len() < MAX_NESTING && operands.len() < MAX_OPERANDS;
            if operand.op() == Op::Coalesce && has_room {
                between.push(operand.clone());
                collect(operand, between, operands);
                between.pop();
            } else {
                let (formula, between) = (operand.clone(), between.clone());
                operands.push(Operand { formula, between });
            }
        }
    }
    let mut operands = Vec::new();
    collect(coalescing, &mut Vec::new(), &mut operands);
    operands
}
