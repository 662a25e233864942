//! Interaction formulas, at one point.
//!
//! `docs/theory/logic.md` turns an interaction into a point, which says of `p` and of `!p`
//! separately whether it is true. So each family of ports gets two predicates, of a point and of
//! the port's indices.

use fpcl_core::Algebra;
use itertools::{Itertools, chain};
use rustc_hash::FxHashMap;

use super::expr::{Expr, Sort, Variable, and, choice, forall, not, or};
use super::indices::Value;
use super::sets::{Item, Set};
use super::theory::Function;
use super::{Reading, Translator};
use crate::elaborate::{Frame, Halt, Quantifier, TermId, View};
use crate::syntax::{Id, Join, Prefix};

pub(super) struct Points {
    algebra: Algebra,
    /// In a Kleene algebra, whether all points lie in the upper layer. Otherwise all lie in the lower.
    is_upper: Option<Expr>,
    /// The predicates for a port and for its negation, by the family's place and the kind of its indices.
    literals: FxHashMap<(usize, String), [Function; 2]>,
}

impl Points {
    pub(super) fn new(algebra: Algebra) -> Self {
        Self {
            algebra,
            is_upper: None,
            literals: FxHashMap::default(),
        }
    }
}

impl Translator<'_> {
    /// Whether a port is true at a point, and whether its negation is.
    pub(super) fn literals(&mut self, family: usize, indices: &Item, point: &Expr) -> [Expr; 2] {
        let key = (family, indices.kind());
        if !self.points.literals.contains_key(&key) {
            let predicates = self.new_literals(family, indices);
            self.points.literals.insert(key.clone(), predicates);
        }
        let arguments = || chain([point.clone()], indices.terms());
        let [port, negation] = self.points.literals[&key]
            .each_ref()
            .map(|it| it.of(arguments()));
        match self.points.algebra.class() {
            Algebra::Boolean => [port.clone(), not(port)],
            _ => [port, negation],
        }
    }

    fn new_literals(&mut self, family: usize, indices: &Item) -> [Function; 2] {
        let name = &self.globals.families[family].family.name;
        let sorts = [vec![Sort::Point], indices.sorts()].concat();
        let port = self.theory.function(name, &[], &sorts, Sort::Bool);
        if self.points.algebra.class() == Algebra::Boolean {
            return [port.clone(), port];
        }
        let negation = (self.theory).function(&format!("not_{name}"), &[], &sorts, Sort::Bool);
        if self.points.algebra.class() == Algebra::Kleene {
            let upper = || self.theory.constant("upper", Sort::Bool);
            let is_upper = self.points.is_upper.get_or_insert_with(upper).clone();
            let arguments = Vec::from_iter(sorts.iter().map(|&it| Variable::new(it).expr()));
            let both = [&port, &negation].map(|it| it.of(arguments.clone()));
            (self.theory).assume(choice(is_upper, or(both.clone()), not(and(both))));
        }
        [port, negation]
    }

    /// The literals as a reading sees them. Swapping `u` and `w` makes a literal true exactly where
    /// the opposite one was false.
    fn read_literals(
        &mut self,
        family: usize,
        indices: &Item,
        point: &Expr,
        reading: Reading,
    ) -> [Expr; 2] {
        let [port, negation] = self.literals(family, indices, point);
        match reading.is_swapped {
            true => [not(negation), not(port)],
            false => [port, negation],
        }
    }

    /// The indices of all ports of a family.
    pub(super) fn ports(&mut self, family: usize) -> Result<Set, Halt> {
        let domains = self.domains(family)?;
        self.product(&domains)
    }

    fn product(&mut self, sets: &[Set]) -> Result<Set, Halt> {
        let steps = sets.iter().map(Set::weight).fold(1, usize::saturating_mul);
        self.interpreter.spend(steps.min(u32::MAX as usize))?;
        Ok(Set::product(sets))
    }

    /// What the algebra asks of all points. In `two`, `three` and `four`, some port is not 0.
    pub(super) fn all_points_exist(&mut self) -> Result<Expr, Halt> {
        if !crate::resolve::counts_ports(self.points.algebra) {
            return Ok(Expr::truth(true));
        }
        let (point, mut is_active) = (Variable::new(Sort::Point), Vec::new());
        for family in 0..self.globals.families.len() {
            for case in self.ports(family)?.cases() {
                let [port, negation] = self.literals(family, &case.item, &point.expr());
                is_active.push(case.some(or([port, not(negation)])));
            }
        }
        Ok(forall(&[point], or(is_active)))
    }

    /// Whether an interaction formula is true at a point.
    pub(super) fn at_point(
        &mut self,
        frame: Frame,
        term: TermId,
        point: Variable,
        reading: Reading,
    ) -> Result<Expr, Halt> {
        self.inside(&[point], Expr::truth(true), |this| {
            this.interaction(frame, term, point, reading)
        })
    }

    fn interaction(
        &mut self,
        frame: Frame,
        term: TermId,
        point: Variable,
        reading: Reading,
    ) -> Result<Expr, Halt> {
        self.opened(frame, term, &mut |this, frame, term, view| {
            let mut operand = |this: &mut Self, operand, reading| {
                this.interaction(frame, operand, point, reading)
            };
            match view {
                View::Constant(value) => Ok(Expr::truth(value)),
                View::When(condition) => this.condition(frame, condition),
                View::Port(id) => {
                    let family = this
                        .globals
                        .place_of(&*this.interpreter.family(frame, id)?)?;
                    let indices = frame.tree().arguments(id).iter();
                    let indices =
                        Item::Tuple(indices.map(|&it| this.item(frame, it)).try_collect()?);
                    let [port, _] = this.read_literals(family, &indices, &point.expr(), reading);
                    Ok(port)
                }
                View::Only(listed) => this.only(frame, listed, point, reading),
                View::Prefix(Prefix::Complement, inner) => {
                    operand(this, inner, reading.negated()).map(not)
                }
                View::Chain(Join::And, _) | View::Big(Quantifier::Join(Join::And), ..) => {
                    this.all_operands(frame, &view, reading, &mut operand)
                }
                View::Chain(Join::Any, _) | View::Big(Quantifier::Join(Join::Any), ..) => {
                    this.some_operand(frame, &view, reading, &mut operand)
                }
                View::Big(Quantifier::Count(..), ..) => {
                    this.count(frame, term, &view, reading, &mut operand)
                }
                _ => Err(Halt::Broken),
            }
        })
    }

    /// An `only` is a predicate of the point and of the elements that it lists. So all links of one
    /// kind share a predicate, whose axioms the prover uses only for the links that it meets.
    fn only(
        &mut self,
        frame: Frame,
        listed: &[Id],
        point: Variable,
        reading: Reading,
    ) -> Result<Expr, Halt> {
        let (mut parameters, mut arguments) = (vec![point], vec![point.expr()]);
        let mut active = Vec::new();
        for &id in listed {
            let mut indices = Vec::new();
            for &index in frame.tree().arguments(id) {
                let mut value = self.value(frame, index)?;
                if let Value::Item(item) = &mut value {
                    arguments.extend(item.terms());
                    let variables;
                    (variables, *item) = item.any();
                    parameters.extend(variables);
                }
                indices.push(value.into_set());
            }
            active.push((
                self.globals.place_of(frame.family(id)?)?,
                self.product(&indices)?,
            ));
        }
        let file = self.program.entries[self.globals.entry_of(frame)?].file;
        let seen = Vec::from_iter(self.program.ports_seen_from(file));
        let mut literals = Vec::new();
        for family in 0..self.globals.families.len() {
            if !seen.contains(&self.globals.families[family].entry) {
                continue;
            }
            let own = Vec::from_iter(active.iter().filter(|it| it.0 == family).map(|it| &it.1));
            let is_idle = |item: &Item| not(or(own.iter().map(|it| it.has(item))));
            let idle = self.ports(family)?.filtered(is_idle);
            for (set, side) in chain(own.iter().map(|&it| (it, 0)), [(&idle, 1)]) {
                self.interpreter.spend(set.weight())?;
                for case in set.cases() {
                    let both = self.read_literals(family, &case.item, &point.expr(), reading);
                    literals.push(case.all(both[side].clone()));
                }
            }
        }
        Ok(self
            .theory
            .predicate("only", &parameters, and(literals))
            .of(arguments))
    }
}
