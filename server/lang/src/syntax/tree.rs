//! The tree of one statement. Its nodes lie in one vector, so no depth overflows the stack on drop, and
//! its ranges count from the start of its own text, so edits elsewhere leave it valid.

use std::borrow::Cow;
use std::iter::Copied;
use std::ops::{Index, Range, RangeInclusive};
use std::slice;
use std::sync::{Arc, OnceLock};

use super::recovery::names::Guess;
use super::tokens::{Token, Tokens};
use super::{NameKind, NodeKind, Spelling, StatementKind};
use crate::diagnostic::{Code, Diagnostic, composed, excerpt};

/// A name in composed form (NFC).
pub(crate) type Name = Arc<str>;

/// A node's place in its tree. Children come before their parent.
pub(crate) type Id = usize;

#[derive(Default)]
pub(crate) struct Tree {
    pub(crate) text: Box<str>,
    pub(crate) kind: StatementKind,
    /// The kind, or for a misspelled keyword the kind that was probably meant.
    pub(crate) resembles: StatementKind,
    /// The range from the first token to the last. It is empty if the text has only comments.
    pub(crate) range: Range<usize>,
    /// The nodes, with the root last. There are none after a syntax error.
    pub(crate) nodes: Vec<NodeData>,
    /// The distinct names that the statement takes from its file, and its quoted symbols; after a syntax error, all its words.
    pub(crate) globals: Vec<Name>,
    /// The names that the statement declares, or after a syntax error might declare.
    pub(crate) declared: Vec<Declared>,
    pub(crate) comments: Vec<Range<usize>>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// The variables that have the name of a variable or a parameter around them.
    pub(crate) hidden: Vec<Hidden>,
    pub(crate) uses_only: bool,
    /// How many more formula operators are in Unicode than in ASCII.
    pub(crate) unicode_lead: isize,
    pub(crate) respelled: Option<Box<Respelled>>,
    pub(super) guessed_names: OnceLock<Box<[Guess]>>,
    /// Tree-sitter's own tree, which is kept for the incremental parse of the next edit.
    pub(super) concrete: Option<tree_sitter::Tree>,
}

/// A statement with `&&` or `||`, corrected. Each has a spelling for each level, and only names
/// tell which one fits.
pub(crate) struct Respelled {
    /// The statement with `&` and `|`.
    pub(crate) tree: Arc<Tree>,
    /// The diagnostics to give if that has a level error.
    pub(crate) otherwise: Vec<Diagnostic>,
}

/// The names that declare a variable and the one that it hides.
pub(crate) struct Hidden {
    pub(crate) inner: Id,
    pub(crate) outer: Id,
}

pub(crate) struct Declared {
    pub(crate) name: Name,
    /// A symbol is declared only if its name is new.
    pub(crate) kind: NameKind,
    pub(crate) range: Range<usize>,
}

#[derive(Clone)]
pub(crate) struct NodeData {
    pub(crate) kind: NodeKind,
    pub(crate) range: Range<usize>,
    pub(crate) parent: Option<Id>,
    pub(crate) children: Vec<Id>,
    pub(crate) operators: Vec<Range<usize>>,
    pub(crate) binding: Binding,
    pub(crate) demand: Demand,
    /// How many parameters and binders are in scope. They are numbered from the outside in.
    pub(crate) scope: u32,
    /// The lowest number of a parameter or binder that is mentioned at or below this node, or
    /// `u32::MAX`.
    pub(crate) outermost: u32,
}

/// What a name or a number is known to be from its statement alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binding {
    None,
    Integer(i64),
    /// A place in `globals`.
    Global(usize),
    /// A place in `declared`.
    Declares(usize),
    Local {
        slot: u32,
        declaration: Id,
    },
}

/// The level that a formula's place asks of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Demand {
    Any,
    Interaction,
    /// The place asks whatever the uses of the enclosing `let` ask.
    Inherited,
}

impl Index<Id> for Tree {
    type Output = NodeData;

    fn index(&self, id: Id) -> &NodeData {
        &self.nodes[id]
    }
}

impl Tree {
    pub(super) fn new(text: &str, kind: StatementKind) -> Self {
        Self {
            text: text.into(),
            kind,
            resembles: kind,
            ..Self::default()
        }
    }

    pub(super) fn add_declared(&mut self, name: Name, kind: NameKind, range: Range<usize>) {
        self.declared.push(Declared { name, kind, range });
    }

    /// Copies the tree without the degrees in its interactions. Each node keeps its id.
    pub(crate) fn without_degrees(&self) -> Self {
        let mut nodes = self.nodes.clone();
        for node in &mut nodes {
            node.children
                .retain(|&it| self[it].kind != NodeKind::Degree);
        }
        Self {
            nodes,
            globals: self.globals.clone(),
            ..Self::new(&self.text, self.kind)
        }
    }

    pub(crate) fn is_broken(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The parts of the statement after its keyword.
    pub(crate) fn parts(&self) -> &[Id] {
        self.nodes.last().map_or(&[], |root| &root.children)
    }

    pub(crate) fn part(&self, kind: NodeKind) -> Option<Id> {
        let root = self.nodes.len().checked_sub(1)?;
        self.children(root).find(|&id| self[id].kind == kind)
    }

    /// The node that follows `=` in a `const`, `set`, `let` or `config`.
    pub(crate) fn body(&self) -> Option<Id> {
        let has_body = self.kind != StatementKind::Port && self.kind.declares().is_some();
        self.parts().last().copied().filter(|_| has_body)
    }

    /// The node that follows `as` in a `load`.
    pub(crate) fn template(&self) -> Option<Id> {
        let load = self.body().filter(|&it| self[it].kind == NodeKind::Load)?;
        self.arguments(load).first().copied()
    }

    /// The node that follows `as` in an import.
    pub(crate) fn qualifier(&self) -> Option<Id> {
        self.part(NodeKind::Qualifier)
    }

    pub(crate) fn parameters(&self) -> &[Id] {
        match self.parts() {
            &[_, list, _] if self.kind == StatementKind::Let => &self[list].children,
            _ => &[],
        }
    }

    pub(crate) fn source(&self, id: Id) -> &str {
        &self.text[self.range_of(id)]
    }

    /// The text of a name in the form in which names are compared.
    pub(crate) fn name(&self, id: Id) -> Cow<'_, str> {
        composed(self.source(id))
    }

    /// The text of a node as a message quotes it.
    pub(crate) fn excerpt(&self, id: Id) -> String {
        excerpt(self.source(id))
    }

    /// The spelling of most operators in the statement.
    pub(crate) fn spelling(&self) -> Spelling {
        Spelling::of_lead(self.unicode_lead)
    }

    pub(crate) fn range_of(&self, id: Id) -> Range<usize> {
        self[id].range.clone()
    }

    pub(crate) fn error(&self, code: Code, id: Id, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, self.range_of(id), message)
    }

    pub(crate) fn warning(&self, code: Code, id: Id, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(code, self.range_of(id), message)
    }

    pub(crate) fn children(&self, id: Id) -> Copied<slice::Iter<'_, Id>> {
        self[id].children.iter().copied()
    }

    /// All nodes of one kind, in source order.
    pub(crate) fn all(&self, kind: NodeKind) -> impl Iterator<Item = Id> {
        (0..self.nodes.len()).filter(move |&id| self[id].kind == kind)
    }

    /// The parts of the statement that are formulas.
    pub(crate) fn formulas(&self) -> impl Iterator<Item = Id> {
        let parts = self.parts().iter().copied();
        parts.filter(|&id| self[id].kind.is_formula())
    }

    pub(crate) fn parent_kind(&self, id: Id) -> Option<NodeKind> {
        Some(self[self[id].parent?].kind)
    }

    /// The formula, index or condition inside any parentheses.
    pub(crate) fn unwrapped(&self, mut id: Id) -> Id {
        while matches!(self[id].kind, NodeKind::Parentheses | NodeKind::Group) {
            id = self.head(id);
        }
        id
    }

    /// A node and all below it, children first. They lie side by side in `nodes`.
    pub(crate) fn subtree(&self, id: Id) -> RangeInclusive<Id> {
        let lowest = std::iter::successors(Some(id), |&it| self.children(it).min());
        lowest.last().unwrap_or(id)..=id
    }

    pub(crate) fn descendants(&self, id: Id) -> impl Iterator<Item = &NodeData> {
        self.nodes[self.subtree(id)].iter()
    }

    /// The parent, if it starts with this name.
    pub(crate) fn headed_by(&self, name: Id) -> Option<Id> {
        self[name].parent.filter(|&it| self.head(it) == name)
    }

    /// A name itself, or the name that a node starts with.
    pub(crate) fn head(&self, id: Id) -> Id {
        self[id].children.first().copied().unwrap_or(id)
    }

    /// The indices or arguments after the head.
    pub(crate) fn arguments(&self, id: Id) -> &[Id] {
        self[id].children.get(1..).unwrap_or_default()
    }

    /// Where the bracket after the head opens.
    pub(crate) fn opener(&self, id: Id) -> usize {
        let after_head = self[self.head(id)].range.end;
        let bracket = Tokens::new(&self.text[after_head..]).find(Token::opens);
        after_head + bracket.map_or(0, |bracket| bracket.start)
    }

    /// The binders of a node that has some, and the operand or element that they govern.
    pub(crate) fn binders(&self, id: Id) -> (&[Id], Id) {
        match (self[id].kind, &self[id].children[..]) {
            (NodeKind::Builder, [element, binders @ ..]) => (binders, *element),
            (_, [before @ .., operand]) => (&before[self.before_binders(id).len()..], *operand),
            (_, []) => (&[], id),
        }
    }

    /// An aggregate's arguments.
    pub(crate) fn before_binders(&self, id: Id) -> &[Id] {
        let is_binder = |it| matches!(self[it].kind, NodeKind::Binder { .. });
        &self[id].children[..self.children(id).position(is_binder).unwrap_or(0)]
    }

    /// The names that its binders declare.
    pub(crate) fn bound_by(&self, id: Id) -> impl DoubleEndedIterator<Item = Id> {
        (self.binders(id).0.iter())
            .flat_map(|&binder| self.binder(binder).variables.iter().copied())
    }

    pub(crate) fn ancestors(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(self[id].parent, |&id| self[id].parent)
    }

    /// The uses of global names, each with its place in `globals`.
    pub(crate) fn uses(&self) -> impl Iterator<Item = (Id, usize)> {
        (0..self.nodes.len()).filter_map(|id| Some((id, self.global(id)?)))
    }

    /// The place of a name in `globals`.
    pub(crate) fn global(&self, name: Id) -> Option<usize> {
        match self[name].binding {
            Binding::Global(global) => Some(global),
            _ => None,
        }
    }

    /// The name that declares a parameter or a binder, from any of its occurrences.
    pub(crate) fn local(&self, name: Id) -> Option<Id> {
        match self[name].binding {
            Binding::Local { declaration, .. } => Some(declaration),
            _ => None,
        }
    }

    /// The number of the parameter or binder that a name declares or leads to.
    pub(crate) fn slot(&self, name: Id) -> Option<usize> {
        match self[name].binding {
            Binding::Local { slot, .. } => Some(slot as usize),
            _ => None,
        }
    }

    /// The names of the parameters and binders in scope at a node, outermost first.
    pub(crate) fn locals_around(&self, id: Id) -> Vec<Id> {
        let mut slots = vec![None; self[id].scope as usize];
        let owners = self.ancestors(id).filter(|&it| self[it].kind.has_binders());
        // A set builder in a binder's set uses the slots of that binder and the later ones, so the innermost counts.
        for name in (owners.flat_map(|it| self.bound_by(it)))
            .chain(self.parameters().iter().map(|&it| self.head(it)))
        {
            if let Some(slot) = self.slot(name).and_then(|it| slots.get_mut(it)) {
                slot.get_or_insert(name);
            }
        }
        slots.into_iter().flatten().collect()
    }

    /// Whether a local name is a parameter or a binder, from the name that declares it.
    pub(crate) fn local_kind(&self, declaration: Id) -> NameKind {
        match self.parent_kind(declaration) {
            Some(NodeKind::Parameters) => NameKind::Parameter,
            Some(NodeKind::FormulaParameter) => NameKind::FormulaParameter,
            _ => NameKind::Binder,
        }
    }
}
