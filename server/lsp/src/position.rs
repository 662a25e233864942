//! Converts between the protocol's positions and byte offsets. Every input is clamped.

use ropey::str_utils::byte_to_line_idx;
use ropey::{Rope, RopeSlice};
use tower_lsp::lsp_types::{Position, Range};

/// What the `character` of a position counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PositionEncoding {
    Utf8,
    Utf16,
}

impl PositionEncoding {
    /// A position inside a character means its start, and one past the end of a line means the
    /// place before the line break.
    pub(crate) fn offset(self, text: &Rope, position: Position) -> usize {
        let number = position.line as usize;
        let Some(line) = text.get_line(number) else {
            return text.len_bytes();
        };
        let line_break = line.chars_at(line.len_chars()).reversed();
        let line_break = line_break.take_while(|c| matches!(c, '\r' | '\n')).count();
        let line = line.slice(..line.len_chars() - line_break);
        let column = position.character as usize;
        let chars = match self {
            Self::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
            Self::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
        };
        text.line_to_byte(number) + line.char_to_byte(chars)
    }

    pub(crate) fn offsets(self, text: &Rope, range: Range) -> std::ops::Range<usize> {
        let (start, end) = (self.offset(text, range.start), self.offset(text, range.end));
        start.min(end)..start.max(end)
    }

    pub(crate) fn range(self, text: &Rope, range: &std::ops::Range<usize>) -> Range {
        let start = self.position(text, range.start);
        // Counting the lines is most of the work, and most ranges end in the line in which they start.
        let (chunk, chunk_start, ..) = text.chunk_at_byte(range.start.min(text.len_bytes()));
        let inside = chunk.get(range.start - chunk_start..range.end.saturating_sub(chunk_start));
        let end = match inside.filter(|it| !it.contains(['\r', '\n'])) {
            Some(inside) => Position::new(
                start.line,
                start.character.saturating_add(self.width(inside.into())),
            ),
            None => self.position(text, range.end),
        };
        Range::new(start, end)
    }

    /// One answer may hold many thousands of positions, so for speed this reads only one chunk of
    /// the rope where it can.
    pub(crate) fn position(self, text: &Rope, offset: usize) -> Position {
        let offset = offset.min(text.len_bytes());
        let (chunk, chunk_start, _, lines_before) = text.chunk_at_byte(offset);
        let mut end = offset - chunk_start;
        // No position lies between the two halves of CRLF, which ropey keeps in one chunk.
        while !chunk.is_char_boundary(end)
            || chunk[..end].ends_with('\r') && chunk[end..].starts_with('\n')
        {
            end -= 1;
        }
        let line = lines_before + byte_to_line_idx(chunk, end);
        let before = match chunk[..end].rfind(['\r', '\n']) {
            Some(line_break) => RopeSlice::from(&chunk[line_break + 1..end]),
            None => text.byte_slice(text.line_to_byte(line)..chunk_start + end),
        };
        Position::new(narrow(line), self.width(before))
    }

    fn width(self, text: RopeSlice) -> u32 {
        narrow(match self {
            Self::Utf8 => text.len_bytes(),
            Self::Utf16 => text.len_utf16_cu(),
        })
    }
}

pub(crate) fn narrow(number: usize) -> u32 {
    u32::try_from(number).unwrap_or(u32::MAX)
}

#[cfg(test)]
mod tests {
    use super::PositionEncoding::{Utf8, Utf16};
    use super::*;

    #[test]
    fn positions_are_clamped() {
        let text = Rope::from_str("a𝔼b\r\nc\rd\n");
        for (encoding, line, character, offset) in [
            (Utf16, 0, 2, 1),
            (Utf16, 0, 3, 5),
            (Utf8, 0, 3, 1),
            (Utf8, 0, 5, 5),
            (Utf16, 0, 99, 6),
            (Utf8, 1, 99, 9),
            (Utf16, 2, 1, 11),
            (Utf16, 3, 1, 12),
            (Utf16, u32::MAX, u32::MAX, 12),
        ] {
            assert_eq!(
                encoding.offset(&text, Position::new(line, character)),
                offset
            );
        }
        assert_eq!(Utf16.position(&text, 7), Position::new(0, 4));
        assert_eq!(Utf16.position(&text, 99), Position::new(3, 0));
    }

    #[test]
    fn positions_are_right_across_the_chunks_of_a_rope() {
        let lines: Vec<_> = (0..40).map(|number| "a𝔼é".repeat(number * 9)).collect();
        for line_break in ["\n", "\r", "\r\n"] {
            let text = Rope::from_str(&lines.join(line_break));
            let mut start = 0;
            for (number, line) in (0..).zip(&lines) {
                let mut units = 0;
                for (at, c) in line.char_indices().chain([(line.len(), ' ')]) {
                    let found = [Utf8, Utf16].map(|it| it.position(&text, start + at));
                    let expected = [at, units].map(|it| Position::new(number, narrow(it)));
                    assert_eq!(found, expected);
                    units += c.len_utf16();
                }
                start += line.len() + line_break.len();
            }
        }
    }

    #[test]
    fn a_range_has_the_positions_of_its_ends() {
        let text = Rope::from_str(&"a𝔼é b\r\nc\rd\n".repeat(200));
        for start in 0..text.len_bytes() + 3 {
            for (encoding, end) in [(Utf8, 0), (Utf16, 1), (Utf16, 5), (Utf8, 8), (Utf16, 40)] {
                let [from, to] = [start, start + end].map(|it| encoding.position(&text, it));
                assert_eq!(
                    encoding.range(&text, &(start..start + end)),
                    Range::new(from, to)
                );
            }
        }
    }

    #[test]
    fn only_cr_and_lf_end_a_line() {
        let source = "a\u{c}\u{85}\u{2028}é😀\rb\n";
        let text = Rope::from_str(source);
        assert_eq!(
            Utf16.position(&text, source.find('\r').unwrap()),
            Position::new(0, 7)
        );
        for encoding in [Utf8, Utf16] {
            for (offset, _) in source.char_indices() {
                assert_eq!(
                    encoding.offset(&text, encoding.position(&text, offset)),
                    offset
                );
            }
        }
    }
}
