//! The values of indices, sets and conditions, and the ports that they select.

use std::cmp::Ordering;
use std::sync::Arc;

use fpcl_core::Port;

use super::binders::{Bind, GO_ON};
use super::interpreter::{Client, Frame, Interpreter, Local};
use super::{
    Element, Family, Halt, Held, Meaning, Problem, Relation, Set, Test, Unknown, Value, loading,
};
use crate::base::fits_pattern;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits::{self, InputLimit};
use crate::syntax::{Comparison, Id, Index, IndexOperator};

/// The steps for putting one element into a set.
const ELEMENT_STEPS: usize = 2;
const ELEMENT: &str = "an integer or a symbol";

impl Interpreter<'_> {
    pub(crate) fn value(&mut self, frame: Frame, id: Id) -> Result<Value, Halt> {
        self.spend(1)?;
        match frame.tree().index(id) {
            Index::Integer(integer) => Ok(Value::integer(integer)),
            Index::Local(slot) => match self.locals.get(frame.base + slot as usize) {
                Some(Local::Value(value)) => Ok(value.clone()),
                local => self.value_of(&local.ok_or(Halt::Broken)?.clone()),
            },
            Index::Global(global) => match &frame.unit.meanings[global] {
                Meaning::Value(value) => Ok(value.clone()),
                Meaning::Field(_) => {
                    let local = self.locals.get(loading::slot(frame.unit, global));
                    self.value_of(&local.ok_or(Halt::Broken)?.clone())
                }
                _ => Err(Halt::Broken),
            },
            index => self.remembering(frame, id, |this| {
                this.nested(frame, id, |this| this.compound(frame, id, index))
            }),
        }
    }

    pub(crate) fn value_of(&mut self, local: &Local) -> Result<Value, Halt> {
        match local {
            Local::Value(value) => Ok(value.clone()),
            Local::Variable(variable) => self.variables[*variable].clone().ok_or(Halt::Unknown),
            Local::Written(argument) => self.within(argument, Self::value),
            Local::Formula(_) => Err(Halt::Unknown),
        }
    }

    fn compound(&mut self, frame: Frame, id: Id, index: Index) -> Result<Value, Halt> {
        let mut elements = Vec::new();
        match index {
            Index::Load(template) => loading::set(self, frame, template),
            Index::Negative(operand) => Ok(Value::integer(-self.integer(frame, operand)?)),
            Index::Size(set) => Ok(Value::integer(self.set(frame, set)?.len() as i64)),
            Index::Operation(operator, operands) => self.operation(frame, id, operator, operands),
            Index::Set(items) => {
                self.add_items(frame, items, &mut elements)?;
                self.collected(frame, id, elements)
            }
            Index::Tuple(parts) => {
                let part = |&part| match self.element(frame, part)? {
                    tuple @ Element::Tuple(_) => {
                        Err(wrong_kind(frame, part, &Value::Element(tuple), ELEMENT))
                    }
                    element => Ok(element),
                };
                Ok(Value::Element(Element::tuple(
                    parts.iter().map(part).collect::<Result<_, _>>()?,
                )))
            }
            Index::Builder(element, binders) => {
                let mut held = Held::default();
                let _ = self.for_each_binding(frame, binders, &mut |this| {
                    let element = this.element(frame, element)?;
                    this.meter.grow(&mut held, element.bytes())?;
                    elements.push(element);
                    // Dropping repeats takes a pass over all elements, so it is done only now and then.
                    if elements.len() > 2 * limits::SET_ELEMENTS {
                        let distinct = this.collected(frame, id, std::mem::take(&mut elements))?;
                        elements.extend(distinct.elements());
                        held = this.meter.held(elements.iter().map(Element::bytes).sum());
                    }
                    this.spend(ELEMENT_STEPS).and(GO_ON)
                })?;
                self.collected(frame, id, elements)
            }
            _ => Err(Halt::Broken),
        }
    }

    /// Adds the elements that the items of a set in braces give.
    pub(super) fn add_items(
        &mut self,
        frame: Frame,
        items: &[Id],
        elements: &mut Vec<Element>,
    ) -> Result<(), Halt> {
        for &item in items {
            if frame.tree().is_range(item) {
                let range = self.set(frame, item)?;
                self.spend(range.len() * ELEMENT_STEPS)?;
                elements.extend(range.iter());
            } else {
                elements.push(self.element(frame, item)?);
            }
        }
        Ok(())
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
            IndexOperator::Divide | IndexOperator::Remainder => match integers()? {
                (_, 0) => {
                    let message = match operator {
                        IndexOperator::Divide => "there is no division by 0",
                        _ => "there is no remainder of a division by 0",
                    };
                    let divisor = frame.tree().range_of(right);
                    return Err(Diagnostic::error(Code::RemainderByZero, divisor, message).into());
                }
                (a, b) if operator == IndexOperator::Divide => a.checked_div_euclid(b),
                (a, b) => a.checked_rem_euclid(b),
            },
            IndexOperator::Range => {
                let (a, b) = integers()?;
                return range(a, b).ok_or_else(|| frame.exceeded(InputLimit::SetElements, id));
            }
            IndexOperator::Difference | IndexOperator::Union | IndexOperator::Intersection => {
                let (left, right) = (self.set(frame, left)?, self.set(frame, right)?);
                if operator == IndexOperator::Difference
                    && let Some(rest) = left.without_few(&right)
                {
                    return self.spend(right.len()).map(|()| Value::set(rest));
                }
                let elements = match operator {
                    IndexOperator::Union => left.iter().chain(right.iter()).collect(),
                    IndexOperator::Difference => {
                        left.iter().filter(|it| !right.contains(it)).collect()
                    }
                    _ if left.len() <= right.len() => {
                        left.iter().filter(|it| right.contains(it)).collect()
                    }
                    _ => {
                        let mut places =
                            Vec::from_iter(right.iter().filter_map(|it| left.place_of(&it)));
                        places.sort_unstable();
                        places.into_iter().map(|it| left.get(it)).collect()
                    }
                };
                let is_intersection = operator == IndexOperator::Intersection;
                let visited = left.len().min(right.len());
                self.spend(if is_intersection { visited } else { left.len() })?;
                return self.collected(frame, id, elements);
            }
        };
        let result = result.filter(|&integer| integer >= -limits::INTEGER);
        result
            .map(Value::integer)
            .ok_or_else(|| frame.exceeded(InputLimit::Integer, id))
    }

    fn collected(&mut self, frame: Frame, id: Id, elements: Vec<Element>) -> Result<Value, Halt> {
        self.spend(elements.len() * ELEMENT_STEPS)?;
        // The set keeps the spare room of the list, and an index of about two words for each element.
        let spare = (elements.capacity() - elements.len()) * size_of::<Element>();
        let own = elements.iter().map(|it| it.bytes() + size_of::<[u32; 2]>());
        let bytes = spare + own.sum::<usize>();
        let mut set = Set::of(elements);
        self.meter.grow(&mut set.held.0, bytes)?;
        if set.len() > limits::SET_ELEMENTS {
            return Err(frame.exceeded(InputLimit::SetElements, id));
        }
        Ok(Value::set(set))
    }

    pub(crate) fn integer(&mut self, frame: Frame, id: Id) -> Result<i64, Halt> {
        match self.value(frame, id)? {
            Value::Element(Element::Integer(integer)) => Ok(integer),
            other => Err(wrong_kind(frame, id, &other, "an integer")),
        }
    }

    pub(super) fn element(&mut self, frame: Frame, id: Id) -> Result<Element, Halt> {
        match self.value(frame, id)? {
            Value::Element(element) => Ok(element),
            other => Err(wrong_kind(frame, id, &other, ELEMENT)),
        }
    }

    pub(crate) fn set(&mut self, frame: Frame, id: Id) -> Result<Arc<Set>, Halt> {
        match self.value(frame, id)? {
            Value::Set(set) => Ok(set),
            other => Err(wrong_kind(frame, id, &other, "a set")),
        }
    }

    /// Whether the condition of a `when` or of a binder holds.
    pub(crate) fn condition(&mut self, frame: Frame, id: Id) -> Result<bool, Halt> {
        let holds = (frame.condition(id)).decide(&mut |test| self.test(frame, test).map(Some));
        holds?.ok_or(Halt::Unknown)
    }

    pub(crate) fn test(&mut self, frame: Frame, test: Test) -> Result<bool, Halt> {
        self.spend(1)?;
        let [left, right] = test.sides;
        let is_related = match test.relation {
            Relation::In => {
                let element = self.element(frame, left)?;
                self.set(frame, right)?.contains(&element)
            }
            Relation::Like => self.like(frame, test.sides)?,
            Relation::Comparison(comparison) => {
                let (left, right) = (self.value(frame, left)?, self.value(frame, right)?);
                self.compare(&left, comparison, &right)?.ok_or_else(|| {
                    let [left, right] = [&left, &right].map(Value::described);
                    let by = comparison.symbol();
                    let message = format!("{left} and {right} cannot be compared by `{by}`");
                    frame.tree().error(Code::WrongKind, test.source, message)
                })?
            }
        };
        Ok(is_related != test.is_negated)
    }

    fn like(&mut self, frame: Frame, [left, right]: [Id; 2]) -> Result<bool, Halt> {
        let (element, pattern) = (self.element(frame, left)?, self.element(frame, right)?);
        fits(&element, &pattern).ok_or_else(|| match pattern {
            Element::Symbol(_) => wrong_kind(frame, left, &Value::Element(element), ELEMENT),
            _ => wrong_kind(frame, right, &Value::Element(pattern), "a symbol"),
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
        let (family, mut place) = (&*self.family(frame, id)?, Some(0));
        for (&index, domain) in frame.tree().arguments(id).iter().zip(&family.domains) {
            // An index that is not known must not hide an error in the next one.
            let element = self.element(frame, index);
            let inner = element.and_then(|it| place_in(frame, index, family, domain, &it));
            place = domain.nested_place(place, Halt::unless_unknown(inner)?);
        }
        let place = place.ok_or(Halt::Unknown)?;
        Ok(Port(family.ports.start + place as u32))
    }

    /// The ports that the arguments of an `only` list. An index that is a set lists all its elements.
    pub(crate) fn listed_ports(&mut self, frame: Frame, listed: &[Id]) -> Result<Vec<Port>, Halt> {
        let (mut ports, mut is_known) = (Vec::with_capacity(listed.len()), true);
        for &id in listed {
            let (family, first) = (frame.family(id)?, ports.len());
            ports.push(Port(family.ports.start));
            let mut stride = family.ports.len();
            for (&index, domain) in frame.tree().arguments(id).iter().zip(&family.domains) {
                stride /= domain.len().max(1);
                let offset = |it: &Element| {
                    Ok::<_, Halt>((place_in(frame, index, family, domain, it)? * stride) as u32)
                };
                match Halt::unless_unknown(self.value(frame, index))? {
                    None => is_known = false,
                    Some(Value::Element(element)) => {
                        let offset = offset(&element)?;
                        ports[first..].iter_mut().for_each(|it| it.0 += offset);
                    }
                    Some(Value::Set(set)) => {
                        let outer = ports.split_off(first);
                        self.spend((outer.len() + 1) * set.len())?;
                        for element in set.iter() {
                            let offset = offset(&element)?;
                            ports.extend(outer.iter().map(|it| Port(it.0 + offset)));
                        }
                    }
                }
            }
        }
        is_known.then_some(ports).ok_or(Halt::Unknown)
    }
}

/// Whether the whole text of an integer or a symbol fits a pattern, in which `*` stands for any text.
/// `None` for a tuple, and for a pattern that is no symbol.
pub(crate) fn fits(element: &Element, pattern: &Element) -> Option<bool> {
    let pattern = pattern.as_symbol()?;
    match element {
        Element::Symbol(it) => Some(fits_pattern(&it.name, pattern)),
        Element::Integer(it) => Some(fits_pattern(&it.to_string(), pattern)),
        Element::Tuple(_) => None,
    }
}

fn range(first: i64, last: i64) -> Option<Value> {
    let len = usize::try_from((i128::from(last) - i128::from(first) + 1).max(0)).ok()?;
    (len <= limits::SET_ELEMENTS).then(|| Value::set(Set::range(first, len)))
}

fn place_in(
    frame: Frame,
    index: Id,
    family: &Family,
    domain: &Set,
    element: &Element,
) -> Result<usize, Halt> {
    domain.place_of(element).ok_or_else(|| {
        let name = &family.name;
        let message = format!("`{name}` has no index {element} here: its set is {domain}");
        let error = frame.tree().error(Code::IndexOutOfRange, index, message);
        Halt::Problem(Box::new(Problem {
            unknown: Vec::from_iter(Unknown::of(family, domain, element)),
            ..error.into()
        }))
    })
}

pub(super) fn wrong_kind(frame: Frame, id: Id, value: &Value, wanted: &str) -> Halt {
    super::shapes::wrong_kind(frame.tree(), id, &value.described(), wanted).into()
}
