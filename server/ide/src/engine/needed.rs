//! Finds the operands of a written `and` that it takes to stay below a goal.

use std::sync::Arc;

use fpcl_core::{self as core, Budget, Formula, Logic, Undecided};
use fpcl_lang::{Part, Parts, Structure};

use super::Query;

/// A formula, and a goal that it is known to be below. With the goal `false`, the answer is its conflict.
#[derive(PartialEq, Eq, Hash)]
pub struct Needed(pub Part, pub Formula, pub Logic);

/// Some operands of an `and`. Any other formula is its own one operand.
pub struct Operands {
    pub needed: Arc<[Part]>,
    /// The number of all operands.
    pub count: usize,
    /// `None` if none of the needed ones can be dropped. Otherwise, why that was not settled.
    pub unfinished: Option<Undecided>,
}

impl Query for Needed {
    type Output = Arc<Operands>;

    fn run(&self, budget: &Budget) -> Result<Self::Output, Undecided> {
        let (Self(whole, goal, logic), mut parts) = (self, Parts::new(budget));
        let operands = operands(&mut parts, whole)?;
        let (mut places, mut unfinished) = (Vec::from_iter(0..operands.len()), None);
        if operands.len() > 1 {
            let formulas = operands.iter().map(|it| parts.formula(it));
            let formulas = formulas.collect::<Result<Vec<_>, _>>()?;
            match core::grounds(&formulas, goal, *logic, budget) {
                Ok(Some(found)) => (places, unfinished) = (found.places, found.unfinished),
                Ok(None) => {}
                Err(reason) => unfinished = Some(reason),
            }
        }
        Ok(Arc::new(Operands {
            needed: places.into_iter().map(|it| operands[it].clone()).collect(),
            count: operands.len(),
            unfinished,
        }))
    }

    fn unfinished(found: &Self::Output) -> Option<Undecided> {
        found.unfinished
    }
}

fn operands(parts: &mut Parts, whole: &Part) -> Result<Vec<Part>, Undecided> {
    let mut part = whole.clone();
    loop {
        match open_as_written(parts, &part, false)? {
            Structure::Use(body) => part = body,
            Structure::Chain(operands) | Structure::Instances(operands) => return Ok(operands),
            _ => return Ok(vec![whole.clone()]),
        }
    }
}

/// Leaves `=>` and `<=>` whole, since the operands that they stand for have no text of their own.
pub(super) fn open_as_written(
    parts: &mut Parts,
    part: &Part,
    is_negated: bool,
) -> Result<Structure, Undecided> {
    let is_unwritten = |first: &Part| first.is_premise() || first.text() == part.text();
    Ok(match parts.open(part, is_negated)? {
        Structure::Chain(operands) if operands.first().is_some_and(is_unwritten) => {
            Structure::Other
        }
        structure => structure,
    })
}
