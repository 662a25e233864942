//! One configuration as components, ports and connectors, cut to a size that can be read.

use std::collections::{BTreeMap, BTreeSet};

use fpcl_core::{Configuration, Degree, Port};
use fpcl_lang::Program;

use super::text;

use crate::base::algebras::is_graded;

const MOST_CONNECTORS: usize = 40;
const MOST_PORTS: usize = 80;
/// No further connector is begun after this many legs.
const MOST_LEGS: usize = 160;
/// A file with no more ports than this also shows those that take no part.
pub(super) const FEW_PORTS: u32 = 24;

/// A mark is the index of an interaction and the port in it that limits a value.
pub(super) type Mark = (usize, Port);

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Wiring {
    pub components: Vec<Component>,
    pub pins: Vec<Pin>,
    pub connectors: Vec<Connector>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Component {
    /// A port without an index stands alone, and has no title.
    pub title: Option<String>,
    /// Components over the same set share this number, which is the index of the first of them.
    pub kind: usize,
    pub pins: Vec<usize>,
}

/// A port that is shown.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Pin {
    pub name: String,
    pub component: usize,
    pub is_used: bool,
    pub is_limit: bool,
}

/// An interaction that is shown.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Connector {
    pub label: String,
    pub legs: Vec<Leg>,
}

/// A port's part in an interaction.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Leg {
    pub pin: usize,
    pub degree: Degree,
    /// There is no label where every degree is 1.
    pub label: Option<String>,
    pub is_limit: bool,
}

impl Leg {
    /// Returns the width of the line, in pixels.
    pub fn weight(&self) -> f64 {
        let degree: f64 = self.degree.to_string().parse().unwrap_or(0.5);
        (8.0 + 24.0 * degree).round() / 10.0
    }

    /// A line is dashed if its width cannot show its degree: `u` and `w` have no size, and a port
    /// that is 0 is drawn only because it is the limit.
    pub fn is_dashed(&self) -> bool {
        self.degree.is_symbolic() || self.degree == Degree::ZERO
    }
}

impl Wiring {
    /// Builds the wiring, and adds sentences about what was cut.
    pub fn new(
        program: &Program,
        configuration: &Configuration,
        mark: Option<Mark>,
        sentences: &mut Vec<String>,
    ) -> Self {
        let rows = shown_rows(configuration, mark);
        let mut used: BTreeSet<_> = rows.values().flatten().copied().collect();
        let used_count = used.len();
        let marked = mark.map(|(_, port)| port);
        used = used.into_iter().take(MOST_PORTS).chain(marked).collect();

        let total = configuration.interactions().len();
        if rows.len() < total {
            sentences.push(format!("Cut to {} of {total} interactions.", rows.len()));
        }
        if used.len() < used_count {
            sentences.push(format!("Cut to {} of {used_count} ports.", used.len()));
        }
        let ports: Vec<_> = match program.port_count() {
            count @ ..=FEW_PORTS => (0..count).map(Port).collect(),
            _ => used.iter().copied().collect(),
        };
        let (components, owners) = components(program, &ports);
        let pin = |(&port, component)| Pin {
            name: text::label(program.port_name(port)),
            component,
            is_used: used.contains(&port),
            is_limit: marked == Some(port),
        };
        let has_degrees = is_graded(configuration);
        let connector = |(&row, members): (&usize, &BTreeSet<Port>)| {
            let leg = |&port: &Port| {
                let degree = configuration.interactions()[row].degree(port);
                let is_limit = mark == Some((row, port));
                Some(Leg {
                    pin: ports.binary_search(&port).ok()?,
                    degree,
                    label: match is_limit {
                        true => Some(format!("limit {degree}")),
                        false => has_degrees.then(|| degree.to_string()),
                    },
                    is_limit,
                })
            };
            Connector {
                label: row_name(configuration, row),
                legs: members.iter().filter_map(leg).collect(),
            }
        };
        Self {
            components,
            pins: ports.iter().zip(owners).map(pin).collect(),
            connectors: rows.iter().map(connector).collect(),
        }
    }
}

pub(super) fn row_name(configuration: &Configuration, row: usize) -> String {
    let label = configuration.label(row);
    label.map_or_else(|| (row + 1).to_string(), text::label)
}

/// Chooses the interactions to show, each with its ports: the marked one, and then the first
/// others.
fn shown_rows(
    configuration: &Configuration,
    mark: Option<Mark>,
) -> BTreeMap<usize, BTreeSet<Port>> {
    let interactions = configuration.interactions();
    let (mut rows, mut legs) = (BTreeMap::new(), 0);
    let marked = mark.map(|(row, _)| row).into_iter();
    for row in marked.chain(0..interactions.len()) {
        if rows.len() == MOST_CONNECTORS || legs >= MOST_LEGS {
            break;
        }
        rows.entry(row).or_insert_with(|| {
            let degrees = interactions[row].degrees();
            legs += degrees.len();
            let marked = mark.filter(|mark| mark.0 == row).map(|mark| mark.1);
            degrees
                .iter()
                .map(|&(port, _)| port)
                .chain(marked)
                .collect()
        });
    }
    rows
}

/// Groups the ports into components, in the order of their first ports. Also returns the index of
/// each port's component.
fn components(program: &Program, ports: &[Port]) -> (Vec<Component>, Vec<usize>) {
    let mut keys: Vec<Option<fpcl_lang::Component>> = Vec::new();
    let (mut components, mut owners) = (Vec::new(), Vec::new());
    for (pin, &port) in ports.iter().enumerate() {
        let key = program.component_of(port);
        let known = keys.iter().position(|other| key.is_some() && *other == key);
        let owner = known.unwrap_or_else(|| {
            let is_akin = |other: &Option<fpcl_lang::Component>| {
                matches!((other, &key), (Some(other), Some(key)) if other.set == key.set)
            };
            components.push(Component {
                title: key.as_ref().map(title),
                kind: keys.iter().position(is_akin).unwrap_or(keys.len()),
                pins: Vec::new(),
            });
            keys.push(key);
            keys.len() - 1
        });
        components[owner].pins.push(pin);
        owners.push(owner);
    }
    (components, owners)
}

pub(super) fn title(fpcl_lang::Component { set, element }: &fpcl_lang::Component) -> String {
    match fpcl_lang::is_reference(set) {
        true => text::label(&format!("{set} {element}")),
        false => text::label(element),
    }
}
