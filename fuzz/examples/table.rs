//! From the bytes of a table to a configuration or to errors.
#![no_main]

use std::time::Duration;

use fpcl_fuzz::{
    MAIN, Sources, TABLE, answered, assert_diagnostics_fit, assert_fits, attempt, path,
};
use fpcl_ide::Analysis;
use fpcl_lang::Document;
use libfuzzer_sys::{Corpus, fuzz_target};

const PORTS: &str = r#"import "shop.fpcl" port p, P, q, t, ä, φ', r[1..3], wire[1..2, Clients]"#;
const LOAD: &str = r#" config c = load "measured.csv" eval ~shop at c"#;
const TIMEOUT: Duration = Duration::from_millis(50);

thread_local! {
    static READER: Analysis = answered(&Sources::new(PORTS).host(TIMEOUT));
}

fuzz_target!(|input: &[u8]| -> Corpus { attempt(input, check) });

fn check(input: &[u8]) -> Option<()> {
    let text = fpcl_lang::read_table_from(input).ok()?.text;
    let reader = READER.with(Analysis::clone);
    let load = |text: &str| reader.load(&Document::new(text));
    let loaded = load(&text);
    match &loaded {
        Ok(configuration) => {
            let table = reader.grid(configuration);
            assert!(table.to_plain().lines().count() > table.rows.len());
            let literal = table.to_literal();
            let again = reader.configuration(&literal).expect("a valid literal");
            assert_eq!(again.interactions(), configuration.interactions());
        }
        Err(errors) => {
            assert!(!errors.is_empty());
            for error in errors {
                assert_fits(&text, &error.range);
            }
        }
    }
    let rows = |text: &str| Some(load(text).ok()?.interactions().to_vec());
    if !text.contains('\r') {
        let expected = loaded.as_ref().ok().map(|it| it.interactions().to_vec());
        assert_eq!(rows(&text.replace('\n', "\r\n")), expected, "{text:?}");
        assert_eq!(rows(&text.replace('\n', "\r")), expected, "{text:?}");
    }

    // Going through a `load` costs far more than the reader, so only some inputs do.
    if input.len().is_multiple_of(8) {
        let mut sources = Sources::new(&format!("{PORTS}{LOAD}"));
        sources.0[TABLE] = text;
        let analysis = sources.host(TIMEOUT).snapshot().analyze(&path(MAIN));
        let analysis = analysis.expect("it is open");
        assert_diagnostics_fit(&sources, MAIN, &analysis.diagnostics());
        assert_eq!(analysis.configuration("c").ok(), loaded.ok());
    }
    Some(())
}
