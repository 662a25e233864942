//! Forms whose literals may be atoms: interaction formulas that stand in the place of a port.

use rustc_hash::FxHashMap;

use super::models::Models;
use super::primes::{monomial_set, part_set};
use crate::meter::{Meter, Work};
use crate::sets::{Set, SetAlgebra, port_order};
use crate::solver::Solver;
use crate::{Budget, Form, Formula, Literal, Logic, Monomial, Part, Port, Undecided};

/// The points of each literal of an atom. They are exact only on the algebra's layers.
pub(super) type AtomSets = FxHashMap<Literal, Set>;

/// Puts `atoms[n]` in the place of `Port(ports + n)`.
pub fn with_meanings(formula: &Formula, atoms: &[Formula], ports: u32) -> Formula {
    formula.substitute(|port| {
        let atom = port.0.checked_sub(ports);
        atom.map_or_else(|| Formula::port(port), |atom| atoms[atom as usize].clone())
    })
}

/// Shortens a form in which `Port(logic.ports + n)` stands for `atoms[n]`. A part or a monomial that
/// is equivalent to an atom becomes that atom, and nothing stays that the meaning can do without.
pub fn shorten(
    form: &Form,
    atoms: &[Formula],
    logic: Logic,
    budget: &Budget,
) -> Result<Form, Undecided> {
    let formula = with_meanings(&form.to_formula(), atoms, logic.ports);
    Meter::run(budget, |meter| {
        let roots: Vec<_> = std::iter::once(&formula).chain(atoms).collect();
        let mut models = Models::over(&formula, port_order(&roots, meter)?, logic, meter)?;
        let mut names = FxHashMap::default();
        let mut solver = Solver::new(models.points, models.care);
        for negated in [false, true] {
            for (atom, port) in atoms.iter().zip((logic.ports..).map(Port)) {
                let (literal, set) = (
                    Literal { port, negated },
                    solver.interaction(atom, negated)?,
                );
                let set = set.complement_if(negated);
                models.atoms.insert(literal, set);
                let on_layers = solver.sets.and(set, models.care)?;
                names.entry(on_layers).or_insert(literal);
            }
        }
        models.points = solver.sets;
        let mut terms = form.terms.clone();
        for part in terms.iter_mut().flat_map(|term| &mut term.parts) {
            models.write_names(part, &names)?;
        }
        models.shrink(terms)
    })
    .map_err(|stop| stop.reason(budget))
}

impl Models<'_> {
    fn write_names(&mut self, part: &mut Part, names: &FxHashMap<Set, Literal>) -> Work<()> {
        let alone = |&literal: &Literal| Monomial {
            literals: vec![literal],
        };
        if part.literal_count() < 2 {
            return Ok(());
        }
        let set = part_set(&mut self.points, &self.atoms, part)?;
        if let Some(name) = names.get(&self.points.and(set, self.care)?) {
            part.monomials = vec![alone(name)];
        }
        for monomial in part.monomials.iter_mut().filter(|it| it.literals.len() > 1) {
            let set = monomial_set(&mut self.points, &self.atoms, &monomial.literals)?;
            if let Some(name) = names.get(&self.points.and(set, self.care)?) {
                *monomial = alone(name);
            }
        }
        Ok(())
    }
}
