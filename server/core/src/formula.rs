//! Formulas, shared process-wide: two that are built alike are the same pointer.
//!
//! That makes a formula an exact key for cached answers, and keeps a definition that is used
//! twice from being stored or analysed twice.

use std::convert::Infallible;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::Aggregate;
use crate::meter::{Meter, Work};

/// A port, by its place in the printed order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Port(pub u32);

/// What a formula does with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    True,
    False,
    Port(Port),
    /// `!`
    Complement,
    /// `|`
    Any,
    /// `&` and `and`, which agree wherever both apply.
    And,
    /// `not`
    Not,
    /// `~`
    Closure,
    /// `+`
    Coalesce,
    /// `or`
    Or,
    /// A count, a path or a cycle, which [`Formula::as_aggregate`] gives.
    Aggregate,
}

/// An expanded formula. Cloning, comparing and hashing take constant time.
#[derive(Clone)]
pub struct Formula(Arc<Node>);

struct Node {
    op: Op,
    /// An `only` keeps its listed ports here, and then the formula that says that all ports are silent.
    operands: Box<[Formula]>,
    detail: Detail,
    /// An `only` keeps its literals here, once something has asked for them to be written out.
    literals: OnceLock<Box<[Formula]>>,
    hash: u64,
    depth: u32,
    size: u64,
    is_interaction: bool,
}

/// What tells nodes apart besides their operator and their operands.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Detail {
    None,
    Only,
    Aggregate(Arc<Aggregate>),
}

/// An entry holds no strong reference, so that no node is ever dropped under the table's lock.
struct Entry {
    hash: u64,
    node: Weak<Node>,
}

const SHARDS: usize = 64;
static TABLE: [Mutex<HashTable<Entry>>; SHARDS] = [const { Mutex::new(HashTable::new()) }; SHARDS];

fn shard(hash: u64) -> MutexGuard<'static, HashTable<Entry>> {
    let table = &TABLE[(hash >> 32) as usize % SHARDS];
    table.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Formula {
    fn new(op: Op, operands: Vec<Self>) -> Self {
        Self::shared(op, Detail::None, operands)
    }

    fn shared(op: Op, detail: Detail, operands: Vec<Self>) -> Self {
        let hash = FxBuildHasher.hash_one((op, &detail, &operands));
        // This list is declared before the lock, so that its nodes are dropped after the lock is released.
        let mut others = Vec::new();
        let mut table = shard(hash);
        let alike = table.iter_hash(hash).filter(|entry| entry.hash == hash);
        for node in alike.filter_map(|entry| entry.node.upgrade()) {
            if (node.op, &node.detail, &node.operands[..]) == (op, &detail, &operands[..]) {
                return Self(node);
            }
            others.push(node);
        }
        let (depth, size) = match operands.split_last() {
            Some((silence, listed)) if detail == Detail::Only => {
                (silence.depth(), silence.size() - listed.len() as u64)
            }
            _ => (
                1 + operands.iter().map(Self::depth).max().unwrap_or(0),
                operands.iter().map(Self::size).fold(1, u64::saturating_add),
            ),
        };
        let node = Arc::new(Node {
            op,
            detail,
            literals: OnceLock::new(),
            hash,
            depth,
            size,
            is_interaction: !matches!(
                op,
                Op::Not | Op::Closure | Op::Coalesce | Op::Or | Op::Aggregate
            ) && operands.iter().all(Self::is_interaction),
            operands: operands.into(),
        });
        let entry = Entry {
            hash,
            node: Arc::downgrade(&node),
        };
        table.insert_unique(hash, entry, |entry| entry.hash);
        Self(node)
    }

    fn chain(op: Op, operands: Vec<Self>, empty: bool) -> Self {
        match &operands[..] {
            [] => Self::constant(empty),
            [only] => only.clone(),
            _ => Self::new(op, operands),
        }
    }

    pub fn constant(value: bool) -> Self {
        Self::new(if value { Op::True } else { Op::False }, Vec::new())
    }

    pub fn port(port: Port) -> Self {
        Self::new(Op::Port(port), Vec::new())
    }

    /// `!`. The operand must be an interaction formula.
    pub fn complement(operand: Self) -> Self {
        debug_assert!(operand.is_interaction());
        Self::new(Op::Complement, vec![operand])
    }

    /// `|`, and `false` of no operands. They must be interaction formulas.
    pub fn any(operands: Vec<Self>) -> Self {
        debug_assert!(operands.iter().all(Self::is_interaction));
        Self::chain(Op::Any, operands, false)
    }

    /// `&` or `and`, and `true` of no operands.
    pub fn and(operands: Vec<Self>) -> Self {
        Self::chain(Op::And, operands, true)
    }

    /// `only`: the `&` of the listed ports and of `!` of the scope's others. It takes the room and
    /// the time of the listed ports, which must be in the scope.
    pub fn only(mut listed: Vec<Port>, Scope(silence): &Scope) -> Self {
        listed.sort_unstable();
        listed.dedup();
        let mut operands: Vec<_> = listed.into_iter().map(Self::port).collect();
        if operands.is_empty() {
            return silence.clone();
        }
        // Over a few ports, an `only` is the very formula that one would write by hand.
        const FEW: usize = 16;
        if silence.operands().len() <= FEW.max(operands.len()) {
            return Self::and(literals_of(&operands, silence));
        }
        operands.push(silence.clone());
        Self::shared(Op::And, Detail::Only, operands)
    }

    /// `not`
    pub fn negation(operand: Self) -> Self {
        Self::new(Op::Not, vec![operand])
    }

    /// `~`
    pub fn closure(operand: Self) -> Self {
        Self::new(Op::Closure, vec![operand])
    }

    /// `+`, and `false` of no operands, since nothing then covers a configuration.
    pub fn coalesce(operands: Vec<Self>) -> Self {
        Self::chain(Op::Coalesce, operands, false)
    }

    /// `or`, and `false` of no operands.
    pub fn or(operands: Vec<Self>) -> Self {
        Self::chain(Op::Or, operands, false)
    }

    /// A count, a path or a cycle of the operands. A graph must have an edge for each operand.
    pub fn aggregate(aggregate: Aggregate, operands: Vec<Self>) -> Self {
        match aggregate {
            Aggregate::AtLeast(0) => Self::constant(true),
            Aggregate::AtLeast(count) if count > operands.len() => Self::constant(false),
            _ if operands.is_empty() => Self::constant(false),
            Aggregate::AtLeast(1) => Self::or(operands),
            Aggregate::AtLeast(count) if count == operands.len() => Self::and(operands),
            _ => Self::shared(
                Op::Aggregate,
                Detail::Aggregate(Arc::new(aggregate)),
                operands,
            ),
        }
    }

    pub fn as_aggregate(&self) -> Option<&Arc<Aggregate>> {
        match &self.0.detail {
            Detail::Aggregate(aggregate) => Some(aggregate),
            Detail::None | Detail::Only => None,
        }
    }

    pub fn op(&self) -> Op {
        self.0.op
    }

    /// An `only` is an `&` with a literal for each port, which this writes out.
    pub fn operands(&self) -> &[Self] {
        match self.as_only() {
            Some((listed, all)) => {
                (self.0.literals).get_or_init(|| literals_of(listed, all).into())
            }
            None => &self.0.operands,
        }
    }

    /// The listed ports of an `only`, and the `&` of `!` of all ports in its scope.
    pub(crate) fn as_only(&self) -> Option<(&[Self], &Self)> {
        let (silence, listed) = self.0.operands.split_last()?;
        matches!(self.0.detail, Detail::Only).then_some((listed, silence))
    }

    /// The formulas that it is built from. Unlike the operands, these are never written out.
    pub(crate) fn constituents(&self) -> &[Self] {
        &self.0.operands
    }

    /// Whether it is built from ports and constants with `!`, `&`, `|` and `and` alone.
    pub fn is_interaction(&self) -> bool {
        self.0.is_interaction
    }

    /// The number of levels; 1 for a port or a constant.
    pub fn depth(&self) -> u32 {
        self.0.depth
    }

    /// The number of nodes when written out as a tree, or `u64::MAX` if that is more.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// The ports that it mentions, in order.
    pub fn ports(&self) -> Vec<Port> {
        ports_of(&subformulas(&[self]))
    }

    /// Puts an interaction formula in the place of each port.
    #[must_use]
    pub fn substitute(&self, replacement: impl Fn(Port) -> Self) -> Self {
        let Ok(formula) = self.rebuild::<Infallible>(|old, operands| {
            Ok(match old.op() {
                Op::Port(port) => replacement(port),
                _ => old.with_operands(operands),
            })
        });
        formula
    }

    /// The same formula in the paper's operators alone.
    pub(crate) fn unrolled(&self, meter: &Meter) -> Work<Self> {
        self.rebuild(|old, operands| match old.as_aggregate() {
            None => Ok(old.with_operands(operands)),
            Some(aggregate) => aggregate.unrolled(operands, meter, &mut |is_or, operands| {
                meter.spend(16)?;
                meter.reserve(256 + 2 * size_of_val(&operands[..]))?;
                Ok(if is_or { Self::or } else { Self::and }(operands))
            }),
        })
    }

    /// The interaction formula that has the same value on configurations of one interaction. Such a
    /// configuration has one cover, so `+` is a conjunction there.
    pub(crate) fn on_one_interaction(&self, meter: &Meter) -> Work<Self> {
        self.unrolled(meter)?.rebuild(|old, operands| {
            Ok(match old.op() {
                Op::Not => Self::new(Op::Complement, operands),
                Op::Or => Self::any(operands),
                Op::Closure | Op::Coalesce => Self::and(operands),
                _ => old.with_operands(operands),
            })
        })
    }

    pub(crate) fn with_operands(&self, operands: Vec<Self>) -> Self {
        match &self.0.detail {
            _ if operands == self.operands() => self.clone(),
            Detail::Only => Self::and(operands),
            detail => Self::shared(self.op(), detail.clone(), operands),
        }
    }

    fn rebuild<E>(&self, build: impl Fn(&Self, Vec<Self>) -> Result<Self, E>) -> Result<Self, E> {
        let mut done: FxHashMap<&Self, Self> = FxHashMap::default();
        for next in subformulas(&[self]) {
            let is_kept = |it: &Self| done[it] == *it;
            let rebuilt = if next.as_only().is_some() && next.constituents().iter().all(is_kept) {
                next.clone()
            } else {
                let operands = next.operands().iter().map(|operand| done[operand].clone());
                build(next, operands.collect())?
            };
            done.insert(next, rebuilt);
        }
        Ok(done[self].clone())
    }
}

fn literals_of(listed: &[Formula], silence: &Formula) -> Vec<Formula> {
    let all = match silence.op() {
        Op::And => silence.operands(),
        _ => std::slice::from_ref(silence),
    };
    let mut listed = listed.iter().peekable();
    let literal = |off: &Formula| {
        let on = listed.next_if(|&port| off.operands()[0] == *port);
        on.unwrap_or(off).clone()
    };
    all.iter().map(literal).collect()
}

/// The ports that an `only` speaks of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scope(Formula);

impl Scope {
    /// The scope of these ports, which must be in order.
    pub fn new(ports: impl IntoIterator<Item = Port>) -> Self {
        let off = |port| Formula::complement(Formula::port(port));
        Self(Formula::and(ports.into_iter().map(off).collect()))
    }
}

/// Each distinct subformula once, after its constituents.
pub(crate) fn subformulas<'a>(roots: &[&'a Formula]) -> Vec<&'a Formula> {
    let mut seen = FxHashSet::default();
    let mut order = Vec::new();
    let mut stack: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
    while let Some((formula, operands_done)) = stack.pop() {
        if operands_done {
            order.push(formula);
        } else if seen.insert(formula) {
            stack.push((formula, true));
            stack.extend(
                formula
                    .constituents()
                    .iter()
                    .rev()
                    .map(|next| (next, false)),
            );
        }
    }
    order
}

/// The ports among distinct formulas, in order.
pub(crate) fn ports_of(formulas: &[&Formula]) -> Vec<Port> {
    let port = |formula: &&Formula| match formula.op() {
        Op::Port(port) => Some(port),
        _ => None,
    };
    let mut ports: Vec<_> = formulas.iter().filter_map(port).collect();
    ports.sort_unstable();
    ports
}

impl Drop for Node {
    fn drop(&mut self) {
        let dead = |entry: &Entry| entry.hash == self.hash && entry.node.strong_count() == 0;
        if let Ok(entry) = shard(self.hash).find_entry(self.hash, dead) {
            entry.remove();
        }
        // Operands are freed in a loop, since a chain of definitions can be deeper than the stack.
        let mut orphans = std::mem::take(&mut self.operands).into_vec();
        while let Some(operand) = orphans.pop() {
            if let Some(mut node) = Arc::into_inner(operand.0) {
                orphans.extend(std::mem::take(&mut node.operands));
            }
        }
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Formula {}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.op() {
            Op::Port(Port(index)) => write!(f, "p{index}"),
            op if self.operands().is_empty() => write!(f, "{op:?}"),
            op if self.size() > 200 => write!(f, "{op:?}[…]"),
            op => write!(f, "{op:?}{:?}", self.operands()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_built_alike_are_equal() {
        let build = |last| Formula::or(vec![Formula::port(Port(0)), Formula::port(Port(last))]);
        assert_eq!(build(1), build(1));
        assert_ne!(build(1), build(2));
    }

    #[test]
    fn a_deep_formula_is_freed_without_recursion() {
        let leaf = Formula::port(Port(u32::MAX));
        let weak = Arc::downgrade(&leaf.0);
        let deep = (0..200_000).fold(leaf, |inner, _| Formula::or(vec![inner.clone(), inner]));
        assert_eq!((deep.depth(), deep.size()), (200_001, u64::MAX));
        assert_eq!(deep.ports(), [Port(u32::MAX)]);
        drop(deep);
        assert_eq!(weak.strong_count(), 0);
    }
}
