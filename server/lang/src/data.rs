//! Reads the files that a system or a tool has written, whichever format they have.
//!
//! `reading` gives the [`Records`] of one `load`. It asks `notation` how each file is written, and hands
//! it to the reader in `delimited`, `dot` or `json`. `json` makes a record of each object, unless it
//! finds spans for `traces`. A file with a column per port has no records: `table` reads it.

mod cache;
pub(crate) mod cell;
mod delimited;
mod distinct;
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
pub(crate) mod table;
mod traces;

pub(crate) use distinct::Distinct;
pub(crate) use flaw::{Flaw, MOST_ERRORS};
pub(crate) use notation::{Notation, foreign, line_and_column, place};
pub(crate) use reading::{Reading, Readings, read};
pub use records::{DataFormat, Records};
