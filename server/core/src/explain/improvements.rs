//! Finds ports that together lift a value to a goal, and of which none can be left out.
//!
//! The limit is only the lowest of them. The others tie with it, or take its place once it has risen.

use super::Limit;
use super::limit::{Tie, granted};
use crate::meter::{Meter, Work};
use crate::sets::{Rows, Set, Threshold};
use crate::solver::Solver;
use crate::{Budget, Configuration, Degree, Formula, Interaction, Literal, Undecided, evaluate};

/// Literals that bring the formula to `goal` if all of them are raised to it, but not if one is left
/// out. `value` is the formula's value, and only literals that are at least as high are considered.
///
/// The list is empty if there is no such choice of at most `most` literals, or if `value` is no fraction.
pub fn improvements(
    formula: &Formula,
    configuration: &Configuration,
    [value, goal]: [Degree; 2],
    most: usize,
    budget: &Budget,
) -> Result<Vec<Limit>, Undecided> {
    if !value.is_fraction() || goal.is_symbolic() || goal <= value {
        return Ok(Vec::new());
    }
    let found = Meter::run(budget, |meter| {
        needed(formula, configuration, [value, goal], most, meter)
    });
    let mut found = found.map_err(|stop| stop.reason(budget))?;
    found.sort_by_key(|&(row, literal)| (row, literal.port));
    // The search takes `p` and `!p` for independent, but raising one lowers the other.
    if found.is_empty() || evaluate(formula, &raised(configuration, &found, goal), budget)? < goal {
        return Ok(Vec::new());
    }
    let limit = |(interaction, Literal { port, negated }): Tie| Limit {
        interaction,
        port,
        degree: configuration.interactions()[interaction].degree(port),
        complemented: negated,
        role: None,
    };
    Ok(found.into_iter().map(limit).collect())
}

fn needed<'m>(
    formula: &Formula,
    configuration: &Configuration,
    [value, goal]: [Degree; 2],
    most: usize,
    meter: &'m Meter<'m>,
) -> Work<Vec<Tie>> {
    let high = Rows::new(configuration.interactions(), Threshold(goal), meter)?;
    let holds = |found: &[Tie], more: &[Tie]| {
        meter.scratch(|| {
            let rows = granted(&high, &[found, more].concat(), meter)?;
            let mut solver = Solver::new(rows, Set::FULL);
            let prop = solver.prop(formula)?;
            solver.settle(prop, Set::FULL)
        })
    };
    let all = candidates(configuration, [value, goal], meter)?;
    let (mut found, mut rest) = (Vec::new(), &all[..]);
    if !holds(&found, rest)? {
        return Ok(found);
    }
    // The last literal of the shortest run that is enough must be needed. Bisection finds it.
    while !holds(&found, &[])? {
        if found.len() == most {
            return Ok(Vec::new());
        }
        let (mut too_few, mut enough) = (0, rest.len());
        while enough - too_few > 1 {
            let middle = too_few.midpoint(enough);
            match holds(&found, &rest[..middle])? {
                true => enough = middle,
                false => too_few = middle,
            }
        }
        found.push(rest[too_few]);
        rest = &rest[..too_few];
    }
    Ok(found)
}

/// The literals from the value up to the goal. Those that have the least to gain come first, and so are preferred.
fn candidates(
    configuration: &Configuration,
    [value, goal]: [Degree; 2],
    meter: &Meter,
) -> Work<Vec<Tie>> {
    let mut all = Vec::new();
    for (row, interaction) in configuration.interactions().iter().enumerate() {
        meter.spend(1 + interaction.degrees().len())?;
        for &(port, degree) in interaction.degrees() {
            for (negated, degree) in [(false, degree), (true, degree.complement())] {
                if value <= degree && degree < goal {
                    meter.reserve(4 * size_of::<(Degree, Tie)>())?;
                    all.push((degree, (row, Literal { port, negated })));
                }
            }
        }
    }
    // All of them are fractions, which are totally ordered.
    all.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(std::cmp::Ordering::Equal));
    Ok(all.into_iter().map(|it| it.1).collect())
}

fn raised(configuration: &Configuration, literals: &[Tie], goal: Degree) -> Configuration {
    let mut interactions = configuration.interactions().to_vec();
    for &(row, Literal { port, negated }) in literals {
        let new = (port, if negated { goal.complement() } else { goal });
        let old = interactions[row].degrees().iter().copied();
        interactions[row] = Interaction::new(std::iter::once(new).chain(old));
    }
    // The new degrees are of the same kind as the old, so this cannot fail.
    Configuration::new(interactions).unwrap_or_else(|_| configuration.clone())
}
