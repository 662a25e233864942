//! Interactions and configurations: what a formula is evaluated on.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use rustc_hash::FxBuildHasher;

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
/// Cloning, hashing and comparing take no longer for a large one than for a small one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Configuration(Arc<Contents>);

/// The digest is the first field, so that the derived `==` settles most comparisons without reading the rest.
#[derive(Debug, PartialEq, Eq)]
struct Contents {
    digest: u64,
    has_fractions: bool,
    has_symbols: bool,
    interactions: Box<[Interaction]>,
    labels: Box<[Box<str>]>,
}

/// From this many interactions on, equal configurations are one pointer.
const LARGE: usize = 256;

static LARGE_CONTENTS: Mutex<Vec<Weak<Contents>>> = Mutex::new(Vec::new());

impl Contents {
    fn shared(self) -> Arc<Self> {
        if self.interactions.len() < LARGE {
            return Arc::new(self);
        }
        let mut known = LARGE_CONTENTS
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        known.retain(|contents| contents.strong_count() > 0);
        let mut living = known.iter().filter_map(Weak::upgrade);
        living.find(|other| **other == self).unwrap_or_else(|| {
            let contents = Arc::new(self);
            known.push(Arc::downgrade(&contents));
            contents
        })
    }
}

impl Hash for Configuration {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.digest);
    }
}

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
        Self::labelled(interactions, Vec::new())
    }

    /// A configuration with a name for each interaction, in order. Labels change no value.
    pub fn labelled(
        interactions: Vec<Interaction>,
        labels: Vec<Box<str>>,
    ) -> Result<Self, ConfigurationError> {
        let configuration = Self::unchecked(interactions, labels);
        if configuration.interactions().is_empty() {
            Err(ConfigurationError::Empty)
        } else if configuration.has_fractions() && configuration.has_symbols() {
            Err(ConfigurationError::Mixed)
        } else {
            Ok(configuration)
        }
    }

    /// Skips the checks, for interactions that the engine made: there is at least one, and all are
    /// of one algebra.
    pub(crate) fn of_one_algebra(interactions: Vec<Interaction>) -> Self {
        Self::unchecked(interactions, Vec::new())
    }

    fn unchecked(interactions: Vec<Interaction>, labels: Vec<Box<str>>) -> Self {
        let has = |kind: fn(Degree) -> bool| {
            let mut degrees = interactions.iter().flat_map(Interaction::degrees);
            degrees.any(|&(_, degree)| kind(degree))
        };
        let contents = Contents {
            digest: FxBuildHasher.hash_one((&interactions, &labels)),
            has_fractions: has(Degree::is_fraction),
            has_symbols: has(Degree::is_symbolic),
            interactions: interactions.into(),
            labels: labels.into(),
        };
        Self(contents.shared())
    }

    pub fn interactions(&self) -> &[Interaction] {
        &self.0.interactions
    }

    /// The name of the interaction at this index, if it was given one.
    pub fn label(&self, index: usize) -> Option<&str> {
        self.0.labels.get(index).map(|label| &**label)
    }

    /// Whether some degree lies strictly between 0 and 1.
    pub fn has_fractions(&self) -> bool {
        self.0.has_fractions
    }

    /// Whether some degree is `u` or `w`.
    pub fn has_symbols(&self) -> bool {
        self.0.has_symbols
    }
}
