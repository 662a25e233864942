//! Writes terms out: as the final form, and as the formulas of a derivation.

use std::collections::BTreeSet;

use super::{Construction, Id, Parts, Sum, TERM_BYTES, TRUE};
use crate::meter::Work;
use crate::paper::interactions::{NODE_STEPS, bytes};
use crate::{Form, Formula, Part, Term};

impl Construction<'_, '_> {
    /// Writes the form, sorted by content alone: short terms come first, and `true` is last in its term.
    pub(in crate::paper) fn form(mut self, formula: &Formula) -> Work<Form> {
        let sum = self.sum(formula)?;
        let sizes = self.parts.iter().map(|(part, _)| bytes(&part.monomials));
        let sizes: Vec<_> = sizes.collect();
        let key = |id: Id| (id == TRUE, &self.parts[id as usize].0, id);
        let mut used = BTreeSet::new();
        let mut is_used = vec![false; self.parts.len()];
        for &id in sum.iter().flatten() {
            self.meter.spend(1)?;
            self.meter.reserve(TERM_BYTES / 2 + sizes[id as usize])?;
            if !std::mem::replace(&mut is_used[id as usize], true) {
                self.meter.spend(sizes[id as usize] / 8)?;
                used.insert(key(id));
            }
        }
        let used = Vec::from_iter(used);
        let mut ranks = vec![0; self.parts.len()];
        for (rank, &(_, _, id)) in used.iter().enumerate() {
            ranks[id as usize] = rank;
        }
        let mut ranked = BTreeSet::new();
        for term in sum.iter() {
            self.meter.spend(NODE_STEPS + term.len())?;
            let mut term: Vec<_> = term.iter().map(|&id| ranks[id as usize]).collect();
            term.sort_unstable();
            ranked.insert((term.len(), term));
        }
        let part = |rank: usize| {
            let (_, part, id) = used[rank];
            self.meter.spend(1 + sizes[id as usize] / 64)?;
            Ok(Part::clone(part))
        };
        let terms = ranked.into_iter().map(|(_, term)| {
            let parts = term.into_iter().map(part).collect::<Work<_>>()?;
            Ok(Term { parts })
        });
        terms.collect::<Work<_>>().map(|terms| Form { terms })
    }

    pub(super) fn written_term(&self, term: &[Id]) -> Work<Formula> {
        self.meter.spend(NODE_STEPS + term.len())?;
        self.meter.reserve(TERM_BYTES + 16 * term.len())?;
        let mut term = term.to_vec();
        term.sort_by_key(|&id| id == TRUE);
        Ok(Formula::coalesce(
            term.iter().map(|&id| self.formula(id)).collect(),
        ))
    }

    pub(super) fn written_pair(&self, left: &[Id], right: &[Id]) -> Work<Formula> {
        Ok(Formula::and(vec![
            self.written_term(left)?,
            self.written_term(right)?,
        ]))
    }

    pub(super) fn written(&self, terms: &[Parts]) -> Work<Formula> {
        let each = terms.iter().map(|term| self.written_term(term));
        each.collect::<Work<_>>().map(Formula::or)
    }

    pub(super) fn chain(&self, join: fn(Vec<Formula>) -> Formula, sums: &[Sum]) -> Work<Formula> {
        let each = sums.iter().map(|sum| self.written(sum));
        each.collect::<Work<_>>().map(join)
    }
}
