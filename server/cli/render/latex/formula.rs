//! Translates the text of a formula token by token, and breaks it into lines that fit a page.

use fpcl_lang::tokens;

use super::names;

/// About how many letters fit on a line of an article, after the sign of a step.
const LINE_WIDTH: usize = 66;
/// An operator with the space around it is about as wide as this many letters.
const OPERATOR_WIDTH: usize = 3;
const DEEPEST_INDENT: usize = 3;

/// The LaTeX between two places where a line may end.
#[derive(Default)]
struct Piece {
    /// How many brackets are open where it starts.
    depth: usize,
    text: String,
    width: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    /// It groups formulas. Inside any other there are indices, sets and conditions.
    Group,
    Arguments,
    Subscript,
}

/// Each line after the first is indented by how deep in the formula it starts.
pub(super) fn lines(formula: &str) -> Vec<String> {
    let mut lines = Vec::new();
    fill(&pieces(formula), &mut lines);
    lines
}

/// Breaks at the outermost places first, and gives each line as many operands as fit.
fn fill(pieces: &[Piece], lines: &mut Vec<String>) {
    let outermost = pieces.iter().skip(1).map(|it| it.depth).min().unwrap_or(0);
    let mut room = 0;
    for operand in pieces.chunk_by(|_, next| next.depth > outermost) {
        let width: usize = operand.iter().map(|it| it.width).sum();
        let text = operand.iter().map(|it| it.text.as_str());
        match lines.last_mut() {
            Some(line) if width <= room => line.extend(text),
            _ if width > LINE_WIDTH && operand.len() > 1 => {
                fill(operand, lines);
                room = 0;
            }
            _ => {
                let indent = match lines.is_empty() {
                    true => String::new(),
                    false => r"\quad".repeat(2 + operand[0].depth.min(DEEPEST_INDENT)) + "{}",
                };
                lines.push(indent + &String::from_iter(text));
                room = LINE_WIDTH;
            }
        }
        room = room.saturating_sub(width);
    }
}

fn pieces(formula: &str) -> Vec<Piece> {
    // In a valid formula, `&&` and `||` are an operator and a big operator.
    let words = tokens(formula).flat_map(|(_, word)| match word {
        "&&" | "||" => vec![&word[..1]; 2],
        _ => vec![word],
    });
    let words = Vec::from_iter(words);
    let (mut pieces, mut current) = (Vec::new(), Piece::default());
    let (mut open, mut follows_operand) = (Vec::new(), false);
    for (place, &word) in words.iter().enumerate() {
        let is_in_index = open.last().is_some_and(|&it| it != Bracket::Group);
        let is_in_subscript = open.contains(&Bracket::Subscript);
        let is_big = words.get(place + 1) == Some(&"[");
        let previous = words[..place].last().copied();
        let joins = operator(word).filter(|_| !is_in_index);
        if joins.is_some() && !is_big || previous == Some(",") && !is_in_subscript {
            let next = Piece {
                depth: open.len(),
                ..Piece::default()
            };
            pieces.push(std::mem::replace(&mut current, next));
        }
        let sign = match joins {
            Some([_, big]) if is_big => Some(big),
            Some([infix, _]) => Some(infix),
            None if is_in_index => of_index(word, follows_operand),
            None => prefix(word),
        };
        let (text, width) = match (sign, word) {
            (Some(sign), _) if joins.is_some() => (sign.to_owned(), OPERATOR_WIDTH),
            (Some(sign), _) => (sign.to_owned(), 1),
            (_, "(" | "{" | "[") => {
                let is_call = follows_operand && previous != Some("]");
                open.push(match word {
                    "[" => Bracket::Subscript,
                    _ if is_in_index || is_call => Bracket::Arguments,
                    _ => Bracket::Group,
                });
                (bracket(word).to_owned(), 1)
            }
            (_, ")" | "}" | "]") => {
                open.pop();
                (bracket(word).to_owned(), 1)
            }
            (_, ",") => (", ".to_owned(), 1),
            _ => (names::escaped(word), names::width(word)),
        };
        // Only the operand of an aggregate follows a subscript without an operator between.
        if previous == Some("]") && !is_in_index && sign.is_none() && !")},".contains(word) {
            current.text += r"\,";
        }
        follows_operand = sign.is_none() && !matches!(word, "(" | "{" | "[" | ",");
        current.text += &text;
        current.width += width - if is_in_subscript { width / 3 } else { 0 };
    }
    pieces.push(current);
    pieces
}

fn bracket(word: &str) -> &str {
    match word {
        "[" => "_{",
        "]" => "}",
        "{" => r"\{",
        "}" => r"\}",
        _ => word,
    }
}

/// The sign between two operands, and the big one.
fn operator(word: &str) -> Option<[&'static str; 2]> {
    Some(match word {
        "&" | "∧" => [r" \owedge ", r"\mathop{\bigowedge}"],
        "|" | "∨" => [r" \ovee ", r"\mathop{\bigovee}"],
        "and" | "⊗" => [r" \otimes ", r"\bigotimes"],
        "+" | "⊎" => [r" \uplus ", r"\biguplus"],
        "or" | "⊕" => [r" \oplus ", r"\bigoplus"],
        "=>" | "⇒" => [r" \Rightarrow "; 2],
        "<=>" | "⇔" => [r" \Leftrightarrow "; 2],
        _ => return None,
    })
}

/// The braces keep TeX from spacing `!` as a closing sign and `~` as a relation.
fn prefix(word: &str) -> Option<&'static str> {
    Some(match word {
        "!" => "{!}",
        "not" | "¬" => r"\neg ",
        "~" | "∼" => r"{\sim}",
        _ => return None,
    })
}

/// An operator on indices, sets or conditions. Its word is a name wherever no operand comes before it.
fn of_index(word: &str, follows_operand: bool) -> Option<&'static str> {
    Some(match word {
        "not" | "¬" => r"\text{not }",
        "-" => "-",
        _ if !follows_operand => return None,
        "+" => "+",
        "*" => r" \cdot ",
        "/" => "/",
        "%" => r" \bmod ",
        ".." => r"\mathinner{\ldotp\ldotp}",
        "\\" | "∖" => r" \setminus ",
        "union" | "∪" => r" \cup ",
        "intersect" | "∩" => r" \cap ",
        "in" | "∈" => r" \in ",
        "subset" | "⊆" => r" \subseteq ",
        "for" => r" \mid ",
        "if" => r" \text{ if } ",
        "like" => r" \text{ like } ",
        "and" | "⊗" | "∧" => r" \text{ and } ",
        "or" | "⊕" | "∨" => r" \text{ or } ",
        _ => match fpcl_lang::Comparison::parse(word)?.symbol() {
            "==" => " = ",
            "!=" => r" \neq ",
            "<=" => r" \leq ",
            ">=" => r" \geq ",
            strict => strict,
        },
    })
}
