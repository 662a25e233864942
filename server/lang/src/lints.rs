//! Every warning that is read off terms. Expansion knows nothing of them.
//!
//! Those that need only one statement and its names are part of each analysis, and are kept with the
//! statement. Those that follow a rule through its definitions are clients of the interpreter. They may
//! take long, so the caller asks for them apart, with [`Program::rule_warnings`].

mod closure;
mod layout;
mod names;
mod not_all;
mod variables;
mod walk;

use fpcl_core::Cancel;
use rustc_hash::FxHashSet;

use crate::base::Cancelled;
use crate::diagnostic::{Diagnostic, most_reported};
use crate::elaborate::Checked;
use crate::program::Statement;
use crate::resolve::{Program, ROOT};
use walk::Walk;

/// The warnings on a file's rules.
pub struct Findings {
    pub warnings: Vec<Diagnostic>,
    /// The texts of the statements that lead to a warning.
    pub causes: Vec<Box<str>>,
    /// Whether the steps were enough for all statements.
    pub is_complete: bool,
}

impl Findings {
    fn add(&mut self, cause: Statement, warnings: Vec<Diagnostic>) {
        let root = cause.root().filter(|_| !warnings.is_empty());
        self.causes.extend(root.map(|it| it.text().into()));
        self.warnings.extend(warnings);
    }
}

impl Program {
    /// Adds the warnings that need only one statement and its names to the file's diagnostics.
    pub(crate) fn with_statement_warnings(mut self, cancel: &Cancel) -> Result<Self, Cancelled> {
        let (mut all, mut definitions) = (Vec::new(), closure::Definitions::default());
        for statement in self.statements() {
            Cancelled::check(cancel)?;
            if let Some(checked) = statement.checked() {
                let own =
                    (checked.warnings).get_or_init(|| of_statement(checked, &mut definitions));
                all.extend(
                    own.iter()
                        .map(|it| it.clone().shifted(statement.entry().start)),
                );
            }
        }
        let diagnostics = &mut self.files[ROOT].diagnostics;
        diagnostics.extend(all);
        diagnostics.sort_by_key(|it| it.range.start);
        Ok(self)
    }

    /// The warnings on the rules and sets whose text `is_wanted`. Each lint goes as far as `steps` reach.
    pub fn rule_warnings(
        &self,
        is_wanted: impl Fn(&str) -> bool,
        steps: u64,
        cancel: &Cancel,
    ) -> Findings {
        let is_wanted = |it: &Statement| it.root().is_some_and(|root| is_wanted(root.text()));
        let statements = Vec::from_iter(self.statements().filter(is_wanted));
        let mut findings = Findings {
            warnings: Vec::new(),
            causes: Vec::new(),
            is_complete: true,
        };
        Walk::run(
            self,
            &statements,
            steps,
            cancel,
            not_all::check,
            &mut findings,
        );
        Walk::run(
            self,
            &statements,
            steps,
            cancel,
            names::check,
            &mut findings,
        );
        // Each warning is given once. Several rules may lead to the same place, and the file's diagnostics
        // may have that warning already.
        let key = |it: &Diagnostic| (it.code, it.range.clone());
        let mut known = FxHashSet::from_iter(self.diagnostics().iter().map(key));
        findings.warnings.retain(|it| known.insert(key(it)));
        findings
    }
}

fn of_statement(checked: &Checked, definitions: &mut closure::Definitions) -> Box<[Diagnostic]> {
    let tree = &checked.unit.tree;
    let warnings = (0..tree.nodes.len()).flat_map(|id| {
        itertools::chain!(
            closure::missing_closures(checked, id, definitions),
            closure::implication_of_interactions(checked, id, definitions),
            layout::and_beside_plus(tree, id),
            layout::misleading_layout(tree, id),
        )
    });
    let warnings = warnings.chain(variables::check(checked));
    warnings.take(most_reported(tree.nodes.len())).collect()
}
