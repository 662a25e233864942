//! The clauses for counts, paths and cycles.

use rustc_hash::FxHashMap;

use super::sat::{Lit, Sat};
use crate::meter::Work;
use crate::{Aggregate, Edge};

/// A short clause takes this much room while it waits to be added.
const CLAUSE_BYTES: usize = 48;

impl Sat<'_> {
    /// A literal that implies an aggregate, given literals that imply its operands. If it is negated, they
    /// all imply the negations.
    pub(super) fn aggregate(
        &mut self,
        aggregate: &Aggregate,
        operands: Vec<Lit>,
        is_negated: bool,
    ) -> Work<Lit> {
        match (aggregate, is_negated) {
            (Aggregate::Path(edges, ends), true) => Ok(self.cut(edges, &operands, *ends)?.0),
            (_, true) => self.failure(aggregate, operands),
            (_, false) => {
                let meter = self.meter;
                aggregate.unrolled(operands, meter, &mut |is_or, each| self.join(is_or, &each))
            }
        }
    }

    /// The failure of each gate of the circuit is kept as a clause. An `and` then needs no variable, which
    /// leaves a graph one variable for each pair of vertices, and the plain clauses of transitivity.
    fn failure(&mut self, aggregate: &Aggregate, absent: Vec<Lit>) -> Work<Lit> {
        let (meter, clauses) = (self.meter, absent.into_iter().map(|it| vec![it]));
        let mut join = |is_or: bool, clauses: Vec<Vec<Lit>>| match &clauses[..] {
            _ if !is_or => {
                meter.reserve(CLAUSE_BYTES)?;
                clauses.iter().map(|it| self.any(it)).collect()
            }
            [clause] => Ok(vec![self.any(clause)?]),
            _ => {
                let all_fail = self.fresh()?;
                for clause in clauses {
                    self.add(clause.into_iter().chain([!all_fail]))?;
                }
                Ok(vec![all_fail])
            }
        };
        let clause = aggregate.unrolled(clauses.collect(), meter, &mut join)?;
        self.any(&clause)
    }

    /// There is no path if some set of vertices has all successors of the start and of its own members,
    /// but not the end. That takes one clause for each edge, where a circuit takes cubic room. Gives a
    /// literal that implies this, and for each vertex one that says whether it is in the set.
    pub(super) fn cut(
        &mut self,
        edges: &[Edge],
        absent: &[Lit],
        [from, to]: [u32; 2],
    ) -> Work<(Lit, FxHashMap<u32, Lit>)> {
        let no_path = self.fresh()?;
        let mut members = FxHashMap::from_iter([(to, self.constant(false))]);
        for (&[a, b], &is_absent) in edges.iter().zip(absent) {
            let mut member = |vertex| match members.get(&vertex) {
                Some(&literal) => Ok(literal),
                None => Ok(*members.entry(vertex).or_insert(self.fresh()?)),
            };
            let clause = [
                !if a == from { no_path } else { member(a)? },
                is_absent,
                member(b)?,
            ];
            self.add(clause)?;
        }
        Ok((no_path, members))
    }
}
