//! The start of a statement that loads a file. It is read from the tokens, so that the file is known
//! while the rest is being typed.

use std::ops::Range;

use super::StatementKind;
use super::tokens::Tokens;

/// Among a tree's globals, a name in a template stands after this mark, since a field may hide it.
pub(crate) const FIELD: char = '.';

pub(crate) struct Load {
    /// The range of the path, without its quotes.
    pub(crate) path: Range<usize>,
    /// The offset after `as`, if a template follows.
    pub(crate) template: Option<usize>,
}

impl Load {
    pub(crate) fn in_statement(text: &str) -> Option<Self> {
        let mut tokens = Tokens::without_comments(text);
        let kind = StatementKind::of_keyword(tokens.next()?.text);
        if !matches!(kind, StatementKind::Config | StatementKind::Set) {
            return None;
        }
        let start = tokens.take(5).skip(1);
        let mut after = start.skip_while(|it| it.text != "load").skip(1);
        Some(Self {
            path: after.next()?.inside_quotes()?,
            template: after.next().filter(|it| it.text == "as").map(|it| it.end()),
        })
    }
}
