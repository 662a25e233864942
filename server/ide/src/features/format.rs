//! Formats a file or a part of it.

use std::ops::Range;

use fpcl_lang::TextEdit;

use crate::analysis::Analysis;

impl Analysis {
    /// The smallest edits that format a range, and all of each statement that it touches.
    pub fn format(&self, range: Range<usize>) -> Vec<TextEdit> {
        let (start, end) = (self.clamp(range.start), self.clamp(range.end));
        self.program().format(start..end.max(start))
    }
}
