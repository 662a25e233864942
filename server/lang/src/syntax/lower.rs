//! From tree-sitter's tree, in which a chain is as deep as it is long, to ours, in which it is flat.

use std::ops::Range;

use super::tree::NodeData;
use super::{Aggregator, Binding, Demand, Id, NodeKind, Notation, Operator, Tree, operators};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits::{self, InputLimit};

/// A concrete node that has been entered and not left.
struct Open<'a> {
    node: tree_sitter::Node<'a>,
    /// Known once an operator has been seen.
    kind: Option<NodeKind>,
    children: Vec<Id>,
    operators: Vec<Range<usize>>,
}

/// Fills `tree.nodes` from a concrete tree without errors.
pub(super) fn lower(concrete: &tree_sitter::Tree, tree: &mut Tree) -> Result<(), Diagnostic> {
    let (root, mut cursor) = (concrete.root_node(), concrete.walk());
    let statements = root.named_children(&mut cursor).filter(|it| !it.is_extra());
    let statements: Vec<_> = statements.take(2).collect();
    let [statement] = statements[..] else {
        let keyword = statements.last().and_then(|node| node.child(0));
        let range = keyword.map_or(0..0, |node| node.byte_range());
        let message = "a statement cannot start here";
        return Err(Diagnostic::error(Code::SyntaxError, range, message));
    };
    let operator_field = concrete.language().field_id_for_name("operator");
    cursor.reset(statement);
    let mut open: Vec<Open> = Vec::new();
    loop {
        let node = cursor.node();
        let mut must_leave = node.is_named() && !node.is_extra();
        if must_leave {
            open.push(Open {
                node,
                kind: None,
                children: Vec::new(),
                operators: Vec::new(),
            });
            if node.kind() != "qualified_name" && cursor.goto_first_child() {
                continue;
            }
        } else if cursor.field_id() == operator_field
            && let Some(parent) = open.last_mut()
        {
            parent.add_operator(node.byte_range(), tree);
        }
        loop {
            if must_leave && let Some(done) = open.pop() {
                let id = done.leave(tree)?;
                match open.last_mut() {
                    Some(parent) => parent.add_child(id, tree),
                    None => return connect(tree),
                }
            }
            if cursor.goto_next_sibling() {
                break;
            }
            cursor.goto_parent();
            must_leave = true;
        }
    }
}

impl Open<'_> {
    fn add_operator(&mut self, range: Range<usize>, tree: &mut Tree) {
        let symbol = &tree.text[range.clone()];
        self.kind = self.kind.or_else(|| kind_of(self.node.kind(), symbol));
        self.join_chain(tree);
        self.operators.push(range);
    }

    /// The grammar takes `only`, `size` and the aggregators for names. Here they are operators.
    fn add_child(&mut self, id: Id, tree: &mut Tree) {
        if self.node.kind() == "open_binder" && self.children.len() == 1 {
            return self.add_open_range(id, tree);
        }
        let is_first = self.children.is_empty() && self.kind.is_none();
        let rule = if is_first { self.node.kind() } else { "" };
        self.kind = match tree.source(id) {
            "only" if rule == "call" => Some(NodeKind::Only),
            "size" if rule == "function" => Some(NodeKind::Size),
            // `bind` reports a word that is not the right one.
            _ if rule == "condition_formula" => Some(NodeKind::When),
            word if rule == "aggregate_formula" => Some(NodeKind::Aggregate(
                Aggregator::named(word).unwrap_or(Aggregator::AtLeast),
            )),
            _ => return self.children.push(id),
        };
        self.operators.extend(tree.nodes.pop().map(|it| it.range));
    }

    /// The grammar has no node for `1..`. Here it is one, so that every binder has a set.
    fn add_open_range(&mut self, lower_end: Id, tree: &mut Tree) {
        let mut cursor = self.node.walk();
        let dots = self.node.children(&mut cursor).find(|it| it.kind() == "..");
        let end = dots.map_or(tree[lower_end].range.end, |it| it.end_byte());
        let range = tree[lower_end].range.start..end;
        self.children.push(add_node(
            tree,
            NodeKind::OpenRange,
            range,
            vec![lower_end],
            Vec::new(),
        ));
    }

    /// If the first child, which was just left, is a chain of the same operator, takes its place.
    fn join_chain(&mut self, tree: &mut Tree) {
        if let Some(kind @ NodeKind::Chain(_)) = self.kind
            && let Some(mut link) = tree.nodes.pop_if(|last| last.kind == kind)
        {
            link.children.extend(&self.children[1..]);
            link.operators.append(&mut self.operators);
            (self.children, self.operators) = (link.children, link.operators);
        }
    }

    fn leave(mut self, tree: &mut Tree) -> Result<Id, Diagnostic> {
        let (rule, range) = (self.node.kind(), self.node.byte_range());
        let Some(kind) = self.kind.or_else(|| kind_of(rule, "")) else {
            let message = format!("the grammar's `{rule}` is not supported");
            return Err(Diagnostic::error(Code::SyntaxError, range, message));
        };
        match kind {
            // `=>` groups to the right, so its chain grows backwards; `connect` puts it in order.
            NodeKind::Chain(Operator::Implies) => {
                self.children.reverse();
                self.join_chain(tree);
            }
            NodeKind::Binder { .. } if tree[self.children[0]].kind == NodeKind::Tuple => {
                tree.nodes[self.children[0]].kind = NodeKind::Names;
            }
            NodeKind::FormulaParameter => {
                for &child in &self.children[1..] {
                    tree.nodes[child].kind = NodeKind::Placeholder;
                }
            }
            NodeKind::Only | NodeKind::Call | NodeKind::Entry | NodeKind::Aggregate(_) => {
                let count = self.children.len() - usize::from(kind.has_binders());
                for &child in &self.children[..count] {
                    if tree[child].kind == NodeKind::Indexed {
                        tree.nodes[child].kind = NodeKind::Selection;
                    }
                }
            }
            _ => {}
        }
        Ok(add_node(tree, kind, range, self.children, self.operators))
    }
}

fn add_node(
    tree: &mut Tree,
    kind: NodeKind,
    range: Range<usize>,
    children: Vec<Id>,
    operators: Vec<Range<usize>>,
) -> Id {
    tree.nodes.push(NodeData {
        kind,
        range,
        parent: None,
        children,
        operators,
        binding: Binding::None,
        demand: Demand::Any,
        scope: 0,
        outermost: u32::MAX,
    });
    tree.nodes.len() - 1
}

/// Connects parents, and checks the depth.
fn connect(tree: &mut Tree) -> Result<(), Diagnostic> {
    tree.nodes.shrink_to_fit();
    let mut depths = vec![0; tree.nodes.len()];
    let mut nodes = &mut tree.nodes[..];
    while let Some((node, below)) = nodes.split_last_mut() {
        let (id, depth) = (below.len(), depths[below.len()]);
        if depth > limits::NESTING + 2 {
            let start = node.range.start;
            let first = tree.text[start..].chars().next().map_or(0, char::len_utf8);
            return Err(InputLimit::Nesting.exceeded(start..start + first));
        }
        if node.kind == NodeKind::Chain(Operator::Implies) {
            node.children.reverse();
            node.operators.reverse();
        }
        for &child in &node.children {
            (below[child].parent, depths[child]) = (Some(id), depth + 1);
        }
        nodes = below;
    }
    Ok(())
}

fn kind_of(rule: &str, symbol: &str) -> Option<NodeKind> {
    Some(match rule {
        "identifier" | "qualified_name" => NodeKind::Name,
        "qualifier" => NodeKind::Qualifier,
        "true" => NodeKind::Constant(true),
        "false" => NodeKind::Constant(false),
        "reference" => NodeKind::Reference,
        "indexed_port" => NodeKind::Indexed,
        "call" => NodeKind::Call,
        "parenthesized_formula" => NodeKind::Parentheses,
        "algebra_name" => NodeKind::AlgebraName,
        "sizes" => NodeKind::Sizes,
        "open_binder" => NodeKind::Binder { subsets: false },
        "port_declaration" => NodeKind::PortDeclaration,
        "parameters" => NodeKind::Parameters,
        "formula_parameter" => NodeKind::FormulaParameter,
        "library" => NodeKind::Library,
        "configuration" => NodeKind::Configuration,
        "interaction" => NodeKind::Interaction,
        "entry" => NodeKind::Entry,
        "degree" => NodeKind::Degree,
        "load" => NodeKind::Load,
        "string" => NodeKind::Path,
        "number" => NodeKind::Number,
        "symbol" => NodeKind::Quoted,
        "tuple" => NodeKind::Tuple,
        "set_builder" => NodeKind::Builder,
        "function" => NodeKind::Function,
        "set" => NodeKind::Set,
        "parenthesized_index" | "parenthesized_condition" => NodeKind::Group,
        _ if rule.ends_with("_statement") => NodeKind::Statement,
        _ => {
            let is_spelled = |it: &Notation| it.spellings().any(|it| it == symbol);
            let mut candidates = operators().iter().filter(|it| it.1.rule == rule);
            candidates.find(|it| is_spelled(&it.1))?.0
        }
    })
}
