//! Multiplies out a formula's binders, down to its atoms.
//!
//! An atom is an interaction formula that the user named or that depends on sizes: a port, an `only`,
//! a use of a definition, or a big `&` or `|`.

use std::collections::BTreeMap;

use fpcl_core::{Cancel, Formula, Op, Port};
use rustc_hash::FxHashMap;

use super::read::Reader;
use super::{Written, interaction};
use crate::elaborate::{Client, Expand, Frame, Halt, Interpreter, SharedFormulas, TermId, View};
use crate::program::Instance;
use crate::symbolic::Symbolic;
use crate::syntax::{Id, Level};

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
        let first = self.scope.program.port_count();
        let reader = Reader::new(self, Some(Level::Configuration), cancel).evaluating(room, None);
        let (formula, multiplier) = Multiplier::run(reader);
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
        let reader =
            Reader::new(self, Some(Level::Interaction), cancel).evaluating(room, Some(instance));
        Multiplier::run(reader).1.ports
    }
}

struct Multiplier<'a> {
    reader: Reader<'a>,
    /// The atoms found so far, each with its number in the order of finding and with its expansion.
    atoms: BTreeMap<Symbolic, (u32, Option<Formula>)>,
    ports: FxHashMap<Port, String>,
    shared: SharedFormulas,
}

impl<'a> Client<'a> for Multiplier<'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.reader.interpreter
    }
}

impl<'a> Expand<'a> for Multiplier<'a> {
    fn shared(&mut self) -> &mut SharedFormulas {
        &mut self.shared
    }

    fn formula(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt> {
        self.reader.spend(1)?;
        let level = self.reader.interpreter.level(frame, term);
        let opens_atoms = self.reader.opened == Some(Level::Interaction);
        // A big `and` of interaction formulas is multiplied out, unlike a big `&`.
        let source = frame.term(term).source;
        let is_one = frame.tree()[source].kind.joins_interactions();
        if level == Level::Interaction && self.reader.interpreter.is_opaque(frame, term) {
            return self.atom(frame, term);
        }
        let folded = self.open(frame, term, |this, view| match view {
            View::Call(definition, inner, body) if this.reader.opens(definition, level) => {
                this.once(inner, body).map(Some)
            }
            View::Only(listed) if opens_atoms => {
                listed.iter().for_each(|&it| _ = this.note_port(frame, it));
                Ok(None)
            }
            View::When(it) if !this.reader.interpreter.is_constant(frame, it) => Ok(None),
            View::Port(_) | View::Only(_) => Ok(None),
            View::Call(..) if level == Level::Interaction => Ok(None),
            View::Big(..) if is_one && !opens_atoms => Ok(None),
            // A definition that cannot be opened here is expanded down to its ports.
            view => this.fold(frame, term, view).map(Some),
        })?;
        folded.map_or_else(|| self.atom(frame, term), Ok)
    }
}

impl<'a> Multiplier<'a> {
    fn run(reader: Reader<'a>) -> (Option<Formula>, Self) {
        let (written, (atoms, ports, shared)) = (reader.written, Default::default());
        let mut this = Self {
            reader,
            atoms,
            ports,
            shared,
        };
        (written.start(&mut this, Self::formula), this)
    }

    fn atom(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt> {
        let atom = self.reader.formula(frame, term)?;
        let program = self.reader.written.scope.program;
        let first = program.port_count();
        if let Some((number, _)) = self.atoms.get(&atom) {
            return Ok(Formula::port(Port(first + number)));
        }
        let meaning = Halt::unless_unknown(self.reader.interpreter.formula(frame, term))?;
        if let Some(Op::Port(port)) = meaning.as_ref().map(Formula::op) {
            self.note_port(frame, frame.term(term).source);
            if atom == interaction(super::indices::port(program, port)) {
                return Ok(Formula::port(port));
            }
        }
        let number = self.atoms.len() as u32;
        self.atoms.insert(atom, (number, meaning));
        Ok(Formula::port(Port(first + number)))
    }

    /// Records how the formula writes a port, if the node is one port and the first to name it.
    fn note_port(&mut self, frame: Frame, id: Id) -> Option<()> {
        let port = self.reader.interpreter.port(frame, id).ok()?;
        let text = self.reader.text(frame, id).ok()?;
        let name = self.ports.entry(port).or_default();
        name.is_empty()
            .then(|| self.reader.written.scope.write(&text, name))
    }
}
