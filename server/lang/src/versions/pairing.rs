//! Finds for each thing of one version its counterpart in the other.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// The place of an old thing and that of a new one.
pub type Pair = [usize; 2];

/// Pairs old and new things that have a key in common. Each thing has several keys, the most telling
/// first, and a key is tried on what the earlier ones have left. Things with equal keys pair up in order.
pub fn paired<K: Eq + Hash, const KEYS: usize>([old, new]: [&[[Option<K>; KEYS]]; 2]) -> Vec<Pair> {
    let (mut pairs, mut is_taken) = (vec![None; new.len()], vec![false; old.len()]);
    for round in 0..KEYS {
        let mut waiting = FxHashMap::<&K, VecDeque<usize>>::default();
        for (place, keys) in old.iter().enumerate() {
            if let Some(key) = keys[round].as_ref().filter(|_| !is_taken[place]) {
                waiting.entry(key).or_default().push_back(place);
            }
        }
        for (place, keys) in new.iter().enumerate() {
            if let Some(key) = keys[round].as_ref().filter(|_| pairs[place].is_none())
                && let Some(partner) = waiting.get_mut(key).and_then(VecDeque::pop_front)
            {
                (pairs[place], is_taken[partner]) = (Some([partner, place]), true);
            }
        }
    }
    pairs.into_iter().flatten().collect()
}
