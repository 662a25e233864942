//! Multiplies out a formula's binders, down to its atoms.
//!
//! An atom is an interaction formula that the user named or that depends on sizes: a port, an `only`,
//! a use of a definition, or a big `&` or `|`.

use std::collections::{BTreeMap, hash_map::Entry};
use std::ops::ControlFlow;

use fpcl_core::{Cancel, Formula, Op, Port};
use rustc_hash::FxHashMap;

use super::read::{Local, Reader, Scope};
use super::{Instance, Written, interaction};
use crate::elaborate::{Frame, Value, joined, prefixed};
use crate::symbolic::Symbolic;
use crate::syntax::{Id, Level, NodeKind, Operator};

/// A formula in which the `n`th port after those of the file stands for `atoms[n]`.
pub struct Multiplied {
    pub formula: Formula,
    pub atoms: Vec<Symbolic>,
    /// The expansion of each atom, unless one of them mentions a parameter.
    pub meanings: Option<Vec<Formula>>,
}

impl Written<'_> {
    /// The formula over atoms, with its binders multiplied out. `None` if a binder's range depends
    /// on a parameter, or if that takes more than about `room` words.
    pub fn multiplied(&self, room: usize, cancel: &Cancel) -> Option<Multiplied> {
        let first = self.program.port_count();
        let reader = Reader::new(self, Some(Level::Configuration), cancel).evaluating(room);
        let (formula, multiplier) = Multiplier::run(reader, self, None);
        // Atoms are numbered in their own order, so that a form does not depend on where each came first.
        let mut numbers = vec![0; multiplier.atoms.len()];
        for (number, (found, _)) in multiplier.atoms.values().enumerate() {
            numbers[*found as usize] = number as u32;
        }
        let renumbered = |port: Port| match port.0.checked_sub(first) {
            Some(found) => Formula::port(Port(first + numbers[found as usize])),
            None => Formula::port(port),
        };
        Some(Multiplied {
            formula: formula?.substitute(renumbered),
            meanings: multiplier.atoms.values().map(|it| it.1.clone()).collect(),
            atoms: multiplier.atoms.into_keys().collect(),
        })
    }

    /// The ports of an instance as the formula first speaks of them, such as `r[j]` for `r[1]`, as far
    /// as there is room to find that.
    pub fn port_names(
        &self,
        instance: &Instance,
        room: usize,
        cancel: &Cancel,
    ) -> FxHashMap<Port, String> {
        let reader = Reader::new(self, Some(Level::Interaction), cancel).evaluating(room);
        Multiplier::run(reader, self, Some(instance)).1.ports
    }
}

struct Multiplier<'a> {
    reader: Reader<'a>,
    /// Each with its number in the order of finding, and its expansion.
    atoms: BTreeMap<Symbolic, (u32, Option<Formula>)>,
    ports: FxHashMap<Port, String>,
    calls: FxHashMap<(usize, Vec<Local>), Formula>,
}

impl<'a> Multiplier<'a> {
    fn run(
        mut reader: Reader<'a>,
        written: &Written,
        instance: Option<&Instance>,
    ) -> (Option<Formula>, Self) {
        let start = reader.start(written, instance);
        let mut this = Self {
            reader,
            atoms: BTreeMap::new(),
            ports: FxHashMap::default(),
            calls: FxHashMap::default(),
        };
        let formula = start.and_then(|(mut scope, id)| this.formula(&mut scope, id));
        (formula, this)
    }

    fn formula(&mut self, scope: &mut Scope, id: Id) -> Option<Formula> {
        self.reader.spend(1)?;
        crate::base::deeper(|| self.operator(scope, id))
    }

    fn operator(&mut self, scope: &mut Scope, id: Id) -> Option<Formula> {
        let checked = scope.checked.clone();
        let tree = &checked.unit.tree;
        let opens_atoms = self.reader.opened == Some(Level::Interaction);
        match tree[id].kind {
            NodeKind::Constant(value) => Some(Formula::constant(value)),
            NodeKind::Parentheses => self.formula(scope, tree.head(id)),
            NodeKind::Prefix(prefix) => Some(prefixed(prefix, self.formula(scope, tree.head(id))?)),
            NodeKind::Chain(operator) => {
                let operands = tree[id].children.iter().map(|&it| self.formula(scope, it));
                Some(joined(operator, operands.collect::<Option<_>>()?))
            }
            NodeKind::Big(Operator::All | Operator::Any) if !opens_atoms => self.atom(scope, id),
            NodeKind::Big(operator) => Some(joined(operator, self.operands(scope, id, |_| ())?)),
            NodeKind::Aggregate(_) => {
                if !(tree.before_binders(id).iter()).all(|&it| self.reader.load_values(scope, it)) {
                    return None;
                }
                let frame = Frame::of(&checked.unit);
                let mut aggregation = self.reader.expander.aggregation(frame, id).ok()?;
                let operands = self.operands(scope, id, |values| aggregation.add(values))?;
                Some(aggregation.formula(operands))
            }
            NodeKind::Only if opens_atoms => {
                for &listed in &tree[id].children {
                    self.note_port(scope, listed);
                }
                self.atom(scope, id)
            }
            _ => match self.reader.to_open(scope, id) {
                Some(entry) => self.call(scope, id, entry),
                None if checked.levels[id]? == Level::Interaction => self.atom(scope, id),
                // A definition that cannot be inlined here is expanded down to its ports.
                None if self.reader.load_values(scope, id) => self.reader.expansion(scope, id),
                None => None,
            },
        }
    }

    /// The operand of a big operator, for each choice of its binders, which `note` is told.
    fn operands(
        &mut self,
        scope: &mut Scope,
        id: Id,
        mut note: impl FnMut(&[Value]),
    ) -> Option<Vec<Formula>> {
        let (checked, count) = (scope.checked.clone(), scope.locals.len());
        let (binders, body) = checked.unit.tree.binders(id);
        if !binders.iter().all(|&it| self.reader.load_values(scope, it)) {
            return None;
        }
        let mut choices = Vec::new();
        let frame = Frame::of(&checked.unit);
        let all = (self.reader.expander).for_each_binding(frame, binders, &mut |expander| {
            note(&expander.locals);
            choices.push(expander.locals[count..].to_vec());
            Ok(ControlFlow::Continue(()))
        });
        all.ok().and_then(|_| self.reader.spend(choices.len()))?;
        let operand = |values: Vec<_>| {
            (scope.locals).extend(values.into_iter().map(|value| self.reader.literal(value)));
            let operand = self.formula(scope, body);
            scope.locals.truncate(count);
            operand
        };
        choices.into_iter().map(operand).collect()
    }

    fn call(&mut self, scope: &Scope, id: Id, entry: usize) -> Option<Formula> {
        let (mut inner, body) = self.reader.enter(scope, id, entry)?;
        let key = (entry, inner.locals.clone());
        if let Some(formula) = self.calls.get(&key) {
            return Some(formula.clone());
        }
        let formula = self.formula(&mut inner, body)?;
        self.calls.insert(key, formula.clone());
        Some(formula)
    }

    fn atom(&mut self, scope: &mut Scope, id: Id) -> Option<Formula> {
        let atom = self.reader.formula(scope, id)?;
        let first = self.reader.program.port_count();
        if let Some((number, _)) = self.atoms.get(&atom) {
            return Some(Formula::port(Port(first + number)));
        }
        let meaning = match self.reader.load_values(scope, id) {
            true => Some(self.reader.expansion(scope, id)?),
            false => None,
        };
        if let Some(Op::Port(port)) = meaning.as_ref().map(Formula::op) {
            self.note_port(scope, id);
            if atom == interaction(super::indices::port(self.reader.program, port)) {
                return meaning;
            }
        }
        let number = self.atoms.len() as u32;
        self.atoms.insert(atom, (number, meaning));
        Some(Formula::port(Port(first + number)))
    }

    /// Does nothing unless the node is one port.
    fn note_port(&mut self, scope: &Scope, id: Id) -> Option<()> {
        let text = self.reader.text(scope, id)?;
        self.reader.load_values(scope, id);
        let port = (self.reader.expander).port(Frame::of(&scope.checked.unit), id);
        if let Entry::Vacant(entry) = self.ports.entry(port.ok()?) {
            text.write(self.reader.around, entry.insert(String::new()));
        }
        Some(())
    }
}
