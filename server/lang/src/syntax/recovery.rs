//! What can still be said about text that the grammar rejects.
//!
//! `errors` words the syntax error, `lenience` those that the grammar lets pass, and `foreign` corrects
//! spellings from other languages. `mend`
//! changes a statement until the grammar accepts it; from that tree, `cursor` tells what may be typed
//! at a place and `names` what each name is.

pub(super) mod cursor;
pub(super) mod errors;
pub(super) mod foreign;
pub(super) mod lenience;
mod mend;
pub(super) mod names;
