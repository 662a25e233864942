//! Reduced ordered binary decision diagrams with complement edges, in an arena.
//!
//! Nothing is collected: an arena serves one attempt at one question and is then dropped.

use super::{Set, SetAlgebra, Sets};
use crate::meter::{Meter, Work};

const TERMINAL: u32 = u32::MAX;
const FIRST_CAPACITY: usize = 256;
const MAX_CACHE: usize = 1 << 20;

/// `high` is never complemented, which makes handles unique.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Node {
    var: u32,
    low: Set,
    high: Set,
}

/// The operation, then its two arguments. No operation is 0, so a zeroed entry matches nothing.
type Key = [u32; 3];

#[derive(Clone, Copy)]
enum Operation {
    And = 1,
    Meets,
    Upward,
    Cofactor,
    Join,
    Downward,
}

pub(crate) struct Diagrams<'m> {
    meter: &'m Meter<'m>,
    nodes: Vec<Node>,
    /// This table finds a node by open addressing. It is at most half full, and 0 marks a free slot.
    unique: Vec<u32>,
    /// The cache is lossy: a result overwrites whatever shares its slot.
    cache: Vec<[u32; 4]>,
    stored: usize,
}

fn slot([a, b, c]: Key, len: usize) -> usize {
    let mixed = (u64::from(b) << 32 | u64::from(c)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        ^ u64::from(a).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    ((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32) as usize & (len - 1)
}

impl Node {
    fn key(self) -> Key {
        [self.var, self.low.0, self.high.0]
    }
}

impl<'m> Diagrams<'m> {
    pub(crate) fn new(meter: &'m Meter<'m>) -> Self {
        let mut nodes = Vec::with_capacity(FIRST_CAPACITY);
        nodes.push(Node {
            var: TERMINAL,
            low: Set::FULL,
            high: Set::FULL,
        });
        Self {
            meter,
            nodes,
            unique: vec![0; 2 * FIRST_CAPACITY],
            cache: vec![[0; 4]; FIRST_CAPACITY],
            stored: 0,
        }
    }

    /// The first variable that the set depends on.
    pub(crate) fn top(&self, set: Set) -> Option<u32> {
        Some(self.var(set)).filter(|&var| var != TERMINAL)
    }

    fn var(&self, set: Set) -> u32 {
        self.nodes[set.index()].var
    }

    /// The set with `var` false and with it true. It depends on no earlier variable.
    pub(crate) fn split(&self, set: Set, var: u32) -> (Set, Set) {
        let node = self.nodes[set.index()];
        if node.var != var {
            return (set, set);
        }
        let flip = set.is_complemented();
        (node.low.complement_if(flip), node.high.complement_if(flip))
    }

    pub(crate) fn variable(&mut self, var: u32) -> Work<Set> {
        self.node(var, Set::EMPTY, Set::FULL)
    }

    /// The set that is `low` where `var` is false and else `high`. Both depend only on later variables.
    pub(crate) fn node(&mut self, var: u32, low: Set, high: Set) -> Work<Set> {
        if low == high {
            return Ok(low);
        }
        if 2 * self.nodes.len() >= self.unique.len() {
            self.grow()?;
        }
        let flip = high.is_complemented();
        let node = Node {
            var,
            low: low.complement_if(flip),
            high: high.complement_if(flip),
        };
        let mut at = slot(node.key(), self.unique.len());
        while self.unique[at] != 0 && self.nodes[self.unique[at] as usize] != node {
            at = (at + 1) & (self.unique.len() - 1);
        }
        if self.unique[at] == 0 {
            self.unique[at] = self.nodes.len() as u32;
            self.nodes.push(node);
        }
        Ok(Set::at(self.unique[at] as usize).complement_if(flip))
    }

    #[cold]
    fn grow(&mut self) -> Work<()> {
        let more = self.nodes.len();
        self.meter.reserve(more * (size_of::<Node>() + 8))?;
        let mut unique = vec![0; 2 * self.unique.len()];
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            // A large table takes longer to rebuild than a cancellation may wait.
            self.meter.spend(usize::from(index % 4 == 0))?;
            let mut at = slot(node.key(), unique.len());
            while unique[at] != 0 {
                at = (at + 1) & (unique.len() - 1);
            }
            unique[at] = index as u32;
        }
        self.unique = unique;
        self.nodes.reserve_exact(more);
        Ok(())
    }

    #[inline]
    fn cached(
        &mut self,
        operation: Operation,
        (a, b): (u32, u32),
        compute: impl FnOnce(&mut Self) -> Work<Set>,
    ) -> Work<Set> {
        let meter = self.meter;
        meter.spend(1)?;
        let key = [operation as u32, a, b];
        let entry = self.cache[slot(key, self.cache.len())];
        if entry[..3] == key {
            return Ok(Set(entry[3]));
        }
        let result = meter.descend(|| compute(self))?;
        self.stored += 1;
        if self.stored > self.cache.len() && self.cache.len() < MAX_CACHE {
            self.grow_cache()?;
        }
        let at = slot(key, self.cache.len());
        self.cache[at] = [key[0], a, b, result.0];
        Ok(result)
    }

    #[cold]
    fn grow_cache(&mut self) -> Work<()> {
        self.meter.reserve(size_of_val(&self.cache[..]))?;
        // A slot is the hash's low bits, so each entry is still found in one of the two halves.
        self.cache.extend_from_within(..);
        self.stored = 0;
        Ok(())
    }

    /// Every assignment that makes at least the variables of some member true.
    pub(crate) fn upward(&mut self, set: Set) -> Work<Set> {
        let Some(var) = self.top(set) else {
            return Ok(set);
        };
        self.cached(Operation::Upward, (set.0, 0), |this| {
            let (low, high) = this.split(set, var);
            let (low, high) = (this.upward(low)?, this.upward(high)?);
            let either = this.or(low, high)?;
            this.node(var, low, either)
        })
    }

    /// Every assignment that makes at most the variables of some member true.
    pub(crate) fn downward(&mut self, set: Set) -> Work<Set> {
        let Some(var) = self.top(set) else {
            return Ok(set);
        };
        self.cached(Operation::Downward, (set.0, 0), |this| {
            let (low, high) = this.split(set, var);
            let (low, high) = (this.downward(low)?, this.downward(high)?);
            let either = this.or(low, high)?;
            this.node(var, either, high)
        })
    }

    /// The set with `fixed` given a value, on which it then no longer depends.
    pub(crate) fn cofactor(&mut self, set: Set, fixed: u32, value: bool) -> Work<Set> {
        let var = self.var(set);
        if var >= fixed {
            let (low, high) = self.split(set, fixed);
            return Ok(if value { high } else { low });
        }
        let key = (set.0, fixed << 1 | u32::from(value));
        self.cached(Operation::Cofactor, key, |this| {
            let (low, high) = this.split(set, var);
            let low = this.cofactor(low, fixed, value)?;
            let high = this.cofactor(high, fixed, value)?;
            this.node(var, low, high)
        })
    }

    /// Every union of a member of `a` and a member of `b`, where a member is the set of its true variables.
    pub(crate) fn join(&mut self, a: Set, b: Set) -> Work<Set> {
        let (a, b) = (a.min(b), a.max(b));
        if a == Set::EMPTY || b == Set::EMPTY {
            return Ok(Set::EMPTY);
        }
        if a == Set::FULL {
            return self.upward(b);
        }
        self.cached(Operation::Join, (a.0, b.0), |this| {
            let var = this.var(a).min(this.var(b));
            let ((a0, a1), (b0, b1)) = (this.split(a, var), this.split(b, var));
            let low = this.join(a0, b0)?;
            let b_either = this.or(b0, b1)?;
            let (from_a, from_b) = (this.join(a1, b_either)?, this.join(a0, b1)?);
            let high = this.or(from_a, from_b)?;
            this.node(var, low, high)
        })
    }

    pub(crate) fn contains(&self, mut set: Set, value: impl Fn(u32) -> bool) -> Work<bool> {
        while let Some(var) = self.top(set) {
            self.meter.spend(1)?;
            let (low, high) = self.split(set, var);
            set = if value(var) { high } else { low };
        }
        Ok(set == Set::FULL)
    }

    /// The true variables of a member that has no other member below it. The set is not empty.
    pub(crate) fn sparse_member(&self, mut set: Set) -> Vec<u32> {
        let mut member = Vec::new();
        while let Some(var) = self.top(set) {
            let (low, high) = self.split(set, var);
            set = low;
            if low == Set::EMPTY {
                member.push(var);
                set = high;
            }
        }
        member
    }
}

impl<'m> SetAlgebra<'m> for Diagrams<'m> {
    fn meter(&self) -> &'m Meter<'m> {
        self.meter
    }

    fn and(&mut self, a: Set, b: Set) -> Work<Set> {
        if let Some(result) = a.plain_and(b) {
            return Ok(result);
        }
        self.cached(Operation::And, (a.0.min(b.0), a.0.max(b.0)), |this| {
            let var = this.var(a).min(this.var(b));
            let ((a0, a1), (b0, b1)) = (this.split(a, var), this.split(b, var));
            let (low, high) = (this.and(a0, b0)?, this.and(a1, b1)?);
            this.node(var, low, high)
        })
    }

    /// Literals are joined from the bottom up, in linear time. The rest is halved, so that most
    /// operands are small.
    fn and_all(&mut self, mut sets: Vec<Set>) -> Work<Set> {
        self.meter.spend(sets.len())?;
        sets.sort_unstable_by_key(|&set| (std::cmp::Reverse(self.var(set)), set));
        sets.dedup();
        let mut literals = Set::FULL;
        let mut rest = Vec::new();
        for set in sets {
            let node = self.nodes[set.index()];
            if node.low.index() == 0 && node.high.index() == 0 {
                literals = self.and(set, literals)?;
            } else {
                rest.push(set);
            }
        }
        while rest.len() > 1 {
            let pairs = rest.chunks(2);
            rest = pairs
                .map(|pair| self.and(pair[0], pair[pair.len() - 1]))
                .collect::<Work<_>>()?;
        }
        self.and(literals, rest.pop().unwrap_or(Set::FULL))
    }
}

impl<'m> Sets<'m> for Diagrams<'m> {
    fn meets(&mut self, a: Set, b: Set) -> Work<bool> {
        if let Some(result) = a.plain_and(b) {
            self.meter.spend(1)?;
            return Ok(result != Set::EMPTY);
        }
        let key = (a.0.min(b.0), a.0.max(b.0));
        let answer = self.cached(Operation::Meets, key, |this| {
            let var = this.var(a).min(this.var(b));
            let ((a0, a1), (b0, b1)) = (this.split(a, var), this.split(b, var));
            let meets = this.meets(a0, b0)? || this.meets(a1, b1)?;
            Ok(Set::EMPTY.complement_if(meets))
        })?;
        Ok(answer == Set::FULL)
    }
}
