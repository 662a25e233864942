//! Answers many questions of one kind: does a goal follow from these of the premises?
//!
//! Each layer has one clause-learning solver for all questions, in which the premises are assumptions.
//! Where that gets stuck, as it does on a parity, it takes turns with the other methods.

use crate::meter::{Meter, Stop, Work};
use crate::schedule::SCHEDULE;
use crate::sets::Layer;
use crate::solver::Assumer;
use crate::{Budget, Formula, Logic, Relation, Undecided, holds};

pub(super) struct Prover<'m> {
    /// The premises, and then the one goal that is none of them.
    formulas: Vec<Formula>,
    logic: Logic,
    budget: &'m Budget,
    meter: &'m Meter<'m>,
    /// Each solver is made when a question first gets that far. `None` once they have run out of memory.
    layers: Option<Vec<(Layer, Option<Assumer<'m>>)>>,
    /// The steps that writing the clauses took. One solution can cost as many.
    writing: u64,
}

impl<'m> Prover<'m> {
    pub(super) fn new(
        premises: &[Formula],
        goal: &Formula,
        logic: Logic,
        budget: &'m Budget,
        meter: &'m Meter<'m>,
    ) -> Self {
        // Most goals that do not follow fail on crisp points, which are the cheapest to search.
        let crisp = Layer::inside(logic.algebra).first();
        let layers = crisp.into_iter().chain(Layer::of(logic.algebra));
        Self {
            formulas: premises.iter().chain([goal]).cloned().collect(),
            layers: Some(layers.map(|&layer| (layer, None)).collect()),
            writing: 0,
            logic,
            budget,
            meter,
        }
    }

    /// Those of the premises that a proof of the goal used, or `None` if it does not follow.
    pub(super) fn prove(&mut self, premises: &[usize], goal: usize) -> Work<Option<Vec<usize>>> {
        let mut has_room = true;
        for steps in SCHEDULE.turns() {
            match self.by_assumptions(premises, goal, steps) {
                Err(Stop::Turn) => {}
                Err(Stop::Memory | Stop::TooLarge) => {
                    self.layers = None;
                    self.meter.release(self.meter.reserved());
                    has_room = true;
                }
                settled => return settled,
            }
            let is_alone = self.layers.is_none();
            if !has_room {
                continue;
            }
            match self.afresh(premises, goal, if is_alone { u64::MAX } else { steps }) {
                Ok(follows) => return Ok(follows.then(|| premises.to_vec())),
                Err(_) if self.budget.check().is_err() => break,
                Err(Undecided::Steps) => {}
                Err(Undecided::TooLarge) if is_alone => return Err(Stop::TooLarge),
                Err(_) if is_alone => return Err(Stop::Memory),
                Err(_) => has_room = false,
            }
        }
        Err(Stop::Budget)
    }

    fn by_assumptions(
        &mut self,
        premises: &[usize],
        goal: usize,
        steps: u64,
    ) -> Work<Option<Vec<usize>>> {
        let (meter, mut used) = (self.meter, Vec::new());
        for (layer, assumer) in self.layers.as_mut().ok_or(Stop::Turn)? {
            // Writing is no part of a turn, since clauses that are left half written slow every solution.
            let start = meter.steps();
            let assumer = match assumer {
                Some(assumer) => assumer,
                None => assumer.insert(Assumer::new(&self.formulas, *layer, self.logic, meter)?),
            };
            let assumptions = assumer.assumptions(premises, goal)?;
            self.writing = self.writing.max(meter.steps() - start);
            let steps =
                (steps.saturating_add(self.writing)).saturating_mul(SCHEDULE.assuming_share);
            let Some(blamed) = meter.turn(steps, || assumer.refute(&assumptions))? else {
                return Ok(None);
            };
            if Layer::of(self.logic.algebra).contains(layer) {
                used.extend(blamed.into_iter().map(|it| premises[it]));
            }
        }
        used.sort_unstable();
        used.dedup();
        Ok(Some(used))
    }

    fn afresh(&self, premises: &[usize], goal: usize, steps: u64) -> Result<bool, Undecided> {
        let all = premises.iter().map(|&it| self.formulas[it].clone());
        let (all, goal) = (Formula::and(all.collect()), &self.formulas[goal]);
        self.budget.lend(steps, self.meter.reserved(), |part| {
            holds(&all, Relation::Below, goal, self.logic, part)
        })
    }
}
