//! The law that `F or (F + φ)` makes `φ` an optional part, for coalescings of interaction formulas.
//!
//! Merging terms would find the same, but this compares handles only and never looks into a set.
//! That matters because a disjunction over all subsets is exponentially long.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::prop::Shape;
use super::{Prop, Solver};
use crate::meter::Work;
use crate::sets::{Set, SetAlgebra};

/// Sorted parts, each with whether it must occur. Every point lies in one of them.
type Parts = Vec<(Set, bool)>;

impl<'m, S: SetAlgebra<'m>> Solver<'m, S> {
    /// Shortens the operands of a disjunction.
    pub(super) fn fold_optional_parts(&mut self, operands: Vec<Prop>) -> Work<Vec<Prop>> {
        let is_coalescing = |&prop: &Prop| matches!(self.props.shape(prop), Shape::Coalesce(_));
        if !operands.iter().any(is_coalescing) {
            return Ok(operands);
        }
        let mut result = Vec::new();
        // Each operand that is still there, with its proposition while that is unchanged.
        let mut entries: Vec<Option<(Parts, Option<Prop>)>> = Vec::new();
        let mut index_of: FxHashMap<Parts, usize> = FxHashMap::default();
        let mut users: BTreeMap<Set, Vec<usize>> = BTreeMap::new();
        for operand in operands {
            let Some(parts) = self.parts(operand) else {
                result.push(operand);
                continue;
            };
            self.meter.spend(1 + parts.len())?;
            if *index_of.entry(parts.clone()).or_insert(entries.len()) == entries.len() {
                for &(set, _) in &parts {
                    users.entry(set).or_default().push(entries.len());
                }
                entries.push(Some((parts, Some(operand))));
            }
        }
        for (set, users) in users {
            for user in users {
                let Some((mut parts, prop)) = entries[user].take() else {
                    continue;
                };
                self.meter.spend(1 + parts.len() / 4)?;
                let without: Parts = parts.iter().copied().filter(|p| p.0 != set).collect();
                let shorter = index_of.remove(&without);
                if shorter.is_none() && !without.is_empty() {
                    entries[user] = Some((parts, prop));
                    continue;
                }
                if let Some(shorter) = shorter {
                    entries[shorter] = None;
                }
                index_of.remove(&parts);
                parts.iter_mut().for_each(|part| part.1 &= part.0 != set);
                index_of.insert(parts.clone(), user);
                entries[user] = Some((parts, None));
            }
        }
        for (parts, prop) in entries.into_iter().flatten() {
            result.push(prop.map_or_else(|| self.prop_of(&parts), Ok)?);
        }
        Ok(result)
    }

    fn parts(&self, prop: Prop) -> Option<Parts> {
        let part = |prop: &Prop| match self.props.shape(*prop) {
            Shape::Meets(outside) if prop.is_negated() => Some((!outside, true)),
            _ => None,
        };
        let mut parts: Parts = match self.props.shape(prop) {
            Shape::Coalesce(operands) if !prop.is_negated() => {
                operands.iter().map(part).collect::<Option<_>>()?
            }
            _ => vec![part(&prop)?],
        };
        parts.sort_unstable();
        Some(parts)
    }

    /// The required parts, coalesced with the union of all parts.
    fn prop_of(&mut self, parts: &Parts) -> Work<Prop> {
        let bound = self.sets.or_all(parts.iter().map(|&(set, _)| set))?;
        let required = parts.iter().filter(|(_, required)| *required);
        let sets = required.map(|&(set, _)| set).chain([bound]);
        let operands = sets.map(|set| self.every_point_in(set));
        let operands = operands.collect::<Work<_>>()?;
        self.coalescing(operands)
    }
}
