//! The names against which a written one is judged.

use std::sync::Arc;

use itertools::Itertools;

use super::NameWalk;
use super::column::Column;
use crate::elaborate::{Element, Halt, Set};

/// The integers and symbols that count as real.
#[derive(Clone, Default)]
pub(super) struct Population {
    sets: Vec<Arc<Set>>,
    /// Whether it has all names of its kind, since they are loaded or index ports.
    pub(super) is_complete: bool,
    pub(super) has_any_integer: bool,
}

/// The values in each place of a set's tuples, and then the set itself.
pub(super) fn places(set: &Arc<Set>) -> impl Iterator<Item = Arc<Set>> {
    let places = (0..).map_while(|part| Some(&set.column(part)?.values));
    places.chain([set]).cloned()
}

impl Population {
    pub(super) fn of(column: &Column) -> Self {
        let written = Set::of(column.written.iter().map(|it| it.element.clone()).collect());
        Self {
            sets: column
                .sets
                .iter()
                .cloned()
                .chain([Arc::new(written)])
                .collect(),
            is_complete: column.is_loaded,
            has_any_integer: column.has_any_integer,
        }
    }

    pub(super) fn of_sets(sets: Vec<Arc<Set>>) -> Self {
        Self {
            sets,
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.sets.extend_from_slice(&other.sets);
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

    fn listed(&self) -> impl Iterator<Item = &Element> {
        let distinct = self.sets.iter().unique_by(|it| Arc::as_ptr(it));
        distinct.flat_map(|it| it.listed())
    }

    pub(super) fn symbols(&self) -> impl Iterator<Item = &str> {
        self.listed().filter_map(Element::as_symbol)
    }
}

impl NameWalk<'_> {
    /// The indices of all ports. The file has declared those, so they are real names even while no
    /// record has them. Ranges are left out, since they have no names.
    pub(super) fn ports(&mut self) -> &Population {
        self.state.ports.get_or_insert_with(|| {
            let all = self.program.families.iter().flat_map(|it| &it.domains);
            let listed = all
                .filter(|it| !it.is_range())
                .unique_by(|it| Arc::as_ptr(it));
            Population::of_sets(listed.flat_map(places).collect())
        })
    }

    /// The values of a column, and the other names of their kind. The ports' indices and a neighbouring
    /// column are of that kind if they share a name with it. So a service that is only a caller today counts
    /// as a real callee, but a zone is no real host.
    pub(super) fn kind_of(&mut self, column: &Column) -> Result<Population, Halt> {
        let (own, ports) = (Population::of(column), self.ports().clone());
        let mut kind = own.clone();
        let neighbours = column
            .neighbours
            .iter()
            .map(|it| Population::of_sets(vec![Arc::clone(it)]));
        for other in neighbours.chain([ports]) {
            let shared = own.listed().position(|it| other.contains(it));
            let tried = shared.unwrap_or_else(|| own.listed().count());
            self.interpreter
                .spend(1 + tried * other.lookup_steps() / 8)?;
            if shared.is_some() || own.len() == 0 {
                kind.add(&other);
                kind.is_complete |= shared.is_some();
            }
        }
        Ok(kind)
    }
}
