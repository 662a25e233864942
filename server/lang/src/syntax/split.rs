//! Cuts a file into statements.

use std::ops::Range;

use super::StatementKind;
use super::tokens::{Token, TokenKind, Tokens};
use crate::diagnostic::nearest;

/// The place of a piece.
#[derive(Default)]
pub(super) struct Cut {
    pub(super) range: Range<usize>,
    /// The indentation of the last statement up to here that starts its line.
    pub(super) indent: usize,
    pub(super) tokens: usize,
}

/// Cuts a text into pieces that cover it, unless it has too many tokens. In a valid file, each but
/// the first starts at a statement's keyword. If the text starts at a piece inside a file,
/// `first_indent` is that piece's indentation.
pub(super) fn pieces(
    text: &str,
    mut first_indent: Option<usize>,
    mut most_tokens: usize,
) -> Option<Vec<Cut>> {
    let mut pieces = Vec::new();
    let mut tokens = Tokens::new(text);
    let (mut piece, mut depth) = (Cut::default(), 0);
    let mut previous: Option<Token> = None;
    let mut after_empty_line = false;
    // Whether the last outermost bracket held binders, after which an operand must follow.
    let mut had_binders = false;
    while let Some(token) = tokens.next() {
        after_empty_line |= token.breaks > 1;
        most_tokens = most_tokens.checked_sub(1)?;
        if token.is_comment() {
            piece.tokens += 1;
            continue;
        }
        let is_on_line = |next: &Token| next.breaks == 0 && !next.is_comment();
        let line = || tokens.clone().take_while(is_on_line);
        let cut = match previous {
            None => true,
            Some(previous) if token.starts_statement() => {
                token.breaks > 0 || !is_meant_as_name(&previous, &token, line().next())
            }
            Some(previous) => {
                token.breaks > 0
                    && token.gap <= piece.indent
                    && depth == 0
                    && !(had_binders && previous.text == "]")
                    && (previous.ends_operand() && !previous.is_joining_word()
                        || previous.text == ";")
                    && !(token.text == "as"
                        && (previous.kind == TokenKind::Quoted || previous.text == "styles"))
                    && is_stray(&token, line(), after_empty_line)
            }
        };
        if cut {
            piece.range.end = token.start;
            let indent = match token.breaks {
                0 => piece.indent,
                _ => first_indent.take().unwrap_or(token.gap),
            };
            pieces.push(std::mem::take(&mut piece));
            (piece.range.start, piece.indent) = (token.start, indent);
            (depth, had_binders) = (0, false);
        }
        if token.kind == TokenKind::Sign {
            if depth == 0 && token.opens() {
                had_binders = !previous.is_some_and(|previous| previous.is_name());
            }
            depth = token.depth_after(depth);
        }
        had_binders |=
            depth == 1 && token.is_binder_sign() && previous.is_some_and(|it| it.ends_operand());
        piece.tokens += 1;
        previous = Some(token);
        after_empty_line = false;
    }
    piece.range.end = text.len();
    pieces.push(piece);
    pieces.retain(|piece| !piece.range.is_empty());
    Some(pieces)
}

/// Whether a keyword in the middle of a line is meant as a name. In `port p, set, q`, a cut would
/// leave a valid statement that says less than the user meant.
fn is_meant_as_name(previous: &Token, keyword: &Token, next: Option<Token>) -> bool {
    let can_end = previous.ends_operand() || matches!(previous.text, "," | ";" | "..");
    let takes_formula = matches!(keyword.text, "assert" | "eval");
    let cannot_start = next.is_some_and(|next| {
        next.closes()
            || matches!(next.text, "," | "[" | ":" | "=")
            || next.kind == TokenKind::Sign && !takes_formula
    });
    !can_end || cannot_start
}

/// Whether a line that cannot continue the statement before it is a new one without its keyword, rather
/// than the rest of a formula that lacks an operator. `line` has the tokens after the first.
fn is_stray<'a>(first: &Token, line: impl Iterator<Item = Token<'a>>, follows_gap: bool) -> bool {
    // The layout of the next statement must not matter.
    let mut line = line.take_while(|next| !next.starts_statement());
    if first.is_foreign_sign() {
        return first.text != ";" && (follows_gap || line.all(|it| it.is_foreign_sign()));
    }
    // `as` joins only after a path, and else may begin `assert`.
    if !first.is_name() || first.is_joining_word() && first.text != "as" {
        return false;
    }
    let rest: Vec<_> = line.collect();
    let is_plain = |token: &Token| token.kind == TokenKind::Word && !token.is_joining_word();
    follows_gap
        || rest.iter().any(|token| matches!(token.text, "=" | "=="))
        || match &rest[..] {
            [] => intended_keyword(first.text).is_some(),
            // `xor q` may be meant as an operator and its operand; three names in a row are not.
            [second, third, ..] if second.is_name() && is_plain(second) && is_plain(third) => true,
            [second, ..] => second.text != "[" && misspelled_keyword(first.text).is_some(),
        }
}

/// The keyword that a word misspells or begins.
pub(super) fn intended_keyword(word: &str) -> Option<&'static str> {
    let begun = StatementKind::keywords().find(|keyword| keyword.starts_with(word));
    begun.or_else(|| misspelled_keyword(word))
}

fn misspelled_keyword(word: &str) -> Option<&'static str> {
    match word {
        "include" | "use" | "require" => Some("import"),
        "def" | "define" | "var" | "val" | "formula" => Some("let"),
        "configuration" => Some("config"),
        _ if word.len() < 3 => None,
        _ => nearest(word, StatementKind::keywords()),
    }
}
