//! A picture as one SVG image, with no script and no reference to anything else.

use itertools::Itertools;

use super::Picture;
use super::geometry::{CELL, PADDING, Rect};
use super::map::Map;
use super::map_layout::{LOOP, Layers};
use super::panel::{Figure, Panel};
use super::text::{cells, wrapped};
use super::wiring::Wiring;
use super::wiring_layout::{Placement, Side, TITLE_HEIGHT};

const MARGIN: f64 = 20.0;
const LINE: f64 = 18.0;
const LEAST_WIDTH: f64 = 420.0;
const TITLE_SIZE: f64 = 15.0;
/// The baseline of a line of text lies this far below its middle.
const BASELINE: f64 = 4.0;
const HUES: usize = 4;
/// The head of an arrow is this long.
const HEAD: f64 = 8.0;

const STYLE: &str = "\
text { font-family: ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace; fill: #1f2933 }
.page { fill: #ffffff } .box { fill: #f3f5f8; stroke: #b4bdc9 } .rule { stroke: #dde2e8 }
text.quiet { fill: #5c6877 } .pin { fill: #1f2933; stroke: #1f2933 } .pin.quiet { fill: #ffffff; stroke: #8a95a3 }
.hue0 { color: #2563c9 } .hue1 { color: #0b7d70 } .hue2 { color: #7d4bc4 } .hue3 { color: #8a6a00 } .limit { color: #d1242f }
.leg { fill: none; stroke: currentColor; stroke-linecap: round } .hub { fill: currentColor }
text.degree, text.limit { fill: currentColor } text.limit { font-weight: bold } text.name { fill: #ffffff }
@media (prefers-color-scheme: dark) {
text { fill: #e3e7ec } .page { fill: #1f1f1f } .box { fill: #2a2e34; stroke: #58616d } .rule { stroke: #3a3f46 }
text.quiet { fill: #9ba6b4 } .pin { fill: #e3e7ec; stroke: #e3e7ec } .pin.quiet { fill: #1f1f1f; stroke: #7c8795 }
.hue0 { color: #6ea8ff } .hue1 { color: #45c7b6 } .hue2 { color: #b896f5 } .hue3 { color: #d4b446 } .limit { color: #ff7b72 }
text.name { fill: #14171a }
}
.pin.limit { fill: currentColor; stroke: currentColor } .ring { fill: none; stroke: currentColor; stroke-width: 1.5 }
.box.limit { stroke: currentColor; stroke-width: 2 } .tag { stroke: none }";

pub(super) fn lines(picture: &Picture) -> Vec<String> {
    let figures: Vec<_> = picture.panels.iter().map(Canvas::of_figure).collect();
    let sentences = picture.panels.iter().map(|panel| &panel.caption);
    let sentences = sentences.chain(&picture.notes);
    let words = sentences.flat_map(|sentence| sentence.split(' '));
    let width = (figures.iter().map(|figure| figure.width))
        .chain(words.map(|word| CELL * cells(word) as f64))
        .chain([CELL * cells(&picture.title) as f64 * TITLE_SIZE / 12.0])
        .fold(LEAST_WIDTH, f64::max)
        .ceil();
    let mut canvas = Canvas {
        lines: Vec::new(),
        width,
        y: MARGIN + TITLE_SIZE,
    };
    let heading = format!(r#"font-size="{TITLE_SIZE}" font-weight="bold""#);
    canvas.text(MARGIN, canvas.y - BASELINE, &heading, &picture.title);
    canvas.y += 4.0;
    picture.notes.iter().for_each(|note| canvas.paragraph(note));
    for (panel, figure) in picture.panels.iter().zip(figures) {
        canvas.panel(panel, figure);
    }

    let (width, height) = (width + 2.0 * MARGIN, (canvas.y + MARGIN).ceil());
    let size = format!(r#"width="{width}" height="{height}""#);
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}" font-size="12" role="img">"#
        ),
        format!("<title>{}</title>", escaped(&picture.title)),
        format!("<style>\n{STYLE}\n</style>"),
        format!(r#"<rect class="page" {size} rx="8"/>"#),
    ];
    lines.append(&mut canvas.lines);
    lines.push("</svg>".to_owned());
    lines
}

/// The canvas is filled from the top down.
#[derive(Default)]
struct Canvas {
    lines: Vec<String>,
    /// This is the width between the margins.
    width: f64,
    y: f64,
}

impl Canvas {
    fn of_figure(panel: &Panel) -> Self {
        let mut canvas = Self::default();
        (canvas.width, canvas.y) = match &panel.figure {
            Figure::Map(map) => {
                let layers = Layers::of(map);
                canvas.arrows(map, &layers);
                canvas.nodes(map, &layers);
                (layers.width, layers.height)
            }
            Figure::Wiring(wiring) => {
                let layout = Placement::of(wiring);
                canvas.connectors(wiring, &layout);
                canvas.components(wiring, &layout);
                (layout.width, layout.height)
            }
        };
        canvas
    }

    /// `y` is the middle of the line.
    fn text(&mut self, x: f64, y: f64, attributes: &str, text: &str) {
        let (y, text) = (y + BASELINE, escaped(text));
        let line = format!(r#"<text x="{x}" y="{y}" {attributes}>{text}</text>"#);
        self.lines.push(line);
    }

    fn rect(&mut self, class: &str, rect: Rect, radius: f64) {
        let Rect {
            x,
            y,
            width,
            height,
        } = rect;
        self.lines.push(format!(
            r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}"/>"#
        ));
    }

    fn circle(&mut self, class: &str, x: f64, y: f64, radius: f64) {
        let line = format!(r#"<circle class="{class}" cx="{x}" cy="{y}" r="{radius}"/>"#);
        self.lines.push(line);
    }

    fn paragraph(&mut self, text: &str) {
        for line in wrapped(text, (self.width / CELL) as usize) {
            self.y += LINE;
            self.text(MARGIN, self.y - BASELINE, r#"class="quiet""#, &line);
        }
    }

    fn panel(&mut self, panel: &Panel, figure: Self) {
        self.y += 14.0;
        let (y, width) = (self.y + 0.5, self.width);
        let rule = format!(r#"<path class="rule" d="M{MARGIN} {y}h{width}"/>"#);
        self.lines.push(rule);
        if !panel.caption.is_empty() {
            self.y += 2.0;
            self.paragraph(&panel.caption);
        }
        let x = MARGIN + ((self.width - figure.width) / 2.0).floor();
        let y = self.y + 16.0;
        let group = format!(r#"<g transform="translate({x} {y})">"#);
        self.lines.push(group);
        self.lines.extend(figure.lines);
        self.lines.push("</g>".to_owned());
        self.y = y + figure.y;
    }
}

/// These methods draw a map.
impl Canvas {
    /// Draws the marked arrows last, so that they lie on top.
    fn arrows(&mut self, map: &Map, layers: &Layers) {
        let mut arrows = Vec::from_iter(map.arrows.iter().zip(&layers.routes));
        arrows.sort_by_key(|it| (it.0.is_marked, it.0.is_worst));
        for (arrow, route) in arrows {
            let (class, weight) = (
                if arrow.is_marked { "limit" } else { "hue0" },
                arrow.weight(),
            );
            self.lines.push(format!(r#"<g class="{class}">"#));
            let (path, [x, y], [dx, dy]) = match route.points[..] {
                [[x, y], .., [last_x, last_y]] => {
                    // The line ends in a horizontal piece, so that it meets the head straight.
                    let way = (last_x - x).signum();
                    let mut points = route.points.clone();
                    points.insert(points.len() - 1, [last_x - HEAD * way, last_y]);
                    let curves = points.iter().tuple_windows().map(|([x0, y0], [x1, y1])| {
                        let turn = (x0 + x1) / 2.0;
                        format!(" C{turn} {y0} {turn} {y1} {x1} {y1}")
                    });
                    (
                        format!("M{x} {y}{}", String::from_iter(curves)),
                        [last_x, last_y],
                        [way, 0.0],
                    )
                }
                _ => {
                    let Rect { x, y, .. } = layers.boxes[arrow.ends[0]];
                    let (from, to, top) = (x + 0.5 * LOOP, x + 1.5 * LOOP, y - 1.2 * LOOP);
                    (
                        format!("M{from} {y} C{from} {top} {to} {top} {to} {y}"),
                        [to, y],
                        [0.0, 1.0],
                    )
                }
            };
            self.lines.push(format!(
                r#"<path class="leg" stroke-width="{weight}" d="{path}"/>"#
            ));
            if arrow.has_head {
                let (back, side) = ([-HEAD * dx, -HEAD * dy], [HEAD * dy / 2.0, HEAD * dx / 2.0]);
                let corner = |sign: f64| {
                    format!(
                        "{} {}",
                        x + back[0] + sign * side[0],
                        y + back[1] + sign * side[1]
                    )
                };
                self.lines.push(format!(
                    r#"<path class="hub" d="M{x} {y} L{} L{} Z"/>"#,
                    corner(1.0),
                    corner(-1.0)
                ));
            }
            if let Some((label, rect)) = arrow.label.as_ref().zip(route.label) {
                let [x, y] = rect.centre();
                self.rect("page tag", rect, 3.0);
                self.text(x, y, r#"class="degree" text-anchor="middle""#, label);
            }
            self.lines.push("</g>".to_owned());
        }
    }

    fn nodes(&mut self, map: &Map, layers: &Layers) {
        for (node, &rect) in map.nodes.iter().zip(&layers.boxes) {
            let class = match (node.is_marked, node.is_used) {
                (true, _) => "limit",
                (false, true) => "used",
                (false, false) => "quiet",
            };
            let [x, y] = rect.centre();
            self.rect(&format!("box {class}"), rect, 6.0);
            self.text(
                x,
                y,
                &format!(r#"class="{class}" text-anchor="middle""#),
                &node.title,
            );
        }
    }
}

/// These methods draw a wiring.
impl Canvas {
    fn connectors(&mut self, wiring: &Wiring, layout: &Placement) {
        for (index, connector) in wiring.connectors.iter().enumerate() {
            let hub = layout.hubs[index];
            let middle = hub.x + hub.width / 2.0;
            let group = format!(r#"<g class="hue{}">"#, index % HUES);
            self.lines.push(group);
            for (leg, &y) in connector.legs.iter().zip(&layout.legs[index]) {
                let socket = layout.sockets[leg.pin];
                let edge = middle - socket.side.inwards() * hub.width / 2.0;
                let knee = edge - socket.side.inwards() * layout.stub;
                let turn = (knee + socket.x) / 2.0;
                let limit = if leg.is_limit { " limit" } else { "" };
                let dashes = match leg.is_dashed() {
                    true => r#" stroke-dasharray="4 5""#,
                    false => "",
                };
                let (end_x, end_y, weight) = (socket.x, socket.y, leg.weight());
                self.lines.push(format!(
                    r#"<path class="leg{limit}" stroke-width="{weight}"{dashes} d="M{edge} {y} L{knee} {y} C{turn} {y} {turn} {end_y} {end_x} {end_y}"/>"#
                ));
                if let Some(label) = &leg.label {
                    let attributes = format!(r#"class="degree{limit}" text-anchor="middle""#);
                    self.text((edge + knee) / 2.0, y - 10.0, &attributes, label);
                }
            }
            let radius = if hub.height > hub.width { 5.0 } else { 11.0 };
            self.rect("hub", hub, radius);
            let attributes = r#"class="name" text-anchor="middle""#;
            self.text(
                middle,
                hub.y + hub.height / 2.0,
                attributes,
                &connector.label,
            );
            self.lines.push("</g>".to_owned());
        }
    }

    fn components(&mut self, wiring: &Wiring, layout: &Placement) {
        for (component, &rect) in wiring.components.iter().zip(&layout.boxes) {
            self.rect("box", rect, 6.0);
            if let Some(title) = &component.title {
                let is_used = component.pins.iter().any(|&pin| wiring.pins[pin].is_used);
                let look = match is_used {
                    true => r#"font-weight="bold""#,
                    false => r#"class="quiet""#,
                };
                let (x, y) = (rect.x + rect.width / 2.0, rect.y + TITLE_HEIGHT / 2.0 + 4.0);
                self.text(x, y, &format!(r#"{look} text-anchor="middle""#), title);
            }
        }
        for (pin, socket) in wiring.pins.iter().zip(&layout.sockets) {
            let class = match (pin.is_limit, pin.is_used) {
                (true, _) => "limit",
                (false, true) => "used",
                (false, false) => "quiet",
            };
            self.circle(&format!("pin {class}"), socket.x, socket.y, 4.0);
            if pin.is_limit {
                self.circle("ring limit", socket.x, socket.y, 8.0);
            }
            let anchor = if socket.side == Side::Left {
                "end"
            } else {
                "start"
            };
            let x = socket.x - socket.side.inwards() * (PADDING + 2.0);
            let attributes = format!(r#"class="{class}" text-anchor="{anchor}""#);
            self.text(x, socket.y, &attributes, &pin.name);
        }
    }
}

fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;")
}
