//! Finds the interactions that keep a term from reaching a degree by being there.

use fpcl_core::Degree;

use super::{At, Evaluator, Side, check_room, each};
use crate::elaborate::binders::{Flow, stop_if};
use crate::elaborate::{Client, Frame, GO_ON, Quantifier, TermId, View};
use crate::syntax::{Join, Level, Prefix};

pub(crate) struct Blame {
    floor: Degree,
    /// The search ends once it has found this many rows.
    most: usize,
    rows: Vec<u32>,
}

impl Blame {
    pub(crate) fn new(floor: Degree, most: usize) -> Self {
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

    pub(crate) fn rows(
        &mut self,
        evaluator: &mut Evaluator,
        frame: Frame,
        term: TermId,
        is_negated: bool,
    ) -> Flow {
        let side = short_side(is_negated);
        evaluator.for_each_row(frame, term, side, &mut |row, value| {
            self.rows
                .extend(self.is_short(value, is_negated).then_some(row));
            check_room(self.rows.len())?;
            Ok(stop_if(self.rows.len() >= self.most))
        })
    }

    pub(crate) fn term(
        &mut self,
        evaluator: &mut Evaluator,
        frame: Frame,
        term: TermId,
        is_negated: bool,
        at: At,
    ) -> Flow {
        if evaluator.interpreter.level(frame, term) == Level::Interaction {
            // No interaction is to blame for the lack of one.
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
            // The other operands of a big operator are mostly calls that do not happen.
            View::Big(Quantifier::Join(join), binders, operand)
                if is_negated != (join == Join::And) =>
            {
                let side = short_side(is_negated);
                evaluator.for_each_operand(
                    frame,
                    binders,
                    operand,
                    side,
                    inside(join),
                    &mut |evaluator, value| match self.is_short(value, is_negated) {
                        true => self.term(evaluator, frame, operand, is_negated, inside(join)),
                        false => GO_ON,
                    },
                )
            }
            _ => GO_ON,
        })
    }

    pub(crate) fn sorted(mut self) -> Vec<u32> {
        self.rows.sort_unstable();
        self.rows.dedup();
        self.rows
    }
}

/// The side on which a term, or its negation, may fall short.
fn short_side(is_negated: bool) -> Side {
    match is_negated {
        true => Side::AboveZero,
        false => Side::BelowOne,
    }
}
