//! From text to one tree per statement.
//!
//! A file is cut before each statement keyword, and tree-sitter parses each piece on its own. A piece's
//! tree depends on its text alone: an incremental parse counts only if it has no error, and errors are
//! found by a fresh one. So edits give what opening the final text gives, and no error reaches into a
//! neighbour.

mod bind;
mod keywords;
mod kinds;
mod lower;
mod operators;
mod outline;
mod parser;
mod recovery;
mod split;
mod tokens;
mod tree;

use std::sync::Arc;

use fpcl_core::Cancel;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use keywords::is_reserved;
pub use keywords::{KEYWORDS, Keyword};
pub use kinds::{NameKind, NodeKind, StatementKind};
pub use operators::{
    Comparison, IndexOperator, Level, Notation, Operator, Precedence, Prefix, Spelling, operators,
};
pub use outline::{Skim, skim, words};
pub(crate) use parser::Parser;
pub use recovery::cursor::{Backslash, Expected, Site};
pub(crate) use tokens::{Tokens, is_blank};
pub(crate) use tree::{Binding, Declared, Demand, Id, Name, NodeData, Tree};

use crate::base::Cancelled;
use crate::diagnostic::Diagnostic;
use crate::limits::{self, InputLimit};

/// Why a text is not parsed at all.
pub(crate) fn too_large(text: &str) -> Option<Diagnostic> {
    if text.len() > limits::FILE_BYTES {
        return Some(InputLimit::FileBytes.exceeded(0..0));
    }
    let has_too_many =
        text.len() > limits::TOKENS && Tokens::new(text).nth(limits::TOKENS).is_some();
    has_too_many.then(|| InputLimit::Tokens.exceeded(0..0))
}

#[derive(Default)]
pub(crate) struct ParsedFile {
    pub(crate) text: String,
    /// They tile the text.
    pub(crate) pieces: Vec<Piece>,
}

/// A statement with the blanks and comments after it.
pub(crate) struct Piece {
    pub(crate) start: usize,
    pub(crate) tree: Arc<Tree>,
}

impl ParsedFile {
    pub(crate) fn new(text: String, previous: &Self, cancel: &Cancel) -> Result<Self, Cancelled> {
        if let Some(error) = too_large(&text) {
            // Nothing is known of it, as of an import that is missing.
            let mut tree = Tree::new("");
            tree.resembles = StatementKind::Import;
            tree.diagnostics.push(error);
            let pieces = vec![Piece {
                start: 0,
                tree: Arc::new(tree),
            }];
            return Ok(Self { text, pieces });
        }
        let ranges = split::pieces(&text);
        let old = &previous.pieces;
        let same = |(range, piece): &(&std::ops::Range<usize>, &Piece)| {
            text[(*range).clone()] == *piece.tree.text
        };
        let head = ranges.iter().zip(old).take_while(same).count();
        let tail = ranges[head..]
            .iter()
            .rev()
            .zip(old[head..].iter().rev())
            .take_while(same)
            .count();
        let (changed, replaced) = (
            &ranges[head..ranges.len() - tail],
            &old[head..old.len() - tail],
        );

        let moved: FxHashMap<&str, &Arc<Tree>> = replaced
            .iter()
            .map(|piece| (&*piece.tree.text, &piece.tree))
            .collect();
        let wanted: FxHashSet<&str> = changed.iter().map(|range| &text[range.clone()]).collect();
        let mut edited = replaced
            .iter()
            .map(|piece| &*piece.tree)
            .filter(|tree| !wanted.contains(&*tree.text));
        let mut trees: Vec<_> = old[..head]
            .iter()
            .map(|piece| Arc::clone(&piece.tree))
            .collect();
        let mut parser = Parser::new(cancel);
        for range in changed {
            let source = &text[range.clone()];
            trees.push(match moved.get(source) {
                Some(tree) => Arc::clone(tree),
                None => Arc::new(parser.statement(source, edited.next())?),
            });
        }
        trees.extend(
            old[old.len() - tail..]
                .iter()
                .map(|piece| Arc::clone(&piece.tree)),
        );
        let pieces = ranges
            .iter()
            .zip(trees)
            .map(|(range, tree)| Piece {
                start: range.start,
                tree,
            })
            .collect();
        Ok(Self { text, pieces })
    }
}
