//! Writes the question "does some configuration break this rule?" as a formula for the solver.
//!
//! A rule is *vacuous* if none does. Other data would give other loaded sets too, so the question leaves
//! those open. It is asked over a few elements, which keeps it small beside data of any size.

mod encoder;
mod ports;
mod rules;
mod sets;

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::base::Same;
use crate::elaborate::{Frame, Unit};
use crate::program::Statement;
use crate::resolve::Program;
use crate::syntax::{Id, NameKind, NodeKind};

pub use encoder::{Case, Encoded, Goal};
pub use rules::AssertedRule;

/// Whether a configuration breaks one rule, or whether some data gives a `set` an element. It has all that
/// the answer depends on, so it can be a cache key.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Question {
    unit: Same<Unit>,
    /// A side of the assertion, or the body of the `set`.
    root: Id,
    /// For each chain of `and`s or `or`s on the way down from the side, the operand that leads to the rule.
    path: Vec<usize>,
    /// The value of the side that makes the assertion fail.
    failing: bool,
    data: Arc<Data>,
}

impl Question {
    fn new(statement: Statement<'_>, root: Id, failing: bool) -> Option<Self> {
        Some(Self {
            unit: Same(Arc::clone(statement.unit()?)),
            root,
            path: Vec::new(),
            failing,
            data: Arc::new(Data::of(statement)),
        })
    }

    /// Asks about the rule that a `set` is empty, which is vacuous if no data can give it an element.
    pub fn of_empty_set(set: Statement<'_>) -> Option<Self> {
        Self::new(set, set.tree().body()?, true)
    }
}

impl Program {
    /// This file's sets that have no element, and are probably meant to have one. A set that rests on no
    /// data is often empty on purpose, so it counts only if it has binders and nothing uses it.
    pub fn empty_sets(&self) -> impl Iterator<Item = Statement<'_>> {
        let used = LazyCell::new(|| {
            FxHashSet::from_iter(self.statements().flat_map(|it| self.named_by(it.id)))
        });
        self.statements().filter(move |set| {
            let has_binders = || set.tree().all(NodeKind::Builder).next().is_some();
            set.elements().is_some_and(|it| it.len() == 0)
                && (set.rests_on_data() || has_binders() && !used.contains(&set.id))
        })
    }
}

/// What a statement takes from loaded files.
#[derive(PartialEq, Eq, Hash)]
struct Data {
    /// The statement of each set or constant that rests on data. The interpreter knows only today's value
    /// of a name, so the key is the name: the address of a statement, and a place among its global names.
    sets: BTreeMap<(usize, usize), Same<Unit>>,
    /// The `config` on which the rule is checked, if it is loaded with a template.
    configuration: Option<Same<Unit>>,
}

impl Data {
    fn of(statement: Statement<'_>) -> Self {
        let configuration = (statement.sides().last()).and_then(|it| it.target()?.statement.unit());
        let with_template = configuration.filter(|it| it.tree.template().is_some());
        let mut sets = BTreeMap::new();
        for user in statement.with_all_used(Statement::rests_on_data) {
            let Some(unit) = user.unit() else {
                continue;
            };
            for (name, global) in unit.tree.uses() {
                if let Some(target) = user.node(name).target()
                    && matches!(target.kind, NameKind::Set | NameKind::Const)
                    && target.statement.rests_on_data()
                    && let Some(set) = target.statement.unit()
                {
                    sets.insert((Arc::as_ptr(unit).addr(), global), Same(Arc::clone(set)));
                }
            }
        }
        let configuration = with_template.cloned().map(Same);
        Self {
            sets,
            configuration,
        }
    }

    /// The statement that a name leads to, if that is a set or a constant that rests on data.
    fn set(&self, frame: Frame, name: Id) -> Option<&Arc<Unit>> {
        let key = (Arc::as_ptr(frame.unit).addr(), frame.tree().global(name)?);
        Some(&self.sets.get(&key)?.0)
    }
}
