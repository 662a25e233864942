//! A picture as a Mermaid flowchart. Users' text stands only in quoted labels.

use itertools::Itertools;

use super::Picture;
use super::map::Map;
use super::panel::{Figure, Panel};
use super::wiring::Wiring;

const LIMIT: &str = "stroke:#d1242f";
/// Mermaid draws nothing if a chart passes either of these limits.
const MOST_BYTES: usize = 50_000;
const MOST_LINKS: usize = 500;

/// Writes as many panels as fit within Mermaid's limits.
pub(super) fn lines(picture: &Picture) -> Vec<String> {
    let fits = |chart: &Chart| {
        let bytes: usize = chart.lines.iter().map(|it| it.len() + 1).sum();
        bytes < MOST_BYTES && chart.links < MOST_LINKS
    };
    let mut charts = (0..=picture.panels.len())
        .rev()
        .map(|count| chart(picture, count));
    charts.find(fits).map_or_else(Vec::new, |it| it.lines)
}

/// Writes the chart of the first `count` panels.
fn chart(picture: &Picture, count: usize) -> Chart {
    let all = picture.panels.len();
    let cut = (count < all).then(|| {
        format!("Cut to {count} of {all} configurations, since Mermaid draws no more. SVG and DOT show all.")
    });
    // The notes are joined by spaces, because a tag such as `<br>` would make Mermaid decode the
    // escapes in the label and read them as markup.
    let notes = picture.notes.iter().chain(&cut).join(" ");
    let heading = [&picture.title, &notes]
        .into_iter()
        .filter(|it| !it.is_empty())
        .join(": ");
    let mut chart = Chart::default();
    chart.lines.extend([
        "flowchart TB".to_owned(),
        format!("  classDef limit {LIMIT},stroke-width:3px"),
        "  classDef quiet opacity:0.5".to_owned(),
        "  classDef plain fill:none,stroke:none".to_owned(),
        format!(r#"  heading["{}"]:::plain"#, escaped(&heading)),
    ]);
    let mut above = "heading".to_owned();
    for (number, panel) in picture.panels[..count].iter().enumerate() {
        let id = format!("a{}", number + 1);
        chart.panel(panel, &id);
        chart.link(format!("  {above} ~~~ {id}"));
        above = id;
    }
    chart
}

#[derive(Default)]
struct Chart {
    lines: Vec<String>,
    /// This counts the links so far, because Mermaid styles a link by its number among all links.
    links: usize,
}

impl Chart {
    fn link(&mut self, line: String) -> usize {
        self.lines.push(line);
        self.links += 1;
        self.links - 1
    }

    fn panel(&mut self, panel: &Panel, id: &str) {
        let caption = escaped(&panel.caption);
        self.lines.push(format!(r#"  subgraph {id}["{caption}"]"#));
        self.lines.push("    direction LR".to_owned());
        let styles = match &panel.figure {
            Figure::Map(map) => self.map(map, id),
            Figure::Wiring(wiring) => self.wiring(wiring, id),
        };
        self.lines.push("  end".to_owned());
        self.lines.extend(styles);
    }

    /// Writes a map, and returns the styles of its links.
    fn map(&mut self, map: &Map, id: &str) -> Vec<String> {
        for (number, node) in map.nodes.iter().enumerate() {
            let (title, class) = (escaped(&node.title), class(node.is_marked, node.is_used));
            self.lines
                .push(format!(r#"    {id}_c{number}["{title}"]{class}"#));
        }
        let mut styles = Vec::new();
        for arrow in &map.arrows {
            let mut line = if arrow.has_head { "-->" } else { "---" }.to_owned();
            line.extend(
                arrow
                    .label
                    .as_ref()
                    .map(|it| format!(r#"|"{}"|"#, escaped(it))),
            );
            let [from, to] = arrow.ends;
            let link = self.link(format!("    {id}_c{from} {line} {id}_c{to}"));
            styles.extend(arrow.is_marked.then(|| {
                format!(
                    "  linkStyle {link} {LIMIT},stroke-width:{}px",
                    arrow.weight()
                )
            }));
        }
        styles
    }

    /// Writes a wiring, and returns the styles of its links.
    fn wiring(&mut self, wiring: &Wiring, id: &str) -> Vec<String> {
        for (number, component) in wiring.components.iter().enumerate() {
            let nodes = component.pins.iter().map(|&index| {
                let pin = &wiring.pins[index];
                let class = class(pin.is_limit, pin.is_used);
                format!(r#"{id}_p{index}["{}"]{class}"#, escaped(&pin.name))
            });
            let Some(title) = component.title.as_deref().map(escaped) else {
                self.lines.extend(nodes.map(|node| format!("    {node}")));
                continue;
            };
            self.lines
                .push(format!(r#"    subgraph {id}_c{number}["{title}"]"#));
            self.lines.extend(nodes.map(|node| format!("      {node}")));
            self.lines.push("    end".to_owned());
        }
        let (sides, mut styles) = (super::wiring_layout::sides(wiring), Vec::new());
        for (number, connector) in wiring.connectors.iter().enumerate() {
            let (hub, label) = (format!("{id}_i{number}"), escaped(&connector.label));
            self.lines.push(format!(r#"    {hub}(["{label}"])"#));
            for leg in &connector.legs {
                let mut line = if leg.is_dashed() { "-.-" } else { "---" }.to_owned();
                line.extend(leg.label.as_ref().map(|text| format!(r#"|"{text}"|"#)));
                let pin = format!("{id}_p{}", leg.pin);
                let [from, to] = sides[wiring.pins[leg.pin].component].in_order(&pin, &hub);
                let link = self.link(format!("    {from} {line} {to}"));
                let mut style = format!("  linkStyle {link} ");
                style.extend(leg.is_limit.then(|| format!("{LIMIT},")));
                styles.push(format!("{style}stroke-width:{}px", leg.weight()));
            }
        }
        styles
    }
}

fn class(is_marked: bool, is_used: bool) -> &'static str {
    match (is_marked, is_used) {
        (true, _) => ":::limit",
        (false, true) => "",
        (false, false) => ":::quiet",
    }
}

/// Mermaid reads Markdown, HTML, icons, mathematics and its own directives in a label, so all but
/// harmless characters become its entity codes. It refuses an empty label.
fn escaped(text: &str) -> String {
    let escape = |(at, c): (usize, char)| match c {
        ' ' | '.' if completes_syntax(text, at) => format!("#{};", u32::from(c)),
        ' ' | ',' | '[' | ']' | '.' if at > 0 => c.to_string(),
        _ if c.is_alphanumeric() => c.to_string(),
        _ => format!("#{};", u32::from(c)),
    };
    match text {
        "" => " ".to_owned(),
        _ => text.char_indices().map(escape).collect(),
    }
}

/// Tells whether the space or the dot at an offset would turn the words before it into syntax.
/// Mermaid takes any line with `direction LR` for that statement, and Markdown takes `1. a` for a
/// list and `www.a` for a link.
fn completes_syntax(text: &str, at: usize) -> bool {
    let (before, rest) = text.split_at(at);
    let is_numbering =
        before.bytes().all(|it| it.is_ascii_digit()) && (rest == "." || rest.starts_with(". "));
    let is_address = rest.starts_with('.') && before.to_ascii_lowercase().ends_with("www");
    before.ends_with("direction") || is_numbering || is_address
}
