//! The standard form: binders stay, and what stands inside and between them is normalized. It is
//! not for reading. It proves equivalences, and finds what the compact form can save.
//!
//! Every step is a law of the algebra's class, and treats each atom as a port of its own. A law stays
//! true when interaction formulas take the place of ports, so the form is equivalent to its formula
//! whatever the sets, the constants, the arguments and the ports are.

use fpcl_core::{Algebra, Formula};
use fpcl_lang::Symbolic;

use super::abstraction::Abstraction;
use super::negation::negations_moved_in;
use super::shape::{binder_lists, has_binders, has_only_atoms, without_arrows};
use crate::engine::{Allowance, Holds, Normalize, may_be_equivalent};

/// A form is multiplied out up to this many columns.
const WIDEST: usize = 320;
/// Two rounds are usually enough; this only guards against a long cycle.
const MOST_ROUNDS: usize = 16;

pub(super) fn standard(
    formula: &Symbolic,
    algebra: Algebra,
    allowance: &mut Allowance<'_>,
) -> Symbolic {
    let mut normalizer = Normalizer {
        allowance,
        class: algebra.class(),
        may_grow: true,
    };
    let (mut earlier, mut latest) = (Vec::new(), without_arrows(formula));
    while earlier.len() < MOST_ROUNDS {
        let next = normalizer.round(&latest);
        earlier.push(std::mem::replace(&mut latest, next));
        // If the rounds cycle, take the least form, so that the start does not matter.
        if let Some(start) = earlier.iter().position(|it| *it == latest) {
            return earlier.drain(start..).min().unwrap_or(latest);
        }
    }
    latest
}

/// The normal form of a formula that has nothing but atoms in it, however long that is. A big `&` or `|`
/// counts as an atom.
pub(super) fn multiplied_out(
    formula: &Symbolic,
    algebra: Algebra,
    allowance: &mut Allowance<'_>,
) -> Option<Symbolic> {
    let (abstraction, over_ports) = Abstraction::over_atoms(formula)?;
    normal_form(&abstraction, over_ports, algebra.class(), allowance)
}

fn normal_form(
    abstraction: &Abstraction,
    formula: Formula,
    class: Algebra,
    allowance: &mut Allowance<'_>,
) -> Option<Symbolic> {
    let query = Normalize(formula.clone(), abstraction.logic(class));
    Some(abstraction.concrete(&*allowance.ask(&formula, query).ok()?))
}

/// Whether the laws prove two formulas equivalent without looking inside their binders.
pub(super) fn are_equal(
    sides: [&Symbolic; 2],
    algebra: Algebra,
    allowance: &mut Allowance<'_>,
) -> bool {
    let [left, right] = sides.map(without_arrows);
    if left == right {
        return true;
    }
    let (abstraction, [left, right]) = Abstraction::of([&left, &right]);
    let logic = abstraction.logic(algebra.class());
    may_be_equivalent(&left, &right, logic)
        && allowance.ask(&left, Holds(left.clone(), right, logic)) == Ok(true)
}

struct Normalizer<'a, 'i> {
    allowance: &'a mut Allowance<'i>,
    class: Algebra,
    /// Whether a step may repeat atoms.
    may_grow: bool,
}

impl Normalizer<'_, '_> {
    /// Negations move last, since `F or not F` is easier to see before they do.
    fn round(&mut self, formula: &Symbolic) -> Symbolic {
        self.may_grow = true;
        let mut result = self.normalized(formula);
        if result.width() > WIDEST {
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
        let form = multiplied_out(formula, self.class, self.allowance)?;
        let is_short =
            self.may_grow && form.width() <= WIDEST && binder_lists(&form) <= binder_lists(formula);
        (is_short || form.name_count() <= formula.name_count()).then_some(form)
    }

    /// What the laws of `and`, `or` and `not` give for any operands, if that is shorter.
    fn over_values(&mut self, formula: &Symbolic) -> Option<Symbolic> {
        let (abstraction, over_ports) = Abstraction::over_values(formula)?;
        let form = normal_form(&abstraction, over_ports, self.class, self.allowance)?;
        (form.name_count() < formula.name_count()).then_some(form)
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
