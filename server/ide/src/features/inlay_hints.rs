//! Short results after definitions, assertions and `eval` statements.

use std::ops::Range;

use fpcl_core::Algebra;
use fpcl_lang::Claim;
use itertools::Itertools;

use crate::base::{FileContext, algebras};
use crate::checks::sizes::wording;
use crate::checks::{CheckedFile, ClaimState, Equivalence, Equivalent, Status, assertions};
use crate::present::{Page, quoted_names, titles};

/// A label to show at an offset, with some room on its left.
#[derive(Clone, Debug, PartialEq)]
pub struct InlayHint {
    pub offset: usize,
    pub label: String,
    pub tooltip: Option<Page>,
}

pub fn inlay_hints(checked: &CheckedFile, range: Range<usize>) -> Vec<InlayHint> {
    let equivalences = checked.equivalences.known();
    let equivalences = within(&equivalences, &range, |found| found.offset);
    let claims = within(&checked.claims, &range, |claim| claim.range.end);
    let mut hints: Vec<_> = equivalences.iter().map(equivalence_hint).collect();
    hints.extend(
        claims
            .iter()
            .filter_map(|claim| claim_hint(&checked.file, claim)),
    );
    hints.sort_by_key(|hint| hint.offset);
    hints
}

fn claim_hint(file: &FileContext, state: &ClaimState) -> Option<InlayHint> {
    let settings = &file.settings;
    let visible = settings.visible_hints();
    if let Some(sizes) = state.sizes.as_ref().filter(|_| visible.assertions) {
        return Some(InlayHint {
            offset: state.range.end,
            label: wording::label(state.algebra?, sizes)?,
            tooltip: wording::details(state, sizes, None),
        });
    }
    state.answer.get()?;
    let value = || state.value().map(|value| value.to_string());
    let label = match state.claim.as_ref()? {
        Claim::Relation { logic, .. } if visible.assertions => {
            let verdicts = state.verdicts.get()?;
            let shown = algebras::shown(&settings.algebras, Some(logic.algebra));
            let mark = |algebra: &Algebra| mark(verdicts.status(*algebra));
            let cell = |algebra: &Algebra| format!("{} {}", algebra.title(), mark(algebra));
            match shown.iter().map(mark).all_equal_value() {
                Ok(mark) => mark.to_owned(),
                Err(_) => shown.iter().map(cell).join("  "),
            }
        }
        Claim::Value { .. } if visible.assertions => {
            let mark = mark(state.status());
            value().map_or(mark.to_owned(), |value| format!("{mark} {value}"))
        }
        Claim::Eval { .. } if visible.values => format!("= {}", value().as_deref().unwrap_or("?")),
        _ => return None,
    };
    Some(InlayHint {
        offset: state.range.end,
        label,
        tooltip: assertions::details(file, state, state.failure(), None),
    })
}

fn within<'a, T>(sorted: &'a [T], range: &Range<usize>, offset: impl Fn(&T) -> usize) -> &'a [T] {
    let rest = &sorted[sorted.partition_point(|item| offset(item) < range.start)..];
    &rest[..rest.partition_point(|item| offset(item) <= range.end)]
}

fn mark(status: Status) -> &'static str {
    match status {
        Status::Holds => "✓",
        Status::Fails => "✗",
        Status::Unknown => "?",
    }
}

fn equivalence_hint(found: &Equivalence) -> InlayHint {
    let mut page = Page::default();
    let mut labels = Vec::new();
    for Equivalent {
        name,
        algebras,
        undecided,
    } in &found.matches
    {
        if algebras.contains(&Algebra::DeMorgan) {
            labels.push(format!("≡ {name}"));
            page.sentence(&format!("equivalent to `{name}` in every algebra"));
            continue;
        }
        let open = undecided
            .iter()
            .map(|algebra| format!("{} ?, ", algebra.title()));
        labels.push(format!(
            "≡ {name} ({}{})",
            open.collect::<String>(),
            titles(algebras)
        ));
        let mut sentence = format!("equivalent to `{name}` in {}", quoted_names(algebras));
        if !undecided.is_empty() {
            sentence += &format!("; undecided in {}", quoted_names(undecided));
        }
        page.sentence(&sentence);
    }
    InlayHint {
        offset: found.offset,
        label: labels.join("  "),
        tooltip: Some(page),
    }
}
