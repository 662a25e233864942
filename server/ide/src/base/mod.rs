//! A file's context, the settings, and helpers that read and edit source text.

pub mod algebras;
mod cache;
pub mod edit;
mod name_match;
mod settings;
mod syntax;

use std::path::{Path, PathBuf};

use fpcl_lang::normalize_path;

pub use algebras::{carries, heading_of};
pub use cache::{Answer, AnswerTable, Bounds, Cache};
pub use name_match::fit;
pub use settings::{Audience, FormKind, HintSettings, Settings};
pub use syntax::{code_words, descendants, is_alias, is_same_name, nodes, unwrapped};

/// Nothing here is left half-changed under a lock, so a panic elsewhere need not spread.
pub fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// The file that a path written in `file` means.
pub fn beside(file: &Path, written: &str) -> PathBuf {
    normalize_path(&file.parent().unwrap_or(Path::new("")).join(written))
}
