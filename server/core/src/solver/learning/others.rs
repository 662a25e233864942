//! Finds a point that is not listed for a demand, or the bans that leave it none.

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::{Encoding, Meaning, Source, WHOLE};
use super::sat::{Lit, Sat};
use crate::meter::Work;
use crate::sets::{Circuits, Gate, Point, Set};

type Circuit<'a, 'b, 'm> = &'a mut Source<'b, 'm, Circuits<'m>>;

/// Clauses about one point.
pub(super) struct Others<'m> {
    sat: Sat<'m>,
    listed: FxHashSet<Point>,
    inputs: FxHashMap<u32, Lit>,
    /// Literals that imply that the point is in a set, that it is in a part, and that a node holds for it.
    in_set: FxHashMap<Set, Lit>,
    in_part: Vec<Lit>,
    obeys: FxHashMap<usize, Lit>,
}

/// A point, and for each part whether it is in it.
pub(super) type Placed = (Point, Vec<bool>);

impl<'m> Others<'m> {
    pub(super) fn new(source: Circuit<'_, '_, 'm>, listed: &[Point]) -> Work<Self> {
        let mut sat = Sat::new(source.solver.meter);
        let inputs = source.solver.sets.inputs().map(|it| Ok((it, sat.fresh()?)));
        Ok(Self {
            inputs: inputs.collect::<Work<_>>()?,
            listed: listed.iter().cloned().collect(),
            in_set: FxHashMap::default(),
            in_part: vec![sat.constant(true)],
            obeys: FxHashMap::default(),
            sat,
        })
    }

    /// A point that obeys some demands and all `limits`, or else those of the limits that forbid one.
    pub(super) fn find(
        &mut self,
        source: Circuit<'_, '_, 'm>,
        encoding: &Encoding,
        demands: &[usize],
        limits: &[usize],
    ) -> Work<Result<Placed, Vec<usize>>> {
        for part in &encoding.parts[self.in_part.len()..] {
            let inside = match part.has_others {
                true => self.sat.fresh()?,
                false => self.sat.constant(false),
            };
            self.sat.add([!inside, self.in_part[part.parent]])?;
            self.in_part.push(inside);
        }
        let nodes = demands.iter().chain(limits);
        let assumptions = nodes.map(|&node| self.obeys(source, encoding, node));
        let assumptions: Vec<_> = assumptions.collect::<Work<_>>()?;
        while self.sat.solve(&assumptions)? {
            let inputs = || {
                source
                    .solver
                    .sets
                    .inputs()
                    .map(|input| (input, self.inputs[&input]))
            };
            let point: Point = inputs()
                .filter(|it| self.sat.is_true(it.1))
                .map(|it| it.0)
                .collect();
            if !self.listed.contains(&point) {
                let parts = self.in_part.iter().map(|&it| self.sat.is_true(it));
                return Ok(Ok((point, parts.collect())));
            }
            let another: Vec<_> = inputs()
                .map(|(_, it)| if self.sat.is_true(it) { !it } else { it })
                .collect();
            self.sat.add(another)?;
        }
        let limits = limits.iter().zip(&assumptions[demands.len()..]);
        Ok(Err(limits
            .filter(|it| self.sat.is_to_blame(*it.1))
            .map(|it| *it.0)
            .collect()))
    }

    fn obeys(
        &mut self,
        source: Circuit<'_, '_, 'm>,
        encoding: &Encoding,
        node: usize,
    ) -> Work<Lit> {
        source.solver.meter.spend(1)?;
        if let Some(&literal) = self.obeys.get(&node) {
            return Ok(literal);
        }
        let (literal, part) = (self.sat.fresh()?, encoding.nodes[node].part);
        let inside = self.in_part[part];
        let unless = &[!literal, !inside][..if part == WHOLE { 1 } else { 2 }];
        match &encoding.nodes[node].meaning {
            Meaning::Demand(set, _) => {
                self.sat.add([!literal, inside])?;
                self.require(source, &[!literal], *set)?;
            }
            Meaning::Ban(set, _) => self.require(source, unless, !*set)?,
            Meaning::Cover(shares) => {
                let takers = shares.iter().map(|&share| self.in_part[share]);
                self.sat.add(takers.chain(unless.iter().copied()))?;
            }
            Meaning::All(_) | Meaning::Any(_) | Meaning::Enough(_) | Meaning::Denial(..) => {}
        }
        self.obeys.insert(node, literal);
        Ok(literal)
    }

    /// The point is in the set, unless one of some literals is true. A conjunction of disjunctions
    /// becomes just its clauses, since a variable for each would lengthen all that is learned.
    fn require(&mut self, source: Circuit<'_, '_, 'm>, unless: &[Lit], set: Set) -> Work<()> {
        let (mut pending, mut seen) = (vec![set], FxHashSet::default());
        while let Some(set) = pending.pop() {
            let is_open = source.extent(set)?.others.is_none() && !source.solver.sets.is_tree(set);
            let ways = match source.solver.sets.gate(set).clone() {
                _ if !seen.insert(set) => continue,
                Gate::And(operands) if is_open && !set.is_complemented() => {
                    pending.extend(operands.iter().rev());
                    continue;
                }
                Gate::And(operands) if is_open => operands.iter().map(|&it| !it).collect(),
                _ => vec![set],
            };
            let ways = ways.into_iter().map(|way| self.in_set(source, way));
            let ways: Vec<_> = ways.collect::<Work<_>>()?;
            self.sat
                .add(ways.into_iter().chain(unless.iter().copied()))?;
        }
        Ok(())
    }

    fn in_set(&mut self, source: Circuit<'_, '_, 'm>, set: Set) -> Work<Lit> {
        if let Some(&literal) = self.in_set.get(&set) {
            return Ok(literal);
        }
        let (meter, is_complemented) = (source.solver.meter, set.is_complemented());
        let literal = match (
            source.extent(set)?.others,
            source.solver.sets.gate(set).clone(),
        ) {
            (Some(value), _) => self.sat.constant(value),
            (None, Gate::Input(input)) if is_complemented => !self.inputs[&input],
            (None, Gate::Input(input)) => self.inputs[&input],
            (None, Gate::And(operands)) => meter.descend(|| {
                let each = operands
                    .iter()
                    .map(|it| self.in_set(source, it.complement_if(is_complemented)));
                let literals: Vec<_> = each.collect::<Work<_>>()?;
                if is_complemented {
                    self.sat.any(&literals)
                } else {
                    self.sat.all(&literals)
                }
            })?,
        };
        self.in_set.insert(set, literal);
        Ok(literal)
    }
}
