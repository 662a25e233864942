//! Formulas and configurations given as text, such as on the command line.

use std::sync::Arc;

use fpcl_core::{Cancel, Configuration, Formula};

use super::Written;
use crate::diagnostic::{Code, Diagnostic};
use crate::elaborate::{Checked, Expander, Frame, Meaning, Product, check};
use crate::resolve::{MOST_SUGGESTIONS, Program, ROOT};
use crate::syntax::{Parser, Spelling, is_blank, too_large};

impl Program {
    /// Expands a formula in this file's scope. The errors' ranges lie in `text`.
    pub fn formula(&self, text: &str) -> Result<Formula, Vec<Diagnostic>> {
        self.fragment("let _ = ", text, "a formula", |product| match product {
            Product::Meanings(mut meanings) => match meanings.pop() {
                Some(Meaning::Formula(formula, _)) => Some(formula),
                _ => None,
            },
            _ => None,
        })
    }

    /// A formula in this file's scope, in the user's words. `None` if it has an error.
    pub fn written(&self, text: &str, spelling: Spelling) -> Option<Written<'_>> {
        let checked = self.checked_text(&format!("let _ = {text}"))?;
        let body = checked.unit.tree.body()?;
        Some(Written::new(self, Arc::new(checked), body, spelling))
    }

    /// Each call that a formula's text expands, such as `link(1, 2)`, with what it gives.
    pub fn labels_in(&self, text: &str) -> Vec<(Formula, String)> {
        let never = Cancel::new();
        let mut expander = Expander::new(&never, false);
        expander.labels = Some(Vec::new());
        if let Some(Checked { unit, .. }) = self.checked_text(&format!("let _ = {text}"))
            && let Some(body) = unit.tree.body()
        {
            // The expansion is run only to record its calls.
            let _ = expander.formula(Frame::of(&unit), body);
        }
        expander.labels.unwrap_or_default()
    }

    /// A statement that is not in the file, unless it has an error.
    pub(super) fn checked_text(&self, statement: &str) -> Option<Checked> {
        let never = Cancel::new();
        if too_large(statement).is_some() {
            return None;
        }
        let tree = Parser::new(&never).statement(statement, None).ok()?;
        let checked = check(self.unit_in(&Arc::new(tree), ROOT).0, &never).ok()?;
        (!matches!(checked.product, Product::Nothing)).then_some(checked)
    }

    /// Reads a configuration, or its name, in this file's scope. The errors' ranges lie in `text`.
    pub fn configuration(&self, text: &str) -> Result<Configuration, Vec<Diagnostic>> {
        self.fragment(
            "eval true at ",
            text,
            "a configuration or its name",
            |product| match product {
                Product::Value(_, configuration, _) => Some(configuration),
                _ => None,
            },
        )
    }

    /// Checks the text as the end of a statement that starts with `lead`.
    fn fragment<T>(
        &self,
        lead: &str,
        text: &str,
        wanted: &str,
        take: fn(Product) -> Option<T>,
    ) -> Result<T, Vec<Diagnostic>> {
        if text.chars().all(is_blank) {
            return Err(vec![Diagnostic::error(
                Code::SyntaxError,
                0..text.len(),
                format!("expected {wanted}"),
            )]);
        }
        if let Some(error) = too_large(text) {
            return Err(vec![error]);
        }
        let never = Cancel::new();
        let mut errors = Vec::new();
        if let Ok(tree) = Parser::new(&never).statement(&format!("{lead}{text}"), None) {
            let tree = Arc::new(tree);
            let (unit, resolutions) = self.unit_in(&tree, ROOT);
            errors.extend(tree.diagnostics.iter().cloned());
            errors.extend(self.unknown_names(&tree, &resolutions, None, &mut { MOST_SUGGESTIONS }));
            if let Ok(checked) = check(unit, &never) {
                errors.extend(
                    checked
                        .problems
                        .iter()
                        .map(|problem| self.located(problem, ROOT))
                        .filter(Diagnostic::is_error),
                );
                if let Some(value) = take(checked.product).filter(|_| errors.is_empty()) {
                    return Ok(value);
                }
            }
        }
        if errors.is_empty() {
            let message = "this depends on a statement of the file that has an error";
            return Err(vec![Diagnostic::error(
                Code::DependsOnError,
                0..text.len(),
                message,
            )]);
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
