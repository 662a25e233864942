//! The public view of a node in a statement's tree.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use fpcl_core::{Cancel, Configuration};

use super::Statement;
use crate::elaborate::{Frame, Interpreter, Part, Unit};
use crate::syntax::{
    Binding, Demand, Id, Level, NameKind, NodeData, NodeKind, Operator, Precedence,
};

/// A node of a statement's syntax tree. Its ranges lie in the statement's file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Node<'a> {
    pub(crate) statement: Statement<'a>,
    pub(crate) id: Id,
}

/// Tells a node from all others of its program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct NodeKey(usize, Id);

/// What a formula's place asks of any text that replaces it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Context {
    /// Text that binds looser needs parentheses.
    pub precedence: Precedence,
    /// It is `Interaction` if the place takes only interaction formulas, itself or where the
    /// enclosing `let` is used.
    pub level: Level,
}

/// The declaration that a name leads to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target<'a> {
    pub kind: NameKind,
    pub statement: Statement<'a>,
    /// The declaring name, in the statement's file.
    pub range: Range<usize>,
}

impl<'a> Node<'a> {
    pub fn kind(self) -> NodeKind {
        self.data().kind
    }

    pub fn range(self) -> Range<usize> {
        self.statement.entry().absolute(&self.data().range)
    }

    pub fn text(self) -> &'a str {
        self.statement.tree().source(self.id)
    }

    /// Its text on one line, with each name as the root file spells it.
    pub fn shown_text(self) -> String {
        let entry = self.statement.entry();
        entry.shown.text(&entry.tree, self.id, Vec::new())
    }

    /// Like [`Self::shown_text`], but short enough for a message.
    pub(crate) fn excerpt(self) -> String {
        let entry = self.statement.entry();
        entry.shown.excerpt(&entry.tree, self.id)
    }

    pub fn statement(self) -> Statement<'a> {
        self.statement
    }

    /// A statement's parts have its `NodeKind::Statement` node as their parent.
    pub fn parent(self) -> Option<Self> {
        Some(self.statement.node(self.data().parent?))
    }

    /// The node without the parentheses that it consists of.
    pub fn unwrapped(self) -> Self {
        self.statement
            .node(self.statement.tree().unwrapped(self.id))
    }

    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        let statement = self.statement;
        (statement.tree().children(self.id)).map(move |id| statement.node(id))
    }

    pub fn is_formula(self) -> bool {
        self.kind().is_formula()
    }

    /// This node if it is a formula, or else the nearest formula above it.
    pub fn enclosing_formula(self) -> Option<Self> {
        std::iter::successors(Some(self), |node| node.parent()).find(|node| node.is_formula())
    }

    /// The children that are formulas.
    pub fn operands(self) -> Vec<Self> {
        self.children().filter(|child| child.is_formula()).collect()
    }

    /// The names that its binders declare.
    pub fn bound_names(self) -> impl Iterator<Item = &'a str> {
        let tree = self.statement.tree();
        let names = self.kind().has_binders().then(|| tree.bound_by(self.id));
        names.into_iter().flatten().map(|it| tree.source(it))
    }

    /// The ranges of the node's operator signs. A chain has one between each two operands.
    pub fn operator_ranges(self) -> Vec<Range<usize>> {
        let (entry, operators) = (self.statement.entry(), &self.data().operators);
        operators.iter().map(|it| entry.absolute(it)).collect()
    }

    /// Whether it is an interaction formula for some arguments of the formula parameters, and not for others.
    pub fn has_level_of_arguments(self) -> bool {
        let terms = self.statement.unit().map(|it| it.terms());
        terms.is_some_and(|it| it[it.of(self.id)].follows != 0)
    }

    /// A formula's level as it is written, unless a name with an error hides it. If that depends on
    /// arguments, it is the higher one.
    pub fn level(self) -> Option<Level> {
        self.statement.checked()?.levels[self.id]
    }

    pub fn precedence(self) -> Precedence {
        match self.kind() {
            NodeKind::Chain(operator) => operator.precedence(),
            NodeKind::Prefix(_) | NodeKind::Big(_) | NodeKind::Aggregate(_) => Precedence::Prefix,
            _ => Precedence::Atom,
        }
    }

    pub fn context(self) -> Context {
        let precedence = match self.parent().map(|parent| (parent.kind(), parent)) {
            // These two operators are not associative.
            Some((NodeKind::Chain(operator), _)) if !operator.forms_chains() => Precedence::Implies,
            Some((NodeKind::Chain(Operator::Implies), parent))
                if parent.children().next_back() != Some(self) =>
            {
                Precedence::Or
            }
            Some((_, parent)) if parent.precedence() < Precedence::Atom => parent.precedence(),
            _ => Precedence::LOOSEST,
        };
        let level = match self.data().demand {
            Demand::Interaction => Level::Interaction,
            Demand::Inherited if self.statement.needs_interaction() => Level::Interaction,
            Demand::Inherited | Demand::Any => Level::Configuration,
        };
        Context { precedence, level }
    }

    /// Whether text of this precedence needs parentheses in this node's place, to keep its meaning or
    /// to avoid `and` beside `+`.
    pub fn needs_parentheses(self, precedence: Precedence) -> bool {
        let context = self.context().precedence;
        precedence < context || (precedence, context) == (Precedence::And, Precedence::Coalesce)
    }

    /// This formula as a [`Part`], unless a parameter or a binder is in scope here.
    pub fn part(self) -> Option<Part> {
        let unit = self.statement.unit()?;
        (self.is_formula() && self.data().scope == 0).then(|| Part::whole(unit, self.id))
    }

    /// The configuration of a literal, or of a name of one.
    pub fn configuration(self) -> Option<Configuration> {
        if self.kind() != NodeKind::Configuration {
            return self.target()?.statement.configuration().cloned();
        }
        configuration_in(self.statement.unit()?, self.id)
    }

    /// The declaration of a name, or of the name that a reference, an indexed port or a call starts with.
    pub fn target(self) -> Option<Target<'a>> {
        let (statement, tree) = (self.statement, self.statement.tree());
        let has_head = self.kind().has_head() && self.kind() != NodeKind::Function;
        let name = match has_head {
            true => tree.head(self.id),
            false => self.id,
        };
        match tree[name].binding {
            Binding::Local { declaration, .. } => {
                Some(statement.target(tree.local_kind(declaration), &tree[declaration].range))
            }
            Binding::Declares(place) => {
                Some(statement.target(tree.declared[place].kind, &tree.declared[place].range))
            }
            Binding::Global(global) => {
                let resolution = statement.program.resolutions_of(statement.id)[global];
                statement.program.target(resolution.declaration()?)
            }
            _ if self.kind() == NodeKind::Qualifier => {
                Some(statement.target(NameKind::Qualifier, &tree[name].range))
            }
            Binding::None | Binding::Integer(_) => None,
        }
    }

    /// The lowest node at or below this one that contains the range.
    pub(super) fn innermost(mut self, range: &Range<usize>) -> Self {
        loop {
            let children = &self.data().children;
            let node = |&id: &Id| self.statement.node(id);
            let after = children.partition_point(|it| node(it).range().start <= range.start);
            match children[..after].last().map(node) {
                Some(child) if range.end <= child.range().end => self = child,
                _ => return self,
            }
        }
    }

    pub(crate) fn key(self) -> NodeKey {
        NodeKey(self.statement.id, self.id)
    }

    pub(crate) fn data(self) -> &'a NodeData {
        &self.statement.tree()[self.id]
    }
}

/// The configuration that a node of a statement writes or loads.
pub(super) fn configuration_in(unit: &Arc<Unit>, id: Id) -> Option<Configuration> {
    let (never, frame) = (Cancel::new(), Frame::of(unit));
    let expanded = Interpreter::new(&never).configuration(frame, id, &mut Vec::new());
    expanded.ok()
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}@{:?}", self.kind(), self.range())
    }
}
