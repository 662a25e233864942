use fpcl_core::Cancel;
use fpcl_lang::{Document, Node, Program, Spelling};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::{PEERS, analyzed, applied, for_all, program};

pub const SCRAPS: &[&str] = &[
    " ",
    "\n",
    "\n\n",
    "\r",
    "\r\n",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    "=",
    "==",
    "!",
    "&",
    "&&",
    "||",
    "+",
    "⊕",
    "=>",
    "~",
    "//",
    "///",
    "#",
    "/*",
    "*/",
    "\"",
    "“",
    ";",
    ":",
    ".",
    "..",
    "0",
    "1",
    "3",
    "0,5",
    "j",
    "S",
    "N",
    "u",
    "φ",
    "𝔼",
    "\u{338}",
    "\u{FEFF}",
    "\u{A0}",
    "\0",
    "in",
    " in ",
    " at ",
    " if ",
    "not ",
    " and ",
    " AND ",
    "only",
    "size",
    "true",
    "r[1]",
    "link(1, 2)",
    "p2p",
    "let ",
    "port ",
    "set ",
    "assert ",
    "\nport x\n",
    "\nlet φ = r[2]\n",
    "\nimport \"a\"\n",
    "\nalgebra two\n",
];

fn walk(node: Node, out: &mut Vec<String>) {
    let target = node.target().map(|target| (target.kind, target.range));
    out.push(format!(
        "{node:?} {:?} {:?} {target:?} {:?}",
        node.operator_ranges(),
        node.level(),
        node.context()
    ));
    node.children().for_each(|child| walk(child, out));
}

fn assert_same(edited: &Program, fresh: &Program) {
    let text = fresh.text();
    assert_eq!(edited.text(), text);
    assert_eq!(edited.diagnostics(), fresh.diagnostics(), "{text:?}");
    assert!(edited.comments().eq(fresh.comments()), "{text:?}");
    assert_eq!(
        edited.statements().count(),
        fresh.statements().count(),
        "{text:?}"
    );
    for (a, b) in edited.statements().zip(fresh.statements()) {
        let [a, b] = [a, b].map(|statement| {
            let mut nodes = Vec::new();
            statement
                .root()
                .into_iter()
                .for_each(|root| walk(root, &mut nodes));
            (
                statement.range(),
                statement.doc(),
                nodes,
                statement.formula(),
                statement.configuration(),
                statement.claim(),
            )
        });
        assert_eq!(a, b, "{text:?}");
    }
}

/// Replaces some characters, unless it undoes an earlier edit.
#[derive(Debug)]
struct Edit {
    undoes: bool,
    place: Index,
    removed: usize,
    inserted: &'static str,
}

fn edit(scraps: &'static [&str]) -> impl Strategy<Value = Edit> {
    let (undoes, removed) = (prop::bool::weighted(0.67), select(&[0, 0, 1, 2, 30][..]));
    let inserted = prop_oneof![Just(""), select(scraps)];
    (undoes, any::<Index>(), removed, inserted).prop_map(|(undoes, place, removed, inserted)| {
        Edit {
            undoes,
            place,
            removed,
            inserted,
        }
    })
}

impl Edit {
    fn range_in(&self, text: &str) -> std::ops::Range<usize> {
        let starts = text.char_indices().map(|(at, _)| at);
        let places: Vec<_> = starts.chain([text.len()]).collect();
        let first = self.place.index(places.len());
        places[first]..places[(first + self.removed).min(places.len() - 1)]
    }
}

#[test]
fn any_sequence_of_edits_equals_opening_the_final_text() {
    let files = [("a", "port z let y(j) = only(z)")];
    for_all(150, vec((edit(SCRAPS), any::<Index>()), 1..24), |steps| {
        let (mut text, mut document) = (PEERS.to_owned(), Document::new(PEERS));
        let mut undo: Vec<(std::ops::Range<usize>, String)> = Vec::new();
        for (edit, cursor) in steps {
            // Undoing keeps many statements valid, where the incremental parse is what counts.
            let (range, new) = undo.pop_if(|_| edit.undoes).unwrap_or_else(|| {
                let (range, new) = (edit.range_in(&text), edit.inserted.to_owned());
                undo.push((
                    range.start..range.start + new.len(),
                    text[range.clone()].to_owned(),
                ));
                (range, new)
            });
            text.replace_range(range.clone(), &new);
            document.edit(range, &new);
            let edited = analyzed(&document, &files);
            assert_same(&edited, &analyzed(&Document::new(&text), &files));
            for diagnostic in edited.diagnostics() {
                assert!(text.get(diagnostic.range.clone()).is_some());
                diagnostic
                    .fixes
                    .iter()
                    .for_each(|fix| assert_ne!(applied(&text, fix), text));
            }
            let node = edited
                .node_at(cursor.index(text.len() + 2))
                .and_then(Node::enclosing_formula);
            if let Some(instance) = node.and_then(|node| node.instance(&Cancel::new())) {
                assert!(
                    edited
                        .printer(Spelling::Ascii)
                        .formula(&instance.formula)
                        .is_some()
                );
            }
        }
    });
}

/// Where a piece starts depends on indentation, on the rest of its line and on `/*`, so short broken
/// lines are the hard case for reading only the text around an edit.
#[test]
fn an_edit_cuts_the_file_where_a_fresh_start_does() {
    const PARTS: &[&str] = &[
        "\n",
        "\n\n",
        "\n ",
        "\n  ",
        " ",
        "let ",
        " port ",
        "\nport p",
        "\n let f = p",
        "x",
        "\nx",
        " = ",
        ",",
        "(",
        "]",
        "é",
        "\"",
        "//",
        "/*",
        "*/",
        "?",
    ];
    for_all(
        600,
        (vec(select(PARTS), 0..60), vec(edit(PARTS), 1..5)),
        |(parts, edits)| {
            let mut text = parts.concat();
            let mut document = Document::new(&text);
            analyzed(&document, &[]);
            for edit in edits {
                let range = edit.range_in(&text);
                text.replace_range(range.clone(), edit.inserted);
                document.edit(range, edit.inserted);
                assert_same(&analyzed(&document, &[]), &program(&text));
            }
        },
    );
}

#[test]
fn edits_far_into_a_long_file_equal_opening_it() {
    let mut text: String = (0..150)
        .map(|n| format!("let φ{n} = true // ∧∨\n"))
        .collect();
    let mut document = Document::new(&text);
    for name in ["φ149", "φ70", "φ0", "φ100"] {
        analyzed(&document, &[]);
        let at = text.find(name).unwrap();
        text.replace_range(at..at + "φ".len(), "ψ = false let ω");
        document.edit(at..at + "φ".len(), "ψ = false let ω");
        assert_same(&analyzed(&document, &[]), &program(&text));
    }
}

#[test]
fn any_heap_of_tokens_is_either_understood_or_reported() {
    let leads = select(
        &[
            "let f = ",
            "assert ",
            "config c = ",
            "port ",
            "set S = ",
            "import ",
            "",
        ][..],
    );
    for_all(
        3000,
        (leads, vec(select(SCRAPS), 0..8)),
        |(lead, scraps)| {
            let scraps = scraps.concat();
            let program = program(&format!("{lead}{scraps}"));
            let is_broken = program.statements().any(|statement| statement.is_broken());
            assert!(
                !is_broken || !crate::errors(&program).is_empty(),
                "{:?}",
                program.text()
            );
        },
    );
}

#[test]
fn an_edit_out_of_range_is_clamped() {
    let mut document = Document::new("φ");
    document.edit(1..1, "a");
    document.edit(50..60, "b");
    assert_eq!(document.rope(), "aφb");
}
