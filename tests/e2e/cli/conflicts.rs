use serde_json::json;

use crate::support::command::{Folder, column, pipe, pipe_json};

const RULES: &str = "\
port p, q, r
let wanted = ~p
let other = ~q
let banned = not (~r or ~p)
";

#[test]
fn a_conflict_leads_to_its_rules_in_other_files() {
    let main = "algebra boolean\nimport \"rules.fpcl\"\n// allow(always-false)\nlet spec = wanted and other and banned\nassert spec != false\nassert spec <= r";
    let folder = Folder::with(&[("rules.fpcl", RULES), ("a.fpcl", main)]);
    let found = folder.run(&["check", "a.fpcl", "--format=json"]).json();
    let codes = column(&found["diagnostics"], "code");
    assert_eq!(codes, ["assertion-failed", "vacuous-assertion"]);
    for place in 0..2 {
        let (assertion, related) = (
            &found["assertions"][place],
            &found["diagnostics"][place]["related"],
        );
        assert_eq!(assertion["conflict"], json!(["wanted", "banned"]));
        assert_eq!(assertion["least"], true);
        assert_eq!(column(related, "file"), ["rules.fpcl"; 2]);
        assert_eq!([&related[0]["line"], &related[1]["line"]], [2, 4]);
    }
    let text = folder.run(&["check", "a.fpcl"]).stdout;
    assert!(
        text.contains("`banned`: `not ~p`") && !text.contains("kleene"),
        "{text}"
    );
}

#[test]
fn needs_are_listed_on_request() {
    let source = format!("{RULES}assert wanted and other <= ~q\nassert wanted <= ~p");
    let (_, found) = pipe_json(&source, &["check", "-", "--needs"]);
    assert_eq!(found["assertions"][0]["needs"], json!(["other"]));
    assert_eq!(found["assertions"][1].get("needs"), None);
    let line = "<stdin>:5: of the 2 operands, it needs only `other`";
    assert!(
        pipe(&source, &["check", "-", "--needs"])
            .stdout
            .contains(line)
    );
    assert!(!pipe(&source, &["check", "-"]).stdout.contains("needs"));
}
