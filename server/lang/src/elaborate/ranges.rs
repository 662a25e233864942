//! Finds the first error that writing out a term would meet, without writing it out. So an index outside
//! its set is an error at every size.
//!
//! Each variable gets a *hull*, a set that has all its values. Where the hulls show that nothing can go wrong,
//! a whole big operator is done. Where they do not, its first binder takes each value in turn, and the rest is
//! tried again. So only an error of some actual binding is ever reported.

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::expand::empty_coalescing;
use super::lookup::Kind;
use super::{
    Bind, Client, Element, Frame, GO_ON, Halt, Held, Interpreter, Local, Occurrence, Passing,
    Quantifier, Relation, Set, TermId, Test, Value, View,
};
use crate::base::Same;
use crate::limits;
use crate::syntax::{Binder, Id, Index, IndexOperator, Join};

/// The most calls that are remembered as checked.
const MOST_CALLS: usize = 200_000;

/// What is known of all values of an index.
#[derive(Clone)]
enum Hull {
    /// The index is an element, and one of these.
    Among(Elements),
    /// The index is a set, and has no other elements than these.
    Within(Elements),
}

#[derive(Clone)]
enum Elements {
    Of(Arc<Set>),
    /// The tuples whose parts are in these sets.
    Tuples(Vec<Arc<Set>>),
}

impl Elements {
    fn len(&self) -> usize {
        match self {
            Self::Of(set) => set.len(),
            Self::Tuples(parts) => parts
                .iter()
                .map(|it| it.len())
                .fold(1, usize::saturating_mul),
        }
    }

    fn listed(self) -> Result<Arc<Set>, Halt> {
        match self {
            Self::Of(set) => Ok(set),
            Self::Tuples(_) => Err(Halt::Unknown),
        }
    }

    /// The values of each part, if all are tuples of so many parts.
    fn columns(self, count: usize) -> Result<Vec<Arc<Set>>, Halt> {
        match self {
            Self::Tuples(parts) if parts.len() == count => Ok(parts),
            Self::Of(set) if set.kind().is_none_or(|it| it == Kind::Tuples(count)) => {
                let column = |part| set.whole().column(part).map_or(&set, |it| &it.values);
                Ok((0..count).map(column).cloned().collect())
            }
            Self::Of(_) | Self::Tuples(_) => Err(Halt::Unknown),
        }
    }
}

impl Hull {
    fn among(set: Arc<Set>) -> Self {
        Self::Among(Elements::Of(set))
    }

    fn within(set: Arc<Set>) -> Self {
        Self::Within(Elements::Of(set))
    }
}

/// Checks the indices of a term. A method that reasons with hulls fails with `Halt::Unknown` where the hulls
/// do not rule out an error, and the caller then tries the actual values.
struct Ranges<'i, 'a> {
    interpreter: &'i mut Interpreter<'a>,
    /// The hull of each open variable.
    hulls: Vec<Option<Hull>>,
    /// Whether a hull leaves out the elements that fail the binder's condition, which takes a pass over its set.
    is_fine: bool,
    /// The number of bindings of the binders around the current term, counted as if they had no conditions.
    bindings: u64,
    /// The highest that `bindings` has been.
    most_bindings: u64,
    subsets: FxHashSet<[Same<Set>; 2]>,
    checked_calls: FxHashSet<Occurrence>,
    held_by_calls: Held,
}

impl<'a> Client<'a> for Ranges<'_, 'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        self.interpreter
    }
}

/// Gives the largest number of bindings that any nested binders of the term may have.
pub(crate) fn check_indices(
    interpreter: &mut Interpreter,
    frame: Frame,
    term: TermId,
) -> Result<u64, Halt> {
    let mut ranges = Ranges::new(interpreter);
    ranges.check(frame, term).map(|()| ranges.most_bindings)
}

/// The most bindings that the binders may have, if it is certain that none has an error in a set or a condition.
pub(super) fn safe_bindings(
    interpreter: &mut Interpreter,
    frame: Frame,
    binders: &[Id],
) -> Result<Option<u64>, Halt> {
    let mut ranges = Ranges::new(interpreter);
    let is_safe = ranges.attempt(|this| this.bound(frame, binders, |_| Ok(())))?;
    Ok(is_safe.then_some(ranges.most_bindings))
}

fn certain(is_certain: bool) -> Result<(), Halt> {
    is_certain.then_some(()).ok_or(Halt::Unknown)
}

impl<'i, 'a> Ranges<'i, 'a> {
    fn new(interpreter: &'i mut Interpreter<'a>) -> Self {
        let (hulls, subsets, checked_calls) = Default::default();
        Self {
            interpreter,
            hulls,
            is_fine: false,
            bindings: 1,
            most_bindings: 1,
            subsets,
            checked_calls,
            held_by_calls: Held::default(),
        }
    }

    /// Checks a term whose locals all have values.
    fn check(&mut self, frame: Frame, term: TermId) -> Result<(), Halt> {
        self.open(frame, term, |this, view| match view {
            View::Constant(_) => Ok(()),
            View::When(condition) => this.interpreter.condition(frame, condition).map(drop),
            View::Port(id) => this.interpreter.port(frame, id).map(drop),
            View::Only(listed) => this.interpreter.listed_ports(frame, listed).map(drop),
            View::Call(definition, ..) if definition.arity() == 0 => {
                // A definition without parameters was checked with its own statement.
                if definition.is_lazy() {
                    this.most_bindings = u64::MAX;
                }
                Ok(())
            }
            View::Call(_, frame, inner) => this.check_once(frame, inner),
            View::Shared(inner) => this.check_once(frame, inner),
            View::Prefix(_, inner) => this.check(frame, inner),
            View::Chain(_, operands) => operands.iter().try_for_each(|&it| this.check(frame, it)),
            View::Big(quantifier, binders, operand) => {
                this.interpreter.aggregation(frame, quantifier)?;
                if quantifier == Quantifier::Join(Join::Coalesce)
                    && this
                        .for_each_binding(frame, binders, &mut |_| Ok(ControlFlow::Break(())))?
                        .is_continue()
                {
                    return Err(empty_coalescing(frame, term));
                }
                this.split(frame, binders, operand)
            }
        })
    }

    fn check_once(&mut self, frame: Frame, term: TermId) -> Result<(), Halt> {
        let occurrence = self.interpreter.occurrence(frame, term);
        let meter = &self.interpreter.meter;
        if self.checked_calls.len() > MOST_CALLS || meter.is_short_of_memory() {
            (self.checked_calls, self.held_by_calls) = Default::default();
        }
        meter.grow(&mut self.held_by_calls, size_of_val(&*occurrence.1))?;
        match self.checked_calls.insert(occurrence) {
            true => self.check(frame, term),
            false => Ok(()),
        }
    }

    fn split(&mut self, frame: Frame, binders: &[Id], operand: TermId) -> Result<(), Halt> {
        let Some((&first, later)) = binders.split_first() else {
            return self.check(frame, operand);
        };
        for is_fine in [false, true] {
            self.is_fine = is_fine;
            if self.attempt(|this| this.bound(frame, binders, |this| this.term(frame, operand)))? {
                return Ok(());
            }
        }
        let (outer, set) = (
            self.bindings,
            self.interpreter
                .set(frame, frame.tree().binder(first).set)?,
        );
        self.count(set.len());
        let flow = self.for_each_binding(frame, &[first], &mut |this| {
            this.split(frame, later, operand).and(GO_ON)
        });
        self.bindings = outer;
        flow.map(drop)
    }

    fn count(&mut self, elements: usize) {
        self.bindings = self.bindings.saturating_mul(elements as u64);
        self.most_bindings = self.most_bindings.max(self.bindings);
    }

    /// Whether `work`, which uses hulls, rules out any error.
    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Halt>) -> Result<bool, Halt> {
        let passing = std::mem::replace(&mut self.interpreter.passing, Passing::ElementsByValue);
        let variables = self.interpreter.variables.len();
        let result = work(self);
        self.interpreter.passing = passing;
        self.interpreter.variables.truncate(variables);
        Ok(Halt::tolerated(result)?.is_some())
    }

    fn term(&mut self, frame: Frame, term: TermId) -> Result<(), Halt> {
        self.open(frame, term, |this, view| match view {
            View::Constant(_) => Ok(()),
            View::When(condition) => this.condition(frame, condition),
            View::Port(id) => this.port(frame, id, false),
            View::Only(listed) => listed.iter().try_for_each(|&it| this.port(frame, it, true)),
            View::Call(definition, ..) if definition.arity() == 0 => Ok(()),
            View::Call(_, inner, body) => {
                // An argument is evaluated even if the definition does not use it.
                for slot in inner.base..this.interpreter.locals.len() {
                    match this.interpreter.locals[slot].clone() {
                        Local::Formula(_) => {}
                        local => _ = this.local(&local)?,
                    }
                }
                this.term(inner, body)
            }
            View::Shared(inner) | View::Prefix(_, inner) => this.term(frame, inner),
            View::Chain(_, operands) => operands.iter().try_for_each(|&it| this.term(frame, it)),
            View::Big(quantifier, binders, operand) => {
                match quantifier {
                    Quantifier::Count(_, count) => _ = this.integers(frame, count)?,
                    Quantifier::Path(ends) => ends
                        .iter()
                        .try_for_each(|&it| this.hull(frame, it).map(drop))?,
                    Quantifier::Join(Join::Coalesce) => {
                        certain(this.is_never_empty(frame, binders))?
                    }
                    Quantifier::Join(_) | Quantifier::Acyclic => {}
                }
                this.bound(frame, binders, |this| this.term(frame, operand))
            }
        })
    }

    /// Whether the binders surely have a binding. If their set is an open variable, it comes from a binder
    /// over subsets, which never takes the empty one.
    fn is_never_empty(&mut self, frame: Frame, binders: &[Id]) -> bool {
        let &[only] = binders else { return false };
        let binder = frame.tree().binder(only);
        binder.condition.is_none()
            && match self.interpreter.passed(frame, binder.set) {
                Ok(Local::Variable(_)) => true,
                _ => self
                    .interpreter
                    .set(frame, binder.set)
                    .is_ok_and(|it| it.len() > 0),
            }
    }

    fn port(&mut self, frame: Frame, id: Id, takes_sets: bool) -> Result<(), Halt> {
        for (&index, domain) in frame
            .tree()
            .arguments(id)
            .iter()
            .zip(&self.interpreter.family(frame, id)?.domains)
        {
            match self.hull(frame, index)? {
                Hull::Among(it) => certain(self.is_subset(&it.listed()?, domain)?)?,
                Hull::Within(it) => certain(takes_sets && self.is_subset(&it.listed()?, domain)?)?,
            }
        }
        Ok(())
    }

    fn is_subset(&mut self, set: &Arc<Set>, domain: &Arc<Set>) -> Result<bool, Halt> {
        let pair = [set, domain].map(|it| Same(Arc::clone(it)));
        if Arc::ptr_eq(set.whole(), domain) || self.subsets.contains(&pair) {
            return Ok(true);
        }
        if let (Some(Kind::Integers(low, high)), true) = (set.kind(), domain.is_range())
            && [low, high]
                .iter()
                .all(|&it| domain.contains(&Element::Integer(it)))
        {
            return Ok(true);
        }
        if !Arc::ptr_eq(set.whole(), set) && self.is_subset(set.whole(), domain)? {
            return Ok(true);
        }
        let outsider = set.iter().position(|it| !domain.contains(&it));
        self.interpreter.spend(outsider.unwrap_or(set.len()) / 4)?;
        // The answer is kept only if something else holds the set, since a temporary set is never asked
        // about again.
        if outsider.is_none() && Arc::strong_count(set) > 2 {
            self.subsets.insert(pair);
        }
        Ok(outsider.is_none())
    }

    /// Runs `inner` with a hull for each variable of the binders.
    fn bound<T>(
        &mut self,
        frame: Frame,
        binders: &[Id],
        inner: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let outer = self.bindings;
        let result = self.with_variables(
            frame,
            binders,
            |this, binder| this.range(frame, binder),
            |this, binder, set| {
                this.count(set.len());
                let hulls = match (binder.is_subsets, binder.variables.len()) {
                    (true, 1) => vec![Hull::Within(set)],
                    (false, 1) => vec![Hull::Among(set)],
                    (true, _) => return Err(Halt::Unknown),
                    (false, count) => set.columns(count)?.into_iter().map(Hull::among).collect(),
                };
                this.hulls
                    .resize(this.interpreter.variables.len() - hulls.len(), None);
                this.hulls.extend(hulls.into_iter().map(Some));
                binder
                    .condition
                    .map_or(Ok(()), |it| this.condition(frame, it))
            },
            inner,
        );
        self.bindings = outer;
        result
    }

    /// A superset of the elements that a binder takes.
    fn range(&mut self, frame: Frame, binder: Binder) -> Result<Elements, Halt> {
        let set = self.subset(frame, binder.set)?;
        let is_narrowed = self.is_fine && !binder.is_subsets && binder.variables.len() == 1;
        let Some(condition) = binder
            .condition
            .filter(|&it| is_narrowed && self.interpreter.is_constant(frame, it))
        else {
            return Ok(set);
        };
        let mut kept = Vec::new();
        for element in set.listed()?.iter() {
            let binding = vec![[Local::Value(Value::Element(element.clone()))].into()];
            let _ = self.interpreter.replay(binding, &mut |it| {
                kept.extend(it.condition(frame, condition)?.then(|| element.clone()));
                GO_ON
            })?;
        }
        Ok(Elements::Of(Arc::new(Set::of(kept))))
    }

    fn condition(&mut self, frame: Frame, id: Id) -> Result<(), Halt> {
        let mut tests = frame.condition(id).tests();
        tests.try_for_each(|it| self.nested(frame, it.source, |this| this.test(frame, it)))
    }

    fn test(&mut self, frame: Frame, test: Test) -> Result<(), Halt> {
        let [left, right] = test.sides;
        match test.relation {
            Relation::In => self
                .element(frame, left)
                .and(self.subset(frame, right))
                .map(drop),
            Relation::Like => {
                self.plain(frame, left)?;
                let patterns = self.plain(frame, right)?;
                certain(patterns.kind().is_none_or(|it| it == Kind::Symbols))
            }
            Relation::Comparison(_) => {
                certain(match (self.hull(frame, left)?, self.hull(frame, right)?) {
                    (Hull::Within(_), Hull::Within(_)) => true,
                    (Hull::Within(_), _) | (_, Hull::Within(_)) => false,
                    _ if test.needs_match().is_some() => true,
                    (Hull::Among(left), Hull::Among(right)) => matches!(
                        (left.listed()?.kind(), right.listed()?.kind()),
                        (None, _)
                            | (_, None)
                            | (Some(Kind::Symbols), Some(Kind::Symbols))
                            | (Some(Kind::Integers(..)), Some(Kind::Integers(..)))
                    ),
                })
            }
        }
    }

    fn local(&mut self, local: &Local) -> Result<Hull, Halt> {
        match local {
            Local::Value(Value::Element(element)) => {
                Ok(Hull::among(Arc::new(Set::of(vec![element.clone()]))))
            }
            Local::Value(Value::Set(set)) => Ok(Hull::within(Arc::clone(set))),
            &Local::Variable(variable) => match self.interpreter.variables[variable].clone() {
                Some(value) => self.local(&Local::Value(value)),
                None => self
                    .hulls
                    .get(variable)
                    .cloned()
                    .flatten()
                    .ok_or(Halt::Unknown),
            },
            Local::Written(argument) => self.within(argument, Self::hull),
            Local::Formula(_) => Err(Halt::Unknown),
        }
    }

    fn hull(&mut self, frame: Frame, id: Id) -> Result<Hull, Halt> {
        if self.interpreter.is_constant(frame, id) {
            let value = self.interpreter.value(frame, id)?;
            return self.local(&Local::Value(value));
        }
        self.nested(frame, id, |this| match frame.tree().index(id) {
            Index::Local(slot) => {
                this.local(&this.interpreter.locals[frame.base + slot as usize].clone())
            }
            Index::Negative(operand) => this
                .integers(frame, operand)
                .and_then(|[low, high]| between(-high, -low))
                .map(Hull::among),
            Index::Size(set) => between(0, this.subset(frame, set)?.len() as i128).map(Hull::among),
            Index::Operation(operator, operands) => this.operation(frame, operator, operands),
            Index::Tuple(parts) => {
                let parts = parts.iter().map(|&it| this.plain(frame, it));
                Ok(Hull::Among(Elements::Tuples(
                    parts.collect::<Result<_, _>>()?,
                )))
            }
            Index::Set(items) => {
                let items = items.iter().map(|&item| match frame.tree().is_range(item) {
                    true => this.subset(frame, item),
                    false => this.element(frame, item),
                });
                let items = items.collect::<Result<_, _>>()?;
                this.united(items).map(Hull::Within)
            }
            Index::Builder(element, binders) => this
                .bound(frame, binders, |this| this.element(frame, element))
                .map(Hull::Within),
            _ => Err(Halt::Unknown),
        })
    }

    fn operation(
        &mut self,
        frame: Frame,
        operator: IndexOperator,
        [left, right]: [Id; 2],
    ) -> Result<Hull, Halt> {
        if matches!(
            operator,
            IndexOperator::Difference | IndexOperator::Intersection | IndexOperator::Union
        ) {
            let (left, right) = (self.subset(frame, left)?, self.subset(frame, right)?);
            return match operator {
                IndexOperator::Union => self.united(vec![left, right]).map(Hull::Within),
                IndexOperator::Intersection if right.len() < left.len() => Ok(Hull::Within(right)),
                _ => Ok(Hull::Within(left)),
            };
        }
        let ([a, b], [c, d]) = (self.integers(frame, left)?, self.integers(frame, right)?);
        let products = [a * c, a * d, b * c, b * d];
        let set = match operator {
            IndexOperator::Add => between(a + c, b + d),
            IndexOperator::Subtract => between(a - d, b - c),
            IndexOperator::Multiply => between(
                products.into_iter().fold(i128::MAX, i128::min),
                products.into_iter().fold(i128::MIN, i128::max),
            ),
            IndexOperator::Divide if c > 0 => between(
                a.div_euclid(c).min(a.div_euclid(d)),
                b.div_euclid(c).max(b.div_euclid(d)),
            ),
            IndexOperator::Remainder if c > 0 => between(0, d - 1),
            IndexOperator::Range if d - a < limits::SET_ELEMENTS as i128 => {
                return between(a, d).map(Hull::within);
            }
            _ => Err(Halt::Unknown),
        };
        set.map(Hull::among)
    }

    fn united(&mut self, all: Vec<Elements>) -> Result<Elements, Halt> {
        let width = all.iter().find_map(|it| match it {
            Elements::Tuples(parts) => Some(parts.len()),
            Elements::Of(_) => None,
        });
        let Some(width) = width else {
            let sets = all.into_iter().map(Elements::listed);
            return self
                .union(sets.collect::<Result<_, _>>()?)
                .map(Elements::Of);
        };
        let all: Vec<_> = all
            .into_iter()
            .map(|it| it.columns(width))
            .collect::<Result<_, _>>()?;
        let column = |part: usize| self.union(all.iter().map(|it| Arc::clone(&it[part])).collect());
        (0..width)
            .map(column)
            .collect::<Result<_, _>>()
            .map(Elements::Tuples)
    }

    fn union(&mut self, mut sets: Vec<Arc<Set>>) -> Result<Arc<Set>, Halt> {
        sets.dedup_by(|a, b| Arc::ptr_eq(a, b));
        if let [only] = &sets[..] {
            return Ok(Arc::clone(only));
        }
        let size = sets
            .iter()
            .map(|it| it.len())
            .fold(0, usize::saturating_add);
        certain(size <= limits::SET_ELEMENTS)?;
        self.interpreter.spend(size)?;
        Ok(Arc::new(Set::of(
            sets.iter().flat_map(|it| it.iter()).collect(),
        )))
    }

    /// A superset of the values of an index, which must be an element and not a set.
    fn element(&mut self, frame: Frame, id: Id) -> Result<Elements, Halt> {
        match self.hull(frame, id)? {
            Hull::Among(elements) => Ok(elements),
            Hull::Within(_) => Err(Halt::Unknown),
        }
    }

    /// Like `element`, for an index that must be an integer or a symbol.
    fn plain(&mut self, frame: Frame, id: Id) -> Result<Arc<Set>, Halt> {
        let set = self.element(frame, id)?.listed()?;
        certain(!matches!(set.kind(), Some(Kind::Tuples(_) | Kind::Mixed))).map(|()| set)
    }

    fn subset(&mut self, frame: Frame, id: Id) -> Result<Elements, Halt> {
        match self.hull(frame, id)? {
            Hull::Within(elements) => Ok(elements),
            Hull::Among(_) => Err(Halt::Unknown),
        }
    }

    /// The lowest and the highest value.
    fn integers(&mut self, frame: Frame, id: Id) -> Result<[i128; 2], Halt> {
        match self.plain(frame, id)?.kind() {
            Some(Kind::Integers(low, high)) => Ok([low.into(), high.into()]),
            _ => Err(Halt::Unknown),
        }
    }
}

/// The integers from `low` to `high`, if none of them overflows.
fn between(low: i128, high: i128) -> Result<Arc<Set>, Halt> {
    certain(
        [low, high, high - low + 1]
            .iter()
            .all(|it| it.abs() <= limits::INTEGER.into()),
    )?;
    Ok(Arc::new(Set::range(
        low as i64,
        usize::try_from(high - low + 1).unwrap_or(0),
    )))
}
