use std::path::Path;

use crate::support::command::{Folder, column, items};

#[test]
fn every_assertion_holds_and_nothing_is_undecided() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/conformance");
    let paths: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(paths.len() >= 6);
    for path in paths {
        let run = Folder::with(&[]).run(&[
            "check",
            "--format",
            "json",
            "--timeout",
            "120",
            path.to_str().unwrap(),
        ]);
        let report = run.json();
        let unsettled: Vec<_> = items(&report["assertions"])
            .iter()
            .filter(|each| each["status"] != "holds")
            .collect();
        assert!(unsettled.is_empty(), "{unsettled:#?}");
        assert!(!column(&report["diagnostics"], "code").contains(&"undecided"));
        assert_eq!(
            run.code,
            0,
            "{}: {:#}",
            path.display(),
            report["diagnostics"]
        );

        let source = std::fs::read_to_string(&path).unwrap();
        let written = source
            .lines()
            .filter(|line| line.starts_with("assert"))
            .count();
        assert_eq!(items(&report["assertions"]).len(), written);
    }
}
