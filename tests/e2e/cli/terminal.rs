//! What a person sees.

use insta::assert_snapshot;

use crate::support::command::{Folder, fpcl, pipe};

const MISTAKES: &str = "\
port sender, 受信, idle
let a = sendr & 受信
let b = !(sender + 受信)
let b = sender
assert sender + 受信 == sender & 受信
assert ~sender at { {sender: 0.6} } >= 0.75
eval !sender
  at { {sender: 0.3} }
assert a == sender
";

#[test]
fn check() {
    assert_snapshot!(pipe(MISTAKES, &["check", "-"]).stdout);
}

#[test]
fn normalize() {
    assert_snapshot!(
        pipe(
            "port p, q\nlet middle = p or not p\nlet either = p or q or (p + q)",
            &["normalize", "-"]
        )
        .stdout
    );
}

#[test]
fn compare() {
    assert_snapshot!(pipe("port p, q", &["compare", "-", "p & !p", "q | !q"]).stdout);
}

#[test]
fn line_endings_do_not_show() {
    let expected = pipe(MISTAKES, &["check", "-"]);
    for ending in ["\r\n", "\r"] {
        assert_eq!(
            pipe(&MISTAKES.replace('\n', ending), &["check", "-"]),
            expected
        );
    }
}

#[test]
fn every_cut_of_a_file_can_be_shown() {
    let folder = Folder::with(&[]);
    let source = MISTAKES.replace('\n', "\r\n");
    for (cut, _) in source.char_indices() {
        folder.write(&format!("{cut}.fpcl"), &source[..cut]);
    }
    let run = folder.run(&["check", "."]);
    assert_eq!((run.code, run.stderr.as_str()), (1, ""));
}

#[test]
fn a_mistake_far_into_a_line_keeps_its_column() {
    let half = "é | ".repeat(1_000);
    let source = format!("port é\nlet f = {half}wrong | {half}é");
    let shown = pipe(&source, &["check", "-"]).stdout;
    assert!(shown.contains("<stdin>:2:4009"), "{shown}");
    let column = |part| {
        shown
            .lines()
            .find_map(|line| Some(line[..line.find(part)?].chars().count()))
    };
    assert_eq!(column(" wrong |").unwrap(), column(" ^^^^^").unwrap());
}

#[test]
fn colours_are_ours_alone() {
    let folder = Folder::with(&[("a.fpcl", "import \"\u{1b}[2J.fpcl\" // \u{1b}[2J")]);
    let mut command = fpcl();
    command
        .env_remove("NO_COLOR")
        .arg("check")
        .arg(folder.path("a.fpcl"));
    assert!(!command.output().unwrap().stdout.contains(&0x1b));
    let coloured =
        String::from_utf8(command.env("CLICOLOR_FORCE", "1").output().unwrap().stdout).unwrap();
    assert!(
        coloured.contains("\u{1b}[1m") && !coloured.contains("\u{1b}[2J"),
        "{coloured}"
    );
}
