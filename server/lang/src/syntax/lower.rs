//! From tree-sitter's tree, in which a chain is as deep as it is long, to ours, in which it is flat.

use std::ops::Range;

use super::tree::NodeData;
use super::{Binding, Demand, Id, NodeKind, Operator, Tree, operators};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits::{self, InputLimit};

/// A concrete node that has been entered and not left.
struct Open<'a> {
    node: tree_sitter::Node<'a>,
    children: Vec<Id>,
    operators: Vec<Range<usize>>,
}

/// Fills `tree.nodes` from a concrete tree without errors.
pub(super) fn lower(concrete: &tree_sitter::Tree, tree: &mut Tree) -> Result<(), Diagnostic> {
    let root = concrete.root_node();
    let mut cursor = root.walk();
    let statements: Vec<_> = root
        .named_children(&mut cursor)
        .filter(|node| !node.is_extra())
        .take(2)
        .collect();
    let [statement] = statements[..] else {
        let range = statements
            .last()
            .and_then(|node| node.child(0))
            .map_or(0..0, |node| node.byte_range());
        return Err(Diagnostic::error(
            Code::SyntaxError,
            range,
            "a statement cannot start here",
        ));
    };
    let operator_field = concrete.language().field_id_for_name("operator");
    cursor.reset(statement);
    let mut open: Vec<Open> = Vec::new();
    loop {
        let node = cursor.node();
        let is_operator = cursor.field_id() == operator_field;
        let entered = if node.is_named() && !node.is_extra() {
            open.push(Open {
                node,
                children: Vec::new(),
                operators: Vec::new(),
            });
            true
        } else {
            if is_operator && let Some(parent) = open.last_mut() {
                parent.operators.push(node.byte_range());
            }
            false
        };
        if entered && cursor.goto_first_child() {
            continue;
        }
        let mut must_leave = entered;
        loop {
            if must_leave && let Some(done) = open.pop() {
                let id = leave(done, tree)?;
                let Some(parent) = open.last_mut() else {
                    return compact(tree, id);
                };
                parent.children.push(id);
            }
            if cursor.goto_next_sibling() {
                break;
            }
            cursor.goto_parent();
            must_leave = true;
        }
    }
}

fn leave(open: Open, tree: &mut Tree) -> Result<Id, Diagnostic> {
    let Open {
        node,
        mut children,
        mut operators,
    } = open;
    let symbol = operators
        .first()
        .map_or("", |range| &tree.text[range.clone()]);
    let mut kind = kind_of(node.kind(), symbol).ok_or_else(|| {
        let message = format!("the grammar's `{}` is not supported", node.kind());
        Diagnostic::error(Code::SyntaxError, node.byte_range(), message)
    })?;
    if let Some(&head) = children.first() {
        match (kind, tree.source(head)) {
            (NodeKind::Call, "only") => kind = NodeKind::Only,
            (NodeKind::Function, "size") => kind = NodeKind::Size,
            _ => {}
        }
        if matches!(kind, NodeKind::Only | NodeKind::Size) {
            children.remove(0);
            operators.push(tree.range_of(head));
        }
    }
    if matches!(kind, NodeKind::Only | NodeKind::Call | NodeKind::Entry) {
        for &child in &children {
            if tree[child].kind == NodeKind::Indexed {
                tree.nodes[child].kind = NodeKind::Selection;
            }
        }
    }
    if let (NodeKind::Chain(operator), &[left, right]) = (kind, &children[..]) {
        // `=>` groups to the right, so its chain grows at the front; `compact` puts it in order.
        let (link, operand) = if operator == Operator::Implies {
            (right, left)
        } else {
            (left, right)
        };
        children = vec![link, operand];
        if tree[link].kind == kind {
            let link = &mut tree.nodes[link];
            children = std::mem::take(&mut link.children);
            children.push(operand);
            link.operators.append(&mut operators);
            operators = std::mem::take(&mut link.operators);
        }
    }
    tree.nodes.push(NodeData {
        kind,
        range: node.byte_range(),
        parent: None,
        children,
        operators,
        binding: Binding::None,
        demand: Demand::Any,
        scope: 0,
        outermost: u32::MAX,
    });
    Ok(tree.nodes.len() - 1)
}

/// Drops the links that chains have absorbed, connects parents, and checks the depth.
fn compact(tree: &mut Tree, root: Id) -> Result<(), Diagnostic> {
    let mut old = std::mem::take(&mut tree.nodes);
    let mut depths = vec![None; old.len()];
    depths[root] = Some(0);
    for id in (0..=root).rev() {
        let Some(depth) = depths[id] else { continue };
        if depth > limits::NESTING + 2 {
            let start = old[id].range.start;
            let first = tree.text[start..].chars().next().map_or(0, char::len_utf8);
            return Err(InputLimit::Nesting.exceeded(start..start + first));
        }
        if old[id].kind == NodeKind::Chain(Operator::Implies) {
            old[id].children.reverse();
            old[id].operators.reverse();
        }
        for &child in &old[id].children {
            depths[child] = Some(depth + 1);
        }
    }
    let mut ids = vec![0; old.len()];
    tree.nodes.reserve_exact(depths.iter().flatten().count());
    for (id, mut node) in old
        .into_iter()
        .enumerate()
        .filter(|&(id, _)| depths[id].is_some())
    {
        ids[id] = tree.nodes.len();
        for child in &mut node.children {
            *child = ids[*child];
            tree.nodes[*child].parent = Some(ids[id]);
        }
        tree.nodes.push(node);
    }
    Ok(())
}

fn kind_of(rule: &str, symbol: &str) -> Option<NodeKind> {
    Some(match rule {
        "identifier" => NodeKind::Name,
        "true" => NodeKind::Constant(true),
        "false" => NodeKind::Constant(false),
        "reference" => NodeKind::Reference,
        "indexed_port" => NodeKind::Indexed,
        "call" => NodeKind::Call,
        "parenthesized_formula" => NodeKind::Parentheses,
        "algebra_name" => NodeKind::AlgebraName,
        "port_declaration" => NodeKind::PortDeclaration,
        "parameters" => NodeKind::Parameters,
        "configuration" => NodeKind::Configuration,
        "interaction" => NodeKind::Interaction,
        "entry" => NodeKind::Entry,
        "degree" => NodeKind::Degree,
        "load" => NodeKind::Load,
        "string" => NodeKind::Path,
        "number" => NodeKind::Number,
        "function" => NodeKind::Function,
        "set" => NodeKind::Set,
        "parenthesized_index" | "parenthesized_condition" => NodeKind::Group,
        _ if rule.ends_with("_statement") => NodeKind::Statement,
        _ => {
            let mut candidates = operators().iter().filter(|it| it.1.rule == rule);
            candidates
                .find(|it| it.1.spellings().any(|it| it == symbol))?
                .0
        }
    })
}
