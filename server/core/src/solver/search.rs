//! Finds a satisfying set by shrinking: while the proposition is false of the set, work out what any
//! satisfying subset must give up, and try each way.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::choice::Aim;
use super::prop::PropKind;
use super::truth::View;
use super::{Prop, Solver};
use crate::meter::Work;
use crate::sets::{Set, Sets};

/// A way to make a set strictly smaller.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Move {
    Avoid(Set),
    /// Shrink to the bound of a term of this coalescing.
    Choose(Prop),
}

/// What the search knows about the set that it is visiting.
struct Visit<'a> {
    view: View,
    /// Sets that the subset must meet: the cases where it avoids them are dealt with elsewhere.
    needs: &'a [Set],
    moves: FxHashMap<Prop, Rc<[Move]>>,
}

impl<'a> Visit<'a> {
    fn new(set: Set, needs: &'a [Set]) -> Self {
        let (view, moves) = (View::new(set), FxHashMap::default());
        Self { view, needs, moves }
    }

    /// A move that repairs more of the false propositions comes earlier. The later branches must then meet the
    /// set that it avoids, which leaves each of those propositions fewer moves.
    fn most_useful_first(self, moves: &[Move]) -> Vec<Move> {
        let mut uses = vec![0; moves.len()];
        if moves.len() > 1 {
            let all = self.moves.values().flat_map(|others| others.iter());
            for index in all.filter_map(|other| moves.binary_search(other).ok()) {
                uses[index] += 1;
            }
        }
        let mut ranked: Vec<_> = moves.iter().zip(uses).collect();
        ranked.sort_by_key(|&(each, uses)| (matches!(each, Move::Choose(_)), Reverse(uses)));
        ranked.into_iter().map(|(&each, _)| each).collect()
    }
}

impl<'m, S: Sets<'m>> Solver<'m, S> {
    /// A set that satisfies `inner` and not `outer`.
    pub(crate) fn search(&mut self, inner: Prop, outer: Prop) -> Work<Option<Set>> {
        // The conjuncts are refuted one by one, since the failure of a single one says at once what must be
        // met and avoided.
        for conjunct in self.props.conjuncts(&[outer]) {
            let found = self.search_all(&[!conjunct, inner], self.universe)?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    pub(crate) fn search_within(&mut self, goal: Prop, set: Set) -> Work<Option<Set>> {
        self.search_all(&[goal], set)
    }

    fn search_all(&mut self, goals: &[Prop], set: Set) -> Work<Option<Set>> {
        let mut goals = self.props.conjuncts(goals);
        for index in 0..goals.len() {
            goals.extend(self.implied(goals[index])?);
        }
        let mut conjuncts = self.props.conjuncts(&goals);
        self.meter.spend(conjuncts.len())?;
        conjuncts.sort_by_key(|&prop| self.props.is_costly(prop));
        let need = |&prop: &Prop| match self.props.shape(prop) {
            PropKind::Meets(set) if !prop.is_negated() => Some(set),
            _ => None,
        };
        let mut needs: Vec<_> = conjuncts.iter().filter_map(need).collect();
        match self.shrink_greedily(&conjuncts, set, &needs)? {
            None => self.shrink(&conjuncts, set, &mut needs),
            found => Ok(found),
        }
    }

    /// Makes a move for all false goals at once, and never backtracks. Where satisfying sets are plentiful,
    /// this finds one in a pass or two over the goals.
    fn shrink_greedily(
        &mut self,
        goals: &[Prop],
        mut set: Set,
        needs: &[Set],
    ) -> Work<Option<Set>> {
        while self.is_viable(set, needs)? {
            let mut visit = Visit::new(set, needs);
            let mut avoided = FxHashSet::default();
            for &goal in goals {
                if !avoided.is_empty() && self.props.is_costly(goal) {
                    break;
                }
                if self.holds(goal, &mut visit.view)? {
                    continue;
                }
                let moves = self.moves(goal, &mut visit)?;
                let is_made =
                    |each: &Move| matches!(each, Move::Avoid(set) if avoided.contains(set));
                match moves.first() {
                    _ if moves.iter().any(is_made) => {}
                    Some(&Move::Avoid(first)) => _ = avoided.insert(first),
                    _ => return Ok(None),
                }
            }
            if avoided.is_empty() {
                return Ok(Some(set));
            }
            for avoided in avoided {
                set = self.sets.minus(set, avoided)?;
            }
        }
        Ok(None)
    }

    fn is_viable(&mut self, set: Set, needs: &[Set]) -> Work<bool> {
        Ok(set != Set::EMPTY && self.sets.meets_all(set, needs)?)
    }

    fn shrink(&mut self, goals: &[Prop], set: Set, needs: &mut Vec<Set>) -> Work<Option<Set>> {
        if !self.is_viable(set, needs)? {
            return Ok(None);
        }
        let mut visit = Visit::new(set, needs);
        let Some(moves) = self.fewest_moves(goals, &mut visit)? else {
            return Ok(Some(set));
        };
        let moves = visit.most_useful_first(&moves);
        let (meter, inherited) = (self.meter, needs.len());
        for each in moves {
            let found = meter.descend(|| match each {
                Move::Avoid(avoided) => {
                    let smaller = self.sets.minus(set, avoided)?;
                    let found = self.shrink(goals, smaller, needs);
                    needs.push(avoided);
                    found
                }
                Move::Choose(coalescing) => self.shrink_to_term(goals, coalescing, set, needs),
            })?;
            if found.is_some() {
                return Ok(found);
            }
        }
        needs.truncate(inherited);
        Ok(None)
    }

    fn shrink_to_term(
        &mut self,
        goals: &[Prop],
        coalescing: Prop,
        set: Set,
        needs: &[Set],
    ) -> Work<Option<Set>> {
        let shape = self.props.shape(coalescing);
        let Some(options) = self.options(shape.operands(), set)? else {
            return Ok(None);
        };
        let options = options.iter().map(|terms| terms.iter().collect()).collect();
        self.choose(options, Aim::MeetAll(needs), &mut |this, choice, bound| {
            let mut needs = needs.to_vec();
            needs.extend(choice.iter().flat_map(|chosen| chosen.term.needs()));
            this.shrink(goals, bound, &mut needs)
        })
    }

    /// The shortest list of moves among the false ones of some propositions, or none if all are true.
    fn fewest_moves(&mut self, props: &[Prop], visit: &mut Visit) -> Work<Option<Rc<[Move]>>> {
        let mut best: Option<Rc<[Move]>> = None;
        for &prop in props {
            if let Some(best) = &best
                && (best.is_empty() || self.props.is_costly(prop) && branches(best) <= 2)
            {
                break;
            }
            if !self.holds(prop, &mut visit.view)? {
                let moves = self.moves(prop, visit)?;
                if best.as_ref().is_none_or(|b| branches(&moves) < branches(b)) {
                    best = Some(moves);
                }
            }
        }
        Ok(best)
    }

    /// The moves for a proposition that is false of the set. Every subset of which it is true
    /// survives one of them.
    fn moves(&mut self, prop: Prop, visit: &mut Visit) -> Work<Rc<[Move]>> {
        if let Some(moves) = visit.moves.get(&prop) {
            return Ok(moves.clone());
        }
        let meter = self.meter;
        let mut moves = meter.descend(|| self.find_moves(prop, visit))?;
        meter.spend(2 + moves.len() * (1 + visit.needs.len() / 32))?;
        moves.retain(|each| !matches!(each, Move::Avoid(set) if visit.needs.contains(set)));
        moves.sort_unstable();
        moves.dedup();
        let moves: Rc<[Move]> = moves.into();
        visit.moves.insert(prop, moves.clone());
        Ok(moves)
    }

    fn find_moves(&mut self, prop: Prop, visit: &mut Visit) -> Work<Vec<Move>> {
        if self.props.persists(prop) {
            return Ok(Vec::new());
        }
        let set = visit.view.set;
        let mut moves = Vec::new();
        match (self.props.shape(prop), prop.is_negated()) {
            (PropKind::Meets(met), _) => moves.push(Move::Avoid(met)),
            (PropKind::And(operands), false) => {
                moves.extend(
                    self.fewest_moves(&operands, visit)?
                        .iter()
                        .flat_map(|c| &**c),
                );
            }
            (PropKind::And(operands), true) => {
                for &operand in operands.iter() {
                    moves.extend_from_slice(&self.moves(!operand, visit)?);
                }
            }
            (PropKind::Coalesce(operands), false) => {
                if self.options(&operands, set)?.is_some() {
                    moves.push(Move::Choose(prop));
                }
            }
            (PropKind::Coalesce(operands), true) => {
                for term in self.cover(&operands, set)?.iter().flatten() {
                    moves.extend(term.needs().map(Move::Avoid));
                }
            }
            (PropKind::Aggregate(aggregate, operands), is_negated) => {
                // An aggregate becomes true only if one more operand becomes true, and false only if an
                // operand of its support becomes false.
                let holds = self.each_holds(&operands, &mut visit.view)?;
                let missing = || (0..holds.len()).filter(|&it| !holds[it]).collect();
                for place in aggregate.support(&holds).unwrap_or_else(missing) {
                    moves.extend_from_slice(
                        &self.moves(operands[place].negated_if(is_negated), visit)?,
                    );
                }
            }
            (PropKind::Closure(_), _) => {
                for term in self.terms(!prop)?.iter() {
                    if term.holds(&mut self.sets, set)? {
                        moves.extend(term.demands.iter().copied().map(Move::Avoid));
                        break;
                    }
                }
            }
        }
        Ok(moves)
    }
}

/// A rough count of the branches. A choice may have many, but those that fail do so early.
fn branches(moves: &[Move]) -> usize {
    let weight = |each: &Move| match each {
        Move::Avoid(_) => 1,
        Move::Choose(_) => 4,
    };
    moves.iter().map(weight).sum()
}
