//! Interaction formulas: their `|` of monomials, and Steps 2(2) and 2(3) on it.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::laws::*;
use super::trace::{Line, Stage, Trace};
use crate::meter::{Meter, Stop, Work};
use crate::{Algebra, Formula, Literal, Logic, Monomial, Op, Part, Port};

/// What a remembered formula takes, apart from its operands and its result.
pub(super) const ENTRY_BYTES: usize = 512;
/// What sharing one node of a formula costs.
pub(super) const NODE_STEPS: usize = 4;
const MONOMIAL_BYTES: usize = 96;

pub(super) struct Interactions<'t, 'm> {
    logic: Logic,
    meter: &'m Meter<'m>,
    trace: &'t Trace<'m>,
    known: FxHashMap<Formula, Arc<Part>>,
}

impl<'t, 'm> Interactions<'t, 'm> {
    pub(super) fn new(logic: Logic, meter: &'m Meter<'m>, trace: &'t Trace<'m>) -> Self {
        Self {
            logic,
            meter,
            trace,
            known: FxHashMap::default(),
        }
    }

    pub(super) fn take_known(&mut self) -> FxHashMap<Formula, Arc<Part>> {
        std::mem::take(&mut self.known)
    }

    /// The fpil-normal form for the algebra's class.
    pub(super) fn normal(&mut self, formula: &Formula) -> Work<Arc<Part>> {
        let part = self.part(formula)?;
        match self.logic.algebra.class() {
            Algebra::Kleene => self.kleene(&part).map(Arc::new),
            Algebra::Boolean => self.boolean(&part).map(Arc::new),
            _ => Ok(part),
        }
    }

    /// In a Boolean algebra, the constant that a chain is because an operand stands beside its
    /// negation. Multiplying out would hide the pair.
    pub(super) fn cancelled(&self, chain: &Formula) -> Work<Option<Formula>> {
        let (negation, law, value) = match chain.op() {
            _ if !self.is_boolean() => return Ok(None),
            Op::And if chain.is_interaction() => (Op::Complement, CONTRADICTION_ALL, false),
            Op::And => (Op::Not, CONTRADICTION_AND, false),
            Op::Any => (Op::Complement, EXCLUDED_MIDDLE_ANY, true),
            Op::Or => (Op::Not, EXCLUDED_MIDDLE_OR, true),
            _ => return Ok(None),
        };
        self.meter.spend(chain.operands().len())?;
        let operands: FxHashSet<_> = chain.operands().iter().collect();
        let mut negated = chain.operands().iter().filter(|next| next.op() == negation);
        if !negated.any(|next| operands.contains(&next.operands()[0])) {
            return Ok(None);
        }
        let constant = Formula::constant(value);
        self.trace.step(Stage::Class, law, chain, &constant)?;
        Ok(Some(constant))
    }

    /// The formula of an `|` of monomials.
    pub(super) fn written(&self, monomials: &[Monomial]) -> Work<Formula> {
        let each = monomials.iter().map(|monomial| {
            self.meter
                .spend(2 * NODE_STEPS * (1 + monomial.literals.len()))?;
            Ok(monomial.to_formula())
        });
        let bytes = 2 * bytes(monomials);
        let operands = self.meter.holding(bytes, || each.collect::<Work<_>>())?;
        Ok(Formula::any(operands))
    }

    fn is_boolean(&self) -> bool {
        self.logic.algebra.class() == Algebra::Boolean
    }

    fn part(&mut self, formula: &Formula) -> Work<Arc<Part>> {
        let meter = self.meter;
        meter.spend(NODE_STEPS)?;
        if let Some(part) = self.known.get(formula) {
            return Ok(part.clone());
        }
        let part = meter.descend(|| self.build(formula))?;
        meter.reserve(ENTRY_BYTES + 16 * formula.operands().len() + bytes(&part.monomials))?;
        self.known.insert(formula.clone(), part.clone());
        Ok(part)
    }

    fn build(&mut self, formula: &Formula) -> Work<Arc<Part>> {
        if let Some(constant) = self.cancelled(formula)? {
            return self.part(&constant);
        }
        let literal = |port, negated| {
            let literals = vec![Literal { port, negated }];
            vec![Monomial { literals }]
        };
        let monomials = match formula.op() {
            Op::Port(port) => literal(port, false),
            Op::Complement => match formula.operands()[0].op() {
                Op::Port(port) => literal(port, true),
                _ => return self.complement(formula),
            },
            Op::And | Op::Any => self.chain(formula)?,
            op => constant(op == Op::True),
        };
        Ok(Arc::new(Part { monomials }))
    }

    /// Moves a `!` one level towards the ports.
    fn complement(&mut self, formula: &Formula) -> Work<Arc<Part>> {
        let inner = &formula.operands()[0];
        self.meter.spend(NODE_STEPS * inner.operands().len())?;
        let each = || inner.operands().iter().cloned().map(Formula::complement);
        let (law, after) = match inner.op() {
            Op::True => (COMPLEMENT_TRUE, Formula::constant(false)),
            Op::False => (COMPLEMENT_FALSE, Formula::constant(true)),
            Op::Any => (DE_MORGAN_ANY, Formula::and(each().collect())),
            Op::And => (DE_MORGAN_ALL, Formula::any(each().collect())),
            _ => (DOUBLE_COMPLEMENT, inner.operands()[0].clone()),
        };
        self.trace.step(Stage::Base, law, formula, &after)?;
        self.part(&after)
    }

    fn chain(&mut self, formula: &Formula) -> Work<Vec<Monomial>> {
        let operands = formula.operands().iter().map(|next| self.part(next));
        let mut parts = operands.collect::<Work<Vec<_>>>()?;
        let is_any = formula.op() == Op::Any;
        let (join, ruling, neutral): (fn(_) -> _, _, _) = match is_any {
            true => (Formula::any, ANY_TRUE, ANY_FALSE),
            false => (Formula::and, ALL_FALSE, ALL_TRUE),
        };
        let joined = |parts: &[Arc<Part>]| {
            let each = parts.iter().map(|part| self.written(&part.monomials));
            each.collect::<Work<_>>().map(join)
        };
        let mut line = self.trace.line(|| joined(&parts))?;
        let (rules, is_neutral) = (constant(is_any), constant(!is_any));
        if parts.iter().any(|part| part.monomials == rules) {
            line.step(Stage::Base, ruling, || Ok(Formula::constant(is_any)))?;
            return Ok(rules);
        }
        if parts.iter().any(|part| part.monomials == is_neutral) {
            parts.retain(|part| part.monomials != is_neutral);
            line.step(Stage::Base, neutral, || joined(&parts))?;
        }
        let mut size = 0;
        for part in &parts {
            self.meter.spend(part.monomials.len())?;
            size += bytes(&part.monomials);
        }
        self.meter.holding(size, || match is_any {
            true => self.tidy(self.gathered(&parts)?, Stage::Base, &mut line),
            false => self.product(&parts),
        })
    }

    fn gathered(&self, parts: &[Arc<Part>]) -> Work<Vec<Monomial>> {
        let all = parts.iter().flat_map(|part| &part.monomials);
        all.map(|monomial| self.joined(monomial, &[])).collect()
    }

    fn joined(&self, monomial: &Monomial, more: &[Literal]) -> Work<Monomial> {
        self.meter.spend(2 + monomial.literals.len() + more.len())?;
        let literals = [&monomial.literals, more].concat();
        Ok(Monomial { literals })
    }

    /// The `&` of parts. Lone monomials join in one step; a long chain would be quadratic otherwise.
    fn product(&self, parts: &[Arc<Part>]) -> Work<Vec<Monomial>> {
        let (lone, sums): (Vec<_>, Vec<_>) = parts.iter().partition(|p| p.monomials.len() == 1);
        let mut sums = sums.into_iter().map(|part| &part.monomials);
        let mut product = if lone.is_empty()
            && let Some(first) = sums.next()
        {
            first.clone()
        } else {
            let literals = lone.iter().flat_map(|part| &part.monomials[0].literals);
            let literals = literals.copied().collect();
            let raw = vec![Monomial { literals }];
            let mut line = self.trace.line(|| self.written(&raw))?;
            self.tidy(raw, Stage::Base, &mut line)?
        };
        for sum in sums {
            let size = bytes(&product).saturating_mul(sum.len());
            let size = size.saturating_add(bytes(sum).saturating_mul(product.len()));
            product = self.meter.holding(size, || {
                let pair = || {
                    Ok(Formula::and(vec![
                        self.written(&product)?,
                        self.written(sum)?,
                    ]))
                };
                let mut line = self.trace.line(pair)?;
                let pairs = product.iter().flat_map(|a| sum.iter().map(move |b| (a, b)));
                let raw = pairs.map(|(a, b)| self.joined(a, &b.literals));
                let raw = raw.collect::<Work<Vec<_>>>()?;
                line.step(Stage::Base, DISTRIBUTE_ALL_ANY, || self.written(&raw))?;
                self.tidy(raw, Stage::Base, &mut line)
            })?;
        }
        Ok(product)
    }

    /// Drops repeated literals, repeated monomials and absorbed monomials, and sorts the rest.
    fn tidy(&self, mut raw: Vec<Monomial>, stage: Stage, line: &mut Line) -> Work<Vec<Monomial>> {
        let mut has_repeats = false;
        for Monomial { literals } in &mut raw {
            let count = literals.len();
            self.meter.spend(1 + count)?;
            literals.sort_unstable();
            literals.dedup();
            has_repeats |= literals.len() < count;
        }
        if has_repeats {
            line.step(stage, IDEMPOTENT_ALL, || self.written(&raw))?;
        }
        let count = raw.len();
        let mut distinct = BTreeSet::new();
        for monomial in raw {
            self.meter.spend(NODE_STEPS + monomial.literals.len())?;
            distinct.insert(monomial);
        }
        let distinct = Vec::from_iter(distinct);
        if distinct.len() < count {
            line.step(stage, IDEMPOTENT_ANY, || self.written(&distinct))?;
        }
        let count = distinct.len();
        let kept = self.unabsorbed(distinct)?;
        if kept.len() < count {
            line.step(stage, ABSORB_ANY, || self.written(&kept))?;
        }
        Ok(kept)
    }

    fn unabsorbed(&self, monomials: Vec<Monomial>) -> Work<Vec<Monomial>> {
        // One bit for each literal, modulo 64, rules out most pairs at once.
        let signature = |monomial: &Monomial| {
            let bit = |l: &Literal| 1u64 << (2 * (l.port.0 % 32) + u32::from(l.negated));
            monomial.literals.iter().fold(0, |bits, l| bits | bit(l))
        };
        let mut order: Vec<_> = (0..monomials.len()).collect();
        order.sort_by_key(|&index| monomials[index].literals.len());
        let mut is_kept = vec![false; monomials.len()];
        let mut kept: Vec<(u64, &[Literal])> = Vec::new();
        'monomials: for index in order {
            let (bits, literals) = (signature(&monomials[index]), &monomials[index].literals);
            let shorter = kept.partition_point(|(_, other)| other.len() < literals.len());
            self.meter.spend(1 + literals.len() / 4 + shorter / 16)?;
            for (_, other) in kept[..shorter].iter().filter(|(b, _)| b & !bits == 0) {
                self.meter.spend(1 + other.len())?;
                if other.iter().all(|l| literals.binary_search(l).is_ok()) {
                    continue 'monomials;
                }
            }
            kept.push((bits, literals));
            is_kept[index] = true;
        }
        let flagged = monomials.into_iter().zip(is_kept);
        Ok(flagged.filter_map(|(m, keep)| keep.then_some(m)).collect())
    }

    /// Step 2(2): a monomial with some `p & !p` gains `q | !q` for each port that it lacks.
    fn kleene(&self, part: &Part) -> Work<Part> {
        let mut lacking = Vec::new();
        let mut size = 0usize;
        for monomial in &part.monomials {
            let mut ports = Vec::new();
            self.meter.spend(monomial.literals.len())?;
            if is_contradictory(monomial) {
                self.meter.spend(self.logic.ports as usize)?;
                let lacks = |p: &Port| {
                    monomial
                        .literals
                        .binary_search_by_key(p, |l| l.port)
                        .is_err()
                };
                ports.extend((0..self.logic.ports).map(Port).filter(lacks));
            }
            if ports.len() >= u32::BITS as usize {
                return Err(Stop::TooLarge);
            }
            let each =
                MONOMIAL_BYTES + size_of::<Literal>() * (monomial.literals.len() + ports.len());
            size = size.saturating_add(each.saturating_mul(1 << ports.len()));
            lacking.push(ports);
        }
        if lacking.iter().all(Vec::is_empty) {
            return Ok(part.clone());
        }
        self.meter.holding(size, || {
            let mut line = self.trace.line(|| self.written(&part.monomials))?;
            line.step(Stage::Class, KLEENE, || {
                let each = part
                    .monomials
                    .iter()
                    .zip(&lacking)
                    .map(|(monomial, ports)| {
                        let middle = |&port: &Port| {
                            let port = Formula::port(port);
                            Formula::any(vec![port.clone(), Formula::complement(port)])
                        };
                        let first = self.written(std::slice::from_ref(monomial))?;
                        let factors = [first].into_iter().chain(ports.iter().map(middle));
                        Ok(Formula::and(factors.collect()))
                    });
                each.collect::<Work<_>>().map(Formula::any)
            })?;
            let mut raw = Vec::new();
            for (monomial, ports) in part.monomials.iter().zip(&lacking) {
                for signs in 0..1u32 << ports.len() {
                    let literal = |(place, &port): (usize, &Port)| {
                        let negated = signs >> (ports.len() - 1 - place) & 1 == 1;
                        Literal { port, negated }
                    };
                    let more: Vec<_> = ports.iter().enumerate().map(literal).collect();
                    raw.push(self.joined(monomial, &more)?);
                }
            }
            line.step(Stage::Class, DISTRIBUTE_ALL_ANY, || self.written(&raw))?;
            let monomials = self.tidy(raw, Stage::NewRepetitions, &mut line)?;
            Ok(Part { monomials })
        })
    }

    /// Step 2(2) for Boolean algebras: `p & !p` is `false` and `p | !p` is `true`.
    fn boolean(&self, part: &Part) -> Work<Part> {
        let mut line = self.trace.line(|| self.written(&part.monomials))?;
        let mut monomials = Vec::new();
        for monomial in &part.monomials {
            self.meter.spend(1 + monomial.literals.len())?;
            monomials.extend((!is_contradictory(monomial)).then(|| monomial.clone()));
        }
        if monomials.len() < part.monomials.len() {
            line.step(Stage::Class, CONTRADICTION_ALL, || {
                let each = part.monomials.iter().map(|m| match is_contradictory(m) {
                    true => Ok(Formula::constant(false)),
                    false => self.written(std::slice::from_ref(m)),
                });
                each.collect::<Work<_>>().map(Formula::any)
            })?;
            if part.monomials.len() > 1 {
                line.step(Stage::NewRepetitions, ANY_FALSE, || {
                    self.written(&monomials)
                })?;
            }
        }
        // A lone literal absorbs the monomials that start with it, so `p` and `!p` are neighbours.
        let is_middle = |pair: &[Monomial]| matches!((&pair[0].literals[..], &pair[1].literals[..]), ([a], [b]) if a.port == b.port);
        if let Some(at) = monomials.windows(2).position(is_middle) {
            monomials.splice(at..at + 2, constant(true));
            line.step(Stage::Class, EXCLUDED_MIDDLE_ANY, || {
                self.written(&monomials)
            })?;
            if monomials.len() > 1 {
                monomials = constant(true);
                line.step(Stage::NewRepetitions, ANY_TRUE, || self.written(&monomials))?;
            }
        }
        Ok(Part { monomials })
    }
}

pub(super) fn constant(value: bool) -> Vec<Monomial> {
    let literals = Vec::new();
    Vec::from_iter(value.then_some(Monomial { literals }))
}

pub(super) fn bytes(monomials: &[Monomial]) -> usize {
    let each = |m: &Monomial| MONOMIAL_BYTES + size_of_val(&m.literals[..]);
    monomials.iter().map(each).sum()
}

fn is_contradictory(monomial: &Monomial) -> bool {
    let mut pairs = monomial.literals.windows(2);
    pairs.any(|pair| pair[0].port == pair[1].port)
}
