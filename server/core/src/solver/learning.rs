//! Finds a satisfying set with a solver that learns clauses.

mod aggregates;
mod assuming;
mod clashes;
mod coalescing;
mod encoding;
mod holding;
mod induction;
mod nearby;
mod others;
mod paths;
mod sat;
mod search;
mod space;
mod symmetry;

pub(crate) use assuming::Assumer;
use encoding::Source;
use holding::holding_term;
use nearby::Nearby;
use search::Search;
use space::{EveryRow, Listed};
use symmetry::Symmetry;
#[cfg(test)]
pub(crate) use symmetry::proves_exchange;

use super::{Prop, Solver};
use crate::Interaction;
use crate::coverage::Mark;
use crate::meter::{Stop, Work};
use crate::schedule::SCHEDULE;
use crate::sets::{Circuits, Point, Rows, Set};

/// Shortening a counterexample may take so many steps, and an eighth of those that it took to find it.
const SHORTENING_STEPS: u64 = 500_000;

/// A search for a set that satisfies a premise and not a conclusion. It can go on after its turn has ended.
pub(crate) struct Learner<'m> {
    premise: Prop,
    /// The conjuncts of the conclusion, which are proved one by one. In one clause, thousands of
    /// them would take the solver quadratic time.
    conclusions: Vec<Prop>,
    /// The conclusions that are still to be proved, the next one last.
    pending: Vec<Prop>,
    listed: Listed,
    nearby: Nearby<'m>,
    /// The search over all premises. It is set up when the first conjunct needs it.
    search: Option<Search<'m>>,
    symmetry: Option<Symmetry>,
    /// The steps of all turns so far.
    spent: u64,
    /// The number of steps at which it next looks for symmetry.
    symmetry_delay: u64,
}

impl<'m> Learner<'m> {
    /// Only the points of `universe` are considered. It looks for symmetry after `symmetry_delay` steps.
    pub(crate) fn new(
        solver: &mut Solver<'m, Circuits<'m>>,
        [premise, conclusion]: [Prop; 2],
        universe: Set,
        symmetry_delay: u64,
    ) -> Work<Self> {
        let mut conclusions = solver.props.conjuncts(&[conclusion]);
        conclusions.retain(|_| premise != Prop::FALSE);
        let premises = vec![premise, solver.every_point_in(universe)?];
        let mut listed = Listed::of_sole_points(&solver.sets);
        let (count, space) = (listed.points.len(), &mut listed);
        Ok(Self {
            nearby: Nearby::new(&mut Source { solver, space }, premise, count)?,
            premise: solver.conjunction(premises)?,
            pending: conclusions.iter().rev().copied().collect(),
            conclusions,
            listed,
            search: None,
            symmetry: None,
            spent: 0,
            symmetry_delay,
        })
    }

    /// Searches for one turn. Most questions are settled sooner than their symmetry could be found, so it
    /// pauses to look for that only once the question has proved to be hard.
    pub(crate) fn take_turn(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
        steps: u64,
    ) -> Work<Option<Vec<Interaction>>> {
        let (meter, end) = (solver.meter, self.spent.saturating_add(steps));
        loop {
            if self.spent >= self.symmetry_delay {
                self.look_for_symmetry(solver)?;
            }
            let (start, pause) = (meter.steps(), end.min(self.symmetry_delay));
            let found = meter.turn(pause - self.spent, || self.run(solver));
            self.spent += meter.steps() - start;
            if self.search.is_none() {
                // Proofs from nearby premises take linear time, so they are no sign of a hard question.
                self.symmetry_delay = self.symmetry_delay.saturating_add(meter.steps() - start);
            }
            if found != Err(Stop::Turn) || pause == end || self.spent >= end {
                return found;
            }
            // A turn can end early, when it foresees work that it is too short for.
            self.spent = self.spent.max(pause);
        }
    }

    fn look_for_symmetry(&mut self, solver: &Solver<'m, Circuits<'m>>) -> Work<()> {
        let (meter, (steps, next_look)) = (solver.meter, SCHEDULE.symmetry_look(self.spent));
        let find = || Symmetry::find(solver, self.premise, &self.conclusions);
        self.symmetry_delay = match meter.scratch(|| meter.turn(steps, find)) {
            Ok(symmetry) => {
                Mark::ConclusionSkipped.note_if(!symmetry.repeated.is_empty());
                self.pending.retain(|it| !symmetry.repeated.contains(it));
                self.symmetry = Some(symmetry);
                u64::MAX
            }
            Err(Stop::Budget) => return Err(Stop::Budget),
            Err(Stop::Turn) => next_look,
            Err(Stop::Memory | Stop::TooLarge) => u64::MAX,
        };
        Ok(())
    }

    /// The points of a set that satisfies the premise and not the conclusion, if there is one.
    fn run(&mut self, solver: &mut Solver<'m, Circuits<'m>>) -> Work<Option<Vec<Interaction>>> {
        while let Some(&conjunct) = self.pending.last() {
            let space = &mut self.listed;
            if !self
                .nearby
                .proves(&mut Source { solver, space }, conjunct)?
            {
                let search = match &mut self.search {
                    Some(search) => search,
                    empty => empty.insert(Search::new(solver, space)?),
                };
                if let Some(symmetry) = &self.symmetry {
                    search.break_symmetry(&mut Source { solver, space }, symmetry, conjunct)?;
                }
                let is_last = self.pending.len() == 1;
                if let Some(points) =
                    search.run(solver, space, [self.premise, conjunct], is_last)?
                {
                    return Ok(Some(interactions(&points, solver)));
                }
            }
            if let Some(search) = &mut self.search {
                search.end_conclusion()?;
            }
            self.pending.pop();
        }
        Ok(None)
    }

    /// Replaces the points that were found by others with fewer ports, if a short search finds some.
    pub(crate) fn shorten(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
        found: Vec<Interaction>,
    ) -> Work<Vec<Interaction>> {
        let (Some(search), meter) = (&mut self.search, solver.meter) else {
            return Ok(found);
        };
        let ports =
            |points: &[Interaction]| -> usize { points.iter().map(|it| it.degrees().len()).sum() };
        let steps = SHORTENING_STEPS + meter.steps() / 8;
        match meter.turn(steps, || search.shorter_points(solver, &mut self.listed)) {
            Ok(Some(points)) => Ok(std::cmp::min_by_key(
                found,
                interactions(&points, solver),
                |it| ports(it),
            )),
            Err(Stop::Budget) => Err(Stop::Budget),
            _ => Ok(found),
        }
    }
}

fn interactions(points: &[Point], solver: &Solver<Circuits>) -> Vec<Interaction> {
    points
        .iter()
        .map(|it| solver.sets.interaction(it))
        .collect()
}

impl<'m> Solver<'m, Circuits<'m>> {
    /// The number of operands in all propositions and circuits.
    pub(crate) fn size(&self) -> usize {
        self.props.operand_count() + self.sets.operand_count()
    }
}

impl<'m> Solver<'m, Rows<'m>> {
    /// Whether a proposition holds of a non-empty set of a configuration's interactions.
    pub(crate) fn holds_by_learning(&mut self, prop: Prop, set: Set) -> Work<bool> {
        let (meter, rows) = (self.meter, self.sets.members(set)?);
        let (solver, space) = (self, &mut EveryRow);
        meter.scratch(|| Ok(holding_term(&mut Source { solver, space }, prop, &rows)?.is_some()))
    }
}
