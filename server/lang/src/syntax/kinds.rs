//! The kinds of statement, node, name and operator.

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
    pub(crate) const KEYWORDS: [&str; 9] = [
        "let", "assert", "port", "eval", "set", "const", "config", "import", "algebra",
    ];

    pub(crate) fn of_keyword(word: &str) -> Self {
        match word {
            "algebra" => Self::Algebra,
            "const" => Self::Const,
            "set" => Self::Set,
            "port" => Self::Port,
            "let" => Self::Let,
            "config" => Self::Config,
            "assert" => Self::Assert,
            "eval" => Self::Eval,
            "import" => Self::Import,
            _ => Self::Unknown,
        }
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
    Binder,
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
            Self::Binder => "a binder (an integer, a symbol or a set)",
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
    /// The formula inside.
    Parentheses,
    /// The operand.
    Prefix(Prefix),
    /// Two operands or more.
    Chain(Operator),
    /// The binders, then the operand.
    Big(Operator),

    /// The root: the statement's parts in order.
    Statement,
    Name,
    AlgebraName,
    /// The name, then the index sets.
    PortDeclaration,
    /// Names.
    Parameters,
    /// The name, the set, and the condition if there is one.
    Binder {
        subsets: bool,
    },
    /// `r[j]` in `only(…)` or in an interaction: the name, then the indices.
    Selection,
    /// Interactions.
    Configuration,
    /// Entries.
    Interaction,
    /// A name or a selection, and the degree if there is one.
    Entry,
    Degree,
    /// The path.
    Load,
    /// A path with its quotes.
    Path,

    Number,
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
    /// `not` of a condition.
    Unless,
    /// `and` of two conditions.
    Both,
    /// `or` of two conditions.
    Either,
}

impl NodeKind {
    pub(crate) fn is_formula(self) -> bool {
        use NodeKind::{Big, Call, Chain, Constant, Indexed, Only, Parentheses, Reference};
        matches!(
            self,
            Constant(_)
                | Reference
                | Indexed
                | Call
                | Only
                | Parentheses
                | Self::Prefix(_)
                | Chain(_)
                | Big(_)
        )
    }

    /// Its operator, if it has one that the kind alone decides.
    pub fn symbol(self, spelling: Spelling) -> Option<&'static str> {
        let (ascii, unicode) = match self {
            Self::Chain(operator) | Self::Big(operator) => return Some(operator.symbol(spelling)),
            Self::Prefix(prefix) => return Some(prefix.symbol(spelling)),
            Self::Binder { subsets: false } | Self::Membership => ("in", "∈"),
            Self::Binder { subsets: true } => ("subset", "⊆"),
            Self::Operation(IndexOperator::Add) => ("+", "+"),
            Self::Operation(IndexOperator::Subtract) | Self::Negative => ("-", "-"),
            Self::Operation(IndexOperator::Multiply) => ("*", "*"),
            Self::Operation(IndexOperator::Remainder) => ("%", "%"),
            Self::Operation(IndexOperator::Range) => ("..", ".."),
            Self::Operation(IndexOperator::Difference) => ("\\", "\\"),
            Self::Operation(IndexOperator::Union) => ("union", "∪"),
            Self::Unless => ("not", "¬"),
            Self::Both => ("and", "∧"),
            Self::Either => ("or", "∨"),
            Self::Comparison(Comparison::NotEqual) => ("!=", "≠"),
            Self::Comparison(Comparison::LessEqual) => ("<=", "≤"),
            Self::Comparison(Comparison::GreaterEqual) => (">=", "≥"),
            Self::Comparison(comparison) => return Some(comparison.symbol()),
            _ => return None,
        };
        Some(spelling.pick(ascii, unicode))
    }

    /// Whether an index of this kind needs parentheses as an operand of another. All operators on
    /// indices group to the left.
    pub fn needs_group_in(self, outer: Self, is_left: bool) -> bool {
        use IndexOperator::{Add, Difference, Multiply, Range, Remainder, Subtract, Union};
        let tightness = |kind| match kind {
            Self::Operation(Difference | Union) => Some(1),
            Self::Operation(Range) => Some(2),
            Self::Operation(Add | Subtract) => Some(3),
            Self::Operation(Multiply | Remainder) => Some(4),
            Self::Negative => Some(5),
            _ => None,
        };
        let both = tightness(outer).zip(tightness(self));
        both.is_some_and(|(outer, own)| own < outer || own == outer && !is_left)
    }

    /// Whether this is `!`, `&` or `|`, which take interaction formulas only.
    pub(crate) fn joins_interactions(self) -> bool {
        use Operator::{All, Any};
        matches!(
            self,
            Self::Prefix(Prefix::Complement) | Self::Chain(All | Any) | Self::Big(All | Any)
        )
    }

    /// Whether this is an interaction formula exactly when its operands are.
    pub(crate) fn keeps_level(self) -> bool {
        matches!(
            self,
            Self::Parentheses | Self::Chain(Operator::And) | Self::Big(Operator::And)
        )
    }
}

/// An operator on integers or sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IndexOperator {
    Add,
    Subtract,
    Multiply,
    Remainder,
    Range,
    Difference,
    Union,
}

impl IndexOperator {
    pub(crate) fn of_symbol(symbol: &str) -> Self {
        match symbol {
            "+" => Self::Add,
            "-" => Self::Subtract,
            "*" => Self::Multiply,
            "%" => Self::Remainder,
            ".." => Self::Range,
            "union" | "∪" => Self::Union,
            _ => Self::Difference,
        }
    }
}

/// Which of the two spellings operators are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Spelling {
    #[default]
    Ascii,
    Unicode,
}

impl Spelling {
    pub(crate) fn of(symbol: &str) -> Self {
        if symbol.is_ascii() {
            Self::Ascii
        } else {
            Self::Unicode
        }
    }

    fn pick(self, ascii: &'static str, unicode: &'static str) -> &'static str {
        match self {
            Self::Ascii => ascii,
            Self::Unicode => unicode,
        }
    }
}

/// Whether a formula describes one interaction or a whole configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    Interaction,
    Configuration,
}

/// How tightly a formula binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Precedence {
    Implies,
    Or,
    Coalesce,
    And,
    Any,
    All,
    Prefix,
    Atom,
}

/// `!`, `not` or `~`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Prefix {
    Complement,
    Not,
    Closure,
}

impl Prefix {
    pub fn symbol(self, spelling: Spelling) -> &'static str {
        match self {
            Self::Complement => "!",
            Self::Not => spelling.pick("not", "¬"),
            Self::Closure => spelling.pick("~", "∼"),
        }
    }

    pub(crate) fn of_symbol(symbol: &str) -> Self {
        match symbol {
            "!" => Self::Complement,
            "not" | "¬" => Self::Not,
            _ => Self::Closure,
        }
    }
}

/// `&`, `|`, `and`, `+`, `or` or `=>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    All,
    Any,
    And,
    Coalesce,
    Or,
    Implies,
}

impl Operator {
    pub fn symbol(self, spelling: Spelling) -> &'static str {
        match self {
            Self::All => spelling.pick("&", "∧"),
            Self::Any => spelling.pick("|", "∨"),
            Self::And => spelling.pick("and", "⊗"),
            Self::Coalesce => spelling.pick("+", "⊎"),
            Self::Or => spelling.pick("or", "⊕"),
            Self::Implies => spelling.pick("=>", "⇒"),
        }
    }

    pub fn precedence(self) -> Precedence {
        match self {
            Self::All => Precedence::All,
            Self::Any => Precedence::Any,
            Self::And => Precedence::And,
            Self::Coalesce => Precedence::Coalesce,
            Self::Or => Precedence::Or,
            Self::Implies => Precedence::Implies,
        }
    }

    pub(crate) fn of_symbol(symbol: &str) -> Self {
        [Self::All, Self::Any, Self::And, Self::Coalesce, Self::Or]
            .into_iter()
            .find(|operator| operator.symbol(Spelling::of(symbol)) == symbol)
            .unwrap_or(Self::Implies)
    }
}

/// The comparison in an assertion or a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    LessEqual,
    GreaterEqual,
    Less,
    Greater,
}

impl Comparison {
    /// The ASCII spelling.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::LessEqual => "<=",
            Self::GreaterEqual => ">=",
            Self::Less => "<",
            Self::Greater => ">",
        }
    }

    /// From either spelling.
    pub fn of_symbol(symbol: &str) -> Self {
        match symbol {
            "==" | "≡" => Self::Equal,
            "<=" | "≤" => Self::LessEqual,
            ">=" | "≥" => Self::GreaterEqual,
            "<" => Self::Less,
            ">" => Self::Greater,
            _ => Self::NotEqual,
        }
    }

    pub(crate) fn accepts(self, ordering: std::cmp::Ordering) -> bool {
        match self {
            Self::Equal => ordering.is_eq(),
            Self::NotEqual => ordering.is_ne(),
            Self::LessEqual => ordering.is_le(),
            Self::GreaterEqual => ordering.is_ge(),
            Self::Less => ordering.is_lt(),
            Self::Greater => ordering.is_gt(),
        }
    }
}
