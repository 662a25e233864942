//! What the grammar accepts and the language does not. The grammar is lenient there so that no word is
//! reserved, and so that the error can say more than "unexpected".

use crate::diagnostic::{Code, Diagnostic, TextEdit, excerpt, nearest};
use crate::syntax::quoted::unquoted;
use crate::syntax::{Aggregator, Id, NodeKind, Slots, Tokens, Tree, is_qualified};

pub(crate) fn beyond_the_grammar(tree: &Tree, id: Id) -> Option<Diagnostic> {
    let node = &tree[id];
    let error = |range, message: &str| Diagnostic::error(Code::SyntaxError, range, message);
    let sign = node.operators.first().cloned().unwrap_or_default();
    let word = &tree.text[sign.clone()];
    match node.kind {
        NodeKind::Aggregate(it) if word != it.word() => Some(no_aggregator(word, sign)),
        NodeKind::When if word != "when" => {
            let message = format!("`{}` takes no condition; `when` does", excerpt(word));
            Some(error(sign, &message).with_suggestion(nearest(word, ["when"])))
        }
        NodeKind::Chain(operator) if !operator.forms_chains() => {
            let second = node.operators.get(1)?.clone();
            let message = format!("a chain of `{word}` needs parentheses, or an `and` of two");
            Some(error(second, &message))
        }
        NodeKind::Binder { subsets } => {
            let mut variables = tree
                .binder(id)
                .variables
                .iter()
                .filter(|_| !tree.is_size(id));
            let is_wrong =
                |it: &&Id| tree[**it].kind == NodeKind::Name && is_qualified(tree.source(**it));
            if let Some(&name) = variables.find(is_wrong) {
                return Some(error(tree.range_of(name), "a variable takes no qualifier"));
            }
            let pattern = Some(tree.head(id)).filter(|&it| tree[it].kind == NodeKind::Names)?;
            let mut parts = tree.children(pattern);
            if let Some(part) = parts.find(|&it| tree[it].kind != NodeKind::Name) {
                let message = "a binder takes names here; to fix a part, name it and add `if`";
                return Some(error(tree.range_of(part), message));
            }
            subsets.then(|| error(tree.range_of(pattern), "a subset takes one name"))
        }
        NodeKind::Statement => {
            let most = Slots::BITS as usize;
            let mut late = tree.parameters().iter().skip(most);
            let &parameter = late.find(|&&it| tree[it].kind == NodeKind::FormulaParameter)?;
            let message = format!("a formula parameter must be among the first {most} parameters");
            Some(tree.error(Code::LimitExceeded, parameter, message))
        }
        NodeKind::Load => {
            let word = Tokens::new(tree.source(id)).next()?.text;
            let range = node.range.start..node.range.start + word.len();
            let found = excerpt(word);
            let message = format!("expected `load` before a path, but found `{found}`");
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
    if let Some(meant) = meant.filter(|it| it.eq_ignore_ascii_case(word)) {
        let message = format!("keywords are in lower case: `{meant}`, not `{word}`");
        return Diagnostic::error(Code::ForeignSyntax, range, message).with_replacement(meant);
    }
    let (word, known) = (excerpt(word), known.join("`, `"));
    let message = format!("`{word}` takes no binders; `and`, `or`, `{known}` do");
    Diagnostic::error(Code::SyntaxError, range, message).with_suggestion(meant)
}
