use crate::support::command::{Folder, column, items};

fn drafted(folder: &Folder, arguments: &[&str]) -> String {
    let run = folder.run(&[&["init"], arguments].concat());
    assert_eq!((run.code, &*run.stderr), (0, ""));
    folder.write("a.fpcl", &run.stdout);
    assert_eq!(folder.run(&["fmt", "--check", "a.fpcl"]).code, 0);
    let check = folder.run(&["check", "a.fpcl", "--format=json"]);
    assert!(
        check.code == 0 && items(&check.json()["diagnostics"]).is_empty(),
        "{check:#?}"
    );
    run.stdout
}

#[test]
fn a_draft_holds_until_the_data_has_a_new_call() {
    let data = "source,target\na,b\nb,c\nc,d\n";
    let folder = Folder::with(&[("data/calls.csv", data)]);
    drafted(&folder, &["data/calls.csv"]);
    for (data, statuses) in [
        ("source,target\nb,c\n".to_owned(), ["holds", "holds"]),
        (format!("{data}a,c"), ["fails", "holds"]),
        (format!("{data}a,new"), ["fails", "holds"]),
        (format!("{data}d,a"), ["fails", "fails"]),
    ] {
        folder.write("data/calls.csv", data);
        let report = folder.run(&["check", "a.fpcl", "--format=json"]).json();
        assert_eq!(column(&report["assertions"], "status"), statuses);
    }
}

#[test]
fn every_format_of_traces_gives_the_same_draft() {
    let drafts = [
        include_str!("../../exports/otlp.json"),
        include_str!("../../exports/jaeger.json"),
        include_str!("../../exports/zipkin.json"),
    ]
    .map(|export| drafted(&Folder::with(&[("t.json", export)]), &["t.json"]));
    let bodies = drafts.each_ref().map(|it| it.split_once('\n').unwrap().1);
    assert!(bodies[0] == bodies[1] && bodies[1] == bodies[2] && bodies[0].contains(": success}"));
}

#[test]
fn any_name_stays_a_name_and_a_cycle_is_noted() {
    let data = r#"[{"out":"x\nassert false","a":"\"}\\"},{"out":"\"}\\","a":"x\nassert false"},{"out":1,"a":"Seen"}]"#;
    let folder = Folder::with(&[("d.json", data)]);
    let draft = drafted(&folder, &["d.json", "--caller", "out", "--callee", "a"]);
    assert!(
        draft.contains("the data has one") && !draft.contains("acyclic"),
        "{draft}"
    );
}

#[test]
fn an_export_in_utf_16_is_read() {
    let folder = Folder::with(&[]);
    let units = "\u{FEFF}[{\"from\":\"größe\",\"to\":\"b\"}]".encode_utf16();
    folder.write("d.json", Vec::from_iter(units.flat_map(u16::to_le_bytes)));
    assert!(drafted(&folder, &["d.json"]).contains("(\"größe\", \"b\")"));
}

#[test]
fn the_words_of_a_header_settle_who_calls() {
    for data in [
        "service,called_by\ndb,web",
        "service,depends on\nweb,db",
        "digraph { web -> db }",
        "digraph { 0 [label=web] 1 [label=db] 0 -> 1 }",
    ] {
        let draft = drafted(&Folder::with(&[("t/1.txt", data)]), &["t/*.txt"]);
        assert!(draft.contains("(\"web\", \"db\")"), "{draft}");
    }
}

#[test]
fn a_draft_comes_with_the_warning_that_a_check_gives() {
    let folder = Folder::with(&[("g.dot", "graph { a -- b }")]);
    let run = folder.run(&["init", "g.dot"]);
    assert!(
        run.code == 0 && run.stderr.starts_with("warning[incomplete-data]"),
        "{run:#?}"
    );
    folder.write("a.fpcl", &run.stdout);
    let check = folder.run(&["check", "a.fpcl", "--deny-warnings"]);
    assert!(
        check.code == 1 && check.stdout.contains(run.stderr.trim()),
        "{check:#?}"
    );
}

#[test]
fn what_cannot_be_drafted_prints_only_why() {
    let folder = Folder::with(&[
        ("three.csv", "x,y,z\na,b,c"),
        ("cut.json", "[{\"from\":"),
        ("bare.csv", "web,cart\ncart,db\ndb,web"),
        ("streams.csv", "upstream,downstream\na,b"),
        ("none.csv", "from,to"),
        ("blanks.txt", "shop lib@v1\nlib@v1 log@v2"),
        ("lists.json", r#"{"a.js": ["b.js"], "b.js": []}"#),
        (
            "graph.json",
            r#"{"name": "g", "kind": "x", "nodes": [], "edges": [{"from": 1, "to": 2}]}"#,
        ),
    ]);
    for (arguments, code, cause) in [
        (
            &["three.csv"][..],
            2,
            "`--caller` and `--callee` out of `x`, `y`, `z`",
        ),
        (
            &["three.csv", "--caller=x", "--callee=q"],
            2,
            "no field `q`",
        ),
        (
            &["three.csv", "--caller=x y", "--callee=z"],
            2,
            "not a field's name",
        ),
        (&["cut.json"], 1, "in `cut.json`, line 1, column 10"),
        (&["missing.json"], 2, "cannot load `missing.json`"),
        (&["/dev/fd/63"], 2, "a path that lasts"),
        (&["*.dot"], 2, "no file matches"),
        (&["bare.csv"], 2, "put a header"),
        (&["streams.csv"], 2, "cannot tell"),
        (&["blanks.txt"], 2, "write commas instead"),
        (&["lists.json"], 2, "export DOT or CSV"),
        (&["graph.json"], 2, "the list of its edges"),
        (&["none.csv"], 1, "no record"),
        (&["-"], 2, "as a file"),
        (&["a\"b"], 2, "a quote"),
    ] {
        let run = folder.run(&[&["init"], arguments].concat());
        assert!(
            run.code == code && run.stdout.is_empty() && run.stderr.contains(cause),
            "{run:#?}"
        );
    }
}
