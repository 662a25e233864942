//! The .fpcl language: syntax, names, expansion and printing.
//!
//! Text passes three stages, each of which keeps its work per statement, so that an edit redoes only
//! what depends on it: `syntax` gives every statement a tree, `check` gives a tree its meaning from
//! the meanings of the names in it, and `program` connects the statements of a file and its imports.

mod check;
mod diagnostic;
mod document;
mod encoding;
mod files;
mod format;
pub mod limits;
mod print;
mod program;
mod symbolic;
mod syntax;
mod table;

pub use diagnostic::{Diagnostic, Fix, Related, Severity, TextEdit};
pub use document::Document;
pub use encoding::{Decoded, Encoding, decode};
pub use files::{Disk, Files, ReadError, normalize_path, read, read_table, read_table_from};
pub use format::{Formatted, format};
pub use print::{Printed, Printer};
pub use program::Component;
pub use program::{Claim, Context, Instance, Node, Program, Statement, Target, analyze};
pub use program::{Multiplied, Obstacle, Occurrence, Written, is_name};
pub use symbolic::{Binder, Join, Layout, Symbolic, Text};
pub use syntax::{Backslash, Expected, Site, Skim, skim, words};
pub use syntax::{
    Comparison, IndexOperator, Level, NameKind, NodeKind, Operator, Precedence, Prefix, Spelling,
    StatementKind,
};

/// The caller raised its `Cancel` flag before the analysis ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the analysis was cancelled")]
pub struct Cancelled;

/// Runs one level of a recursion whose depth the input decides.
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level)
}

/// Every mutex here guards a cache of finished results, which a panic elsewhere leaves valid.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
