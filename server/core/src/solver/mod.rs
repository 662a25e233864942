//! Classical reasoning about the non-empty subsets of one universe of points.
//!
//! A formula becomes a [`Claim`] about such a subset. Three complete methods look for a subset
//! that satisfies a claim, and each is fast on formulas where the others are not:
//!
//! - `expand` multiplies a claim out into terms, and merges them as it goes;
//! - `search` shrinks the universe step by step, and multiplies out as little as it can;
//! - `family` builds one diagram of all satisfying sets of cells.

mod cells;
mod choice;
mod claim;
mod expand;
mod family;
mod implied;
mod lower;
mod merge;
mod optional;
mod sample;
mod search;
mod truth;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use claim::Claim;
use claim::Claims;

use crate::Formula;
use crate::meter::Meter;
use crate::sets::{Set, Sets};
use crate::terms::Term;

pub(crate) struct Solver<'m, S> {
    pub(crate) sets: S,
    meter: &'m Meter<'m>,
    universe: Set,
    claims: Claims,
    /// Both are keyed by a formula and whether u and w are swapped in it.
    lowered: FxHashMap<(Formula, bool), Claim>,
    interactions: FxHashMap<(Formula, bool), Set>,
    expanded: FxHashMap<Claim, Rc<[Term]>>,
    hulls: FxHashMap<Claim, Set>,
    family_escapes: FxHashMap<[Claim; 2], Option<Vec<Set>>>,
}

impl<'m, S: Sets<'m>> Solver<'m, S> {
    pub(crate) fn new(sets: S, universe: Set) -> Self {
        Self {
            meter: sets.meter(),
            sets,
            universe,
            claims: Claims::new(),
            lowered: FxHashMap::default(),
            interactions: FxHashMap::default(),
            expanded: FxHashMap::default(),
            hulls: FxHashMap::default(),
            family_escapes: FxHashMap::default(),
        }
    }
}
