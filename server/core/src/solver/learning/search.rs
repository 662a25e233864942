//! Solves clauses until a solution is real.
//!
//! The clauses have a variable for each demand and each ban in a proposition, and for each point that is a
//! set on its own. They do not say everything, so a solution is only a candidate. It is real if each
//! demand has a point that obeys the bans, if it has each path that it claims, and if no `+` holds that it
//! denies. Otherwise the reason becomes one more clause. There are finitely many reasons, so the method is complete.

use rustc_hash::FxHashMap;

use super::clashes::Clashes;
use super::encoding::{CircuitSource, Condition, Encoding, Source, WHOLE};
use super::holding::{holding_term, share_out};
use super::others::{Others, Placed, Preference};
use super::paths::Paths;
use super::sat::Lit;
use super::space::Listed;
use super::symmetry::Symmetry;
use crate::coverage::Mark;
use crate::meter::Work;
use crate::sets::{Circuits, Point, Set};
use crate::solver::prop::PropKind;
use crate::solver::{Prop, Solver};

/// A counterexample with a point for each demand is easiest to read. But the search for a point takes time
/// for every port, so with more demands than this one point for all is tried first, and then one for each half.
const FEW_DEMANDS: usize = 256;

/// The clauses of one premise, and of the conclusions that were tried against it.
pub(super) struct Search<'m> {
    encoding: Encoding<'m>,
    others: Others<'m>,
    clashes: Clashes,
    paths: Paths,
    /// The nodes that the last real solution relies on.
    reasons: Vec<usize>,
    /// The literal that switches on the order of renamings for the conclusion in hand.
    ordered: Option<Lit>,
    are_points_ordered: bool,
}

impl<'m> Search<'m> {
    pub(super) fn new(solver: &mut Solver<'m, Circuits<'m>>, listed: &Listed) -> Work<Self> {
        let mut encoding = Encoding::of_any(0..listed.points.len() as u32, solver.meter)?;
        encoding.defers_paths = true;
        Ok(Self {
            encoding,
            others: Others::new(&solver.sets, &listed.points)?,
            clashes: Clashes::default(),
            paths: Paths::default(),
            reasons: Vec::new(),
            ordered: None,
            are_points_ordered: false,
        })
    }

    /// Rules out, for one conclusion, every candidate that some swap would make greater.
    pub(super) fn break_symmetry(
        &mut self,
        source: CircuitSource<'_, '_, 'm>,
        symmetry: &Symmetry,
        conclusion: Prop,
    ) -> Work<()> {
        if !self.are_points_ordered {
            (symmetry.of_points.iter()).try_for_each(|pairs| self.others.order(pairs))?;
            self.are_points_ordered = true;
        }
        if self.ordered.is_some() || symmetry.keeping(conclusion).next().is_none() {
            return Ok(());
        }
        let encoding = &mut self.encoding;
        let guard = encoding.sat.fresh()?;
        for sets in symmetry.keeping(conclusion) {
            let mut occurs = |set| encoding.occurs(source, set);
            let pairs = sets.iter().map(|&[a, b]| Ok([occurs(a)?, occurs(b)?]));
            let pairs: Vec<_> = pairs.collect::<Work<_>>()?;
            encoding.sat.order(guard, &pairs)?;
        }
        Mark::SetsOrdered.note();
        self.ordered = Some(guard);
        Ok(())
    }

    /// Drops the order, which holds only for the conclusion that it was made for.
    pub(super) fn end_conclusion(&mut self) -> Work<()> {
        let guard = self.ordered.take();
        guard.map_or(Ok(()), |guard| self.encoding.sat.add([!guard]))
    }

    /// The points of a set that satisfies `premise` and not `conclusion`. `premise` is the same in every call.
    pub(super) fn run(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
        space: &mut Listed,
        [premise, conclusion]: [Prop; 2],
        is_last: bool,
    ) -> Work<Option<Vec<Point>>> {
        let source = &mut Source { solver, space };
        let [non_empty, holds] = self.encoding.require(source, premise)?;
        let failure = self.encoding.prop(source, !conclusion, WHOLE)?;
        let fails = self.encoding.nodes[failure].literal;
        let assumptions = Vec::from_iter([fails].into_iter().chain(self.ordered));
        if is_last {
            // No later run needs to take these back, so they become clauses. As assumptions they would
            // lengthen every clause that is learned.
            (assumptions.iter()).try_for_each(|&it| self.encoding.sat.add([it]))?;
        }
        self.clashes.add_clauses(&mut self.encoding, &solver.sets)?;
        while self.encoding.sat.solve(&assumptions)? {
            let reasons = self.encoding.reasons(&[non_empty, holds, failure])?;
            if let Some(points) = self.real_points(solver, space, &reasons, Preference::AnyPoint)? {
                self.reasons = reasons;
                return Ok(Some(points));
            }
        }
        self.encoding.sat.add([!fails])?;
        Ok(None)
    }

    /// The nodes that say these propositions of the whole set.
    pub(super) fn nodes(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
        space: &mut Listed,
        props: impl Iterator<Item = Prop>,
    ) -> Work<Vec<usize>> {
        let source = &mut Source { solver, space };
        let nodes = props.map(|prop| self.encoding.prop(source, prop, WHOLE));
        let nodes = nodes.collect::<Work<_>>()?;
        self.clashes.add_clauses(&mut self.encoding, &solver.sets)?;
        Ok(nodes)
    }

    /// The places of some of the nodes that no set satisfies together, or `None` if one satisfies all.
    /// The nodes are only assumed, so a search that is asked this way must never be [run](Self::run).
    pub(super) fn blame(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
        space: &mut Listed,
        nodes: &[usize],
    ) -> Work<Option<Vec<usize>>> {
        let assumed = Vec::from_iter(nodes.iter().map(|&it| self.encoding.nodes[it].literal));
        while self.encoding.sat.solve(&assumed)? {
            let reasons = self.encoding.reasons(nodes)?;
            if (self.real_points(solver, space, &reasons, Preference::AnyPoint)?).is_some() {
                return Ok(None);
            }
        }
        let is_to_blame = |&place: &usize| self.encoding.sat.is_to_blame(assumed[place]);
        Ok(Some((0..nodes.len()).filter(is_to_blame).collect()))
    }

    /// Finds points for the last solution again, with as few ports as a short search allows.
    pub(super) fn shorter_points(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
        space: &mut Listed,
    ) -> Work<Option<Vec<Point>>> {
        let reasons = std::mem::take(&mut self.reasons);
        self.real_points(solver, space, &reasons, Preference::FewPorts)
    }

    /// The points that make the last solution real. If there are none, it learns a clause that says why.
    fn real_points(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
        space: &mut Listed,
        reasons: &[usize],
        preference: Preference,
    ) -> Work<Option<Vec<Point>>> {
        if !(self.paths).confirm(&mut self.encoding, &solver.props, reasons)? {
            return Ok(None);
        }
        let Some(others) = self.meet_demands(&mut Source { solver, space }, reasons, preference)?
        else {
            return Ok(None);
        };
        let is_real = self.confirm_denials(solver, space, reasons, &others)?;
        Ok(is_real.then(|| self.points(space, WHOLE, &others)))
    }

    /// Finds a point for each demand that no listed point meets. If one has none, it learns a
    /// clause that says why.
    fn meet_demands(
        &mut self,
        source: CircuitSource<'_, '_, 'm>,
        reasons: &[usize],
        preference: Preference,
    ) -> Work<Option<Vec<Placed>>> {
        let encoding = &mut self.encoding;
        let mut limits = reasons.to_vec();
        limits.retain(|&node| {
            matches!(
                encoding.nodes[node].condition,
                Condition::Ban(_, true) | Condition::Cover(_)
            )
        });
        let mut unmet = Vec::new();
        for &node in reasons {
            let part = encoding.nodes[node].part;
            if let Condition::Demand(set, Some(other)) = encoding.nodes[node].condition {
                let extent = source.extent(set)?;
                (source.solver.meter).spend(encoding.parts[part].points.len() / 4)?;
                if !encoding.members(part).any(|point| extent.contains(point)) {
                    unmet.push((node, set, other));
                }
            }
        }
        // A demand for any point at all goes last, when there often is one already.
        unmet.sort_by_key(|&(_, set, _)| set == Set::FULL);
        let (mut found, mut is_real) = (Vec::<Placed>::new(), true);
        let (mut known, mut batches) = (FxHashMap::default(), vec![&unmet[..]]);
        while let Some(batch) = batches.pop() {
            if batch.len() > FEW_DEMANDS {
                let nodes: Vec<_> = batch.iter().map(|it| it.0).collect();
                match self
                    .others
                    .find(source, encoding, &nodes, &limits, preference)?
                {
                    Ok(point) => found.push(point),
                    Err(_) => batches.extend(batch.chunks(batch.len().div_ceil(2)).rev()),
                }
                known.clear();
                continue;
            }
            for &(node, set, other) in batch {
                // One point often meets many demands in a row.
                if let Some((point, parts)) = found.last()
                    && parts[encoding.nodes[node].part]
                    && source.solver.sets.contains(set, point, &mut known)?
                {
                    continue;
                }
                match self
                    .others
                    .find(source, encoding, &[node], &limits, preference)?
                {
                    Ok(point) => {
                        found.push(point);
                        known.clear();
                    }
                    Err(blamed) => {
                        let blamed = blamed.iter().map(|&it| !encoding.nodes[it].literal);
                        encoding.sat.add(blamed.chain([!other]))?;
                        is_real = false;
                    }
                }
            }
        }
        Ok(is_real.then_some(found))
    }

    /// Whether every denied proposition is false. If one holds, the solver learns to deny the term
    /// by which it does.
    fn confirm_denials(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
        listed: &mut Listed,
        reasons: &[usize],
        others: &[Placed],
    ) -> Work<bool> {
        for &node in reasons {
            let Condition::Denial(denied, _) = self.encoding.nodes[node].condition else {
                continue;
            };
            let points = self.points(listed, self.encoding.nodes[node].part, others);
            let all: Vec<_> = (0..points.len() as u32).collect();
            let space = &mut Listed::new(points, &solver.sets);
            let meter = solver.meter;
            // An empty share is no configuration, and what is said of it does not count.
            if !all.is_empty()
                && let Some(term) =
                    meter.scratch(|| holding_term(&mut Source { solver, space }, denied, &all))?
            {
                for &cover in reasons {
                    self.deny_cover(solver, listed, reasons, [node, cover])?;
                }
                let space = listed;
                self.encoding
                    .deny(&mut Source { solver, space }, node, term)?;
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Where a denied `+` holds on the shares of another, it learns to deny that. One clause then does the
    /// work of all the terms that the other has.
    fn deny_cover(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
        space: &mut Listed,
        reasons: &[usize],
        nodes: [usize; 2],
    ) -> Work<()> {
        let [denial, cover] = nodes.map(|it| &self.encoding.nodes[it]);
        let (Condition::Denial(denied, _), Condition::Cover(shares)) =
            (&denial.condition, &cover.condition)
        else {
            return Ok(());
        };
        let (operands, shares) = match solver.props.shape(*denied) {
            PropKind::Coalesce(all) if denial.part == cover.part && all.len() >= shares.len() => {
                (all, shares.clone())
            }
            _ => return Ok(()),
        };
        // The points get as few ports as they can. One with more suits many operands, and could be
        // assigned to the wrong one.
        let others =
            self.meet_demands(&mut Source { solver, space }, reasons, Preference::FewPorts)?;
        let (others, mut points, mut members) = (others.unwrap_or_default(), vec![], vec![]);
        for &share in &shares {
            let start = points.len() as u32;
            points.extend(self.points(space, share, &others));
            members.push(Vec::from_iter(start..points.len() as u32));
        }
        let found = &mut Listed::new(points, &solver.sets);
        let source = &mut Source {
            solver,
            space: found,
        };
        if let Some(places) = share_out(source, &operands, &members)? {
            let pairs = operands
                .iter()
                .zip(places)
                .map(|(&it, place)| (it, shares[place]));
            (self.encoding).deny_cover(&mut Source { solver, space }, nodes, pairs)?;
        }
        Ok(())
    }

    /// The points of a part in the last solution.
    fn points(&self, listed: &Listed, part: usize, others: &[Placed]) -> Vec<Point> {
        let listed = self
            .encoding
            .members(part)
            .map(|it| &listed.points[it as usize]);
        let others = others.iter().filter(|it| it.1[part]).map(|it| &it.0);
        let mut points: Vec<_> = listed.chain(others).cloned().collect();
        points.sort_unstable();
        points.dedup();
        points
    }
}
