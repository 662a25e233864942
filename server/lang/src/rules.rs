//! Evaluates a rule over the bindings that the data has, so that it costs what the data costs.
//!
//! Most operands of a rule over all pairs change nothing: a call that did not happen is 0. `guards` derives
//! from an operand what the data must have for it to matter, and `join` finds the bindings for which it
//! does. `evaluate` then gives each of those its exact degree, so a guard that lets too much through costs
//! only time. Both read what an operator needs of its operands from `needs`.

mod blame;
mod count;
mod evaluate;
mod expand;
mod floors;
mod graph;
mod guards;
mod indexes;
mod join;
mod needs;
mod parts;
mod shapes;
mod structure;

pub use indexes::Indexed;
pub use parts::{Labelled, Parts, PartsOn};
pub use structure::Structure;
