//! The component that a port's first index shows.

use fpcl_core::Port;

use crate::diagnostic::composed;
use crate::resolve::Program;
use crate::syntax::is_reference;

/// An element of a set that indexes ports.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Component {
    /// The set as it is written, in the root file's names, since `Masters` and `Slaves` are two sets even where their
    /// elements are equal.
    pub set: String,
    pub element: String,
}

impl Program {
    /// The component that a port's first index names, if it has an index.
    pub fn component_of(&self, port: Port) -> Option<Component> {
        self.component_at(port, 0)
    }

    /// The component that the index at this place names.
    pub fn component_at(&self, port: Port, index: usize) -> Option<Component> {
        let family = self.family_of(port)?;
        let element = family.indices(port).into_iter().nth(index)?;

        let declaration = self.port_declaration(port)?.parent()?;
        let written = &*declaration.children().nth(1 + index)?.shown_text();
        // The elements of `Peers \ {1}` are still peers.
        let whole = written.split('\\').next().map(str::trim);
        let set = whole.filter(|whole| is_reference(whole)).unwrap_or(written);
        let set = composed(set).split_whitespace().collect();
        let element = element.label();
        Some(Component { set, element })
    }
}
