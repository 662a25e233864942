//! Configuration formulas: Step 1 for each operator.

mod tidy;
mod write;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::interactions::{ENTRY_BYTES, Interactions, NODE_STEPS, bytes, constant};
use super::laws::*;
use super::trace::{Stage, Trace};
use crate::meter::{Meter, Work};
use crate::{Formula, Logic, Op, Part};

/// A part, by its place in [`Construction::parts`].
type Id = u32;
/// A `+` of parts.
type Parts = Vec<Id>;
/// An `or` of terms.
type Sum = Arc<Vec<Parts>>;

const FALSE: Id = 0;
const TRUE: Id = 1;
/// Freeing this many remembered formulas takes some milliseconds.
const MANY_ENTRIES: usize = 5_000;
const TERM_BYTES: usize = 128;

pub(super) struct Construction<'t, 'm> {
    meter: &'m Meter<'m>,
    trace: &'t Trace<'m>,
    interactions: Interactions<'t, 'm>,
    /// Each distinct part once, with its formula.
    parts: Vec<(Arc<Part>, Formula)>,
    ids: FxHashMap<Formula, Id>,
    sums: FxHashMap<Formula, Sum>,
}

impl<'t, 'm> Construction<'t, 'm> {
    pub(super) fn new(logic: Logic, meter: &'m Meter<'m>, trace: &'t Trace<'m>) -> Self {
        let parts = [false, true].map(|value| {
            let monomials = constant(value);
            (Arc::new(Part { monomials }), Formula::constant(value))
        });
        Self {
            meter,
            trace,
            interactions: Interactions::new(logic, meter, trace),
            ids: parts.iter().map(|part| part.1.clone()).zip(0..).collect(),
            parts: parts.into(),
            sums: FxHashMap::default(),
        }
    }

    pub(super) fn sum(&mut self, formula: &Formula) -> Work<Sum> {
        let meter = self.meter;
        meter.spend(NODE_STEPS)?;
        if let Some(sum) = self.sums.get(formula) {
            return Ok(sum.clone());
        }
        let sum = meter.descend(|| self.build(formula))?;
        meter.spend(sum.len())?;
        meter.reserve(ENTRY_BYTES + sum_bytes(&sum))?;
        self.sums.insert(formula.clone(), sum.clone());
        Ok(sum)
    }

    fn build(&mut self, formula: &Formula) -> Work<Sum> {
        if formula.is_interaction() {
            return self.part(formula).map(lone);
        }
        if let Some(constant) = self.interactions.cancelled(formula)? {
            return self.sum(&constant);
        }
        let mut sums =
            || -> Work<Vec<_>> { formula.operands().iter().map(|it| self.sum(it)).collect() };
        match formula.op() {
            Op::Or => sums().and_then(|sums| self.disjunction(&sums)),
            Op::Coalesce => sums().and_then(|sums| self.coalescing(&sums)),
            Op::And => sums().and_then(|sums| self.conjunction(sums)),
            Op::Not => sums().and_then(|sums| self.negation(&sums[0])),
            Op::Closure => {
                let operands = vec![formula.operands()[0].clone(), Formula::constant(true)];
                let after = Formula::coalesce(operands);
                self.trace
                    .step(Stage::Coalescing, CLOSURE, formula, &after)?;
                self.sum(&after)
            }
            Op::True | Op::False | Op::Port(_) | Op::Complement | Op::Any => {
                self.part(formula).map(lone)
            }
            Op::Aggregate => self.sum(&formula.unrolled(self.meter)?),
        }
    }

    fn part(&mut self, formula: &Formula) -> Work<Id> {
        self.meter.spend(NODE_STEPS)?;
        if let Some(&id) = self.ids.get(formula) {
            return Ok(id);
        }
        let part = self.interactions.normal(formula)?;
        let written = self.interactions.written(&part.monomials)?;
        let next = self.parts.len() as Id;
        let id = *self.ids.entry(written.clone()).or_insert(next);
        if id == next {
            self.meter
                .reserve(ENTRY_BYTES + 3 * bytes(&part.monomials))?;
            self.parts.push((part, written));
        }
        self.ids.insert(formula.clone(), id);
        Ok(id)
    }

    /// Step 1(1).
    fn disjunction(&self, sums: &[Sum]) -> Work<Sum> {
        let mut size = 0;
        for sum in sums {
            self.meter.spend(1 + sum.len())?;
            size += sum_bytes(sum);
        }
        self.meter.holding(size, || {
            let mut raw = Vec::new();
            for sum in sums {
                raw.extend(sum.is_empty().then(|| vec![FALSE]));
                for term in sum.iter() {
                    raw.push(self.joined(term, &[])?);
                }
            }
            self.tidy(raw)
        })
    }

    /// Step 1(2). Lone terms join in one step; a long chain would be quadratic otherwise.
    fn coalescing(&self, sums: &[Sum]) -> Work<Sum> {
        if sums.iter().any(|sum| sum.is_empty()) {
            let mut line = self.trace.line(|| self.chain(Formula::coalesce, sums))?;
            line.step(Stage::Repetitions, COALESCE_FALSE, || self.written(&[]))?;
            return Ok(lone(FALSE));
        }
        let (single, choices): (Vec<_>, Vec<_>) = sums.iter().partition(|sum| sum.len() == 1);
        let mut choices = choices.into_iter();
        let mut product = if single.is_empty()
            && let Some(first) = choices.next()
        {
            first.clone()
        } else {
            let size = single.iter().map(|sum| sum_bytes(sum)).sum();
            let parts = single.iter().flat_map(|sum| &sum[0]).copied();
            self.meter
                .holding(size, || self.tidy(vec![parts.collect()]))?
        };
        for choice in choices {
            product = self.meter.holding(product_bytes(&product, choice), || {
                let pair = [product.clone(), choice.clone()];
                let mut line = self.trace.line(|| self.chain(Formula::coalesce, &pair))?;
                let raw = pairs(&product, choice).map(|(a, b)| self.joined(a, b));
                let raw = raw.collect::<Work<Vec<_>>>()?;
                line.step(Stage::Coalescing, DISTRIBUTE_COALESCE_OR, || {
                    self.written(&raw)
                })?;
                self.tidy(raw)
            })?;
        }
        Ok(product)
    }

    /// Step 1(3), from left to right.
    fn conjunction(&mut self, mut sums: Vec<Sum>) -> Work<Sum> {
        let mut line = self.trace.line(|| self.chain(Formula::and, &sums))?;
        if sums.iter().any(|sum| sum.is_empty()) {
            line.step(Stage::Conjunction, AND_FALSE, || self.written(&[]))?;
            return Ok(lone(FALSE));
        }
        if sums.len() > 1 && sums.iter().any(|sum| is_true(sum)) {
            sums.retain(|sum| !is_true(sum));
            line.step(Stage::Conjunction, AND_TRUE, || {
                self.chain(Formula::and, &sums)
            })?;
        }
        let mut sums = sums.into_iter();
        let first = sums.next().unwrap_or_else(|| lone(TRUE));
        sums.try_fold(first, |left, right| {
            match left.is_empty() || is_true(&left) {
                true => self.conjunction(vec![left, right]),
                false => self.both(&left, &right),
            }
        })
    }

    fn both(&mut self, left: &Sum, right: &Sum) -> Work<Sum> {
        let meter = self.meter;
        meter.holding(product_bytes(left, right), || {
            if left.len() * right.len() > 1 {
                let pair = [left.clone(), right.clone()];
                let mut line = self.trace.line(|| self.chain(Formula::and, &pair))?;
                line.step(Stage::Conjunction, DISTRIBUTE_AND_OR, || {
                    let each = pairs(left, right).map(|(a, b)| self.written_pair(a, b));
                    each.collect::<Work<_>>().map(Formula::or)
                })?;
            }
            let raw = pairs(left, right).map(|(a, b)| self.both_terms(a, b));
            let raw = raw.collect::<Work<_>>()?;
            self.tidy(raw)
        })
    }

    /// Every part of either term, cut down to the `|` of all pairs of parts, and that `|` itself.
    fn both_terms(&mut self, left: &[Id], right: &[Id]) -> Work<Parts> {
        let bound = self
            .meter
            .holding(left.len() * right.len() * ENTRY_BYTES, || {
                let each = pairs(left, right).map(|(&a, &b)| {
                    self.meter.spend(NODE_STEPS)?;
                    Ok(Formula::and(vec![self.formula(a), self.formula(b)]))
                });
                each.collect::<Work<_>>().map(Formula::any)
            })?;
        let mut parts = self.joined(left, right)?;
        let mut line = self.trace.line(|| self.written_pair(left, right))?;
        line.step(Stage::Conjunction, CONJOIN_COALESCINGS, || {
            let closure = Formula::closure(self.written_term(&parts)?);
            Ok(Formula::and(vec![closure, bound.clone()]))
        })?;
        parts.push(TRUE);
        line.step(Stage::Conjunction, CLOSURE, || {
            Ok(Formula::and(vec![
                self.written_term(&parts)?,
                bound.clone(),
            ]))
        })?;

        let bound = self.part(&bound)?;
        let cut = |&id: &Id| Formula::and(vec![self.formula(id), self.formula(bound)]);
        self.meter.spend(NODE_STEPS * parts.len())?;
        let cuts: Vec<_> = parts.iter().map(cut).collect();
        let mut line = self.trace.line(|| self.written_pair(&parts, &[bound]))?;
        line.step(Stage::Conjunction, DISTRIBUTE_AND_COALESCE, || {
            Ok(Formula::coalesce(cuts.clone()))
        })?;
        cuts.iter().map(|cut| self.part(cut)).collect()
    }

    /// Step 1(4).
    fn negation(&mut self, sum: &Sum) -> Work<Sum> {
        let mut line = self
            .trace
            .line(|| self.written(sum).map(Formula::negation))?;
        if sum.is_empty() || is_true(sum) {
            let (law, id) = if sum.is_empty() {
                (NOT_FALSE, TRUE)
            } else {
                (NOT_TRUE, FALSE)
            };
            line.step(Stage::Negation, law, || Ok(self.formula(id)))?;
            return Ok(lone(id));
        }
        let negated = |this: &Self, term: &Parts| this.written_term(term).map(Formula::negation);
        if sum.len() > 1 {
            line.step(Stage::Negation, DE_MORGAN_OR, || {
                let each = sum.iter().map(|term| negated(self, term));
                each.collect::<Work<_>>().map(Formula::and)
            })?;
        }
        let mut factors = Vec::new();
        for term in sum.iter() {
            self.meter.spend(NODE_STEPS * (3 + term.len()))?;
            let complements = term.iter().map(|&id| Formula::complement(self.formula(id)));
            let mut ways: Vec<_> = complements.collect();
            ways.push(Formula::closure(Formula::and(ways.clone())));
            let ways = Formula::or(ways);
            let mut line = self.trace.line(|| negated(self, term))?;
            line.step(Stage::Negation, NEGATE_COALESCING, || Ok(ways.clone()))?;
            factors.push(self.sum(&ways)?);
        }
        match &factors[..] {
            [only] => Ok(only.clone()),
            _ => self.conjunction(factors),
        }
    }

    fn joined(&self, left: &[Id], right: &[Id]) -> Work<Parts> {
        self.meter.spend(1 + (left.len() + right.len()) / 8)?;
        Ok([left, right].concat())
    }

    fn formula(&self, id: Id) -> Formula {
        self.parts[id as usize].1.clone()
    }
}

/// Freeing large tables takes longer than a cancelled caller may wait, so another thread does it.
impl Drop for Construction<'_, '_> {
    fn drop(&mut self) {
        use std::mem::take;
        let known = self.interactions.take_known();
        if self.meter.would_crowd(self.meter.reserved())
            || known.len() + self.sums.len() > MANY_ENTRIES
        {
            let tables = (
                take(&mut self.parts),
                take(&mut self.ids),
                take(&mut self.sums),
            );
            // If no thread can be started, the tables are freed here.
            let _ = std::thread::Builder::new().spawn(move || drop((tables, known)));
        }
    }
}

fn lone(id: Id) -> Sum {
    Arc::new(Vec::from_iter((id != FALSE).then(|| vec![id])))
}

fn is_true(terms: &[Parts]) -> bool {
    terms == [[TRUE]]
}

fn pairs<'a, T>(left: &'a [T], right: &'a [T]) -> impl Iterator<Item = (&'a T, &'a T)> {
    left.iter()
        .flat_map(move |a| right.iter().map(move |b| (a, b)))
}

fn sum_bytes(terms: &[Parts]) -> usize {
    terms
        .iter()
        .map(|term| TERM_BYTES + size_of_val(&term[..]))
        .sum()
}

fn product_bytes(left: &[Parts], right: &[Parts]) -> usize {
    let lefts = sum_bytes(left).saturating_mul(right.len());
    lefts.saturating_add(sum_bytes(right).saturating_mul(left.len()))
}
