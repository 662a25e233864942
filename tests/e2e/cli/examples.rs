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

/// The contents of the code blocks in one language, in the part of the tutorial that uses a folder
/// of examples.
fn blocks(example: &str, language: &str) -> Vec<String> {
    let page = fs::read_to_string(project("docs/guide/tutorial.md")).unwrap();
    let link = format!("(../../examples/{example})");
    let part = page.split("\n## ").find(|it| it.contains(&link)).unwrap();
    let fenced = part.split("```").skip(1).step_by(2);
    let blocks = fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'));
    blocks.map(str::to_owned).collect()
}

#[cfg(unix)]
#[test]
fn the_tutorial_shows_its_files_and_what_its_commands_print() {
    let read = |path: PathBuf| fs::read_to_string(path).unwrap();
    let shop = read(project("examples/measuring/shop.fpcl"));
    assert_eq!(blocks("measuring", "fpcl"), [shop]);
    followed("measuring", "before.svg");
    let drafted = read(followed("tutorial", "seen.svg").path("shop.fpcl"));
    assert_eq!(drafted, read(project("examples/tutorial/shop.fpcl")));
}

/// A copy of a folder of examples after the tutorial's commands, one of which draws its picture.
#[cfg(unix)]
fn followed(example: &str, picture: &str) -> Folder {
    let folder = copy(&format!("examples/{example}"), str::to_owned);
    let blocks = blocks(example, "console");
    assert!(blocks.len() > 3);
    for block in blocks {
        let mut script = "exec 2>&1\n".to_owned();
        let mut shown = String::new();
        for line in block.split_inclusive('\n') {
            match line.strip_prefix("$ ") {
                Some(command) => script += command,
                None => shown += line,
            }
        }
        assert_eq!(folder.shell(&script).stdout, shown);
    }
    let image = format!("docs/images/{example}.svg");
    assert!(
        fs::read(folder.path(picture)).unwrap() == fs::read(project(&image)).unwrap(),
        "renew {image} with the tutorial's command for {picture}"
    );
    folder
}
