//! The comment `// allow(CODE, …)`.

use std::ops::Range;

use super::is_blank;

/// The place of each code in an `allow` comment, or `None` for any other comment. A reason may follow
/// the closing parenthesis.
pub fn allowed_codes(comment: &str) -> Option<Vec<Range<usize>>> {
    let mut rest = comment;
    for token in ["//", "allow", "("] {
        rest = rest.strip_prefix(token)?.trim_start_matches(is_blank);
    }
    let mut next = comment.len() - rest.len();
    let (list, _reason) = rest.split_once(')')?;
    let places = list.split(|c| c == ',' || is_blank(c)).map(|code| {
        let start = next;
        let end = start + code.len();
        next = end + comment[end..].chars().next().map_or(0, char::len_utf8);
        start..end
    });
    Some(places.filter(|it| !it.is_empty()).collect())
}
