//! Counts what a formula allows while each port is on or off, and at least one is on.

use std::ops::ControlFlow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::implicants::Crisp;
use crate::meter::{Meter, Stop, Work};
use crate::sets::{Diagrams, Points, Set, SetAlgebra, port_order};
use crate::solver::Spellings;
use crate::terms::SetTerm;
use crate::{Algebra, Budget, Formula, Logic, Port, Undecided};

/// The steps for multiplying a formula out. If that takes longer, its alternatives are searched one by one.
const MULTIPLYING_TURN: u64 = 40_000;

/// The number of interactions over so many ports that an interaction formula allows. A number that does
/// not fit is [`Undecided::TooLarge`].
pub fn count_interactions(
    formula: &Formula,
    ports: u32,
    budget: &Budget,
) -> Result<u128, Undecided> {
    let counted = Meter::run(budget, |meter| {
        let order = port_order(&[formula], meter)?;
        let (mentioned, algebra) = (order.len() as u32, Algebra::Boolean);
        let mut crisp = Crisp::new(order, Logic { algebra, ports }, meter)?;
        let set = crisp.solver.interaction(formula, false)?;
        let diagrams = &crisp.solver.sets.diagrams;
        let mut counter = Counter {
            diagrams,
            ports: mentioned,
            known: FxHashMap::default(),
        };
        let count = doubled(counter.points(set, 0)?, ports.saturating_sub(mentioned))?;
        let has_idle = diagrams.contains(set, |_| false)?;
        Ok(count - u128::from(has_idle))
    });
    counted.map_err(|stop| stop.reason(budget))
}

/// Counts the points of crisp sets, which depend only on the first of each port's two variables.
struct Counter<'d, 'm> {
    diagrams: &'d Diagrams<'m>,
    ports: u32,
    known: FxHashMap<Set, u128>,
}

impl Counter<'_, '_> {
    /// The number of ways to set the ports from the place `first` on that lie in the set.
    fn points(&mut self, set: Set, first: u32) -> Work<u128> {
        let meter = self.diagrams.meter();
        meter.spend(1)?;
        let Some(var) = self.diagrams.top(set) else {
            return doubled(u128::from(set == Set::FULL), self.ports - first);
        };
        let place = var / 2;
        if !self.known.contains_key(&set) {
            let (off, on) = self.diagrams.split(set, var);
            let off = meter.descend(|| self.points(off, place + 1))?;
            let on = meter.descend(|| self.points(on, place + 1))?;
            meter.reserve(48)?;
            (self.known).insert(set, off.checked_add(on).ok_or(Stop::TooLarge)?);
        }
        doubled(self.known[&set], place - first)
    }
}

fn doubled(count: u128, times: u32) -> Work<u128> {
    match count {
        0 => Ok(0),
        _ if times <= count.leading_zeros() => Ok(count << times),
        _ => Err(Stop::TooLarge),
    }
}

/// The number of configurations over so many ports that a formula allows, or `None` if there are more
/// than `most`.
pub fn count_configurations(
    formula: &Formula,
    ports: u32,
    most: usize,
    budget: &Budget,
) -> Result<Option<usize>, Undecided> {
    let counted = Meter::run(budget, |meter| {
        let mut order = port_order(&[formula], meter)?;
        // Each port that the formula ignores doubles what it allows, so a few of them already pass `most`.
        let mentioned: FxHashSet<_> = order.iter().copied().collect();
        let ignored = (0..ports).map(Port).filter(|it| !mentioned.contains(it));
        order.extend(ignored.take(doublings(most) + 1));
        let logic = Logic {
            algebra: Algebra::Two,
            ports: order.len() as u32,
        };
        let mut crisp = Crisp::new(order, logic, meter)?;
        let mut found = Found {
            configurations: FxHashSet::default(),
            most,
        };
        let prop = crisp.solver.prop(formula)?;
        let flow = match meter.turn(MULTIPLYING_TURN, || crisp.solver.terms(prop)) {
            Ok(terms) => found.add_terms(&mut crisp.solver.sets, &terms)?,
            Err(Stop::Turn | Stop::TooLarge) => {
                let (named, expanded) = (formula, formula);
                let spellings = Spellings { named, expanded };
                crisp.each_implicant(spellings, Formula::clone, |crisp, _, terms| {
                    found.add_terms(&mut crisp.solver.sets, terms)
                })?
            }
            Err(stop) => return Err(stop),
        };
        if flow.is_break() {
            return Ok(None);
        }
        Ok(Some(found.configurations.len()))
    });
    counted.map_err(|stop| stop.reason(budget))
}

/// How often 1 must be doubled to pass `most`.
fn doublings(most: usize) -> usize {
    (usize::BITS - most.leading_zeros()) as usize
}

/// The distinct configurations so far, each as the set of its points.
struct Found {
    configurations: FxHashSet<Set>,
    most: usize,
}

impl Found {
    /// Adds the configurations of some terms, and breaks off once there are too many.
    fn add_terms(&mut self, points: &mut Points, terms: &[SetTerm]) -> Work<ControlFlow<()>> {
        for term in terms {
            // Each entry is a configuration of the term, those of its points that may still be dropped,
            // and the number of points that were.
            let mut pending = vec![(term.bound, term.bound, 0)];
            self.configurations.insert(term.bound);
            while self.configurations.len() <= self.most
                && let Some((set, optional, dropped)) = pending.pop()
            {
                // Any choice of the dropped points can be put back, and each gives another configuration.
                if dropped == doublings(self.most) {
                    return Ok(ControlFlow::Break(()));
                }
                if optional == Set::EMPTY {
                    continue;
                }
                let point = points.pick(optional)?;
                let point = points.singleton(&point)?;
                let (smaller, rest) = (points.minus(set, point)?, points.minus(optional, point)?);
                pending.push((set, rest, dropped));
                if smaller != Set::EMPTY && term.holds(points, smaller)? {
                    self.configurations.insert(smaller);
                    pending.push((smaller, rest, dropped + 1));
                }
            }
            if self.configurations.len() > self.most {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}
