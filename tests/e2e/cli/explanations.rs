use serde_json::json;

use crate::support::command::{Folder, pipe, pipe_json};

const STYLE: &str = "
set Masters = 1..2
set Slaves = 1..2
port m[Masters], s[Slaves]
let link(i, j) = only(m[i], s[j])
let uncalled(j) = s[j] & !m[2]
let one_master = +[j in Slaves] or[i in Masters] link(i, j)
let none_shared = and[j in Slaves] not (~link(1, j) and ~link(2, j))
config noisy = { {m[1]: 0.9, s[1]}, {m[2], s[2], m[1]: 0.2} }
";

#[test]
fn eval_explains_beside_the_value() {
    let many = format!("{{ {} {{m[2], s[2]: 0.5}} }}", "{m[1], s[1]},".repeat(1500));
    let mut shown = String::new();
    for (formula, configuration) in [
        ("one_master", "noisy"),
        ("one_master", &many),
        ("not one_master", "noisy"),
        ("~uncalled(1)", "noisy"),
        ("one_master", "{ {m[1], s[1]}, {m[1], m[2]} }"),
        ("one_master", "{ {m[1], s[1]}, {m[2], s[2]}, {m[2], s[1]} }"),
        ("none_shared", "{ {m[1], s[1]}, {m[2], s[1]} }"),
        ("m[1] or m[2]", "{ {m[1]: u, m[2]: w} }"),
        ("m[1] + m[2]", "{ {m[1]: u, m[2]: w} }"),
    ] {
        let run = pipe(STYLE, &["eval", "-", formula, configuration]);
        assert_eq!((run.code, run.stdout.lines().count()), (0, 1));
        shown += &format!("{formula} = {}{}\n", run.stdout, run.stderr);
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn json_names_the_limit_and_the_roles() {
    let (_, answer) = pipe_json(STYLE, &["eval", "-", "one_master", "noisy"]);
    let explanation = &answer["explanation"];
    assert_eq!(
        explanation["limit"],
        json!({"interaction": 2, "label": null, "port": "m[1]", "degree": "0.2", "complemented": true, "role": "link(2, 2)"})
    );
    assert_eq!(
        explanation["facts"][0],
        json!({"kind": "plays", "part": "link(1, 1)", "within": null, "interactions": [1], "count": 1,
               "at_least": "0.8", "text": "interaction 1 plays `link(1, 1)`"})
    );

    let claims = "eval one_master at noisy
        assert one_master at noisy >= 0.9
        assert one_master at noisy >= 0.8";
    let (_, report) = pipe_json(&format!("{STYLE}{claims}"), &["check", "-"]);
    assert_eq!(&report["evaluations"][0]["explanation"], explanation);
    assert_eq!(&report["assertions"][0]["explanation"], explanation);
    assert!(report["assertions"][1].get("explanation").is_none());
}

#[test]
fn a_counterexample_explains_its_lower_side() {
    let claims = "assert link(1, 1) <= one_master  assert one_master >= link(1, 1)";
    let (_, report) = pipe_json(&format!("{STYLE}{claims}"), &["check", "-"]);
    let (_, compared) = pipe_json(STYLE, &["compare", "-", "link(1, 1)", "one_master"]);
    for (explained, side) in [
        (&report["assertions"][0], "right"),
        (&report["assertions"][1], "left"),
        (&compared[2]["witnesses"][0], "right"),
    ] {
        let explanation = &explained["explanation"];
        assert_eq!(explanation["side"], side);
        assert_eq!(explanation["facts"][0]["kind"], "unmet");
        assert_eq!(explanation["facts"][0]["part"], "link(1, 2) or link(2, 2)");
    }
}

#[test]
fn all_ports_that_must_improve_are_named() {
    let head = "set S = {a, b, c} port out[S], inn[S], p, q
        config seen = { {out[a]: 0.9, inn[b]}, {out[b]: 0.8, inn[c]} }\n";
    let path = "assert reaches(a, c)[x in S, y in S] ~only(out[x], inn[y]) at seen";
    let edges = "`out[a]` at 0.9 in interaction 1 and `out[b]` at 0.8 in interaction 2";
    let tie = "`p` at 0.7 in interaction 1 and `!q` at 0.7 in interaction 1";
    for (assertion, expected) in [
        (
            format!("{path} >= 0.99"),
            Some(format!("reach 0.99 if all of these did: {edges}")),
        ),
        (
            format!("{path} > 0.9"),
            Some(format!("exceed 0.9 if all of these did: {edges}")),
        ),
        (format!("{path} >= 0.9"), None),
        (
            "assert p & !q at { {p: 0.7, q: 0.3} }".to_owned(),
            Some(format!("reach 1 if all of these did: {tie}")),
        ),
        ("assert p | q at { {p: 0.7, q: 0.7} }".to_owned(), None),
    ] {
        let run = pipe(&format!("{head}{assertion}"), &["check", "-"]);
        let line = run.stdout.lines().find_map(|it| it.split_once("it would "));
        assert_eq!(line.map(|it| it.1), expected.as_deref(), "{}", run.stdout);
    }
    let folder = Folder::with(&[("a.fpcl", head)]);
    let run = folder.run(&["eval", "a.fpcl", "p & !q", "{ {p: 0.7, q: 0.3} }"]);
    assert!(
        run.stderr
            .contains(&format!("exceed 0.7 if all of these did: {tie}")),
        "{}",
        run.stderr
    );
}
