//! Names such as `orders.rules`. One is a single token, and a single node of a tree.

use super::is_reserved;
use super::outline::words;

/// The qualifier of a name, if it has one, and the rest.
pub fn split_name(name: &str) -> (Option<&str>, &str) {
    match name.split_once('.') {
        Some((qualifier, rest)) => (Some(qualifier), rest),
        None => (None, name),
    }
}

pub(crate) fn is_qualified(name: &str) -> bool {
    name.contains('.')
}

/// Whether the text is one word that is no keyword.
pub fn is_name(text: &str) -> bool {
    words(text).next() == Some(0..text.len()) && !is_reserved(text)
}

/// Whether the text is a name with or without a qualifier.
pub fn is_reference(text: &str) -> bool {
    let (qualifier, name) = split_name(text);
    qualifier.is_none_or(is_name) && is_name(name)
}
