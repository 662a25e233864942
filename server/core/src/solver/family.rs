//! A proposition as a family of sets of cells, in one diagram with a variable for each cell.

use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::prop::PropKind;
use super::{Prop, Solver};
use crate::meter::{Meter, Work};
use crate::sets::{Diagrams, Set, SetAlgebra, Sets, arrange};

/// A group of more cells says little about their order, and is costly to weigh.
const MAX_GROUP: usize = 128;

impl<'m, S: Sets<'m>> Solver<'m, S> {
    /// Cells whose union satisfies `inner` and not `outer`. Any one point from each of them does so too.
    pub(crate) fn family_escape(&mut self, inner: Prop, outer: Prop) -> Work<Option<Vec<Set>>> {
        if let Some(known) = self.family_escapes.get(&[inner, outer]) {
            return Ok(known.clone());
        }
        // The two families also answer the question with the sides exchanged, so both answers are kept.
        let read = |diagrams: &mut Diagrams, [a, b]: [Set; 2], cells: &[Set]| {
            let differences = [diagrams.minus(a, b)?, diagrams.minus(b, a)?];
            Ok(differences.map(|family| {
                let member = diagrams.sparse_member(family).into_iter();
                (family != Set::EMPTY).then(|| member.map(|var| cells[var as usize]).collect())
            }))
        };
        let [forward, backward] = self.with_families([inner, outer], self.universe, read)?;
        self.family_escapes.insert([outer, inner], backward);
        Ok(forward)
    }

    pub(crate) fn family_contains(&mut self, prop: Prop, set: Set) -> Work<bool> {
        self.with_families([prop], set, |diagrams, [family], _| {
            diagrams.contains(family, |_| true)
        })
    }

    /// Builds each proposition's family of non-empty subsets of `set`, and passes them on with each
    /// variable's cell.
    fn with_families<T, const N: usize>(
        &mut self,
        goals: [Prop; N],
        set: Set,
        read: impl FnOnce(&mut Diagrams, [Set; N], &[Set]) -> Work<T>,
    ) -> Work<T> {
        let props = self.props.below(&goals).into_iter();
        let shapes: Vec<_> = props.map(|c| (c, self.props.shape(c))).collect();
        let meter = self.meter;
        meter.spend(shapes.len())?;
        let mentioned = shapes.iter().filter_map(|(_, shape)| match shape {
            PropKind::Meets(set) => Some(*set),
            _ => None,
        });
        let cells = Cells::new(&mut self.sets, set, mentioned.collect())?;
        meter.scratch(|| {
            let order = cell_order(&shapes, &cells, meter)?;
            let mut diagrams = Diagrams::new(meter);
            let families = build(&mut diagrams, &shapes, &cells, &order, goals)?;
            let cells: Vec<_> = order.iter().map(|&i| cells.sets[i as usize]).collect();
            read(&mut diagrams, families, &cells)
        })
    }
}

/// An order that keeps the cells of each small proposition together, which keeps the diagram small. The cells
/// of a set are those inside it or those outside it, whichever are fewer.
fn cell_order(shapes: &[(Prop, PropKind)], cells: &Cells, meter: &Meter) -> Work<Vec<u32>> {
    let count = cells.sets.len();
    let mut groups: FxHashMap<Prop, Vec<u32>> = FxHashMap::default();
    for (prop, shape) in shapes {
        let mut group = Vec::new();
        if let PropKind::Meets(set) = shape {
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
        groups.insert(*prop, group);
    }
    let groups = groups.into_values().filter(|g| g.len() <= MAX_GROUP);
    arrange(count, groups.collect(), meter)
}

fn build<const N: usize>(
    diagrams: &mut Diagrams,
    shapes: &[(Prop, PropKind)],
    cells: &Cells,
    order: &[u32],
    goals: [Prop; N],
) -> Work<[Set; N]> {
    let mut variables = vec![Set::EMPTY; order.len()];
    for (&cell, var) in order.iter().zip(0..) {
        variables[cell as usize] = diagrams.variable(var)?;
    }
    let non_empty = diagrams.or_all(variables.iter().copied())?;
    let mut families: FxHashMap<Prop, Set> = FxHashMap::default();
    for (prop, shape) in shapes {
        let operands = shape.operands().iter().map(|operand| families[operand]);
        let family = match shape {
            PropKind::Meets(set) => {
                diagrams.or_all(cells.inside[set].iter().map(|&i| variables[i as usize]))?
            }
            PropKind::And(_) => diagrams.and_all(operands.collect())?,
            PropKind::Aggregate(aggregate, _) => {
                let meter = diagrams.meter();
                aggregate.unrolled(operands.collect(), meter, &mut |is_or, sets| match is_or {
                    true => diagrams.or_all(sets),
                    false => diagrams.and_all(sets),
                })?
            }
            PropKind::Coalesce(_) | PropKind::Closure(_) => {
                let mut joined = matches!(shape, PropKind::Closure(_)).then_some(Set::FULL);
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
        families.extend([(*prop, family), (!*prop, !family)]);
    }
    let mut wanted = goals.map(|goal| families[&goal]);
    for family in &mut wanted {
        *family = diagrams.and(*family, non_empty)?;
    }
    Ok(wanted)
}
