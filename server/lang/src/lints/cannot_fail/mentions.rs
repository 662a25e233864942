//! What an index, a set or a condition is made of, found without working it out.

use std::rc::Rc;
use std::sync::Arc;

use super::Walk;
use crate::elaborate::{Client, Frame, Halt, Local, Meaning, Set, Value};
use crate::program::Target;
use crate::syntax::{Id, Index, NameKind, NodeKind};

/// A name or a number, where it is written.
#[derive(Clone)]
pub(super) struct Mention {
    pub(super) value: Value,
    pub(super) rests_on_data: bool,
}

/// All that an index mentions. No operation makes a new symbol, so each symbol in the index's value
/// is in one of these values.
#[derive(Default)]
pub(super) struct Mentions {
    pub(super) values: Vec<Mention>,
    pub(super) variables: Vec<usize>,
    /// Whether it uses a parameter, so that it may be otherwise in another call.
    pub(super) has_parameter: bool,
    /// Whether it makes new elements, by arithmetic or as tuples.
    pub(super) computes: bool,
}

/// What an open variable ranges over.
#[derive(Clone, Default)]
pub(super) struct Source {
    /// What its set mentions, also through other variables.
    pub(super) values: Rc<[Mention]>,
    /// Its set, if the text fixes that and the variable stands for whole elements.
    pub(super) written: Option<Arc<Set>>,
    /// All variables of its binder, and the set that they are in together.
    pub(super) binder: Option<(Vec<usize>, Local)>,
}

impl Mentions {
    pub(super) fn rests_on_data(&self) -> bool {
        self.values.iter().any(|it| it.rests_on_data)
    }

    /// Whether the text alone fixes its value, in this call.
    pub(super) fn is_written(&self) -> bool {
        self.variables.is_empty() && !self.rests_on_data()
    }
}

impl<'a> Walk<'a> {
    pub(super) fn mentions(&mut self, frame: Frame, id: Id) -> Result<Mentions, Halt> {
        let mut mentions = Mentions::default();
        self.gather(frame, id, &mut mentions)?;
        Ok(mentions)
    }

    /// The values that an index mentions, and those that its variables range over.
    pub(super) fn all_values(&mut self, mentions: &Mentions) -> Result<Vec<Mention>, Halt> {
        let mut values = mentions.values.clone();
        for &variable in &mentions.variables {
            let source = self.state.sources.get(variable).ok_or(Halt::Broken)?;
            self.interpreter.spend(source.values.len())?;
            values.extend_from_slice(&source.values);
        }
        Ok(values)
    }

    /// The value of an index, if the text alone fixes it for all calls.
    pub(super) fn fixed(
        &mut self,
        frame: Frame,
        id: Id,
        mentions: &Mentions,
    ) -> Result<Option<Value>, Halt> {
        match mentions.is_written() && !mentions.has_parameter {
            true => Halt::tolerated(self.interpreter.value(frame, id)),
            false => Ok(None),
        }
    }

    fn gather(&mut self, frame: Frame, id: Id, mentions: &mut Mentions) -> Result<(), Halt> {
        let (tree, id) = (frame.tree(), frame.tree().unwrapped(id));
        let value = match tree.index(id) {
            Index::Integer(integer) => Value::integer(integer),
            Index::Global(global) => match &frame.unit.meanings[global] {
                Meaning::Value(value) => value.clone(),
                _ => return Err(Halt::Broken),
            },
            Index::Local(slot) => {
                mentions.has_parameter |= (slot as usize) < tree.parameters().len();
                let local = self.interpreter.locals.get(frame.base + slot as usize);
                match local.cloned() {
                    Some(Local::Value(value)) => value,
                    Some(Local::Variable(variable)) => {
                        mentions.variables.push(variable);
                        return Ok(());
                    }
                    Some(Local::Written(argument)) => {
                        return self.within(&argument, |this, frame, id| {
                            this.gather(frame, id, mentions)
                        });
                    }
                    // The variable belongs to a set builder within the index, whose set is gathered
                    // anyway.
                    None => return Ok(()),
                    Some(Local::Formula(_)) => return Err(Halt::Broken),
                }
            }
            // A pattern is a symbol, but names no element.
            _ if tree[id].kind == NodeKind::Like => {
                let [element, pattern] = [0, 1].map(|side| tree[id].children[side]);
                let first = mentions.values.len();
                self.gather(frame, pattern, mentions)?;
                let loaded = mentions.values.split_off(first).into_iter();
                mentions.values.extend(loaded.filter(|it| it.rests_on_data));
                mentions.computes = true;
                return self.gather(frame, element, mentions);
            }
            _ => {
                let only_picks = matches!(
                    tree[id].kind,
                    NodeKind::Set | NodeKind::Comparison(_) | NodeKind::Membership
                );
                mentions.computes |= !only_picks && !tree[id].kind.joins_sets();
                let mut children = tree.children(id);
                return self.nested(frame, id, |this| {
                    children.try_for_each(|it| this.gather(frame, it, mentions))
                });
            }
        };
        let node = self.node(frame, id)?;
        let is_value = |it: &Target| matches!(it.kind, NameKind::Set | NameKind::Const);
        let target = node.target().filter(is_value);
        let rests_on_data = target.is_some_and(|it| it.statement.rests_on_data());
        mentions.values.push(Mention {
            value,
            rests_on_data,
        });
        self.interpreter.spend(1)
    }
}
