//! Reads Graphviz's DOT: a record for each edge, with its ends and its attributes.

mod ambiguity;
mod graph;
mod tokens;

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use fpcl_base::diagnostic::counted;
use fpcl_base::limits::{self, InputLimit};
use fpcl_core::Cancel;
use itertools::{EitherOrBoth, Itertools};
use rustc_hash::FxHashMap;

pub(crate) use self::ambiguity::note_ambiguous_names;
use self::graph::{Attributes, Edge, Graph, Node};
use self::tokens::Tokens;
use crate::edges::{DOT_ENDS as ENDS, DOT_LABELS as LABELS};
use crate::flaw::{GapKind, Stop};
use crate::keyed::Keyed;
use crate::records::{DataFormat, Records};

const ARCHIVE: &str = "archive";

const ONE_WAY: GapKind = [
    "edge does not point from left to right alone, but is read so",
    "edges do not point from left to right alone, but are read so",
];

/// Whether a text that starts like this is a graph.
pub(crate) fn recognises(start: &str) -> bool {
    Tokens::new(start).is_ok_and(|mut tokens| graph::opening(&mut tokens).is_ok())
}

/// Statements with the same identity speak of one edge: its nodes and, unless the graph is strict, its `key`.
type Identity<'a> = ([usize; 2], Option<Cow<'a, str>>);

fn identity<'a>(edge: &Edge<'a, '_>) -> Option<Identity<'a>> {
    let mut ends = edge.ends.map(|it| it.0);
    if !edge.is_directed {
        ends.sort_unstable();
    }
    match edge.is_strict {
        true => Some((ends, None)),
        false => Some((ends, Some(edge.own.get("key")?.text.clone()))),
    }
}

/// What the first pass finds out about the edges.
#[derive(Default)]
struct Survey<'a> {
    /// For each node by its number, whether it is the source of an edge, and whether it is the target of one.
    is_end: Vec<[bool; 2]>,
    /// For each edge that has an identity, the attributes that its later statements give it.
    updates: FxHashMap<Identity<'a>, Attributes<'a>>,
    updated: usize,
}

impl<'a> Survey<'a> {
    fn add(&mut self, edge: &Edge<'a, '_>) -> Result<(), Stop> {
        for (side, &&(node, _)) in edge.ends.iter().enumerate() {
            self.is_end
                .resize(self.is_end.len().max(node + 1), [false; 2]);
            self.is_end[node][side] = true;
        }
        match identity(edge).map(|it| self.updates.entry(it)) {
            Some(Entry::Occupied(known)) => {
                self.updated += edge.own.len();
                known.into_mut().extend(edge.own.clone());
            }
            Some(Entry::Vacant(new)) => _ = new.insert(Attributes::new()),
            None => {}
        }
        match self.updated > limits::TABLE_ROWS {
            true => Err(Stop::at(
                edge.range.clone(),
                InputLimit::Records.to_string(),
            )),
            false => Ok(()),
        }
    }
}

pub(crate) fn read<'a>(text: &'a str, cancel: &'a Cancel) -> Result<Records, Stop> {
    // A label may come after the edges of its node. A first pass finds it, so that no edge need be kept.
    let mut survey = Survey::default();
    let (graphs, nodes) = graph::parse(text, &mut |edge| survey.add(&edge), cancel)?;
    let Survey {
        mut is_end,
        mut updates,
        ..
    } = survey;
    is_end.resize(nodes.len(), [false; 2]);
    let mut writer = Keyed::new(DataFormat::Dot);
    for end in ENDS {
        writer.field(end, &(0..0))?;
    }
    let has_labels = nodes.iter().any(|node| node.label.is_some());
    let is_from_jdeps = written_by_jdeps(&graphs, &nodes);
    let mut labels = ambiguity::Labels::default();
    let mut add = |edge: Edge<'a, '_>| {
        let updates = match identity(&edge).map(|it| updates.remove(&it)) {
            // An earlier statement has given this edge its record.
            Some(None) => return Ok(()),
            updates => updates.flatten().unwrap_or_default(),
        };
        writer.records.add_record(edge.range.clone())?;
        for (side, (number, range)) in edge.ends.into_iter().enumerate() {
            let (node, [is_source, _]) = (&nodes[*number], is_end[*number]);
            let graph = &graphs[node.graph];
            let archived =
                split_archive(&node.name).filter(|_| !is_source && is_from_jdeps[node.graph]);
            let name = archived.map_or(&*node.name, |it| it.0);
            writer.value(ENDS[side], name, range)?;
            if let Some((_, archive)) = archived {
                writer.value(ARCHIVE, archive, range)?;
            }
            if has_labels {
                let label = label(node, name, graph);
                let source = node.label.as_ref().map_or(range, |it| &it.range);
                writer.value(LABELS[side], &label, source)?;
                labels.add(
                    node.graph,
                    *number,
                    label,
                    range.start,
                    &mut writer.records.gaps,
                );
            }
        }
        let mut is_forward = edge.is_directed;
        for (key, value) in overlaid(overlaid(edge.defaults, edge.own), &updates) {
            match (&**key, &*value.text) {
                ("dir", "forward") => is_forward = true,
                ("dir", "back" | "both" | "none") => is_forward = false,
                _ => {}
            }
            // Graphviz itself has an attribute `target`, for links.
            match ENDS.contains(&&**key) || LABELS.contains(&&**key) {
                true => writer.value(&format!("edge_{key}"), &value.text, &value.range)?,
                false => writer.value(key, &value.text, &value.range)?,
            }
        }
        if !is_forward {
            writer.records.gaps.note(ONE_WAY, 0, edge.range.start);
        }
        Ok(())
    };
    graph::parse(text, &mut add, cancel)?;
    let alone = is_end.iter().filter(|it| **it == [false; 2]).count();
    writer.records.summary =
        (alone > 0).then(|| format!("beside {} without an edge", counted(alone, "node", "nodes")));
    note_ambiguous_names(&mut writer.records);
    Ok(writer.records)
}

/// Merges two lists that are sorted by their keys. Where both have a key, the second gives its value.
fn overlaid<K: Ord, V>(
    below: impl IntoIterator<Item = (K, V)>,
    above: impl IntoIterator<Item = (K, V)>,
) -> impl Iterator<Item = (K, V)> {
    let merged = below.into_iter().merge_join_by(above, |a, b| a.0.cmp(&b.0));
    merged.map(EitherOrBoth::into_right)
}

/// What Graphviz writes in a node: `\N` stands for its name, and `\G` for that of its graph. A node
/// whose label is missing or empty is known by its name.
fn label<'a>(node: &'a Node, name: &'a str, graph: &Graph) -> Cow<'a, str> {
    let Some(written) = node.label.as_ref().filter(|it| !it.text.is_empty()) else {
        return name.into();
    };
    if !written.text.contains('\\') {
        return Cow::Borrowed(&written.text);
    }
    let (mut label, mut rest) = (String::new(), &*written.text);
    // The records refuse a label of this length, so there is no need to finish it.
    while let Some((before, escaped)) = rest
        .split_once('\\')
        .filter(|_| label.len() <= limits::LOADED_BYTES)
    {
        let (text, length) = match escaped.as_bytes().first() {
            Some(b'N') => (name, 1),
            Some(b'G') => (&*graph.name, 1),
            Some(b'\\') => ("\\\\", 1),
            _ => ("\\", 0),
        };
        label.extend([before, text]);
        rest = &escaped[length..];
    }
    (label + rest).into()
}

/// Splits the archive from a target. `jdeps` writes a target as `name (archive)`, but a source as
/// `name`. Taken as two nodes, they would hide every path and every cycle.
fn split_archive(target: &str) -> Option<(&str, &str)> {
    target.strip_suffix(')')?.split_once(" (")
}

/// Tells for each graph whether `jdeps` has written it. The graph of one archive starts with a comment. The
/// summary has no such mark, and any graph may be called so, but there some target is an archive or is in one.
fn written_by_jdeps(graphs: &[Graph], nodes: &[Node]) -> Vec<bool> {
    let mut found = Vec::from_iter(graphs.iter().map(|it| it.comments.starts_with("// Path: ")));
    let is_archive = |name: &str| name.ends_with(".jar") || name == "java.base";
    for node in nodes.iter().filter(|it| graphs[it.graph].name == "summary") {
        found[node.graph] |= split_archive(&node.name).is_some_and(|(name, archive)| {
            name == archive || is_archive(name) || is_archive(archive)
        });
    }
    found
}
