//! The hovers of specifications from other fields than that of the examples.

use std::path::Path;

use fpcl_ide::{Analysis, Cancel, Markup};

use crate::fixture::{current, open, settings};

fn specifications() -> Vec<(String, Analysis)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/specifications");
    let read = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        (name, current(&open(&text, settings())))
    };
    folder.read_dir().unwrap().map(read).collect()
}

/// The line of each definition, and its hover.
fn hovers(analysis: &Analysis) -> Vec<(String, String)> {
    let text = analysis.text().to_string();
    let hover = |(start, _)| {
        let hover = analysis.hover(start + "\nlet ".len(), Markup::Plain, &Cancel::new());
        let line = text[start + 1..].lines().next().unwrap();
        (line.to_owned(), hover.unwrap().text)
    };
    text.match_indices("\nlet ").map(hover).collect()
}

#[test]
fn every_definition_has_a_hover_to_read() {
    for (name, analysis) in specifications() {
        let shown = hovers(&analysis).into_iter().map(|(line, hover)| {
            let (_, below_title) = hover.split_once("\n\n").unwrap();
            format!("{line}\n{}\n\n", below_title.replace("\n\n", "\n"))
        });
        insta::assert_snapshot!(name, shown.collect::<String>());
    }
}

#[test]
fn every_hover_says_whether_the_algebras_differ_and_all_but_one_have_a_boolean_form() {
    let mut formless = Vec::new();
    for (_, analysis) in specifications() {
        for (line, hover) in hovers(&analysis) {
            let first = hover.lines().nth(2).unwrap();
            assert!(first.contains("Kleene and Boolean"), "{hover}");
            let mut blocks = hover.split("\n\n").filter_map(|it| it.split_once(":\n"));
            let (_, boolean) = blocks.find(|it| it.0.contains("Boolean")).unwrap();
            if !boolean.starts_with("  ") {
                formless.push(line.split(' ').nth(1).unwrap().to_owned());
            }
        }
    }
    assert_eq!(formless, ["timetable"]);
}
