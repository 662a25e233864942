//! Classical reasoning about the non-empty subsets of one universe of points.
//!
//! A formula becomes a [`Prop`] about such a subset. Four complete methods look for a subset
//! that satisfies a proposition, and each is fast on formulas where the others are not:
//!
//! - `expand` multiplies a proposition out into terms, and merges them as it goes;
//! - `search` shrinks the universe step by step, and multiplies out as little as it can;
//! - `family` builds one diagram of all satisfying sets of cells;
//! - `learning` writes the proposition as clauses, for a solver that learns from its conflicts.

mod cells;
mod choice;
mod expand;
mod family;
mod implicant;
mod implied;
mod learning;
mod lower;
mod merge;
mod only;
mod prop;
mod runs;
mod sample;
mod search;
mod truth;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use implicant::Spellings;
#[cfg(test)]
pub(crate) use learning::proves_exchange;
pub(crate) use learning::{Assumer, Learner};
use only::Silence;
pub(crate) use prop::Prop;
use prop::Props;
#[cfg(test)]
pub(crate) use truth::Evaluator;

use crate::Formula;
use crate::meter::Meter;
use crate::sets::{Set, SetAlgebra};
use crate::terms::SetTerm;

pub(crate) struct Solver<'m, S> {
    pub(crate) sets: S,
    meter: &'m Meter<'m>,
    universe: Set,
    props: Props,
    /// This table and the next three are keyed by a formula and whether u and w are swapped in it.
    lowered: FxHashMap<(Formula, bool), Prop>,
    interactions: FxHashMap<(Formula, bool), Set>,
    written_hulls: FxHashMap<(Formula, bool), Set>,
    silences: FxHashMap<(Formula, bool), Rc<Silence>>,
    expanded: FxHashMap<Prop, Rc<[SetTerm]>>,
    hulls: FxHashMap<Prop, Set>,
    family_escapes: FxHashMap<[Prop; 2], Option<Vec<Set>>>,
}

impl<'m, S: SetAlgebra<'m>> Solver<'m, S> {
    pub(crate) fn new(sets: S, universe: Set) -> Self {
        Self {
            meter: sets.meter(),
            sets,
            universe,
            props: Props::new(),
            lowered: FxHashMap::default(),
            interactions: FxHashMap::default(),
            written_hulls: FxHashMap::default(),
            silences: FxHashMap::default(),
            expanded: FxHashMap::default(),
            hulls: FxHashMap::default(),
            family_escapes: FxHashMap::default(),
        }
    }
}
