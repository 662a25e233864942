//! What has changed in meaning between two versions of a file: the answer of `fpcl diff`.

mod assertions;
mod change;
mod formulas;

use fpcl_core::{Algebra, Cancel};
use fpcl_lang::{Statement, Versions, limits};

pub use change::{Change, Presence, Verdict};
use formulas::Comparer;

use crate::analysis::Analysis;
use crate::checks::CheckedFile;
use crate::difference::namesake;
use crate::engine::{Effort, Solver};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diff {
    /// The old and the new algebra, if they differ.
    pub algebras: Option<[Algebra; 2]>,
    /// There is an entry for each definition without parameters and for each assertion, changed or
    /// not. Those of the new version come first, in source order.
    pub changes: Vec<Change>,
}

impl Diff {
    /// Compares two versions that have no errors. A file that is new or deleted has only one.
    pub fn between(old: Option<&Analysis>, new: Option<&Analysis>, cancel: &Cancel) -> Self {
        diff(old.map(|it| &*it.0), new.map(|it| &*it.0), cancel)
    }
}

fn diff(old: Option<&CheckedFile>, new: Option<&CheckedFile>, cancel: &Cancel) -> Diff {
    let both = old.zip(new).and_then(|(old, new)| {
        let programs = [&old.file.program, &new.file.program];
        Some((
            old,
            new,
            Versions::new(programs, limits::EXPANSION_STEPS, cancel)?,
        ))
    });
    let Some((old, new, versions)) = both else {
        let sides = [(new, Presence::Added), (old, Presence::Removed)].into_iter();
        let all = sides.filter_map(|(file, presence)| Some(all_of(file?, presence, cancel)));
        return Diff {
            algebras: None,
            changes: all.flatten().collect(),
        };
    };
    let solver = Solver::new(&new.file, Effort::Full, cancel);
    let mut comparer = Comparer::new(versions, &solver);
    let mut changes = Vec::new();
    for statement in definitions(new) {
        let earlier = statement
            .name()
            .and_then(|it| namesake(&old.file.program, it));
        changes.push(match earlier.zip(statement.body()) {
            Some(bodies) => comparer.change(statement, bodies.into()),
            None => Change::of(statement, Presence::Added),
        });
    }
    let is_gone = |it: &Statement| {
        it.name()
            .and_then(|it| namesake(&new.file.program, it))
            .is_none()
    };
    changes.extend((definitions(old).filter(is_gone)).map(|it| Change::of(it, Presence::Removed)));
    changes.extend(assertions::changes([old, new], &mut comparer, cancel));
    changes.sort_by_key(|it| (it.presence == Presence::Removed, it.offset));
    let algebras = [old, new].map(|it| it.file.algebra());
    Diff {
        algebras: (algebras[0] != algebras[1]).then_some(algebras),
        changes,
    }
}

fn definitions(checked: &CheckedFile) -> impl Iterator<Item = Statement<'_>> {
    checked
        .file
        .program
        .statements()
        .filter(|it| it.comparable_body().is_some())
}

fn all_of(checked: &CheckedFile, presence: Presence, cancel: &Cancel) -> Vec<Change> {
    let definitions = definitions(checked).map(|it| Change::of(it, presence));
    let assertions = assertions::of(checked).into_iter();
    let assertions = assertions.map(|it| assertions::alone(checked, it, presence, cancel));
    let mut all = Vec::from_iter(definitions.chain(assertions));
    all.sort_by_key(|it| it.offset);
    all
}
