//! Multiplies out a formula's binders, down to its atoms.
//!
//! An atom is an interaction formula that the user named: a port, an `only`, a use of a definition, or
//! the [link](Symbolic::link) behind one.

use std::collections::BTreeMap;
use std::sync::Arc;

use fpcl_core::{Cancel, Formula, Op, Port};
use rustc_hash::FxHashMap;

use super::read::Reader;
use super::spare::SparePort;
use super::{Written, interaction};
use crate::elaborate::{Client, Expand, Frame, Halt, Interpreter, SharedFormulas, TermId, View};
use crate::program::Instance;
use crate::symbolic::Symbolic;
use crate::syntax::{Id, Level, NodeKind, Prefix};

/// A formula in which the `n`th port after those of the file stands for `atoms[n]`.
pub struct Multiplied {
    pub formula: Formula,
    pub atoms: Vec<Symbolic>,
    /// The expansion of each atom, unless one of them mentions a parameter.
    pub meanings: Option<Vec<Formula>>,
    /// Whether it has a definition that cannot be opened here, and so was expanded down to its ports.
    pub has_expanded_rule: bool,
}

/// How to multiply a formula out.
#[derive(Clone, Copy, Default)]
pub struct Multiplying<'i> {
    /// About how many words it may take.
    pub room: usize,
    /// Whether a big `&` or `|` and a `together` are atoms too, and links are not.
    pub keeps_binders: bool,
    /// The values to put in the place of the parameters and binders around the formula.
    pub instance: Option<&'i Instance>,
    /// Whether the atoms' meanings are those in a file that has [one more port](Written::with_spare_port).
    pub has_spare_port: bool,
}

impl Written<'_> {
    /// The formula over atoms, with its binders multiplied out. `None` if a binder's range depends
    /// on a parameter, or if there is no room.
    pub fn multiplied(&self, how: Multiplying, cancel: &Cancel) -> Option<Multiplied> {
        let first = self.scope.program.port_count();
        let reader = Reader::new(self, Some(Level::Configuration), cancel);
        let mut reader = reader.evaluating(how.room, None);
        let values = how.instance.map_or(&[][..], |it| &it.values);
        reader.interpreter.locals[..values.len()].clone_from_slice(values);
        let (formula, multiplier) = Multiplier::run(reader, how);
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
            has_expanded_rule: multiplier.has_expanded_rule,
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
        Multiplier::run(reader, Multiplying::default()).1.ports
    }
}

struct Multiplier<'a> {
    reader: Reader<'a>,
    /// The atoms found so far, each with its number in the order of finding and with its expansion.
    atoms: BTreeMap<Symbolic, (u32, Option<Formula>)>,
    ports: FxHashMap<Port, String>,
    shared: SharedFormulas,
    /// The calls that are atoms, by the address of the definition and the arguments. A formula often has
    /// the same call many times, and reading it again would use up the room.
    calls: SharedFormulas,
    keeps_binders: bool,
    spare_port: Option<SparePort>,
    has_expanded_rule: bool,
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
        let is_one = self.keeps_binders && frame.tree()[source].kind.joins_interactions();
        if level == Level::Interaction && self.reader.interpreter.is_opaque(frame, term) {
            return self.atom(frame, term);
        }
        let mut call = None;
        let folded = self.open(frame, term, |this, view| match view {
            View::Call(definition, inner, body) => {
                let opens = this.reader.opens(definition, level);
                if opens
                    && (opens_atoms || this.keeps_binders || !this.asks_for_link(inner, body)?)
                {
                    return this.once(inner, body).map(Some);
                }
                if !opens && level == Level::Configuration {
                    this.has_expanded_rule = true;
                    return this.fold(frame, term, view).map(Some);
                }
                let arguments = this.reader.interpreter.locals[inner.base..].into();
                let call = call.insert((Arc::as_ptr(definition).addr(), arguments));
                Ok(this.calls.get(call).cloned())
            }
            View::Only(listed) if opens_atoms => {
                listed.iter().for_each(|&it| _ = this.note_port(frame, it));
                Ok(None)
            }
            View::When(it) if !this.reader.interpreter.is_constant(frame, it) => Ok(None),
            View::Port(_) | View::Only(_) => Ok(None),
            View::Big(..) if is_one && !opens_atoms => Ok(None),
            view => this.fold(frame, term, view).map(Some),
        })?;
        if let Some(formula) = folded {
            return Ok(formula);
        }
        let formula = self.atom(frame, term)?;
        self.calls.extend(call.map(|it| (it, formula.clone())));
        Ok(formula)
    }
}

impl<'a> Multiplier<'a> {
    fn run(reader: Reader<'a>, how: Multiplying) -> (Option<Formula>, Self) {
        let (written, (atoms, ports, shared)) = (reader.written, Default::default());
        let mut this = Self {
            reader,
            atoms,
            ports,
            shared,
            calls: SharedFormulas::default(),
            keeps_binders: how.keeps_binders,
            spare_port: how.has_spare_port.then(|| written.spare_port()),
            has_expanded_rule: false,
        };
        (written.start(&mut this, Self::formula), this)
    }

    /// Whether a term is `~only(…)`.
    fn asks_for_link(&mut self, frame: Frame, term: TermId) -> Result<bool, Halt> {
        let kind = |term| frame.tree()[frame.term(term).source].kind;
        let has_only =
            |view: View| matches!(view, View::Prefix(_, it) if kind(it) == NodeKind::Only);
        Ok(kind(term) == NodeKind::Prefix(Prefix::Closure)
            && self.open(frame, term, |_, view| Ok(has_only(view)))?)
    }

    fn atom(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt> {
        let atom = self.reader.formula(frame, term)?;
        match (atom.level(), atom.link()) {
            (_, Some(link)) => self.numbered(link, frame, term).map(Formula::closure),
            (Level::Interaction, None) => self.numbered(atom, frame, term),
            // The definition behind a link was not read, so the room has run out.
            (Level::Configuration, None) => Err(Halt::OutOfSteps),
        }
    }

    /// The port that stands for an atom. The term is that atom, or the closure of it.
    fn numbered(&mut self, atom: Symbolic, frame: Frame, term: TermId) -> Result<Formula, Halt> {
        let program = self.reader.written.scope.program;
        let first = program.port_count();
        if let Some((number, _)) = self.atoms.get(&atom) {
            return Ok(Formula::port(Port(first + number)));
        }
        let interpreter = &mut self.reader.interpreter;
        let meaning = Halt::unless_unknown(match &self.spare_port {
            Some(port) => port.expand(interpreter, frame, term),
            None => interpreter.formula(frame, term),
        })?;
        let meaning = meaning.map(|it| match it.op() {
            Op::Closure => it.operands()[0].clone(),
            _ => it,
        });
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
