use fpcl_core::Cancel;
use fpcl_lang::{Document, Node, Program, Spelling};

use crate::{PEERS, analyzed, applied, program};

const SCRAPS: &[&str] = &[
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

#[test]
fn any_sequence_of_edits_equals_opening_the_final_text() {
    let files = [("a", "port z let y(j) = only(z)")];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..150 {
        let (mut text, mut document) = (PEERS.to_owned(), Document::new(PEERS));
        let mut undo: Vec<(std::ops::Range<usize>, String)> = Vec::new();
        for _ in 0..12 {
            // Undoing keeps many statements valid, where the incremental parse is what counts.
            let (range, new) = undo.pop_if(|_| random.u8(..3) > 0).unwrap_or_else(|| {
                let places: Vec<_> = text
                    .char_indices()
                    .map(|(at, _)| at)
                    .chain([text.len()])
                    .collect();
                let first = random.usize(..places.len());
                let last = (first + [0, 0, 1, 2, 30][random.usize(..5)]).min(places.len() - 1);
                let (range, new) = (
                    places[first]..places[last],
                    random.choice(SCRAPS).unwrap().repeat(random.usize(..2)),
                );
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
                .node_at(random.usize(..text.len() + 2))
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
    }
}

#[test]
fn any_heap_of_tokens_is_either_understood_or_reported() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..3000 {
        let lead = random
            .choice([
                "let f = ",
                "assert ",
                "config c = ",
                "port ",
                "set S = ",
                "import ",
                "",
            ])
            .unwrap();
        let scraps: String = (0..random.usize(..8))
            .map(|_| *random.choice(SCRAPS).unwrap())
            .collect();
        let program = program(&format!("{lead}{scraps}"));
        let is_broken = program.statements().any(|statement| statement.is_broken());
        assert!(
            !is_broken || !crate::errors(&program).is_empty(),
            "{:?}",
            program.text()
        );
    }
}

#[test]
fn an_edit_out_of_range_is_clamped() {
    let mut document = Document::new("φ");
    document.edit(1..1, "a");
    document.edit(50..60, "b");
    assert_eq!(document.rope(), "aφb");
}
