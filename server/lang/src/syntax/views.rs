//! Typed views of the nodes for indices, sets and binders, so that no reader counts children.

use std::ops::Range;

use super::{Binding, Comparison, Id, IndexOperator, NodeKind, StatementKind, Tree};
use crate::diagnostic::TextEdit;

/// An index or a set, without its parentheses.
#[derive(Clone, Copy)]
pub(crate) enum Index<'t> {
    Integer(i64),
    /// A parameter or a bound variable, by its slot.
    Local(u32),
    /// A name of the file or a quoted symbol, by its place in the tree's `globals`.
    Global(usize),
    Negative(Id),
    Size(Id),
    Operation(IndexOperator, [Id; 2]),
    Tuple(&'t [Id]),
    Set(&'t [Id]),
    /// The element of a set builder, and its binders.
    Builder(Id, &'t [Id]),
    /// The template of a `load`.
    Load(Id),
    /// The node is no index. The check of shapes reports that as an error.
    Misplaced,
}

#[derive(Clone, Copy)]
pub(crate) struct Binder<'t> {
    /// The one name, or the tuple of names.
    pub(crate) names: Id,
    pub(crate) variables: &'t [Id],
    pub(crate) set: Id,
    pub(crate) condition: Option<Id>,
    pub(crate) is_subsets: bool,
}

/// Some formula parameters of one definition, as a bit for the slot of each.
pub(crate) type Slots = u64;

/// A parameter that stands for a formula, such as `link(a, b)`.
#[derive(Clone, Copy)]
pub(crate) struct FormulaParameter {
    /// The node of the name with its placeholders.
    pub(crate) id: Id,
    pub(crate) slot: usize,
    pub(crate) arity: usize,
}

impl FormulaParameter {
    pub(crate) fn bit(self) -> Slots {
        1 << self.slot
    }
}

impl Tree {
    /// The formula parameter that a name declares or leads to.
    pub(crate) fn formula_parameter(&self, name: Id) -> Option<FormulaParameter> {
        let (id, slot) = (self[self.local(name)?].parent?, self.slot(name)?);
        let arity = self.arguments(id).len();
        let parameter = FormulaParameter { id, slot, arity };
        (self[id].kind == NodeKind::FormulaParameter).then_some(parameter)
    }

    pub(crate) fn formula_parameters(&self) -> impl Iterator<Item = FormulaParameter> {
        (self.parameters().iter()).filter_map(|&it| self.formula_parameter(self.head(it)))
    }

    pub(crate) fn has_formula_parameters(&self) -> bool {
        self.formula_parameters().next().is_some()
    }

    /// The edits that put other brackets around the arguments or indices of a node.
    pub(crate) fn rebracketed(&self, id: Id, [open, close]: [&str; 2]) -> [TextEdit; 2] {
        let (opener, end) = (self.opener(id), self[id].range.end);
        [
            TextEdit::new(opener..opener + 1, open),
            TextEdit::new(end - 1..end, close),
        ]
    }

    /// The edits that a use of a formula parameter needs once its name is that of a family of ports.
    pub(crate) fn as_indexed(&self, name: Id) -> impl Iterator<Item = TextEdit> {
        let is_call = |&it: &Id| self[it].kind == NodeKind::Call && !self.arguments(it).is_empty();
        let call = self.headed_by(name).filter(is_call).into_iter();
        call.flat_map(|it| self.rebracketed(it, ["[", "]"]))
    }

    pub(crate) fn index(&self, id: Id) -> Index<'_> {
        let node = &self[self.unwrapped(id)];
        match (node.binding, node.kind, &node.children[..]) {
            (Binding::Integer(integer), ..) => Index::Integer(integer),
            (Binding::Local { slot, .. }, ..) => Index::Local(slot),
            (Binding::Global(global), ..) => Index::Global(global),
            (_, NodeKind::Negative, &[operand]) => Index::Negative(operand),
            (_, NodeKind::Size, &[set]) => Index::Size(set),
            (_, NodeKind::Operation(it), &[left, right]) => Index::Operation(it, [left, right]),
            (_, NodeKind::Tuple, parts) => Index::Tuple(parts),
            (_, NodeKind::Set, items) => Index::Set(items),
            (_, NodeKind::Builder, [element, binders @ ..]) => Index::Builder(*element, binders),
            (_, NodeKind::Load, &[_, template]) => Index::Load(template),
            _ => Index::Misplaced,
        }
    }

    pub(crate) fn binder(&self, id: Id) -> Binder<'_> {
        let (parts, names) = (&self[id].children, self.head(id));
        Binder {
            names,
            variables: match self[names].kind {
                NodeKind::Names => &self[names].children,
                _ => &parts[..1],
            },
            set: parts[1],
            condition: parts.get(2).copied(),
            is_subsets: self[id].kind == NodeKind::Binder { subsets: true },
        }
    }

    /// `F` and `G` of `assert F == G`, or `F` and `C` of `F at C`.
    pub(crate) fn sides(&self) -> Option<[Id; 2]> {
        self.sides_of(0)
    }

    /// The sides of one step of a chain, counted from 0.
    pub(crate) fn sides_of(&self, step: usize) -> Option<[Id; 2]> {
        let sides = self.parts().get(step..)?.first_chunk().copied();
        sides.filter(|_| self.kind.is_claim())
    }

    /// The places of an assertion's comparisons.
    pub(crate) fn signs(&self) -> &[Range<usize>] {
        match self.nodes.last() {
            Some(root) if self.kind == StatementKind::Assert => &root.operators,
            _ => &[],
        }
    }

    pub(crate) fn comparison(&self, step: usize) -> Option<Comparison> {
        Comparison::parse(&self.text[self.signs().get(step)?.clone()])
    }

    /// Whether it is an assertion with more than one comparison.
    pub(crate) fn is_chain(&self) -> bool {
        self.signs().len() > 1
    }

    /// The binders after an assertion's `for`.
    pub(crate) fn sizes(&self) -> &[Id] {
        (self.part(NodeKind::Sizes)).map_or(&[], |it| &self[it].children)
    }

    /// The lower end of a binder's range, if that has no upper end.
    pub(crate) fn lower_end(&self, binder: Binder) -> Option<Id> {
        (self[binder.set].kind == NodeKind::OpenRange).then(|| self.head(binder.set))
    }

    /// Whether a node is a binder after an assertion's `for`.
    pub(crate) fn is_size(&self, id: Id) -> bool {
        self.parent_kind(id) == Some(NodeKind::Sizes)
    }

    /// Whether a name is a constant that an assertion's `for` gives values to.
    pub(crate) fn is_sized(&self, name: Id) -> bool {
        let mut above = self.ancestors(name).take(2);
        above.any(|it| self.is_size(it) && self.binder(it).variables.contains(&name))
    }

    /// Whether an index of this kind needs parentheses in the place of a node.
    pub(crate) fn needs_group(&self, place: Id, kind: NodeKind) -> bool {
        (self[place].parent)
            .is_some_and(|it| kind.needs_group_in(self[it].kind, self.head(it) == place))
    }

    /// Whether an item of a set in braces is a range, which adds its elements.
    pub(crate) fn is_range(&self, item: Id) -> bool {
        self[item].kind == NodeKind::Operation(IndexOperator::Range)
    }
}
