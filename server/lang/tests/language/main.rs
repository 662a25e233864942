//! The language as its callers see it.
#![allow(clippy::unwrap_used, clippy::expect_used, reason = "helpers of tests")]

mod additions;
mod arguments;
mod cursor;
mod diagnostics;
mod edits;
mod expansion;
mod files;
mod formatting;
mod imports;
mod joins;
mod limits;
mod loading;
mod nodes;
mod printing;
mod recovery;
mod rules;
mod scope;
mod subsets;
mod symbolic;
mod tables;
mod text;
mod vocabulary;

use std::path::Path;

use fpcl_core::Cancel;
use fpcl_lang::{Diagnostic, Document, Files, Fix, Program, ReadError, Severity, analyze};
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, TestRng, TestRunner};

/// Runs a property on the same cases every time, and shrinks a failing one.
fn for_all<S: Strategy>(cases: u32, inputs: S, property: impl Fn(S::Value)) {
    let config = Config {
        cases,
        failure_persistence: None,
        ..Config::default()
    };
    let random = TestRng::deterministic_rng(config.rng_algorithm);
    let outcome = TestRunner::new_with_rng(config, random).run(&inputs, |input| {
        property(input);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

/// Files by path.
struct Memory<'a>(&'a [(&'a str, &'a str)]);

impl Files for Memory<'_> {
    fn open(&self, path: &Path) -> Result<Document, ReadError> {
        let file = self.0.iter().find(|(name, _)| Path::new(name) == path);
        file.map(|(_, text)| Document::new(text))
            .ok_or(ReadError::NotFound)
    }
}

fn analyzed(document: &Document, files: &[(&str, &str)]) -> Program {
    analyze(
        Path::new("main.fpcl"),
        document,
        &Memory(files),
        &Cancel::new(),
    )
    .unwrap()
}

fn program(text: &str) -> Program {
    analyzed(&Document::new(text), &[])
}

/// The diagnostics of the analysis, and the warnings on rules.
fn all_diagnostics(program: &Program) -> Vec<Diagnostic> {
    let on_rules = program.rule_warnings(|_| true, u64::MAX, &Cancel::new());
    [program.diagnostics(), &on_rules.warnings].concat()
}

fn errors(program: &Program) -> Vec<&Diagnostic> {
    let all = program.diagnostics().iter();
    all.filter(|diagnostic| diagnostic.severity == Severity::Error)
        .collect()
}

fn codes(program: &Program) -> Vec<&'static str> {
    errors(program)
        .iter()
        .map(|error| error.code.as_str())
        .collect()
}

fn valid(text: &str) -> Program {
    let program = program(text);
    assert_eq!(errors(&program), [] as [&Diagnostic; 0], "{text:.300}");
    program
}

fn applied(text: &str, fix: &Fix) -> String {
    assert!(
        fix.edits.is_sorted_by(|a, b| a.range.end < b.range.start),
        "{fix:?}"
    );
    let mut text = text.to_owned();
    for edit in fix.edits.iter().rev() {
        text.replace_range(edit.range.clone(), &edit.text);
    }
    text
}

/// The names of the definitions that have a formula.
fn defined(program: &Program) -> Vec<&str> {
    let sound = program
        .statements()
        .filter(|statement| statement.formula().is_some());
    sound.filter_map(|statement| statement.name()).collect()
}

fn claims(program: &Program) -> usize {
    program
        .statements()
        .filter_map(|statement| statement.claim())
        .count()
}

const PEERS: &str = "algebra kleene
const N = 4
set Peers = 1..N
port r[Peers], s[Peers]

/// Peer j receives from peer k,
/// and nobody else takes part.
let link(j, k) = only(r[j], s[k])
let receives(j) = or[S subset Peers \\ {j}] +[k in S] link(j, k)
let p2p = ⊕[S ⊆ Peers] ⊎[j ∈ S] receives(j) // all of them
let φ = !r[1] & s[2]
assert p2p == |[j in Peers, k in Peers if j != k] link(j, k) in demorgan

config observed = { {r[1]: 0.9, s[2]: 0.8}, {r[3]: 0.6, s[1], s[2]: 0.1} }
eval ~p2p at observed
assert not φ at observed >= 0.75
";
