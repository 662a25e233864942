//! What the tokens of a text tell without a parse.

use std::ops::Range;

use super::reader::{Expected, Reader, Role};
use super::tokens::{Token, TokenKind, Tokens};
use super::{NameKind, StatementKind, split};

/// What a file imports and declares.
#[derive(Debug, Default)]
pub struct Skim {
    /// The paths as written, without their quotes.
    pub imports: Vec<Range<usize>>,
    /// The paths after `load`, likewise.
    pub tables: Vec<Range<usize>>,
    /// Symbols are missing: only the other declarations tell which names in a set are new.
    pub declarations: Vec<(NameKind, Range<usize>)>,
}

/// Much faster than an analysis, and undisturbed by errors.
pub fn skim(text: &str) -> Skim {
    let mut skim = Skim::default();
    for piece in split::pieces(text) {
        let mut tokens = code(&text[piece.clone()]).peekable();
        let kind = StatementKind::of_keyword(tokens.peek().map_or("", |first| first.text));
        let length = match kind {
            StatementKind::Port => usize::MAX,
            // `config name = load "path"`
            StatementKind::Config => 5,
            _ => 2,
        };
        let mut reader = Reader::new(kind);
        let absolute = |range: Range<usize>| piece.start + range.start..piece.start + range.end;
        for token in tokens.take(length) {
            match (reader.expected(), quoted(&token), reader.read(token, "")) {
                (Expected::ImportPath, Some(path), _) => skim.imports.push(absolute(path)),
                (Expected::TablePath, Some(path), _) => skim.tables.push(absolute(path)),
                (.., Role::Declares(kind)) => {
                    skim.declarations.push((kind, absolute(token.range())));
                }
                _ => {}
            }
        }
    }
    skim
}

/// What surrounds a cursor. Only the text before it counts.
#[derive(Debug)]
pub struct Site<'a> {
    /// The word that is being typed, or the inside of a path's quotes. It may be empty.
    pub word: Range<usize>,
    pub expected: Expected,
    pub is_quoted: bool,
    pub may_start_statement: bool,
    /// The meaning of a `\` just before the word.
    pub backslash: Option<Backslash>,
    /// The parameters and binders in scope, innermost first.
    pub locals: Vec<(NameKind, &'a str)>,
    /// The name whose arguments or indices the cursor is in, and how many come before this one.
    pub call: Option<(&'a str, usize)>,
}

/// What a `\` can be where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backslash {
    Difference,
    /// The language has no use for it.
    Stray,
}

impl<'a> Site<'a> {
    /// `start` is that of the last statement that starts before the word at `offset`.
    pub(crate) fn new(text: &'a str, start: usize, offset: usize) -> Self {
        let source = &text[start..];
        let offset = offset - start;
        let first = code(source).next();
        let mut reader = Reader::new(StatementKind::of_keyword(first.map_or("", |it| it.text)));
        let (mut word, mut is_quoted, mut is_inert) = (offset..offset, false, false);
        let (mut last, mut backslash) = (None, None);
        for token in Tokens::new(source).take_while(|token| token.start <= offset) {
            let is_touched = offset <= token.end();
            if token.kind == TokenKind::Word && is_touched {
                word = token.range();
                break;
            } else if token.start == offset {
                break;
            } else if let Some(inside) = quoted(&token).filter(|inside| offset <= inside.end) {
                (word, is_quoted) = (inside, true);
                break;
            }
            is_inert = is_touched && token.kind != TokenKind::Sign;
            if !token.is_comment() {
                backslash = (token.text == "\\").then(|| match reader.expected() {
                    Expected::Words(words) if words.contains(&"union") => Backslash::Difference,
                    _ => Backslash::Stray,
                });
                reader.read(token, "");
                last = Some(token.end());
            }
        }
        let gap = &source[last.unwrap_or(0).min(word.start)..word.start];
        let breaks = ['\r', '\n'];
        let may_start_statement = last.is_none()
            || gap.contains(breaks) && reader.may_end()
            || gap.ends_with(breaks) && !matches!(reader.expected(), Expected::Port);
        let locals = reader.locals().map(|(kind, range)| (kind, &source[range]));
        Self {
            word: start + word.start..start + word.end,
            expected: match is_inert || last.is_none() {
                true => Expected::Nothing,
                false => reader.expected(),
            },
            is_quoted,
            may_start_statement: may_start_statement && !is_inert && !is_quoted,
            backslash: backslash.filter(|_| gap.is_empty() && !is_quoted),
            locals: locals.collect(),
            call: reader.call(),
        }
    }
}

/// The names in a statement, as far as its tokens tell.
pub(crate) fn names(kind: StatementKind, text: &str) -> Vec<(Range<usize>, Role)> {
    let mut reader = Reader::new(kind);
    let mut tokens = code(text).peekable();
    let mut names = Vec::new();
    while let Some(token) = tokens.next() {
        match reader.read(token, tokens.peek().map_or("", |next| next.text)) {
            Role::None => {}
            role => names.push((token.range(), role)),
        }
    }
    names
}

/// The runs of characters that could be names, whatever surrounds them.
pub fn words(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].find(|c| c == '_' || unicode_ident::is_xid_start(c))?;
        end = start + Tokens::new(&text[start..]).next()?.end();
        Some(start..end)
    })
}

fn code(text: &str) -> impl Iterator<Item = Token<'_>> {
    Tokens::new(text).filter(|token| !token.is_comment())
}

/// The inside of straight quotes, closed or not.
fn quoted(token: &Token) -> Option<Range<usize>> {
    let inside = token.text.strip_prefix('"')?;
    let inside = inside.strip_suffix('"').unwrap_or(inside);
    Some(token.start + 1..token.start + 1 + inside.len())
}
