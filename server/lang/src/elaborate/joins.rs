//! Evaluates a rule over the bindings that the data has, so that it costs what the data costs.
//!
//! Most operands of a rule over all pairs change nothing: a call that did not happen is 0. `guard` derives
//! from an operand what the data must have for it to matter, and `search` finds the bindings for which it
//! does, in whatever order of joins is cheapest. `evaluate` then gives each of those its exact degree, so a
//! guard that lets too much through costs only time. Since no pass visits all bindings, `ranges` looks for
//! the errors that one would have met.

mod blame;
mod evaluate;
mod graph;
mod guard;
mod indexes;
mod ranges;
mod search;

use std::ops::ControlFlow;
use std::rc::Rc;

use fpcl_core::Undecided;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(super) use self::blame::Blame;
pub(super) use self::evaluate::{At, Evaluator, Solve};
use self::guard::{Plan, Question, Rows, Side};
use self::indexes::Data;
pub(super) use self::indexes::Summary;
pub(super) use self::ranges::check_indices;
pub(super) use self::search::each;
use super::binders::{Flow, GO_ON, Pins, pinned};
use super::{Client, Frame, Halt, Interpreter, Local, Quantifier, TermId, Value};
use crate::limits;
use crate::syntax::{Comparison, Id, Index, IndexOperator, Join, Tree};

/// Up to this many bindings are quicker to run through than to look up.
const FEW_BINDINGS: u64 = 64;

/// The values of some binders' variables, for each binding.
type Bindings = Vec<Box<[Local]>>;

/// For each binder, the place of its element in its set.
type Places = SmallVec<[u32; 4]>;

/// What an interpreter keeps for its joins.
#[derive(Default)]
pub(crate) struct Joins {
    /// The one configuration that the interpreter is for, if there is one.
    data: Option<Rc<Data>>,
    plans: FxHashMap<guard::Key, Rc<Plan>>,
    pub(super) sets: KnownSets,
}

/// For the address of a node, the set that it gave last, and the values that it had for its locals.
pub(super) type KnownSets = FxHashMap<usize, (Box<[Value]>, Value)>;

impl Joins {
    pub(super) fn has_data(&self) -> bool {
        self.data.is_some()
    }
}

/// Keeps the memory of a join bounded.
pub(super) fn check_room(bindings: usize) -> Result<(), Halt> {
    match bindings > limits::JOINED_BINDINGS {
        true => Err(Undecided::TooLarge.into()),
        false => Ok(()),
    }
}

/// Visits each binding once for which the question's operand may matter, in no particular order. `visit`
/// is told the place of each binder's element in its set.
fn for_each_match<'a, C: Client<'a>>(
    client: &mut C,
    frame: Frame,
    question: Question,
    visit: &mut dyn FnMut(&mut C, &[u32]) -> Flow,
) -> Flow {
    let (mut partial, mut seen) = (FxHashSet::default(), FxHashSet::<Places>::default());
    let mut places = Vec::new();
    search::run(client, frame, question, &mut |client, values| {
        // A variable that the data leaves open runs through its whole set, so each such solution is
        // followed only once.
        if values.contains(&None) && !partial.insert(values.to_vec()) {
            return GO_ON;
        }
        let mut pins = Pins {
            values,
            places: std::mem::take(&mut places),
        };
        let flow = pinned(
            client,
            frame,
            question.binders,
            &mut pins,
            &mut |client, places| {
                check_room(seen.len() + partial.len())?;
                match seen.insert(places.into()) {
                    true => visit(client, places),
                    false => GO_ON,
                }
            },
        );
        places = pins.places;
        flow
    })
}

impl Interpreter<'_> {
    /// The bindings of a big operator in their order, less some whose operands change nothing on any part of
    /// the interpreter's configuration. `None` if none can be left out.
    pub(super) fn relevant(
        &mut self,
        frame: Frame,
        quantifier: Quantifier,
        binders: &[Id],
        operand: TermId,
    ) -> Result<Option<Bindings>, Halt> {
        let side = match quantifier {
            _ if !self.joins.has_data() => return Ok(None),
            Quantifier::Join(Join::Coalesce) => return Ok(None),
            Quantifier::Join(Join::And) => Side::BelowOne,
            _ => Side::AboveZero,
        };
        let question = Question::new(binders, Some((operand, side)), Rows::All);
        self.in_order(frame, question).map(Some)
    }

    /// The bindings that meet the binders' conditions, if these can be looked up and that pays.
    pub(super) fn looked_up(
        &mut self,
        frame: Frame,
        binders: &[Id],
    ) -> Result<Option<Bindings>, Halt> {
        let tree = frame.tree();
        let mut conditions = binders.iter().filter_map(|&it| tree.binder(it).condition);
        // A look-up passes over bindings, so it must be certain that none of them has an error.
        let pays = conditions.any(|it| has_lookup(tree, it, true) || self.patterns.is_some())
            && ranges::safe_bindings(self, frame, binders)?.is_some_and(|it| it > FEW_BINDINGS);
        let question = Question::new(binders, None, Rows::All);
        pays.then(|| self.in_order(frame, question)).transpose()
    }

    fn in_order(&mut self, frame: Frame, question: Question) -> Result<Bindings, Halt> {
        let (base, mut found) = (self.locals.len(), Vec::<(Places, Box<[Local]>)>::new());
        let _ = for_each_match(self, frame, question, &mut |this, places| {
            found.push((places.into(), this.locals[base..].into()));
            GO_ON
        })?;
        found.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        Ok(found.into_iter().map(|it| it.1).collect())
    }

    /// Breaks if some binding of an edge's two variables has this vertex at either end.
    pub(super) fn find_edge_at(&mut self, frame: Frame, binders: &[Id], vertex: &Value) -> Flow {
        for values in [[Some(vertex.clone()), None], [None, Some(vertex.clone())]] {
            let mut pins = Pins {
                values: &values,
                places: Vec::new(),
            };
            if pinned(self, frame, binders, &mut pins, &mut |_, _| {
                Ok(ControlFlow::Break(()))
            })?
            .is_break()
            {
                return Ok(ControlFlow::Break(()));
            }
        }
        GO_ON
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
        let address = std::ptr::from_ref(&frame.tree()[id]).addr();
        if let Some((_, set)) = self.joins.sets.get(&address).filter(|it| it.0 == locals) {
            return Ok(set.clone());
        }
        let set = evaluate(self)?;
        self.joins.sets.insert(address, (locals, set.clone()));
        Ok(set)
    }
}

/// Whether a condition, or its negation, may need two things to be equal or one to be in a set.
fn has_lookup(tree: &Tree, condition: Id, holds: bool) -> bool {
    crate::base::deeper(|| match tree.index(condition) {
        Index::Unless(inner) => has_lookup(tree, inner, !holds),
        Index::Both(sides) | Index::Either(sides) => {
            sides.iter().any(|&it| has_lookup(tree, it, holds))
        }
        Index::Membership(_) | Index::Comparison(Comparison::Equal, _) => holds,
        Index::Comparison(Comparison::NotEqual, _) => !holds,
        _ => false,
    })
}
