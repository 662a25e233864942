//! Gives a name to the `only` inside a definition such as `e(a, b) = ~only(src[a], dst[b])`.
//!
//! A normal form needs that `only` as an atom, but its reader knows it only through `e`. So the atom is
//! called `e'(a, b)`, and it is a *link*. That name is not declared, so a form that goes into a file is
//! first written [without links](Symbolic::without_links).

use super::{Join, Symbolic};
use crate::syntax::{Level, NodeKind};

impl Symbolic {
    /// The link that a use of a definition asks for, if the definition is `~only(…)`.
    pub fn link(&self) -> Option<Self> {
        let (Self::Name(text, _), Self::Closure(only)) = (self, self.definition()?) else {
            return None;
        };
        only.is_only().then(|| {
            let text = text
                .with_prime_toggled()
                .standing_for(Some((**only).clone()));
            Self::Name(text, Level::Interaction)
        })
    }

    /// The use of a definition that asks for this link, if it is one.
    pub fn closure_of_link(&self) -> Option<Self> {
        let (Self::Name(text, _), only) = (self, self.definition()?) else {
            return None;
        };
        text.is_primed().then(|| {
            let text = text
                .with_prime_toggled()
                .standing_for(Some(only.clone().closure()));
            Self::Name(text, Level::Configuration)
        })
    }

    pub fn is_only(&self) -> bool {
        matches!(self, Self::Name(text, _) if text.kind() == Some(NodeKind::Only))
    }

    /// The same formula in names that the file has. A link that stands alone in a closure becomes its
    /// definition again. Any other becomes its `only`, since `!`, `&` and `|` cannot take a closure.
    #[must_use]
    pub fn without_links(&self) -> Self {
        match (self, self.definition()) {
            (Self::Closure(term), _) if term.has_lone_link() => term.with_lone_links_closed(),
            (_, Some(only)) if self.closure_of_link().is_some() => only.clone(),
            _ => self.map(Self::without_links),
        }
    }

    /// Whether some part of this term is nothing but a link.
    fn has_lone_link(&self) -> bool {
        match self {
            Self::Chain(Join::Coalesce, _) | Self::Big(Join::Coalesce, ..) => {
                self.operands().iter().any(Self::has_lone_link)
            }
            _ => self.closure_of_link().is_some(),
        }
    }

    fn with_lone_links_closed(&self) -> Self {
        match self {
            Self::Chain(Join::Coalesce, _) | Self::Big(Join::Coalesce, ..) => {
                self.map(Self::with_lone_links_closed)
            }
            _ => (self.closure_of_link()).unwrap_or_else(|| self.without_links()),
        }
    }
}
