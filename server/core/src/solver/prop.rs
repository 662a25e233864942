//! Propositions about a non-empty set of points, simplified and shared as they are built.

use std::ops::Not;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use crate::Aggregate;
use crate::meter::Work;
use crate::sets::{Set, SetAlgebra};

/// Splicing longer operand lists into their parents would make a long chain quadratic.
const MAX_SPLICED: usize = 256;

/// A handle to a proposition; the low bit negates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Prop(u32);

impl Prop {
    pub(super) const TRUE: Self = Self(0);
    pub(super) const FALSE: Self = Self(1);

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) fn negated_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    pub(super) fn positive(self) -> Self {
        Self(self.0 & !1)
    }
}

impl Not for Prop {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What a proposition says when it is not negated.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum PropKind {
    /// Some point lies in the set.
    Meets(Set),
    /// Operands that are cheap to evaluate come first.
    And(Rc<[Prop]>),
    Coalesce(Rc<[Prop]>),
    Closure(Prop),
    Aggregate(Arc<Aggregate>, Rc<[Prop]>),
}

impl PropKind {
    pub(super) fn operands(&self) -> &[Prop] {
        match self {
            Self::Meets(_) => &[],
            Self::And(operands) | Self::Coalesce(operands) | Self::Aggregate(_, operands) => {
                operands
            }
            Self::Closure(operand) => std::slice::from_ref(operand),
        }
    }
}

struct Entry {
    shape: PropKind,
    /// Whether it stays true when points are added, and whether its negation does.
    persists: [bool; 2],
    /// Whether evaluating it may take a search.
    costly: bool,
}

pub(super) struct Props {
    entries: Vec<Entry>,
    known: FxHashMap<PropKind, Prop>,
}

impl Props {
    pub(super) fn new() -> Self {
        let truth = Entry {
            shape: PropKind::Meets(Set::FULL),
            persists: [true, true],
            costly: false,
        };
        let known = [
            (PropKind::Meets(Set::FULL), Prop::TRUE),
            (PropKind::Meets(Set::EMPTY), Prop::FALSE),
        ];
        Self {
            entries: vec![truth],
            known: known.into_iter().collect(),
        }
    }

    fn entry(&self, prop: Prop) -> &Entry {
        &self.entries[(prop.0 >> 1) as usize]
    }

    pub(super) fn shape(&self, prop: Prop) -> PropKind {
        self.entry(prop).shape.clone()
    }

    pub(super) fn operand_count(&self) -> usize {
        let counts = self.entries.iter().map(|it| it.shape.operands().len());
        counts.sum()
    }

    /// Whether the proposition stays true when points are added.
    pub(super) fn persists(&self, prop: Prop) -> bool {
        self.entry(prop).persists[usize::from(prop.is_negated())]
    }

    pub(super) fn is_costly(&self, prop: Prop) -> bool {
        self.entry(prop).costly
    }

    /// The propositions whose conjunction is that of the roots. None of them is a conjunction itself.
    pub(super) fn conjuncts(&self, roots: &[Prop]) -> Vec<Prop> {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<_> = roots.iter().rev().copied().collect();
        let mut conjuncts = Vec::new();
        while let Some(prop) = pending.pop() {
            match &self.entry(prop).shape {
                _ if !seen.insert(prop) => {}
                PropKind::And(operands) if !prop.is_negated() => {
                    pending.extend(operands.iter().rev())
                }
                _ => conjuncts.push(prop),
            }
        }
        conjuncts
    }

    /// Each proposition that the roots are built from, without its sign, after its operands.
    pub(super) fn below(&self, roots: &[Prop]) -> Vec<Prop> {
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(prop) = pending.pop() {
            if seen.insert(prop.positive()) {
                pending.extend(self.entry(prop).shape.operands());
            }
        }
        let mut props: Vec<_> = seen.into_iter().collect();
        props.sort_unstable();
        props
    }
}

impl<'m, S: SetAlgebra<'m>> Solver<'m, S> {
    fn intern(&mut self, shape: PropKind) -> Work<Prop> {
        self.meter.spend(2 + shape.operands().len())?;
        if let Some(&prop) = self.props.known.get(&shape) {
            return Ok(prop);
        }
        self.meter.reserve(160 + size_of_val(shape.operands()))?;
        let props = &mut self.props;
        let (persists, costly) = match &shape {
            PropKind::Meets(_) => ([true, false], false),
            PropKind::And(operands) | PropKind::Aggregate(_, operands) => (
                [
                    operands.iter().all(|&operand| props.persists(operand)),
                    operands.iter().all(|&operand| props.persists(!operand)),
                ],
                operands.iter().any(|&operand| props.is_costly(operand)),
            ),
            PropKind::Coalesce(_) => ([false, false], true),
            PropKind::Closure(_) => ([true, false], true),
        };
        let prop = Prop((props.entries.len() as u32) << 1);
        props.known.insert(shape.clone(), prop);
        props.entries.push(Entry {
            shape,
            persists,
            costly,
        });
        Ok(prop)
    }

    pub(crate) fn persists(&self, prop: Prop) -> bool {
        self.props.persists(prop)
    }

    pub(super) fn some_point_in(&mut self, set: Set) -> Work<Prop> {
        self.intern(PropKind::Meets(set))
    }

    pub(crate) fn every_point_in(&mut self, set: Set) -> Work<Prop> {
        Ok(!self.some_point_in(!set)?)
    }

    /// The operands of an associative operator, with short uses of the same operator opened.
    fn spliced(&self, operands: Vec<Prop>, is_same: fn(&PropKind) -> bool) -> Work<Vec<Prop>> {
        let mut flat = Vec::new();
        for operand in operands {
            let shape = self.props.shape(operand);
            match &shape {
                PropKind::And(inner) | PropKind::Coalesce(inner)
                    if is_same(&shape) && !operand.is_negated() && inner.len() <= MAX_SPLICED =>
                {
                    flat.extend(inner.iter());
                }
                _ => flat.push(operand),
            }
            self.meter.spend(1)?;
        }
        Ok(flat)
    }

    pub(crate) fn conjunction(&mut self, operands: Vec<Prop>) -> Work<Prop> {
        let mut flat = self.spliced(operands, |shape| matches!(shape, PropKind::And(_)))?;
        // All propositions that bound the set are merged into one, which bounds it by their intersection.
        let mut bounds = Vec::new();
        flat.retain(|&prop: &Prop| match self.props.shape(prop) {
            PropKind::Meets(set) if prop.is_negated() => {
                bounds.push(!set);
                false
            }
            _ => true,
        });
        let bound = self.sets.and_all(bounds)?;
        flat.push(self.every_point_in(bound)?);
        flat.retain(|&prop| prop != Prop::TRUE);
        flat.sort_unstable_by_key(|&prop| (self.props.is_costly(prop), prop));
        flat.dedup();
        if flat.contains(&Prop::FALSE) || flat.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Ok(Prop::FALSE);
        }
        match flat[..] {
            [] => Ok(Prop::TRUE),
            [only] => Ok(only),
            _ => self.intern(PropKind::And(flat.into())),
        }
    }

    pub(super) fn disjunction(&mut self, operands: Vec<Prop>) -> Work<Prop> {
        Ok(!self.conjunction(operands.into_iter().map(Prop::not).collect())?)
    }

    pub(super) fn aggregate(
        &mut self,
        aggregate: &Arc<Aggregate>,
        operands: Vec<Prop>,
    ) -> Work<Prop> {
        self.intern(PropKind::Aggregate(Arc::clone(aggregate), operands.into()))
    }

    pub(super) fn coalescing(&mut self, operands: Vec<Prop>) -> Work<Prop> {
        let mut flat = self.spliced(operands, |shape| matches!(shape, PropKind::Coalesce(_)))?;
        // An operand that persists can take every point, so the others only need to occur.
        if flat.iter().any(|&prop| self.props.persists(prop)) {
            return self.closure_of_each(&flat);
        }
        flat.sort_unstable();
        // A repeated bound says nothing new. Two copies of any other operand can cover more than one does.
        flat.dedup_by(|a, b| a == b && matches!(self.props.shape(*a), PropKind::Meets(_)));
        match flat[..] {
            [only] => Ok(only),
            _ => self.intern(PropKind::Coalesce(flat.into())),
        }
    }

    fn closure_of_each(&mut self, operands: &[Prop]) -> Work<Prop> {
        let closures = operands.iter().map(|&operand| self.closure(operand));
        let closures = closures.collect::<Work<_>>()?;
        self.conjunction(closures)
    }

    /// Pushes the closure inwards, where it mostly disappears.
    pub(super) fn closure(&mut self, prop: Prop) -> Work<Prop> {
        if self.props.persists(prop) {
            return Ok(prop);
        }
        if let Some(&closure) = self.props.known.get(&PropKind::Closure(prop)) {
            return Ok(closure);
        }
        let meter = self.meter;
        let closure = meter.descend(|| match (self.props.shape(prop), prop.is_negated()) {
            (PropKind::Meets(set), _) => self.some_point_in(!set),
            (PropKind::Coalesce(operands), false) => self.closure_of_each(&operands),
            (PropKind::And(operands), true) => {
                let closures = operands.iter().map(|&operand| self.closure(!operand));
                let closures = closures.collect::<Work<_>>()?;
                self.disjunction(closures)
            }
            _ => self.intern(PropKind::Closure(prop)),
        })?;
        self.props.known.insert(PropKind::Closure(prop), closure);
        Ok(closure)
    }
}
