//! Graphs in DOT. Their edges, attributes and labels are those that Graphviz has for them.

use crate::{gaps, reading, records};

const IDS: &[&str] = &["source", "target"];
const LABELS: &[&str] = &["source_label", "target_label"];

#[track_caller]
fn assert_gives(fields: &[&str], cases: &[(&str, &str)]) {
    for (graph, expected) in cases {
        assert_eq!(records(&[graph], fields).join(", "), *expected, "{graph}");
        assert_eq!(gaps(&[graph], fields), "", "{graph}");
    }
}

#[test]
fn an_edge_has_the_attributes_that_graphviz_gives_it() {
    assert_gives(
        &["source", "target", "w"],
        &[
            (
                "strict digraph { a -> b [w=1]; b -> a; a -> b [w=2] }",
                "a b 2, b a -",
            ),
            (
                "strict digraph { a -> b; edge [w=1]; a -> b -> b }",
                "a b -, b b 1",
            ),
            (
                "digraph { a -> b [key=k]; a -> b [w=1]; a -> b [key=k, w=2] }",
                "a b 2, a b 1",
            ),
            (
                "strict digraph { a -> b [w=1] } strict digraph { a -> b }",
                "a b 1, a b -",
            ),
            (
                "digraph { a -> b [dir=\"\"] edge [dir=back] b -> c [dir=forward] }",
                "a b -, b c -",
            ),
            (
                "digraph { subgraph s { edge [w=1] } edge [w=2] subgraph s { a -> b } b -> c }",
                "a b 1, b c 2",
            ),
            (
                "digraph { subgraph s { } edge [w=2] subgraph s { a -> b } }",
                "a b 2",
            ),
            (
                "digraph { subgraph p { subgraph s { a } } subgraph q { x -> subgraph s { b } } }",
                "x b -",
            ),
            (
                "digraph { subgraph p { subgraph s { a } } subgraph p { x -> subgraph s { b } } }",
                "x a -, x b -",
            ),
            (
                "digraph { subgraph s { a } } digraph { x -> subgraph s { b } }",
                "x b -",
            ),
        ],
    );
    assert_eq!(records(&["strict graph { a -- b -- a }"], IDS), ["a b"]);
}

#[test]
fn a_node_has_the_label_that_graphviz_draws() {
    assert_gives(
        LABELS,
        &[
            (
                r#"digraph g { a [label="\N"] b [label="\G.\N\\N"] a -> b }"#,
                r"a g.b\\N",
            ),
            (r#"digraph { a; node [label="\N!"] a -> b }"#, "a b!"),
            (
                r#"digraph { subgraph s { node [label=L] } a -> subgraph s { b } }"#,
                "a L",
            ),
            (
                r#"digraph { { node [label=L] a } a -> b; c [label=""] b -> c }"#,
                "L b, b c",
            ),
            (
                "digraph { 0 [label=a] 1 [label=b] 0 -> 1 } digraph { 0 [label=b] 1 [label=c] 0 -> 1 }",
                "a b, b c",
            ),
        ],
    );
}

#[test]
fn a_name_for_two_nodes_is_a_gap_for_the_fields_that_have_it() {
    let graphs = [
        "digraph { 0 [label=a] 0 -> x }",
        "digraph { 0 [label=b] 0 -> x }",
    ];
    for files in [&graphs[..], &[&graphs.concat()]] {
        assert!(gaps(files, IDS).starts_with("1 id belongs to nodes with different labels"));
        assert_eq!(gaps(files, LABELS), "");
    }
    let twins = ["digraph { 0 [label=a] 1 [label=a] 0 -> x -> 1 }"];
    assert!(gaps(&twins, LABELS).starts_with("1 node has the label of another"));
    assert_eq!(gaps(&twins, IDS), "");
}

#[test]
fn merged_targets_and_scoped_artifacts_are_gaps() {
    let merged = r#"digraph { "//app:main" -> "//lib:log\n@dep//net:http" }"#;
    assert!(gaps(&[merged], IDS).contains("`--nograph:factored`"));
    let shortened = r#"digraph { "//app:main" -> "//lib:log\n...and 3 more items" }"#;
    assert!(gaps(&[shortened], IDS).contains("`--nograph:factored`"));
    let modules = [
        r#"digraph { "org:app:jar:2" -> "org:lib:jar:2:compile" }"#,
        r#"digraph { "org:lib:jar:2" -> "org:log:jar:5:runtime" }"#,
    ];
    for files in [
        &modules[..],
        &[&modules.concat()],
        &[&modules.concat(), "digraph {}"],
    ] {
        assert!(gaps(files, IDS).starts_with("1 name differs from another only in Maven's scope"));
    }
    let harmless = r#"digraph { "Web:\nserver" -> "//a:test" -> "//a:compile" }"#;
    assert_eq!(gaps(&[modules[0], harmless], IDS), "");
}

#[test]
fn only_the_targets_of_jdeps_lose_their_archive() {
    assert_gives(
        IDS,
        &[
            (
                "digraph \"a.jar\" {\n // Path: a.jar\n x -> \"y (a.jar)\"; y -> \"x (a.jar)\" }",
                "x y, y x",
            ),
            (
                r#"digraph summary { "a.jar" -> "java.base (java.base)" }"#,
                "a.jar java.base",
            ),
            (
                r#"digraph summary { db -> "web (eu)" -> db -> "web (us)" }"#,
                "db web (eu), web (eu) db, db web (us)",
            ),
            (
                r#"digraph summary { x -> "y (b.jar)"; y -> "x (classes)" }"#,
                "x y, y x",
            ),
            (
                r#"digraph summary { x -> "y (out)"; y -> "java.io (java.base)" }"#,
                "x y, y java.io",
            ),
            (r#"digraph { x -> "y (a.jar)" }"#, "x y (a.jar)"),
        ],
    );
}

#[test]
fn the_labels_are_the_ends_where_the_ids_are_counters() {
    for (graph, ends) in [
        ("digraph { 0 [label=app] 1 [label=db] 0 -> 1 }", LABELS),
        (
            "digraph { node0 [label=app] n1 [label=db] node0 -> n1 -> x }",
            LABELS,
        ),
        (
            "digraph { app [label=App] s3 [label=Files] app -> s3 }",
            IDS,
        ),
        (r#"digraph { node [label="\N"] 0 -> 1 }"#, IDS),
    ] {
        assert_eq!(reading(&[graph]).unwrap().ends().unwrap(), ends, "{graph}");
    }
}
