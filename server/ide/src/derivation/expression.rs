//! A formula as a derivation rewrites it.
//!
//! Unlike a [`Symbolic`] one, it keeps its repetitions and constants, since removing them takes a
//! law. Two expressions are equal if they differ only in the order and grouping of operands.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use fpcl_lang::{Binder, Join, Level, Prefix, Symbolic};

use crate::forms::shape::binder_lists;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Constant(bool),
    /// A port, an `only`, a use of a definition or an aggregate. No law looks inside it.
    Name(Symbolic),
    Prefix(Prefix),
    Chain(Join),
    Big(Join, Arc<[Binder]>),
    Implies,
    Iff,
}

#[derive(Clone)]
pub(super) struct Expression(Rc<Node>);

pub(super) struct Node {
    pub head: Head,
    pub operands: Vec<Expression>,
    pub is_interaction: bool,
    /// How many names and constants it has, which is about how long it reads.
    pub leaves: usize,
    /// How many leaves and operators it has.
    pub size: usize,
    /// A hash that ignores the order of operands, and stands in for comparing them. A collision could
    /// at worst name a wrong law, since the solver confirms every step.
    key: u64,
}

impl Expression {
    /// Builds a node. A chain takes over the operands of its own kind, and a big operator the binders.
    pub fn new(head: Head, mut operands: Vec<Self>) -> Self {
        match (&head, &operands[..]) {
            (Head::Chain(_), [only]) => return only.clone(),
            (&Head::Chain(join), _) => {
                operands = Vec::from_iter(operands.iter().flat_map(|it| it.parts(join)).cloned());
            }
            (Head::Big(join, outer), [body]) => {
                if let Head::Big(own, inner) = &body.head
                    && own == join
                {
                    let binders = [&outer[..], &inner[..]].concat().into();
                    return Self::new(Head::Big(*join, binders), body.operands.clone());
                }
            }
            _ => {}
        }
        let mut hasher = DefaultHasher::new();
        let keys = operands.iter().map(|it| it.key);
        head.hash(&mut hasher);
        match head {
            Head::Chain(_) | Head::Iff => keys.fold(0, u64::wrapping_add).hash(&mut hasher),
            _ => keys.for_each(|it| it.hash(&mut hasher)),
        }
        let is_interaction = match &head {
            Head::Name(name) => name.level() == Level::Interaction,
            Head::Constant(_) | Head::Prefix(Prefix::Complement) => true,
            Head::Chain(Join::And | Join::Any) | Head::Big(Join::And | Join::Any, _) => {
                operands.iter().all(|it| it.is_interaction)
            }
            _ => false,
        };
        Self(Rc::new(Node {
            is_interaction,
            leaves: operands.iter().map(|it| it.leaves).sum::<usize>().max(1),
            size: 1 + operands.iter().map(|it| it.size).sum::<usize>(),
            key: hasher.finish(),
            head,
            operands,
        }))
    }

    pub fn of(formula: &Symbolic) -> Self {
        let head = match formula {
            Symbolic::Name(..) | Symbolic::Aggregate(..) => {
                return Self::new(Head::Name(formula.clone()), Vec::new());
            }
            Symbolic::Constant(value) => Head::Constant(*value),
            Symbolic::Complement(_) => Head::Prefix(Prefix::Complement),
            Symbolic::Not(_) => Head::Prefix(Prefix::Not),
            Symbolic::Closure(_) => Head::Prefix(Prefix::Closure),
            Symbolic::Chain(join, _) => Head::Chain(*join),
            Symbolic::Big(join, binders, _) => Head::Big(*join, binders.clone()),
            Symbolic::Implies(_) => Head::Implies,
            Symbolic::Iff(_) => Head::Iff,
        };
        Self::new(head, formula.operands().iter().map(Self::of).collect())
    }

    pub fn to_symbolic(&self) -> Symbolic {
        let all = || self.operands.iter().map(Self::to_symbolic).collect();
        let first = || Arc::new(self.operands[0].to_symbolic());
        match &self.head {
            Head::Name(name) => name.clone(),
            Head::Constant(value) => Symbolic::Constant(*value),
            Head::Prefix(Prefix::Complement) => Symbolic::Complement(first()),
            Head::Prefix(Prefix::Not) => Symbolic::Not(first()),
            Head::Prefix(Prefix::Closure) => Symbolic::Closure(first()),
            Head::Chain(join) => Symbolic::Chain(*join, all()),
            Head::Big(join, binders) => Symbolic::Big(*join, binders.clone(), first()),
            Head::Implies => Symbolic::Implies(all()),
            Head::Iff => Symbolic::Iff(all()),
        }
    }

    /// Its operands if it is a chain of this operator, and otherwise itself.
    pub fn parts(&self, join: Join) -> &[Self] {
        match self.head {
            Head::Chain(own) if own == join => &self.operands,
            _ => std::slice::from_ref(self),
        }
    }

    /// The operator of a chain or of a big operator.
    pub fn join(&self) -> Option<Join> {
        match self.head {
            Head::Chain(join) | Head::Big(join, _) => Some(join),
            _ => None,
        }
    }

    /// The same operator over new operands.
    pub fn map(&self, change: impl FnMut(&Self) -> Self) -> Self {
        match self.operands.is_empty() {
            true => self.clone(),
            false => Self::new(
                self.head.clone(),
                self.operands.iter().map(change).collect(),
            ),
        }
    }

    /// Whether it or anything inside it passes a test.
    pub fn has(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.operands.iter().any(|it| it.has(test))
    }

    /// Whether it binds a variable, also behind a name. Variables are numbered by their depth, so
    /// such an expression cannot move under another binder.
    pub fn binds(&self) -> bool {
        self.has(&|it| match &it.head {
            Head::Name(name) => binder_lists(name) + binder_lists(&name.opened()) > 0,
            head => matches!(head, Head::Big(..)),
        })
    }

    pub fn is_name(&self) -> bool {
        matches!(self.head, Head::Name(_))
    }

    pub fn has_a_name_beyond(&self, other: &Self) -> bool {
        self.has(&|own| own.is_name() && !other.has(&|it| it == own))
    }

    pub fn shares_a_name(&self, other: &Self) -> bool {
        self.has(&|own| own.is_name() && other.has(&|it| it == own))
    }

    /// Replaces each use of a definition that has this level by what it stands for.
    pub fn opened(&self, level: Level) -> Self {
        match &self.head {
            Head::Name(name) if name.level() == level => {
                name.definition().map_or_else(|| self.clone(), Self::of)
            }
            _ => self.map(|it| it.opened(level)),
        }
    }

    /// Writes `=>` and `<=>` with `not`, `and` and `or`, as the language defines them.
    pub fn without_arrows(&self) -> Self {
        let implication = |mut operands: Vec<Self>| {
            for premise in operands.iter_mut().rev().skip(1) {
                *premise = Self::new(Head::Prefix(Prefix::Not), vec![premise.clone()]);
            }
            Self::new(Head::Chain(Join::Or), operands)
        };
        let plain = self.map(Self::without_arrows);
        let operands = || plain.operands.iter().cloned();
        match plain.head {
            Head::Implies => implication(operands().collect()),
            Head::Iff => {
                let directions = [operands().collect(), operands().rev().collect()];
                Self::new(Head::Chain(Join::And), directions.map(implication).into())
            }
            _ => plain,
        }
    }

    pub fn is_arrow(&self) -> bool {
        matches!(self.head, Head::Implies | Head::Iff)
    }
}

impl Deref for Expression {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl PartialEq for Expression {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Expression {}

impl Hash for Expression {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}
