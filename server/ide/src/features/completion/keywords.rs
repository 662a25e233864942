//! Keywords, with the shape of what they start.

use fpcl_lang::{Aggregator, Expected, Level, NodeKind, Operator, Site, Spelling, operators};

use super::{Completion, CompletionKind};
use crate::features::purpose;

/// Each entry has the keyword, the snippet that follows it, and what the statement is for.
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

const BIG_OPERATORS: [(Operator, &str); 5] = [
    (Operator::And, "conjunction"),
    (Operator::Or, "disjunction"),
    (Operator::Coalesce, "coalescing"),
    (Operator::All, "interaction conjunction"),
    (Operator::Any, "interaction disjunction"),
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
            items.push(shaped(
                "when",
                "($1)",
                "`true` if a condition holds, and else `false`",
            ));
            items.extend((level == Level::Configuration).then(|| word("not")));
            let gives = |operator| NodeKind::Big(operator).notation()?.level;
            let fitting = BIG_OPERATORS.iter().filter(|it| gives(it.0) <= Some(level));
            let member = NodeKind::Binder { subsets: false }.symbol(spelling);
            let member = member.unwrap_or_default();
            for aggregator in Aggregator::ALL
                .into_iter()
                .filter(|&it| NodeKind::Aggregate(it).own_level() <= Some(level))
            {
                let edges = format!("[${{3:a}} {member} $4, ${{5:b}} {member} $4] $0");
                let rest = match aggregator {
                    Aggregator::Reaches => format!("(${{1:from}}, ${{2:to}}){edges}"),
                    Aggregator::Acyclic => edges,
                    _ => format!("(${{1:1}})[${{2:j}} {member} $3] $0"),
                };
                items.push(shaped(aggregator.word(), &rest, purpose(aggregator)));
            }
            for (operator, name) in fitting {
                let (label, text) = (operator.symbol(Spelling::Ascii), operator.symbol(spelling));
                items.push(Completion {
                    text: text.to_owned(),
                    snippet: (!has_bracket).then(|| format!("{text}[${{1:j}} {member} $2] $0")),
                    detail: Some(format!("{name} over a set")),
                    ..word(label)
                });
            }
        }
        Expected::Index => {
            items.push(shaped("size", "($1)", "the number of elements"));
            let load = || shaped("load", " \"$1\" as {$0}", "reads the elements from a file");
            items.extend(site.starts_set.then(load));
        }
        Expected::Words(["as"]) => items.push(shaped("as", " {$0}", "a template for each record")),
        Expected::ImportAs => items.push(shaped(
            "as",
            " ${0:name}",
            "a qualifier for the file's names",
        )),
        Expected::Words(["load"]) => items.push(shaped(
            "load",
            " \"$1\"",
            "reads a table, records or traces",
        )),
        // These words join sets and conditions, where `and` and `or` have no Unicode spelling.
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

/// A word that is an operator on formulas follows the file's spelling.
fn spelled(word: &str, spelling: Spelling) -> &str {
    let mut all = operators().iter();
    let found = all.find(|(kind, notation)| {
        matches!(kind, NodeKind::Chain(_) | NodeKind::Prefix(_))
            && notation.symbol(Spelling::Ascii) == word
    });
    found.map_or(word, |(_, notation)| notation.symbol(spelling))
}
