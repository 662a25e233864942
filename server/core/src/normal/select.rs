//! Chooses the terms of a normal form: for each of a few bounds, the largest term that the
//! formula allows with it.

use super::models::Models;
use super::primes::part_set;
use crate::Part;
use crate::form;
use crate::meter::Work;
use crate::sets::{Set, SetAlgebra, Sets};
use crate::terms::{Escapes, SetTerm, escape};

struct Draft {
    bound: Part,
    /// The term over all points. Its demands lie in the layers.
    term: SetTerm,
    /// The term on each layer where it has configurations.
    on_layers: Vec<Option<SetTerm>>,
}

impl Models<'_> {
    pub(super) fn select_terms(&mut self) -> Work<Vec<form::Term>> {
        let used = self.points.or_all(self.strata.iter().map(|s| s.used))?;
        if used == Set::EMPTY {
            return Ok(Vec::new());
        }
        let drafts = match self.single_term(used)? {
            Some(single) => vec![single],
            None => {
                let drafts = self.peel()?;
                self.join_neighbours(drafts)?
            }
        };
        drafts.into_iter().map(|draft| self.write(draft)).collect()
    }

    fn single_term(&mut self, used: Set) -> Work<Option<Draft>> {
        // A single term holds of all the points that it uses, taken together.
        for stratum in &self.strata {
            let has_all = |term: &SetTerm| term.bound == stratum.used;
            if stratum.used != Set::EMPTY && !stratum.terms.iter().any(has_all) {
                return Ok(None);
            }
        }
        let closure = self.points.diagrams.upward(used)?;
        let bound = self.primes.cover(&mut self.points, closure, self.care)?;
        let draft = self.largest(bound)?;
        for (stratum, term) in self.strata.iter().zip(&draft.on_layers) {
            if escape(&mut self.points, &stratum.terms, term.as_slice())?.is_some() {
                return Ok(None);
            }
        }
        Ok(Some(draft))
    }

    /// The largest term with this bound inside the formula. It must exclude each set in the bound
    /// that fails the formula, so it demands a point that is below none of that set.
    fn largest(&mut self, bound: Part) -> Work<Draft> {
        let whole = SetTerm {
            bound: part_set(&mut self.points, &self.atoms, &bound)?,
            demands: Vec::new(),
        };
        let cared_for = self.points.and(whole.bound, self.care)?;
        let mut demands = Vec::new();
        for index in 0..self.strata.len() {
            let whole = self.on_layer(index, &whole)?;
            let mut escapes = Escapes::new(&whole, &self.strata[index].terms);
            while let Some(set) = escapes.next(&mut self.points)? {
                let below = self.points.diagrams.downward(set)?;
                demands.push(self.points.minus(cared_for, below)?);
            }
        }
        let demands = self.points.minimal(demands)?;
        let term = SetTerm { demands, ..whole };
        let mut on_layers = Vec::new();
        for index in 0..self.strata.len() {
            let SetTerm { bound, demands } = self.on_layer(index, &term)?;
            on_layers.push(SetTerm::new(&mut self.points, bound, demands)?);
        }
        Ok(Draft {
            bound,
            term,
            on_layers,
        })
    }

    /// Covers the widest configurations that are not covered yet, round after round.
    ///
    /// The largest term of a configuration's upward closure covers it. On the upper layer that
    /// needs the crisp configurations to be covered already, which is why the lower goes first.
    fn peel(&mut self) -> Work<Vec<Draft>> {
        let mut drafts: Vec<Draft> = Vec::new();
        for index in 0..self.strata.len() {
            let layer = self.strata[index].layer;
            loop {
                let covered = drafts.iter().filter_map(|d| d.on_layers[index].as_ref());
                let mut complements = Vec::new();
                for term in &self.strata[index].terms {
                    let mut escapes = Escapes::new(term, covered.clone());
                    while let Some(set) = escapes.next(&mut self.points)? {
                        let closure = self.points.diagrams.upward(set)?;
                        complements.push(!self.points.and(closure, layer)?);
                    }
                }
                if complements.is_empty() {
                    break;
                }
                for complement in self.points.minimal(complements)? {
                    let bound = self.primes.cover(&mut self.points, !complement, layer)?;
                    drafts.push(self.largest(bound)?);
                }
            }
        }
        drafts.sort_by(|a, b| a.bound.cmp(&b.bound));
        Ok(drafts)
    }

    /// Puts one term in the place of two, where the largest of their joined bounds covers both.
    fn join_neighbours(&mut self, drafts: Vec<Draft>) -> Work<Vec<Draft>> {
        let mut joined: Vec<(Draft, Vec<Vec<usize>>)> = Vec::new();
        'drafts: for draft in drafts {
            let hosts = self.hosts(&draft)?;
            for (other, other_hosts) in &mut joined {
                self.points
                    .meter()
                    .spend(1 + hosts.iter().map(Vec::len).sum::<usize>())?;
                let share_a_host = hosts.iter().zip(&*other_hosts).all(|(a, b)| {
                    a.is_empty() || b.is_empty() || a.iter().any(|x| b.binary_search(x).is_ok())
                });
                if share_a_host && let Some(both) = self.join(other, &draft)? {
                    *other_hosts = self.hosts(&both)?;
                    *other = both;
                    continue 'drafts;
                }
            }
            joined.push((draft, hosts));
        }
        Ok(joined.into_iter().map(|(draft, _)| draft).collect())
    }

    /// Per layer, the formula's terms whose bounds contain the draft's. Two drafts with
    /// configurations there can only join inside one such bound, which rules out most pairs cheaply.
    fn hosts(&mut self, draft: &Draft) -> Work<Vec<Vec<usize>>> {
        let mut hosts = vec![Vec::new(); self.strata.len()];
        for ((stratum, own), hosts) in self.strata.iter().zip(&draft.on_layers).zip(&mut hosts) {
            let Some(own) = own else { continue };
            for (index, term) in stratum.terms.iter().enumerate() {
                if self.points.within(own.bound, term.bound)? {
                    hosts.push(index);
                }
            }
        }
        Ok(hosts)
    }

    fn join(&mut self, a: &Draft, b: &Draft) -> Work<Option<Draft>> {
        let mut monomials = [&a.bound.monomials[..], &b.bound.monomials].concat();
        monomials.sort_unstable();
        monomials.dedup();
        let both = self.largest(Part { monomials })?;
        for draft in [a, b] {
            for (old, new) in draft.on_layers.iter().zip(&both.on_layers) {
                if escape(&mut self.points, old.as_slice(), new.as_slice())?.is_some() {
                    return Ok(None);
                }
            }
        }
        Ok(Some(both))
    }

    /// A part for each demand, and one for the bound unless they add up to it.
    fn write(&mut self, Draft { bound, term, .. }: Draft) -> Work<form::Term> {
        let mut parts = Vec::new();
        for &demand in &term.demands {
            parts.push(self.primes.cover(&mut self.points, demand, self.care)?);
        }
        let demanded = self.points.or_all(term.demands)?;
        if self.points.and(term.bound, self.care)? != demanded {
            parts.push(bound);
        }
        Ok(form::Term { parts })
    }
}
