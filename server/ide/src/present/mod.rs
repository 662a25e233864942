//! What a user reads: diagnostics, explanations, tables and pages, and their wording.

mod diagnostic;
mod explanation;
mod markup;
mod table;
mod wording;

pub use diagnostic::Diagnostic;
pub use explanation::{Bound, Explanation, Fact, Limit};
pub use markup::{Markup, Page, inline_code};
pub use table::{Counterexample, Table, entry_literal};
pub use wording::{
    as_sentence, counted, excerpt, grouped, listed, magnitude, phrase, plural, quoted_names, titles,
};
