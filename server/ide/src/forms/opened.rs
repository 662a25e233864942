//! Opens the names in a formula that is normal already, since its form alone would tell nothing new.

use fpcl_core::Algebra;
use fpcl_lang::{Level, Symbolic};

use super::by_laws::by_laws;
use super::{Forms, compact, order};
use crate::base::carries;

/// The normal form that some algebras give a formula once its names are opened one level.
pub struct Opened {
    /// The widest comes first.
    pub algebras: Vec<Algebra>,
    pub words: Symbolic,
}

impl Forms<'_> {
    /// The opened forms in these algebras, which must be in order from the widest. They are found by
    /// laws alone, so they need no caveat. There are none if the formula uses no definition.
    pub fn opened(&self, algebras: &[Algebra]) -> Vec<Opened> {
        let source = self.written.symbolic(Some(Level::Interaction));
        let formula = opened_once(&source);
        let mut found: Vec<Opened> = Vec::new();
        for &algebra in algebras.iter().rev().filter(|_| formula != source) {
            let is_shared = |narrower: &&mut Opened| {
                carries(algebra, narrower.algebras[0])
                    && compact::always_equivalent([&formula, &narrower.words], algebra, self.solver)
            };
            if let Some(narrower) = found.iter_mut().find(is_shared) {
                narrower.algebras.insert(0, algebra);
                continue;
            }
            let form = by_laws(&formula, algebra, self.solver).filter(|it| !it.needs_elements);
            let form = form.map(|it| order::for_reading(&formula, it.form));
            if let Some(words) = form.filter(|it| !self.written.hides_a_name(it)) {
                let algebras = vec![algebra];
                found.push(Opened { algebras, words });
            }
        }
        found
    }
}

fn opened_once(formula: &Symbolic) -> Symbolic {
    match formula.definition() {
        Some(definition) if formula.level() == Level::Interaction => definition.clone(),
        _ => formula.map(opened_once),
    }
}
