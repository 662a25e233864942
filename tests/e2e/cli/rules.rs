use std::fmt::Write;

use serde_json::json;

use crate::support::command::{Folder, column, items, pipe, pipe_json};

const SHOP: &str = r#"algebra boolean
set Services = {"front-end", checkout, payment, "redis cart", mail}
set Allowed = {("front-end", "checkout"), ("checkout", "payment")}
port out[Services], inn[Services]
let call(a, b) = only(out[a], inn[b])
let calls(a, b) = ~call(a, b)
let fan_in = and[b in Services] atmost(3)[a in Services] calls(a, b)
config seen = {
  {out["front-end"], inn[checkout]}, {out[checkout], inn[payment]}, {out[payment], inn["front-end"]},
  {out[mail], inn[payment]}, {out["redis cart"], inn[payment]}, {out["front-end"], inn[payment]},
}
config health = {
  {out["front-end"], inn[checkout]: 0.995}, {out[checkout], inn[payment]: 0.93},
  {out["front-end"], inn[payment]: 0.5},
}
"#;

#[test]
fn a_failure_lists_what_breaks_the_rule() {
    let mut shown = String::new();
    for rule in [
        "/// Every call is\n/// on the list.\n///\n/// More.\nassert |[(a, b) in Allowed] call(a, b) at seen",
        "assert fan_in and acyclic[a in Services, b in Services] calls(a, b) at seen",
        "assert and[b in Services] atleast(1)[a in Services] calls(a, b) at seen",
        "assert and[b in Services] or[a in Services] calls(a, b) at seen",
        "assert or[a in Services \\ {checkout}] calls(a, payment) at seen == 0",
        "assert and[(a, b) in Allowed] calls(a, b) at health >= 0.999",
        "assert and[(a, b) in Allowed] calls(a, b) at health > 0.93",
        "assert reaches(\"front-end\", payment)[a in Services, b in Services] calls(a, b) at health >= 0.99",
        "assert reaches(payment, mail)[a in Services, b in Services] calls(a, b) at seen",
        "assert not reaches(mail, checkout)[a in Services, b in Services] calls(a, b) at seen",
        "assert and[a in {mail, payment}] ~out[a] at { {out[mail]: u, out[payment]: w} }",
        "assert |[(a, b) in Allowed union {(payment, checkout)}] call(a, b) <= acyclic[a in Services, b in Services] calls(a, b)",
        "assert calls(mail, mail) and !out[mail] <= calls(mail, payment)",
    ] {
        let (_, report) = pipe_json(&format!("{SHOP}{rule}"), &["check", "-"]);
        writeln!(
            shown,
            "{rule}\n{}\n",
            column(&report["diagnostics"], "message").join("\n")
        )
        .unwrap();
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn text_has_the_first_twenty_violations_and_json_all() {
    let rows: String = (1..=104)
        .map(|it| format!("{{out[{it}], inn[0]}},"))
        .collect();
    let source = format!(
        "port out[1..200], inn[0..0] config seen = {{ {rows} }}
         /// Nobody calls the database.
         assert and[a in 1..200] not ~only(out[a], inn[0]) at seen"
    );
    let text = pipe(&source, &["check", "-"]).stdout;
    assert!(
        text.contains("the rule “Nobody calls the database” is broken"),
        "{text}"
    );
    assert!(
        text.contains("104 violations, of which these are the first 20"),
        "{text}"
    );
    assert_eq!(text.matches("holds, by interaction").count(), 20);
    assert!(!text.to_lowercase().contains("expect"), "{text}");
    let assertion = pipe_json(&source, &["check", "-"]).1["assertions"][0].take();
    assert_eq!(assertion["rule"], "Nobody calls the database.");
    assert_eq!(items(&assertion["violations"]).len(), 104);
    assert_eq!(
        assertion["violations"][103],
        json!({
            "kind": "forbidden", "part": "~only(out[104], inn[0])", "bindings": {"a": "104"},
            "interactions": [104], "members": [], "path": [], "weakest": null,
            "text": "`~only(out[104], inn[0])` holds, by interaction 104",
        })
    );
}

#[test]
fn the_architectures_of_a_count_are_drawn() {
    let formula = "(|[a in Services] call(a, mail)) and exactly(2)[a in Services] calls(a, mail)";
    let run = pipe(
        SHOP,
        &["draw", "-", formula, "--count", "100", "--format", "dot"],
    );
    assert!(
        run.stdout.contains("It allows exactly 10 architectures"),
        "{run:#?}"
    );
}

const CALLS: &str = "set S = 1..6 port out[S], inn[S]
    let call(a, b) = only(out[a], inn[b]) let calls(a, b) = ~call(a, b) let other(a, b) = ~call(a, b)
    config c = { {out[1], inn[2]}, {out[1], inn[3]}, {out[2], inn[3]}, {out[3], inn[4]}, {out[2], inn[5]}, {out[4], inn[5]}, {out[6], inn[2]} }\n";

/// The violations of a rule, which must be the same whether the solver or the joins find them.
fn violations(rule: &str) -> Vec<String> {
    let source = format!(
        "{CALLS}let large = and[z in 1..150000] true assert {rule} at c assert ({rule}) and large at c"
    );
    let (_, report) = pipe_json(&source, &["check", "-"]);
    let [small, large] = [0, 1].map(|it| column(&report["assertions"][it]["violations"], "text"));
    assert_eq!(small, large);
    small.iter().map(|it| it.to_string()).collect()
}

#[test]
fn every_violation_behind_a_premise_is_listed() {
    for rule in [
        "calls(1, 2) => and[b in S] not calls(b, 3)",
        "not calls(1, 2) or not or[b in S] calls(b, 3)",
        "not (calls(1, 2) and or[b in S] calls(b, 3))",
        "(or[a in S] calls(a, 5)) => calls(1, 2) => and[b in S] not calls(b, 3)",
    ] {
        let expected = [
            "`calls(1, 3)` holds, by interaction 2",
            "`calls(2, 3)` holds, by interaction 3",
        ];
        assert_eq!(violations(rule), expected, "{rule}");
    }
    assert_eq!(
        violations("calls(1, 2) => |[a in S, b in S if a < b] call(a, b)").len(),
        1
    );
}

#[test]
fn a_violation_names_the_one_of_several_rules_that_it_breaks() {
    let source = format!(
        "{CALLS}let passive = and[b in S] not calls(6, b) let rules = calls(1, 2) and passive assert rules at c"
    );
    let (_, report) = pipe_json(&source, &["check", "-"]);
    assert_eq!(
        column(&report["assertions"][0]["violations"], "text"),
        ["under `passive`, `calls(6, 2)` holds, by interaction 7"]
    );
}

#[test]
fn a_failure_has_the_names_that_its_rule_has() {
    let source = format!("{CALLS}assert calls(1, 3) at c assert not other(1, 3) at c");
    let text = pipe(&source, &["check", "-"]).stdout;
    assert!(
        text.contains("`other(1, 3)`") && !text.contains("`calls(1, 3)`"),
        "{text}"
    );
}

#[test]
fn a_path_between_sets_is_shown_once_for_each_way_in() {
    assert_eq!(
        violations("not reaches({1, 6}, {4, 5})[a in S, b in S] calls(a, b)"),
        [
            "there is the path `1 → 2 → 5`",
            "there is the path `1 → 3 → 4`"
        ]
    );
    assert_eq!(
        violations("reaches({4, 5}, {1, 2})[a in S, b in S] calls(a, b)"),
        ["no path leads from `{4, 5}` to `{1, 2}`"]
    );
}

#[test]
fn a_violation_cites_the_places_of_its_records() {
    let folder = Folder::with(&[
        ("calls.csv", "source,target\na,b\na,b\nb,c\n\nc,a\n"),
        ("ports.csv", "p,q\n1,0\n0,1\n"),
        ("t.json", include_str!("../../exports/zipkin.json")),
        (
            "a.fpcl",
            r#"set S = {a, b, c, web, cart, pay, redis, kafka} port out[S], inn[S], p, q
            let calls(x, y) = ~(out[x] & inn[y])
            config rows = load "calls.csv" as {out[source], inn[target]}
            config spans = load "t.json" as {out[caller], inn[callee]}
            config table = load "ports.csv"
            assert acyclic[x in S, y in S] calls(x, y) at rows
            assert and[x in S, y in S] (calls(a, x) and calls(x, y) => calls(a, y)) at rows
            assert not calls(pay, kafka) at spans
            assert p at table"#,
        ),
    ]);
    let run = folder.run(&["check", "--format", "json", "a.fpcl"]);
    let report: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    let assertions = items(&report["assertions"]);
    let cited = |it: &serde_json::Value| {
        it["violations"][0]["text"]
            .as_str()
            .unwrap()
            .rsplit_once(" (in ")
            .unwrap()
            .1
            .to_owned()
    };
    assert_eq!(
        Vec::from_iter(assertions.iter().map(cited)),
        [
            "`calls.csv`, row 2; row 4; row 6)",
            "`calls.csv`, row 2; row 4)",
            "`t.json`, line 2, column 1, trace 00000000000000a1)",
            "`ports.csv`, row 3)"
        ]
    );
    assert_eq!(
        assertions[3]["violations"][0]["sources"],
        json!([{"file": "ports.csv", "line": 3, "column": 1, "trace": null}])
    );
    assert!(
        folder
            .run(&["check", "a.fpcl"])
            .stdout
            .contains("trace 00000000000000a1")
    );
}
