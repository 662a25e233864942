//! How the algebras relate.

use fpcl_core::Algebra::{Boolean, DeMorgan, Four, Fuzzy, Kleene, Three, Two};
use fpcl_core::{Algebra, Configuration};
use itertools::Itertools;

/// Whether every equation and inequality that holds in `from` also holds in `to`.
pub fn carries(from: Algebra, to: Algebra) -> bool {
    match from {
        DeMorgan => true,
        Kleene | Fuzzy => !matches!(to, DeMorgan | Four),
        Boolean => matches!(to, Boolean | Two),
        Four => matches!(to, Four | Three | Two),
        Three => matches!(to, Three | Two),
        Two => to == Two,
    }
}

/// The most special algebra whose equations hold in both.
pub fn common(left: Algebra, right: Algebra) -> Algebra {
    let mut candidates = [left, right, Kleene].into_iter();
    let found = candidates.find(|&it| carries(it, left) && carries(it, right));
    found.unwrap_or(DeMorgan)
}

/// `fuzzy` has the verdicts and forms of `kleene`, and is shown under that heading.
pub fn heading_of(algebra: Algebra) -> Algebra {
    if algebra == Fuzzy { Kleene } else { algebra }
}

/// The chosen algebras and the file's own, each once, from the most general to the most special.
pub fn shown(chosen: &[Algebra], own: Option<Algebra>) -> Vec<Algebra> {
    let all = chosen.iter().copied().chain(own);
    all.map(heading_of).sorted().dedup().collect()
}

/// Whether a configuration has a degree other than 0 and 1.
pub fn is_graded(configuration: &Configuration) -> bool {
    configuration.has_fractions() || configuration.has_symbols()
}
