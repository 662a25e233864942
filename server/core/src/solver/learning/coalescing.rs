//! The clauses for a `+`: its shares where it holds, and what is learned against it where it is denied.

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::{Condition, Encoding, Source, WHOLE};
use super::sat::Lit;
use crate::meter::Work;
use crate::sets::{Set, SetAlgebra};
use crate::solver::prop::PropKind;
use crate::solver::{Prop, Solver};

impl<'m, S: SetAlgebra<'m>> Source<'_, 'm, S> {
    /// Where only listed points suit the operands of a `+`, and none suits two, it has one cover at most.
    /// Gives the proposition that each point suits some operand, and the points that suit each.
    pub(super) fn apart(&mut self, operands: &[Prop]) -> Work<Option<(Prop, Vec<Set>)>> {
        let (mut hulls, mut taken) = (Vec::new(), FxHashSet::default());
        for &operand in operands {
            let hull = self.solver.hull(operand)?;
            let extent = self.extent(hull)?;
            self.solver.meter.spend(1 + extent.points.len())?;
            if extent.others != Some(false) || !extent.points.iter().all(|&it| taken.insert(it)) {
                return Ok(None);
            }
            hulls.push(hull);
        }
        let union = self.solver.sets.or_all(hulls.iter().copied())?;
        Ok(Some((self.solver.every_point_in(union)?, hulls)))
    }
}

impl<'m> Encoding<'m> {
    pub(super) fn coalescing<S: SetAlgebra<'m>>(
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
        // When the points are given, the caller wants a term that also holds of other points. That
        // the given ones each suit only one operand says nothing of those, so this short cut is left out.
        if self.parts[WHOLE].has_others
            && let Some((covered, shares)) = source.apart(operands)?
        {
            let bound = self.prop(source, covered.negated_if(is_negated), part)?;
            let (mut nodes, mut parts) = (vec![bound], Vec::new());
            for (&operand, share) in operands.iter().zip(shares) {
                let share = self.fixed_share(source, share, part)?;
                nodes.push(self.non_empty(source, operand, is_negated, share)?);
                parts.push(share);
            }
            if !is_negated {
                nodes.push(self.node(self.nodes[bound].literal, part, Condition::Cover(parts))?);
            }
            return self.join(nodes, is_negated);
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
            nodes.push(self.non_empty(source, operand, false, share)?);
            shares.push(share);
        }
        let covered = self.sat.fresh()?;
        for &(point, literal) in &self.parts[part].points {
            let takers = takers.remove(&point).unwrap_or_default();
            self.sat
                .add(takers.into_iter().chain([!covered, !literal]))?;
        }
        nodes.push(self.node(covered, part, Condition::Cover(shares))?);
        self.join(nodes, false)
    }

    /// A new part, of all the points that a part has in a set of listed ones.
    pub(super) fn fixed_share<S: SetAlgebra<'m>>(
        &mut self,
        source: &mut Source<'_, 'm, S>,
        set: Set,
        part: usize,
    ) -> Work<usize> {
        let points = self.inside(&source.extent(set)?, part)?;
        self.part(part, points, false, set)
    }

    pub(super) fn denial(&mut self, negated: Prop, part: usize) -> Work<usize> {
        let literal = self.sat.fresh()?;
        self.node(literal, part, Condition::Denial(!negated, Vec::new()))
    }

    /// A new part of a part, for the points that could satisfy a proposition.
    pub(super) fn share<S: SetAlgebra<'m>>(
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
        self.part(part, points, self.has_others_inside(&extent, part), hull)
    }

    /// Adds to a denial that one more term of its proposition is false.
    pub(super) fn deny<S: SetAlgebra<'m>>(
        &mut self,
        source: &mut Source<'_, 'm, S>,
        denial: usize,
        term: Prop,
    ) -> Work<()> {
        let node = self.prop(source, !term, self.nodes[denial].part)?;
        self.support(denial, node)
    }

    /// Adds to the denial of a `+` that a cover of the same part does not satisfy it, with each operand on
    /// the share beside it. Every share of the cover must be among them.
    pub(super) fn deny_cover<S: SetAlgebra<'m>>(
        &mut self,
        source: &mut Source<'_, 'm, S>,
        [denial, cover]: [usize; 2],
        operands: impl Iterator<Item = (Prop, usize)>,
    ) -> Work<()> {
        let is_no_cover = !self.nodes[cover].literal;
        let mut ways = vec![self.node(is_no_cover, WHOLE, Condition::All(Vec::new()))?];
        for (operand, share) in operands {
            ways.push(self.non_empty(source, operand, true, share)?);
        }
        let node = self.join(ways, true)?;
        self.support(denial, node)
    }

    fn support(&mut self, denial: usize, node: usize) -> Work<()> {
        self.sat
            .add([!self.nodes[denial].literal, self.nodes[node].literal])?;
        if let Condition::Denial(_, terms) = &mut self.nodes[denial].condition {
            terms.push(node);
        }
        Ok(())
    }
}

impl<'m, S: SetAlgebra<'m>> Solver<'m, S> {
    /// A coalescing of interaction formulas, as its bound and its demands.
    fn as_term(&mut self, operands: &[Prop]) -> Work<Option<Prop>> {
        let bound = |&operand: &Prop| match self.props.shape(operand) {
            PropKind::Meets(outside) if operand.is_negated() => Some(!outside),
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
