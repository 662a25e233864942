//! The two ways to analyse a file. Each resolves it, and adds the warnings on single statements.

use std::path::Path;

use fpcl_core::Cancel;

use crate::base::Cancelled;
use crate::document::Document;
use crate::files::Files;
use crate::resolve::{EARLY_STEPS, Program, resolve};

/// Analyses `document` as the file at `path`, against whose folder its imports are resolved.
pub fn analyze(
    path: &Path,
    document: &Document,
    files: &dyn Files,
    cancel: &Cancel,
) -> Result<Program, Cancelled> {
    resolve(path, document, files, None, cancel)?.with_statement_warnings(cancel)
}

/// Like [`analyze`], but leaves out those `assert` and `eval` statements that take long to expand.
/// No other statement depends on them.
pub fn analyze_early(
    path: &Path,
    document: &Document,
    files: &dyn Files,
    cancel: &Cancel,
) -> Result<Program, Cancelled> {
    resolve(path, document, files, Some(EARLY_STEPS), cancel)?.with_statement_warnings(cancel)
}
