//! Answers about formulas that are given as text, for the command line.

mod construction;
mod subject;

pub use construction::{
    Construction, Extras, FormComparison, Sets, Step, compare_paper_forms, paper_form,
};
pub use subject::{
    Comparison, Direction, NormalForm, Order, compare, definitions, form_in_names, formula,
    normal_form, with_parameters,
};
