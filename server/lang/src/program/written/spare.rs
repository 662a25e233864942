//! Expands a formula as it would be if the file had one more port, which no formula names.
//!
//! Only an `only` notices such a port. Several new ports act as one, since an `only` just asks that all
//! of them are silent. So what holds with one spare port holds with any number of them.

use fpcl_core::{Cancel, Formula, Port, Scope};

use super::Written;
use crate::elaborate::{Client, Expand, Frame, Halt, Interpreter, SharedFormulas, TermId, View};

/// A port after the file's last.
pub(super) struct SparePort {
    /// This says that the port is silent.
    silent: Formula,
    /// The scope of an `only` that sees all of the file's ports.
    scope: Scope,
}

impl Written<'_> {
    /// The expansion with a spare port. `None` if it takes more than so many steps, or if it has an
    /// `only` from a file that sees fewer ports, since a new port may or may not reach that one.
    pub fn with_spare_port(&self, steps: u64, cancel: &Cancel) -> Option<Formula> {
        let mut interpreter = Interpreter::new(cancel);
        interpreter.open_variables(self.scope.variables.len());
        interpreter.stop_after(steps);
        let frame = Frame::of(&self.checked.unit);
        let term = self.checked.unit.terms().of(self.id);
        self.spare_port().expand(&mut interpreter, frame, term).ok()
    }

    pub(super) fn spare_port(&self) -> SparePort {
        let count = self.scope.program.port_count();
        SparePort {
            silent: Formula::complement(Formula::port(Port(count))),
            scope: Scope::new((0..count).map(Port)),
        }
    }
}

impl SparePort {
    pub(super) fn expand(
        &self,
        interpreter: &mut Interpreter,
        frame: Frame,
        term: TermId,
    ) -> Result<Formula, Halt> {
        let mut expander = Expander {
            interpreter,
            port: self,
            shared: SharedFormulas::default(),
        };
        expander.formula(frame, term)
    }
}

struct Expander<'e, 'a> {
    interpreter: &'e mut Interpreter<'a>,
    port: &'e SparePort,
    shared: SharedFormulas,
}

impl<'a> Client<'a> for Expander<'_, 'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        self.interpreter
    }
}

impl<'a> Expand<'a> for Expander<'_, 'a> {
    fn shared(&mut self) -> &mut SharedFormulas {
        &mut self.shared
    }

    fn formula(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt> {
        self.open(frame, term, |this, view| match view {
            View::Call(_, inner, body) => this.once(inner, body),
            View::Only(_) => {
                let visible = frame.unit.visible.as_ref();
                if visible.is_none_or(|it| *it.scope() != this.port.scope) {
                    return Err(Halt::Broken);
                }
                let only = this.fold(frame, term, view)?;
                Ok(Formula::and(vec![only, this.port.silent.clone()]))
            }
            view => this.fold(frame, term, view),
        })
    }
}
