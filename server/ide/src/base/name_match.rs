//! Ranks names by how well they match what the user typed.

/// How well a name matches what was typed, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Whole,
    Start,
    /// The letters occur in order, in either case.
    Scattered,
}

pub fn fit(typed: &str, name: &str) -> Option<Fit> {
    match name.strip_prefix(typed) {
        Some("") => Some(Fit::Whole),
        Some(_) => Some(Fit::Start),
        None => {
            let mut letters = name.chars().flat_map(char::to_lowercase);
            let mut wanted = typed.chars().flat_map(char::to_lowercase);
            (wanted.all(|wanted| letters.any(|letter| letter == wanted))).then_some(Fit::Scattered)
        }
    }
}
