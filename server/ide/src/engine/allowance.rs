//! Shares a number of steps among the queries of one pass.

use std::hash::Hash;

use fpcl_core::{Formula, Undecided};

use super::budgets::{Quota, STEPS_PER_QUERY, STEPS_PER_SUBFORMULA, operand_count};
use super::{Query, Solver};

/// Spends a quota. A cached answer is charged what it first cost, so a pass gives the same
/// results after any edits as on a fresh file.
pub struct Allowance<'a> {
    pub solver: &'a Solver<'a>,
    quota: Quota,
    spent: u64,
}

impl<'a> Allowance<'a> {
    pub fn new(solver: &'a Solver<'a>, quota: Quota) -> Self {
        let spent = 0;
        Self {
            solver,
            quota,
            spent,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps() == 0 || self.solver.cancel.is_cancelled()
    }

    fn steps(&self) -> u64 {
        if self.spent < self.quota.total {
            self.quota.each
        } else {
            self.quota.afterwards
        }
    }

    /// Caches the result of a series of queries and of the work between them, which must depend on `key` alone.
    pub fn remembering<K, V>(&mut self, key: K, work: impl FnOnce(&mut Self) -> V) -> V
    where
        K: Eq + Hash + Send + 'static,
        V: Clone + Send + 'static,
    {
        let (file, start, steps) = (self.solver.file, self.spent, self.steps());
        let key = (key, file.settings.timeout, steps);
        // Queries get fewer steps once the total has run out. So a cached result is not used if the
        // total would run out during its work, which could then have ended differently.
        let is_even = |cost| (start < self.quota.total) == (start + cost < self.quota.total);
        if let Some((value, cost)) = file.cache.get(&key).filter(|it: &(V, u64)| is_even(it.1)) {
            self.spent += cost;
            return value;
        }
        let value = work(self);
        if self.solver.is_complete() && self.steps() == steps {
            file.cache.insert(key, (value.clone(), self.spent - start));
        }
        value
    }

    /// Runs a query about `formula`, unless merely reading that would use up its steps.
    pub fn ask<T: Query>(&mut self, formula: &Formula, query: T) -> Result<T::Output, Undecided> {
        self.ask_briefly(formula, query, 1)
    }

    /// Like [`Self::ask`], but the query gets its usual steps divided by `shares`.
    pub fn ask_briefly<T: Query>(
        &mut self,
        formula: &Formula,
        query: T,
        shares: u64,
    ) -> Result<T::Output, Undecided> {
        self.ask_within(formula, query, self.steps() / shares)
    }

    /// Like [`Self::ask`], but the query gets so many steps, whatever is left of the quota.
    pub fn ask_within<T: Query>(
        &mut self,
        formula: &Formula,
        query: T,
        steps: u64,
    ) -> Result<T::Output, Undecided> {
        let most = steps / STEPS_PER_SUBFORMULA;
        // In a long chain of definitions this refuses all but the first in constant time.
        if u64::from(formula.depth()) > most {
            return Err(Undecided::Steps);
        }
        let fits = || formula.size() <= most || operand_count(formula, most) <= most;
        let answer = self.solver.answer(query, steps, fits);
        let reading = u64::from(formula.depth()) * STEPS_PER_SUBFORMULA;
        self.spent += STEPS_PER_QUERY + reading + answer.steps;
        answer.result
    }
}
