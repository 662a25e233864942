//! The runs of lines that an editor can collapse.

use std::ops::Range;

use fpcl_lang::{NodeKind, StatementKind};

use crate::base::{FileContext, nodes};

/// The first line stays visible, and those after it up to the last are hidden. Lines count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fold {
    pub first_line: usize,
    pub last_line: usize,
    pub kind: FoldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    Code,
    Comments,
    Imports,
}

pub fn folds(file: &FileContext) -> Vec<Fold> {
    let (program, rope) = (&file.program, &file.rope);
    let text = program.text();
    let starts_line = |offset: usize| {
        let before = text[..offset].trim_end_matches([' ', '\t', '\u{FEFF}']);
        before.is_empty() || before.ends_with(['\r', '\n'])
    };
    let fold = |range: Range<usize>, kind| {
        // A closing bracket on a line of its own stays visible.
        let is_closed = kind == FoldKind::Code
            && text[..range.end].ends_with([')', ']', '}'])
            && starts_line(range.end - 1);
        Fold {
            first_line: rope.byte_to_line(range.start),
            last_line: rope
                .byte_to_line(range.end)
                .saturating_sub(is_closed.into()),
            kind,
        }
    };
    let comments = program.comments().filter(|it| starts_line(it.start));
    let mut folds = runs(comments.map(|range| fold(range, FoldKind::Comments)));
    let imports = (program.statements()).filter(|it| it.kind() == StatementKind::Import);
    folds.extend(runs(imports.map(|it| fold(it.range(), FoldKind::Imports))));
    for statement in program.statements() {
        if text[statement.range()].contains(['\r', '\n']) {
            let brackets = nodes(statement).filter(|node| is_bracketed(node.kind()));
            let ranges = std::iter::once(statement.range()).chain(brackets.map(|it| it.range()));
            folds.extend(ranges.map(|range| fold(range, FoldKind::Code)));
        }
    }
    folds.retain(|fold| fold.first_line < fold.last_line);
    folds.sort_by_key(|fold| (fold.first_line, usize::MAX - fold.last_line));
    folds.dedup_by_key(|fold| fold.first_line);
    // In `…) or (…` one fold ends on the line where the next starts, which must stay visible.
    let mut open: Vec<usize> = Vec::new();
    for place in 0..folds.len() {
        let (first, last) = (folds[place].first_line, folds[place].last_line);
        while let Some(outer) = open.pop_if(|outer| folds[*outer].last_line < last) {
            folds[outer].last_line = folds[outer].last_line.min(first - 1);
        }
        open.push(place);
    }
    folds.retain(|fold| fold.first_line < fold.last_line);
    folds
}

/// Joins folds that stand on neighbouring lines into one.
fn runs(folds: impl Iterator<Item = Fold>) -> Vec<Fold> {
    let mut runs: Vec<Fold> = Vec::new();
    for fold in folds {
        match runs.last_mut() {
            Some(run) if fold.first_line <= run.last_line + 1 => run.last_line = fold.last_line,
            _ => runs.push(fold),
        }
    }
    runs
}

fn is_bracketed(kind: NodeKind) -> bool {
    use NodeKind::{Call, Configuration, Interaction, Only, Parentheses, Set};
    kind.has_binders()
        || matches!(
            kind,
            Call | Configuration | Interaction | Only | Parentheses | Set
        )
}
