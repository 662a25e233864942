//! Equivalence and order over all configurations.

mod turns;

pub(crate) use turns::Method;

use crate::meter::Work;
use crate::witness::{self, Witness};
use crate::{Budget, Formula, Logic, Undecided};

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
    let mut methods = Method::ALL;
    // One example of a large formula is found sooner than its diagrams are built.
    if *right == Formula::constant(false) && left.size() > LARGE {
        methods.rotate_right(1);
    }
    Question::new(left, relation, right, logic)
        .refute(&methods, budget, false)
        .map(|refutation| refutation.is_none())
        .map_err(|stop| stop.reason(budget))
}

/// In nodes.
const LARGE: u64 = 2_000;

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
        match self.refute(methods, budget, true)? {
            Some(points) => witness::from_points(self, points, budget).map(Verdict::Fails),
            None => Ok(Verdict::Holds),
        }
    }
}
