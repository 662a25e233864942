//! UTF-16 positions as the protocol defines them, computed without the server's code.

use serde_json::{Value, json};

/// Each offset that has a position, with its line and character.
fn places(text: &str) -> impl Iterator<Item = (usize, u64, u64)> {
    let (mut line, mut character) = (0, 0);
    text.char_indices()
        .chain([(text.len(), ' ')])
        .filter_map(move |(offset, c)| {
            if c == '\n' && text[..offset].ends_with('\r') {
                return None;
            }
            let place = (offset, line, character);
            (line, character) = match c {
                '\r' | '\n' => (line + 1, 0),
                _ => (line, character + c.len_utf16() as u64),
            };
            Some(place)
        })
}

pub fn offsets(text: &str) -> Vec<usize> {
    places(text).map(|(offset, ..)| offset).collect()
}

pub fn position(text: &str, offset: usize) -> Value {
    let (_, line, character) = places(text).find(|place| place.0 == offset).unwrap();
    json!({ "line": line, "character": character })
}

/// Panics unless the position is exactly one of the text's.
pub fn offset(text: &str, position: &Value) -> usize {
    let place = places(text).find(|&(_, line, character)| {
        position["line"] == line && position["character"] == character
    });
    place
        .unwrap_or_else(|| panic!("{position} is not in {text:?}"))
        .0
}

pub fn range(text: &str, range: std::ops::Range<usize>) -> Value {
    json!({ "start": position(text, range.start), "end": position(text, range.end) })
}

/// Where `part` starts.
pub fn position_of(text: &str, part: &str) -> Value {
    position(text, text.find(part).unwrap())
}

pub fn range_of(text: &str, part: &str) -> Value {
    let start = text.find(part).unwrap();
    range(text, start..start + part.len())
}

pub fn slice<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

/// Applies edits that all refer to `text` as it is.
pub fn apply(text: &str, edits: &[Value]) -> String {
    let (mut result, mut done) = (String::new(), 0);
    let mut edits = edits.to_vec();
    edits.sort_by_key(|edit| offset(text, &edit["range"]["start"]));
    for edit in edits {
        result += &text[done..offset(text, &edit["range"]["start"])];
        result += edit["newText"].as_str().unwrap();
        done = offset(text, &edit["range"]["end"]);
    }
    result + &text[done..]
}
