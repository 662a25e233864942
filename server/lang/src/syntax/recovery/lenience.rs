//! What the grammar accepts and the language does not. The grammar is lenient there so that no word is
//! reserved, and so that the error can say more than "unexpected".

use crate::diagnostic::{Code, Diagnostic, TextEdit, excerpt, nearest};
use crate::syntax::quoted::unquoted;
use crate::syntax::{Aggregator, Id, NodeKind, Slots, Tokens, Tree};

pub(crate) fn beyond_the_grammar(tree: &Tree, id: Id) -> Option<Diagnostic> {
    let node = &tree[id];
    let error = |range, message: &str| Diagnostic::error(Code::SyntaxError, range, message);
    match node.kind {
        NodeKind::Aggregate(aggregator) => {
            let range = node.operators[0].clone();
            let word = &tree.text[range.clone()];
            (word != aggregator.word()).then(|| no_aggregator(word, range))
        }
        NodeKind::When => {
            let range = node.operators[0].clone();
            let word = &tree.text[range.clone()];
            let message = format!("`{}` takes no condition; `when` does", excerpt(word));
            let meant = nearest(word, ["when"]).into_iter();
            (word != "when")
                .then(|| meant.fold(error(range, &message), Diagnostic::with_replacement))
        }
        NodeKind::Chain(operator) if !operator.forms_chains() => {
            let second = node.operators.get(1)?;
            let sign = &tree.text[node.operators[0].clone()];
            let message = format!("a chain of `{sign}` needs parentheses, or an `and` of two");
            Some(error(second.clone(), &message))
        }
        NodeKind::Binder { subsets } => {
            let pattern = Some(tree.head(id)).filter(|&it| tree[it].kind == NodeKind::Pattern)?;
            match tree
                .children(pattern)
                .find(|&it| tree[it].kind != NodeKind::Name)
            {
                Some(part) => Some(error(
                    tree.range_of(part),
                    "a binder takes names here; to fix a part, name it and add `if`",
                )),
                None => subsets.then(|| error(tree.range_of(pattern), "a subset takes one name")),
            }
        }
        NodeKind::Statement => {
            let mut late = tree.parameters().iter().skip(Slots::BITS as usize);
            let &parameter = late.find(|&&it| tree[it].kind == NodeKind::FormulaParameter)?;
            let message = format!(
                "a formula parameter must be among the first {} parameters",
                Slots::BITS
            );
            Some(tree.error(Code::LimitExceeded, parameter, message))
        }
        NodeKind::Load => {
            let word = Tokens::new(tree.source(id)).next()?.text;
            let range = node.range.start..node.range.start + word.len();
            let message = format!(
                "expected `load` before a path, but found `{}`",
                excerpt(word)
            );
            (word != "load").then(|| error(range, &message).with_replacement("load"))
        }
        NodeKind::Quoted => {
            let place = unquoted(tree.source(id)).err()?;
            let start = node.range.start + place.start;
            let message =
                r#"a symbol's escapes are `\"`, `\\` and `\u{…}` with a character's number"#;
            let fix = vec![TextEdit::insert(start, "\\")];
            Some(error(start..start + place.len(), message).with_fix(r"Write `\\`", fix))
        }
        _ => None,
    }
}

fn no_aggregator(word: &str, range: std::ops::Range<usize>) -> Diagnostic {
    let known = Aggregator::ALL.map(Aggregator::word);
    let meant = match word {
        "forall" | "all" => Some("and"),
        "exists" | "any" => Some("or"),
        _ => nearest(word, known.into_iter().chain(["and", "or"])),
    };
    let (code, message) = match meant.filter(|it| it.eq_ignore_ascii_case(word)) {
        Some(meant) => (
            Code::ForeignSyntax,
            format!("keywords are in lower case: `{meant}`, not `{word}`"),
        ),
        None => (
            Code::SyntaxError,
            format!(
                "`{}` takes no binders; `and`, `or`, `{}` do",
                excerpt(word),
                known.join("`, `")
            ),
        ),
    };
    let diagnostic = Diagnostic::error(code, range, message);
    meant
        .into_iter()
        .fold(diagnostic, Diagnostic::with_replacement)
}
