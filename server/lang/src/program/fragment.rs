//! Formulas and configurations given as text, such as on the command line.

use std::sync::Arc;

use fpcl_core::{Cancel, Configuration, Formula};

use super::Written;
use crate::diagnostic::{Code, Diagnostic};
use crate::elaborate::{Checked, Definition, Part, Product, Rule, check, expanded_in_full};
use crate::limits::InputLimit;
use crate::resolve::{MOST_SUGGESTIONS, Program, ROOT, Resolution};
use crate::syntax::{Parser, Spelling, is_blank, too_large};

/// Makes a statement of a formula.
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
        Ok(Rule {
            whole,
            formula: formula.clone(),
        })
    }

    fn defined(&self, text: &str) -> Result<Arc<Definition>, Vec<Diagnostic>> {
        self.fragment(LET, text, "a formula", |checked| {
            checked.definition().cloned()
        })
    }

    /// A statement that is not in the file, unless it has an error.
    pub(super) fn checked_text(&self, statement: &str) -> Option<Checked> {
        if too_large(statement).is_some() {
            return None;
        }
        let (checked, _) = self.check_text(statement)?;
        (!matches!(checked.product, Product::Nothing)).then_some(checked)
    }

    fn check_text(&self, statement: &str) -> Option<(Checked, Vec<Resolution>)> {
        let never = Cancel::new();
        let tree = Parser::new(&never).statement(statement, None).ok()?;
        let (unit, resolutions) = self.unit_in(&Arc::new(tree), ROOT);
        Some((check(unit, None, &never).ok()?, resolutions))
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
        let (checked, resolutions) =
            (self.check_text(&format!("{lead}{text}"))).ok_or_else(unexplained)?;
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
