//! Formatting, converting, extracting and inlining.

use std::collections::BTreeMap;
use std::path::Path;

use fpcl_ide::{ActionKind, Algebra, Analysis, Cancel, Spelling};
use fpcl_lang::{Disk, Document, Statement};

use crate::fixture::{self, apply, current, errors, marked, open, settings};
use crate::untidy::Writer;

const HEAD: &str = "const N = 2 set J = 1..N port p, q, r[1..4]\n";

fn analyzed(text: &str) -> Analysis {
    current(&open(text, settings()))
}

/// The file after the one action of a kind, with `lib.fpcl` beside it.
pub fn after_with(kind: ActionKind, library: &str, fixture: &str) -> Option<String> {
    let (text, range) = marked(fixture);
    let analyzed = |text: &str| {
        let mut host = open(text, settings());
        host.open("lib.fpcl".into(), library);
        current(&host)
    };
    let before = analyzed(&text);
    let actions = [
        before.code_actions(range, &Cancel::new()),
        before.source_actions(),
    ]
    .concat();
    let action = actions.into_iter().find(|action| action.kind == kind)?;
    let after = apply(&text, &action.edits);
    assert_eq!(errors(&analyzed(&after)), errors(&before), "{after}");
    Some(after)
}

/// An empty result stands for no offer.
fn check(kind: ActionKind, cases: &[(&str, &str)]) {
    for (fixture, expected) in cases {
        let after = after_with(kind, "", &format!("{HEAD}{fixture}"));
        assert_eq!(
            after.as_ref().map_or("", |text| &text[HEAD.len()..]),
            *expected
        );
    }
}

#[test]
fn a_selection_becomes_a_definition() {
    check(
        ActionKind::Extract,
        &[
            (
                "let a(k) = or[j in J] (p + $0r[j] + |[i in J] r[i + k]$0)",
                "let extracted(k, j) = r[j] + |[i in J] r[i + k]\nlet a(k) = or[j in J] (p + extracted(k, j))",
            ),
            (
                "\n/// About a.\nlet a = not($0p or q$0)",
                "\nlet extracted = p or q\n\n/// About a.\nlet a = not extracted",
            ),
            (
                "let extracted = $0p // why\n or q$0 or r[1]",
                "let extracted2 =\n  p // why\n  or q\nlet extracted = extracted2 or r[1]",
            ),
            (
                "let a = p => $0q => p$0",
                "let extracted = q => p\nlet a = p => extracted",
            ),
            ("let a = $0p => q$0 => p", ""),
            ("let a = p $0or q", ""),
            ("let a = or[j in 1..0] $0r[9]$0", ""),
        ],
    );
}

#[test]
fn a_use_becomes_its_definition() {
    for (definition, used, expected) in [
        (
            "(j) = r[j] or r[2 * j]",
            "p + $0d(N - 1)",
            "p + (r[N - 1] or r[2 * (N - 1)])",
        ),
        (
            "(j) = r[4 - j] & r[j - 1]",
            "!$0d(N + 1)",
            "!(r[4 - (N + 1)] & r[N + 1 - 1])",
        ),
        (
            "(S) = +[j in J \\ S] r[j]",
            "$0d({1} union {3})",
            "+[j in J \\ ({1} union {3})] r[j]",
        ),
        (
            "(k) = |[j in J] r[j + k]",
            "+[j in J] $0d(j)",
            "+[j in J] |[j' in J] r[j' + j]",
        ),
        (" = (\n  p // why\n  and q\n)", "$0d + p", "(p and q) + p"),
        (" = p => q", "$0d => d", "(p => q) => d"),
        (" = p", "¬$0d", "¬p"),
    ] {
        let file = |formula| format!("let d{definition}\nlet a = {formula}");
        check(ActionKind::Inline, &[(&file(used), &file(expected))]);
    }
}

#[test]
fn a_definition_is_inlined_throughout_or_not_at_all() {
    check(
        ActionKind::Inline,
        &[
            (
                "/// About d.\nlet $0d = p or q\nlet a = d + ~d\n",
                "// About d.\n\nlet a = (p or q) + ~(p or q)\n",
            ),
            (
                "// Rule 7\nlet $0d = p // on\n\nlet a = d\n",
                "// Rule 7\n// on\n\nlet a = p\n",
            ),
            ("\nlet $0d = p\n\nlet a = d\n", "\nlet a = p\n"),
            ("let $0d = p\nlet a = d\nlet b = (d", ""),
            ("let d = r[N]\nlet a = or[N in J] $0d", ""),
            ("let d = p & $0d", ""),
            ("let d = !unknown\nlet a = $0d", ""),
        ],
    );
}

#[test]
fn only_is_not_inlined_into_a_file_with_more_ports() {
    let library = "port p, q\nlet d = only(p) ⊕ ¬ q\nlet e = p & q";
    let inlined = |rest| {
        after_with(
            ActionKind::Inline,
            library,
            &format!("import \"lib.fpcl\"\n{rest}"),
        )
    };
    assert_eq!(inlined("port s let a = $0d"), None);
    assert!(inlined("port s let a = $0e").unwrap().ends_with("= p & q"));
    assert!(
        inlined("let a = $0d")
            .unwrap()
            .ends_with("= only(p) or not q")
    );
}

#[test]
fn spellings_convert_both_ways() {
    let ascii = "// p or q\nassert or[S subset J union {3}, j in S if not j <= 1 and j != 3] not ~r[j] == p & !q => p + q\nassert p | q at { {p} } == 1";
    let unicode = "// p or q\nassert ⊕[S ⊆ J ∪ {3}, j ∈ S if ¬j ≤ 1 ∧ j ≠ 3] ¬∼r[j] ≡ p ∧ !q ⇒ p ⊎ q\nassert p ∨ q at { {p} } == 1";
    let (from_ascii, from_unicode) = (format!("$0{ascii}"), format!("$0{unicode}"));
    check(
        ActionKind::Convert(Spelling::Unicode),
        &[(&from_ascii, unicode), (&from_unicode, "")],
    );
    check(
        ActionKind::Convert(Spelling::Ascii),
        &[
            (&from_unicode, ascii),
            ("$0let a = p⊕¬¬q⊗(¬p)", "let a = p or not not q and (not p)"),
        ],
    );
}

#[test]
fn the_examples_are_formatted() {
    for example in [fixture::TOUR, fixture::PEER_TO_PEER, fixture::MASTER_SLAVE] {
        assert_eq!(analyzed(example).format(0..usize::MAX), []);
    }
}

fn comments(text: &str) -> Vec<&str> {
    let lines = text.split(['\r', '\n']);
    lines
        .filter_map(|line| Some(line[line.find("//")?..].trim_end()))
        .collect()
}

/// All that the statements come to, as expanded and with their doc comments.
fn expansions(text: &str) -> Vec<impl PartialEq + std::fmt::Debug> {
    let document = Document::new(text);
    let program = fpcl_lang::analyze(Path::new("a"), &document, &Disk, &Cancel::new()).unwrap();
    let expansion = |it: Statement| (it.is_broken(), it.doc(), it.formula().cloned(), it.claim());
    program.statements().map(expansion).collect()
}

fn assert_endings(text: &str, ending: &str) {
    assert!(!text.replace(ending, "").contains(['\r', '\n']), "{text:?}");
}

fn random_file(seed: u64) -> (Writer, String, &'static str) {
    let (mut writer, ending) = (Writer::new(seed), ["\n", "\r\n", "\r"][seed as usize % 3]);
    let text = writer.file(ending) + ending;
    (writer, text, ending)
}

#[test]
fn formatting_keeps_comments_meaning_and_endings_and_is_idempotent() {
    for seed in 0..120 {
        let (mut writer, mut text, ending) = random_file(seed);
        // Every other file loses a character, which mostly breaks a statement.
        let places = text.match_indices(|c: char| c.is_ascii_graphic() && c != '/');
        let place = writer
            .rng
            .choice(places.map(|(at, _)| at).collect::<Vec<_>>());
        if seed % 2 == 1 {
            text.remove(place.unwrap());
        } else {
            assert_eq!(errors(&analyzed(&text)), [""; 0], "{text}");
        }
        let tidy = apply(&text, &analyzed(&text).format(0..usize::MAX));
        let story = format!("seed {seed}\n{text}\n{tidy}").replace('\r', "\n");
        assert_eq!(analyzed(&tidy).format(0..usize::MAX), [], "{story}");
        assert_eq!(comments(&tidy), comments(&text), "{story}");
        assert_eq!(expansions(&tidy), expansions(&text), "{story}");
        assert_endings(&tidy, ending);
        let whole = fpcl_lang::format(&Document::new(&text), &Cancel::new()).unwrap();
        assert_eq!(whole.text, tidy);
        let mut code = tidy
            .split(ending)
            .filter_map(|line| line.split(" //").next());
        assert!(
            whole.has_errors || code.all(|line| line.chars().count() <= 100),
            "{story}"
        );

        let start = writer.rng.usize(..text.len());
        let part = apply(&text, &analyzed(&text).format(start..start + 40));
        assert_eq!(expansions(&part), expansions(&text), "{story}\n{part}");
    }
}

#[test]
fn converting_keeps_comments_and_meaning_and_leaves_nothing_to_convert() {
    for seed in 0..30 {
        let (_, text, _) = random_file(seed);
        let actions = analyzed(&text).source_actions();
        assert_eq!(actions.len(), 2);
        for action in actions {
            let after = apply(&text, &action.edits);
            assert_eq!(comments(&after), comments(&text), "{after}");
            assert_eq!(expansions(&after), expansions(&text), "{text}\n{after}");
            let left = analyzed(&after).source_actions();
            assert!(
                left.iter().all(|other| other.kind != action.kind),
                "{after}"
            );
            let is_ascii = after.replace('é', "").is_ascii();
            assert_eq!(
                is_ascii,
                action.kind == ActionKind::Convert(Spelling::Ascii)
            );
        }
    }
}

/// The canonical form of each definition at some arguments, for as long as it exists.
fn meanings(analysis: &Analysis) -> BTreeMap<String, String> {
    let calls = (0..4).flat_map(|n| ["", "(1)", "(1, 2)", "(2, 1)"].map(|it| format!("d{n}{it}")));
    let form = |call: String| {
        let subject = analysis.formula(&call).ok()?;
        let form =
            analysis.normal_form(&subject, Algebra::Boolean, Spelling::Ascii, &Cancel::new());
        Some((call, form.unwrap().text))
    };
    calls.filter_map(form).collect()
}

#[test]
fn extracting_and_inlining_keep_the_file_valid_its_comments_and_its_meaning() {
    let notes = |text: &str| {
        let mut notes: Vec<_> = comments(text)
            .iter()
            .map(|it| it.replace("///", "//"))
            .collect();
        notes.sort();
        notes
    };
    let (mut extracted, mut inlined) = (0, 0);
    for seed in 0..24 {
        let (mut writer, text, ending) = random_file(seed);
        let before = analyzed(&text);
        let expected = meanings(&before);
        let names: Vec<_> = ["d0", "d1", "d2"]
            .iter()
            .flat_map(|it| text.match_indices(it))
            .collect();
        for _ in 0..4 {
            let (name, start) = (
                writer.rng.choice(&names).unwrap().0,
                writer.rng.usize(..text.len()),
            );
            let ranges = [name..name, start..start + writer.rng.usize(1..40)];
            for action in ranges
                .into_iter()
                .flat_map(|it| before.code_actions(it, &Cancel::new()))
            {
                match action.kind {
                    ActionKind::Extract => extracted += 1,
                    ActionKind::Inline => inlined += 1,
                    _ => continue,
                }
                assert!(
                    action
                        .edits
                        .is_sorted_by(|a, b| a.range.end <= b.range.start)
                );
                let changed = apply(&text, &action.edits);
                let story = format!("{}\n{text}\n{changed}", action.title()).replace('\r', "\n");
                let after = analyzed(&changed);
                assert_eq!(errors(&after), [""; 0], "{story}");
                assert_eq!(notes(&changed), notes(&text), "{story}");
                assert_endings(&changed, ending);
                let mut expected = expected.clone();
                if action.title().ends_with("remove it") {
                    expected.retain(|call, _| !action.title().contains(&call[..2]));
                }
                assert_eq!(meanings(&after), expected, "{story}");
            }
        }
    }
    assert!(extracted > 30 && inlined > 30, "{extracted}, {inlined}");
}
