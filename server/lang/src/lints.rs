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
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::base::Cancelled;
use crate::diagnostic::{Code, Diagnostic, most_reported};
use crate::elaborate::Checked;
use crate::program::Statement;
use crate::resolve::{Program, ROOT};
use crate::syntax::{Aggregator, NodeKind};
use walk::Walk;

/// The warnings on a file's rules.
#[derive(Default)]
pub struct Findings {
    pub warnings: Vec<Diagnostic>,
    /// The texts of the statements that lead to a warning.
    pub causes: Vec<Box<str>>,
    /// Whether the steps ran out before the last statement.
    pub is_cut_short: bool,
}

impl Findings {
    fn add(&mut self, cause: Statement, warnings: Vec<Diagnostic>) {
        if !warnings.is_empty() {
            self.causes.extend(cause.root().map(|it| it.text().into()));
            self.warnings.extend(warnings);
        }
    }
}

impl Program {
    /// Adds the warnings that need only one statement and its names to the file's diagnostics.
    pub(crate) fn with_statement_warnings(mut self, cancel: &Cancel) -> Result<Self, Cancelled> {
        let mut all = Vec::new();
        for statement in self.statements() {
            Cancelled::check(cancel)?;
            if let Some(checked) = statement.checked() {
                let own = (checked.warnings).get_or_init(|| of_statement(checked));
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
        let mut statements = Vec::from_iter(self.statements().filter(is_wanted));
        // Definitions with parameters come last, when it is known which of them have been checked at a call.
        statements.sort_by_key(|it| !it.tree().parameters().is_empty());
        let all = || self.statements().chain(self.imported_statements());
        let mut findings = Findings::default();
        Walk::new(self, all(), cancel).run(&statements, steps, closure::check, &mut findings);
        Walk::new(self, all(), cancel).run(&statements, steps, not_all::check, &mut findings);
        Walk::new(self, all(), cancel).run(&statements, steps, names::check, &mut findings);
        // Each warning is given once. Several rules may lead to the same place, and the file's diagnostics
        // may have that warning already.
        let key = |it: &Diagnostic| (it.code, it.range.clone());
        let mut known = FxHashSet::from_iter(self.diagnostics().iter().map(key));
        findings.warnings.retain(|it| known.insert(key(it)));
        findings
    }
}

impl Statement<'_> {
    /// The warnings on the integers at the ends of this assertion's paths. It must be taken from its program
    /// at one size, which decides whether they are vertices.
    pub fn warnings_at_size(self, steps: u64) -> Vec<Diagnostic> {
        let (never, mut findings) = (Cancel::new(), Findings::default());
        let used = self.with_all_used(|_| true);
        let path = NodeKind::Aggregate(Aggregator::Reaches);
        if used.iter().any(|it| it.tree().all(path).next().is_some()) {
            let mut walk = Walk::<names::Names>::new(self.program, used.into_iter(), &never);
            walk.state.is_at_size = true;
            walk.run(&[self], steps, names::check, &mut findings);
        }
        let on_ends = (findings.warnings.into_iter()).filter(|it| it.code == Code::UnknownVertex);
        on_ends.unique_by(|it| it.range.clone()).collect()
    }
}

fn of_statement(checked: &Checked) -> Box<[Diagnostic]> {
    let tree = &checked.unit.tree;
    let warnings = (0..tree.nodes.len()).flat_map(|id| {
        itertools::chain!(
            layout::and_beside_plus(tree, id),
            layout::misleading_layout(tree, id),
        )
    });
    let warnings = warnings.chain(variables::check(checked));
    warnings.take(most_reported(tree.nodes.len())).collect()
}
