//! What a statement may know of the names in it.

use std::ops::Range;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use fpcl_core::{Configuration, Formula, Port, Scope};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::arguments::Needs;
use super::expand::Instances;
use super::shapes::check_shapes;
use super::term::{TermId, Terms};
use super::{Element, Set, Value};
use crate::base::{Ignored, deeper};
use crate::data::Records;
use crate::diagnostic::{TextEdit, excerpt};
use crate::syntax::{Id, Level, Name, NameKind, Slots, Tree, on_one_line};

/// A statement with everything that its meaning depends on.
pub(crate) struct Unit {
    pub(crate) tree: Arc<Tree>,
    /// The meaning of each of the tree's `globals`.
    pub(crate) meanings: Vec<Meaning>,
    /// What `only` negates; `None` if the statement has no `only`, or the ports are in doubt.
    pub(crate) visible: Option<Arc<Visible>>,
    /// Where a `port` statement starts numbering.
    pub(crate) first_port: u32,
    /// What `load` gives; `None` after an error, which is reported where the file is read.
    pub(crate) loaded: Option<Loaded>,
    pub(crate) overridden: Option<Override>,
    pub(crate) shown: Arc<Shown>,
    pub(crate) terms: OnceLock<Terms>,
}

/// How the root file spells the names of a statement. Whatever is printed for its reader takes them from
/// here. An empty list means that they are spelled as they are written.
#[derive(Default, PartialEq, Eq)]
pub(crate) struct Shown {
    /// The spelling of each of the tree's `declared`.
    pub(crate) declared: Vec<Name>,
    /// The spelling of each of the tree's `globals`.
    pub(crate) globals: Vec<Name>,
    /// For a `port` statement, the symbols that need quotes, since the root file means something else by their names.
    pub(crate) quoted: Arc<[Name]>,
}

/// Most statements share this one value, which respells nothing.
pub(crate) static AS_WRITTEN: LazyLock<Arc<Shown>> = LazyLock::new(Arc::default);

impl Shown {
    pub(crate) fn declared<'a>(&'a self, tree: &'a Tree, place: usize) -> &'a Name {
        (self.declared.get(place)).unwrap_or(&tree.declared[place].name)
    }

    /// The spelling of a node, if it is a name that the root file spells differently.
    pub(crate) fn respelled(&self, tree: &Tree, name: Id) -> Option<&Name> {
        let global = tree.global(name)?;
        (self.globals.get(global)).filter(|it| **it != tree.globals[global])
    }

    /// The edits that respell the names at and below a node.
    pub(crate) fn edits(&self, tree: &Tree, id: Id) -> impl Iterator<Item = TextEdit> {
        let edit = move |it| {
            Some(TextEdit::new(
                tree.range_of(it),
                &**self.respelled(tree, it)?,
            ))
        };
        tree.subtree(id).filter_map(edit)
    }

    /// The text of a node as a message quotes it.
    pub(crate) fn excerpt(&self, tree: &Tree, id: Id) -> String {
        match self.globals.is_empty() {
            true => tree.excerpt(id),
            false => excerpt(&self.text(tree, id, Vec::new())),
        }
    }

    /// The text of a node on one line, with its names respelled and with these other edits.
    pub(crate) fn text(&self, tree: &Tree, id: Id, mut edits: Vec<TextEdit>) -> String {
        let start = tree[id].range.start;
        edits.extend(self.edits(tree, id));
        for TextEdit { range, .. } in &mut edits {
            *range = range.start - start..range.end - start;
        }
        edits.sort_by_key(|edit| edit.range.start);
        on_one_line(&TextEdit::apply(tree.source(id), &edits))
    }
}

/// What the command line or the `for` of an assertion sets in the place of a statement's own text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Override {
    /// The value that a `const` has in the place of its own.
    Constant(i64),
    /// The constants are those of one size of this assertion.
    Size,
}

#[derive(Clone)]
pub(crate) enum Loaded {
    Table(Configuration),
    /// The records that fill a template, and the symbols that their texts may be.
    Records(Arc<Records>, Arc<Symbols>),
}

/// The declared symbols, with their ranks. One has none while its declaration is in doubt.
pub(crate) type Symbols = FxHashMap<Name, Option<usize>>;

impl PartialEq for Loaded {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Table(a), Self::Table(b)) => a == b,
            (Self::Records(a, left), Self::Records(b, right)) => Arc::ptr_eq(a, b) && left == right,
            _ => false,
        }
    }
}

impl Unit {
    #[inline]
    pub(crate) fn terms(&self) -> &Terms {
        (self.terms).get_or_init(|| Terms::lower(self, &check_shapes(self).1))
    }

    /// The meaning of a global name.
    pub(crate) fn meaning(&self, name: Id) -> Option<&Meaning> {
        self.meanings.get(self.tree.global(name)?)
    }

    pub(super) fn kind_of(&self, name: Id) -> Option<NameKind> {
        match self.tree.local(name) {
            Some(declaration) => Some(self.tree.local_kind(declaration)),
            None => self.meaning(name)?.kind(),
        }
    }
}

impl Drop for Unit {
    /// A unit owns the definitions that it calls, in a chain as long as the file.
    fn drop(&mut self) {
        deeper(|| self.meanings.clear());
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Meaning {
    Value(Value),
    Ports(Arc<Family>),
    Definition(Arc<Definition>),
    Configuration(Configuration),
    /// The name stands in a template, and means the field of the records at this place.
    Field(usize),
    /// A name of a kind that the statement cannot use, and so does not wait for.
    Misplaced(NameKind),
    /// The name is unknown, ambiguous or cyclic, or its definition has an error.
    Broken,
}

impl Meaning {
    pub(crate) fn kind(&self) -> Option<NameKind> {
        Some(match self {
            Self::Value(Value::Element(Element::Integer(_))) => NameKind::Const,
            Self::Value(Value::Element(_)) => NameKind::Symbol,
            Self::Value(Value::Set(_)) => NameKind::Set,
            Self::Ports(_) => NameKind::Port,
            Self::Definition(_) => NameKind::Let,
            Self::Configuration(_) => NameKind::Config,
            Self::Misplaced(kind) => *kind,
            Self::Field(_) | Self::Broken => return None,
        })
    }
}

/// Consecutive ports, one for each tuple of indices, the last index running fastest. A lone port has none.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Family {
    /// The name as the root file spells it.
    pub(crate) name: Name,
    pub(crate) ports: Range<u32>,
    pub(crate) domains: Vec<Arc<Set>>,
    /// The symbols that the names of its ports have in quotes.
    pub(super) quoted: Arc<[Name]>,
    pub(super) names: Ignored<OnceLock<Vec<String>>>,
}

impl Family {
    /// The same ports under the name that another file has for them.
    pub(crate) fn renamed(&self, name: Name) -> Self {
        Self {
            name,
            ports: self.ports.clone(),
            domains: self.domains.clone(),
            quoted: Arc::default(),
            names: Ignored::default(),
        }
    }

    pub(crate) fn port_name(&self, port: Port) -> Option<&str> {
        let all = self.ports.clone().map(|it| self.name_of(Port(it)));
        let names = self.names.0.get_or_init(|| all.collect());
        Some(names.get(port.0.checked_sub(self.ports.start)? as usize)?)
    }

    /// The indices of a port, which must be one of this family.
    pub(crate) fn indices(&self, port: Port) -> Vec<Element> {
        let index = |it: usize| self.domains[it].get(self.place_at(port, it));
        (0..self.domains.len()).map(index).collect()
    }

    /// The place that one index of a port has in its set.
    pub(crate) fn place_at(&self, port: Port, index: usize) -> usize {
        let offset = (port.0 - self.ports.start) as usize;
        if self.domains.len() == 1 {
            return offset;
        }
        let later = self.domains[index + 1..].iter();
        let stride: usize = later.map(|it| it.len()).product();
        offset / stride % self.domains[index].len()
    }

    fn name_of(&self, port: Port) -> String {
        let needs_quotes =
            |it: &Element| self.quoted.iter().any(|name| it.as_symbol() == Some(name));
        let written = |index: &Element| match index.parts().iter().any(needs_quotes) {
            true => index.literal(),
            false => index.to_string(),
        };
        let indices = self.indices(port).iter().map(written).join(", ");
        match indices.is_empty() {
            true => self.name.to_string(),
            false => format!("{}[{indices}]", self.name),
        }
    }
}

/// What a `let` declares. It equals only itself, since its users quote its text.
pub(crate) struct Definition {
    pub(crate) unit: Arc<Unit>,
    /// The name as the root file spells it.
    pub(crate) name: Name,
    pub(crate) body: TermId,
    /// The highest level that a call of it can have.
    pub(crate) level: Level,
    /// Its expansion, unless it has parameters or is large.
    pub(crate) formula: Option<Formula>,
    pub(super) instances: Mutex<Instances>,
}

impl Definition {
    pub(crate) fn arity(&self) -> usize {
        self.unit.tree.parameters().len()
    }

    /// The formula parameters that decide its level. If there are any, a call is an interaction
    /// formula exactly when their arguments are.
    pub(crate) fn follows(&self) -> Slots {
        self.unit.terms()[self.body].follows
    }

    pub(crate) fn needs(&self) -> Needs {
        self.unit.terms().needs
    }

    /// Whether it is so large that it is expanded only for a question that needs all its instances.
    pub(crate) fn is_lazy(&self) -> bool {
        self.formula.is_none() && self.arity() == 0
    }
}

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Definition {}

/// The ports that one file sees.
#[derive(PartialEq, Eq)]
pub(crate) struct Visible {
    ranges: Vec<Range<u32>>,
    scope: Ignored<OnceLock<Scope>>,
}

impl Visible {
    pub(crate) fn new(ranges: impl Iterator<Item = Range<u32>>) -> Self {
        let joined = ranges.coalesce(|one, next| match one.end == next.start {
            true => Ok(one.start..next.end),
            false => Err((one, next)),
        });
        let (ranges, scope) = (joined.collect(), Ignored::default());
        Self { ranges, scope }
    }

    pub(crate) fn has(&self, family: &Family) -> bool {
        let first = family.ports.start;
        self.ranges.iter().any(|range| range.contains(&first))
    }

    pub(super) fn port_count(&self) -> usize {
        self.ranges.iter().map(|it| it.len()).sum()
    }

    pub(crate) fn has_port(&self, port: Port) -> bool {
        let after = self.ranges.partition_point(|it| it.end <= port.0);
        self.ranges.get(after).is_some_and(|it| it.start <= port.0)
    }

    pub(crate) fn scope(&self) -> &Scope {
        let ports = self.ranges.iter().cloned().flatten().map(Port);
        self.scope.0.get_or_init(|| Scope::new(ports))
    }
}
