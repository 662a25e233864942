//! Finds a satisfying set with a solver that learns clauses.
//!
//! The clauses have a variable for each demand and each ban in a proposition, and for each point that is a
//! set on its own. They do not say everything, so a solution is only a candidate. It is real if each
//! demand has a point that obeys the bans, and if no `+` holds that it denies. Otherwise the reason
//! becomes one more clause. There are finitely many reasons, so the method is complete.

mod clashes;
mod encoding;
mod holding;
mod others;
mod sat;
mod space;

use clashes::Clashes;
use encoding::{Encoding, Meaning, Source, WHOLE};
use holding::holding_term;
use others::{Others, Placed};
use space::{EveryRow, Listed};

use rustc_hash::FxHashMap;

use super::{Prop, Solver};
use crate::Interaction;
use crate::meter::Work;
use crate::sets::{Circuits, Point, Rows, Set};

/// A point for each demand is easiest to read. For more demands than this, one point for all is tried
/// first, and then one for each half, since every search takes as long as there are ports.
const FEW_DEMANDS: usize = 256;

/// A search for a set that satisfies one proposition and not another. It can go on after its turn has ended.
pub(crate) struct Learner<'m> {
    inner: Prop,
    /// The conjuncts of the other proposition that are not proved yet, the next one last. In one clause,
    /// thousands of them would take the solver quadratic time.
    outer: Vec<Prop>,
    listed: Listed,
    encoding: Encoding<'m>,
    others: Others<'m>,
    clashes: Clashes,
}

impl<'m> Learner<'m> {
    pub(crate) fn new(
        solver: &mut Solver<'m, Circuits<'m>>,
        inner: Prop,
        outer: Prop,
    ) -> Work<Self> {
        let mut outer = solver.props.conjuncts(&[outer]);
        outer.reverse();
        let mut listed = Listed::of_sole_points(&solver.sets);
        let (points, space) = (listed.points.clone(), &mut listed);
        Ok(Self {
            inner,
            outer,
            encoding: Encoding::of_any(points.len(), solver.meter)?,
            others: Others::new(&mut Source { solver, space }, &points)?,
            listed,
            clashes: Clashes::default(),
        })
    }

    /// The points of such a set, if there is one.
    pub(crate) fn run(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
    ) -> Work<Option<Vec<Interaction>>> {
        let space = &mut self.listed;
        let mut roots = self
            .encoding
            .require(&mut Source { solver, space }, self.inner)?
            .to_vec();
        while let Some(&conjunct) = self.outer.last() {
            let space = &mut self.listed;
            let failure = self
                .encoding
                .prop(&mut Source { solver, space }, !conjunct, WHOLE)?;
            let fails = self.encoding.nodes[failure].literal;
            if self.outer.len() == 1 {
                // An assumption would lengthen every clause that is learned.
                self.encoding.sat.add([fails])?;
            }
            roots.push(failure);
            self.clashes.add_clauses(&mut self.encoding, &solver.sets)?;
            while self.encoding.sat.solve(&[fails])? {
                let reasons = self.encoding.reasons(&roots)?;
                if let Some(others) = self.meet_demands(solver, &reasons)?
                    && self.confirm_denials(solver, &reasons, &others)?
                {
                    let points = self.points(WHOLE, &others);
                    return Ok(Some(
                        points
                            .iter()
                            .map(|it| solver.sets.interaction(it))
                            .collect(),
                    ));
                }
            }
            self.encoding.sat.add([!fails])?;
            roots.pop();
            self.outer.pop();
        }
        Ok(None)
    }

    /// A point for each demand that no listed point meets. `None` after learning why one has none.
    fn meet_demands(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
        reasons: &[usize],
    ) -> Work<Option<Vec<Placed>>> {
        let (encoding, space) = (&mut self.encoding, &mut self.listed);
        let source = &mut Source { solver, space };
        let mut limits = reasons.to_vec();
        limits.retain(|&node| {
            matches!(
                encoding.nodes[node].meaning,
                Meaning::Ban(_, true) | Meaning::Cover(_)
            )
        });
        let mut unmet = Vec::new();
        for &node in reasons {
            let part = encoding.nodes[node].part;
            if let Meaning::Demand(set, Some(other)) = encoding.nodes[node].meaning {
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
                match self.others.find(source, encoding, &nodes, &limits)? {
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
                match self.others.find(source, encoding, &[node], &limits)? {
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

    /// Whether every denied proposition is false. Otherwise it learns to deny a term that holds.
    fn confirm_denials(
        &mut self,
        solver: &mut Solver<'m, Circuits<'m>>,
        reasons: &[usize],
        others: &[Placed],
    ) -> Work<bool> {
        for &node in reasons {
            let Meaning::Denial(denied, _) = self.encoding.nodes[node].meaning else {
                continue;
            };
            let points = self.points(self.encoding.nodes[node].part, others);
            let all: Vec<_> = (0..points.len() as u32).collect();
            let space = &mut Listed::new(points, &solver.sets);
            let meter = solver.meter;
            // An empty share is no configuration, and what is said of it does not count.
            if !all.is_empty()
                && let Some(term) =
                    meter.scratch(|| holding_term(&mut Source { solver, space }, denied, &all))?
            {
                let space = &mut self.listed;
                self.encoding
                    .deny(&mut Source { solver, space }, node, term)?;
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The points of a part in the last solution.
    fn points(&self, part: usize, others: &[Placed]) -> Vec<Point> {
        let listed = self
            .encoding
            .members(part)
            .map(|it| &self.listed.points[it as usize]);
        let others = others.iter().filter(|it| it.1[part]).map(|it| &it.0);
        let mut points: Vec<_> = listed.chain(others).cloned().collect();
        points.sort_unstable();
        points.dedup();
        points
    }
}

impl<'m> Solver<'m, Rows<'m>> {
    /// Whether a proposition holds of a non-empty set of a configuration's interactions.
    pub(crate) fn holds_by_learning(&mut self, prop: Prop, set: Set) -> Work<bool> {
        let (meter, rows) = (self.meter, self.sets.members(set)?);
        let (solver, space) = (self, &mut EveryRow);
        meter.scratch(|| Ok(holding_term(&mut Source { solver, space }, prop, &rows)?.is_some()))
    }
}
