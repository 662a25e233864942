//! Picks one term for each operand of a coalescing, without multiplying them out.

use super::{Prop, Solver};
use crate::meter::Work;
use crate::sets::{Set, Sets};
use crate::terms::SetTerm;

/// A term that a part of some set satisfies.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) term: SetTerm,
    /// The largest part of that set that satisfies the term.
    reach: Set,
}

/// For each operand, the terms that it may take.
type Options = Vec<Vec<Candidate>>;

/// What the union of the chosen bounds must do.
#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    Cover(Set),
    MeetAll(&'a [Set]),
}

impl<'m, S: Sets<'m>> Solver<'m, S> {
    /// The terms that a part of `set` satisfies, unless some operand has none.
    pub(super) fn options(&mut self, operands: &[Prop], set: Set) -> Work<Option<Options>> {
        let mut options = Vec::with_capacity(operands.len());
        for &operand in operands {
            let mut live = Vec::new();
            for term in self.terms(operand)?.iter() {
                let reach = self.sets.and(term.bound, set)?;
                if reach != Set::EMPTY && self.sets.meets_all(reach, &term.demands)? {
                    let term = term.clone();
                    live.push(Candidate { term, reach });
                }
            }
            if live.is_empty() {
                return Ok(None);
            }
            options.push(live);
        }
        Ok(Some(options))
    }

    /// Terms, one for each operand, whose coalescing holds of the whole set.
    pub(crate) fn cover(&mut self, operands: &[Prop], set: Set) -> Work<Option<Vec<SetTerm>>> {
        let Some(options) = self.options(operands, set)? else {
            return Ok(None);
        };
        let options = options.iter().map(|terms| terms.iter().collect()).collect();
        self.choose(options, Aim::Cover(set), &mut |_, choice, _| {
            Ok(Some(
                choice.iter().map(|chosen| chosen.term.clone()).collect(),
            ))
        })
    }

    /// Whether the operands hold of parts of the set that together contain `wanted`.
    pub(crate) fn can_cover(&mut self, operands: &[Prop], set: Set, wanted: Set) -> Work<bool> {
        let Some(options) = self.options(operands, set)? else {
            return Ok(false);
        };
        let options = options.iter().map(|terms| terms.iter().collect()).collect();
        let choice = self.choose(options, Aim::Cover(wanted), &mut |_, _, _| Ok(Some(())))?;
        Ok(choice.is_some())
    }

    /// Offers choices that reach the aim, with the union of their bounds, until one is accepted.
    ///
    /// Operands are fixed in the order of fewest viable terms, so a dead end shows early.
    pub(super) fn choose<T>(
        &mut self,
        mut options: Vec<Vec<&Candidate>>,
        aim: Aim,
        accept: &mut impl FnMut(&mut Self, &[&Candidate], Set) -> Work<Option<T>>,
    ) -> Work<Option<T>> {
        let meter = self.meter;
        let first: Vec<_> = options.iter().map(|terms| terms[0]).collect();
        let open = |terms: &Vec<&Candidate>| terms.len() > 1;
        let fixed = options.iter().filter(|terms| !open(terms));
        let fixed = self.sets.or_all(fixed.map(|terms| terms[0].reach))?;
        let all_fixed = !options.iter().any(open);
        // Once the set is covered, the remaining choices make no difference.
        if (all_fixed || matches!(aim, Aim::Cover(_))) && self.reaches(aim, fixed, Set::EMPTY)? {
            return accept(self, &first, fixed);
        }
        let Some(next) = self.prune(&mut options, fixed, aim)? else {
            return Ok(None);
        };
        let bytes = options.iter().map(|terms| 48 + 8 * terms.len()).sum();
        meter.holding(bytes, || {
            for term in std::mem::take(&mut options[next]) {
                options[next] = vec![term];
                let found = meter.descend(|| self.choose(options.clone(), aim, accept))?;
                if found.is_some() {
                    return Ok(found);
                }
            }
            Ok(None)
        })
    }

    /// Drops the terms that would miss the aim even if every other operand took all of its terms at once.
    /// Gives the open operand with the fewest terms left, or `None` if some operand has none or none is open.
    fn prune(
        &mut self,
        options: &mut [Vec<&Candidate>],
        fixed: Set,
        aim: Aim,
    ) -> Work<Option<usize>> {
        let open: Vec<_> = (0..options.len())
            .filter(|&i| options[i].len() > 1)
            .collect();
        let hull = |&i: &usize| self.sets.or_all(options[i].iter().map(|term| term.reach));
        let hulls: Vec<_> = open.iter().map(hull).collect::<Work<_>>()?;
        let after = self.sets.suffix_unions(&hulls)?;
        let mut before = fixed;
        for (at, &index) in open.iter().enumerate() {
            let others = self.sets.or(before, after[at + 1])?;
            let mut viable = Vec::new();
            for &term in &options[index] {
                if self.reaches(aim, others, term.reach)? {
                    viable.push(term);
                }
            }
            if viable.is_empty() {
                return Ok(None);
            }
            if let Aim::Cover(_) = aim {
                viable = self.distinct(viable, fixed)?;
            }
            options[index] = viable;
            before = self.sets.or(before, hulls[at])?;
        }
        Ok(open.into_iter().min_by_key(|&index| options[index].len()))
    }

    /// Keeps one term for each different addition to what is `covered`. A term that adds nothing is
    /// kept only if no term adds anything.
    fn distinct<'t>(
        &mut self,
        terms: Vec<&'t Candidate>,
        covered: Set,
    ) -> Work<Vec<&'t Candidate>> {
        let mut gains = Vec::new();
        for term in terms {
            gains.push((self.sets.minus(term.reach, covered)?, term));
        }
        gains.sort_by_key(|&(gain, _)| (gain == Set::EMPTY, gain));
        gains.dedup_by(|(later, _), (earlier, _)| later == earlier || *later == Set::EMPTY);
        Ok(gains.into_iter().map(|(_, term)| term).collect())
    }

    /// Whether the union of `a` and `b` reaches the aim.
    fn reaches(&mut self, aim: Aim, a: Set, b: Set) -> Work<bool> {
        match aim {
            Aim::Cover(set) => {
                let rest = self.sets.minus(set, a)?;
                self.sets.within(rest, b)
            }
            Aim::MeetAll(needs) => {
                for &need in needs {
                    if !self.sets.meets(need, a)? && !self.sets.meets(need, b)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }
}
