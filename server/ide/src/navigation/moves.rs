//! Keeps the paths after `import` and `load` right when files or folders move.

use std::ops::Range;
use std::path::PathBuf;

use fpcl_core::Cancel;
use fpcl_lang::TextEdit;
use fpcl_lang::files::Moves;
use ropey::Rope;

use crate::workspace::{Project, Source};

/// The edits of one file, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileEdits {
    pub path: PathBuf,
    pub text: Rope,
    pub edits: Vec<TextEdit>,
}

impl Project {
    /// The edits that keep paths right, to be applied before the files move. Each move is an old and a new path.
    pub fn before_moving(&self, moves: Vec<[PathBuf; 2]>, cancel: &Cancel) -> Vec<FileEdits> {
        let moves = Moves::new(moves);
        let of_file = |source: Source| {
            let edit = |range: Range<usize>| {
                let text = moves.rewritten(&source.path, &source.text[range.clone()])?;
                Some(TextEdit { range, text })
            };
            let edits = Vec::from_iter(source.outline.paths().into_iter().filter_map(edit));
            (!edits.is_empty()).then(|| FileEdits {
                text: Rope::from_str(&source.text),
                path: source.path,
                edits,
            })
        };
        self.sources(cancel)
            .files
            .into_values()
            .filter_map(of_file)
            .collect()
    }
}
