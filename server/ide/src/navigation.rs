//! Searches across files.

mod harm;
mod moves;
mod references;
mod rename;
mod symbols;
mod table_headers;
mod trial;

pub use moves::FileEdits;
pub use references::Mentions;
pub use symbols::SymbolMatch;
pub use table_headers::TableHeader;
