//! Symbols in quotes.

use std::fmt::Write;
use std::ops::Range;

/// Among a tree's globals, a quoted symbol is its text after this mark, which starts no name.
pub(crate) const QUOTE: char = '"';

/// A symbol as a file writes it. Characters that would end a line or a Markdown code span, or turn
/// the direction of writing, are escaped too, so that the result is safe in any message.
pub fn quoted(text: &str) -> String {
    let mut quoted = String::from(QUOTE);
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\0'..='\x1f'
            | '`'
            | '\x7f'..='\u{9f}'
            | '\u{2028}'..='\u{202E}'
            | '\u{2066}'..='\u{2069}' => {
                _ = write!(quoted, "\\u{{{:x}}}", u32::from(c));
            }
            _ => quoted.push(c),
        }
    }
    quoted.push(QUOTE);
    quoted
}

/// The text of a symbol that is written with its quotes, or the place of its first bad escape.
pub(super) fn unquoted(written: &str) -> Result<String, Range<usize>> {
    let (mut text, mut rest) = (String::new(), &written[1..written.len() - 1]);
    while let Some((plain, escape)) = rest.split_once('\\') {
        let start = written.len() - escape.len() - 2;
        let numbered = || {
            let (digits, after) = escape.strip_prefix("u{")?.split_once('}')?;
            let number = u32::from_str_radix(digits, 16).ok()?;
            Some((char::from_u32(number)?, after))
        };
        let c;
        (c, rest) = match escape.chars().next() {
            Some(c @ ('"' | '\\')) => (c, &escape[1..]),
            other => numbered().ok_or(start..start + 1 + other.map_or(0, char::len_utf8))?,
        };
        text.push_str(plain);
        text.push(c);
    }
    Ok(text + rest)
}
