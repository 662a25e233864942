//! Keywords, with the shape of what they start.

use fpcl_lang::{Expected, Level, Operator, Prefix, Site, Spelling};

use super::{Completion, CompletionKind};

/// The keyword, what follows it, and what it is for.
const STATEMENTS: [(&str, &str, &str); 9] = [
    ("let", " ${1:name} = $0", "names a formula"),
    ("assert", " $1 == $0", "states a claim to check"),
    ("port", " $0", "declares ports"),
    ("eval", " $1 at $0", "shows a value"),
    ("set", " ${1:Name} = ${0:1..3}", "names a set"),
    ("const", " ${1:N} = $0", "names an integer"),
    ("config", " ${1:name} = { {$0} }", "names a configuration"),
    ("import", " \"$1\"", "brings in another file"),
    ("algebra", " $0", "sets the file's algebra"),
];

const BIG_OPERATORS: [(Operator, Level, &str); 5] = [
    (Operator::And, Level::Interaction, "conjunction"),
    (Operator::Or, Level::Configuration, "disjunction"),
    (Operator::Coalesce, Level::Configuration, "coalescing"),
    (Operator::All, Level::Interaction, "interaction conjunction"),
    (Operator::Any, Level::Interaction, "interaction disjunction"),
];

pub(super) fn complete(site: &Site, spelling: Spelling, has_bracket: bool) -> Vec<Completion> {
    let word = |word: &str| Completion {
        text: spelled(word, spelling).to_owned(),
        ..Completion::new(word, CompletionKind::Keyword)
    };
    let shaped = |label: &str, rest: &str, detail: &str| Completion {
        snippet: (!has_bracket).then(|| format!("{}{rest}", spelled(label, spelling))),
        detail: Some(detail.to_owned()),
        ..word(label)
    };
    let mut items = Vec::new();
    match site.expected {
        Expected::Formula(level) => {
            items.extend([word("true"), word("false")]);
            items.push(shaped("only", "($1)", "these ports and no others"));
            items.extend((level == Level::Configuration).then(|| word("not")));
            for (operator, _, name) in BIG_OPERATORS.into_iter().filter(|it| it.1 <= level) {
                let (label, text) = (operator.symbol(Spelling::Ascii), operator.symbol(spelling));
                let member = if text.is_ascii() { "in" } else { "∈" };
                items.push(Completion {
                    text: text.to_owned(),
                    snippet: (!has_bracket).then(|| format!("{text}[${{1:j}} {member} $2] $0")),
                    detail: Some(format!("{name} over a set")),
                    ..word(label)
                });
            }
        }
        Expected::Index => items.push(shaped("size", "($1)", "the number of elements")),
        Expected::Words(["load"]) => items.push(shaped("load", " \"$1\"", "reads a table")),
        // Between formulas, and only there, `and` and `or` follow the file's spelling.
        Expected::Words(words) if words.contains(&"union") => {
            items.extend((words.iter()).map(|word| Completion::new(word, CompletionKind::Keyword)))
        }
        Expected::Words(words) => items.extend(words.iter().copied().map(word)),
        _ => {}
    }
    if site.may_start_statement {
        items.extend(STATEMENTS.map(|(keyword, rest, detail)| shaped(keyword, rest, detail)));
    }
    items
}

fn spelled(word: &str, spelling: Spelling) -> &str {
    match word {
        "and" => Operator::And.symbol(spelling),
        "or" => Operator::Or.symbol(spelling),
        "not" => Prefix::Not.symbol(spelling),
        _ => word,
    }
}
