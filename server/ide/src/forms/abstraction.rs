//! Puts ports in the place of the parts of a symbolic formula, so that the engine can work on it.

use std::collections::BTreeSet;
use std::sync::Arc;

use fpcl_core::{Algebra, Form, Formula, Literal, Logic, Monomial, Part, Port, Term};
use fpcl_lang::{Join, Level, Symbolic};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::compact::has_only_atoms;
use super::negation::complement;

/// What each port stands for.
pub(super) struct Abstraction {
    parts: Vec<Symbolic>,
    /// At the configuration level, `!`, `&` and `|` of ports stand for `not`, `and` and `or`.
    level: Level,
}

impl Abstraction {
    /// A port for each atom. `None` unless the formulas have nothing else in them. The ports are in
    /// the atoms' own order, so that a normal form is its own normal form.
    pub(super) fn over_atoms<const N: usize>(
        formulas: [&Symbolic; N],
    ) -> Option<(Self, [Formula; N])> {
        if !formulas.iter().all(|formula| has_only_atoms(formula)) {
            return None;
        }
        let (mut atoms, mut pending) = (BTreeSet::new(), formulas.to_vec());
        while let Some(next) = pending.pop() {
            match as_literal(next) {
                Some((atom, _)) => _ = atoms.insert(atom),
                None => pending.extend(next.operands()),
            }
        }
        let (parts, level) = (atoms.into_iter().collect(), Level::Interaction);
        let abstraction = Self { parts, level };
        let formulas = formulas.map(|formula| abstraction.over_ports(formula));
        Some((abstraction, formulas))
    }

    fn port(&self, atom: Symbolic) -> Formula {
        Formula::port(Port(self.parts.partition_point(|it| *it < atom) as u32))
    }

    fn over_ports(&self, formula: &Symbolic) -> Formula {
        if let Some((atom, true)) = as_literal(formula) {
            return Formula::complement(self.port(atom));
        }
        let operands = formula.operands().iter().map(|it| self.over_ports(it));
        match formula {
            Symbolic::Complement(operand) => Formula::complement(self.over_ports(operand)),
            Symbolic::Not(operand) => Formula::negation(self.over_ports(operand)),
            Symbolic::Chain(Join::And, _) => Formula::and(operands.collect()),
            Symbolic::Chain(Join::Any, _) => Formula::any(operands.collect()),
            Symbolic::Chain(Join::Coalesce, _) => Formula::coalesce(operands.collect()),
            Symbolic::Chain(Join::Or, _) => Formula::or(operands.collect()),
            Symbolic::Constant(value) => Formula::constant(*value),
            Symbolic::Name(..) | Symbolic::Big(..) | Symbolic::Aggregate(..) => {
                self.port(formula.clone())
            }
        }
    }

    /// A port for the value of each operand of `and`, `or` and `not`. `None` if no operand comes
    /// twice, since then nothing can be saved.
    pub(super) fn over_values(formula: &Symbolic) -> Option<(Self, Formula)> {
        fn visit<'a>(
            formula: &'a Symbolic,
            ports: &mut FxHashMap<&'a Symbolic, u32>,
            uses: &mut usize,
        ) -> Formula {
            let operands = formula.operands().iter().map(|it| visit(it, ports, uses));
            match formula {
                Symbolic::Not(_) => Formula::complement(Formula::and(operands.collect())),
                Symbolic::Chain(Join::And, _) => Formula::and(operands.collect()),
                Symbolic::Chain(Join::Or, _) => Formula::any(operands.collect()),
                Symbolic::Constant(_)
                | Symbolic::Name(..)
                | Symbolic::Complement(_)
                | Symbolic::Chain(Join::Any | Join::Coalesce, _)
                | Symbolic::Big(..)
                | Symbolic::Aggregate(..) => {
                    let next = ports.len() as u32;
                    *uses += 1;
                    Formula::port(Port(*ports.entry(formula).or_insert(next)))
                }
            }
        }
        let (mut ports, mut uses) = (FxHashMap::default(), 0);
        let over_ports = visit(formula, &mut ports, &mut uses);
        let parts = ports.into_iter().sorted_by_key(|&(_, port)| port);
        let parts: Vec<_> = parts.map(|(part, _)| part.clone()).collect();
        let level = Level::Configuration;
        (parts.len() < uses && !has_only_atoms(formula))
            .then_some((Self { parts, level }, over_ports))
    }

    pub(super) fn logic(&self, algebra: Algebra) -> Logic {
        let ports = self.parts.len() as u32;
        Logic { algebra, ports }
    }

    /// A form over the ports, with each part back in its place.
    pub(super) fn concrete(&self, form: &Form) -> Symbolic {
        let literal = |literal: &Literal| match (&self.parts[literal.port.0 as usize], self.level) {
            (part, _) if !literal.negated => part.clone(),
            (atom, Level::Interaction) => complement(atom),
            (part, Level::Configuration) => Symbolic::Not(Arc::new(part.clone())),
        };
        let any = match self.level {
            Level::Interaction => Join::Any,
            Level::Configuration => Join::Or,
        };
        let monomial = |it: &Monomial| Symbolic::chain(Join::And, it.literals.iter().map(literal));
        let part = |it: &Part| Symbolic::chain(any, it.monomials.iter().map(monomial));
        let term = |it: &Term| Symbolic::chain(Join::Coalesce, it.parts.iter().map(part));
        Symbolic::chain(Join::Or, form.terms.iter().map(term))
    }
}

/// An atom, and whether the formula is its complement. A big `&` counts as the complement of a big
/// `|`, so that the two share a port after a negation has moved in.
fn as_literal(formula: &Symbolic) -> Option<(Symbolic, bool)> {
    match formula {
        Symbolic::Big(Join::And, ..) => Some((complement(formula), true)),
        Symbolic::Name(..) | Symbolic::Big(..) => Some((formula.clone(), false)),
        _ => None,
    }
}
