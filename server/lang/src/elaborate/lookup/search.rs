//! Finds the values of variables that satisfy a guard. At each step it takes the goal that has the fewest
//! candidates under the values found so far, so the order in which a rule was written does not matter.

use std::convert::Infallible;
use std::ops::ControlFlow::Break;
use std::sync::Arc;

use smallvec::SmallVec;

use super::each;
use super::guard::{Guard, Key, Plan};
use crate::base::deeper;
use crate::elaborate::binders::{Flow, GO_ON, stop_if};
use crate::elaborate::{Client, Element, Frame, Halt, Held, Interpreter, Local, Set, Value};

/// The estimate of a goal that cannot be used until more variables have values.
pub(crate) const NOT_READY: usize = usize::MAX;
/// A search has at most this many cases from [`Search::split`], each of which may repeat the work of the others.
const MOST_CASES: usize = 64;

/// Receives each solution: the values of the wanted variables, with `None` for those that the guard leaves open.
type Emit<'e, C> = &'e mut dyn FnMut(&mut C, &[Option<Value>]) -> Flow;

/// A client that can search guards with atoms of one type.
pub(crate) trait Searcher<'a, A>: Client<'a> {
    /// About how many ways there are to satisfy an atom, or [`NOT_READY`].
    fn estimate<'s>(search: &mut Search<'s, Self, A>, atom: &'s A) -> Result<usize, Halt>;

    /// An upper bound on the number of ways that one of `estimate` stands for. `None` unless satisfying
    /// the atom gives a value to each of these variables.
    fn most_ways(search: &Search<Self, A>, atom: &A, variables: &[usize]) -> Option<usize>;

    /// Calls [`Search::solve`] for each way to satisfy an atom that is ready.
    fn expand<'s>(search: &mut Search<'s, Self, A>, atom: &'s A) -> Flow;
}

impl<'a> Searcher<'a, Infallible> for Interpreter<'a> {
    fn estimate(_: &mut Search<Self, Infallible>, atom: &Infallible) -> Result<usize, Halt> {
        match *atom {}
    }

    fn most_ways(_: &Search<Self, Infallible>, atom: &Infallible, _: &[usize]) -> Option<usize> {
        match *atom {}
    }

    fn expand(_: &mut Search<Self, Infallible>, atom: &Infallible) -> Flow {
        match *atom {}
    }
}

/// Emits every solution of a plan, some of them perhaps more than once. `own` is the value of the variable
/// that stands for no local.
pub(crate) fn for_each_solution<'a, A, C: Searcher<'a, A>>(
    client: &mut C,
    frame: Frame,
    plan: &Plan<A>,
    own: Option<Value>,
    emit: Emit<C>,
) -> Flow {
    search(client, frame, plan, own, Task::Emit(emit))
}

/// Whether a plan may have so many solutions. Where the size of an index answers that, none is visited.
pub(crate) fn may_have_solutions<'a, A, C: Searcher<'a, A>>(
    client: &mut C,
    frame: Frame,
    plan: &Plan<A>,
    own: Option<Value>,
    count: usize,
) -> Result<bool, Halt> {
    Ok(search(client, frame, plan, own, Task::Count(count))?.is_break())
}

/// What a search does with its solutions.
enum Task<'s, C> {
    Emit(Emit<'s, C>),
    /// It breaks as soon as there may be this many more.
    Count(usize),
}

fn search<'s, 'a, A, C: Searcher<'a, A>>(
    client: &'s mut C,
    frame: Frame,
    plan: &'s Plan<A>,
    own: Option<Value>,
    task: Task<'s, C>,
) -> Flow {
    let (interpreter, mut values) = (client.interpreter(), Vec::with_capacity(plan.variables));
    values.push(own);
    let mut held = Held::default();
    (interpreter.meter).grow(&mut held, plan.variables * size_of::<Option<Value>>())?;
    for slot in plan.inputs.slots() {
        let local = (interpreter.locals.get(frame.base + slot))
            .ok_or(Halt::Broken)?
            .clone();
        values.push(Halt::tolerated(interpreter.value_of(&local))?);
    }
    values.resize(plan.variables, None);
    let (trail, solution, goals) = Default::default();
    let mut search = Search {
        client,
        task,
        wanted: &plan.wanted,
        values,
        trail,
        solution,
        goals,
        is_checking: true,
        cases: 1,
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

pub(crate) struct Search<'s, C, A> {
    pub(crate) client: &'s mut C,
    task: Task<'s, C>,
    wanted: &'s [usize],
    pub(crate) values: Vec<Option<Value>>,
    /// The variables in the order in which they got their values, so that these can be taken back.
    trail: SmallVec<[usize; 8]>,
    solution: SmallVec<[Option<Value>; 4]>,
    goals: SmallVec<[&'s Guard<A>; 8]>,
    /// While this is set, the search only asks whether there is a solution, and breaks at the first.
    is_checking: bool,
    /// The product of the numbers of cases in the splits that led to the present goals.
    cases: usize,
}

/// What is known of a key.
pub(crate) enum KeyState {
    Bound(Element),
    /// Matching it gives values to its variables.
    Open,
    /// It is a set, or cannot be computed yet.
    Vague,
}

impl<'s, 'a, A, C: Searcher<'a, A>> Search<'s, C, A> {
    fn with_goals(&mut self, goals: &'s [Guard<A>]) -> Flow {
        let count = self.goals.len();
        self.goals.extend(goals);
        let flow = self.solve();
        self.goals.truncate(count);
        flow
    }

    /// Goes on with the goals that are left.
    pub(crate) fn solve(&mut self) -> Flow {
        self.client.interpreter().spend(1 + self.goals.len())?;
        if !self.is_checking && self.wanted.iter().all(|&it| self.values[it].is_some()) {
            // The caller tests each solution, so testing the members of sets here would only repeat that.
            if self.goals.iter().all(|it| matches!(it, Guard::Member(..))) {
                return self.found();
            }
            self.is_checking = true;
            let exists = self.solve();
            self.is_checking = false;
            return match exists?.is_break() {
                true => self.found(),
                false => GO_ON,
            };
        }
        let (mut fewest, mut best) = (NOT_READY, 0);
        for place in (0..self.goals.len()).rev() {
            (fewest, best) = (fewest, best).min((self.estimate(self.goals[place])?, place));
            if fewest <= 1 {
                break;
            }
        }
        if fewest == NOT_READY {
            return self.found();
        }
        if let Task::Count(left) = self.task
            && let Some(most) = self.most_solutions(self.goals[best], fewest)
            && most < left
        {
            self.task = Task::Count(left - most);
            return GO_ON;
        }
        let outer = self.cases;
        if fewest > 2 && !self.is_checking {
            (best, self.cases) = self.split(fewest).unwrap_or((best, outer));
        }
        let goal = self.goals.remove(best);
        let flow = deeper(|| self.expand(goal));
        self.goals.insert(best, goal);
        self.cases = outer;
        flow
    }

    /// Finds a choice among equations, such as `x in {a, b}`, that is better taken before a goal with so many
    /// candidates. The choice finds no value while its variables are all open, but in each of its cases the
    /// value of one leads to another. This gives its place among the goals, and the new number of cases.
    fn split(&self, candidates: usize) -> Option<(usize, usize)> {
        self.goals.iter().enumerate().find_map(|(place, goal)| {
            let Guard::Any(parts) = goal else {
                return None;
            };
            let cases = self.cases * parts.len();
            let pays = cases <= MOST_CASES.min(candidates) && parts.iter().all(Guard::only_equates);
            pays.then_some((place, cases))
        })
    }

    fn found(&mut self) -> Flow {
        if self.is_checking {
            return Ok(Break(()));
        }
        let values = self.wanted.iter().map(|&it| &self.values[it]);
        match &mut self.task {
            Task::Emit(emit) => {
                self.solution.clear();
                self.solution.extend(values.cloned());
                emit(self.client, &self.solution)
            }
            Task::Count(left) => {
                *left = left.saturating_sub(1);
                Ok(stop_if(*left == 0 || values.clone().any(Option::is_none)))
            }
        }
    }

    /// An upper bound on the solutions that are left, if this goal gives values to all wanted variables.
    fn most_solutions(&self, goal: &Guard<A>, estimate: usize) -> Option<usize> {
        let open = self.wanted.iter().filter(|&&it| self.values[it].is_none());
        let open = SmallVec::<[usize; 4]>::from_iter(open.copied());
        match goal {
            _ if self.is_checking => None,
            Guard::Member(key, _) => open.iter().all(|&it| key.has(it)).then_some(estimate),
            Guard::Atom(atom) => C::most_ways(self, atom, &open)?.checked_mul(estimate),
            Guard::All(_) | Guard::Any(_) | Guard::Equal(_) => None,
        }
    }

    /// About how many ways there are to satisfy a goal.
    fn estimate(&mut self, goal: &'s Guard<A>) -> Result<usize, Halt> {
        use KeyState::{Bound, Open, Vague};
        Ok(match goal {
            Guard::All(parts) => parts.iter().try_fold(NOT_READY, |least, it| {
                Ok::<_, Halt>(least.min(deeper(|| self.estimate(it))?))
            })?,
            Guard::Any(parts) => parts.iter().try_fold(0usize, |sum, it| {
                Ok::<_, Halt>(sum.saturating_add(deeper(|| self.estimate(it))?))
            })?,
            // This case needs no copy of the element, and for a tuple that saves building it.
            Guard::Member(key, set) if self.has_value(key) => match self.values[*set] {
                Some(Value::Set(_)) => 1,
                _ => NOT_READY,
            },
            Guard::Member(key, set) => match (self.state(key)?, &self.values[*set]) {
                (Bound(_), Some(Value::Set(_))) => 1,
                (Open, Some(Value::Set(set))) => {
                    let set = Arc::clone(set);
                    self.candidates(key, &set)?.map_or(set.len(), <[u32]>::len)
                }
                (Bound(_) | Open | Vague, _) => NOT_READY,
            },
            Guard::Equal([left, right]) => match (self.state(left)?, self.state(right)?) {
                (Bound(_), Bound(_) | Open) | (Open, Bound(_)) => 1,
                _ => NOT_READY,
            },
            Guard::Atom(atom) => C::estimate(self, atom)?,
        })
    }

    /// Goes on with each way to satisfy a goal.
    fn expand(&mut self, goal: &'s Guard<A>) -> Flow {
        match goal {
            Guard::All(parts) => self.with_goals(parts),
            Guard::Any(parts) => each(parts, |it| self.with_goals(std::slice::from_ref(it))),
            Guard::Member(key, set) => {
                let (state, Some(Value::Set(set))) = (self.state(key)?, &self.values[*set]) else {
                    return Err(Halt::Broken);
                };
                if let KeyState::Bound(element) = state {
                    return match set.contains(&element) {
                        true => self.solve(),
                        false => GO_ON,
                    };
                }
                let set = Arc::clone(set);
                match self.candidates(key, &set)? {
                    Some(places) => each(places, |&it| self.matching(key, set.get(it as usize))),
                    None => each(set.iter(), |it| self.matching(key, it)),
                }
            }
            Guard::Equal([left, right]) => match (self.state(left)?, self.state(right)?) {
                (KeyState::Bound(element), _) => self.matching(right, element),
                (_, KeyState::Bound(element)) => self.matching(left, element),
                _ => self.solve(),
            },
            Guard::Atom(atom) => C::expand(self, atom),
        }
    }

    /// The positions of the elements that may fit a tuple, if one of its parts is known.
    fn candidates<'t>(&mut self, key: &Key, set: &'t Set) -> Result<Option<&'t [u32]>, Halt> {
        let (Key::Tuple(parts), mut fewest) = (key, None::<&[u32]>) else {
            return Ok(None);
        };
        for (part, key) in parts.iter().enumerate() {
            if let KeyState::Bound(element) = self.state(key)? {
                let having = set.having(part, &element);
                fewest = Some(
                    fewest
                        .filter(|it| it.len() <= having.len())
                        .unwrap_or(having),
                );
            }
        }
        Ok(fewest)
    }

    /// Goes on if the key can be this element.
    pub(crate) fn matching(&mut self, key: &Key, element: Element) -> Flow {
        self.matching_all([(key, element)], Self::solve)
    }

    /// Runs `next` if each key can be its element, while the keys' variables have the values for that.
    pub(crate) fn matching_all<'k>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'k Key, Element)>,
        next: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let mark = self.trail.len();
        let flow = match self.unify_all(pairs)? {
            true => next(self),
            false => GO_ON,
        };
        for variable in self.trail.drain(mark..) {
            self.values[variable] = None;
        }
        flow
    }

    fn unify_all<'k>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'k Key, Element)>,
    ) -> Result<bool, Halt> {
        for (key, element) in pairs {
            if !self.unify(key, element)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Gives the key's open variables the values that make it this element, and tells whether it can be.
    fn unify(&mut self, key: &Key, element: Element) -> Result<bool, Halt> {
        self.client.interpreter().spend(1)?;
        Ok(match (key, element) {
            (&Key::Variable(variable), element) if self.values[variable].is_none() => {
                self.values[variable] = Some(Value::Element(element));
                self.trail.push(variable);
                true
            }
            (Key::Tuple(keys), Element::Tuple(parts)) if parts.len() == keys.len() => {
                self.unify_all(keys.iter().zip(parts.iter().cloned()))?
            }
            (Key::Tuple(_), _) => false,
            (_, element) => !matches!(self.state(key)?, KeyState::Bound(own) if own != element),
        })
    }

    /// Whether a key is bound or open, as far as that shows without computing it.
    pub(crate) fn is_never_vague(&self, key: &Key) -> bool {
        match key {
            Key::Known(_) | Key::Tuple(_) => true,
            Key::Variable(it) => !matches!(self.values[*it], Some(Value::Set(_))),
            Key::Computed(_) => false,
        }
    }

    fn has_value(&self, key: &Key) -> bool {
        match key {
            Key::Known(_) => true,
            Key::Variable(it) => matches!(self.values[*it], Some(Value::Element(_))),
            Key::Tuple(keys) => keys.iter().all(|it| self.has_value(it)),
            Key::Computed(_) => false,
        }
    }

    pub(crate) fn state(&mut self, key: &Key) -> Result<KeyState, Halt> {
        let value = match key {
            Key::Known(element) => return Ok(KeyState::Bound(element.clone())),
            &Key::Variable(it) if self.values[it].is_none() => return Ok(KeyState::Open),
            &Key::Variable(it) => self.values[it].clone(),
            Key::Computed(local) => self.computed(local)?,
            Key::Tuple(keys) => {
                let mut parts = SmallVec::new();
                for key in keys {
                    match deeper(|| self.state(key))? {
                        KeyState::Bound(part) => parts.push(part),
                        KeyState::Open | KeyState::Vague => return Ok(KeyState::Open),
                    }
                }
                return Ok(KeyState::Bound(Element::tuple(parts)));
            }
        };
        Ok(match value {
            Some(Value::Element(element)) => KeyState::Bound(element),
            _ => KeyState::Vague,
        })
    }

    /// The value of a local. `None` if it needs an open variable or has an error. Such an error is not
    /// reported, since the rule's conditions may well exclude this binding.
    pub(crate) fn computed(&mut self, local: &Local) -> Result<Option<Value>, Halt> {
        let interpreter = self.client.interpreter();
        std::mem::swap(&mut interpreter.variables, &mut self.values);
        let value = interpreter.value_of(local);
        std::mem::swap(&mut interpreter.variables, &mut self.values);
        Halt::tolerated(value)
    }

    /// A set in which one of the goals that are left wants a variable to be.
    pub(crate) fn domain_of(&self, variable: usize) -> Option<Arc<Set>> {
        self.goals.iter().find_map(|goal| match goal {
            Guard::Member(Key::Variable(own), set) if *own == variable => {
                match &self.values[*set] {
                    Some(Value::Set(set)) => Some(Arc::clone(set)),
                    _ => None,
                }
            }
            _ => None,
        })
    }
}
