//! Reads a formula's syntax as a symbolic formula, and opens the definitions that it uses.

use std::sync::Arc;

use fpcl_core::{Cancel, Formula};
use rustc_hash::FxHashSet;

use super::{Instance, Written};
use crate::base::Ignored;
use crate::diagnostic::composed;
use crate::elaborate::{Checked, Expander, Frame, Meaning, Value};
use crate::resolve::{Program, ROOT, Resolution};
use crate::symbolic::{Binder, Join, Symbolic, Text, Word};
use crate::syntax::{Id, Level, Name, NameKind, NodeKind, Operator, Prefix, Spelling, Tree};

/// The words of a formula that is taken apart, and of one opened definition within it.
const FORMULA_WORDS: usize = 50_000;
const DEFINITION_WORDS: usize = 5_000;
/// The same for levels of nesting. They bound every recursion over a symbolic formula.
const DEEPEST: usize = 100;

/// What a parameter or a binder stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Local {
    pub(super) text: Text,
    /// The outermost operator of the text, if it has one.
    pub(super) kind: NodeKind,
    pub(super) value: Option<Value>,
}

/// A statement, with what its parameters and binders stand for.
#[derive(Clone)]
pub(super) struct Scope {
    pub(super) checked: Arc<Checked>,
    pub(super) file: usize,
    pub(super) locals: Vec<Local>,
}

/// Its methods give `None` once a formula is too large or too deep.
pub(super) struct Reader<'a> {
    pub(super) program: &'a Program,
    pub(super) spelling: Spelling,
    /// The lowest level of the definitions that are opened.
    pub(super) opened: Option<Level>,
    /// The names in scope where the result will stand.
    pub(super) around: &'a [Name],
    /// The number of the next binder.
    next_variable: u32,
    /// Whether an index is replaced by its value where that is known.
    pub(super) evaluates: bool,
    pub(super) expander: Expander<'a>,
    room: usize,
    depth: usize,
    is_in_definition: bool,
    /// The entries of the definitions that were too large to open.
    too_large: FxHashSet<usize>,
}

impl Local {
    pub(super) fn variable(variable: u32, value: Option<Value>) -> Self {
        let (text, kind) = (Text::new(vec![Word::Variable(variable)]), NodeKind::Name);
        Self { text, kind, value }
    }
}

impl Scope {
    pub(super) fn tree(&self) -> &Tree {
        &self.checked.unit.tree
    }
}

impl<'a> Reader<'a> {
    pub(super) fn new(written: &'a Written<'a>, opened: Option<Level>, cancel: &'a Cancel) -> Self {
        Self {
            program: written.program,
            spelling: written.spelling,
            opened,
            around: &written.variables,
            next_variable: written.variables.len() as u32,
            evaluates: false,
            expander: Expander::new(cancel, true),
            room: FORMULA_WORDS,
            depth: 0,
            is_in_definition: false,
            too_large: FxHashSet::default(),
        }
    }

    pub(super) fn evaluating(mut self, room: usize) -> Self {
        const STEPS_PER_WORD: u64 = 40;
        self.expander
            .stop_after((room as u64).saturating_mul(STEPS_PER_WORD));
        (self.evaluates, self.room) = (true, room);
        self
    }

    /// Where reading starts: at the formula, or in the definition that it unfolds to.
    pub(super) fn start(
        &mut self,
        written: &Written,
        instance: Option<&Instance>,
    ) -> Option<(Scope, Id)> {
        let value = |slot| instance?.values.get(slot as usize).cloned();
        let locals = (0..self.next_variable).map(|slot| Local::variable(slot, value(slot)));
        let scope = Scope {
            checked: written.checked.clone(),
            file: ROOT,
            locals: locals.collect(),
        };
        let id = scope.tree().unwrapped(written.id);
        match self.definition(&scope, id).filter(|_| written.unfolds) {
            Some(entry) => self.enter(&scope, id, entry),
            None => Some((scope, id)),
        }
    }

    pub(super) fn expansion(&mut self, scope: &Scope, id: Id) -> Option<Formula> {
        self.expander
            .formula(Frame::of(&scope.checked.unit), id)
            .ok()
    }

    pub(super) fn spend(&mut self, words: usize) -> Option<()> {
        self.room = self.room.checked_sub(words)?;
        Some(())
    }

    pub(super) fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.spend(1).filter(|()| self.depth < DEEPEST)?;
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    pub(super) fn formula(&mut self, scope: &mut Scope, id: Id) -> Option<Symbolic> {
        let checked = scope.checked.clone();
        let tree = &checked.unit.tree;
        self.nested(|this| match tree[id].kind {
            NodeKind::Constant(value) => Some(Symbolic::Constant(value)),
            NodeKind::Parentheses => this.formula(scope, tree.head(id)),
            NodeKind::Prefix(prefix) => {
                let operand = this.formula(scope, tree.head(id))?;
                Some(match prefix {
                    Prefix::Complement => Symbolic::Complement(Arc::new(operand)),
                    Prefix::Not => Symbolic::Not(Arc::new(operand)),
                    Prefix::Closure => operand.closure(),
                })
            }
            NodeKind::Chain(operator) => {
                let operands = tree.children(id).map(|child| this.formula(scope, child));
                let mut operands: Vec<_> = operands.collect::<Option<_>>()?;
                match operator {
                    Operator::Implies => Some(implication(operands)),
                    Operator::Iff => {
                        this.spend(operands.iter().map(Symbolic::width).sum())?;
                        let forth = implication(operands.clone());
                        operands.reverse();
                        Some(Symbolic::chain(Join::And, [forth, implication(operands)]))
                    }
                    _ => Some(Symbolic::chain(Join::of(operator), operands)),
                }
            }
            NodeKind::Big(operator) => {
                let (binders, body) = this.bound(scope, id)?;
                Some(Symbolic::big(Join::of(operator), &binders, body))
            }
            NodeKind::Aggregate(_) => {
                let (head, (binders, body)) = (this.text(scope, id)?, this.bound(scope, id)?);
                Some(Symbolic::Aggregate(head, binders.into(), Arc::new(body)))
            }
            _ => this
                .opened(scope, id)
                .or_else(|| Some(Symbolic::Name(this.text(scope, id)?, checked.levels[id]?))),
        })
    }

    fn bound(&mut self, scope: &mut Scope, id: Id) -> Option<(Vec<Binder>, Symbolic)> {
        let checked = scope.checked.clone();
        let (tree, count) = (&checked.unit.tree, scope.locals.len());
        let (written, body) = tree.binders(id);
        let (mut binders, first) = (Vec::new(), self.next_variable);
        let mut read = || {
            for &binder in written {
                let (parts, variable) = (&tree[binder].children, self.next_variable);
                let set = self.text(scope, parts[1])?;
                let names = tree
                    .variables(binder)
                    .iter()
                    .map(|&it| composed(tree.source(it)).into());
                let names: Vec<Name> = names.collect();
                self.next_variable += names.len() as u32;
                (scope.locals)
                    .extend((variable..self.next_variable).map(|it| Local::variable(it, None)));
                let condition = match parts.get(2) {
                    Some(&condition) => Some(self.text(scope, condition)?),
                    None => None,
                };
                binders.push(Binder {
                    count: names.len(),
                    names: Ignored(names),
                    variable,
                    subsets: tree[binder].kind == NodeKind::Binder { subsets: true },
                    set,
                    condition,
                });
            }
            self.formula(scope, body)
        };
        let body = (tree.bound_by(id).count() <= DEEPEST)
            .then(&mut read)
            .flatten();
        scope.locals.truncate(count);
        self.next_variable = first;
        Some((binders, body?))
    }

    /// The formula of the definition that a node uses. Whether one is small enough to open does not
    /// depend on where it is used, so a rewrite leaves nothing for a second one to open.
    fn opened(&mut self, scope: &Scope, id: Id) -> Option<Symbolic> {
        let entry = self.to_open(scope, id)?;
        let read = |this: &mut Self| {
            let (mut inner, body) = this.enter(scope, id, entry)?;
            this.formula(&mut inner, body)
        };
        if self.is_in_definition {
            // If an inner definition is too large, so is the outermost one that uses it.
            return read(self).or_else(|| {
                self.room = 0;
                None
            });
        }
        if self.too_large.contains(&entry) {
            return None;
        }
        let (room, depth) = (self.room, self.depth);
        (self.room, self.depth, self.is_in_definition) = (DEFINITION_WORDS, 0, true);
        let formula = read(self);
        let spent = DEFINITION_WORDS - self.room;
        (self.room, self.depth, self.is_in_definition) = (room.saturating_sub(spent), depth, false);
        if formula.is_none() {
            self.too_large.insert(entry);
        }
        formula.filter(|_| spent <= room)
    }

    /// The entry of the definition that a node uses, if its level is to be opened.
    pub(super) fn to_open(&self, scope: &Scope, id: Id) -> Option<usize> {
        let is_wanted = scope.checked.levels[id]? >= self.opened?;
        self.definition(scope, id).filter(|_| is_wanted)
    }

    /// The entry of the definition that a node uses, if its text would mean the same here.
    fn definition(&self, scope: &Scope, id: Id) -> Option<usize> {
        let (program, tree) = (self.program, scope.tree());
        if !matches!(tree[id].kind, NodeKind::Reference | NodeKind::Call) {
            return None;
        }
        let name = &tree.globals[tree.global(tree.head(id))?];
        let declaration = program.resolution(name, scope.file).declaration()?;
        let declaration = &program.scope.declarations[declaration];
        let entry = &program.entries[declaration.entry];
        let unit = &entry.checked.as_ref()?.unit;
        let is_visible = |(name, meaning): (&Name, &Meaning)| {
            let has_brackets = match meaning {
                Meaning::Ports(family) => !family.domains.is_empty(),
                _ => matches!(meaning, Meaning::Template(_)),
            };
            (has_brackets || !self.around.contains(name))
                && (entry.file == ROOT
                    || matches!(
                        program.resolution(name, ROOT),
                        Resolution::Declared(_) | Resolution::Literal
                    ))
        };
        // An imported `only` does not speak of this file's ports.
        let is_portable = (entry.file == ROOT || !entry.tree.uses_only)
            && entry
                .tree
                .globals
                .iter()
                .zip(&unit.meanings)
                .all(is_visible);
        (declaration.kind == NameKind::Let && is_portable).then_some(declaration.entry)
    }

    /// A definition with the arguments of a use, and its formula.
    pub(super) fn enter(&mut self, scope: &Scope, id: Id, entry: usize) -> Option<(Scope, Id)> {
        let entry = &self.program.entries[entry];
        let arguments = scope.tree().arguments(id).iter();
        let locals = arguments.map(|&argument| self.argument(scope, argument));
        let inner = Scope {
            locals: locals.collect::<Option<_>>()?,
            checked: entry.checked.clone()?,
            file: entry.file,
        };
        Some((inner, entry.tree.body()?))
    }
}

/// `a => b => c` is `not a or not b or c`.
fn implication(mut operands: Vec<Symbolic>) -> Symbolic {
    for premise in operands.iter_mut().rev().skip(1) {
        *premise = Symbolic::Not(Arc::new(premise.clone()));
    }
    Symbolic::chain(Join::Or, operands)
}
