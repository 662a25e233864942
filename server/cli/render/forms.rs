//! The answers of `fpcl normalize`.

use fpcl_ide::{Algebra, Extras, LawUse, NormalForm, Undecided};
use itertools::Itertools;
use serde_json::{Value, json};

use super::derivation;
use super::terminal::{BOLD, indented, styled, undecided};

pub(crate) struct FormOfSubject<'a> {
    pub(crate) name: &'a str,
    pub(crate) algebra: Algebra,
    pub(crate) form: Result<NormalForm, Undecided>,
}

impl FormOfSubject<'_> {
    pub(crate) fn is_decided(&self) -> bool {
        let is_derived = |found: &NormalForm| !matches!(found.steps, Some(Err(_)));
        self.form.as_ref().is_ok_and(is_derived)
    }
}

pub(crate) fn entry(answer: &FormOfSubject, extras: Extras) -> Value {
    let found = answer.form.as_ref();
    let mut entry = json!({
        "name": answer.name,
        "algebra": answer.algebra.name(),
        "form": found.ok().map(|found| &found.text),
    });
    if extras.sets {
        entry["sets"] = json!(found.ok().map(|found| &found.sets));
    }
    let steps = found.and_then(|found| found.steps.as_ref().map(Result::as_ref).transpose());
    if extras.steps {
        let each = steps.ok().flatten().map(|steps| steps.iter().map(step));
        entry["steps"] = each.map_or(Value::Null, Iterator::collect);
    }
    if let Err(reason) = steps {
        entry["reason"] = reason.to_string().into();
    }
    entry
}

fn step(step: &LawUse) -> Value {
    json!({
        "step": step.stage,
        "law": step.law.name,
        "statement": format!("{} == {}", step.law.left, step.law.right),
        "before": step.before,
        "after": step.after,
    })
}

fn described(found: &NormalForm) -> String {
    const MAX_LINE_CHARS: usize = 72;
    let form = match &found.sets {
        Some(sets) => derivation::sets(sets, MAX_LINE_CHARS),
        None if found.text.chars().count() <= MAX_LINE_CHARS => found.text.clone(),
        None => found.lines.join("\n"),
    };
    let steps = match &found.steps {
        None => return form,
        Some(Ok(steps)) => derivation::steps(steps),
        Some(Err(reason)) => format!("steps {}: {reason}", undecided()),
    };
    format!("{steps}\nform:\n{}", indented(&form, 2))
}

/// Writes the forms of one formula. Algebras that have the same form share a heading.
pub(crate) fn block(answers: &[FormOfSubject]) -> String {
    let mut groups: Vec<(Vec<&str>, &FormOfSubject)> = Vec::new();
    for answer in answers {
        match groups
            .iter_mut()
            .find(|(_, first)| first.form == answer.form)
        {
            Some((titles, _)) => titles.push(answer.algebra.title()),
            None => groups.push((vec![answer.algebra.title()], answer)),
        }
    }
    let heading = answers.first().map(|answer| styled(BOLD, answer.name));
    let forms = groups.iter().map(|(titles, answer)| {
        let form = match &answer.form {
            Ok(found) => described(found),
            Err(reason) => format!("{}: {reason}", undecided()),
        };
        format!("  {}:\n{}", titles.join(", "), indented(&form, 4))
    });
    heading.into_iter().chain(forms).join("\n")
}
