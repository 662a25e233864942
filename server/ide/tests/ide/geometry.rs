//! Measures an SVG picture from its markup alone, as a viewer with a monospaced font would set it.

use roxmltree::{Document, Node};
use unicode_width::UnicodeWidthStr;

/// DejaVu Sans Mono and Menlo, the widest of the fonts that a picture names, in ems.
const ADVANCE: f64 = 0.603;
const ASCENT: f64 = 0.93;
const DESCENT: f64 = 0.24;

/// Left, top, right and bottom.
#[derive(Clone, Copy, Debug)]
struct Area([f64; 4]);

impl Area {
    fn around([x, y]: [f64; 2], radius: f64) -> Self {
        Self([x - radius, y - radius, x + radius, y + radius])
    }

    fn meets(self, Self(other): Self) -> bool {
        (0..2).all(|axis| self.0[axis] < other[axis + 2] && other[axis] < self.0[axis + 2])
    }

    fn contains(self, Self(other): Self) -> bool {
        (0..2).all(|axis| self.0[axis] <= other[axis] && other[axis + 2] <= self.0[axis + 2])
    }
}

fn numbers(text: &str) -> Vec<f64> {
    let words = text.split(|c: char| !c.is_ascii_digit() && c != '.' && c != '-');
    words.filter_map(|word| word.parse().ok()).collect()
}

fn number(node: Node, name: &str) -> f64 {
    let value = node.ancestors().find_map(|node| node.attribute(name));
    value.unwrap().parse().unwrap()
}

fn placed(node: Node, x: f64, y: f64) -> [f64; 2] {
    let shifts = node
        .ancestors()
        .filter_map(|node| node.attribute("transform"));
    shifts
        .map(numbers)
        .fold([x, y], |[x, y], by| [x + by[0], y + by[1]])
}

fn area(node: Node) -> Area {
    if node.has_tag_name("circle") {
        let centre = placed(node, number(node, "cx"), number(node, "cy"));
        return Area::around(centre, number(node, "r") + 1.0);
    }
    let [x, y] = placed(node, number(node, "x"), number(node, "y"));
    if node.has_tag_name("rect") {
        return Area([x, y, x + number(node, "width"), y + number(node, "height")]);
    }
    let size = number(node, "font-size");
    let width = content(node).width() as f64 * ADVANCE * size;
    let left = match node.attribute("text-anchor") {
        Some("middle") => x - width / 2.0,
        Some("end") => x - width,
        _ => x,
    };
    Area([left, y - ASCENT * size, left + width, y + DESCENT * size])
}

/// Dots along a leg, which is a straight line and then a cubic curve.
fn trace(leg: Node) -> Vec<Area> {
    let path = numbers(leg.attribute("d").unwrap());
    let points: Vec<_> = path.chunks(2).map(|at| placed(leg, at[0], at[1])).collect();
    assert_eq!(points.len(), 5);
    let radius = number(leg, "stroke-width") / 2.0;
    let dots = |step: u8| {
        let (t, s) = (f64::from(step) / 60.0, 1.0 - f64::from(step) / 60.0);
        let line = [s, t, 0.0, 0.0, 0.0];
        let curve = [0.0, s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
        [line, curve].map(|weights| {
            let mix = |axis: usize| {
                points
                    .iter()
                    .zip(weights)
                    .map(|(at, by)| at[axis] * by)
                    .sum()
            };
            Area::around([mix(0), mix(1)], radius)
        })
    };
    (0..=60).flat_map(dots).collect()
}

fn content<'a>(node: Node<'a, '_>) -> &'a str {
    node.text().unwrap_or_default()
}

fn has_class(node: Node, class: &str) -> bool {
    let classes = node.attribute("class").unwrap_or_default();
    classes.split(' ').any(|other| other == class)
}

fn all<'a, 'i>(document: &'a Document<'i>, tag: &str) -> Vec<Node<'a, 'i>> {
    let nodes = document.descendants();
    nodes
        .filter(|node| node.has_tag_name(tag) && !has_class(*node, "page"))
        .collect()
}

/// No text touches another, a port, a line or the edge of a box or of the page, and no box another.
pub fn assert_legible(svg: &str) {
    let document = Document::parse(svg).unwrap();
    let root = document.root_element();
    let page = Area([0.0, 0.0, number(root, "width"), number(root, "height")]);
    let areas = |tag| Vec::from_iter(all(&document, tag).into_iter().map(area));
    let (labels, rects) = (areas("text"), areas("rect"));
    let legs = all(&document, "path")
        .into_iter()
        .filter(|&path| has_class(path, "leg"));
    let ink: Vec<_> = legs.flat_map(trace).chain(areas("circle")).collect();
    for (index, (node, &label)) in all(&document, "text").into_iter().zip(&labels).enumerate() {
        let mut others = labels[..index].iter().chain(&ink);
        let is_clear = page.contains(label)
            && !others.any(|other| other.meets(label))
            && rects
                .iter()
                .all(|rect| rect.contains(label) || !rect.meets(label));
        assert!(is_clear, "{:?} at {label:?} in\n{svg}", content(node));
    }
    for (index, &rect) in rects.iter().enumerate() {
        let is_clear = page.contains(rect) && !rects[..index].iter().any(|other| other.meets(rect));
        assert!(is_clear, "{rect:?} in\n{svg}");
    }
}

fn texts_where(document: &Document, wanted: impl Fn(Node) -> bool) -> Vec<String> {
    let nodes = all(document, "text")
        .into_iter()
        .filter(|&node| wanted(node));
    nodes.map(|node| content(node).to_owned()).collect()
}

pub fn texts(svg: &str) -> Vec<String> {
    texts_where(&Document::parse(svg).unwrap(), |_| true)
}

/// The texts that mark a limit.
pub fn marked(svg: &str) -> Vec<String> {
    texts_where(&Document::parse(svg).unwrap(), |node| {
        has_class(node, "limit")
    })
}

/// What each component's box has written in it.
pub fn boxes(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    let boxes = all(&document, "rect")
        .into_iter()
        .filter(|&rect| has_class(rect, "box"));
    let inside = |rect| texts_where(&document, |text| area(rect).contains(area(text))).join(" ");
    boxes.map(inside).collect()
}
