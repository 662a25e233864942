//! Finds the interactions whose presence keeps a term below a *floor*, which is the degree that its assertion
//! asks for. A violation cites them.

use fpcl_core::Degree;

use super::evaluate::{At, Evaluator};
use super::join::Question;
use super::needs::Deviation;
use crate::elaborate::lookup::{check_room, each};
use crate::elaborate::{Client, Flow, Frame, GO_ON, Quantifier, TermId, View, stop_if};
use crate::syntax::{Join, Level, Prefix};

pub(super) struct Blame {
    floor: Degree,
    /// The search ends once it has found this many rows.
    most: usize,
    rows: Vec<u32>,
}

impl Blame {
    pub(super) fn new(floor: Degree, most: usize) -> Self {
        let rows = Vec::new();
        Self { floor, most, rows }
    }

    fn is_short(&self, value: Degree, is_negated: bool) -> bool {
        let value = if is_negated {
            value.complement()
        } else {
            value
        };
        value
            .partial_cmp(&self.floor)
            .is_none_or(std::cmp::Ordering::is_lt)
    }

    /// Adds the rows on which a term, or its negation, is below the floor.
    pub(super) fn rows(
        &mut self,
        evaluator: &mut Evaluator,
        frame: Frame,
        term: TermId,
        is_negated: bool,
    ) -> Flow {
        let deviation = Deviation::away_from(!is_negated);
        evaluator.for_each_row(frame, term, deviation, &mut |row, value| {
            self.rows
                .extend(self.is_short(value, is_negated).then_some(row));
            check_room(self.rows.len())?;
            Ok(stop_if(self.rows.len() >= self.most))
        })
    }

    /// Looks for the parts of a term that keep it, or its negation, below the floor, and adds the rows that
    /// cause this.
    pub(super) fn term(
        &mut self,
        evaluator: &mut Evaluator,
        frame: Frame,
        term: TermId,
        is_negated: bool,
        at: At,
    ) -> Flow {
        if evaluator.interpreter.level(frame, term) == Level::Interaction {
            // If a formula has to hold only on some part and does not, an interaction is missing. None of
            // those that exist is then at fault.
            let is_blamed = (is_negated || at == At::Whole)
                && self.is_short(evaluator.value(frame, term, at)?, is_negated);
            return if is_blamed {
                self.rows(evaluator, frame, term, is_negated)
            } else {
                GO_ON
            };
        }
        // A `+` gives each operand a part of the configuration.
        let inside = |join| if join == Join::Coalesce { At::Part } else { at };
        evaluator.open(frame, term, |evaluator, view| match view {
            View::Call(_, inner, body) => self.term(evaluator, inner, body, is_negated, at),
            View::Shared(inner) => self.term(evaluator, frame, inner, is_negated, at),
            View::Prefix(Prefix::Closure, inner) => {
                self.term(evaluator, frame, inner, is_negated, At::Part)
            }
            View::Prefix(_, inner) => self.term(evaluator, frame, inner, !is_negated, At::Whole),
            View::Chain(join, operands) => each(operands, |&it| {
                match self.is_short(evaluator.value(frame, it, inside(join))?, is_negated) {
                    true => self.term(evaluator, frame, it, is_negated, inside(join)),
                    false => GO_ON,
                }
            }),
            // Only an operator that needs all its operands is searched further. Where one operand is enough,
            // nearly all are below the floor, since they are calls that do not happen, and none is more at
            // fault than another.
            View::Big(Quantifier::Join(join), binders, operand)
                if is_negated != (join == Join::And) =>
            {
                let question = Question {
                    frame,
                    binders,
                    operand,
                    deviation: Deviation::away_from(!is_negated),
                    at: inside(join),
                };
                evaluator.for_each_value(question, &mut |evaluator, value| match self
                    .is_short(value, is_negated)
                {
                    true => self.term(evaluator, frame, operand, is_negated, inside(join)),
                    false => GO_ON,
                })
            }
            _ => GO_ON,
        })
    }

    pub(super) fn sorted(mut self) -> Vec<u32> {
        self.rows.sort_unstable();
        self.rows.dedup();
        self.rows
    }
}
