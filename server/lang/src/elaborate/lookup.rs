//! Looks up the bindings that meet some binders' conditions, instead of trying every binding.
//!
//! The `planner` derives a `guard` from the binders, and `search` finds the values that satisfy it. A guard
//! only picks candidates, and each of them is then tested. So a guard that lets too much through costs
//! time and changes no result. A client may add atoms of its own to a guard, as `rules` does for the data.

mod guard;
mod indexes;
mod instances;
mod planner;
mod search;

use std::convert::Infallible;
use std::hash::BuildHasher;
use std::ops::ControlFlow;
use std::rc::Rc;

use fpcl_core::Undecided;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(crate) use self::guard::{Atom, Guard, Key, OWN_VARIABLE, Plan};
pub(crate) use self::indexes::Lists;
pub(super) use self::indexes::{Kind, Summary};
pub(crate) use self::instances::Instance;
pub(crate) use self::planner::{Planner, or_always};
pub(crate) use self::search::{
    KeyState, NOT_READY, Search, Searcher, for_each_solution, may_have_solutions,
};
use super::binders::{Flow, GO_ON, Pins, pinned};
use super::meter::GROWTH;
use super::{Frame, Halt, Held, Interpreter, Local, Relation, Test, Value, ranges};
use crate::limits;
use crate::syntax::{Id, Index, IndexOperator};

/// Up to this many bindings are quicker to run through than to look up.
const FEW_BINDINGS: u64 = 64;

/// The values of some binders' variables, for each binding.
pub(crate) type Bindings = Vec<Box<[Local]>>;

/// The bindings that a search has visited. Each is kept as the positions of its elements in their sets.
#[derive(Default)]
struct Visited {
    positions: SmallVec<[u32; 8]>,
    /// The number of each binding, by the hash of its positions.
    numbers: HashTable<u32>,
}

impl Visited {
    /// Tells whether the binding is new.
    fn insert(&mut self, own: &[u32]) -> bool {
        let of = |&number: &u32| &self.positions[number as usize * own.len()..][..own.len()];
        let (next, hash) = (self.numbers.len() as u32, FxBuildHasher.hash_one(own));
        let rehash = |it: &u32| FxBuildHasher.hash_one(of(it));
        let entry = self.numbers.entry(hash, |it| of(it) == own, rehash);
        let is_new = *entry.or_insert(next).get() == next;
        if is_new {
            self.positions.extend_from_slice(own);
        }
        is_new
    }
}

/// What an interpreter remembers for its binders.
#[derive(Default)]
pub(crate) struct Lookups {
    /// The plans, by the address of the first binder and the number of binders.
    plans: FxHashMap<(usize, usize), Rc<Plan<Infallible>>>,
    /// For the address of a node, the values that its locals had last, and the set that it then gave.
    pub(super) sets: FxHashMap<usize, (Box<[Value]>, Value)>,
}

/// Keeps the memory of a search bounded.
pub(crate) fn check_room(bindings: usize) -> Result<(), Halt> {
    match bindings > limits::JOINED_BINDINGS {
        true => Err(Undecided::TooLarge.into()),
        false => Ok(()),
    }
}

/// Visits each binding that the plan lets through and that meets the binders' conditions. Each comes
/// once, in no particular order. `own` is the value of [`OWN_VARIABLE`].
pub(crate) fn for_each_match<'a, A, C: Searcher<'a, A>>(
    client: &mut C,
    frame: Frame,
    binders: &[Id],
    plan: &Plan<A>,
    own: Option<Value>,
    visit: &mut dyn FnMut(&mut C, &[u32]) -> Flow,
) -> Flow {
    let (mut partial, mut seen) = (FxHashSet::default(), Visited::default());
    let (mut places, mut held) = (Vec::new(), Held::default());
    for_each_solution(client, frame, plan, own, &mut |client, values| {
        // A variable that the guard leaves open runs through its whole set, so each such solution is
        // followed only once.
        if values.contains(&None) {
            if !partial.insert(values.to_vec()) {
                return GO_ON;
            }
            (client.interpreter().meter).grow(
                &mut held,
                GROWTH * size_of::<Vec<()>>() + size_of_val(values),
            )?;
        }
        let mut pins = Pins {
            values,
            places: std::mem::take(&mut places),
        };
        let flow = pinned(client, frame, binders, &mut pins, &mut |client, places| {
            check_room(seen.numbers.len() + partial.len())?;
            match seen.insert(places) {
                true => {
                    let bytes = GROWTH * (size_of_val(places) + size_of::<u64>());
                    client.interpreter().meter.grow(&mut held, bytes)?;
                    visit(client, places)
                }
                false => GO_ON,
            }
        });
        places = pins.places;
        flow
    })
}

/// The bindings that [`for_each_match`] visits, in the order of the binders' sets.
pub(crate) fn matches_in_order<'a, A, C: Searcher<'a, A>>(
    client: &mut C,
    frame: Frame,
    binders: &[Id],
    plan: &Plan<A>,
) -> Result<Bindings, Halt> {
    let (base, mut held) = (client.interpreter().locals.len(), Held::default());
    let (mut found, mut positions) = (Bindings::new(), Vec::new());
    let _ = for_each_match(client, frame, binders, plan, None, &mut |client, places| {
        let Interpreter { locals, meter, .. } = client.interpreter();
        let listed = size_of::<Box<[Local]>>() + size_of_val(places);
        meter.grow(&mut held, GROWTH * listed + size_of_val(&locals[base..]))?;
        found.push(locals[base..].into());
        positions.extend_from_slice(places);
        GO_ON
    })?;
    let mut order = Vec::from_iter(0..found.len());
    order.sort_unstable_by_key(|it| &positions[it * binders.len()..][..binders.len()]);
    let take = |it: usize| std::mem::take(&mut found[it]);
    Ok(order.into_iter().map(take).collect())
}

impl Test {
    /// Whether it holds only of equal sides or of a member of a set, so that one side leads to the other.
    pub(crate) fn can_be_looked_up(self) -> bool {
        self.relation != Relation::Like && self.needs_match() == Some(true)
    }
}

impl Interpreter<'_> {
    /// The bindings that meet the binders' conditions, if these can be looked up and that pays.
    pub(super) fn looked_up(
        &mut self,
        frame: Frame,
        binders: &[Id],
    ) -> Result<Option<Bindings>, Halt> {
        let tree = frame.tree();
        let conditions = binders.iter().filter_map(|&it| tree.binder(it).condition);
        let mut tests = conditions.flat_map(|it| frame.condition(it).tests());
        // A look-up passes over bindings, so it must be certain that none of them has an error.
        let pays = tests.any(Test::can_be_looked_up)
            && ranges::safe_bindings(self, frame, binders)?.is_some_and(|it| it > FEW_BINDINGS);
        if !pays {
            return Ok(None);
        }
        let key = (frame.node_address(binders[0]), binders.len());
        let plan = match self.lookups.plans.get(&key) {
            Some(plan) => Rc::clone(plan),
            None => {
                let plan = Planner::plan(self, frame, binders, |_, _| Ok(Guard::ALWAYS))?;
                Rc::clone(self.lookups.plans.entry(key).or_insert(Rc::new(plan)))
            }
        };
        matches_in_order(self, frame, binders, &plan).map(Some)
    }

    /// Evaluates an index. A set is built again only when a variable in it has changed, since it
    /// may stand inside binders that it does not depend on.
    pub(super) fn remembering(
        &mut self,
        frame: Frame,
        id: Id,
        evaluate: impl FnOnce(&mut Self) -> Result<Value, Halt>,
    ) -> Result<Value, Halt> {
        use IndexOperator::{Difference, Intersection, Union};
        let is_costly = match frame.tree().index(id) {
            Index::Builder(..) | Index::Operation(Difference | Union | Intersection, _) => true,
            Index::Set(items) => {
                items.len() > 1 || items.iter().any(|&it| frame.tree().is_range(it))
            }
            _ => false,
        };
        if !is_costly || frame.unit.loaded.is_some() {
            return evaluate(self);
        }
        let locals = Vec::from_iter(self.free_locals(frame, id).cloned());
        let values = locals.iter().map(|it| self.value_of(it)).collect();
        let Some(locals) = Halt::tolerated(values)? else {
            return evaluate(self);
        };
        let address = frame.node_address(id);
        if let Some((_, set)) = self.lookups.sets.get(&address).filter(|it| it.0 == locals) {
            return Ok(set.clone());
        }
        let set = evaluate(self)?;
        if self.meter.is_short_of_memory() {
            self.lookups.sets.clear();
        }
        self.lookups.sets.insert(address, (locals, set.clone()));
        Ok(set)
    }
}

impl Frame<'_> {
    /// What tells a node from those of all statements.
    pub(crate) fn node_address(self, id: Id) -> usize {
        std::ptr::from_ref(&self.tree()[id]).addr()
    }
}

/// Visits the items until a visit breaks.
pub(crate) fn each<T>(
    items: impl IntoIterator<Item = T>,
    mut visit: impl FnMut(T) -> Flow,
) -> Flow {
    for item in items {
        if visit(item)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    GO_ON
}
