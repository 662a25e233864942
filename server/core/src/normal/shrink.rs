//! Deletes terms, parts, monomials and literals, largest first, while the meaning stays.

use super::models::Models;
use super::primes::{Corner, allowed, monomial_set, monomial_sets, part_set};
use crate::meter::Work;
use crate::sets::{Set, SetAlgebra, Sets};
use crate::terms::{Escapes, SetTerm, escape};
use crate::{Form, Part, form};

/// A term of the form, and what it means.
struct Entry {
    text: form::Term,
    /// The set of each part, as demands, and their union.
    term: SetTerm,
    on_layers: Vec<SetTerm>,
}

/// Which way a deletion can change a term's configurations.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    Gains,
    Loses,
    Either,
}

struct Shrinker<'a, 'm> {
    models: &'a mut Models<'m>,
    entries: Vec<Entry>,
    /// Per layer, where the monomials of a term with configurations there must lie.
    allowed: Vec<Set>,
}

impl Models<'_> {
    pub(super) fn shrink(&mut self, terms: Vec<form::Term>) -> Work<Form> {
        let strata = self.strata.iter();
        let allowed = strata.map(|s| allowed(&mut self.points, s.used, s.layer));
        let mut shrinker = Shrinker {
            allowed: allowed.collect::<Work<_>>()?,
            models: self,
            entries: Vec::new(),
        };
        let mut form = Form { terms };
        loop {
            sort(&mut form);
            let shorter = shrinker.pass(form.clone())?;
            if shorter == form {
                return Ok(form);
            }
            form = shorter;
        }
    }
}

/// Puts short things first, except that `true` ends a coalescing, as in the definition of the closure.
fn sort(form: &mut Form) {
    for term in &mut form.terms {
        for part in &mut term.parts {
            let monomials = &mut part.monomials;
            monomials.sort_by(|a, b| (a.literals.len(), a).cmp(&(b.literals.len(), b)));
        }
        let size = |part: &Part| part.literal_count().wrapping_sub(1);
        term.parts.sort_by(|a, b| (size(a), a).cmp(&(size(b), b)));
    }
    let size = |term: &form::Term| (term.literal_count(), term.parts.len());
    form.terms.sort_by(|a, b| (size(a), a).cmp(&(size(b), b)));
}

impl Shrinker<'_, '_> {
    fn pass(&mut self, form: Form) -> Work<Form> {
        for text in form.terms {
            let Models { points, atoms, .. } = &mut *self.models;
            let demands = text.parts.iter().map(|part| part_set(points, atoms, part));
            let demands: Vec<_> = demands.collect::<Work<_>>()?;
            let bound = points.or_all(demands.iter().copied())?;
            let term = SetTerm { bound, demands };
            let on_layers = self.on_layers(&term)?;
            self.entries.push(Entry {
                text,
                term,
                on_layers,
            });
        }
        for at in (0..self.entries.len()).rev() {
            if self.stays_covered(at, &[])? {
                self.entries.remove(at);
            }
        }
        for at in (0..self.entries.len()).rev() {
            self.delete_parts(at)?;
            for part in (0..self.entries[at].text.parts.len()).rev() {
                self.delete_monomials(at, part)?;
                for monomial in (0..self.entries[at].text.parts[part].monomials.len()).rev() {
                    self.delete_literals(at, part, monomial)?;
                }
            }
        }
        let terms = self.entries.drain(..).map(|entry| entry.text).collect();
        Ok(Form { terms })
    }

    fn delete_parts(&mut self, at: usize) -> Work<()> {
        let sets = self.entries[at].term.demands.clone();
        self.delete_from_union(&sets, |this, part, bound| {
            let mut demands = this.entries[at].term.demands.clone();
            demands.remove(part);
            let deleted = this.replace(at, SetTerm { bound, demands }, Effect::Either)?;
            if deleted {
                this.entries[at].text.parts.remove(part);
            }
            Ok(deleted)
        })
    }

    fn delete_monomials(&mut self, at: usize, part: usize) -> Work<()> {
        let Entry { text, term, .. } = &self.entries[at];
        if text.parts[part].monomials.len() == 1 {
            return Ok(());
        }
        let Models { points, atoms, .. } = &mut *self.models;
        let sets = monomial_sets(points, atoms, &text.parts[part])?;
        let mut others = term.demands.clone();
        others.remove(part);
        let others = points.or_all(others)?;
        self.delete_from_union(&sets, |this, monomial, rest| {
            let mut demands = this.entries[at].term.demands.clone();
            demands[part] = rest;
            let bound = this.models.points.or(others, rest)?;
            let deleted = this.replace(at, SetTerm { bound, demands }, Effect::Loses)?;
            if deleted {
                this.entries[at].text.parts[part].monomials.remove(monomial);
            }
            Ok(deleted)
        })
    }

    /// Offers each set, last first, with the union of the others that are left. One always stays.
    fn delete_from_union(
        &mut self,
        sets: &[Set],
        mut delete: impl FnMut(&mut Self, usize, Set) -> Work<bool>,
    ) -> Work<()> {
        let reversed: Vec<_> = sets.iter().rev().copied().collect();
        let earlier = self.models.points.suffix_unions(&reversed)?;
        let mut later = Set::EMPTY;
        for (index, &set) in sets.iter().enumerate().rev() {
            let rest = self.models.points.or(earlier[sets.len() - index], later)?;
            if rest == Set::EMPTY || !delete(self, index, rest)? {
                later = self.models.points.or(later, set)?;
            }
        }
        Ok(())
    }

    fn delete_literals(&mut self, at: usize, part: usize, monomial: usize) -> Work<()> {
        let points = &mut self.models.points;
        let mut fences = Vec::new();
        for (term, &allowed) in self.entries[at].on_layers.iter().zip(&self.allowed) {
            if term.bound != Set::EMPTY && points.meets_all(term.bound, &term.demands)? {
                fences.push(allowed);
            }
        }
        let mut literals = self.entries[at].text.parts[part].monomials[monomial]
            .literals
            .clone();
        // The fences are a quick test for ports, which are variables of the diagrams. Atoms are not.
        let has_atom = literals.iter().any(|it| self.models.atoms.contains_key(it));
        let mut corner = (!has_atom).then(|| Corner::new(points, &literals));
        'literals: for index in (0..literals.len()).rev() {
            let Models { points, atoms, .. } = &mut *self.models;
            let literal = literals[index];
            for &fence in &fences {
                if let Some(corner) = &corner
                    && !corner.stays_in_without(points, fence, literal)?
                {
                    continue 'literals;
                }
            }
            literals.remove(index);
            let wider = monomial_set(points, atoms, &literals)?;
            let mut term = self.entries[at].term.clone();
            term.bound = points.or(term.bound, wider)?;
            term.demands[part] = points.or(term.demands[part], wider)?;
            if !self.replace(at, term, Effect::Gains)? {
                literals.insert(index, literal);
            } else if let Some(corner) = &mut corner {
                corner.drop_literal(&self.models.points, literal);
            }
        }
        self.entries[at].text.parts[part].monomials[monomial].literals = literals;
        Ok(())
    }

    fn on_layers(&mut self, term: &SetTerm) -> Work<Vec<SetTerm>> {
        let layers = 0..self.allowed.len();
        layers.map(|i| self.models.on_layer(i, term)).collect()
    }

    /// Gives an entry a new meaning, if the whole form keeps its own.
    fn replace(&mut self, at: usize, term: SetTerm, effect: Effect) -> Work<bool> {
        let on_layers = self.on_layers(&term)?;
        if effect != Effect::Gains && !self.stays_covered(at, &on_layers)? {
            return Ok(false);
        }
        if effect != Effect::Loses {
            let Models { points, strata, .. } = &mut *self.models;
            for (new, stratum) in on_layers.chunks(1).zip(strata) {
                if escape(points, new, &stratum.terms)?.is_some() {
                    return Ok(false);
                }
            }
        }
        self.entries[at].term = term;
        self.entries[at].on_layers = on_layers;
        Ok(true)
    }

    /// Whether an entry's configurations are all those of the other entries or of a replacement.
    fn stays_covered(&mut self, at: usize, replacement: &[SetTerm]) -> Work<bool> {
        for (layer, old) in self.entries[at].on_layers.iter().enumerate() {
            let others = self.entries.iter().enumerate().filter(|&(i, _)| i != at);
            let others = others.map(|(_, entry)| &entry.on_layers[layer]);
            let mut escapes = Escapes::new(old, others.chain(replacement.get(layer)));
            if escapes.next(&mut self.models.points)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
