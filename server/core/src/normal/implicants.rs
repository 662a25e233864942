//! Lists the alternatives of a formula one at a time, for when it is too large to multiply out.
//!
//! Each round searches for a crisp configuration that no alternative so far allows, and takes the
//! alternative that this configuration satisfies.

use std::ops::ControlFlow;

use super::atoms::with_meanings;
use crate::meter::{Meter, Work};
use crate::sets::{Layer, Points, Set, SetAlgebra, port_order};
use crate::solver::{Prop, Solver, Spellings};
use crate::terms::SetTerm;
use crate::{Algebra, Budget, Formula, Logic, Port, Undecided};

/// Some alternatives of a formula.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Implicants {
    /// Each implies the formula in every algebra. Most are a single term once they are normalized.
    pub formulas: Vec<Formula>,
    /// No normal form of the formula has fewer terms, in any class of algebras.
    pub fewest_terms: usize,
    /// Whether the `or` of them is equivalent to the formula in Boolean algebras.
    pub is_complete: bool,
    /// Why the budget ended the search, if it did.
    pub stopped: Option<Undecided>,
}

/// Finds up to `most` alternatives of a formula in which `Port(ports + n)` stands for `atoms[n]`. They
/// are written over the same atoms. What is found before the budget ends is kept.
pub fn implicants(
    formula: &Formula,
    atoms: &[Formula],
    ports: u32,
    most: usize,
    budget: &Budget,
) -> Implicants {
    let mut found = Implicants::default();
    let expanded = with_meanings(formula, atoms, ports);
    let searched = Meter::run(budget, |meter| {
        let algebra = Algebra::Boolean;
        let order = port_order(&[&expanded], meter)?;
        let mut crisp = Crisp::new(order, Logic { algebra, ports }, meter)?;
        let prop = crisp.solver.prop(&expanded)?;
        let mut apart = Vec::new();
        let (named, expanded) = (formula, &expanded);
        let expand = |implicant: &Formula| with_meanings(implicant, atoms, ports);
        crisp.each_implicant(Spellings { named, expanded }, expand, |crisp, it, terms| {
            if found.formulas.len() == most {
                return Ok(ControlFlow::Break(()));
            }
            found.formulas.push(it);
            found.fewest_terms = found.fewest_terms.max(1);
            for term in terms {
                if crisp.shares_no_term(prop, term.bound, &apart)? {
                    apart.push(term.bound);
                    found.fewest_terms = apart.len();
                }
            }
            Ok(ControlFlow::Continue(()))
        })
    });
    found.is_complete = searched == Ok(ControlFlow::Continue(()));
    found.stopped = searched.err().map(|stop| stop.reason(budget));
    found
}

/// A solver for configurations whose ports are on or off.
pub(super) struct Crisp<'m> {
    pub(super) solver: Solver<'m, Points<'m>>,
    pub(super) universe: Set,
}

impl<'m> Crisp<'m> {
    pub(super) fn new(order: Vec<Port>, logic: Logic, meter: &'m Meter<'m>) -> Work<Self> {
        let mut points = Points::new(Layer::Crisp, order, logic, meter);
        let universe = points.layer(Layer::Crisp)?;
        let solver = Solver::new(points, universe);
        Ok(Self { solver, universe })
    }

    /// Visits alternatives, each with its terms, until they allow all that the formula does.
    pub(super) fn each_implicant(
        &mut self,
        formula: Spellings,
        expand: impl Fn(&Formula) -> Formula,
        mut visit: impl FnMut(&mut Self, Formula, &[SetTerm]) -> Work<ControlFlow<()>>,
    ) -> Work<ControlFlow<()>> {
        let mut goal = self.solver.prop(formula.expanded)?;
        while let Some(set) = self.solver.search_within(goal, self.universe)? {
            let implicant = self.solver.implicant(formula, set)?;
            let prop = self.solver.prop(&expand(&implicant))?;
            let terms = self.solver.terms(prop)?;
            if visit(self, implicant, &terms)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            let mut goals = vec![goal];
            for term in terms.iter() {
                goals.push(!self.solver.term_prop(term)?);
            }
            goal = self.solver.conjunction(goals)?;
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Whether no term of any form can allow both this configuration and one of the others. A term that
    /// allows two configurations also allows their union.
    fn shares_no_term(&mut self, formula: Prop, set: Set, others: &[Set]) -> Work<bool> {
        for &other in others {
            let union = self.solver.sets.or(set, other)?;
            if self.solver.holds_of(formula, union)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
