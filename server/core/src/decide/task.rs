//! One turn of one method on one layer.

use super::{Method, Question, Relation};
use crate::meter::{Meter, Stop, Work};
use crate::schedule::SCHEDULE;
use crate::sets::{Circuits, Layer, PointSets, Points, Set};
use crate::solver::{Learner, Prop, Solver};
use crate::{Interaction, Port};

/// A counterexample that may not be a list of points yet.
pub(super) enum Found {
    Set([Prop; 2], Set),
    Cells(Vec<Set>),
    Points(Vec<Interaction>),
}

/// One direction of the relation, `left <= right` or its reverse, that is still open on a layer.
struct Direction<'m> {
    reversed: bool,
    /// The methods that more time will not help, and why.
    failed: Vec<(Method, Stop)>,
    learner: Option<Learner<'m>>,
}

impl Direction<'_> {
    fn admits(&self, method: Method) -> bool {
        self.failed.iter().all(|&(failed, _)| failed != method)
    }
}

pub(super) struct Task<'m> {
    pub(super) layer: Layer,
    /// Whether a proof must cover this layer. The others lie inside a required one, and are searched only
    /// because a counterexample is cheaper to find there.
    pub(super) required: bool,
    open: Vec<Direction<'m>>,
    /// The diagrams are kept from turn to turn while memory allows, so that finished steps are not repeated.
    pub(super) diagrams: Option<Solver<'m, Points<'m>>>,
    /// The longest turn that did not suffice to build the diagrams of both sides.
    pub(super) too_few_steps: u64,
    circuits: Option<Solver<'m, Circuits<'m>>>,
    /// The bytes that the circuits and the learners have reserved.
    pub(super) learning_bytes: usize,
}

impl Task<'_> {
    pub(super) fn admits(&self, method: Method) -> bool {
        (self.required || method != Method::Terms) && self.open.iter().any(|it| it.admits(method))
    }

    pub(super) fn is_done(&self) -> bool {
        !self.required || self.open.is_empty()
    }

    /// Why a method gave up on this layer.
    pub(super) fn last_failure(&self) -> Option<Stop> {
        self.open.iter().find_map(|it| Some(it.failed.last()?.1))
    }
}

impl Question<'_> {
    pub(super) fn tasks<'m>(&self) -> Vec<Task<'m>> {
        let directions = match self.relation {
            Relation::Below => &[false][..],
            Relation::Equal => &[false, true],
        };
        let task = |layer, required| {
            let open = directions.iter().map(|&reversed| Direction {
                reversed,
                failed: Vec::new(),
                learner: None,
            });
            Task {
                layer,
                required,
                open: open.collect(),
                diagrams: None,
                too_few_steps: 0,
                circuits: None,
                learning_bytes: 0,
            }
        };
        let own = Layer::of(self.logic.algebra).iter();
        let smaller = Layer::inside(self.logic.algebra).iter();
        own.map(|&layer| task(layer, true))
            .chain(smaller.map(|&layer| task(layer, false)))
            .collect()
    }

    pub(super) fn linear_build_steps(&self) -> u64 {
        self.size().saturating_mul(SCHEDULE.build_steps_per_node)
    }

    /// One turn of a method on decision diagrams.
    pub(super) fn attempt<'m>(
        &self,
        task: &mut Task<'m>,
        method: Method,
        steps: u64,
        order: &[Port],
        meter: &'m Meter<'m>,
    ) -> Work<Option<Found>> {
        let solver = match &mut task.diagrams {
            Some(solver) => solver,
            empty => {
                let mut points = Points::new(task.layer, order.to_vec(), self.logic, meter);
                let universe = points.layer(task.layer)?;
                empty.insert(Solver::new(points, universe))
            }
        };
        let is_first_try = task.required && task.too_few_steps == 0;
        let allowed = SCHEDULE.build(steps, self.linear_build_steps(), is_first_try);
        let sides = match task.too_few_steps >= steps {
            true => Err(Stop::Turn),
            false => meter.turn(allowed, || self.props(solver)),
        };
        if sides == Err(Stop::Turn) {
            task.too_few_steps = steps;
        }
        let mut resting = false;
        each_direction(
            &mut task.open,
            method,
            sides,
            |_, props @ [inner, outer]| {
                let set = |set| Found::Set(props, set);
                let found = meter.turn(steps, || match method {
                    _ if resting => Err(Stop::Turn),
                    Method::Terms => Ok(solver.escape(inner, outer)?.map(set)),
                    Method::Family => Ok(solver.family_escape(inner, outer)?.map(Found::Cells)),
                    _ => Ok(solver.search(inner, outer)?.map(set)),
                });
                // If this direction used up its turn, the other rests, since it would only run into
                // the same work.
                resting = method != Method::Search && matches!(found, Err(Stop::Turn));
                found
            },
        )
    }

    /// One turn of the method that learns clauses.
    pub(super) fn learn<'m>(
        &self,
        task: &mut Task<'m>,
        steps: u64,
        meter: &'m Meter<'m>,
    ) -> Work<Option<Found>> {
        let (before, each) = (meter.reserved(), steps / task.open.len() as u64);
        let solver = (task.circuits)
            .get_or_insert_with(|| Solver::new(Circuits::new(task.layer, meter), Set::FULL));
        let sides = meter.turn(steps, || self.props(solver));
        let found = each_direction(&mut task.open, Method::Learning, sides, |learner, props| {
            let learner = match learner {
                Some(learner) => learner,
                None => {
                    let universe = match self.logic.algebra.admits_idle() {
                        true => Set::FULL,
                        false => solver.sets.active(self.logic.ports)?,
                    };
                    let symmetry_delay = (self.symmetry_delay)
                        .unwrap_or_else(|| SCHEDULE.symmetry_delay(solver.size()));
                    learner.insert(Learner::new(solver, props, universe, symmetry_delay)?)
                }
            };
            Ok(match learner.take_turn(solver, each)? {
                Some(points) if self.wants_points => Some(learner.shorten(solver, points)?),
                found => found,
            }
            .map(Found::Points))
        })?;
        task.learning_bytes = (task.learning_bytes + meter.reserved()).saturating_sub(before);
        if !task.open.iter().any(|open| open.admits(Method::Learning)) {
            task.open.iter_mut().for_each(|open| open.learner = None);
            task.circuits = None;
            meter.release(std::mem::take(&mut task.learning_bytes));
        }
        Ok(found)
    }

    fn props<'m>(&self, solver: &mut Solver<'m, impl PointSets<'m>>) -> Work<[Prop; 2]> {
        Ok([solver.prop(self.sides[0])?, solver.prop(self.sides[1])?])
    }
}

/// Looks in each open direction for a set that satisfies the first proposition and not the second, and
/// closes those that have none.
fn each_direction<'m>(
    open: &mut Vec<Direction<'m>>,
    method: Method,
    sides: Work<[Prop; 2]>,
    mut refute: impl FnMut(&mut Option<Learner<'m>>, [Prop; 2]) -> Work<Option<Found>>,
) -> Work<Option<Found>> {
    for mut direction in std::mem::take(open) {
        let outcome = match sides {
            _ if !direction.admits(method) => Err(Stop::Turn),
            Err(stop) => Err(stop),
            Ok([left, right]) if left == right => Ok(None),
            Ok(mut props) => {
                props.rotate_left(usize::from(direction.reversed));
                refute(&mut direction.learner, props)
            }
        };
        match outcome {
            Ok(None) => continue,
            Ok(found) => return Ok(found),
            Err(Stop::Budget) => return Err(Stop::Budget),
            Err(Stop::Turn) => {}
            Err(stop) => direction.failed.push((method, stop)),
        }
        open.push(direction);
    }
    Ok(None)
}
