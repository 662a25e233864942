//! The ports that the interactions of a configuration were written with.

use std::sync::Arc;

use fpcl_core::Configuration;

use super::Statement;
use super::node::configuration_in;
use crate::elaborate::{Meaning, Unit};
use crate::resolve::Program;
use crate::syntax::NodeKind;

impl Program {
    /// A configuration forgets the ports whose degree is 0. This gives it with 1 for each port that its
    /// literal or template names, interaction by interaction. `None` if no statement writes it, or if
    /// several do so with different ports.
    pub fn with_written_ports(&self, configuration: &Configuration) -> Option<Configuration> {
        let statements = self.all_statements();
        let mut found = statements.filter_map(|it| it.with_written_ports(configuration));
        let first = found.next()?;
        let is_aligned = first.interactions().len() == configuration.interactions().len();
        (is_aligned && found.all(|it| it == first)).then_some(first)
    }
}

impl Statement<'_> {
    fn with_written_ports(self, configuration: &Configuration) -> Option<Configuration> {
        let (unit, tree) = (self.unit()?, self.tree());
        let id = (tree.part(NodeKind::Configuration)).or_else(|| tree.part(NodeKind::Load))?;
        let claim = self.claim();
        let own = (self.configuration()).or_else(|| Some(claim.as_ref()?.evaluated()?.1));
        if own != Some(configuration) {
            return None;
        }
        // Records that differ only in a degree must stay apart, so those fields still count as used.
        let names = tree.all(NodeKind::Degree).map(|it| tree.name(it));
        let fields = names.filter_map(|name| self.records()?.named(&name).first().copied());
        let meanings = unit.meanings.iter().cloned();
        let plain = Arc::new(Unit {
            overridden: None,
            shown: Arc::clone(&unit.shown),
            tree: Arc::new(tree.without_degrees()),
            meanings: meanings.chain(fields.map(Meaning::Field)).collect(),
            visible: unit.visible.clone(),
            first_port: unit.first_port,
            loaded: unit.loaded.clone(),
            terms: Default::default(),
        });
        configuration_in(&plain, id)
    }
}
