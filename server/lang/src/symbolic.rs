//! Formulas in the user's words: with names, binders and parameters, and nothing expanded.
//!
//! A variable is a number, its place among the parameters and binders in scope from the outside in.
//! So no substitution captures one, and formulas that differ only in their binders' names are equal.
//! Any other name is its declaration, and gets its text only when a [`Namespace`] prints it.

mod layout;
mod links;
mod namespace;
mod print;
mod text;

use std::sync::Arc;

use rustc_hash::FxHashSet;

pub use layout::Layout;
pub(crate) use namespace::Namespace;
pub(crate) use print::print;
pub use text::Text;
pub(crate) use text::{Global, Phrase, Postfix, Word};

use crate::base::Ignored;
pub use crate::syntax::Join;
use crate::syntax::{Level, Name, NodeKind};

/// A formula with its binders.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbolic {
    Constant(bool),
    /// A port, an `only`, or a use of a definition.
    Name(Text, Level),
    Complement(Arc<Self>),
    Not(Arc<Self>),
    Closure(Arc<Self>),
    Chain(Join, Arc<[Self]>),
    /// The premises, and then the conclusion.
    Implies(Arc<[Self]>),
    /// The two sides of `<=>`.
    Iff(Arc<[Self]>),
    Big(Join, Arc<[Binder]>, Arc<Self>),
    /// A count, a path or `acyclic`, with its word and its arguments as one text.
    Aggregate(Text, Arc<[Binder]>, Arc<Self>),
}

/// `j in J`, `(a, b) in R` or `S subset J`, with its condition.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binder {
    pub(crate) names: Ignored<Vec<Name>>,
    /// The number of its first variable. Each further name has the next number.
    pub(crate) variable: u32,
    pub(crate) count: usize,
    pub(crate) subsets: bool,
    pub(crate) set: Text,
    pub(crate) condition: Option<Text>,
}

impl Join {
    /// The operand that decides the result, and the one that changes nothing.
    fn constants(self) -> (bool, Option<bool>) {
        match self {
            Self::And => (false, Some(true)),
            Self::Any | Self::Or => (true, Some(false)),
            Self::Coalesce => (false, None),
        }
    }

    fn level(self, operands: &[Symbolic]) -> Level {
        match self {
            Self::And => (operands.iter().map(Symbolic::level).max()).unwrap_or(Level::Interaction),
            Self::Any => Level::Interaction,
            Self::Coalesce | Self::Or => Level::Configuration,
        }
    }
}

impl Symbolic {
    /// One flat chain, without the constants and repetitions that change nothing. `F + true` becomes `~F`.
    pub fn chain(join: Join, operands: impl IntoIterator<Item = Self>) -> Self {
        let (decisive, neutral) = join.constants();
        let (mut flat, mut is_closure) = (Vec::new(), false);
        for mut operand in operands {
            if let (Join::Coalesce, Self::Closure(inner)) = (join, &operand) {
                (operand, is_closure) = ((**inner).clone(), true);
            }
            match operand {
                Self::Chain(inner, operands) if inner == join => flat.extend_from_slice(&operands),
                Self::Constant(value) if value == decisive => return operand,
                Self::Constant(value) if Some(value) == neutral => {}
                Self::Constant(_) => is_closure = true,
                _ => flat.push(operand),
            }
        }
        let mut seen = FxHashSet::default();
        // `F + F` is not `F` for a configuration formula: two parts may each satisfy it when their union
        // does not. So only there a repetition is kept.
        let counts = |it: &Self| join == Join::Coalesce && it.level() == Level::Configuration;
        flat.retain(|operand| counts(operand) || seen.insert(operand.clone()));
        let chain = match &flat[..] {
            [] => Self::Constant(join == Join::And || is_closure),
            [only] => only.clone(),
            _ => Self::Chain(join, flat.into()),
        };
        if is_closure { chain.closure() } else { chain }
    }

    /// Builds a big operator. It merges with one of its kind directly below, and is left out if its body
    /// is a constant that no set could change.
    pub fn big(join: Join, binders: &[Binder], body: Self) -> Self {
        match body {
            _ if binders.is_empty() => body,
            // A `+` ranges over at least one element, and the others may range over none.
            Self::Constant(value) if join.constants().1.is_none_or(|it| it == value) => body,
            Self::Big(inner, more, body) if inner == join => {
                Self::Big(join, [binders, &more].concat().into(), body)
            }
            _ => Self::Big(join, binders.into(), Arc::new(body)),
        }
    }

    pub fn closure(self) -> Self {
        match self {
            Self::Constant(_) | Self::Closure(_) => self,
            _ => Self::Closure(Arc::new(self)),
        }
    }

    /// What a use of a definition stands for, if that was read.
    pub fn definition(&self) -> Option<&Self> {
        match self {
            Self::Name(text, _) => text.definition(),
            _ => None,
        }
    }

    /// The formula with each use of a definition that was read replaced by what it stands for.
    #[must_use]
    pub fn opened(&self) -> Self {
        (self.definition()).map_or_else(|| self.map(Self::opened), Self::opened)
    }

    /// The parts that `==` ignores: the definitions behind its names, and the names of its variables.
    /// A cache of forms needs them in its key.
    pub fn unseen(&self) -> (Vec<Self>, Vec<Name>) {
        let (mut pending, mut definitions, mut names) = (vec![self], Vec::new(), Vec::new());
        while let Some(next) = pending.pop() {
            if let Self::Big(_, binders, _) | Self::Aggregate(_, binders, _) = next {
                names.extend(binders.iter().flat_map(|it| &it.names.0).cloned());
            }
            definitions.extend(next.definition().cloned());
            pending.extend(next.operands().iter().chain(next.definition()));
        }
        (definitions, names)
    }

    /// Whether it is a port, an `only`, a `when`, or a use of a definition of an interaction formula.
    pub fn is_atom(&self) -> bool {
        matches!(self, Self::Name(_, Level::Interaction)) && !self.is_unread()
    }

    /// Whether it is the text of a formula that was too large to take apart.
    pub fn is_unread(&self) -> bool {
        matches!(self, Self::Name(text, _) if matches!(text.words(), [Word::Source(_)]))
    }

    pub fn is_arrow(&self) -> bool {
        matches!(self, Self::Implies(_) | Self::Iff(_))
    }

    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Name(..) => &[],
            Self::Chain(_, operands) | Self::Implies(operands) | Self::Iff(operands) => operands,
            Self::Complement(operand)
            | Self::Closure(operand)
            | Self::Not(operand)
            | Self::Big(.., operand)
            | Self::Aggregate(.., operand) => std::slice::from_ref(operand),
        }
    }

    /// The same operator over new operands.
    #[must_use]
    pub fn map(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Constant(_) | Self::Name(..) => self.clone(),
            Self::Complement(operand) => Self::Complement(Arc::new(change(operand))),
            Self::Not(operand) => Self::Not(Arc::new(change(operand))),
            Self::Closure(operand) => change(operand).closure(),
            Self::Chain(join, operands) => Self::chain(*join, operands.iter().map(change)),
            Self::Implies(operands) => Self::Implies(operands.iter().map(change).collect()),
            Self::Iff(sides) => Self::Iff(sides.iter().map(change).collect()),
            Self::Big(join, binders, body) => Self::big(*join, binders, change(body)),
            Self::Aggregate(head, binders, body) => {
                Self::Aggregate(head.clone(), binders.clone(), Arc::new(change(body)))
            }
        }
    }

    pub fn level(&self) -> Level {
        match self {
            Self::Constant(_) | Self::Complement(_) => Level::Interaction,
            Self::Name(_, level) => *level,
            Self::Aggregate(head, ..) if head.kind().is_some_and(NodeKind::joins_interactions) => {
                Level::Interaction
            }
            Self::Not(_)
            | Self::Closure(_)
            | Self::Implies(_)
            | Self::Iff(_)
            | Self::Aggregate(..) => Level::Configuration,
            Self::Chain(join, _) | Self::Big(join, ..) => join.level(self.operands()),
        }
    }

    /// How many times it mentions a port, an `only` or a definition.
    pub fn name_count(&self) -> usize {
        let below: usize = self.operands().iter().map(Self::name_count).sum();
        below + usize::from(matches!(self, Self::Name(..)))
    }

    /// About the columns that it takes, whatever its variables are called. The sides of `<=>` count
    /// twice, so that a bound on the width also bounds the formula that is written without it.
    pub fn width(&self) -> usize {
        const OPERATOR: usize = 4;
        let own: usize = self.own_words().map(Word::width).sum();
        let below = self.operands().iter().map(|it| it.width() + OPERATOR);
        let copies = if matches!(self, Self::Iff(_)) { 2 } else { 1 };
        own + copies * below.sum::<usize>()
    }

    /// Rewrites `or[S subset X] +[x in S] φ` to `|[x in X] φ`, if nothing else mentions `S`. Each
    /// interaction satisfies some `φ`, and `S` is the set of those that are used.
    pub fn without_subsets(&self) -> Option<Self> {
        let Self::Big(Join::Or, binders, body) = self else {
            return None;
        };
        let (subset, outer) = binders.split_last()?;
        let Self::Big(Join::Coalesce, inner, part) = &**body else {
            return None;
        };
        let [element] = &inner[..] else { return None };
        let variable = Word::Variable(subset.variable);
        let applies = subset.subsets
            && (element.subsets, element.count) == (false, 1)
            && (&subset.condition, &element.condition) == (&None, &None)
            && element.set.words() == std::slice::from_ref(&variable)
            && part.level() == Level::Interaction
            && !part.has_word(&|word| *word == variable);
        applies.then(|| {
            let element = Binder {
                names: element.names.clone(),
                subsets: false,
                ..subset.clone()
            };
            let part = part.without_variable(subset.variable);
            Self::big(Join::Or, outer, Self::big(Join::Any, &[element], part))
        })
    }

    /// Renumbers the variables of an interaction formula after one whose binder is gone.
    fn without_variable(&self, gone: u32) -> Self {
        let binder = |binder: &Binder| Binder {
            variable: binder.variable - 1,
            set: binder.set.without_variable(gone),
            condition: (binder.condition.as_ref()).map(|it| it.without_variable(gone)),
            ..binder.clone()
        };
        match self {
            Self::Name(text, level) => Self::Name(text.without_variable(gone), *level),
            Self::Big(join, binders, body) => {
                let binders = binders.iter().map(binder).collect();
                Self::Big(*join, binders, Arc::new(body.without_variable(gone)))
            }
            Self::Aggregate(head, binders, body) => {
                let binders = binders.iter().map(binder).collect();
                let body = Arc::new(body.without_variable(gone));
                Self::Aggregate(head.without_variable(gone), binders, body)
            }
            _ => self.map(|operand| operand.without_variable(gone)),
        }
    }

    pub(crate) fn has_word(&self, is_wanted: &impl Fn(&Word) -> bool) -> bool {
        self.own_words().any(is_wanted) || self.operands().iter().any(|it| it.has_word(is_wanted))
    }

    /// The words outside its operands.
    fn own_words(&self) -> impl Iterator<Item = &Word> {
        let (text, binders) = match self {
            Self::Name(text, _) => (text.words(), &[][..]),
            Self::Big(_, binders, _) => (&[][..], &binders[..]),
            Self::Aggregate(head, binders, _) => (head.words(), &binders[..]),
            _ => Default::default(),
        };
        text.iter().chain(binders.iter().flat_map(Binder::words))
    }
}

impl Binder {
    fn words(&self) -> impl Iterator<Item = &Word> {
        let texts = std::iter::once(&self.set).chain(&self.condition);
        texts.flat_map(Text::words)
    }
}
