//! Which of some formulas it takes for their `and` to be below a goal.
//!
//! With the goal `false`, these are the rules that conflict. With one of the formulas as the goal,
//! they are what that one follows from.

mod prover;

use prover::Prover;

use crate::meter::{Meter, Work};
use crate::{Budget, Formula, Logic, Undecided};

/// A premise is huge if it is more than so many times as large as the median one.
const HUGE: u64 = 32;

/// Some premises whose `and` is below a goal on every configuration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grounds {
    /// Their places among all premises, in order.
    pub places: Vec<usize>,
    /// `None` if none of them can be dropped. Otherwise, why that was not settled.
    pub unfinished: Option<Undecided>,
}

/// Premises that can all be dropped together without changing the `and`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Redundancies {
    /// The place of each, with the others that it follows from.
    pub found: Vec<(usize, Grounds)>,
    /// `None` if no further candidate can be dropped. Otherwise, why that was not settled.
    pub unfinished: Option<Undecided>,
}

/// A least set of premises whose `and` is below the goal, or `None` if even that of all is not.
pub fn grounds(
    premises: &[Formula],
    goal: &Formula,
    logic: Logic,
    budget: &Budget,
) -> Result<Option<Grounds>, Undecided> {
    let all = Vec::from_iter(0..premises.len());
    let found = Meter::run(budget, |meter| {
        let mut prover = Prover::new(premises, goal, logic, budget, meter);
        let used = prover.prove(&all, premises.len())?;
        Ok(used.map(|used| least(&mut prover, used, premises.len(), budget)))
    });
    found.map_err(|stop| stop.reason(budget))
}

/// Drops each candidate that follows from the premises that are left, and prefers those that are given
/// first. It finds none if nothing satisfies the premises, since anything follows from those.
pub fn redundancies(
    premises: &[Formula],
    candidates: &[usize],
    logic: Logic,
    budget: &Budget,
) -> Redundancies {
    let (never, mut found) = (Formula::constant(false), Vec::new());
    let ended = Meter::run(budget, |meter| {
        let prover = || Prover::new(premises, &never, logic, budget, meter);
        let (mut whole, mut left) = (prover(), Vec::from_iter(0..premises.len()));
        if whole.prove(&left, premises.len())?.is_some() {
            return Ok(());
        }
        // The time for a solution grows with the number of all clauses, so a few huge premises slow
        // every question. What follows without them is found first, by a solver that has never seen
        // them.
        let mut light = without_huge(premises);
        if light.len() < left.len() {
            drop_redundant(&mut prover(), &mut light, candidates, &mut found, budget)?;
            left.retain(|place| found.iter().all(|it| it.0 != *place));
        }
        drop_redundant(&mut whole, &mut left, candidates, &mut found, budget)
    });
    let unfinished = ended.err().map(|stop| stop.reason(budget));
    let unfinished = unfinished.or_else(|| found.iter().find_map(|it| it.1.unfinished));
    Redundancies { found, unfinished }
}

fn without_huge(premises: &[Formula]) -> Vec<usize> {
    let mut sizes = Vec::from_iter(premises.iter().map(Formula::size));
    sizes.sort_unstable();
    let median = sizes.get(sizes.len() / 2).copied().unwrap_or(0);
    let is_light = |&place: &usize| premises[place].size() / HUGE <= median;
    (0..premises.len()).filter(is_light).collect()
}

fn drop_redundant(
    prover: &mut Prover,
    left: &mut Vec<usize>,
    candidates: &[usize],
    found: &mut Vec<(usize, Grounds)>,
    budget: &Budget,
) -> Work<()> {
    for &candidate in candidates {
        let Ok(at) = left.binary_search(&candidate) else {
            continue;
        };
        if let Some(used) = prover.prove(&[&left[..at], &left[at + 1..]].concat(), candidate)? {
            found.push((candidate, least(prover, used, candidate, budget)));
            left.remove(at);
        }
    }
    Ok(())
}

fn least(prover: &mut Prover, mut places: Vec<usize>, goal: usize, budget: &Budget) -> Grounds {
    let stop = shrink(prover, &mut places, goal).err();
    let unfinished = stop.map(|stop| stop.reason(budget));
    Grounds { places, unfinished }
}

/// Drops premises from the last one back. Those that are left prove the goal whenever it stops.
fn shrink(prover: &mut Prover, places: &mut Vec<usize>, goal: usize) -> Work<()> {
    // The last `needed` places cannot go. Dropping ever longer runs before them saves questions when
    // a proof does not tell what it used.
    let (mut needed, mut run) = (0, 1);
    while needed < places.len() {
        let end = places.len() - needed;
        run = run.min(end);
        match prover.prove(&[&places[..end - run], &places[end..]].concat(), goal)? {
            Some(used) => (*places, run) = (used, 2 * run),
            None if run > 1 => run /= 2,
            None => needed += 1,
        }
    }
    Ok(())
}
