//! Finds the alternative of a formula that one crisp configuration takes.

use rustc_hash::FxHashMap;

use super::truth::View;
use super::{Prop, Solver};
use crate::meter::Work;
use crate::sets::{Points, Set, SetAlgebra};
use crate::terms::SetTerm;
use crate::{Aggregate, Formula, Op};

/// One formula, written over atoms and with the atoms expanded. Above the atoms, the two have the same
/// operators in the same places.
#[derive(Clone, Copy)]
pub(crate) struct Spellings<'f> {
    pub(crate) named: &'f Formula,
    pub(crate) expanded: &'f Formula,
}

impl<'f> Spellings<'f> {
    fn operands(self) -> Vec<Self> {
        let pairs = self.named.operands().iter().zip(self.expanded.operands());
        Vec::from_iter(pairs.map(|(named, expanded)| Self { named, expanded }))
    }
}

impl<'m> Solver<'m, Points<'m>> {
    /// A formula over atoms that holds of the set, and that implies `formula` in every algebra. It is
    /// `formula` with one choice made at each `or`, count and path. `formula` must hold of the set.
    pub(crate) fn implicant(&mut self, formula: Spellings, set: Set) -> Work<Formula> {
        let (view, chosen) = (&mut View::new(set), &mut FxHashMap::default());
        self.chosen(formula, false, view, chosen)
    }

    pub(crate) fn holds_of(&mut self, prop: Prop, set: Set) -> Work<bool> {
        self.holds(prop, &mut View::new(set))
    }

    pub(crate) fn term_prop(&mut self, term: &SetTerm) -> Work<Prop> {
        let mut conjuncts = vec![self.every_point_in(term.bound)?];
        for &demand in &term.demands {
            conjuncts.push(self.some_point_in(demand)?);
        }
        self.conjunction(conjuncts)
    }

    /// The implicant of a formula or of its negation. A subformula that is shared is worked on once.
    fn chosen(
        &mut self,
        formula: Spellings,
        is_negated: bool,
        view: &mut View,
        known: &mut FxHashMap<(Formula, bool), Formula>,
    ) -> Work<Formula> {
        let (meter, key) = (self.meter, (formula.named.clone(), is_negated));
        meter.spend(4)?;
        if let Some(implicant) = known.get(&key) {
            return Ok(implicant.clone());
        }
        let whole = || match is_negated {
            true => Formula::negation(formula.named.clone()),
            false => formula.named.clone(),
        };
        if formula.named.is_interaction() {
            return Ok(whole());
        }
        let operands = formula.operands();
        let implicant = meter.descend(|| match (formula.named.op(), is_negated) {
            (Op::Not, _) => self.chosen(operands[0], !is_negated, view, known),
            (Op::Closure, true) if operands[0].named.is_interaction() => {
                Ok(Formula::complement(operands[0].named.clone()))
            }
            (Op::Closure | Op::Coalesce, true) => Ok(whole()),
            (Op::Closure | Op::Coalesce, false) => self.on_shares(formula, view.set),
            _ => {
                let needed = self.needed(formula, is_negated, view)?.into_iter();
                let each = needed.map(|it| self.chosen(operands[it], is_negated, view, known));
                each.collect::<Work<_>>().map(Formula::and)
            }
        })?;
        known.insert(key, implicant.clone());
        Ok(implicant)
    }

    /// The places of the operands that make an `and`, an `or` or an aggregate true, or false if it is negated.
    fn needed(
        &mut self,
        formula: Spellings,
        is_negated: bool,
        view: &mut View,
    ) -> Work<Vec<usize>> {
        let operands = formula.expanded.operands();
        if let (Op::And, false) | (Op::Or, true) = (formula.named.op(), is_negated) {
            return Ok(Vec::from_iter(0..operands.len()));
        }
        let props = operands.iter().map(|it| self.lower(it, is_negated));
        let props: Vec<_> = props.collect::<Work<_>>()?;
        let holds = self.each_holds(&props, view)?;
        match formula.named.as_aggregate() {
            Some(aggregate) if is_negated => self.blockers(aggregate, holds),
            Some(aggregate) => Ok(aggregate.support(&holds).unwrap_or_default()),
            None => Ok(Vec::from_iter(
                holds.iter().position(|&it| it != is_negated),
            )),
        }
    }

    /// The places of false operands that keep an aggregate false, with none to spare.
    fn blockers(&mut self, aggregate: &Aggregate, mut holds: Vec<bool>) -> Work<Vec<usize>> {
        let mut blockers = Vec::new();
        for place in 0..holds.len() {
            if !std::mem::replace(&mut holds[place], true) {
                self.meter.spend(1 + holds.len() / 2)?;
                if aggregate.support(&holds).is_some() {
                    holds[place] = false;
                    blockers.push(place);
                }
            }
        }
        Ok(blockers)
    }

    /// The implicant of a `+` or a `~`, in which each operand chooses on its own share of the set.
    fn on_shares(&mut self, formula: Spellings, set: Set) -> Work<Formula> {
        let props = formula.expanded.operands().iter().map(|it| self.prop(it));
        let mut props: Vec<_> = props.collect::<Work<_>>()?;
        let is_closure = formula.named.op() == Op::Closure;
        props.extend(is_closure.then_some(Prop::TRUE));
        let Some(terms) = self.cover(&props, set)? else {
            return Ok(formula.named.clone());
        };
        let mut parts = Vec::new();
        for (operand, term) in formula.operands().into_iter().zip(terms) {
            let share = self.sets.and(term.bound, set)?;
            parts.push(self.implicant(operand, share)?);
        }
        parts.extend(is_closure.then(|| Formula::constant(true)));
        Ok(Formula::coalesce(parts))
    }
}
