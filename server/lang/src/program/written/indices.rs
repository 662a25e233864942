//! Copies names, indices, sets and conditions, with each parameter replaced by its argument.

use std::sync::Arc;

use fpcl_core::Port;
use itertools::{Itertools, chain};

use super::read::Reader;
use crate::base::primed;
use crate::diagnostic::composed;
use crate::elaborate::{Bind, Callee, Client, Element, Frame, Halt, Local, Passing, Value};
use crate::resolve::Program;
use crate::symbolic::{Global, Phrase, Text, Word};
use crate::syntax::{Id, Index, Name, NodeKind, QUOTE, binder_sign, quoted};

impl Reader<'_> {
    pub(super) fn text(&mut self, frame: Frame, id: Id) -> Result<Text, Halt> {
        self.phrase(frame, id).map(Text::from)
    }

    fn phrase(&mut self, frame: Frame, id: Id) -> Result<Phrase, Halt> {
        self.one_level(|this| this.phrase_of_node(frame, id))
    }

    fn phrase_of_node(&mut self, frame: Frame, id: Id) -> Result<Phrase, Halt> {
        let tree = frame.tree();
        let (kind, children) = (tree[id].kind, &tree[id].children[..]);
        let symbol = kind.symbol(self.written.spelling).unwrap_or_default();
        // This copies the node with some children, and with signs before, between and after those.
        let mut joined = |open: &[_], items: &[Id], between: &[_], close: &[_]| {
            let each = items.iter().map(|&it| self.phrase(frame, it));
            let each: Vec<_> = each.try_collect()?;
            Ok(Phrase::list([open, between, close], each).node(kind, items.len()))
        };
        match (kind, tree.index(id)) {
            (NodeKind::Group | NodeKind::Tuple | NodeKind::Names, _) => {
                joined(&["("], children, &[", "], &[")"])
            }
            (NodeKind::When, _) => joined(&["when("], children, &[], &[")"]),
            (NodeKind::Only, _) => joined(&["only("], children, &[", "], &[")"]),
            (NodeKind::Size, _) => joined(&["size("], children, &[], &[")"]),
            (NodeKind::Set, _) => joined(&["{"], children, &[", "], &["}"]),
            // The caller takes its binders and its operand apart.
            (NodeKind::Aggregate(aggregator), _) => match tree.before_binders(id) {
                [] => joined(&[aggregator.word()], &[], &[], &[]),
                arguments => joined(&[aggregator.word(), "("], arguments, &[", "], &[")"]),
            },
            (NodeKind::Reference | NodeKind::Call, _) if tree.arguments(id).is_empty() => Ok(self
                .phrase(frame, tree.head(id))?
                .node(NodeKind::Reference, 1)),
            (NodeKind::Indexed | NodeKind::Selection | NodeKind::Call, _) => self.call(frame, id),
            (_, Index::Integer(number)) => Ok(Phrase::word(Word::Number(number))),
            (_, Index::Local(slot)) => {
                let local = self.interpreter.locals[frame.base + slot as usize].clone();
                self.local(frame, id, local)
            }
            (_, Index::Global(it)) => match tree.globals[it].strip_prefix(QUOTE) {
                Some(symbol) => Ok(Phrase::word(Word::Quoted(quoted(symbol).into()))),
                None => self.global(frame, it, false),
            },
            (_, Index::Builder(element, binders)) => self.builder(frame, element, binders),
            (_, Index::Tuple(_) | Index::Load(_)) => Err(Halt::Broken),
            (NodeKind::NotCondition, _) if symbol == "not" => {
                joined(&[symbol, " "], children, &[], &[])
            }
            (NodeKind::Negative | NodeKind::NotCondition, _) => {
                joined(&[symbol], children, &[], &[])
            }
            _ if tree.is_range(id) => joined(&[], children, &[symbol], &[]),
            _ => joined(&[], children, &[" ", symbol, " "], &[]),
        }
    }

    /// One of a statement's `globals`, as the declaration that it leads to in that statement's file.
    fn global(&self, frame: Frame, global: usize, has_brackets: bool) -> Result<Phrase, Halt> {
        let (program, tree) = (self.written.scope.program, &frame.unit.tree);
        let file = match Arc::ptr_eq(tree, &self.written.checked.unit.tree) {
            true => self.written.file,
            false => program.file_of(tree).ok_or(Halt::Broken)?,
        };
        let declaration = program.declaration_in(&tree.globals[global], file);
        Ok(declared(
            program,
            declaration.ok_or(Halt::Broken)?,
            has_brackets,
        ))
    }

    fn callee(&self, callee: &Callee, has_brackets: bool) -> Result<Phrase, Halt> {
        let program = self.written.scope.program;
        let declaration = program.declaration_of_callee(callee);
        Ok(declared(
            program,
            declaration.ok_or(Halt::Broken)?,
            has_brackets,
        ))
    }

    /// A name with its indices or arguments.
    fn call(&mut self, frame: Frame, id: Id) -> Result<Phrase, Halt> {
        let (tree, head) = (frame.tree(), frame.tree().head(id));
        let parameter = tree.formula_parameter(head);
        let callee = parameter.and_then(|it| self.interpreter.callee(frame, it.slot));
        let kind = match (tree[id].kind, callee) {
            (NodeKind::Call, Some(Callee::Ports(_))) => NodeKind::Indexed,
            (kind, _) => kind,
        };
        let name = match (callee, tree.global(head)) {
            (Some(callee), _) => self.callee(callee, true)?,
            (None, Some(global)) => self.global(frame, global, true)?,
            (None, None) => self.phrase(frame, head)?,
        };
        let arguments = tree.arguments(id).iter();
        let arguments = arguments.map(|&it| self.argument(frame, it));
        Ok(applied(kind, name, arguments.try_collect()?))
    }

    /// Writes an index or an argument, or its value if the reader is
    /// [evaluating](Reader::evaluating).
    fn argument(&mut self, frame: Frame, id: Id) -> Result<Phrase, Halt> {
        let evaluates = self.interpreter.passing == Passing::ElementsByValue;
        match self.interpreter.passed(frame, id)? {
            value @ Local::Value(_) if evaluates => self.local(frame, id, value),
            _ => self.phrase(frame, id),
        }
    }

    /// What a local stands for, as it must be written in the place of a node.
    fn local(&mut self, frame: Frame, place: Id, local: Local) -> Result<Phrase, Halt> {
        let program = self.written.scope.program;
        let phrase = match local {
            Local::Value(Value::Element(it)) => element(program, &it),
            Local::Value(Value::Set(set)) => {
                let elements = set.iter().map(|it| element(program, &it));
                listed(["{", "}"], elements).node(NodeKind::Set, set.len())
            }
            Local::Formula(callee) => self.callee(&callee, false)?,
            Local::Variable(it) => Phrase::word(match self.inner_names.get(&it) {
                Some(name) => Word::Inner(name.clone()),
                None => Word::Variable(it as u32),
            }),
            Local::Written(argument) => self.within(&argument, |this, outer, id| {
                let phrase = this.phrase(outer, id)?;
                Ok(
                    match frame.tree().needs_group(place, outer.tree()[id].kind) {
                        true => listed(["(", ")"], [phrase]).node(NodeKind::Group, 1),
                        false => phrase,
                    },
                )
            })?,
        };
        self.spend(phrase.word_count()).map(|()| phrase)
    }

    fn builder(&mut self, frame: Frame, element: Id, binders: &[Id]) -> Result<Phrase, Halt> {
        let (first, mut written) = (self.interpreter.variables.len(), Vec::new());
        let element = self.with_variables(
            frame,
            binders,
            |this, binder| this.phrase(frame, binder.set),
            |this, binder, set| {
                let variables = this.interpreter.variables.len() - binder.variables.len()..;
                for (variable, &name) in variables.zip(binder.variables) {
                    let name = this.fresh(frame.tree().source(name));
                    this.inner_names.insert(variable, name);
                }
                let subsets = binder.is_subsets;
                let sign = [" ", binder_sign(subsets, this.written.spelling), " "];
                let mut phrase = this
                    .phrase(frame, binder.names)?
                    .with_signs(&sign)
                    .then(set);
                if let Some(condition) = binder.condition {
                    phrase = phrase
                        .with_signs(&[" if "])
                        .then(this.phrase(frame, condition)?);
                }
                let parts = 2 + usize::from(binder.condition.is_some());
                written.push(phrase.node(NodeKind::Binder { subsets }, parts));
                this.spend(this.inner_names.len())
            },
            |this| this.phrase(frame, element),
        );
        self.interpreter.variables.truncate(first);
        self.inner_names.retain(|&variable, _| variable < first);
        let parts = [element?, listed([" for ", "}"], written)];
        Ok(Phrase::list([&["{"], &[], &[]], parts).node(NodeKind::Builder, 1 + binders.len()))
    }

    /// Adds primes to the name of a set builder's variable until it hides nothing that the builder
    /// may mention.
    fn fresh(&self, name: &str) -> Name {
        let is_taken = |name: &str| {
            let mut locals = chain(&self.written.scope.variables, self.inner_names.values());
            self.written.scope.program.names.first(name).is_some() || locals.any(|it| **it == *name)
        };
        primed(&composed(name), is_taken).into()
    }
}

/// Writes a port as a formula, such as `p` or `wire[1, auth]`.
pub(super) fn port(program: &Program, port: Port) -> Phrase {
    match name_and_indices(program, port) {
        (name, indices) if indices.is_empty() => name.node(NodeKind::Reference, 1),
        (name, indices) => applied(NodeKind::Indexed, name, indices),
    }
}

pub(super) fn only(program: &Program, ports: &[Port]) -> Phrase {
    let selection = |&port: &Port| match name_and_indices(program, port) {
        (name, indices) if indices.is_empty() => name,
        (name, indices) => applied(NodeKind::Selection, name, indices),
    };
    listed(["only(", ")"], ports.iter().map(selection)).node(NodeKind::Only, ports.len())
}

fn name_and_indices(program: &Program, port: Port) -> (Phrase, Vec<Phrase>) {
    let family = program.family_of(port);
    let found = family.and_then(|it| Some((program.declaration_of_family(it)?, it.indices(port))));
    let Some((declaration, indices)) = found else {
        return (Phrase::word(Word::Source("?".into())), Vec::new());
    };
    let name = declared(program, declaration, !indices.is_empty());
    (
        name,
        indices.iter().map(|it| element(program, it)).collect(),
    )
}

/// A call, or a name with its indices.
fn applied(kind: NodeKind, name: Phrase, arguments: Vec<Phrase>) -> Phrase {
    let brackets = match kind {
        NodeKind::Call => ["(", ")"],
        _ => ["[", "]"],
    };
    let count = 1 + arguments.len();
    name.then(listed(brackets, arguments)).node(kind, count)
}

fn listed([open, close]: [&'static str; 2], items: impl IntoIterator<Item = Phrase>) -> Phrase {
    Phrase::list([&[open], &[", "], &[close]], items)
}

fn element(program: &Program, element: &Element) -> Phrase {
    match element {
        Element::Integer(number) => Phrase::word(Word::Number(*number)),
        Element::Symbol(symbol) => match program.declaration_of_symbol(&symbol.name) {
            Some(declaration) if symbol.is_declared() => declared(program, declaration, false),
            _ => Phrase::word(Word::Quoted(quoted(&symbol.name).into())),
        },
        Element::Tuple(all) => {
            let parts = all.iter().map(|it| self::element(program, it));
            listed(["(", ")"], parts).node(NodeKind::Tuple, all.len())
        }
    }
}

fn declared(program: &Program, declaration: usize, has_brackets: bool) -> Phrase {
    Phrase::word(Word::Global(Global {
        declaration,
        name: program.shown(declaration).clone(),
        has_brackets,
    }))
}
