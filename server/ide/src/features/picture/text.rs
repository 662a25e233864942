//! Makes users' text fit for a picture.

use unicode_width::UnicodeWidthChar;

use crate::present::as_sentence;

const LONGEST_LABEL: usize = 32;
const LONGEST_EXCERPT: usize = 56;
const LONGEST_SENTENCE: usize = 400;

/// Shortens the name of a port, a component or an interaction.
pub(super) fn label(text: &str) -> String {
    shortened(text, LONGEST_LABEL)
}

/// Shortens a piece of source text.
pub(super) fn excerpt(text: &str) -> String {
    shortened(text, LONGEST_EXCERPT)
}

/// Turns a clause that quotes names and labels into a sentence.
pub(super) fn sentence(text: &str) -> String {
    as_sentence(&shortened(text, LONGEST_SENTENCE))
}

/// Puts text on one line and cuts out its middle, since indices and times differ at the end.
fn shortened(text: &str, most: usize) -> String {
    let words: Vec<_> = text.split_whitespace().collect();
    let mut chars: Vec<_> = words.join(" ").chars().map(printable).collect();
    if chars.len() > most {
        let tail = most / 3;
        chars.splice(most - tail - 1..chars.len() - tail, ['…']);
    }
    chars.into_iter().collect()
}

/// Replaces the characters that XML forbids, and those that set a direction and would reorder their
/// neighbours.
fn printable(c: char) -> char {
    match c {
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if c.is_control() => '\u{fffd}',
        _ => c,
    }
}

/// Counts the most cells of a monospaced font that the text takes. Beyond the European alphabets, a
/// character may come from another font and be wider than its cell.
pub(super) fn cells(text: &str) -> usize {
    let cells = |c: char| match c.width() {
        Some(0) => 0,
        _ if c < '\u{500}' => 1,
        _ => 2,
    };
    text.chars().map(cells).sum()
}

/// Breaks text into lines of at most `most` cells. A longer word stays whole.
pub(super) fn wrapped(text: &str, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if cells(line) + 1 + cells(word) <= most => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
