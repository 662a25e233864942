use serde_json::json;

use crate::support::command::{pipe, pipe_json};

const SOURCE: &str = "\
set S = {web, api, cache}
port out[S], inn[S]
let call(a, b) = only(out[a], inn[b])
let spec = call(web, api) + (call(api, cache) or call(web, cache))
config spec_example = { {out[web]} }
";

#[test]
fn examples_are_statements_that_satisfy_the_formula() {
    let run = pipe(SOURCE, &["example", "-", "spec", "--count=5"]);
    assert_eq!(
        (run.code, &*run.stderr),
        (0, "It has exactly 2 examples.\n")
    );
    let mut names = Vec::from_iter(run.stdout.lines().step_by(2));
    names.sort_unstable();
    let expected = [
        "// call(web, api), call(api, cache)",
        "// call(web, api), call(web, cache)",
    ];
    assert_eq!(names, expected);
    let claims = "assert spec at spec_example2\nassert spec at spec_example3";
    let check = pipe(&format!("{SOURCE}{}{claims}", run.stdout), &["check", "-"]);
    assert!(check.stdout.contains("2 assertions hold"), "{check:?}");

    let first = pipe(SOURCE, &["example", "-", "spec"]);
    assert!(run.stdout.starts_with(&first.stdout));
    assert_eq!(first.stderr, "There are more.\n");
}

#[test]
fn the_json_has_each_example_and_whether_there_are_more() {
    let example = json!({
        "configuration": [{"out[web]": "1", "inn[api]": "1"}],
        "interactions": ["call(web, api)"],
        "statement": "config example = { {out[web], inn[api]} }",
    });
    let found = pipe_json(SOURCE, &["example", "-", "call(web, api)"]);
    assert_eq!(found, (0, json!({"examples": [example], "more": false})));
    let none = pipe_json(SOURCE, &["example", "-", "spec and not spec"]);
    assert_eq!(none, (1, json!({"examples": [], "more": false})));
}
