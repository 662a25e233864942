use std::fmt::Write;

use serde_json::json;

use crate::support::command::{column, items, pipe, pipe_json};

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
