//! Builds a statement's tree from its nodes, for a formula that was computed and so has no source.

use super::bind::bind;
use super::{Binding, Demand, Id, NodeData, NodeKind, Spelling, StatementKind, Tree};

/// Takes the nodes of a `let` with each node after its children, as a tree stores them.
#[derive(Default)]
pub(crate) struct Assembler {
    /// The names, numbers and operators so far. Ranges point here, but nothing parses it.
    text: String,
    nodes: Vec<NodeData>,
    /// The nodes that have no parent yet.
    orphans: Vec<Id>,
}

impl Assembler {
    /// Adds a name, a number, a quoted symbol or a placeholder.
    pub(crate) fn leaf(&mut self, kind: NodeKind, text: &str) {
        let start = self.text.len();
        self.text.push_str(text);
        self.add(kind, start, Vec::new());
    }

    /// Adds a node whose children are the last `count` nodes that have no parent.
    pub(crate) fn node(&mut self, kind: NodeKind, count: usize) {
        let children = self.orphans.split_off(self.orphans.len() - count);
        let first = children.first().map(|&it| self.nodes[it].range.start);
        self.add(kind, first.unwrap_or(self.text.len()), children);
    }

    fn add(&mut self, kind: NodeKind, start: usize, children: Vec<Id>) {
        let (id, symbol_start) = (self.nodes.len(), self.text.len());
        self.text.extend(match kind {
            NodeKind::Aggregate(aggregator) => Some(aggregator.word()),
            NodeKind::When => Some("when"),
            _ => kind.symbol(Spelling::Ascii),
        });
        let operator_count = match kind {
            NodeKind::Chain(_) => children.len() - 1,
            _ => usize::from(symbol_start < self.text.len()),
        };
        for &child in &children {
            self.nodes[child].parent = Some(id);
        }
        self.nodes.push(NodeData {
            kind,
            range: start..self.text.len(),
            parent: None,
            children,
            operators: vec![symbol_start..self.text.len(); operator_count],
            binding: Binding::None,
            demand: Demand::Any,
            scope: 0,
            outermost: u32::MAX,
        });
        self.orphans.push(id);
    }

    /// The `let` whose parts are the nodes that have no parent. `None` if its names cannot be bound.
    pub(crate) fn into_definition(mut self) -> Option<Tree> {
        self.node(NodeKind::Statement, self.orphans.len());
        let mut tree = Tree::new(&self.text, StatementKind::Let);
        (tree.nodes, tree.range) = (self.nodes, 0..self.text.len());
        bind(&mut tree).ok()?;
        Some(tree)
    }
}
