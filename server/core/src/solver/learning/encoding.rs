//! From propositions to clauses.
//!
//! A proposition is made of a *part*: the whole set of points, or the share of one operand of a `+` or `~`.
//! A part has a literal for each listed point that it may have. What the clauses cannot say of other
//! points, or of a negated `+`, stays a [`Condition`] that is checked on each solution.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sat::{Lit, Sat};
use super::space::{Extent, Space};
use crate::Aggregate;
use crate::meter::{Meter, Work};
use crate::sets::{Circuits, Set, SetAlgebra};
use crate::solver::prop::PropKind;
use crate::solver::runs::{Run, runs};
use crate::solver::{Prop, Solver};

/// The part that is the whole set.
pub(super) const WHOLE: usize = 0;

/// For up to so many points, a literal for each takes no more room than a tree of runs.
const FEW_POINTS: usize = 12;

pub(super) struct Part {
    pub(super) parent: usize,
    /// The listed points that the part may have, in order, each with the literal that says whether it does.
    pub(super) points: Vec<(u32, Lit)>,
    /// Whether it may have points that are not listed.
    pub(super) has_others: bool,
    /// A set that has all of its points.
    pub(super) hull: Set,
}

/// A statement about a part, which must be true if its literal is.
pub(super) struct Node {
    pub(super) literal: Lit,
    pub(super) part: usize,
    pub(super) condition: Condition,
}

pub(super) enum Condition {
    All(Vec<usize>),
    Any(Vec<usize>),
    /// Enough of these are true for a count, a path or a cycle to hold, or to fail if the proposition is negated.
    Enough(Prop, Vec<usize>),
    /// Some point lies in the set. The literal, if there is one, says that an unlisted point does.
    Demand(Set, Option<Lit>),
    /// No point lies in the set; the flag says whether an unlisted one could.
    Ban(Set, bool),
    /// Every point is in one of these parts.
    Cover(Vec<usize>),
    /// The proposition is false. The nodes rule out the ways for it to hold that have been found so far.
    Denial(Prop, Vec<usize>),
}

pub(super) struct Encoding<'m> {
    pub(super) sat: Sat<'m>,
    pub(super) parts: Vec<Part>,
    pub(super) nodes: Vec<Node>,
    /// Whether a claimed path or cycle gets no clauses, since [`Paths`](super::paths::Paths) checks each solution.
    pub(super) defers_paths: bool,
    known: FxHashMap<(Prop, usize), usize>,
    /// The literals that [`Self::presence_in`] has made, so that each run gets only one.
    runs: FxHashMap<(Run, usize, bool), Lit>,
    meter: &'m Meter<'m>,
}

/// The propositions and the listed points that an encoding reads.
pub(super) struct Source<'a, 'm, S> {
    pub(super) solver: &'a mut Solver<'m, S>,
    pub(super) space: &'a mut dyn Space<S>,
}

pub(super) type CircuitSource<'a, 'b, 'm> = &'a mut Source<'b, 'm, Circuits<'m>>;

impl<S> Source<'_, '_, S> {
    pub(super) fn extent(&mut self, set: Set) -> Work<Extent> {
        self.space.extent(&self.solver.sets, set)
    }
}

impl<'m> Encoding<'m> {
    /// An encoding in which the whole set is exactly these points.
    pub(super) fn of_exactly(points: &[u32], meter: &'m Meter<'m>) -> Self {
        let sat = Sat::new(meter);
        let points = points.iter().map(|&it| (it, sat.constant(true))).collect();
        Self::new(sat, points, false, meter)
    }

    /// An encoding in which the whole set may have any of these listed points, and any others.
    pub(super) fn of_any(points: impl Iterator<Item = u32>, meter: &'m Meter<'m>) -> Work<Self> {
        let mut sat = Sat::new(meter);
        let points = points.map(|it| Ok((it, sat.fresh()?)));
        let points = points.collect::<Work<_>>()?;
        Ok(Self::new(sat, points, true, meter))
    }

    fn new(sat: Sat<'m>, points: Vec<(u32, Lit)>, has_others: bool, meter: &'m Meter<'m>) -> Self {
        let whole = Part {
            parent: WHOLE,
            points,
            has_others,
            hull: Set::FULL,
        };
        Self {
            sat,
            parts: vec![whole],
            nodes: Vec::new(),
            defers_paths: false,
            known: FxHashMap::default(),
            runs: FxHashMap::default(),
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
        self.sat.propagate()?;
        Ok(roots)
    }

    /// A literal for whether the whole has a point in a set. Unlike a node's literal, it also means something
    /// where it is false. No solution relies on it, so it is not checked against real points.
    pub(super) fn occurs(&mut self, source: CircuitSource<'_, '_, 'm>, set: Set) -> Work<Lit> {
        let prop = source.solver.some_point_in(set)?;
        let nodes = [
            self.prop(source, prop, WHOLE)?,
            self.prop(source, !prop, WHOLE)?,
        ];
        let [demand, ban] = nodes.map(|it| self.nodes[it].literal);
        self.sat.add([demand, ban])?;
        self.sat.add([!demand, !ban])?;
        Ok(demand)
    }

    /// The nodes that the last solution relies on to make the roots true.
    pub(super) fn reasons(&self, roots: &[usize]) -> Work<Vec<usize>> {
        let (mut pending, mut seen, mut reasons) =
            (roots.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(node) = pending.pop() {
            self.meter.spend(1)?;
            if !seen.insert(node) {
                continue;
            }
            let is_true = |&&it: &&usize| self.sat.is_true(self.nodes[it].literal);
            match &self.nodes[node].condition {
                Condition::All(nodes) | Condition::Denial(_, nodes) => pending.extend(nodes),
                Condition::Any(nodes) => pending.extend(nodes.iter().find(is_true)),
                Condition::Enough(_, nodes) => pending.extend(nodes.iter().filter(is_true)),
                Condition::Demand(..) | Condition::Ban(..) | Condition::Cover(_) => {}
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

    /// Says that a part has some points and that the proposition holds of them, or the negation of that.
    pub(super) fn non_empty<S: SetAlgebra<'m>>(
        &mut self,
        source: &mut Source<'_, 'm, S>,
        prop: Prop,
        is_negated: bool,
        part: usize,
    ) -> Work<usize> {
        let nodes = self.each(source, &[Prop::TRUE, prop], is_negated, part)?;
        self.join(nodes, is_negated)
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
            PropKind::Meets(set) => self.meets(&source.extent(set)?, set, is_negated, part),
            PropKind::And(operands) => {
                let nodes = self.each(source, &operands, is_negated, part)?;
                self.join(nodes, is_negated)
            }
            PropKind::Aggregate(aggregate, operands) => {
                let nodes = self.each(source, &operands, is_negated, part)?;
                let literal = self.aggregate(&aggregate, &nodes, is_negated)?;
                self.node(literal, part, Condition::Enough(prop, nodes))
            }
            PropKind::Coalesce(operands) => self.coalescing(source, prop, &operands, part),
            PropKind::Closure(_) if is_negated => self.denial(prop, part),
            PropKind::Closure(operand) => {
                let inner = self.share(source, operand, part)?;
                self.non_empty(source, operand, false, inner)
            }
        })?;
        // A proposition excludes its negation. For the unlisted points of a share, no other clause would say
        // so, and for an aggregate it would take a search.
        if (part != WHOLE || matches!(self.nodes[node].condition, Condition::Enough(..)))
            && let Some(&opposite) = self.known.get(&(!prop, part))
        {
            self.sat
                .add([node, opposite].map(|it| !self.nodes[it].literal))?;
        }
        self.known.insert((prop, part), node);
        Ok(node)
    }

    fn aggregate(&mut self, aggregate: &Aggregate, nodes: &[usize], is_negated: bool) -> Work<Lit> {
        // Operands that are ruled out are dropped, since an allow-list leaves few pairs that can be edges.
        let literals = nodes.iter().map(|&it| self.nodes[it].literal);
        let (aggregate, literals) =
            aggregate.without(literals, |&it| self.sat.is_ruled_out(it ^ is_negated));
        if is_negated || !aggregate.is_graph() || !self.defers_paths {
            return self.sat.aggregate(&aggregate, literals, is_negated);
        }
        match aggregate.support(&vec![true; literals.len()]) {
            Some(_) => self.sat.unwanted(),
            None => Ok(self.sat.constant(false)),
        }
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
        let mut inside = self.presence(extent, part, is_negated)?;
        let other = has_others.then(|| self.sat.fresh()).transpose()?;
        if is_negated {
            let none = self.sat.all(&inside)?;
            other
                .map(|other| self.sat.add([!other, none]))
                .transpose()?;
            return self.node(other.unwrap_or(none), part, Condition::Ban(set, has_others));
        }
        inside.extend(other);
        let some = self.sat.any(&inside)?;
        self.node(some, part, Condition::Demand(set, other))
    }

    /// Literals that each imply that a part has one of a group of listed points, or if negated that it
    /// has none. The groups make up the set.
    fn presence(&mut self, extent: &Extent, part: usize, is_negated: bool) -> Work<Vec<Lit>> {
        let count = self.parts[part].points.len();
        if !extent.is_inverted || count <= FEW_POINTS * extent.points.len().max(1) {
            let inside = self.inside(extent, part)?.into_iter();
            return Ok(Vec::from_iter(inside.map(|it| it.1 ^ is_negated)));
        }
        // Each link excludes all other points, which would take quadratic room one by one.
        let outside = self.inside(&extent.complement_if(true), part)?;
        let (mut literals, mut next) = (Vec::new(), 0);
        for point in outside.iter().map(|it| it.0).chain([u32::MAX]) {
            let place = self.parts[part].points.partition_point(|it| it.0 < point);
            for run in runs(next..place) {
                literals.push(self.presence_in(run, part, is_negated)?);
            }
            next = place + 1;
        }
        Ok(literals)
    }

    fn presence_in(&mut self, run: Run, part: usize, is_negated: bool) -> Work<Lit> {
        let Some(level) = run.level.checked_sub(1) else {
            return Ok(self.parts[part].points[run.index].1 ^ is_negated);
        };
        if let Some(&literal) = self.runs.get(&(run, part, is_negated)) {
            return Ok(literal);
        }
        let [first, second] = [2 * run.index, 2 * run.index + 1]
            .map(|index| self.presence_in(Run { level, index }, part, is_negated));
        let literal = self.sat.join(!is_negated, &[first?, second?])?;
        self.meter.reserve(48)?;
        self.runs.insert((run, part, is_negated), literal);
        Ok(literal)
    }

    /// Whether a part may have points in a set that are not listed.
    pub(super) fn has_others_inside(&self, extent: &Extent, part: usize) -> bool {
        self.parts[part].has_others && extent.others != Some(false)
    }

    /// The points of a part that lie in a set.
    pub(super) fn inside(&self, extent: &Extent, part: usize) -> Work<Vec<(u32, Lit)>> {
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

    pub(super) fn part(
        &mut self,
        parent: usize,
        points: Vec<(u32, Lit)>,
        has_others: bool,
        hull: Set,
    ) -> Work<usize> {
        self.meter.reserve(64 + size_of_val(&points[..]))?;
        self.parts.push(Part {
            parent,
            points,
            has_others,
            hull,
        });
        Ok(self.parts.len() - 1)
    }

    pub(super) fn join(&mut self, nodes: Vec<usize>, is_any: bool) -> Work<usize> {
        let literals: Vec<_> = nodes.iter().map(|&it| self.nodes[it].literal).collect();
        let literal = self.sat.join(is_any, &literals)?;
        let condition = if is_any {
            Condition::Any
        } else {
            Condition::All
        };
        self.node(literal, WHOLE, condition(nodes))
    }

    pub(super) fn node(&mut self, literal: Lit, part: usize, condition: Condition) -> Work<usize> {
        self.meter.spend(4)?;
        self.meter.reserve(128)?;
        self.nodes.push(Node {
            literal,
            part,
            condition,
        });
        Ok(self.nodes.len() - 1)
    }
}
