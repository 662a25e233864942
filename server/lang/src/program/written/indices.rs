//! Copies names, indices, sets and conditions, with each parameter replaced by its argument.

use fpcl_core::Port;

use super::read::Reader;
use crate::base::primed;
use crate::diagnostic::composed;
use crate::elaborate::{Bind, Callee, Client, Element, Frame, Halt, Local, Passing, Value};
use crate::resolve::Program;
use crate::symbolic::{Text, Word};
use crate::syntax::{Id, Index, IndexOperator, Name, NodeKind, QUOTE, quoted};

impl Reader<'_> {
    pub(super) fn text(&mut self, frame: Frame, id: Id) -> Result<Text, Halt> {
        self.words(frame, id).map(Text::new)
    }

    fn words(&mut self, frame: Frame, id: Id) -> Result<Vec<Word>, Halt> {
        let (tree, program) = (frame.tree(), self.written.program);
        let (kind, head) = (tree[id].kind, tree.head(id));
        let symbol = Word::Sign(kind.symbol(self.written.spelling).unwrap_or_default());
        let list = |this: &mut Self, brackets, items: &[Id]| {
            let items = items.iter().map(|&it| this.words(frame, it));
            Ok::<_, Halt>(listed(brackets, items.collect::<Result<Vec<_>, _>>()?))
        };
        self.one_level(|this| {
            Ok(match (kind, tree.index(id)) {
                (NodeKind::Group | NodeKind::Tuple | NodeKind::Pattern, _) => {
                    list(this, ["(", ")"], &tree[id].children)?
                }
                (NodeKind::When, _) => list(this, ["when(", ")"], &[head])?,
                (NodeKind::Only, _) => list(this, ["only(", ")"], &tree[id].children)?,
                // Its binders and its operand are taken apart.
                (NodeKind::Aggregate(aggregator), _) => match tree.before_binders(id) {
                    [] => vec![Word::Sign(aggregator.word())],
                    arguments => [
                        vec![Word::Sign(aggregator.word())],
                        list(this, ["(", ")"], arguments)?,
                    ]
                    .concat(),
                },
                (NodeKind::Reference | NodeKind::Call, _) if tree.arguments(id).is_empty() => {
                    this.words(frame, head)?
                }
                (NodeKind::Indexed | NodeKind::Selection | NodeKind::Call, _) => {
                    let slot = tree.formula_parameter(head).map(|it| it.slot);
                    let callee = slot.and_then(|it| this.interpreter.callee(frame, it));
                    let is_ports = matches!(callee, Some(Callee::Ports(_)));
                    let name = callee
                        .map(Callee::name)
                        .or(tree.global(head).map(|it| &tree.globals[it]));
                    let name = match name {
                        Some(name) => vec![global(program, name, true)],
                        None => this.words(frame, head)?,
                    };
                    let brackets = if kind == NodeKind::Call && !is_ports {
                        ["(", ")"]
                    } else {
                        ["[", "]"]
                    };
                    let arguments = tree
                        .arguments(id)
                        .iter()
                        .map(|&it| this.argument(frame, it));
                    [
                        name,
                        listed(brackets, arguments.collect::<Result<Vec<_>, _>>()?),
                    ]
                    .concat()
                }
                (_, Index::Integer(number)) => vec![Word::Number(number)],
                (_, Index::Local(slot)) => this.local(
                    frame,
                    id,
                    this.interpreter.locals[frame.base + slot as usize].clone(),
                )?,
                (NodeKind::Quoted, Index::Global(it)) => vec![Word::Quoted(
                    quoted(&tree.globals[it][QUOTE.len_utf8()..]).into(),
                )],
                (_, Index::Global(it)) => vec![global(program, &tree.globals[it], false)],
                (_, Index::Size(set)) => list(this, ["size(", ")"], &[set])?,
                (_, Index::Set(items)) => list(this, ["{", "}"], items)?,
                (_, Index::Builder(element, binders)) => this.builder(frame, element, binders)?,
                (_, Index::Negative(operand) | Index::Unless(operand)) => {
                    let blank = (symbol == Word::Sign("not")).then_some(Word::Sign(" "));
                    [symbol]
                        .into_iter()
                        .chain(blank)
                        .chain(this.words(frame, operand)?)
                        .collect()
                }
                (_, Index::Operation(IndexOperator::Range, [left, right])) => [
                    this.words(frame, left)?,
                    vec![symbol],
                    this.words(frame, right)?,
                ]
                .concat(),
                (
                    _,
                    Index::Operation(_, [left, right])
                    | Index::Comparison(_, [left, right])
                    | Index::Membership([left, right])
                    | Index::Like([left, right])
                    | Index::Both([left, right])
                    | Index::Either([left, right]),
                ) => [
                    this.words(frame, left)?,
                    vec![Word::Sign(" "), symbol, Word::Sign(" ")],
                    this.words(frame, right)?,
                ]
                .concat(),
                (_, Index::Tuple(_) | Index::Load(_) | Index::Misplaced) => {
                    return Err(Halt::Broken);
                }
            })
        })
    }

    /// An index or an argument, which is replaced by its value if the reader does that.
    fn argument(&mut self, frame: Frame, id: Id) -> Result<Vec<Word>, Halt> {
        match (
            self.interpreter.passing,
            self.interpreter.passed(frame, id)?,
        ) {
            (Passing::ElementsByValue, value @ Local::Value(_)) => self.local(frame, id, value),
            _ => self.words(frame, id),
        }
    }

    /// What a local stands for, as it must be written in the place of a node.
    fn local(&mut self, frame: Frame, place: Id, local: Local) -> Result<Vec<Word>, Halt> {
        let program = self.written.program;
        let words = match local {
            Local::Value(Value::Element(it)) => element(program, &it),
            Local::Value(Value::Set(set)) => {
                listed(["{", "}"], set.iter().map(|it| element(program, &it)))
            }
            Local::Formula(callee) => vec![global(program, callee.name(), false)],
            Local::Variable(it) => vec![
                self.inner_names
                    .get(&it)
                    .cloned()
                    .map_or(Word::Variable(it as u32), Word::Inner),
            ],
            Local::Written(argument) => self.within(&argument, |this, outer, id| {
                let words = this.words(outer, id)?;
                Ok(if frame.tree().needs_group(place, outer.tree()[id].kind) {
                    listed(["(", ")"], [words])
                } else {
                    words
                })
            })?,
        };
        self.spend(words.len()).map(|()| words)
    }

    fn builder(&mut self, frame: Frame, element: Id, binders: &[Id]) -> Result<Vec<Word>, Halt> {
        let (first, mut written) = (self.interpreter.variables.len(), Vec::new());
        let element = self.with_variables(
            frame,
            binders,
            |this, binder| this.words(frame, binder.set),
            |this, binder, set| {
                let variables = this.interpreter.variables.len() - binder.variables.len()..;
                for (variable, &name) in variables.zip(binder.variables) {
                    let name = this.fresh(frame.tree().source(name));
                    this.inner_names.insert(variable, name);
                }
                let sign = NodeKind::Binder {
                    subsets: binder.is_subsets,
                }
                .symbol(this.written.spelling);
                let mut words = this.words(frame, binder.pattern)?;
                words.extend(
                    [" ", sign.unwrap_or_default(), " "]
                        .map(Word::Sign)
                        .into_iter()
                        .chain(set),
                );
                if let Some(condition) = binder.condition {
                    words.extend(
                        [Word::Sign(" if ")]
                            .into_iter()
                            .chain(this.words(frame, condition)?),
                    );
                }
                written.push(words);
                this.spend(this.inner_names.len())
            },
            |this| this.words(frame, element),
        );
        self.interpreter.variables.truncate(first);
        self.inner_names.retain(|&variable, _| variable < first);
        Ok([
            vec![Word::Sign("{")],
            element?,
            listed([" for ", "}"], written),
        ]
        .concat())
    }

    /// The name, with primes until it hides nothing that a set builder may mention.
    fn fresh(&self, name: &str) -> Name {
        let is_taken = |name: &str| {
            let mut locals = self
                .written
                .variables
                .iter()
                .chain(self.inner_names.values());
            self.written
                .program
                .scope
                .with_library(name)
                .next()
                .is_some()
                || locals.any(|it| **it == *name)
        };
        primed(&composed(name), is_taken).into()
    }
}

/// Such as `p` or `wire[1, auth]`.
pub(super) fn port(program: &Program, port: Port) -> Vec<Word> {
    let Some(family) = program.family_of(port) else {
        return vec![Word::Sign("?")];
    };
    let indices = family.indices(port);
    let mut words = vec![global(program, &family.name, !indices.is_empty())];
    if !indices.is_empty() {
        let indices = indices.iter().map(|it| element(program, it));
        words.extend(listed(["[", "]"], indices));
    }
    words
}

pub(super) fn only(program: &Program, ports: &[Port]) -> Vec<Word> {
    listed(["only(", ")"], ports.iter().map(|&it| port(program, it)))
}

fn listed(brackets: [&'static str; 2], items: impl IntoIterator<Item = Vec<Word>>) -> Vec<Word> {
    let [open, close] = brackets.map(|it| vec![Word::Sign(it)]);
    [open, Vec::from_iter(items).join(&Word::Sign(", ")), close].concat()
}

fn element(program: &Program, element: &Element) -> Vec<Word> {
    match element {
        Element::Integer(number) => vec![Word::Number(*number)],
        Element::Symbol(symbol) if symbol.is_declared() => {
            vec![global(program, &symbol.name, false)]
        }
        Element::Symbol(symbol) => vec![Word::Quoted(quoted(&symbol.name).into())],
        Element::Tuple(parts) => listed(
            ["(", ")"],
            parts.iter().map(|it| self::element(program, it)),
        ),
    }
}

fn global(program: &Program, name: &Name, has_brackets: bool) -> Word {
    Word::Global {
        rank: program
            .scope
            .with_library(name)
            .next()
            .map_or(0, |(id, _)| id),
        name: name.clone(),
        has_brackets,
    }
}
