//! Tells from the way a term is written whether a cheap way to evaluate it applies.

use crate::elaborate::lookup::each;
use crate::elaborate::{
    Bind, Client, Frame, Halt, Interpreter, Properties, Quantifier, Slope, TermId, View, stop_if,
};
use crate::limits;
use crate::syntax::{Join, Level};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// The term is an interaction formula or a `+` of such formulas, so each row can be judged by itself.
    Flat,
    /// Its value never falls as interactions are added, so it is its own closure.
    Rising,
    /// Its value never rises as interactions are added.
    Falling,
    /// The term has no list of the interactions that may happen. It forbids only through a negation or a
    /// count, so a failure cannot be put down to an interaction that fits nothing.
    Open,
}

/// A term that takes long to look through counts as not having the shape, which only costs time.
pub(super) fn has_shape(
    interpreter: &mut Interpreter,
    frame: Frame,
    term: TermId,
    shape: Shape,
) -> Result<bool, Halt> {
    let look = |it: &mut Interpreter| it.by_name(|it| shows(it, frame, term, shape));
    match interpreter.apart(limits::EAGER_STEPS, look) {
        Err(Halt::OutOfSteps) => Ok(false),
        result => result,
    }
}

/// What an operator needs of its operands to have a shape.
enum Demand {
    Settled(bool),
    All(Shape),
    Any(Shape),
}

fn demand(shape: Shape, operator: Properties, join: Option<Join>) -> Demand {
    let is_sum = join.is_some() && operator.takes_parts;
    match (shape, operator.slope) {
        (Shape::Flat, _) if is_sum => Demand::All(shape),
        (Shape::Flat, _) => Demand::Settled(false),
        (Shape::Open, _) => match join {
            Some(Join::And) => Demand::All(shape),
            Some(Join::Any | Join::Or | Join::Coalesce) => Demand::Any(shape),
            None => Demand::Settled(true),
        },
        // A `+` is rising if one of its operands is, since that operand can take every interaction that is
        // added.
        (Shape::Rising, _) if is_sum => Demand::Any(shape),
        (_, _) if operator.takes_parts => Demand::Settled(shape == Shape::Rising),
        (_, Slope::Rising) => Demand::All(shape),
        (Shape::Rising, Slope::Falling) => Demand::All(Shape::Falling),
        (Shape::Falling, Slope::Falling) => Demand::All(Shape::Rising),
        (_, Slope::Mixed) => Demand::Settled(false),
    }
}

fn shows(this: &mut Interpreter, frame: Frame, term: TermId, shape: Shape) -> Result<bool, Halt> {
    // An interaction formula must hold on every row, so a further row can only lower it.
    let is_interaction = this.level(frame, term) == Level::Interaction;
    if is_interaction && shape != Shape::Rising {
        return Ok(shape != Shape::Open);
    }
    this.open(frame, term, |this, view| {
        let (demand, binders, operands) = match &view {
            View::Constant(_) | View::When(_) => return Ok(true),
            View::Call(_, inner, body) => return shows(this, *inner, *body, shape),
            View::Shared(inner) => return shows(this, frame, *inner, shape),
            View::Port(_) | View::Only(_) => return Ok(false),
            // `!` negates on each row, so unlike `not` it does not turn falling into rising.
            View::Prefix(..) if is_interaction => return Ok(false),
            View::Prefix(prefix, inner) => {
                let demand = demand(shape, prefix.properties(), None);
                (demand, &[][..], std::slice::from_ref(inner))
            }
            View::Chain(join, operands) => (
                demand(shape, join.properties(), Some(*join)),
                &[][..],
                *operands,
            ),
            View::Big(quantifier, binders, operand) => {
                let join = match quantifier {
                    Quantifier::Join(join) => Some(*join),
                    _ => None,
                };
                let demand = demand(shape, quantifier.properties(), join);
                (demand, *binders, std::slice::from_ref(operand))
            }
        };
        let (shape, is_one_enough) = match demand {
            Demand::Settled(has_it) => return Ok(has_it),
            Demand::All(shape) => (shape, false),
            Demand::Any(shape) => (shape, true),
        };
        let look = |this: &mut Interpreter| {
            let decides = |&it| Ok(stop_if(shows(this, frame, it, shape)? == is_one_enough));
            Ok(each(operands, decides)?.is_break() == is_one_enough)
        };
        this.with_open_variables(frame, binders, look)
    })
}
