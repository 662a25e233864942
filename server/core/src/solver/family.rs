//! A claim as a family of sets of cells, in one diagram with a variable for each cell.
//!
//! Cells are the classes of points that no set in the claim tells apart, so a claim depends only
//! on which cells a configuration touches.

use rustc_hash::FxHashMap;

use super::claim::Shape;
use super::{Claim, Solver};
use crate::meter::{Meter, Work};
use crate::sets::{Diagrams, Set, Sets, arrange};

/// A group of more cells says little about their order, and is costly to weigh.
const MAX_GROUP: usize = 128;

struct Cells {
    sets: Vec<Set>,
    /// The cells that make up each set that the claims mention.
    inside: FxHashMap<Set, Vec<u32>>,
}

impl<'m, S: Sets<'m>> Solver<'m, S> {
    /// Cells that together, and so also by one point each, satisfy `inner` and not `outer`.
    pub(crate) fn family_escape(&mut self, inner: Claim, outer: Claim) -> Work<Option<Vec<Set>>> {
        let goal = self.conjunction(vec![inner, !outer])?;
        self.with_family(goal, self.universe, |diagrams, family, cells| {
            let member = diagrams.sparse_member(family).into_iter();
            Ok((family != Set::EMPTY).then(|| member.map(|var| cells[var as usize]).collect()))
        })
    }

    pub(crate) fn family_contains(&mut self, claim: Claim, set: Set) -> Work<bool> {
        self.with_family(claim, set, |diagrams, family, _| {
            diagrams.contains(family, |_| true)
        })
    }

    /// Passes on the family of the claim's non-empty subsets of `set`, and each variable's cell.
    fn with_family<T>(
        &mut self,
        goal: Claim,
        set: Set,
        read: impl FnOnce(&Diagrams, Set, &[Set]) -> Work<T>,
    ) -> Work<T> {
        let claims = self.claims.below(&[goal]).into_iter();
        let shapes: Vec<_> = claims.map(|c| (c, self.claims.shape(c))).collect();
        let cells = self.cells(&shapes, set)?;
        let meter = self.meter;
        meter.scratch(|| {
            let order = cell_order(&shapes, &cells, meter)?;
            let mut diagrams = Diagrams::new(meter);
            let family = build(&mut diagrams, &shapes, &cells, &order, goal)?;
            let cells: Vec<_> = order.iter().map(|&i| cells.sets[i as usize]).collect();
            read(&diagrams, family, &cells)
        })
    }

    fn cells(&mut self, shapes: &[(Claim, Shape)], whole: Set) -> Work<Cells> {
        let mut sets = Vec::from_iter((whole != Set::EMPTY).then_some(whole));
        let mentioned = shapes.iter().filter_map(|(_, shape)| match shape {
            Shape::Meets(set) => Some(*set),
            _ => None,
        });
        for set in mentioned.clone() {
            for index in 0..sets.len() {
                let cell = sets[index];
                if self.sets.meets(cell, set)? && self.sets.meets(cell, !set)? {
                    sets[index] = self.sets.and(cell, set)?;
                    sets.push(self.sets.minus(cell, set)?);
                }
            }
        }
        let mut inside = FxHashMap::default();
        for set in mentioned {
            let mut members = Vec::new();
            for (&cell, index) in sets.iter().zip(0..) {
                if self.sets.meets(cell, set)? {
                    members.push(index);
                }
            }
            self.meter.reserve(size_of_val(&members[..]))?;
            inside.insert(set, members);
        }
        Ok(Cells { sets, inside })
    }
}

/// Keeps cells together that small claims speak of. A set speaks of the cells inside it or of
/// those outside it, whichever are fewer.
fn cell_order(shapes: &[(Claim, Shape)], cells: &Cells, meter: &Meter) -> Work<Vec<u32>> {
    let count = cells.sets.len();
    let mut groups: FxHashMap<Claim, Vec<u32>> = FxHashMap::default();
    for (claim, shape) in shapes {
        let mut group = Vec::new();
        if let Shape::Meets(set) = shape {
            meter.spend(count)?;
            let inside = &cells.inside[set];
            let few = 2 * inside.len() <= count;
            group.extend((0..count as u32).filter(|i| inside.binary_search(i).is_ok() == few));
        }
        for operand in shape.operands() {
            let more = &groups[&operand.positive()];
            meter.spend(1 + more.len())?;
            group.extend(more);
        }
        group.sort_unstable();
        group.dedup();
        group.truncate(MAX_GROUP + 1);
        group.shrink_to_fit();
        meter.reserve(size_of_val(&group[..]))?;
        groups.insert(*claim, group);
    }
    let groups = groups.into_values().filter(|g| g.len() <= MAX_GROUP);
    arrange(count, groups.collect(), meter)
}

fn build(
    diagrams: &mut Diagrams,
    shapes: &[(Claim, Shape)],
    cells: &Cells,
    order: &[u32],
    goal: Claim,
) -> Work<Set> {
    let mut variables = vec![Set::EMPTY; order.len()];
    for (&cell, var) in order.iter().zip(0..) {
        variables[cell as usize] = diagrams.variable(var)?;
    }
    let non_empty = diagrams.or_all(variables.iter().copied())?;
    let mut families: FxHashMap<Claim, Set> = FxHashMap::default();
    for (claim, shape) in shapes {
        let operands = shape.operands().iter().map(|operand| families[operand]);
        let family = match shape {
            Shape::Meets(set) => {
                diagrams.or_all(cells.inside[set].iter().map(|&i| variables[i as usize]))?
            }
            Shape::And(_) => diagrams.and_all(operands.collect())?,
            Shape::Coalesce(_) | Shape::Closure(_) => {
                let mut joined = matches!(shape, Shape::Closure(_)).then_some(Set::FULL);
                for operand in operands {
                    let operand = diagrams.and(operand, non_empty)?;
                    joined = Some(match joined {
                        Some(joined) => diagrams.join(joined, operand)?,
                        None => operand,
                    });
                }
                joined.unwrap_or(Set::EMPTY)
            }
        };
        families.extend([(*claim, family), (!*claim, !family)]);
    }
    diagrams.and(families[&goal], non_empty)
}
