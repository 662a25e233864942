//! A *guard* says what must be true of some variables. It may ask for less than is needed, but never for more.

use std::convert::Infallible;

use rustc_hash::FxHashSet;

use crate::base::deeper;
use crate::elaborate::free::Free;
use crate::elaborate::{Element, Held, Local};

/// The one variable that stands for no local. A client may give it a value, and a plan without binders
/// looks for its values. The next variables stand for the plan's inputs.
pub(crate) const OWN_VARIABLE: usize = 0;

pub(crate) enum Guard<A> {
    All(Vec<Self>),
    Any(Vec<Self>),
    /// The key is an element of the set that this variable stands for.
    Member(Key, usize),
    Equal([Key; 2]),
    Atom(A),
}

/// A guard that a client defines, and that only this client can search.
pub(crate) trait Atom: Sized {
    /// Adds the variables that searching it may give values to.
    fn add_variables(&self, found: &mut FxHashSet<usize>);

    /// Takes over what another atom asks, if the two are best searched as one. Otherwise it gives that back.
    fn absorb(&mut self, other: Self) -> Option<Self>;
}

/// The guards of plain binders have no atoms.
impl Atom for Infallible {
    fn add_variables(&self, _: &mut FxHashSet<usize>) {}

    fn absorb(&mut self, other: Self) -> Option<Self> {
        Some(other)
    }
}

/// An index as a search sees it. Matching it with an element gives values to its variables.
#[derive(Clone, PartialEq)]
pub(crate) enum Key {
    Known(Element),
    Variable(usize),
    Tuple(Vec<Self>),
    /// It can be compared once its variables have values, but cannot give them any.
    Computed(Local),
}

/// A guard, prepared for all values of the locals around its binders.
pub(crate) struct Plan<A> {
    /// The guards that share variables with those that are wanted.
    pub(super) goals: Vec<Guard<A>>,
    /// The other guards, in groups that share variables. Each group is checked once, ahead of the goals.
    pub(super) premises: Vec<Vec<Guard<A>>>,
    /// The variables whose values the search reports.
    pub(super) wanted: Vec<usize>,
    /// The variables that stand for sets, and what gives each its value at the start.
    pub(super) sets: Vec<(usize, Local)>,
    /// The locals around the binders that it reads. Their variables follow [`OWN_VARIABLE`].
    pub(super) inputs: Free,
    pub(super) variables: usize,
    pub(super) _held: Held,
}

impl<A: Atom> Guard<A> {
    pub(crate) const ALWAYS: Self = Self::All(Vec::new());

    pub(crate) fn constant(holds: bool) -> Self {
        Self::chain(holds, Vec::new())
    }

    pub(crate) fn is_always(&self) -> bool {
        matches!(self, Self::All(parts) if parts.is_empty())
    }

    pub(super) fn is_never(&self) -> bool {
        matches!(self, Self::Any(parts) if parts.is_empty())
    }

    /// All of the guards, or else any of them.
    pub(crate) fn chain(is_all: bool, guards: Vec<Self>) -> Self {
        let mut flat = Vec::new();
        for guard in guards {
            let parts = match (guard, is_all) {
                (Self::All(parts), true) | (Self::Any(parts), false) => parts,
                (Self::All(parts), false) | (Self::Any(parts), true) if parts.is_empty() => {
                    return Self::constant(!is_all);
                }
                (guard, _) => vec![guard],
            };
            for part in parts {
                let rest = match part {
                    Self::Atom(atom) if is_all => Self::offer(&mut flat, atom).map(Self::Atom),
                    part => Some(part),
                };
                flat.extend(rest);
            }
        }
        match is_all {
            _ if flat.len() == 1 => flat.remove(0),
            true => Self::All(flat),
            false => Self::Any(flat),
        }
    }

    /// Gives the atom back unless one of the guards absorbs it.
    fn offer(guards: &mut [Self], atom: A) -> Option<A> {
        guards.iter_mut().try_fold(atom, |atom, guard| match guard {
            Self::Atom(earlier) => earlier.absorb(atom),
            _ => Some(atom),
        })
    }

    /// Tuples are compared part by part, so that each known part leads to its counterpart.
    pub(super) fn equal(left: Key, right: Key) -> Self {
        match (left, right) {
            (Key::Tuple(left), Key::Tuple(right)) if left.len() == right.len() => {
                let parts = left.into_iter().zip(right);
                Self::chain(true, parts.map(|(a, b)| Self::Equal([a, b])).collect())
            }
            (left, right) => Self::Equal([left, right]),
        }
    }

    pub(super) fn add_variables(&self, found: &mut FxHashSet<usize>) {
        match self {
            Self::All(parts) | Self::Any(parts) => {
                (parts.iter()).for_each(|it| deeper(|| it.add_variables(found)));
            }
            Self::Member(key, _) => key.add_variables(found),
            Self::Equal(keys) => keys.iter().for_each(|it| it.add_variables(found)),
            Self::Atom(atom) => atom.add_variables(found),
        }
    }
}

impl<A> Guard<A> {
    /// Whether it only equates keys of which each can give the other its value.
    pub(super) fn only_equates(&self) -> bool {
        let equates = |it: &Self| match it {
            Self::Equal(keys) => !keys.iter().any(|it| matches!(it, Key::Computed(_))),
            _ => false,
        };
        match self {
            Self::All(parts) => parts.iter().all(equates),
            guard => equates(guard),
        }
    }
}

impl Key {
    pub(crate) fn as_variable(&self) -> Option<usize> {
        match self {
            Self::Variable(variable) => Some(*variable),
            _ => None,
        }
    }

    /// Whether matching it gives a value to this variable.
    pub(crate) fn has(&self, variable: usize) -> bool {
        match self {
            Self::Tuple(parts) => parts.iter().any(|it| it.has(variable)),
            _ => self.as_variable() == Some(variable),
        }
    }

    pub(crate) fn add_variables(&self, found: &mut FxHashSet<usize>) {
        match self {
            Self::Variable(variable) => _ = found.insert(*variable),
            Self::Tuple(parts) => parts.iter().for_each(|it| it.add_variables(found)),
            Self::Known(_) | Self::Computed(_) => {}
        }
    }
}
