//! The laws as a derivation uses them: in which direction, in which order, and at which places.
//!
//! The order is that of the paper's construction, applied to the whole formula at once: negations
//! move in, `or` moves out, and `and` moves into the parts of a `+`. Whatever shortens the formula
//! comes before all that.

use std::sync::LazyLock;

use fpcl_core::Algebra;
use fpcl_core::paper::{Connective, Family, LAWS, Law, Pattern};
use fpcl_lang::{Join, Prefix};

use super::expression::{Expression, Head};
use super::matching::{Rewrite, rewrites};
use Direction::{Backward, Factoring, Forward};

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Backward,
    /// A law of distribution is applied backward, to two operands at a time.
    Factoring,
}

/// Says whether the construction takes a rule at an expression, given the one around it.
type Wanted = fn(&Expression, Option<&Expression>) -> bool;

const ALWAYS: Wanted = |_, _| true;
/// The rule only serves the search for a shorter way.
const NEVER: Wanted = |_, _| false;

/// The rules that follow those for constants, repetitions and double negations.
const ORDER: &[(&str, Direction, Wanted)] = &[
    ("contradiction-all", Forward, ALWAYS),
    ("contradiction-and", Forward, ALWAYS),
    ("contradiction-closure", Forward, ALWAYS),
    ("excluded-middle-any", Forward, ALWAYS),
    ("excluded-middle-or", Forward, ALWAYS),
    ("absorb-any", Forward, ALWAYS),
    ("absorb-or", Forward, ALWAYS),
    ("absorb-and", Forward, ALWAYS),
    ("absorb-all", Forward, ALWAYS),
    ("kleene", Backward, ALWAYS),
    ("any-as-or", Backward, ALWAYS),
    ("closure", Backward, |it, around| !is_in_the_way(it, around)),
    ("negate-interaction", Forward, ALWAYS),
    ("de-morgan-or", Forward, ALWAYS),
    ("de-morgan-and", Forward, ALWAYS),
    ("negate-closure", Forward, ALWAYS),
    ("negate-coalescing", Forward, ALWAYS),
    ("conjoin-closures", Backward, is_negated),
    ("de-morgan-any", Forward, ALWAYS),
    ("de-morgan-all", Forward, ALWAYS),
    ("closure-or", Forward, ALWAYS),
    ("distribute-and-or", Forward, ALWAYS),
    ("distribute-coalesce-or", Forward, ALWAYS),
    ("conjoin-closures", Forward, ALWAYS),
    ("coalesce-closure", Forward, ALWAYS),
    ("closure", Forward, is_in_the_way),
    ("distribute-and-coalesce", Forward, ALWAYS),
    ("conjoin-coalescings", Forward, ALWAYS),
    ("distribute-all-any", Forward, ALWAYS),
    ("distribute-any-all", Forward, NEVER),
    ("distribute-all-any", Factoring, NEVER),
    ("distribute-and-or", Factoring, NEVER),
    ("disjoin-closures", Forward, NEVER),
    ("disjoin-closures", Backward, NEVER),
    ("coalescing-as-closures", Forward, NEVER),
];

/// Whether a closure must be written with `+ true`, so that the `and` around it can move into its parts.
fn is_in_the_way(closure: &Expression, around: Option<&Expression>) -> bool {
    let moves_in = |it: &Expression| {
        it != closure && (it.is_interaction || it.head == Head::Chain(Join::Coalesce))
    };
    around.is_some_and(|it| it.head == Head::Chain(Join::And) && it.operands.iter().any(moves_in))
}

fn is_negated(_: &Expression, around: Option<&Expression>) -> bool {
    around.is_some_and(|it| it.head == Head::Prefix(Prefix::Not))
}

/// A side of a law of distribution, with two operands in the place of its `..`.
fn with_two_operands(pattern: Pattern) -> Pattern {
    fn second(pattern: &Pattern) -> Pattern {
        match pattern {
            Pattern::Variable('b') => Pattern::Variable('c'),
            Pattern::Variable('G') => Pattern::Variable('H'),
            Pattern::Chain(connective, all) => {
                Pattern::Chain(*connective, all.iter().map(second).collect())
            }
            _ => pattern.clone(),
        }
    }
    match pattern {
        Pattern::Each(connective, inner) => {
            Pattern::Chain(connective, vec![(*inner).clone(), second(&inner)])
        }
        Pattern::Chain(connective, all) => {
            Pattern::Chain(connective, all.into_iter().map(with_two_operands).collect())
        }
        _ => pattern,
    }
}

/// A law in one direction.
pub(super) struct Rule {
    pub law: &'static Law,
    from: Pattern,
    to: Pattern,
    is_wanted: Wanted,
}

static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let rule = |law: &'static Law, direction, is_wanted| {
        let (from, to) = match (law.patterns()?, direction) {
            ((left, right), Forward) => (left, right),
            ((left, right), Backward) => (right, left),
            ((left, right), Factoring) => (with_two_operands(right), with_two_operands(left)),
        };
        Some(Rule {
            law,
            from,
            to,
            is_wanted,
        })
    };
    // In a chain of `and`, the law for `and` takes all operands where that for `&` would take some.
    let trivial = LAWS.iter().rev().filter(|it| is_trivial(it));
    let trivial = trivial.filter_map(|&law| rule(law, Forward, ALWAYS));
    let others = (ORDER.iter())
        .filter_map(|&(name, direction, is_wanted)| rule(law_named(name)?, direction, is_wanted));
    trivial.chain(others).collect()
});

pub(super) fn law_named(name: &str) -> Option<&'static Law> {
    LAWS.iter().copied().find(|it| it.name == name)
}

/// The rules that hold in an algebra, in the order of the construction.
pub(super) fn of(algebra: Algebra) -> Vec<&'static Rule> {
    let all = RULES.iter();
    all.filter(|it| it.law.class <= algebra.class()).collect()
}

/// Whether a reader needs no line of its own to follow the law.
pub(super) fn is_trivial(law: &Law) -> bool {
    use Family::{Constant, Idempotence, Involution};
    matches!(law.family, Constant | Idempotence | Involution)
}

/// Whether the law only deletes operands.
pub(super) fn deletes(law: &Law) -> bool {
    is_trivial(law) || matches!(law.family, Family::Absorption | Family::Complementation)
}

impl Rule {
    /// The ways to apply it to the outermost operator. Under `!` and `|` only an interaction formula
    /// may stand, but every rule that matches one there gives another.
    fn at_top(&self, expression: &Expression) -> Vec<Rewrite> {
        // An interaction formula is printed with `&`, so its steps cite the laws for `&`.
        match self.from {
            Pattern::Chain(Connective::And, _) if expression.is_interaction => Vec::new(),
            _ => rewrites(&self.from, &self.to, expression),
        }
    }

    /// Every result of applying it once.
    pub fn once(&self, expression: &Expression) -> Vec<Expression> {
        let mut results = Vec::from_iter(self.at_top(expression).into_iter().map(|it| it.result));
        for (place, operand) in expression.operands.iter().enumerate() {
            results.extend(self.once(operand).into_iter().map(|result| {
                let mut operands = expression.operands.clone();
                operands[place] = result;
                Expression::new(expression.head.clone(), operands)
            }));
        }
        results
    }

    /// Applies it at all the innermost places where the construction wants it. `None` if there are none.
    pub fn everywhere(&self, expression: &Expression) -> Option<Expression> {
        self.within(expression, None)
    }

    fn within(&self, expression: &Expression, around: Option<&Expression>) -> Option<Expression> {
        let mut changed = None;
        for (place, operand) in expression.operands.iter().enumerate() {
            if let Some(result) = self.within(operand, Some(expression)) {
                changed.get_or_insert_with(|| expression.operands.clone())[place] = result;
            }
        }
        if let Some(operands) = changed {
            return Some(Expression::new(expression.head.clone(), operands));
        }
        let found = (self.is_wanted)(expression, around).then(|| self.at_top(expression))?;
        let best = found.into_iter().rev().max_by_key(promise)?;
        Some(best.result)
    }
}

/// Two choices that speak of the same names are multiplied first, since some of their products may
/// cancel. Otherwise a law takes as many operands as it can.
fn promise(rewrite: &Rewrite) -> (bool, usize) {
    let is_choice = |it: &Expression| matches!(it.head, Head::Chain(Join::Or | Join::Any));
    let may_cancel = matches!(&rewrite.taken[..], [left, right]
        if is_choice(left) && is_choice(right) && left.shares_a_name(right));
    (may_cancel, rewrite.taken.len())
}

/// How far the construction has come with a formula.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Progress {
    Begun,
    NegationsAreIn,
    OrIsOutermost,
    Finished,
}

impl Progress {
    /// What the shape of a formula shows. Only trying the rules shows that it is finished.
    pub fn of(expression: &Expression) -> Self {
        let is_or = |it: &Expression| it.join() == Some(Join::Or);
        if expression.has(&|it| it.is_arrow() || it.head == Head::Prefix(Prefix::Not)) {
            Self::Begun
        } else if expression.has(&|it| !is_or(it) && it.operands.iter().any(is_or)) {
            Self::NegationsAreIn
        } else {
            Self::OrIsOutermost
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_names_a_law_and_every_law_but_the_one_of_notation_has_a_rule() {
        assert!(ORDER.iter().all(|it| law_named(it.0).is_some()));
        let unused = LAWS
            .iter()
            .filter(|&&law| RULES.iter().all(|it| it.law != law));
        assert_eq!(Vec::from_iter(unused.map(|it| it.name)), ["all-as-and"]);
    }
}
