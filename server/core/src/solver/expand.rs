//! Multiplies a proposition out into a disjunction of terms.

use std::rc::Rc;

use super::merge::merge;
use super::prop::PropKind;
use super::{Prop, Solver};
use crate::meter::{Stop, Work};
use crate::sets::{Set, Sets};
use crate::terms::{SetTerm, escape};

/// Merging is quadratic, so a product with more terms than this would not finish anyway.
const MAX_PRODUCT: usize = 1 << 13;

/// A product that heads for more than `RUNAWAY` terms is given up early, if no two of its first
/// `RUNAWAY_TRIAL` terms merge.
const RUNAWAY: usize = 1 << 20;
const RUNAWAY_TRIAL: usize = 128;

#[derive(Clone, Copy)]
enum Product {
    And,
    Coalesce,
}

impl<'m, S: Sets<'m>> Solver<'m, S> {
    /// A set that satisfies `inner` and not `outer`.
    pub(crate) fn escape(&mut self, inner: Prop, outer: Prop) -> Work<Option<Set>> {
        let inner = self.terms(inner)?;
        for conjunct in self.props.conjuncts(&[outer]) {
            let outer = self.terms(conjunct)?;
            if let Some(set) = escape(&mut self.sets, &inner, &outer)? {
                return Ok(Some(set));
            }
        }
        Ok(None)
    }

    pub(crate) fn terms(&mut self, prop: Prop) -> Work<Rc<[SetTerm]>> {
        let meter = self.meter;
        meter.spend(1)?;
        if let Some(terms) = self.expanded.get(&prop) {
            return Ok(terms.clone());
        }
        let terms: Rc<[SetTerm]> = meter.descend(|| self.expand(prop))?.into();
        meter.reserve(64 + terms.iter().map(SetTerm::bytes).sum::<usize>())?;
        self.expanded.insert(prop, terms.clone());
        Ok(terms)
    }

    fn expand(&mut self, prop: Prop) -> Work<Vec<SetTerm>> {
        match (self.props.shape(prop), prop.is_negated()) {
            (PropKind::Meets(set), false) => Ok(self.meeting([set])?.into_iter().collect()),
            (PropKind::Meets(set), true) => Ok(self.avoiding(set)?.into_iter().collect()),
            (PropKind::And(operands), false) => self.product_of(Product::And, &operands),
            (PropKind::Coalesce(operands), false) => self.product_of(Product::Coalesce, &operands),
            (PropKind::And(operands), true) => {
                let mut terms = Vec::new();
                for &operand in operands.iter() {
                    let more = self.terms(!operand)?;
                    self.meter.spend(more.len())?;
                    self.meter.reserve(more.iter().map(SetTerm::bytes).sum())?;
                    terms.extend_from_slice(&more);
                }
                merge(&mut self.sets, terms)
            }
            (PropKind::Aggregate(aggregate, operands), is_negated) => {
                let meter = self.meter;
                let mut join = |is_or, operands| match is_or {
                    true => self.disjunction(operands),
                    false => self.conjunction(operands),
                };
                let circuit = aggregate.unrolled(operands.to_vec(), meter, &mut join)?;
                Ok(self.terms(circuit.negated_if(is_negated))?.to_vec())
            }
            (PropKind::Closure(operand), false) => {
                let mut terms = Vec::new();
                for term in self.terms(operand)?.iter() {
                    terms.extend(self.meeting(term.needs())?);
                }
                merge(&mut self.sets, terms)
            }
            (PropKind::Coalesce(_) | PropKind::Closure(_), true) => {
                let mut factors = Vec::new();
                for term in self.terms(!prop)?.iter() {
                    let mut failures = Vec::from_iter(self.meeting([!term.bound])?);
                    for &demand in &term.demands {
                        failures.extend(self.avoiding(demand)?);
                    }
                    factors.push(failures.into());
                }
                self.product(Product::And, factors)
            }
        }
    }

    fn meeting(&mut self, demands: impl IntoIterator<Item = Set>) -> Work<Option<SetTerm>> {
        SetTerm::new(&mut self.sets, self.universe, demands)
    }

    fn avoiding(&mut self, set: Set) -> Work<Option<SetTerm>> {
        let bound = self.sets.minus(self.universe, set)?;
        SetTerm::new(&mut self.sets, bound, [])
    }

    fn product_of(&mut self, product: Product, operands: &[Prop]) -> Work<Vec<SetTerm>> {
        let mut factors = Vec::new();
        for &operand in operands {
            let terms = self.terms(operand)?;
            if terms.is_empty() {
                return Ok(Vec::new());
            }
            factors.push(terms);
        }
        self.product(product, factors)
    }

    fn product(&mut self, product: Product, mut factors: Vec<Rc<[SetTerm]>>) -> Work<Vec<SetTerm>> {
        factors.sort_by_key(|factor| factor.len());
        if factors.first().is_some_and(|factor| factor.is_empty()) {
            return Ok(Vec::new());
        }
        // Single terms combine in one step; a long chain of them would be quadratic otherwise.
        let (singles, choices) = factors.split_at(factors.partition_point(|f| f.len() == 1));
        let (mut terms, choices) = match (singles, choices) {
            ([], [first, rest @ ..]) => (first.to_vec(), rest),
            _ => {
                let singles: Vec<_> = singles.iter().map(|factor| &factor[0]).collect();
                (Vec::from_iter(self.combine(product, &singles)?), choices)
            }
        };
        let sizes = choices.iter().map(|factor| factor.len());
        let mut is_runaway = sizes.fold(terms.len(), usize::saturating_mul) > RUNAWAY;
        for factor in choices {
            let size = terms.len() * factor.len();
            if size > MAX_PRODUCT || is_runaway && size > RUNAWAY_TRIAL {
                return Err(Stop::TooLarge);
            }
            let mut next = Vec::new();
            for left in &terms {
                for right in factor.iter() {
                    next.extend(self.combine(product, &[left, right])?);
                }
            }
            terms = merge(&mut self.sets, next)?;
            is_runaway &= terms.len() == size;
        }
        Ok(terms)
    }

    fn combine(&mut self, product: Product, terms: &[&SetTerm]) -> Work<Option<SetTerm>> {
        let bounds = terms.iter().map(|term| term.bound);
        match product {
            Product::And => {
                let bound = self.sets.and_all(bounds.chain([self.universe]).collect())?;
                let demands = terms.iter().flat_map(|term| &term.demands);
                SetTerm::new(&mut self.sets, bound, demands.copied())
            }
            Product::Coalesce => {
                let bound = self.sets.or_all(bounds)?;
                let demands = terms.iter().flat_map(|term| term.needs());
                SetTerm::new(&mut self.sets, bound, demands)
            }
        }
    }
}
