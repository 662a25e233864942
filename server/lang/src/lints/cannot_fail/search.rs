//! Whether some values of the variables can meet some conditions, whatever the data holds.
//!
//! A variable over a written set tries its elements. Any other may be anything, so it tries the elements
//! that the conditions mention, and some that they do not. That covers all cases while it is only tested
//! for equality, and every other test of it counts as possibly true and possibly false.

use std::sync::Arc;

use itertools::Itertools;

use super::Walk;
use super::membership::Memberships;
use super::mentions::Mentions;
use crate::base::deeper;
use crate::elaborate::{
    self, Client, Condition, ConditionView, Element, Frame, Halt, Local, Relation, Set, Value,
};

/// Past any of these, the conditions are taken to be possible.
const MOST_VARIABLES: usize = 16;
const MOST_MENTIONED: usize = 1_000;
const MOST_TRIES: usize = 25_000;

pub(super) enum Test {
    Unknown,
    /// A test of membership in a loaded set, by its place among those of the conditions.
    Member(usize),
    /// A test of a condition, and the locals at its place.
    Plain(elaborate::Test, Local),
    Not(Box<Self>),
    /// An `or` or an `and`, with the value that decides it: `true` for `or`, and `false` for `and`.
    Joined(bool, Vec<Self>),
}

impl<'a> Walk<'a> {
    /// Whether some binding may meet all the conditions. In doubt, it says yes.
    pub(super) fn can_hold(&mut self, conditions: &[Local]) -> Result<bool, Halt> {
        let (mut all, mut tests) = (Mentions::default(), Vec::new());
        let mut members = Memberships::new();
        for condition in conditions {
            if let Local::Written(condition) = condition {
                let test = self.within(condition, |it, frame, id| {
                    it.read(frame, frame.condition(id), &mut all, &mut members)
                });
                tests.push(test?);
            }
        }
        // A variable is also in the set of its binder.
        for variable in Vec::from_iter(
            members
                .iter()
                .filter_map(|it| it.0.first().copied())
                .unique(),
        ) {
            if let Some((variables, Local::Written(set))) =
                self.state.sources[variable].binder.clone()
            {
                tests.push(self.within(&set, |it, frame, id| {
                    it.membership(frame, &variables, id, &mut members)
                })?);
            }
        }
        let variables = Vec::from_iter(all.variables.iter().copied().unique());
        let written = Vec::from_iter(
            variables
                .iter()
                .map(|&it| self.state.sources[it].written.clone()),
        );
        let free = written.iter().filter(|it| it.is_none()).count();
        let sets = written.iter().flatten().cloned().map(Value::Set);
        let values = Vec::from_iter(all.values.into_iter().map(|it| it.value).chain(sets));
        let mentioned = values.iter().flat_map(Value::elements);
        let mentioned =
            Vec::from_iter(mentioned.take(if free > 0 { MOST_MENTIONED + 1 } else { 0 }));
        self.interpreter.spend(mentioned.len())?;
        if variables.len() > MOST_VARIABLES || mentioned.len() > MOST_MENTIONED {
            return Ok(true);
        }
        // No file can write a symbol with this rank.
        let fresh =
            (0..free).map(|it| Element::symbol(Some(usize::MAX - 1), it.to_string().into()));
        let known = mentioned
            .iter()
            .flat_map(Element::parts)
            .chain(&mentioned)
            .cloned();
        let anything = Arc::new(Set::of(fresh.chain(known).collect()));
        let sets = written.into_iter().map(|it| it.unwrap_or(anything.clone()));
        let choices = Vec::from_iter(variables.into_iter().zip(sets));
        self.can_pass(&Test::Joined(false, tests), choices, members.len())
    }

    /// Whether some values from these sets, and some outcomes of so many tests of membership, pass a test.
    pub(super) fn can_pass(
        &mut self,
        test: &Test,
        mut choices: Vec<(usize, Arc<Set>)>,
        members: usize,
    ) -> Result<bool, Halt> {
        if members > MOST_VARIABLES {
            return Ok(true);
        }
        // The outcomes are kept in further variables, the first one last.
        let (first, outcomes) = (
            self.interpreter.variables.len(),
            Arc::new(Set::of(vec![Element::Integer(0), Element::Integer(1)])),
        );
        self.interpreter.variables.resize(first + members, None);
        choices.extend((first..first + members).map(|it| (it, Arc::clone(&outcomes))));
        let can_pass = self.search(test, &choices, &mut { MOST_TRIES });
        self.interpreter.variables.truncate(first);
        can_pass
    }

    fn read(
        &mut self,
        frame: Frame,
        condition: Condition,
        all: &mut Mentions,
        members: &mut Memberships,
    ) -> Result<Test, Halt> {
        let (is_or, operands) = match condition.view() {
            ConditionView::And(operands) => (false, operands),
            ConditionView::Or(operands) => (true, operands),
            ConditionView::Test(test) => return self.read_test(frame, test, all, members),
        };
        let tests = operands.map(|it| deeper(|| self.read(frame, it, all, members)));
        Ok(Test::Joined(is_or, tests.try_collect()?))
    }

    fn read_test(
        &mut self,
        frame: Frame,
        test: elaborate::Test,
        all: &mut Mentions,
        members: &mut Memberships,
    ) -> Result<Test, Halt> {
        // A pattern that fits nothing has a warning of its own.
        if test.relation == Relation::Like {
            return Ok(Test::Unknown);
        }
        let mentions = self.mentions(frame, test.source)?;
        if let (Relation::In, [element, set]) = (test.relation, test.sides)
            && let Some(variables) = self.variables_of(frame, element)
            && mentions.rests_on_data()
            && !mentions.has_parameter
        {
            let member = self.membership(frame, &variables, set, members)?;
            return Ok(match test.is_negated {
                true => Test::Not(Box::new(member)),
                false => member,
            });
        }
        let is_equality = test.needs_match().is_some() && !mentions.computes;
        let is_known = |&it: &usize| is_equality || self.state.sources[it].written.is_some();
        if mentions.has_parameter
            || mentions.rests_on_data()
            || !mentions.variables.iter().all(is_known)
        {
            return Ok(Test::Unknown);
        }
        all.values.extend(mentions.values);
        all.variables.extend(mentions.variables);
        Ok(Test::Plain(
            test,
            self.interpreter.passed(frame, test.source)?,
        ))
    }

    fn search(
        &mut self,
        test: &Test,
        choices: &[(usize, Arc<Set>)],
        tries: &mut usize,
    ) -> Result<bool, Halt> {
        let truth = self.truth(test)?;
        let Some(((variable, set), rest)) = choices.split_first().filter(|_| truth.is_none())
        else {
            return Ok(truth != Some(false));
        };
        let mut is_met = false;
        for element in set.iter() {
            *tries = tries.saturating_sub(1);
            self.interpreter.variables[*variable] = Some(Value::Element(element));
            is_met = *tries == 0 || self.search(test, rest, tries)?;
            if is_met {
                break;
            }
        }
        self.interpreter.variables[*variable] = None;
        Ok(is_met)
    }

    /// Evaluates a test. `None` if the variables that have values so far do not decide it.
    fn truth(&mut self, test: &Test) -> Result<Option<bool>, Halt> {
        match test {
            Test::Plain(test, Local::Written(condition)) => {
                let holds = self.within(condition, |this, frame, _| {
                    this.interpreter.test(frame, *test)
                });
                Halt::tolerated(holds)
            }
            Test::Member(place) => {
                let outcome = self.interpreter.variables.iter().nth_back(*place);
                Ok(outcome
                    .and_then(Option::as_ref)
                    .map(|it| *it == Value::integer(1)))
            }
            Test::Unknown | Test::Plain(..) => Ok(None),
            Test::Not(inner) => Ok(deeper(|| self.truth(inner))?.map(|it| !it)),
            Test::Joined(decisive, tests) => {
                let mut result = Some(!decisive);
                for test in tests {
                    match deeper(|| self.truth(test))? {
                        Some(value) if value == *decisive => return Ok(Some(value)),
                        Some(_) => {}
                        None => result = None,
                    }
                }
                Ok(result)
            }
        }
    }
}
