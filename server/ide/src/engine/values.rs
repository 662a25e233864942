//! Chooses how a rule is evaluated on a configuration, by what each way would cost. Both ways are exact.
//!
//! The solver keeps up to a bit for each port in each interaction, which suits a table of measurements. Joins
//! visit only the ports that an interaction has, which suits a list of calls. The solver's bits have a known
//! bound on their cost and the joins have none, so the joins get a turn of that length first.

use std::cell::Cell;

use fpcl_core::{Budget, Configuration, Degree, Formula, Undecided, evaluate};
use fpcl_lang::{Indexed, Labelled, Part, PartsOn, Rule};

use super::Solver;

/// The solver's bits for one configuration take at most 64 MB.
const MOST_BITS: usize = 1 << 28;
/// Where a port is in this many interactions on average, bits are quicker than joins.
const DENSE_ROWS: usize = 256;
/// The solver sets up about this many bits in the time of one step of a join.
const BITS_PER_STEP: usize = 128;
/// A turn of fewer steps would save less than it takes to plan the joins.
const SHORTEST_TURN: usize = 2_000;
/// The solver sets up its bits anew for each part that the joins hand to it. Past this many parts, it is
/// better given the whole rule.
const MOST_HANDED_PARTS: usize = 8;

impl Solver<'_> {
    /// The configuration with the indexes that all rules on it share.
    pub fn indexed(&self, configuration: &Configuration) -> Indexed {
        self.file.cache.get(configuration).unwrap_or_else(|| {
            let indexed = Indexed::new(configuration);
            (self.file.cache).insert(configuration.clone(), indexed.clone());
            indexed
        })
    }
}

/// Which evaluators a rule goes to. One that gives up leaves it to the next, and the joins have the last word.
#[derive(Clone, Copy)]
pub(super) struct Strategy {
    pub(super) first_turn: Option<Turn>,
    /// Whether the solver has room for the configuration.
    pub(super) has_solver: bool,
    /// Whether the solver is quicker than joins that have used up their turn.
    pub(super) prefers_solver: bool,
}

/// What the joins may spend before the solver is tried.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub(super) steps: u64,
    pub(super) handed_parts: usize,
}

impl Strategy {
    /// The formula of a rule that `is_expanded` is small, and costs the solver little beyond its bits.
    pub(super) fn of(on: &Indexed, is_expanded: bool) -> Self {
        let [ports, degrees] = on.sizes();
        let bits = ports.saturating_mul(on.configuration().interactions().len());
        let is_dense = degrees >= ports * DENSE_ROWS;
        let has_solver = is_dense || bits <= MOST_BITS;
        let set_up = degrees + bits / BITS_PER_STEP;
        let turn = match is_expanded {
            true => Turn {
                steps: set_up as u64,
                handed_parts: 0,
            },
            false => Turn {
                steps: u64::MAX,
                handed_parts: MOST_HANDED_PARTS,
            },
        };
        let is_short = is_expanded && set_up < SHORTEST_TURN;
        Self {
            first_turn: Some(turn).filter(|_| has_solver && !is_dense && !is_short),
            has_solver,
            prefers_solver: has_solver && (is_dense || is_expanded),
        }
    }
}

impl Turn {
    /// The result of `work`, unless it needs more than this turn.
    pub(super) fn take<T>(
        self,
        on: &Indexed,
        budget: &Budget,
        work: impl FnOnce(&mut PartsOn) -> Result<T, Undecided>,
    ) -> Option<Result<T, Undecided>> {
        let handed = Cell::new(0);
        let solve = |formula: &Formula| {
            handed.update(|it| it + 1);
            match handed.get() > self.handed_parts {
                true => Err(Undecided::TooLarge),
                false => evaluate(formula, on.configuration(), budget),
            }
        };
        let mut parts = PartsOn::new(on, budget, &solve);
        parts.stop_after(self.steps);
        let result = work(&mut parts);
        (!parts.is_out_of_steps() && handed.get() <= self.handed_parts).then_some(result)
    }
}

pub(super) fn with_parts<T>(on: &Indexed, budget: &Budget, work: impl FnOnce(PartsOn) -> T) -> T {
    let solve = |formula: &Formula| evaluate(formula, on.configuration(), budget);
    work(PartsOn::new(on, budget, &solve))
}

pub(super) fn value(rule: &Rule, on: &Indexed, budget: &Budget) -> Result<Degree, Undecided> {
    let strategy = Strategy::of(on, rule.formula.is_some());
    let by_joins = |turn: Turn| turn.take(on, budget, |parts| parts.value(&rule.whole));
    if let Some(value) = strategy.first_turn.and_then(by_joins) {
        return value;
    }
    if strategy.has_solver {
        let expand = || with_parts(on, budget, |mut parts| parts.formula(&rule.whole));
        let formula = rule.formula.clone().map_or_else(expand, Ok);
        match formula.and_then(|it| evaluate(&it, on.configuration(), budget)) {
            Err(Undecided::TooLarge | Undecided::Memory(_)) => {}
            value => return value,
        }
    }
    with_parts(on, budget, |mut parts| parts.value(&rule.whole))
}

/// A large rule's formula for one configuration, if the solver can explain it there.
pub(super) fn formula_on(
    part: &Part,
    on: &Indexed,
    budget: &Budget,
) -> Result<Labelled, Undecided> {
    match Strategy::of(on, false).has_solver {
        true => with_parts(on, budget, |parts| parts.labelled(part)),
        false => Err(Undecided::TooLarge),
    }
}
