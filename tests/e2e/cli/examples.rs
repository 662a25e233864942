use std::fs;
use std::path::{Path, PathBuf};

use crate::support::command::{Folder, column, items};

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A copy of a folder of examples, with each text changed.
fn copy(folder: &str, change: impl Fn(&str) -> String) -> Folder {
    let copy = Folder::with(&[]);
    for entry in project(folder).read_dir().unwrap().map(Result::unwrap) {
        let text = fs::read_to_string(entry.path()).unwrap();
        copy.write(entry.file_name().to_str().unwrap(), change(&text));
    }
    copy
}

fn assert_clean(path: &Path) {
    let path = path.to_str().unwrap();
    let run = Folder::with(&[]).run(&["check", path, "--timeout", "120", "--format", "json"]);
    let report = run.json();
    assert_eq!(run.code, 0, "{run:#?}");
    assert!(items(&report["diagnostics"]).is_empty(), "{run:#?}");
    assert!(column(&report["assertions"], "status").len() > 50);
}

#[test]
fn the_examples_hold_without_a_warning() {
    assert_clean(&project("examples"));
}

#[test]
fn the_styles_hold_with_larger_constants() {
    let larger = |line: &str| match line.starts_with("const ") {
        true => format!("{line} + 2\n"),
        false => format!("{line}\n"),
    };
    let styles = copy("examples/styles", |text| text.lines().map(larger).collect());
    assert_clean(&styles.path(""));
}
