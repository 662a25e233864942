//! Assertions about one given configuration.
//!
//! Whether a value is at least some threshold is a yes-or-no question about a set of points, in which
//! a literal is true if its degree reaches the threshold. Each interaction becomes a constant.

use fpcl_core::{Configuration, Degree, Interaction};

use super::expr::{Expr, Sort, Variable, and, binary, iff, not, or};
use super::formulas::Share;
use super::sets::Item;
use super::{Reading, Translator};
use crate::elaborate::{Frame, Halt, TermId};
use crate::syntax::Comparison;

/// A formula on a configuration, and the degree that its value is compared with.
#[derive(Clone, Copy)]
pub(super) struct Evaluation<'e> {
    pub(super) frame: Frame<'e>,
    pub(super) term: TermId,
    pub(super) configuration: &'e Configuration,
    pub(super) degree: Degree,
}

impl Translator<'_> {
    /// A formula that is true only if the comparison is.
    pub(super) fn compares(
        &mut self,
        it: Evaluation,
        comparison: Comparison,
    ) -> Result<Expr, Halt> {
        let mut bound = |is_upper, holds: bool| {
            let formula = self.is_bounded(it, is_upper, !holds)?;
            Ok::<_, Halt>(if holds { formula } else { not(formula) })
        };
        Ok(match comparison {
            Comparison::GreaterEqual => bound(false, true)?,
            Comparison::LessEqual => bound(true, true)?,
            Comparison::Equal => and([bound(false, true)?, bound(true, true)?]),
            Comparison::NotEqual => or([bound(false, false)?, bound(true, false)?]),
            Comparison::Greater => and([bound(false, true)?, bound(true, false)?]),
            Comparison::Less => and([bound(true, true)?, bound(false, false)?]),
        })
    }

    /// Whether the degree is a lower or an upper bound of the value. It is an upper bound if its
    /// complement is a lower bound of the formula's negation.
    fn is_bounded(
        &mut self,
        it: Evaluation,
        is_upper: bool,
        is_assumed: bool,
    ) -> Result<Expr, Halt> {
        let floor = if is_upper {
            it.degree.complement()
        } else {
            it.degree
        };
        let thresholds = match floor {
            Degree::ZERO => vec![],
            Degree::ONE if it.configuration.has_symbols() => vec![Degree::U, Degree::W],
            _ => vec![floor],
        };
        let reading = Reading {
            is_assumed,
            is_swapped: false,
        };
        let mut reached = Vec::new();
        for threshold in thresholds {
            let share = self.points_at(it.configuration, threshold)?;
            reached.push(match is_upper {
                true => not(self.formula(it.frame, it.term, &share, reading.negated())?),
                false => self.formula(it.frame, it.term, &share, reading)?,
            });
        }
        Ok(and(reached))
    }

    fn points_at(
        &mut self,
        configuration: &Configuration,
        threshold: Degree,
    ) -> Result<Share, Halt> {
        let (point, mut is_one_of) = (Variable::new(Sort::Point), Vec::new());
        for interaction in configuration.interactions() {
            let own = self.theory.constant("interaction", Sort::Point);
            for family in 0..self.globals.families.len() {
                self.describe(&own, interaction, family, threshold)?;
            }
            is_one_of.push(binary("=", &point.expr(), &own));
        }
        let given = self.theory.predicate("given", &[point], or(is_one_of));
        Ok(Share::new(point, given.of([point.expr()])))
    }

    /// Says which literals of one family are true at a point. A port that the interaction leaves out is 0.
    fn describe(
        &mut self,
        point: &Expr,
        interaction: &Interaction,
        place: usize,
        threshold: Degree,
    ) -> Result<(), Halt> {
        let family = std::sync::Arc::clone(&self.globals.families[place].family);
        let mut listed = Vec::new();
        for &(port, degree) in interaction.degrees() {
            if family.ports.contains(&port.0) {
                let indices = family.indices(port);
                let indices = indices.iter().map(|it| self.known_item(it));
                listed.push((Item::Tuple(indices.collect()), degree));
            }
        }
        let mut kinds = self.ports(place)?.cases();
        kinds.sort_by_cached_key(|it| it.item.kind());
        kinds.dedup_by_key(|it| it.item.kind());
        for (_, indices) in kinds.iter().map(|it| it.item.any()) {
            let those = |has: &dyn Fn(Degree) -> bool| {
                or(listed
                    .iter()
                    .filter(|it| has(it.1))
                    .map(|it| indices.equals(&it.0)))
            };
            let reaches = |degree: Degree| degree >= threshold;
            let [port, negation] = self.literals(place, &indices, point);
            self.theory.assume(iff(port, those(&reaches)));
            self.theory
                .assume(iff(not(negation), those(&|it| !reaches(it.complement()))));
        }
        Ok(())
    }
}
