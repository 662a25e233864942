//! Why a formula has its value on a configuration.
//!
//! A value only grows with the literals, when `p` and `!p` are taken apart. So whatever holds with
//! just the literals that reach a degree, reaches that degree. An explanation is a classical
//! argument about those literals, read off the solver, and stated as facts about degrees.

mod facts;
mod failures;
mod improvements;
mod limit;
mod roles;
mod walk;

pub use facts::{Explanation, Fact, FactKind, Limit, Reason, Selection};
pub use improvements::improvements;
use walk::{Estimate, Walk};

use crate::meter::{Meter, Work};
use crate::sets::{Rows, Set, Threshold};
use crate::{Budget, Configuration, Degree, Formula, Undecided};

/// Explains `value`, which must be the formula's value on the configuration.
pub fn explain(
    formula: &Formula,
    configuration: &Configuration,
    value: Degree,
    budget: &Budget,
) -> Result<Explanation, Undecided> {
    match value {
        Degree::ZERO => bounded(
            formula,
            configuration,
            Estimate::FromAbove,
            Degree::ONE,
            budget,
        ),
        Degree::ONE => bounded(
            formula,
            configuration,
            Estimate::FromBelow,
            Degree::ONE,
            budget,
        ),
        _ => Meter::run(budget, |meter| {
            limit::explain(formula, configuration, value, meter)
        }),
    }
    .map_err(|stop| stop.reason(budget))
}

/// Explains only why the formula is no more than `value`, its value on the configuration.
pub fn explain_shortfall(
    formula: &Formula,
    configuration: &Configuration,
    value: Degree,
    budget: &Budget,
) -> Result<Explanation, Undecided> {
    match value {
        Degree::ONE => Ok(Explanation::default()),
        _ => bounded(
            formula,
            configuration,
            Estimate::FromAbove,
            value.complement(),
            budget,
        ),
    }
    .map_err(|stop| stop.reason(budget))
}

/// Explains why the formula reaches `floor`, or from above why its negation does.
fn bounded(
    formula: &Formula,
    configuration: &Configuration,
    estimate: Estimate,
    floor: Degree,
    budget: &Budget,
) -> Work<Explanation> {
    let reason = |floor| {
        Meter::run(budget, |meter| {
            let rows = Rows::on_demand(configuration.interactions(), Threshold(floor), meter)?;
            let mut walk = Walk::new(configuration, rows, None);
            if !walk.is(estimate, formula, Set::FULL)? {
                return Ok(None);
            }
            walk.reason(estimate, formula, floor).map(Some)
        })
    };
    let Some(only) = reason(floor)? else {
        // In `four`, 1 may be the join of two reasons, neither of which gives 1.
        let halves = [reason(Degree::U)?, reason(Degree::W)?];
        let reasons = halves.into_iter().flatten().collect();
        return Ok(Explanation {
            reasons,
            limit: None,
        });
    };
    let limit = match &only.facts[..] {
        [fact] if estimate == Estimate::FromAbove && floor == Degree::ONE => match &fact.kind {
            FactKind::Misfit(port) => port.clone(),
            _ => None,
        },
        _ => None,
    };
    Ok(Explanation {
        reasons: vec![only],
        limit,
    })
}
