//! Claims about a non-empty set of points, simplified and shared as they are built.

use std::ops::Not;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use crate::meter::Work;
use crate::sets::{Set, Sets};

/// Splicing longer operand lists into their parents would make a long chain quadratic.
const MAX_SPLICED: usize = 256;

/// A handle to a claim; the low bit negates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Claim(u32);

impl Claim {
    pub(super) const TRUE: Self = Self(0);
    pub(super) const FALSE: Self = Self(1);

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) fn positive(self) -> Self {
        Self(self.0 & !1)
    }
}

impl Not for Claim {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What a claim says when it is not negated.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// Some point lies in the set.
    Meets(Set),
    /// Operands that are cheap to evaluate come first.
    And(Rc<[Claim]>),
    Coalesce(Rc<[Claim]>),
    Closure(Claim),
}

impl Shape {
    pub(super) fn operands(&self) -> &[Claim] {
        match self {
            Self::Meets(_) => &[],
            Self::And(operands) | Self::Coalesce(operands) => operands,
            Self::Closure(operand) => std::slice::from_ref(operand),
        }
    }
}

struct Entry {
    shape: Shape,
    /// Whether it stays true when points are added, and whether its negation does.
    persists: [bool; 2],
    /// Whether evaluating it may take a search.
    costly: bool,
}

pub(super) struct Claims {
    entries: Vec<Entry>,
    known: FxHashMap<Shape, Claim>,
}

impl Claims {
    pub(super) fn new() -> Self {
        let truth = Entry {
            shape: Shape::Meets(Set::FULL),
            persists: [true, true],
            costly: false,
        };
        let known = [
            (Shape::Meets(Set::FULL), Claim::TRUE),
            (Shape::Meets(Set::EMPTY), Claim::FALSE),
        ];
        Self {
            entries: vec![truth],
            known: known.into_iter().collect(),
        }
    }

    fn entry(&self, claim: Claim) -> &Entry {
        &self.entries[(claim.0 >> 1) as usize]
    }

    pub(super) fn shape(&self, claim: Claim) -> Shape {
        self.entry(claim).shape.clone()
    }

    /// Whether the claim stays true when points are added.
    pub(super) fn persists(&self, claim: Claim) -> bool {
        self.entry(claim).persists[usize::from(claim.is_negated())]
    }

    pub(super) fn is_costly(&self, claim: Claim) -> bool {
        self.entry(claim).costly
    }

    /// The claims whose conjunction is that of the roots. None of them is a conjunction itself.
    pub(super) fn conjuncts(&self, roots: &[Claim]) -> Vec<Claim> {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<_> = roots.iter().rev().copied().collect();
        let mut conjuncts = Vec::new();
        while let Some(claim) = pending.pop() {
            match &self.entry(claim).shape {
                _ if !seen.insert(claim) => {}
                Shape::And(operands) if !claim.is_negated() => {
                    pending.extend(operands.iter().rev())
                }
                _ => conjuncts.push(claim),
            }
        }
        conjuncts
    }

    /// Each claim that the roots are built from, without its sign, after its operands.
    pub(super) fn below(&self, roots: &[Claim]) -> Vec<Claim> {
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(claim) = pending.pop() {
            if seen.insert(claim.positive()) {
                pending.extend(self.entry(claim).shape.operands());
            }
        }
        let mut claims: Vec<_> = seen.into_iter().collect();
        claims.sort_unstable();
        claims
    }
}

impl<'m, S: Sets<'m>> Solver<'m, S> {
    fn intern(&mut self, shape: Shape) -> Work<Claim> {
        self.meter.spend(2 + shape.operands().len())?;
        if let Some(&claim) = self.claims.known.get(&shape) {
            return Ok(claim);
        }
        self.meter.reserve(160 + size_of_val(shape.operands()))?;
        let claims = &mut self.claims;
        let (persists, costly) = match &shape {
            Shape::Meets(_) => ([true, false], false),
            Shape::And(operands) => (
                [
                    operands.iter().all(|&operand| claims.persists(operand)),
                    operands.iter().all(|&operand| claims.persists(!operand)),
                ],
                operands.iter().any(|&operand| claims.is_costly(operand)),
            ),
            Shape::Coalesce(_) => ([false, false], true),
            Shape::Closure(_) => ([true, false], true),
        };
        let claim = Claim((claims.entries.len() as u32) << 1);
        claims.known.insert(shape.clone(), claim);
        claims.entries.push(Entry {
            shape,
            persists,
            costly,
        });
        Ok(claim)
    }

    pub(crate) fn persists(&self, claim: Claim) -> bool {
        self.claims.persists(claim)
    }

    pub(super) fn some_point_in(&mut self, set: Set) -> Work<Claim> {
        self.intern(Shape::Meets(set))
    }

    pub(super) fn every_point_in(&mut self, set: Set) -> Work<Claim> {
        Ok(!self.some_point_in(!set)?)
    }

    pub(crate) fn conjunction(&mut self, operands: Vec<Claim>) -> Work<Claim> {
        let mut flat = Vec::new();
        for operand in operands {
            match self.claims.shape(operand) {
                Shape::And(inner) if !operand.is_negated() && inner.len() <= MAX_SPLICED => {
                    flat.extend(inner.iter());
                }
                _ => flat.push(operand),
            }
            self.meter.spend(1)?;
        }
        // All bounds make one.
        let mut bounds = Vec::new();
        flat.retain(|&claim: &Claim| match self.claims.shape(claim) {
            Shape::Meets(set) if claim.is_negated() => {
                bounds.push(!set);
                false
            }
            _ => true,
        });
        let bound = self.sets.and_all(bounds)?;
        flat.push(self.every_point_in(bound)?);
        flat.retain(|&claim| claim != Claim::TRUE);
        flat.sort_unstable_by_key(|&claim| (self.claims.is_costly(claim), claim));
        flat.dedup();
        if flat.contains(&Claim::FALSE) || flat.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Ok(Claim::FALSE);
        }
        match flat[..] {
            [] => Ok(Claim::TRUE),
            [only] => Ok(only),
            _ => self.intern(Shape::And(flat.into())),
        }
    }

    pub(super) fn disjunction(&mut self, operands: Vec<Claim>) -> Work<Claim> {
        let operands = self.fold_optional_parts(operands)?;
        Ok(!self.conjunction(operands.into_iter().map(Claim::not).collect())?)
    }

    pub(super) fn coalescing(&mut self, operands: Vec<Claim>) -> Work<Claim> {
        let mut flat = Vec::new();
        for operand in operands {
            match self.claims.shape(operand) {
                Shape::Coalesce(inner) if !operand.is_negated() && inner.len() <= MAX_SPLICED => {
                    flat.extend(inner.iter());
                }
                _ => flat.push(operand),
            }
            self.meter.spend(1)?;
        }
        // An operand that persists can take every point, so the others only need to occur.
        if flat.iter().any(|&claim| self.claims.persists(claim)) {
            return self.closure_of_each(&flat);
        }
        flat.sort_unstable();
        // Only of a bound do two copies say no more than one.
        flat.dedup_by(|a, b| a == b && matches!(self.claims.shape(*a), Shape::Meets(_)));
        match flat[..] {
            [only] => Ok(only),
            _ => self.intern(Shape::Coalesce(flat.into())),
        }
    }

    fn closure_of_each(&mut self, operands: &[Claim]) -> Work<Claim> {
        let closures = operands.iter().map(|&operand| self.closure(operand));
        let closures = closures.collect::<Work<_>>()?;
        self.conjunction(closures)
    }

    /// Pushes the closure inwards, where it mostly disappears.
    pub(super) fn closure(&mut self, claim: Claim) -> Work<Claim> {
        if self.claims.persists(claim) {
            return Ok(claim);
        }
        if let Some(&closure) = self.claims.known.get(&Shape::Closure(claim)) {
            return Ok(closure);
        }
        let meter = self.meter;
        let closure = meter.descend(|| match (self.claims.shape(claim), claim.is_negated()) {
            (Shape::Meets(set), _) => self.some_point_in(!set),
            (Shape::Coalesce(operands), false) => self.closure_of_each(&operands),
            (Shape::And(operands), true) => {
                let closures = operands.iter().map(|&operand| self.closure(!operand));
                let closures = closures.collect::<Work<_>>()?;
                self.disjunction(closures)
            }
            _ => self.intern(Shape::Closure(claim)),
        })?;
        self.claims.known.insert(Shape::Closure(claim), closure);
        Ok(closure)
    }
}
