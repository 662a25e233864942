//! From the bytes of a file to its diagnostics, verdicts and hints.
#![no_main]

use std::time::Duration;

use fpcl_fuzz::{
    MAIN, Sources, answered, assert_diagnostics_fit, assert_fits, assert_sound, attempt,
    is_confined, mutate,
};
use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target};

fuzz_target!(|input: &[u8]| -> Corpus { attempt(input, check) });
fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    mutate(data, size, most, seed)
});

fn check(input: &[u8]) -> Option<()> {
    let text = fpcl_lang::decode(input).ok()?.text;
    is_confined(&text).then_some(())?;
    let sources = Sources::new(&text);
    let analysis = answered(&sources.host(Duration::from_millis(50)));
    let report = analysis.report();
    assert_diagnostics_fit(&sources, MAIN, &report.diagnostics);
    for hint in analysis.inlay_hints(0..text.len()) {
        assert_fits(&text, &(hint.offset..hint.offset));
    }
    if !report.assertions.is_empty() {
        assert_sound(&analysis, &sources.program());
    }
    Some(())
}
