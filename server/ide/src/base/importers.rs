//! The algebras in which other files use a file's statements. Finding them takes a search of the
//! workspace, so it waits until a lint depends on them.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use fpcl_core::{Algebra, Cancel};
use fpcl_lang::files::identity;
use fpcl_lang::{Program, Statement, StatementKind};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// How importers use the statements of a file. The keys are the offsets at which the statements start.
#[derive(Default)]
pub struct Uses {
    algebras: FxHashMap<usize, Vec<Algebra>>,
    read_at_sizes: FxHashSet<usize>,
    checked: FxHashSet<usize>,
}

impl Uses {
    /// Adds the uses by an importer, whose program has the same text for the file.
    pub fn add(&mut self, own: &Program, importer: &Program) {
        // An equation of `two`, `three` or `four` need not hold once there are more ports.
        let adds_ports = importer.port_count() != own.port_count() || importer.has_loaded_ports();
        let key = identity(own.path());
        let starts = |statements: Vec<Statement>| {
            let by_file = statements.into_iter().into_group_map_by(|it| it.path());
            let own = by_file.into_iter().filter(|it| identity(it.0) == key);
            Vec::from_iter(own.flat_map(|it| it.1).map(|it| it.range().start))
        };
        (self.read_at_sizes).extend(starts(importer.read_at_sizes().collect()));
        (self.checked).extend(starts(importer.checked_on_configurations()));
        let by_file = importer.imported_statements().chunk_by(|it| it.path());
        let statements = by_file.into_iter().filter(|it| identity(it.0) == key);
        for statement in statements.flat_map(|it| it.1) {
            let widens = adds_ports && statement.kind() != StatementKind::Port;
            for &algebra in statement.read_in() {
                let algebras = self.algebras.entry(statement.range().start).or_default();
                algebras.push(if widens { algebra.class() } else { algebra });
            }
        }
    }

    /// Whether an assertion with `for` uses it.
    pub fn is_read_at_sizes(&self, statement: Statement<'_>) -> bool {
        self.read_at_sizes.contains(&statement.range().start)
    }

    /// Whether an assertion checks it on a configuration.
    pub fn is_checked(&self, statement: Statement<'_>) -> bool {
        self.checked.contains(&statement.range().start)
    }

    pub fn of(&self, statement: Statement<'_>) -> &[Algebra] {
        let algebras = self.algebras.get(&statement.range().start);
        algebras.map_or(&[], Vec::as_slice)
    }
}

/// Searches the workspace for the uses of a file's statements, and gives `None` if it is cancelled.
type Search = dyn Fn(&Program, &Cancel) -> Option<Uses> + Send + Sync;

/// Finds the [`Uses`] of one file when they are first needed. The default value has no workspace, and finds none.
#[derive(Default)]
pub struct Importers {
    search: Option<Box<Search>>,
    found: OnceLock<Uses>,
    are_wanted: AtomicBool,
}

impl Importers {
    pub fn new(search: Box<Search>) -> Self {
        Self {
            search: Some(search),
            ..Self::default()
        }
    }

    /// The uses by importers. The first call searches the workspace, and gives `None` if `cancel` is
    /// missing or the search is cancelled.
    pub fn uses(&self, own: &Program, cancel: Option<&Cancel>) -> Option<&Uses> {
        self.are_wanted.store(true, Ordering::Relaxed);
        let found = match &self.search {
            Some(search) if self.found.get().is_none() => search(own, cancel?)?,
            _ => Uses::default(),
        };
        Some(self.found.get_or_init(|| found))
    }

    /// Whether anything has asked for the uses. If so, a change to any other file may outdate this file's results.
    pub fn are_wanted(&self) -> bool {
        self.are_wanted.load(Ordering::Relaxed)
    }
}
