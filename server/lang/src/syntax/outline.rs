//! What a file imports and declares, from the first tokens of its statements. Indexing a workspace
//! needs no more, and parsing every file would take many times as long.

use std::ops::Range;

use super::split::{self, Cut};
use super::tokens::{Token, Tokens, starts_name, word_length};
use super::{Load, NameKind, StatementKind};

/// What a file imports and declares.
#[derive(Debug, Default)]
pub struct Outline {
    /// The paths after `import`. All paths here are without their quotes.
    pub imports: Vec<Range<usize>>,
    /// The paths after a `load` without a template.
    pub tables: Vec<Range<usize>>,
    /// The paths after a `load` with a template.
    pub data: Vec<Range<usize>>,
    /// The declared names. Symbols are left out, since only the other declarations tell which names
    /// in a set are new.
    pub declarations: Vec<(NameKind, Range<usize>)>,
}

impl Outline {
    /// All paths that are not empty, in source order.
    pub fn paths(&self) -> Vec<Range<usize>> {
        let mut paths = [&self.imports[..], &self.tables, &self.data].concat();
        paths.retain(|range| !range.is_empty());
        paths.sort_by_key(|range| range.start);
        paths
    }
}

/// Reads the outline of a text. This is much faster than an analysis, and errors do not disturb it.
pub fn outline(text: &str) -> Outline {
    let mut outline = Outline::default();
    for Cut { range: piece, .. } in split::pieces(text, None, usize::MAX).unwrap_or_default() {
        let mut tokens = Tokens::without_comments(&text[piece.clone()]);
        let kind = StatementKind::of_keyword(tokens.next().map_or("", |first| first.text));
        let absolute = |range: Range<usize>| piece.start + range.start..piece.start + range.end;
        let path = |token: Option<Token>| token?.inside_quotes().map(absolute);
        let mut declare = |token: Token| {
            let kind = kind.declares().filter(|_| token.is_name());
            let declaration = kind.map(|kind| (kind, absolute(token.range())));
            outline.declarations.extend(declaration);
        };
        match kind {
            StatementKind::Import => outline.imports.extend(path(tokens.next())),
            StatementKind::Port => {
                let mut depth = 0;
                for token in tokens {
                    depth = token.depth_after(depth);
                    if depth == 0 {
                        declare(token);
                    }
                }
            }
            _ => {
                tokens.next().into_iter().for_each(declare);
                match Load::in_statement(&text[piece.clone()]) {
                    Some(load) if load.template.is_some() => outline.data.push(absolute(load.path)),
                    load => outline.tables.extend(load.map(|it| absolute(it.path))),
                }
            }
        }
    }
    outline
}

/// The runs of characters that could be names, whatever surrounds them.
pub fn words(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].find(starts_name)?;
        end = start + word_length(&text[start..]);
        Some(start..end)
    })
}
