//! Writes the arguments of a call into the text of its definition.

use std::iter::zip;

use fpcl_core::Cancel;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Node;
use crate::base::primed;
use crate::diagnostic::TextEdit;
use crate::elaborate::{Callee, Client, Frame, Interpreter, Local, Passing, View};
use crate::syntax::{Id, NodeKind, Tree};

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
        let (around, written) = (tree.locals_around(self.id), tree.arguments(self.id));
        // For each argument, the node to copy and whether it names a family of ports.
        let argument = |(local, &written): (&Local, &Id)| match local {
            Local::Formula(callee) => Some((written, matches!(callee, Callee::Ports(_)))),
            Local::Variable(variable) => Some((*around.get(*variable)?, false)),
            Local::Written(argument) => Some((argument.id, false)),
            Local::Value(_) => None,
        };
        let (frame, term) = (Frame::of(unit), unit.terms().of(self.id));
        let arguments = interpreter.open(frame, term, |this, view| match view {
            View::Call(_, inner, _) => Ok(zip(&this.locals[inner.base..], written)
                .map(argument)
                .collect()),
            _ => Ok(None),
        });
        let (arguments, inner): (Vec<_>, _) = (arguments.ok()??, definition.tree());
        let body = inner.unwrapped(inner.body()?);
        let incoming = arguments.iter().flat_map(|it| names(tree, it.0));
        let mut incoming = FxHashSet::from_iter(incoming.map(|it| it.1));
        let moved = |it: TextEdit| TextEdit::new(definition.entry().absolute(&it.range), it.text);
        // The names of another file are written as this one spells them.
        let mut edits = Vec::from_iter(definition.entry().shown.edits(inner, body).map(moved));
        incoming.extend(edits.iter().map(|it| it.text.clone()));
        *room = room.checked_sub(edits.iter().map(|it| it.text.len()).sum())?;
        let mut renamed = FxHashMap::default();
        let mut taken = incoming.clone();
        taken.extend(names(inner, body).map(|it| it.1));
        for (id, old) in names(inner, body) {
            let Some(slot) = inner.slot(id) else {
                continue;
            };
            let text = match arguments.get(slot) {
                Some(&(it, _)) if inner.needs_group(id, tree[it].kind) => {
                    format!("({})", tree.source(it))
                }
                Some(&(it, _)) => tree.source(it).to_owned(),
                // The binder would capture a name that is written into the text.
                None if incoming.contains(&old) => {
                    let is_taken = |name: &str| {
                        self.statement.program.is_declared(name) || !taken.insert(name.to_owned())
                    };
                    let new = renamed.entry(old);
                    new.or_insert_with_key(|old| primed(old, is_taken)).clone()
                }
                None => continue,
            };
            *room = room.checked_sub(text.len())?;
            edits.push(TextEdit::new(definition.node(id).range(), text));
            if let Some((_, true)) = arguments.get(slot) {
                edits.extend(inner.as_indexed(id).map(moved));
            }
        }
        edits.sort_by_key(|edit| edit.range.start);
        Some(edits)
    }
}

/// The names at and below a node, in source order.
fn names(tree: &Tree, id: Id) -> impl Iterator<Item = (Id, String)> {
    let is_name = |&it: &Id| tree[it].kind == NodeKind::Name;
    let names = tree.subtree(id).filter(is_name);
    names.map(|it| (it, tree.name(it).into_owned()))
}
