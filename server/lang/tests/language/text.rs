use fpcl_lang::{Encoding, Program, ReadError, decode};

use crate::{program, valid};

const CLEAN: &str =
    "/// Dienst.\nport ä, q // two\n\nlet f = ä &\n  q\nle\nassert f ≢ q\nlet g = (ä\nlet h = ü\n";

fn results(program: &Program) -> impl PartialEq + std::fmt::Debug {
    let statements: Vec<_> = program
        .statements()
        .map(|s| (s.name(), s.doc(), s.formula(), s.claim()))
        .collect();
    let diagnostics: Vec<_> = program
        .diagnostics()
        .iter()
        .map(|d| (d.code.as_str(), &d.message))
        .collect();
    (statements, diagnostics)
}

#[test]
fn files_as_people_save_them_equal_the_clean_one() {
    let clean = program(CLEAN);
    assert_eq!((crate::codes(&clean).len(), crate::claims(&clean)), (3, 1));
    for text in [
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        format!("\u{FEFF}{CLEAN}"),
        CLEAN.replace(' ', "\u{A0}"),
        CLEAN.replace(' ', "\u{202F}"),
        CLEAN
            .replacen('ä', "a\u{308}", 1)
            .replace('ü', "u\u{308}")
            .replace('≢', "≡\u{338}"),
    ] {
        let saved = program(&text);
        assert_eq!(
            format!("{:?}", results(&saved)),
            format!("{:?}", results(&clean)),
            "{text:?}"
        );
    }
}

#[test]
fn a_file_without_statements_is_valid() {
    for text in ["", "\u{FEFF}", " \r\n", "/// nothing", "//"] {
        assert_eq!(valid(text).statements().count(), 0);
    }
}

#[test]
fn every_encoding_is_recognised_and_written_back() {
    let text = "port ä // “€”\r\nlet f = ¬ä";
    let marked = [true, false].map(|bom| {
        [
            Encoding::Utf8 { bom },
            Encoding::Utf16Le { bom },
            Encoding::Utf16Be { bom },
        ]
    });
    for encoding in marked.into_iter().flatten().chain([Encoding::Windows1252]) {
        let decoded = decode(&encoding.encode(text).unwrap()).unwrap();
        assert_eq!((&*decoded.text, decoded.encoding), (text, encoding));
    }
    assert_eq!(Encoding::Windows1252.encode("⊕"), None);
    assert_eq!(decode(b"").unwrap().text, "");
}

#[test]
fn what_is_not_text_is_refused() {
    for bytes in [
        &b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..],
        b"\xFF\xFEa",
        b"\xFF\xFE\0\0a\0\0\0",
        b"\xEF\xBB\xBF\xFF",
    ] {
        assert_eq!(decode(bytes), Err(ReadError::NotText));
    }
}
