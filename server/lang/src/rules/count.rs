//! The degree of a count. Where nearly all operands are 1, as in a count of calls that do not happen, it
//! visits the others and works out how many bindings there are.

use std::convert::Infallible;
use std::ops::ControlFlow::Break;
use std::rc::Rc;

use fpcl_core::Degree;
use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::{Evaluator, meet};
use super::floors::Floors;
use super::join::Question;
use super::needs::{Bound, Deviation};
use crate::base::deeper;
use crate::elaborate::lookup::{self, Guard, Plan, Planner, each};
use crate::elaborate::{
    Bind, Condition, ConditionView, Element, Frame, GO_ON, Halt, Interpreter, Local, Test, Value,
    pinned_element, stop_if,
};
use crate::syntax::Id;

impl Evaluator<'_> {
    /// Gives the degree of a count. `above_zero` is the question that finds its operands. `bounds` are the
    /// fewest of them that must hold, and the fewest that are too many.
    pub(super) fn count(
        &mut self,
        above_zero: Question,
        bounds: [Option<Bound>; 2],
    ) -> Result<Degree, Halt> {
        let [fewest, too_many] = bounds.map(|bound| {
            let Some(Bound { number, offset }) = bound else {
                return Ok::<_, Halt>(None);
            };
            let count = self.interpreter.integer(above_zero.frame, number)?;
            Ok(Some(
                usize::try_from(count.saturating_add(offset)).unwrap_or(0),
            ))
        });
        let (fewest, too_many) = (fewest?.unwrap_or(0), too_many?);
        let (mut ones, mut others) = (0, Vec::new());
        let mut note = |degree| {
            others.extend(Some(degree).filter(|&it| it != Degree::ONE && it != Degree::ZERO));
            usize::from(degree == Degree::ONE)
        };
        let below_one = Question {
            deviation: Deviation::BelowOne,
            ..above_zero
        };
        let lowest_bound = too_many.filter(|_| fewest == 0).unwrap_or(fewest);
        if !self.plan(above_zero)?.is_selective && self.plan(below_one)?.is_selective {
            let Question { frame, binders, .. } = below_one;
            ones = self
                .counts
                .bindings(&mut self.interpreter, frame, binders)?;
            let _ = self.for_each_value(below_one, &mut |_, degree| {
                ones -= 1 - note(degree);
                GO_ON
            })?;
        } else if lowest_bound < 2 || self.may_have(above_zero, lowest_bound)? {
            let _ = self.for_each_value(above_zero, &mut |_, degree| {
                ones += note(degree);
                Ok(stop_if(ones >= too_many.unwrap_or(0).max(fewest)))
            })?;
        }
        let floors = Floors::of(&others);
        let holding = |floor| ones + others.iter().filter(|&&it| it >= floor).count();
        let at_least = |count| floors.highest(|floor| Ok(holding(floor) >= count));
        let is_exceeded = too_many.map_or(Ok(Degree::ZERO), at_least)?;
        meet([at_least(fewest)?, is_exceeded.complement()])
    }
}

/// Counts bindings without visiting them all.
#[derive(Default)]
pub(super) struct Counts {
    /// For each binder's address and each thing that is counted there, the last result and the locals that it
    /// depends on.
    last: FxHashMap<(usize, Counted), (Vec<Local>, usize)>,
    /// For a binder's address, the plan that finds the elements which fail one of its
    /// [`Conjuncts::exceptions`].
    plans: FxHashMap<usize, Rc<Plan<Infallible>>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Counted {
    /// The bindings of so many binders.
    Bindings(usize),
    /// The elements that pass the binder's filters.
    Filtered,
}

/// The parts of a binder's condition, all of which must hold.
#[derive(Default)]
struct Conjuncts<'u> {
    /// An *exception* is a part such as `a != b`. The few elements that fail it can be looked up, whereas
    /// each other part is a *filter* that has to be tried on every element.
    exceptions: Vec<Condition<'u>>,
    filters: Vec<Condition<'u>>,
}

impl<'u> Conjuncts<'u> {
    fn of(condition: Condition<'u>) -> Self {
        let parts = match condition.view() {
            ConditionView::And(operands) => operands.collect(),
            _ => vec![condition],
        };
        let is_exception = |it: &Condition| can_be_looked_up(it.being(false));
        let (exceptions, filters) = parts.into_iter().partition(is_exception);
        Self {
            exceptions,
            filters,
        }
    }
}

fn can_be_looked_up(condition: Condition) -> bool {
    deeper(|| match condition.view() {
        ConditionView::And(mut operands) => operands.any(can_be_looked_up),
        ConditionView::Or(mut operands) => operands.all(can_be_looked_up),
        ConditionView::Test(test) => test.can_be_looked_up(),
    })
}

/// Whether the element on top of the locals meets all these conditions.
fn meets(interpreter: &mut Interpreter, frame: Frame, all: &[Condition]) -> Result<bool, Halt> {
    let mut test = |it: Test| interpreter.test(frame, it).map(Some);
    let fails = each(all, |it| Ok(stop_if(it.decide(&mut test)? != Some(true))));
    Ok(fails?.is_continue())
}

impl Counts {
    fn bindings(
        &mut self,
        interpreter: &mut Interpreter,
        frame: Frame,
        binders: &[Id],
    ) -> Result<usize, Halt> {
        let Some((&first, later)) = binders.split_first() else {
            return Ok(1);
        };
        let key = (frame.node_address(first), Counted::Bindings(binders.len()));
        let mentioned = mentioned(interpreter, frame, binders.iter().copied());
        self.remembered(key, mentioned, |this| {
            if later.is_empty() {
                return this.elements(interpreter, frame, first);
            }
            let start = interpreter.locals.len() - frame.base;
            let mut own_slots = start..start + frame.tree().binder(first).variables.len();
            let terms = frame.unit.terms();
            let is_used = own_slots.any(|slot| later.iter().any(|&it| terms.mentions(it, slot)));
            // If the later binders do not depend on the first, one of its bindings stands for all.
            let times = match is_used {
                true => 1,
                false => this.elements(interpreter, frame, first)?,
            };
            let mut total = 0usize;
            let _ = interpreter.for_each_binding(frame, &[first], &mut |it| {
                total = total.saturating_add(this.bindings(it, frame, later)?);
                Ok(stop_if(!is_used))
            })?;
            // The caller subtracts from this count, which would be wrong once it has saturated.
            let total = total.saturating_mul(times);
            (total < usize::MAX)
                .then_some(total)
                .ok_or(Halt::OutOfSteps)
        })
    }

    /// The number of bindings of one binder.
    fn elements(
        &mut self,
        interpreter: &mut Interpreter,
        frame: Frame,
        id: Id,
    ) -> Result<usize, Halt> {
        // The parts of a condition are tried out of their order here, so they may meet an error that an
        // earlier part prevents.
        if let Some(count) = Halt::tolerated(self.by_subtraction(interpreter, frame, id))?.flatten()
        {
            return Ok(count);
        }
        let mut count = 0;
        let _ = interpreter.for_each_binding(frame, &[id], &mut |_| {
            count += 1;
            GO_ON
        })?;
        Ok(count)
    }

    /// Counts the elements that pass a binder's filters, and subtracts those among them that fail an
    /// exception. It gives `None` where it is quicker to visit the bindings.
    fn by_subtraction(
        &mut self,
        interpreter: &mut Interpreter,
        frame: Frame,
        id: Id,
    ) -> Result<Option<usize>, Halt> {
        let binder = frame.tree().binder(id);
        let parts = binder
            .condition
            .map(|it| Conjuncts::of(frame.condition(it)));
        let Conjuncts {
            exceptions,
            filters,
        } = parts.unwrap_or_default();
        if binder.is_subsets || exceptions.is_empty() && !filters.is_empty() {
            return Ok(None);
        }
        let set = interpreter.set(frame, binder.set)?;
        let passes = |interpreter: &mut Interpreter, element: &Element, all: &[Condition]| {
            let parts = match binder.variables.len() {
                1 => std::slice::from_ref(element),
                _ => element.parts(),
            };
            let binding = parts
                .iter()
                .map(|it| Local::Value(Value::Element(it.clone())));
            let mut test = |it: &mut Interpreter| Ok(stop_if(meets(it, frame, all)?));
            Ok::<_, Halt>(
                interpreter
                    .replay(vec![binding.collect()], &mut test)?
                    .is_break(),
            )
        };
        let tests = filters.iter().flat_map(|it| it.tests().map(|it| it.source));
        let mentioned = mentioned(interpreter, frame, tests.chain([binder.set]));
        let key = (frame.node_address(id), Counted::Filtered);
        let mut count = self.remembered(key, mentioned, |_| match filters.is_empty() {
            true => Ok(set.len()),
            false => (set
                .iter()
                .map(|it| passes(interpreter, &it, &filters).map(usize::from)))
            .sum(),
        })?;
        let Some(candidates) = self.failing(interpreter, frame, id, &exceptions)? else {
            return Ok(None);
        };
        for element in candidates.iter().filter(|it| set.contains(it)) {
            let is_counted = passes(interpreter, element, &filters)?;
            count -= usize::from(is_counted && !passes(interpreter, element, &exceptions)?);
        }
        Ok(Some(count))
    }

    /// A superset of the elements that fail one of a binder's exceptions, or `None` if the search cannot list
    /// them.
    fn failing(
        &mut self,
        interpreter: &mut Interpreter,
        frame: Frame,
        id: Id,
        exceptions: &[Condition],
    ) -> Result<Option<FxHashSet<Element>>, Halt> {
        let plan = match self.plans.get(&frame.node_address(id)) {
            Some(plan) => Rc::clone(plan),
            None => {
                let plan =
                    Planner::plan_where(interpreter, frame, &[id], false, |planner, frame| {
                        let guards = exceptions
                            .iter()
                            .map(|it| planner.condition(frame, it.being(false)));
                        Ok(Guard::chain(false, guards.collect::<Result<_, _>>()?))
                    })?;
                Rc::clone(
                    self.plans
                        .entry(frame.node_address(id))
                        .or_insert(Rc::new(plan)),
                )
            }
        };
        let mut found = FxHashSet::default();
        let flow = lookup::for_each_solution(interpreter, frame, &plan, None, &mut |_, values| {
            match pinned_element(values) {
                Some(element) => _ = found.insert(element),
                None => return Ok(Break(())),
            }
            GO_ON
        })?;
        Ok(flow.is_continue().then_some(found))
    }

    fn remembered(
        &mut self,
        key: (usize, Counted),
        mentioned: Vec<Local>,
        count: impl FnOnce(&mut Self) -> Result<usize, Halt>,
    ) -> Result<usize, Halt> {
        if let Some(&(_, count)) = self.last.get(&key).filter(|it| it.0 == mentioned) {
            return Ok(count);
        }
        let count = deeper(|| count(self))?;
        self.last.insert(key, (mentioned, count));
        Ok(count)
    }
}

/// The values of the locals that some nodes mention.
fn mentioned(
    interpreter: &Interpreter,
    frame: Frame,
    nodes: impl Iterator<Item = Id>,
) -> Vec<Local> {
    let locals = nodes.flat_map(|it| interpreter.free_locals(frame, it));
    locals.cloned().collect()
}
