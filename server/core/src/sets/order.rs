//! Orders a diagram's variables so that those which occur together stand together.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::formula::{ports_of, subformulas};
use crate::meter::{Meter, Work};
use crate::{Formula, Op, Port};

/// Lists `0..count`, always going on with the variable most tightly tied to those before it.
///
/// A small group ties harder than a large one. Among equals the most recently touched variable
/// wins, which walks trees depth first and so keeps few ties open at once.
pub(crate) fn arrange(count: usize, mut groups: Vec<Vec<u32>>, meter: &Meter) -> Work<Vec<u32>> {
    groups.retain(|group| (2..count).contains(&group.len()));
    groups.sort_unstable();
    groups.dedup();
    let mut groups_of = vec![Vec::new(); count];
    for group in &groups {
        meter.spend(group.len())?;
        for &var in group {
            groups_of[var as usize].push(&group[..]);
        }
    }
    let mut pull = vec![0u64; count];
    let mut placed = vec![false; count];
    let mut order = Vec::with_capacity(count);
    let mut queue: BinaryHeap<_> = (0..count as u32).map(|v| (0, 0, Reverse(v))).collect();
    while let Some((_, _, Reverse(var))) = queue.pop() {
        if std::mem::replace(&mut placed[var as usize], true) {
            continue;
        }
        order.push(var);
        for group in &groups_of[var as usize] {
            meter.spend(group.len())?;
            let weight = (1u64 << 40) / (group.len() as u64).pow(3);
            for &other in group.iter().filter(|&&other| !placed[other as usize]) {
                pull[other as usize] += weight;
                queue.push((pull[other as usize], order.len(), Reverse(other)));
            }
        }
        if queue.len() > 8 * count {
            queue.retain(|&(at, _, Reverse(v))| !placed[v as usize] && at == pull[v as usize]);
        }
    }
    Ok(order)
}

/// The ports of the formulas, with those together that small subformulas use together.
///
/// Plain and negated uses count apart, because a link names few ports and negates all others.
pub(crate) fn port_order(formulas: &[&Formula], meter: &Meter) -> Work<Vec<Port>> {
    const SMALL: usize = 8;
    /// With so few ports, every order gives small diagrams.
    const FEW: usize = 6;
    /// Only a chain of definitions gets this deep.
    const DEEP: u32 = 256;
    type Uses = [Option<Vec<u32>>; 2];
    fn union<'a>(lists: impl Iterator<Item = &'a Option<Vec<u32>>>) -> Option<Vec<u32>> {
        let mut all = Vec::new();
        for list in lists {
            all.extend(list.as_ref()?);
            all.sort_unstable();
            all.dedup();
            if all.len() > SMALL {
                return None;
            }
        }
        Some(all)
    }

    let nodes = subformulas(formulas);
    meter.spend(nodes.len())?;
    let mut ports = ports_of(&nodes);
    if ports.len() <= FEW {
        return Ok(ports);
    }
    if formulas.iter().any(|formula| formula.depth() > DEEP) {
        ports = outermost_first(formulas);
    }
    let index_of: FxHashMap<Port, u32> = ports.iter().copied().zip(0..).collect();
    let mut uses: FxHashMap<&Formula, Uses> = FxHashMap::default();
    let mut groups = FxHashSet::default();
    for node in nodes {
        meter.spend(4 + node.constituents().len())?;
        let side = |side: usize| union(node.constituents().iter().map(|next| &uses[next][side]));
        let own = match node.op() {
            Op::Port(port) => [Some(vec![index_of[&port]]), Some(Vec::new())],
            Op::Complement => [side(1), side(0)],
            _ => [side(0), side(1)],
        };
        groups.extend(union(own.iter()));
        groups.extend(own.iter().flatten().filter(|list| list.len() > 1).cloned());
        uses.insert(node, own);
    }
    let order = arrange(ports.len(), groups.into_iter().collect(), meter)?;
    Ok(order.into_iter().map(|i| ports[i as usize]).collect())
}

/// A port joins a diagram from above in one step, but from below by copying all of it. So the ports
/// that a chain adds last must come first, or building it takes quadratic time.
fn outermost_first(formulas: &[&Formula]) -> Vec<Port> {
    let mut queue: VecDeque<_> = formulas.iter().copied().collect();
    let (mut seen, mut ports) = (FxHashSet::default(), Vec::new());
    while let Some(formula) = queue.pop_front() {
        if seen.insert(formula) {
            if let Op::Port(port) = formula.op() {
                ports.push(port);
            }
            queue.extend(formula.constituents());
        }
    }
    ports
}
