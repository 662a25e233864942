//! Finds the port that limits a value between 0 and 1.
//!
//! With only the literals above the value the formula fails, and with those equal to it as well it
//! holds. If the equal ones are made true one by one, some one of them makes it hold. Every argument then needs that one,
//! so a port that merely happens to have the same degree is never blamed.

use std::collections::BTreeMap;

use super::walk::{Estimate, Walk};
use super::{Explanation, Limit};
use crate::meter::{Meter, Work};
use crate::sets::{Rows, Set, Threshold};
use crate::solver::Solver;
use crate::{Configuration, Degree, Formula, Literal};

/// A literal in the interaction at an index.
pub(super) type Tie = (usize, Literal);

pub(super) fn explain<'m>(
    formula: &Formula,
    configuration: &Configuration,
    value: Degree,
    meter: &'m Meter<'m>,
) -> Work<Explanation> {
    let above = Rows::new(
        configuration.interactions(),
        Threshold(value.next_up()),
        meter,
    )?;
    let ties = ties(configuration, value, meter)?;
    // The last ties are granted first, so that of several that are all needed the first is named.
    let (mut holding, mut failing) = (0, ties.len());
    while failing - holding > 1 {
        let middle = holding.midpoint(failing);
        let holds = meter.scratch(|| {
            let mut solver = Solver::new(granted(&above, &ties[middle..], meter)?, Set::FULL);
            let prop = solver.prop(formula)?;
            solver.settle(prop, Set::FULL)
        })?;
        *(if holds { &mut holding } else { &mut failing }) = middle;
    }
    let Some(&(interaction, Literal { port, negated })) = ties.get(holding) else {
        return Ok(Explanation::default());
    };
    let with = granted(&above, &ties[holding..], meter)?;
    let without = granted(&above, &ties[failing..], meter)?;
    let mut walk = Walk::new(configuration, with, Some(without));
    let reason = walk.reason(Estimate::FromBelow, formula, value)?;
    let limit = Limit {
        interaction,
        port,
        degree: configuration.interactions()[interaction].degree(port),
        complemented: negated,
        role: walk.limited_role,
    };
    Ok(Explanation {
        reasons: vec![reason],
        limit: Some(limit),
    })
}

/// The literals whose degree is the value.
fn ties(configuration: &Configuration, value: Degree, meter: &Meter) -> Work<Vec<Tie>> {
    let mut ties = Vec::new();
    let wanted = [(false, value), (true, value.complement())];
    for (row, interaction) in configuration.interactions().iter().enumerate() {
        meter.spend(1 + interaction.degrees().len() / 8)?;
        for &(port, degree) in interaction.degrees() {
            for (negated, _) in wanted.into_iter().filter(|&(_, tie)| tie == degree) {
                meter.reserve(2 * size_of::<Tie>())?;
                ties.push((row, Literal { port, negated }));
            }
        }
    }
    Ok(ties)
}

pub(super) fn granted<'m>(rows: &Rows<'m>, ties: &[Tie], meter: &Meter) -> Work<Rows<'m>> {
    meter.spend(ties.len() / 4)?;
    let mut by_literal: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &(row, Literal { port, negated }) in ties {
        by_literal.entry((port, negated)).or_default().push(row);
    }
    let mut rows = rows.clone();
    for ((port, negated), granted) in by_literal {
        rows.grant(Literal { port, negated }, granted)?;
    }
    Ok(rows)
}
