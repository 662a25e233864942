//! Ranges and edits must fit the text that they are for.

use std::ops::Range;

use fpcl_ide::{Diagnostic, TextEdit};

use crate::Sources;

/// A character boundary that any number picks.
pub fn boundary(text: &str, number: usize) -> usize {
    let mut earlier = (0..=number % (text.len() + 1)).rev();
    earlier.find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

#[track_caller]
pub fn assert_fits(text: &str, range: &Range<usize>) {
    assert!(
        text.get(range.clone()).is_some(),
        "{range:?} does not fit {text:?}"
    );
}

/// The text after edits, which must be sorted and disjoint.
#[track_caller]
pub fn apply(text: &str, edits: &[TextEdit]) -> String {
    let (mut changed, mut done) = (String::new(), 0);
    for edit in edits {
        assert_fits(text, &edit.range);
        assert!(done <= edit.range.start, "{edits:?} overlap in {text:?}");
        changed += &text[done..edit.range.start];
        changed += &edit.text;
        done = edit.range.end;
    }
    changed + &text[done..]
}

pub fn assert_diagnostics_fit(sources: &Sources, file: usize, diagnostics: &[Diagnostic]) {
    let text = &sources.0[file];
    for diagnostic in diagnostics {
        assert_fits(text, &diagnostic.range);
        assert!(!diagnostic.full_message().is_empty());
        for related in &diagnostic.related {
            let text = sources.text(&related.path).expect("one of the files");
            assert_fits(text, &related.range);
        }
        for fix in &diagnostic.fixes {
            let fixed = apply(text, &fix.edits);
            assert_ne!(&fixed, text, "`{}` changes nothing", fix.title());
        }
    }
}
