//! Text that is not in the file, read in its names: a formula or a configuration from the command
//! line, or a statement as it would read after an edit.

use std::sync::Arc;

use fpcl_core::{Cancel, Configuration, Formula};

use super::Written;
use super::instance::is_sound;
use crate::diagnostic::{Code, Diagnostic};
use crate::elaborate::{Checked, Definition, Part, Product, Rule, check, expanded_in_full};
use crate::limits::InputLimit;
use crate::resolve::{MOST_SUGGESTIONS, Program, ROOT, Resolution};
use crate::syntax::{Parser, Spelling, is_blank, too_large};

/// This goes before a formula, since the parser takes only whole statements.
const LET: &str = "let _ = ";

impl Program {
    /// Expands a formula in this file's scope. The errors' ranges lie in `text`.
    pub fn formula(&self, text: &str) -> Result<Formula, Vec<Diagnostic>> {
        let formula = expanded_in_full(&*self.defined(text)?, &Cancel::new());
        formula.ok_or_else(|| vec![InputLimit::ExpansionSteps.exceeded(0..text.len())])
    }

    /// A formula in this file's scope, in the user's words. `None` if it has an error.
    pub fn written(&self, text: &str, spelling: Spelling) -> Option<Written<'_>> {
        let checked = self.checked_text(&format!("{LET}{text}"))?;
        let body = checked.unit.tree.body()?;
        Some(Written::new(self, Arc::new(checked), body, spelling))
    }

    /// Reads a formula in this file's scope, to be evaluated or taken apart. The errors' ranges lie in `text`.
    pub fn rule(&self, text: &str) -> Result<Rule, Vec<Diagnostic>> {
        let Definition { unit, formula, .. } = &*self.defined(text)?;
        let whole = Part::whole(unit, unit.tree.body().unwrap_or_default());
        let formula = formula.clone();
        Ok(Rule { whole, formula })
    }

    /// The formulas of a `let`, an `assert` or an `eval` in this file's scope, none of them expanded.
    /// `None` if it has an error that shows without expanding.
    pub fn formulas_in(&self, statement: &str, spelling: Spelling) -> Option<Vec<Written<'_>>> {
        let statement = Some(statement).filter(|it| too_large(it).is_none())?;
        let checked = Arc::new(self.check_text(statement, Some(0))?.0);
        let written = |id| {
            let is_valid = is_sound(&checked.unit, id);
            is_valid.then(|| Written::new(self, checked.clone(), id, spelling))
        };
        (checked.is_well_formed).then(|| checked.unit.tree.formulas().map(written).collect())?
    }

    fn defined(&self, text: &str) -> Result<Arc<Definition>, Vec<Diagnostic>> {
        self.fragment(LET, text, "a formula", |it| it.definition().cloned())
    }

    /// Checks a statement that is not in the file. `None` if it has an error.
    fn checked_text(&self, statement: &str) -> Option<Checked> {
        let statement = Some(statement).filter(|it| too_large(it).is_none())?;
        let (checked, _) = self.check_text(statement, None)?;
        (!matches!(checked.product, Product::Nothing)).then_some(checked)
    }

    /// Expansion stops after so many `steps`, if they are given.
    fn check_text(&self, text: &str, steps: Option<u64>) -> Option<(Checked, Vec<Resolution>)> {
        let never = Cancel::new();
        let tree = Parser::new(&never).statement(text, None).ok()?;
        let (unit, resolutions) = self.unit_in(&Arc::new(tree), ROOT);
        Some((check(unit, steps, &never).ok()?, resolutions))
    }

    /// Reads a configuration, or its name, in this file's scope. The errors' ranges lie in `text`.
    pub fn configuration(&self, text: &str) -> Result<Configuration, Vec<Diagnostic>> {
        let take = |checked: Checked| match checked.product {
            Product::Evaluation(claim) => Some(claim.evaluated()?.1.clone()),
            _ => None,
        };
        self.fragment("eval true at ", text, "a configuration or its name", take)
    }

    /// Checks the text as the end of a statement that starts with `lead`.
    fn fragment<T>(
        &self,
        lead: &str,
        text: &str,
        wanted: &str,
        take: fn(Checked) -> Option<T>,
    ) -> Result<T, Vec<Diagnostic>> {
        let whole = 0..text.len();
        if text.chars().all(is_blank) {
            let message = format!("expected {wanted}");
            return Err(vec![Diagnostic::error(Code::SyntaxError, whole, message)]);
        }
        if let Some(error) = too_large(text) {
            return Err(vec![error]);
        }
        let unexplained = || vec![Diagnostic::depends_on_error(whole.clone())];
        let statement = format!("{lead}{text}");
        let (checked, resolutions) = self.check_text(&statement, None).ok_or_else(unexplained)?;
        let tree = &checked.unit.tree;
        let mut errors = tree.diagnostics.clone();
        errors.extend(self.unknown_names(tree, &resolutions, None, &mut { MOST_SUGGESTIONS }));
        let problems = checked.problems.iter().map(|it| self.located(it));
        errors.extend(problems.filter(Diagnostic::is_error));
        if errors.is_empty() {
            return take(checked).ok_or_else(unexplained);
        }
        errors.sort_by_key(|error| error.range.start);
        let in_text = |error: Diagnostic| {
            let is_on_lead = error.range.end <= lead.len();
            let mut error = error.moved(|offset| offset.saturating_sub(lead.len()));
            if is_on_lead {
                error.range = 0..text.len();
            }
            error
        };
        Err(errors.into_iter().map(in_text).collect())
    }
}
