//! Algebras, formulas, values, verdicts and normal forms of fPCL. No text and no I/O.
//!
//! Every question takes a [`Budget`] and may end as [`Undecided`]. An answer is always exact.

mod aggregate;
mod algebra;
mod budget;
mod configuration;
mod coverage;
mod decide;
mod degree;
mod difference;
mod explain;
mod fingerprint;
mod form;
mod formula;
mod gauge;
mod meter;
mod normal;
pub mod paper;
mod premises;
mod schedule;
mod sets;
mod solver;
mod terms;
#[cfg(test)]
mod tests;
mod value;
mod witness;

pub use aggregate::{Aggregate, Edge};
pub use algebra::{Algebra, Logic};
pub use budget::{Budget, Cancel, Undecided};
pub use configuration::{Configuration, ConfigurationError, Interaction};
pub use decide::{Relation, Verdict, decide, holds};
pub use degree::{Degree, DegreeError};
pub use difference::smallest_difference;
pub use explain::{
    Explanation, Fact, FactKind, Limit, Reason, Selection, explain, explain_shortfall, improvements,
};
pub use fingerprint::fingerprint;
pub use form::{Form, Literal, Monomial, Part, Term};
pub use formula::{Formula, Op, Port, Scope};
pub use gauge::{Gauge, with_gauge};
pub use normal::{
    Implicants, count_configurations, count_interactions, implicants, normalize, shorten,
    with_meanings,
};
pub use premises::{Grounds, Redundancies, grounds, redundancies};
pub use value::evaluate;
pub use witness::Witness;
