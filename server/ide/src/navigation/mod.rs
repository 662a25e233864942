//! Searches across files.

mod references;
mod rename;
mod symbols;
mod table_headers;

pub use references::Mentions;
pub use symbols::SymbolMatch;
pub use table_headers::TableHeader;
