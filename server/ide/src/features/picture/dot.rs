//! A picture in Graphviz's DOT language. Users' text stands only in quoted labels.

use super::Picture;
use super::map::Map;
use super::panel::{Figure, Panel};
use super::text::wrapped;
use super::wiring::Wiring;

const LIMIT: &str = r##", color="#d1242f", fontcolor="#d1242f""##;

pub(super) fn lines(picture: &Picture) -> Vec<String> {
    let notes = picture.notes.iter().flat_map(|note| wrapped(note, 72));
    let heading = [picture.title.clone()].into_iter().chain(notes);
    let heading: Vec<_> = heading.map(|line| escaped(&line)).collect();
    let mut lines = vec![
        "graph {".to_owned(),
        format!(r#"  label="{}""#, heading.join("\\n")),
        r#"  graph [labelloc=t, rankdir=LR, pad=0.2, fontname="Helvetica"]"#.to_owned(),
        r#"  node [shape=box, style=rounded, height=0.3, fontname="Helvetica"]"#.to_owned(),
        r##"  edge [color="#2563c9", fontname="Helvetica"]"##.to_owned(),
    ];
    // In a layout from left to right, `dot` stacks clusters from the bottom up, so the last panel
    // is written first.
    for (number, panel) in picture.panels.iter().enumerate().rev() {
        write_panel(panel, &format!("a{}", number + 1), &mut lines);
    }
    lines.push("}".to_owned());
    lines
}

fn write_panel(panel: &Panel, id: &str, lines: &mut Vec<String>) {
    lines.push(format!("  subgraph cluster_{id} {{"));
    let caption = escaped(&panel.caption);
    lines.push(format!(
        r##"    graph [label="{caption}", color="#dde2e8"]"##
    ));
    match &panel.figure {
        Figure::Map(map) => write_map(map, id, lines),
        Figure::Wiring(wiring) => write_wiring(wiring, id, lines),
    }
    lines.push("  }".to_owned());
}

fn write_map(map: &Map, id: &str, lines: &mut Vec<String>) {
    for (number, node) in map.nodes.iter().enumerate() {
        let (title, look) = (escaped(&node.title), look(node.is_marked, node.is_used));
        lines.push(format!(r#"    {id}_c{number} [label="{title}"{look}]"#));
    }
    for arrow in &map.arrows {
        let mut look = format!("dir={}", if arrow.has_head { "forward" } else { "none" });
        look.extend(
            arrow
                .label
                .as_ref()
                .map(|it| format!(r#", label="{}""#, escaped(it))),
        );
        look.extend(
            arrow
                .is_marked
                .then(|| format!("{LIMIT}, penwidth={}", arrow.weight())),
        );
        let [from, to] = arrow.ends;
        lines.push(format!("    {id}_c{from} -- {id}_c{to} [{look}]"));
    }
}

fn look(is_marked: bool, is_used: bool) -> String {
    match (is_marked, is_used) {
        (true, _) => format!("{LIMIT}, peripheries=2"),
        (false, true) => String::new(),
        (false, false) => ", color=gray60, fontcolor=gray40".to_owned(),
    }
}

fn write_wiring(wiring: &Wiring, id: &str, lines: &mut Vec<String>) {
    for (number, component) in wiring.components.iter().enumerate() {
        let nodes = component.pins.iter().map(|&index| {
            let pin = &wiring.pins[index];
            let look = look(pin.is_limit, pin.is_used);
            format!(r#"{id}_p{index} [label="{}"{look}]"#, escaped(&pin.name))
        });
        let Some(title) = component.title.as_deref().map(escaped) else {
            lines.extend(nodes.map(|node| format!("    {node}")));
            continue;
        };
        lines.push(format!("    subgraph cluster_{id}_c{number} {{"));
        lines.push(format!(
            r##"      graph [label="{title}", style="rounded,filled", color="#b4bdc9", fillcolor="#f3f5f8"]"##
        ));
        lines.extend(nodes.map(|node| format!("      {node}")));
        lines.push("    }".to_owned());
    }
    let sides = super::wiring_layout::sides(wiring);
    for (number, connector) in wiring.connectors.iter().enumerate() {
        let (hub, label) = (format!("{id}_i{number}"), escaped(&connector.label));
        lines.push(format!(
            r##"    {hub} [label="{label}", shape=ellipse, width=0.3, style=filled, color="#2563c9", fontcolor=white]"##
        ));
        for leg in &connector.legs {
            let mut look = format!("penwidth={}", leg.weight());
            look.extend(
                leg.label
                    .as_ref()
                    .map(|text| format!(r#", label="{text}""#)),
            );
            look.extend(leg.is_dashed().then_some(", style=dashed"));
            look.extend(leg.is_limit.then_some(LIMIT));
            let side = sides[wiring.pins[leg.pin].component];
            let [from, to] = side
                .in_order(&format!("{id}_p{}", leg.pin), &hub)
                .map(str::to_owned);
            lines.push(format!("    {from} -- {to} [{look}]"));
        }
    }
}

/// Escapes a label for DOT, including `&`, since Graphviz reads HTML's entities in every label.
fn escaped(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"");
    text.replace('&', "&amp;")
}
