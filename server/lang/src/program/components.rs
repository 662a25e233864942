//! The component that a port's first index shows.

use fpcl_core::Port;

use super::is_name;
use crate::resolve::{Program, ROOT};
use crate::syntax::NodeKind;

/// An element of a set that indexes ports.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Component {
    /// As it is written: `Masters` and `Slaves` are two sets even where their elements are equal.
    pub set: String,
    pub element: String,
}

impl Program {
    /// `None` for a port without an index.
    pub fn component_of(&self, port: Port) -> Option<Component> {
        let place = self
            .families
            .partition_point(|family| family.ports.end <= port.0);
        let family = self.families.get(place)?;
        let domain = family.domains.first()?;
        let ports_each = family.ports.len() / domain.len();
        let element = domain.get((port.0 - family.ports.start) as usize / ports_each);

        let resolution = self.scope.resolve(&family.name, &self.files[ROOT]);
        let declaration = &self.scope.declarations[resolution.declaration()?];
        let parts = self.statement(declaration.entry)?.root()?.children();
        let mut parts = parts.filter(|part| part.kind() == NodeKind::PortDeclaration);
        let written = parts.nth(declaration.place)?.children().nth(1)?.text();
        // The elements of `Peers \ {1}` are still peers.
        let whole = written.split('\\').next().map(str::trim);
        let set = whole.filter(|whole| is_name(whole)).unwrap_or(written);
        Some(Component {
            set: crate::diagnostic::composed(set)
                .split_whitespace()
                .collect(),
            element: element.to_string(),
        })
    }
}
