//! The .fpcl language: syntax, names, expansion and printing.
//!
//! Each stage keeps its work per statement, so an edit redoes only what depends on it. A module
//! imports only from those above it in this list:
//!
//! - `base`: cancellation, deep recursion, locks and lists.
//! - `diagnostic`: errors, warnings and their fixes.
//! - `limits`: the limits on input.
//! - `encoding`: from bytes to text and back.
//! - `syntax`: from text to one tree per statement.
//! - `data`: from CSV, JSON, DOT and traces to records, and from a table of ports to a configuration.
//! - `elaborate`: from one statement's tree to its meaning, given those of the names in it.
//! - `document`: a file's text, and the work that its next version can reuse.
//! - `files`: finds and reads files, and tells whether they have changed.
//! - `library`: the source of what `import styles` brings in.
//! - `resolve`: builds a `Program` by connecting the statements of a file and its imports.
//! - `symbolic`: formulas that keep their names, binders and parameters.
//! - `program`: reads a `Program`, as statements, nodes and occurrences of names.
//! - `print`: from core's formulas and forms to text.
//! - `format`: the formatter.

mod base;
mod data;
mod diagnostic;
mod document;
mod elaborate;
mod encoding;
pub mod files;
mod format;
pub mod library;
pub mod limits;
mod print;
mod program;
mod resolve;
mod symbolic;
mod syntax;

pub use base::Cancelled;
pub use data::{DataFormat, Records};
pub use diagnostic::{Code, Diagnostic, Fix, Related, Severity, TextEdit};
pub use document::Document;
pub use elaborate::{Claim, Labelled, Part, Parts, PartsOn, Rule, Structure};
pub use encoding::{Decoded, Encoding, ReadError, decode};
pub use files::{Disk, Files, normalize_path, read, read_table, read_table_from};
pub use format::{Formatted, format};
pub use print::{Printed, Printer};
pub use program::{Allowed, Component};
pub use program::{Context, Instance, Loopholes, Node, Statement, Target};
pub use program::{Multiplied, Obstacle, Occurrence, Written, is_name};
pub use program::{Next, Resized, Size, Sizes};
pub use resolve::{Program, Source, analyze, analyze_early, library_alone};
pub use symbolic::{Binder, Join, Layout, Symbolic, Text};
pub use syntax::{
    Aggregator, Comparison, IndexOperator, Level, NameKind, NodeKind, Operator, Precedence, Prefix,
    Spelling, StatementKind,
};
pub use syntax::{
    Backslash, Expected, Outline, Site, allowed_codes, outline, quoted, tokens, words,
};
pub use syntax::{KEYWORDS, Keyword, Notation, operators};
