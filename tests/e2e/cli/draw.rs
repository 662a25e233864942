use std::path::Path;

use crate::support::command::{Folder, Run, pipe};
use crate::support::fixtures;

const SOURCE: &str = "\
port p, q
let both = p + q
config seen = { {p: 0.9}, {q: 0.6} }
";

fn draw(arguments: &[&str]) -> Run {
    pipe(SOURCE, &[&["draw", "-"], arguments].concat())
}

/// `INSTA_UPDATE=always` renews it, like the snapshots.
#[test]
fn the_manuals_picture_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let example = root.join("examples/peer-to-peer.fpcl");
    let run = pipe("", &["draw", example.to_str().unwrap(), "observed"]);
    assert_eq!((run.code, &*run.stderr), (0, ""));
    let picture = root.join("docs/images/observed.svg");
    if std::env::var("INSTA_UPDATE").is_ok_and(|update| update == "always") {
        std::fs::write(&picture, &run.stdout).unwrap();
    }
    let shown = std::fs::read_to_string(picture).unwrap();
    assert_eq!(run.stdout, shown.replace("\r\n", "\n"));
}

#[test]
fn dot_and_mermaid_show_components_degrees_and_the_limit() {
    let source = "set Peers = 1..2 port r[Peers], s[Peers]
        config wiring = { {s[1]: 0.9, r[2]: 0.6, s[2]} } eval s[1] & r[2] at wiring
        config map = { {s[1]: 0.9, r[2]: 0.6}, {s[2], r[1]} } eval ~(s[1] & r[2]) at map";
    for format in ["dot", "mermaid"] {
        let drawn = |name| pipe(source, &["draw", "-", name, "--format", format]).stdout;
        insta::assert_snapshot!(format, drawn("wiring") + &drawn("map"));
    }
}

#[test]
fn a_flag_names_the_formula_whose_limit_is_marked() {
    assert!(!draw(&["seen"]).stdout.contains("limit 0"));
    for name in ["seen", "{ {p: 0.9}, {q: 0.6} }"] {
        assert!(
            draw(&[name, "--formula", "both"])
                .stdout
                .contains(">limit 0.6<")
        );
    }
}

#[test]
fn a_table_is_drawn_with_its_labels() {
    let table = "when,p,q\n<noon>,0.9,0\nnight,0,0.6\n";
    let folder = Folder::with(&[("a.fpcl", SOURCE), ("t.csv", table)]);
    let run = folder.run(&["draw", "a.fpcl", "t.csv", "--formula", "both"]);
    assert!(run.stdout.contains(">&lt;noon&gt;<"), "{run:?}");
    assert!(run.stdout.contains("The limit is q in interaction night"));
    assert_eq!(folder.run(&["draw", "a.fpcl", "missing.csv"]).code, 2);
}

#[test]
fn count_sets_how_many_architectures_are_drawn() {
    let count = |arguments: &[&str]| draw(arguments).stdout.matches(">Architecture ").count();
    assert_eq!(count(&["both"]), 4);
    assert_eq!(count(&["both", "--count", "1"]), 1);
    assert_eq!(count(&["both", "--count", "100"]), 5);
}

#[test]
fn exit_statuses_follow_the_contract() {
    let none = draw(&["false"]);
    assert_eq!(none.code, 0);
    assert!(none.stdout.contains("allows no") && none.stderr.contains("allows no"));

    for (typo, meant) in [("seem", "seen"), ("bothh", "both")] {
        let run = draw(&[typo]);
        assert_eq!((run.code, &*run.stdout), (1, ""));
        assert!(run.stderr.contains(&format!("`{meant}`")), "{run:?}");
    }
    assert_eq!(pipe("port p let f = (", &["draw", "-", "p"]).code, 1);

    for wrong in [["--format", "json"], ["--count", "0"], ["--formula", "p"]] {
        assert_eq!(draw(&[&["both"], &wrong[..]].concat()).code, 2, "{wrong:?}");
    }
    assert_eq!(pipe(SOURCE, &["check", "-", "--format", "svg"]).code, 2);
    assert_eq!(pipe("", &["draw", "missing.fpcl", "p"]).code, 2);

    let hard = pipe(
        &fixtures::hard(),
        &["draw", "-", "hard", "--timeout", "0.05"],
    );
    assert_eq!(hard.code, 3);
    assert!(hard.stdout.contains("undecided") && hard.stderr.contains("undecided"));
}

#[test]
fn mermaid_gets_no_more_than_it_draws() {
    let source = "port p[1..12] let any = +[j in 1..3] &[k in 1..3] p[3 * j + k]";
    let run = pipe(
        source,
        &["draw", "-", "any", "--format", "mermaid", "--count", "100"],
    );
    let links = run
        .stdout
        .lines()
        .filter(|it| it.contains(" --") || it.contains(" ~~~ "));
    assert!(run.stdout.len() <= 50_000 && (100..=500).contains(&links.count()));
    assert!(
        run.stdout.contains(" of 100 configurations"),
        "{:.600}",
        run.stdout
    );
}

#[test]
fn mermaid_finds_no_mathematics_and_no_icon_in_a_label() {
    let folder = Folder::with(&[
        ("a.fpcl", SOURCE),
        ("t.csv", "label,p\n$$x$$,1\nfa:fa-car,1"),
    ]);
    let drawn = folder
        .run(&[
            "draw",
            "a.fpcl",
            "t.csv",
            "--format",
            "mermaid",
            "--formula",
            "q",
        ])
        .stdout;
    assert!(
        !drawn.contains('<')
            && drawn.contains("#36;#36;x#36;#36;")
            && drawn.contains("fa#58;fa#45;car"),
        "{drawn}"
    );
}

#[test]
fn a_call_that_never_succeeds_keeps_the_map() {
    let source = r#"set S = load "t.csv" as {caller, callee}
port out[S], inn[S]
config health = load "t.csv" as {out[caller], inn[callee]: success}"#;
    let rows = "caller,callee,success\nweb,api,1\nweb,api,1\napi,db,0\napi,mail,0\napi,mail,0.5";
    let folder = Folder::with(&[("a.fpcl", source), ("t.csv", rows)]);
    let chart = folder
        .run(&["draw", "a.fpcl", "health", "--format", "mermaid"])
        .stdout;
    for part in ["[\"db\"]", " --> ", "-->|\"0\"|", "-->|\"0 to 0.5\"|"] {
        assert_eq!(chart.matches(part).count(), 1, "{part}: {chart}");
    }
}
