//! The steps by which a selection grows.

use std::ops::Range;

use crate::base::{FileContext, ancestors};

/// The protocol nests each step in the one before, and JSON readers limit their depth.
const MOST_NODES: usize = 60;

pub fn selection_ranges(file: &FileContext, offset: usize) -> Vec<Range<usize>> {
    let (program, offset) = (&file.program, file.clamp(offset));
    let comment = file.comments_in(&(offset..offset + 1)).first().cloned();
    let name = program.occurrence_at(offset).map(|it| it.range);
    let nodes = program.node_at(offset).into_iter().flat_map(ancestors);
    let nodes = nodes.take(MOST_NODES).map(|node| node.range());
    let statement = program.statement_at(offset).map(|it| it.range());
    let all = comment.or(name).into_iter().chain(nodes).chain(statement);
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for range in all.chain(std::iter::once(0..file.rope.len_bytes())) {
        let inner = ranges.last().cloned().unwrap_or(offset..offset);
        if range.start <= inner.start && inner.end <= range.end && ranges.last() != Some(&range) {
            ranges.push(range);
        }
    }
    ranges
}
