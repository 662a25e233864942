//! One configuration in a picture, as the figure that suits it.

use fpcl_core::Configuration;
use fpcl_lang::Program;

use super::map::{Link, Map, Marks};
use super::wiring::Wiring;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Panel {
    pub configuration: Configuration,
    pub caption: String,
    pub figure: Figure,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Figure {
    Map(Map),
    Wiring(Wiring),
}

impl Panel {
    /// The caption is extended by how to read the figure, and by what was cut.
    pub fn new(
        program: &Program,
        configuration: &Configuration,
        marks: &Marks,
        caption: &str,
    ) -> Self {
        let mut sentences = vec![caption.to_owned()];
        let figure = match Link::all(program, configuration) {
            Some(links) => Figure::Map(Map::new(program, &links, marks, &mut sentences)),
            None => Figure::Wiring(Wiring::new(
                program,
                configuration,
                marks.limit,
                &mut sentences,
            )),
        };
        Self {
            configuration: configuration.clone(),
            caption: sentences.join(" ").trim().to_owned(),
            figure,
        }
    }
}
