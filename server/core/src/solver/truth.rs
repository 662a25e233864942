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

impl<'m> Solver<'m, Rows<'m>> {
    /// Evaluates a proposition on a non-empty set of interactions: directly, by its family of cells or by
    /// learning clauses, whichever ends first.
    pub(crate) fn settle(&mut self, prop: Prop, set: Set) -> Work<bool> {
        let meter = self.meter;
        let mut view = View::new(set);
        let mut failures = [None; 3];
        for steps in SCHEDULE.turns() {
            for (method, failure) in failures.iter_mut().enumerate() {
                if failure.is_some() {
                    continue;
                }
                let turns = |count| steps.saturating_mul(count);
                let answer = match method {
                    0 => meter.turn(turns(SCHEDULE.direct_value_turns), || {
                        self.holds(prop, &mut view)
                    }),
                    1 => meter.turn(steps, || self.family_contains(prop, set)),
                    _ => meter.turn(turns(SCHEDULE.learning_value_turns), || {
                        self.holds_by_learning(prop, set)
                    }),
                };
                match answer {
                    Err(Stop::Turn) => {}
                    Err(stop @ (Stop::Memory | Stop::TooLarge)) => *failure = Some(stop),
                    answer => return answer,
                }
            }
            if let [Some(_), Some(stop), Some(_)] = failures {
                return Err(stop);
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
