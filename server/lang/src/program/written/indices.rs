//! Copies names, indices, sets and conditions, with each parameter replaced by its argument.

use fpcl_core::Port;

use super::read::{Local, Reader, Scope};
use crate::diagnostic::composed;
use crate::elaborate::{Element, Frame, Value};
use crate::resolve::Program;
use crate::symbolic::{Text, Word};
use crate::syntax::{Binding, Id, IndexOperator, Name, NodeKind, QUOTE, quoted};

impl Reader<'_> {
    pub(super) fn text(&mut self, scope: &Scope, id: Id) -> Option<Text> {
        let mut words = Vec::new();
        self.copy(scope, id, &mut words)?;
        Some(Text::new(words))
    }

    /// An index or an argument, with its value if that is wanted and known.
    pub(super) fn argument(&mut self, scope: &Scope, id: Id) -> Option<Local> {
        let (node, text) = (&scope.tree()[id], self.text(scope, id)?);
        let is_index = !matches!(node.kind, NodeKind::Selection);
        let value = (is_index && self.load_values(scope, id))
            .then(|| self.expander.value(Frame::of(&scope.checked.unit), id).ok());
        Some(match (value.flatten(), node.binding) {
            (Some(value @ Value::Element(_)), _) if !text.has_variable() => self.literal(value),
            (_, Binding::Local { slot, .. }) => scope.locals[slot as usize].clone(),
            (value, _) => Local {
                text,
                kind: node.kind,
                value,
            },
        })
    }

    /// Gives the expander the values of the locals, and tells whether a node needs no others.
    pub(super) fn load_values(&mut self, scope: &Scope, id: Id) -> bool {
        let is_unknown = |binding| match binding {
            Binding::Local { slot, .. } => {
                (scope.locals.get(slot as usize)).is_some_and(|local| local.value.is_none())
            }
            _ => false,
        };
        if self.evaluates && (scope.tree().descendants(id)).any(|node| is_unknown(node.binding)) {
            return false;
        }
        let values = scope.locals.iter().map(|local| local.value.clone());
        self.expander.locals = values.map(|it| it.unwrap_or(Value::integer(0))).collect();
        self.evaluates
    }

    pub(super) fn literal(&self, value: Value) -> Local {
        let word = |it: &Element| element(self.program, it);
        let words = match &value {
            Value::Element(element) => word(element),
            Value::Set(set) => listed(["{", "}"], set.iter().map(|it| word(&it))),
        };
        Local {
            text: Text::new(words),
            kind: NodeKind::Name,
            value: Some(value),
        }
    }

    fn copy(&mut self, scope: &Scope, id: Id, words: &mut Vec<Word>) -> Option<()> {
        let tree = scope.tree();
        let (node, head) = (&tree[id], tree.head(id));
        let symbol = Word::Sign(node.kind.symbol(self.spelling).unwrap_or_default());
        self.nested(|this| {
            match (node.kind, node.binding) {
                (_, Binding::Integer(number)) => words.push(Word::Number(number)),
                (_, Binding::Local { slot, .. }) => {
                    let local = scope.locals.get(slot as usize)?;
                    this.spend(local.text.words().len())?;
                    let is_grouped = node.parent.is_some_and(|parent| {
                        (local.kind).needs_group_in(tree[parent].kind, tree.head(parent) == id)
                    });
                    words.extend(is_grouped.then_some(Word::Sign("(")));
                    words.extend_from_slice(local.text.words());
                    words.extend(is_grouped.then_some(Word::Sign(")")));
                }
                (NodeKind::Quoted, Binding::Global(it)) => words.push(Word::Quoted(
                    quoted(&tree.globals[it][QUOTE.len_utf8()..]).into(),
                )),
                (NodeKind::Builder, _) => this.builder(scope, id, words)?,
                // Its binders and its operand are taken apart.
                (NodeKind::Aggregate(aggregator), _) => {
                    words.push(Word::Sign(aggregator.word()));
                    let argument = |&it| Some(this.text(scope, it)?.words().to_vec());
                    let arguments: Vec<_> = tree
                        .before_binders(id)
                        .iter()
                        .map(argument)
                        .collect::<Option<_>>()?;
                    if !arguments.is_empty() {
                        words.extend(listed(["(", ")"], arguments));
                    }
                }
                (_, Binding::Global(it)) => {
                    words.push(global(this.program, &tree.globals[it], false))
                }
                (NodeKind::Reference | NodeKind::Call, _) if tree.arguments(id).is_empty() => {
                    this.copy(scope, head, words)?
                }
                (NodeKind::Indexed | NodeKind::Selection | NodeKind::Call, _) => {
                    words.push(global(
                        this.program,
                        &tree.globals[tree.global(head)?],
                        true,
                    ));
                    let is_call = node.kind == NodeKind::Call;
                    let brackets = if is_call { ["(", ")"] } else { ["[", "]"] };
                    let argument = |&it| Some(this.argument(scope, it)?.text.words().to_vec());
                    let arguments: Option<Vec<_>> =
                        tree.arguments(id).iter().map(argument).collect();
                    words.extend(listed(brackets, arguments?));
                }
                (
                    NodeKind::Only
                    | NodeKind::Size
                    | NodeKind::Set
                    | NodeKind::Group
                    | NodeKind::Tuple
                    | NodeKind::Pattern,
                    _,
                ) => {
                    let brackets = match node.kind {
                        NodeKind::Only => ["only(", ")"],
                        NodeKind::Size => ["size(", ")"],
                        NodeKind::Set => ["{", "}"],
                        _ => ["(", ")"],
                    };
                    let item = |it| Some(this.text(scope, it)?.words().to_vec());
                    let items: Option<Vec<_>> = tree.children(id).map(item).collect();
                    words.extend(listed(brackets, items?));
                }

                (NodeKind::Negative | NodeKind::Unless, _) => {
                    let is_word = symbol == Word::Sign("not");
                    words.push(symbol);
                    words.extend(is_word.then_some(Word::Sign(" ")));
                    this.copy(scope, head, words)?;
                }
                (kind, _) => {
                    let &[left, right] = &node.children[..] else {
                        return None;
                    };
                    this.copy(scope, left, words)?;
                    words.extend(match kind {
                        NodeKind::Operation(IndexOperator::Range) => vec![symbol],
                        _ => vec![Word::Sign(" "), symbol, Word::Sign(" ")],
                    });
                    this.copy(scope, right, words)?;
                }
            }
            Some(())
        })
    }

    fn builder(&mut self, scope: &Scope, id: Id, words: &mut Vec<Word>) -> Option<()> {
        let (tree, mut inner) = (scope.tree(), scope.clone());
        let (binders, element) = tree.binders(id);
        let member = |subsets| {
            NodeKind::Binder { subsets }
                .symbol(self.spelling)
                .unwrap_or_default()
        };
        let (signs, mut listed) = ([member(false), member(true)], Vec::new());
        for &binder in binders {
            let (parts, mut text) = (&tree[binder].children, Vec::new());
            let set = self.text(&inner, parts[1])?;
            for &name in tree.variables(binder) {
                let text = Text::new(vec![Word::Inner(self.fresh(tree.source(name), &inner)?)]);
                let (kind, value) = (NodeKind::Name, None);
                inner.locals.push(Local { text, kind, value });
            }
            self.copy(&inner, parts[0], &mut text)?;
            let sign = signs[usize::from(tree[binder].kind == NodeKind::Binder { subsets: true })];
            text.extend([" ", sign, " "].map(Word::Sign));
            text.extend_from_slice(set.words());
            if let Some(&condition) = parts.get(2) {
                text.push(Word::Sign(" if "));
                self.copy(&inner, condition, &mut text)?;
            }
            listed.push(text);
        }
        words.push(Word::Sign("{"));
        self.copy(&inner, element, words)?;
        words.extend(self::listed([" for ", "}"], listed));
        Some(())
    }

    /// The name, with primes until it hides nothing that a set builder may mention.
    fn fresh(&mut self, name: &str, scope: &Scope) -> Option<Name> {
        let mut name = Name::from(composed(name));
        loop {
            self.spend(scope.locals.len())?;
            let is_inner = |local: &Local| local.text.words() == [Word::Inner(name.clone())];
            let is_global = self.program.scope.named(&name).next().is_some();
            if !is_global && !self.around.contains(&name) && !scope.locals.iter().any(is_inner) {
                return Some(name);
            }
            name = format!("{name}'").into();
        }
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
        rank: program.scope.named(name).next().map_or(0, |(id, _)| id),
        name: name.clone(),
        has_brackets,
    }
}
