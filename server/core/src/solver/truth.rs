//! Whether a proposition holds of one given set.

use rustc_hash::FxHashMap;

use super::prop::PropKind;
use super::{Prop, Solver};
use crate::meter::{Stop, Work};
use crate::schedule::SCHEDULE;
use crate::sets::{Rows, Set, Sets};

/// A non-empty set, and the propositions that were evaluated on it so far.
pub(super) struct View {
    pub(super) set: Set,
    values: FxHashMap<Prop, bool>,
}

impl View {
    pub(super) fn new(set: Set) -> Self {
        let values = FxHashMap::default();
        Self { set, values }
    }
}

/// A complete method for evaluating a proposition on some interactions.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Evaluator {
    Direct,
    /// It builds the family of all sets of cells that satisfy the proposition.
    Family,
    Learning,
}

impl Evaluator {
    pub(crate) const ALL: [Self; 3] = [Self::Direct, Self::Family, Self::Learning];
}

impl<'m> Solver<'m, Rows<'m>> {
    /// Evaluates a proposition on a non-empty set of interactions.
    pub(crate) fn settle(&mut self, prop: Prop, set: Set) -> Work<bool> {
        self.settle_by(&Evaluator::ALL, prop, set)
    }

    /// The evaluators take turns, and the first to finish gives the answer.
    pub(crate) fn settle_by(
        &mut self,
        evaluators: &[Evaluator],
        prop: Prop,
        set: Set,
    ) -> Work<bool> {
        let (meter, mut view) = (self.meter, View::new(set));
        let mut failures = [None; Evaluator::ALL.len()];
        for steps in SCHEDULE.turns() {
            for &evaluator in evaluators {
                let failure = &mut failures[evaluator as usize];
                let turns = |count| steps.saturating_mul(count);
                let answer = match evaluator {
                    _ if failure.is_some() => continue,
                    Evaluator::Direct => meter.turn(turns(SCHEDULE.direct_value_turns), || {
                        self.holds(prop, &mut view)
                    }),
                    Evaluator::Family => meter.turn(steps, || self.family_contains(prop, set)),
                    Evaluator::Learning => meter.turn(turns(SCHEDULE.learning_value_turns), || {
                        self.holds_by_learning(prop, set)
                    }),
                };
                match answer {
                    Err(Stop::Turn) => {}
                    Err(stop @ (Stop::Memory | Stop::TooLarge)) => *failure = Some(stop),
                    answer => return answer,
                }
            }
            if failures.iter().flatten().count() == evaluators.len() {
                return Err(failures[Evaluator::Family as usize].unwrap_or(Stop::Memory));
            }
        }
        Err(Stop::Budget)
    }
}

impl<'m, S: Sets<'m>> Solver<'m, S> {
    pub(super) fn holds(&mut self, prop: Prop, view: &mut View) -> Work<bool> {
        let meter = self.meter;
        meter.spend(1)?;
        let value = match view.values.get(&prop.positive()) {
            Some(&value) => value,
            None => {
                let value = meter.descend(|| self.shape_holds(self.props.shape(prop), view))?;
                view.values.insert(prop.positive(), value);
                value
            }
        };
        Ok(value != prop.is_negated())
    }

    fn shape_holds(&mut self, shape: PropKind, view: &mut View) -> Work<bool> {
        match shape {
            PropKind::Meets(set) => self.sets.meets(view.set, set),
            PropKind::And(operands) => {
                for &operand in operands.iter() {
                    if !self.holds(operand, view)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            PropKind::Coalesce(operands) => Ok(self.cover(&operands, view.set)?.is_some()),
            PropKind::Closure(operand) => Ok(self.search_within(operand, view.set)?.is_some()),
            PropKind::Aggregate(aggregate, operands) => Ok(aggregate
                .support(&self.each_holds(&operands, view)?)
                .is_some()),
        }
    }

    pub(super) fn each_holds(&mut self, props: &[Prop], view: &mut View) -> Work<Vec<bool>> {
        props.iter().map(|&prop| self.holds(prop, view)).collect()
    }
}
