//! Keeps the paths after `import` and `load` right when files or folders move.

use std::path::PathBuf;

use fpcl_core::Cancel;
use fpcl_lang::TextEdit;
use fpcl_lang::files::Moves;
use itertools::Itertools;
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
    /// To be applied before the moves, each of which is an old and a new path.
    pub fn before_moving(&self, moves: Vec<[PathBuf; 2]>, cancel: &Cancel) -> Vec<FileEdits> {
        let moves = Moves::new(moves);
        let of_file = |Source {
                           path,
                           text,
                           outline,
                           ..
                       }| {
            let ranges = [outline.imports, outline.tables, outline.data].concat();
            let ranges = ranges
                .into_iter()
                .filter(|it| !it.is_empty())
                .sorted_by_key(|it| it.start);
            let edit = |range: std::ops::Range<usize>| {
                Some(TextEdit::new(
                    range.clone(),
                    moves.rewritten(&path, &text[range])?,
                ))
            };
            let edits = Vec::from_iter(ranges.filter_map(edit));
            (!edits.is_empty()).then(|| FileEdits {
                text: Rope::from_str(&text),
                path,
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
