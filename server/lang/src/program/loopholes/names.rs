//! A name that is tested against elements, and is none of them.
//!
//! A name is real if it indexes a port or stands anywhere in the sets that it is tested against, in any
//! place of a tuple. So a prohibition over real names gets no warning, though no record matches it today.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Walk;
use super::mentions::{Mention, Mentions};
use crate::diagnostic::{Code, Diagnostic, Related, TextEdit, excerpt, nearest};
use crate::elaborate::{Element, Frame, Halt, Meaning, Set, Value};
use crate::program::Node;
use crate::syntax::{Id, IndexOperator, NameKind, NodeKind};

/// A longer list is not checked name by name.
const LONGEST_LIST: usize = 10_000;
/// How many unknown names of one list are looked into, and the steps for comparing one with another name.
const MOST_UNKNOWN: usize = 8;
const SPELLING_STEPS: usize = 4;

#[derive(Default)]
pub(super) struct Atoms {
    /// The integers and symbols in each set, by its address. The set is kept so that no other gets that address.
    of_sets: FxHashMap<*const Set, (Arc<Set>, Rc<FxHashSet<Element>>)>,
    /// How many unknown names have been reported.
    pub(super) misses: usize,
}

/// Whether a node of this kind compares names with elements, and so may get this warning.
pub(super) fn may_test(kind: NodeKind) -> bool {
    use IndexOperator::{Difference, Intersection};
    kind == NodeKind::Builder || matches!(kind, NodeKind::Operation(Difference | Intersection))
}

/// How many elements these values have together.
fn size(mentions: &[Mention]) -> usize {
    let size = |it: &Mention| match &it.value {
        Value::Element(_) => 1,
        Value::Set(set) => set.len(),
    };
    mentions.iter().map(size).sum()
}

impl<'a> Walk<'a> {
    /// Warns of the names in `side` that cannot match anything in `other`. A list may name what is yet to come, so
    /// it takes a near name to suspect a slip, unless the test `selects` and nothing at all can match.
    pub(super) fn unmatched(
        &mut self,
        frame: Frame,
        side: Id,
        other: Id,
        selects: bool,
    ) -> Result<(), Halt> {
        let (own, theirs) = (self.mentions(frame, side)?, self.mentions(frame, other)?);
        let population = self.all_values(&theirs)?;
        let is_loaded = population.iter().any(|it| it.rests_on_data);
        let is_of_sets = frame.tree().parent_kind(side).is_some_and(may_test);
        // A test of two constants is a definition's way to tell its cases apart.
        if !is_loaded && !is_of_sets && own.variables.is_empty() && theirs.variables.is_empty() {
            return Ok(());
        }
        let mut places = match is_loaded {
            true => self.all_values(&own)?,
            false => own.values.clone(),
        };
        places.retain(|it| !it.rests_on_data);
        let listed = size(&places);
        // Of two written sets, the smaller picks from the larger.
        if listed > LONGEST_LIST || !is_loaded && listed > size(&population) {
            return Ok(());
        }
        self.interpreter.spend(listed)?;
        let whole = self.whole_value(frame, side, &own, is_loaded)?;
        let list = match &whole {
            Some(value) => Vec::from_iter(value.elements().take(LONGEST_LIST)),
            None => Vec::from_iter(places.iter().flat_map(|it| it.value.elements())),
        };
        let domains = self.program.families.iter().flat_map(|it| &it.domains);
        let domains = domains.unique_by(|it| Arc::as_ptr(it));
        let is_symbol = |it: &&Element| matches!(it, Element::Symbol(_));
        let mut unknown = Vec::from_iter(
            list.iter()
                .flat_map(Element::parts)
                .filter(is_symbol)
                .unique(),
        );
        if unknown.is_empty() {
            return Ok(());
        }
        let real = domains.cloned().map(Value::Set);
        let real = Vec::from_iter(real.chain(population.into_iter().map(|it| it.value)));
        self.keep_unknown(&mut unknown, &real)?;
        let is_unknown = FxHashSet::from_iter(unknown.iter().copied());
        let is_dead = |element: &Element| element.parts().iter().any(|it| is_unknown.contains(it));
        let matches_nothing = selects && whole.is_some() && list.iter().all(is_dead);
        for &name in unknown.iter().take(MOST_UNKNOWN) {
            let Some(node) = written_at(&places, name) else {
                continue;
            };
            let meant = self.meant(name, node, &real, &list)?;
            let side = self.node(frame, side)?;
            let spoils_tuple = side.kind() == NodeKind::Tuple && node.parent() == Some(side);
            if matches_nothing || selects && spoils_tuple || meant.is_some() {
                self.warn(side, node, name, meant);
            }
        }
        Ok(())
    }

    /// The value of one side of a test, or the set that it ranges over, if the text fixes that.
    fn whole_value(
        &mut self,
        frame: Frame,
        side: Id,
        own: &Mentions,
        is_loaded: bool,
    ) -> Result<Option<Value>, Halt> {
        match (&own.variables[..], &own.values[..]) {
            _ if own.is_written() => Halt::tolerated(self.interpreter.value(frame, side)),
            (&[variable], []) if is_loaded && !own.computes => {
                Ok(self.sources[variable].written.clone().map(Value::Set))
            }
            _ => Ok(None),
        }
    }

    /// Takes out the names that stand in these values. Few are left after the look-ups, so tuples are seldom taken apart.
    fn keep_unknown(&mut self, names: &mut Vec<&Element>, real: &[Value]) -> Result<(), Halt> {
        for value in real {
            self.interpreter.spend(names.len())?;
            names.retain(|&name| match value {
                Value::Element(element) => !element.parts().contains(name),
                Value::Set(set) => !set.contains(name),
            });
        }
        for value in real {
            if let (Value::Set(set), false) = (value, names.is_empty()) {
                let atoms = self.atoms_of(set)?;
                names.retain(|&name| !atoms.contains(name));
            }
        }
        Ok(())
    }

    fn atoms_of(&mut self, set: &Arc<Set>) -> Result<Rc<FxHashSet<Element>>, Halt> {
        if let Some((_, atoms)) = self.atoms.of_sets.get(&Arc::as_ptr(set)) {
            return Ok(atoms.clone());
        }
        self.interpreter.spend(set.len())?;
        let mut atoms = FxHashSet::default();
        for element in set.iter() {
            atoms.extend(element.parts().iter().cloned());
        }
        let atoms = Rc::new(atoms);
        (self.atoms.of_sets).insert(Arc::as_ptr(set), (set.clone(), atoms.clone()));
        Ok(atoms)
    }

    /// The text that was probably meant: the nearest real name, or several that share one pair of quotes.
    fn meant(
        &mut self,
        name: &Element,
        node: Node,
        real: &[Value],
        list: &[Element],
    ) -> Result<Option<String>, Halt> {
        let mut all = FxHashSet::default();
        for value in real {
            match value {
                Value::Element(element) => all.extend(element.parts().iter().cloned()),
                Value::Set(set) => all.extend(self.atoms_of(set)?.iter().cloned()),
            }
        }
        self.interpreter.spend(all.len() * SPELLING_STEPS)?;
        let written = name.label();
        let mut labels = Vec::from_iter(all.into_iter().map(|it| (it.label(), it)));
        let named = |label: &str| literal(&labels, label);
        let pieces = written
            .split([',', ';', '|', ' '])
            .filter(|it| !it.is_empty());
        if node.parent().is_some_and(|it| it.kind() == NodeKind::Set)
            && let Some(pieces) = pieces.map(named).collect::<Option<Vec<_>>>()
            && !pieces.is_empty()
        {
            return Ok(Some(pieces.join(", ")));
        }
        // What the list has already is not what was meant, unless it is a part of another tuple.
        let listed = FxHashSet::from_iter(list);
        labels.retain(|it| !listed.contains(&it.1));
        labels.sort_unstable();
        let near = nearest(&written, labels.iter().map(|it| it.0.as_str()));
        Ok(near.and_then(|it| literal(&labels, it)))
    }

    fn warn(&mut self, side: Node<'a>, node: Node<'a>, name: &Element, meant: Option<String>) {
        let name = excerpt(&name.to_string());
        let mut message = format!(
            "`{name}` is none of the elements that it is compared with, so it never matches"
        );
        if let Some(meant) = &meant {
            message += &format!("; did you mean `{}`?", excerpt(meant));
        }
        let mut warning = Diagnostic::warning(Code::UnmatchedName, node.range(), message);
        self.atoms.misses += 1;
        if node.statement.is_imported() && !side.statement.is_imported() {
            warning.related.push(Related {
                path: node.statement.path().to_owned(),
                range: std::mem::replace(&mut warning.range, side.range()),
                message: "it is written here".to_owned(),
            });
            return self.report(side, warning);
        }
        if let Some(text) = meant {
            let title = format!("Change to `{}` (changes the meaning)", excerpt(&text));
            warning = warning.with_fix(title, vec![TextEdit::new(node.range(), text)]);
        }
        self.report(node, warning);
    }
}

/// The text that stands for the first element with this label.
fn literal(labelled: &[(String, Element)], label: &str) -> Option<String> {
    Some(labelled.iter().find(|it| it.0 == label)?.1.literal())
}

/// Where a name is written: at one of these places, or in a set that one of them leads to.
fn written_at<'a>(places: &[Mention<'a>], name: &Element) -> Option<Node<'a>> {
    let has_it = |value: &Value| value.elements().any(|it| it.parts().contains(name));
    let mut node = places.iter().find(|it| has_it(&it.value))?.node;
    // No set is defined by itself, so this ends.
    while let Some(set) = node.target().filter(|it| it.kind == NameKind::Set) {
        let (statement, unit) = (set.statement, &set.statement.checked()?.unit);
        let holds = |it: &Meaning| matches!(it, Meaning::Value(value) if has_it(value));
        let (id, _) = unit.tree.uses().find(|it| holds(&unit.meanings[it.1]))?;
        node = statement.node(id);
    }
    Some(node)
}
