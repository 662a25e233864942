//! Turns finished answers into text and JSON. Nothing here asks the solver or prints.

pub(crate) mod changes;
pub(crate) mod comparison;
mod derivation;
pub(crate) mod forms;
pub(crate) mod github;
pub(crate) mod json;
pub(crate) mod report;
pub(crate) mod terminal;
