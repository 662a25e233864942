//! Derives the guard of some binders from their sets and conditions, and makes a plan of it.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::guard::{Atom, Guard, Key, OWN_VARIABLE, Plan};
use crate::base::deeper;
use crate::elaborate::free::Free;
use crate::elaborate::{
    Bind, Client, Condition, ConditionView, Frame, Halt, Held, Interpreter, Local, Passing,
    Relation, Test, Value,
};
use crate::syntax::{Id, Index, IndexOperator};

/// The steps for deriving one guard. The parts of a term that are not reached within them get a guard that is
/// always true.
const GUARD_STEPS: u64 = 20_000;
/// A guard looks through this many levels of binders. Each level has a plan of its own, so without a
/// bound the plans would take memory by the square of the nesting.
const GUARD_LEVELS: usize = 16;
/// An estimate of the bytes that a plan keeps for each step that was spent on deriving it.
const BYTES_PER_STEP: usize = 16;

pub(crate) struct Planner<'a> {
    /// A plan serves all values of the locals, so it is derived by an interpreter in which they are open.
    pub(super) interpreter: Interpreter<'a>,
    /// The last of the variables that stand for the locals around the binders.
    last_input: usize,
    /// How many levels of binders lie around the guard that is being derived.
    levels: usize,
    sets: Vec<(usize, Local)>,
    /// The variables that range over subsets, which no search can give a value.
    subsets: FxHashSet<usize>,
}

impl<'a> Client<'a> for Planner<'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.interpreter
    }
}

/// A guard that asks for nothing is always right, so it stands in for one that takes too long to derive.
pub(crate) fn or_always<A: Atom>(guard: Result<Guard<A>, Halt>) -> Result<Guard<A>, Halt> {
    match guard {
        Err(Halt::OutOfSteps) => Ok(Guard::ALWAYS),
        guard => Ok(Halt::tolerated(guard)?.unwrap_or(Guard::ALWAYS)),
    }
}

impl<'a> Planner<'a> {
    /// Plans the search for the bindings that meet the binders' conditions and the guard of `inner`.
    pub(crate) fn plan<A: Atom>(
        outer: &Interpreter<'a>,
        frame: Frame,
        binders: &[Id],
        inner: impl FnOnce(&mut Self, Frame) -> Result<Guard<A>, Halt>,
    ) -> Result<Plan<A>, Halt> {
        Self::plan_where(outer, frame, binders, true, inner)
    }

    /// Like [`Self::plan`]. Unless `meets_conditions` is set, the binders' conditions play no part.
    pub(crate) fn plan_where<A: Atom>(
        outer: &Interpreter<'a>,
        frame: Frame,
        binders: &[Id],
        meets_conditions: bool,
        inner: impl FnOnce(&mut Self, Frame) -> Result<Guard<A>, Halt>,
    ) -> Result<Plan<A>, Halt> {
        let (locals, tree) = (&outer.locals[frame.base..], frame.tree());
        // Only the locals that the big operator mentions matter, however many lie around it.
        let owner = binders.first().and_then(|&it| tree[it].parent);
        let inputs = match owner.filter(|&it| tree[it].scope as usize == locals.len()) {
            Some(owner) => frame.unit.terms().free(owner).clone(),
            None => Free::Below(locals.len() as u32),
        };
        let (mut planner, frame) = (Self::new(outer, locals, &inputs), Frame::of(frame.unit));
        let mut wanted = Vec::from_iter(binders.is_empty().then_some(OWN_VARIABLE));
        let guard = planner.bound(frame, binders, meets_conditions, |this| {
            let own = &this.interpreter.locals[locals.len()..];
            wanted.extend(own.iter().filter_map(Local::as_variable));
            inner(this, frame)
        })?;
        let held = outer
            .meter
            .held(planner.interpreter.meter.steps() as usize * BYTES_PER_STEP);
        Ok(planner.grouped(guard, wanted, inputs, held))
    }

    fn new(outer: &Interpreter<'a>, locals: &[Local], inputs: &Free) -> Self {
        let mut interpreter = Interpreter::new(outer.meter.cancel);
        interpreter.stop_after(GUARD_STEPS);
        interpreter.passing = Passing::ElementsByValue;
        interpreter.variables.push(None);
        interpreter.locals.resize(locals.len(), Local::UNMENTIONED);
        for slot in inputs.slots() {
            interpreter.locals[slot] = Local::Variable(interpreter.variables.len());
            interpreter.variables.push(None);
        }
        // The argument of a formula parameter decides which terms there are, so it cannot stay open.
        for (own, local) in interpreter.locals.iter_mut().zip(locals) {
            if matches!(local, Local::Formula(_)) {
                *own = local.clone();
            }
        }
        Self {
            interpreter,
            last_input: inputs.slots().len(),
            levels: 0,
            sets: Vec::new(),
            subsets: FxHashSet::default(),
        }
    }

    /// Sets apart the guards that share no variable with the wanted ones, so that each is checked only once.
    fn grouped<A: Atom>(
        self,
        guard: Guard<A>,
        wanted: Vec<usize>,
        inputs: Free,
        held: Held,
    ) -> Plan<A> {
        struct Group<A> {
            variables: FxHashSet<usize>,
            guards: Vec<Guard<A>>,
        }
        let mut goals = Group {
            variables: wanted.iter().copied().collect(),
            guards: Vec::new(),
        };
        let mut premises = Vec::<Group<A>>::new();
        let parts = match guard {
            Guard::All(parts) => parts,
            guard => vec![guard],
        };
        for part in parts {
            let mut own = FxHashSet::default();
            part.add_variables(&mut own);
            own.retain(|&it| it > self.last_input || wanted.contains(&it));
            let (mut variables, mut guards) = (own.clone(), vec![part]);
            for other in premises.extract_if(.., |it| !it.variables.is_disjoint(&own)) {
                variables.extend(other.variables);
                guards.extend(other.guards);
            }
            if goals.variables.is_disjoint(&own) {
                premises.push(Group { variables, guards });
            } else {
                goals.variables.extend(variables);
                goals.guards.extend(guards);
            }
        }
        Plan {
            goals: goals.guards,
            premises: premises.into_iter().map(|it| it.guards).collect(),
            wanted,
            sets: self.sets,
            inputs,
            _held: held,
            variables: self.interpreter.variables.len(),
        }
    }

    /// Derives the guard which says that some binding is in the binders' sets, meets their conditions, and
    /// satisfies the guard that `inner` gives.
    pub(crate) fn exists<A: Atom>(
        &mut self,
        frame: Frame,
        binders: &[Id],
        inner: impl FnOnce(&mut Self) -> Result<Guard<A>, Halt>,
    ) -> Result<Guard<A>, Halt> {
        if self.levels >= GUARD_LEVELS {
            return Ok(Guard::ALWAYS);
        }
        self.levels += 1;
        let guard = self.bound(frame, binders, true, inner);
        self.levels -= 1;
        guard
    }

    fn bound<A: Atom>(
        &mut self,
        frame: Frame,
        binders: &[Id],
        meets_conditions: bool,
        inner: impl FnOnce(&mut Self) -> Result<Guard<A>, Halt>,
    ) -> Result<Guard<A>, Halt> {
        let mut guards = Vec::new();
        let inner = self.with_variables(
            frame,
            binders,
            |this, binder| Ok(this.interpreter.passed(frame, binder.set)),
            |this, binder, set| {
                let locals = &this.interpreter.locals;
                let own = locals[locals.len() - binder.variables.len()..].iter();
                let own = own.filter_map(Local::as_variable);
                if binder.is_subsets {
                    this.subsets.extend(own);
                    return Ok(());
                }
                let mut parts = Vec::from_iter(own.map(Key::Variable));
                let key = match parts.len() {
                    1 => parts.remove(0),
                    _ => Key::Tuple(parts),
                };
                guards.push(or_always(set.and_then(|set| this.member(&key, set)))?);
                if let Some(condition) = binder.condition.filter(|_| meets_conditions) {
                    guards.push(this.condition(frame, frame.condition(condition))?);
                }
                Ok(())
            },
            inner,
        )?;
        guards.push(inner);
        Ok(Guard::chain(true, guards))
    }

    pub(crate) fn condition<A: Atom>(
        &mut self,
        frame: Frame,
        condition: Condition,
    ) -> Result<Guard<A>, Halt> {
        if let ConditionView::Test(test) = condition.view()
            && let Some(holds) = self.on_equal_sides(frame, test)
        {
            return Ok(Guard::constant(holds));
        }
        let (is_all, operands) = match condition.view() {
            ConditionView::And(operands) => (true, operands),
            ConditionView::Or(operands) => (false, operands),
            ConditionView::Test(test) if test.can_be_looked_up() => {
                return or_always(self.nested(frame, test.source, |this| {
                    let [left, right] = test.sides;
                    let left = this.key(frame, left)?;
                    if test.relation == Relation::In {
                        return this.member_of(frame, &left, right);
                    }
                    Ok(Guard::equal(left, this.key(frame, right)?))
                }));
            }
            ConditionView::Test(_) => return Ok(Guard::ALWAYS),
        };
        let guards = operands.map(|it| deeper(|| self.condition(frame, it)));
        Ok(Guard::chain(is_all, guards.collect::<Result<_, _>>()?))
    }

    /// The result of a comparison of two variables that stand for the same.
    fn on_equal_sides(&self, frame: Frame, test: Test) -> Option<bool> {
        let Relation::Comparison(comparison) = test.relation else {
            return None;
        };
        let [left, right] = test.sides.map(|it| match frame.tree().index(it) {
            Index::Local(slot) => self.interpreter.locals.get(frame.base + slot as usize),
            _ => None,
        });
        (left? == right?).then(|| comparison.accepts(Ordering::Equal) != test.is_negated)
    }

    fn member_of<A: Atom>(&mut self, frame: Frame, key: &Key, set: Id) -> Result<Guard<A>, Halt> {
        let set = self.interpreter.passed(frame, set)?;
        self.member(key, set)
    }

    /// Derives the guard which says that a key is in a set. If the set is known before the search starts, the
    /// search looks the key up in it. Otherwise the guard follows the way in which the set is written, so
    /// that a union becomes a choice.
    pub(super) fn member<A: Atom>(&mut self, key: &Key, set: Local) -> Result<Guard<A>, Halt> {
        use IndexOperator::{Difference, Intersection, Union};
        if self.is_input(&set) {
            let variable = self.new_variable();
            self.sets.push((variable, set));
            return Ok(Guard::Member(key.clone(), variable));
        }
        let Local::Written(argument) = set else {
            return Ok(Guard::ALWAYS);
        };
        self.within(&argument, |this, frame, id| {
            let is_equal =
                |this: &mut Self, id| Ok(Guard::equal(key.clone(), this.key(frame, id)?));
            let (is_all, guards): (_, Result<_, _>) = match frame.tree().index(id) {
                Index::Set(items) => {
                    let guards = items.iter().map(|&it| match frame.tree().is_range(it) {
                        true => this.member_of(frame, key, it),
                        false => is_equal(this, it),
                    });
                    (false, guards.collect())
                }
                Index::Operation(operator @ (Union | Intersection), sides) => {
                    let guards = sides.iter().map(|&it| this.member_of(frame, key, it));
                    (operator == Intersection, guards.collect())
                }
                Index::Operation(Difference, [left, _]) => return this.member_of(frame, key, left),
                Index::Builder(element, binders) => {
                    return this.exists(frame, binders, |this| is_equal(this, element));
                }
                _ => return Ok(Guard::ALWAYS),
            };
            Ok(Guard::chain(is_all, guards?))
        })
    }

    pub(crate) fn key(&mut self, frame: Frame, id: Id) -> Result<Key, Halt> {
        self.key_in(frame, id, false)
    }

    /// The key for an index of a port. In an `only`, `{a}` means the same as `a`.
    pub(crate) fn port_key(&mut self, frame: Frame, id: Id) -> Result<Key, Halt> {
        self.key_in(frame, id, true)
    }

    fn key_in(&mut self, frame: Frame, id: Id, is_port_index: bool) -> Result<Key, Halt> {
        let tree = frame.tree();
        match (self.interpreter.passed(frame, id)?, tree.index(id)) {
            (Local::Value(Value::Element(element)), _) => Ok(Key::Known(element)),
            (Local::Variable(it), _) if !self.subsets.contains(&it) => Ok(Key::Variable(it)),
            (Local::Written(argument), Index::Local(_)) => self
                .within(&argument, |this, frame, id| {
                    this.key_in(frame, id, is_port_index)
                }),
            (_, Index::Set(&[item])) if is_port_index && !tree.is_range(item) => {
                self.key(frame, item)
            }
            (_, Index::Tuple(parts)) => {
                let parts = parts.iter().map(|&it| deeper(|| self.key(frame, it)));
                parts.collect::<Result<_, _>>().map(Key::Tuple)
            }
            (local, _) => Ok(Key::Computed(local)),
        }
    }

    /// Whether a local depends on no variable that the search itself binds.
    pub(crate) fn is_input(&self, local: &Local) -> bool {
        local.last_variable() <= Some(self.last_input)
    }

    /// Whether there are steps left for a guard that is tighter but longer.
    pub(super) fn has_steps_to_spare(&self) -> bool {
        self.interpreter.meter.steps() < GUARD_STEPS / 4
    }

    pub(crate) fn new_variable(&mut self) -> usize {
        self.interpreter.variables.push(None);
        self.interpreter.variables.len() - 1
    }
}
