//! The points that get a variable each, and which of them lie in a set.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::coverage::Mark;
use crate::meter::Work;
use crate::sets::{Circuits, Gate, Point, Rows, Set, SetAlgebra};

/// The members of a set among the listed points, and among all others.
#[derive(Clone)]
pub(super) struct Extent {
    /// The listed points that are members, in order, or if `is_inverted` those that are not.
    pub(super) points: Rc<[u32]>,
    pub(super) is_inverted: bool,
    /// Whether all or none of the other points are members, if that is plain to see.
    pub(super) others: Option<bool>,
}

/// A list of points of the sets `S`.
pub(super) trait Space<S> {
    fn extent(&mut self, sets: &S, set: Set) -> Work<Extent>;
}

impl Extent {
    pub(super) fn contains(&self, point: u32) -> bool {
        self.points.binary_search(&point).is_ok() != self.is_inverted
    }

    pub(super) fn complement_if(&self, condition: bool) -> Self {
        Self {
            points: self.points.clone(),
            is_inverted: self.is_inverted != condition,
            others: self.others.map(|others| others != condition),
        }
    }

    fn intersection(extents: &[Self]) -> Self {
        let plain = extents.iter().filter(|it| !it.is_inverted);
        let shortest = plain.min_by_key(|it| it.points.len());
        let mut points: Vec<u32> = match shortest {
            Some(shortest) => shortest.points.to_vec(),
            None => extents
                .iter()
                .flat_map(|it| it.points.iter().copied())
                .collect(),
        };
        points.sort_unstable();
        points.dedup();
        points.retain(|&point| shortest.is_none() || extents.iter().all(|it| it.contains(point)));
        let has = |others| extents.iter().any(|it| it.others == others);
        Self {
            points: points.into(),
            is_inverted: shortest.is_none(),
            others: (has(Some(false)) || !has(None)).then(|| !has(Some(false))),
        }
    }
}

/// Some points of a layer.
pub(super) struct Listed {
    pub(super) points: Vec<Point>,
    /// The gates that have only one point, which is listed.
    sole: FxHashMap<Set, u32>,
    /// For each input, the points at which it is true.
    columns: Vec<Vec<u32>>,
    /// The extent of each gate that has been asked for, and of all gates before it.
    extents: Vec<Extent>,
}

impl Listed {
    pub(super) fn new(points: Vec<Point>, circuits: &Circuits) -> Self {
        let mut columns = vec![Vec::new(); circuits.input_count()];
        for (point, place) in points.iter().zip(0..) {
            for &input in point {
                columns[input as usize].push(place);
            }
        }
        Self {
            points,
            sole: FxHashMap::default(),
            columns,
            extents: Vec::new(),
        }
    }

    /// The points that are a set on their own. These are the links of an architecture.
    pub(super) fn of_sole_points(circuits: &Circuits) -> Self {
        // An `only` and the same link written out are two gates with one point.
        let (mut points, mut places) = (Vec::new(), FxHashMap::default());
        let placed = circuits.sole_points().map(|(gate, point)| {
            Mark::LinkListedAmongDegrees.note_if(!circuits.is_crisp());
            let place = places.entry(point).or_insert_with_key(|point| {
                points.push(point.clone());
                points.len() as u32 - 1
            });
            (gate, *place)
        });
        Self {
            sole: placed.collect(),
            ..Self::new(points, circuits)
        }
    }
}

impl<'m> Space<Circuits<'m>> for Listed {
    fn extent(&mut self, circuits: &Circuits<'m>, set: Set) -> Work<Extent> {
        let of = |extents: &[Extent], set: Set| {
            extents[set.index()].complement_if(set.is_complemented())
        };
        let plain = |points: &[u32], others| Extent {
            points: points.into(),
            is_inverted: false,
            others,
        };
        let missing = (set.index() + 1).saturating_sub(self.extents.len());
        for gate in circuits.gates(self.extents.len()).take(missing) {
            let extent = match (circuits.gate(gate), self.sole.get(&gate)) {
                (_, Some(&point)) => plain(&[point], Some(false)),
                (Gate::Input(input), _) => plain(&self.columns[*input as usize], None),
                (Gate::And(operands), _) => {
                    let each: Vec<_> = operands.iter().map(|&it| of(&self.extents, it)).collect();
                    circuits
                        .meter()
                        .spend(each.iter().map(|it| 1 + it.points.len() / 4).sum())?;
                    Extent::intersection(&each)
                }
            };
            circuits
                .meter()
                .reserve(48 + size_of_val(&*extent.points))?;
            self.extents.push(extent);
        }
        Ok(of(&self.extents, set))
    }
}

/// The interactions of one configuration.
pub(super) struct EveryRow;

impl<'m> Space<Rows<'m>> for EveryRow {
    fn extent(&mut self, rows: &Rows<'m>, set: Set) -> Work<Extent> {
        Ok(Extent {
            points: rows.members(set)?.into(),
            is_inverted: false,
            others: Some(false),
        })
    }
}
