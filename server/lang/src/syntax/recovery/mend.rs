//! Changes a broken statement until the grammar accepts it, so that it gets an ordinary tree.
//!
//! Open brackets are closed. Then, wherever the parser stops, the first filler that lets it go on is
//! put in; if there is none, an operator is tried as `+`, and anything else is left out. So
//! `let f = or[j in` is read as `let f = or[j in _] _`.

use std::ops::Range;

use fpcl_core::Cancel;

use crate::syntax::parser::{ERROR_IN_LOG, Parser, Stop};
use crate::syntax::tokens::{BRACKETS, PUNCTUATION, Token, TokenKind, signs};
use crate::syntax::{Id, Keyword, StatementKind, Tree, bind, lower};

/// What may be missing before a token or at the end, in the order in which it is tried.
const FILLERS: &[&str] = &[
    "_",
    "+",
    "and",
    ",",
    "=",
    "in",
    ":",
    "= _",
    "== _",
    "in _",
    "at _",
    "_ = _",
    "_ == _",
    "_ in _",
    "_ at _",
    "[ _ in _ ]",
    "[ _ in _ ] _",
    "{ }",
    "= { }",
    "_ = { }",
    "\"\"",
];

/// Mending gives up after this many parses, or fewer if they would read more than `MOST_BYTES`.
const MOST_PARSES: usize = 100;
const MOST_BYTES: usize = 256 * 1024;

/// A token of the statement, or something that was put in.
struct Word<'a> {
    /// The text is empty if mending left the word out.
    text: &'a str,
    /// Where it is in the original. The placeholder has an empty range.
    origin: Option<Range<usize>>,
    /// Where it ends in the mended text.
    end: usize,
}

impl<'a> Word<'a> {
    fn new(text: &'a str, origin: Option<Range<usize>>) -> Self {
        Self {
            text,
            origin,
            end: 0,
        }
    }

    fn is_placeholder(&self) -> bool {
        self.origin.as_ref().is_some_and(Range::is_empty)
    }
}

/// A tree with its names bound. Its ranges lie in the mended text.
pub(super) struct Mended<'a> {
    pub(super) tree: Tree,
    words: Vec<Word<'a>>,
}

impl<'a> Mended<'a> {
    /// Mends a statement, given as its tokens without comments. With `has_cursor`, a placeholder
    /// name follows them, unless an operand has just ended there or no name fits.
    pub(super) fn new(tokens: &[Token<'a>], has_cursor: bool) -> Option<Self> {
        let mut words = with_brackets_closed(tokens, has_cursor);
        let follows_operand = tokens.last()?.ends_operand();
        let never = Cancel::new();
        let mut parser = Parser::new(&never);
        let text = joined(&mut words);
        // Even the longest statement may lack its end.
        let mut parses = (MOST_BYTES / text.len()).clamp(4, MOST_PARSES);
        // Most statements lack only brackets, and a parse without the log is much faster.
        let closed = parser.concrete(&text, None).ok()?;
        let mut parse = |words: &mut [Word]| {
            parses = parses.checked_sub(1)?;
            let outcome = parser.tree_or_stop(&joined(words), ERROR_IN_LOG).ok()?;
            let stuck = |stop: Stop| (words.partition_point(|it| it.end <= stop.offset), stop);
            Some(outcome.map_err(stuck))
        };
        let mut outcome = closed.map(Ok).or_else(|| parse(&mut words))?;
        let concrete = 'mending: loop {
            let (place, stop) = match outcome {
                Ok(concrete) => break concrete,
                Err(stuck) => stuck,
            };
            let is_cursor = words.get(place).is_some_and(Word::is_placeholder);
            // Some tokens cannot follow an operator, and a word such as `in` would be taken for a name there.
            let next = words.get(place).map_or("", |it| it.text);
            let needs_operand = matches!(next, "" | ")" | "]" | "}")
                || matches!(Keyword::of(next), Some(Keyword::Joining { .. }));
            let fits = |filler: &&&str| {
                !(is_cursor && follows_operand)
                    && (!needs_operand || filler.ends_with(['_', '}', '"']))
                    && may_follow(&stop, filler)
            };
            for filler in FILLERS.iter().filter(fits) {
                words.insert(place, Word::new(filler, None));
                outcome = parse(&mut words)?;
                if !matches!(outcome, Err((next, _)) if next <= place + 1) {
                    continue 'mending;
                }
                words.remove(place);
            }
            let word = words.get_mut(place)?;
            let is_operator =
                matches!(word.text, "=" | "," | ":") || word.text != "+" && is_sign(word.text);
            word.text = if is_operator { "+" } else { "" };
            outcome = parse(&mut words)?;
        };
        let kind = StatementKind::of_keyword(words[0].text);
        let mut tree = Tree::new(&joined(&mut words), kind);
        lower::lower(&concrete, &mut tree).ok()?;
        // A repeated or reserved name is bound all the same.
        let _ = bind::bind(&mut tree);
        Some(Self { tree, words })
    }

    /// Where a name is in the original, unless it was put in.
    pub(super) fn origin(&self, name: Id) -> Option<Range<usize>> {
        let end = self.tree[name].range.end;
        let place = self.words.partition_point(|it| it.end < end);
        self.words.get(place)?.origin.clone()
    }

    /// Where the placeholder is in the mended text. The range is empty if it was left out.
    pub(super) fn placeholder(&self) -> Option<Range<usize>> {
        let word = self.words.iter().rfind(|it| it.is_placeholder())?;
        Some(word.end - word.text.len()..word.end)
    }
}

fn is_sign(text: &str) -> bool {
    signs().any(|it| it == text)
}

/// Whether the parser expects a filler's first symbol. Asking this spares the parses of fillers
/// that cannot fit.
fn may_follow(stop: &Stop, filler: &str) -> bool {
    let symbol = match filler.split(' ').next() {
        Some("_") => "identifier",
        Some("\"\"") => "string",
        first => first.unwrap_or(filler),
    };
    stop.expected.is_empty() || stop.expected.contains(&symbol)
}

/// The tokens as one statement that has only the grammar's signs, and whose brackets match.
fn with_brackets_closed<'a>(tokens: &[Token<'a>], has_cursor: bool) -> Vec<Word<'a>> {
    let mut words = Vec::new();
    if !tokens.first().is_some_and(Token::starts_statement) {
        words.push(Word::new("assert", None));
    }
    // The kinds of the open brackets, and how many there are of each.
    let (mut open, mut counts) = (Vec::new(), [0usize; BRACKETS.len()]);
    let closer = |kind: usize| Word::new(BRACKETS[kind].1, None);
    let mut is_heading =
        matches!(tokens, [first, _, third, ..] if first.text == "let" && third.text == "(");
    for token in tokens {
        // In `let f(j = …`, the parameters end before the `=`.
        let ends_parameters = token.text == "=" && std::mem::take(&mut is_heading) && open == [0];
        let closed = BRACKETS.iter().position(|it| it.1 == token.text);
        if let Some(kind) = closed.or(ends_parameters.then_some(0)) {
            while counts[kind] > 0
                && let Some(inner) = open.pop()
            {
                counts[inner] -= 1;
                words.push(closer(inner));
                if inner == kind {
                    break;
                }
            }
        } else if let Some(kind) = BRACKETS.iter().position(|it| it.0 == token.text) {
            open.push(kind);
            counts[kind] += 1;
        }
        let is_ours = |sign: &str| sign.len() == 1 && PUNCTUATION.contains(sign) || is_sign(sign);
        let text = match token.kind {
            _ if closed.is_some() || token.starts_statement() && !words.is_empty() => continue,
            TokenKind::Quoted => "\"\"",
            TokenKind::Word if token.text.ends_with('.') => "_",
            // Most signs from other languages stand between two operands.
            TokenKind::Sign if !is_ours(token.text) => "+",
            _ => token.text,
        };
        words.push(Word::new(text, Some(token.range())));
    }
    words.extend(has_cursor.then(|| Word::new("_", Some(0..0))));
    words.extend(open.into_iter().rev().map(closer));
    words
}

/// The words on one line, with a space before each.
fn joined(words: &mut [Word]) -> String {
    let mut text = String::new();
    for word in words {
        if !word.text.is_empty() {
            text.extend([" ", word.text]);
        }
        word.end = text.len();
    }
    text
}
