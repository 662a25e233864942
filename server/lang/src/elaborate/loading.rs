//! Fills the template of a `load` once for each record.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use fpcl_core::{Configuration, Degree, Interaction, Port};
use rustc_hash::FxHashMap;

use super::configuration::degree;
use super::{
    Element, Family, Frame, Halt, Interpreter, Loaded, Meaning, Problem, Set, Symbols, Value,
};
use crate::base::separated;
use crate::data::{Flaw, MOST_ERRORS, Records, cell::Degrees, table::Ports};
use crate::diagnostic::{Code, Diagnostic, composed, counted, excerpt};
use crate::limits::{self, InputLimit};
use crate::syntax::{Id, Name};

/// Elements that one index set of a port family lacks.
#[derive(Clone, Debug)]
pub(crate) struct Unknown {
    pub(crate) family: Name,
    pub(crate) index: usize,
    pub(crate) elements: BTreeSet<Element>,
}

impl Ports for Arc<Family> {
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
enum Given {
    Fixed(Degree),
    Field(usize),
}

/// One pass over the records.
struct Filling<'a> {
    frame: Frame<'a>,
    records: &'a Records,
    symbols: &'a Symbols,
    /// For each index of each entry, the elements that name no port, and the first record that has each.
    unknown: BTreeMap<(Id, usize), BTreeMap<Element, usize>>,
}

impl Interpreter<'_> {
    pub(super) fn loaded_set(&mut self, frame: Frame, template: Id) -> Result<Value, Halt> {
        let (mut elements, items) = (Vec::new(), &frame.tree()[template].children);
        self.fill(&mut Filling::of(frame)?, &[], |this, _, _| {
            this.add_items(frame, items, &mut elements)
        })?;
        let set = Set::sorted(elements);
        match set.len() > limits::SET_ELEMENTS {
            true => Err(frame.exceeded(InputLimit::SetElements, template)),
            false => Ok(Value::set(set)),
        }
    }

    /// Records that agree in the fields that the template uses give one interaction.
    pub(super) fn loaded_configuration(
        &mut self,
        frame: Frame,
        warnings: &mut Vec<Problem>,
    ) -> Result<Configuration, Halt> {
        let tree = frame.tree();
        if let Some(Loaded::Table(configuration)) = &frame.unit.loaded {
            return Ok(configuration.clone());
        }
        let (mut filling, template) = (Filling::of(frame)?, tree.template().ok_or(Halt::Broken)?);
        let entries = tree
            .children(template)
            .map(|it| Ok((tree.head(it), filling.given(it)?)));
        let entries = entries.collect::<Result<Vec<_>, Halt>>()?;
        let degree_fields = entries.iter().filter_map(|entry| match entry.1 {
            Given::Field(field) => Some(field),
            Given::Fixed(_) => None,
        });
        let (mut interactions, mut reader) = (Vec::new(), Degrees::default());
        let mut degrees = FxHashMap::default();
        self.fill(
            &mut filling,
            &Vec::from_iter(degree_fields),
            |this, filling, record| {
                degrees.clear();
                for &(written, given) in &entries {
                    let degree = filling.degree(given, record, &mut reader)?;
                    if let Some(port) = this.known_port(filling, written, record)?
                        && *degrees.entry(port).or_insert(degree) != degree
                    {
                        let source = excerpt(tree.source(written));
                        let cause =
                            format!("`{source}` already has another degree in this interaction");
                        return Err(tree.error(Code::DuplicatePort, written, cause).into());
                    }
                }
                interactions.push(Interaction::new(degrees.drain()));
                this.origins.push(record as u32);
                Ok(())
            },
        )?;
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
        Ok(Configuration::new(interactions).map_err(error)?)
    }

    /// Visits each record that differs from those before it in the fields of the template's indices or
    /// in `others`. A bad record does not hide the next.
    fn fill(
        &mut self,
        filling: &mut Filling,
        others: &[usize],
        mut visit: impl FnMut(&mut Self, &mut Filling, usize) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let (records, meanings) = (filling.records, &filling.frame.unit.meanings);
        let fields = Vec::from_iter(meanings.iter().filter_map(|meaning| match meaning {
            Meaning::Field(field) => Some(*field),
            _ => None,
        }));
        // A text recurs in many records, so it gets a number and its element only once. The texts of a record get a
        // number too, one at a time, which tells whether an earlier record had them all.
        let (mut texts, mut lists, mut problems) =
            (FxHashMap::default(), FxHashMap::default(), Vec::new());
        for record in 0..records.count() {
            self.spend(0)?;
            self.record.clear();
            let (mut list, known_lists) = (0, lists.len());
            let mut outcome =
                (fields.iter().chain(others))
                    .enumerate()
                    .try_for_each(|(place, &field)| {
                        let (text, _) = records
                            .value(record, field)
                            .map_err(|flaw| filling.invalid(flaw))?;
                        let next = texts.len() as u32;
                        let (number, element) = texts.entry(text).or_insert((next, None));
                        if place < fields.len() {
                            let element = element.get_or_insert_with(|| filling.element(text));
                            self.record
                                .push((field, element.clone().ok_or(Halt::Broken)?));
                        }
                        let next = lists.len() as u32 + 1;
                        list = *lists.entry((list, *number)).or_insert(next);
                        Ok(())
                    });
            if outcome.is_ok() && (record == 0 || lists.len() > known_lists) {
                self.spend(fields.len() + others.len())?;
                outcome = visit(self, filling, record);
            }
            match outcome {
                Err(Halt::Problem(problem)) => problems.push((record, *problem)),
                other => other?,
            }
            if problems.len() == MOST_ERRORS {
                break;
            }
        }
        let flaws = problems.iter().map(|(record, problem)| {
            problem
                .flaws
                .first()
                .cloned()
                .unwrap_or_else(|| records.flaw(*record, &problem.diagnostic.message))
        });
        let flaws = flaws.collect();
        match problems.into_iter().next() {
            Some((_, first)) => Err(Halt::Problem(Box::new(Problem { flaws, ..first }))),
            None => Ok(()),
        }
    }

    /// `None` if the record names no port, which is noted.
    fn known_port(
        &mut self,
        filling: &mut Filling,
        written: Id,
        record: usize,
    ) -> Result<Option<Port>, Halt> {
        let (frame, mut place) = (filling.frame, Some(0));
        let family = frame.family(written)?;
        let indices = frame.tree().arguments(written).iter().zip(&family.domains);
        for (index, (&id, domain)) in indices.enumerate() {
            let element = self.element(frame, id)?;
            let found = domain.place_of(&element);
            if found.is_none() {
                let elements = filling.unknown.entry((written, index)).or_default();
                elements.entry(element).or_insert(record);
            }
            place = place
                .zip(found)
                .map(|(outer, it)| outer * domain.len() + it);
        }
        Ok(place.map(|place| Port(family.ports.start + place as u32)))
    }
}

impl<'a> Filling<'a> {
    fn of(frame: Frame<'a>) -> Result<Self, Halt> {
        let Some(Loaded::Records(records, symbols)) = &frame.unit.loaded else {
            return Err(Halt::Broken);
        };
        Ok(Self {
            frame,
            records,
            symbols,
            unknown: BTreeMap::new(),
        })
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

    fn given(&self, entry: Id) -> Result<Given, Halt> {
        let tree = self.frame.tree();
        let Some(&id) = tree.arguments(entry).first() else {
            return Ok(Given::Fixed(Degree::ONE));
        };
        let name = composed(tree.source(id));
        let is_number = name.starts_with(|c: char| c.is_ascii_digit());
        match (&self.records.named(&name)[..], degree(tree, id)) {
            (&[field], _) => Ok(Given::Field(field)),
            ([], Ok(degree)) => Ok(Given::Fixed(degree)),
            (_, Err(error)) if is_number => Err(error.into()),
            _ => Err(self.records.unknown_field(&name, tree.range_of(id)).into()),
        }
    }

    fn degree(&self, given: Given, record: usize, reader: &mut Degrees) -> Result<Degree, Halt> {
        let field = match given {
            Given::Fixed(degree) => return Ok(degree),
            Given::Field(field) => field,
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
