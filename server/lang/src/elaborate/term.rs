//! The typed form of a statement's formulas. It has no parentheses and no abbreviations, each name has its
//! kind, and each term knows the syntax that it came from, so that messages keep the user's words.

use super::arguments::Needs;
use super::condition::Conditions;
use super::free::Free;
use super::shapes::Levels;
use super::{Meaning, Unit};
use crate::syntax::{
    Aggregator, Binding, Id, Join, Level, NodeKind, Operator, Prefix, Slots, Tree,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TermId(u32);

/// Indices, arguments and binders stay nodes of the syntax tree, which has typed views for them.
pub(super) enum Term {
    Constant(bool),
    /// A condition as a formula.
    When(Id),
    /// A port's name with its indices.
    Port(Id),
    /// The names with indices that an `only` lists.
    Only(Box<[Id]>),
    /// A use of a definition or of a formula parameter, and its arguments.
    Apply(Head, Box<[Id]>),
    Prefix(Prefix, TermId),
    Chain(Join, Box<[TermId]>),
    Big(Quantifier, Box<[Id]>, TermId),
    /// `<=>` uses this term twice, so a client should remember its result. Nested `<=>`s would otherwise take
    /// exponential time.
    Shared(TermId),
    /// A name that it uses has an error.
    Broken,
}

/// What a call starts with.
#[derive(Clone, Copy)]
pub(super) enum Head {
    /// A definition, by its place in the tree's `globals`.
    Global(usize),
    /// A formula parameter, by its slot.
    Local(usize),
}

/// The operator that combines the operands of some binders, one for each binding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantifier {
    Join(Join),
    /// `atleast`, `atmost`, `exactly` or `together`, with its number.
    Count(Aggregator, Id),
    /// A path between two ends, each an element or a set.
    Path([Id; 2]),
    Acyclic,
}

pub(crate) struct Lowered {
    pub(super) term: Term,
    pub(crate) source: Id,
    /// The highest level that it can have.
    pub(super) level: Level,
    /// The formula parameters that decide the term's level. If there are any, it is an interaction
    /// formula exactly when their arguments are.
    pub(crate) follows: Slots,
    /// Whether this is the negation that `=>` puts around a premise. Its source is the premise.
    pub(crate) is_premise: bool,
    /// Whether the term's expansion is worth remembering. That is so if it has several operands, and does not
    /// mention some variable of the term around it, since it then comes up again for each value of that
    /// variable.
    pub(super) recurs: bool,
}

#[derive(Default)]
pub(crate) struct Terms {
    all: Vec<Lowered>,
    /// The term of each node that is a formula. Other nodes have the first term, which is broken.
    of_nodes: Vec<TermId>,
    /// For each node, the locals from outside it that it mentions.
    free: Vec<Free>,
    pub(super) conditions: Conditions,
    pub(super) needs: Needs,
}

impl std::ops::Index<TermId> for Terms {
    type Output = Lowered;

    fn index(&self, id: TermId) -> &Lowered {
        &self.all[id.0 as usize]
    }
}

impl Terms {
    /// The unit must have passed the check of shapes, which has given the levels.
    pub(super) fn lower(unit: &Unit, levels: &Levels) -> Self {
        let (tree, mut terms) = (&unit.tree, Self::default());
        terms.needs = levels.needs;
        terms.conditions = Conditions::lower(tree);
        let broken = terms.add(tree, Term::Broken, 0, Level::Configuration);
        for (id, node) in tree.nodes.iter().enumerate() {
            let own = match node.binding {
                Binding::Local { slot, declaration } if declaration != id => Some(slot),
                _ => None,
            };
            let children = tree.children(id).map(|it| &terms.free[it]);
            terms.free.push(Free::of(own, children, node.scope));
            let term = match (node.kind, levels.highest[id]) {
                (NodeKind::Parentheses, _) => terms.of(tree.head(id)),
                (kind, level) if kind.is_formula() => {
                    let term = terms.lowered(unit, id);
                    let term = terms.add(tree, term, id, level.unwrap_or(Level::Configuration));
                    terms.all[term.0 as usize].follows = levels.follows[id];
                    term
                }
                _ => broken,
            };
            terms.of_nodes.push(term);
        }
        terms
    }

    pub(crate) fn of(&self, node: Id) -> TermId {
        self.of_nodes[node]
    }

    pub(super) fn free(&self, node: Id) -> &Free {
        &self.free[node]
    }

    /// Whether a node may mention the local in a slot from outside it.
    pub(crate) fn mentions(&self, node: Id, slot: usize) -> bool {
        self.free[node].slots().any(|it| it == slot)
    }

    fn add(&mut self, tree: &Tree, term: Term, source: Id, level: Level) -> TermId {
        let operands = match &term {
            Term::Chain(_, operands) => operands,
            Term::Big(.., operand) => std::slice::from_ref(operand),
            _ => &[],
        };
        for &operand in operands {
            let inner = self[operand].source;
            let [mentioned, around] = [inner, source].map(|it| self.free[it].slots().len());
            let ignores = mentioned < around + (tree[inner].scope - tree[source].scope) as usize;
            self.all[operand.0 as usize].recurs = ignores && self.is_joining(operand);
        }
        self.all.push(Lowered {
            term,
            source,
            level,
            follows: 0,
            is_premise: false,
            recurs: false,
        });
        TermId(self.all.len() as u32 - 1)
    }

    fn is_joining(&self, mut term: TermId) -> bool {
        while let Term::Prefix(_, operand) = self[term].term {
            term = operand;
        }
        matches!(self[term].term, Term::Chain(..) | Term::Big(..))
    }

    fn lowered(&mut self, unit: &Unit, id: Id) -> Term {
        use Aggregator::{Acyclic, AtLeast, AtMost, Exactly, Reaches, Together};
        let (tree, head) = (&unit.tree, unit.tree.head(id));
        let big = |quantifier| {
            let (binders, operand) = tree.binders(id);
            Term::Big(quantifier, binders.into(), self.of(operand))
        };
        match tree[id].kind {
            NodeKind::Constant(value) => Term::Constant(value),
            NodeKind::When => Term::When(head),
            NodeKind::Only => Term::Only(tree.children(id).collect()),
            NodeKind::Prefix(prefix) => Term::Prefix(prefix, self.of(head)),
            NodeKind::Chain(operator) => {
                let operands = tree.children(id).map(|it| self.of(it)).collect();
                self.chain(tree, operator, operands, id)
            }
            NodeKind::Big(operator) => big(Quantifier::Join(Join::of(operator))),
            NodeKind::Aggregate(aggregator) => match (aggregator, tree.before_binders(id)) {
                (Acyclic, []) => big(Quantifier::Acyclic),
                (Reaches, &[from, to]) => big(Quantifier::Path([from, to])),
                (AtLeast | AtMost | Exactly | Together, &[count]) => {
                    big(Quantifier::Count(aggregator, count))
                }
                (AtLeast | AtMost | Exactly | Together | Reaches | Acyclic, _) => Term::Broken,
            },
            _ => match (unit.meaning(head), tree.global(head)) {
                (Some(Meaning::Ports(_)), _) => Term::Port(id),
                (Some(Meaning::Definition(_)), Some(it)) => {
                    Term::Apply(Head::Global(it), tree.arguments(id).into())
                }
                _ => tree.formula_parameter(head).map_or(Term::Broken, |it| {
                    Term::Apply(Head::Local(it.slot), tree.arguments(id).into())
                }),
            },
        }
    }

    /// This is the one place that gives `=>` and `<=>` their meanings.
    fn chain(
        &mut self,
        tree: &Tree,
        operator: Operator,
        mut operands: Vec<TermId>,
        source: Id,
    ) -> Term {
        match operator {
            Operator::All | Operator::Any | Operator::And | Operator::Coalesce | Operator::Or => {}
            Operator::Implies => {
                for premise in operands.iter_mut().rev().skip(1) {
                    let negation = Term::Prefix(Prefix::Not, *premise);
                    *premise =
                        self.add(tree, negation, self[*premise].source, Level::Configuration);
                    self.all[premise.0 as usize].is_premise = true;
                }
            }
            Operator::Iff => {
                for operand in &mut operands {
                    let inner = *operand;
                    *operand = self.add(
                        tree,
                        Term::Shared(inner),
                        self[inner].source,
                        self[inner].level,
                    );
                    self.all[operand.0 as usize].follows = self[inner].follows;
                }
                let backward = operands.iter().rev().copied().collect();
                let directions = [operands, backward].map(|operands| {
                    let implication = self.chain(tree, Operator::Implies, operands, source);
                    self.add(tree, implication, source, Level::Configuration)
                });
                operands = directions.into();
            }
        }
        Term::Chain(Join::of(operator), operands.into())
    }
}
