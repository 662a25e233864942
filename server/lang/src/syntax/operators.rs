//! The operators. Their spellings, precedences and levels stand here and in the grammar, and a test
//! compares the two.

use std::cmp::Ordering;
use std::sync::LazyLock;

use super::NodeKind;

/// How an operator is written, and how it binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notation {
    /// The grammar's rule that holds it.
    pub rule: &'static str,
    /// The ASCII spelling, then the Unicode one if that differs.
    pub printed: &'static [&'static str],
    /// Further spellings that are accepted.
    pub accepted: &'static [&'static str],
    /// The grammar's number for it, where higher binds tighter. Formulas, indices and conditions
    /// count separately.
    pub precedence: u8,
    /// The level of the formula that it gives. `None` for `and`, which keeps the level of its
    /// operands, and for an operator on indices or conditions.
    pub level: Option<Level>,
}

impl Notation {
    pub fn symbol(self, spelling: Spelling) -> &'static str {
        match spelling {
            Spelling::Ascii => self.printed[0],
            Spelling::Unicode => self.printed[self.printed.len() - 1],
        }
    }

    pub fn spellings(self) -> impl Iterator<Item = &'static str> {
        self.printed.iter().chain(self.accepted).copied()
    }

    fn new(rule: &'static str, printed: &'static [&'static str], precedence: u8) -> Self {
        Self {
            rule,
            printed,
            accepted: &[],
            precedence,
            level: None,
        }
    }

    fn or(mut self, accepted: &'static [&'static str]) -> Self {
        self.accepted = accepted;
        self
    }

    fn gives(mut self, level: Level) -> Self {
        self.level = Some(level);
        self
    }
}

/// Every operator, as the kind of node that it makes, with its notation.
pub fn operators() -> &'static [(NodeKind, Notation)] {
    static ALL: LazyLock<Vec<(NodeKind, Notation)>> = LazyLock::new(|| {
        use IndexOperator::{Add, Divide, Multiply, Range, Remainder, Subtract};
        use NodeKind::{
            AndCondition, Big, Binder, Chain, Membership, Negative, NotCondition, Operation,
            OrCondition,
        };
        use Operator::{All, And, Any, Coalesce, Iff, Implies, Or};
        let kinds = [
            &[All, Any, And, Coalesce, Or, Implies, Iff].map(Chain)[..],
            &[All, Any, And, Coalesce, Or].map(Big),
            &[Prefix::Complement, Prefix::Not, Prefix::Closure].map(NodeKind::Prefix),
            &[Add, Subtract, Multiply, Divide, Remainder, Range].map(Operation),
            &IndexOperator::ON_SETS.map(Operation),
            &Comparison::ALL.map(NodeKind::Comparison),
            &[Binder { subsets: false }, Binder { subsets: true }],
            &[
                Negative,
                Membership,
                NodeKind::Like,
                NotCondition,
                AndCondition,
                OrCondition,
            ],
        ];
        let row = |kind: NodeKind| Some((kind, kind.notation()?));
        kinds.concat().into_iter().filter_map(row).collect()
    });
    &ALL
}

/// `&`, `|`, `and`, `+`, `or`, `=>` or `<=>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    All,
    Any,
    And,
    Coalesce,
    Or,
    Implies,
    Iff,
}

impl Operator {
    fn notation(self) -> Notation {
        use Level::{Configuration, Interaction};
        let row = |printed| Notation::new("binary_formula", printed, self.precedence() as u8);
        match self {
            Self::All => row(&["&", "∧"]).gives(Interaction),
            Self::Any => row(&["|", "∨"]).gives(Interaction),
            Self::And => row(&["and", "⊗"]),
            Self::Coalesce => row(&["+", "⊎"]).gives(Configuration),
            Self::Or => row(&["or", "⊕"]).gives(Configuration),
            Self::Implies => row(&["=>", "⇒"]).gives(Configuration),
            Self::Iff => row(&["<=>", "⇔"]).gives(Configuration),
        }
    }

    /// Whether the grouping of a chain does not matter.
    pub fn is_associative(self) -> bool {
        !matches!(self, Self::Implies | Self::Iff)
    }

    /// Whether it may stand between more than two operands without parentheses.
    pub fn forms_chains(self) -> bool {
        self != Self::Iff
    }

    pub fn precedence(self) -> Precedence {
        match self {
            Self::All => Precedence::All,
            Self::Any => Precedence::Any,
            Self::And => Precedence::And,
            Self::Coalesce => Precedence::Coalesce,
            Self::Or => Precedence::Or,
            Self::Implies => Precedence::Implies,
            Self::Iff => Precedence::Iff,
        }
    }

    pub fn symbol(self, spelling: Spelling) -> &'static str {
        self.notation().symbol(spelling)
    }
}

/// An associative operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Join {
    /// `&` and `and`, which agree wherever both apply.
    And,
    Any,
    Coalesce,
    Or,
}

impl Join {
    /// The join that an operator is lowered to: `F => G` is `not F or G`, and `<=>` is an `and` of
    /// two such.
    pub fn of(operator: Operator) -> Self {
        match operator {
            Operator::All | Operator::And | Operator::Iff => Self::And,
            Operator::Any => Self::Any,
            Operator::Coalesce => Self::Coalesce,
            Operator::Or | Operator::Implies => Self::Or,
        }
    }
}

/// An operator with binders that is written as a word. The grammar takes the word for a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aggregator {
    AtLeast,
    AtMost,
    Exactly,
    Together,
    Reaches,
    Acyclic,
}

impl Aggregator {
    pub const ALL: [Self; 6] = [
        Self::AtLeast,
        Self::AtMost,
        Self::Exactly,
        Self::Together,
        Self::Reaches,
        Self::Acyclic,
    ];

    pub fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.word() == word)
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::AtLeast => "atleast",
            Self::AtMost => "atmost",
            Self::Exactly => "exactly",
            Self::Together => "together",
            Self::Reaches => "reaches",
            Self::Acyclic => "acyclic",
        }
    }

    pub fn parameters(self) -> &'static [&'static str] {
        match self {
            Self::AtLeast | Self::AtMost | Self::Exactly | Self::Together => &["count"],
            Self::Reaches => &["from", "to"],
            Self::Acyclic => &[],
        }
    }

    /// Whether each binding is an edge.
    pub(crate) fn is_graph(self) -> bool {
        matches!(self, Self::Reaches | Self::Acyclic)
    }
}

/// `!`, `not` or `~`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Prefix {
    Complement,
    Not,
    Closure,
}

impl Prefix {
    fn notation(self) -> Notation {
        let row = |printed| Notation::new("prefix_formula", printed, Precedence::Prefix as u8);
        match self {
            Self::Complement => row(&["!"]).gives(Level::Interaction),
            Self::Not => row(&["not", "¬"]).gives(Level::Configuration),
            Self::Closure => row(&["~", "∼"]).gives(Level::Configuration),
        }
    }

    pub fn symbol(self, spelling: Spelling) -> &'static str {
        self.notation().symbol(spelling)
    }

    /// The symbol, with the blank that a word needs before its operand.
    pub fn before_operand(self, spelling: Spelling) -> String {
        let symbol = self.symbol(spelling);
        let is_word = symbol.ends_with(char::is_alphabetic);
        [symbol, if is_word { " " } else { "" }].concat()
    }
}

/// An operator on integers or sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IndexOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Range,
    Difference,
    Union,
    Intersection,
}

impl IndexOperator {
    const ON_SETS: [Self; 3] = [Self::Difference, Self::Union, Self::Intersection];
    fn notation(self) -> Notation {
        let row = |printed, precedence| Notation::new("binary_index", printed, precedence);
        match self {
            Self::Multiply => row(&["*"], 4),
            Self::Divide => row(&["/"], 4),
            Self::Remainder => row(&["%"], 4),
            Self::Add => row(&["+"], 3),
            Self::Subtract => row(&["-"], 3),
            Self::Range => row(&[".."], 2),
            Self::Difference => row(&["\\"], 1).or(&["∖"]),
            Self::Union => row(&["union", "∪"], 1),
            Self::Intersection => row(&["intersect", "∩"], 1),
        }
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
    const ALL: [Self; 6] = [
        Self::Equal,
        Self::NotEqual,
        Self::LessEqual,
        Self::GreaterEqual,
        Self::Less,
        Self::Greater,
    ];

    fn notation(self) -> Notation {
        let row = |printed| Notation::new("comparison", printed, 0);
        match self {
            Self::Equal => row(&["=="]).or(&["≡"]),
            Self::NotEqual => row(&["!=", "≠"]).or(&["≢", "≡\u{338}", "=\u{338}"]),
            Self::LessEqual => row(&["<=", "≤"]),
            Self::GreaterEqual => row(&[">=", "≥"]),
            Self::Less => row(&["<"]),
            Self::Greater => row(&[">"]),
        }
    }

    /// The ASCII spelling.
    pub fn symbol(self) -> &'static str {
        self.notation().symbol(Spelling::Ascii)
    }

    /// Reads a comparison in any of its spellings.
    pub fn parse(symbol: &str) -> Option<Self> {
        let is_spelled = |it: &Self| it.notation().spellings().any(|it| it == symbol);
        Self::ALL.into_iter().find(is_spelled)
    }

    pub(crate) fn accepts(self, ordering: Ordering) -> bool {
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

impl NodeKind {
    /// The notation of the node's operator, if the kind alone decides that.
    pub fn notation(self) -> Option<Notation> {
        let row = Notation::new;
        Some(match self {
            Self::Chain(operator) => operator.notation(),
            Self::Big(operator) => Notation {
                rule: "big_formula",
                precedence: Precedence::Prefix as u8,
                ..operator.notation()
            },
            Self::Prefix(prefix) => prefix.notation(),
            Self::Operation(operator) => operator.notation(),
            Self::Comparison(comparison) => comparison.notation(),
            Self::Negative => row("negative_index", &["-"], 5),
            Self::Binder { subsets: false } => row("binder", &["in", "∈"], 0),
            Self::Binder { subsets: true } => row("binder", &["subset", "⊆"], 0),
            Self::Membership => row("comparison", &["in", "∈"], 0),
            Self::Like => row("comparison", &["like"], 0),
            Self::NotCondition => row("negated_condition", &["not", "¬"], 3),
            Self::AndCondition => row("binary_condition", &["and", "∧"], 2).or(&["⊗"]),
            Self::OrCondition => row("binary_condition", &["or", "∨"], 1).or(&["⊕"]),
            // These have no operator. One that is missing above fails the test against the grammar.
            _ => return None,
        })
    }

    pub fn symbol(self, spelling: Spelling) -> Option<&'static str> {
        Some(self.notation()?.symbol(spelling))
    }

    /// Whether an index of this kind needs parentheses as an operand of another. All operators on
    /// indices group to the left.
    pub(crate) fn needs_group_in(self, outer: Self, is_left: bool) -> bool {
        let precedence = |kind: Self| {
            let is_index = matches!(kind, Self::Operation(_) | Self::Negative);
            Some(kind.notation().filter(|_| is_index)?.precedence)
        };
        let both = precedence(outer).zip(precedence(self));
        both.is_some_and(|(outer, own)| own < outer || own == outer && !is_left)
    }

    /// Whether this is `\`, `union` or `intersect`.
    pub(crate) fn joins_sets(self) -> bool {
        matches!(self, Self::Operation(it) if IndexOperator::ON_SETS.contains(&it))
    }

    /// The level of the formula that its operator gives, whatever the operands are.
    pub fn own_level(self) -> Option<Level> {
        match self {
            Self::Aggregate(Aggregator::Together) => Some(Level::Interaction),
            Self::Aggregate(_) => Some(Level::Configuration),
            _ => self.notation()?.level,
        }
    }

    /// Whether this is `!`, `&`, `|` or `together`, which take interaction formulas only.
    pub(crate) fn joins_interactions(self) -> bool {
        self.own_level() == Some(Level::Interaction)
    }

    /// Whether this is an interaction formula exactly when its operands are.
    pub(crate) fn keeps_level(self) -> bool {
        self == Self::Parentheses
            || self.is_formula() && self.notation().is_some_and(|it| it.level.is_none())
    }
}

/// What stands between a binder's names and its set.
pub(crate) fn binder_sign(subsets: bool, spelling: Spelling) -> &'static str {
    let kind = NodeKind::Binder { subsets };
    kind.symbol(spelling).unwrap_or_default()
}

/// Which of the two spellings operators are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Spelling {
    #[default]
    Ascii,
    Unicode,
}

impl Spelling {
    /// The spelling of the majority, given how many more operators are in Unicode than in ASCII.
    pub(crate) fn of_lead(lead: isize) -> Self {
        if lead > 0 { Self::Unicode } else { Self::Ascii }
    }
}

/// Whether a formula describes one interaction or a whole configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    Interaction,
    Configuration,
}

/// How tightly a formula binds, loosest first. The numbers are the grammar's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Precedence {
    Iff = 1,
    Implies,
    Or,
    Coalesce,
    And,
    Any,
    All,
    Prefix,
    Atom,
}

impl Precedence {
    pub const LOOSEST: Self = Self::Iff;
}
