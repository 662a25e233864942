//! Spellings from other languages, each with ours.

use std::borrow::Cow;

use crate::diagnostic::{Code, Diagnostic, TextEdit, most_reported};
use crate::syntax::tokens::{QUOTES, Token, TokenKind};
use crate::syntax::{Comparison, Level, StatementKind, quoted};

/// The corrections in one statement that does not parse.
pub(crate) struct Corrections(Vec<Correction>);

struct Correction {
    message: String,
    edit: TextEdit,
    depends_on_level: bool,
}

/// A token in its surroundings.
struct Surroundings<'a> {
    kind: StatementKind,
    source: &'a str,
    before: &'a [Token<'a>],
    token: &'a Token<'a>,
    after: &'a [Token<'a>],
    /// The innermost open bracket.
    bracket: Option<&'a str>,
    in_binders: bool,
    is_defined: bool,
}

impl Corrections {
    /// Finds the foreign spellings in a statement. `level` chooses our spelling for `&&` and `||`.
    pub(crate) fn find(kind: StatementKind, source: &str, tokens: &[Token], level: Level) -> Self {
        let mut corrections: Vec<Correction> = Vec::new();
        let (mut open, mut square, mut is_defined) =
            (Vec::new(), 0usize, kind.declares().is_none());
        for (at, token) in tokens.iter().enumerate().skip(1) {
            let place = Surroundings {
                kind,
                source,
                before: &tokens[..at],
                token,
                after: &tokens[at + 1..],
                bracket: open.last().copied(),
                in_binders: square > 0,
                is_defined,
            };
            let last = corrections.last();
            let is_free = last.is_none_or(|it| it.edit.range.end <= token.start);
            corrections.extend(place.correction(level).filter(|_| is_free));
            is_defined |= matches!(token.text, "=" | "==" | ":=" | ":");
            if token.opens() {
                open.push(token.text);
                square += usize::from(token.text == "[");
            } else if token.closes() {
                square -= usize::from(open.pop() == Some("["));
            }
        }
        Self(corrections)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn depend_on_level(&self) -> bool {
        self.0.iter().any(|correction| correction.depends_on_level)
    }

    pub(crate) fn apply(&self, source: &str) -> String {
        TextEdit::apply(source, self.0.iter().map(|it| &it.edit))
    }

    /// Gives an error for each correction. All share one fix, because a part of it would leave the
    /// statement broken.
    pub(crate) fn diagnostics(self) -> Vec<Diagnostic> {
        let edits: Vec<_> = self.0.iter().map(|it| it.edit.clone()).collect();
        let title = match &edits[..] {
            [edit] if edit.text.is_empty() => "Remove `;`".to_owned(),
            [edit] => format!("Write `{}`", edit.text.trim()),
            _ => format!("Correct the {} spellings in this statement", edits.len()),
        };
        let diagnostic = |it: Correction| {
            Diagnostic::error(Code::ForeignSyntax, it.edit.range, it.message)
                .with_fix(&title, edits.clone())
        };
        let reported = self.0.into_iter().take(most_reported(edits.len()));
        reported.map(diagnostic).collect()
    }
}

impl Surroundings<'_> {
    fn correction(&self, level: Level) -> Option<Correction> {
        let (previous, next) = (self.before.last()?, self.after.first());
        if run_together(previous, self.token)
            || next.is_some_and(|next| run_together(self.token, next))
        {
            return None;
        }
        let text = self.token.text;
        let is_assertion = self.kind == StatementKind::Assert && self.bracket.is_none();
        let compares = is_assertion || self.in_binders;
        let in_interaction = self.bracket == Some("{") && !self.in_binders && self.has_degrees();
        match text {
            "&&" | "/\\" => Some(self.junction("conjunction", "&", "and", level)),
            "||" | "\\/" => Some(self.junction("disjunction", "|", "or", level)),
            "==" | ":=" | ":" if !self.is_defined && self.kind != StatementKind::Port => {
                Some(self.sign("=", "a definition is written with"))
            }
            "=" if in_interaction => Some(self.sign(":", "a port's degree follows")),
            "=" if is_assertion
                && matches!(self.before, [_, _, .., lead, _] if matches!(lead.text, "for" | ",")) =>
            {
                Some(self.sign("in", "the set of a constant's values follows"))
            }
            "=" | "===" if compares => Some(self.sign("==", "equality is written")),
            "<=>" | "<->" | "⇔" | "↔" if is_assertion && !self.has_claim() => {
                Some(self.sign("==", "equivalence is written"))
            }
            "<->" | "↔" => Some(self.sign("<=>", "“if and only if” is written")),
            "<>" | "!==" if compares => Some(self.sign("!=", "inequality is written")),
            "=<" if compares => Some(self.sign("<=", "“at most” is written")),
            "->" | "==>" | "→" => Some(self.sign("=>", "implication is written")),
            "−" | "–" => Some(self.sign("-", "subtraction is written")),
            "…" => Some(self.sign("..", "a range is written with")),
            ";" if self.after.iter().take(2).all(|token| token.text == ";")
                && self.bracket.is_none() =>
            {
                Some(self.replace("", "a statement needs no `;` at its end"))
            }
            ";" if self.bracket.is_some() || self.kind == StatementKind::Port => {
                Some(self.sign(",", "the items of a list are separated by"))
            }
            "," if self.is_degree_at(self.before.len() - 1) => {
                let is_whole = previous.kind == TokenKind::Number && !previous.text.contains('.');
                let message = "a decimal is written with a point, not a comma";
                let correction = self.decimal(previous.start, previous.text, message);
                correction.filter(|_| is_whole && previous.end() == self.token.start)
            }
            "." if self.is_degree_at(self.before.len()) => {
                self.decimal(self.token.start, "0", "a decimal starts with a digit")
            }
            _ if self.token.kind == TokenKind::Quoted
                && matches!(previous.text, "import" | "load") =>
            {
                let is_straight = text.starts_with('"') && !text.ends_with(['“', '”']);
                let path = format!("\"{}\"", text.trim_matches(QUOTES));
                (!is_straight).then(|| self.replace(&path, "a path goes in straight double quotes"))
            }
            _ if self.token.kind == TokenKind::Quoted && self.bracket.is_some() => {
                let inside = text.strip_prefix(QUOTES)?.strip_suffix(QUOTES)?;
                let is_straight = text.starts_with('"') && text.ends_with('"');
                (!is_straight).then(|| {
                    self.replace(&quoted(inside), "a symbol goes in straight double quotes")
                })
            }
            _ if self.token.is_name() => self.capitals(previous, next?),
            _ => None,
        }
    }

    /// Writes a decimal from `start` to the digits that touch this token.
    fn decimal(&self, start: usize, whole: &str, message: &str) -> Option<Correction> {
        let digits = self.after.first()?;
        let mut correction = self.replace(&format!("{whole}.{}", digits.text), message);
        correction.edit.range = start..digits.end();
        (digits.kind == TokenKind::Number && digits.start == self.token.end()).then_some(correction)
    }

    /// Whether an assertion has its comparison or its `at` outside all brackets.
    fn has_claim(&self) -> bool {
        let mut depth = 0;
        self.before.iter().chain(self.after).any(|token| {
            depth = token.depth_after(depth);
            depth == 0 && (token.text == "at" || Comparison::parse(token.text).is_some())
        })
    }

    fn has_degrees(&self) -> bool {
        self.kind == StatementKind::Config || self.kind.is_claim()
    }

    /// Whether a degree can start at this place among the statement's tokens.
    fn is_degree_at(&self, place: usize) -> bool {
        const STARTS: [char; 10] = [':', '=', '!', '<', '>', '≡', '≢', '≠', '≤', '≥'];
        let leads = |it: &Token| it.kind == TokenKind::Sign && it.text.starts_with(STARTS);
        self.has_degrees() && !self.in_binders && self.before[..place].last().is_some_and(leads)
    }

    /// Corrects a keyword in capitals. `AND` is a fine name, so it counts only where no name can
    /// stand.
    fn capitals(&self, previous: &Token, next: &Token) -> Option<Correction> {
        let (text, word) = (self.token.text, self.token.text.to_ascii_lowercase());
        let is_operand =
            |token: &Token| token.ends_operand() && !token.is_joining_word() && !token.closes();
        let follows_operand = previous.closes() || is_operand(previous);
        let is_operator = match &*word {
            "and" | "or" => {
                let has_binder = self.after.get(2).is_some_and(Token::is_binder_sign);
                follows_operand || next.text == "[" && has_binder
            }
            "at" | "in" | "if" | "for" | "subset" | "union" | "intersect" => {
                follows_operand && word != text
            }
            "not" => is_operand(next) || matches!(next.text, "(" | "!" | "~"),
            _ => false,
        };
        let message = format!("keywords are in lower case: `{word}`, not `{text}`");
        is_operator.then(|| self.replace(&word, &message))
    }

    fn junction(&self, name: &str, sign: &str, word: &str, level: Level) -> Correction {
        let text = self.token.text;
        let mut correction = self.sign(sign, "");
        correction.depends_on_level = !self.in_binders;
        correction.message = if self.in_binders {
            format!("conditions are joined by `{word}`, not `{text}`")
        } else {
            format!(
                "{name} is written `{sign}` for interactions and `{word}` for configurations, not `{text}`"
            )
        };
        if self.in_binders || level == Level::Configuration {
            correction.edit = TextEdit::word(self.source, self.token.range(), word);
        }
        correction
    }

    fn sign(&self, ours: &str, rule: &str) -> Correction {
        self.replace(ours, &format!("{rule} `{ours}`, not `{}`", self.token.text))
    }

    fn replace(&self, ours: &str, message: &str) -> Correction {
        Correction {
            edit: TextEdit::new(self.token.range(), ours),
            message: message.to_owned(),
            depends_on_level: false,
        }
    }
}

/// Whether two tokens are parts of one unknown sign, such as `!===`. Corrected one by one, they
/// would form such a sign again.
fn run_together(left: &Token, right: &Token) -> bool {
    const PARTS: [char; 3] = ['=', '<', '>'];
    left.end() == right.start && left.text.ends_with(PARTS) && right.text.starts_with(PARTS)
}

/// The errors for comments that are written as in other languages.
pub(crate) fn foreign_comments(source: &str, comments: &[Token]) -> Vec<Diagnostic> {
    let diagnostic = |comment: &Token| {
        let (marker, edit) = match comment.text.strip_prefix("/*") {
            None => ("#", TextEdit::new(comment.start..comment.start + 1, "//")),
            Some(inside) => {
                let inside = inside.strip_suffix("*/").unwrap_or(inside).trim_end();
                let inside = inside.trim_start_matches([' ', '*']);
                let marked = inside.replace('\n', "\n//").replace('\r', "\r//");
                // CR and LF together end one line.
                let mut text = format!("// {}", marked.replace("\r//\n", "\r\n"));
                let rest = source[comment.end()..].trim_start_matches([' ', '\t']);
                if !rest.starts_with(['\r', '\n']) {
                    text.push('\n');
                }
                ("/*", TextEdit::new(comment.range(), text))
            }
        };
        let message = format!("a comment starts with `//`, not `{marker}`");
        let range = comment.start..comment.start + marker.len();
        Diagnostic::error(Code::ForeignSyntax, range, message).with_fix("Write `//`", vec![edit])
    };
    comments.iter().map(diagnostic).collect()
}

/// The source with blanks for these comments, so that offsets stay the same.
pub(crate) fn blanked<'a>(source: &'a str, comments: &[Token]) -> Cow<'a, str> {
    let mut text = Cow::Borrowed(source);
    for comment in comments.iter().filter(|it| it.end() <= source.len()) {
        let blanks = " ".repeat(comment.text.len());
        text.to_mut().replace_range(comment.range(), &blanks);
    }
    text
}
