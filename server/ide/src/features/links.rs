//! The files that `import` and `load` name.

use std::ops::Range;
use std::path::PathBuf;

use fpcl_lang::{files::beside, outline};

use crate::base::FileContext;

/// A path in the text, without its quotes, and the file that it means.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub range: Range<usize>,
    pub path: PathBuf,
}

pub fn links(file: &FileContext) -> Vec<Link> {
    let text = file.program.text();
    let link = |range: Range<usize>| Link {
        path: beside(file.program.path(), &text[range.clone()]),
        range,
    };
    outline(text).paths().into_iter().map(link).collect()
}
