//! The hovers of the style library, which is the realistic input nearest at hand.

use std::fmt::Write;
use std::path::Path;

use fpcl_ide::{Cancel, Markup};

use crate::fixture::{current, open, settings};

/// Each file's name and text, with every size multiplied.
fn styles(factor: usize) -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/styles");
    let scaled = |line: &str| match line.split_once("Count = ") {
        Some((head, size)) => format!(
            "{head}Count = {}\n",
            factor * size.parse::<usize>().unwrap()
        ),
        None => format!("{line}\n"),
    };
    let style = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        (name, text.lines().map(scaled).collect())
    };
    folder.read_dir().unwrap().map(style).collect()
}

fn hovers(text: &str) -> Vec<String> {
    let analysis = current(&open(text, settings()));
    let hover = |(start, _)| {
        let hover = analysis.hover(start + "\nlet ".len(), Markup::Plain, &Cancel::new());
        hover.unwrap().text.replace("\n\n", "\n")
    };
    text.match_indices("\nlet ").map(hover).collect()
}

#[test]
fn every_definition_has_a_hover_to_read() {
    for (name, text) in styles(1) {
        let mut shown = String::new();
        for hover in hovers(&text) {
            writeln!(shown, "{hover}\n").unwrap();
        }
        insta::assert_snapshot!(name, shown);
    }
}

#[test]
fn every_hover_fits_at_six_times_the_size_too() {
    for (_, text) in [1, 6].into_iter().flat_map(styles) {
        for hover in hovers(&text) {
            let mut form = hover
                .lines()
                .filter(|line| line.starts_with("  ") && !line.contains("// …"));
            assert!(form.all(|line| line.len() <= 86), "{hover}");
            assert!(hover.lines().count() <= 32, "{hover}");
            assert!(
                hover.contains("Kleene") && hover.contains("Boolean"),
                "{hover}"
            );
        }
    }
}
