//! Files as people save them.

use std::fs;

use crate::support::command::{Folder, Run, column};

/// Not formatted. It has a value, a failed assertion and an error, each after an accent.
const CLEAN: &str = "// Café\nport café,thé\nlet é = café or  thé\neval é at { {café: 0.7} }\n\
                     assert é == café\nlet è = thé & théière\n";

type Save = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn marked(text: &str) -> String {
    format!("\u{FEFF}{text}")
}

/// The forms that `fmt` keeps.
const FORMS: [(&str, Save); 10] = [
    ("a byte-order mark", |text| marked(text).into()),
    ("UTF-16LE", |text| utf16(&marked(text), u16::to_le_bytes)),
    ("UTF-16BE", |text| utf16(&marked(text), u16::to_be_bytes)),
    ("bare UTF-16LE", |text| utf16(text, u16::to_le_bytes)),
    ("bare UTF-16BE", |text| utf16(text, u16::to_be_bytes)),
    ("Windows-1252", |text| {
        text.chars().map(|c| c as u8).collect()
    }),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("mixed endings", |text| {
        text.replacen('\n', "\r", 1)
            .replacen('\n', "\r\n", 2)
            .into()
    }),
    ("decomposed accents", |text| {
        text.replacen('é', "e\u{301}", 3).into()
    }),
];

fn check(bytes: &[u8], arguments: &[&str]) -> Run {
    let folder = Folder::with(&[("main.fpcl", "import \"a.fpcl\"\neval é at { {thé: 0.2} }\n")]);
    folder.write("a.fpcl", bytes);
    folder.run(&[&["check", "--format", "json"], arguments].concat())
}

#[test]
fn every_form_is_checked_like_the_clean_file_and_imported_like_it() {
    let spaces: (&str, Save) = ("no-break spaces", |text| text.replace(' ', "\u{A0}").into());
    let both = ["a.fpcl", "main.fpcl"];
    let clean = check(CLEAN.as_bytes(), &both);
    assert_eq!(
        column(&clean.json()["evaluations"], "value"),
        ["0.7", "0.2"]
    );
    assert_eq!(column(&clean.json()["assertions"], "status"), ["fails"]);
    for (name, save) in FORMS.into_iter().chain([spaces]) {
        assert_eq!(check(&save(CLEAN), &both), clean, "{name}");
    }
}

fn formatted(bytes: &[u8]) -> Vec<u8> {
    let folder = Folder::with(&[]);
    folder.write("a.fpcl", bytes);
    assert_eq!(folder.run(&["fmt", "a.fpcl"]).code, 0);
    assert_eq!(folder.run(&["fmt", "--check", "a.fpcl"]).code, 0);
    fs::read(folder.path("a.fpcl")).unwrap()
}

#[test]
fn fmt_writes_every_form_back_as_it_was() {
    let tidy = CLEAN.replace(",thé", ", thé").replace("  ", " ");
    for (name, save) in FORMS {
        assert_eq!(formatted(&save(CLEAN)), save(&tidy), "{name}");
    }
    let all_high_bytes: Vec<u8> = b"//".iter().copied().chain(0x80..=0xFF).collect();
    let file = |start: &str| [start.as_bytes(), &all_high_bytes, b"\n"].concat();
    assert_eq!(formatted(&file("port  p")), file("port p "));
    assert_eq!(formatted("port\u{A0}p\u{202F}\n".as_bytes()), b"port p\n");
}

#[test]
fn an_empty_file_is_valid_and_stays_empty() {
    for bytes in [&b""[..], b"\xEF\xBB\xBF", b"\xFF\xFE"] {
        let run = check(bytes, &["a.fpcl"]);
        assert_eq!(
            (run.code, column(&run.json()["diagnostics"], "code")),
            (0, vec![])
        );
        assert_eq!(formatted(bytes), bytes);
    }
}

#[test]
fn a_file_that_is_not_text_is_refused_and_left_alone() {
    for bytes in [
        &b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..],
        b"\xFF\xFEp\0 \0 ",
        b"\xEF\xBB\xBF p\xFF",
    ] {
        let folder = Folder::with(&[]);
        folder.write("a.fpcl", bytes);
        for command in ["check", "fmt"] {
            let run = folder.run(&[command, "a.fpcl"]);
            assert_eq!(run.code, 1);
            assert!(run.stderr.contains("`a.fpcl`: it is not text"), "{run:?}");
        }
        assert_eq!(fs::read(folder.path("a.fpcl")).unwrap(), bytes);
    }
}

#[test]
fn a_damaged_file_names_the_cause_and_the_line() {
    for (bytes, cause) in [
        (
            &b"port caf\xC3\xA9, th\xC3\xA9\r\n// Zo\xEB\n"[..],
            "line 2 has the byte 0xEB",
        ),
        (b"port first, second, third\r\r// \0\n", "line 3 has a NUL"),
        // GBK
        (b"port caf\xA8\xA6\n", "save it as UTF-8"),
    ] {
        let run = check(bytes, &["a.fpcl"]);
        assert!(run.code == 1 && run.stdout.contains(cause), "{run:?}");
    }
}

#[test]
fn a_comment_in_an_unknown_code_page_keeps_its_bytes() {
    // Shift JIS, with a last byte that is a no-break space in Windows-1252.
    assert_eq!(formatted(b"port  p // \x82\xA0"), b"port p // \x82\xA0\n");
}

#[test]
fn a_folder_includes_an_extension_in_capitals() {
    let run = Folder::with(&[("A.FPCL", "port  p")]).run(&["fmt", "--check", "."]);
    assert_eq!(run.stdout, "A.FPCL is not formatted\n");
}

fn assert_import_fails(folder: &Folder, path: &str, cause: &str) {
    folder.write("main.fpcl", format!("port p\nimport \"{path}\"\n"));
    let run = folder.run(&["check", "main.fpcl"]);
    assert_eq!(run.code, 1);
    assert!(
        run.stdout.contains("main.fpcl:2:8") && run.stdout.contains(cause),
        "{run:?}"
    );
}

#[test]
fn an_import_that_cannot_work_says_why() {
    let folder = Folder::with(&[
        ("in/a", ""),
        ("binary", "\0\0\0"),
        ("back", "import \"main.fpcl\""),
    ]);
    assert_import_fails(&folder, "gone.fpcl", "no such file");
    assert_import_fails(&folder, "in", "it is a folder");
    assert_import_fails(&folder, "binary", "it is not text");
    assert_import_fails(&folder, "main.fpcl", "main.fpcl → main.fpcl");
    assert_import_fails(&folder, "back", "main.fpcl → back → main.fpcl");
}

#[cfg(unix)]
#[test]
fn an_imported_device_or_pipe_is_refused_and_so_is_a_named_pipe_without_a_writer() {
    let folder = Folder::with(&[]);
    let made = std::process::Command::new("mkfifo")
        .arg(folder.path("pipe.fpcl"))
        .status();
    assert!(made.unwrap().success());
    for path in ["pipe.fpcl", "/dev/null"] {
        assert_import_fails(&folder, path, "not a regular file");
    }
    let run = folder.run(&["check", "pipe.fpcl"]);
    assert!(
        run.code == 2 && run.stderr.contains("nothing writes to it"),
        "{run:?}"
    );
}
