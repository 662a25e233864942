//! The points of an `only`, from its listed ports and a few runs of silent ones.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Solver;
use super::runs::runs;
use crate::meter::Work;
use crate::sets::{PointSets, Set};
use crate::{Formula, Op};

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

impl<'m, S: PointSets<'m>> Solver<'m, S> {
    pub(super) fn only(&mut self, listed: &[Formula], all: &Formula, swapped: bool) -> Work<Set> {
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
        ports.sort_by_cached_key(|port| match port.op() {
            Op::Port(port) => Some(self.sets.rank(port)),
            _ => None,
        });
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
