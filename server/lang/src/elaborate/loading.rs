//! Fills the template of a `load` once for each record.
//!
//! A `load` is a whole statement, so the interpreter has no locals when it starts. The values of the
//! record's fields become its first ones, and the template's own variables follow them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use fpcl_core::{Cancel, Configuration, Degree, Interaction, Port};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::configuration::degree;
use super::value::Tuple;
use super::{
    Element, Family, Frame, Halt, Interpreter, Loaded, Local, Meaning, Problem, Set, Symbols, Unit,
    Value,
};
use crate::base::separated;
use crate::data::{Degrees, Distinct, Flaw, MOST_ERRORS, Records, table::Ports};
use crate::diagnostic::{Code, Diagnostic, composed, counted, excerpt};
use crate::limits::{self, InputLimit};
use crate::syntax::{Id, Index, Name};

/// A pass remembers at most this many results of the template's items.
const MOST_REMEMBERED: usize = 1 << 22;

/// Elements that one index set of a port family lacks.
#[derive(Clone, Debug)]
pub(crate) struct Unknown {
    pub(crate) family: Name,
    pub(crate) index: usize,
    pub(crate) elements: BTreeSet<Element>,
}

impl Unknown {
    /// One element that `domain` lacks, which is one of the family's sets.
    pub(super) fn of(family: &Family, domain: &Set, element: &Element) -> Option<Self> {
        Some(Self {
            family: family.name.clone(),
            index: family
                .domains
                .iter()
                .position(|it| std::ptr::eq(&**it, domain))?,
            elements: [element.clone()].into(),
        })
    }
}

impl Ports for Family {
    fn named(&self) -> impl Iterator<Item = (Port, &str)> {
        let ports = self.ports.clone().map(Port);
        ports.filter_map(|port| Some((port, self.port_name(port)?)))
    }

    fn family(&self) -> Option<&str> {
        (!self.domains.is_empty()).then_some(&self.name)
    }
}

/// Where an entry of a template gets its degree.
#[derive(Clone, Copy)]
enum DegreeSource {
    Fixed(Degree),
    Field(usize),
}

/// One pass over the records.
struct Filling<'a> {
    frame: Frame<'a>,
    records: &'a Records,
    symbols: &'a Symbols,
    /// The fields that the template's indices use, and after them those that give degrees.
    fields: [Vec<usize>; 2],
    distinct: Arc<Distinct>,
    /// The place of the current record among the distinct ones.
    current: usize,
    /// A text recurs in many records, so it is made an element only once, which is kept under its number.
    elements: Vec<Option<Element>>,
    /// For each item of the template, the one field that it depends on, if there is just one.
    lone_fields: Vec<Option<usize>>,
    /// For each index of each entry, the elements that name no port, and the first record that has each.
    unknown: BTreeMap<(Id, usize), BTreeMap<Element, usize>>,
}

/// The place among the locals of the field that one of a template's global names stands for.
pub(super) fn slot(unit: &Unit, global: usize) -> usize {
    unit.meanings[..global].iter().filter_map(field_of).count()
}

fn field_of(meaning: &Meaning) -> Option<usize> {
    match meaning {
        Meaning::Field(field) => Some(*field),
        _ => None,
    }
}

/// The fields of an item such as `(source, target)`, which needs no interpreter.
fn tuple_of_fields(frame: Frame, item: Id) -> Option<Vec<usize>> {
    let Index::Tuple(parts) = frame.tree().index(item) else {
        return None;
    };
    let field = |&part: &Id| match frame.tree().index(part) {
        Index::Global(global) => field_of(&frame.unit.meanings[global]),
        _ => None,
    };
    parts.iter().map(field).collect()
}

pub(super) fn set(
    interpreter: &mut Interpreter,
    frame: Frame,
    template: Id,
) -> Result<Value, Halt> {
    let (mut elements, items) = (Vec::new(), &frame.tree()[template].children);
    let mut filling = Filling::of(frame, items, Vec::new(), interpreter.meter.cancel)?;
    let mut is_added = vec![false; filling.keys()];
    let tuples = Vec::from_iter(items.iter().map(|&it| tuple_of_fields(frame, it)));
    filling.fill(interpreter, |filling, interpreter, _| {
        for (place, &item) in items.iter().enumerate() {
            let key = filling.key(place);
            if let Some(fields) = &tuples[place] {
                let mut parts = Tuple::new();
                for &field in fields {
                    parts.push(filling.field(field)?);
                }
                elements.push(Element::tuple(parts));
            } else if !key.is_some_and(|it| is_added[it]) {
                filling.read_record(interpreter)?;
                interpreter.add_items(filling.frame, &[item], &mut elements)?;
                key.inspect(|&it| is_added[it] = true);
            }
        }
        Ok(())
    })?;
    let set = Set::sorted(elements);
    match set.len() > limits::SET_ELEMENTS {
        true => Err(frame.exceeded(InputLimit::SetElements, template)),
        false => Ok(Value::set(set)),
    }
}

/// The loaded configuration and, if there is a template, the record of each interaction. Records that
/// agree in the fields that the template uses give one interaction.
pub(super) fn configuration(
    interpreter: &mut Interpreter,
    frame: Frame,
    warnings: &mut Vec<Problem>,
) -> Result<(Configuration, Vec<u32>), Halt> {
    let tree = frame.tree();
    if let Some(Loaded::Table(configuration)) = &frame.unit.loaded {
        return Ok((configuration.clone(), Vec::new()));
    }
    let (records, template) = (records_of(frame)?.0, tree.template().ok_or(Halt::Broken)?);
    let written = Vec::from_iter(tree.children(template).map(|it| tree.head(it)));
    let sources: Vec<_> = tree
        .children(template)
        .map(|it| degree_source(frame, records, it))
        .try_collect()?;
    let degree_fields = sources.iter().filter_map(|source| match *source {
        DegreeSource::Field(field) => Some(field),
        DegreeSource::Fixed(_) => None,
    });
    let mut filling = Filling::of(
        frame,
        &written,
        degree_fields.collect(),
        interpreter.meter.cancel,
    )?;
    let (mut interactions, mut origins) = (Vec::new(), Vec::new());
    let mut reader = Degrees::default();
    let (mut degrees, mut ports) = (FxHashMap::default(), vec![None; filling.keys()]);
    filling.fill(interpreter, |filling, interpreter, record| {
        degrees.clear();
        for (place, (&written, &source)) in written.iter().zip(&sources).enumerate() {
            let degree = filling.degree(source, record, &mut reader)?;
            let (key, mut unshared) = (filling.key(place), None);
            let port = key.map_or(&mut unshared, |it| &mut ports[it]);
            if port.is_none() {
                *port = filling.known_port(interpreter, written, record)?;
            }
            if port.is_some_and(|port| *degrees.entry(port).or_insert(degree) != degree) {
                let source = tree.excerpt(written);
                let cause = format!("`{source}` already has another degree in this interaction");
                return Err(tree.error(Code::DuplicatePort, written, cause).into());
            }
        }
        // A list with spare room would be copied to a smaller one.
        let mut entries = Vec::with_capacity(degrees.len());
        entries.extend(degrees.drain());
        interactions.push(Interaction::new(entries));
        origins.push(record as u32);
        Ok(())
    })?;
    filling.check_known()?;
    if interactions.iter().any(Interaction::is_idle) {
        let message = "every port is 0 for some record, so that is an interaction of ports that this file does not name";
        let range = tree.range_of(template);
        warnings.push(Diagnostic::warning(Code::IdleInteraction, range, message).into());
    }
    warnings.extend(reader.rounded().map(|flaw| Problem {
        flaws: vec![flaw.clone()],
        ..Diagnostic::warning(Code::RoundedDegree, filling.path(), flaw.cause).into()
    }));
    let error = |error: _| tree.error(Code::InvalidData, template, format!("{error}"));
    Ok((Configuration::new(interactions).map_err(error)?, origins))
}

fn records_of(frame: Frame<'_>) -> Result<(&Records, &Symbols), Halt> {
    match &frame.unit.loaded {
        Some(Loaded::Records(records, symbols)) => Ok((records, symbols)),
        _ => Err(Halt::Broken),
    }
}

fn degree_source(frame: Frame, records: &Records, entry: Id) -> Result<DegreeSource, Halt> {
    let tree = frame.tree();
    let Some(&id) = tree.arguments(entry).first() else {
        return Ok(DegreeSource::Fixed(Degree::ONE));
    };
    let name = composed(tree.source(id));
    let is_number = name.starts_with(|c: char| c.is_ascii_digit());
    match (&records.named(&name)[..], degree(tree, id)) {
        (&[field], _) => Ok(DegreeSource::Field(field)),
        ([], Ok(degree)) => Ok(DegreeSource::Fixed(degree)),
        (_, Err(error)) if is_number => Err(error.into()),
        _ => Err(records.unknown_field(&name, tree.range_of(id)).into()),
    }
}

impl<'a> Filling<'a> {
    fn of(
        frame: Frame<'a>,
        items: &[Id],
        degree_fields: Vec<usize>,
        cancel: &Cancel,
    ) -> Result<Self, Halt> {
        let (records, symbols) = records_of(frame)?;
        let fields: [Vec<usize>; 2] = [
            frame.unit.meanings.iter().filter_map(field_of).collect(),
            degree_fields,
        ];
        let distinct = records
            .distinct(fields.concat(), cancel)
            .map_err(|_| Halt::Cancelled)?;
        let lone_field = |&item: &Id| {
            let meanings = frame
                .tree()
                .subtree(item)
                .filter_map(|it| frame.unit.meaning(it));
            meanings.filter_map(field_of).all_equal_value().ok()
        };
        Ok(Self {
            frame: Frame {
                base: fields[0].len(),
                ..frame
            },
            records,
            symbols,
            fields,
            current: 0,
            elements: vec![None; distinct.texts],
            distinct,
            lone_fields: items.iter().map(lone_field).collect(),
            unknown: BTreeMap::new(),
        })
    }

    /// Visits each record that differs from those before it in the fields that the template uses. A bad record
    /// does not hide the next.
    fn fill(
        &mut self,
        interpreter: &mut Interpreter,
        mut visit: impl FnMut(&mut Self, &mut Interpreter, usize) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let (records, distinct) = (self.records, Arc::clone(&self.distinct));
        let (fields, mut problems) = (self.fields.concat(), Vec::new());
        for (place, record) in distinct.records.iter().map(|&it| it as usize).enumerate() {
            interpreter.spend(fields.len())?;
            interpreter.locals.clear();
            self.current = place;
            let lacking = fields
                .iter()
                .find(|&&it| distinct.number(place, it).is_none());
            let checked = lacking.map_or(Ok(()), |&it| self.text(it).map(drop));
            match checked.and_then(|()| visit(self, interpreter, record)) {
                Err(Halt::Problem(problem)) => problems.push((record, *problem)),
                other => other?,
            }
            if problems.len() == MOST_ERRORS {
                break;
            }
        }
        let flaws = problems
            .iter()
            .map(|(record, problem)| match problem.flaws.first() {
                Some(flaw) => flaw.clone(),
                None => records.flaw(*record, &problem.diagnostic.message),
            });
        let flaws = flaws.collect();
        match problems.into_iter().next() {
            Some((_, first)) => Err(Halt::Problem(Box::new(Problem { flaws, ..first }))),
            None => Ok(()),
        }
    }

    /// Gives the template's fields their values in the current record, unless they have them.
    fn read_record(&mut self, interpreter: &mut Interpreter) -> Result<(), Halt> {
        for place in interpreter.locals.len()..self.fields[0].len() {
            let element = self.field(self.fields[0][place])?;
            (interpreter.locals).push(Local::Value(Value::Element(element)));
        }
        Ok(())
    }

    /// The value of a field in the current record.
    fn field(&mut self, field: usize) -> Result<Element, Halt> {
        let Some(number) = self.distinct.number(self.current, field) else {
            return Err(Halt::Broken);
        };
        if self.elements[number].is_none() {
            self.elements[number] = self.element(self.text(field)?);
        }
        self.elements[number].clone().ok_or(Halt::Broken)
    }

    /// The port that an entry of the template gives for a record. `None` if there is no such port; the
    /// elements to blame are then added to `self.unknown`.
    fn known_port(
        &mut self,
        interpreter: &mut Interpreter,
        written: Id,
        record: usize,
    ) -> Result<Option<Port>, Halt> {
        self.read_record(interpreter)?;
        let (frame, mut place) = (self.frame, Some(0));
        let family = frame.family(written)?;
        let indices = frame.tree().arguments(written).iter().zip(&family.domains);
        for (index, (&id, domain)) in indices.enumerate() {
            let element = interpreter.element(frame, id)?;
            let found = domain.place_of(&element);
            if found.is_none() {
                let elements = self.unknown.entry((written, index)).or_default();
                elements.entry(element).or_insert(record);
            }
            place = domain.nested_place(place, found);
        }
        Ok(place.map(|place| Port(family.ports.start + place as u32)))
    }

    /// An upper bound on the keys that [`Self::key`] gives.
    fn keys(&self) -> usize {
        (self.distinct.texts * self.lone_fields.len()).min(MOST_REMEMBERED)
    }

    /// An item that depends on one field gives the same for the same text, so its result can be kept under this key.
    fn key(&self, item: usize) -> Option<usize> {
        let number = self
            .distinct
            .number(self.current, self.lone_fields[item]?)?;
        Some(number * self.lone_fields.len() + item).filter(|&it| it < MOST_REMEMBERED)
    }

    fn text(&self, field: usize) -> Result<&'a str, Halt> {
        let value = (self.records).value(self.distinct.records[self.current] as usize, field);
        Ok(value.map_err(|flaw| self.invalid(flaw))?.0)
    }

    /// Only the plain way to write an integer makes one, so that `007` and `7` stay apart.
    fn element(&self, text: &str) -> Option<Element> {
        let integer = text.parse::<i64>().ok();
        if let Some(integer) =
            integer.filter(|it| *it >= -limits::INTEGER && it.to_string() == text)
        {
            return Some(Element::Integer(integer));
        }
        let rank = self
            .symbols
            .get(text)
            .map_or(Some(None), |it| it.map(Some))?;
        Some(Element::symbol(rank, text.into()))
    }

    fn degree(
        &self,
        source: DegreeSource,
        record: usize,
        reader: &mut Degrees,
    ) -> Result<Degree, Halt> {
        let field = match source {
            DegreeSource::Fixed(degree) => return Ok(degree),
            DegreeSource::Field(field) => field,
        };
        let value = self.records.value(record, field);
        let (text, range) = value.map_err(|flaw| self.invalid(flaw))?;
        let truth = ["false", "true"]
            .iter()
            .position(|it| it.eq_ignore_ascii_case(text));
        let text = truth.map_or(text, |it| ["0", "1"][it]);
        let name = excerpt(&self.records.fields()[field]);
        let file = self.records.file_of(record);
        reader
            .read(text, &name, || (file, range.clone()))
            .map_err(|cause| self.invalid(Flaw { file, range, cause }))
    }

    fn path(&self) -> Range<usize> {
        let tree = self.frame.tree();
        tree.range_of(tree.body().map_or(0, |load| tree.head(load)))
    }

    fn invalid(&self, flaw: Flaw) -> Halt {
        let diagnostic = Diagnostic::error(Code::InvalidData, self.path(), &flaw.cause);
        Halt::Problem(Box::new(Problem {
            flaws: vec![flaw],
            ..diagnostic.into()
        }))
    }

    /// A record that is left out could let a prohibition pass, so one that names no port is an error.
    fn check_known(&self) -> Result<(), Halt> {
        const MOST_LISTED: usize = 1_000;
        let mut first_records = BTreeMap::new();
        for (element, &record) in self.unknown.values().flatten() {
            let first = first_records.entry(element).or_insert(record);
            *first = record.min(*first);
        }
        if first_records.is_empty() {
            return Ok(());
        }
        let mut by_record = Vec::from_iter(first_records.iter().map(|(it, record)| (*record, it)));
        by_record.sort();
        let flaws = by_record.iter().take(MOST_ERRORS).map(|(record, element)| {
            self.records
                .flaw(*record, format!("no port has the index `{element}`"))
        });
        let listed = first_records
            .keys()
            .take(MOST_LISTED)
            .map(|it| format!("`{it}`"));
        let rest = (by_record.len() > MOST_LISTED).then(|| "…".to_owned());
        let message = format!(
            "the records name {} that the ports have no index for: {}",
            counted(by_record.len(), "element", "elements"),
            separated(listed.chain(rest), ", ")
        );
        let unknown = self.unknown.iter().map(|(&(written, index), elements)| {
            Ok(Unknown {
                family: self.frame.family(written)?.name.clone(),
                index,
                elements: elements.keys().cloned().collect(),
            })
        });
        Err(Halt::Problem(Box::new(Problem {
            flaws: flaws.collect(),
            unknown: unknown.collect::<Result<_, Halt>>()?,
            ..Diagnostic::error(Code::UnknownElement, self.path(), message).into()
        })))
    }
}
