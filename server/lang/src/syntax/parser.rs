//! Runs tree-sitter on one statement.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use fpcl_core::Cancel;
use tree_sitter::{InputEdit, Language, LogType, ParseOptions, ParseState, Point};
use tree_sitter_fpcl::LANGUAGE;

use super::recovery::errors;
use super::recovery::foreign::{self, Corrections};
use super::tokens::{Token, TokenKind, Tokens};
use super::tree::Respelled;
use super::{Level, StatementKind, Tree, bind, lower};
use crate::base::{Cancelled, shared};
use crate::diagnostic::Diagnostic;

/// A shorter statement keeps its concrete tree only once it has been edited: that is most of its memory.
const WORTH_KEEPING: usize = 512;

/// How the line of tree-sitter's log starts that tells of an error. The log is no stable interface,
/// so tree-sitter's version is pinned.
pub(super) const ERROR_IN_LOG: &str = "detect_error";

/// Where the parser could not go on.
#[derive(Default)]
pub(super) struct Stop {
    /// The end of the last token that fitted.
    pub(super) offset: usize,
    /// The grammar's names of the symbols that could have come next; empty if they are unknown.
    pub(super) expected: Vec<&'static str>,
}

pub(crate) struct Parser<'a> {
    parser: tree_sitter::Parser,
    cancel: &'a Cancel,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(cancel: &'a Cancel) -> Self {
        let mut parser = tree_sitter::Parser::new();
        let loaded = parser.set_language(&LANGUAGE.into());
        debug_assert!(loaded.is_ok(), "tree-sitter supports the grammar's ABI");
        Self { parser, cancel }
    }

    /// Parses one statement with the comments after it. `earlier` is what the text was edited from.
    pub(crate) fn statement(
        &mut self,
        text: &str,
        earlier: Option<&Tree>,
    ) -> Result<Tree, Cancelled> {
        let (mut comments, tokens): (Vec<_>, Vec<_>) =
            Tokens::new(text).partition(Token::is_comment);
        let kind = StatementKind::of_keyword(tokens.first().map_or("", |it| it.text));
        let mut tree = Tree::new(text, kind);
        tree.comments = comments.iter().map(Token::range).collect();
        comments.retain(|it| it.kind == TokenKind::ForeignComment);
        tree.diagnostics = foreign::foreign_comments(text, &comments);
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else {
            return Ok(tree);
        };
        tree.range = first.start..last.end();

        let errors = if tree.kind == StatementKind::Unknown {
            vec![errors::missing_keyword(&mut tree, &tokens)]
        } else if let Some(error) = errors::too_deep(&tokens) {
            vec![error]
        } else {
            let source = foreign::blanked(&text[..last.end()], &comments);
            // A `#` on one of the statement's lines may as well be a mistyped operator.
            let foreign = comments.first();
            let is_clean = foreign.is_none_or(|it| it.start > last.start && it.breaks > 0);
            let old = earlier.and_then(|earlier| edited(earlier, &source));
            match self.concrete(&source, old)? {
                Some(_) if !is_clean => Vec::new(),
                Some(concrete) => {
                    let Err(error) = fill(&mut tree, &concrete) else {
                        let is_kept = earlier.is_some() || text.len() >= WORTH_KEEPING;
                        tree.concrete = is_kept.then_some(concrete);
                        return Ok(tree);
                    };
                    vec![error]
                }
                None => self.explain(&mut tree, &source, &tokens)?,
            }
        };
        tree.diagnostics.extend(errors);
        errors::salvage(&mut tree, &tokens);
        Ok(tree)
    }

    /// The concrete tree, if the text has no error.
    pub(super) fn concrete(
        &mut self,
        text: &str,
        old: Option<tree_sitter::Tree>,
    ) -> Result<Option<tree_sitter::Tree>, Cancelled> {
        let tree = self.run(text, old.as_ref(), &ParseState::has_error)?;
        match tree.filter(|tree| !tree.root_node().has_error()) {
            // A reused token can keep a reading, as keyword or as name, that only its old place allowed.
            None if old.is_some() => self.concrete(text, None),
            tree => Ok(tree),
        }
    }

    /// Parses a text, and gives up once `done` holds. Callers give up at an error, as recovery can
    /// take quadratic time.
    fn run(
        &mut self,
        text: &str,
        old: Option<&tree_sitter::Tree>,
        done: &dyn Fn(&ParseState) -> bool,
    ) -> Result<Option<tree_sitter::Tree>, Cancelled> {
        let mut stop = |state: &ParseState| done(state) || self.cancel.is_cancelled();
        let mut read = |offset: usize, _| text.as_bytes().get(offset..).unwrap_or_default();
        self.parser.reset();
        let options = Some(ParseOptions::new().progress_callback(&mut stop));
        let tree = self.parser.parse_with_options(&mut read, old, options);
        Cancelled::check(self.cancel).map(|()| tree)
    }

    fn explain(
        &mut self,
        tree: &mut Tree,
        source: &str,
        tokens: &[Token],
    ) -> Result<Vec<Diagnostic>, Cancelled> {
        let find = |level| Corrections::find(tree.kind, &tree.text, tokens, level);
        let corrections = find(Level::Interaction);
        if corrections.is_empty() {
            let stop = self.tree_or_stop(source, ERROR_IN_LOG)?.err();
            let stop = stop.unwrap_or_default();
            return Ok(vec![errors::unexpected(tree.kind, tokens, &stop)]);
        }
        if corrections.depend_on_level() {
            let text = corrections.apply(source);
            let mut respelled = Tree::new(&text, tree.kind);
            if let Some(concrete) = self.concrete(&text, None)?
                && fill(&mut respelled, &concrete).is_ok()
            {
                let mut otherwise = tree.diagnostics.clone();
                otherwise.extend(find(Level::Configuration).diagnostics());
                tree.respelled = Some(Box::new(Respelled {
                    tree: Arc::new(respelled),
                    otherwise,
                }));
            }
        }
        Ok(corrections.diagnostics())
    }

    /// The concrete tree, or where the parser first gets stuck. A recovered tree shows only what was
    /// skipped to go on, often the whole statement. The log has the very token, and the state that
    /// tells what would fit.
    pub(super) fn tree_or_stop(
        &mut self,
        text: &str,
        mark: &'static str,
    ) -> Result<Result<tree_sitter::Tree, Stop>, Cancelled> {
        let (place, stuck) = (Rc::new(Cell::new(None)), Rc::new(Cell::new(false)));
        let (seen_place, seen_stuck) = (Rc::clone(&place), Rc::clone(&stuck));
        self.parser.set_logger(Some(Box::new(move |kind, line| {
            if kind == LogType::Parse && !seen_stuck.get() {
                seen_stuck.set(line.starts_with(mark));
                if line.starts_with("process ")
                    && let (Some(state), Some(column)) =
                        (logged(line, "state:"), logged(line, "col:"))
                {
                    seen_place.set(Some((state, column)));
                }
            }
        })));
        // Without a line feed everything is in row 0, where a column is an offset.
        let is_done = |state: &ParseState| state.has_error() || stuck.get();
        let outcome = self.run(&text.replace('\n', "\r"), None, &is_done);
        self.parser.set_logger(None);
        if let Some(concrete) = outcome?.filter(|it| !it.root_node().has_error()) {
            return Ok(Ok(concrete));
        }
        let Some((state, offset)) = place.get().filter(|_| stuck.get()) else {
            let (offset, expected) = (self.first_error_node(text)?, Vec::new());
            return Ok(Err(Stop { offset, expected }));
        };
        let expected = Language::from(LANGUAGE).lookahead_iterator(state);
        let expected = expected.map_or(Vec::new(), |mut it| it.iter_names().collect());
        Ok(Err(Stop { offset, expected }))
    }

    /// The start of the first error node. This is a rougher place, for when the log tells none.
    fn first_error_node(&mut self, text: &str) -> Result<usize, Cancelled> {
        let mut offset = 0;
        if let Some(recovered) = self.run(text, None, &|_| false)? {
            let mut cursor = recovered.walk();
            while cursor.goto_first_child() {
                while !cursor.node().has_error() && cursor.goto_next_sibling() {}
                offset = cursor.node().start_byte();
                if cursor.node().is_error() {
                    break;
                }
            }
        }
        Ok(offset)
    }
}

fn fill(tree: &mut Tree, concrete: &tree_sitter::Tree) -> Result<(), Diagnostic> {
    lower::lower(concrete, tree)?;
    bind::bind(tree)
}

fn logged<T: std::str::FromStr>(line: &str, key: &str) -> Option<T> {
    line.split_once(key)?.1.split(',').next()?.parse().ok()
}

/// The earlier concrete tree, told of the one edit that turns its text into `new`.
fn edited(earlier: &Tree, new: &str) -> Option<tree_sitter::Tree> {
    let mut concrete = earlier.concrete.clone()?;
    let old = &earlier.text[..earlier.range.end];
    // The edit covers whole characters, which is what the lexer's lookahead is counted in.
    let start = shared(old.chars(), new.chars(), char::len_utf8);
    let [old_rest, new_rest] = [old, new].map(|it| it[start..].chars().rev());
    let kept = shared(old_rest, new_rest, char::len_utf8);
    let (old_end, new_end) = (old.len() - kept, new.len() - kept);
    concrete.edit(&InputEdit {
        start_byte: start,
        old_end_byte: old_end,
        new_end_byte: new_end,
        start_position: end_of(&old[..start]),
        old_end_position: end_of(&old[..old_end]),
        new_end_position: end_of(&new[..new_end]),
    });
    Some(concrete)
}

fn end_of(text: &str) -> Point {
    let line_start = text.rfind('\n').map_or(0, |at| at + 1);
    Point::new(text.matches('\n').count(), text.len() - line_start)
}

#[cfg(test)]
mod tests;
