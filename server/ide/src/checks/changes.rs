//! Compares each definition with the one in an earlier version of the file, for the hints.

use std::path::PathBuf;
use std::sync::Arc;

use fpcl_core::{Cancel, Logic};
use fpcl_lang::{Program, Statement, Versions};

use crate::difference::{Difference, namesake};
use crate::engine::{Allowance, Exceeds, Solver, budgets};

/// Finds the version that a file is compared with. That may run git, so it waits for a background job.
pub struct Baseline {
    /// A change to one of these files may make it another version.
    pub watched: Vec<PathBuf>,
    pub find: Box<Search>,
}

/// Takes the present program. It gives `None` if it is cancelled, or if there is nothing to compare.
type Search = dyn Fn(&Program, &Cancel) -> Option<(Arc<Program>, Since)> + Send + Sync;

#[derive(Clone, Copy)]
pub enum Since {
    Commit,
    Opening,
}

/// A definition whose text or meaning is not that of the earlier version.
pub struct Changed {
    /// The end of the definition.
    pub offset: usize,
    pub since: Since,
    pub difference: Difference,
}

pub(super) fn find(solver: &Solver, baseline: &Baseline) -> Option<Vec<Changed>> {
    let new = &solver.file.program;
    let (old, since) = (baseline.find)(new, solver.cancel)?;
    let mut versions = Versions::new([&old, new], budgets::CHANGE_EXPANSION, solver.cancel)?;
    let logic = Logic {
        algebra: new.algebra()?,
        ports: versions.port_count(),
    };
    let mut allowance = Allowance::new(solver, budgets::COMPARING);
    let changed = |statement: Statement<'_>| {
        let bodies = [
            namesake(&old, statement.name()?)?,
            statement.comparable_body()?,
        ];
        let difference = match versions.is_untouched(bodies) {
            true => Difference::NONE,
            false => versions
                .expand(bodies)
                .map_or_else(Difference::unknown, |both| {
                    let ask = |query: Exceeds| allowance.ask(&both.formulas[1], query);
                    Difference::between(&versions, &both, logic, ask)
                }),
        };
        // A checkout may have other line endings than the commit.
        let has_same_text = bodies[0].text().lines().eq(bodies[1].text().lines());
        (!has_same_text || difference != Difference::NONE).then(|| Changed {
            offset: statement.range().end,
            since,
            difference,
        })
    };
    let definitions = new
        .statements()
        .take_while(|_| !solver.cancel.is_cancelled());
    Some(definitions.filter_map(changed).collect())
}
