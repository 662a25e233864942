//! A file's context, its cache, the settings, and helpers that read and edit source text.

pub mod algebras;
mod cache;
pub mod edit;
mod file;
mod importers;
mod name_match;
mod settings;
mod subject;
mod syntax;

pub use algebras::{carries, heading_of};
pub use cache::Cache;
pub use file::FileContext;
pub use importers::{Importers, Uses};
pub use name_match::{Fit, fit};
pub use settings::{Audience, FormKind, HintSettings, Settings};
pub use subject::Subject;
pub use syntax::{
    ancestors, code_chars, code_length, descendants, is_alias, is_same_name, names_in, nodes,
    with_parentheses,
};

/// Nothing here is left half-changed under a lock, so a panic elsewhere need not spread.
pub fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
