//! How the algebras relate, and how to name them in a sentence.

use fpcl_core::Algebra::{self, Boolean, DeMorgan, Four, Fuzzy, Kleene, Three, Two};

/// Whether every equation and inequality that holds in `from` also holds in `to`.
pub(crate) fn carries(from: Algebra, to: Algebra) -> bool {
    match from {
        DeMorgan => true,
        Kleene | Fuzzy => !matches!(to, DeMorgan | Four),
        Boolean => matches!(to, Boolean | Two),
        Four => matches!(to, Four | Three | Two),
        Three => matches!(to, Three | Two),
        Two => to == Two,
    }
}

/// `fuzzy` has the verdicts and forms of `kleene`, and is shown under that heading.
pub(crate) fn heading_of(algebra: Algebra) -> Algebra {
    if algebra == Fuzzy { Kleene } else { algebra }
}

/// The chosen algebras and one's own, each once. None carries to one that stands before it.
pub(crate) fn shown(chosen: &[Algebra], own: Option<Algebra>) -> Vec<Algebra> {
    let all = chosen.iter().copied().chain(own);
    let mut shown: Vec<_> = all.map(heading_of).collect();
    shown.sort_unstable();
    shown.dedup();
    shown
}

/// What follows "in".
pub(crate) fn phrase(algebra: Algebra) -> &'static str {
    match algebra {
        DeMorgan => "De Morgan algebras",
        Kleene => "Kleene algebras",
        Boolean => "Boolean algebras",
        Fuzzy => "the fuzzy algebra",
        Four => "the four-element algebra",
        Three => "the three-element algebra",
        Two => "the two-element algebra",
    }
}

/// "De Morgan, Kleene".
pub(crate) fn titles(algebras: &[Algebra]) -> String {
    let titles: Vec<_> = algebras.iter().map(|algebra| algebra.title()).collect();
    titles.join(", ")
}

/// "`boolean`, `three` and `two`".
pub(crate) fn names(algebras: &[Algebra]) -> String {
    let names: Vec<_> = algebras.iter().map(|name| format!("`{name}`")).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}
