//! Which port a header means.

use std::sync::Arc;

use fpcl_base::diagnostic::{composed, nearest};
use fpcl_core::Port;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// A declared port, or a family of them, as a table sees it.
pub trait Ports: PartialEq {
    /// Each port with its whole name.
    fn named(&self) -> impl Iterator<Item = (Port, &str)>;

    /// The name before the brackets, if the ports have indices.
    fn family(&self) -> Option<&str>;
}

impl<P: Ports> Ports for Arc<P> {
    fn named(&self) -> impl Iterator<Item = (Port, &str)> {
        P::named(self)
    }

    fn family(&self) -> Option<&str> {
        P::family(self)
    }
}

pub(super) struct Names<'a> {
    all: Vec<(Port, &'a str)>,
    families: Vec<&'a str>,
    by_folded: FxHashMap<String, Vec<(Port, &'a str)>>,
}

impl<'a> Names<'a> {
    pub(super) fn new(ports: &'a [impl Ports]) -> Self {
        let all = Vec::from_iter(ports.iter().flat_map(Ports::named));
        let mut by_folded = FxHashMap::<_, Vec<_>>::default();
        for &port in &all {
            by_folded.entry(folded(port.1)).or_default().push(port);
        }
        Self {
            all,
            families: ports.iter().filter_map(Ports::family).collect(),
            by_folded,
        }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (Port, &'a str)> {
        self.all.iter().copied()
    }

    /// The port with this name, or else the one that has it but for spaces and quotes, or else all that
    /// have it but for letter case too.
    pub(super) fn matching(&self, header: &str) -> &[(Port, &'a str)] {
        let alike = self.by_folded.get(&folded(header));
        let alike = alike.map_or(&[][..], Vec::as_slice);
        let one = |spelled: fn(&str) -> String| {
            let header = spelled(header);
            let places = alike.iter().positions(|it| spelled(it.1) == header);
            places.exactly_one().ok()
        };
        let exact = one(|it| composed(it).into_owned()).or_else(|| one(compact));
        exact.map_or(alike, |exact| &alike[exact..=exact])
    }

    pub(super) fn nearest(&self, header: &str) -> Option<&'a str> {
        nearest(header, self.all().map(|(_, name)| name))
    }

    /// Whether it starts like a port of a family, as `r[9]`, `r(1)` and `r_1` do.
    pub(super) fn starts_like_family(&self, header: &str) -> bool {
        let header = folded(header);
        self.families.iter().any(|family| {
            let rest = header.strip_prefix(&folded(family));
            rest.is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
        })
    }
}

/// Folds a name to upper case and not to lower case, so that `größe` matches `GRÖSSE`.
fn folded(name: &str) -> String {
    compact(name).to_uppercase()
}

/// Removes spaces and quotes, except that `r[1 2]` does not become `r[12]`.
fn compact(name: &str) -> String {
    let is_digit = |c: char| c.is_ascii_digit();
    let mut compact = String::new();
    for word in composed(name).replace('"', "").split_whitespace() {
        if compact.ends_with(is_digit) && word.starts_with(is_digit) {
            compact.push(' ');
        }
        compact.push_str(word);
    }
    compact
}
