//! The values of indices, sets and conditions, and the ports that they select.

use std::cmp::Ordering;
use std::ops::ControlFlow;
use std::sync::Arc;

use fpcl_core::Port;

use super::{Element, Expander, Family, Frame, Halt, Meaning, Set, Value};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits::{self, InputLimit};
use crate::syntax::{Binding, Comparison, Id, IndexOperator, NodeKind};

/// The steps for putting one element into a set.
const ELEMENT_STEPS: usize = 2;

impl Expander<'_> {
    pub(crate) fn value(&mut self, frame: Frame, id: Id) -> Result<Value, Halt> {
        self.spend(1)?;
        match frame.tree()[id].binding {
            Binding::Integer(integer) => Ok(Value::integer(integer)),
            Binding::Local { slot, .. } => self
                .locals
                .get(frame.base + slot as usize)
                .cloned()
                .ok_or(Halt::Broken),
            Binding::Global(global) => match &frame.unit.meanings[global] {
                Meaning::Value(value) => Ok(value.clone()),
                Meaning::Field(field) => {
                    let found = self.record.iter().find(|it| it.0 == *field);
                    Ok(Value::Element(found.ok_or(Halt::Broken)?.1.clone()))
                }
                _ => Err(Halt::Broken),
            },
            _ => self.nested(frame, id, |this| this.compound(frame, id)),
        }
    }

    fn compound(&mut self, frame: Frame, id: Id) -> Result<Value, Halt> {
        let node = &frame.tree()[id];
        match (node.kind, &node.children[..]) {
            (NodeKind::Group, &[inner]) => self.value(frame, inner),
            (NodeKind::Load, &[_, template]) => self.loaded_set(frame, template),
            (NodeKind::Negative, &[operand]) => Ok(Value::integer(-self.integer(frame, operand)?)),
            (NodeKind::Size, &[set]) => Ok(Value::integer(self.set(frame, set)?.len() as i64)),
            (NodeKind::Set, items) => {
                let mut elements = Vec::new();
                for &item in items {
                    if frame.tree()[item].kind == NodeKind::Operation(IndexOperator::Range) {
                        let range = self.set(frame, item)?;
                        self.spend(range.len() * ELEMENT_STEPS)?;
                        elements.extend(range.iter());
                    } else {
                        elements.push(self.element(frame, item)?);
                    }
                }
                self.collected(frame, id, elements)
            }
            (NodeKind::Tuple, parts) => {
                let part = |&part: &Id| match self.element(frame, part)? {
                    tuple @ Element::Tuple(_) => Err(wrong_kind(
                        frame,
                        part,
                        &Value::Element(tuple),
                        "an integer or a symbol",
                    )),
                    element => Ok(element),
                };
                let parts = parts.iter().map(part).collect::<Result<_, _>>()?;
                Ok(Value::Element(Element::Tuple(Arc::new(parts))))
            }
            (NodeKind::Builder, _) => {
                let ((binders, element), mut elements) = (frame.tree().binders(id), Vec::new());
                let _ = self.for_each_binding(frame, binders, &mut |this| {
                    elements.push(this.element(frame, element)?);
                    this.spend(ELEMENT_STEPS).map(ControlFlow::Continue)
                })?;
                self.collected(frame, id, elements)
            }
            (NodeKind::Operation(operator), &[left, right]) => {
                self.operation(frame, id, operator, [left, right])
            }
            _ => Err(Halt::Broken),
        }
    }

    fn operation(
        &mut self,
        frame: Frame,
        id: Id,
        operator: IndexOperator,
        [left, right]: [Id; 2],
    ) -> Result<Value, Halt> {
        let mut integers =
            || Ok::<_, Halt>((self.integer(frame, left)?, self.integer(frame, right)?));
        let result = match operator {
            IndexOperator::Add => integers().map(|(a, b)| a.checked_add(b))?,
            IndexOperator::Subtract => integers().map(|(a, b)| a.checked_sub(b))?,
            IndexOperator::Multiply => integers().map(|(a, b)| a.checked_mul(b))?,
            IndexOperator::Remainder => match integers()? {
                (_, 0) => {
                    let message = "there is no remainder of a division by 0";
                    let divisor = frame.tree().range_of(right);
                    return Err(Diagnostic::error(Code::RemainderByZero, divisor, message).into());
                }
                (a, b) => a.checked_rem_euclid(b),
            },
            IndexOperator::Range => {
                let (a, b) = integers()?;
                return range(a, b).ok_or_else(|| frame.exceeded(InputLimit::SetElements, id));
            }
            IndexOperator::Difference | IndexOperator::Union | IndexOperator::Intersection => {
                let (left, right) = (self.set(frame, left)?, self.set(frame, right)?);
                self.spend(left.len())?;
                let elements = if operator == IndexOperator::Union {
                    left.iter().chain(right.iter()).collect()
                } else {
                    let is_kept = operator == IndexOperator::Intersection;
                    left.iter()
                        .filter(|it| right.contains(it) == is_kept)
                        .collect()
                };
                return self.collected(frame, id, elements);
            }
        };
        let result = result.filter(|&integer| integer >= -limits::INTEGER);
        result
            .map(Value::integer)
            .ok_or_else(|| frame.exceeded(InputLimit::Integer, id))
    }

    pub(super) fn collected(
        &mut self,
        frame: Frame,
        id: Id,
        elements: Vec<Element>,
    ) -> Result<Value, Halt> {
        self.spend(elements.len() * ELEMENT_STEPS)?;
        let set = Set::of(elements);
        if set.len() > limits::SET_ELEMENTS {
            return Err(frame.exceeded(InputLimit::SetElements, id));
        }
        Ok(Value::set(set))
    }

    pub(super) fn integer(&mut self, frame: Frame, id: Id) -> Result<i64, Halt> {
        match self.value(frame, id)? {
            Value::Element(Element::Integer(integer)) => Ok(integer),
            other => Err(wrong_kind(frame, id, &other, "an integer")),
        }
    }

    pub(super) fn element(&mut self, frame: Frame, id: Id) -> Result<Element, Halt> {
        match self.value(frame, id)? {
            Value::Element(element) => Ok(element),
            other => Err(wrong_kind(frame, id, &other, "an integer or a symbol")),
        }
    }

    pub(crate) fn set(&mut self, frame: Frame, id: Id) -> Result<Arc<Set>, Halt> {
        match self.value(frame, id)? {
            Value::Set(set) => Ok(set),
            other => Err(wrong_kind(frame, id, &other, "a set")),
        }
    }

    pub(super) fn condition(&mut self, frame: Frame, id: Id) -> Result<bool, Halt> {
        self.spend(1)?;
        let node = &frame.tree()[id];
        self.nested(frame, id, |this| match (node.kind, &node.children[..]) {
            (NodeKind::Group, &[inner]) => this.condition(frame, inner),
            (NodeKind::Unless, &[inner]) => Ok(!this.condition(frame, inner)?),
            (NodeKind::Both, &[left, right]) => {
                Ok(this.condition(frame, left)? && this.condition(frame, right)?)
            }
            (NodeKind::Either, &[left, right]) => {
                Ok(this.condition(frame, left)? || this.condition(frame, right)?)
            }
            (NodeKind::Membership, &[element, set]) => {
                let element = this.element(frame, element)?;
                Ok(this.set(frame, set)?.contains(&element))
            }
            (NodeKind::Comparison(comparison), &[left, right]) => {
                let (left, right) = (this.value(frame, left)?, this.value(frame, right)?);
                this.compare(&left, comparison, &right)?.ok_or_else(|| {
                    let message = format!(
                        "{} and {} cannot be compared by `{}`",
                        left.described(),
                        right.described(),
                        comparison.symbol()
                    );
                    Diagnostic::error(Code::WrongKind, node.range.clone(), message).into()
                })
            }
            _ => Err(Halt::Broken),
        })
    }

    /// Integers are ordered by size, symbols by declaration, sets by inclusion. Tuples have no order.
    fn compare(
        &mut self,
        left: &Value,
        comparison: Comparison,
        right: &Value,
    ) -> Result<Option<bool>, Halt> {
        use Element::{Integer, Symbol};
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let ordering = match (left, right) {
            (Value::Element(left), Value::Element(right)) => match (left, right) {
                (Integer(left), Integer(right)) => Some(left.cmp(right)),
                (Symbol(left), Symbol(right)) => Some(left.cmp(right)),
                _ if is_equality && left == right => Some(Ordering::Equal),
                _ if is_equality => None,
                _ => return Ok(None),
            },
            (Value::Set(left), Value::Set(right)) => {
                self.spend(left.len() + right.len())?;
                let are_nested = left.is_subset_of(right) || right.is_subset_of(left);
                are_nested.then(|| left.len().cmp(&right.len()))
            }
            _ => return Ok(None),
        };
        let holds = ordering.map(|ordering| comparison.accepts(ordering));
        Ok(Some(holds.unwrap_or(comparison == Comparison::NotEqual)))
    }

    /// The one port that a name and its indices stand for.
    pub(crate) fn port(&mut self, frame: Frame, id: Id) -> Result<Port, Halt> {
        let family = frame.family(id)?;
        let mut place = 0;
        for (&index, domain) in frame.tree().arguments(id).iter().zip(&family.domains) {
            let element = self.element(frame, index)?;
            place = place * domain.len() + place_in(frame, index, family, domain, &element)?;
        }
        Ok(Port(family.ports.start + place as u32))
    }

    /// The ports that an argument of `only` lists: an index that is a set lists all its elements.
    pub(super) fn ports(&mut self, frame: Frame, id: Id) -> Result<Vec<Port>, Halt> {
        let family = frame.family(id)?;
        let mut places = vec![0];
        for (&index, domain) in frame.tree().arguments(id).iter().zip(&family.domains) {
            let chosen = self.places(frame, index, family, domain)?;
            self.spend(places.len() * chosen.len())?;
            places = places
                .iter()
                .flat_map(|outer| chosen.iter().map(move |inner| outer * domain.len() + inner))
                .collect();
        }
        Ok(places
            .into_iter()
            .map(|place| Port(family.ports.start + place as u32))
            .collect())
    }

    /// Where the index, or each of its elements, lies in one of a family's index sets.
    pub(super) fn places(
        &mut self,
        frame: Frame,
        index: Id,
        family: &Family,
        domain: &Set,
    ) -> Result<Vec<usize>, Halt> {
        match self.value(frame, index)? {
            Value::Element(element) => Ok(vec![place_in(frame, index, family, domain, &element)?]),
            Value::Set(set) => {
                self.spend(set.len())?;
                set.iter()
                    .map(|element| place_in(frame, index, family, domain, &element))
                    .collect()
            }
        }
    }
}

fn range(first: i64, last: i64) -> Option<Value> {
    let len = usize::try_from((i128::from(last) - i128::from(first) + 1).max(0)).ok()?;
    (len <= limits::SET_ELEMENTS).then(|| Value::set(Set::Range { first, len }))
}

fn place_in(
    frame: Frame,
    index: Id,
    family: &Family,
    domain: &Set,
    element: &Element,
) -> Result<usize, Halt> {
    domain.place_of(element).ok_or_else(|| {
        let message = format!(
            "`{}` has no index {element} here: its set is {domain}",
            family.name
        );
        Diagnostic::error(Code::IndexOutOfRange, frame.tree().range_of(index), message).into()
    })
}

pub(super) fn wrong_kind(frame: Frame, id: Id, value: &Value, wanted: &str) -> Halt {
    super::shapes::wrong_kind(frame.tree(), id, &value.described(), wanted).into()
}
