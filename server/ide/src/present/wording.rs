//! Numbers, lists, algebras and source text as they stand in a sentence.

use fpcl_core::Algebra;
use fpcl_core::Algebra::{Boolean, DeMorgan, Four, Fuzzy, Kleene, Three, Two};
use itertools::Itertools;

use crate::base::code_chars;

const EXCERPT_CHARS: usize = 60;

/// Names an algebra so that it can follow "in", as in "holds in Kleene algebras".
pub fn phrase(algebra: Algebra) -> &'static str {
    match algebra {
        DeMorgan => "De Morgan algebras",
        Kleene => "Kleene algebras",
        Boolean => "Boolean algebras",
        Fuzzy => "the fuzzy algebra",
        Four => "the four-element algebra",
        Three => "the three-element algebra",
        Two => "the two-element algebra",
    }
}

/// Lists algebras for a heading, as in "De Morgan, Kleene".
pub fn titles(algebras: &[Algebra]) -> String {
    algebras.iter().map(|algebra| algebra.title()).join(", ")
}

/// Lists algebras as a file names them, as in "`boolean`, `three` and `two`".
pub fn quoted_names(algebras: &[Algebra]) -> String {
    let names: Vec<_> = algebras.iter().map(|name| format!("`{name}`")).collect();
    listed(&names)
}

/// Joins items as in "a, b and c".
pub fn listed(items: &[String]) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// Joins items like [`listed`], but ends a long list in a count such as "9 more".
pub fn some_of(items: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 12;
    let rest = items.len().checked_sub(SHOWN).filter(|&it| it > 0);
    let rest = rest.map(|rest| format!("{} more", grouped(rest)));
    listed(&Vec::from_iter(items.take(SHOWN).chain(rest)))
}

pub fn as_sentence(text: &str) -> String {
    let mut rest = text.chars();
    let first = rest.next().unwrap_or(' ').to_ascii_uppercase();
    format!("{first}{}.", rest.as_str())
}

/// Puts a count before a noun, as in "1 term" and "2 terms".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", plural(count as u128))
}

pub fn plural(count: u128) -> &'static str {
    if count == 1 { "" } else { "s" }
}

/// Returns the start of some source text, on one line and without comments.
pub fn excerpt(source: &str) -> String {
    let mut chars = code_chars(source);
    let mut text: String = chars.by_ref().take(EXCERPT_CHARS).collect();
    if chars.next().is_some() {
        text.push('…');
    }
    text
}

/// Returns the start of a value from a file of data, on one line.
pub fn datum(text: &str) -> String {
    cut(text, EXCERPT_CHARS).replace(char::is_control, "\u{FFFD}")
}

pub fn cut(text: &str, chars: usize) -> String {
    match text.char_indices().nth(chars) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
    }
}

/// Groups the digits of a count, as in "9,812".
pub fn grouped(count: usize) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), count % 1000),
    }
}

/// Writes a count that may be huge, as in "4,095", "10^20" or "about 7.2 × 10^16".
pub fn magnitude(count: u128) -> String {
    let power = count.checked_ilog10().unwrap_or(0);
    if count == u128::MAX {
        format!("over 10^{power}")
    } else if power < 9 {
        grouped(count as usize)
    } else if count == 10u128.pow(power) {
        format!("10^{power}")
    } else {
        format!("about {:.1e}", count as f64).replace('e', " × 10^")
    }
}

#[cfg(test)]
mod tests {
    use super::magnitude;

    #[test]
    fn a_count_is_exact_or_says_that_it_is_not() {
        assert_eq!(magnitude(1_048_575), "1,048,575");
        assert_eq!(magnitude(10u128.pow(20)), "10^20");
        assert_eq!(magnitude(10u128.pow(20) - 1), "about 1.0 × 10^20");
        assert_eq!(magnitude((1 << 56) - 1), "about 7.2 × 10^16");
        assert_eq!(magnitude(u128::MAX), "over 10^38");
    }
}
