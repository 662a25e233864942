//! A configuration that tells two formulas apart, small enough to read on one line.

use crate::meter::Meter;
use crate::{
    Budget, Configuration, Degree, Formula, Interaction, Logic, Port, Relation, Undecided, Verdict,
    Witness, decide, evaluate,
};

/// Finds a small configuration on which two formulas differ, or `None` if they are equivalent. It has
/// one interaction if one is enough, and none of its interactions or their ports can be dropped.
pub fn smallest_difference(
    left: &Formula,
    right: &Formula,
    logic: Logic,
    budget: &Budget,
) -> Result<Option<Witness>, Undecided> {
    let lone = Meter::run(budget, |meter| {
        Ok([
            left.on_one_interaction(meter)?,
            right.on_one_interaction(meter)?,
        ])
    });
    let lone = lone.map_err(|stop| stop.reason(budget))?;
    for [one, other] in [lone.each_ref(), [left, right]] {
        if let Verdict::Fails(mut witness) = decide(one, Relation::Equal, other, logic, budget)? {
            while let Some(smaller) = smaller(&witness, [left, right], budget)? {
                witness = smaller;
            }
            return Ok(Some(witness));
        }
    }
    Ok(None)
}

/// The first witness that has one interaction or one port less.
fn smaller(
    witness: &Witness,
    [left, right]: [&Formula; 2],
    budget: &Budget,
) -> Result<Option<Witness>, Undecided> {
    let all = witness.configuration.interactions();
    for (row, interaction) in all.iter().enumerate() {
        let degrees = interaction.degrees();
        // When a port is dropped, another port of the interaction may take over its degree.
        let without = |gone: &(Port, Degree), heir: &(Port, Degree)| {
            let changed = [(gone.0, Degree::ZERO), (heir.0, gone.1)];
            Interaction::new(changed.into_iter().chain(degrees.iter().copied()))
        };
        let dropped = degrees.iter().map(|gone| without(gone, gone));
        let moved = degrees.iter().flat_map(|gone| {
            let heirs = degrees.iter().filter(|heir| heir.1 != gone.1);
            heirs.map(|heir| without(gone, heir))
        });
        let replacements = dropped.chain(moved).filter(|it| !it.is_idle()).map(Some);
        for replacement in std::iter::once(None).chain(replacements) {
            let rows = [&all[..row], replacement.as_slice(), &all[row + 1..]];
            let Ok(configuration) = Configuration::new(rows.concat()) else {
                continue;
            };
            let left = evaluate(left, &configuration, budget)?;
            let right = evaluate(right, &configuration, budget)?;
            if left != right {
                return Ok(Some(Witness {
                    configuration,
                    left,
                    right,
                }));
            }
        }
    }
    Ok(None)
}
