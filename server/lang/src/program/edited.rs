//! A statement as it would read after an edit.

use std::sync::Arc;

use fpcl_core::Cancel;

use super::Written;
use super::instance::is_sound;
use crate::elaborate::check;
use crate::resolve::{Program, ROOT};
use crate::syntax::{Parser, Spelling, too_large};

impl Program {
    /// The formulas of a `let`, an `assert` or an `eval` in this file's scope, none of them expanded.
    /// `None` if it has an error that shows without expanding.
    pub fn formulas_in(&self, statement: &str, spelling: Spelling) -> Option<Vec<Written<'_>>> {
        if too_large(statement).is_some() {
            return None;
        }
        let never = Cancel::new();
        let tree = Arc::new(Parser::new(&never).statement(statement, None).ok()?);
        let checked = Arc::new(check(self.unit_in(&tree, ROOT).0, Some(0), &never).ok()?);
        let written = |&id| {
            let is_valid = is_sound(&checked.unit, id);
            is_valid.then(|| Written::new(self, checked.clone(), id, spelling))
        };
        let formulas = tree
            .parts()
            .iter()
            .filter(|&&it| tree[it].kind.is_formula());
        (checked.is_well_formed).then(|| formulas.map(written).collect())?
    }
}
