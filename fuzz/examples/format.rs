//! Formatting keeps the encoding, the comments and the meaning, and a second pass changes nothing.
#![no_main]

use fpcl_core::Cancel;
use fpcl_fuzz::{Sources, apply, assert_same_statements, attempt, boundary, mutate};
use fpcl_lang::{Document, decode};
use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target};

fuzz_target!(|input: &[u8]| -> Corpus { attempt(input, check) });
fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    mutate(data, size, most, seed)
});

fn formatted(text: &str) -> String {
    let formatted = fpcl_lang::format(&Document::new(text), &Cancel::new());
    formatted.expect("nothing cancels it").text
}

/// All that the formatter may not touch.
fn ink(text: &str) -> String {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{2060}' | '\u{FEFF}');
    text.replace(|c| is_blank(c) || c == ',', "")
}

fn check(input: &[u8]) -> Option<()> {
    let file = decode(input).ok()?;
    let text = &file.text;
    assert_eq!(file.encoding.encode(text).as_deref(), Some(input));

    let before = Sources::new(text).program();
    let once = apply(text, &before.format(0..text.len()));
    assert_eq!(ink(&once), ink(text));
    if once != *text {
        assert_eq!(formatted(&once), once, "from {text:?}");
        assert_same_statements(&before, &Sources::new(&once).program());
    }
    assert!(file.encoding.encode(&once).is_some(), "{once:?}");

    let start = boundary(text, text.len() / 3);
    let end = boundary(text, text.len() / 2);
    let partly = apply(text, &before.format(start..end));
    if partly != *text && partly != once {
        assert_same_statements(&before, &Sources::new(&partly).program());
    }
    Some(())
}
