//! Compares an old and a new formula: their order, their links, and where the change came from.

use std::sync::Arc;

use fpcl_core::{Algebra, Formula, Logic, Undecided};
use fpcl_lang::{Expanded, Node, Statement, Versions};

use super::{Change, Presence};
use crate::difference::{Difference, Excess, directions, wording};
use crate::engine::{AllowedLinks, Solver, budgets};

pub(super) struct Comparer<'a> {
    versions: Versions<'a>,
    solver: &'a Solver<'a>,
}

impl<'a> Comparer<'a> {
    pub(super) fn new(versions: Versions<'a>, solver: &'a Solver<'a>) -> Self {
        Self { versions, solver }
    }

    /// The entry for a statement of the new version, given its old and its new formula.
    pub(super) fn change(&mut self, statement: Statement<'_>, formulas: [Node<'_>; 2]) -> Change {
        let mut change = Change::of(statement, Presence::Kept);
        if self.versions.is_untouched(formulas) {
            return change;
        }
        let algebra = self.solver.file.algebra();
        let both = self.versions.expand(formulas);
        change.difference = match &both {
            Ok(both) => Difference::between(&self.versions, both, self.logic(algebra), |it| {
                self.solver.ask(it)
            }),
            Err(reason) => Difference::unknown(*reason),
        };
        match both {
            Ok(both) if change.difference.examples().next().is_some() => {
                change.links = self.links(&both);
                change.origins = self.versions.origins(&both, |formulas| {
                    let [more, less] = self.directions(formulas, algebra);
                    let differs = [&more, &less].iter().any(|it| matches!(it, Ok(Some(_))));
                    differs.then(|| wording([&more, &less]))
                });
            }
            _ => change.links = change.difference.undecided().map_or(change.links, Err),
        }
        change
    }

    /// Whether an old and a new formula are proved to be equivalent.
    pub(super) fn are_equivalent(&mut self, formulas: [Node<'_>; 2], algebra: Algebra) -> bool {
        self.versions.is_untouched(formulas)
            || (self.versions.expand(formulas)).is_ok_and(|it| {
                self.directions(it.formulas.each_ref(), algebra) == [Ok(None), Ok(None)]
            })
    }

    fn logic(&self, algebra: Algebra) -> Logic {
        let ports = self.versions.port_count();
        Logic { algebra, ports }
    }

    /// There may be many of these questions, so each gets less than the timeout would allow.
    fn directions(&self, formulas: [&Formula; 2], algebra: Algebra) -> [Excess; 2] {
        let ask = |query| self.solver.ask_within(query, budgets::EXPLANATION);
        directions(formulas, self.logic(algebra), ask)
    }

    fn links(&self, both: &Expanded) -> Result<[Vec<String>; 2], Undecided> {
        // These algebras have no idle interaction, and a link must not change where the meaning does not.
        let logic = self.logic(match self.solver.file.algebra() {
            Algebra::Two | Algebra::Three | Algebra::Four => Algebra::Two,
            _ => Algebra::Boolean,
        });
        let links = self.versions.links(both);
        let asked = Arc::from_iter(
            links
                .iter()
                .map(|it| (it.formula.clone(), it.listed.clone())),
        );
        let allowed = |formula: &Formula| {
            self.solver
                .ask(AllowedLinks(formula.clone(), asked.clone(), logic))
        };
        let (old, new) = (allowed(&both.formulas[0])?, allowed(&both.formulas[1])?);
        Ok([true, false].map(|is_allowed| {
            let changed =
                (0..links.len()).filter(|&it| new[it] == is_allowed && old[it] != is_allowed);
            changed.map(|it| links[it].name.clone()).collect()
        }))
    }
}
