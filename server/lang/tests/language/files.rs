//! Files as people have them: packed, several at once, in DOT, or in a format that cannot be loaded.

use std::io::{self, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use fpcl_core::Cancel;
use fpcl_lang::{Disk, Document, Program, ReadError, analyze, read_table_from};
use tempfile::TempDir;

const EDGES: &str = r#"set S = load "d" as {(source, target)}"#;

fn packed(text: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

fn folder(files: &[(&str, impl AsRef<[u8]>)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

fn program_in(folder: &Path, text: &str) -> Program {
    let path = folder.join("main.fpcl");
    analyze(&path, &Document::new(text), &Disk, &Cancel::new()).unwrap()
}

/// The elements of the first statement's set without their quotes, and then a line for each diagnostic.
fn outcome(text: &str, files: &[(&str, impl AsRef<[u8]>)]) -> String {
    let program = program_in(folder(files).path(), text);
    let elements = program.statements().next().unwrap().elements();
    let elements = elements.map(|it| Vec::from_iter(it).join(" ").replace('"', ""));
    let diagnostics = program.diagnostics().iter();
    let diagnostics = diagnostics.map(|it| format!("{}: {}", it.code.as_str(), it.message));
    Vec::from_iter(elements.into_iter().chain(diagnostics)).join("\n")
}

fn edges(data: impl AsRef<[u8]>) -> String {
    outcome(EDGES, &[("d", data)])
}

fn matching(pattern: &str, files: &[(&str, impl AsRef<[u8]>)]) -> String {
    outcome(&EDGES.replace("\"d\"", &format!("\"{pattern}\"")), files)
}

#[track_caller]
fn assert_starts(found: String, expected: &str) {
    assert!(found.starts_with(expected), "{found}");
}

#[test]
fn gzip_is_known_by_its_content_and_all_its_members_are_read() {
    let members = [
        packed(b"source,target\na,b\n"),
        packed(b""),
        packed(b"b,c\n"),
    ]
    .concat();
    assert_eq!(edges(&members), "(a, b) (b, c)");
    assert!(edges(&members[..members.len() - 9]).ends_with("may have been cut off"));
    let mut damaged = members.clone();
    damaged[members.len() - 6] ^= 1;
    assert!(edges(damaged).ends_with("its gzip data are damaged"));
}

#[test]
fn gzip_may_be_filled_up_with_zeros() {
    let whole = packed(b"source,target\na,b\n");
    for zeros in [1, 20_000] {
        assert_eq!(edges([whole.clone(), vec![0; zeros]].concat()), "(a, b)");
    }
    assert!(edges([&whole[..], b"\0\0 and then some text"].concat()).contains("damaged"));
}

#[test]
fn gzip_is_read_only_up_to_the_size_limit() {
    let mut members = io::Cursor::new(packed(&vec![b' '; 1 << 20]).repeat(1_000));
    assert_eq!(
        read_table_from(&mut members),
        Err(ReadError::UnpacksTooLarge)
    );
    assert!(members.bytes().next().is_some());
}

#[test]
fn a_pattern_reads_each_file_with_its_own_header_and_format() {
    let files = [
        ("t/1.x", b"Title\nTarget;Source;n\nb;a;1".to_vec()),
        ("t/2.x", packed(br#"[{"source":"b","target":"c"}]"#)),
        ("t/3.x", b"digraph { c -> d }".to_vec()),
        ("t/4.x", b"[]".to_vec()),
        ("t/5.x", b"source,target".to_vec()),
        ("t/.hidden.x", b"source,target\nh,h".to_vec()),
        ("t/[6].y", b"source,target\ny,y".to_vec()),
        ("t/folder.x/7.x", b"source,target\nd,e".to_vec()),
    ];
    assert_eq!(matching("t/*.x", &files), "(a, b) (b, c) (c, d)");
    assert_eq!(matching("t/[6]*", &files), "(y, y)");
    assert_eq!(matching("*/*/7.x", &files), "(d, e)");
    assert_eq!(matching("**/*.x", &files), "(a, b) (b, c) (c, d) (d, e)");
    for pattern in ["t/*.z", "u/*.x", "t/1.x*x"] {
        let expected =
            format!("load-failed: cannot load `{pattern}`: no file matches this pattern");
        assert_eq!(matching(pattern, &files), expected);
    }
}

#[cfg(unix)]
#[test]
fn a_file_with_a_star_in_its_name_is_no_pattern() {
    let files = [
        ("*.csv", "source,target\na,b"),
        ("x.csv", "source,target\nx,x"),
    ];
    assert_eq!(matching("*.csv", &files), "(a, b)");
}

#[test]
fn a_flaw_or_a_gap_names_the_one_file_that_has_it() {
    let with = |second| matching("*", &[("1", "source,target\na,b"), ("2", second)]);
    assert_eq!(
        with("source,target\nb,c\nc,"),
        "invalid-data: in `2`, row 3: `target` has no value"
    );
    assert_starts(
        with("b,c\nc,d"),
        "invalid-data: in `2`, row 2: `source` is missing",
    );
    assert_starts(
        with("b,c"),
        "invalid-data: in `2`, row 1: this is the file's only row",
    );
    assert_starts(with("[{"), "invalid-data: in `2`, line 1, column 3");
    assert_eq!(
        with(""),
        "(a, b)\nincomplete-data: the records may be incomplete: 1 file is empty (in `2`, row 1)"
    );
}

#[test]
fn the_spans_of_a_trace_join_across_files() {
    let span = |id: u8, parent: &str, service: &str| {
        format!(
            r#"[{{"traceId":"00000000000000aa","id":"000000000000000{id}",{parent}"kind":"SERVER","localEndpoint":{{"serviceName":"{service}"}}}}]"#
        )
    };
    let child = span(2, r#""parentId":"0000000000000001","#, "api");
    let files = [
        ("0", "caller,callee\nx,y".to_owned()),
        ("1", child),
        ("2", span(1, "", "web")),
    ];
    let text = r#"set S = load "*" as {(caller, callee)}"#;
    assert_eq!(outcome(text, &files), "(web, api) (x, y)");
}

#[test]
fn the_rows_of_several_tables_make_one_configuration() {
    let folder = folder(&[("1.csv", "p,q\n1,0"), ("2.csv", "label;q;p\nlate;0,5;1")]);
    let program = program_in(folder.path(), "port p, q\nconfig c = load \"*.csv\"");
    let [loaded, written] =
        ["c", "{ {p}, {p, q: 0.5} }"].map(|it| program.configuration(it).unwrap());
    assert_eq!(loaded.interactions(), written.interactions());
    assert_eq!(
        [loaded.label(0), loaded.label(1)],
        [Some("1"), Some("late")]
    );
}

#[test]
fn dot_gives_a_record_for_each_edge() {
    for (body, expected) in [
        ("", ""),
        ("a -> b -> c; alone", "(a, b) (b, c)"),
        ("a -> {b c} -> d", "(a, b) (a, c) (b, d) (c, d)"),
        ("a, b -> c:port:n", "(a, c) (b, c)"),
        ("{a -> b {c}} -> d", "(a, b) (a, d) (b, d) (c, d)"),
        ("subgraph s {a} x -> subgraph s {b}", "(x, a) (x, b)"),
        (
            "rankdir = LR; NODE [shape=box] graph [a=b] subgraph { \"node\" -> \"->\" }",
            "(node, ->)",
        ),
        ("/* a -> x */ a -> b // b -> x\n# c -> x\n", "(a, b)"),
        (
            "\"a\" + \"b\" -> \"c\\\nd\" [label=<<b>x] y</b>>, w=-.5; target=_top][x=1]",
            "(ab, cd)",
        ),
        ("1->größe } digraph { 2->-3", "(1, größe) (2, -3)"),
    ] {
        assert_eq!(
            edges(format!("// x\nstrict digraph \"G\" {{{body}}}")),
            expected,
            "{body}"
        );
    }
}

#[test]
fn an_edge_has_the_default_attributes_of_its_subgraph_and_the_labels_of_its_ends() {
    let graph = "digraph { edge [w=1] a -> b { edge [w=2] b -> c -> d; d -> e [w=3] } e -> f; a [label=A] }";
    assert_eq!(
        outcome(
            r#"set S = load "d" as {(source_label, w)}"#,
            &[("d", graph)]
        ),
        "(A, 1) (b, 2) (c, 2) (d, 3) (e, 1)"
    );
}

#[test]
fn a_gap_in_some_fields_is_told_at_the_first_load_that_uses_them() {
    let data = [("d", "digraph { 0 [label=a] 1 [label=a] 0 -> 1 }")];
    assert_eq!(outcome(EDGES, &data), "(0, 1)");
    let labels = "set T = load \"d\" as {target_label} set U = load \"d\" as {source_label}";
    let found = outcome(&format!("{EDGES} {labels}"), &data);
    assert_eq!(found.matches("1 node has the label of another").count(), 1);
}

#[test]
fn edges_without_one_direction_are_counted() {
    let expected = "(a, b) (b, c)\nincomplete-data: the records may be incomplete: 2 edges do not \
                    point from left to right alone, but are read so (first in `d`, line 2, column 1)";
    assert_eq!(edges("graph {\na -- b -- c }"), expected);
    assert_eq!(
        edges("digraph {\na -> b [dir=both] b -> c [dir=back] }"),
        expected
    );
}

#[test]
fn bad_dot_is_an_error_with_its_place() {
    let many = String::from_iter((0..1_001).map(|it| format!("n{it} ")));
    for (body, cause) in [
        (
            "a -> b".to_owned(),
            "column 7: the graph stops before its end",
        ),
        (
            "a -> \"b }".to_owned(),
            "column 6: this quote is never closed",
        ),
        ("a-b -> c }".to_owned(), "column 2: this is not DOT"),
        ("a -> b } c -> d".to_owned(), "column 10: this is not DOT"),
        (
            "{".repeat(100_000),
            "column 101: the subgraphs are nested deeper",
        ),
        (
            format!("{{{many}}} -> {{{many}}} }}"),
            "column 1: the file passes the limit",
        ),
    ] {
        let expected = format!("invalid-data: in `d`, line 2, {cause}");
        assert_starts(edges(format!("digraph {{\n{body}")), &expected);
    }
}

#[test]
fn a_format_that_cannot_be_loaded_is_named() {
    let message = b"\x0A\x0B\x0A\x04\x0A\x02ab\x12\x03\x12\x01c";
    for (data, name) in [
        (
            &b"# source, target\nedges:\n  - source: a\n    target: b, c\n"[..],
            "like YAML",
        ),
        (b"---\n- {source: a, target: b}\n", "like YAML"),
        (
            b"// source,target\n[{\"source\":\"a\",\"target\":\"b\"}]",
            "line 2, column 1: this looks like JSON",
        ),
        (b"HTTP/1.1 200 OK\r\n\r\n{\n \"data\": []\n}", "like JSON"),
        (b"<?xml version=\"1.0\"?>\n<graphml/>", "like XML"),
        (b"resource_spans {\n  resource {\n", "format of protobuf"),
        (message, "like protobuf"),
        (&[b"\0\0\0\x0D", &message[..]].concat(), "like protobuf"),
        (&packed(message), "like protobuf"),
        (b"\x28\xB5\x2F\xFD\0", "not with gzip"),
    ] {
        for text in [EDGES, "port p config c = load \"d\" eval p at c"] {
            let found = outcome(text, &[("d", data)]);
            assert!(found.contains(name) && !found.contains('\n'), "{found}");
        }
    }
    assert!(!edges("name = 1\n[[bin]]\n").contains("JSON"));
    assert_eq!(edges("Note: calls\n- of May\nsource,target\na,b"), "(a, b)");
}

#[test]
fn no_row_with_the_shape_of_a_record_is_skipped_in_silence() {
    let error = "invalid-data: in `d`, row 1: this row looks like a record";
    assert_starts(edges("api,db\ndb,web\nsource,target\nweb,api"), error);
    assert_starts(
        edges("a,b\nsource,target"),
        "invalid-data: in `d`, row 2: no record follows",
    );
    assert_starts(
        edges("Exported,May\nsource,target\na,b"),
        "(a, b)\nincomplete-data: the records may be incomplete: 1 row above the header",
    );
    assert_eq!(edges("Calls,\n# a,b\nsource,target\na,b"), "(a, b)");
    assert_starts(
        outcome(
            r#"set S = load "d" as {(web, cart)}"#,
            &[("d", "web,cart\ncart,db")],
        ),
        "(cart, db)\nincomplete-data: the records may be incomplete: 1 row is taken for a header",
    );
}

#[test]
fn a_later_header_may_have_its_columns_in_another_order() {
    let joined = "source,target\na,b\nTarget,Source\nc,b\nsource,target\nc,d";
    assert_eq!(edges(joined), "(a, b) (b, c) (c, d)");
}

#[test]
fn a_file_without_records_gives_the_empty_set() {
    for data in ["source,target\n", "[]", r#"{"data":[]}"#] {
        assert_eq!(edges(data), "");
    }
    assert_starts(edges("from,to\n"), "unknown-field");
    assert_starts(edges("\n"), "invalid-data");
}

#[test]
fn a_gap_is_told_once_and_also_to_an_importer() {
    let twice = format!("{EDGES}\nset T = load \"d\" as {{source}}");
    let folder = folder(&[("d", "graph { a -- b }"), ("data.fpcl", &twice)]);
    for (text, marked) in [
        (&*twice, "\"d\""),
        ("import \"data.fpcl\"", "\"data.fpcl\""),
    ] {
        let program = program_in(folder.path(), text);
        let [warning] = program.diagnostics() else {
            panic!("{:?}", program.diagnostics());
        };
        assert_eq!(
            (warning.code.as_str(), &text[warning.range.clone()]),
            ("incomplete-data", marked)
        );
        assert_eq!(warning.related[0].range, 8..8);
    }
}

#[test]
fn an_importer_is_not_told_of_a_gap_that_the_load_allows() {
    let warnings = |lead: &str| {
        let folder = folder(&[
            ("d", "graph { a -- b }"),
            ("data.fpcl", &format!("{lead}\n{EDGES}")),
        ]);
        program_in(folder.path(), "import \"data.fpcl\"")
            .diagnostics()
            .len()
    };
    assert_eq!(warnings("// allow(incomplete-data)"), 0);
    assert_eq!(
        warnings("const N = 1\n// allow(unused-port, incomplete-data)"),
        0
    );
    assert_eq!(warnings("const N = 1 // allow(incomplete-data)"), 1);
}
