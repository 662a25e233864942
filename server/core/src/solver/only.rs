//! The points of an `only`, from its listed ports and a few runs of silent ones.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Solver;
use super::runs::runs;
use crate::meter::Work;
use crate::sets::{PointSets, Set};
use crate::{Formula, Op, Port};

/// The ports of a scope, in the order of their ranks.
pub(super) struct Silence {
    places: FxHashMap<Formula, usize>,
    /// `runs[k][i]` has the points at which the `2^k` ports from place `i * 2^k` on are silent.
    runs: Vec<Vec<Set>>,
}

impl Silence {
    fn cover(&self, places: Range<usize>) -> impl Iterator<Item = Set> {
        runs(places).map(|run| self.runs[run.level][run.index])
    }
}

/// The port of a formula that is a port or its complement.
fn port_of(literal: &Formula) -> Option<Port> {
    match literal.operands().first().unwrap_or(literal).op() {
        Op::Port(port) => Some(port),
        _ => None,
    }
}

/// The literals must be in the order of their ports.
fn has_port(literals: &[Formula], port: Port) -> bool {
    literals.binary_search_by_key(&Some(port), port_of).is_ok()
}

impl<'m, S: PointSets<'m>> Solver<'m, S> {
    pub(super) fn only(&mut self, listed: &[Formula], all: &Formula, swapped: bool) -> Work<Set> {
        let is_other = |port| !has_port(listed, port) && has_port(all.operands(), port);
        let ports = listed.iter().filter_map(port_of);
        if let Some(set) = self.sets.only(ports, is_other, swapped)? {
            return Ok(set);
        }
        let silence = self.silence(all, swapped)?;
        let mut listed: Vec<_> = listed.iter().map(|it| (silence.places[it], it)).collect();
        listed.sort_unstable_by_key(|&(place, _)| place);
        let (mut parts, mut next, count) = (Vec::new(), 0, silence.places.len());
        for (place, port) in listed {
            parts.extend(silence.cover(next..place));
            parts.push(self.interaction(port, swapped)?);
            next = place + 1;
        }
        parts.extend(silence.cover(next..count));
        self.sets.cube(parts, count)
    }

    fn silence(&mut self, all: &Formula, swapped: bool) -> Work<Rc<Silence>> {
        let key = (all.clone(), swapped);
        if let Some(silence) = self.silences.get(&key) {
            return Ok(Rc::clone(silence));
        }
        let mut ports: Vec<_> = all.operands().iter().flat_map(Formula::operands).collect();
        ports.sort_by_cached_key(|it| port_of(it).map(|port| self.sets.rank(port)));
        let off = ports.iter().map(|it| Ok(!self.interaction(it, !swapped)?));
        let mut runs = vec![off.collect::<Work<Vec<_>>>()?];
        for level in 1..=ports.len().ilog2() as usize {
            let pairs = runs[level - 1].chunks_exact(2);
            let longer = pairs.map(|pair| self.sets.cube(pair.to_vec(), 1 << level));
            runs.push(longer.collect::<Work<_>>()?);
        }
        self.meter.reserve(48 * ports.len())?;
        let places = ports.into_iter().cloned().zip(0..).collect();
        let silence = Rc::new(Silence { places, runs });
        self.silences.insert(key, Rc::clone(&silence));
        Ok(silence)
    }
}
