//! Puts ports in the place of the parts of a symbolic formula, so that the engine can work on it.
//! The formula must be written without `=>` and `<=>`.

use std::collections::BTreeSet;
use std::sync::Arc;

use fpcl_core::{Algebra, Form, Formula, Literal, Logic, Monomial, Part, Port, Term};
use fpcl_lang::{Join, Level, Symbolic};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::negation::complement;
use super::shape::has_only_atoms;

/// What each port stands for.
pub(super) struct Abstraction {
    parts: Vec<Symbolic>,
    /// At the configuration level, `!`, `&` and `|` of ports stand for `not`, `and` and `or`.
    level: Level,
}

impl Abstraction {
    /// A port for each atom. `None` unless the formula has nothing else in it.
    pub(super) fn over_atoms(formula: &Symbolic) -> Option<(Self, Formula)> {
        let (abstraction, [formula]) = has_only_atoms(formula).then(|| Self::of([formula]))?;
        Some((abstraction, formula))
    }

    /// A port for each atom, and for each other operand of the outer `and`, `or` and `not`. Such an
    /// operand is only read on the whole configuration, so a port that has its value in every
    /// interaction can stand for it. The ports are in the parts' own order, so that a normal form is
    /// its own normal form.
    pub(super) fn of<const N: usize>(formulas: [&Symbolic; N]) -> (Self, [Formula; N]) {
        let (mut parts, mut pending) = (BTreeSet::new(), formulas.to_vec());
        while let Some(next) = pending.pop() {
            match as_literal(next) {
                Some((part, _)) => _ = parts.insert(part),
                None => pending.extend(next.operands()),
            }
        }
        let (parts, level) = (parts.into_iter().collect(), Level::Interaction);
        let abstraction = Self { parts, level };
        let formulas = formulas.map(|formula| abstraction.over_ports(formula));
        (abstraction, formulas)
    }

    fn port(&self, atom: Symbolic) -> Formula {
        Formula::port(Port(self.parts.partition_point(|it| *it < atom) as u32))
    }

    fn over_ports(&self, formula: &Symbolic) -> Formula {
        match as_literal(formula) {
            Some((part, true)) => return Formula::complement(self.port(part)),
            Some((part, false)) => return self.port(part),
            None => {}
        }
        let operands = formula.operands().iter().map(|it| self.over_ports(it));
        match formula {
            Symbolic::Complement(operand) => Formula::complement(self.over_ports(operand)),
            Symbolic::Not(operand) => Formula::negation(self.over_ports(operand)),
            Symbolic::Closure(operand) => {
                Formula::coalesce(vec![self.over_ports(operand), Formula::constant(true)])
            }
            Symbolic::Chain(Join::And, _) => Formula::and(operands.collect()),
            Symbolic::Chain(Join::Any, _) => Formula::any(operands.collect()),
            Symbolic::Chain(Join::Coalesce, _) => Formula::coalesce(operands.collect()),
            Symbolic::Chain(Join::Or, _) => Formula::or(operands.collect()),
            Symbolic::Constant(value) => Formula::constant(*value),
            _ => self.port(formula.clone()),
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
                _ => {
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

/// The part that gets a port, and whether the formula is its complement. A big `&` counts as the
/// complement of a big `|`, so that the two share a port after a negation has moved in.
fn as_literal(formula: &Symbolic) -> Option<(Symbolic, bool)> {
    match formula {
        Symbolic::Big(Join::And, ..) if formula.level() == Level::Interaction => {
            Some((complement(formula), true))
        }
        Symbolic::Constant(_) | Symbolic::Complement(_) | Symbolic::Not(_) => None,
        Symbolic::Chain(Join::And | Join::Any | Join::Or, _) => None,
        Symbolic::Chain(Join::Coalesce, _) | Symbolic::Closure(_) if has_only_atoms(formula) => {
            None
        }
        _ => Some((formula.clone(), false)),
    }
}
