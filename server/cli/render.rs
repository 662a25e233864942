//! Turns finished answers into text, JSON and LaTeX. Nothing here asks the solver or prints.

pub(crate) mod changes;
pub(crate) mod comparison;
mod derivation;
pub(crate) mod forms;
pub(crate) mod github;
pub(crate) mod json;
pub(crate) mod latex;
pub(crate) mod report;
pub(crate) mod terminal;
