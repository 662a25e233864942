//! Counts the names in a graph that stand for several things, and the things that have several names.
//!
//! The records keep such names as they are written, since only their writer knows what was meant.

use std::borrow::Cow;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::edges::{DOT_ENDS, DOT_LABELS};
use crate::flaw::{GapKind, Gaps};
use crate::records::Records;

const SHARED_LABEL: GapKind = [
    "node has the label of another node, so the two count as one",
    "nodes have the label of another node, so they count as one with it",
];
const SHARED_ID: GapKind = [
    "id belongs to nodes with different labels in different graphs; use `source_label` and `target_label`",
    "ids belong to nodes with different labels in different graphs; use `source_label` and `target_label`",
];
const MERGED: GapKind = [
    "node stands for several targets; export them with Bazel's `--nograph:factored`",
    "nodes stand for several targets each; export them with Bazel's `--nograph:factored`",
];
const SCOPED: GapKind = [
    "name differs from another only in Maven's scope, so paths break there; remove the scopes from the export",
    "names differ from another only in Maven's scope, so paths break there; remove the scopes from the export",
];

const SCOPES: [&str; 5] = ["compile", "provided", "runtime", "system", "test"];

/// The labels of the nodes that have edges. Nodes in different graphs may well share one.
#[derive(Default)]
pub(super) struct Labels<'a> {
    known: FxHashSet<(usize, Cow<'a, str>)>,
    nodes: FxHashSet<usize>,
}

impl<'a> Labels<'a> {
    pub(super) fn add(
        &mut self,
        graph: usize,
        node: usize,
        label: Cow<'a, str>,
        offset: usize,
        gaps: &mut Gaps,
    ) {
        if self.nodes.insert(node) && !self.known.insert((graph, label)) {
            gaps.note_in(&DOT_LABELS, SHARED_LABEL, 0, offset);
        }
    }
}

/// Looks at the ids of all records, which may come from several files, and forgets what it found in each alone.
pub(crate) fn note_ambiguous_names(records: &mut Records) {
    let mut gaps = std::mem::take(&mut records.gaps);
    gaps.forget(&[SHARED_ID, MERGED, SCOPED]);
    let field = |name: &str| records.fields().iter().position(|it| it == name);
    let sides = [0, 1].map(|side| (field(DOT_ENDS[side]), field(DOT_LABELS[side])));
    let (mut ids, mut labels) = (FxHashSet::default(), FxHashMap::default());
    let (mut shared, mut artifacts) = (FxHashSet::default(), FxHashSet::default());
    for (record, (id, label)) in (0..records.count()).cartesian_product(sides) {
        let Some((id, range)) = id.and_then(|it| records.value(record, it).ok()) else {
            continue;
        };
        let mut note = |kind| gaps.note_in(&DOT_ENDS, kind, records.file_of(record), range.start);
        if let Some(label) = label.and_then(|it| records.text(record, it))
            && label != id
            && *labels.entry(id).or_insert(label) != label
            && shared.insert(id)
        {
            note(SHARED_ID);
        }
        // The targets of Bazel and the artifacts of Maven both have a colon.
        if !id.contains(':') || !ids.insert(id) {
            continue;
        }
        // Bazel ends a long list of targets with the number of those that it leaves out.
        let is_target = |line: &&str| line.contains("//") || line.ends_with(" more items");
        if id.split("\\n").filter(is_target).count() > 1 {
            note(MERGED);
        }
        if artifact(id).is_some_and(|it| !artifacts.insert(it)) {
            note(SCOPED);
        }
    }
    records.gaps = gaps;
}

/// The `group:artifact:type:version` in a name that Maven has written. It adds a scope to all but the root.
fn artifact(id: &str) -> Option<&str> {
    let id = id.strip_suffix(" (optional)").unwrap_or(id);
    let scoped = id.rsplit_once(':').filter(|it| SCOPES.contains(&it.1));
    Some(scoped.map_or(id, |it| it.0)).filter(|it| it.matches(':').count() >= 3)
}
