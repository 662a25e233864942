//! Pictures of configurations, of counterexamples, and of the architectures that a formula allows.
//!
//! `subjects` decides what to show, `panel` turns a configuration into a `map` or a `wiring`,
//! and `svg`, `dot` and `mermaid` write those out.

mod architectures;
mod dot;
mod examples;
mod geometry;
mod lenses;
mod map;
mod map_layout;
mod mermaid;
mod panel;
mod subjects;
mod svg;
mod text;
mod wiring;
mod wiring_layout;

use fpcl_core::{Configuration, Undecided};

use panel::Panel;

pub use examples::{Example, Examples, ShownExample, draw_example, examples};
pub use lenses::{
    Drawing, PictureLens, definition_picture, draw_statement, example_offer, picture_lenses,
};
pub use subjects::{draw_architectures, draw_configuration};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    Svg,
    Dot,
    Mermaid,
}

/// Some configurations, and what there is to say about them.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub title: String,
    /// The sentences under the title.
    pub notes: Vec<String>,
    panels: Vec<Panel>,
    /// If the picture lacks something that was asked for, this says which budget ran out.
    pub undecided: Option<Undecided>,
}

impl PictureFormat {
    pub const ALL: [Self; 3] = [Self::Svg, Self::Dot, Self::Mermaid];

    pub fn name(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Dot => "dot",
            Self::Mermaid => "mermaid",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.name() == name)
    }
}

impl Picture {
    /// How many architectures of a formula are drawn unless the user asks for another number.
    pub const ARCHITECTURES: usize = 4;

    fn titled(title: &str) -> Self {
        Self {
            title: text::excerpt(title),
            notes: Vec::new(),
            panels: Vec::new(),
            undecided: None,
        }
    }

    /// Lists the configurations that are drawn, as they were before any was cut to size.
    pub fn configurations(&self) -> impl Iterator<Item = &Configuration> {
        self.panels.iter().map(|panel| &panel.configuration)
    }

    pub fn render(&self, format: PictureFormat) -> String {
        let lines = match format {
            PictureFormat::Svg => svg::lines(self),
            PictureFormat::Dot => dot::lines(self),
            PictureFormat::Mermaid => mermaid::lines(self),
        };
        lines.join("\n") + "\n"
    }
}
