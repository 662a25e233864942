//! The open documents, and the files around them.

mod draft;
mod history;
mod host;
mod project;
mod snapshot;
mod table_files;
mod unopened;

pub use draft::{Draft, draft};
pub use host::Host;
pub use project::{MOST_ENTRIES, Project, Source, Sources};
pub use snapshot::{Overlay, Snapshot};
pub use table_files::TableFiles;
pub use unopened::Inputs;
