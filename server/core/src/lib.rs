//! Algebras, formulas, values, verdicts and normal forms of fPCL. No text and no I/O.

mod algebra;
mod budget;
mod configuration;
mod degree;
mod form;
mod formula;

pub use algebra::{Algebra, Logic};
pub use budget::{Budget, Cancel, Undecided};
pub use configuration::{Configuration, ConfigurationError, Interaction};
pub use degree::{Degree, DegreeError};
pub use form::{Form, Literal, Monomial, Part, Term};
pub use formula::{Formula, Op, Port};
