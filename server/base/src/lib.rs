//! What the readers of data and the language both need: cancellation, diagnostics, the limits on
//! input, and the way from bytes to text.

pub mod diagnostic;
pub mod encoding;
pub mod limits;
mod support;

pub use support::{Cancelled, Ignored, Same, deeper, grown_stack, lock};
pub use support::{continues_name, fits_pattern, primed, separated, shared};
