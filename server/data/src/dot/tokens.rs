//! Cuts DOT into names and signs.

use std::borrow::Cow;
use std::ops::Range;

use fpcl_base::diagnostic::excerpt;

use crate::flaw::Stop;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A name or a number without quotes, which may be a keyword.
    Word,
    /// A string in quotes or in angle brackets.
    Quoted,
    Sign,
    End,
}

#[derive(Clone)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    /// The text without its quotes and escapes.
    pub(super) text: Cow<'a, str>,
    pub(super) range: Range<usize>,
}

pub(super) struct Tokens<'a> {
    text: &'a str,
    /// The token that is to be taken next.
    pub(super) next: Token<'a>,
    /// Where the token before it ends.
    pub(super) end: usize,
}

const KEYWORDS: [&str; 6] = ["strict", "graph", "digraph", "subgraph", "node", "edge"];

impl Token<'_> {
    /// Whether it is this sign, or this keyword in any letter case.
    pub(super) fn is(&self, text: &str) -> bool {
        self.kind != Kind::Quoted && self.text.eq_ignore_ascii_case(text)
    }

    pub(super) fn is_name(&self) -> bool {
        self.kind == Kind::Quoted
            || self.kind == Kind::Word && !KEYWORDS.iter().any(|it| self.is(it))
    }
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self, Stop> {
        let next = token_after(text, 0)?;
        Ok(Self { text, next, end: 0 })
    }

    pub(super) fn take(&mut self) -> Result<Token<'a>, Stop> {
        self.end = self.next.range.end;
        let after = token_after(self.text, self.end)?;
        Ok(std::mem::replace(&mut self.next, after))
    }

    /// Takes the next token if it is this sign or keyword.
    pub(super) fn skip(&mut self, text: &str) -> Result<bool, Stop> {
        Ok(self.next.is(text) && self.take().map(|_| true)?)
    }

    pub(super) fn expect(&mut self, sign: &str) -> Result<(), Stop> {
        match self.skip(sign)? {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{sign}`"))),
        }
    }

    /// Takes a name. Strings with `+` between them are one.
    pub(super) fn name(&mut self) -> Result<Token<'a>, Stop> {
        if !self.next.is_name() {
            return Err(self.unexpected("a name"));
        }
        let mut name = self.take()?;
        while name.kind == Kind::Quoted && self.skip("+")? {
            if self.next.kind != Kind::Quoted {
                return Err(self.unexpected("a string"));
            }
            name.text.to_mut().push_str(&self.take()?.text);
            name.range.end = self.end;
        }
        Ok(name)
    }

    pub(super) fn name_if_any(&mut self) -> Result<Option<Token<'a>>, Stop> {
        self.next.is_name().then(|| self.name()).transpose()
    }

    /// The blanks and comments before the next token.
    pub(super) fn skipped(&self) -> &'a str {
        &self.text[self.end..self.next.range.start]
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Stop {
        if self.next.kind == Kind::End {
            let cause = "the graph stops before its end; the file may have been cut off";
            return Stop::at(self.end..self.end, cause);
        }
        let found = excerpt(&self.text[self.next.range.clone()]);
        let cause = format!("this is not DOT: expected {wanted}, but found `{found}`");
        Stop::at(self.next.range.clone(), cause)
    }
}

fn token_after(text: &str, offset: usize) -> Result<Token<'_>, Stop> {
    let rest = after_comments(&text[offset..]);
    let start = text.len() - rest.len();
    let unclosed = |what| {
        let cause = format!("this {what} is never closed; the file may have been cut off");
        Stop::at(start..start + 1, cause)
    };
    let plain = |kind, length| (kind, Cow::Borrowed(&rest[..length]), length);
    let (kind, text, length) = match rest.as_bytes() {
        [] => plain(Kind::End, 0),
        [b'/', b'*', ..] => return Err(unclosed("comment")),
        [b'"', ..] => {
            let (text, length) = quoted(rest).ok_or_else(|| unclosed("quote"))?;
            (Kind::Quoted, text, length)
        }
        [b'<', ..] => {
            let end = closing_angle(rest).ok_or_else(|| unclosed("`<`"))?;
            (Kind::Quoted, Cow::Borrowed(&rest[1..end]), end + 1)
        }
        [b'-', b'>' | b'-', ..] => plain(Kind::Sign, 2),
        [b'-', b'0'..=b'9' | b'.', ..] => plain(Kind::Word, 1 + word_length(&rest[1..])),
        _ => match word_length(rest) {
            0 => plain(Kind::Sign, 1),
            length => plain(Kind::Word, length),
        },
    };
    let range = start..start + length;
    Ok(Token { kind, text, range })
}

/// Skips blanks and comments. A comment that is never closed stays, so that the caller can report
/// it.
fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        if text.starts_with("//") || text.starts_with('#') {
            text = text.trim_start_matches(|c| !matches!(c, '\r' | '\n'));
        } else if let Some((_, rest)) = text.strip_prefix("/*").and_then(|it| it.split_once("*/")) {
            text = rest;
        } else {
            return text;
        }
    }
}

/// Measures a name without quotes. Graphviz would cut `a.b` or `2nd` in two names, which is never
/// what their writer meant.
fn word_length(text: &str) -> usize {
    let is_part = |c: char| match c.is_ascii() {
        true => c.is_ascii_alphanumeric() || matches!(c, '_' | '.'),
        false => !c.is_whitespace(),
    };
    text.find(|c| !is_part(c)).unwrap_or(text.len())
}

/// The string that starts `source`, and its length there. A backslash escapes only a quote and a line
/// break, and otherwise stays with the character after it.
fn quoted(source: &str) -> Option<(Cow<'_, str>, usize)> {
    let (mut text, mut from) = (Cow::Borrowed(""), 1);
    loop {
        let at = from + source[from..].find(['"', '\\'])?;
        text += &source[from..at];
        let (kept, length) = match source.as_bytes()[at..] {
            [b'"', ..] => return Some((text, at + 1)),
            [_, b'"', ..] => ("\"", 2),
            [_, b'\\', ..] => ("\\\\", 2),
            [_, b'\r', b'\n', ..] => ("", 3),
            [_, b'\r' | b'\n', ..] => ("", 2),
            _ => ("\\", 1),
        };
        text += kept;
        from = at + length;
    }
}

fn closing_angle(source: &str) -> Option<usize> {
    let mut depth = 0;
    source.bytes().position(|byte| {
        depth += i64::from(byte == b'<') - i64::from(byte == b'>');
        depth == 0
    })
}
