//! The constants, sets and ports of a program, with the sizes of an assertion left open.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Translator;
use super::expr::{Expr, Sort, Substitution, binary};
use super::indices::{Value, WRONG_KIND};
use super::sets::{Case, Item, Set};
use crate::elaborate::{self, Family, Frame, Halt, Meaning, Unit};
use crate::program::Statement;
use crate::resolve::Program;
use crate::syntax::{Binder, Id, StatementKind};

/// What an assertion uses of its program.
pub(super) struct Globals {
    /// The entries of the statements that it uses, directly or not, and those of all ports, in order.
    pub(super) used: Vec<usize>,
    /// Those of them whose meaning may change with the size.
    varying: FxHashSet<usize>,
    by_unit: FxHashMap<*const Unit, usize>,
    pub(super) families: Vec<Declared>,
    /// The entry of each constant that the `for` has given a value so far, and that value.
    sizes: Vec<(usize, Value)>,
    /// What the `for` says of those values.
    pub(super) assumed: Vec<Expr>,
    /// The values of nodes that stand outside all binders, by their entry and their id.
    values: FxHashMap<(usize, Id), Value>,
}

/// A family of ports as it is at the file's own size, and where it is declared.
pub(super) struct Declared {
    pub(super) family: Arc<Family>,
    pub(super) entry: usize,
    id: Id,
}

impl Globals {
    pub(super) fn of(assertion: Statement<'_>) -> Self {
        let (program, tree) = (assertion.program, assertion.tree());
        let is_port = |&it: &usize| program.entries[it].tree.kind == StatementKind::Port;
        let ports = Vec::from_iter(program.order.iter().copied().filter(is_port));
        let (mut pending, mut used) =
            ([&ports[..], &[assertion.id]].concat(), FxHashSet::default());
        let mut users = FxHashMap::<usize, Vec<usize>>::default();
        while let Some(entry) = pending.pop() {
            if used.insert(entry) {
                for named in program.named_by(entry) {
                    users.entry(named).or_default().push(entry);
                    pending.push(named);
                }
            }
        }
        let mut pending = program.sized_by(assertion.id, tree.sizes());
        let mut varying = FxHashSet::default();
        while let Some(entry) = pending.pop() {
            varying.insert(entry);
            pending.extend(users.remove(&entry).unwrap_or_default());
        }
        let used = program.in_order(used);
        let unit = |&it: &usize| Some((Arc::as_ptr(&program.checked(it)?.unit), it));
        Self {
            by_unit: used.iter().filter_map(unit).collect(),
            families: ports
                .iter()
                .flat_map(|&it| families_of(program, it))
                .collect(),
            used,
            varying,
            sizes: Vec::new(),
            assumed: Vec::new(),
            values: FxHashMap::default(),
        }
    }

    /// Starts again without values from the `for`. A value that is read anew also notes its errors anew.
    pub(super) fn forget_sizes(&mut self) {
        self.sizes.clear();
        self.assumed.clear();
        self.values.clear();
    }

    pub(super) fn entry_of(&self, frame: Frame) -> Result<usize, Halt> {
        let entry = self.by_unit.get(&Arc::as_ptr(frame.unit));
        entry.copied().ok_or(Halt::Broken)
    }

    /// The place of a family among `families`. Its pointer may be that of an earlier version of the file.
    pub(super) fn place_of(&self, family: &Family) -> Result<usize, Halt> {
        let places = self.families.iter().positions(|it| *it.family == *family);
        places.exactly_one().map_err(|_| Halt::Broken)
    }
}

fn families_of(program: &Program, entry: usize) -> impl Iterator<Item = Declared> {
    let meanings = program.meanings(entry).unwrap_or_default();
    let declared = meanings.iter().zip(program.entries[entry].tree.parts());
    declared.filter_map(move |(meaning, &id)| match meaning {
        Meaning::Ports(family) => Some(Declared {
            family: Arc::clone(family),
            entry,
            id,
        }),
        _ => None,
    })
}

impl Translator<'_> {
    /// The value of a name of the file, by its place among the statement's `globals`.
    pub(super) fn global(&mut self, frame: Frame, global: usize) -> Result<Value, Halt> {
        let resolution = self.program.resolutions_of(self.globals.entry_of(frame)?)[global];
        match (
            self.program.entry_named(resolution),
            &frame.unit.meanings[global],
        ) {
            (Some(entry), _) => self.declared_value(entry),
            (None, Meaning::Value(symbol)) => Ok(self.known(symbol)),
            (None, _) => Err(Halt::Broken),
        }
    }

    /// The value of a `const` or of a `set`.
    pub(super) fn declared_value(&mut self, entry: usize) -> Result<Value, Halt> {
        if let Some((_, value)) = self.globals.sizes.iter().find(|it| it.0 == entry) {
            return Ok(value.clone());
        }
        let (program, tree) = (self.program, &self.program.entries[entry].tree);
        match (program.meanings(entry), tree.body()) {
            (Some([Meaning::Value(own)]), Some(body)) => self.outside_binders(entry, body, own),
            _ => Err(Halt::Broken),
        }
    }

    /// The set for each index of a family.
    pub(super) fn domains(&mut self, place: usize) -> Result<Vec<Set>, Halt> {
        let Declared { family, entry, id } = &self.globals.families[place];
        let (family, entry, id) = (Arc::clone(family), *entry, *id);
        let ids = self.program.entries[entry].tree.arguments(id);
        let domain = |(&id, own)| {
            let own = elaborate::Value::Set(Arc::clone(own));
            Ok(self.outside_binders(entry, id, &own)?.into_set())
        };
        ids.iter().zip(&family.domains).map(domain).collect()
    }

    /// The value of a node of a declaration, where `own` is its value at the file's own size. Its
    /// errors count wherever it is used, so it is read outside the current scope.
    fn outside_binders(
        &mut self,
        entry: usize,
        id: Id,
        own: &elaborate::Value,
    ) -> Result<Value, Halt> {
        if let Some(value) = self.globals.values.get(&(entry, id)) {
            return Ok(value.clone());
        }
        let unit = &self.program.checked(entry).ok_or(Halt::Broken)?.unit;
        let value = if self.globals.varying.contains(&entry) && unit.overridden.is_none() {
            let (scope, base) = (
                std::mem::take(&mut self.scope),
                self.interpreter.locals.len(),
            );
            let value = self.value(Frame { unit, base }, id);
            self.scope = scope;
            value?
        } else {
            self.known(own)
        };
        self.globals.values.insert((entry, id), value.clone());
        Ok(value)
    }

    /// Runs `visit` for each case of the binders after `for`. The variables of a case become
    /// constants of the script, so that the prover looks for the size too.
    pub(super) fn for_each_size(
        &mut self,
        frame: Frame,
        binders: &[Id],
        visit: &mut dyn FnMut(&mut Self) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let Some((&id, later)) = binders.split_first() else {
            return visit(self);
        };
        let binder = frame.tree().binder(id);
        let (known, assumed) = (self.globals.sizes.len(), self.globals.assumed.len());
        for (case, values) in self.sizes_of(frame, binder)? {
            let constants = self.program.sized_by(self.globals.entry_of(frame)?, &[id]);
            self.globals.sizes.extend(constants.into_iter().zip(values));
            self.globals.values.clear();
            self.globals.assumed.push(case.guard);
            if let Some(condition) = binder.condition {
                let holds = self.condition(frame, condition)?;
                self.globals.assumed.push(holds);
            }
            if !self.globals.assumed.iter().any(|it| it.is(false)) {
                self.for_each_size(frame, later, visit)?;
            }
            self.globals.sizes.truncate(known);
            self.globals.assumed.truncate(assumed);
        }
        Ok(())
    }

    fn sizes_of(&mut self, frame: Frame, binder: Binder) -> Result<Vec<(Case, Vec<Value>)>, Halt> {
        let name = frame.tree().source(binder.names);
        let cases = match frame.tree().lower_end(binder) {
            Some(from) => {
                let (from, size) = (
                    self.integer(frame, from)?,
                    self.theory.constant(name, Sort::Int),
                );
                let is_in_range = binary("<=", &from, &size);
                vec![Case::only(Item::Integer(size)).such_that(is_in_range)]
            }
            None => Vec::from_iter(self.set(frame, binder.set)?.cases().iter().map(|case| {
                let constant = |&it| (it, self.theory.constant(name, Sort::Int));
                let constants = Substitution::from_iter(case.variables.iter().map(constant));
                case.replaced(Vec::new(), &constants)
            })),
        };
        let sizes = self.elements(frame, binder, &Set::of_distinct(cases))?;
        let is_integer = |it: &Value| matches!(it, Value::Item(Item::Integer(_)));
        match sizes.iter().flat_map(|it| &it.1).all(is_integer) {
            true => Ok(sizes),
            false => Err(self.untranslated(frame, binder.set, WRONG_KIND)),
        }
    }
}
