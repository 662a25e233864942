//! Checks and editor features for `.fpcl` files: byte offsets in, plain data out.
//!
//! A [`Host`] holds the open documents and hands out [`Snapshot`]s. A snapshot gives the
//! [`Analysis`] of a file, whose [`Job`]s may run on any thread in any order. Diagnostics,
//! inlay hints and the report show what has been answered so far, and never wait.
//!
//! `docs/internals/architecture.md` lists the modules in their order.

mod analysis;
mod assists;
mod base;
mod checks;
mod derivation;
mod diff;
mod difference;
mod engine;
mod explain;
mod features;
mod forms;
mod navigation;
mod present;
mod standalone;
mod workspace;

pub use fpcl_core::{Algebra, Cancel, Configuration, Degree, Interaction, Port, Undecided};
pub use fpcl_lang::{
    Caveat, Code, Effect, Fix, Level, MeaningChange, NameKind, ReadError, Related, Rule, Severity,
    Spelling, TextEdit, VerdictRisk,
};
pub use fpcl_lang::{files, library};
pub use ropey::Rope;

pub use analysis::Analysis;
pub use assists::{ActionKind, CodeAction};
pub use base::{Audience, FormKind, HintSettings, Settings, Subject};
pub use checks::sizes::script::NoScript;
pub use checks::{AssertionReport, EvaluationReport, Job, JobKind, Outcome, Report, Status};
pub use derivation::{Derivation, DerivationStep, Reason};
pub use diff::{Change, Diff, Presence, Verdict};
pub use difference::{Difference, Evidence};
pub use features::{
    Completion, CompletionKind, Completions, Drawing, Example, Examples, Fold, FoldKind, FullForms,
    Hover, InlayHint, Link, Mention, Picture, PictureFormat, PictureLens, SHOW_FORMS,
    SemanticToken, ShownExample, Signature, Symbol, TokenKind,
};
pub use navigation::{FileEdits, Mentions, SymbolMatch};
pub use present::{
    Bound, Counterexample, Diagnostic, Explanation, Fact, Grid, LimitingPort, Markup,
    NeededOperands, Page, Violation, inline_code,
};
pub use standalone::{Direction, Extras, FormComparison, LawUse, NormalForm, Order, Ranking, Sets};
pub use workspace::{Draft, Host, Inputs, Project, Snapshot, draft};
