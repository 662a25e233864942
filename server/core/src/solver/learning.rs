//! Finds a satisfying set with a solver that learns clauses.

mod assuming;
mod clashes;
mod coalescing;
mod encoding;
mod holding;
mod nearby;
mod others;
mod sat;
mod search;
mod space;

pub(crate) use assuming::Assumer;
use encoding::Source;
use holding::holding_term;
use nearby::Nearby;
use search::Search;
use space::{EveryRow, Listed};

use super::{Prop, Solver};
use crate::Interaction;
use crate::meter::{Stop, Work};
use crate::sets::{Circuits, Point, Rows, Set};

/// Shortening a counterexample may take so many steps, and an eighth of those that it took to find it.
const SHORTENING_STEPS: u64 = 500_000;

/// A search for a set that satisfies one proposition and not another. It can go on after its turn has ended.
pub(crate) struct Learner<'m> {
    inner: Prop,
    /// The conjuncts of the other proposition that are not proved yet, the next one last. In one clause,
    /// thousands of them would take the solver quadratic time.
    outer: Vec<Prop>,
    listed: Listed,
    nearby: Nearby<'m>,
    /// The search over all premises. It is set up when the first conjunct needs it.
    search: Option<Search<'m>>,
}

impl<'m> Learner<'m> {
    /// Only the points of `universe` are considered.
    pub(crate) fn new(
        solver: &mut Solver<'m, Circuits<'m>>,
        [inner, outer]: [Prop; 2],
        universe: Set,
    ) -> Work<Self> {
        let mut outer = solver.props.conjuncts(&[outer]);
        outer.retain(|_| inner != Prop::FALSE);
        outer.reverse();
        let premises = vec![inner, solver.every_point_in(universe)?];
        let mut listed = Listed::of_sole_points(&solver.sets);
        let (count, space) = (listed.points.len(), &mut listed);
        Ok(Self {
            nearby: Nearby::new(&mut Source { solver, space }, inner, count)?,
            inner: solver.conjunction(premises)?,
            outer,
            listed,
            search: None,
        })
    }

    /// The points of a set that satisfies the first proposition and not the second, if there is one.
    pub(crate) fn run(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
    ) -> Work<Option<Vec<Interaction>>> {
        while let Some(&conjunct) = self.outer.last() {
            let space = &mut self.listed;
            if !self
                .nearby
                .proves(&mut Source { solver, space }, conjunct)?
            {
                let search = match &mut self.search {
                    Some(search) => search,
                    empty => empty.insert(Search::new(solver, space)?),
                };
                let is_last = self.outer.len() == 1;
                if let Some(points) = search.run(solver, space, [self.inner, conjunct], is_last)? {
                    return Ok(Some(interactions(&points, solver)));
                }
            }
            self.outer.pop();
        }
        Ok(None)
    }

    /// Replaces the points that [`Self::run`] found by others with fewer ports, if a short search finds some.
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

impl<'m> Solver<'m, Rows<'m>> {
    /// Whether a proposition holds of a non-empty set of a configuration's interactions.
    pub(crate) fn holds_by_learning(&mut self, prop: Prop, set: Set) -> Work<bool> {
        let (meter, rows) = (self.meter, self.sets.members(set)?);
        let (solver, space) = (self, &mut EveryRow);
        meter.scratch(|| Ok(holding_term(&mut Source { solver, space }, prop, &rows)?.is_some()))
    }
}
