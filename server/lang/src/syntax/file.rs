//! A file as a list of parsed statements. A new version reads only the text around what changed.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use fpcl_core::Cancel;
use ropey::Rope;
use rustc_hash::{FxHashMap, FxHashSet};

use super::split::{self, Cut};
use super::{Parser, StatementKind, Tokens, Tree};
use crate::base::{Cancelled, shared};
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
    pub(crate) rope: Rope,
    text: OnceLock<String>,
    /// The pieces cover the text without gaps, unless it is too large.
    pub(crate) pieces: Vec<Piece>,
    pub(crate) is_too_large: bool,
}

/// A statement with the blanks and comments after it.
#[derive(Clone, Default)]
pub(crate) struct Piece {
    pub(crate) start: usize,
    pub(crate) tree: Arc<Tree>,
    indent: usize,
    tokens: usize,
}

/// A part of a new text, cut into pieces.
struct Window {
    /// The old pieces that it replaces.
    replaced: Range<usize>,
    start: usize,
    text: String,
    cuts: Vec<Cut>,
}

impl ParsedFile {
    /// Parses a text, reusing the pieces of its previous version. Gives `previous` itself if the
    /// text is the same.
    pub(crate) fn new(
        rope: &Rope,
        previous: &Arc<Self>,
        cancel: &Cancel,
    ) -> Result<Arc<Self>, Cancelled> {
        let Some(changed) = changed_range(&previous.rope, rope) else {
            return Ok(Arc::clone(previous));
        };
        let mut file = Self {
            rope: rope.clone(),
            ..Self::default()
        };
        let old = match previous.is_too_large {
            true => &[],
            false => &previous.pieces[..],
        };
        let moved = |offset: usize| offset + rope.len_bytes() - previous.rope.len_bytes();
        match Window::around(changed, old, rope, moved) {
            Ok(window) => {
                file.pieces.extend_from_slice(&old[..window.replaced.start]);
                window.parse(&old[window.replaced.clone()], &mut file.pieces, cancel)?;
                let after = old[window.replaced.end..].iter();
                file.pieces.extend(after.map(|piece| Piece {
                    start: moved(piece.start),
                    ..piece.clone()
                }));
            }
            Err(limit) => {
                // Nothing is known of the file, as of an import that is missing.
                let mut tree = Tree::new("", StatementKind::Unknown);
                tree.resembles = StatementKind::Import;
                tree.diagnostics.push(limit.exceeded(0..0));
                file.pieces.push(Piece {
                    tree: Arc::new(tree),
                    ..Piece::default()
                });
                file.is_too_large = true;
            }
        }
        Ok(Arc::new(file))
    }

    /// The text in one piece. The first call copies the rope.
    pub(crate) fn text(&self) -> &str {
        self.text.get_or_init(|| String::from(&self.rope))
    }
}

impl Window {
    /// The part of `rope` outside of which the old pieces stay as they are. `changed` lies in the old
    /// text, and `moved` gives the new place of an offset after it.
    fn around(
        changed: Range<usize>,
        old: &[Piece],
        rope: &Rope,
        moved: impl Fn(usize) -> usize,
    ) -> Result<Self, InputLimit> {
        if rope.len_bytes() > limits::FILE_BYTES {
            return Err(InputLimit::FileBytes);
        }
        // Whether a piece starts where it does can depend on the first line of the next. So the
        // changed piece may join the one before it, and that the one before it, but no further.
        let unchanged = old.partition_point(|it| it.start < changed.start);
        let first = unchanged.saturating_sub(3);
        // An edit anywhere after a `/*` may close it.
        let commented = old[..first].iter().rposition(Piece::has_block_comment);
        let first = commented.unwrap_or(first);
        let (start, indent) = match first {
            0 => (0, None),
            _ => (old[first].start, Some(old[first].indent)),
        };
        // The window ends with an unchanged piece. If that is cut as before, so are all later ones.
        let mut last = old.partition_point(|it| it.start < changed.end).max(first);
        loop {
            let next = old.get(last + 1);
            let end = next.map_or(rope.len_bytes(), |it| moved(it.start));
            let text = String::from(rope.byte_slice(start..end));
            let replaced = first..old.len().min(last + 1);
            let kept = old[..first].iter().chain(&old[replaced.end..]);
            let allowed = limits::TOKENS.saturating_sub(kept.map(|it| it.tokens).sum());
            let cuts = split::pieces(&text, indent, allowed);
            let ends_as_before = |cut: &Cut| {
                (start + cut.range.start, cut.indent) == (moved(old[last].start), old[last].indent)
            };
            let last_cut = cuts.as_ref().and_then(|it| it.last());
            if next.is_none() || !text.contains("/*") && last_cut.is_some_and(ends_as_before) {
                let cuts = cuts.ok_or(InputLimit::Tokens)?;
                return Ok(Self {
                    replaced,
                    start,
                    text,
                    cuts,
                });
            }
            last += replaced.len();
        }
    }

    /// Parses the window's pieces. One whose text is that of a replaced piece keeps its tree.
    fn parse(
        &self,
        replaced: &[Piece],
        pieces: &mut Vec<Piece>,
        cancel: &Cancel,
    ) -> Result<(), Cancelled> {
        let source = |cut: &Cut| &self.text[cut.range.clone()];
        let trees = || replaced.iter().map(|piece| &piece.tree);
        let known: FxHashMap<&str, _> = trees().map(|tree| (&*tree.text, tree)).collect();
        let wanted: FxHashSet<&str> = self.cuts.iter().map(source).collect();
        let mut edited = trees().filter(|tree| !wanted.contains(&*tree.text));
        let mut parser = Parser::new(cancel);
        for cut in &self.cuts {
            let tree = match known.get(source(cut)) {
                Some(tree) => Arc::clone(tree),
                None => Arc::new(parser.statement(source(cut), edited.next().map(Arc::as_ref))?),
            };
            pieces.push(Piece {
                start: self.start + cut.range.start,
                tree,
                indent: cut.indent,
                tokens: cut.tokens,
            });
        }
        Ok(())
    }
}

impl Piece {
    fn has_block_comment(&self) -> bool {
        !self.tree.diagnostics.is_empty() && self.tree.text.contains("/*")
    }
}

/// The bytes of `old` between what both texts start and end with. `None` if they are equal.
fn changed_range(old: &Rope, new: &Rope) -> Option<Range<usize>> {
    // Versions share most of their chunks, and comparing those is much faster than comparing bytes.
    let skipped = shared(old.chunks(), new.chunks(), |chunk| chunk.len());
    let start = skipped + shared(old.bytes_at(skipped), new.bytes_at(skipped), |_| 1);
    if start == old.len_bytes().max(new.len_bytes()) {
        return None;
    }
    let [a, b] = [old, new].map(|it| it.chunks_at_byte(it.len_bytes()).0.reversed());
    let skipped = shared(a, b, |chunk| chunk.len());
    let [a, b] = [old, new].map(|it| it.bytes_at(it.len_bytes() - skipped).reversed());
    let room = old.len_bytes().min(new.len_bytes()) - start;
    Some(start..old.len_bytes() - (skipped + shared(a, b, |_| 1)).min(room))
}
