//! Reads the files that a system or a tool has written, whichever format they have.
//!
//! `reading` gives the [`Records`] of one `load`. It asks `notation` how each file is written, and hands
//! it to the reader in `delimited`, `dot` or `json`. `json` makes a record of each object, unless it
//! finds spans for `traces`. A file with a column per port has no records: `table` reads it.

mod cache;
mod cell;
mod delimited;
mod dot;
mod edges;
mod flaw;
mod json;
mod keyed;
mod notation;
mod reading;
mod records;
mod rows;
mod slices;
pub mod table;
mod traces;

pub use cell::Degrees;
pub use flaw::{Flaw, Gap, Gaps, MOST_ERRORS};
pub use notation::{Notation, foreign, line_and_column, place};
pub use reading::{Reading, Readings, read};
pub use records::{DataFormat, Distinct, Records};
