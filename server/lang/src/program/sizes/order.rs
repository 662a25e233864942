//! Runs through the sizes of an assertion by growing sum, and through those of one sum in the order written.
//!
//! A binder's set may depend on the earlier constants, and a range may have no end. So the sizes
//! form a tree that is opened only as far as needed, always at the branch with the smallest sum.

use std::collections::BTreeMap;
use std::sync::Arc;

use fpcl_core::Cancel;
use itertools::Itertools;

use super::Size;
use crate::base::Cancelled;
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::elaborate::{Element, Frame, Halt, Interpreter};
use crate::limits::InputLimit;
use crate::program::Statement;
use crate::syntax::{Binder, Id};

/// A negative value makes the sum of a size smaller than that of its first constants. Once one has
/// come up, this many branches are opened before their turn, to find such sizes in time.
const OPENED_EARLY: usize = 1000;

/// A cursor into the sizes of one assertion, since there can be too many of them to list.
#[derive(Clone, Default)]
pub struct Sizes {
    is_started: bool,
    /// The branches of all binders but the last.
    inner: BTreeMap<Turn, Arc<Branch>>,
    /// The branches of the last binder, whose values each complete a size.
    last: BTreeMap<Turn, Arc<Branch>>,
    has_negative: bool,
    opened_early: usize,
}

/// The next value of a branch, and when it has its turn.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    /// The sum of this value and the earlier binders' values.
    sum: i128,
    /// The place at which each of those values is written in its set.
    places: Vec<usize>,
    /// How many of the branch's values have had their turn.
    taken: usize,
}

/// The values of one binder, given values for the binders before it.
struct Branch {
    outer: Size,
    outer_places: Vec<usize>,
    values: Values,
}

enum Values {
    /// The integers from one to another, both included.
    Range(i64, i64),
    /// The integers of each element with the place of that element, by growing sum.
    Listed(Vec<(Vec<i64>, usize)>),
}

/// What one step through the bindings has come to.
pub enum Next {
    Size(Size),
    /// This step has found no size yet. Steps are short so that the caller can watch the time.
    Later,
    End,
    Error(Diagnostic),
}

fn sum(values: impl IntoIterator<Item = i64>) -> i128 {
    values.into_iter().map(i128::from).sum()
}

impl Values {
    /// The values that come after so many others, and their place in the set.
    fn after(&self, taken: usize) -> Option<(Vec<i64>, usize)> {
        match self {
            Self::Range(first, last) => {
                let value = first.checked_add(taken as i64).filter(|it| it <= last)?;
                Some((vec![value], taken))
            }
            Self::Listed(all) => all.get(taken).cloned(),
        }
    }
}

impl Sizes {
    /// Takes one step toward the next size. `assertion` must be the statement that gave this
    /// cursor.
    pub fn step(&mut self, assertion: Statement<'_>, cancel: &Cancel) -> Result<Next, Cancelled> {
        match self.try_step(assertion, cancel) {
            Ok(next) => Ok(next),
            Err(Halt::Problem(problem)) => Ok(Next::Error(problem.diagnostic)),
            Err(_) => Err(Cancelled),
        }
    }

    /// Whether no binder has an element left.
    pub fn is_at_end(&self) -> bool {
        self.is_started && self.inner.is_empty() && self.last.is_empty()
    }

    fn try_step(&mut self, assertion: Statement<'_>, cancel: &Cancel) -> Result<Next, Halt> {
        if !std::mem::replace(&mut self.is_started, true) {
            return self.open(assertion, Size::default(), Vec::new(), cancel);
        }
        let Some((turn, branch)) = self.take_first() else {
            return Ok(Next::End);
        };
        self.add(assertion, &branch, turn.taken + 1);
        let tree = assertion.tree();
        let binder = tree.binder(tree.sizes()[branch.outer_places.len()]);
        let (mut size, values) = (branch.outer.clone(), branch.values.after(turn.taken));
        for (&name, value) in binder.variables.iter().zip(values.unwrap_or_default().0) {
            if let Some(constant) = assertion.node(name).target() {
                size.push(constant.statement, value);
            }
        }
        if let Some(id) = binder.condition
            && !evaluate(assertion, &size, id, cancel, |it, frame| {
                it.condition(frame, id)
            })?
        {
            return Ok(Next::Later);
        }
        self.open(assertion, size, turn.places, cancel)
    }

    fn take_first(&mut self) -> Option<(Turn, Arc<Branch>)> {
        let is_early = match (self.inner.keys().next(), self.last.keys().next()) {
            (None, _) => return self.last.pop_first(),
            (Some(inner), last) => last.is_some_and(|it| it < inner),
        };
        if is_early && !(self.has_negative && self.opened_early < OPENED_EARLY) {
            return self.last.pop_first();
        }
        self.opened_early += usize::from(is_early);
        self.inner.pop_first()
    }

    /// Adds the branch of the next binder, or gives the size if no binder is left.
    fn open(
        &mut self,
        assertion: Statement<'_>,
        outer: Size,
        outer_places: Vec<usize>,
        cancel: &Cancel,
    ) -> Result<Next, Halt> {
        let tree = assertion.tree();
        let Some(&binder) = tree.sizes().get(outer_places.len()) else {
            return Ok(Next::Size(outer));
        };
        let branch = Branch {
            values: values_of(assertion, &outer, tree.binder(binder), cancel)?,
            outer,
            outer_places,
        };
        self.add(assertion, &Arc::new(branch), 0);
        Ok(Next::Later)
    }

    /// Gives a branch its next turn, if it has a value left.
    fn add(&mut self, assertion: Statement<'_>, branch: &Arc<Branch>, taken: usize) {
        let Some((values, place)) = branch.values.after(taken) else {
            return;
        };
        let (own, places) = (sum(values), [&branch.outer_places[..], &[place]].concat());
        self.has_negative |= own < 0 && places.len() > 1;
        let branches = match places.len() == assertion.tree().sizes().len() {
            true => &mut self.last,
            false => &mut self.inner,
        };
        let sum = own + sum(branch.outer.iter().map(|it| it.1));
        branches.insert(Turn { sum, places, taken }, Arc::clone(branch));
    }
}

fn values_of(
    assertion: Statement<'_>,
    outer: &Size,
    binder: Binder,
    cancel: &Cancel,
) -> Result<Values, Halt> {
    if let Some(id) = assertion.tree().lower_end(binder) {
        let first = evaluate(assertion, outer, id, cancel, |it, frame| {
            it.integer(frame, id)
        })?;
        return Ok(Values::Range(first, i64::MAX));
    }
    let id = binder.set;
    let set = evaluate(assertion, outer, id, cancel, |it, frame| it.set(frame, id))?;
    if set.is_range() && set.len() > 0 {
        let first = integers(assertion, binder, &set.get(0))?[0];
        return Ok(Values::Range(first, first + (set.len() - 1) as i64));
    }
    let all = set.iter().map(|it| integers(assertion, binder, &it));
    let mut all: Vec<_> = all.process_results(|it| it.zip(0..).collect())?;
    all.sort_by_key(|it| sum(it.0.iter().copied()));
    Ok(Values::Listed(all))
}

/// The value that an element gives to each constant of a binder.
fn integers(assertion: Statement, binder: Binder, element: &Element) -> Result<Vec<i64>, Halt> {
    let parts = element.parts();
    let integers = Vec::from_iter(parts.iter().filter_map(|part| match part {
        Element::Integer(integer) => Some(*integer),
        _ => None,
    }));
    let count = binder.variables.len();
    if parts.len() == count && integers.len() == count {
        return Ok(integers);
    }
    let wanted = match count {
        1 => "integers".to_owned(),
        _ => format!("tuples of {count} integers"),
    };
    let found = excerpt(&element.literal());
    let message = format!("this takes {wanted}, but its set has `{found}`");
    let range = assertion.node(binder.names).range();
    Err(Diagnostic::error(Code::WrongKind, range, message).into())
}

/// Evaluates a set or a condition of the clause, with the values so far in the place of their constants.
fn evaluate<T>(
    assertion: Statement<'_>,
    size: &Size,
    id: Id,
    cancel: &Cancel,
    work: impl FnOnce(&mut Interpreter, Frame) -> Result<T, Halt>,
) -> Result<T, Halt> {
    let nodes = [id];
    let resized = (assertion.program).resized_for(assertion.id, &nodes, &size.values, cancel);
    let (program, unit) = resized.map_err(|_| Halt::Cancelled)?;
    let cause = match work(&mut Interpreter::new(cancel), Frame::of(&Arc::new(unit))) {
        Ok(value) => return Ok(value),
        Err(Halt::Cancelled) => return Err(Halt::Cancelled),
        Err(Halt::Problem(problem)) => {
            let start = assertion.entry().start;
            Some((assertion.id, problem.diagnostic.shifted(start)))
        }
        Err(Halt::Broken) => program.cause(program.named_in(assertion.id, &nodes).collect()),
        Err(_) => {
            let error = InputLimit::ExpansionSteps.exceeded(assertion.node(id).range());
            Some((assertion.id, error))
        }
    };
    Err(assertion.error_at(size, cause).into())
}
