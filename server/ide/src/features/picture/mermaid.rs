//! A picture as a Mermaid flowchart. Users' text stands only in quoted labels.

use super::Picture;
use super::panel::Panel;

const LIMIT: &str = "stroke:#d1242f";

pub(super) fn lines(picture: &Picture) -> Vec<String> {
    let heading = [&picture.title].into_iter().chain(&picture.notes);
    let heading: Vec<_> = heading.map(|line| escaped(line)).collect();
    let mut chart = Chart::default();
    chart.lines.extend([
        "flowchart TB".to_owned(),
        format!("  classDef limit {LIMIT},stroke-width:3px"),
        "  classDef quiet opacity:0.5".to_owned(),
        "  classDef plain fill:none,stroke:none".to_owned(),
        format!(r#"  heading["{}"]:::plain"#, heading.join("<br>")),
    ]);
    let mut above = "heading".to_owned();
    for (number, panel) in picture.panels.iter().enumerate() {
        let id = format!("a{}", number + 1);
        chart.panel(panel, &id);
        chart.link(format!("  {above} ~~~ {id}"));
        above = id;
    }
    chart.lines
}

#[derive(Default)]
struct Chart {
    lines: Vec<String>,
    /// A link is styled by its number among all links.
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
        for (number, component) in panel.components.iter().enumerate() {
            let nodes = component.pins.iter().map(|&index| {
                let pin = &panel.pins[index];
                let class = match (pin.is_limit, pin.is_used) {
                    (true, _) => ":::limit",
                    (false, true) => "",
                    (false, false) => ":::quiet",
                };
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
        let (sides, mut styles) = (super::layout::sides(panel), Vec::new());
        for (number, connector) in panel.connectors.iter().enumerate() {
            let (hub, label) = (format!("{id}_i{number}"), escaped(&connector.label));
            self.lines.push(format!(r#"    {hub}(["{label}"])"#));
            for leg in &connector.legs {
                let mut line = if leg.is_dashed() { "-.-" } else { "---" }.to_owned();
                line.extend(leg.label.as_ref().map(|text| format!(r#"|"{text}"|"#)));
                let pin = format!("{id}_p{}", leg.pin);
                let [from, to] = sides[panel.pins[leg.pin].component].in_order(&pin, &hub);
                let link = self.link(format!("    {from} {line} {to}"));
                let mut style = format!("  linkStyle {link} ");
                style.extend(leg.is_limit.then(|| format!("{LIMIT},")));
                styles.push(format!("{style}stroke-width:{}px", leg.weight()));
            }
        }
        self.lines.push("  end".to_owned());
        self.lines.append(&mut styles);
    }
}

/// Mermaid reads Markdown, HTML, icons, mathematics and its own directives in a label, so all but
/// harmless characters become its entity codes. It refuses an empty label.
fn escaped(text: &str) -> String {
    let escape = |(at, c): (usize, char)| match c {
        ' ' | ',' | '[' | ']' | '.' if at > 0 => c.to_string(),
        _ if c.is_alphanumeric() => c.to_string(),
        _ => format!("#{};", u32::from(c)),
    };
    match text {
        "" => " ".to_owned(),
        _ => text.char_indices().map(escape).collect(),
    }
}
