//! Finds ports that together lift a value to a goal, and of which none can be left out.
//!
//! The limit is only the lowest of them. The others tie with it, or take its place once it has risen.

use rustc_hash::FxHashSet;

use super::Limit;
use super::limit::{Tie, granted};
use crate::meter::{Meter, Work};
use crate::sets::{Rows, Set, Threshold};
use crate::solver::Solver;
use crate::{
    Aggregate, Budget, Configuration, Degree, Formula, Interaction, Literal, Op, Undecided,
};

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
        let found = needed(formula, configuration, [value, goal], most, meter)?;
        // The search takes `p` and `!p` for independent, but raising one lowers the other.
        let interactions = raised(configuration, &found, goal);
        let rows = Rows::new(&interactions, Threshold(goal), meter)?;
        let is_right = !found.is_empty() && holds(&mut Solver::new(rows, Set::FULL), formula)?;
        Ok(if is_right { found } else { Vec::new() })
    });
    let mut found = found.map_err(|stop| stop.reason(budget))?;
    found.sort_by_key(|&(row, literal)| (row, literal.port));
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
    let is_enough = |found: &[Tie], more: &[Tie]| {
        meter.scratch(|| {
            let rows = granted(&high, &[found, more].concat(), meter)?;
            holds(&mut Solver::new(rows, Set::FULL), formula)
        })
    };
    // Each try evaluates the whole formula. So the search starts from one reason why it holds with all
    // candidates, such as a single path, and not from all of them.
    let mut all = candidates(configuration, [value, goal], meter)?;
    let support = meter.scratch(|| {
        let solver = &mut Solver::new(granted(&high, &all, meter)?, Set::FULL);
        match holds(solver, formula)? {
            true => supporting_rows(solver, formula),
            false => Ok(Some(FxHashSet::default())),
        }
    })?;
    all.retain(|(row, _)| support.as_ref().is_none_or(|it| it.contains(row)));
    let (mut found, mut rest) = (Vec::new(), &all[..]);
    while found.len() <= most {
        // The last literal of the shortest run that is enough must be needed. Bisection finds that run.
        // It is often the whole one, so that is tried first.
        let (mut least, mut enough, mut middle) = (0, rest.len(), rest.len().saturating_sub(1));
        while least < enough {
            match is_enough(&found, &rest[..middle])? {
                true => enough = middle,
                false => least = middle + 1,
            }
            middle = least.midpoint(enough);
        }
        let Some((&last, before)) = rest[..enough].split_last() else {
            return Ok(found);
        };
        found.push(last);
        rest = before;
    }
    Ok(Vec::new())
}

fn holds<'m>(solver: &mut Solver<'m, Rows<'m>>, formula: &Formula) -> Work<bool> {
    let prop = solver.prop(formula)?;
    solver.settle(prop, Set::FULL)
}

/// Some interactions whose literals are enough to make a formula hold, which it must. `None` if it may take
/// those of all interactions.
fn supporting_rows<'m>(
    solver: &mut Solver<'m, Rows<'m>>,
    formula: &Formula,
) -> Work<Option<FxHashSet<usize>>> {
    let (mut rows, mut seen) = (FxHashSet::default(), FxHashSet::default());
    let mut pending = vec![formula];
    while let Some(formula) = pending.pop() {
        if formula.is_interaction() {
            return Ok(None);
        }
        let operands = formula.operands();
        match formula.op() {
            _ if !seen.insert(formula) => {}
            Op::And => pending.extend(operands),
            Op::Or | Op::Aggregate => {
                let holding = operands.iter().map(|it| holds(solver, it));
                let holding = holding.collect::<Work<Vec<_>>>()?;
                let places = match formula.as_aggregate() {
                    Some(aggregate) => aggregate.support(&holding),
                    None => Aggregate::AtLeast(1).support(&holding),
                };
                pending.extend(places.into_iter().flatten().map(|it| &operands[it]));
            }
            Op::Closure if operands[0].is_interaction() => {
                let fitting = solver.interaction(&operands[0], false)?;
                rows.extend(solver.sets.members(fitting)?.first().map(|&it| it as usize));
            }
            _ => return Ok(None),
        }
    }
    Ok(Some(rows))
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

fn raised(configuration: &Configuration, literals: &[Tie], goal: Degree) -> Vec<Interaction> {
    let mut interactions = configuration.interactions().to_vec();
    for &(row, Literal { port, negated }) in literals {
        let new = (port, if negated { goal.complement() } else { goal });
        let old = interactions[row].degrees().iter().copied();
        interactions[row] = Interaction::new(std::iter::once(new).chain(old));
    }
    interactions
}
