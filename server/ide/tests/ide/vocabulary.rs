//! The lists of snippets, descriptions and escapes cover the language's keywords and operators.

use fpcl_ide::{Completion, CompletionKind, Spelling};
use fpcl_lang::{KEYWORDS, Keyword, NodeKind, StatementKind, operators};

use crate::fixture::{current, open, settings};

/// What is proposed at the end of a text.
fn proposed(text: &str, kind: CompletionKind) -> Vec<Completion> {
    let mut found = current(&open(text, settings())).completions(text.len());
    found.items.retain(|item| item.kind == kind);
    found.items
}

#[test]
fn each_statement_has_a_snippet() {
    let items = proposed("", CompletionKind::Keyword);
    let shaped = items.iter().filter(|item| item.snippet.is_some());
    let labels: Vec<_> = shaped.map(|item| item.label.as_str()).collect();
    assert_eq!(labels, Vec::from_iter(StatementKind::keywords()));
}

#[test]
fn each_way_to_start_a_formula_with_a_word_or_a_big_operator_is_proposed() {
    let items = proposed("let a = ", CompletionKind::Keyword);
    let words = KEYWORDS.iter().filter(|it| it.1 == Keyword::Formula);
    let is_big = |it: &&(NodeKind, _)| matches!(it.0, NodeKind::Big(_));
    let big = operators().iter().filter(is_big);
    let symbols = big.map(|it| it.1.symbol(Spelling::Ascii));
    for label in words.map(|it| it.0).chain(symbols) {
        assert!(items.iter().any(|item| item.label == label), "{label}");
    }
}

#[test]
fn each_built_in_is_proposed_and_has_a_signature() {
    let starts = ["let a = ", "const a = "];
    for (name, _) in KEYWORDS.iter().filter(|it| it.1 == Keyword::BuiltIn) {
        let offers = |start: &&&str| {
            let items = proposed(start, CompletionKind::Keyword);
            items.iter().any(|item| item.label == *name)
        };
        let text = format!("{}{name}(", starts.iter().find(offers).expect(name));
        let help = current(&open(&text, settings())).signature_help(text.len());
        assert!(help.is_some(), "{name}");
    }
}

#[test]
fn each_operator_that_keyboards_lack_has_an_escape() {
    let items = proposed("let a = \\", CompletionKind::Character);
    let spellings = operators().iter().flat_map(|it| it.1.spellings());
    for symbol in spellings.filter(|it| !it.is_ascii() && it.chars().count() == 1) {
        assert!(items.iter().any(|item| item.text == symbol), "{symbol}");
    }
}
