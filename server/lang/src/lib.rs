//! The .fpcl language: syntax, names, expansion and printing.
//!
//! Each stage keeps its work per statement, so an edit redoes only what depends on it.
//! `docs/internals/architecture.md` lists the modules in their order.

mod analysis;
mod document;
mod elaborate;
pub mod files;
mod first_order;
mod format;
pub mod library;
mod lints;
mod print;
mod program;
mod resolve;
mod rules;
mod symbolic;
mod syntax;
mod vacuity;
mod versions;

use fpcl_base::{self as base, diagnostic, encoding};
use fpcl_data as data;

pub use analysis::{analyze, analyze_early};
pub use base::{Cancelled, limits};
pub use data::{DataFormat, Records};
pub use diagnostic::{
    Caveat, Code, Diagnostic, Effect, Fix, MeaningChange, Related, Severity, TextEdit, VerdictRisk,
};
pub use document::Document;
pub use elaborate::{Claim, Part, Rule};
pub use encoding::{Decoded, Encoding, ReadError, decode};
pub use files::{Disk, Files, normalize_path, read, read_table, read_table_from};
pub use first_order::{Gap, Obligation, Script, Style};
pub use format::{Formatted, format};
pub use lints::Findings;
pub use print::{Printed, Printer};
pub use program::{Allowed, Component};
pub use program::{Context, Instance, Node, Statement, Target};
pub use program::{Multiplied, Multiplying, Obstacle, Occurrence, Written};
pub use program::{Next, Resized, Size, Sizes};
pub use resolve::{Program, Source, library_alone};
pub use rules::{Indexed, Labelled, Parts, PartsOn, Structure};
pub use symbolic::{Binder, Join, Layout, Symbolic, Text};
pub use syntax::{
    Aggregator, Comparison, IndexOperator, Level, NameKind, NodeKind, Operator, Precedence, Prefix,
    Spelling, StatementKind,
};
pub use syntax::{
    Backslash, Expected, Outline, Site, allowed_codes, outline, quoted, tokens, words,
};
pub use syntax::{KEYWORDS, Keyword, Notation, operators};
pub use syntax::{is_name, is_reference, split_name};
pub use vacuity::{AssertedRule, Case, Encoded, Goal, Question};
pub use versions::{Expanded, Link, Pair, Versions, paired};
