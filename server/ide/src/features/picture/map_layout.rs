//! Places a map: boxes in layers from left to right, by Sugiyama's method as `dagre` has it.
//!
//! All boxes of a layer get one width, and so do the labels between two layers. An arrow crosses each
//! such column level and bends only between them, so it touches no box and no other arrow's label.

use std::collections::BTreeMap;

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use super::geometry::{CELL, PADDING, Rect};
use super::map::{Arrow, Map};
use super::text::cells;

const BOX_HEIGHT: f64 = 30.0;
const LABEL_HEIGHT: f64 = 16.0;
/// The arrows on one side of a box are this far apart.
const SPACING: f64 = 9.0;
/// An arrow from a box to itself needs this much room above the box.
pub(super) const LOOP: f64 = 20.0;

/// The boxes and routes stand in the same order as the map's nodes and arrows.
pub(super) struct Layers {
    pub width: f64,
    pub height: f64,
    pub boxes: Vec<Rect>,
    pub routes: Vec<Route>,
}

pub(super) struct Route {
    /// The arrow runs horizontally through each point. An arrow from a box to itself has none.
    pub points: Vec<[f64; 2]>,
    pub label: Option<Rect>,
}

impl Layers {
    pub fn of(map: &Map) -> Self {
        let graph = arranged(map);
        let centre = |x: Option<f64>, y: Option<f64>| [x, y].map(|it| it.unwrap_or(0.0).round());
        let boxes = (0..map.nodes.len()).map(|place| {
            let node = graph.node(&place.to_string()).cloned().unwrap_or_default();
            Rect::around(centre(node.x, node.y), node.width, node.height)
        });
        let route = |arrow: &Arrow| {
            let [from, to] = arrow.ends.map(|end| end.to_string());
            let edge = graph.edge(&from, &to, None).cloned().unwrap_or_default();
            let inner = edge
                .points
                .get(1..edge.points.len().saturating_sub(1))
                .unwrap_or_default();
            Route {
                points: inner
                    .iter()
                    .map(|it| [it.x.round(), it.y.round()])
                    .collect(),
                label: (arrow.label.as_ref())
                    .map(|it| Rect::around(centre(edge.x, edge.y), label_width(it), LABEL_HEIGHT)),
            }
        };
        let mut layers = Self {
            width: 0.0,
            height: 0.0,
            boxes: boxes.collect(),
            routes: map.arrows.iter().map(route).collect(),
        };
        layers.make_room_for_loops(map);
        layers.level(map);
        layers.attach(map);
        let points = layers
            .routes
            .iter()
            .flat_map(|it| it.points.iter().copied());
        let rects = layers
            .routes
            .iter()
            .flat_map(|it| &it.label)
            .chain(&layers.boxes);
        let corners = rects.map(|it| [it.x + it.width, it.y + it.height]);
        let far = points
            .chain(corners)
            .fold([0.0, 0.0], |[x, y], it| [it[0].max(x), it[1].max(y)]);
        [layers.width, layers.height] = far;
        layers
    }

    fn make_room_for_loops(&mut self, map: &Map) {
        for (arrow, route) in map
            .arrows
            .iter()
            .zip(&mut self.routes)
            .filter(|it| is_loop(it.0))
        {
            let rect = &mut self.boxes[arrow.ends[0]];
            if let Some(label) = &mut route.label {
                (label.x, label.y) = (rect.x + 2.0 * LOOP, rect.y);
            }
            (rect.y, rect.height) = (rect.y + LOOP, rect.height - LOOP);
        }
    }

    /// Widens each box to its column, and leads each arrow across the columns that it meets.
    fn level(&mut self, map: &Map) {
        let routes = map
            .arrows
            .iter()
            .zip(&self.routes)
            .filter(|it| !is_loop(it.0));
        let mut widths = BTreeMap::new();
        for rect in routes.flat_map(|it| &it.1.label).chain(&self.boxes) {
            let width = widths.entry(rect.centre()[0] as i64).or_insert(rect.width);
            *width = rect.width.max(*width);
        }
        for rect in &mut self.boxes {
            *rect = Rect::around(
                rect.centre(),
                widths[&(rect.centre()[0] as i64)],
                rect.height,
            );
        }
        for (arrow, route) in map.arrows.iter().zip(&mut self.routes) {
            let [from, to] = arrow.ends.map(|end| self.boxes[end].x);
            let across = |&[x, y]: &[f64; 2]| {
                let half = (widths.get(&(x as i64))? / 2.0).copysign(to - from);
                Some([[x - half, y], [x + half, y]])
            };
            route.points = route.points.iter().filter_map(across).flatten().collect();
        }
    }

    /// Spreads the arrows over the sides of their boxes, in the order in which they run on.
    fn attach(&mut self, map: &Map) {
        let mut sides = BTreeMap::<_, Vec<_>>::new();
        for (place, arrow) in map.arrows.iter().enumerate().filter(|it| !is_loop(it.1)) {
            let (points, rects) = (
                &self.routes[place].points,
                arrow.ends.map(|end| self.boxes[end]),
            );
            for (end, next) in [points.first(), points.last()].into_iter().enumerate() {
                let other = rects[1 - end];
                let onward = next.map_or(other.centre()[1], |it| it[1]);
                let side = sides
                    .entry((arrow.ends[end], other.x > rects[end].x))
                    .or_default();
                side.push((onward as i64, place, end));
            }
        }
        for ((node, is_right), mut ends) in sides {
            ends.sort_unstable();
            let (rect, middle) = (self.boxes[node], (ends.len() - 1) as f64 / 2.0);
            let x = if is_right {
                rect.x + rect.width
            } else {
                rect.x
            };
            let spacing = SPACING.min(rect.height / (ends.len() + 1) as f64);
            for (rank, (_, place, end)) in ends.into_iter().enumerate() {
                let points = &mut self.routes[place].points;
                let y = rect.centre()[1] + spacing * (rank as f64 - middle);
                points.insert(end * points.len(), [x, y.round()]);
            }
        }
    }
}

fn arranged(map: &Map) -> Graph<NodeLabel, EdgeLabel> {
    let mut graph = Graph::with_options(GraphOptions {
        directed: true,
        multigraph: true,
        compound: true,
    });
    for (place, node) in map.nodes.iter().enumerate() {
        let count = |end: usize| map.arrows.iter().filter(|it| it.ends[end] == place).count();
        let mut label = NodeLabel {
            width: label_width(&node.title) + 2.0 * PADDING - 8.0,
            height: BOX_HEIGHT.max(even(SPACING * (count(0).max(count(1)) + 1) as f64)),
            ..NodeLabel::default()
        };
        if let Some(own) = map.arrows.iter().find(|it| it.ends == [place; 2]) {
            label.width = label
                .width
                .max(2.0 * LOOP + own.label.as_deref().map_or(0.0, label_width));
            label.height += LOOP;
        }
        graph.set_node(place.to_string(), Some(label));
    }
    for arrow in map.arrows.iter().filter(|it| !is_loop(it)) {
        let label = EdgeLabel {
            width: arrow.label.as_deref().map_or(0.0, label_width),
            height: arrow.label.as_ref().map_or(0.0, |_| LABEL_HEIGHT),
            labelpos: LabelPos::Center,
            ..EdgeLabel::default()
        };
        let [from, to] = arrow.ends.map(|end| end.to_string());
        graph.set_edge(from, to, Some(label), None);
    }
    let has_labels = map.arrows.iter().any(|it| it.label.is_some());
    let options = LayoutOptions {
        rankdir: RankDir::LR,
        nodesep: 14.0,
        edgesep: 8.0,
        // More arrows get more room between the layers, because steep lines would run together.
        ranksep: if has_labels { 6.0 } else { 4.0 } * (2 * (8 + map.arrows.len() / 10)) as f64,
        acyclicer: Some(dagre::Acyclicer::Greedy),
        ..LayoutOptions::default()
    };
    dagre::layout(&mut graph, Some(options));
    graph
}

fn is_loop(arrow: &Arrow) -> bool {
    arrow.ends[0] == arrow.ends[1]
}

fn label_width(text: &str) -> f64 {
    even(CELL * cells(text) as f64 + 8.0)
}

/// Rounds a length up to an even number, so that its middle lies on a whole pixel.
fn even(length: f64) -> f64 {
    (length / 2.0).ceil() * 2.0
}
