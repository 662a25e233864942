//! The open documents, and the files around them.

mod draft;
mod host;
mod project;
mod table_files;

pub use draft::draft;
pub use host::{Host, Snapshot};
pub use project::{MOST_ENTRIES, Project, Source};
pub use table_files::TableFiles;
