//! One side of a law.

/// An operator as it is written, so `&` and `and` differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    Complement,
    Not,
    Closure,
    All,
    Any,
    And,
    Coalesce,
    Or,
}

/// A formula with variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// A small letter for an interaction formula, or a capital for any formula.
    Variable(char),
    Constant(bool),
    Prefix(Connective, Box<Pattern>),
    Chain(Connective, Vec<Pattern>),
    /// A chain of any length whose operands all look like this. On the side that is matched, the
    /// variables in it take a value for each operand; on the other side, it runs through them.
    Each(Connective, Box<Pattern>),
}

impl Pattern {
    /// Reads a pattern. Operators have no precedence, so a chain inside another needs parentheses.
    pub(super) fn parse(mut text: &str) -> Option<Self> {
        chain(&mut text).filter(|_| text.is_empty())
    }
}

fn eat(text: &mut &str, token: &str) -> bool {
    let rest = text.trim_start().strip_prefix(token);
    rest.map(|rest| *text = rest).is_some()
}

fn chain(text: &mut &str) -> Option<Pattern> {
    use Connective::{All, And, Any, Coalesce, Or};
    let first = operand(text)?;
    let infixes = [
        ("&", All),
        ("|", Any),
        ("and", And),
        ("+", Coalesce),
        ("or", Or),
    ];
    let Some((token, connective)) = infixes.into_iter().find(|(token, _)| eat(text, token)) else {
        return Some(first);
    };
    if eat(text, "..") {
        return Some(Pattern::Each(connective, Box::new(first)));
    }
    let mut operands = vec![first, operand(text)?];
    while eat(text, token) {
        operands.push(operand(text)?);
    }
    Some(Pattern::Chain(connective, operands))
}

fn operand(text: &mut &str) -> Option<Pattern> {
    use Connective::{Closure, Complement, Not};
    for (token, connective) in [("!", Complement), ("not", Not), ("~", Closure)] {
        if eat(text, token) {
            return Some(Pattern::Prefix(connective, Box::new(operand(text)?)));
        }
    }
    for (token, value) in [("true", true), ("false", false)] {
        if eat(text, token) {
            return Some(Pattern::Constant(value));
        }
    }
    if eat(text, "(") {
        return chain(text).filter(|_| eat(text, ")"));
    }
    let name = ["a", "b", "F", "G"]
        .into_iter()
        .find(|name| eat(text, name))?;
    name.chars().next().map(Pattern::Variable)
}
