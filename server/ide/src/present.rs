//! What a user reads: diagnostics, explanations, grids and pages, and their wording.

mod diagnostic;
mod explanation;
mod grid;
mod markup;
mod needed;
mod table;
mod violation;
mod wording;

pub use diagnostic::{Diagnostic, related_rule};
pub use explanation::{Bound, Explanation, Fact, LimitingPort};
pub use grid::{Counterexample, Grid, entry_literal};
pub use markup::{Markup, Page, inline_code};
pub use needed::NeededOperands;
pub use violation::Violation;
pub use wording::{
    as_sentence, counted, cut, datum, excerpt, grouped, listed, magnitude, phrase, plural,
    quoted_names, some_of, titles,
};
