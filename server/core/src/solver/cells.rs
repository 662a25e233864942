//! Cells: the classes of points that no set in a proposition tells apart. The proposition depends only on
//! which cells a configuration touches.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::meter::Work;
use crate::sets::{Set, Sets};

pub(super) struct Cells {
    pub(super) sets: Vec<Set>,
    /// The cells that make up each mentioned set, in order.
    pub(super) inside: FxHashMap<Set, Vec<u32>>,
}

impl Cells {
    pub(super) fn new<'m>(sets: &mut impl Sets<'m>, whole: Set, mentioned: Vec<Set>) -> Work<Self> {
        let mut sides = Vec::new();
        for &set in &mentioned {
            sides.push([sets.and(whole, set)?, sets.minus(whole, set)?]);
        }
        let cells = partition(sets, whole, &sides)?;
        let index_of: FxHashMap<_, _> = cells.iter().copied().zip(0u32..).collect();
        let mut inside = FxHashMap::default();
        for (set, [within, without]) in mentioned.into_iter().zip(sides) {
            let all = 0..cells.len() as u32;
            let members = match (index_of.get(&within), index_of.get(&without)) {
                (Some(&only), _) => vec![only],
                (_, Some(&missing)) => all.filter(|&index| index != missing).collect(),
                _ => {
                    let mut members = Vec::new();
                    for (index, &cell) in all.zip(&cells) {
                        if sets.meets(cell, within)? {
                            members.push(index);
                        }
                    }
                    members
                }
            };
            sets.meter().spend(1 + members.len() / 8)?;
            sets.meter().reserve(size_of_val(&members[..]))?;
            inside.insert(set, members);
        }
        Ok(Self {
            sets: cells,
            inside,
        })
    }
}

/// Splits `whole` until each of the `sides` is a union of cells.
fn partition<'m>(sets: &mut impl Sets<'m>, whole: Set, sides: &[[Set; 2]]) -> Work<Vec<Set>> {
    let mut cells = Vec::from_iter((whole != Set::EMPTY).then_some(whole));
    let mut unions: FxHashSet<Set> = [whole].into_iter().collect();
    for &[within, without] in sides {
        if unions.contains(&within) || unions.contains(&without) {
            continue;
        }
        // If the sets overlap freely, each one doubles the cells, so this gives up before there are too many.
        sets.meter().foresee(cells.len() * cells.len())?;
        // New cells go last and are tried first: disjoint sets all split the same remainder.
        for index in (0..cells.len()).rev() {
            let cell = cells[index];
            if sets.meets(cell, within)? && sets.meets(cell, without)? {
                let halves = [sets.and(cell, within)?, sets.and(cell, without)?];
                cells.remove(index);
                cells.extend(halves);
                unions.extend(halves);
                if halves[0] == within || halves[1] == without {
                    break;
                }
            }
        }
        unions.extend([within, without]);
    }
    Ok(cells)
}
