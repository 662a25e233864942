//! What the targets share: their files, their checks, and the record of what they find.

mod findings;
mod meaning;
mod mutation;
mod places;
mod sources;

pub use findings::attempt;
pub use meaning::{assert_action_keeps_meaning, assert_same_statements, assert_sound};
pub use mutation::mutate;
pub use places::{apply, assert_diagnostics_fit, assert_fits, boundary};
pub use sources::{LIBRARY, MAIN, Sources, TABLE, answered, is_confined, path};
