//! The files that `import` and `load` name.

use std::ops::Range;
use std::path::PathBuf;

use fpcl_lang::files::{beside, loaded_beside};
use fpcl_lang::outline;

use crate::base::FileContext;

/// A path in the text, without its quotes, and the file that it means. A pattern leads to its first file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub range: Range<usize>,
    pub path: PathBuf,
}

pub fn links(file: &FileContext) -> Vec<Link> {
    let text = file.program.text();
    let outline = outline(text);
    let link = |range: Range<usize>| {
        let (from, written) = (file.program.path(), &text[range.clone()]);
        let path = match outline.imports.contains(&range) {
            true => beside(from, written),
            false => loaded_beside(from, written).into_iter().next()?,
        };
        Some(Link { range, path })
    };
    outline.paths().into_iter().filter_map(link).collect()
}
