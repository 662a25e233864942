//! A formula that the user asks about by name or as text.

use fpcl_core::{Algebra, Formula, Logic};

use super::FileContext;

/// A formula to ask about, in the file that made it.
#[derive(Clone, Debug)]
pub struct Subject {
    name: String,
    pub(crate) formula: Formula,
    ports: u32,
}

impl Subject {
    /// `None` unless all the ports are known, as `two`, `three` and `four` need them to be.
    pub(crate) fn new(file: &FileContext, name: &str, formula: Formula) -> Option<Self> {
        Some(Self {
            name: name.to_owned(),
            formula,
            ports: file.program.logic(Algebra::Two)?.ports,
        })
    }

    /// The definition's name, or the formula's text.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn logic(&self, algebra: Algebra) -> Logic {
        let ports = self.ports;
        Logic { algebra, ports }
    }
}
