//! Short results after definitions, assertions and `eval` statements.

use std::ops::Range;

use fpcl_core::Algebra;
use fpcl_lang::Claim;
use itertools::Itertools;

use crate::base::{FileContext, algebras};
use crate::checks::sizes::wording;
use crate::checks::{
    Changed, CheckedFile, ClaimState, Equivalence, Equivalent, Since, Status, assertions,
};
use crate::difference::Difference;
use crate::present::{Page, phrase, quoted_names, titles};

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
    let changes = checked.changes.known();
    hints.extend(
        within(&changes, &range, |it| it.offset)
            .iter()
            .map(|it| change_hint(&checked.file, it)),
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
            let own = verdicts.status(logic.algebra);
            verdict_label(own, &shown, |algebra| verdicts.status(algebra))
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

/// The first sign is the verdict in the assertion's own algebra. The rest says where it is otherwise.
fn verdict_label(own: Status, shown: &[Algebra], status: impl Fn(Algebra) -> Status) -> String {
    let with = |wanted| {
        let alike = shown.iter().copied().filter(|&it| status(it) == wanted);
        Some(titles(&alike.collect_vec())).filter(|it| !it.is_empty())
    };
    let [holding, failing, undecided] = [Status::Holds, Status::Fails, Status::Unknown].map(with);
    let mut label = mark(own).to_owned();
    let others = match own {
        Status::Holds => {
            // An undecided algebra may hold too, so then there is no "only".
            let only = holding.filter(|_| failing.is_some() && undecided.is_none());
            label.extend(only.as_ref().map(|titles| format!(" {titles} only")));
            [
                ("fails", failing.filter(|_| only.is_none())),
                ("undecided", undecided),
            ]
        }
        Status::Fails => [("holds", holding), ("undecided", undecided)],
        Status::Unknown => [("holds", holding), ("fails", failing)],
    };
    let clause = |(verb, titles): (&str, Option<String>)| Some(format!("{verb} in {}", titles?));
    label + &in_parentheses(others.into_iter().filter_map(clause))
}

/// Puts the remarks in parentheses after a space. Without remarks, the text is empty.
fn in_parentheses(mut remarks: impl Iterator<Item = String>) -> String {
    match remarks.join("; ") {
        none if none.is_empty() => none,
        remarks => format!(" ({remarks})"),
    }
}

fn equivalence_hint(found: &Equivalence) -> InlayHint {
    let mut page = Page::default();
    let mut labels = Vec::new();
    for Equivalent {
        name,
        algebras,
        undecided,
        caveat,
        ..
    } in &found.matches
    {
        let is_everywhere = algebras.contains(&Algebra::DeMorgan);
        let open = undecided.iter().map(|it| format!("{} ?, ", it.title()));
        let places = (!is_everywhere).then(|| open.collect::<String>() + &titles(algebras));
        labels.push(format!(
            "≡ {name}{}",
            in_parentheses(places.into_iter().chain(caveat.wording()))
        ));

        let mut sentence = match is_everywhere {
            true => format!("equivalent to `{name}` in every algebra"),
            false => format!("equivalent to `{name}` in {}", quoted_names(algebras)),
        };
        if !is_everywhere && !undecided.is_empty() {
            sentence += &format!("; undecided in {}", quoted_names(undecided));
        }
        page.sentence(&sentence);
        if let Some(wording) = caveat.wording() {
            page.sentence(&format!("that is proved only {wording}"));
        }
    }
    InlayHint {
        offset: found.offset,
        label: labels.join("  "),
        tooltip: Some(page),
    }
}

fn change_hint(file: &FileContext, changed: &Changed) -> InlayHint {
    let (label_if_same, then) = match changed.since {
        Since::Commit => ("≡ as committed", "at the last commit"),
        Since::Opening => ("≡ as opened", "when the file was opened"),
    };
    let (difference, algebra, mut page) =
        (&changed.difference, phrase(file.algebra()), Page::default());
    let label = match *difference == Difference::NONE {
        true => {
            page.sentence(&format!("in {algebra}, it means what it did {then}"));
            label_if_same
        }
        false => {
            page.sentence(&format!(
                "this compares it with what it was {then}, in {algebra}"
            ));
            difference.wording()
        }
    };
    let examples = difference.examples().map(|it| it.wording());
    let undecided = difference
        .undecided()
        .map(|it| format!("the rest is undecided: {it}"));
    page.list(&Vec::from_iter(examples.chain(undecided)));
    InlayHint {
        offset: changed.offset,
        label: label.to_owned(),
        tooltip: Some(page),
    }
}
