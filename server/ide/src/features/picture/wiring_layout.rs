//! Places a wiring: components in two columns, and connectors in a third between them.
//!
//! Nothing is searched for or nudged. Each box and each leg gets a band of its own, and lines bend
//! only in two strips that hold no text, so no label can touch another label or a line.

use super::geometry::{CELL, PADDING, Rect};
use super::text::cells;
use super::wiring::Wiring;

pub(super) const TITLE_HEIGHT: f64 = 20.0;
const ROW: f64 = 22.0;
const BOX_GAP: f64 = 12.0;
const HUB_GAP: f64 = 10.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Side {
    #[default]
    Left,
    Right,
}

impl Side {
    /// Returns the horizontal direction from this side to the middle.
    pub fn inwards(self) -> f64 {
        match self {
            Self::Left => 1.0,
            Self::Right => -1.0,
        }
    }

    /// Orders the ends of a leg from left to right.
    pub fn in_order<'a>(self, pin: &'a str, hub: &'a str) -> [&'a str; 2] {
        match self {
            Self::Left => [pin, hub],
            Self::Right => [hub, pin],
        }
    }
}

/// Where a port sits on the inner edge of its component.
#[derive(Clone, Copy, Default)]
pub(super) struct Socket {
    pub x: f64,
    pub y: f64,
    pub side: Side,
}

/// Each list stands in the same order as the wiring's list of the same things.
pub(super) struct Placement {
    pub width: f64,
    pub height: f64,
    pub boxes: Vec<Rect>,
    pub sockets: Vec<Socket>,
    pub hubs: Vec<Rect>,
    /// For each leg of each connector, this has the height at which it leaves the hub.
    pub legs: Vec<Vec<f64>>,
    /// A leg runs straight for this long beside its hub, under its label.
    pub stub: f64,
}

impl Placement {
    pub fn of(wiring: &Wiring) -> Self {
        let sides = sides(wiring);
        let column = |side| -> Vec<usize> {
            let all = 0..wiring.components.len();
            all.filter(|&component| sides[component] == side).collect()
        };
        let box_height = |&component: &usize| {
            let component = &wiring.components[component];
            let title = component.title.as_ref().map_or(0.0, |_| TITLE_HEIGHT);
            title + ROW * component.pins.len() as f64 + 6.0
        };
        let hub_heights = wiring.connectors.iter().map(|connector| {
            let pins = connector.legs.iter().map(|leg| &wiring.pins[leg.pin]);
            let left = pins
                .filter(|pin| sides[pin.component] == Side::Left)
                .count();
            ROW * left.max(connector.legs.len() - left).max(1) as f64
        });
        let hub_heights: Vec<_> = hub_heights.collect();
        let [left, right] = [Side::Left, Side::Right].map(column);
        let heights = [&left, &right].map(|column| Vec::from_iter(column.iter().map(box_height)));
        let height = (stacked(&hub_heights, HUB_GAP) + HUB_GAP)
            .max(stacked(&heights[0], BOX_GAP))
            .max(stacked(&heights[1], BOX_GAP));

        let box_width = |column: &[usize]| {
            let texts = column.iter().flat_map(|&component| {
                let component = &wiring.components[component];
                let names = component.pins.iter().map(|&pin| &wiring.pins[pin].name);
                names.chain(&component.title)
            });
            widest(texts) + 2.0 * PADDING + 4.0
        };
        let legs = wiring.connectors.iter().flat_map(|each| &each.legs);
        let stub = widest(legs.filter_map(|leg| leg.label.as_ref())) + PADDING;
        let hub_width = (widest(wiring.connectors.iter().map(|each| &each.label)) + 14.0).max(ROW);
        // A taller figure gets a wider strip to bend in, because steep lines would run together.
        let bend = (height / 5.0).clamp(80.0, 180.0).round();
        let hub_x = box_width(&left) + bend + stub;
        let right_x = hub_x + hub_width + stub + bend;

        let mut layout = Self {
            width: right_x + box_width(&right),
            height,
            boxes: vec![Rect::default(); wiring.components.len()],
            sockets: vec![Socket::default(); wiring.pins.len()],
            hubs: vec![Rect::default(); wiring.connectors.len()],
            legs: vec![Vec::new(); wiring.connectors.len()],
            stub,
        };
        for (column, heights, x) in [(&left, &heights[0], 0.0), (&right, &heights[1], right_x)] {
            let tops = spread(heights, height);
            for ((&component, y), &height) in column.iter().zip(tops).zip(heights) {
                let width = box_width(column);
                let rect = Rect {
                    x,
                    y,
                    width,
                    height,
                };
                layout.place_component(wiring, component, sides[component], rect);
            }
        }
        layout.place_hubs(wiring, &hub_heights, hub_x, hub_width);
        layout
    }

    fn place_component(&mut self, wiring: &Wiring, component: usize, side: Side, rect: Rect) {
        self.boxes[component] = rect;
        let x = match side {
            Side::Left => rect.x + rect.width,
            Side::Right => rect.x,
        };
        for (row, &pin) in wiring.components[component].pins.iter().rev().enumerate() {
            let y = rect.y + rect.height - 3.0 - ROW * (row as f64 + 0.5);
            self.sockets[pin] = Socket { x, y, side };
        }
    }

    /// Stacks the hubs in the order of their ports' mean heights, which keeps crossings few.
    fn place_hubs(&mut self, wiring: &Wiring, heights: &[f64], x: f64, width: f64) {
        let mean = |connector: usize| {
            let legs = &wiring.connectors[connector].legs;
            let sum: f64 = legs.iter().map(|leg| self.sockets[leg.pin].y).sum();
            sum / legs.len().max(1) as f64
        };
        let mut order: Vec<_> = (0..heights.len()).collect();
        order.sort_by(|&a, &b| mean(a).total_cmp(&mean(b)));
        let ordered: Vec<_> = order.iter().map(|&connector| heights[connector]).collect();
        let wishes: Vec<_> = order
            .iter()
            .map(|&connector| mean(connector) - HUB_GAP / 2.0)
            .collect();
        // The first leg's label stands a little above its hub.
        let tops = nearest(&ordered, &wishes, self.height - HUB_GAP);
        for (connector, top) in order.into_iter().zip(tops) {
            let (y, height) = (top + HUB_GAP / 2.0, heights[connector]);
            self.hubs[connector] = Rect {
                x,
                y,
                width,
                height,
            };
            let legs = wiring.connectors[connector].legs.iter();
            let ends: Vec<_> = legs.map(|leg| self.sockets[leg.pin]).collect();
            let level = |end: &Socket| {
                let beside = ends.iter().filter(|other| other.side == end.side);
                let above = beside.clone().filter(|other| other.y < end.y).count();
                y + height / 2.0 + ROW * (above as f64 + 0.5 - beside.count() as f64 / 2.0)
            };
            self.legs[connector] = ends.iter().map(level).collect();
        }
    }
}

fn widest<'a>(texts: impl Iterator<Item = &'a String>) -> f64 {
    (CELL * texts.map(|text| cells(text)).max().unwrap_or(0) as f64).ceil()
}

fn stacked(heights: &[f64], gap: f64) -> f64 {
    (heights.iter().map(|height| height + gap).sum::<f64>() - gap).max(0.0)
}

/// Stacks boxes within the height `total`, shares the spare room evenly, and returns their tops.
fn spread(heights: &[f64], total: f64) -> Vec<f64> {
    let share = (total - stacked(heights, BOX_GAP)) / heights.len().max(1) as f64;
    let mut next = share / 2.0;
    let top = |height: &f64| {
        let top = next;
        next += height + BOX_GAP + share;
        top.round()
    };
    heights.iter().map(top).collect()
}

/// Stacks hubs within `total`, with their middles as near to `wishes` as the order allows, and
/// returns their tops. Neighbours that would collide move as one run, to the mean of their wishes.
fn nearest(heights: &[f64], wishes: &[f64], total: f64) -> Vec<f64> {
    let (mut tops, mut next) = (Vec::new(), 0.0);
    // Each entry says how far a run of hubs is shifted from a tight stack, and how many hubs it
    // has.
    let mut runs: Vec<(f64, usize)> = Vec::new();
    for (height, wish) in heights.iter().zip(wishes) {
        let (mut shift, mut length) = (wish - height / 2.0 - next, 1);
        while let Some((above, count)) = runs.pop_if(|run| run.0 > shift) {
            shift += (above - shift) * count as f64 / (count + length) as f64;
            length += count;
        }
        runs.push((shift, length));
        tops.push(next);
        next += height + HUB_GAP;
    }
    let room = total - stacked(heights, HUB_GAP);
    let shifts = runs
        .into_iter()
        .flat_map(|(shift, length)| vec![shift.min(room).max(0.0).round(); length]);
    tops.iter()
        .zip(shifts)
        .map(|(top, shift)| top + shift)
        .collect()
}

/// Puts components that interact on opposite sides, as far as a greedy choice does. The components
/// of one set stay together unless they interact with each other.
pub(super) fn sides(wiring: &Wiring) -> Vec<Side> {
    let count = wiring.components.len();
    let mut ties = vec![vec![0.0; count]; count];
    for connector in &wiring.connectors {
        for a in &connector.legs {
            for b in &connector.legs {
                let [from, to] = [a, b].map(|leg| wiring.pins[leg.pin].component);
                if from != to {
                    ties[from][to] += a.weight().min(b.weight()).powi(2);
                }
            }
        }
    }
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for kind in 0..count {
        let members = (0..count).filter(|&each| wiring.components[each].kind == kind);
        let members: Vec<_> = members.collect();
        let is_tied = |&a: &usize| members.iter().any(|&b| ties[a][b] > 0.0);
        match members.iter().any(is_tied) {
            true => groups.extend(members.iter().map(|&member| vec![member])),
            false => groups.extend((!members.is_empty()).then_some(members)),
        }
    }
    let mut sides: Vec<Option<Side>> = vec![None; count];
    while !groups.is_empty() {
        let pull = |group: &[usize], side: Option<Side>| -> f64 {
            let others = (0..count).filter(|&other| sides[other] == side);
            let tie = |other: usize| group.iter().map(|&each| ties[each][other]).sum::<f64>();
            others.map(tie).fold(0.0, |sum, tie| sum + tie)
        };
        let pulls = |group: &[usize]| [Side::Left, Side::Right].map(|side| pull(group, Some(side)));
        // The group with the clearest preference goes next, and else the most connected one.
        let urgency = |&place: &usize| {
            let [left, right] = pulls(&groups[place]);
            [(left - right).abs(), pull(&groups[place], None)].map(|pull| pull.round() as u64)
        };
        let next = (0..groups.len()).rev().max_by_key(urgency).unwrap_or(0);
        let group = groups.remove(next);
        let [left, right] = pulls(&group);
        let size = |side| sides.iter().filter(|&&other| other == Some(side)).count();
        let side = match (left, size(Side::Left)) <= (right, size(Side::Right)) {
            true => Side::Left,
            false => Side::Right,
        };
        group.iter().for_each(|&each| sides[each] = Some(side));
    }
    // The component that is declared first goes on the left.
    let side = |side: &Option<Side>| match *side == sides[0] {
        true => Side::Left,
        false => Side::Right,
    };
    sides.iter().map(side).collect()
}
