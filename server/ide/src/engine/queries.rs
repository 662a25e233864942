//! The units of work whose answers are cached.

use std::hash::Hash;
use std::sync::Arc;

use fpcl_core::{
    Budget, Configuration, Degree, Form, Formula, Logic, Op, Relation, Undecided, Verdict, Witness,
};

use super::may_be_equivalent;
use crate::base::{AnswerTable, Cache};

/// A computation whose answer depends on its fields and its budget alone.
pub trait Query: Eq + Hash + Sized {
    type Output: Clone;

    fn table(cache: &Cache) -> &AnswerTable<Self>;

    fn run(&self, budget: &Budget) -> Result<Self::Output, Undecided>;
}

/// A verdict with its counterexample.
#[derive(PartialEq, Eq, Hash)]
pub struct Decide(pub Formula, pub Relation, pub Formula, pub Logic);

impl Query for Decide {
    type Output = Verdict;

    fn table(cache: &Cache) -> &AnswerTable<Self> {
        &cache.verdicts
    }

    fn run(&self, budget: &Budget) -> Result<Verdict, Undecided> {
        fpcl_core::decide(&self.0, self.1, &self.2, self.3, budget)
    }
}

/// Whether two formulas are equivalent.
#[derive(PartialEq, Eq, Hash)]
pub struct Holds(pub Formula, pub Formula, pub Logic);

impl Query for Holds {
    type Output = bool;

    fn table(cache: &Cache) -> &AnswerTable<Self> {
        &cache.truths
    }

    fn run(&self, budget: &Budget) -> Result<bool, Undecided> {
        fpcl_core::holds(&self.0, Relation::Equal, &self.1, self.2, budget)
    }
}

#[derive(PartialEq, Eq, Hash)]
pub struct Evaluate(pub Formula, pub Configuration);

impl Query for Evaluate {
    type Output = Degree;

    fn table(cache: &Cache) -> &AnswerTable<Self> {
        &cache.values
    }

    fn run(&self, budget: &Budget) -> Result<Degree, Undecided> {
        fpcl_core::evaluate(&self.0, &self.1, budget)
    }
}

#[derive(PartialEq, Eq, Hash)]
pub struct Normalize(pub Formula, pub Logic);

impl Query for Normalize {
    type Output = Arc<Form>;

    fn table(cache: &Cache) -> &AnswerTable<Self> {
        &cache.forms
    }

    fn run(&self, budget: &Budget) -> Result<Arc<Form>, Undecided> {
        fpcl_core::normalize(&self.0, self.1, budget).map(Arc::new)
    }
}

/// A form over ports and these atoms, without what its meaning does not need.
#[derive(PartialEq, Eq, Hash)]
pub struct Shorten(pub Arc<Form>, pub Arc<[Formula]>, pub Logic);

impl Query for Shorten {
    type Output = Arc<Form>;

    fn table(cache: &Cache) -> &AnswerTable<Self> {
        &cache.named_forms
    }

    fn run(&self, budget: &Budget) -> Result<Arc<Form>, Undecided> {
        fpcl_core::shorten(&self.0, &self.1, self.2, budget).map(Arc::new)
    }
}

/// A smallest configuration on which two formulas differ.
#[derive(PartialEq, Eq, Hash)]
pub struct Differ(pub Formula, pub Formula, pub Logic);

impl Query for Differ {
    type Output = Option<Witness>;

    fn table(cache: &Cache) -> &AnswerTable<Self> {
        &cache.differences
    }

    fn run(&self, budget: &Budget) -> Result<Option<Witness>, Undecided> {
        fpcl_core::smallest_difference(&self.0, &self.1, self.2, budget)
    }
}

/// The paper's normal form.
#[derive(PartialEq, Eq, Hash)]
pub struct PaperForm(pub Formula, pub Logic);

impl Query for PaperForm {
    type Output = Arc<Form>;

    fn table(cache: &Cache) -> &AnswerTable<Self> {
        &cache.paper_forms
    }

    fn run(&self, budget: &Budget) -> Result<Arc<Form>, Undecided> {
        fpcl_core::paper::normalize(&self.0, self.1, budget).map(Arc::new)
    }
}

#[derive(PartialEq, Eq, Hash)]
pub struct Fingerprint(pub Formula, pub Logic);

impl Query for Fingerprint {
    type Output = u64;

    fn table(cache: &Cache) -> &AnswerTable<Self> {
        &cache.fingerprints
    }

    fn run(&self, budget: &Budget) -> Result<u64, Undecided> {
        fpcl_core::fingerprint(&self.0, self.1, budget)
    }
}

/// The last operand of a chain that can be left out without changing its meaning.
#[derive(PartialEq, Eq, Hash)]
pub struct IdleOperand(pub Formula, pub Logic);

impl Query for IdleOperand {
    type Output = Option<usize>;

    fn table(cache: &Cache) -> &AnswerTable<Self> {
        &cache.idle_operands
    }

    fn run(&self, budget: &Budget) -> Result<Option<usize>, Undecided> {
        let Self(chain, logic) = self;
        let join = match chain.op() {
            Op::Any => Formula::any,
            Op::And => Formula::and,
            Op::Coalesce => Formula::coalesce,
            Op::Or => Formula::or,
            _ => return Ok(None),
        };
        for index in (0..chain.operands().len()).rev() {
            let mut rest = chain.operands().to_vec();
            rest.remove(index);
            let rest = join(rest);
            if may_be_equivalent(chain, &rest, *logic)
                && fpcl_core::holds(chain, Relation::Equal, &rest, *logic, budget)?
            {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }
}
