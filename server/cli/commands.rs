//! A file per subcommand.

pub(crate) mod check;
pub(crate) mod compare;
pub(crate) mod completions;
pub(crate) mod draw;
pub(crate) mod eval;
pub(crate) mod fmt;
pub(crate) mod lsp;
pub(crate) mod normalize;
