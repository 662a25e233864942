//! Interactions and configurations: what a formula is evaluated on.

use std::sync::Arc;

use crate::{Degree, Port};

/// A degree for each port.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Interaction(Box<[(Port, Degree)]>);

impl Interaction {
    /// A missing port is 0. Of a port that is listed twice, the first degree counts.
    pub fn new(degrees: impl IntoIterator<Item = (Port, Degree)>) -> Self {
        let mut degrees: Vec<_> = degrees.into_iter().collect();
        degrees.sort_by_key(|&(port, _)| port);
        degrees.dedup_by_key(|&mut (port, _)| port);
        degrees.retain(|&(_, degree)| degree != Degree::ZERO);
        Self(degrees.into())
    }

    pub fn degree(&self, port: Port) -> Degree {
        self.0
            .binary_search_by_key(&port, |&(port, _)| port)
            .map_or(Degree::ZERO, |index| self.0[index].1)
    }

    /// The ports that are not 0, in order.
    pub fn degrees(&self) -> &[(Port, Degree)] {
        &self.0
    }

    /// Whether every port is 0.
    pub fn is_idle(&self) -> bool {
        self.0.is_empty()
    }
}

/// A non-empty list of interactions over one algebra. Order and repetition change no value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Configuration(Arc<[Interaction]>);

/// Why a list of interactions is no configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ConfigurationError {
    #[error("a configuration needs at least one interaction")]
    Empty,
    #[error("no algebra has both fractions and `u` or `w`")]
    Mixed,
}

impl Configuration {
    pub fn new(interactions: Vec<Interaction>) -> Result<Self, ConfigurationError> {
        let configuration = Self(interactions.into());
        if configuration.0.is_empty() {
            Err(ConfigurationError::Empty)
        } else if configuration.has(Degree::is_fraction) && configuration.has(Degree::is_symbolic) {
            Err(ConfigurationError::Mixed)
        } else {
            Ok(configuration)
        }
    }

    /// For interactions that the engine made, which are never none and never mixed.
    pub(crate) fn of_one_algebra(interactions: Vec<Interaction>) -> Self {
        Self(interactions.into())
    }

    pub fn interactions(&self) -> &[Interaction] {
        &self.0
    }

    pub(crate) fn has(&self, kind: fn(Degree) -> bool) -> bool {
        let mut degrees = self.0.iter().flat_map(Interaction::degrees);
        degrees.any(|&(_, degree)| kind(degree))
    }
}
