//! Equivalence and order over all configurations.
//!
//! The solver's three methods take turns on each layer, with ever longer turns, until one finds a
//! counterexample or every layer is proved free of them. Turns are counted in steps, so the
//! counterexample is the same in every run.

use crate::meter::{Meter, Stop, Work, turns};
use crate::sets::{Layer, Points, Set, Sets, port_order};
use crate::solver::{Prop, Solver};
use crate::witness::{self, Witness};
use crate::{Budget, Formula, Interaction, Logic, Port, Undecided};

/// How the left formula's value relates to the right one's on every configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    /// At most.
    Below,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Fails(Witness),
}

/// Decides a relation, and gives a counterexample if it fails.
pub fn decide(
    left: &Formula,
    relation: Relation,
    right: &Formula,
    logic: Logic,
    budget: &Budget,
) -> Result<Verdict, Undecided> {
    Question::new(left, relation, right, logic)
        .decide(&Method::ALL, budget)
        .map_err(|stop| stop.reason(budget))
}

/// Decides a relation without the cost of a counterexample.
pub fn holds(
    left: &Formula,
    relation: Relation,
    right: &Formula,
    logic: Logic,
    budget: &Budget,
) -> Result<bool, Undecided> {
    Question::new(left, relation, right, logic)
        .refute(&Method::ALL, budget, |_, _, _| Ok(()))
        .map(|refutation| refutation.is_none())
        .map_err(|stop| stop.reason(budget))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Terms,
    Search,
    Family,
}

impl Method {
    pub(crate) const ALL: [Self; 3] = [Self::Terms, Self::Search, Self::Family];

    fn refute<'m>(
        self,
        solver: &mut Solver<'m, Points<'m>>,
        [inner, outer]: [Prop; 2],
    ) -> Work<Option<Found>> {
        Ok(match self {
            Self::Terms => solver.escape(inner, outer)?.map(Found::Set),
            Self::Search => solver.search(inner, outer)?.map(Found::Set),
            Self::Family => solver.family_escape(inner, outer)?.map(Found::Cells),
        })
    }
}

/// A counterexample that is not yet a list of points.
enum Found {
    Set(Set),
    Cells(Vec<Set>),
}

/// One inclusion that is still to be settled on a layer.
struct Direction {
    reversed: bool,
    /// The methods that more time will not help, and why.
    failed: Vec<(Method, Stop)>,
}

impl Direction {
    fn admits(&self, method: Method) -> bool {
        self.failed.iter().all(|&(failed, _)| failed != method)
    }
}

/// What a solver found for the first proposition and against the second.
type Refutation<'m> = (Solver<'m, Points<'m>>, [Prop; 2], Found);

struct Task<'m> {
    layer: Layer,
    /// A layer that is not required is only a smaller place to look for a counterexample.
    required: bool,
    open: Vec<Direction>,
    /// Kept from turn to turn while memory allows, so that finished steps are not repeated.
    solver: Option<Solver<'m, Points<'m>>>,
}

pub(crate) struct Question<'f> {
    pub(crate) sides: [&'f Formula; 2],
    pub(crate) relation: Relation,
    pub(crate) logic: Logic,
}

impl<'f> Question<'f> {
    pub(crate) fn new(
        left: &'f Formula,
        relation: Relation,
        right: &'f Formula,
        logic: Logic,
    ) -> Self {
        let sides = [left, right];
        Self {
            sides,
            relation,
            logic,
        }
    }

    pub(crate) fn decide(&self, methods: &[Method], budget: &Budget) -> Work<Verdict> {
        match self.refute(methods, budget, points_of)? {
            Some(points) => witness::from_points(self, points, budget).map(Verdict::Fails),
            None => Ok(Verdict::Holds),
        }
    }

    fn tasks<'m>(&self) -> Vec<Task<'m>> {
        let directions = match self.relation {
            Relation::Below => &[false][..],
            Relation::Equal => &[false, true],
        };
        let task = |layer, required| {
            let open = directions.iter().map(|&reversed| Direction {
                reversed,
                failed: Vec::new(),
            });
            Task {
                layer,
                required,
                open: open.collect(),
                solver: None,
            }
        };
        let own = Layer::of(self.logic.algebra).iter();
        let smaller = Layer::inside(self.logic.algebra).iter();
        own.map(|&layer| task(layer, true))
            .chain(smaller.map(|&layer| task(layer, false)))
            .collect()
    }

    fn refute<T>(
        &self,
        methods: &[Method],
        budget: &Budget,
        report: impl for<'m> Fn(&mut Solver<'m, Points<'m>>, [Prop; 2], Found) -> Work<T>,
    ) -> Work<Option<T>> {
        if self.sides[0] == self.sides[1] {
            return Ok(None);
        }
        Meter::run(budget, |meter| {
            let order = port_order(&self.sides, meter)?;
            let found = self.take_turns(methods, &order, meter)?;
            let report = |(mut solver, props, found)| report(&mut solver, props, found);
            found.map(report).transpose()
        })
    }

    fn take_turns<'m>(
        &self,
        methods: &[Method],
        order: &[Port],
        meter: &'m Meter<'m>,
    ) -> Work<Option<Refutation<'m>>> {
        let mut tasks = self.tasks();
        for steps in turns() {
            let mut tried = false;
            for &method in methods {
                for index in 0..tasks.len() {
                    let task = &mut tasks[index];
                    let helps = task.required || method != Method::Terms;
                    if !helps || !task.open.iter().any(|open| open.admits(method)) {
                        continue;
                    }
                    tried = true;
                    let steps = if task.required { steps } else { steps / 8 };
                    let mut solver = match task.solver.take() {
                        Some(solver) => solver,
                        None => {
                            let mut points =
                                Points::new(task.layer, order.to_vec(), self.logic, meter);
                            let universe = points.layer(task.layer)?;
                            Solver::new(points, universe)
                        }
                    };
                    match self.attempt(&mut solver, &mut task.open, method, steps)? {
                        Some((props, found)) => return Ok(Some((solver, props, found))),
                        None => task.solver = Some(solver),
                    }
                    if tasks.iter().all(|t| !t.required || t.open.is_empty()) {
                        return Ok(None);
                    }
                    if meter.is_crowded() {
                        tasks.iter_mut().for_each(|task| task.solver = None);
                        meter.release_all();
                    }
                }
            }
            if !tried {
                break;
            }
        }
        let open = tasks.iter().flat_map(|task| &task.open);
        let last_failure = open.filter_map(|open| open.failed.last()).next();
        Err(last_failure.map_or(Stop::Budget, |&(_, stop)| stop))
    }

    /// One turn of one method on one layer, for each open direction.
    fn attempt<'m>(
        &self,
        solver: &mut Solver<'m, Points<'m>>,
        open: &mut Vec<Direction>,
        method: Method,
        steps: u64,
    ) -> Work<Option<([Prop; 2], Found)>> {
        let meter = solver.sets.meter();
        // Every method needs this part, so it gets a longer turn.
        let sides = meter.turn(steps.saturating_mul(8), || {
            Ok([solver.prop(self.sides[0])?, solver.prop(self.sides[1])?])
        });
        let mut resting = false;
        for mut direction in std::mem::take(open) {
            let outcome = match sides {
                _ if resting || !direction.admits(method) => Err(Stop::Turn),
                Err(stop) => Err(stop),
                Ok([left, right]) if left == right => Ok(None),
                Ok(mut props) => {
                    props.rotate_left(usize::from(direction.reversed));
                    let found = meter.turn(steps, || method.refute(solver, props));
                    // The other direction would only run into the same work.
                    resting = method != Method::Search && matches!(found, Err(Stop::Turn));
                    found.map(|found| found.map(|found| (props, found)))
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
}

fn points_of<'m>(
    solver: &mut Solver<'m, Points<'m>>,
    props: [Prop; 2],
    found: Found,
) -> Work<Vec<Interaction>> {
    match found {
        Found::Set(set) => solver.sample(&props, set),
        Found::Cells(cells) => cells
            .into_iter()
            .map(|cell| solver.sets.pick(cell))
            .collect(),
    }
}
