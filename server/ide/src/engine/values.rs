//! Chooses how a rule is evaluated on a configuration. Both ways are exact.
//!
//! The solver keeps a bit for each port in each interaction, which suits a table of measurements. Joins
//! visit only the ports that an interaction has, which suits a list of calls.

use fpcl_core::{Budget, Configuration, Degree, Formula, Undecided, evaluate};
use fpcl_lang::{Labelled, PartsOn, Rule};
use rustc_hash::FxHashSet;

/// The solver's bits for one configuration take at most 64 MB.
const MOST_BITS: usize = 1 << 28;
/// Where a port is in this many interactions on average, bits are quicker than joins.
const DENSE_ROWS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Density {
    Dense,
    Sparse,
    /// The configuration has too many ports and interactions for the solver's bit sets.
    Wide,
}

impl Density {
    pub(super) fn of(configuration: &Configuration) -> Self {
        let interactions = configuration.interactions();
        let count: usize = interactions.iter().map(|it| it.degrees().len()).sum();
        let (mut ports, mut density) = (FxHashSet::default(), Self::Dense);
        for interaction in interactions {
            ports.extend(interaction.degrees().iter().map(|it| it.0));
            density = match ports.len() {
                ports if count >= ports * DENSE_ROWS => Self::Dense,
                ports if ports.saturating_mul(interactions.len()) <= MOST_BITS => Self::Sparse,
                _ => return Self::Wide,
            };
        }
        density
    }

    /// Whether the solver is the quicker way, for a rule that is already expanded or for a large one.
    pub(super) fn suits_solver(self, is_expanded: bool) -> bool {
        self == Self::Dense || self == Self::Sparse && is_expanded
    }
}

pub(super) fn with_parts<T>(
    on: &Configuration,
    budget: &Budget,
    work: impl FnOnce(PartsOn) -> T,
) -> T {
    let solve = |formula: &Formula| evaluate(formula, on, budget);
    work(PartsOn::new(on, budget, &solve))
}

pub(super) fn value(rule: &Rule, on: &Configuration, budget: &Budget) -> Result<Degree, Undecided> {
    if Density::of(on).suits_solver(rule.formula.is_some()) {
        let expand = || with_parts(on, budget, |mut parts| parts.formula(&rule.whole));
        match (rule.formula.clone().map_or_else(expand, Ok))
            .and_then(|it| evaluate(&it, on, budget))
        {
            Err(Undecided::TooLarge | Undecided::Memory(_)) => {}
            value => return value,
        }
    }
    with_parts(on, budget, |mut parts| parts.value(&rule.whole))
}

/// A large rule's formula for one configuration, if the solver can explain it there.
pub(super) fn formula_on(
    part: &fpcl_lang::Part,
    on: &Configuration,
    budget: &Budget,
) -> Result<Labelled, Undecided> {
    match Density::of(on) {
        Density::Wide => Err(Undecided::TooLarge),
        Density::Dense | Density::Sparse => with_parts(on, budget, |parts| parts.labelled(part)),
    }
}
