//! The names against which a written one is judged.

use std::sync::Arc;

use itertools::Itertools;

use super::NameWalk;
use super::origins::{Origin, Values};
use crate::base::Same;
use crate::elaborate::{Element, Halt, Set};

/// The names that count as real: all integers and symbols in some sets. Their place in a tuple is ignored, so
/// that a ban on calls between two real services gets no warning while no record has such a call.
#[derive(Clone, Default)]
pub(super) struct Population {
    pub(super) sets: Vec<Arc<Set>>,
    pub(super) is_loaded: bool,
    /// Whether it may have any integer too.
    pub(super) has_any_integer: bool,
}

impl Population {
    pub(super) fn of(origins: &[Origin]) -> Self {
        let (mut population, mut written) = (Self::default(), Vec::new());
        for origin in origins {
            match &origin.values {
                Values::Written(_, element) => written.push(element.clone()),
                Values::Loaded(set, _) | Values::Integers(set) => population.add(set),
                Values::Computed => population.has_any_integer = true,
            }
            population.is_loaded |= matches!(origin.values, Values::Loaded(..));
        }
        population.sets.push(Arc::new(Set::of(written)));
        population
    }

    pub(super) fn add(&mut self, set: &Arc<Set>) {
        if !self.sets.last().is_some_and(|it| Arc::ptr_eq(it, set)) {
            self.sets.push(Arc::clone(set));
        }
    }

    pub(super) fn len(&self) -> usize {
        self.sets.iter().map(|it| it.len()).sum()
    }
}

impl NameWalk<'_> {
    /// Adds the indices of all ports. The file has declared those, so they are real names even while no
    /// record has them.
    pub(super) fn with_ports(&mut self, mut population: Population) -> Population {
        let domains = self.state.domains.get_or_insert_with(|| {
            let all = self.program.families.iter().flat_map(|it| &it.domains);
            let listed = all.filter(|it| !it.is_range());
            listed.unique_by(|it| Arc::as_ptr(it)).cloned().collect()
        });
        population.sets.extend_from_slice(domains);
        population
    }

    pub(super) fn is_among(
        &mut self,
        name: &Element,
        population: &Population,
    ) -> Result<bool, Halt> {
        self.interpreter.spend(population.sets.len())?;
        // Most names are found at once, so tuples are seldom taken apart.
        if population.sets.iter().any(|it| it.contains(name)) {
            return Ok(true);
        }
        for set in &population.sets {
            if self.atoms(set)?.contains(name) {
                return Ok(true);
            }
        }
        Ok(population.has_any_integer && matches!(name, Element::Integer(_)))
    }

    /// The population as sets without tuples.
    pub(super) fn members(&mut self, population: &Population) -> Result<Vec<Arc<Set>>, Halt> {
        let sets = population.sets.iter().unique_by(|it| Arc::as_ptr(it));
        sets.map(|it| self.atoms(it)).collect()
    }

    /// The integers and symbols in a set.
    pub(super) fn atoms(&mut self, set: &Arc<Set>) -> Result<Arc<Set>, Halt> {
        let key = Same(Arc::clone(set));
        if let Some(atoms) = self.state.atoms.get(&key).or(set.is_range().then_some(set)) {
            return Ok(Arc::clone(atoms));
        }
        self.interpreter.spend(set.len())?;
        let mut parts = Vec::new();
        set.iter()
            .for_each(|it| parts.extend_from_slice(it.parts()));
        let atoms = Arc::new(Set::of(parts));
        self.state.atoms.insert(key, Arc::clone(&atoms));
        Ok(atoms)
    }
}
