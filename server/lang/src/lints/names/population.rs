//! The names against which a written one is judged.

use std::sync::Arc;

use itertools::Itertools;

use super::NameWalk;
use super::column::Column;
use crate::elaborate::{Element, Halt, Meaning, Set, Value};

/// The integers and symbols that count as real.
#[derive(Clone, Default)]
pub(super) struct Population {
    sets: Vec<Arc<Set>>,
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

    /// The `own` values of a column, and the other names of their kind: the ports' indices if it has one of them,
    /// and its neighbours. So a service that is only a caller today counts as a real callee. But a neighbour
    /// that shares no name with the column is of another kind if only one of the two indexes ports, as hosts
    /// do and their zones do not.
    pub(super) fn kind_of(
        &mut self,
        column: &Column,
        own: &Population,
    ) -> Result<Population, Halt> {
        let ports = self.ports().clone();
        let (mut kind, is_index) = (own.clone(), self.overlap(own, &ports)?);
        for neighbour in &column.neighbours {
            let neighbour = Population::of_sets(vec![Arc::clone(neighbour)]);
            if is_index == self.overlap(&neighbour, &ports)? || self.overlap(own, &neighbour)? {
                kind.add(&neighbour);
            }
        }
        if is_index || own.len() == 0 {
            kind.add(&ports);
        }
        Ok(kind)
    }

    /// Whether only one statement has a name. A label that looks like another name is no slip, and that shows
    /// when a rule or a table names it again.
    pub(super) fn is_named_once(&mut self, name: &Element) -> Result<bool, Halt> {
        self.interpreter.spend(self.program.entries.len())?;
        let meaning = Meaning::Value(Value::Element(name.clone()));
        let all = self
            .program
            .statements()
            .chain(self.program.imported_statements());
        let users = all.filter(|it| it.unit().is_some_and(|it| it.meanings.contains(&meaning)));
        Ok(users.count() == 1)
    }

    fn overlap(&mut self, one: &Population, other: &Population) -> Result<bool, Halt> {
        let shared = one.listed().position(|it| other.contains(it));
        let tried = shared.unwrap_or_else(|| one.listed().count());
        // Looking a name up takes a fraction of a step.
        self.interpreter
            .spend(1 + tried * other.lookup_steps() / 8)?;
        Ok(shared.is_some())
    }
}
