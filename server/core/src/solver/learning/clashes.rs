//! Clauses against a demand and a ban that plainly clash, as `~(p & q)` does with `not ~(p | r)`.
//!
//! The search for points would find each clash too, but one solution at a time.

use rustc_hash::FxHashMap;

use super::encoding::{Condition, Encoding, WHOLE};
use super::sat::Lit;
use crate::meter::Work;
use crate::sets::{Circuits, Gate, Set};

#[derive(Default)]
pub(super) struct Clashes {
    /// For each set, a literal that says whether the configuration has an unlisted point in it.
    occurs: FxHashMap<Set, Lit>,
    nodes_done: usize,
}

impl Clashes {
    /// Adds the clauses for the nodes that are new since the last call.
    pub(super) fn add_clauses(&mut self, encoding: &mut Encoding, circuits: &Circuits) -> Work<()> {
        while let Some(node) = encoding.nodes.get(self.nodes_done) {
            // A demanded point lies in each operand of its intersection, and so do all points that
            // a ban leaves.
            let (premise, inside, is_ban) = match node.condition {
                Condition::Demand(set, Some(other)) => (other, set, false),
                Condition::Ban(set, true) if node.part == WHOLE => (node.literal, !set, true),
                _ => (encoding.sat.constant(false), Set::FULL, false),
            };
            let operands = match circuits.gate(inside) {
                Gate::And(operands) if !inside.is_complemented() => &operands[..],
                _ => &[],
            };
            for &wider in operands
                .iter()
                .chain((inside != Set::FULL).then_some(&inside))
            {
                let set = wider.complement_if(is_ban);
                let occurs = match self.occurs.get(&set) {
                    Some(&occurs) => occurs,
                    None => *self.occurs.entry(set).or_insert(encoding.sat.fresh()?),
                };
                encoding
                    .sat
                    .add([!premise, if is_ban { !occurs } else { occurs }])?;
            }
            self.nodes_done += 1;
        }
        Ok(())
    }
}
