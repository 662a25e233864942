//! What the editor shows about loaded records.

use std::path::Path;

use fpcl_ide::{Analysis, Cancel, Markup, Project};

use crate::fixture;
use crate::rename::rename;

const DATA: &str = "caller,callee,success rate\nweb,cart,0.5\ncart,![x](y) `|`,1\n";
const SETS: &str = "set S = load \"d.csv\" as {caller, callee}\nport out[S], inn[S]\n";

fn opened(marked: &str) -> (Project, Analysis, usize) {
    let (text, range) = fixture::marked(marked);
    let mut host = fixture::open(&text, fixture::settings());
    host.open_table(Path::new("d.csv"), DATA);
    let project = Project {
        snapshot: host.snapshot(),
        open: vec![fixture::path().to_owned()],
        folders: Vec::new(),
    };
    (project, fixture::current(&host), range.start)
}

fn proposed(marked: &str) -> Vec<String> {
    let (_, analysis, offset) = opened(marked);
    analysis
        .completions(offset)
        .items
        .into_iter()
        .map(|it| it.text)
        .collect()
}

fn hover(marked: &str) -> String {
    let (_, analysis, offset) = opened(marked);
    analysis
        .hover(offset, Markup::Markdown, &Cancel::new())
        .unwrap()
        .text
}

#[test]
fn a_template_completes_its_fields_first() {
    for end in [
        "set T = load \"d.csv\" as {$0",
        "set T = load \"d.csv\" as {(caller, ca$0)}",
        "config c = load \"d.csv\" as {out[$0",
        "config c = load \"d.csv\" as {out[caller], inn[callee]: $0}",
    ] {
        let items = proposed(&format!("{SETS}{end}"));
        assert!(
            items.starts_with(&["caller", "callee", "success_rate"].map(String::from)),
            "{end}: {items:?}"
        );
    }
    assert_eq!(
        proposed(&format!("{SETS}config c = load \"d.csv\" as {{$0"))[..2],
        ["out", "inn"]
    );
    assert_eq!(proposed("set T = load \"d.csv\" $0"), ["as"]);
    assert!(proposed("set T = $0").contains(&"load".to_owned()));
}

#[test]
fn loaded_symbols_complete_in_quotes() {
    let items = proposed(&format!("{SETS}let f = out[$0"));
    assert!(items.contains(&"\"cart\"".to_owned()) && !items.contains(&"caller".to_owned()));
}

#[test]
fn hovers_show_records_and_elements_as_text() {
    let hovers = [
        SETS.replace("load", "lo$0ad"),
        SETS.replace("out[S]", "out[$0S]"),
    ];
    insta::assert_snapshot!(hovers.map(|it| hover(&it)).join("\n---\n"));
}

#[test]
fn a_rename_leaves_alone_what_the_data_decides() {
    let rename = |marked: &str, new| {
        let (project, analysis, offset) = opened(&format!("{SETS}{marked}"));
        project
            .rename(&analysis, offset, new, &Cancel::new())
            .map(|it| it[0].mentions.len())
    };
    assert!(
        rename("set T = {$0web}", "site")
            .unwrap_err()
            .contains("cannot change data")
    );
    assert!(
        rename("set T = {$0db}", "cart")
            .unwrap_err()
            .contains("cannot change data")
    );
    assert_eq!(rename("set T = {$0db}", "store"), Ok(1));
    let constant = "const $0N = 1 set T = load \"d.csv\" as {(caller, N)}";
    assert!(rename(constant, "CALLEE").unwrap_err().contains("hide"));
    assert_eq!(rename(constant, "M"), Ok(2));
    assert_eq!(rename("const $0callee = 1", "M"), Ok(1));
}

#[test]
fn a_rename_follows_a_pattern_but_never_edits_a_packed_table() {
    let main = "port $0p\nconfig c = load \"*.csv\"";
    let changed = rename(
        &[("a.fpcl", main), ("1.csv", "p\n1"), ("2.csv", "p\n0.5")],
        "q",
    )
    .unwrap();
    assert_eq!(
        changed.iter().filter(|it| it.1.starts_with("q\n")).count(),
        2
    );
    let packed = tempfile::NamedTempFile::new().unwrap();
    // This is "p\n1".
    let bytes = b"\x1F\x8B\x08\x00\x00\x00\x00\x00\x02\x03\x2B\xE0\x32\x04\x00\xF2\x59\x81\x00\x03\x00\x00\x00";
    std::fs::write(&packed, bytes).unwrap();
    let main = main.replace("*.csv", packed.path().to_str().unwrap());
    assert!(
        rename(&[("a.fpcl", &main)], "q")
            .unwrap_err()
            .contains("packed with gzip")
    );
}
