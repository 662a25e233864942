//! Answers about formulas that are given as text, for the command line.

mod compare;
mod normal_form;
mod paper_form;
mod subject;

pub use compare::{Direction, Order, Ranking, compare};
pub use normal_form::{NormalForm, form_in_names, normal_form, with_parameters};
pub use paper_form::{Extras, FormComparison, LawUse, Sets, compare_paper_forms, paper_form};
pub use subject::{definitions, formula, rule};
