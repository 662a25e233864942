//! Sets, conditions and binders whose values the data may decide. Each element or binding comes with a
//! *guard*: a formula over facts that tells whether it is there. What rests on no data is *written*, and is
//! left to the interpreter.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use fpcl_core::{Formula, Op};
use itertools::Itertools;

use super::encoder::{Encoder, Goal, all, any, complement, try_join};
use crate::base::{Same, deeper};
use crate::diagnostic::excerpt;
use crate::elaborate::{
    Client, Condition, ConditionView, Element, Frame, Halt, Local, Relation, Set, Test, Value, fits,
};
use crate::syntax::IndexOperator::{Difference, Intersection, Union};
use crate::syntax::{Comparison, Id, Index, Join, NodeKind};

/// The elements in the universe that a set may have.
#[derive(Clone, Default)]
pub(super) struct Members {
    guards: Rc<BTreeMap<Element, Formula>>,
    /// The fresh elements that a proof needs for a member outside the universe: 1 for a single element, 2 for
    /// a pair, and 0 if the set has no such member.
    pub(super) outside: usize,
    /// With any data, the set has at most so many elements.
    most: usize,
}

impl Members {
    pub(super) fn new(
        guards: impl IntoIterator<Item = (Element, Formula)>,
        outside: usize,
    ) -> Self {
        let mut merged = BTreeMap::<_, Vec<_>>::new();
        for (element, guard) in guards.into_iter().filter(|it| it.1.op() != Op::False) {
            merged.entry(element).or_default().push(guard);
        }
        Self {
            most: if outside == 0 {
                merged.len()
            } else {
                usize::MAX
            },
            guards: Rc::new(merged.into_iter().map(|it| (it.0, any(it.1))).collect()),
            outside,
        }
    }

    fn certain(elements: impl IntoIterator<Item = Element>) -> Self {
        let always = Formula::constant(true);
        Self::new(elements.into_iter().map(|it| (it, always.clone())), 0)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Element, Formula)> {
        self.guards.iter().map(|it| (it.0.clone(), it.1.clone()))
    }

    fn union(&self, other: &Self) -> Self {
        Self::new(
            self.iter().chain(other.iter()),
            self.outside.max(other.outside),
        )
    }

    /// The elements, unless the data decides them.
    pub(super) fn if_certain(&self) -> Result<Vec<Element>, Halt> {
        let is_certain = self.outside == 0 && self.guards.values().all(|it| it.op() == Op::True);
        (is_certain.then(|| self.guards.keys().cloned().collect())).ok_or(Halt::Unknown)
    }

    pub(super) fn guard(&self, element: &Element) -> Formula {
        let guard = self.guards.get(element).cloned();
        guard.unwrap_or_else(|| Formula::constant(false))
    }
}

#[derive(Default)]
pub(super) struct Bindings {
    /// The values of the variables, and the guard.
    pub(super) each: Vec<(Vec<Element>, Formula)>,
    /// The fresh elements that a proof needs for one binding outside the universe.
    pub(super) outside: usize,
    /// With any data, there are at most so many bindings.
    pub(super) most: usize,
    /// Whether more bindings can only help to break the rule, so that a sample of them gives a true example.
    pub(super) is_existential: bool,
    /// Why there is no binding, in case there is none.
    pub(super) cause: Option<String>,
}

impl Bindings {
    pub(super) fn guards(&self) -> impl Iterator<Item = Formula> {
        self.each.iter().map(|it| it.1.clone())
    }
}

impl Encoder<'_> {
    /// Whether the interpreter can evaluate an index, since it depends on no data and no fresh element.
    pub(super) fn is_written(&mut self, frame: Frame, id: Id) -> Result<bool, Halt> {
        let tree = frame.tree();
        for node in tree.subtree(id) {
            self.interpreter.spend(1)?;
            let slot = tree.slot(node).filter(|&it| it < tree[id].scope as usize);
            let local = slot.and_then(|it| self.interpreter.locals.get(frame.base + it));
            let is_written = match local.cloned() {
                Some(Local::Written(argument)) => self.within(&argument, Self::is_written)?,
                Some(Local::Value(Value::Element(element))) => !self.has_fresh(&element),
                _ => tree[node].kind != NodeKind::Load && self.data.set(frame, node).is_none(),
            };
            if !is_written {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn has_fresh(&self, element: &Element) -> bool {
        element.parts().iter().any(|it| self.fresh.contains(it))
    }

    /// Adds an element that the rule names to the universe, so that no fresh one has to stand for it.
    pub(super) fn name(&mut self, element: &Element) {
        self.universe.extend(element.parts().iter().cloned());
    }

    /// Every element of the universe, or every tuple of so many of them.
    pub(super) fn tuples(&mut self, parts: usize) -> Result<Vec<Element>, Halt> {
        let count = self.universe.len().saturating_pow(parts as u32);
        self.interpreter.spend(count.min(u32::MAX as usize))?;
        let choices = std::iter::repeat_n(self.universe.iter().cloned(), parts);
        let element = |parts: Vec<Element>| match &parts[..] {
            [lone] => lone.clone(),
            _ => Element::tuple(parts.into()),
        };
        Ok(choices.multi_cartesian_product().map(element).collect())
    }

    pub(super) fn local_element(&mut self, local: &Local) -> Result<Element, Halt> {
        match local {
            Local::Value(Value::Element(element)) => Ok(element.clone()),
            Local::Written(argument) => self.within(argument, Self::element),
            _ => Err(Halt::Unknown),
        }
    }

    pub(super) fn element(&mut self, frame: Frame, id: Id) -> Result<Element, Halt> {
        match frame.tree().index(id) {
            Index::Local(slot) => {
                let local = self.interpreter.locals.get(frame.base + slot as usize);
                self.local_element(&local.ok_or(Halt::Broken)?.clone())
            }
            Index::Tuple(parts) => {
                let parts = parts.iter().map(|&it| self.element(frame, it));
                Ok(Element::tuple(parts.try_collect()?))
            }
            _ if self.is_written(frame, id)? => {
                let value = self.interpreter.value(frame, id)?;
                let element = value.as_element().ok_or(Halt::Unknown)?;
                self.name(element);
                Ok(element.clone())
            }
            _ => Err(Halt::Unknown),
        }
    }

    /// The members of a set, or an element alone. With `is_sample`, a large written set gives only those in
    /// the universe. It always does for a proof, whose fresh elements stand for the others.
    pub(super) fn members(
        &mut self,
        frame: Frame,
        id: Id,
        is_sample: bool,
    ) -> Result<Members, Halt> {
        let is_sample = is_sample || self.goal == Goal::Proof;
        let key = (Arc::as_ptr(frame.unit).addr(), id, is_sample);
        if let Some(members) = self.round.sets.get(&key) {
            return Ok(members.clone());
        }
        let members = if let Some(element) = Halt::unless_unknown(self.element(frame, id))? {
            Members::certain([element])
        } else if self.is_written(frame, id)? {
            let set = self.interpreter.set(frame, id)?;
            self.written_members(&set, is_sample)?
        } else {
            self.open_members(frame, id, is_sample)?
        };
        if self.interpreter.free_locals(frame, id).next().is_none() {
            self.round.sets.insert(key, members.clone());
        }
        Ok(members)
    }

    /// The members of a set that depends on data or on fresh elements.
    fn open_members(&mut self, frame: Frame, id: Id, is_sample: bool) -> Result<Members, Halt> {
        let tree = frame.tree();
        self.nested(frame, id, |this| match tree.index(id) {
            Index::Local(slot) => match this.interpreter.locals[frame.base + slot as usize].clone()
            {
                Local::Written(argument) => this.within(&argument, |this, frame, id| {
                    this.members(frame, id, is_sample)
                }),
                _ => Err(Halt::Unknown),
            },
            Index::Global(_) => {
                let unit = this
                    .data
                    .set(frame, tree.unwrapped(id))
                    .ok_or(Halt::Unknown)?;
                // An example changes only the configuration's file, so a set from another keeps its value.
                if this.goal == Goal::Example && this.is_from_other_file(unit) {
                    let set = this.interpreter.set(frame, id)?;
                    return this.written_members(&set, is_sample);
                }
                let (base, body) = (this.interpreter.locals.len(), unit.tree.body());
                this.members(Frame { unit, base }, body.ok_or(Halt::Broken)?, is_sample)
            }
            Index::Set(items) => {
                let elements = items.iter().map(|&it| this.element(frame, it));
                Ok(Members::certain(elements.collect::<Result<Vec<_>, _>>()?))
            }
            Index::Operation(Union, [left, right]) => {
                let left = this.members(frame, left, is_sample)?;
                let union = left.union(&this.members(frame, right, is_sample)?);
                this.interpreter.spend(union.guards.len()).and(Ok(union))
            }
            Index::Operation(operator @ (Difference | Intersection), [left, right]) => {
                let (left, mut guards) = (this.members(frame, left, is_sample)?, Vec::new());
                for (element, guard) in left.iter() {
                    let is_in_right = this.contains(frame, right, &element)?;
                    guards.push(match operator {
                        Difference => (element, all([guard, complement(is_in_right)])),
                        _ => (element, all([guard, is_in_right])),
                    });
                }
                Ok(Members::new(guards, left.outside))
            }
            Index::Builder(element, binders) => this.built(frame, element, binders, is_sample),
            Index::Load(template) => (tree.children(template))
                .try_fold(Members::default(), |all, it| {
                    Ok(all.union(&this.loaded(frame, it)?))
                }),
            _ => Err(Halt::Unknown),
        })
    }

    pub(super) fn written_members(
        &mut self,
        set: &Arc<Set>,
        is_sample: bool,
    ) -> Result<Members, Halt> {
        set.iter().take(self.width).for_each(|it| self.name(&it));
        if set.len() <= self.width || !is_sample {
            self.interpreter.spend(set.len())?;
            return Ok(Members::certain(set.iter()));
        }
        let key = Same(Arc::clone(set));
        if let Some(members) = self.round.samples.get(&key) {
            return Ok(members.clone());
        }
        let is_proof = self.goal == Goal::Proof;
        let seen = if is_proof { set.len() } else { self.width };
        self.interpreter.spend(seen / 8)?;
        // The set may mix single elements with tuples of several lengths.
        let lengths = set.iter().take(seen).map(|it| it.parts().len());
        let (mut guards, mut outside) = (Vec::new(), 0);
        for parts in lengths.dedup().unique() {
            for element in self.tuples(parts)? {
                // A fresh element stands for any, so the solver chooses whether it is in the set.
                let guard = match self.has_fresh(&element) {
                    true => self.fact(None),
                    false => Formula::constant(set.contains(&element)),
                };
                guards.push((element, guard));
            }
            outside = outside.max(parts * usize::from(is_proof));
        }
        let mut members = Members::new(guards, outside);
        members.most = members.most.min(set.len());
        Ok(self.round.samples.entry(key).or_insert(members).clone())
    }

    /// The members of a set builder.
    fn built(
        &mut self,
        frame: Frame,
        element: Id,
        binders: &[Id],
        is_sample: bool,
    ) -> Result<Members, Halt> {
        let (tree, base) = (frame.tree(), self.interpreter.locals.len());
        let (bindings, mut guards) = (self.bindings(frame, binders, is_sample)?, Vec::new());
        for (values, guard) in bindings.each {
            self.bind(&values);
            let element = self.element(frame, element);
            self.interpreter.locals.truncate(base);
            guards.push((element?, guard));
        }
        let Some(parts) = guards.iter().map(|it| it.0.parts().len()).max() else {
            // There may be no binding only for lack of fresh elements. With more, there is another round.
            self.add_fresh(bindings.outside);
            return Ok(Members::default());
        };
        if bindings.outside == 0 {
            return Ok(Members::new(guards, 0));
        }
        // In `{a for (a, b) in Seen}`, a `b` outside the universe may put any `a` into the set. That cannot
        // happen if the element has all variables.
        let is_shown = |&name: &Id| tree.subtree(element).any(|it| tree.local(it) == Some(name));
        let mut variables = binders.iter().flat_map(|&it| tree.binder(it).variables);
        if !variables.all(is_shown) {
            for element in self.tuples(parts)? {
                guards.push((element, self.fact(None)));
            }
        }
        Ok(Members::new(guards, parts))
    }

    /// The guard of one element in a set.
    fn contains(&mut self, frame: Frame, set: Id, element: &Element) -> Result<Formula, Halt> {
        if self.has_fresh(element) || !self.is_written(frame, set)? {
            return Ok(self.members(frame, set, false)?.guard(element));
        }
        let set = self.interpreter.set(frame, set)?;
        set.iter().take(self.width).for_each(|it| self.name(&it));
        Ok(Formula::constant(set.contains(element)))
    }

    /// A proof lets the solver choose the result of a test that cannot be worked out.
    pub(super) fn condition(&mut self, frame: Frame, it: Condition) -> Result<Formula, Halt> {
        let (join, operands) = match it.view() {
            ConditionView::And(operands) => (Join::And, operands),
            ConditionView::Or(operands) => (Join::Any, operands),
            ConditionView::Test(test) => {
                return match self.test(frame, test) {
                    Err(Halt::Unknown) if self.goal == Goal::Proof => Ok(self.fact(None)),
                    guard => guard,
                };
            }
        };
        deeper(|| try_join(join, operands.map(|it| self.condition(frame, it))))
    }

    fn test(&mut self, frame: Frame, test: Test) -> Result<Formula, Halt> {
        let [left, right] = test
            .sides
            .map(|it| Halt::unless_unknown(self.element(frame, it)));
        let (left, right) = (left?, right?);
        if let (Relation::Like, Some(pattern)) = (test.relation, &right) {
            self.name_one_like(pattern)?;
        }
        let matches = match (test.relation, left, right) {
            (Relation::In, Some(element), _) => self.contains(frame, test.sides[1], &element)?,
            (Relation::Comparison(Comparison::Equal | Comparison::NotEqual), Some(a), Some(b)) => {
                Formula::constant(a == b)
            }
            _ if self.is_written(frame, test.source)? => {
                return self.interpreter.test(frame, test).map(Formula::constant);
            }
            (relation, Some(left), Some(right)) if self.goal == Goal::Proof => {
                self.open_test(relation, left, right)?
            }
            _ => return Err(Halt::Unknown),
        };
        Ok(match test.needs_match().unwrap_or(!test.is_negated) {
            true => matches,
            false => complement(matches),
        })
    }

    /// The fact that a fresh element fits a pattern or is in some order. A test has one result wherever it
    /// stands, and no element fits two patterns that exclude each other.
    fn open_test(
        &mut self,
        relation: Relation,
        left: Element,
        right: Element,
    ) -> Result<Formula, Halt> {
        let key = (relation, left);
        let earlier = self.round.tests.get(&key).map_or(&[][..], Vec::as_slice);
        self.interpreter.spend(earlier.len())?;
        if let Some((_, guard)) = earlier.iter().find(|it| it.0 == right) {
            return Ok(guard.clone());
        }
        let rivals =
            (earlier.iter()).filter(|it| relation == Relation::Like && exclude(&it.0, &right));
        let has_rival = any(rivals.map(|it| it.1.clone()));
        let guard = all([self.fact(None), complement(has_rival)]);
        self.round
            .tests
            .entry(key)
            .or_default()
            .push((right, guard.clone()));
        Ok(guard)
    }

    /// An example needs an element that fits a pattern, so this takes one from the indices of the template's ports.
    fn name_one_like(&mut self, pattern: &Element) -> Result<(), Halt> {
        if self.goal == Goal::Example && self.patterns.insert(pattern.clone()) {
            for domain in self.template.iter().flat_map(|it| &it.family.domains) {
                self.interpreter.spend(domain.len() / 8)?;
                let fitting = domain.iter().find(|it| fits(it, pattern) == Some(true));
                fitting.inspect(|it| self.name(it));
            }
        }
        Ok(())
    }

    /// Puts values on top of the locals.
    pub(super) fn bind(&mut self, values: &[Element]) {
        let values = values.iter().cloned().map(Value::Element);
        self.interpreter.locals.extend(values.map(Local::Value));
    }

    pub(super) fn bindings(
        &mut self,
        frame: Frame,
        binders: &[Id],
        is_existential: bool,
    ) -> Result<Bindings, Halt> {
        let base = self.interpreter.locals.len();
        let mut bindings = Bindings {
            each: vec![(Vec::new(), Formula::constant(true))],
            most: 1,
            is_existential,
            ..Bindings::default()
        };
        let result = (binders.iter()).try_for_each(|&it| self.extend(frame, it, &mut bindings));
        self.interpreter.locals.truncate(base);
        if bindings.outside == 0 {
            bindings.most = bindings.each.len();
        }
        result.map(|()| bindings)
    }

    /// Adds the variables of one more binder to each binding.
    fn extend(&mut self, frame: Frame, id: Id, bindings: &mut Bindings) -> Result<(), Halt> {
        let (tree, base) = (frame.tree(), self.interpreter.locals.len());
        let (binder, outer_count) = (tree.binder(id), bindings.each.len());
        if binder.is_subsets {
            return Err(Halt::Unknown);
        }
        let (mut outside, mut most, mut has_members) = (0, 0, false);
        for (outer, outer_guard) in std::mem::take(&mut bindings.each) {
            self.bind(&outer);
            let members = self.members(frame, binder.set, bindings.is_existential)?;
            (outside, most) = (outside.max(members.outside), most.max(members.most));
            if !bindings.is_existential && outer_count * members.guards.len() > self.most_bindings {
                return Err(Halt::OutOfSteps);
            }
            for (element, guard) in members.iter() {
                self.interpreter.spend(2)?;
                let own = match binder.variables.len() {
                    1 => std::slice::from_ref(&element),
                    count if count == element.parts().len() => element.parts(),
                    _ => return Err(Halt::Unknown),
                };
                self.bind(own);
                let condition =
                    (binder.condition).map(|it| self.condition(frame, frame.condition(it)));
                let guard = all([outer_guard.clone(), guard]
                    .into_iter()
                    .chain(condition.transpose()?));
                if guard.op() != Op::False {
                    bindings.each.push(([&outer, own].concat(), guard));
                }
                self.interpreter.locals.truncate(base + outer.len());
                has_members = true;
            }
            self.interpreter.locals.truncate(base);
        }
        bindings.outside += outside;
        bindings.most = bindings.most.saturating_mul(most);
        if outer_count > 0 {
            let argument = tree
                .slot(binder.set)
                .and_then(|it| self.interpreter.locals.get(frame.base + it));
            let set =
                argument.map_or_else(|| frame.excerpt(binder.set), |it| excerpt(&it.to_string()));
            bindings.cause = Some(match binder.condition.filter(|_| has_members) {
                Some(condition) => format!("`{}` is never true here", frame.excerpt(condition)),
                None => format!("`{set}` has no elements"),
            });
        }
        Ok(())
    }
}

/// Whether two patterns differ before their first `*` or after their last, so that no text fits both.
fn exclude(one: &Element, other: &Element) -> bool {
    let (Some(one), Some(other)) = (one.as_symbol(), other.as_symbol()) else {
        return false;
    };
    let first_stop = |&(a, b): &(char, char)| a != b || a == '*';
    let stops = [
        one.chars().zip(other.chars()).find(first_stop),
        one.chars().rev().zip(other.chars().rev()).find(first_stop),
    ];
    stops
        .into_iter()
        .flatten()
        .any(|(a, b)| a != '*' && b != '*')
}
