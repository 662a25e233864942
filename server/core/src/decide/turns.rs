//! The solver's four methods take turns on each layer, with ever longer turns, until one finds a
//! counterexample or every layer is proved free of them. Turns are counted in steps, so the
//! counterexample is the same in every run.

use super::task::{Found, Task};
use super::{Question, Relation};
use crate::formula::{ports_of, subformulas};
use crate::meter::{Meter, Stop, Work};
use crate::schedule::SCHEDULE;
use crate::sets::{Layer, Points, port_order};
use crate::solver::Solver;
use crate::{Algebra, Budget, Formula, Interaction};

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

/// What was found, with the diagrams that its sets are in.
type Refutation<'m> = (Option<Solver<'m, Points<'m>>>, Found);

impl Question<'_> {
    /// The points of a counterexample.
    pub(super) fn refute(
        &self,
        methods: &[Method],
        budget: &Budget,
    ) -> Work<Option<Vec<Interaction>>> {
        if self.sides[0] == self.sides[1] {
            return Ok(None);
        }
        Meter::run(budget, |meter| {
            let mut tasks = self.tasks();
            if methods.contains(&Method::Learning)
                && let Some(Found::Points(points)) = self.learn_first(&mut tasks, meter)?
            {
                return Ok(Some(points));
            }
            if tasks.iter().all(Task::is_done) {
                return Ok(None);
            }
            Ok(match self.take_turns(tasks, methods, meter)? {
                None => None,
                Some((_, Found::Points(points))) => Some(points),
                Some((Some(mut solver), Found::Set(props, set))) if self.wants_points => {
                    Some(solver.sample(&props, set)?)
                }
                Some((Some(mut solver), Found::Cells(cells))) if self.wants_points => Some(
                    cells
                        .into_iter()
                        .map(|cell| solver.sets.pick(cell))
                        .collect::<Work<_>>()?,
                ),
                Some(_) => Some(Vec::new()),
            })
        })
    }

    /// Gives the method that learns clauses a turn ahead of the others, if the formulas are large. Crisp
    /// points come first, since they are the cheapest to search and the easiest to read.
    fn learn_first<'m>(&self, tasks: &mut [Task<'m>], meter: &'m Meter<'m>) -> Work<Option<Found>> {
        let Some(operands) = self.operands_if_large(meter)? else {
            return Ok(None);
        };
        let mut chosen = Vec::from_iter(
            tasks
                .iter_mut()
                .filter(|it| it.required || it.layer == Layer::Crisp),
        );
        chosen.sort_by_key(|task| task.required);
        let steps = match chosen.len() {
            1 => operands * SCHEDULE.boolean_head_start,
            _ => operands * SCHEDULE.wider_head_start,
        };
        let short_try =
            (self.relation == Relation::Equal).then_some(steps / SCHEDULE.short_try_divisor);
        for task in chosen {
            for steps in short_try.into_iter().chain([steps]) {
                if task.admits(Method::Learning)
                    && let Some(found) = self.learn(task, steps, meter)?
                {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    fn operands_if_large(&self, meter: &Meter) -> Work<Option<u64>> {
        let is_large =
            |operands: u64, ports: u64| operands.saturating_mul(ports) > SCHEDULE.large_question;
        // The size and the file's ports are upper bounds, which spare a small question the walk below.
        if !is_large(self.size(), self.logic.ports.into()) {
            return Ok(None);
        }
        let nodes = subformulas(&self.sides);
        meter.spend(nodes.len())?;
        let operands = |node: &&Formula| 1 + node.constituents().len() as u64;
        // In wider algebras diagrams mostly win, unless they are costly to build.
        let is_boolean = self.logic.algebra.class() == Algebra::Boolean;
        let weighed = nodes.iter().filter(|it| is_boolean || it.is_interaction());
        let is_large = is_large(weighed.map(operands).sum(), ports_of(&nodes).len() as u64);
        Ok(is_large.then(|| nodes.iter().map(operands).sum()))
    }

    fn take_turns<'m>(
        &self,
        mut tasks: Vec<Task<'m>>,
        methods: &[Method],
        meter: &'m Meter<'m>,
    ) -> Work<Option<Refutation<'m>>> {
        let order = &port_order(&self.sides, meter)?;
        // The steps that the methods on diagrams have taken since the learning one had its turn.
        let mut owed = 0;
        for (round, steps) in SCHEDULE.turns().enumerate() {
            let share = SCHEDULE.learning_share(round);
            let mut tried = false;
            for &method in methods {
                let (start, required) =
                    (meter.steps(), tasks.iter().filter(|it| it.required).count());
                for index in 0..tasks.len() {
                    let task = &mut tasks[index];
                    if !task.admits(method) {
                        continue;
                    }
                    tried = true;
                    let are_diagrams_too_large =
                        task.too_few_steps >= steps && self.linear_build_steps() < steps;
                    let mut steps = match method {
                        // Diagrams that grow exponentially give up early. Learning still gets as many steps as
                        // if they had used their whole turn.
                        Method::Learning if are_diagrams_too_large => {
                            share * steps.max(owed / required as u64)
                        }
                        Method::Learning => steps.max(share * owed / required as u64),
                        _ => steps,
                    };
                    if !task.required {
                        steps /= SCHEDULE.optional_layer_divisor;
                    }
                    let found = match method {
                        Method::Learning => self.learn(task, steps, meter)?,
                        _ => self.attempt(task, method, steps, order, meter)?,
                    };
                    if let Some(found) = found {
                        return Ok(Some((task.diagrams.take(), found)));
                    }
                    if tasks.iter().all(Task::is_done) {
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
        Err(tasks
            .iter()
            .find_map(Task::last_failure)
            .unwrap_or(Stop::Budget))
    }
}
