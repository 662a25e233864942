//! From the bytes of traces, JSON, DOT or CSV, plain or packed, to sets and configurations, or to errors.
#![no_main]

use std::io::Read;
use std::time::Duration;

use flate2::Compression;
use flate2::read::GzEncoder;
use fpcl_fuzz::{MAIN, Sources, TABLE, assert_diagnostics_fit, attempt, path};
use fpcl_ide::{Cancel, Markup, PictureFormat, Severity};
use libfuzzer_sys::{Corpus, fuzz_target};

const LOADS: &str = r#"set Services = load "measured.csv" as {caller, callee}
set Seen = load "measured.csv" as {(caller, callee)}
port out[Services], inn[Services]
config seen = load "measured.csv" as {out[caller], inn[callee]}
config health = load "measured.csv" as {out[caller], inn[callee]: success}
"#;
const PLAIN: &str = r#"config plain = load "measured.csv""#;
const TIMEOUT: Duration = Duration::from_millis(50);

fuzz_target!(|input: &[u8]| -> Corpus { attempt(input, check) });

fn packed(bytes: &[u8]) -> impl Read {
    GzEncoder::new(bytes, Compression::fast())
}

fn check(input: &[u8]) -> Option<()> {
    let text = fpcl_lang::read_table_from(input).ok()?.text;
    // A mutation of packed bytes seldom keeps their checksum right, so valid members are made here.
    if !input.starts_with(b"\x1F\x8B") && input.len().is_multiple_of(4) {
        let (first, second) = input.split_at(input.len() / 3);
        let unpacked = fpcl_lang::read_table_from(packed(first).chain(packed(second)));
        assert_eq!(unpacked.expect("the same bytes").text, text);
    }
    // The fields of DOT have these names.
    let loads = match text.contains("graph") {
        true => LOADS
            .replace("caller", "source")
            .replace("callee", "target"),
        false => LOADS.to_owned(),
    };
    let mut sources = Sources::new(&format!("{loads}{PLAIN}"));
    sources.0[TABLE] = text;
    let analysis = sources.host(TIMEOUT).snapshot().analyze(&path(MAIN));
    let (analysis, cancel) = (analysis.expect("it is open"), Cancel::new());
    let diagnostics = analysis.diagnostics();
    assert_diagnostics_fit(&sources, MAIN, &diagnostics);
    let Ok(seen) = analysis.configuration("seen") else {
        let mut errors = diagnostics
            .iter()
            .filter(|it| it.severity == Severity::Error);
        assert!(
            errors.any(|it| it.range.start < loads.len()),
            "no error says why"
        );
        return Some(());
    };
    let literal = analysis.grid(&seen).to_literal();
    let again = analysis.configuration(&literal).expect("a valid literal");
    assert_eq!(again.interactions(), seen.interactions());
    let load = LOADS.find("load").expect("it is there");
    assert!(analysis.hover(load, Markup::Markdown, &cancel).is_some());
    // A layout costs far more than a reader, so only some inputs get one.
    if input.len().is_multiple_of(16) {
        let shown = analysis.configuration("health").unwrap_or(seen);
        let picture = analysis.draw_configuration("map", &shown, None, &cancel);
        assert!(!picture.render(PictureFormat::Svg).contains("=\"NaN"));
    }
    Some(())
}
