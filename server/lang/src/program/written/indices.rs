//! Copies names, indices, sets and conditions, with each parameter replaced by its argument.

use fpcl_core::Port;
use itertools::{Itertools, chain};

use super::read::Reader;
use crate::base::primed;
use crate::diagnostic::composed;
use crate::elaborate::{Bind, Callee, Client, Element, Frame, Halt, Local, Passing, Value};
use crate::resolve::Program;
use crate::symbolic::{Text, Word};
use crate::syntax::{Id, Index, Name, NodeKind, QUOTE, binder_sign, quoted};

impl Reader<'_> {
    pub(super) fn text(&mut self, frame: Frame, id: Id) -> Result<Text, Halt> {
        self.words(frame, id).map(Text::new)
    }

    fn words(&mut self, frame: Frame, id: Id) -> Result<Vec<Word>, Halt> {
        self.one_level(|this| this.words_of_node(frame, id))
    }

    fn words_of_node(&mut self, frame: Frame, id: Id) -> Result<Vec<Word>, Halt> {
        let (tree, program) = (frame.tree(), self.written.program);
        let (kind, children) = (tree[id].kind, &tree[id].children[..]);
        let symbol = kind.symbol(self.written.spelling).unwrap_or_default();
        // The words of some nodes, with signs before, between and after them.
        let mut joined = |open: &[_], items: &[Id], between: &[_], close: &[_]| {
            let items = items.iter().map(|&it| self.words(frame, it));
            let items: Vec<_> = items.try_collect()?;
            Ok([signs(open), items.join(&signs(between)[..]), signs(close)].concat())
        };
        match (kind, tree.index(id)) {
            (NodeKind::Group | NodeKind::Tuple | NodeKind::Pattern, _) => {
                joined(&["("], children, &[", "], &[")"])
            }
            (NodeKind::When, _) => joined(&["when("], children, &[], &[")"]),
            (NodeKind::Only, _) => joined(&["only("], children, &[", "], &[")"]),
            (NodeKind::Size, _) => joined(&["size("], children, &[], &[")"]),
            (NodeKind::Set, _) => joined(&["{"], children, &[", "], &["}"]),
            // The caller takes its binders and its operand apart.
            (NodeKind::Aggregate(aggregator), _) => match tree.before_binders(id) {
                [] => Ok(signs(&[aggregator.word()])),
                arguments => joined(&[aggregator.word(), "("], arguments, &[", "], &[")"]),
            },
            (NodeKind::Reference | NodeKind::Call, _) if tree.arguments(id).is_empty() => {
                self.words(frame, tree.head(id))
            }
            (NodeKind::Indexed | NodeKind::Selection | NodeKind::Call, _) => self.call(frame, id),
            (_, Index::Integer(number)) => Ok(vec![Word::Number(number)]),
            (_, Index::Local(slot)) => {
                let local = self.interpreter.locals[frame.base + slot as usize].clone();
                self.local(frame, id, local)
            }
            (_, Index::Global(it)) => Ok(vec![match tree.globals[it].strip_prefix(QUOTE) {
                Some(symbol) => Word::Quoted(quoted(symbol).into()),
                None => global(program, &tree.globals[it], false),
            }]),
            (_, Index::Builder(element, binders)) => self.builder(frame, element, binders),
            (_, Index::Tuple(_) | Index::Load(_) | Index::Misplaced) => Err(Halt::Broken),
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

    /// A name with its indices or arguments.
    fn call(&mut self, frame: Frame, id: Id) -> Result<Vec<Word>, Halt> {
        let (tree, head) = (frame.tree(), frame.tree().head(id));
        let parameter = tree.formula_parameter(head);
        let callee = parameter.and_then(|it| self.interpreter.callee(frame, it.slot));
        let brackets = match (tree[id].kind, callee) {
            (NodeKind::Call, None | Some(Callee::Definition(_))) => ["(", ")"],
            _ => ["[", "]"],
        };
        let written = tree.global(head).map(|it| &tree.globals[it]);
        let name = match callee.map(Callee::name).or(written) {
            Some(name) => vec![global(self.written.program, name, true)],
            None => self.words(frame, head)?,
        };
        let arguments = tree.arguments(id).iter();
        let arguments = arguments.map(|&it| self.argument(frame, it));
        let arguments: Vec<_> = arguments.try_collect()?;
        Ok([name, listed(brackets, arguments)].concat())
    }

    /// Writes an index or an argument, or its value if the reader is
    /// [evaluating](Reader::evaluating).
    fn argument(&mut self, frame: Frame, id: Id) -> Result<Vec<Word>, Halt> {
        let evaluates = self.interpreter.passing == Passing::ElementsByValue;
        match self.interpreter.passed(frame, id)? {
            value @ Local::Value(_) if evaluates => self.local(frame, id, value),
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
            Local::Variable(it) => match self.inner_names.get(&it) {
                Some(name) => vec![Word::Inner(name.clone())],
                None => vec![Word::Variable(it as u32)],
            },
            Local::Written(argument) => self.within(&argument, |this, outer, id| {
                match frame.tree().needs_group(place, outer.tree()[id].kind) {
                    true => Ok(listed(["(", ")"], [this.words(outer, id)?])),
                    false => this.words(outer, id),
                }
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
                let sign = signs(&[
                    " ",
                    binder_sign(binder.is_subsets, this.written.spelling),
                    " ",
                ]);
                let mut words = [this.words(frame, binder.pattern)?, sign, set].concat();
                if let Some(condition) = binder.condition {
                    words.push(Word::Sign(" if "));
                    words.extend(this.words(frame, condition)?);
                }
                written.push(words);
                this.spend(this.inner_names.len())
            },
            |this| this.words(frame, element),
        );
        self.interpreter.variables.truncate(first);
        self.inner_names.retain(|&variable, _| variable < first);
        Ok([signs(&["{"]), element?, listed([" for ", "}"], written)].concat())
    }

    /// Adds primes to the name of a set builder's variable until it hides nothing that the builder
    /// may mention.
    fn fresh(&self, name: &str) -> Name {
        let is_taken = |name: &str| {
            let mut locals = chain(&self.written.variables, self.inner_names.values());
            self.written.program.names.first(name).is_some() || locals.any(|it| **it == *name)
        };
        primed(&composed(name), is_taken).into()
    }
}

/// Writes a port, such as `p` or `wire[1, auth]`.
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

fn signs(texts: &[&'static str]) -> Vec<Word> {
    texts.iter().copied().map(Word::Sign).collect()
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
        Element::Tuple(all) => listed(["(", ")"], all.iter().map(|it| self::element(program, it))),
    }
}

fn global(program: &Program, name: &Name, has_brackets: bool) -> Word {
    Word::Global {
        rank: program.names.first(name).unwrap_or(0),
        name: name.clone(),
        has_brackets,
    }
}
