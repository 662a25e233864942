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

/// Dots along a leg, which consists of straight lines and cubic curves.
fn trace(leg: Node) -> Vec<Area> {
    let radius = number(leg, "stroke-width") / 2.0;
    let (mut dots, mut last) = (Vec::new(), None);
    for piece in leg.attribute("d").unwrap().split(['L', 'C']) {
        let mut points = Vec::from_iter(last);
        points.extend(numbers(piece).chunks(2).map(|at| placed(leg, at[0], at[1])));
        last = points.last().copied();
        dots.extend((0..=60).map(|step| {
            let (t, mut points) = (f64::from(step) / 60.0, points.clone());
            while points.len() > 1 {
                let mix =
                    |pair: &[[f64; 2]]| [0, 1].map(|it| pair[0][it] * (1.0 - t) + pair[1][it] * t);
                points = points.windows(2).map(mix).collect();
            }
            Area::around(points[0], radius)
        }));
    }
    dots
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
    let legs = Vec::from_iter(legs.map(|leg| (leg, trace(leg))));
    let circles = areas("circle");
    for (index, (node, &label)) in all(&document, "text").into_iter().zip(&labels).enumerate() {
        // The label of an arrow interrupts its own line.
        let is_tagged = node
            .prev_sibling_element()
            .is_some_and(|it| has_class(it, "tag"));
        let lines = legs
            .iter()
            .filter(|it| !(is_tagged && it.0.parent() == node.parent()));
        let mut others = labels[..index]
            .iter()
            .chain(&circles)
            .chain(lines.flat_map(|it| &it.1));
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
