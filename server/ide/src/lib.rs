//! Checks and editor features for `.fpcl` files: byte offsets in, plain data out.
//!
//! A [`Host`] holds the open documents and hands out [`Snapshot`]s. A snapshot gives the
//! [`Analysis`] of a file, whose [`Question`]s may run on any thread in any order. Diagnostics,
//! inlay hints and the report show what has been answered so far, and never wait.

mod algebras;
mod analysis;
mod assertions;
mod cache;
mod claims;
mod code_actions;
mod completion;
mod construction;
mod diagnostic;
mod edit;
mod equivalence;
mod explain;
mod extract;
mod folding;
mod format;
mod forms;
mod host;
mod hover;
mod inlay_hints;
mod inline;
mod inquiry;
mod laws;
mod links;
mod lints;
mod markup;
mod picture;
mod project;
mod queries;
mod question;
mod references;
mod rename;
mod report;
mod rewrite;
mod selection_ranges;
mod semantic_tokens;
mod settings;
mod signature_help;
mod sketch;
mod spelling;
mod survey;
mod symbols;
mod table;
mod table_files;
mod table_headers;
mod tasks;

pub use fpcl_core::{Algebra, Cancel, Configuration, Degree, Interaction, Port, Undecided};
pub use fpcl_lang::{Fix, Level, NameKind, ReadError, Related, Severity, Spelling, TextEdit};
pub use ropey::Rope;

pub use analysis::Analysis;
pub use code_actions::{ActionKind, CodeAction};
pub use completion::{Completion, CompletionKind, Completions};
pub use construction::{Construction, Extras, FormComparison, Sets, Step};
pub use diagnostic::Diagnostic;
pub use explain::{Bound, Explanation, Fact, Limit};
pub use folding::{Fold, FoldKind};
pub use host::{Host, Snapshot};
pub use hover::Hover;
pub use inlay_hints::{HintKind, InlayHint, Tooltip};
pub use links::Link;
pub use markup::Markup;
pub use picture::{Drawing, Picture, PictureFormat, PictureLens};
pub use project::Project;
pub use queries::{Comparison, Direction, NormalForm, Order, Subject};
pub use question::{Question, QuestionKind};
pub use references::{Mention, Mentions};
pub use report::{AssertionReport, EvaluationReport, Outcome, Report, Status};
pub use semantic_tokens::{SemanticToken, TokenKind};
pub use settings::{Audience, FormKind, HintSettings, Settings};
pub use signature_help::Signature;
pub use symbols::{Symbol, SymbolMatch};
pub use table::{Counterexample, Table};

/// Nothing here is left half-changed under a lock, so a panic elsewhere need not spread.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
