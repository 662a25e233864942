//! Writes a user's name so that it stays text, and compiles with any engine and no font package.

use std::fmt::Write;

/// The Greek letters that TeX has a command for, and those commands.
const GREEK_LETTERS: &str = "αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ";
const GREEK_COMMANDS: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu \
    nu xi pi rho varsigma sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi \
    Sigma Upsilon Phi Psi Omega";

/// About how many letters' room a word takes. A character that is shown by its number takes eight.
pub(super) fn width(word: &str) -> usize {
    word.chars().count() + 7 * escaped(word).matches(r"\fpclchar").count()
}

/// A name, a number or a quoted symbol, for math mode.
pub(super) fn escaped(word: &str) -> String {
    let stem = word.trim_end_matches('\'');
    let is_letter = stem.len() == 1 && stem.starts_with(|it: char| it.is_ascii_alphabetic());
    if is_letter || word.bytes().all(|it| it.is_ascii_digit()) {
        return word.to_owned();
    }
    let is_quoted = word.starts_with('"');
    let mut text = String::from(if is_quoted { r"\texttt{" } else { r"\textit{" });
    for letter in word.chars() {
        let greek = || {
            let mut pairs = GREEK_LETTERS.chars().zip(GREEK_COMMANDS.split(' '));
            pairs.find(|it| it.0 == letter).map(|it| it.1)
        };
        let code = u32::from(letter);
        _ = match letter {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '.' => write!(text, "{letter}"),
            ' ' => write!(text, r"\ "),
            // The typewriter font has all of ASCII in its places, and the braces prevent ligatures.
            '!'..='~' if is_quoted => write!(text, r"{{\char{code}}}"),
            '_' => write!(text, r"\_"),
            '\'' => write!(text, r"\/$'$"),
            '₀'..='₉' => write!(text, "${{}}_{}$", code - u32::from('₀')),
            // LaTeX builds these letters of Latin-1 from accents, or has them in every font.
            'À'..='ÿ' if !"ÐðÞþ×÷".contains(letter) => write!(text, "{letter}"),
            _ => match greek() {
                Some(command) => write!(text, r"$\{command}$"),
                None => write!(text, r"\fpclchar{{{code:04X}}}"),
            },
        };
    }
    text + "}"
}
