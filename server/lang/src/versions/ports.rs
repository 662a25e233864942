//! Numbers the ports of two versions together, and says which of them an `only` covers.
//!
//! The new version's ports keep their numbers, and those that only the old one has come after them.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use fpcl_core::{Port, Scope};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{NEW, OLD, paired};
use crate::base::shared;
use crate::elaborate::{Element, Family, Unit};
use crate::files::identity;
use crate::resolve::{Program, ROOT};

pub(super) struct Ports<'a> {
    pub(super) programs: [&'a Program; 2],
    /// The number that each old port has among those of both versions.
    of_old: Vec<Port>,
    /// The old ports that the new version lacks, in order.
    removed: Vec<Port>,
    /// For each new port, whether the old version has it too.
    is_kept: Vec<bool>,
    /// For the first port of an old family, that of its namesake.
    families: FxHashMap<u32, u32>,
    /// Where each file lies, as seen from the version's own. That one has the empty path.
    places: [Vec<PathBuf>; 2],
    scopes: [Vec<OnceCell<Scope>>; 2],
}

impl<'a> Ports<'a> {
    pub(super) fn new(programs: [&'a Program; 2]) -> Self {
        let places = programs.map(places_of_files);
        let families =
            programs.map(|it| Vec::from_iter(it.families.iter().filter(|it| !it.ports.is_empty())));
        let keys = [OLD, NEW].map(|version| {
            let keys = |it: &Family| keys(programs[version], &places[version], it);
            Vec::from_iter(families[version].iter().map(|it| keys(it)))
        });
        let mut namesakes = vec![None; programs[OLD].port_count() as usize];
        let mut firsts = FxHashMap::default();
        for [old, new] in paired([&keys[OLD], &keys[NEW]]) {
            let (old, new) = (families[OLD][old], families[NEW][new]);
            firsts.insert(old.ports.start, new.ports.start);
            for (port, namesake) in old.ports.clone().zip(namesakes_in(old, new)) {
                namesakes[port as usize] = namesake;
            }
        }
        let count = programs[NEW].port_count();
        let (mut removed, mut is_kept) = (Vec::new(), vec![false; count as usize]);
        let number = |(namesake, old): (Option<Port>, u32)| match namesake {
            Some(port) => {
                is_kept[port.0 as usize] = true;
                port
            }
            None => {
                removed.push(Port(old));
                Port(count + removed.len() as u32 - 1)
            }
        };
        let of_old = namesakes.into_iter().zip(0..).map(number).collect();
        Self {
            programs,
            of_old,
            removed,
            is_kept,
            families: firsts,
            places,
            scopes: programs.map(|it| vec![OnceCell::new(); it.files.len()]),
        }
    }

    pub(super) fn count(&self) -> u32 {
        (self.is_kept.len() + self.removed.len()) as u32
    }

    /// The number that a port of one version has among those of both.
    pub(super) fn number(&self, version: usize, port: Port) -> Port {
        match version {
            OLD => self.of_old[port.0 as usize],
            _ => port,
        }
    }

    pub(super) fn name(&self, port: Port) -> &'a str {
        match (port.0 as usize).checked_sub(self.is_kept.len()) {
            Some(place) => self.programs[OLD].port_name(self.removed[place]),
            None => self.programs[NEW].port_name(port),
        }
    }

    pub(super) fn are_namesakes(&self, old: &Family, new: &Family) -> bool {
        // A family without ports starts where the next one does.
        let have_ports = !old.ports.is_empty() && !new.ports.is_empty();
        have_ports && self.families.get(&old.ports.start) == Some(&new.ports.start)
    }

    /// What an `only` in a statement covers: the ports that its file sees, and those that the same
    /// file sees in the other version and that this version lacks. In the version's own file, these are
    /// all. An imported file may see fewer, and its `only` would mean something else if it covered more.
    pub(super) fn scope(&self, version: usize, unit: &Unit) -> &Scope {
        let file = self.programs[version].file_of(&unit.tree).unwrap_or(ROOT);
        self.scopes[version][file].get_or_init(|| {
            let other = self.counterpart(version, file).into_iter();
            let other = other.flat_map(|it| self.seen(1 - version, it));
            let lacking = other.filter(|&it| !self.is_in_both(it));
            Scope::new(self.seen(version, file).chain(lacking).sorted_unstable())
        })
    }

    fn is_in_both(&self, port: Port) -> bool {
        self.is_kept.get(port.0 as usize) == Some(&true)
    }

    fn seen(&self, version: usize, file: usize) -> impl Iterator<Item = Port> {
        let program = self.programs[version];
        let visible = program.files[file].visible.as_ref();
        let families = program.families.iter();
        let seen = families.filter(move |family| visible.is_some_and(|it| it.has(family)));
        (seen.flat_map(|it| it.ports.clone())).map(move |it| self.number(version, Port(it)))
    }

    /// The file of the other version that plays the part of this one. Files get renamed and definitions
    /// move, so one that sees the same ports counts for more than one that lies at the same place.
    fn counterpart(&self, version: usize, file: usize) -> Option<usize> {
        let view = |version, file| {
            let common = self.seen(version, file).filter(|&it| self.is_in_both(it));
            Vec::from_iter(common.sorted_unstable())
        };
        let (own_view, other) = (view(version, file), 1 - version);
        let likeness = |candidate: usize| {
            let program = self.programs[other];
            let entries = &program.entries[program.files[candidate].entries.clone()];
            let has_only = entries.iter().any(|it| it.tree.uses_only);
            let is_at_same_place = self.places[other][candidate] == self.places[version][file];
            let may_stand_in = is_at_same_place || has_only || candidate == ROOT;
            let sees_same = may_stand_in && view(other, candidate) == own_view;
            (sees_same || is_at_same_place).then_some((
                sees_same,
                is_at_same_place,
                has_only,
                candidate,
            ))
        };
        let all = 0..self.programs[other].files.len();
        all.filter_map(likeness)
            .max()
            .map(|(.., candidate)| candidate)
    }
}

fn places_of_files(program: &Program) -> Vec<PathBuf> {
    let own = identity(program.path());
    let folder = own.parent().unwrap_or(&own);
    let place = |path: &Path| {
        let path = identity(path);
        let common = shared(folder.components(), path.components(), |_| 1);
        let up = folder.iter().skip(common).map(|_| "..".as_ref());
        PathBuf::from_iter(up.chain(path.iter().skip(common)))
    };
    let imported = program.files.iter().skip(1).map(|it| place(&it.path));
    std::iter::once(PathBuf::new()).chain(imported).collect()
}

/// A name, a number of indices, and the place of a file.
type Key<'a> = (&'a str, usize, Option<&'a Path>);

/// A family is known by its name as the version's own file spells it. The file that declares it tells
/// apart two hidden families of one name, and finds one whose qualifier has changed.
fn keys<'a>(program: &'a Program, places: &'a [PathBuf], family: &Family) -> [Option<Key<'a>>; 3] {
    let first = program.port_name(Port(family.ports.start));
    let spelled = first.split('[').next().unwrap_or(first);
    let declaration = program.declaration_of_family(family);
    let declaration = declaration.map(|it| &program.names.declarations[it]);
    let place = declaration.map(|it| places[it.file].as_path());
    let declared = declaration.map(|it| &*program.declared(it).name);
    let arity = family.domains.len();
    [
        Some((spelled, arity, place)),
        Some((spelled, arity, None)),
        declared.map(|name| (name, arity, place)),
    ]
}

/// For each port of an old family, the port of a new one that has the same indices. Symbols are
/// compared by their text, since their order may have changed.
fn namesakes_in(old: &Family, new: &Family) -> Vec<Option<Port>> {
    let mut offsets = vec![Some(0)];
    for (old, new) in old.domains.iter().zip(&new.domains) {
        let places = FxHashMap::from_iter(new.iter().map(|it| it.literal()).zip(0_u32..));
        let place = |element: Element| places.get(&element.literal()).copied();
        let places = Vec::from_iter(old.iter().map(place));
        let all = offsets.iter().cartesian_product(&places);
        offsets =
            Vec::from_iter(all.map(|(&outer, &place)| Some(outer? * new.len() as u32 + place?)));
    }
    Vec::from_iter((offsets.into_iter()).map(|it| Some(Port(new.ports.start + it?))))
}
