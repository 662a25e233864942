//! Finds the side of a law in the syntax tree.

use fpcl_core::paper::{Connective, Pattern};
use fpcl_lang::{Level, Node, NodeKind, Operator, Prefix};

use crate::base::{is_same_name, names_in};

/// Absorption is not tried on longer chains, since it compares all pairs of operands, and all pairs of theirs.
const MOST_OPERANDS: usize = 100;

/// What the variables of a pattern stand for.
#[derive(Default)]
pub(super) struct Match<'a> {
    /// The nodes that the variables outside `..` stand for.
    pub bindings: Vec<Binding<'a>>,
    /// The nodes that the variable under `..` stands for, one for each operand.
    pub each: Vec<Node<'a>>,
    /// The chain or big operator that `..` stands for.
    pub run: Option<Node<'a>>,
}

pub(super) struct Binding<'a> {
    pub variable: char,
    pub node: Node<'a>,
    pub place: Place,
}

/// Where a variable stands, which says how it can have several nodes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Alone,
    /// Under `..`, with a node for each operand.
    Run,
    /// In a chain, where it takes all the operands that are left.
    Rest(Connective),
}

impl<'a> Match<'a> {
    /// Matches a pattern against a node. If there are several ways, the one with the operand at the cursor wins.
    pub fn of(pattern: &Pattern, node: Node<'a>, cursor: usize) -> Option<Self> {
        let mut found = Self::default();
        found.extend(pattern, node, Place::Alone, cursor)?;
        (!found.is_captured()).then_some(found)
    }

    fn extend(
        &mut self,
        pattern: &Pattern,
        node: Node<'a>,
        place: Place,
        cursor: usize,
    ) -> Option<()> {
        let node = node.unwrapped();
        match (pattern, node.kind()) {
            (&Pattern::Variable(variable), _) if fits(variable, node) => {
                match place {
                    Place::Run => self.each.push(node),
                    _ => self.bindings.push(Binding {
                        variable,
                        node,
                        place,
                    }),
                }
                Some(())
            }
            (&Pattern::Constant(value), kind) => (kind == NodeKind::Constant(value)).then_some(()),
            (Pattern::Prefix(connective, inner), NodeKind::Prefix(written))
                if prefix(*connective) == Some(written) =>
            {
                self.extend(inner, *node.operands().first()?, place, cursor)
            }
            (
                Pattern::Each(connective, inner),
                NodeKind::Chain(written) | NodeKind::Big(written),
            ) if is_written(*connective, written) => {
                self.run = Some(node);
                let mut operands = node.operands().into_iter();
                operands.try_for_each(|operand| self.extend(inner, operand, Place::Run, cursor))
            }
            (Pattern::Chain(connective, patterns), NodeKind::Chain(written))
                if is_written(*connective, written) =>
            {
                let [rest, one] = &patterns[..] else {
                    return None;
                };
                let mut operands = node.operands();
                let matches = |&index: &usize| Self::of(one, operands[index], cursor).is_some();
                let index = preferred(&operands, cursor).find(matches)?;
                self.extend(one, operands.remove(index), place, cursor)?;
                let place = Place::Rest(*connective);
                let mut operands = operands.into_iter();
                operands.try_for_each(|operand| self.extend(rest, operand, place, cursor))
            }
            _ => None,
        }
    }

    /// Whether a big operator binds a name in an operand that would move under it.
    fn is_captured(&self) -> bool {
        let mut bound = self.run.into_iter().flat_map(Node::bound_names);
        bound.any(|bound| {
            let mut names = self.bindings.iter().flat_map(|it| names_in(it.node));
            names.any(|name| is_same_name(name.text(), bound))
        })
    }
}

/// For `a | (a & b)` or `a | a` and their like: an operand of the chain that another absorbs.
pub(super) fn absorbed(pattern: &Pattern, node: Node<'_>, cursor: usize) -> Option<usize> {
    let (Pattern::Chain(outer, patterns), NodeKind::Chain(written)) = (pattern, node.kind()) else {
        return None;
    };
    let [Pattern::Variable(variable), second] = &patterns[..] else {
        return None;
    };
    if !is_written(*outer, written) || node.children().len() > MOST_OPERANDS {
        return None;
    }
    let operands = node.operands();
    let factors = operands
        .iter()
        .map(|&operand| match (second, operand.unwrapped()) {
            (Pattern::Chain(inner, _), chain)
                if matches!(chain.kind(), NodeKind::Chain(written) if is_written(*inner, written))
                    && chain.children().len() <= MOST_OPERANDS / 4 =>
            {
                chain.operands()
            }
            (_, operand) => vec![operand],
        });
    let factors: Vec<_> = factors.collect();
    let absorbs = |kept: usize, dropped: usize| {
        let is_candidate = match second {
            Pattern::Variable(_) => kept < dropped,
            _ => factors[kept].len() < factors[dropped].len(),
        };
        let is_there = |&a: &Node<'_>| factors[dropped].iter().any(|&b| is_same(a, b));
        is_candidate
            && [kept, dropped]
                .iter()
                .all(|&index| fits(*variable, operands[index]))
            && factors[kept].iter().all(is_there)
    };
    preferred(&operands, cursor)
        .find(|&dropped| (0..operands.len()).any(|kept| absorbs(kept, dropped)))
}

/// The places of operands, from the one at or after the cursor.
fn preferred(operands: &[Node<'_>], cursor: usize) -> impl Iterator<Item = usize> + use<> {
    let first = operands.partition_point(|operand| operand.range().end < cursor);
    (first..operands.len()).chain(0..first)
}

fn fits(variable: char, node: Node<'_>) -> bool {
    node.level()
        .is_some_and(|level| variable.is_uppercase() || level == Level::Interaction)
}

/// Whether two formulas of one scope differ in layout, spelling and parentheses at most.
fn is_same(left: Node<'_>, right: Node<'_>) -> bool {
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        let (left, right) = (left.unwrapped(), right.unwrapped());
        let count = left.children().len();
        if left.kind() != right.kind()
            || count != right.children().len()
            || count == 0 && left.text() != right.text()
        {
            return false;
        }
        pending.extend(left.children().zip(right.children()));
    }
    true
}

/// `&` and `and` match each other: they agree wherever both apply, and `fits` checks the levels.
fn is_written(connective: Connective, written: Operator) -> bool {
    match connective {
        Connective::All | Connective::And => matches!(written, Operator::All | Operator::And),
        _ => operator(connective) == Some(written),
    }
}

pub(super) fn operator(connective: Connective) -> Option<Operator> {
    match connective {
        Connective::All => Some(Operator::All),
        Connective::Any => Some(Operator::Any),
        Connective::And => Some(Operator::And),
        Connective::Coalesce => Some(Operator::Coalesce),
        Connective::Or => Some(Operator::Or),
        Connective::Complement | Connective::Not | Connective::Closure => None,
    }
}

pub(super) fn prefix(connective: Connective) -> Option<Prefix> {
    match connective {
        Connective::Complement => Some(Prefix::Complement),
        Connective::Not => Some(Prefix::Not),
        Connective::Closure => Some(Prefix::Closure),
        Connective::All | Connective::Any | Connective::And => None,
        Connective::Coalesce | Connective::Or => None,
    }
}
