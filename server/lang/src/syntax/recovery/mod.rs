//! What can still be said about text that the grammar rejects.

pub(super) mod errors;
pub(super) mod foreign;
