//! The lowered form of conditions. It has no parentheses, a chain of `and` or `or` is one node, and `not`
//! stands only before a test. So every spelling of a condition looks alike, and no reader handles `not`.

use crate::base::deeper;
use crate::syntax::{Comparison, Id, NodeKind, Tree};

/// A condition without `and` and `or`.
#[derive(Clone, Copy)]
pub(crate) struct Test {
    pub(crate) relation: Relation,
    /// The indices on the left and on the right of the operator.
    pub(crate) sides: [Id; 2],
    /// Whether the test holds where its relation does not.
    pub(crate) is_negated: bool,
    /// The node of the relation, without any `not` around it.
    pub(crate) source: Id,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Comparison(Comparison),
    In,
    Like,
}

impl Test {
    /// Whether it holds only where its sides match: they are equal, or the left one is in the right
    /// one or fits it. `None` if it compares by order.
    pub(crate) fn needs_match(self) -> Option<bool> {
        match self.relation {
            Relation::In | Relation::Like | Relation::Comparison(Comparison::Equal) => {
                Some(!self.is_negated)
            }
            Relation::Comparison(Comparison::NotEqual) => Some(self.is_negated),
            Relation::Comparison(_) => None,
        }
    }
}

#[derive(Clone, Copy)]
enum Node {
    /// An `and` or an `or`, whose operands take up the next `len` nodes.
    Chain {
        is_and: bool,
        len: usize,
    },
    Test(Test),
}

/// The conditions of one statement. Their nodes lie in one vector, each before its operands.
#[derive(Default)]
pub(super) struct Conditions {
    nodes: Vec<Node>,
    /// For each node of the tree that is a whole condition, the place where it starts in `nodes`.
    starts: Vec<u32>,
}

impl Conditions {
    pub(super) fn lower(tree: &Tree) -> Self {
        let mut conditions = Self::default();
        for (id, node) in tree.nodes.iter().enumerate() {
            let root = match node.kind {
                NodeKind::When => Some(tree.head(id)),
                NodeKind::Binder { .. } => tree.binder(id).condition,
                _ => None,
            };
            if let Some(root) = root {
                conditions.starts.resize(tree.nodes.len(), 0);
                conditions.starts[root] = conditions.nodes.len() as u32;
                conditions.add(tree, root, false, None);
            }
        }
        conditions
    }

    /// The node must be the condition of a `when` or of a binder.
    pub(super) fn of(&self, root: Id) -> Condition<'_> {
        Condition::first_in(&self.nodes[self.starts[root] as usize..], false)
    }

    /// `outer` tells whether the chain that is being built is an `and`, if there is one.
    fn add(&mut self, tree: &Tree, id: Id, is_negated: bool, outer: Option<bool>) {
        let id = tree.unwrapped(id);
        let relation = match tree[id].kind {
            NodeKind::NotCondition => {
                return deeper(|| self.add(tree, tree.head(id), !is_negated, outer));
            }
            NodeKind::Comparison(comparison) => Relation::Comparison(comparison),
            NodeKind::Membership => Relation::In,
            NodeKind::Like => Relation::Like,
            // The grammar leaves only `and` and `or`.
            kind => {
                let is_and = (kind == NodeKind::AndCondition) != is_negated;
                let (start, is_new) = (self.nodes.len(), outer != Some(is_and));
                if is_new {
                    self.nodes.push(Node::Chain { is_and, len: 0 });
                }
                for operand in tree.children(id) {
                    deeper(|| self.add(tree, operand, is_negated, Some(is_and)));
                }
                if is_new {
                    let len = self.nodes.len() - start - 1;
                    self.nodes[start] = Node::Chain { is_and, len };
                }
                return;
            }
        };
        self.nodes.push(Node::Test(Test {
            relation,
            sides: [0, 1].map(|side| tree[id].children[side]),
            is_negated,
            source: id,
        }));
    }
}

/// A lowered condition, a part of one, or the negation of either.
#[derive(Clone, Copy)]
pub(crate) struct Condition<'u> {
    nodes: &'u [Node],
    is_negated: bool,
}

/// One step into a condition. The operands of a chain are in the order of the text.
pub(crate) enum ConditionView<'u> {
    And(Operands<'u>),
    Or(Operands<'u>),
    Test(Test),
}

#[derive(Clone)]
pub(crate) struct Operands<'u> {
    rest: &'u [Node],
    is_negated: bool,
}

impl<'u> Iterator for Operands<'u> {
    type Item = Condition<'u>;

    fn next(&mut self) -> Option<Condition<'u>> {
        self.rest.first()?;
        let operand = Condition::first_in(self.rest, self.is_negated);
        self.rest = &self.rest[operand.nodes.len()..];
        Some(operand)
    }
}

impl<'u> Condition<'u> {
    fn first_in(nodes: &'u [Node], is_negated: bool) -> Self {
        let nodes = match nodes[0] {
            Node::Chain { len, .. } => &nodes[..=len],
            Node::Test(_) => &nodes[..1],
        };
        Self { nodes, is_negated }
    }

    /// Gives the condition itself if `holds` is true, and else its negation.
    pub(crate) fn being(self, holds: bool) -> Self {
        let is_negated = self.is_negated == holds;
        Self { is_negated, ..self }
    }

    pub(crate) fn view(self) -> ConditionView<'u> {
        let (rest, is_negated) = (&self.nodes[1..], self.is_negated);
        match self.nodes[0] {
            Node::Test(test) => ConditionView::Test(self.signed(test)),
            Node::Chain { is_and, .. } => match is_and != is_negated {
                true => ConditionView::And(Operands { rest, is_negated }),
                false => ConditionView::Or(Operands { rest, is_negated }),
            },
        }
    }

    /// All its tests, in the order of the text.
    pub(crate) fn tests(self) -> impl Iterator<Item = Test> {
        self.nodes.iter().filter_map(move |node| match *node {
            Node::Test(test) => Some(self.signed(test)),
            Node::Chain { .. } => None,
        })
    }

    fn signed(self, test: Test) -> Test {
        let is_negated = test.is_negated != self.is_negated;
        Test { is_negated, ..test }
    }

    /// Works out its value from those of its tests, where `None` stands for one that is not known.
    /// A chain ends at the first operand that decides it, so an earlier test can keep a later one
    /// from an error.
    pub(crate) fn decide<E>(
        self,
        value_of: &mut impl FnMut(Test) -> Result<Option<bool>, E>,
    ) -> Result<Option<bool>, E> {
        let (operands, deciding) = match self.view() {
            ConditionView::Test(test) => return value_of(test),
            ConditionView::And(operands) => (operands, false),
            ConditionView::Or(operands) => (operands, true),
        };
        deeper(|| {
            let mut total = Some(!deciding);
            for operand in operands {
                match operand.decide(value_of)? {
                    Some(value) if value == deciding => return Ok(Some(value)),
                    Some(_) => {}
                    None => total = None,
                }
            }
            Ok(total)
        })
    }
}
