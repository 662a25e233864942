//! What two expanded formulas are made of: their links, and the definitions that they use.

use fpcl_core::{Formula, Port};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expansion::Instance;
use super::{Expanded, NEW, OLD, Versions};
use crate::base::deeper;

/// The search for the origins of a change compares at most so many calls, and so many of one definition.
const MOST_CALLS: usize = 200;
const MOST_CALLS_OF_ONE: usize = 4;

/// An `only` that a formula mentions once it is expanded.
pub struct Link {
    /// The call that stands for it, such as `call(web, api)`, or else the `only` written out.
    pub name: String,
    pub listed: Vec<Port>,
    pub formula: Formula,
}

impl Versions<'_> {
    /// The links of both formulas, in the order of their ports.
    pub fn links(&self, both: &Expanded) -> Vec<Link> {
        let mentioned = [NEW, OLD].into_iter().flat_map(|version| {
            let links = self
                .reached(version, both)
                .flat_map(|it| &it.contents.links);
            links.map(move |formula| (version, formula))
        });
        let written_out = |listed: &[Port]| {
            let names = listed.iter().map(|&it| self.port_name(it));
            format!("only({})", names.format(", "))
        };
        let link = |(version, formula): (usize, &Formula)| {
            let only = &self.expansions[version].links[formula];
            Link {
                name: (only.name.clone()).unwrap_or_else(|| written_out(&only.listed)),
                listed: only.listed.clone(),
                formula: formula.clone(),
            }
        };
        let mut links = Vec::from_iter(mentioned.unique_by(|it| it.1).map(link));
        // A definition that has changed would give one name to its old link and to its new one.
        let ambiguous = FxHashSet::from_iter(links.iter().map(|it| &it.name).duplicates().cloned());
        for link in links.iter_mut().filter(|it| ambiguous.contains(&it.name)) {
            link.name = written_out(&link.listed);
        }
        links.sort_by(|a, b| a.listed.cmp(&b.listed));
        links
    }

    /// The innermost definitions that both formulas use and whose meaning has changed, each with what
    /// `change` says of its old and its new formula. One with parameters is named by one of its calls.
    pub fn origins<T>(
        &self,
        both: &Expanded,
        change: impl FnMut([&Formula; 2]) -> Option<T>,
    ) -> Vec<(String, T)> {
        let old = self.reached(OLD, both);
        let old = old.filter_map(|it| Some((it.call.as_ref()?.text.as_str(), &it.formula)));
        let mut search = Search {
            instances: &self.expansions[NEW].instances,
            old: old.collect(),
            change,
            visited: FxHashMap::default(),
            compared: Vec::new(),
            named: FxHashSet::default(),
            found: Vec::new(),
        };
        search.inside(both.instances[NEW]);
        search.found
    }

    /// The instance of one version's formula, and all in it.
    fn reached(&self, version: usize, both: &Expanded) -> impl Iterator<Item = &Instance> {
        let (mut pending, mut seen) = (vec![both.instances[version]], FxHashSet::default());
        std::iter::from_fn(move || {
            let instance = &self.expansions[version].instances[pending.pop()?];
            pending.extend((instance.contents.instances.iter()).filter(|&&it| seen.insert(it)));
            Some(instance)
        })
    }
}

struct Search<'a, T, F> {
    instances: &'a [Instance],
    /// The formula of each call in the old version.
    old: FxHashMap<&'a str, &'a Formula>,
    change: F,
    /// For each instance that was visited, whether it is or has an origin.
    visited: FxHashMap<usize, bool>,
    /// The definition of each call that was compared.
    compared: Vec<usize>,
    /// The definitions in `found`.
    named: FxHashSet<usize>,
    found: Vec<(String, T)>,
}

impl<T, F: FnMut([&Formula; 2]) -> Option<T>> Search<'_, T, F> {
    /// Finds the origins in an instance, and tells whether it has any.
    fn inside(&mut self, place: usize) -> bool {
        let mut has_origin = false;
        for &inner in &self.instances[place].contents.instances {
            let known = self.visited.get(&inner).copied();
            let leads_to_one = known.unwrap_or_else(|| deeper(|| self.visit(inner)));
            self.visited.insert(inner, leads_to_one);
            has_origin |= leads_to_one;
        }
        has_origin
    }

    fn visit(&mut self, place: usize) -> bool {
        let Instance { formula, call, .. } = &self.instances[place];
        let in_both = (call.as_ref()).and_then(|it| Some((it, *self.old.get(it.text.as_str())?)));
        let Some((call, old)) = in_both else {
            return self.inside(place);
        };
        if old == formula {
            return false;
        }
        if self.named.contains(&call.definition) {
            return true;
        }
        let of_definition = self.compared.iter().filter(|&&it| it == call.definition);
        if self.compared.len() >= MOST_CALLS || of_definition.count() >= MOST_CALLS_OF_ONE {
            return false;
        }
        self.compared.push(call.definition);
        // A change inside a definition that still means the same has not come through.
        let Some(change) = (self.change)([old, formula]) else {
            return false;
        };
        if !self.inside(place) {
            self.named.insert(call.definition);
            self.found.push((call.text.clone(), change));
        }
        true
    }
}
