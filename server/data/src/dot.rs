//! Reads Graphviz's DOT: a record for each edge, with its ends and its attributes.

mod graph;
mod tokens;

use fpcl_base::diagnostic::counted;
use fpcl_core::Cancel;

use self::graph::Edge;
use self::tokens::Tokens;
use crate::flaw::{GapKind, Stop};
use crate::keyed::Keyed;
use crate::records::{DataFormat, Records};

const ENDS: [&str; 2] = ["source", "target"];
const LABELS: [&str; 2] = ["source_label", "target_label"];
const ARCHIVE: &str = "archive";

const ONE_WAY: GapKind = [
    "edge does not point from left to right alone, but is read so",
    "edges do not point from left to right alone, but are read so",
];

/// Whether a text that starts like this is a graph.
pub(crate) fn recognises(start: &str) -> bool {
    Tokens::new(start).is_ok_and(|mut tokens| graph::opening(&mut tokens).is_ok())
}

pub(crate) fn read(text: &str, cancel: &Cancel) -> Result<Records, Stop> {
    // A label may come after the edges of its node. A first pass finds it, so that no edge need be kept.
    let nodes = graph::parse(text, None, cancel)?;
    let mut writer = Keyed::new(DataFormat::Dot);
    for end in ENDS {
        writer.field(end, &(0..0))?;
    }
    let has_labels = nodes.iter().any(|node| node.label.is_some());
    let mut is_alone = vec![true; nodes.len()];
    let mut add = |edge: Edge| {
        Stop::on(cancel)?;
        writer.records.add_record(edge.range.clone())?;
        for (side, (number, range)) in edge.ends.into_iter().enumerate() {
            let node = &nodes[*number];
            is_alone[*number] = false;
            let archived = split_archive(&node.name).filter(|_| edge.is_from_jdeps && side == 1);
            let name = archived.map_or(&*node.name, |it| it.0);
            writer.value(ENDS[side], name, range)?;
            if let Some((_, archive)) = archived {
                writer.value(ARCHIVE, archive, range)?;
            }
            match &node.label {
                Some(label) => writer.value(LABELS[side], &label.text, &label.range)?,
                None if has_labels => writer.value(LABELS[side], name, range)?,
                None => {}
            }
        }
        for (key, value) in edge.attributes {
            // Graphviz itself has an attribute `target`, for links.
            match ENDS.contains(&&**key) || LABELS.contains(&&**key) {
                true => writer.value(&format!("edge_{key}"), &value.text, &value.range)?,
                false => writer.value(key, &value.text, &value.range)?,
            }
        }
        if !points_forward(&edge) {
            writer.records.gaps.note(ONE_WAY, 0, edge.range.start);
        }
        Ok(())
    };
    graph::parse(text, Some(&mut add), cancel)?;
    let alone = is_alone.iter().filter(|it| **it).count();
    writer.records.summary =
        (alone > 0).then(|| format!("beside {} without an edge", counted(alone, "node", "nodes")));
    Ok(writer.records)
}

/// Splits the archive from a target. `jdeps` writes a target as `name (archive)`, but a source as
/// `name`. Taken as two nodes, they would hide every path and every cycle.
fn split_archive(target: &str) -> Option<(&str, &str)> {
    target.strip_suffix(')')?.split_once(" (")
}

fn points_forward(edge: &Edge) -> bool {
    let drawn = edge.attributes.get("dir");
    drawn.map_or(edge.is_directed, |it| it.text == "forward")
}
