//! Terms: a bound that every point lies in, and demands that each some point meets.

use rustc_hash::FxHashSet;

use crate::meter::Work;
use crate::sets::{Set, Sets};

/// Dropping implied demands is quadratic, and only ever saves time.
const MAX_DEMANDS_TO_COMPARE: usize = 96;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SetTerm {
    pub(crate) bound: Set,
    pub(crate) demands: Vec<Set>,
}

impl SetTerm {
    /// Cuts the demands down to the bound. There is no term if no configuration satisfies it.
    pub(crate) fn new<'m>(
        sets: &mut impl Sets<'m>,
        bound: Set,
        demands: impl IntoIterator<Item = Set>,
    ) -> Work<Option<Self>> {
        if bound == Set::EMPTY {
            return Ok(None);
        }
        let mut cut = Vec::new();
        for demand in demands {
            match sets.and(demand, bound)? {
                Set::EMPTY => return Ok(None),
                demand if demand == bound => {}
                demand => cut.push(demand),
            }
        }
        sets.meter().spend(2 + cut.len())?;
        cut.sort_unstable();
        cut.dedup();
        if (2..=MAX_DEMANDS_TO_COMPARE).contains(&cut.len()) {
            cut = sets.minimal(cut)?;
        }
        Ok(Some(Self {
            bound,
            demands: cut,
        }))
    }

    /// What a set must meet to have a part that satisfies the term. A part is not empty, so
    /// without demands that is the bound. Demands must lie in the bound, as [`SetTerm::new`] has them.
    pub(crate) fn needs(&self) -> impl Iterator<Item = Set> {
        let bound = self.demands.is_empty().then_some(self.bound);
        self.demands.iter().copied().chain(bound)
    }

    /// Whether the configuration of all points of a non-empty set satisfies the term.
    pub(crate) fn holds<'m>(&self, sets: &mut impl Sets<'m>, set: Set) -> Work<bool> {
        Ok(sets.within(set, self.bound)? && sets.meets_all(set, &self.demands)?)
    }

    /// Whether every configuration of this term is one of `other`.
    pub(crate) fn implies<'m>(&self, sets: &mut impl Sets<'m>, other: &Self) -> Work<bool> {
        if !sets.within(self.bound, other.bound)? {
            return Ok(false);
        }
        'demands: for &demand in &other.demands {
            for need in self.needs() {
                if sets.within(need, demand)? {
                    continue 'demands;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + 16 + size_of_val(&self.demands[..])
    }
}

/// Finds sets that satisfy one term and none of some others.
///
/// Every configuration that does so lies inside one of the sets found. For if another term holds
/// of a set, a subset can only fail that term by avoiding one of its demands.
pub(crate) struct Escapes<'t> {
    inside: &'t SetTerm,
    /// Sets to visit, each with the other terms whose demands its parent met.
    pending: Vec<(Set, std::rc::Rc<[&'t SetTerm]>)>,
    seen: FxHashSet<Set>,
}

impl<'t> Escapes<'t> {
    pub(crate) fn new(inside: &'t SetTerm, outside: impl IntoIterator<Item = &'t SetTerm>) -> Self {
        let mut outside: Vec<_> = outside.into_iter().collect();
        outside.sort_by_key(|term| term.demands.len());
        Self {
            inside,
            pending: vec![(inside.bound, outside.into())],
            seen: FxHashSet::default(),
        }
    }

    pub(crate) fn next<'m>(&mut self, sets: &mut impl Sets<'m>) -> Work<Option<Set>> {
        self.next_within(sets, usize::MAX)
    }

    /// Gives up, with sets still pending, once it has seen more than `limit` of them.
    pub(crate) fn next_within<'m>(
        &mut self,
        sets: &mut impl Sets<'m>,
        limit: usize,
    ) -> Work<Option<Set>> {
        while self.seen.len() <= limit
            && let Some((set, outside)) = self.pending.pop()
        {
            if set == Set::EMPTY || !sets.meets_all(set, &self.inside.demands)? {
                continue;
            }
            sets.meter().spend(1 + outside.len() / 8)?;
            let mut live = Vec::new();
            let mut holding = None;
            for (index, &term) in outside.iter().enumerate() {
                if !sets.meets_all(set, &term.demands)? {
                    continue;
                }
                if sets.within(set, term.bound)? {
                    holding = Some(term);
                    live.extend(&outside[index + 1..]);
                    break;
                }
                live.push(term);
            }
            let Some(term) = holding else {
                return Ok(Some(set));
            };
            let live: std::rc::Rc<[_]> = live.into();
            for &demand in &term.demands {
                let smaller = sets.minus(set, demand)?;
                if self.seen.insert(smaller) {
                    self.pending.push((smaller, live.clone()));
                }
            }
        }
        Ok(None)
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.pending.is_empty()
    }
}

/// A set that satisfies one of `inner` and none of `outer`.
pub(crate) fn escape<'m>(
    sets: &mut impl Sets<'m>,
    inner: &[SetTerm],
    outer: &[SetTerm],
) -> Work<Option<Set>> {
    for term in inner {
        sets.meter().spend(1 + outer.len() / 8)?;
        if outer.contains(term) {
            continue;
        }
        if let Some(set) = Escapes::new(term, outer).next(sets)? {
            return Ok(Some(set));
        }
    }
    Ok(None)
}
