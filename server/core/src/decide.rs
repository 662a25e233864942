//! Equivalence and order over all configurations.

mod task;
mod turns;

pub(crate) use turns::Method;

use crate::meter::Work;
use crate::witness::{self, Witness};
use crate::{Budget, Formula, Logic, Undecided};

/// How the left formula's value relates to the right one's on every configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    /// The left value is at most the right one.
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
    let mut question = Question::new(left, relation, right, logic);
    question.wants_points = false;
    question
        .refute(&Method::ALL, budget)
        .map(|refutation| refutation.is_none())
        .map_err(|stop| stop.reason(budget))
}

pub(crate) struct Question<'f> {
    pub(crate) sides: [&'f Formula; 2],
    pub(crate) relation: Relation,
    pub(crate) logic: Logic,
    /// Whether to work out the points of a counterexample, which a caller that only asks yes or no can spare.
    wants_points: bool,
    /// The steps after which learning looks for symmetry, if that is not left to the schedule.
    pub(crate) symmetry_delay: Option<u64>,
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
            wants_points: true,
            symmetry_delay: None,
        }
    }

    fn size(&self) -> u64 {
        self.sides[0].size().saturating_add(self.sides[1].size())
    }

    pub(crate) fn decide(&self, methods: &[Method], budget: &Budget) -> Work<Verdict> {
        match self.refute(methods, budget)? {
            Some(points) => witness::from_points(self, points, budget).map(Verdict::Fails),
            None => Ok(Verdict::Holds),
        }
    }
}
