//! Orders a diagram's variables so that those which occur together stand together.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::meter::{Meter, Work};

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
