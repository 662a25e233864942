//! Writes the arguments of a call into the text of its definition.

use fpcl_core::Cancel;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Node;
use crate::base::primed;
use crate::diagnostic::{TextEdit, composed};
use crate::elaborate::{Callee, Client, Frame, Halt, Interpreter, Local, Passing, View};
use crate::syntax::{Binding, Id, NodeKind, Tree};

impl Node<'_> {
    /// For a use of a definition, gives the edits that make the definition's text say what this use does. Their
    /// ranges lie in the definition's file. `None` if they would write more than `room` bytes.
    pub fn substitution(self, room: &mut usize) -> Option<Vec<TextEdit>> {
        let unit = self.statement.unit()?;
        let definition = self.target()?.statement;
        let never = Cancel::new();
        let (tree, mut interpreter) = (&*unit.tree, Interpreter::new(&never));
        interpreter.passing = Passing::ByName;
        interpreter.open_variables(self.data().scope as usize);
        let mut are_ports = vec![false; tree.arguments(self.id).len()];
        let around = tree.locals_around(self.id);
        let arguments =
            interpreter.open(Frame::of(unit), unit.terms().of(self.id), |this, view| {
                let View::Call(_, inner, _) = view else {
                    return Err(Halt::Broken);
                };
                let node = |(local, &written): (&Local, &Id)| match local {
                    Local::Formula(_) => Some(written),
                    Local::Variable(variable) => around.get(*variable).copied(),
                    Local::Written(argument) => Some(argument.id),
                    Local::Value(_) => None,
                };
                for (slot, is_ports) in are_ports.iter_mut().enumerate() {
                    *is_ports = matches!(this.callee(inner, slot), Some(Callee::Ports(_)));
                }
                this.locals[inner.base..]
                    .iter()
                    .zip(tree.arguments(self.id))
                    .map(node)
                    .collect::<Option<Vec<Id>>>()
                    .ok_or(Halt::Broken)
            });
        let (arguments, inner) = (arguments.ok()?, definition.tree());
        let body = inner.unwrapped(inner.body()?);
        let incoming = FxHashSet::from_iter(
            arguments
                .iter()
                .flat_map(|&it| names(tree, it))
                .map(|it| it.1),
        );
        let (mut taken, mut renamed, mut edits) =
            (incoming.clone(), FxHashMap::default(), Vec::new());
        taken.extend(names(inner, body).map(|it| it.1));
        for (id, old) in names(inner, body) {
            let Binding::Local { slot, .. } = inner[id].binding else {
                continue;
            };
            let text = match arguments.get(slot as usize) {
                Some(&it) if inner.needs_group(id, tree[it].kind) => {
                    format!("({})", tree.source(it))
                }
                Some(&it) => tree.source(it).to_owned(),
                // The binder would capture a name in an argument.
                None if incoming.contains(&old) => {
                    let is_taken = |name: &str| {
                        self.statement.program.is_declared(name) || !taken.insert(name.to_owned())
                    };
                    renamed
                        .entry(old)
                        .or_insert_with_key(|old| primed(old, is_taken))
                        .clone()
                }
                None => continue,
            };
            *room = room.checked_sub(text.len())?;
            edits.push(TextEdit::new(definition.node(id).range(), text));
            if are_ports.get(slot as usize) == Some(&true) {
                let brackets = inner.as_indexed(id);
                edits.extend(
                    brackets
                        .map(|it| TextEdit::new(definition.entry().absolute(&it.range), it.text)),
                );
            }
        }
        edits.sort_by_key(|edit| edit.range.start);
        Some(edits)
    }
}

/// The names at and below a node, in source order.
fn names(tree: &Tree, id: Id) -> impl Iterator<Item = (Id, String)> {
    let mut first = id;
    while let Some(lowest) = tree.children(first).min() {
        first = lowest;
    }
    let names = (first..=id).filter(|&it| tree[it].kind == NodeKind::Name);
    names.map(|it| (it, composed(tree.source(it)).into_owned()))
}
