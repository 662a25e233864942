//! Two versions of a file, read over the ports of both so that their formulas can be compared.

mod expansion;
mod pairing;
mod ports;
mod sameness;
mod uses;

use fpcl_core::{Cancel, Formula, Port, Undecided};

use expansion::Expansions;
pub use pairing::{Pair, paired};
use ports::Ports;
use sameness::Sameness;
pub use uses::Link;

use crate::document::Document;
use crate::program::{Node, Statement};
use crate::resolve::Program;

/// In every array of two here, the old version comes first.
const OLD: usize = 0;
const NEW: usize = 1;

/// All expansions of one version together may take this many times the steps of one.
const EXPANSIONS_IN_ALL: u64 = 5;

/// An old and a new program, and what has been expanded of each.
pub struct Versions<'a> {
    ports: Ports<'a>,
    sameness: Sameness,
    expansions: [Expansions; 2],
    steps: u64,
    cancel: &'a Cancel,
}

/// An old and a new formula over the ports of both versions.
pub struct Expanded {
    pub formulas: [Formula; 2],
    /// The place of each among the instances of its version.
    instances: [usize; 2],
}

impl<'a> Versions<'a> {
    /// `None` while the ports of a version are in doubt. One formula may take so many `steps` to expand.
    pub fn new(programs: [&'a Program; 2], steps: u64, cancel: &'a Cancel) -> Option<Self> {
        let total = steps.saturating_mul(EXPANSIONS_IN_ALL);
        (programs.iter().all(|it| it.knows_all_ports())).then(|| Self {
            ports: Ports::new(programs),
            sameness: Sameness::default(),
            expansions: [OLD, NEW].map(|version| Expansions::new(version, total)),
            steps,
            cancel,
        })
    }

    pub fn port_count(&self) -> u32 {
        self.ports.count()
    }

    /// The new version's name for a port, or else the old one's.
    pub fn port_name(&self, port: Port) -> &'a str {
        self.ports.name(port)
    }

    /// Whether an old and a new formula have the same words, and each name in them means the same.
    /// This expands nothing, so it also answers for formulas that are too large for that.
    pub fn is_untouched(&mut self, formulas: [Node<'_>; 2]) -> bool {
        self.sameness.holds(&self.ports, formulas)
    }

    /// Expands an old and a new formula. Neither may have an error, or a variable from outside.
    pub fn expand(&mut self, formulas: [Node<'_>; 2]) -> Result<Expanded, Undecided> {
        let mut expand = |version: usize| {
            self.expansions[version].expand(formulas[version], &self.ports, self.steps, self.cancel)
        };
        let instances = [expand(OLD)?, expand(NEW)?];
        let formula = |it: usize| self.expansions[it].instances[instances[it]].formula.clone();
        Ok(Expanded {
            formulas: [OLD, NEW].map(formula),
            instances,
        })
    }
}

impl Program {
    /// The files of data that this file or one of its imports loads. Another version can share them.
    pub fn loaded_documents(&self) -> impl Iterator<Item = &Document> {
        self.tables.values()
    }
}

impl<'a> Statement<'a> {
    /// The formula of a definition without parameters, unless it or something that it uses has an error.
    pub fn comparable_body(self) -> Option<Node<'a>> {
        let definition = self.checked()?.definition()?;
        self.body().filter(|_| definition.arity() == 0)
    }
}
