//! From propositions to clauses.
//!
//! A proposition is made of a *part*: the whole set of points, or the share of one operand of a `+` or `~`.
//! A part has a literal for each listed point that it may have. What the clauses cannot say of other
//! points, or of a negated `+`, stays a [`Meaning`] that is checked on each solution.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sat::{Lit, Sat};
use super::space::{Extent, Space};
use crate::meter::{Meter, Work};
use crate::sets::{Set, SetAlgebra};
use crate::solver::prop::Shape;
use crate::solver::{Prop, Solver};

/// The part that is the whole set.
pub(super) const WHOLE: usize = 0;

pub(super) struct Part {
    pub(super) parent: usize,
    /// In order, each with the literal that says whether the part has it.
    pub(super) points: Vec<(u32, Lit)>,
    /// Whether it may have points that are not listed.
    pub(super) has_others: bool,
}

/// A statement about a part, which must be true if its literal is.
pub(super) struct Node {
    pub(super) literal: Lit,
    pub(super) part: usize,
    pub(super) meaning: Meaning,
}

pub(super) enum Meaning {
    All(Vec<usize>),
    Any(Vec<usize>),
    /// Enough of these are true, by a rule that the clauses state.
    Enough(Vec<usize>),
    /// Some point lies in the set. The literal says that one does that is not listed.
    Demand(Set, Option<Lit>),
    /// No point lies in the set; the flag says whether an unlisted one could.
    Ban(Set, bool),
    /// Every point is in one of these parts.
    Cover(Vec<usize>),
    /// The proposition is false. The nodes negate the terms of it that have been found so far.
    Denial(Prop, Vec<usize>),
}

pub(super) struct Encoding<'m> {
    pub(super) sat: Sat<'m>,
    pub(super) parts: Vec<Part>,
    pub(super) nodes: Vec<Node>,
    known: FxHashMap<(Prop, usize), usize>,
    meter: &'m Meter<'m>,
}

/// What an encoding reads.
pub(super) struct Source<'a, 'm, S> {
    pub(super) solver: &'a mut Solver<'m, S>,
    pub(super) space: &'a mut dyn Space<S>,
}

impl<S> Source<'_, '_, S> {
    pub(super) fn extent(&mut self, set: Set) -> Work<Extent> {
        self.space.extent(&self.solver.sets, set)
    }
}

impl<'m> Encoding<'m> {
    /// The whole set is exactly these points.
    pub(super) fn of_exactly(points: &[u32], meter: &'m Meter<'m>) -> Self {
        let sat = Sat::new(meter);
        let points = points.iter().map(|&it| (it, sat.constant(true))).collect();
        Self::new(sat, points, false, meter)
    }

    /// The whole set has any of so many listed points, and any others.
    pub(super) fn of_any(count: usize, meter: &'m Meter<'m>) -> Work<Self> {
        let mut sat = Sat::new(meter);
        let points = (0..count as u32).map(|it| Ok((it, sat.fresh()?)));
        let points = points.collect::<Work<_>>()?;
        Ok(Self::new(sat, points, true, meter))
    }

    fn new(sat: Sat<'m>, points: Vec<(u32, Lit)>, has_others: bool, meter: &'m Meter<'m>) -> Self {
        let whole = Part {
            parent: WHOLE,
            points,
            has_others,
        };
        Self {
            sat,
            parts: vec![whole],
            nodes: Vec::new(),
            known: FxHashMap::default(),
            meter,
        }
    }

    /// Requires a proposition of the whole set, which is not empty, and gives the nodes for both.
    pub(super) fn require<S: SetAlgebra<'m>>(
        &mut self,
        source: &mut Source<'_, 'm, S>,
        prop: Prop,
    ) -> Work<[usize; 2]> {
        let roots = [
            self.prop(source, Prop::TRUE, WHOLE)?,
            self.prop(source, prop, WHOLE)?,
        ];
        roots
            .iter()
            .try_for_each(|&root| self.sat.add([self.nodes[root].literal]))?;
        Ok(roots)
    }

    /// The nodes that the last solution relies on to make some true.
    pub(super) fn reasons(&self, roots: &[usize]) -> Work<Vec<usize>> {
        let (mut pending, mut seen, mut reasons) =
            (roots.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(node) = pending.pop() {
            self.meter.spend(1)?;
            if !seen.insert(node) {
                continue;
            }
            let is_true = |&&it: &&usize| self.sat.is_true(self.nodes[it].literal);
            match &self.nodes[node].meaning {
                Meaning::All(nodes) | Meaning::Denial(_, nodes) => pending.extend(nodes),
                Meaning::Any(nodes) => pending.extend(nodes.iter().find(is_true)),
                Meaning::Enough(nodes) => pending.extend(nodes.iter().filter(is_true)),
                Meaning::Demand(..) | Meaning::Ban(..) | Meaning::Cover(_) => {}
            }
            reasons.push(node);
        }
        Ok(reasons)
    }

    /// The listed points of a part in the last solution.
    pub(super) fn members(&self, part: usize) -> impl Iterator<Item = u32> {
        let points = self.parts[part].points.iter();
        points.filter(|it| self.sat.is_true(it.1)).map(|it| it.0)
    }

    /// Adds to a denial that one more term of its proposition is false.
    pub(super) fn deny<S: SetAlgebra<'m>>(
        &mut self,
        source: &mut Source<'_, 'm, S>,
        denial: usize,
        term: Prop,
    ) -> Work<()> {
        let node = self.prop(source, !term, self.nodes[denial].part)?;
        self.sat
            .add([!self.nodes[denial].literal, self.nodes[node].literal])?;
        if let Meaning::Denial(_, terms) = &mut self.nodes[denial].meaning {
            terms.push(node);
        }
        Ok(())
    }

    fn non_empty<S: SetAlgebra<'m>>(
        &mut self,
        source: &mut Source<'_, 'm, S>,
        prop: Prop,
        part: usize,
    ) -> Work<usize> {
        let both = vec![
            self.prop(source, Prop::TRUE, part)?,
            self.prop(source, prop, part)?,
        ];
        self.join(both, false)
    }

    pub(super) fn prop<S: SetAlgebra<'m>>(
        &mut self,
        source: &mut Source<'_, 'm, S>,
        prop: Prop,
        part: usize,
    ) -> Work<usize> {
        if let Some(&node) = self.known.get(&(prop, part)) {
            return Ok(node);
        }
        let (meter, is_negated) = (self.meter, prop.is_negated());
        let node = meter.descend(|| match source.solver.props.shape(prop) {
            Shape::Meets(set) => self.meets(&source.extent(set)?, set, is_negated, part),
            Shape::And(operands) => {
                let nodes = self.each(source, &operands, is_negated, part)?;
                self.join(nodes, is_negated)
            }
            Shape::Aggregate(aggregate, operands) => {
                let nodes = self.each(source, &operands, is_negated, part)?;
                let literals = nodes.iter().map(|&it| self.nodes[it].literal).collect();
                let mut join = |is_or, literals: Vec<Lit>| match is_or != is_negated {
                    true => self.sat.any(&literals),
                    false => self.sat.all(&literals),
                };
                let literal = aggregate.unrolled(literals, meter, &mut join)?;
                self.node(literal, WHOLE, Meaning::Enough(nodes))
            }
            Shape::Coalesce(operands) => self.coalescing(source, prop, &operands, part),
            Shape::Closure(_) if is_negated => self.denial(prop, part),
            Shape::Closure(operand) => {
                let inner = self.share(source, operand, part)?;
                self.non_empty(source, operand, inner)
            }
        })?;
        self.known.insert((prop, part), node);
        Ok(node)
    }

    fn each<S: SetAlgebra<'m>>(
        &mut self,
        source: &mut Source<'_, 'm, S>,
        props: &[Prop],
        are_negated: bool,
        part: usize,
    ) -> Work<Vec<usize>> {
        let node = |it: &Prop| self.prop(source, it.negated_if(are_negated), part);
        props.iter().map(node).collect()
    }

    fn meets(&mut self, extent: &Extent, set: Set, is_negated: bool, part: usize) -> Work<usize> {
        let has_others = self.has_others_inside(extent, part);
        let mut inside: Vec<_> = self
            .inside(extent, part)?
            .into_iter()
            .map(|it| it.1)
            .collect();
        let other = has_others.then(|| self.sat.fresh()).transpose()?;
        if is_negated {
            let absent: Vec<_> = inside.into_iter().map(|it| !it).collect();
            let none = self.sat.all(&absent)?;
            other
                .map(|other| self.sat.add([!other, none]))
                .transpose()?;
            return self.node(other.unwrap_or(none), part, Meaning::Ban(set, has_others));
        }
        inside.extend(other);
        let some = self.sat.any(&inside)?;
        self.node(some, part, Meaning::Demand(set, other))
    }

    fn coalescing<S: SetAlgebra<'m>>(
        &mut self,
        source: &mut Source<'_, 'm, S>,
        prop: Prop,
        operands: &[Prop],
        part: usize,
    ) -> Work<usize> {
        let is_negated = prop.is_negated();
        if let Some(term) = source.solver.as_term(operands)? {
            return self.prop(source, term.negated_if(is_negated), part);
        }
        if let Some(node) = self.apart(source, operands, is_negated, part)? {
            return Ok(node);
        }
        if is_negated {
            return self.denial(prop, part);
        }
        let (mut nodes, mut shares) = (Vec::new(), Vec::new());
        let mut takers: FxHashMap<u32, Vec<Lit>> = FxHashMap::default();
        for &operand in operands {
            let share = self.share(source, operand, part)?;
            for &(point, literal) in &self.parts[share].points {
                takers.entry(point).or_default().push(literal);
            }
            nodes.push(self.non_empty(source, operand, share)?);
            shares.push(share);
        }
        let covered = self.sat.fresh()?;
        for &(point, literal) in &self.parts[part].points {
            let takers = takers.remove(&point).unwrap_or_default();
            self.sat
                .add(takers.into_iter().chain([!covered, !literal]))?;
        }
        nodes.push(self.node(covered, part, Meaning::Cover(shares))?);
        self.join(nodes, false)
    }

    /// Where no point suits two operands, there is one cover at most: each operand takes the points
    /// that suit it. So a negated `+` needs no search. This is only used where all points are
    /// considered, since a term that was found for some of them has to hold for all.
    fn apart<S: SetAlgebra<'m>>(
        &mut self,
        source: &mut Source<'_, 'm, S>,
        operands: &[Prop],
        is_negated: bool,
        part: usize,
    ) -> Work<Option<usize>> {
        let (mut hulls, mut shares, mut taken) = (Vec::new(), Vec::new(), FxHashSet::default());
        for &operand in operands {
            let hull = source.solver.hull(operand)?;
            let extent = source.extent(hull)?;
            if !self.parts[WHOLE].has_others || self.has_others_inside(&extent, part) {
                return Ok(None);
            }
            let points = self.inside(&extent, part)?;
            if !points.iter().all(|it| taken.insert(it.0)) {
                return Ok(None);
            }
            hulls.push(hull);
            shares.push(points);
        }
        let union = source.solver.sets.or_all(hulls)?;
        let covered = source.solver.every_point_in(union)?;
        let mut nodes = vec![self.prop(source, covered.negated_if(is_negated), part)?];
        for (&operand, points) in operands.iter().zip(shares) {
            let share = self.part(part, points, false)?;
            for prop in [Prop::TRUE, operand] {
                nodes.push(self.prop(source, prop.negated_if(is_negated), share)?);
            }
        }
        self.join(nodes, is_negated).map(Some)
    }

    fn denial(&mut self, negated: Prop, part: usize) -> Work<usize> {
        let literal = self.sat.fresh()?;
        self.node(literal, part, Meaning::Denial(!negated, Vec::new()))
    }

    /// A new part of a part, for the points that could satisfy a proposition.
    fn share<S: SetAlgebra<'m>>(
        &mut self,
        source: &mut Source<'_, 'm, S>,
        prop: Prop,
        part: usize,
    ) -> Work<usize> {
        let hull = source.solver.hull(prop)?;
        let extent = source.extent(hull)?;
        let mut points = self.inside(&extent, part)?;
        for (_, literal) in &mut points {
            let own = self.sat.fresh()?;
            self.sat.add([!own, std::mem::replace(literal, own)])?;
        }
        self.part(part, points, self.has_others_inside(&extent, part))
    }

    /// Whether a part may have points in a set that are not listed.
    fn has_others_inside(&self, extent: &Extent, part: usize) -> bool {
        self.parts[part].has_others && extent.others != Some(false)
    }

    /// The points of a part that lie in a set.
    fn inside(&self, extent: &Extent, part: usize) -> Work<Vec<(u32, Lit)>> {
        let points = &self.parts[part].points;
        if extent.is_inverted || points.len() < extent.points.len() {
            self.meter.spend(1 + points.len())?;
            return Ok(points
                .iter()
                .copied()
                .filter(|it| extent.contains(it.0))
                .collect());
        }
        self.meter.spend(1 + extent.points.len())?;
        let find = |point: &u32| points.binary_search_by_key(point, |it| it.0).ok();
        Ok(extent
            .points
            .iter()
            .filter_map(find)
            .map(|it| points[it])
            .collect())
    }

    fn part(&mut self, parent: usize, points: Vec<(u32, Lit)>, has_others: bool) -> Work<usize> {
        self.meter.reserve(64 + size_of_val(&points[..]))?;
        self.parts.push(Part {
            parent,
            points,
            has_others,
        });
        Ok(self.parts.len() - 1)
    }

    fn join(&mut self, nodes: Vec<usize>, is_any: bool) -> Work<usize> {
        let literals: Vec<_> = nodes.iter().map(|&it| self.nodes[it].literal).collect();
        let (literal, meaning) = match is_any {
            true => (self.sat.any(&literals)?, Meaning::Any(nodes)),
            false => (self.sat.all(&literals)?, Meaning::All(nodes)),
        };
        self.node(literal, WHOLE, meaning)
    }

    fn node(&mut self, literal: Lit, part: usize, meaning: Meaning) -> Work<usize> {
        self.meter.spend(4)?;
        self.meter.reserve(128)?;
        self.nodes.push(Node {
            literal,
            part,
            meaning,
        });
        Ok(self.nodes.len() - 1)
    }
}

impl<'m, S: SetAlgebra<'m>> Solver<'m, S> {
    /// A coalescing of interaction formulas, as its bound and its demands.
    fn as_term(&mut self, operands: &[Prop]) -> Work<Option<Prop>> {
        let bound = |&operand: &Prop| match self.props.shape(operand) {
            Shape::Meets(outside) if operand.is_negated() => Some(!outside),
            _ => None,
        };
        let Some(bounds) = operands.iter().map(bound).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let union = self.sets.or_all(bounds.iter().copied())?;
        self.term(union, bounds).map(Some)
    }

    pub(super) fn term(&mut self, bound: Set, demands: Vec<Set>) -> Work<Prop> {
        let demands = demands.into_iter().map(|demand| self.some_point_in(demand));
        let mut props: Vec<_> = demands.collect::<Work<_>>()?;
        props.push(self.every_point_in(bound)?);
        self.conjunction(props)
    }
}
