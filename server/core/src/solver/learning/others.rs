//! Finds a point that is not listed for a demand, or the bans that leave it none.

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::{CircuitSource, Condition, Encoding, WHOLE};
use super::sat::{Lit, Sat};
use crate::coverage::Mark;
use crate::meter::Work;
use crate::sets::{Circuits, Gate, Point, Set, SetAlgebra};

/// A point with so few ports is as short as a link, and is not shrunk any further.
const FEW_PORTS: usize = 2;

/// The tries at shrinking a point are limited, since each passes over all clauses and may drop only one port.
const SHRINKINGS: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Preference {
    AnyPoint,
    FewPorts,
}

/// Clauses about one point.
pub(super) struct Others<'m> {
    sat: Sat<'m>,
    listed: FxHashSet<Point>,
    /// The inputs of the point, in order, each with its variable.
    inputs: Vec<(u32, Lit)>,
    /// Literals that imply that the point is in a set, that it is in a part, and that a node holds for it.
    in_set: FxHashMap<Set, Lit>,
    in_part: Vec<Lit>,
    obeys: FxHashMap<usize, Lit>,
}

/// A point, and for each part whether it is in it.
pub(super) type Placed = (Point, Vec<bool>);

impl<'m> Others<'m> {
    pub(super) fn new(circuits: &Circuits<'m>, listed: &[Point]) -> Work<Self> {
        let mut sat = Sat::new(circuits.meter());
        let inputs = circuits.inputs().map(|it| Ok((it, sat.fresh()?)));
        let inputs: Vec<_> = inputs.collect::<Work<_>>()?;
        // A degree must have only one spelling, or a listed point could come back as another.
        let all = [[false, false], [true, false], [false, true], [true, true]];
        for values in all
            .iter()
            .filter(|it| !circuits.is_crisp() && !circuits.spellings().contains(it))
        {
            for port in inputs.chunks_exact(2) {
                sat.add([port[0].1 ^ values[0], port[1].1 ^ values[1]])?;
            }
        }
        Ok(Self {
            inputs,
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
        source: CircuitSource<'_, '_, 'm>,
        encoding: &Encoding,
        demands: &[usize],
        limits: &[usize],
        preference: Preference,
    ) -> Work<Result<Placed, Vec<usize>>> {
        for part in &encoding.parts[self.in_part.len()..] {
            let inside = match part.has_others {
                true => self.sat.fresh()?,
                false => self.sat.constant(false),
            };
            self.sat.add([!inside, self.in_part[part.parent]])?;
            if part.has_others {
                // Without its hull, only the bans of a share would keep a point out of it. Every share of a
                // `+` would then be blamed, and a learned clause would rule out just one of all their choices.
                Mark::ShareKeptInHull.note_if(part.hull != Set::FULL);
                self.require(source, &[!inside], part.hull)?;
            }
            self.in_part.push(inside);
        }
        let nodes = demands.iter().chain(limits);
        let assumptions = nodes.map(|&node| self.obeys(source, encoding, node));
        let assumptions: Vec<_> = assumptions.collect::<Work<_>>()?;
        if let Some(found) = self.unlisted(&assumptions)? {
            return Ok(Ok(match preference {
                Preference::AnyPoint => found,
                Preference::FewPorts => self.shrink(found, &assumptions)?,
            }));
        }
        let limits = limits.iter().zip(&assumptions[demands.len()..]);
        Ok(Err(limits
            .filter(|it| self.sat.is_to_blame(*it.1))
            .map(|it| *it.0)
            .collect()))
    }

    /// From now on, finds only points that are not made greater by exchanging these pairs of inputs.
    pub(super) fn order(&mut self, pairs: &[[u32; 2]]) -> Work<()> {
        // A crisp point has no second inputs.
        let literal = |input| {
            let place = self.inputs.binary_search_by_key(&input, |it| it.0).ok()?;
            Some(self.inputs[place].1)
        };
        let pairs = (pairs.iter()).filter_map(|&[a, b]| Some([literal(a)?, literal(b)?]));
        let pairs = Vec::from_iter(pairs);
        Mark::PointsOrdered.note_if(!pairs.is_empty());
        self.sat.order(self.sat.constant(true), &pairs)
    }

    fn unlisted(&mut self, assumptions: &[Lit]) -> Work<Option<Placed>> {
        while self.sat.solve(assumptions)? {
            let true_inputs = self.inputs.iter().filter(|it| self.sat.is_true(it.1));
            let point: Point = true_inputs.map(|it| it.0).collect();
            if !self.listed.contains(&point) {
                let parts = self.in_part.iter().map(|&it| self.sat.is_true(it));
                return Ok(Some((point, parts.collect())));
            }
            let another = self.inputs.iter().map(|it| it.1 ^ self.sat.is_true(it.1));
            self.sat.add(Vec::from_iter(another))?;
        }
        Ok(None)
    }

    /// Asks again for a point whose ports are some of this one's. The solver keeps a variable as it last
    /// was, so its first answer has ports that only earlier questions needed.
    fn shrink(&mut self, mut found: Placed, assumptions: &[Lit]) -> Work<Placed> {
        for _ in 0..SHRINKINGS {
            let (mut assumptions, mut active) = (assumptions.to_vec(), Vec::new());
            for port in self.inputs.chunk_by(|a, b| a.0 / 2 == b.0 / 2) {
                let silent = port.iter().map(|it| !it.1);
                match port.iter().any(|it| found.0.binary_search(&it.0).is_ok()) {
                    true => active.push(Vec::from_iter(silent)),
                    false => assumptions.extend(silent),
                }
            }
            if active.len() <= FEW_PORTS {
                break;
            }
            let silenced = active.iter().map(|silent| self.sat.all(silent));
            let silenced: Vec<_> = silenced.collect::<Work<_>>()?;
            assumptions.push(self.sat.any(&silenced)?);
            match self.unlisted(&assumptions)? {
                Some(smaller) => found = smaller,
                None => break,
            }
        }
        Ok(found)
    }

    fn obeys(
        &mut self,
        source: CircuitSource<'_, '_, 'm>,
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
        match &encoding.nodes[node].condition {
            Condition::Demand(set, _) => {
                self.sat.add([!literal, inside])?;
                self.require(source, &[!literal], *set)?;
            }
            Condition::Ban(set, _) => self.require(source, unless, !*set)?,
            Condition::Cover(shares) => {
                let takers = shares.iter().map(|&share| self.in_part[share]);
                self.sat.add(takers.chain(unless.iter().copied()))?;
            }
            Condition::All(_)
            | Condition::Any(_)
            | Condition::Enough(..)
            | Condition::Denial(..) => {}
        }
        self.obeys.insert(node, literal);
        Ok(literal)
    }

    /// The point is in the set, unless one of some literals is true. A conjunction of disjunctions
    /// becomes just its clauses, since a variable for each would lengthen all that is learned.
    fn require(&mut self, source: CircuitSource<'_, '_, 'm>, unless: &[Lit], set: Set) -> Work<()> {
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

    fn in_set(&mut self, source: CircuitSource<'_, '_, 'm>, set: Set) -> Work<Lit> {
        if let Some(&literal) = self.in_set.get(&set) {
            return Ok(literal);
        }
        let (meter, is_complemented) = (source.solver.meter, set.is_complemented());
        let literal = match (
            source.extent(set)?.others,
            source.solver.sets.gate(set).clone(),
        ) {
            (Some(value), _) => self.sat.constant(value),
            (None, Gate::Input(input)) => {
                self.inputs[self.inputs.partition_point(|it| it.0 < input)].1 ^ is_complemented
            }
            (None, Gate::And(operands)) => meter.descend(|| {
                let each = operands
                    .iter()
                    .map(|it| self.in_set(source, it.complement_if(is_complemented)));
                let literals: Vec<_> = each.collect::<Work<_>>()?;
                self.sat.join(is_complemented, &literals)
            })?,
        };
        self.in_set.insert(set, literal);
        Ok(literal)
    }
}
