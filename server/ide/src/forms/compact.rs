//! The compact form: binders stay, and what stands inside and between them is normalized.
//!
//! Every step is a law of the algebra's class, and treats each atom as a port of its own. A law stays
//! true when interaction formulas take the place of ports, so the form is equivalent to its formula
//! whatever the sets, the constants, the arguments and the ports are.

use fpcl_core::{Algebra, Formula};
use fpcl_lang::{Join, Level, Symbolic};

use super::abstraction::Abstraction;
use super::negation::negations_moved_in;
use crate::engine::{Allowance, Holds, Normalize, Solver, budgets};

/// A form is multiplied out up to this many columns, so that two such forms fit one hover.
const HOVER_WIDTH: usize = 320;
/// Two rounds are usually enough; this only guards against a long cycle.
const MOST_ROUNDS: usize = 16;

pub fn compact(formula: &Symbolic, algebra: Algebra, allowance: &mut Allowance<'_>) -> Symbolic {
    let mut compactor = Compactor {
        allowance,
        class: algebra.class(),
        may_grow: true,
    };
    let (mut earlier, mut latest) = (Vec::new(), formula.clone());
    while earlier.len() < MOST_ROUNDS {
        let next = compactor.round(&latest);
        earlier.push(std::mem::replace(&mut latest, next));
        // If the rounds cycle, take the least form, so that the start does not matter.
        if let Some(start) = earlier.iter().position(|it| *it == latest) {
            return earlier.drain(start..).min().unwrap_or(latest);
        }
    }
    latest
}

/// Whether two formulas are proved equivalent for all sets, constants, arguments and ports.
pub fn always_equivalent(sides: [&Symbolic; 2], algebra: Algebra, solver: &Solver) -> bool {
    let mut allowance = Allowance::new(solver, budgets::COMPACT_FORM);
    let [left, right] = sides.map(|side| compact(side, algebra, &mut allowance));
    left == right
        || Abstraction::over_atoms([&left, &right]).is_some_and(|(abstraction, [left, right])| {
            let query = Holds(left, right, abstraction.logic(algebra.class()));
            solver.ask_within(query, budgets::COMPACT_FORM.total) == Ok(true)
        })
}

struct Compactor<'a, 'i> {
    allowance: &'a mut Allowance<'i>,
    class: Algebra,
    /// Whether a step may repeat atoms.
    may_grow: bool,
}

impl Compactor<'_, '_> {
    /// Negations move last, since `F or not F` is easier to see before they do.
    fn round(&mut self, formula: &Symbolic) -> Symbolic {
        self.may_grow = true;
        let mut result = self.normalized(formula);
        if result.width() > HOVER_WIDTH {
            self.may_grow = false;
            result = self.normalized(formula);
        }
        negations_moved_in(&result)
    }

    fn normalized(&mut self, formula: &Symbolic) -> Symbolic {
        let formula = self.inside_binders(formula);
        self.between_binders(&formula)
    }

    fn inside_binders(&mut self, formula: &Symbolic) -> Symbolic {
        if !has_binders(formula) {
            return formula.map(|operand| self.inside_binders(operand));
        }
        let big = formula.map(|body| self.normalized(body));
        big.without_subsets().unwrap_or(big)
    }

    fn between_binders(&mut self, formula: &Symbolic) -> Symbolic {
        if has_binders(formula) || formula.operands().is_empty() {
            return formula.clone();
        }
        if let Some(form) = self.over_atoms(formula) {
            return form;
        }
        if let Some(shorter) = self.over_values(formula) {
            return shorter;
        }
        let formula = formula.map(|operand| self.between_binders(operand));
        self.with_atoms_gathered(&formula).unwrap_or(formula)
    }

    /// The normal form of a formula that has nothing but atoms in it, unless that is too long.
    fn over_atoms(&mut self, formula: &Symbolic) -> Option<Symbolic> {
        let (abstraction, [over_ports]) = Abstraction::over_atoms([formula])?;
        let form = self.normal_form(&abstraction, over_ports)?;
        let is_short = self.may_grow
            && form.width() <= HOVER_WIDTH
            && binder_lists(&form) <= binder_lists(formula);
        (is_short || form.name_count() <= formula.name_count()).then_some(form)
    }

    /// What the laws of `and`, `or` and `not` give for any operands, if that is shorter.
    fn over_values(&mut self, formula: &Symbolic) -> Option<Symbolic> {
        let (abstraction, over_ports) = Abstraction::over_values(formula)?;
        let form = self.normal_form(&abstraction, over_ports)?;
        (form.name_count() < formula.name_count()).then_some(form)
    }

    fn normal_form(&mut self, abstraction: &Abstraction, formula: Formula) -> Option<Symbolic> {
        let logic = abstraction.logic(self.class);
        let form = self
            .allowance
            .ask(&formula, Normalize(formula.clone(), logic));
        Some(abstraction.concrete(&*form.ok()?))
    }

    /// Normalizes together the operands of a chain that have nothing but atoms in them.
    fn with_atoms_gathered(&mut self, formula: &Symbolic) -> Option<Symbolic> {
        let Symbolic::Chain(join, operands) = formula else {
            return None;
        };
        let first = operands.iter().position(has_only_atoms)?;
        let (gathered, mut rest): (Vec<_>, Vec<_>) =
            operands.iter().cloned().partition(has_only_atoms);
        if gathered.len() < 2 || rest.is_empty() {
            return None;
        }
        let gathered = Symbolic::chain(*join, gathered);
        // The operands keep the user's order unless something merges.
        let merges = |form: &Symbolic| {
            let is_alike = matches!(form, Symbolic::Chain(it, _) if it == join);
            !is_alike || form.name_count() < gathered.name_count()
        };
        rest.insert(first, self.over_atoms(&gathered).filter(merges)?);
        Some(Symbolic::chain(*join, rest))
    }
}

fn has_binders(formula: &Symbolic) -> bool {
    matches!(formula, Symbolic::Big(..) | Symbolic::Aggregate(..))
}

/// Repeating a list of binders makes no formula easier to read.
fn binder_lists(formula: &Symbolic) -> usize {
    let below: usize = formula.operands().iter().map(binder_lists).sum();
    below + usize::from(has_binders(formula))
}

/// Whether every name and big operator in it is an interaction formula.
pub(super) fn has_only_atoms(formula: &Symbolic) -> bool {
    match formula {
        Symbolic::Name(..) | Symbolic::Big(..) | Symbolic::Aggregate(..) => {
            formula.level() == Level::Interaction
        }
        _ => formula.operands().iter().all(has_only_atoms),
    }
}

/// Whether it is an `or` of `+` of `|` of `&` of atoms and their complements.
pub fn has_normal_shape(formula: &Symbolic) -> bool {
    fn from(joins: &[Join], formula: &Symbolic) -> bool {
        match (joins, formula) {
            ([join, inner @ ..], Symbolic::Chain(it, operands)) if it == join => {
                operands.iter().all(|operand| from(inner, operand))
            }
            ([_, inner @ ..], _) => from(inner, formula),
            ([], _) => is_literal(formula),
        }
    }
    from(&[Join::Or, Join::Coalesce, Join::Any, Join::And], formula)
}

fn is_literal(formula: &Symbolic) -> bool {
    match formula {
        Symbolic::Complement(operand) => {
            matches!(**operand, Symbolic::Name(..) | Symbolic::Big(..))
        }
        Symbolic::Not(_) | Symbolic::Chain(..) => false,
        _ => formula.level() == Level::Interaction,
    }
}
