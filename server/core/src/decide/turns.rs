//! The solver's four methods take turns on each layer, with ever longer turns, until one finds a
//! counterexample or every layer is proved free of them. Turns are counted in steps, so the
//! counterexample is the same in every run.

use super::{Question, Relation};
use crate::meter::{Meter, Stop, Work, turns};
use crate::sets::{Circuits, Layer, PointSets, Points, Set, port_order};
use crate::solver::{Learner, Prop, Solver};
use crate::{Budget, Interaction, Port};

/// The steps that the method that learns clauses gets for each one of the others, round by round.
/// Its share grows, since diagrams that outgrow the processor's cache take longer for each step.
const LEARNING_SHARES: [u64; 2] = [1, 8];

/// Diagrams that take more steps than this for each node of the formulas seem to explode.
const STEPS_PER_NODE: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Terms,
    Search,
    Family,
    Learning,
}

impl Method {
    pub(crate) const ALL: [Self; 4] = [Self::Terms, Self::Search, Self::Family, Self::Learning];
}

/// A counterexample that may not be a list of points yet.
enum Found {
    Set([Prop; 2], Set),
    Cells(Vec<Set>),
    Points(Vec<Interaction>),
}

/// One inclusion that is still to be settled on a layer.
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

/// What was found, with the diagrams that its sets are in.
type Refutation<'m> = (Option<Solver<'m, Points<'m>>>, Found);

struct Task<'m> {
    layer: Layer,
    /// A layer that is not required is only a smaller place to look for a counterexample.
    required: bool,
    open: Vec<Direction<'m>>,
    /// Kept from turn to turn while memory allows, so that finished steps are not repeated.
    diagrams: Option<Solver<'m, Points<'m>>>,
    /// The longest turn that did not suffice to build the diagrams of both sides.
    too_few_steps: u64,
    circuits: Option<Solver<'m, Circuits<'m>>>,
    /// What the circuits and the learners have reserved.
    learning_bytes: usize,
}

impl Question<'_> {
    fn tasks<'m>(&self) -> Vec<Task<'m>> {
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

    /// The points of a counterexample, which are only worked out if they are wanted.
    pub(super) fn refute(
        &self,
        methods: &[Method],
        budget: &Budget,
        wants_points: bool,
    ) -> Work<Option<Vec<Interaction>>> {
        if self.sides[0] == self.sides[1] {
            return Ok(None);
        }
        Meter::run(budget, |meter| {
            let order = port_order(&self.sides, meter)?;
            Ok(match self.take_turns(methods, &order, meter)? {
                None => None,
                Some((_, Found::Points(points))) => Some(points),
                Some((Some(mut solver), Found::Set(props, set))) if wants_points => {
                    Some(solver.sample(&props, set)?)
                }
                Some((Some(mut solver), Found::Cells(cells))) if wants_points => Some(
                    cells
                        .into_iter()
                        .map(|cell| solver.sets.pick(cell))
                        .collect::<Work<_>>()?,
                ),
                Some(_) => Some(Vec::new()),
            })
        })
    }

    fn take_turns<'m>(
        &self,
        methods: &[Method],
        order: &[Port],
        meter: &'m Meter<'m>,
    ) -> Work<Option<Refutation<'m>>> {
        let mut tasks = self.tasks();
        // The steps that the methods on diagrams have taken since the learning one had its turn.
        let mut owed = 0;
        for (round, steps) in turns().enumerate() {
            let share = LEARNING_SHARES[round.min(LEARNING_SHARES.len() - 1)];
            let mut tried = false;
            for &method in methods {
                let (start, required) =
                    (meter.steps(), tasks.iter().filter(|it| it.required).count());
                for index in 0..tasks.len() {
                    let task = &mut tasks[index];
                    let helps = task.required || method != Method::Terms;
                    if !helps || !task.open.iter().any(|open| open.admits(method)) {
                        continue;
                    }
                    tried = true;
                    let explodes = task.too_few_steps >= steps && self.tame_steps() < steps;
                    let steps = match method {
                        Method::Learning if explodes => share * steps.max(owed / required as u64),
                        Method::Learning => steps.max(share * owed / required as u64),
                        _ => steps,
                    };
                    let steps = if task.required { steps } else { steps / 8 };
                    let found = match method {
                        Method::Learning => self.learn(task, steps, meter)?,
                        _ => self.attempt(task, method, steps, order, meter)?,
                    };
                    if let Some(found) = found {
                        return Ok(Some((task.diagrams.take(), found)));
                    }
                    if tasks.iter().all(|t| !t.required || t.open.is_empty()) {
                        return Ok(None);
                    }
                    let learning: usize = tasks.iter().map(|task| task.learning_bytes).sum();
                    let diagrams = meter.reserved().saturating_sub(learning);
                    if meter.would_crowd(diagrams) {
                        tasks.iter_mut().for_each(|task| task.diagrams = None);
                        meter.release(diagrams);
                    }
                }
                owed = if method == Method::Learning {
                    0
                } else {
                    owed + meter.steps() - start
                };
            }
            if !tried {
                break;
            }
        }
        let open = tasks.iter().flat_map(|task| &task.open);
        let last_failure = open.filter_map(|open| open.failed.last()).next();
        Err(last_failure.map_or(Stop::Budget, |&(_, stop)| stop))
    }

    fn tame_steps(&self) -> u64 {
        let size = self.sides[0].size().saturating_add(self.sides[1].size());
        size.saturating_mul(STEPS_PER_NODE)
    }

    /// One turn of a method on decision diagrams.
    fn attempt<'m>(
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
        // Every such method needs this part, so it gets a longer turn, unless it seems to explode.
        let longer = if task.too_few_steps == 0 { 8 } else { 2 };
        let allowed = self
            .tame_steps()
            .clamp(steps / 4, steps.saturating_mul(longer));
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
                // The other direction would only run into the same work.
                resting = method != Method::Search && matches!(found, Err(Stop::Turn));
                found
            },
        )
    }

    /// One turn of the method that learns clauses.
    fn learn<'m>(
        &self,
        task: &mut Task<'m>,
        steps: u64,
        meter: &'m Meter<'m>,
    ) -> Work<Option<Found>> {
        let (before, steps) = (meter.reserved(), steps / task.open.len() as u64);
        let solver = (task.circuits)
            .get_or_insert_with(|| Solver::new(Circuits::new(task.layer, meter), Set::FULL));
        let sides = meter.turn(steps, || self.props(solver));
        let found = each_direction(
            &mut task.open,
            Method::Learning,
            sides,
            |learner, [inner, outer]| {
                let learner = match learner {
                    Some(learner) => learner,
                    None => {
                        let universe = match self.logic.algebra.admits_idle() {
                            true => Set::FULL,
                            false => solver.sets.active(self.logic.ports)?,
                        };
                        let goals = vec![inner, solver.every_point_in(universe)?];
                        let goal = solver.conjunction(goals)?;
                        learner.insert(Learner::new(solver, goal, outer)?)
                    }
                };
                Ok(meter
                    .turn(steps, || learner.run(solver))?
                    .map(Found::Points))
            },
        )?;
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
