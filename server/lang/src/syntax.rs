//! From text to one tree per statement.
//!
//! A file is cut before each statement keyword, and tree-sitter parses each piece on its own. A piece's
//! tree depends on its text alone: an incremental parse counts only if it has no error, and errors are
//! found by a fresh one. So edits give what opening the final text gives, and no error reaches into a
//! neighbour.

mod allow;
mod assemble;
mod bind;
mod file;
mod keywords;
mod kinds;
mod load;
mod lower;
mod operators;
mod outline;
mod parser;
mod qualified;
mod quoted;
mod recovery;
mod split;
mod tokens;
mod tree;
mod views;

pub use allow::allowed_codes;
pub(crate) use assemble::Assembler;
pub(crate) use file::{ParsedFile, Piece, too_large};
pub(crate) use keywords::is_reserved;
pub use keywords::{KEYWORDS, Keyword};
pub use kinds::{NameKind, NodeKind, StatementKind};
pub(crate) use load::{FIELD, Load};
pub(crate) use operators::binder_sign;
pub use operators::{
    Aggregator, Comparison, IndexOperator, Join, Level, Notation, Operator, Precedence, Prefix,
    Spelling, operators,
};
pub use outline::{Outline, outline, words};
pub(crate) use parser::Parser;
pub(crate) use qualified::is_qualified;
pub use qualified::{is_name, is_reference, split_name};
pub(crate) use quoted::QUOTE;
pub use quoted::quoted;
pub use recovery::cursor::{Backslash, Expected, Site};
pub use tokens::tokens;
pub(crate) use tokens::{
    Tokens, continues_name, indentation, is_blank, is_space, line_endings, on_one_line,
};
pub(crate) use tree::{Binding, Declared, Demand, Id, Name, NodeData, Tree};
pub(crate) use views::{Binder, FormulaParameter, Index, Slots};
