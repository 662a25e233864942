//! What an index could be, whatever its conditions leave out. No operation makes a new symbol, so each one
//! is written somewhere or loaded.

use std::rc::Rc;
use std::sync::Arc;

use crate::elaborate::{Element, Set};
use crate::program::Node;

/// One column for each part of an index's tuples. Single elements have one column, and `{}` has none.
pub(super) type Columns<'a> = Vec<Rc<Column<'a>>>;

#[derive(Clone, Default)]
pub(super) struct Column<'a> {
    pub(super) written: Vec<Written<'a>>,
    /// The values that have no place in the text: those of loaded sets, ranges and constants.
    pub(super) sets: Vec<Arc<Set>>,
    /// The other columns of those loaded sets.
    pub(super) neighbours: Vec<Arc<Set>>,
    pub(super) is_loaded: bool,
    /// Whether arithmetic may give it any integer.
    pub(super) has_any_integer: bool,
    /// Whether it may be anything, as a parameter may if its definition is checked without a call.
    pub(super) is_open: bool,
}

/// A symbol or a number in the text.
#[derive(Clone)]
pub(super) struct Written<'a> {
    pub(super) node: Node<'a>,
    pub(super) element: Element,
    /// Whether it comes through a variable, and not as a part of a list.
    pub(super) is_bound: bool,
    /// Whether a condition or an operation on sets may have left it out.
    pub(super) is_filtered: bool,
}

impl<'a> Column<'a> {
    pub(super) fn open() -> Self {
        Self {
            is_open: true,
            ..Self::default()
        }
    }

    pub(super) fn of_set(set: Arc<Set>) -> Self {
        Self {
            sets: vec![set],
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.written.extend_from_slice(&other.written);
        self.sets.extend_from_slice(&other.sets);
        self.neighbours.extend_from_slice(&other.neighbours);
        self.is_loaded |= other.is_loaded;
        self.has_any_integer |= other.has_any_integer;
        self.is_open |= other.is_open;
    }

    pub(super) fn is_only_written(&self) -> bool {
        !self.written.is_empty() && self.sets.is_empty() && !self.has_any_integer
    }
}

/// Adds the values of another index. Nothing is known of a set whose tuples differ in width.
pub(super) fn unite<'a>(all: &mut Columns<'a>, other: Columns<'a>) {
    if all.is_empty() {
        *all = other;
    } else if all.len() == other.len() {
        (all.iter_mut().zip(other)).for_each(|(all, other)| Rc::make_mut(all).add(&other));
    } else if !other.is_empty() {
        *all = vec![Rc::new(Column::open())];
    }
}

/// A copy in which each written name is changed.
pub(super) fn marked<'a>(columns: &[Rc<Column<'a>>], mark: impl Fn(&mut Written)) -> Columns<'a> {
    let mut copy = columns.to_vec();
    for column in &mut copy {
        Rc::make_mut(column).written.iter_mut().for_each(&mark);
    }
    copy
}

/// The steps for reading or copying some columns.
pub(super) fn steps(columns: &[Rc<Column>]) -> usize {
    let each = columns
        .iter()
        .map(|it| it.written.len() + it.sets.len() + it.neighbours.len());
    each.sum()
}
