//! The limits on input. Past one, a diagnostic names it.

use std::ops::Range;

use crate::diagnostic::{Code, Diagnostic};

/// Bytes in one file.
pub const FILE_BYTES: usize = 16 * 1024 * 1024;
/// Words, signs and comments in one file. Each takes up to about 600 bytes while it is parsed.
pub const TOKENS: usize = 4_000_000;
/// Bytes in one table, or in any other file that is loaded.
pub const TABLE_BYTES: usize = 128 * 1024 * 1024;
/// Files that the pattern of one `load` matches.
pub const LOADED_FILES: usize = 10_000;
/// Bytes in all of those files, unpacked, and in the values of their records.
pub const LOADED_BYTES: usize = 4 * TABLE_BYTES;
/// Levels of subgraphs in DOT.
pub const SUBGRAPHS: usize = 100;
/// Rows in one table, or records in the files of one `load`.
pub const TABLE_ROWS: usize = 1_000_000;
/// Degrees other than 0 in one table, or values in the records of one file.
pub const TABLE_DEGREES: usize = 10_000_000;
/// Fields in the records of one file.
pub const FIELDS: usize = 10_000;
/// Lines at the top of a table among which its header must be.
pub const TABLE_HEADER_LINES: usize = 100;
/// Levels of brackets and operators in one statement. A chain of one formula operator is one level.
pub const NESTING: usize = 10_000;
/// Ports in a file and its imports.
pub const PORTS: usize = 200_000;
/// Elements in one set.
pub const SET_ELEMENTS: usize = 200_000;
/// The magnitude of an integer.
pub const INTEGER: i64 = i64::MAX;
/// Files that one file imports, directly or not.
pub const IMPORTS: usize = 1_000;
/// Steps to expand one statement: one for each operand, index and binding, twenty for each operator.
pub const EXPANSION_STEPS: u64 = 10_000_000;
/// Steps to expand all statements of a file and its imports. A repeated call counts once.
pub const FILE_EXPANSION_STEPS: u64 = 5 * EXPANSION_STEPS;
/// Steps to expand a definition or a formula before `at` right away. Past them, it is only checked.
pub const EAGER_STEPS: u64 = 200_000;
/// Bindings of nested binders, up to which a definition past those steps is expanded all the same.
pub const EAGER_BINDINGS: u64 = 40_000;
/// Steps to check the indices of a formula that is not expanded.
pub const CHECKING_STEPS: u64 = 10 * EXPANSION_STEPS;
/// Bindings that a join may keep at once.
pub const JOINED_BINDINGS: usize = 2 * TABLE_ROWS;
/// Bytes in the sets, bindings and plans that are kept at once while a rule is checked or evaluated.
pub const HELD_BYTES: usize = 256 << 20;
/// Levels of nesting while definitions with parameters expand inside each other.
pub const EXPANSION_DEPTH: usize = 200_000;
/// Operators and operands in a formula that is printed in full.
pub const PRINTED_NODES: u64 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InputLimit {
    #[error("this file is over the size limit of {} MiB", FILE_BYTES >> 20)]
    FileBytes,
    #[error("this has more words and signs than the limit of {TOKENS}")]
    Tokens,
    #[error("the header does not end within the limit of {} MiB", FILE_BYTES >> 20)]
    TableHeader,
    #[error(
        "the table passes the limit of {TABLE_ROWS} rows or of {TABLE_DEGREES} degrees other than 0"
    )]
    TableSize,
    #[error("the file passes the limit of {TABLE_ROWS} records or of {TABLE_DEGREES} values")]
    Records,
    #[error("the values of the records pass the limit of {} MiB", LOADED_BYTES >> 20)]
    RecordBytes,
    #[error("the subgraphs are nested deeper than the limit of {SUBGRAPHS} levels")]
    Subgraphs,
    #[error("the file has more fields than the limit of {FIELDS}")]
    Fields,
    #[error("this is nested deeper than the limit of {NESTING} levels")]
    Nesting,
    #[error("this declares more ports than the limit of {PORTS}")]
    Ports,
    #[error("this set has more elements than the limit of {SET_ELEMENTS}")]
    SetElements,
    #[error("this overflows the integer limit of ±{INTEGER}")]
    Integer,
    #[error("this imports more files than the limit of {IMPORTS}")]
    Imports,
    #[error("expanding this takes more than the limit of {EXPANSION_STEPS} steps")]
    ExpansionSteps,
    #[error(
        "expanding this file takes more than the limit of {FILE_EXPANSION_STEPS} steps, \
         so this statement and those after it are not checked"
    )]
    FileExpansionSteps,
    #[error("checking this takes more than the limit of {} MB", HELD_BYTES >> 20)]
    HeldBytes,
    #[error("this expands deeper than the limit of {EXPANSION_DEPTH} levels")]
    ExpansionDepth,
}

impl InputLimit {
    pub fn exceeded(self, range: Range<usize>) -> Diagnostic {
        Diagnostic::error(Code::LimitExceeded, range, self.to_string())
    }
}
