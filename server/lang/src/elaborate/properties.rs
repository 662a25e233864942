//! The one table of what each operator does with its operands. Code that reasons about a term without
//! evaluating it asks here, so a new operator or aggregator does not compile until it has its row.

use super::Quantifier;
use crate::syntax::{Aggregator, Join, Prefix};

/// How an operator's value moves when the value of an operand rises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slope {
    /// It never falls.
    Rising,
    /// It never rises.
    Falling,
    /// It may do either.
    Mixed,
}

#[derive(Clone, Copy)]
pub(crate) struct Properties {
    pub(crate) slope: Slope,
    /// Whether its operands are evaluated on parts of the configuration, and not where the operator is.
    pub(crate) takes_parts: bool,
    /// An operand with this value can be left out.
    pub(crate) neutral: Option<bool>,
    /// If one operand has this value, the operator has it too. For a `+`, the operand must have it on every
    /// part of the configuration.
    pub(crate) absorbing: Option<bool>,
    /// The operator's value when it has no operand, if that is defined. For a count, this assumes that its
    /// number is positive.
    pub(crate) empty: Option<bool>,
}

/// An operator of a lowered term.
#[derive(Clone, Copy)]
enum Connective {
    Prefix(Prefix),
    Join(Join),
    Aggregator(Aggregator),
}

#[rustfmt::skip]
fn row(connective: Connective) -> Properties {
    use Slope::{Falling, Mixed, Rising};
    const ZERO: Option<bool> = Some(false);
    const ONE: Option<bool> = Some(true);
    let (slope, takes_parts, neutral, absorbing, empty) = match connective {
        Connective::Prefix(Prefix::Complement)       => (Falling, false, None, None, None),
        Connective::Prefix(Prefix::Not)              => (Falling, false, None, None, None),
        Connective::Prefix(Prefix::Closure)          => (Rising,  true,  None, None, None),
        Connective::Join(Join::And)                  => (Rising,  false, ONE,  ZERO, ONE),
        Connective::Join(Join::Any)                  => (Rising,  false, ZERO, ONE,  ZERO),
        Connective::Join(Join::Or)                   => (Rising,  false, ZERO, ONE,  ZERO),
        Connective::Join(Join::Coalesce)             => (Rising,  true,  None, ZERO, None),
        Connective::Aggregator(Aggregator::AtLeast)  => (Rising,  false, ZERO, None, ZERO),
        Connective::Aggregator(Aggregator::AtMost)   => (Falling, false, ZERO, None, ONE),
        Connective::Aggregator(Aggregator::Exactly)  => (Mixed,   false, ZERO, None, ZERO),
        Connective::Aggregator(Aggregator::Together) => (Rising,  false, ZERO, None, ZERO),
        Connective::Aggregator(Aggregator::Reaches)  => (Rising,  false, ZERO, None, ZERO),
        Connective::Aggregator(Aggregator::Acyclic)  => (Falling, false, ZERO, None, ONE),
    };
    Properties { slope, takes_parts, neutral, absorbing, empty }
}

impl Prefix {
    pub(crate) fn properties(self) -> Properties {
        row(Connective::Prefix(self))
    }
}

impl Join {
    pub(crate) fn properties(self) -> Properties {
        row(Connective::Join(self))
    }
}

impl Quantifier {
    pub(crate) fn properties(self) -> Properties {
        row(match self {
            Self::Join(join) => Connective::Join(join),
            Self::Count(aggregator, _) => Connective::Aggregator(aggregator),
            Self::Path(_) => Connective::Aggregator(Aggregator::Reaches),
            Self::Acyclic => Connective::Aggregator(Aggregator::Acyclic),
        })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use fpcl_core::{Budget, Configuration, Degree, Edge, Formula, Interaction, Port, evaluate};
    use itertools::Itertools;

    use super::*;
    use crate::elaborate::aggregates::{Aggregation, counting};
    use crate::elaborate::expand::prefixed;

    /// A graph with a cycle, and with two paths from 0 to 1.
    const EDGES: [Edge; 4] = [[0, 1], [1, 0], [0, 2], [2, 1]];

    /// The value of the expanded operator. Each operand is a constant, and stands for an edge of a graph.
    fn value(connective: Connective, operands: &[(Edge, bool)]) -> bool {
        let formulas = Vec::from_iter(operands.iter().map(|it| Formula::constant(it.1)));
        let formula = match connective {
            Connective::Prefix(prefix) => prefixed(prefix, formulas[0].clone()),
            Connective::Join(join) => Aggregation::Join(join).formula(formulas),
            Connective::Aggregator(it) if it.is_graph() => Aggregation::Graph {
                ends: (it == Aggregator::Reaches).then_some([0, 1]),
                sets: None,
                vertices: Default::default(),
                edges: operands.iter().map(|it| it.0).collect(),
            }
            .formula(formulas),
            Connective::Aggregator(it) => counting(it, 2).unwrap().formula(formulas),
        };
        let on = Configuration::new(vec![Interaction::new([(Port(0), Degree::ONE)])]).unwrap();
        evaluate(&formula, &on, &Budget::new(Duration::from_secs(60))) == Ok(Degree::ONE)
    }

    #[test]
    fn each_row_agrees_with_the_expansion() {
        let prefixes = [Prefix::Complement, Prefix::Not, Prefix::Closure].map(Connective::Prefix);
        let joins = [Join::And, Join::Any, Join::Or, Join::Coalesce].map(Connective::Join);
        let aggregators = Aggregator::ALL.map(Connective::Aggregator);
        for connective in itertools::chain!(prefixes, joins, aggregators) {
            let (row, mut changes) = (row(connective), Vec::new());
            let edges = match connective {
                Connective::Prefix(_) => &EDGES[..1],
                _ => &EDGES,
            };
            let choices = edges.iter().map(|&edge| [(edge, false), (edge, true)]);
            for operands in choices.multi_cartesian_product() {
                let total = value(connective, &operands);
                for (place, &(_, own)) in operands.iter().enumerate() {
                    let mut changed = operands.clone();
                    changed[place].1 = true;
                    changes.push(value(connective, &changed).cmp(&total));
                    changed.remove(place);
                    assert!(row.neutral != Some(own) || value(connective, &changed) == total);
                    assert!(row.absorbing != Some(own) || total == own);
                }
            }
            let rises = changes.iter().any(|it| it.is_gt());
            let falls = changes.iter().any(|it| it.is_lt());
            assert_eq!(rises, row.slope != Slope::Falling);
            assert_eq!(falls, row.slope != Slope::Rising);
            assert!(row.empty.is_none_or(|it| value(connective, &[]) == it));
        }
    }
}
