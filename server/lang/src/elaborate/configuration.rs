//! Configurations and degrees as they are written.

use fpcl_core::{Configuration, ConfigurationError, Degree, DegreeError, Interaction};
use rustc_hash::FxHashSet;

use super::{Frame, Halt, Interpreter, Meaning, Problem, loading};
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::syntax::{Id, NodeKind, Tree};

impl Interpreter<'_> {
    /// The configuration that a name or a literal stands for. Adds a warning for each idle interaction.
    pub(crate) fn configuration(
        &mut self,
        frame: Frame,
        id: Id,
        warnings: &mut Vec<Problem>,
    ) -> Result<Configuration, Halt> {
        let tree = frame.tree();
        match (tree[id].kind, frame.unit.meaning(id)) {
            (NodeKind::Configuration, _) => {}
            (_, Some(Meaning::Configuration(configuration))) => return Ok(configuration.clone()),
            (NodeKind::Load, _) => return Ok(loading::configuration(self, frame, warnings)?.0),
            _ => return Err(Halt::Broken),
        }
        let mut interactions = Vec::new();
        for &row in &tree[id].children {
            let interaction = self.interaction(frame, row)?;
            if interaction.is_idle() {
                let message = "every port is 0 here, so this is an interaction of ports that this file does not name";
                warnings.push(tree.warning(Code::IdleInteraction, row, message).into());
            }
            interactions.push(interaction);
        }
        Configuration::new(interactions).map_err(|error| match error {
            ConfigurationError::Empty => tree
                .error(Code::EmptyConfiguration, id, error.to_string())
                .into(),
            ConfigurationError::Mixed => mixed(tree, id).into(),
        })
    }

    fn interaction(&mut self, frame: Frame, id: Id) -> Result<Interaction, Halt> {
        let tree = frame.tree();
        let (mut seen, mut degrees) = (FxHashSet::default(), Vec::new());
        for &entry in &tree[id].children {
            let written = tree.head(entry);
            let port = self.port(frame, written)?;
            if !seen.insert(port) {
                let port = tree.excerpt(written);
                let message = format!("`{port}` already has a degree in this interaction");
                return Err(tree.error(Code::DuplicatePort, written, message).into());
            }
            let given = tree.arguments(entry).first();
            degrees.push((port, given.map_or(Ok(Degree::ONE), |&id| degree(tree, id))?));
        }
        Ok(Interaction::new(degrees))
    }
}

pub(super) fn degree(tree: &Tree, id: Id) -> Result<Degree, Diagnostic> {
    let text = tree.source(id);
    text.parse().map_err(|error: DegreeError| {
        let message = format!("`{}` is not a degree: {error}", excerpt(text));
        let meant = [("U", "u"), ("W", "w"), ("true", "1"), ("false", "0")];
        let meant = meant.iter().find(|it| it.0 == text).map(|it| it.1);
        (tree.error(Code::InvalidDegree, id, message)).with_suggestion(meant)
    })
}

/// The error at the first degree that does not go with those before it.
fn mixed(tree: &Tree, configuration: Id) -> Diagnostic {
    let nodes = tree.subtree(configuration);
    let mut telling = nodes
        .filter(|&id| tree[id].kind == NodeKind::Degree)
        .filter_map(|id| Some((id, degree(tree, id).ok()?)))
        .filter(|(_, degree)| degree.is_fraction() || degree.is_symbolic());
    let first = telling.next().map(|(_, degree)| degree.is_fraction());
    let odd = telling.find(|(_, degree)| Some(degree.is_fraction()) != first);
    mixed_degrees(tree, odd.map_or(configuration, |(id, _)| id))
}

pub(super) fn mixed_degrees(tree: &Tree, id: Id) -> Diagnostic {
    let (degree, rule) = (tree.excerpt(id), ConfigurationError::Mixed);
    let message = format!("`{degree}` does not go with the configuration's other degrees: {rule}");
    tree.error(Code::MixedDegrees, id, message)
}
