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
enum Cut {
    Avoid(Set),
    /// Shrink to the bound of a term of this coalescing.
    Choose(Prop),
}

/// One step of the search.
struct Step<'a> {
    view: View,
    /// Sets that the subset must meet: the cases where it avoids them are dealt with elsewhere.
    needs: &'a [Set],
    cuts: FxHashMap<Prop, Rc<[Cut]>>,
}

impl<'a> Step<'a> {
    fn new(set: Set, needs: &'a [Set]) -> Self {
        let (view, cuts) = (View::new(set), FxHashMap::default());
        Self { view, needs, cuts }
    }

    /// Cuts that mend the most false propositions come first. The branches after such a cut need what it
    /// avoids, which leaves all those propositions fewer ways out.
    fn most_useful_first(self, cuts: &[Cut]) -> Vec<Cut> {
        let mut uses = vec![0; cuts.len()];
        if cuts.len() > 1 {
            let all = self.cuts.values().flat_map(|others| others.iter());
            for index in all.filter_map(|other| cuts.binary_search(other).ok()) {
                uses[index] += 1;
            }
        }
        let mut ranked: Vec<_> = cuts.iter().zip(uses).collect();
        ranked.sort_by_key(|&(cut, uses)| (matches!(cut, Cut::Choose(_)), Reverse(uses)));
        ranked.into_iter().map(|(&cut, _)| cut).collect()
    }
}

impl<'m, S: Sets<'m>> Solver<'m, S> {
    /// A set that satisfies `inner` and not `outer`.
    pub(crate) fn search(&mut self, inner: Prop, outer: Prop) -> Work<Option<Set>> {
        // With one conjunct singled out, its failure says at once what must be met and avoided.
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
        match self.dive(&conjuncts, set, &needs)? {
            None => self.shrink(&conjuncts, set, &mut needs),
            found => Ok(found),
        }
    }

    /// Cuts for all false goals at once, and never goes back. Where satisfying sets are plentiful,
    /// this finds one in a pass or two over the goals.
    fn dive(&mut self, goals: &[Prop], mut set: Set, needs: &[Set]) -> Work<Option<Set>> {
        while self.is_viable(set, needs)? {
            let mut step = Step::new(set, needs);
            let mut avoided = FxHashSet::default();
            for &goal in goals {
                if !avoided.is_empty() && self.props.is_costly(goal) {
                    break;
                }
                if self.holds(goal, &mut step.view)? {
                    continue;
                }
                let cuts = self.cuts(goal, &mut step)?;
                let is_made = |cut: &Cut| matches!(cut, Cut::Avoid(set) if avoided.contains(set));
                match cuts.first() {
                    _ if cuts.iter().any(is_made) => {}
                    Some(&Cut::Avoid(first)) => _ = avoided.insert(first),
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
        let mut step = Step::new(set, needs);
        let Some(cuts) = self.fewest_cuts(goals, &mut step)? else {
            return Ok(Some(set));
        };
        let cuts = step.most_useful_first(&cuts);
        let (meter, inherited) = (self.meter, needs.len());
        for cut in cuts {
            let found = meter.descend(|| match cut {
                Cut::Avoid(avoided) => {
                    let smaller = self.sets.minus(set, avoided)?;
                    let found = self.shrink(goals, smaller, needs);
                    needs.push(avoided);
                    found
                }
                Cut::Choose(coalescing) => self.shrink_to_term(goals, coalescing, set, needs),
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

    /// The shortest list of cuts among the false ones of some propositions, or none if all are true.
    fn fewest_cuts(&mut self, props: &[Prop], step: &mut Step) -> Work<Option<Rc<[Cut]>>> {
        let mut best: Option<Rc<[Cut]>> = None;
        for &prop in props {
            if let Some(best) = &best
                && (best.is_empty() || self.props.is_costly(prop) && branches(best) <= 2)
            {
                break;
            }
            if !self.holds(prop, &mut step.view)? {
                let cuts = self.cuts(prop, step)?;
                if best.as_ref().is_none_or(|b| branches(&cuts) < branches(b)) {
                    best = Some(cuts);
                }
            }
        }
        Ok(best)
    }

    /// The cuts for a proposition that is false of the set. Every subset of which it is true
    /// survives one of them.
    fn cuts(&mut self, prop: Prop, step: &mut Step) -> Work<Rc<[Cut]>> {
        if let Some(cuts) = step.cuts.get(&prop) {
            return Ok(cuts.clone());
        }
        let meter = self.meter;
        let mut cuts = meter.descend(|| self.find_cuts(prop, step))?;
        meter.spend(2 + cuts.len() * (1 + step.needs.len() / 32))?;
        cuts.retain(|cut| !matches!(cut, Cut::Avoid(set) if step.needs.contains(set)));
        cuts.sort_unstable();
        cuts.dedup();
        let cuts: Rc<[Cut]> = cuts.into();
        step.cuts.insert(prop, cuts.clone());
        Ok(cuts)
    }

    fn find_cuts(&mut self, prop: Prop, step: &mut Step) -> Work<Vec<Cut>> {
        if self.props.persists(prop) {
            return Ok(Vec::new());
        }
        let set = step.view.set;
        let mut cuts = Vec::new();
        match (self.props.shape(prop), prop.is_negated()) {
            (PropKind::Meets(met), _) => cuts.push(Cut::Avoid(met)),
            (PropKind::And(operands), false) => {
                cuts.extend(self.fewest_cuts(&operands, step)?.iter().flat_map(|c| &**c));
            }
            (PropKind::And(operands), true) => {
                for &operand in operands.iter() {
                    cuts.extend_from_slice(&self.cuts(!operand, step)?);
                }
            }
            (PropKind::Coalesce(operands), false) => {
                if self.options(&operands, set)?.is_some() {
                    cuts.push(Cut::Choose(prop));
                }
            }
            (PropKind::Coalesce(operands), true) => {
                for term in self.cover(&operands, set)?.iter().flatten() {
                    cuts.extend(term.needs().map(Cut::Avoid));
                }
            }
            (PropKind::Aggregate(aggregate, operands), is_negated) => {
                // An aggregate becomes true only if one more operand becomes true, and false only if an
                // operand of its support becomes false.
                let holds = self.each_holds(&operands, &mut step.view)?;
                let missing = || (0..holds.len()).filter(|&it| !holds[it]).collect();
                for place in aggregate.support(&holds).unwrap_or_else(missing) {
                    cuts.extend_from_slice(
                        &self.cuts(operands[place].negated_if(is_negated), step)?,
                    );
                }
            }
            (PropKind::Closure(_), _) => {
                for term in self.terms(!prop)?.iter() {
                    if term.holds(&mut self.sets, set)? {
                        cuts.extend(term.demands.iter().copied().map(Cut::Avoid));
                        break;
                    }
                }
            }
        }
        Ok(cuts)
    }
}

/// A rough count of the branches. A choice may have many, but those that fail do so early.
fn branches(cuts: &[Cut]) -> usize {
    let weight = |cut: &Cut| match cut {
        Cut::Avoid(_) => 1,
        Cut::Choose(_) => 4,
    };
    cuts.iter().map(weight).sum()
}
