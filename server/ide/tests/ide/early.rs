//! What the editor gets before a file's costly claims are expanded.

use fpcl_ide::{Analysis, Cancel, Code, Host, Markup, Status};

use crate::fixture::{answer, current, open, path, settings};

const SOURCE: &str = "algebra boolean
set S = 1..60
port out[S], inn[S]
/// A call.
let link(a, b) = only(out[a], inn[b])
let first = link(1, 2) + link(2, 3)
assert first <= acyclic[a in S, b in S] ~link(a, b)
assert reaches(1, 3)[a in S, b in S] ~link(a, b) at { {out[1], inn[2]} }
eval link(61, 1) at { {out[1]} }
let last = ~first
";

fn early(host: &Host) -> Analysis {
    let analysis = host.snapshot().try_analyze_early(path(), &Cancel::new());
    analysis.unwrap().unwrap()
}

#[test]
fn names_structure_and_definitions_are_the_same_as_afterwards() {
    let host = open(SOURCE, settings());
    let (before, after) = (early(&host), current(&host));
    assert!(!before.same(&after));
    let of_file = |it: &Analysis| {
        let all = 0..SOURCE.len();
        let tokens = it.semantic_tokens(all.clone());
        format!(
            "{:?}",
            (tokens, it.folds(), it.symbols(), it.links(), it.format(all))
        )
    };
    assert_eq!(of_file(&before), of_file(&after));
    for offset in 0..SOURCE.len() {
        let at = |it: &Analysis| {
            let hover = (!it.is_in_claim(offset))
                .then(|| it.hover(offset, Markup::Markdown, &Cancel::new()));
            let names = (
                it.definition(offset),
                it.highlights(offset),
                it.selection_ranges(offset),
            );
            format!(
                "{:?}",
                (
                    hover,
                    names,
                    it.completions(offset),
                    it.signature_help(offset)
                )
            )
        };
        assert_eq!(at(&before), at(&after), "at {offset}");
    }
}

#[test]
fn every_claim_is_checked_all_the_same() {
    let host = open(SOURCE, settings());
    early(&host);
    let whole = answer(current(&host));
    let statuses = Vec::from_iter(whole.report().assertions.iter().map(|it| it.status));
    assert_eq!(statuses, [Status::Holds, Status::Fails]);
    let codes = Vec::from_iter(whole.diagnostics().iter().map(|it| it.code));
    assert_eq!(codes, [Code::AssertionFailed, Code::IndexOutOfRange]);
    assert!(early(&host).same(&whole));
}

#[test]
fn there_is_one_analysis_where_no_claim_is_costly_or_each_is_unchanged() {
    let host = open(&SOURCE.replace("1..60", "1..6"), settings());
    assert!(early(&host).same(&current(&host)));
    let mut host = open(SOURCE, settings());
    current(&host);
    host.edit(path(), SOURCE.len()..SOURCE.len(), "let more = last");
    assert!(early(&host).same(&current(&host)));
}
