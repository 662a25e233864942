//! A configuration whose interactions each join two components, as boxes and arrows.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use fpcl_core::{Configuration, Degree, Interaction, Port};
use fpcl_lang::{Component, Program, split_name};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::text;
use super::wiring::{FEW_PORTS, Mark, title};

const MOST_ARROWS: usize = 150;
const PLACES: usize = 4;

/// The names of ports that send, and of those that receive, start with these words.
const SENDING: [&str; 10] = [
    "out", "send", "tx", "req", "caller", "client", "src", "source", "from", "pub",
];
const RECEIVING: [&str; 10] = [
    "in", "rec", "rx", "resp", "callee", "serve", "dst", "target", "to", "sub",
];

/// These are the things to draw in red. A wiring shows only the limit.
#[derive(Default)]
pub(super) struct Marks {
    pub limit: Option<Mark>,
    /// Each marked interaction maps to whether it is among the worst, which are drawn thick.
    pub interactions: FxHashMap<usize, bool>,
    pub elements: FxHashSet<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Map {
    pub nodes: Vec<Node>,
    pub arrows: Vec<Arrow>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Node {
    pub title: String,
    pub is_used: bool,
    pub is_marked: bool,
}

/// All interactions from one component to another.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Arrow {
    pub ends: [usize; 2],
    pub label: Option<String>,
    /// An arrow between two ports of one family has no direction, and so no head.
    pub has_head: bool,
    pub is_marked: bool,
    pub is_worst: bool,
}

impl Arrow {
    /// Returns the width of the line, in pixels.
    pub fn weight(&self) -> f64 {
        if self.is_worst { 3.0 } else { 1.3 }
    }
}

/// One interaction, from the side that sends.
pub(super) struct Link {
    ports: [Port; 2],
    /// For each port, this says which of its indices names its component.
    indices: [usize; 2],
    degrees: [Degree; 2],
}

impl Link {
    /// Returns `None` unless every interaction is a link, and some link joins two components.
    pub fn all(program: &Program, configuration: &Configuration) -> Option<Vec<Self>> {
        let (rows, written) = (configuration.interactions(), OnceCell::new());
        let link = |(row, interaction): (usize, &Interaction)| {
            Self::of(program, interaction, interaction).or_else(|| {
                // An end whose degree is 0 is missing from the interaction, so it is looked up in
                // the ports as they were written.
                let written = (interaction.degrees().len() < 2)
                    .then(|| written.get_or_init(|| program.with_written_ports(configuration)))?;
                Self::of(program, &written.as_ref()?.interactions()[row], interaction)
            })
        };
        let links: Vec<_> = rows.iter().enumerate().map(link).collect::<Option<_>>()?;
        let joins = |link: &Self| {
            let [from, to] =
                [0, 1].map(|end| program.component_at(link.ports[end], link.indices[end]));
            from != to
        };
        links.iter().any(joins).then_some(links)
    }

    /// A link has two ports with one index each, or one port with two. The ports come from
    /// `written`, and their degrees from `interaction`.
    fn of(program: &Program, written: &Interaction, interaction: &Interaction) -> Option<Self> {
        let has_indices = |port, count: usize| {
            let has = |index| program.component_at(port, index).is_some();
            has(count - 1) && !has(count)
        };
        let (mut ends, indices) = match *written.degrees() {
            [one] if has_indices(one.0, 2) => ([one, one], [0, 1]),
            [a, b] if has_indices(a.0, 1) && has_indices(b.0, 1) => ([a, b], [0, 0]),
            _ => return None,
        };
        ends.sort_by_cached_key(|&(port, _)| {
            let name = split_name(family(program, port)).1.to_lowercase();
            let starts = |words: [&str; 10]| words.iter().any(|it| name.starts_with(it));
            (
                !starts(SENDING) && name != "s",
                starts(RECEIVING) || name == "r",
            )
        });
        Some(Self {
            ports: ends.map(|it| it.0),
            indices,
            degrees: ends.map(|it| interaction.degree(it.0)),
        })
    }

    fn families<'a>(&self, program: &'a Program) -> [&'a str; 2] {
        self.ports.map(|port| family(program, port))
    }

    fn has_head(&self, program: &Program) -> bool {
        self.ports[0] == self.ports[1] || !self.families(program).iter().all_equal()
    }
}

fn family(program: &Program, port: Port) -> &str {
    program
        .port_name(port)
        .split('[')
        .next()
        .unwrap_or_default()
}

/// Numbers the components. A symbol is the same component in every set, but an integer is another
/// one in each.
#[derive(Default)]
struct Components {
    all: Vec<Component>,
    places: FxHashMap<(Option<String>, String), usize>,
    of_ports: FxHashMap<(Port, usize), Option<usize>>,
}

impl Components {
    fn place(&mut self, program: &Program, port: Port, index: usize) -> Option<usize> {
        *self.of_ports.entry((port, index)).or_insert_with(|| {
            let component = program.component_at(port, index)?;
            let set = is_numbered(&component).then(|| component.set.clone());
            let place = self.places.entry((set, component.element.clone()));
            Some(*place.or_insert_with(|| {
                self.all.push(component);
                self.all.len() - 1
            }))
        })
    }
}

fn is_numbered(component: &Component) -> bool {
    component.element.parse::<i64>().is_ok()
}

impl Map {
    /// Builds the map, and adds sentences that say what an arrow is and what was cut.
    pub fn new(
        program: &Program,
        links: &[Link],
        marks: &Marks,
        sentences: &mut Vec<String>,
    ) -> Self {
        let (mut components, mut rows) = (Components::default(), BTreeMap::<_, Vec<_>>::new());
        for (row, link) in links.iter().enumerate() {
            let ends =
                [0, 1].map(|end| components.place(program, link.ports[end], link.indices[end]));
            rows.entry(ends.map(Option::unwrap_or_default))
                .or_default()
                .push(row);
        }
        let used = components.all.len();
        if program.port_count() <= FEW_PORTS {
            (0..program.port_count()).for_each(|port| _ = components.place(program, Port(port), 0));
        }
        let kinds = links
            .iter()
            .map(|it| it.families(program))
            .all_equal_value();
        match kinds {
            Ok([from, to]) if from != to => sentences.push(format!(
                "An arrow leads from `{}` to `{}`.",
                text::label(from),
                text::label(to)
            )),
            _ => {}
        }
        let is_graded = |link: &Link| link.degrees != [Degree::ONE; 2];
        if links.iter().any(is_graded) && !links.iter().all(is_graded) {
            sentences.push("An arrow without a degree has 1.".to_owned());
        }
        let mark = |row: &usize| match marks.limit {
            Some((limit, _)) if limit == *row => Some(true),
            _ => marks.interactions.get(row).copied(),
        };
        let arrow = |(&ends, rows): (&[usize; 2], &Vec<usize>)| {
            let links = Vec::from_iter(rows.iter().map(|&row| &links[row]));
            let names = links
                .iter()
                .map(|it| it.families(program).iter().dedup().join("/"));
            let names = kinds
                .is_err()
                .then(|| text::label(&names.unique().join(", ")));
            let label = names
                .into_iter()
                .chain(
                    links
                        .iter()
                        .any(|it| is_graded(it))
                        .then(|| degrees(&links)),
                )
                .join(" ");
            Arrow {
                ends,
                label: Some(label).filter(|it| !it.is_empty()),
                has_head: links.iter().all(|it| it.has_head(program)),
                is_marked: rows.iter().any(|it| mark(it).is_some()),
                is_worst: rows.iter().any(|it| mark(it) == Some(true)),
            }
        };
        let node = |(place, component): (usize, &Component)| Node {
            title: match is_numbered(component) {
                true => title(component),
                false => text::label(&component.element),
            },
            is_used: place < used,
            is_marked: marks.elements.contains(&component.element),
        };
        let mut map = Self {
            nodes: components.all.iter().enumerate().map(node).collect(),
            arrows: rows.iter().map(arrow).collect(),
        };
        if rows.len() > MOST_ARROWS {
            map.cut();
            let (shown, all) = (map.nodes.len(), components.all.len());
            sentences.push(format!(
                "Cut to {MOST_ARROWS} of {} arrows, among {shown} of {all} components.",
                rows.len()
            ));
        }
        map
    }

    /// Cuts a large map to the marked arrows and those nearest to them.
    fn cut(&mut self) {
        let mut around = vec![Vec::new(); self.nodes.len()];
        for (place, arrow) in self.arrows.iter().enumerate() {
            arrow.ends.iter().for_each(|&end| around[end].push(place));
        }
        let all = 0..self.arrows.len();
        let is_at_mark = |&it: &usize| {
            self.arrows[it]
                .ends
                .iter()
                .any(|&end| self.nodes[end].is_marked)
        };
        let marked = all.clone().filter(|&it| self.arrows[it].is_marked);
        let marked = marked.sorted_by_key(|&it| !self.arrows[it].is_worst);
        let mut kept = Vec::from_iter(
            marked
                .chain(all.clone().filter(is_at_mark))
                .unique()
                .take(MOST_ARROWS),
        );
        let mut next = 0;
        while kept.len() < MOST_ARROWS {
            let near = kept.get(next).map(|&it| {
                self.arrows[it]
                    .ends
                    .map(|end| std::mem::take(&mut around[end]))
                    .concat()
            });
            next += usize::from(near.is_some());
            for place in
                near.unwrap_or_else(|| Vec::from_iter(all.clone().find(|it| !kept.contains(it))))
            {
                if kept.len() < MOST_ARROWS && !kept.contains(&place) {
                    kept.push(place);
                }
            }
        }
        kept.sort_unstable();
        self.arrows = kept.iter().map(|&it| self.arrows[it].clone()).collect();
        let nodes = Vec::from_iter(self.arrows.iter().flat_map(|it| it.ends).sorted().dedup());
        for arrow in &mut self.arrows {
            arrow.ends = arrow.ends.map(|end| nodes.partition_point(|&it| it < end));
        }
        self.nodes = nodes.iter().map(|&it| self.nodes[it].clone()).collect();
    }
}

/// Writes an arrow's label. One link shows the degrees of both ports, unless they are the same or
/// one is 1. Several links show their range.
fn degrees(links: &[&Link]) -> String {
    let all = links.iter().flat_map(|link| match link.degrees {
        [Degree::ONE, one] | [one, Degree::ONE] => [one, one],
        both => both,
    });
    let short = |degree: Degree| {
        let text = degree.to_string();
        match text.len() > "0.".len() + PLACES {
            true => format!("{}…", &text[.."0.".len() + PLACES]),
            false => text,
        }
    };
    let mut all = Vec::from_iter(all.map(short));
    if links.len() == 1 {
        return all.iter().dedup().join(" → ");
    }
    // A degree starts with `0` or is 1, so sorting the texts sorts the degrees.
    all.sort();
    all.first()
        .into_iter()
        .chain(all.last())
        .dedup()
        .join(" to ")
}
