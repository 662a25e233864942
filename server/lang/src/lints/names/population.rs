//! The names against which a written one is judged.

use std::sync::Arc;

use itertools::Itertools;

use super::NameWalk;
use super::origins::{Origin, Values};
use crate::elaborate::{Element, Set};

/// The names that count as real: all integers and symbols in some sets. Their place in a tuple is ignored, so
/// that a ban on calls between two real services gets no warning while no record has such a call.
#[derive(Clone, Default)]
pub(super) struct Population {
    /// A set of tuples is listed together with its columns.
    sets: Vec<Arc<Set>>,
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
                Values::Parameter => {}
            }
            population.is_loaded |= matches!(origin.values, Values::Loaded(..));
        }
        population.sets.push(Arc::new(Set::of(written)));
        population
    }

    pub(super) fn add(&mut self, set: &Arc<Set>) {
        if !self.sets.last().is_some_and(|it| Arc::ptr_eq(it, set)) {
            let columns = (0..).map_while(|part| set.column(part));
            self.sets.extend(columns.map(|it| Arc::clone(&it.values)));
            self.sets.push(Arc::clone(set));
        }
    }

    pub(super) fn len(&self) -> usize {
        self.sets.iter().map(|it| it.len()).sum()
    }

    /// The steps for one call of `contains`.
    pub(super) fn lookup_steps(&self) -> usize {
        self.sets.len()
    }

    pub(super) fn contains(&self, name: &Element) -> bool {
        self.sets.iter().any(|it| it.contains(name))
            || self.has_any_integer && matches!(name, Element::Integer(_))
    }

    pub(super) fn elements(&self) -> impl Iterator<Item = Element> {
        self.sets.iter().flat_map(|it| it.iter())
    }

    pub(super) fn symbols(&self) -> impl Iterator<Item = &str> {
        let distinct = self.sets.iter().unique_by(|it| Arc::as_ptr(it));
        (distinct.flat_map(|it| it.listed())).filter_map(Element::as_symbol)
    }
}

impl NameWalk<'_> {
    /// Adds the indices of all ports. The file has declared those, so they are real names even while no
    /// record has them. Ranges are left out, since they have no names.
    pub(super) fn with_ports(&mut self, mut population: Population) -> Population {
        let ports = self.state.ports.get_or_insert_with(|| {
            let all = self.program.families.iter().flat_map(|it| &it.domains);
            let mut ports = Population::default();
            let listed = all.filter(|it| !it.is_range());
            (listed.unique_by(|it| Arc::as_ptr(it))).for_each(|it| ports.add(it));
            ports
        });
        population.sets.extend_from_slice(&ports.sets);
        population
    }
}
