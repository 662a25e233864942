//! The indexes in which a join looks up interactions by their ports. Interactions are called rows here.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use fpcl_core::{Configuration, Degree, Interaction, Port};
use rustc_hash::FxHashMap;

use super::needs::Deviation;
use crate::base::lock;
use crate::elaborate::lookup::Lists;
use crate::elaborate::{Family, Part};

/// The most scans that a configuration remembers. Each keeps its rule alive.
const MOST_SCANS: usize = 64;
/// A scan is remembered once it has passed one row in so many.
const SCANNED_SHARE: u32 = 8;

/// A look at every row, for those on which an interaction formula is above 0, or below 1.
type Scan = (Part, Deviation);

/// A configuration with its indexes. Each is built when a rule first needs it, and then serves all rules
/// that are evaluated on a clone of this. It compares and hashes as its configuration does.
#[derive(Clone)]
pub struct Indexed(Arc<Indexes>);

struct Indexes {
    configuration: Configuration,
    /// The ports that are above 0 in each row. They lie closer together here than in the configuration.
    ports: OnceLock<Lists>,
    /// The rows in which each port is above 0.
    rows: OnceLock<Lists>,
    sizes: OnceLock<[usize; 2]>,
    families: Mutex<FxHashMap<FamilyShape, Arc<FamilyRows>>>,
    /// For each long scan, the number of rows before the first that it found. The search for a rule's
    /// violations can then go on where the search for its value has stopped.
    scans: Mutex<FxHashMap<Scan, u32>>,
}

/// The ports of a family and the sizes of its index sets, which are all that its indexes depend on.
type FamilyShape = (Range<u32>, Vec<usize>);

/// The rows in which some port of one family is above 0.
pub(super) struct FamilyRows {
    pub(super) all: Vec<u32>,
    /// The most ports of the family that one row has.
    pub(super) most_per_row: usize,
    /// For each index of the family, the rows by the position of that index in its set. A family with one
    /// index has no such list, since that index leads to a port.
    pub(super) by_index: Vec<Lists>,
}

impl Indexed {
    pub fn new(configuration: &Configuration) -> Self {
        Self(Arc::new(Indexes {
            configuration: configuration.clone(),
            ports: OnceLock::new(),
            rows: OnceLock::new(),
            sizes: OnceLock::new(),
            families: Mutex::default(),
            scans: Mutex::default(),
        }))
    }

    pub fn configuration(&self) -> &Configuration {
        &self.0.configuration
    }

    /// The number of ports that are above 0 in some interaction, and the number of degrees above 0.
    pub fn sizes(&self) -> [usize; 2] {
        *self.0.sizes.get_or_init(|| {
            let (mut is_used, mut degrees) = (Vec::new(), 0);
            for &(Port(port), _) in self.interactions().iter().flat_map(Interaction::degrees) {
                is_used.resize(is_used.len().max(port as usize + 1), false);
                is_used[port as usize] = true;
                degrees += 1;
            }
            [is_used.into_iter().filter(|&it| it).count(), degrees]
        })
    }

    fn interactions(&self) -> &[Interaction] {
        self.configuration().interactions()
    }

    pub(super) fn all_rows(&self) -> Range<u32> {
        0..self.interactions().len() as u32
    }

    /// The number of rows at the start in which a scan is known to find nothing.
    pub(super) fn rows_passed(&self, scan: &Scan) -> u32 {
        lock(&self.0.scans).get(scan).copied().unwrap_or(0)
    }

    pub(super) fn note_rows_passed(&self, scan: Scan, count: u32) {
        if count > self.all_rows().end / SCANNED_SHARE {
            let mut scans = lock(&self.0.scans);
            if scans.len() == MOST_SCANS {
                scans.clear();
            }
            scans.insert(scan, count);
        }
    }

    fn ports_of(&self, row: u32) -> &[u32] {
        let build = || {
            let rows = self.interactions().iter().enumerate();
            Lists::new(rows.flat_map(|(row, it)| it.degrees().iter().map(move |it| (row, it.0.0))))
        };
        self.0.ports.get_or_init(build).get(row as usize)
    }

    /// The rows in which a port is above 0.
    pub(super) fn rows_with(&self, port: Port) -> &[u32] {
        let ports = |row| self.ports_of(row).iter().map(move |&it| (it as usize, row));
        let build = || Lists::new(self.all_rows().flat_map(ports));
        self.0.rows.get_or_init(build).get(port.0 as usize)
    }

    /// The ports of a family that are above 0 in a row.
    pub(super) fn ports_in(&self, row: u32, family: &Family) -> impl Iterator<Item = Port> {
        let ports = self.ports_of(row);
        let later = ports[ports.partition_point(|&it| it < family.ports.start)..].iter();
        later
            .take_while(|&&it| it < family.ports.end)
            .map(|&it| Port(it))
    }

    pub(super) fn has(&self, row: u32, port: Port) -> bool {
        self.ports_of(row).binary_search(&port.0).is_ok()
    }

    /// The ports that are above 0 in a row, with their degrees.
    pub(super) fn degrees(&self, row: u32) -> impl Iterator<Item = (Port, Degree)> {
        let ports = self.ports_of(row).iter().enumerate();
        ports.map(move |(place, &port)| (Port(port), self.degree_at(row, place)))
    }

    pub(super) fn degree(&self, row: u32, port: Port) -> Degree {
        let place = self.ports_of(row).binary_search(&port.0);
        place.map_or(Degree::ZERO, |it| self.degree_at(row, it))
    }

    fn degree_at(&self, row: u32, place: usize) -> Degree {
        match self.configuration().has_fractions() || self.configuration().has_symbols() {
            true => self.interactions()[row as usize].degrees()[place].1,
            false => Degree::ONE,
        }
    }

    pub(super) fn rows_of(&self, family: &Family) -> Arc<FamilyRows> {
        let sizes = family.domains.iter().map(|it| it.len()).collect();
        let mut families = lock(&self.0.families);
        let entry = families.entry((family.ports.clone(), sizes));
        Arc::clone(entry.or_insert_with(|| Arc::new(self.index_family(family))))
    }

    fn index_family(&self, family: &Family) -> FamilyRows {
        let with_port = |port| self.rows_with(port).iter().map(move |&row| (port, row));
        let pairs = || family.ports.clone().map(Port).flat_map(with_port);
        let (all, most_per_row) = if family.ports.len() == 1 {
            (pairs().map(|(_, row)| row).collect(), 1)
        } else {
            let mut counts = vec![0u32; self.interactions().len()];
            pairs().for_each(|(_, row)| counts[row as usize] += 1);
            let all = self
                .all_rows()
                .filter(|&it| counts[it as usize] > 0)
                .collect();
            (all, counts.into_iter().max().unwrap_or(0) as usize)
        };
        let indices = (0..family.domains.len()).filter(|_| family.domains.len() > 1);
        let by = |index| Lists::new(pairs().map(|(port, row)| (family.place_at(port, index), row)));
        let by_index = indices.map(by).collect();
        FamilyRows {
            all,
            most_per_row,
            by_index,
        }
    }
}

impl PartialEq for Indexed {
    fn eq(&self, other: &Self) -> bool {
        self.configuration() == other.configuration()
    }
}

impl Eq for Indexed {}

impl Hash for Indexed {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.configuration().hash(state);
    }
}
