//! The keywords. A test compares them with the grammar and with the editors' lists.

use super::StatementKind;

/// What a keyword does. One that is not reserved can also be a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    /// Starts a statement. It is reserved.
    Statement(StatementKind),
    /// Is or starts a formula. It is reserved.
    Formula,
    /// Stands between two parts of a statement.
    Joining { is_reserved: bool },
    /// Is written like a name with brackets, so the grammar does not know it. It is not reserved.
    BuiltIn,
}

/// Every keyword. Of two statement keywords that are equally near a misspelled word, the first is suggested.
pub const KEYWORDS: &[(&str, Keyword)] = &[
    ("let", Keyword::Statement(StatementKind::Let)),
    ("assert", Keyword::Statement(StatementKind::Assert)),
    ("port", Keyword::Statement(StatementKind::Port)),
    ("eval", Keyword::Statement(StatementKind::Eval)),
    ("set", Keyword::Statement(StatementKind::Set)),
    ("const", Keyword::Statement(StatementKind::Const)),
    ("config", Keyword::Statement(StatementKind::Config)),
    ("import", Keyword::Statement(StatementKind::Import)),
    ("algebra", Keyword::Statement(StatementKind::Algebra)),
    ("true", Keyword::Formula),
    ("false", Keyword::Formula),
    ("not", Keyword::Formula),
    ("and", Keyword::Joining { is_reserved: true }),
    ("or", Keyword::Joining { is_reserved: true }),
    ("at", Keyword::Joining { is_reserved: false }),
    ("in", Keyword::Joining { is_reserved: false }),
    ("if", Keyword::Joining { is_reserved: false }),
    ("subset", Keyword::Joining { is_reserved: false }),
    ("union", Keyword::Joining { is_reserved: false }),
    ("intersect", Keyword::Joining { is_reserved: false }),
    ("like", Keyword::Joining { is_reserved: false }),
    ("for", Keyword::Joining { is_reserved: false }),
    ("load", Keyword::Joining { is_reserved: false }),
    ("as", Keyword::Joining { is_reserved: false }),
    ("only", Keyword::BuiltIn),
    ("size", Keyword::BuiltIn),
    ("when", Keyword::BuiltIn),
    ("together", Keyword::BuiltIn),
    ("atleast", Keyword::BuiltIn),
    ("atmost", Keyword::BuiltIn),
    ("exactly", Keyword::BuiltIn),
    ("reaches", Keyword::BuiltIn),
    ("acyclic", Keyword::BuiltIn),
];

impl Keyword {
    pub fn of(word: &str) -> Option<Self> {
        KEYWORDS.iter().find(|it| it.0 == word).map(|it| it.1)
    }
}

impl StatementKind {
    pub fn keywords() -> impl Iterator<Item = &'static str> {
        let starts_statement = |it: &&(_, Keyword)| matches!(it.1, Keyword::Statement(_));
        KEYWORDS.iter().filter(starts_statement).map(|it| it.0)
    }

    pub(crate) fn of_keyword(word: &str) -> Self {
        match Keyword::of(word) {
            Some(Keyword::Statement(kind)) => kind,
            _ => Self::Unknown,
        }
    }
}

pub(crate) fn is_reserved(word: &str) -> bool {
    Keyword::of(word).is_some_and(|keyword| match keyword {
        Keyword::Statement(_) | Keyword::Formula => true,
        Keyword::Joining { is_reserved } => is_reserved,
        Keyword::BuiltIn => false,
    })
}
