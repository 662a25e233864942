//! The condition `x like "db.*"`, and the warning on a pattern that fits nothing.

use std::collections::BTreeMap;

use fpcl_core::Cancel;

use super::index::{ELEMENT, wrong_kind};
use super::ranges::check_indices;
use super::{Element, Frame, Halt, Interpreter, Meaning, Set, Unit, Value};
use crate::base::fits_pattern;
use crate::data::MOST_ERRORS;
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::syntax::{Id, NodeKind, StatementKind};

/// The patterns that were met, each with whether some element fits it.
pub(super) type Patterns = BTreeMap<Element, bool>;

/// Whether the whole text of an integer or a symbol fits a pattern, in which `*` stands for any text.
fn fits(element: &Element, pattern: &Element) -> Option<bool> {
    match (element, pattern) {
        (Element::Symbol(it), Element::Symbol(pattern)) => {
            Some(fits_pattern(&it.name, &pattern.name))
        }
        (Element::Integer(it), Element::Symbol(pattern)) => {
            Some(fits_pattern(&it.to_string(), &pattern.name))
        }
        _ => None,
    }
}

impl Interpreter<'_> {
    pub(super) fn like(&mut self, frame: Frame, [left, right]: [Id; 2]) -> Result<bool, Halt> {
        let (element, pattern) = (self.element(frame, left)?, self.element(frame, right)?);
        let Some(fits) = fits(&element, &pattern) else {
            return Err(match pattern {
                Element::Symbol(_) => wrong_kind(frame, left, &Value::Element(element), ELEMENT),
                _ => wrong_kind(frame, right, &Value::Element(pattern), "a symbol"),
            });
        };
        if let Some(patterns) = &mut self.patterns {
            *patterns.entry(pattern).or_default() |= fits;
        }
        Ok(fits)
    }

    /// Notes that each of these patterns may be compared with each of these elements. So a pattern counts
    /// as fitting even where another condition keeps the element that fits from it.
    pub(super) fn note_patterns(&mut self, patterns: &Set, elements: &Set) -> Result<(), Halt> {
        for pattern in patterns.iter() {
            let Some(patterns) = &mut self.patterns else {
                break;
            };
            let (known, mut steps) = (patterns.entry(pattern.clone()).or_default(), 1);
            let is_fitting = |element| {
                steps += 1;
                fits(&element, &pattern) == Some(true)
            };
            *known = *known || elements.len() == 0 || elements.iter().any(is_fitting);
            self.spend(steps)?;
        }
        Ok(())
    }
}

/// Whether evaluating a statement may match a pattern. A definition without parameters answers for its own.
pub(super) fn uses_like(unit: &Unit) -> bool {
    let is_call =
        |it: &Meaning| matches!(it, Meaning::Definition(it) if it.uses_like && it.arity() > 0);
    unit.tree.all(NodeKind::Like).next().is_some() || unit.meanings.iter().any(is_call)
}

/// Warns of each pattern that fits nothing, since a misspelt one would let a prohibition pass.
pub(super) fn unmatched_patterns(frame: Frame, cancel: &Cancel) -> Vec<Diagnostic> {
    let (tree, mut interpreter) = (frame.tree(), Interpreter::new(cancel));
    if !tree.parameters().is_empty() || !uses_like(frame.unit) {
        return Vec::new();
    }
    interpreter.patterns = Some(Patterns::new());
    let is_complete = tree.parts().iter().all(|&part| match tree.kind {
        _ if tree[part].kind.is_formula() => {
            check_indices(&mut interpreter, frame, frame.unit.terms().of(part)).is_ok()
        }
        StatementKind::Set | StatementKind::Const if tree.body() == Some(part) => {
            interpreter.value(frame, part).is_ok()
        }
        StatementKind::Port => {
            let mut sets = tree.arguments(part).iter();
            sets.all(|&it| interpreter.value(frame, it).is_ok())
        }
        _ => true,
    });
    let patterns = interpreter.patterns.into_iter().flatten();
    let unmatched = patterns.filter(|(_, fits)| is_complete && !fits);
    let warning = |(pattern, _): (Element, bool)| {
        let shown = excerpt(&pattern.to_string());
        let message =
            format!("the pattern `{shown}` fits none of the elements that it is compared with");
        let written = Meaning::Value(Value::Element(pattern));
        let place = tree.uses().find(|it| frame.unit.meanings[it.1] == written);
        let range = place.map_or(tree.range.clone(), |it| tree.range_of(it.0));
        Diagnostic::warning(Code::UnmatchedPattern, range, message)
    };
    unmatched.take(MOST_ERRORS).map(warning).collect()
}
