//! Finds the values of variables that satisfy a guard. At each step it takes the goal that has the fewest
//! candidates under the values found so far, so the order in which a rule was written does not matter.

use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;
use std::sync::Arc;

use fpcl_core::Port;
use smallvec::SmallVec;

use super::guard::{Guard, Pattern, Plan, PortPattern, Question, Rows};
use super::indexes::Data;
use crate::base::deeper;
use crate::elaborate::binders::{Flow, GO_ON};
use crate::elaborate::{Client, Element, Frame, Halt, Local, Set, Value};

/// The estimate of a goal that cannot be used until more variables have values.
const NOT_READY: usize = usize::MAX;

/// Receives each solution: the values of the wanted variables, with `None` for those that the guard leaves open.
type Emit<'e, C> = &'e mut dyn FnMut(&mut C, &[Option<Value>]) -> Flow;

/// Emits every solution of a question's guard, some of them perhaps more than once.
pub(super) fn run<'a, C: Client<'a>>(
    client: &mut C,
    frame: Frame,
    question: Question,
    emit: Emit<C>,
) -> Flow {
    let interpreter = client.interpreter();
    let (plan, data) = (
        interpreter.plan(frame, question)?,
        interpreter.joins.data.clone(),
    );
    let mut values = Vec::with_capacity(plan.variables);
    values.push(match question.rows {
        Rows::Given(row) => Some(Value::integer(row.into())),
        Rows::All | Rows::Wanted => None,
    });
    for slot in frame.base..interpreter.locals.len() {
        let local = interpreter.locals[slot].clone();
        values.push(Halt::tolerated(interpreter.value_of(&local))?);
    }
    values.resize(plan.variables, None);
    let (trail, solution, goals) = Default::default();
    let mut search = Search {
        client,
        emit,
        plan: &plan,
        data,
        values,
        trail,
        solution,
        goals,
        is_checking: true,
    };
    for (variable, set) in &plan.sets {
        search.values[*variable] = search.computed(set)?;
    }
    for group in &plan.premises {
        if search.with_goals(group)?.is_continue() {
            return GO_ON;
        }
    }
    search.is_checking = false;
    search.with_goals(&plan.goals)
}

struct Search<'s, 'e, C> {
    client: &'s mut C,
    emit: Emit<'e, C>,
    plan: &'s Plan,
    data: Option<Rc<Data>>,
    values: Vec<Option<Value>>,
    /// The variables in the order in which they got their values, so that these can be taken back.
    trail: Vec<usize>,
    solution: Vec<Option<Value>>,
    goals: Vec<&'s Guard>,
    /// While this is set, the search only asks whether there is a solution, and breaks at the first.
    is_checking: bool,
}

/// The rows that may have a port, and the port itself if all its indices are known.
type Located<'s> = (&'s [u32], Option<Port>);

/// What is known of a pattern.
enum State {
    Bound(Element),
    /// Matching it gives values to its variables.
    Open,
    /// It is a set, or cannot be computed yet.
    Vague,
}

impl<'s, 'a, C: Client<'a>> Search<'s, '_, C> {
    fn with_goals(&mut self, goals: &'s [Guard]) -> Flow {
        let count = self.goals.len();
        self.goals.extend(goals);
        let flow = self.solve();
        self.goals.truncate(count);
        flow
    }

    fn solve(&mut self) -> Flow {
        self.client.interpreter().spend(1 + self.goals.len())?;
        if !self.is_checking && self.plan.wanted.iter().all(|&it| self.values[it].is_some()) {
            self.is_checking = true;
            let exists = self.solve();
            self.is_checking = false;
            return if exists?.is_break() {
                self.found()
            } else {
                GO_ON
            };
        }
        let mut best = (NOT_READY, 0);
        for place in (0..self.goals.len()).rev() {
            best = best.min((self.estimate(self.goals[place])?, place));
            if best.0 <= 1 {
                break;
            }
        }
        if best.0 == NOT_READY {
            return self.found();
        }
        let goal = self.goals.remove(best.1);
        let flow = deeper(|| self.expand(goal));
        self.goals.insert(best.1, goal);
        flow
    }

    fn found(&mut self) -> Flow {
        if self.is_checking {
            return Ok(Break(()));
        }
        self.solution.clear();
        (self.solution).extend(self.plan.wanted.iter().map(|&it| self.values[it].clone()));
        (self.emit)(self.client, &self.solution)
    }

    /// About how many ways there are to satisfy a goal.
    fn estimate(&mut self, goal: &'s Guard) -> Result<usize, Halt> {
        Ok(match goal {
            Guard::All(parts) => parts.iter().try_fold(NOT_READY, |least, it| {
                Ok::<_, Halt>(least.min(deeper(|| self.estimate(it))?))
            })?,
            Guard::Any(parts) => parts.iter().try_fold(0usize, |sum, it| {
                Ok::<_, Halt>(sum.saturating_add(deeper(|| self.estimate(it))?))
            })?,
            Guard::Row(row, _) if self.values[*row].is_some() => 1,
            Guard::Row(_, ports) => ports.iter().try_fold(NOT_READY, |least, it| {
                Ok::<_, Halt>(self.locate(it)?.map_or(least, |it| least.min(it.0.len())))
            })?,
            Guard::Member(pattern, set) => match (self.set(*set), self.state(pattern)?) {
                (None, _) | (_, State::Vague) => NOT_READY,
                (_, State::Bound(_)) => 1,
                (Some(set), State::Open) => self
                    .candidates(pattern, &set)?
                    .map_or(set.len(), <[u32]>::len),
            },
            Guard::Equal([left, right]) => match (self.state(left)?, self.state(right)?) {
                (State::Bound(_), State::Bound(_) | State::Open)
                | (State::Open, State::Bound(_)) => 1,
                _ => NOT_READY,
            },
            Guard::AtMost(local, bound) => match self.computed(local)? {
                Some(Value::Element(Element::Integer(count))) => usize::from(count <= *bound),
                Some(Value::Set(set)) => usize::from(set.len() as i64 <= *bound),
                _ => NOT_READY,
            },
        })
    }

    /// Goes on with each way to satisfy a goal.
    fn expand(&mut self, goal: &'s Guard) -> Flow {
        match goal {
            Guard::All(parts) => self.with_goals(parts),
            Guard::Any(parts) => each(parts, |it| self.with_goals(std::slice::from_ref(it))),
            Guard::Row(row, ports) => self.rows(*row, ports),
            Guard::Member(pattern, set) => {
                let set = self.set(*set).ok_or(Halt::Broken)?;
                if let State::Bound(element) = self.state(pattern)? {
                    return if set.contains(&element) {
                        self.solve()
                    } else {
                        GO_ON
                    };
                }
                match self.candidates(pattern, &set)? {
                    Some(places) => {
                        each(places, |&it| self.matching(pattern, set.get(it as usize)))
                    }
                    None => each(set.iter(), |it| self.matching(pattern, it)),
                }
            }
            Guard::Equal([left, right]) => match (self.state(left)?, self.state(right)?) {
                (State::Bound(element), _) => self.matching(right, element),
                (_, State::Bound(element)) => self.matching(left, element),
                _ => self.solve(),
            },
            Guard::AtMost(..) if self.estimate(goal)? == 0 => GO_ON,
            Guard::AtMost(..) => self.solve(),
        }
    }

    fn rows(&mut self, variable: usize, ports: &'s [PortPattern]) -> Flow {
        let data = self.data.clone().ok_or(Halt::Broken)?;
        let mut fewest = None::<&[u32]>;
        let (mut needed, mut open) = (SmallVec::<[_; 4]>::new(), SmallVec::<[_; 4]>::new());
        for pattern in ports {
            if let Some((rows, port)) = self.locate(pattern)? {
                fewest = fewest.filter(|it| it.len() <= rows.len()).or(Some(rows));
                match port {
                    Some(port) => needed.push(port),
                    None => open.push(pattern),
                }
            }
        }
        let given = match self.values[variable] {
            Some(Value::Element(Element::Integer(row))) => Some([row as u32]),
            _ => None,
        };
        let rows = given
            .as_ref()
            .map(|it| &it[..])
            .or(fewest)
            .unwrap_or_default();
        let flow = each(rows, |&row| {
            self.client.interpreter().spend(1)?;
            if !needed.iter().all(|&it| data.has(row, it)) {
                return GO_ON;
            }
            self.values[variable] = Some(Value::integer(row.into()));
            data.matched.set(row);
            self.ports_in(&data, row, &open)
        });
        self.values[variable] = given.map(|[row]| Value::integer(row.into()));
        flow
    }

    /// Goes on with each way in which the row has ports that fit the patterns.
    fn ports_in(&mut self, data: &Data, row: u32, patterns: &[&'s PortPattern]) -> Flow {
        let Some((
            PortPattern {
                family, indices, ..
            },
            later,
        )) = patterns.split_first()
        else {
            return self.solve();
        };
        each(data.ports_in(row, family), |port| {
            let (mark, mut fits) = (self.trail.len(), true);
            for (index, pattern) in indices.iter().enumerate() {
                fits = fits
                    && self.unify(
                        pattern,
                        family.domains[index].get(family.place_at(port, index)),
                    )?;
            }
            let flow = if fits {
                deeper(|| self.ports_in(data, row, later))
            } else {
                GO_ON
            };
            self.undo(mark);
            flow
        })
    }

    /// Finds the rows that may have a port that fits the pattern. `None` if an index is vague, since an
    /// `only` may then list no port at all.
    fn locate(&mut self, pattern: &'s PortPattern) -> Result<Option<Located<'s>>, Halt> {
        let PortPattern {
            family,
            indices,
            rows,
        } = pattern;
        let (mut fewest, mut offset) = (&rows.all[..], Some(0));
        for ((pattern, domain), lists) in indices.iter().zip(&family.domains).zip(&rows.by_index) {
            let place = match self.state(pattern)? {
                State::Vague => return Ok(None),
                State::Open => None,
                State::Bound(element) => {
                    let place = domain.place_of(&element);
                    let having = place.map_or(&[][..], |it| lists.get(it));
                    fewest = if having.len() < fewest.len() {
                        having
                    } else {
                        fewest
                    };
                    place
                }
            };
            offset = domain.nested_place(offset, place);
        }
        Ok(Some((
            fewest,
            offset.map(|it| Port(family.ports.start + it as u32)),
        )))
    }

    /// The places of the elements that may fit a tuple, if one of its parts is known.
    fn candidates<'t>(
        &mut self,
        pattern: &Pattern,
        set: &'t Set,
    ) -> Result<Option<&'t [u32]>, Halt> {
        let (Pattern::Tuple(parts), mut fewest) = (pattern, None::<&[u32]>) else {
            return Ok(None);
        };
        for (part, pattern) in parts.iter().enumerate() {
            if let State::Bound(element) = self.state(pattern)? {
                let having = set.having(part, &element);
                fewest = fewest
                    .filter(|it| it.len() <= having.len())
                    .or(Some(having));
            }
        }
        Ok(fewest)
    }

    fn matching(&mut self, pattern: &Pattern, element: Element) -> Flow {
        let mark = self.trail.len();
        let flow = if self.unify(pattern, element)? {
            self.solve()
        } else {
            GO_ON
        };
        self.undo(mark);
        flow
    }

    /// Gives the pattern's open variables the values that make it this element, and tells whether it can be.
    fn unify(&mut self, pattern: &Pattern, element: Element) -> Result<bool, Halt> {
        self.client.interpreter().spend(1)?;
        Ok(match (pattern, element) {
            (&Pattern::Variable(variable), element) if self.values[variable].is_none() => {
                self.values[variable] = Some(Value::Element(element));
                self.trail.push(variable);
                true
            }
            (Pattern::Tuple(patterns), Element::Tuple(parts)) if parts.len() == patterns.len() => {
                let mut pairs = patterns.iter().zip(parts.iter());
                pairs.try_fold(true, |fits, (pattern, part)| {
                    Ok::<_, Halt>(fits && self.unify(pattern, part.clone())?)
                })?
            }
            (Pattern::Tuple(_), _) => false,
            (_, element) => !matches!(self.state(pattern)?, State::Bound(own) if own != element),
        })
    }

    fn undo(&mut self, mark: usize) {
        for variable in self.trail.drain(mark..) {
            self.values[variable] = None;
        }
    }

    fn state(&mut self, pattern: &Pattern) -> Result<State, Halt> {
        let value = match pattern {
            Pattern::Known(element) => return Ok(State::Bound(element.clone())),
            &Pattern::Variable(variable) if self.values[variable].is_none() => {
                return Ok(State::Open);
            }
            &Pattern::Variable(variable) => self.values[variable].clone(),
            Pattern::Computed(local) => self.computed(local)?,
            Pattern::Tuple(patterns) => {
                let mut parts = SmallVec::new();
                for pattern in patterns {
                    match deeper(|| self.state(pattern))? {
                        State::Bound(part) => parts.push(part),
                        State::Open | State::Vague => return Ok(State::Open),
                    }
                }
                return Ok(State::Bound(Element::tuple(parts)));
            }
        };
        Ok(match value {
            Some(Value::Element(element)) => State::Bound(element),
            _ => State::Vague,
        })
    }

    /// The value of a local. `None` if it needs an open variable or has an error. Such an error is not
    /// reported, since the rule's conditions may well exclude this binding.
    fn computed(&mut self, local: &Local) -> Result<Option<Value>, Halt> {
        let interpreter = self.client.interpreter();
        std::mem::swap(&mut interpreter.variables, &mut self.values);
        let value = interpreter.value_of(local);
        std::mem::swap(&mut interpreter.variables, &mut self.values);
        Halt::tolerated(value)
    }

    fn set(&self, variable: usize) -> Option<Arc<Set>> {
        match &self.values[variable] {
            Some(Value::Set(set)) => Some(Arc::clone(set)),
            _ => None,
        }
    }
}

/// Visits the items until a visit breaks.
pub(crate) fn each<T>(
    items: impl IntoIterator<Item = T>,
    mut visit: impl FnMut(T) -> Flow,
) -> Flow {
    for item in items {
        if visit(item)?.is_break() {
            return Ok(Break(()));
        }
    }
    Ok(Continue(()))
}
