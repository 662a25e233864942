//! Every question that can be put to core's solvers.

use std::hash::Hash;
use std::sync::Arc;

use fpcl_core::{
    self as core, Algebra, Budget, Configuration, Degree, Form, Formula, Logic, Relation,
    Undecided, Verdict, Witness, paper,
};

use fpcl_lang::{Indexed, Labelled, Part, Parts, Question, Rule};

use super::prefilter::may_be_false;
use super::{Found, breaches, clashes, may_be_equivalent, vacuity, values};

/// A longer list of ports to improve would not be read.
const MOST_IMPROVEMENTS: usize = 12;

/// A computation whose answer depends on its fields and its budget alone, so it can be cached.
pub trait Query: Eq + Hash + Send + 'static {
    type Output: Clone + Send;

    fn run(&self, budget: &Budget) -> Result<Self::Output, Undecided>;

    /// Why the budget ended, for a query that then gives what it has found so far.
    fn unfinished(_: &Self::Output) -> Option<Undecided> {
        None
    }
}

/// Makes a tuple struct and its [`Query`] from each `Name(field: Type, …) -> Output = |budget| …;`.
macro_rules! queries {
    ($(
        $(#[$doc:meta])*
        $name:ident($($field:ident: $type:ty),*) -> $output:ty = |$budget:ident| $run:expr;
    )*) => {$(
        $(#[$doc])*
        #[derive(PartialEq, Eq, Hash)]
        pub struct $name($(pub $type),*);

        impl Query for $name {
            type Output = $output;

            fn run(&self, $budget: &Budget) -> Result<$output, Undecided> {
                let Self($($field),*) = self;
                $run
            }
        }
    )*};
}

queries! {
    /// A verdict with its counterexample.
    Decide(left: Formula, relation: Relation, right: Formula, logic: Logic) -> Verdict =
        |budget| core::decide(left, *relation, right, *logic, budget);
    /// Whether two formulas are equivalent.
    Holds(left: Formula, right: Formula, logic: Logic) -> bool =
        |budget| Ok(may_be_false(left, right, *logic, budget)?
            && core::holds(left, Relation::Equal, right, *logic, budget)?);
    /// A smallest configuration on which two formulas differ.
    Differ(left: Formula, right: Formula, logic: Logic) -> Option<Witness> =
        |budget| core::smallest_difference(left, right, *logic, budget);
    /// The last operand of a `+` that can be left out without changing its meaning.
    IdleSummand(sum: Formula, logic: Logic) -> Option<usize> =
        |budget| idle_summand(sum, *logic, budget);
    /// A number that equivalent formulas share.
    Fingerprint(formula: Formula, logic: Logic) -> u64 =
        |budget| core::fingerprint(formula, *logic, budget);

    Evaluate(rule: Rule, on: Indexed) -> Degree =
        |budget| values::value(rule, on, budget);
    /// The names that a rule has for the formulas in it.
    Labels(rule: Part) -> Arc<Labelled> =
        |budget| Parts::new(budget).labelled(rule).map(Arc::new);
    /// Like `Labels`, for a rule too large to expand. The formula that it gives is only right on this
    /// configuration.
    FormulaOn(rule: Part, on: Indexed) -> Arc<Labelled> =
        |budget| values::formula_on(rule, on, budget).map(Arc::new);
    /// Why a formula has this value.
    Explain(formula: Formula, on: Configuration, value: Degree) -> Arc<core::Explanation> =
        |budget| core::explain(formula, on, *value, budget).map(Arc::new);
    /// A few ports that would together lift a formula from its value to a goal.
    Improvements(formula: Formula, on: Configuration, value: Degree, goal: Degree) -> Arc<[core::Limit]> =
        |budget| core::improvements(formula, on, [*value, *goal], MOST_IMPROVEMENTS, budget).map(Arc::from);
    /// Why a formula has no higher value than this.
    Shortfall(formula: Formula, on: Configuration, value: Degree) -> Arc<core::Explanation> =
        |budget| core::explain_shortfall(formula, on, *value, budget).map(Arc::new);
    /// Every part that keeps a rule, or its negation, from reaching a floor.
    Breaches(rule: Part, is_expanded: bool, is_negated: bool, on: Indexed, floor: Degree) -> Arc<Found> =
        |budget| breaches::find(rule, *is_expanded, *is_negated, on, *floor, budget).map(Arc::new);
    /// The instances that matter in some rules that nothing satisfies.
    Clashes(rules: Arc<[Part]>, logic: Logic) -> Arc<[clashes::Piece]> =
        |budget| clashes::find(rules, *logic, budget).map(Arc::from);

    /// The finding that no configuration breaks a rule, if that can be proved.
    ProveVacuous(rule: Question, algebra: Option<Algebra>) -> Option<vacuity::Vacuous> =
        |budget| vacuity::prove(rule, *algebra, budget);
    /// The interactions of a small configuration that breaks a rule, if one is found.
    BreakingExample(rule: Question) -> Option<Vec<String>> =
        |budget| vacuity::smallest_example(rule, budget);

    /// The canonical form.
    Normalize(formula: Formula, logic: Logic) -> Arc<Form> =
        |budget| core::normalize(formula, *logic, budget).map(Arc::new);
    /// A form over ports and these atoms, without what its meaning does not need.
    Shorten(form: Arc<Form>, atoms: Arc<[Formula]>, logic: Logic) -> Arc<Form> =
        |budget| core::shorten(form, atoms, *logic, budget).map(Arc::new);
    /// How many interactions an interaction formula allows, with ports on or off.
    CountInteractions(formula: Formula, ports: u32) -> u128 =
        |budget| core::count_interactions(formula, *ports, budget);
    /// How many configurations a formula allows, with ports on or off, unless that is more than `most`.
    CountConfigurations(formula: Formula, ports: u32, most: usize) -> Option<usize> =
        |budget| core::count_configurations(formula, *ports, *most, budget);
    /// The paper's normal form.
    PaperForm(formula: Formula, logic: Logic) -> Arc<Form> =
        |budget| paper::normalize(formula, *logic, budget).map(Arc::new);
    /// The laws by which the paper reaches its normal form.
    Derive(formula: Formula, logic: Logic) -> Vec<paper::Step> =
        |budget| paper::derive(formula, *logic, budget);
}

/// Up to so many alternatives of a formula over these atoms and so many ports.
#[derive(PartialEq, Eq, Hash)]
pub struct ListImplicants(pub Formula, pub Arc<[Formula]>, pub u32, pub usize);

impl Query for ListImplicants {
    type Output = Arc<core::Implicants>;

    fn run(&self, budget: &Budget) -> Result<Self::Output, Undecided> {
        let Self(formula, atoms, ports, most) = self;
        Ok(Arc::new(core::implicants(
            formula, atoms, *ports, *most, budget,
        )))
    }

    fn unfinished(found: &Self::Output) -> Option<Undecided> {
        found.stopped
    }
}

fn idle_summand(sum: &Formula, logic: Logic, budget: &Budget) -> Result<Option<usize>, Undecided> {
    for index in (0..sum.operands().len()).rev() {
        let mut rest = sum.operands().to_vec();
        rest.remove(index);
        let rest = Formula::coalesce(rest);
        if may_be_equivalent(sum, &rest, logic)
            && core::holds(sum, Relation::Equal, &rest, logic, budget)?
        {
            return Ok(Some(index));
        }
    }
    Ok(None)
}
