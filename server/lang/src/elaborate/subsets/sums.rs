//! Expands `or[S subset X] +[x in S] F` without visiting the subsets, where only their sizes matter.
//!
//! A `+` that holds still holds when it gets one more operand that holds on some part of the configuration.
//! So a `+` of between `a` and `b` instances of `F` holds exactly if a `+` of at most `b` of them does, and
//! at least `a` of them hold on some part.

use std::ops::{Range, RangeInclusive};

use fpcl_core::{Aggregate, Formula};
use rustc_hash::FxHashMap;

use crate::elaborate::binders::{Bind, GO_ON};
use crate::elaborate::expand::{Expand, OPERATOR_STEPS};
use crate::elaborate::interpreter::{Client, Frame, Interpreter, Local, View};
use crate::elaborate::term::{Quantifier, TermId};
use crate::elaborate::{Halt, Value};
use crate::syntax::{Id, Join};

/// For a range of operands and a number, the formula which says that the `+` of some choice of at most that
/// many of them holds.
type Sums = FxHashMap<(Range<usize>, usize), Formula>;

/// Expands a big `or` that ends in `S subset X] +[x in S] F`, where `F` does not mention `S`. `None` for
/// any other term.
pub(crate) fn over_any_subset<'a>(
    client: &mut impl Expand<'a>,
    frame: Frame,
    view: &View,
) -> Result<Option<Formula>, Halt> {
    let View::Big(Quantifier::Join(Join::Or), [outer @ .., last], sum) = *view else {
        return Ok(None);
    };
    let (subset, mut operands) = (frame.tree().binder(*last), Vec::new());
    if !subset.is_subsets
        || subset.variables.len() > 1
        || !client
            .interpreter()
            .sums_last_variable(frame, outer, *last, sum)?
    {
        return Ok(None);
    }
    let _ = client.for_each_binding(frame, outer, &mut |this| {
        let set = this.interpreter().set(frame, subset.set)?;
        let sizes = this.interpreter().sizes(frame, subset, &set)?;
        // Few subsets are written out, so that the paper's construction and explanations show the
        // terms that the user wrote. That covers all subsets of four elements, and all pairs of any.
        if !sizes.is_exact || !sizes.exceed((set.len() as u64).pow(2)) {
            return this.for_each_binding(frame, &[*last], &mut |this| {
                operands.push(this.formula(frame, sum)?);
                GO_ON
            });
        }
        this.replay(vec![[Local::Value(Value::Set(set))].into()], &mut |this| {
            let (all, mut known) = (this.formula(frame, sum)?, Sums::default());
            for run in &sizes.runs {
                operands.push(
                    this.interpreter()
                        .sum_of_some(all.operands(), run, &mut known)?,
                );
            }
            GO_ON
        })
    })?;
    client.interpreter().spend(OPERATOR_STEPS)?;
    Ok(Some(Formula::or(operands)))
}

impl Interpreter<'_> {
    fn sums_last_variable(
        &mut self,
        frame: Frame,
        outer: &[Id],
        last: Id,
        sum: TermId,
    ) -> Result<bool, Halt> {
        let binders = [outer, &[last]].concat();
        self.by_name(|this| {
            this.with_variables(
                frame,
                &binders,
                |_, _| Ok(()),
                |_, _, ()| Ok(()),
                |this| this.is_sum_over(frame, sum, this.locals.len() - 1),
            )
        })
    }

    /// Whether a term is `+[x in S] F`, itself or through definitions, and nothing else in it mentions the
    /// variable `S`, which is the local at this place.
    fn is_sum_over(&mut self, frame: Frame, term: TermId, set: usize) -> Result<bool, Halt> {
        let (tree, slot) = (frame.tree(), set - frame.base);
        let is_set = |&it: &Id| tree.slot(it) == Some(slot);
        let nodes = tree.subtree(frame.term(term).source);
        if nodes.filter(is_set).count() != 1 {
            return Ok(false);
        }
        self.open(frame, term, |this, view| match view {
            View::Call(_, inner, body) => match (inner.base..this.locals.len())
                .find(|&it| this.locals[it] == this.locals[set])
            {
                Some(parameter) => this.is_sum_over(inner, body, parameter),
                None => Ok(false),
            },
            View::Big(Quantifier::Join(Join::Coalesce), &[element], _) => {
                let element = tree.binder(element);
                let is_plain = !element.is_subsets && element.condition.is_none();
                Ok(is_plain && is_set(&tree.unwrapped(element.set)))
            }
            _ => Ok(false),
        })
    }

    /// The `or` of the `+` of every choice among the parts that has one of these sizes.
    fn sum_of_some(
        &mut self,
        parts: &[Formula],
        sizes: &RangeInclusive<usize>,
        known: &mut Sums,
    ) -> Result<Formula, Halt> {
        let (fewest, most) = (*sizes.start(), *sizes.end());
        let covered = match parts.iter().all(Formula::is_interaction) {
            true if most == parts.len() => Formula::any(parts.to_vec()),
            // Taking an interaction formula twice says no more than taking it once.
            true => {
                self.spend(2 * OPERATOR_STEPS + parts.len() + most)?;
                Formula::coalesce(vec![Formula::or(parts.to_vec()); most])
            }
            false => self.sum_of_at_most(parts, 0..parts.len(), most, known)?,
        };
        if fewest == 1 {
            return Ok(covered);
        }
        self.spend(OPERATOR_STEPS * (2 + parts.len()))?;
        let occurring = parts.iter().cloned().map(Formula::closure).collect();
        let enough = Formula::aggregate(Aggregate::AtLeast(fewest), occurring);
        Ok(Formula::and(vec![covered, enough]))
    }

    /// Builds the formula which says that the `+` of some choice of at most `most` parts holds. It splits the
    /// parts into halves, and tries each way to share the number between them. Adding one part at a time
    /// would be exponential for a solver that gives each use of a formula its own share of the interactions.
    fn sum_of_at_most(
        &mut self,
        parts: &[Formula],
        range: Range<usize>,
        most: usize,
        known: &mut Sums,
    ) -> Result<Formula, Halt> {
        let most = most.min(range.len());
        if let Some(formula) = known.get(&(range.clone(), most)) {
            return Ok(formula.clone());
        }
        let mut ways = Vec::new();
        if most == 1 {
            ways.extend_from_slice(&parts[range.clone()]);
        } else {
            let middle = range.start + range.len() / 2;
            let (left, right) = (range.start..middle, middle..range.end);
            let mut of = |half: &Range<usize>, most| {
                self.spend(OPERATOR_STEPS / 2)?;
                self.sum_of_at_most(parts, half.clone(), most, known)
            };
            ways.extend([of(&left, most)?, of(&right, most)?]);
            for share in most.saturating_sub(right.len()).max(1)..=left.len().min(most - 1) {
                let halves = vec![of(&left, share)?, of(&right, most - share)?];
                ways.push(Formula::coalesce(halves));
            }
        }
        self.spend(ways.len())?;
        let formula = known.entry((range, most)).or_insert(Formula::or(ways));
        Ok(formula.clone())
    }
}
