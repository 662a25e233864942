//! A rough tokenizer, for cutting a file into statements, wording errors and mending. Only the grammar
//! decides what is valid.

use std::ops::Range;
use std::sync::LazyLock;

use super::{KEYWORDS, Keyword, StatementKind, is_reserved, operators};
pub(crate) use crate::base::continues_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    /// A keyword or a name, with its qualifier if it has one.
    Word,
    Number,
    /// A text in straight or curly quotes, closed or not.
    Quoted,
    Comment,
    /// `# …` or `/* … */`.
    ForeignComment,
    Sign,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(super) kind: TokenKind,
    pub(crate) text: &'a str,
    pub(crate) start: usize,
    /// The line breaks since the token before; the first token counts one more.
    pub(super) breaks: usize,
    /// The blanks between the token and the token or line break before it.
    pub(super) gap: usize,
}

pub(super) const PUNCTUATION: &str = "()[]{},:=";

/// The signs of several characters, longest first: ours, and those of other languages.
static LONG_SIGNS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let foreign = r"<-> === !== ==> && || -> := <> =< /\ \/".split(' ');
    let mut long: Vec<_> = signs().chain(foreign).collect();
    long.retain(|sign| sign.chars().count() > 1);
    long.sort_by_key(|sign| std::cmp::Reverse(sign.len()));
    long
});

/// The spellings of operators that are not words.
pub(super) fn signs() -> impl Iterator<Item = &'static str> {
    let spellings = operators().iter().flat_map(|it| it.1.spellings());
    spellings.filter(|it| !it.starts_with(char::is_alphabetic))
}

pub(super) const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];
pub(super) const QUOTES: [char; 8] = ['"', '“', '”', '„', '‘', '’', '\'', '`'];

pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}' | '\u{2060}' | '\u{FEFF}')
}

/// Whether a character is a blank that does not end a line.
pub(crate) fn is_space(c: char) -> bool {
    is_blank(c) && !matches!(c, '\r' | '\n' | '\u{FEFF}')
}

/// The blanks that a text ends with, if nothing else stands on its last line.
pub(crate) fn indentation(text: &str) -> Option<&str> {
    let rest = text.trim_end_matches(is_space);
    (rest.is_empty() || rest.ends_with(['\r', '\n', '\u{FEFF}'])).then(|| &text[rest.len()..])
}

pub(crate) fn line_endings(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let rest = &text[text.find(['\r', '\n'])?..];
        let ending;
        (ending, text) = rest.split_at(if rest.starts_with("\r\n") { 2 } else { 1 });
        Some(ending)
    })
}

impl Token<'_> {
    pub(super) fn range(&self) -> Range<usize> {
        self.start..self.end()
    }

    pub(super) fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub(crate) fn is_comment(&self) -> bool {
        matches!(self.kind, TokenKind::Comment | TokenKind::ForeignComment)
    }

    pub(super) fn is_name(&self) -> bool {
        self.kind == TokenKind::Word && !is_reserved(self.text)
    }

    pub(super) fn opens(&self) -> bool {
        matches!(self.text, "(" | "[" | "{")
    }

    pub(crate) fn closes(&self) -> bool {
        matches!(self.text, ")" | "]" | "}")
    }

    /// How many brackets are open after it, given how many are before.
    pub(super) fn depth_after(&self, depth: usize) -> usize {
        (depth + usize::from(self.opens())).saturating_sub(usize::from(self.closes()))
    }

    /// The inside of straight quotes, closed or not.
    pub(super) fn inside_quotes(&self) -> Option<Range<usize>> {
        let inside = self.text.strip_prefix('"')?;
        let inside = inside.strip_suffix('"').unwrap_or(inside);
        Some(self.start + 1..self.start + 1 + inside.len())
    }

    /// Whether this can stand between a binder's names and its set.
    pub(super) fn is_binder_sign(&self) -> bool {
        matches!(self.text, "in" | "∈" | "subset" | "⊆")
    }

    /// Whether a statement could end with this token.
    pub(super) fn ends_operand(&self) -> bool {
        self.is_name()
            || self.closes()
            || matches!(self.text, "true" | "false")
            || matches!(self.kind, TokenKind::Number | TokenKind::Quoted)
    }

    /// Whether this is a word that can stand between two parts of a statement, in any letter case.
    pub(super) fn is_joining_word(&self) -> bool {
        KEYWORDS.iter().any(|(word, keyword)| {
            matches!(keyword, Keyword::Joining { .. }) && word.eq_ignore_ascii_case(self.text)
        })
    }

    pub(super) fn starts_statement(&self) -> bool {
        self.kind == TokenKind::Word
            && StatementKind::of_keyword(self.text) != StatementKind::Unknown
    }

    /// Whether this is a character that the language has no use for.
    pub(super) fn is_foreign_sign(&self) -> bool {
        self.kind == TokenKind::Sign
            && !self.text.starts_with(|c| PUNCTUATION.contains(c))
            && !signs().any(|sign| self.text.starts_with(sign))
    }
}

#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    text: &'a str,
    offset: usize,
    /// Whether quotes would now hold a path, which has no escapes.
    is_before_path: bool,
}

/// The words, signs and quoted texts of some source, each with whether blanks or comments stand before it.
pub fn tokens(source: &str) -> impl Iterator<Item = (bool, &str)> {
    let mut end = None;
    Tokens::without_comments(source).map(move |token| {
        let is_apart = end.replace(token.end()).is_some_and(|it| it < token.start);
        (is_apart, token.text)
    })
}

impl<'a> Tokens<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self {
            text,
            offset: 0,
            is_before_path: false,
        }
    }

    pub(crate) fn without_comments(text: &'a str) -> impl Iterator<Item = Token<'a>> {
        Self::new(text).filter(|token| !token.is_comment())
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let (mut breaks, mut gap) = (usize::from(self.offset == 0), 0);
        let (rest, first) = loop {
            let rest = &self.text[self.offset..];
            let first = rest.chars().next()?;
            match first {
                '\r' if rest.starts_with("\r\n") => {}
                '\r' | '\n' => (breaks, gap) = (breaks + 1, 0),
                '\u{FEFF}' => {}
                _ if is_blank(first) => gap += 1,
                _ => break (rest, first),
            }
            self.offset += first.len_utf8();
        };
        let (kind, length) = measure(rest, first, self.is_before_path);
        if !matches!(kind, TokenKind::Comment | TokenKind::ForeignComment) {
            self.is_before_path = matches!(&rest[..length], "import" | "load");
        }
        let start = self.offset;
        self.offset += length;
        Some(Token {
            kind,
            text: &rest[..length],
            start,
            breaks,
            gap,
        })
    }
}

pub(super) fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

/// The length of the word that a text starts with, or 0.
pub(super) fn word_length(text: &str) -> usize {
    match text.starts_with(starts_name) {
        true => text.find(|c| !continues_name(c)).unwrap_or(text.len()),
        false => 0,
    }
}

fn measure(rest: &str, first: char, is_path: bool) -> (TokenKind, usize) {
    let until = |from: usize, stop: fn(char) -> bool| {
        rest[from..].find(stop).map_or(rest.len(), |end| from + end)
    };
    let line_end = || until(0, |c| c == '\r' || c == '\n');
    let after_first = first.len_utf8();
    if starts_name(first) {
        let mut length = word_length(rest);
        let takes_dot = |it: &str| it.starts_with('.') && !it.starts_with("..");
        // A dot with no name after it belongs to the token too, since that name may be about to be typed.
        if takes_dot(&rest[length..]) && !is_reserved(&rest[..length]) {
            while takes_dot(&rest[length..]) {
                length += 1 + word_length(&rest[length + 1..]);
            }
        }
        return (TokenKind::Word, length);
    }
    match first {
        '(' | ')' | '[' | ']' | '{' | '}' | ',' => (TokenKind::Sign, 1),
        '0'..='9' => {
            let whole = until(0, |c| !c.is_ascii_digit());
            match rest.as_bytes()[whole..] {
                [b'.', b'0'..=b'9', ..] => {
                    (TokenKind::Number, until(whole + 1, |c| !c.is_ascii_digit()))
                }
                _ => (TokenKind::Number, whole),
            }
        }
        '/' if rest.starts_with("//") => (TokenKind::Comment, line_end()),
        '#' => (TokenKind::ForeignComment, line_end()),
        '/' if rest.starts_with("/*") => {
            // One that is never closed must not hide the statements after it.
            let search = rest[2..].find("/*").map_or(rest.len(), |next| next + 3);
            let closed = rest[2..search].find("*/").map(|end| end + 4);
            (TokenKind::ForeignComment, closed.unwrap_or_else(line_end))
        }
        _ if QUOTES.contains(&first) => {
            let end = match first {
                '"' => {
                    let mut is_escaped = false;
                    let ends = |c: char| {
                        let ends = matches!(c, '\r' | '\n') || c == '"' && !is_escaped;
                        is_escaped = c == '\\' && !is_escaped && !is_path;
                        ends
                    };
                    rest[1..].find(ends).map_or(rest.len(), |end| 1 + end)
                }
                _ => until(after_first, |c| {
                    QUOTES.contains(&c) || c == '\r' || c == '\n'
                }),
            };
            let closer = rest[end..].chars().next().filter(|c| QUOTES.contains(c));
            (TokenKind::Quoted, end + closer.map_or(0, char::len_utf8))
        }
        _ => {
            let fits =
                |it: &&&str| it.as_bytes()[0] == rest.as_bytes()[0] && rest.starts_with(**it);
            let long = LONG_SIGNS.iter().find(fits);
            (TokenKind::Sign, long.map_or(after_first, |sign| sign.len()))
        }
    }
}

/// The text without its comments, and with one blank wherever two tokens stand apart.
pub(crate) fn on_one_line(text: &str) -> String {
    let spaced = |(is_apart, token)| [if is_apart { " " } else { "" }, token];
    tokens(text).flat_map(spaced).collect()
}
