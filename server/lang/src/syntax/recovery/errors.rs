//! Words a statement's syntax error, and saves what can be known of the statement.

use std::ops::Range;

use crate::diagnostic::{Code, Diagnostic, TextEdit, composed, excerpt};
use crate::encoding::Encoding;
use crate::limits::{self, InputLimit};
use crate::syntax::parser::Stop;
use crate::syntax::split::intended_keyword;
use crate::syntax::tokens::{BRACKETS, Token, TokenKind};
use crate::syntax::{Load, Name, NameKind, StatementKind, Tree, is_qualified};

pub(crate) fn too_deep(tokens: &[Token]) -> Option<Diagnostic> {
    let mut depth = 0usize;
    let token = tokens.iter().find(|token| {
        depth = token.depth_after(depth);
        depth > limits::NESTING
    })?;
    Some(InputLimit::Nesting.exceeded(token.range()))
}

/// The error for text that starts with no keyword. Notes in the tree which one was probably meant.
pub(crate) fn missing_keyword(tree: &mut Tree, tokens: &[Token]) -> Diagnostic {
    let first = &tokens[0];
    let error = |message| Diagnostic::error(Code::MissingKeyword, first.range(), message);
    let word = excerpt(first.text);
    let has_equals = || tokens.iter().any(|token| token.text == "=");
    let second = tokens.get(1).map(|it| it.text);
    match (second, intended_keyword(first.text)) {
        (Some("=" | "("), _) if first.is_name() && has_equals() => {
            tree.resembles = StatementKind::Let;
            let message = format!("a definition starts with `let`, as in `let {word} = …`");
            error(message).with_fix("Insert `let`", vec![TextEdit::insert(first.start, "let ")])
        }
        (Some("," | "["), _) if first.is_name() => {
            tree.resembles = StatementKind::Port;
            let message = format!("ports are declared by `port`, as in `port {word}, …`");
            error(message)
        }
        (Some(_), Some(keyword)) => {
            tree.resembles = StatementKind::of_keyword(keyword);
            let message = format!("`{word}` is not a keyword; did you mean `{keyword}`?");
            error(message).with_replacement(keyword)
        }
        _ => error(format!(
            "a statement starts with a keyword such as `port`, `let` or `assert`, not with {}",
            shown(first)
        )),
    }
}

pub(crate) fn unexpected(kind: StatementKind, tokens: &[Token], stop: &Stop) -> Diagnostic {
    let place = tokens
        .partition_point(|token| token.end() <= stop.offset)
        .max(1);
    let (previous, found) = (&tokens[place - 1], tokens.get(place));
    // Most messages end with the token that they mark.
    let error = |lead: &str, token: &Token| {
        let message = format!("{lead} {}", shown(token));
        Diagnostic::error(Code::SyntaxError, token.range(), message)
    };
    if let Some(error) = [Some(previous), found]
        .into_iter()
        .flatten()
        .find_map(|it| misplaced_dot(it, stop))
    {
        return error;
    }
    if let Some(found) = found {
        if found.is_foreign_sign() {
            let mut message = format!("{} has no meaning here", shown(found));
            if is_garbled(found, previous, tokens.get(place + 1)) {
                message += "; if the file is in another encoding, save it as UTF-8";
            }
            return Diagnostic::error(Code::SyntaxError, found.range(), message);
        }
        if found.text.starts_with('"') && !found.text[1..].ends_with('"') {
            let message = "this `\"` is never closed on its line";
            return Diagnostic::error(Code::UnclosedQuote, found.start..found.start + 1, message);
        }
    }
    let mut read = tokens[1..].iter().take(place);
    if let Some(keyword) = read.find(|it| it.starts_statement()) {
        return reserved_word(keyword.text, keyword.range());
    }
    if let Some(found) = found
        && let Some(rule) = misplaced_sizes(kind, &tokens[..place], found, &stop.expected)
    {
        return Diagnostic::error(Code::SyntaxError, found.range(), rule);
    }
    let expected = expectation(kind, &tokens[..place], found.is_none(), &stop.expected);
    match (unmatched(tokens), found) {
        (Some(token), _) if token.opens() && token.start <= previous.start => {
            let message = format!("this `{}` is never closed", token.text);
            Diagnostic::error(Code::UnclosedBracket, token.range(), message)
        }
        (Some(token), Some(found)) if token.closes() && found.start == token.start => {
            let message = format!("this `{}` closes nothing", token.text);
            Diagnostic::error(Code::UnopenedBracket, token.range(), message)
        }
        // An operator in a formula's place was read as a big operator, which is seldom what was meant.
        _ if stop.expected.contains(&"[") && !previous.ends_operand() => {
            error("expected a formula, but found", previous)
        }
        _ if stop.expected.is_empty() => {
            error("there is a syntax error near", found.unwrap_or(previous))
        }
        (_, Some(found)) => error(&format!("expected {expected}, but found"), found),
        (_, None) => error(&format!("expected {expected} after"), previous),
    }
}

/// The error for a word with a dot, if the parser has stopped in it or just after that dot.
fn misplaced_dot(token: &Token, stop: &Stop) -> Option<Diagnostic> {
    let dot = token
        .text
        .rfind('.')
        .filter(|_| token.kind == TokenKind::Word)?;
    let (dot, is_inside) = (
        token.start + dot,
        token.start < stop.offset && stop.offset < token.end(),
    );
    let message = match (dot + 1 == token.end(), is_inside) {
        (true, true) => "`.` has no meaning here",
        (true, false) if stop.offset == token.end() => "expected a name directly after `.`",
        (false, true) if token.text.matches('.').count() > 1 => {
            "a name takes one qualifier; what a file imports in turn needs an import of its own"
        }
        (false, true) => "this name takes no qualifier, so `.` has no meaning here",
        _ => return None,
    };
    Some(Diagnostic::error(Code::SyntaxError, dot..dot + 1, message))
}

/// Whether these tokens end in the binders of an assertion's `for`, outside all brackets.
fn ends_in_sizes(kind: StatementKind, tokens: &[Token]) -> bool {
    let (mut depth, mut has_sizes) = (0, false);
    for (previous, token) in tokens.iter().zip(&tokens[1..]) {
        has_sizes |=
            depth == 0 && token.text == "for" && previous.ends_operand() && previous.text != "at";
        depth = token.depth_after(depth);
    }
    kind == StatementKind::Assert && has_sizes && depth == 0
}

/// The rule that a `for`, or an `in` after it, breaks by standing where it does.
fn misplaced_sizes(
    kind: StatementKind,
    before: &[Token],
    found: &Token,
    expected: &[&str],
) -> Option<&'static str> {
    let is_outside = || kind.is_claim() && unmatched(before).is_none();
    match found.text {
        "in" if ends_in_sizes(kind, before) => Some("`in` and the algebra stand before `for`"),
        "for" if ends_in_sizes(kind, before) => {
            Some("there is one `for`, with commas between its binders")
        }
        "for" if is_outside() && !expected.contains(&"=>") => {
            Some("only an assertion between two formulas takes `for`")
        }
        _ => None,
    }
}

/// Whether a sign looks like a part of a UTF-8 character that was read as Windows-1252, which gives
/// a run of accents and signs.
fn is_garbled(sign: &Token, previous: &Token, next: Option<&Token>) -> bool {
    let is_high = |c: char| !c.is_ascii() && Encoding::Windows1252.encode(&c.to_string()).is_some();
    sign.text.starts_with(is_high)
        && (previous.end() == sign.start && previous.text.ends_with(is_high)
            || next.is_some_and(|next| next.start == sign.end() && next.text.starts_with(is_high)))
}

pub(crate) fn reserved_word(word: &str, range: Range<usize>) -> Diagnostic {
    let message = format!("`{word}` is a keyword, so it cannot be a name here");
    Diagnostic::error(Code::ReservedWord, range, message)
}

fn shown(token: &Token) -> String {
    let is_unseen = |c: char| c.is_control() || c.escape_debug().len() > 2;
    match (token.kind, token.text.chars().next()) {
        (TokenKind::Sign, Some(c)) if is_unseen(c) => {
            format!("the character U+{:04X}", u32::from(c))
        }
        _ => format!("`{}`", excerpt(token.text)),
    }
}

/// The first closing bracket that has no partner, or the innermost opening one.
fn unmatched<'a>(tokens: &'a [Token<'a>]) -> Option<&'a Token<'a>> {
    let mut open: Vec<&Token> = Vec::new();
    for token in tokens {
        if token.opens() {
            open.push(token);
        } else if token.closes() {
            match open.pop() {
                Some(opener) if BRACKETS.contains(&(opener.text, token.text)) => {}
                opener => return opener.or(Some(token)),
            }
        }
    }
    open.pop()
}

fn expectation(
    kind: StatementKind,
    before: &[Token],
    at_end: bool,
    symbols: &[&str],
) -> &'static str {
    use StatementKind::{Algebra, Assert, Config, Eval, Import, Let, Port, Set};
    let has = |symbol| symbols.contains(&symbol);
    let is_size = ends_in_sizes(kind, before);
    // The parser has accepted these tokens, so only an opening bracket can lack its partner.
    match (kind, unmatched(before).map(|open| open.text)) {
        _ if has("true") => "a formula",
        (Import, _) if has("string") => "a path in double quotes or `styles`",
        _ if has("string") && !has("..") => "a path in double quotes",
        _ if has("load") => "a configuration such as `{ {p: 0.5} }`",
        _ if has("number") && has("(") => "an integer, a symbol or a set",
        _ if has("number") => "a degree (a decimal from 0 to 1, `u` or `w`)",
        _ if has("identifier") && has("{") => "a configuration or its name",
        _ if is_size && has("identifier") => "the name of a constant",
        _ if is_size && has("subset") => "`in` and a set of values",
        _ if is_size && before.iter().all(|it| it.text != "if") => {
            "an operator, `,` or the next statement"
        }
        (Algebra, _) | (Assert, None) if has("identifier") => "the name of an algebra",
        (Config | Set, None) if has("{") && before.last().is_some_and(|it| it.text == "as") => {
            "a template in braces"
        }
        (Config | Set, None) if has("as") => "`as` and a template, or the next statement",
        (Config | Assert | Eval, Some("{")) if has("identifier") => "a port",
        _ if has("identifier") => "a name",
        _ if has("{") => "an interaction in braces of its own, as in `{ {p, q} }`",
        _ if has("subset") && !has("]") => "`in` or `subset`",
        _ if has("=") => "`=`",
        (Config | Assert | Eval, Some("{")) if !has("..") => "`,` or `}`",
        (Let, Some("(")) if !has("=>") && !has("..") => "`,` or `)`",
        (Port, None) => "`,` or the next statement",
        (_, Some("[")) if before.iter().any(|token| token.text == "if") && has("<") => {
            "a comparison, an operator or `]`"
        }
        (_, Some("[")) => "an operator, `,` or `]`",
        (_, Some("{")) => "an operator, `,` or `}`",
        (_, Some(_)) if has("..") => {
            "`,` or `)` (an argument is an integer, a symbol, a set or a bare name)"
        }
        (_, Some(_)) => "an operator or `)`",
        (Assert, None) if at_end || !has("=>") && has("==") => "a comparison such as `==`",
        (Eval, None) if at_end => "`at` and a configuration",
        (Import, None) if has("as") => "`as` and a name, or the next statement",
        (Algebra | Config | Import, None) => "the next statement",
        (_, None) if !has("=>") && !has("..") => "the next statement",
        (_, None) => "an operator",
    }
}

/// Keeps the names that a broken statement may declare or use, so that they cause no further errors.
pub(crate) fn salvage(tree: &mut Tree, tokens: &[Token]) {
    tree.nodes = Vec::new();
    tree.declared.clear();
    tree.globals.clear();
    let is_load = Load::in_statement(&tree.text).is_some();
    let lacks_keyword =
        tree.kind == StatementKind::Unknown && tree.resembles != StatementKind::Port;
    for (place, token) in tokens.iter().enumerate().filter(|(_, it)| it.is_name()) {
        let name = Name::from(composed(token.text));
        let kind = match (tree.resembles, place) {
            (_, 2..) if is_load => None,
            (_, 0 | 1) if lacks_keyword => Some(tree.resembles.declares().unwrap_or(NameKind::Let)),
            (kind, 1) | (kind @ StatementKind::Port, _) => kind.declares(),
            (StatementKind::Set, _) => Some(NameKind::Symbol),
            (StatementKind::Unknown, _) => Some(NameKind::Port),
            _ => None,
        };
        if let Some(kind) = kind.filter(|_| !is_qualified(&name)) {
            tree.add_declared(name.clone(), kind, token.range());
        }
        tree.globals.push(name);
    }
    tree.uses_only = tokens.iter().any(|token| token.text == "only");
}
