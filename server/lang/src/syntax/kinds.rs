//! The kinds of statement, name and node.

use super::{Aggregator, Comparison, IndexOperator, Operator, Prefix};

/// Which keyword a statement starts with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum StatementKind {
    Algebra,
    Const,
    Set,
    Port,
    Let,
    Config,
    Assert,
    Eval,
    Import,
    /// Text that starts with no keyword.
    #[default]
    Unknown,
}

impl StatementKind {
    pub fn is_claim(self) -> bool {
        matches!(self, Self::Assert | Self::Eval)
    }

    /// What the name after the keyword is.
    pub(crate) fn declares(self) -> Option<NameKind> {
        match self {
            Self::Const => Some(NameKind::Const),
            Self::Set => Some(NameKind::Set),
            Self::Port => Some(NameKind::Port),
            Self::Let => Some(NameKind::Let),
            Self::Config => Some(NameKind::Config),
            _ => None,
        }
    }
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameKind {
    Const,
    Set,
    Symbol,
    Port,
    Let,
    Config,
    Parameter,
    FormulaParameter,
    Binder,
    /// The name after the `as` of an import. Only its own file knows it.
    Qualifier,
}

impl NameKind {
    pub fn described(self) -> &'static str {
        match self {
            Self::Const => "an integer",
            Self::Set => "a set",
            Self::Symbol => "a symbol",
            Self::Port => "a port",
            Self::Let => "a formula",
            Self::Config => "a configuration",
            Self::Parameter => "a parameter (an integer, a symbol or a set)",
            Self::FormulaParameter => "a formula parameter",
            Self::Binder => "a binder (an integer, a symbol or a set)",
            Self::Qualifier => "a qualifier",
        }
    }
}

/// What a node is. Each comment lists the node's children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// `true` or `false`.
    Constant(bool),
    /// A port or a definition: its name.
    Reference,
    /// `r[j]` as a formula: the name, then the indices.
    Indexed,
    /// The name, then the arguments.
    Call,
    /// `only(…)`: names and selections.
    Only,
    /// `when(…)`: the condition.
    When,
    /// The formula inside.
    Parentheses,
    /// The operand.
    Prefix(Prefix),
    /// Two operands or more.
    Chain(Operator),
    /// The binders, then the operand.
    Big(Operator),
    /// A count, a path or `acyclic`: the arguments, the binders, then the operand.
    Aggregate(Aggregator),

    /// The root: the statement's parts in order.
    Statement,
    /// A name with its qualifier, if it has one.
    Name,
    AlgebraName,
    /// The `for` of an assertion: binders, whose names are constants of the file and not variables.
    Sizes,
    /// `1..` as the set of a binder after `for`: the lower end.
    OpenRange,
    /// The name, then the index sets.
    PortDeclaration,
    /// Names and formula parameters.
    Parameters,
    /// `link(a, b)` among the parameters: the name, then the placeholders.
    FormulaParameter,
    /// A word that only counts as one argument of a formula parameter.
    Placeholder,
    /// The name or the names, the set, and the condition if there is one.
    Binder {
        subsets: bool,
    },
    /// `(a, b)` in a binder: each name.
    Names,
    /// `r[j]` in `only(…)` or in an interaction: the name, then the indices.
    Selection,
    /// Interactions.
    Configuration,
    /// Entries.
    Interaction,
    /// A name or a selection, and the degree if there is one.
    Entry,
    Degree,
    /// The path, and the template if there is one: an interaction or a set.
    Load,
    /// A path with its quotes.
    Path,
    /// The `styles` of `import styles`.
    Library,
    /// The name after the `as` of an import.
    Qualifier,

    Number,
    /// A symbol with its quotes.
    Quoted,
    /// `(a, b)`: the parts.
    Tuple,
    /// `{b for …}`: the element, then the binders.
    Builder,
    /// `size(…)`: the set.
    Size,
    /// A call in an index of anything but `size`, which is an error: the name and the argument.
    Function,
    /// `{…}`: the elements.
    Set,
    /// Parentheses around an index or a condition.
    Group,
    /// `-j`: the operand.
    Negative,
    /// Two integers or two sets.
    Operation(IndexOperator),
    /// A condition on two indices.
    Comparison(Comparison),
    /// The condition `j in J`.
    Membership,
    /// The condition `x like "a*"`.
    Like,
    /// `not` of a condition.
    NotCondition,
    /// `and` of two conditions.
    AndCondition,
    /// `or` of two conditions.
    OrCondition,
}

impl NodeKind {
    /// Whether it starts with a name that it refers to.
    pub(crate) fn has_head(self) -> bool {
        use NodeKind::{Call, Function, Indexed, Reference, Selection};
        matches!(self, Reference | Indexed | Selection | Call | Function)
    }

    /// Whether some of its children are binders.
    pub fn has_binders(self) -> bool {
        matches!(self, Self::Big(_) | Self::Aggregate(_) | Self::Builder)
    }

    pub(crate) fn is_formula(self) -> bool {
        use NodeKind::{Aggregate, Big, Call, Chain, Constant, Indexed, Only, Reference, When};
        matches!(self, Constant(_) | Reference | Indexed | Call | Only | When)
            || matches!(
                self,
                Self::Parentheses | Self::Prefix(_) | Chain(_) | Big(_) | Aggregate(_)
            )
    }
}
